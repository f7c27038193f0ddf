import json

import pytest
from command import invoke

import roadwright as rw

LINKS = """from,to,free_flow_time,capacity,length
a,b,1,100,1
a,b,1,100,1
b,c,lots,100,1
b,d,1,-5,1
b,e,1,100,1000
b,f,1,100,1
f,a,1,100,1
"""
DEMAND = "origin,destination,demand\na,f,9000\na,x,5\ny,a,5\nc,a,1\na,f,1\ne,a,2\ne,b,2\n"


def test_all_problems_are_reported_at_once(folder):
    path = folder(links=LINKS + "a,g,1,100,1\n", demand=DEMAND)
    done = invoke("check", path)
    assert done.exit_code == 2
    for text in (
        "links.csv, row 4: free_flow_time is 'lots'",
        "links.csv, row 5: capacity is '-5'",
        "zone x is not a node of the network, and nor is y, c",
        "The pairs are e to a, e to b",
        "Dead ends, with a way in and none out: g",
        "have a duplicate",
        "a to f is listed again",
        "cover the same period",
        "times off the median on 1 link: 5.",
        "Ready for: nothing",
    ):
        assert text in done.stdout
    assert len(json.loads(invoke("check", path, "--json").stdout)["problems"]) == 4


def test_what_sound_data_is_ready_for():
    found = rw.check("nguyen-dupuis")
    assert not found.problems
    assert [command for command, ready in found.ready.items() if not ready] == ["select"]
    assert "nothing to build" in found.reasons["select"]
    assert "no such file" in rw.check("nowhere").problems[0]


def test_faults_in_streets_are_found_together(folder):
    streets = "from,to,lanes,lane_capacity,free_flow_time\na,b,2,9,1\nb,a,2,9,1\nb,c,0,9,1\n"
    assert (
        len(rw.check(folder(streets=streets, demand="origin,destination,demand\na,b,1\n")).problems)
        == 2
    )


@pytest.mark.parametrize("words", [["town"], ["town", "--format", "xlsx"], ["town.xlsx"]])
def test_init_writes_an_example_that_is_ready_for_everything(tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    assert invoke("init", *words).exit_code == 0
    found = rw.check(words[0])
    assert all(found.ready.values()) and not found.warnings
    assert rw.select(words[0]).objective == rw.select("village").objective
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    again = invoke("init", *words)
    assert (again.exit_code, "Choose another name" in again.stderr) == (2, True)
    assert before == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
