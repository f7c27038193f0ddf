"""Input that bears on the answer is used, or named in a warning. Each kind has several samples."""

import json

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from command import invoke
from hypothesis import given
from hypothesis import strategies as st
from synthetic import workbook

import roadwright as rw

LINKS = "from,to,free_flow_time,capacity"
GMNS = "link_id,from_node_id,to_node_id,lanes,capacity,vdf_fftt"
TRIPS = "origin,destination,demand\n1,2,1000\n"
ZONES = "o_zone_id,d_zone_id,volume\n1,2,1000\n"
NET = "<FIRST THRU NODE> 1\n<END OF METADATA>\n"
TNTP_TRIPS = "<END OF METADATA>\nOrigin 1\n2 : 1000;\n"
FULL = 11500  # 1,000 trips on a link of 10 minutes that is just full


def notes(source, **inputs):
    return "\n".join(rw.assign(source, **inputs).warnings)


def total(source, **inputs):
    return pytest.approx(rw.assign(source, gap=1e-12, **inputs).total_time)


@pytest.fixture
def files(tmp_path_factory):
    def write(**texts):
        path = tmp_path_factory.mktemp("files")
        for name, text in texts.items():
            (path / ".".join(name.rsplit("_", 1))).write_text(text)
        return path

    return write


@pytest.mark.parametrize(
    ("name", "value", "named"),
    [
        ("gmns-closed-link", 11500, "allowed_use"),
        ("gmns-allowed-uses-closed", 394500, "3 links closed"),
        ("gmns-period-plf", 27600, "3 h"),
        ("gmns-classes", 51000, None),
        ("gmns-turn-ban", 100, "seconds"),
        ("gmns-vdf-type", 20000, None),
        ("gmns-feet-with-config", None, "feet"),
        ("gmns-zone-becomes-node", None, "zone 3"),
        ("gmns-zone-is-a-node", 50, "taken as nodes"),
        ("gmns-link-id-and-link-no", 11500, None),
        ("gmns-nan", 100.0015, None),
        ("tntp-capacity-per-lane", 20700, "per lane"),
        ("tntp-trips-toll-factor", 1100, None),
        ("tntp-plain-names", 575, None),
        ("tntp-negative-toll", 575, None),
        ("matrix-second-header-row", 1500.001, None),
        ("total-row", 10093.75, "row 3: a row of totals"),
        ("misspelt-node", None, "Markt has no way in, and looks like Market"),
    ],
)
def test_the_samples_of_faults(data, name, value, named):
    result = rw.assign(data / "faults" / name)
    assert value is None or result.total_time == pytest.approx(value)
    assert named in "\n".join(result.warnings) if named else not result.warnings


def test_lima_loads_and_is_designed(data, tmp_path):
    lima, flags = data / "gmns" / "Lima", ["--length-unit", "foot", "--no-through-zones"]
    assert "look like feet or meters: pass --length-unit foot" in repr(rw.check(lima))
    today = rw.assign(lima, length_unit="ft", no_through_zones=True)
    assert (today.objective, today.total_time) == pytest.approx((211817.1, 211948.6), abs=0.1)
    assert today.units == {"time": "minute", "length": "foot"}
    done = invoke("expand", lima, *flags, "--budget", "1%", "--starts", 1, "--json")
    plan = json.loads(done.stdout)
    assert plan["bound"] <= plan["objective"] < today.total_time


@pytest.mark.parametrize("name", ["tntp/Anaheim", "tntp/SiouxFalls", "gmns/Sioux_Falls"])
def test_tidy_public_networks_get_no_warning(data, name):
    assert rw.assign(data / name, gap=1e-3).warnings == ()


