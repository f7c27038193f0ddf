"""`public_surface.txt` lists what users may rely on. A line may be added, and never taken out."""

import importlib
import inspect
import json
from pathlib import Path

import pyomo.environ as pyo
import pytest
from formulations import EVERY
from typer.main import get_command

import roadwright as rw
from roadwright.cli.app import app

LISTED = Path(__file__).with_name("public_surface.txt")
RUNS = [
    ("assign", "braess", {"pairs": True, "paths": True, "toll_weight": 1}),
    ("assign", "state", {"model": "blocks", "scenario": "flood"}),
    ("reserve", "braess", {}),
    ("expand", "village", {"budget": "1%,2%", "starts": 1}),
    ("expand", "village", {"objective": "reliability", "evaluations": 3}),
    ("select", "village", {}),
    ("layout", "five-corners", {"evaluations": 5}),
    ("stress", "two-bridges", {"loss": 1}),
    ("fortify", "two-bridges", {"loss": 1, "budget": 10}),
    ("fortify", "two-bridges", {"loss": 1, "budget": 0}),
    ("compare", "village", {"methods": "de,hs", "runs": 2, "evaluations": 5, "threads": 1}),
    ("compare", "five-corners", {"study": "layout", "runs": 1, "evaluations": 5, "threads": 1}),
    ("check", "village", {}),
    ("select", "county", {"value_of_time": 20}),
    ("rank", "braess", {}),
    ("stress", "braess", {"closures": 1}),
    ("fortify", "braess", {"closures": 1, "budget": 4}),
]


def public(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def names():
    yield from (f"roadwright {name}" for name in rw.__all__)
    for name in rw.__all__:
        if inspect.isfunction(function := getattr(rw, name)):
            for each in inspect.signature(function).parameters.values():
                default = f"={each.default!r}" * (each.default is not each.empty)
                yield f"{name}() {each.name}{default}"


def attributes():
    network = rw.load("braess")
    for thing, name in (
        (network, "Network"),
        *((getattr(network, part), f"Network.{part}") for part in ("nodes", "links", "demand")),
        (rw.assign(network), "Result"),
        (rw.check(network), "Check"),
        (rw.Progress(stage="", seconds=0), "Progress"),
        (rw.minimize(sum, [(0, 1)], evaluations=1), "Minimum"),
    ):
        yield from (f"{name} {attribute}" for attribute in public(thing))


def flags():
    for name, command in get_command(app).commands.items():
        yield from (f"{name} {flag}" for each in command.params for flag in each.opts)


def keys_of(path, record):
    for key, value in record.items():
        yield f"{path} {key}"
        if key in ("sweep", "empty"):
            continue
        if isinstance(value, list) and value and isinstance(value[0], dict):
            yield from keys_of(f"{path}.{key}[]", value[0])
        elif isinstance(value, dict) and key != "input":
            yield from (f"{path}.{key} {inner}" for inner in value)


def keys():
    for study, network, keywords in RUNS:
        yield from keys_of(study, json.loads(getattr(rw, study)(network, **keywords).to_json()))


def components():
    for name, (network, keywords) in [
        *EVERY.items(),
        ("stress", ("village", {"loss": 1, "formulation": "big-m"})),
    ]:
        model = rw.formulate(network, name, **keywords)
        kinds = (pyo.Var, pyo.Constraint, pyo.Objective, pyo.Expression, pyo.Param)
        yield from (f"{name} {each.name}" for each in model.component_objects(kinds))


def listed(kind):
    """Each line is a kind, an owner, and the owner's names."""
    rows = [line.split() for line in LISTED.read_text(encoding="utf-8").splitlines()]
    return {f"{row[1]} {name}" for row in rows if row[0] == kind for name in row[2:]}


@pytest.mark.parametrize("kind", [names, attributes, flags, keys, components])
def test_nothing_is_gone_and_nothing_comes_unlisted(kind):
    offered, promised = set(kind()), listed(kind.__name__)
    assert not promised - offered, "These are gone."
    assert not offered - promised, f"If these are meant to be public, add them to {LISTED.name}."


def test_the_documented_modules_keep_their_names():
    assert listed("imports")
    for module, name in map(str.split, listed("imports")):
        assert hasattr(importlib.import_module(module), name)


def test_every_key_is_an_attribute_of_its_result():
    for study, network, keywords in RUNS:
        if study == "check":
            continue
        result = getattr(rw, study)(network, **keywords)
        assert set(json.loads(result.to_json())) <= set(dir(result))
