"""Shell, direct and persistent interfaces, on every linear model and inside the methods."""

import importlib.util
import shutil

import pyomo.environ as pyo
import pytest
from formulations import EVERY

import roadwright as rw
from roadwright.solvers.dialects import DIALECTS


def needing(solver, what):
    has = shutil.which(what) or importlib.util.find_spec(what)
    return pytest.param(
        solver, marks=pytest.mark.skipif(not has, reason=f"{what} is not installed")
    )


SOLVERS = [
    *("appsi_highs", "scip_direct", "scip_persistent"),
    *(needing(name, "xpress") for name in ("xpress", "xpress_persistent")),
    *(needing(name, "gurobipy") for name in ("gurobi_direct", "gurobi_persistent")),
    *(needing("cplex_direct", "cplex"), needing("glpk", "glpsol"), needing("cbc", "cbc")),
]
LINEAR = [
    "blocks",
    "concurrent",
    "select",
    "select-ue",
    "expand-milp",
    "layout",
    "stress",
    "fortify",
]


pytestmark = pytest.mark.filterwarnings("ignore:Using the Community license")


@pytest.mark.parametrize("name", LINEAR)
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_linear_model(solver, name, capfd):
    network, keywords = EVERY[name]
    ours, theirs = (
        rw.solve(rw.formulate(network, name, **keywords), s, gap=1e-5) for s in (None, solver)
    )
    key = "model_objective" if name in ("layout", "expand-milp") else "objective"  # which have ties
    assert getattr(theirs, key) == pytest.approx(getattr(ours, key), rel=1e-4)
    assert theirs.bound == pytest.approx(ours.bound, rel=1e-3)
    assert theirs.settings["solver"] == solver and capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_methods_and_their_subproblems(solver, monkeypatch):
    if solver != "appsi_highs":
        monkeypatch.setattr("highspy.Highs.run", lambda _: pytest.fail("HiGHS was used"))
    limits = {"solver": solver, "time_limit": 100, "threads": 1}
    assert rw.assign("two-bridges", model="blocks", **limits).objective == pytest.approx(204_100)
    worst = rw.stress("two-bridges", loss=2.5, **limits)
    assert worst.objective == pytest.approx(529_560) and worst.bound >= 529_559
    plan = rw.fortify("two-bridges", loss=2.5, budget=10, **limits)
    assert plan.status == "optimal" and plan.bound <= 271_101 and plan.objective < 1.01 * 271_100
    assert rw.select("village", method="milp", **limits).nodes in (None, 0, 1)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_loose_gap_is_not_passed_off_as_a_proof(solver):
    model = rw.formulate("two-bridges", "stress", loss=2.5, formulation="big-m")
    result = rw.solve(model, pyo.SolverFactory(solver), gap=0.5)
    assert result.bound is None or result.bound >= 529_559
    model = rw.formulate("six-streets", "select", budget=1, formulation="weak")
    result, best = rw.solve(model, solver, gap=0.5), rw.solve(model).model_objective
    assert result.bound is None or result.bound <= best * (1 + 1e-7)


@pytest.mark.parametrize("solver", [*SOLVERS[:3], *SOLVERS[-2:]])
def test_a_time_limit_reaches_the_solver(solver):
    """This model takes each of the free ones minutes."""
    model = rw.formulate("nguyen-dupuis", "expand-milp", budget="10%", segments=4)
    try:
        assert rw.solve(model, solver, time_limit=1, gap=0).status == "limit"
    except rw.SolverError as error:
        assert "time was up" in str(error) or "limit" in str(error)


def test_options_reach_the_solver():
    model = rw.formulate("two-bridges", "stress", loss=2.5, formulation="big-m")
    options = ["limits/nodes=1", "presolving/maxrounds=0", "separating/maxroundsroot=0"]
    assert rw.solve(model, "scip", solver_option=options).nodes <= 1
    with pytest.raises((rw.InputError, rw.SolverError), match="no_such"):
        rw.solve(model, solver_option="no_such=1")
    with pytest.raises(rw.SolverError, match="solver_option"):
        rw.solve(model, "scip", solver_option="no_such=1")
    with pytest.raises(rw.InputError, match="KEY=VALUE"):
        rw.solve(model, solver_option="presolve")


def test_scip_takes_a_nonlinear_model():
    assert rw.solve(rw.formulate("braess", "so"), "scip").objective == pytest.approx(498, rel=1e-5)


@pytest.mark.parametrize("name", ["gurobi", "cplex", "cbc", "glpk"])
def test_a_missing_solver_is_one_line_that_says_how_to_get_it(name, monkeypatch):
    monkeypatch.setattr(type(pyo.SolverFactory), "__call__", lambda *_: None)
    with pytest.raises(rw.InputError) as caught:
        rw.stress("two-bridges", loss=1, solver=name)
    assert DIALECTS[name].install in str(caught.value) and "\n" not in str(caught.value)


def test_a_solver_whose_options_are_unknown_gets_a_warning():
    class Homemade:
        def __init__(self):
            self.inner = pyo.SolverFactory("highs")
            self.options, self.available = self.inner.options, self.inner.available

        def solve(self, model, **keywords):
            return self.inner.solve(model, **keywords)

    result = rw.solve(rw.formulate("two-bridges", "blocks"), Homemade(), time_limit=60)
    assert round(result.objective) == 204_100
    assert any("does not know the options of Homemade" in note for note in result.warnings)