@pytest.mark.parametrize(
    ("column", "cell", "is_named"),
    [
        *[("toll_trk", 2, True), ("VDF_fftt2", 9, True)],
        *[("base_volume", 50, True), ("capacity_pm", 9, True), ("VDF_PHF1", 0.9, True)],
        *[("toll_trk", 0, False), ("vdf_type", 0, False), ("VDF_PHF1", 1, False)],
        *[("name", "Main St", False), ("ref_volume", 9, False), ("conic_a", "NaN", False)],
    ],
)
def test_a_column_is_named_only_if_it_can_matter(folder, column, cell, is_named):
    for path in (
        folder(link=f"{GMNS},{column}\n1,1,2,1,1000,10,{cell}\n", demand=ZONES),
        folder(links=f"{LINKS},{column}\n1,2,10,1000,{cell}\n", demand=TRIPS),
    ):
        assert (column in notes(path)) == is_named


@pytest.mark.parametrize(
    ("name", "text", "is_named"),
    [
        ("link_tod", "link_id,time_day,lanes\n1,01111100_0700_0900,2\n", True),
        ("am_turns", "from,via,to,penalty\n1,2,1,banned\n", True),
        ("demand_pm", ",1,2\n1,0,5\n2,5,0\n", True),
        ("lorries", ZONES, True),
        ("settings", "[demand_period],demand_period_id,time_period\n,1,0700_1000\n", True),
        ("movement", "mvmt_id,node_id\n", False),
        ("geometry", "geometry_id,geometry\n1,POINT(0 0)\n", False),
        ("plan-pairs", "origin,destination,demand,time\n1,2,1000,11.5\n", False),
    ],
)
def test_so_is_a_file(folder, name, text, is_named):
    path = folder(link=f"{GMNS}\n1,1,2,1,1000,10\n", demand=ZONES, **{name: text})
    assert (f"{name}.csv" in notes(path)) == is_named


def test_and_a_sheet_a_tag_a_remark_and_a_toll(files, folder, tmp_path):
    sheets = {"links": [LINKS.split(","), [1, 2, 10, 1000]], "Turns": [["from"]], "Read me": []}
    trips = [["origin", "destination", "demand"], [1, 2, 5]]
    said = notes(workbook(tmp_path / "a.xlsx", **sheets, demand=trips, demand_2040=trips))
    assert ("Turns" in said, "demand_2040" in said, "Read me" in said) == (True, True, False)
    net = f"<PCE> 2\n<LOCATION> here\n{NET}~ capacities are per lane\n1 2 900 1 5 0.15 4 0 3 1 ;\n"
    said = notes(files(a_net_tntp=net, a_trips_tntp=TNTP_TRIPS, a_trucks_tntp=TNTP_TRIPS))
    for named in ("<PCE>", "capacities are per lane", "a_trucks.tntp", "--toll-weight"):
        assert named in said
    assert "LOCATION" not in said
    path = folder(links=f"{LINKS}\n1,2,10,1000\n", demand=TRIPS.replace("demand", "demand (1000s)"))
    assert "'demand (1000s)' is not understood" in notes(path)


def test_trips_that_name_no_class_are_of_the_first(folder):
    classes = "mode_type,demand_file\npkw,a.csv\nlkw,b.csv\n"
    link = f"{GMNS},allowed_use\n1,1,2,1,1000,5,lkw\n2,1,2,1,1000,10,pkw;lkw\n"
    path = folder(link=link, mode_type=classes, a=ZONES, b=ZONES)
    assert "all are of the first, pkw" in " ".join(rw.load(path, demand=path / "a.csv").warnings)
    assert total(path, demand=path / "a.csv") == FULL


