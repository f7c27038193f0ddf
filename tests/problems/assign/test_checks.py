"""What a modeller checks first: totals by class, a selected link, skims and counts."""

import math

import h5py
import networkx as nx
import numpy as np
import pytest
from travel_oracle import FEATURES, random_model

import roadwright as rw


@pytest.mark.parametrize("model", ["ue", "sue", "blocks"])
def test_a_selected_link_s_flows_are_those_of_the_paths_that_pass_it(model):
    network = rw.load(**random_model(2, ("classes", "turns")))
    result = rw.assign(network, model=model, select_link="L1", paths=True)
    paths = result.paths[result.paths["links"].map(lambda links: "l1" in links)]
    cars = paths["flow"] * paths["class"].map({"car": 1, "van": 1.5, "truck": 2.5})
    expected = [
        cars[paths["links"].map(lambda links, a=a: a in links)].sum() for a in result.links["id"]
    ]
    assert 0 < expected[1] == pytest.approx(result.links["flow"][1])
    assert result.links["selected_flow"].tolist() == pytest.approx(expected, abs=1e-3)
    with pytest.raises(rw.InputError, match="not the id of a link"):
        rw.assign(network, select_link="l99")


def test_the_totals_add_up_by_class():
    model = random_model(3, ("classes",))
    model["classes"]["occupancy"] = [1.2, 2, 1]
    result = rw.assign(rw.load(**model))
    vehicles = result.links[["flow_car", "flow_van", "flow_truck"]].to_numpy()
    assert vehicles @ [1, 1.5, 2.5] == pytest.approx(result.links["flow"])
    assert result.classes["total_distance"].tolist() == pytest.approx(
        model["source"]["length"] @ vehicles
    )
    assert result.classes["person_time"].tolist() == pytest.approx(
        result.links["time"] @ vehicles * [1.2, 2, 1]
    )
    assert result.total_distance == pytest.approx(result.classes["total_distance"].sum())


def test_skims_are_networkx_s_shortest_paths(tmp_path):
    result = rw.assign(rw.load(**random_model(4, ())), skims=True)
    graph = rw.to_networkx(result)
    assert len(result.skims) == 5 * 4
    for row in result.skims.itertuples():
        assert row.time == pytest.approx(
            nx.shortest_path_length(graph, row.origin, row.destination, "time")
        )
    result.save(tmp_path / "skims.omx")
    with h5py.File(tmp_path / "skims.omx") as file:
        zones = [zone.decode() for zone in file["lookup/zone"]]
        at = (result.skims[end].map(zones.index) for end in ("origin", "destination"))
        assert file["data/distance"][()][tuple(at)] == pytest.approx(result.skims["distance"])


def test_the_skim_of_a_pair_with_trips_is_what_they_pay(tmp_path):
    result = rw.assign(rw.load(**random_model(5, FEATURES)), skims=True, pairs=True, gap=1e-12)
    both = result.pairs.merge(result.skims, on=["origin", "destination", "class", "scenario"])
    assert len(both) == len(result.pairs)
    assert both["cost_x"].tolist() == pytest.approx(both["cost_y"])
    result.save(tmp_path / "skims.omx")
    with h5py.File(tmp_path / "skims.omx") as file:
        assert len(file["data"]) == 3 * 3 * 2 and "time_truck_pm" in file["data"]


def test_flows_are_held_against_counts(folder, tmp_path):
    links = "from,to,free_flow_time,capacity,count\na,b,1,999,100\nb,c,1,999,\nc,d,1,999,230\n"
    result = rw.assign(folder(links=links, demand="origin,destination,demand\na,d,200\n"))
    rmse = math.sqrt((100**2 + 30**2) / 2)
    expected = {"links": 2, "rmse": rmse, "percent_rmse": 100 * rmse / 165, "geh_under_5": 0.5}
    assert result.counts == pytest.approx(expected)
    assert result.links["geh"].tolist() == pytest.approx(
        [8.165, np.nan, 2.0461], rel=1e-4, nan_ok=True
    )
    result.save(tmp_path / "page.html")
    assert "Flow against count" in (tmp_path / "page.html").read_text(encoding="utf-8")
