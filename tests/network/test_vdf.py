"""Each volume-delay function: NumPy, the compiled code, Pyomo and finite differences agree."""

from dataclasses import replace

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


@pytest.fixture(scope="module", params=[*FUNCTIONS, "own", "in turn", "preloaded"])
def links(request, folder):
    """Whole, fractional and zero powers, with one function on all links or each in turn."""
    network = rw.load(folder(**random_case(1, awkward=True)), vdf=lambda x: 1.1 + 0.3 * x**3)
    links, every = network.links, ["own", *FUNCTIONS]
    names = np.resize([request.param] if request.param in every else every, len(links))
    power = np.resize([4, 1, 2, 0.5, 0, 3.7, 2], len(links)).astype(float)
    preload = links.capacity * 0.37 * (request.param == "preloaded")
    return replace(links, power=power, vdf=tuple(names), preload=preload)


@pytest.fixture(scope="module")
def vdf(links):
    return time_vdf(links)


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
def test_the_pyomo_expressions_give_the_same_values(links, vdf, vc):
    model, flow = pyo.ConcreteModel(), vc * vdf.capacity
    model.links, model.vc = pyo.Set(initialize=links.id), pyo.Var(initialize=vc)
    add_vdf(model, links, vdf)
    times = [
        pyo.value(link_cost(model, a, x))
        for a, x in zip(links.id, vdf.vc(flow).tolist(), strict=True)
    ]
    assert times == pytest.approx(vdf.value(flow), rel=1e-9)
    for form in (vdf, vdf.marginal()):
        areas = (
            area(model, link, model.vc * model.capacity[link], marginal=form.is_marginal)
            for link in model.links
        )
        assert pyo.value(sum(areas)) == pytest.approx(form.integral(flow), rel=1e-9)


def test_the_bounds_may_rely_on_it(vdf):
    flows = np.linspace(0, 3, 61)[:, None] * vdf.capacity
    delays = vdf.delay(flows)
    assert not delays[0, vdf.preload == 0].any()
    assert (np.diff(delays, axis=0) >= 0).all()
    assert (np.diff(flows * delays, 2, axis=0) >= -1e-9).all()


def one_link(folder, columns="", cells="", **files):
    links = f"from,to,free_flow_time,capacity{columns}\na,b,10,100{cells}\n"
    return folder(links=links, demand="origin,destination,demand\na,b,100\n", **files)


@pytest.mark.parametrize(
    ("columns", "cells", "keywords", "time"),
    [
        (",vdf", ",BPR", {}, 11.5),
        (",preload", ",100", {}, 34),
        (",vdf,conical_alpha", ",Conical,7", {}, 20),
        (",vdf", ",akcelik", {}, 10 + 15 * 0.008**0.5),
        (",vdf", ",akcelik", {"time_unit": "hour"}, 10 + 0.25 * 0.008**0.5),
        (",vdf", ",mine", {"vdf": {"Mine": lambda x: 1 + x**2}}, 20),
        ("", "", {"vdf": lambda x: 2 if x < 0.5 else 1.5 + x}, 25),
    ],
)
def test_the_time_on_one_link(folder, columns, cells, keywords, time):
    assert rw.assign(one_link(folder, columns, cells), **keywords).total_time == close(100 * time)


def test_a_curve_may_be_a_table(folder):
    curve = "vdf,vc,factor\nmine,0,1\nmine,1,1.5\nmine,2,4\n"
    assert rw.assign(one_link(folder, ",vdf", ",mine", vdf=curve)).total_time == close(1500)
    with pytest.raises(rw.InputError, match=r"vdf.csv, row 4: the curve mine falls"):
        rw.load(one_link(folder, ",vdf", ",mine", vdf=curve.replace("2,4", "2,1")))


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda x: 2 + np.sin(x), "not increasing"),
        (lambda x: 1.0, "not increasing"),
        (lambda x: 1 / (1 - x), "finite"),
        (lambda flow, capacity: 1, "must take a V/C"),
        ("conical", "must be a function"),
    ],
)
def test_a_function_of_one_s_own_is_checked(function, words):
    with pytest.raises(rw.InputError, match=words):
        rw.load("braess", vdf=function)


def test_a_function_that_we_lack_is_named(folder):
    with pytest.raises(rw.InputError, match="row 2: the vdf davidson is not"):
        rw.load(one_link(folder, ",vdf", ",davidson"))


def test_one_s_own_bpr_gives_the_answers_of_the_built_in_one(tmp_path):
    own = rw.load("nguyen-dupuis", vdf=lambda x: 1 + 0.15 * np.power(x, 4))
    for keywords in ({}, {"model": "so"}, {"engine": "pyomo"}):
        expected = rw.assign("nguyen-dupuis", **keywords).total_time
        assert rw.assign(own, **keywords).total_time == close(expected)
    plan, usual = (rw.expand(each, budget="10%", starts=1) for each in (own, "nguyen-dupuis"))
    assert (plan.objective, plan.bound) == pytest.approx((usual.objective, usual.bound), rel=1e-4)
    plan.save(tmp_path / "plan.json")
    assert rw.assign(rw.read_result(tmp_path / "plan.json").designed()).total_time == close(
        plan.total_time
    )


def test_no_bound_rests_on_a_function_that_is_not_convex():
    network = rw.load("village", vdf=lambda x: 1 + 2 / (1 + np.exp(12 - 20 * np.minimum(x, 3))))
    plan = rw.expand(network, budget="10%", starts=1)
    assert plan.bound is None and "no bound" in " ".join(plan.warnings)
    assert rw.select(network).objective <= rw.select(network, method="greedy").objective
    with pytest.raises(rw.InputError, match="convex"):
        rw.assign(network, model="so")
    with pytest.raises(rw.InputError, match="smooth formula"):
        rw.assign(network, engine="pyomo")