@pytest.mark.parametrize(
    ("column", "shut", "usable"),
    [
        ("allowed_uses", '"WALK, BIKE"', "ALL"),
        ("allowed_uses", "bus truck", "NaN"),
        ("allowed_use", "hov2;hov3+", "sov;hov2"),
        ("allowed", "Trucks", "car;truck"),
        ("modes", "wb", "cwb"),
        ("closed", "yes", ""),
        ("access", "no", "yes"),
        ("facility_type", "Bikeway", "hot"),
        ("highway", "footway", "primary"),
    ],
)
def test_cars_keep_off_the_links_of_others(folder, column, shut, usable):
    graph = nx.MultiDiGraph()
    for time, cell in ((5, shut), (10, usable)):
        graph.add_edge(1, 2, free_flow_time=time, capacity=1000, **{column: cell.strip('"')})
    for source in (
        folder(link=f"{GMNS},{column}\n1,1,2,1,1000,5,{shut}\n2,1,2,1,1000,10,{usable}\n"),
        folder(links=f"{LINKS},{column}\n1,2,5,1000,{shut}\n1,2,10,1000,{usable}\n"),
        graph,
    ):
        result = rw.assign(source, demand={(1, 2): 1000})
        assert (result.total_time, result.links["id"].tolist()) == (pytest.approx(FULL), ["2"])
        assert "1 link closed to general traffic" in result.warnings[0]


def test_use_groups_lanes_and_unknown_uses(folder):
    def link(first, second="", lanes=1):
        return f"{GMNS},allowed_uses\n1,1,2,{lanes},1000,5,{first}\n2,1,2,1,1000,10,{second}\n"

    groups = 'use_group,uses\nactive,"walk, bike"\ngreen,"active, bus"\nmotor,"sov, truck"\n'
    assert total(folder(link=link("green", "motor"), use_group=groups, demand=ZONES)) == FULL
    assert total(folder(link=link("", lanes=0), demand=ZONES)) == FULL
    lane = "lane_id,link_id,allowed_uses\n1,1,bus\n2,2,ALL\n3,2,BIKE\n"
    assert total(folder(link=link(""), lane=lane, demand=ZONES)) == FULL
    wider = folder(link=link("", lanes=2), lane=lane + "4,1,ALL\n", demand=ZONES)
    assert "keeps cars off some lanes of 1 link: 1" in notes(wider)
    assert "'tractor'. Such links are taken as open" in notes(
        folder(link=link("tractor"), demand=ZONES)
    )
    cut_off = folder(links=f"{LINKS},closed\n1,2,5,9,true\n3,4,5,9,\n", demand=TRIPS)
    with pytest.raises(rw.InputError, match=r"No route.*1 link closed to general traffic: 1"):
        rw.load(cut_off)


@pytest.mark.parametrize(
    ("capacity", "cell", "demand"),
    [
        ("capacity (per lane)", 500, "demand"),
        ("Capacity [veh/h/ln]", 500, "demand (veh/h)"),
        ("capacity_per_lane", 500, "demand"),
        ("CapacityVphpl", 500, "trips"),
        ("lane_capacity", 500, "demand"),
        ("capacity (veh/h)", 250, "demand (veh in 4 h)"),
        ("capacity (vphpl)", 2000, "demand (15 min)"),
        ("capacity (veh/day)", 24000, "trips_per_hour"),
    ],
)
def test_capacity_by_the_lane_and_the_period(folder, capacity, cell, demand):
    links = f"from,to,free_flow_time,lanes,{capacity}\n1,2,10,2,{cell}\n"
    result = rw.assign(folder(links=links, demand=TRIPS.replace("demand", demand)))
    assert result.total_time == pytest.approx(FULL)
    assert not any("not u" in note for note in result.warnings)


def test_a_period_scales_neither_vdf_cap1_nor_the_price_of_a_lane(folder):
    link = f"{GMNS},VDF_cap1,expand_cost,expand_max\n1,1,2,2,100,10,,6,50\n2,2,1,2,100,10,70,,\n"
    night = "demand_period_starting_hours,demand_period_ending_hours\n23,2\n"
    links = rw.load(folder(link=link, settings=night, demand=ZONES)).links
    assert links.capacity.tolist() == [600, 70]
    assert (links.expand_max[0], links.expand_cost[0]) == (150, 2)


