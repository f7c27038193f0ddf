"""Workbooks, matrices, OMX, GMNS, frames and graphs give the network of the plain CSV folder."""

import datetime
import zipfile

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from synthetic import projects_case, workbook

import roadwright as rw

LINKS = [
    ["from", "to", "free_flow_time", "capacity"],
    ["007", "Köln", 1.234, 1200],
    ["Köln", 12, 2, 800],
    [12, "007", 3, 900],
]
TRIPS = [["origin", "destination", "demand"], ["007", 12, 450], [12, "Köln", 1.125]]
MATRIX = [[None, "007", "Köln", 12], ["007", None, 0, 450], ["Köln", 0, 0, 0], [12, "-", 1.125, 0]]
FLOWS = [451.125, 450, 1.125]


def flows(network, **inputs):
    return rw.assign(network, **inputs).links["flow"].tolist()


def as_text(rows, separator=","):
    return "".join(separator.join("" if c is None else str(c) for c in row) + "\n" for row in rows)


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


@pytest.mark.parametrize("trips", [TRIPS, MATRIX])
def test_a_workbook_with_titles_notes_and_numbers_as_text(tmp_path, trips):
    links = [
        ["Our roads"],
        [],
        *([None, *row] for row in LINKS[:2]),
        [],
        [None, *LINKS[2], None, "check"],
        [None, 12.0, "007", "3,0", "900"],
    ]
    path = workbook(tmp_path / "town.xlsx", LINKS=links, Demand=[["Trips, 8 to 9"], *trips])
    assert flows(path) == flows(tmp_path) == FLOWS
    assert rw.load(path).links.free_flow_time.tolist() == [1.234, 2, 3]
    with pytest.raises(rw.InputError, match="one of the input files"):
        rw.assign(path).save(path)


@pytest.mark.parametrize(
    ("cell", "column", "message"),
    [
        ("=1+1", 2, "sheet links, row 3: free_flow_time is '#FORMULA with no value"),
        (datetime.date(2026, 1, 2), 0, "row 3: from is '#DATE 2026-01-02.*as text"),
        ("#DIV/0!", 3, "row 3: capacity is '#DIV/0!'"),
    ],
)
def test_cells_that_a_spreadsheet_has_spoilt(tmp_path, cell, column, message):
    links = [list(row) for row in LINKS]
    links[2][column] = cell
    with pytest.raises(rw.InputError, match=message):
        rw.load(workbook(tmp_path / "town.xlsx", links=links, demand=TRIPS))


def test_workbooks_that_cannot_be_read(tmp_path, monkeypatch):
    with pytest.raises(rw.InputError, match="no sheet demand. It has Sheet, links"):  # noqa: RUF043
        rw.load(workbook(tmp_path / "half.xlsx", links=LINKS))
    (tmp_path / "text.xlsx").write_text("from,to")
    with pytest.raises(rw.InputError, match="not a workbook that can be read"):
        rw.load(tmp_path / "text.xlsx")
    with zipfile.ZipFile(tmp_path / "huge.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 10**6)
    monkeypatch.setattr("roadwright.instances.tables.workbook.MOST_UNPACKED", 10**5)
    with pytest.raises(rw.InputError, match="1,000,000 bytes, when unpacked, is more than"):
        rw.load(tmp_path / "huge.xlsx")


def test_a_matrix_with_totals_a_title_and_decimal_commas(folder):
    totals = [
        ["from/to", *MATRIX[0][1:], "Total"],
        *([*row, 9] for row in MATRIX[1:]),
        ["Total", 1, 2, 3, 6],
    ]
    totals[0].append("remarks"), totals[1].append("counted in May")
    for text in (as_text(MATRIX), "Trips\n\n" + as_text(totals, ";").replace("1.125", "1,1250")):
        assert flows(folder(links=as_text(LINKS), demand=text)) == FLOWS


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (MATRIX[:3], "not those down its side, once each: see 12"),
        ([*MATRIX[:2], ["Köln", 5], MATRIX[3]], "row 3: this row does not fit"),
        ([[0, 5], [7, 0]], "no header row.*square matrix"),
        ([[0, 5, 0], [0, 0, 2], [1, 0, 0]], "no header row"),
        ([["a", "b", "n"], [1, 2, 3], [2, 1, 5], [3, 1, 7]], "no header row"),
    ],
)
def test_a_matrix_that_is_not_square_or_not_labelled(folder, rows, message):
    with pytest.raises(rw.InputError, match=message):
        rw.load(folder(links=as_text(LINKS), demand=as_text(rows)))


def test_omx(folder):
    path = folder(links=as_text(LINKS).replace("Köln", "8"))
    with h5py.File(path / "demand.omx", "w") as file:
        file["data/am"], file["lookup/taz"] = [[0, 0, 450], [0, 0, 0], [0, 1.125, 0]], [7, 8, 12]
    assert flows(path) == FLOWS
    with h5py.File(path / "demand.omx", "a") as file:
        file.create_dataset("data/vast", (10**6, 10**6), "f8", chunks=(10, 10))
    assert flows(path, demand=f"{path}/demand.omx:am") == FLOWS
    with pytest.raises(rw.InputError, match="MATRIX. It has am, vast"):  # noqa: RUF043
        rw.load(path)
    with pytest.raises(rw.InputError, match="1,000,000,000,000 pairs is more than the limit"):
        rw.load(path, demand=f"{path}/demand.omx:vast")


