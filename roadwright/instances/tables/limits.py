"""How large an input may be. Each limit is checked before the memory for it is taken."""

from roadwright.errors import InputError

MOST_LINKS = 2_000_000
MOST_NODES = 2 * MOST_LINKS
MOST_PAIRS = 50_000_000
MOST_BYTES = 2_000_000_000  # of a file
MOST_UNPACKED = 500_000_000  # bytes in a workbook


def check_limit(place: object, size: float, most: int, things: str) -> None:
    if size > most:
        raise InputError(
            f"{place}: {size:,.0f} {things} is more than the limit of {most:,}. If that is no "
            "mistake, merge zones or cut out a part of the network."
        )