@given(
    st.sampled_from(["mile", "km", "meter", "foot"]),
    st.sampled_from(["mile", "km", "meter", "foot"]),
)
def test_lengths_are_held_against_the_coordinates(folder, true, stated):
    length = 1300 / {"mile": 1609.344, "km": 1000, "meter": 1, "foot": 0.3048}[true]
    path = folder(
        link=f"from_node_id,to_node_id,length,free_speed,capacity\n1,2,{length},60,1e9\n",
        node="node_id,x_coord,y_coord\n1,8,50\n2,8,50.01\n",
        config=f"long_length,speed\n{stated},kph\n",
        demand=ZONES,
    )
    assert (f"--length-unit {true}" in notes(path)) == (true != stated)
    assert total(path, length_unit=true) == 1300
    assert total(path, length_unit=true, time_unit="hour") == 1300 / 60


def test_units_from_headers_and_flags_and_the_speeds_that_they_give(folder, tmp_path):
    path = folder(links="from,to,time_s,capacity,Length (km)\n1,2,60,1000,900\n", demand=TRIPS)
    assert "54,000 km/h. They look like meters" in notes(path)
    result = rw.assign(path, length_unit="m")
    assert (result.units, result.warnings) == ({"time": "second", "length": "meter"}, ())
    result.save(tmp_path / "r.json")
    assert rw.read_result(tmp_path / "r.json").units == result.units
    assert rw.load(rw.to_networkx(result)).units == result.network.units
    assert rw.assign("braess").units == {"time": None, "length": None}
    with pytest.raises(rw.InputError, match="length_unit is 'yard'. Choose from: mile"):  # noqa: RUF043
        rw.load(path, length_unit="yard")


def test_zones_and_nodes(folder):
    link = f"{GMNS}\na,1,2,1,1e9,1\nb,2,1,1,1e9,2\nc,2,3,1,1e9,4\n"
    network = folder(link=link, node="node_id,zone_id\n1,2\n2,1\n3,9\n")

    def run(header, *pairs):
        trips = pd.DataFrame([[*pair, 1] for pair in pairs], columns=[*header.split(), "volume"])
        result = rw.assign(network, demand=trips)
        return round(result.total_time), "\n".join(result.warnings)

    assert run("o_zone_id d_zone_id", (1, 2)) == (2, "")
    assert run("o_node_id d_node_id", (1, 2)) == (1, "")
    time, said = run("origin destination", (1, 2))
    assert (time, "both a zone and a node" in said) == (2, True)
    time, said = run("o_zone_id d_zone_id", (1, 3))
    assert (time, "all taken as nodes" in said) == (5, True)
    with pytest.raises(rw.InputError, match="3 is no zone, but a node in zone 9"):
        run("o_zone_id d_zone_id", (1, 3), (1, 9))


