"""The tables of classes, turns and scenarios: every way to give them, and every fault."""

import re

import h5py
import numpy as np
import pandas as pd
import pytest
from command import invoke
from travel_oracle import random_model

import roadwright as rw

# A short way 1-2-3 and a long way 1-4-3, whose times are constant.
LINKS = (
    "id,from,to,free_flow_time,capacity,b\na,1,2,1,99,0\nb,2,3,1,99,0\nc,1,4,5,99,0\nd,4,3,5,99,0\n"
)
GMNS = (
    "link_id,from_node_id,to_node_id,lanes,capacity,vdf_fftt,vdf_alpha,free_speed\n"
    "a,1,2,2,99,1,0,60\nb,2,3,2,99,1,0,60\nc,1,4,2,99,5,0,60\nd,4,3,2,99,5,0,60\n"
)
TRIPS = "origin,destination,demand\n1,3,10\n"
BY_CLASS = "origin,destination,demand,class\n1,3,10,car\n1,3,1,truck\n"
CLASSES = "class,pce,value_of_time\ncar,1,60\ntruck,2,120\n"
PERIOD = "demand_period_starting_hours,demand_period_ending_hours\n7,8\n"


def with_column(table, name, *cells):
    header, *rows = table.splitlines()
    rows = [f"{row},{cell}" for row, cell in zip(rows, [*cells, *[""] * len(rows)], strict=False)]
    return "\n".join([f"{header},{name}", *rows, ""])


NO_TRUCKS = with_column(LINKS, "allowed", "car")


def total(path, **keywords):
    return pytest.approx(rw.assign(path, **keywords).total_time)


@pytest.mark.parametrize(
    ("name", "vehicles", "cars"),
    [
        ("sf_multimodal", 15839811.2, 16281441.8),
        ("sf_conic", 28937485.3, 29736114.7),
        ("cs_multimodal", 19274359.0, 19780027.8),
    ],
)
def test_taplite_s_folders_give_the_reference_totals(data, name, vehicles, cars):
    result = rw.assign(data / "gmns" / name, gap=1e-10)
    assert result.total_time == pytest.approx(vehicles, rel=2e-8)
    assert result.links["flow"] @ result.links["time"] == pytest.approx(cars, rel=2e-8)


def test_trips_by_class_may_come_in_any_form(folder, tmp_path):
    trucks = TRIPS.replace("10", "1")
    with h5py.File(tmp_path / "trips.omx", "w") as file:
        file["lookup/zone"] = [1, 3]
        for name, trips in (("Car", 10), ("truck", 1), ("time", 7)):
            file[f"data/{name}"] = np.array([[0, trips], [0, 0]])
    listed = with_column(CLASSES, "demand_file", "x.csv", "y.csv")
    assert total(folder(links=NO_TRUCKS, demand=BY_CLASS)) == 30
    assert total(folder(links=NO_TRUCKS, classes=listed, x=TRIPS, y=trucks)) == 30
    apart = folder(links=NO_TRUCKS, classes=CLASSES, demand_car=TRIPS, demand_truck=trucks)
    assert total(apart) == 30 and not rw.load(apart).warnings
    assert total(apart, demand={"truck": {(1, 3): 1}, "car": apart / "demand_car.csv"}) == 30
    result = rw.assign(apart, demand=tmp_path / "trips.omx")
    assert result.total_time == 30 and "Not used are time" in " ".join(result.warnings)
    assert result.links[["flow", "flow_car", "flow_truck"]].iloc[2].tolist() == [2, 0, 1]


@pytest.mark.parametrize(("tolls", "expected"), [((7, ""), 22), ((9, ""), 102), ((0, 17), 30)])
def test_a_class_weighs_its_toll_by_its_value_of_time(folder, tolls, expected):
    links = with_column(with_column(LINKS, "toll", tolls[0]), "Toll_Truck", tolls[1])
    assert total(folder(links=links, demand=BY_CLASS, classes=CLASSES)) == expected
    assert total(folder(links=links, demand=BY_CLASS, classes=CLASSES), time_unit="hour") == 22


@pytest.mark.parametrize(
    ("uses", "admitted"),
    [
        ("auto", "sov;hov2;hov3"),
        ("hov2;trk", "hov2;trk"),
        ("hov3+", "hov3"),
        ("TRUCK", "trk"),
        ("all", ""),
    ],
)
def test_a_gmns_use_admits_the_classes_of_its_kind(folder, uses, admitted):
    uses = uses.replace("+", "plus")
    classes = "mode_type\nsov\nhov2\nhov3\ntrk\n"
    path = folder(link=with_column(GMNS, "allowed_uses", uses), demand=TRIPS, mode_type=classes)
    assert rw.load(path).links.allowed[0] == admitted


