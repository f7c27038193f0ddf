import copy
import dataclasses
import itertools
import pickle
import re

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import roadwright as rw

LINKS = "id,from,to,free_flow_time,capacity\nA,007,Köln,1.5,1200\nB,Köln,13,2.25,800\n"
WHOLE = LINKS.replace("1.5", "1").replace("2.25", "2")
DEMAND = "origin,destination,demand\n007,13,450\n"


def test_ids_are_text_and_defaults_are_bpr(folder):
    network = rw.load(folder(links=LINKS, demand=DEMAND))
    assert network.nodes.id == ("007", "Köln", "13")
    assert network.links.id == ("A", "B")
    assert (network.links.b.tolist(), network.links.power.tolist()) == ([0.15] * 2, [4] * 2)
    assert repr(network).endswith("3 nodes, 2 links, 1 pair>")


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda n: pickle.loads(pickle.dumps(n))]
)
def test_a_network_cannot_be_changed(clone):
    network = clone(rw.load("braess"))
    with pytest.raises(ValueError, match="read-only"):
        network.links.capacity[0] = 5
    with pytest.raises(dataclasses.FrozenInstanceError):
        network.name = "other"
    assert rw.load(network, demand_scale=2).demand.trips[0] == 2 * network.demand.trips[0] == 12


@pytest.mark.parametrize(
    "content",
    [
        LINKS.encode("utf-8-sig"),
        LINKS.encode("utf-16"),
        LINKS.encode("utf-16-le"),
        LINKS.encode("cp1252"),
        LINKS.replace("1200", '"1,200"').encode(),
        LINKS.replace("1200", '"1,200.0"').encode(),
        LINKS.replace("1200", "1'200").encode(),
        LINKS.replace(",", ";").replace(".", ",").replace("1200", "1.200").encode("cp1252"),
        LINKS.replace(",", ";").replace(".", ",").replace("1200", "1\xa0200,00").encode(),
        LINKS.replace("13,", "13.0,").encode(),
        LINKS.replace(LINKS.split()[0], "Link ID,FromNode,To-Node,FFTT,Cap").encode(),
        LINKS.replace("800", "800,,checked in May, twice").encode(),
        ("sep=;\n" + LINKS.replace(",", ";")).encode(),
        LINKS.replace("ö", "o\u0308").encode(),
        LINKS.replace("\n", "\r\n").encode(),
        LINKS.replace("\n", "\r").encode(),
        LINKS.replace(",", "\t").encode(),
        LINKS.replace(",", " , ").encode(),
        LINKS.replace(",", ";").replace(".", ",").encode(),
        LINKS.replace("free_flow_time", "Free Flow Time (min)").encode(),
        ("Our links\n\n" + LINKS.replace("\nB", "\n,,,,\nB")).encode(),
    ],
)
def test_ways_of_saving_read_the_same(folder, content):
    path = folder(demand=DEMAND)
    (path / "links.csv").write_bytes(content)
    network = rw.load(path)
    assert network.nodes.id == ("007", "Köln", "13")
    assert network.links.free_flow_time.tolist() == [1.5, 2.25]
    assert network.links.capacity.tolist() == [1200, 800]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (
            {"links": LINKS.replace("capacity", "size")},
            "links.csv, row 1: the header has no column 'capacity'",
        ),
        (
            {"links": LINKS.replace("800", "lots")},
            "links.csv, row 3: capacity is 'lots', not a finite",
        ),
        ({"links": LINKS.replace("800", "nan")}, "row 3: capacity is 'nan'"),
        ({"links": LINKS.replace("800", "8_00")}, "row 3: capacity is '8_00'"),
        ({"links": LINKS.replace("800", "")}, "row 3: capacity is empty"),
        ({"links": LINKS.replace("800", "-800")}, "row 3: capacity is '-800', which is negative"),
        ({"links": LINKS.replace("800", "0")}, "row 3: capacity is '0', which is zero"),
        (
            {"links": LINKS.replace("1.5", "-1.5")},
            "row 2: free_flow_time is '-1.5', which is negative",
        ),
        ({"links": LINKS.replace("1.5", "1,5")}, "row 2: there are more cells"),
        ({"links": WHOLE.replace("1200", '"1,200"')}, "row 2: capacity is '1,200', which could be"),
        ({"links": LINKS.replace("1.5", '"1,5"')}, "other numbers have a decimal point"),
        ({"links": LINKS.replace("007", "#REF!")}, "row 2: from is '#REF!', which a spreadsheet"),
        (
            {"links": LINKS.replace("id,", "cap,").replace("capacity", "Link Capacity")},
            "as 'cap' and",
        ),
        ({"links": LINKS.replace("B,", "A,")}, "row 3: id A is already used in row 2"),
        ({"links": LINKS.replace("B,", '"B,')}, "row 3: this is not valid CSV"),
        ({"links": LINKS.replace("007", "")}, "row 2: from is empty"),
        ({"links": LINKS.replace("id,", "to,")}, "'to' appears twice"),
        ({"links": LINKS.split("\n")[0]}, "links.csv: there are no links"),
        ({"links": ""}, "links.csv: there is no header row"),
        (
            {"demand": DEMAND + "31,13,5\n"},
            "demand.csv, row 3: zone 31 is not a node of the network (did you mean 13?)",
        ),
        ({"demand": DEMAND + "13,007,-5\n"}, "demand.csv, row 3: demand is '-5'"),
        ({"demand": DEMAND.replace("450", "0")}, "demand.csv: there are no trips"),
        (
            {"demand": "origin;destination;demand\n007;13;1.200\n"},
            "could be a fraction or thousands",
        ),
        (
            {"demand": DEMAND + "13,007,20\n13,Köln,1\n"},
            "demand.csv, row 3: No route from 13 to 007 (20 trips) and for 1 more pair: "
            "node 13 has no outgoing link.",
        ),
        ({"nodes": "id,through\nKöln,false\n"}, "every way leads through a centroid"),
        ({"nodes": "id,through\nKöln,maybe\n"}, "nodes.csv, row 2: through is 'maybe'"),
        ({"nodes": "id,x,y\nKöln,east,1\n"}, "nodes.csv, row 2: x is 'east'"),
    ],
)
def test_errors_name_the_place_and_the_cause(folder, files, message):
    with pytest.raises(rw.InputError, match=re.escape(message)):
        rw.load(folder(**{"links": LINKS, "demand": DEMAND, **files}))


