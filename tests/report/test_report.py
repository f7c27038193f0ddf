import json
import pickle
import re
from decimal import ROUND_FLOOR
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic import grid_case

import roadwright as rw
from roadwright.wording import figure


@pytest.fixture(scope="module")
def plan():
    return rw.expand("harker-friesz", starts=1)


def test_json_has_the_promised_keys(plan, tmp_path):
    plan.save(tmp_path / "plan.json")
    record = json.loads((tmp_path / "plan.json").read_text())
    assert record["format_version"] == 1
    for key in "status objective bound gap seconds evaluations total_time investment".split():  # noqa: SIM905
        assert record[key] == getattr(plan, key)
    assert pd.DataFrame(record["links"]).equals(plan.links)
    assert list(plan.links)[:7] == ["id", "from", "to", "flow", "time", "capacity", "added"]


def test_csv_keeps_every_digit_and_every_table(tmp_path):
    result = rw.assign("nguyen-dupuis", pairs=True, paths=True)
    result.save(tmp_path / "load.csv")
    links = pd.read_csv(tmp_path / "load.csv", dtype=str)
    assert [float(cell) for cell in links["flow"]] == result.links["flow"].tolist()
    assert len(pd.read_csv(tmp_path / "load-pairs.csv")) == 4
    assert pd.read_csv(tmp_path / "load-paths.csv")["nodes"][0].startswith("1 > ")


def test_the_page_has_figures_maps_and_links(plan, tmp_path):
    plan.save(tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "Widen 2 links at a cost of 12.79" in page
    assert "199.62526" in page
    assert [len(layer["band"]) for layer in map_of(page)["layers"]] == [16] * 4
    assert page.count("<tr data-links") == 2 + 16
    assert "roadwright expand harker-friesz" in page
    assert not re.search(r"https?:|src=|href=", page)


@pytest.mark.parametrize("side", [2, 4, 14])
def test_a_network_without_coordinates_is_laid_out(folder, tmp_path, side):
    case = grid_case(side)
    case["demand"] = [{"origin": "0-0", "destination": "1-1", "demand": 5}]
    case["links"].append({"from": "isle", "to": "rock", "free_flow_time": 1, "capacity": 1})
    rw.assign(folder(**case)).save(tmp_path / "map.html")
    page = (tmp_path / "map.html").read_text(encoding="utf-8")
    starts = {tuple(shape[:2]) for shape in map_of(page)["shapes"]}
    assert len(starts) == side**2 + 1
    assert "schematic" in page


def test_summaries_for_a_terminal_and_a_notebook(plan):
    assert re.search(r"Proven bound +192\.972", repr(plan))
    assert re.search(r"\n  16 +6 +5 ", repr(plan))
    assert plan._repr_html_().count("<tr><td") == 2 + 2
    assert plan._repr_html_().count("<path") == 16


def test_a_result_can_be_pickled(plan):
    assert pickle.loads(pickle.dumps(plan)).to_json() == plan.to_json()


def test_users_text_stays_text(folder, tmp_path):
    script, formula = "<script>alert(1)</script>", "=1+1"
    link = {"id": "\x1b[2J", "from": script, "to": formula, "free_flow_time": 1, "capacity": 1}
    trip = {"origin": script, "destination": formula, "demand": 1}
    result = rw.assign(folder(links=[link], demand=[trip]))
    for name in ("out.html", "out.csv"):
        result.save(tmp_path / name)
    assert script not in (tmp_path / "out.html").read_text(encoding="utf-8") + result._repr_html_()
    assert ",'=1+1," in (tmp_path / "out.csv").read_text()
    assert "\x1b" not in repr(result)


def test_an_input_is_never_overwritten(folder):
    path = folder(**grid_case(3))
    before = (path / "links.csv").read_bytes()
    with pytest.raises(rw.InputError, match="input files"):
        rw.assign(path).save(path / ".." / path.name / "links.csv")
    assert (path / "links.csv").read_bytes() == before


def test_a_full_disk_leaves_the_old_file(plan, tmp_path, monkeypatch):
    def write_half(path, data):
        path.write_text(data[:50].decode())
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(rw.InputError, match="No space left"):
        plan.save(tmp_path / "plan.json")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("plan.json", "old")]


@given(st.floats(1e-9, 1e18))
def test_a_printed_bound_is_never_above_the_proof(value):
    printed = float(figure(value, 6, ROUND_FLOOR).replace(",", ""))
    assert value * (1 - 2e-5) <= printed <= value


def map_of(page):
    return json.loads(re.search(r'id="map-data">(.*?)</script>', page)[1])
