"""Costs as people type them: `$4.8M`, `4,800,000`, `4.8 million`, or under `cost ($000)`."""

import math
import re

import numpy as np

from roadwright.instances.tables.decimals import with_decimal_points
from roadwright.instances.tables.table import Exact, Table
from roadwright.network import Floats

_SCALES = {
    **dict.fromkeys(["k", "thousand", "thousands", "000", "000s", "1000", "1000s"], 1e3),
    **dict.fromkeys(["m", "mm", "mn", "mil", "mill", "mio", "million", "millions"], 1e6),
    **dict.fromkeys(["b", "bn", "billion", "billions"], 1e9),
}
_CURRENCY = re.compile(
    r"(?:us|a|c|nz)?[$€£¥₹]|(?<![a-z])(?:usd|eur|gbp|cad|aud|nzd|chf|jpy|inr|dollars?|euros?)\b"
)
_SAME = {"usd": "$", "us$": "$", "dollar": "$", "eur": "€", "euro": "€", "gbp": "£"}
_AMOUNT = re.compile(r"([-+]?[\d.,'\u2019 ]*\d[.,]?(?:e[-+]?\d+)?)\s*([a-z]*)\.?")
_GROUPED = re.compile(r"[1-9]\d{0,2},\d{3}")
_YEAR = re.compile(r"(19|20)\d\d")
_FILLER = {"in", "x", "of", "prices", "total", "capital", "nominal", "real"}


def read_costs(table: Table) -> Floats:
    """NaN for an empty cell."""
    header, cells = table.header("cost"), table.columns["cost"]
    remark = " ".join("".join(found) for found in re.findall(r"\((.*?)\)|\[(.*?)\]", header))
    words = re.findall(
        r"[a-z\d]+", _CURRENCY.sub(" ", re.sub(r"[,'\u2019]", "", remark.casefold()))
    )
    words = [word for word in words if word not in _FILLER and not _YEAR.fullmatch(word)]
    if words[1:] or not set(words) <= set(_SCALES):
        remedy = "Head it cost, cost ($000) or cost (millions)."
        table.fail([0], f"the unit in the header {header!r} is not understood", remedy)
    numbers, scale = [], np.full(len(table), _SCALES[words[0]] if words else 1.0)
    unread, twice, currencies = np.zeros(len(table), bool), np.zeros(len(table), bool), []
    for record, text in enumerate(table.texts("cost")):
        text = " ".join(text.casefold().split())
        signs = [_SAME.get(sign.removesuffix("s"), sign) for sign in _CURRENCY.findall(text)]
        found = _AMOUNT.fullmatch(_CURRENCY.sub("", text).strip())
        unread[record] = bool(text) and (not found or found[2] not in ("", *_SCALES))
        currencies.append(next(iter(signs), ""))
        if found and not unread[record]:
            twice[record] = bool(found[2] and words)
            scale[record] *= _SCALES.get(found[2], 1.0)
        is_exact = isinstance(cells[record], Exact)
        number = found[1].strip() if found else ""
        # Nobody writes thousandths of a thousand, or a decimal comma after these signs.
        if _GROUPED.fullmatch(number) and (scale[record] == 1e3 or currencies[-1] in ("$", "£")):
            number = number.replace(",", "")
        numbers.append(cells[record] if is_exact else number)
    table.refuse("cost", unread, "which is no amount", "Write one, such as 4800000 or $4.8M.")
    table.refuse("cost", twice, f"but {header!r} has a unit too", "Keep only one of the two.")
    first = next(filter(None, currencies), "")
    other = [sign not in ("", first) for sign in currencies]
    table.refuse("cost", other, f"but others are in {first}", "Give all in one currency.")
    plain = with_decimal_points(table.having(cost=numbers), ["cost"], table.usual_mark)
    # Through its digits, 4.8 million is exactly 4800000.
    return np.array([float(f"{value:.15g}") for value in plain.amounts("cost", math.nan) * scale])


def plain_amount(text: str) -> str:
    """A budget such as `$48M` as a plain number. Other text stays as it is."""
    found = re.fullmatch(r"(\d*\.?\d+)\s*([a-z]*)", _CURRENCY.sub("", text.casefold()).strip())
    if not found or found[2] not in ("", *_SCALES):
        return text
    return f"{float(found[1]) * _SCALES.get(found[2], 1.0):.15g}"