def test_missing_things(folder):
    for source, keywords, message in [
        (folder(links=LINKS), {}, r"demand\.csv: no such file"),
        (folder(demand=DEMAND), {}, r"no links\.csv"),
        ("braess", {"demand": "gone.csv"}, r"gone\.csv: no such file"),
        ("harker-fries", {}, "did you mean harker-friesz"),
        ("braess", {"length_weight": 1}, "link 1 has no length"),
    ]:
        with pytest.raises(rw.InputError, match=message):
            rw.load(source, **keywords)


@pytest.mark.parametrize(
    ("name", "page"),
    [("Köln", "cp1252"), ("Besançon", "cp1252"), ("Wrocław", "cp1250"), ("Новосибирск", "cp1251")],
)
def test_a_code_page_is_read_and_named(folder, name, page):
    path = folder(demand=DEMAND)
    (path / "links.csv").write_bytes(LINKS.replace("Köln", name).encode(page))
    network = rw.load(path)
    assert network.nodes.id[1] == name
    assert f"read as {page}, with words such as {name}" in network.warnings[0]


def test_damaged_utf_8_is_not_taken_for_a_code_page(folder):
    path = folder(demand=DEMAND)
    (path / "links.csv").write_bytes(LINKS.encode() + b"C,13,Z\xfcrich,1,1\n")
    with pytest.raises(rw.InputError, match="line 4: this is not UTF-8"):
        rw.load(path)


