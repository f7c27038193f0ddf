"""The two ways in which a run fails."""

import re

_SWITCHES = "no-through-zones|skip-bad-links|roads-only|symmetric|relax|pairs|paths"
_SWITCHES += "|only-listed-turns|skims|no-appraisal"
_CHOICES = "method|model|engine|objective|formulation|study|example|time-unit|length-unit"
_OTHERS = (
    "blocks|budget|cost-weight|cv|demand-scale|demand|evaluations|gap|layout|length-weight|log|loss"
    "|methods|nodes|out|parameters|prices|runs|scenario|scheduler|score|seed|segments"
    "|solver-option|solver|starts|table|theta|threads|time-limit|toll-weight"
    "|classes|turns|scenarios|only|risk|select-link|projects|build|close|unserved-cost"
    "|crs|damage|closures|capacity-left|roads|value-of-time|annual-factor|years|discount-rate|currency"
)
_PROSE = "is|has|and|or|when|was|comes"
_FLAG = re.compile(
    rf"(?<![^\s(])--(?:({_SWITCHES})|({_CHOICES}) (?!(?:{_PROSE})\b)([a-z][\w-]*)"
    rf"|({_CHOICES}|{_OTHERS})(?: (\d[\d.]*\b))?)(?![\w/-]|\.\w)"
)


def _as_keyword(found: re.Match[str]) -> str:
    switch, choice, value, other, number = found.groups()
    name = (switch or choice or other).replace("-", "_")
    if found.string.startswith((" is ", " has ", " was ", " comes "), found.end()) and not value:
        return name
    if switch:
        return f"{name}=True"
    return f'{name}="{value}"' if value else f"{name}={number or ''}"


class _Failure(Exception):
    """Its `message` names settings as flags, for the command line. Python sees keywords."""

    @property
    def message(self) -> str:
        return super().__str__()

    def __str__(self) -> str:
        return _FLAG.sub(_as_keyword, self.message)


class InputError(_Failure, ValueError):
    """The data or a setting is wrong. The message names the place, the cause and the remedy."""


class SolverError(_Failure, RuntimeError):
    """A solver failed on input that passed every check."""
