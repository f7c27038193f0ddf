"""The command line that repeats a run."""

import shlex
from importlib import import_module
from typing import TYPE_CHECKING, Any

from roadwright.instances.load import LoadOptions

if TYPE_CHECKING:
    from roadwright.problems.result import Result

_USUAL = {"seed": 0, "demand_scale": 1.0, "length_weight": 0.0, "toll_weight": 0.0}
_LIMITS = ("solver", "solver_option", "time_limit", "evaluations", "threads")
_REPEATED = ("scenario", "close", "build")


def command_line(result: "Result") -> str | None:
    """None for a run that only Python can make."""
    problem = getattr(import_module(type(result).__module__.rpartition(".")[0]), "PROBLEM", None)
    settings = dict(result.settings)
    if problem is None or "side_constraints" in settings or settings.get("layout"):
        return None
    usual: dict[str, Any] = dict.fromkeys([*_LIMITS, *LoadOptions.__annotations__]) | _USUAL
    usual |= {flag.keyword: flag.default for flag in problem.flags}
    for name in settings if result.sweep else ():
        if (
            len(values := list(dict.fromkeys(str(case.settings[name]) for case in result.sweep)))
            > 1
        ):
            settings[name] = values
    words = ["roadwright", result.study, str(settings["network"])]
    for name, value in settings.items():
        if name in usual and value is not None and value is not False and value != usual[name]:
            words += _words(name, value)
    if any(word.startswith("<") or word.endswith("()") for word in words):
        return None
    return shlex.join(words)


def _words(name: str, value: Any) -> list[str]:
    flag = "--" + name.replace("_", "-")
    if isinstance(value, dict):
        return [
            word
            for key, each in value.items()
            if each is not None
            for word in (flag, f"{key}={each}")
        ]
    if isinstance(value, list | tuple):
        values = list(map(str, value))
        return (
            [word for each in values for word in (flag, each)]
            if name in _REPEATED
            else [flag, ",".join(values)]
        )
    return [flag] if value is True else [flag, str(value).removesuffix(".0")]
