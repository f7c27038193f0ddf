"""Values on the public networks that were computed with independent code."""

import numpy as np
import pytest

import roadwright as rw


@pytest.mark.parametrize(
    ("name", "length_weight", "beckmann"),
    [
        ("SiouxFalls", 0, 4231335.287107),
        ("Eastern-Massachusetts", 0, 26160.345923),
        ("Anaheim", 0, 1286032.171096),
        ("Barcelona", 0, 1265654.922032),
        ("Winnipeg", 0, 827911.494630),
        ("Chicago-Sketch", 0, 16748438.600011),
        ("Chicago-Sketch", 0.04, 17313018.738748),
    ],
)
def test_user_equilibrium(data, name, length_weight, beckmann):
    result = rw.assign(data / "tntp" / name, gap=1e-10, length_weight=length_weight)
    assert result.relative_gap <= 1e-10
    assert result.objective == pytest.approx(beckmann, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "selfish", "planned"),
    [
        ("Braess-Example", 552, 498),
        ("SiouxFalls", 7480225.3449, 7194256.0529),
        ("Eastern-Massachusetts", 28181.42317, 27323.93226),
        ("Anaheim", 1419913.85106, 1395015.0867),
    ],
)
def test_total_times(data, name, selfish, planned):
    network = rw.load(data / "tntp" / name)
    assert rw.assign(network, gap=1e-12).total_time == pytest.approx(selfish, rel=1e-8)
    assert rw.assign(network, model="so", gap=1e-10).objective == pytest.approx(planned, rel=1e-9)


def test_sioux_falls_flows_by_every_engine(data):
    folder = data / "tntp" / "SiouxFalls"
    published = np.loadtxt(folder / "SiouxFalls_flow.tntp", skiprows=1)[:, 2]
    for engine, gap, error in [("native", 1e-11, 1e-7), ("pyomo", 1e-8, 1e-7), ("fw", 1e-5, 5e-3)]:
        result = rw.assign(folder, engine=engine, gap=gap)
        assert result.status == "converged"
        assert result.links["flow"].to_numpy() == pytest.approx(published, rel=error)


def test_the_sioux_falls_design(data):
    plan = rw.expand(data / "sioux-falls-cndp")
    assert plan.objective <= 80.745
    assert plan.bound == pytest.approx(78.9648, abs=2e-4)
    assert plan.total_time_before == pytest.approx(101.06142, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "to_beat", "relaxation"),
    [("SiouxFalls", 6605715, 6323696), ("Anaheim", 1352379, 1336299)],
)
def test_a_budget_of_one_percent(data, name, to_beat, relaxation):
    plan = rw.expand(data / "tntp" / name, budget="1%", starts=3)
    links = plan.network.links
    assert plan.objective < to_beat
    assert relaxation * (1 - 1e-5) < plan.bound <= relaxation
    assert plan.links["added"] @ links.length <= 0.01 * (links.length @ links.capacity)


def test_candidates_in_a_project_file_are_not_built(data):
    trips = data / "tntp" / "SiouxFalls" / "SiouxFalls_trips.tntp"
    result = rw.assign(data / "dndp" / "SF_DNDP_10_1.txt", demand=trips)
    assert result.links["flow"][76:].tolist() == [0] * 10
    assert result.total_time == pytest.approx(7480225, rel=1e-3)


def test_munich_is_refused_by_line_or_loaded_without_those_links(data):
    with pytest.raises(rw.InputError, match=r"116 links .* 1345-1442, .* skip_bad_links=True"):
        rw.load(data / "tntp" / "Munich")
    assert len(rw.load(data / "tntp" / "Munich", skip_bad_links=True).links) == 1872 - 116


@pytest.mark.parametrize(
    ("name", "closed", "beckmann"),
    [
        ("Sioux_Falls", False, 4231335.287107),
        ("Anaheim", True, 1286032.171096),
        ("Anaheim", False, 1205590.6898),
        ("Two_Corridor", False, 166868.6058),
    ],
)
def test_gmns_networks(data, name, closed, beckmann):
    result = rw.assign(data / "gmns" / name, no_through_zones=closed, gap=1e-11)
    assert result.objective == pytest.approx(beckmann, abs=1e-4)
    warned = any("passes through" in note for note in result.warnings)
    assert warned == (name == "Anaheim" and not closed)
