import json
import re

import pytest

import roadwright as rw

NET = """<NUMBER OF ZONES> 3
<NUMBER OF NODES> 4
<FIRST THRU NODE> 4
<NUMBER OF LINKS> 4
<END OF METADATA>

~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;
\t1\t3\t100\t1\t1\t0.15\t4\t0\t0\t1\t;
\t3\t2\t100\t1\t1\t0.15\t4\t0\t0\t1\t;
\t1\t4\t200\t7\t5\t0.5\t2\t0\t9\t1\t;
\t4\t2\t300\t8\t6\t0.25\t1\t0\t0\t1\t;
"""
TRIPS = """<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 30.0
<END OF METADATA>

Origin 1
  1 : 0.0;  2 : 10.0;  3 : 20.0;
Origin 2
"""


@pytest.fixture
def tntp(tmp_path):
    def write(net=NET, trips=TRIPS, **others):
        files = {"net.tntp": net, "trips.tntp": trips} | others
        for ending, text in files.items():
            if text is not None:
                (tmp_path / f"Town_{ending}").write_bytes(text.encode())
        return tmp_path

    return write


def test_centroids_carry_no_through_traffic(tntp):
    assert rw.assign(tntp()).links["flow"].tolist() == [20, 0, 10, 10]
    opened = tntp(NET.replace("<FIRST THRU NODE> 4\n", ""))
    assert rw.assign(opened / "Town_net.tntp").links["flow"].tolist() == [30, 10, 0, 0]


@pytest.mark.parametrize(
    "net",
    [
        NET,
        NET.replace("\t;", ""),
        NET.replace("\t;", ";"),
        NET.replace("\n", "\r\n"),
        NET.replace("\t", "   "),
        NET.replace("METADATA>", "METADATA> and a remark"),
        re.sub("~.*\n", "", NET),
        NET.replace("init_node\tterm_node", "Init node \tTerm node").replace(
            "free_flow_", "Free Flow "
        ),
        NET.replace("speed\ttoll", "toll\tspeed").replace("\t0\t9\t", "\t9\t0\t"),
    ],
)
def test_oddities_read_the_same(tntp, net):
    network = rw.load(tntp(net))
    links = network.links
    third = [links.capacity[2], links.length[2], links.free_flow_time[2], links.b[2], links.toll[2]]
    assert third == [200, 7, 5, 0.5, 9]
    assert network.warnings == ()


def test_tags_set_the_weights_and_flags_override_them(tntp):
    path = tntp("<TOLL FACTOR> 2\n<DISTANCE FACTOR> 0.5\n" + NET, "<DEMAND MULTIPLIER> 3\n" + TRIPS)
    links = rw.assign(path).links
    assert (links["cost"] - links["time"]).tolist() == pytest.approx([0.5, 0.5, 21.5, 4])
    assert links["flow"][0] == 60
    assert rw.load(path, toll_weight=0).toll_weight == 0


def test_wrong_header_counts_get_a_warning(tntp):
    result = rw.assign(tntp(NET.replace("LINKS> 4", "LINKS> 9"), TRIPS.replace("30.0", "45")))
    assert "is 9, but the file lists 4" in result.warnings[0]
    assert "is 45, but the entries add up to 30" in result.warnings[1]


def test_new_links_are_candidates(tntp):
    net = NET.replace("link_type", "type\tcost")
    net = re.sub(r"\t1\t;", "\t1\t0\t;", net) + "\t1\t2\t100\t1\t1\t0.15\t4\t0\t0\t1\t750\t;\n"
    network = rw.load(tntp("<NUMBER OF NEW LINKS> 1\n" + net))
    assert network.links.build_cost[4] == 750
    assert rw.assign(network).links["flow"].tolist() == [20, 0, 10, 10, 0]


@pytest.mark.parametrize("kind", ["node.tntp", "nodes.geojson"])
def test_coordinates_are_found(tntp, kind):
    points = [{"properties": {"id": n}, "geometry": {"coordinates": [n, -n]}} for n in range(1, 5)]
    text = {
        "node.tntp": "Node\tX\tY\t;\n" + "".join(f"{n}\t{n}\t{-n}\t;\n" for n in range(1, 5)),
        "nodes.geojson": json.dumps({"features": points}),
    }
    assert rw.load(tntp(**{kind: text[kind]})).nodes.y.tolist() == [-1, -2, -3, -4]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"net": NET.replace("\t200", "\twide")}, "Town_net.tntp, line 10: capacity is 'wide'"),
        ({"net": NET.replace("\t200", "\t")}, "line 10: capacity is empty"),
        ({"net": NET.replace("\t5\t", "\tinf\t")}, "line 10: free_flow_time is 'inf'"),
        ({"net": NET.replace("\t5\t", "\t-5\t")}, "line 10: free_flow_time is '-5'"),
        ({"net": NET[:-20]}, "line 11: a link needs 9 values"),
        ({"net": NET.replace("NODE> 4", "NODE> four")}, "line 3: <FIRST THRU NODE> is 'four'"),
        ({"net": TRIPS}, "this is a trips file"),
        ({"net": ""}, "there are no links"),
        ({"trips": None}, "Town_trips.tntp: no such file"),
        ({"trips": TRIPS.replace("3 : 20", "8 : 20")}, "Town_trips.tntp, line 6: zone 8 is not"),
        ({"trips": TRIPS.replace("20.0", "many")}, "line 6: demand is 'many'"),
        ({"trips": TRIPS.replace("3 : 20", "3 20")}, "line 6: cannot read '3 20.0;'"),
        ({"trips": TRIPS + "1 : 4;"}, "line 8: No route from 2 to 1 (4 trips)"),
        ({"nodes.geojson": "{"}, "not a GeoJSON collection"),
    ],
)
def test_errors_name_the_line_and_the_cause(tntp, files, message):
    with pytest.raises(rw.InputError, match=re.escape(message)):
        rw.load(tntp(**files))
