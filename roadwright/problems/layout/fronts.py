"""How good is one front of layouts beside others, or beside the true one?"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from roadwright.errors import InputError
from roadwright.heuristics.pareto import Archive, coverage, hypervolume
from roadwright.network import Floats
from roadwright.problems.layout.evaluator import SIGNS
from roadwright.problems.layout.result import OBJECTIVES, LayoutResult

if TYPE_CHECKING:
    import pandas as pd

_CORNER = 1.1  # on a scale from the best value of each objective (0) to the worst (1)


def measure_fronts(
    results: Mapping[str, LayoutResult | Sequence[LayoutResult]], true: LayoutResult | None = None
) -> "pd.DataFrame":
    """The measures of Miandoabchi and others, and the hypervolume.

    Args:
        results: Results of `layout` on one problem, by name. Those in a list count as one front.
        true: The result of `--method exact` on it.

    Returns:
        A row for each name: `M1`, `M2`, `hypervolume`, `true_share` if `true` is given, and for
        each name a column `covers NAME` with the set coverage of that front.
    """
    import pandas as pd

    groups = {
        name: list(group) if isinstance(group, Sequence) else [group]
        for name, group in (results.items() if isinstance(results, Mapping) else ())
    }
    every = [each for group in groups.values() for each in group] + ([true] if true else [])
    if not groups or not all(groups.values()) or not all(map(_is_front, every)):
        raise InputError('Give results of layout by name, as in {"mhga": result}.')
    tolerance = np.max([list((each.tolerance or {}).values()) for each in every], axis=0)
    fronts = {name: joined(list(map(_points, group)), tolerance) for name, group in groups.items()}
    truth = None if true is None else _points(true)
    # The true front sets a scale that holds from one comparison to the next.
    scale = np.vstack(list(fronts.values())) if truth is None else truth
    return pd.DataFrame.from_dict(front_measures(fronts, tolerance, scale, truth), orient="index")


def front_measures(
    fronts: Mapping[str, Floats], tolerance: Floats, scale: Floats, truth: Floats | None
) -> dict[str, dict[str, float]]:
    """The points of `scale` span the box of the hypervolume."""
    best, spread = scale.min(axis=0), np.maximum(np.ptp(scale, axis=0), 1e3 * tolerance + 1e-300)
    cover = {a: {b: coverage(fronts[a], fronts[b], tolerance) for b in fronts} for a in fronts}
    return {
        name: {
            "M1": len(front),
            "M2": sum(cover[name][other] - cover[other][name] for other in fronts),
            "hypervolume": hypervolume((front - best) / spread, np.full(3, _CORNER)) / _CORNER**3,
            **({} if truth is None else {"true_share": coverage(front, truth, tolerance)}),
            **{f"covers {other}": share for other, share in cover[name].items()},
        }
        for name, front in fronts.items()
    }


def joined(fronts: list[Floats], tolerance: Floats) -> Floats:
    archive = Archive(tolerance)
    for points in fronts:
        archive.offer(np.arange(len(points)), points, np.zeros(len(points)))
    return archive.points


def _is_front(result: object) -> bool:
    return isinstance(result, LayoutResult) and "front" in result._tables


def _points(result: LayoutResult) -> Floats:
    points: Floats = SIGNS * np.transpose([result._tables["front"][name] for name in OBJECTIVES])
    return points