@pytest.mark.parametrize(
    ("turns", "expected"),
    [
        ("from,via,to,penalty\n1,2,3,banned\n", 100),
        ("From Link;To Link;Penalty\na;b;1,5\n", 35),
        ("from,via,to,penalty (s)\n1,2,3.0,30\n", 25),
        ("from,via,to,banned\n1,2,3,yes\n", 100),
        ("from,via,to,penalty\n1,2,3,\n", 20),
    ],
)
def test_a_turn_is_banned_or_has_a_penalty(folder, turns, expected):
    assert total(folder(links=LINKS, demand=TRIPS, turns=turns)) == expected


def test_a_ban_may_send_drivers_through_a_junction_twice(folder):
    links = f"{LINKS}e,2,5,1,99,0\nf,5,2,1,99,0\n"
    path = folder(
        links=links, demand=f"{TRIPS}2,3,1\n1,2,1\n", turns="from,via,to,penalty\n1,2,3,banned\n"
    )
    paths = rw.assign(path, paths=True).paths
    assert paths["nodes"].map("".join).tolist() == ["12", "12523", "23"]


def test_a_movement_s_penalty_is_in_seconds_but_to_taplite_a_ban(folder):
    files = {"link": f"{GMNS}e,2,4,2,99,9,0,60\n", "demand": TRIPS}
    movement = "mvmt_id,node_id,ib_link_id,ob_link_id,penalty\n1,2,a,b,30\n2,2,a,b,90\n"
    assert total(folder(**files, movement=movement)) == 25
    assert total(folder(**files, movement=movement, settings=PERIOD)) == 100
    listed = folder(**files, movement="node_id,ib_link_id,ob_link_id\n2,a,e\n")
    assert total(listed) == 20 and "--only-listed-turns" in " ".join(rw.load(listed).warnings)
    assert total(listed, only_listed_turns=True) == 100


def test_scenarios_are_weighted_or_the_worst_counts(folder):
    scenarios = "scenario,weight,demand_scale\nam,3,1\npm,0.5,2\n"
    demand = "origin,destination,demand,scenario\n1,3,10,\n1,3,5,PM\n"
    path = folder(links=LINKS, demand=demand, scenarios=scenarios)
    assert [total(path), total(path, risk="worst"), total(path, only="am")] == [90, 60, 20]
    result = rw.assign(path, pairs=True)
    assert result.pairs[["scenario", "demand"]].to_numpy().tolist() == [["am", 10], ["pm", 30]]
    assert result.scenario_links["flow"].tolist() == [10, 10, 0, 0, 30, 30, 0, 0]