@pytest.mark.parametrize(
    "words",
    ["check", "assign", "reserve", "expand", "select", "stress --loss 0.1", "export --out m.lp"],
)
def test_a_misspelt_node_is_noted_in_every_command(folder, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    links = f"{LINKS},build_cost\n1,Market,5,900,\nMarkt,2,5,900,\n1,2,30,900,\n1,2,9,900,1\n"
    command, *flags = words.split()
    done = invoke(command, folder(links=links, demand=TRIPS), *flags)
    assert (done.stdout + done.stderr).count("Markt has no way in, and looks like Market") == 1


def test_numbered_nodes_and_zones_at_the_edge_are_no_misspellings(folder):
    links = f"{LINKS}\nGate A,node 11,1,9\nGate B,node 11,1,9\nnode 11,node 12,1,9\n"
    trips = {("Gate A", "node 11"): 1, ("Gate B", "node 11"): 1}
    assert rw.load(folder(links=links), demand=trips).warnings == ()


def test_ids_match_by_one_rule_and_a_scenario_may_be_a_frame(folder):
    network = folder(links=f"id,{LINKS},lanes\n007,Farms,Market,10,2000,2\n")
    network = rw.load(network, demand={("farms", "Market"): 1000})
    for change in ({"from": "FARMS", "to": "market"}, {"id": 7.0}):
        frame = pd.DataFrame([{**change, "lanes_lost": 1}])
        assert total(network, scenario=frame) == total(network, scenario=[frame]).expected == FULL
    assert rw.sensitivity(rw.assign(network), links=7).columns.tolist() == ["007"]
    for rows in ("", "7,0,0\n", "7,1,1\n"):
        flood = folder(flood=f"id,lanes_lost,lanes_added\n{rows}") / "flood.csv"
        assert "changes nothing" in notes(network, scenario=flood)
    ring = folder(
        streets="from,to,lanes,lane_capacity,free_flow_time\nA,B,2,9,1\nB,C,2,9,1\nC,A,2,9,1\n"
    )
    turned = folder(layout="from,to,forward,backward\na,b,2,0\n") / "layout.csv"
    assert len(rw.load(ring, demand={("A", "B"): 1}, layout=turned).links) == 5


@pytest.mark.parametrize(
    ("kind", "mark"), [("f8", -1), ("f4", 1e20), ("i4", 99999), ("f8", np.nan), ("f8", b"-9")]
)
def test_a_missing_value_in_omx_is_no_trips(folder, kind, mark):
    path = folder(links=f"{LINKS}\n1,2,10,1000\n2,1,10,1000\n")
    with h5py.File(path / "demand.omx", "w") as file:
        file["data/am"] = np.array([[0, 1000], [float(mark), 0]], kind)
        file["data/am"].attrs["NA"] = mark
    assert total(path) == FULL


@pytest.mark.parametrize(
    ("links", "demand"),
    [
        (f"{LINKS},toll,b,project\n1,2,10,1000,NaN,NULL,NaN\n", TRIPS),
        (f"link_id,link_no,{LINKS}\n7,1,1,2,10,1000\n", TRIPS),
        (f"{LINKS}\n,,min,veh/h\n1,2,10,1000\nTotal,,10,1000\n", TRIPS + ",Sum,1000\n"),
        (
            "from,to,free_flow_time,capacity,lanes\nnode,node,(min),(per lane),\n1,2,10,500,2\n",
            TRIPS,
        ),
        (f"{LINKS}\n1,2,10,1000\n", "zone,1,2\n,trips,trips\n1,NaN,1000\n2,0,0\nTotal:,0,1000\n"),
    ],
)
def test_ordinary_files_load(folder, links, demand):
    assert total(folder(links=links, demand=demand)) == FULL


def test_a_node_may_be_called_total(folder):
    path = folder(links=f"{LINKS}\nTotal,Sum Street,10,1000\n")
    assert total(path, demand={("Total", "Sum Street"): 1000}) == FULL


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",30", "row 3: length is empty"),
        ("1,0", "row 3: free_speed is '0'"),
        ("NaN,30", "length is 'NaN'"),
    ],
)
def test_an_error_names_the_column_that_the_user_wrote(folder, row, message):
    link = f"from_node_id,to_node_id,capacity,length,free_speed\n1,2,9,1,30\n2,1,9,{row}\n"
    with pytest.raises(rw.InputError, match=message):
        rw.load(folder(link=link, demand=ZONES))
    assert len(rw.load(folder(link=link, demand=ZONES), skip_bad_links=True).links) == 1


def test_tntp_names_headers_weights_and_costs(files):
    header = "~ init node term node capacity (per lane) fftt lanes toll cost\n"
    net = f"{NET}{header}1 2 500 10 2 -2 4 ;\n1 2 500 9 2 30 0 ;\n"
    path = files(net_txt=net, trips_txt="<TOLL FACTOR> 2\n" + TNTP_TRIPS)
    assert total(path) == FULL
    assert rw.expand(path, budget=400).links["added"].tolist() == pytest.approx([100, 0])
    with pytest.raises(rw.InputError, match="toll of -2 on link 1 makes its cost -2"):
        rw.load(path, toll_weight=6)