def test_limits(folder, tmp_path, monkeypatch):
    (tmp_path / "vast_net.tntp").write_text("<NUMBER OF NODES> 4000000000\n1 2 1 1 1 0.15 4;\n")
    with pytest.raises(rw.InputError, match="4,000,000,000 nodes is more than the limit"):
        rw.load(tmp_path)
    path = folder(links=as_text(LINKS), demand=as_text(TRIPS))
    with (path / "demand.csv").open("r+b") as file:
        file.truncate(3 * 10**9)  # sparse, so it takes no room
    with pytest.raises(rw.InputError, match="3,000,000,000 bytes is more than the limit"):
        rw.load(path)
    (path / "demand.csv").unlink()


GMNS = {
    "node": "node_id,zone_id,node_type,x_coord,y_coord\nA,1,,0,0\nB,1,,0,1\nC,0,,1,0\n2,,,2,0\n",
    "link": "link_id,from_node_id,to_node_id,directed,dir_flag,length,lanes,capacity,free_speed,"
    "VDF_cap1,allowed_uses\n"
    "a,A,C,TRUE,-1,1000,2,900,60,,auto\nb,C,B,0,1,2000,1,700,40,,\n"
    "c,C,2,,1,500,3,900,30,1234,all\nd,A,2,1,1,9,1,9,5,,walk\n",
    "demand": "orig_taz,dest_taz,total\n1,2,100\n",
}


def test_gmns(folder):
    result = rw.assign(folder(**GMNS, config="long_length,speed\nmeter,kph\n"))
    links = result.network.links
    assert links.id == ("a", "b", "c", "b reversed")
    assert links.capacity.tolist() == [1800, 700, 1234, 700]
    assert links.free_flow_time.tolist() == pytest.approx([1, 3, 1, 3])
    assert result.links["flow"].tolist() == [50, 0, 100, 50]
    in_feet = rw.load(folder(**GMNS, config="long_length,speed\nfoot,mph\n"))
    assert in_feet.links.free_flow_time[0] == pytest.approx(1000 / 5280)
    with pytest.raises(rw.InputError, match="probably in metres or feet. Name the units"):  # noqa: RUF043
        rw.load(folder(**GMNS))
    closed = {**GMNS, "node": GMNS["node"].replace("C,0,", "C,0,centroid")}
    with pytest.raises(rw.InputError, match="leads through a centroid"):
        rw.load(folder(**closed, config="long_length,speed\nm,kph\n"))


def test_impossible_links_can_be_left_out(folder):
    path = folder(
        links=as_text([LINKS[0], ["007", 12, "inf", 9], *LINKS[1:3], [12, "007", 1, 0]]),
        demand=as_text(TRIPS),
    )
    with pytest.raises(
        rw.InputError, match=r"2 links have no .*\(rows 2, 5\).*skip_bad_links=True"
    ):
        rw.load(path)
    result = rw.assign(path, skip_bad_links=True)
    assert result.links.set_index("id")["flow"].to_dict() == {"2": 450, "3": 450}
    assert "1.125 trips of 1 pair with no route" in result.warnings[1]


def test_frames():
    links, trips = frame(LINKS), frame(TRIPS)
    matrix = frame(MATRIX).set_index(frame(MATRIX).columns[0])
    by_pair = {(origin, destination): amount for origin, destination, amount in TRIPS[1:]}
    for demand in (trips, trips.set_index(["origin", "destination"]), matrix, by_pair):
        assert flows(links, demand=demand) == FLOWS
    nodes = pd.DataFrame(
        {"x": [1, 2, np.nan], "y": 0, "through": [True, False, True]}, ["007", "Köln", 12]
    )
    with pytest.raises(rw.InputError, match="leads through a centroid"):
        rw.load(links, demand=trips, nodes=nodes)
    with pytest.raises(rw.InputError, match="the links frame, row 1: capacity is '-800'"):
        rw.load(links.assign(capacity=[1, -800, 1]), demand=trips)
    with pytest.raises(rw.InputError, match="Pass demand="):
        rw.load(links)


def test_a_network_survives_the_way_to_networkx_and_back(folder):
    network = rw.load(folder(**projects_case(1)), toll_weight=0.5)
    again = rw.load(rw.to_networkx(network))
    plan, same = (rw.select(each, budget=6) for each in (network, again))
    assert same.objective == pytest.approx(plan.objective, rel=1e-8)
    carried = {data["id"]: data["flow"] for *_, data in rw.to_networkx(plan).edges(data=True)}
    assert carried == plan.links.set_index("id")["flow"].to_dict()


def test_the_attributes_that_osmnx_writes():
    graph = nx.MultiDiGraph()
    graph.add_node(1, x=7.1, y=50.2, street_count=3)
    graph.add_edge(
        1, 2, length=1000, lanes=["3", "2"], maxspeed=["40", "80"], oneway=True, highway="primary"
    )
    graph.add_edge(2, 3, length=1609.344, lanes="4", maxspeed="30 mph", oneway=False)
    graph.add_edge(3, 4, length=2000, maxspeed="DE:urban", highway="primary", lanes=np.nan)
    graph.add_edge(4, 1, length="5", travel_time=90, lanes="['1', '2']", osmid=[5, 6])
    network = rw.load(graph, demand={(1, 4): 10})
    assert network.links.free_flow_time.tolist() == pytest.approx([1, 2, 2, 1.5])
    assert network.links.capacity.tolist() == [4000, 4000, 2000, 2000]
    assert (network.nodes.x[0], len(network.warnings)) == (7.1, 3)
    both_ways = nx.Graph([("a", "b", {"free_flow_time": 1, "capacity": 5})])
    assert flows(both_ways, demand={("b", "a"): 3}) == [0, 3]
