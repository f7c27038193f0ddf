"""Small phrases that messages and reports share."""

import difflib
import math
from collections.abc import Iterable


def count(number: int, noun: str) -> str:
    """`1 link`, `2,950 links`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def figure(value: float, digits: int = 6) -> str:
    """A number for people: about `digits` significant digits, and every digit of a large one."""
    if value == 0 or not 1e-4 <= abs(value) < 1e15:
        return f"{value + 0.0:.3g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def suggestion(word: str, known: Iterable[str]) -> str:
    """` (did you mean x?)` where a known word is close to this one, else nothing."""
    known = list(known)
    letters = sorted(word.casefold())
    close = [other for other in known if sorted(other.casefold()) == letters]
    close = close or difflib.get_close_matches(word, known, n=1, cutoff=0.75)
    return f" (did you mean {close[0]}?)" if close else ""