def test_graphs_with_lists_and_one_way_edges():
    graph = nx.MultiDiGraph()
    graph.add_edge(1, 2, length=9, travel_time=600, capacity=1000, lanes=["3", "2"], toll="yes")
    network = rw.load(graph, demand={(1, 2): 1000})
    assert (total(network), network.links.lanes[0]) == (FULL, 2)
    assert "toll on 1 edge is no amount" in notes(network)
    ring = nx.Graph()
    for tail, head in ((1, 2), (2, 3), (3, 1)):
        ring.add_edge(
            tail, head, free_flow_time=1, capacity=1e9, oneway=True, **{"from": tail, "to": head}
        )
    assert total(ring, demand={(1, 3): 1}) == 2
    del ring.edges[3, 1]["from"]
    assert "oneway has no direction on 1 edge" in notes(ring, demand={(1, 3): 1})


def test_links_as_a_frame_to_edit_and_load_again(folder):
    links = f"{LINKS},toll\n1,2,10,500,0\n1,3,1,9,0\n3,2,1,9,0\n1,2,9,900,50\n"
    network = rw.load(folder(links=links, demand=TRIPS, nodes="id,through\n3,no\n"), toll_weight=1)
    frame = network.to_frame()
    frame.loc[0, "capacity"] = 1000
    frame.loc[4] = {"id": "spur", "from": "2", "to": "new", "free_flow_time": 1, "capacity": 1}
    assert total(rw.load(network, links=frame)) == FULL
    tables = {name: network.to_frame(name) for name in ("demand", "nodes")}
    assert total(frame, **tables, toll_weight=1) == FULL
    assert network.links.capacity[0] == 500


def test_every_key_of_the_json_is_an_attribute():
    for result in (
        rw.fortify("two-bridges", loss=1, budget="0,0"),
        rw.layout("five-corners", evaluations=3),
    ):
        assert [key for key in json.loads(result.to_json()) if not hasattr(result, key)] == []
        assert result.input["links"]["id"].tolist() == list(result.network.links.id)


def test_python_hears_of_keywords_and_the_command_line_of_flags(tmp_path):
    with pytest.raises(rw.InputError) as caught:
        rw.assign("braess", theta=2)
    assert str(caught.value) == 'theta has no meaning for model="ue". Add model="sue".'
    assert "Add --model sue." in invoke("assign", "braess", "--theta", 2).stderr
    with pytest.raises(rw.InputError, match="/--seed/x: no such"):
        rw.load(tmp_path / "--seed" / "x")


def test_a_first_row_of_dashes_is_a_row_of_units(folder):
    links = f"{LINKS}\n,,-,-\n1,2,10,1000\n"
    assert total(folder(links=links, demand="origin,destination,demand\n,,-\n1,2,1000\n")) == FULL


def test_the_small_files_of_gmns_are_read_or_named(folder):
    def gmns(uses="auto", **more):
        return folder(link=f"{GMNS},allowed_uses\n1,1,2,1,1000,10,{uses}\n", demand=ZONES, **more)

    hours = "demand_period_starting_hours,demand_period_ending_hours\n"
    assert total(gmns(settings=f"{hours}7,9\nend,\n")) == 10093.75
    with pytest.raises(rw.InputError, match="row 2: demand_period_starting_hours is empty"):
        rw.load(gmns(settings=f"{hours},9\n"))
    assert "'mixed'" in notes(gmns("mixed", use_group="use_group,uses\nmixed,\n"))
    assert "'sledge'" in notes(gmns(lane="link_id,allowed_uses\n1,sledge\n"))
    with pytest.raises(rw.InputError, match="there are no links"):
        rw.load(folder(link=f"{GMNS},allowed_uses\n", demand=ZONES))


def test_an_unknown_unit_is_an_error_only_where_times_rest_on_it(folder):
    config = "long_length,speed\nfurlong,mph\n"
    timed = folder(link=f"{GMNS}\n1,1,2,1,1000,10\n", demand=ZONES, config=config)
    assert "'furlong'" in notes(timed)
    link = "link_id,from_node_id,to_node_id,capacity,length,free_speed\n1,1,2,1000,10,60\n"
    with pytest.raises(rw.InputError, match="'furlong', which is no known unit"):
        rw.load(folder(link=link, demand=ZONES, config=config))
    assert total(folder(link=link, demand=ZONES, config=config), length_unit="mile") == FULL
