"""Reading streets and layouts, and pairing links into streets."""

import pytest
from synthetic import grid_case, streets_case

import roadwright as rw

HEADER = "from,to,lanes,lane_capacity,free_flow_time,widen_cost,widen_max\n"
TRIP = "origin,destination,demand\na,b,10\n"


def test_a_street_is_a_link_each_way_and_an_odd_lane_runs_forward(folder):
    rows = "a,b,3,100,2,,\nb,c,1,50,1,,\nc,a,2,70,1,4,2\n"
    links = rw.assign(folder(streets=HEADER + rows, demand=TRIP)).links
    assert links[["id", "from", "to", "capacity"]].to_numpy().tolist() == [
        ["1", "a", "b", 200],
        ["2", "b", "a", 100],
        ["3", "b", "c", 50],
        ["5", "c", "a", 70],
        ["6", "a", "c", 70],
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,b,2,9,1,,\nb,a,2,9,1,,\n", "row 3: the street b-a is already in row 2. List each"),
        ("a,b,2,9,1,,\nb,b,2,9,1,,\n", "row 3: the street leads from b to itself"),
        ("a,b,2.5,9,1,,\n", "row 2: lanes is '2.5'.*whole number from 1 to 100"),
        ("a,b,2,0,1,,\n", "row 2: lane_capacity is '0'"),
        (
            "a,b,2,9,-1,,\n",
            r"row 2: free_flow_time is '-1', which is negative\. It must be 0 or more\.$",
        ),
        ("a,b,2,9,1,,1\n", "row 2: widen_max is '1', but there is no widen_cost"),
        ("", "there are no streets"),
        ("a,c,2,9,1,,\nd,b,2,9,1,,\n", "not connected.*2 nodes: d, b. Their streets are d-b. Join"),
    ],
)
def test_bad_streets(folder, rows, message):
    with pytest.raises(rw.InputError, match=message):
        rw.load(folder(streets=HEADER + rows, demand=TRIP))


def test_layout_needs_even_lanes_for_symmetry(folder):
    with pytest.raises(rw.InputError, match=r"odd on 1 street: b-c.*leave symmetric=True out"):
        rw.layout(
            folder(streets=HEADER + "a,b,2,9,1,,\nb,c,3,9,1,,\n", demand=TRIP), symmetric=True
        )


def test_links_pair_into_streets_that_are_todays_network(folder):
    case = grid_case(4)
    for number, link in enumerate(case["links"]):
        link["lanes"] = 1 + number % 3
    network = rw.load(folder(**case))
    result = rw.layout(network, budget="5%", evaluations=200)
    assert len(result.streets) == 24 and "paired into 24 streets" in result.warnings[0]
    assert result.today["reserve"] == pytest.approx(rw.reserve(network).objective, abs=2e-6)
    today = result.streets[["forward_today", "backward_today"]].to_numpy()
    assert rw.assign(network, layout=today).objective == pytest.approx(rw.assign(network).objective)
    assert rw.reserve(result.pick(0)).objective == pytest.approx(
        result.front["reserve"][0], abs=2e-6
    )
    assert result.front["investment"].max() <= result.settings["budget"]


def test_no_way_leads_through_a_centroid(folder):
    nodes = "id,through\nd,false\n"
    result = rw.layout(folder(**streets_case(0), nodes=nodes), method="exact")
    # a-b and b-c must stay two-way, and d needs a way in and a way out.
    assert result.feasible == 7


def test_a_layout_comes_from_pairs_a_table_or_a_saved_front(folder, tmp_path):
    result = rw.layout("five-corners", budget=7, method="exact", symmetric=True)
    result.save(tmp_path / "front.json")
    result.save(tmp_path / "front.csv")
    for source, number in (
        (f"{tmp_path}/front.json:3", 3),
        (tmp_path / "front.json", result.shown),
        (tmp_path / "front-streets.csv", result.shown),
        (result.front["lanes"][5], 5),
    ):
        flows = rw.assign("five-corners", layout=source)
        assert flows.links.equals(rw.assign(result.pick(number)).links)
        assert not flows.warnings
    turned = folder(own="from,to,forward,backward\n3,2,3,1\n") / "own.csv"
    assert rw.layout("five-corners", score=turned).front["lanes"][0][:2] == [[1, 1], [1, 3]]
    with pytest.raises(rw.InputError, match="one of the input files"):
        rw.layout("five-corners", score=turned).save(turned)
    with pytest.raises(rw.InputError, match="streets are not those of six-streets"):
        rw.load("six-streets", layout=tmp_path / "front.json")
    with pytest.raises(rw.InputError, match="no layout 99"):
        rw.load("five-corners", layout=f"{tmp_path}/front.json:99")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,4,1,1\n", "row 2: there is no street 1-4"),
        ("1,2,1,1\n2,1,1,1\n", "row 3: the street 2-1 is listed twice"),
        ("3,4,2,1\n", "the street 3-4 has 3 lanes in all. Give it 2 or 4"),
        ("1,2,0,2\n5,1,2,0\n", r"own.csv: the network is not connected.*1-2, 5-1"),
    ],
)
def test_bad_layouts(folder, rows, message):
    path = folder(own="from,to,forward,backward\n" + rows) / "own.csv"
    for keywords in ({"score": path}, {"layout": path}):
        with pytest.raises(rw.InputError, match=message):
            rw.layout("five-corners", **keywords)


def test_other_things_are_no_layout(tmp_path):
    (tmp_path / "other.json").write_text("[1]")
    for source, message in (
        ([[1, 1]], "each of the network's 7"),
        (tmp_path / "other.json", "not a result"),
    ):
        with pytest.raises(rw.InputError, match=message):
            rw.load("five-corners", layout=source)
