"""Reading a table of projects."""

import pytest

import roadwright as rw

BAD = """project,cost,from,via,to,capacity_added,free_flow_time,requires,committed
corridor,1,Farms,,Station,100,,,
hen,1,Farms,,Mill,100,,egg,
egg,1,Farms,,Mill,100,,hen,
fast,1,Mill,,Farms,,2,,
faster,50,Mill,,Farms,,1,,yes
"""


def listed(tmp_path, text):
    (path := tmp_path / "list.csv").write_text(text, encoding="utf-8")
    return path


def costing(tmp_path, header, cost):
    text = f'project,{header},id,capacity_added\nwider,"{cost}",1,100\n'
    return rw.load("county", projects=listed(tmp_path, text)).projects.cost[0]


@pytest.mark.parametrize(
    ("header", "cost"),
    [
        *(("cost", each) for each in ("$4.8M", "4,800,000", "4.8 million", "EUR 4800k", "4.8e6")),
        ("cost ($000)", "4,800"),
        ("Cost (millions)", "$4.8"),
    ],
)
def test_costs_are_read_as_people_type_them(tmp_path, header, cost):
    assert costing(tmp_path, header, cost) == 4_800_000


@pytest.mark.parametrize(
    ("header", "cost", "named"),
    [
        ("cost", "TBD", "TBD"),
        ("cost", "4-5M", "4-5M"),
        ("cost ($000)", "4.8M", "has a unit too"),
        ("cost (per mile)", "3", "per mile"),
    ],
)
def test_any_other_cost_is_refused_by_name(tmp_path, header, cost, named):
    with pytest.raises(rw.InputError, match=named):
        costing(tmp_path, header, cost)


def test_all_faults_are_told_at_once_with_their_rows(tmp_path):
    with pytest.raises(rw.InputError) as raised:
        rw.select("county", projects=listed(tmp_path, BAD), budget=10)
    lines = str(raised.value).splitlines()[1:]
    expected = [
        (2, "no link leads"),
        (3, "circle"),
        (6, "clashes with fast"),
        (6, "above the budget"),
    ]
    assert len(lines) == len(expected)
    for line, (row, cause) in zip(lines, expected, strict=True):
        assert f"list.csv, row {row}" in line and cause in line


def test_additions_add_up_after_new_values_and_a_closure_wins(tmp_path):
    text = (
        "project,cost,from,via,to,both_ways,capacity,capacity_added,lanes_added,closed\n"
        "set,1,Farms,,Market,,1000,,,\nadd,1,Farms,Market,Station,yes,,50,,\nadd,2,Mill,,Station,,,,1,\n"
        "shut,0,Station,,Market,,,,,yes\n"
    )
    result = rw.assign("county", projects=listed(tmp_path, text), build="set,add,shut")
    assert result.links["capacity"][[0, 1, 2, 6]].tolist() == [1050, 1850, 1850, 5400]
    assert result.links["flow"][3] == 0
    assert result.network.projects.cost.tolist() == [1, 3, 0]


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_the_example_with_projects_can_be_written_and_solved(tmp_path, format):
    folder = rw.init(tmp_path / "mine", example="county", format=format)
    assert rw.select(folder, budget="20M").investment == 19.1e6
