"""Small phrases that messages and reports share."""

import difflib
import math
from collections.abc import Callable, Iterable


def count(number: int, noun: str) -> str:
    """`1 link`, `2,950 links`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def figure(value: float, digits: int = 6, rounding: Callable[[float], int] = round) -> str:
    """A number for people: about `digits` significant digits, and every digit of a large one.

    A bound is rounded down and a gap up, so that what is printed is still proved.
    """
    if value == 0 or not 1e-4 <= abs(value) < 1e15:
        return f"{value + 0.0:.3g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{rounding(value * 10**decimals) / 10**decimals:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def percent_up(share: float) -> str:
    return f"{figure(max(100 * share, 1e-4), 3, math.ceil)}%"


def printable(text: str) -> str:
    """Users' text with its control characters spelled out, so that it cannot steer a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def suggestion(word: str, known: Iterable[str]) -> str:
    """` (did you mean x?)` where a known word is close to this one, else nothing."""
    known = list(known)
    letters = sorted(word.casefold())
    close = [other for other in known if sorted(other.casefold()) == letters]
    close = close or difflib.get_close_matches(word, known, n=1, cutoff=0.75)
    return f" (did you mean {close[0]}?)" if close else ""
