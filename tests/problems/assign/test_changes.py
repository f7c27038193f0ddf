"""`assign --build` and `--close`: before, after and the difference."""

import pandas as pd
import projects_oracle as oracle
import pytest
from travel_oracle import FEATURES

import roadwright as rw


@pytest.mark.parametrize("seed", range(6))
def test_building_is_the_same_as_editing_the_links(seed):
    model, projects = oracle.random_case(seed, FEATURES if seed % 2 else ())
    network, plan = rw.load(**model, projects=projects), list(oracle.plans(projects))[-1]
    result, today = (
        rw.assign(network, build=",".join(plan), gap=1e-12),
        rw.assign(network, gap=1e-12),
    )
    assert result.total_time_before == pytest.approx(today.total_time)
    assert result.links["flow_before"].tolist() == pytest.approx(today.links["flow"].tolist())
    if (expected := oracle.assigned(model, projects, plan)) is None:
        assert result.unserved > 0
    else:
        flows = result.links.set_index("id")["flow"][expected.links["id"]]
        assert flows.tolist() == pytest.approx(expected.links["flow"].tolist(), abs=1e-4)


def test_a_closure_is_compared_by_link_class_and_scenario():
    result = rw.assign("town", close="Farms-Mill")
    assert result.settings["close"] == ["5", "6"]
    change = result.total_time - result.total_time_before
    assert result.classes["total_time_change"].sum() == pytest.approx(change)
    assert result.scenarios["total_time_change"] @ result.scenarios["weight"] == pytest.approx(
        change
    )
    assert result.links["flow_change"][4] == -result.links["flow_before"][4] < 0
    assert rw.assign("town", close="Farms>Mill").settings["close"] == ["5"]


@pytest.mark.parametrize("model", ["ue", "so", "sue", "blocks"])
def test_trips_that_are_cut_off_are_counted_and_priced(model):
    links = pd.DataFrame({"from": [*"ab"], "to": [*"bc"], "free_flow_time": 2, "capacity": 1e6})
    demand = pd.DataFrame({"origin": "a", "destination": [*"bc"], "demand": [10, 30]})
    result = rw.assign(rw.load(links, demand=demand), close="b>c", model=model)
    assert (result.unserved, result.total_time) == (30, pytest.approx(20))
    assert result.objective == pytest.approx(20 + 30 * 10 * 140 / 40)
    assert "30 trips with no route" in repr(result)


def test_trips_can_be_cut_off_for_one_class_alone():
    result = rw.assign("town", close="7", unserved_cost=1)
    assert result.classes["unserved"].tolist() == [0, 5 * 190]
    assert result.scenarios["unserved"].tolist() == [190, 190]


def test_the_result_keeps_the_input_and_designs_the_change(tmp_path):
    result = rw.assign("county", build="Widen Farm Road", close="9", skims=True)
    for name in ("a.json", "a.xlsx", "a.html", "a.geojson"):
        result.save(tmp_path / name)
    assert repr(rw.read_result(tmp_path / "a.json")) == repr(result)
    assert result.input["links"]["capacity"][0] == 1800
    assert result.designed().links.capacity[0] == 3600


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"build": "Bypas"}, "did you mean Bypass"),
        ({"build": "Widen Mill Lane"}, "require Straighten Mill Lane"),
        ({"build": "Widen High Street,Make High Street one-way"}, "alternatives"),
        ({"close": "Farms-Station"}, "no two nodes with a link"),
        ({"unserved_cost": 3}, "only with"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused(keywords, message):
    with pytest.raises(rw.InputError, match=message):
        rw.assign("county", **keywords)
