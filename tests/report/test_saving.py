"""Every study's result in every format, read back by other code where there is some."""

import json
import math
import re
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from command import invoke

import roadwright as rw

STUDIES = {
    "assign": lambda network: rw.assign(network, model="sue", theta=0.3, paths=True),
    "reserve": rw.reserve,
    "expand": lambda network: rw.expand(network, budget="5%,10%", starts=1),
    "reliability": lambda network: rw.expand(network, objective="reliability", starts=1),
    "select": rw.select,
    "layout": lambda network: rw.layout(network, budget=4, evaluations=80),
    "stress": lambda network: rw.stress(network, loss=1),
    "fortify": lambda network: rw.fortify(network, loss=1, budget="0,6"),
}
NASTY = {"Farms": "<script>alert(1)</script>", "Market": "=1+1", "Mill": "a_b%$x^$"}


@pytest.fixture(scope="module")
def network(folder):
    files = {path.stem: path.read_text() for path in rw.load("village").provenance.files}
    for name, nasty in NASTY.items():
        files = {stem: text.replace(name, nasty) for stem, text in files.items()}
    return rw.load(folder(**files))


@pytest.fixture(scope="module", params=STUDIES)
def result(request, network):
    return STUDIES[request.param](network)


class Spreadsheet:
    """Works out a workbook's formulas as Python."""

    def __init__(self, path):
        self.book = openpyxl.load_workbook(path)

    def value(self, title, place):
        cell = self.book[title][place]
        if isinstance(cell, tuple):
            return [self.value(title, row[0].coordinate) for row in cell]
        if cell.data_type != "f":
            return cell.value

        def reference(found):
            return f"value({found[1] or title!r}, {found[2].replace('$', '')!r})"

        text = cell.value[1:].replace("^", "**").replace("=", "==")
        text = re.sub(r"(?:(\w+)!)?(\$?[A-Z]\$?\d+(?::[A-Z]\d+)?)", reference, text)
        # Both branches of IF are worked out here, and the unused one may divide by zero.
        text = re.sub(r"/(value\(.*?\))", r"/(\1 or 1)", text)
        names = {"SUM": sum, "MIN": min, "EXP": math.exp, "IF": lambda test, a, b: a if test else b}
        return eval(text, {"value": self.value, **names})


def test_a_saved_result_reads_back_whole(result, tmp_path):
    result.save(tmp_path / "result.json")
    again = rw.read_result(tmp_path / "result.json")
    assert again.to_json() == result.to_json()
    for each, name in ((result, "one.html"), (again, "other.html")):
        each.save(tmp_path / name)
    pages = [(tmp_path / name).read_text(encoding="utf-8") for name in ("one.html", "other.html")]
    assert pages[0] == pages[1] and NASTY["Farms"] not in pages[0]


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parents[1].glob("saved/*.json")), ids=lambda p: p.name
)
def test_results_in_each_format_version_still_open(path):
    stored, now = json.loads(path.read_text()), json.loads(rw.read_result(path).to_json())
    assert all(now[key] == value for key, value in stored.items() if key != "format_version")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format_version": 99}', "version 99.*Upgrade"),
        ('{"format_version": 1}', "lacks 'input'"),
        ("[", "not a whole"),
    ],
)
def test_what_is_no_result(tmp_path, text, message):
    (tmp_path / "other.json").write_text(text)
    with pytest.raises(rw.InputError, match=message):
        rw.read_result(tmp_path / "other.json")


def test_the_workbooks_formulas_give_the_results_figures(result, tmp_path):
    result.save(tmp_path / "result.xlsx")
    sheets, stored = (
        Spreadsheet(tmp_path / "result.xlsx"),
        pd.read_excel(tmp_path / "result.xlsx", None),
    )
    assert list(stored)[:3] == ["summary", "links", "pairs"]
    assert sheets.value("summary", "B2") == pytest.approx(result.total_time)
    assert stored["links"]["time"].tolist() == pytest.approx(result.links["time"])
    assert stored["links"]["from"].tolist() == result.links["from"].tolist()
    assert sheets.book["links"]["I2"].data_type == "f"
    assert all(cell.data_type == "s" for cell in sheets.book["links"]["B"])
    if result.study in ("expand", "select", "layout"):
        pairs = stored["pairs"]
        assert pairs["time"] @ pairs["demand"] == pytest.approx(result.total_time)


