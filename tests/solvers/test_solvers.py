import sys

import pyomo.environ as pyo
import pytest
from synthetic import grid_case

import roadwright as rw
from roadwright.solvers.nonlinear import NonlinearProgram


def test_the_bridge_solves_hock_schittkowski_71():
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    model.gain = pyo.Objective(expr=-x[0] * x[3] * (x[0] + x[1] + x[2]) - x[2], sense=pyo.maximize)
    model.product = pyo.Constraint(expr=x[0] * x[1] * x[2] * x[3] >= 25)
    model.sphere = pyo.Constraint(expr=sum(x[k] ** 2 for k in range(4)) == 40)
    steps = []
    NonlinearProgram(model).solve(steps.append)
    assert pyo.value(model.gain) == pytest.approx(-17.0140173)
    assert len(steps) < 15  # a wrong Hessian would take many more


def test_an_infeasible_model_is_a_solver_error():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(initialize=1)
    model.cost = pyo.Objective(expr=model.x)
    model.impossible = pyo.Constraint(expr=model.x**2 <= -1)
    with pytest.raises(rw.SolverError, match="Ipopt failed"):
        NonlinearProgram(model).solve(lambda _: False)


def test_without_the_extra_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "cyipopt", None)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(rw.InputError, match=r"pip install .*roadwright\[ipopt\].*conda"):
        rw.assign("braess", engine="pyomo")


def test_highs_solves_the_model_where_times_are_linear():
    result = rw.assign("braess", engine="pyomo", solver="highs", gap=1e-6)
    assert result.total_time == pytest.approx(552)


def test_a_solver_that_cannot_hold_the_model():
    with pytest.raises(rw.SolverError, match="highs could not solve"):
        rw.assign("harker-friesz", engine="pyomo", solver="highs")


def test_an_unknown_solver(capfd):
    with pytest.raises(rw.InputError, match="'nosuch', which Pyomo cannot find"):
        rw.assign("braess", engine="pyomo", solver="nosuch")
    assert capfd.readouterr() == ("", "")


def test_a_model_too_large_is_refused_at_once(folder):
    with pytest.raises(rw.InputError, match=r"317,952 flow variables.*engine=.native"):
        rw.assign(folder(**grid_case(24)), engine="pyomo")