def test_link_tod_is_used_in_the_periods_that_it_covers(folder):
    rows = "a,01111100_0600_0900,,,20\nb,,night,0,\nc,10000010_0000_2400,,0,\n"
    files = {
        "link": GMNS,
        "demand": TRIPS,
        "link_tod": f"link_id,time_day,timeday_id,lanes,free_speed\n{rows}",
    }
    result = rw.assign(folder(**files, settings=PERIOD))
    assert result.total_time == 40 and "not used in 2 rows (3, 4)" in " ".join(result.warnings)
    path = folder(**files, scenarios="scenario,time_day\nam,0700_0800\nnight,\nnoon,1200_1300\n")
    assert rw.assign(path).scenarios["total_time"].tolist() == [40, 100, 20]
    assert total(folder(**files)) == 20


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            {"demand": BY_CLASS.replace("truck", "truk"), "classes": CLASSES},
            "demand.csv, row 3: the class truk .*mean truck",
        ),
        ({"demand": BY_CLASS.replace("truck", "")}, "demand.csv, row 3: class is empty"),
        (
            {"links": with_column(LINKS, "allowed", "", "bus"), "demand": BY_CLASS},
            "links.csv, row 3: allowed names the class bus",
        ),
        (
            {"links": with_column(LINKS, "allowed", "car", "", "car"), "demand": BY_CLASS},
            "row 3: No route .* class truck.* such as a, c",
        ),
        ({"classes": "class,pce\ncar,0\n"}, "classes.csv, row 2: pce is '0'"),
        ({"classes": "class\ncar\nCar\n"}, "classes.csv, row 3: class is 'Car'"),
        ({"classes": "class,demand_file\ncar,none.csv\n"}, "classes.csv, row 2: there is no file"),
        (
            {"classes": "class,value_of_time,cost_per_length\ncar,9,1\n"},
            "no length, which cost_per_length needs",
        ),
        (
            {"turns": "from_link,to_link,penalty\na,d,1\n"},
            "turns.csv, row 2: the links a and d do not meet",
        ),
        (
            {"turns": "from,via,to,penalty\n1,2,4,1\n"},
            "turns.csv, row 2: no link leads from 2 to 4",
        ),
        ({"turns": "from,via,to,penalty\n1,2,3,-1\n"}, "turns.csv, row 2: .*negative"),
        ({"turns": "from,via,to,penalty\n1,2,3,never\n"}, "turns.csv, row 2: .*or banned"),
        ({"turns": "from,via,to,penalty\n1,2,3,1\n1,2,3,2\n"}, "turns.csv, row 3: .*row 2"),
        ({"turns": "from,to,penalty\n1,2,1\n"}, "turns.csv: a turn needs"),
        (
            {"turns": "from,via,to,penalty\n1,2,3,banned\n1,4,3,banned\n"},
            "demand.csv, row 2: .*banned turn.*a onto b at 2",
        ),
        ({"scenarios": "scenario,weight\nam,0\n"}, "scenarios.csv, row 2: every weight"),
        (
            {"scenarios": "scenario\nam\npm\n", "demand": with_column(TRIPS, "scenario", "am")},
            "scenarios.csv, row 3: .*no trips",
        ),
        (
            {"scenarios": "scenario\nam\n", "demand": with_column(TRIPS, "scenario", "pm")},
            "demand.csv, row 2: the scenario pm",
        ),
    ],
)
def test_a_fault_names_its_table_and_row_also_in_check(folder, files, words):
    path = folder(**{"links": LINKS, "demand": TRIPS} | files)
    with pytest.raises(rw.InputError, match=words):
        rw.load(path)
    assert re.search(words, rw.check(path).problems[0])


def test_a_fault_in_one_class_s_file_names_that_file(folder):
    path = folder(links=LINKS, classes=CLASSES, demand_car=TRIPS, demand_truck=f"{TRIPS}1,9,1\n")
    with pytest.raises(rw.InputError, match=r"^\S*demand_truck.csv, row 3: zone 9"):
        rw.load(path)


def test_money_that_cannot_count_is_named(folder):
    links = with_column(with_column(LINKS, "toll", 9), "length", 1, 1, 1, 1)
    classes = "class,value_of_time,cost_per_length\ncar,60,\ntruck,,1\n"
    notes = " ".join(rw.assign(folder(links=links, demand=BY_CLASS, classes=classes)).warnings)
    assert all(
        words in notes for words in ("not used by truck", "cost_per_length of truck", "as minutes")
    )


def test_a_travel_model_comes_back_whole_from_every_form(tmp_path):
    network = rw.load(**random_model(1), time_unit="hour", risk="worst")
    result = rw.assign(network)
    for name in ("folder", "result.json", "result.xlsx", "result.csv", "result.html"):
        result.save(tmp_path / name)
    with pd.ExcelWriter(tmp_path / "network.xlsx") as book:
        for name in ("links", "demand", "classes", "turns", "scenarios"):
            network.to_frame(name).to_excel(book, sheet_name=name, index=False)
    saved = rw.read_result(tmp_path / "result.json")
    assert saved.to_json() == result.to_json()
    for source, keywords in (
        (saved.network, {}),
        (tmp_path / "folder", {"risk": "worst"}),
        (tmp_path / "network.xlsx", {"risk": "worst", "time_unit": "hour"}),
        (rw.to_networkx(result), {"risk": "worst"}),
        (
            network,
            {name: network.to_frame(name)[::-1] for name in ("classes", "turns", "scenarios")},
        ),
    ):
        assert total(source, **keywords) == result.total_time


def test_the_flags_work_with_any_format(folder):
    path = folder(classes="class,pce\ncar,2\n", turns="from,via,to,penalty\n1,2,3,banned\n")
    plain = folder(link=GMNS, demand=TRIPS)
    done = invoke("assign", plain, "--classes", path / "classes.csv", "--turns", path / "turns.csv")
    assert done.exit_code == 0 and "travel time is 100 vehicle-minutes," in done.stdout


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_init_writes_an_example_of_every_table(tmp_path, form):
    path = rw.init(tmp_path / "mine", format=form, example="town")
    found = rw.check(path)
    assert not found.warnings and {"classes", "turns", "scenarios"} <= set(found.size)
    assert total(path) == rw.assign("town").total_time
