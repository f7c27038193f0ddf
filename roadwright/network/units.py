"""The units of a network's times and lengths. They label the figures, and convert none."""

from dataclasses import dataclass

from roadwright.errors import InputError
from roadwright.network.settings import flag

SECONDS = {"second": 1.0, "minute": 60.0, "hour": 3600.0}
METRES = {"mile": 1609.344, "km": 1000.0, "meter": 1.0, "foot": 0.3048}


def _spellings(**units: str) -> dict[str, str]:
    return {word: unit for unit, words in units.items() for word in [unit, *words.split()]}


TIME_WORDS = _spellings(
    second="seconds s sec secs", minute="minutes min mins", hour="hours h hr hrs"
)
LENGTH_WORDS = _spellings(
    mile="miles mi",
    km="kms kilometer kilometers kilometre kilometres",
    meter="meters metre metres m",
    foot="feet ft",
)


@dataclass(frozen=True)
class Units:
    """None stands for a unit that nothing has stated."""

    time: str | None = None
    length: str | None = None

    @classmethod
    def checked(cls, time_unit: object, length_unit: object) -> "Units":
        return cls(
            _unit("time_unit", time_unit, TIME_WORDS),
            _unit("length_unit", length_unit, LENGTH_WORDS),
        )

    def over(self, other: "Units") -> "Units":
        """These, and the other's where these are unknown."""
        return Units(self.time or other.time, self.length or other.length)


def _unit(keyword: str, given: object, words: dict[str, str]) -> str | None:
    if given is not None and str(given).casefold() not in words:
        choices = ", ".join(dict.fromkeys(words.values()))
        raise InputError(f"{flag(keyword)} is {given!r}. Choose from: {choices}.")
    return None if given is None else words[str(given).casefold()]
