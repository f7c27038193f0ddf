"""Ids are text, but spreadsheets rewrite those that look like numbers."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

_WHOLE = re.compile(r"(-?\d+)[.,]0+")
_NUMBER = re.compile(r"[-+]?\d{1,30}(\.\d{1,30})?(e[-+]?\d{1,2})?")
_FORMULA = re.compile(r"'+[-+]|'*[=@\t\r]|[-+](?![\d.]*$)")
_SHIELDED = re.compile(r"'+[-+=@\t\r]")


def clean_id(cell: str) -> str:
    """12.0 is 12. An apostrophe that keeps a spreadsheet from running the id is no part of it."""
    if cell.endswith("0") and (whole := _WHOLE.fullmatch(cell)):
        return whole[1]
    return cell[1:] if cell.startswith("'") and _SHIELDED.match(cell) else cell


def shielded(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text such as `=1+1` as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def loosely(name: str) -> str:
    """The same for 007 and 7, and for Köln and KÖLN."""
    if name.isascii() and name.isdigit():
        return name.lstrip("0") or "0"
    text = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".,;")
    return format(Decimal(text).normalize(), "f") if _NUMBER.fullmatch(text) else text


def look_alikes(names: Iterable[str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name in names:
        groups[loosely(name)].append(name)
    return groups


def align(cells: list[str], known: Iterable[str], place: object) -> tuple[list[str], list[str]]:
    """Each unknown id as the one known id that looks like it, if there is one; and a warning."""
    known = set(known)
    if not (unknown := [name for name in dict.fromkeys(cells) if name not in known]):
        return cells, []
    groups = look_alikes(known)
    meant = {name: like[0] for name in unknown if len(like := groups.get(loosely(name), [])) == 1}
    warnings = [
        f"{place}: there is no {name}, so it is taken as {other} ({len(meant):,} like it in all)."
        for name, other in list(meant.items())[:1]
    ]
    return [meant.get(cell, cell) for cell in cells], warnings
