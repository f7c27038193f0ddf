"""GIS layers, read and written."""

import json
import sys

import numpy as np
import pytest

import roadwright as rw

pyogrio = pytest.importorskip("pyogrio")

# Ohio's south zone in feet. The first point is that of a node of the GMNS example for Lima.
A, BEND, B, C = (1523373, 1003235), (1524000, 1004500), (1526000, 1003235), (1529000, 1003235)
TRIPS = {(1, 3): 900, (3, 2): 100}


def lines(path, crs="EPSG:3735", **fields):
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "LineString", "coordinates": shape},
            "properties": {name: own[k] for name, own in fields.items()},
        }
        for k, shape in enumerate([[A, BEND, B], [B, C]])
    ]
    source = path.with_name("source.json")
    source.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    about, _, shapes, columns = pyogrio.raw.read(source)
    own = {"geometry_type": "LineString", "crs": crs, "layer": "links"}
    pyogrio.raw.write(path, shapes, columns, about["fields"], **own)
    return path


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_a_layer_of_two_way_lines_gives_a_link_for_each_direction(tmp_path, suffix):
    fields = {
        "A": [1, 2],
        "B": [2, 3],
        "NAME": ["007", "Main"],
        "DIR": [1, 0],
        "TIME_AB": [2.0, 3.0],
    }
    fields |= {"TIME_BA": [None, 4.0], "CAP_AB": [900, 1800], "CAP_BA": [0, 600]}
    network = rw.load(lines(tmp_path / f"roads{suffix}", **fields), demand=TRIPS)
    links = network.to_frame()[["from", "to", "name", "free_flow_time", "capacity"]]
    assert links.to_numpy().tolist() == [
        ["1", "2", "007", 2, 900],
        ["2", "3", "Main", 3, 1800],
        ["3", "2", "Main", 4, 600],
    ]
    assert network.links.b.tolist() == [0.15] * 3
    assert (network.nodes.crs, network.nodes.x[2]) == ("EPSG:3735", C[0])


def test_results_land_in_their_place_with_shapes_and_names(tmp_path):
    fields = {"a_node": [1, 2], "b_node": [2, 3], "name": ["007", "Main"], "direction": [0, 0]}
    fields |= {"distance": [1000.0, 500.0], "speed_ab": [30.0, 60.0], "speed_ba": [30.0, 60.0]}
    fields |= {"capacity": [900, 900], "modes": ["cw", "c"], "link_id": [7, 8]}
    lines(tmp_path / "project_database.sqlite", **fields)
    result = rw.assign(tmp_path, demand=TRIPS)
    assert result.network.links.free_flow_time.tolist() == pytest.approx([2, 2, 0.5, 0.5])
    (out := tmp_path / "out").mkdir()
    for name in ("a.geojson", "a.gpkg", "a.json"):
        result.save(out / name)
    there, back = json.loads((out / "a.geojson").read_text())["features"][:2]
    assert there["geometry"]["coordinates"][0] == pytest.approx([-84.106, 40.743], abs=2e-3)
    assert back["geometry"]["coordinates"] == there["geometry"]["coordinates"][::-1]
    about, _, shapes, columns = pyogrio.raw.read(out / "a.gpkg", layer="links")
    table = dict(zip(about["fields"], columns, strict=True))
    assert (about["crs"], table["name"][0], table["vc"][0]) == ("EPSG:3735", "007", 1)
    assert np.frombuffer(shapes[0], "<f8", offset=9).tolist() == [*A, *BEND, *B]
    rw.read_result(out / "a.json").save(out / "b.geojson")
    assert (out / "b.geojson").read_text() == (out / "a.geojson").read_text()


def test_coordinates_with_no_crs_are_named_with_the_flag(tmp_path, caplog):
    rw.select("market-town", budget=0, no_appraisal=True).save(tmp_path / "a.gpkg")
    assert "--crs" in caplog.text
    assert {"links", "projects"} <= set(pyogrio.list_layers(tmp_path / "a.gpkg")[:, 0])
    with pytest.raises(rw.InputError, match="is not known"):
        rw.assign("market-town", crs="nowhere").save(tmp_path / "a.geojson")


def test_a_layer_that_cannot_be_used_says_why(tmp_path, monkeypatch):
    with pytest.raises(rw.InputError, match="no fields A and B"):
        rw.load(lines(tmp_path / "a.gpkg", capacity=[1, 2]), demand=TRIPS)
    with pytest.raises(rw.InputError, match=r"feature 1.*no free-flow time"):
        rw.load(lines(tmp_path / "b.gpkg", A=[1, 2], B=[2, 3], capacity=[1, 2]), demand=TRIPS)
    (tmp_path / "c.gpkg").write_text("no database")
    with pytest.raises(rw.InputError, match="cannot be read"):
        rw.load(tmp_path / "c.gpkg", demand=TRIPS)
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(rw.InputError, match=r"\[gis\]"):
        rw.load(tmp_path / "a.gpkg", demand=TRIPS)