def test_logit_shares_follow_a_change_of_capacity(tmp_path):
    rw.assign("two-route", model="sue").save(tmp_path / "ceylan.xlsx")
    sheets = Spreadsheet(tmp_path / "ceylan.xlsx")
    assert sheets.value("routes", "G2:G3") == pytest.approx([0.6356, 0.3644], abs=5e-5)
    sheets.book["links"]["E2"] = 2
    expected = 1 / (1 + math.exp(1 + 2 * (0.6356 / 2) ** 2 - 2.3644))
    assert (
        sheets.value("routes", "G2")
        == sheets.value("links", "L2")
        == pytest.approx(expected, abs=5e-5)
    )
    assert "What does not" in [cell.value for cell in sheets.book["summary"]["A"]]


def test_a_figure_has_the_maps_and_charts(result, tmp_path):
    assert len(result.plot().axes) >= (1 if result.study in ("assign", "reserve") else 3)
    result.save(tmp_path / "figure.svg")
    assert ElementTree.parse(tmp_path / "figure.svg").getroot().tag.endswith("svg")


def test_images_geojson_and_tntp_flows(network, tmp_path):
    result = rw.select(network, budget=0)
    for name in ("a.png", "a.pdf", "a.geojson", "a.tntp"):
        result.save(tmp_path / name)
    assert (tmp_path / "a.png").read_bytes()[1:4] == b"PNG"
    assert (tmp_path / "a.pdf").read_bytes()[:4] == b"%PDF"
    first, *others = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert (first["geometry"]["coordinates"], len(others)) == ([[0, 0], [5, 1.5]], 11)
    assert first["properties"]["flow"] == result.links["flow"][0]
    flows = pd.read_csv(tmp_path / "a.tntp", sep=r"\s+")
    assert flows["Volume"] @ flows["Cost"] == pytest.approx(result.total_time)
    assert len(flows) == 10


def test_the_designed_network_loads_again(result, tmp_path):
    result.save(tmp_path / "designed")
    network = rw.load(tmp_path / "designed")
    assert set(NASTY.values()) < set(network.nodes.id)
    assert ",=1+1," not in (tmp_path / "designed" / "links.csv").read_text()
    total_time = rw.assign(network, gap=1e-11).total_time
    assert total_time == pytest.approx(rw.assign(result.designed(), gap=1e-11).total_time)
    if result.study in ("expand", "select", "layout"):
        assert total_time == pytest.approx(result.total_time)
    if result.study == "fortify":
        assert rw.stress(network, loss=1).objective == pytest.approx(result.objective, rel=0.01)
    with pytest.raises(rw.InputError, match="not an empty folder"):
        result.save(tmp_path / "designed")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("a.geojson", "needs x and y"),
        ("a.docx", "unknown format"),
        ("no/a.png", "does not exist"),
        (".", "not an empty"),
    ],
)
def test_a_bad_output_is_caught_before_the_solve(tmp_path, monkeypatch, name, message):
    monkeypatch.setattr("roadwright.problems.run.Run.__enter__", pytest.fail)
    (tmp_path / "keep").touch()
    done = invoke("assign", "five-corners", "--out", tmp_path / name)
    assert (done.exit_code, message in done.stderr) == (2, True)


def test_the_workbooks_first_sheet_has_the_plan(tmp_path):
    result = rw.select("county", budget="50%")
    result.save(tmp_path / "plan.xlsx")
    first = pd.read_excel(tmp_path / "plan.xlsx")
    assert set(first["project"].dropna()) == set(result.projects["project"])