@given(
    st.lists(st.integers(1, 10**9), min_size=1, max_size=4),
    st.sampled_from([",.", ".,", " ,", "'."]),
    st.integers(0, 3),
)
def test_formatted_numbers_are_read_right_or_refused(folder, numbers, marks, decimals):
    values = [number / 10**decimals for number in numbers]
    cells = [f"{value:,.{decimals}f}".translate(str.maketrans(",.", marks)) for value in values]
    links = "from;to;free_flow_time;capacity\n" + "".join(f"007;13;1;{cell}\n" for cell in cells)
    try:
        assert rw.load(folder(links=links, demand=DEMAND)).links.capacity.tolist() == values
    except rw.InputError as error:
        assert "a fraction or thousands" in str(error)
        assert all(re.fullmatch(r"\d+|[1-9]\d{0,2}[.,]\d{3}", cell) for cell in cells)


def test_ids_that_a_spreadsheet_has_rewritten(folder):
    result = rw.assign(folder(links=LINKS, demand="origin,destination,demand\n7,13.0,450\n"))
    assert result.links["flow"].tolist() == [450, 450]
    assert "there is no 7, so it is taken as 007" in result.warnings[0]
    twins = rw.load(folder(links=LINKS + "C,7,13,1,1\n", demand=DEMAND))
    assert "007 and 7 are different nodes" in twins.warnings[0]


def test_no_demand_is_dropped_in_silence(folder):
    result = rw.assign(folder(links=LINKS, demand=DEMAND + "13,13,70\n007,13,50\n"))
    assert result.links["flow"].tolist() == [500, 500]
    assert "70 trips start and end in the same zone" in result.warnings[0]
    assert "row 4: the pair 007 to 13 is listed again" in result.warnings[1]


def test_a_misspelt_optional_column_is_pointed_out(folder):
    network = rw.load(folder(links=LINKS.replace("capacity", "capacity,powr"), demand=DEMAND))
    assert "powr (did you mean power?)" in network.warnings[0]


def test_a_misspelt_centroid_is_pointed_out(folder):
    network = rw.load(folder(links=LINKS, demand=DEMAND, nodes="id,through\nKoln,false\n"))
    assert "no link touches the centroid Koln (did you mean Köln?)" in network.warnings[0]


def test_a_value_that_slipped_into_an_empty_column_is_pointed_out(folder):
    links = "from,to,free_flow_time,capacity,toll\n007,13,1,900,2\n007,13,1,5,900,\n"
    assert "row 3: there are 6 cells" in rw.load(folder(links=links, demand=DEMAND)).warnings[0]


def test_other_demand_and_closed_zones(folder):
    links = LINKS + "C,007,13,50,100\n"
    network = rw.load(folder(links=links, demand=DEMAND))
    other = folder(trips="origin,destination,demand\n007,13,1\nKöln,13,2\n") / "trips.csv"
    assert rw.assign(network, demand=other).links["flow"].tolist() == [1, 3, 0]
    closed = rw.assign(network, demand=other, no_through_zones=True)
    assert closed.links["flow"].tolist() == [0, 2, 1]


@given(st.integers(0, 10**6))
def test_pairs_with_no_route_match_networkx(folder, seed):
    rng = np.random.default_rng(seed)
    ends, through = rng.integers(6, size=(14, 2)).tolist(), rng.random(6) < 0.7
    pairs = [pair for pair in itertools.permutations(range(6), 2) if rng.random() < 0.15] or [
        (0, 1)
    ]

    def has_route(origin, destination):
        graph = nx.DiGraph([(a, b) for a, b in ends if through[a] or a == origin])
        graph.add_nodes_from(range(6))
        return nx.has_path(graph, origin, destination)

    path = folder(
        links=[{"from": a, "to": b, "free_flow_time": 1, "capacity": 1} for a, b in ends],
        demand=[{"origin": a, "destination": b, "demand": 1} for a, b in pairs],
        nodes=[{"id": node, "through": flag} for node, flag in enumerate(through)],
    )
    stranded = [pair for pair in pairs if not has_route(*pair)]
    if not stranded:
        assert len(rw.load(path).demand) == len(pairs)
        return
    more = f" and for {len(stranded) - 1} more" if stranded[1:] else ":"
    with pytest.raises(
        rw.InputError, match=r"from {} to {} \(1 trips?\){}".format(*stranded[0], more)
    ):
        rw.load(path)
