"""Small phrases that messages and reports share."""

import difflib
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Decimal


def count(number: int, noun: str) -> str:
    """`1 link`, `2,950 links`."""
    return f"{number:,} {noun}{'' if number == 1 else 'es' if noun.endswith('ss') else 's'}"


def some(names: Iterable[str], most: int = 8) -> str:
    """`a, b, c`, or the first few `and 12 more`."""
    listed = list(names)
    return ", ".join(listed[:most]) + (f" and {len(listed) - most:,} more" * (len(listed) > most))


def either(names: Iterable[str]) -> str:
    """`a, b or c`."""
    return " or ".join(", ".join(names).rsplit(", ", 1))


def figure(value: float, digits: int = 6, rounding: str = ROUND_HALF_EVEN) -> str:
    """A number for people: about `digits` significant digits, and every digit of a large one.

    A bound is rounded down and a gap up, so that what is printed is still proved.
    """
    number = Decimal(repr(float(value) + 0.0))
    plain = value == 0 or 1e-4 <= abs(value) < 1e15
    last = number.adjusted() + 1 - digits
    number = number.quantize(Decimal(1).scaleb(min(last, 0) if plain else last), rounding)
    return format(number.normalize(), ",f" if plain else "e")


def rough(value: float, rounding: str = ROUND_HALF_EVEN) -> str:
    """To three significant digits."""
    number = Decimal(repr(float(value)))
    return figure(float(number.quantize(Decimal(1).scaleb(number.adjusted() - 2), rounding)), 3)


def percent(share: float) -> str:
    return "over 99.9%" if 0.9995 <= share < 1 else f"{figure(100 * share, 3)}%"


def percent_up(share: float) -> str:
    return f"{figure(max(100 * share, 1e-4), 3, ROUND_CEILING)}%"


def name_of(function: object) -> str:
    """A user's function as it stands in the settings, where it cannot be taken for a built-in."""
    return f"{getattr(function, '__name__', type(function).__name__)}()"


def printable(text: str) -> str:
    """Users' text with its control characters spelled out, so that it cannot steer a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def closest(word: str, known: Iterable[str]) -> str | None:
    """The known word that is nearest to this one, if any is close."""
    known = list(known)
    letters = sorted(word.casefold())
    close = [other for other in known if sorted(other.casefold()) == letters]
    return next(iter(close or difflib.get_close_matches(word, known, n=1, cutoff=0.75)), None)


def suggestion(word: str, known: Iterable[str]) -> str:
    """` (did you mean x?)` where a known word is close to this one, else nothing."""
    return f" (did you mean {close}?)" if (close := closest(word, known)) else ""
