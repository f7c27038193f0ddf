"""`layout`'s methods by name. Each leaves what it scores in the evaluator's archive."""

import numpy as np

from roadwright.errors import InputError
from roadwright.heuristics.parameters import Parameters, as_mapping, configure
from roadwright.heuristics.searches import OwnSearch, make_search, run_search
from roadwright.heuristics.searches.space import Space
from roadwright.network import Floats, Integers, Network, Streets, check_choice
from roadwright.problems.layout.evaluator import Evaluator
from roadwright.problems.layout.layouts import Layouts
from roadwright.problems.layout.scorer import LayoutScorer
from roadwright.problems.layout.searches import LAYOUT_SEARCHES
from roadwright.problems.layout.searches.evolution import LayoutSearch
from roadwright.problems.layout.searches.moves import MANY_STREETS

_MOST_ENUMERATED = 50_000_000
_WORK, _FEWEST = 100_000_000, 12  # in layouts × origins × arcs, which is a few minutes; in layouts


class Score(float):
    """One number for a user's search to minimise. It carries the three that it sums up."""

    objectives: Floats  # minus the reserve, the delay ratio and the imbalance


def choose_search(
    method: str | OwnSearch, parameters: Parameters | None, nodes: int
) -> LayoutSearch | OwnSearch | None:
    """None for `exact`."""
    given = as_mapping(parameters)
    if callable(method):
        make_search(method, given)  # refuses parameters
        return method
    check_choice("method", method, (*LAYOUT_SEARCHES, "exact"))
    if method != "exact":
        return configure(LAYOUT_SEARCHES[method], method, given).for_nodes(nodes)
    if given:
        raise InputError("--method exact takes no --parameters.")
    return None


def default_limit(search: object, streets: Streets, work: int) -> int | None:
    """The paper's count of generations would take days on a city."""
    if isinstance(search, LayoutSearch) and len(streets) > MANY_STREETS:
        return max(_WORK // work, _FEWEST)
    return None


def run_own(
    search: OwnSearch, space: Layouts, scorer: LayoutScorer, evaluator: Evaluator, seed: int
) -> None:
    """The first two objectives count as shares of the first layout's, and the imbalance as a share
    of a mean trip's free-flow time.
    """
    units = np.append(np.abs(evaluator.points([space.first()])[0, :2]), scorer.mean_free_flow)

    def objective(keys: Floats) -> float:
        (point,) = evaluator.points([space.repaired(space.decoded(keys), scorer.connected)])
        score = Score((point / np.where(units > 0, units, 1.0)).sum())
        score.objectives = point
        return score

    none = np.zeros(2 * len(space.sizes))
    keys = Space(evaluator.counter.watching(objective), none, none + 1, np.random.default_rng(seed))
    run_search(search, keys, endless=False)


def score_all(space: Layouts, scorer: LayoutScorer, evaluator: Evaluator, scored: Integers) -> None:
    for batch in space.affordable():
        evaluator.counter.check()
        wanted = scorer.connected(batch) & (batch != scored).any(axis=(1, 2))
        for _ in evaluator.score(batch[wanted]):
            pass


def check_count(network: Network, space: Layouts) -> None:
    count, exact = space.count_affordable()
    if count > _MOST_ENUMERATED or (not exact and space.count_all() > _MOST_ENUMERATED):
        digits = str(count) if count < 10**4000 else "1" + "0" * 4000
        size = f"{count:,}" if count < 10**15 else f"{digits[0]}.{digits[1]}e{len(digits) - 1}"
        raise InputError(
            f"{network.name} has {'' if exact else 'over '}{size} affordable layouts, and --method "
            f"exact scores up to {_MOST_ENUMERATED:,}. Use --method {', '.join(LAYOUT_SEARCHES)}; "
            "or a smaller --budget, or --symmetric."
        )
