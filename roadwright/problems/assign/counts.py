"""How the assigned vehicles compare with the counts on links."""

from typing import Any

import numpy as np

from roadwright.network import Floats
from roadwright.report.view import BLUE, GREY, Chart, Columns, Line
from roadwright.wording import count, figure, percent

GOOD_GEH = 5


def compare_counts(
    vehicles: Floats, counts: Floats
) -> tuple[dict[str, Any] | None, dict[str, Floats]]:
    """The key `counts` and the columns of the links, where any link has a count."""
    if not (counted := ~np.isnan(counts)).any():
        return None, {}
    both, miss = vehicles + counts, vehicles - counts
    geh = np.sqrt(np.divide(2 * miss**2, both, out=0 * both, where=both > 0))
    rmse, mean = float(np.sqrt(np.mean(miss[counted] ** 2))), float(counts[counted].mean())
    summary = {
        "links": int(counted.sum()),
        "rmse": rmse,
        "percent_rmse": 100 * rmse / mean if mean else None,
        "geh_under_5": float((geh[counted] < GOOD_GEH).mean()),
    }
    return summary, {"count": np.where(counted, counts, None), "geh": np.where(counted, geh, None)}  # type: ignore[call-overload]


def count_figures(counts: dict[str, Any] | None) -> dict[str, str]:
    if counts is None:
        return {}
    share = counts["percent_rmse"]
    return {
        "RMSE against counts": figure(counts["rmse"], 4)
        + ("" if share is None else f" ({percent(share / 100)} of the mean count)"),
        f"GEH under {GOOD_GEH}": f"{percent(counts['geh_under_5'])} of "
        + count(counts["links"], "counted link"),
    }


def count_chart(links: Columns, classes: tuple[str, ...]) -> list[Chart]:
    if "count" not in links:
        return []
    vehicles = np.sum([links[f"flow_{name}"] for name in classes] or [links["flow"]], axis=0)
    points = [
        (x, y) for x, y in zip(links["count"], vehicles.tolist(), strict=True) if x is not None
    ]
    top = max(map(max, points))
    lines = [Line("equal", GREY, [(0, 0), (top, top)]), Line("assigned vehicles", BLUE, points)]
    return [Chart("Flow against count", "count", lines, scatter=True)]
