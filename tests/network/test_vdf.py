"""Each volume-delay function: NumPy, the compiled code, Pyomo and finite differences agree."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from synthetic import random_case

import roadwright as rw
from roadwright.assignment.loading import load_at
from roadwright.models.parts.delay import add_vdf, area, link_cost
from roadwright.network.vdf import FUNCTIONS, time_vdf

RATIOS = st.floats(0.01, 3)


@pytest.fixture(scope="module", params=[*FUNCTIONS, "in turn"])
def vdf(request, folder):
    """Whole, fractional and zero powers, with one function on all links or each in turn."""
    links = rw.load(folder(**random_case(1, awkward=True))).links
    names = [request.param] if request.param in FUNCTIONS else [*FUNCTIONS][::-1]
    power = np.resize([4, 1, 2, 0.5, 0, 3.7], len(links)).astype(float)
    return time_vdf(replace(links, power=power, vdf=tuple(np.resize(names, len(links)))))


def slope(function, at):
    return (function(at * (1 + 1e-6)) - function(at * (1 - 1e-6))) / (2e-6 * at)


def close(expected):
    return pytest.approx(expected, rel=1e-6, abs=1e-7)


@given(vc=RATIOS, marginal=st.booleans())
def test_the_compiled_code_gives_the_same_values_and_their_slopes(vdf, vc, marginal):
    vdf, flow = vdf.marginal() if marginal else vdf, vc * vdf.capacity
    compiled = load_at(vdf, flow)
    assert compiled.cost == pytest.approx(vdf.value(flow), rel=1e-13)
    assert compiled.slope == close(slope(vdf.value, flow))


@given(vc=RATIOS)
def test_the_other_forms_are_derivatives_of_the_time(vdf, vc):
    flow = vc * vdf.capacity
    assert vdf.marginal().value(flow) == close(slope(lambda x: x * vdf.value(x), flow))
    assert vdf.external_cost(flow) == close(flow * slope(vdf.value, flow))
    assert vdf.capacity_gain(flow) == close(-slope(lambda c: vdf.at(c).value(flow), vdf.capacity))


@given(vc=RATIOS, marginal=st.booleans())
def test_the_integral_is_the_area_under_the_time(vdf, vc, marginal):
    vdf, flow = vdf.marginal() if marginal else vdf, vc * vdf.capacity
    assert vdf.integral(flow) == close(quad(lambda s: flow @ vdf.value(s * flow), 0, 1)[0])


@given(vc=RATIOS)
def test_the_pyomo_expressions_give_the_same_values(vdf, vc):
    model, flow = pyo.ConcreteModel(), vc * vdf.capacity
    model.links, model.vc = pyo.Set(initialize=map(str, range(len(flow)))), pyo.Var(initialize=vc)
    add_vdf(model, SimpleNamespace(id=list(model.links)), vdf)
    times = [pyo.value(link_cost(model, link, model.vc)) for link in model.links]
    assert times == pytest.approx(vdf.value(flow), rel=1e-12)
    for form in (vdf, vdf.marginal()):
        areas = (
            area(model, link, model.vc * model.capacity[link], marginal=form.is_marginal)
            for link in model.links
        )
        assert pyo.value(sum(areas)) == pytest.approx(form.integral(flow), rel=1e-12)


def test_the_bounds_may_rely_on_it(vdf):
    flows = np.linspace(0, 3, 61)[:, None] * vdf.capacity
    delays = vdf.delay(flows)
    assert not delays[0].any()
    assert (np.diff(delays, axis=0) >= 0).all()
    assert (np.diff(flows * delays, 2, axis=0) >= -1e-9).all()


@pytest.mark.parametrize(("name", "warned"), [("BPR", False), ("", False), ("davidson", True)])
def test_a_function_that_the_links_name_is_used_or_named(folder, name, warned):
    links = f"from,to,free_flow_time,capacity,vdf\na,b,10,100,{name}\n"
    result = rw.assign(folder(links=links, demand="origin,destination,demand\na,b,100\n"))
    assert result.total_time == pytest.approx(1150)
    assert any("davidson" in warning for warning in result.warnings) == warned
