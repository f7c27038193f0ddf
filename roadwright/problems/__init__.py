"""The user's questions, a folder each, and what they share."""

from importlib import import_module

from roadwright.problems.declaration import Problem

PROBLEMS: dict[str, Problem] = {
    name: import_module(f"{__name__}.{name}").PROBLEM
    for name in ("assign", "reserve", "expand", "select", "layout", "rank", "stress", "fortify")
}
