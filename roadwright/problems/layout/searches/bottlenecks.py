"""A greedy seed for a network that is too large for the MILP, or for changes at random.

Reserve capacity is set by the one arc that fills first. A random change to a city almost never
touches it, so this gives it another lane, and then the next one to fill, for as long as it can.
"""

from collections.abc import Callable, Iterator

from roadwright.network import Integers
from roadwright.problems.layout.evaluator import Evaluator, key_of
from roadwright.problems.layout.searches.moves import Moves

_STEPS = 50


def widen_bottlenecks(
    start: Integers, bottleneck: Callable[[Integers], int], moves: Moves, evaluator: Evaluator
) -> Integers:
    """The layout with the greatest reserve on the way. The evaluator has seen them all."""
    layout, path = start, {key_of(start): start}
    for _ in range(_STEPS):
        wider = _with_another_lane(layout, bottleneck(layout), moves)
        trials = [each for each in wider if key_of(each) not in path and moves.is_feasible(each)]
        if not trials:
            break
        layout = trials[evaluator.points(trials)[:, 0].argmin()]
        path[key_of(layout)] = layout
    layouts = list(path.values())
    return layouts[int(evaluator.points(layouts)[:, 0].argmin())]


def _with_another_lane(layout: Integers, arc: int, moves: Moves) -> Iterator[Integers]:
    """Taken from the other direction, or with the street's next size."""
    (street, way), space = divmod(arc, 2), moves.space
    now, sizes = layout[street].sum(), space.sizes[street].lanes
    for total in [size for size in sizes if size >= now][:2]:
        if more := [lanes for lanes in space.splits[total] if lanes > layout[street, way]]:
            trial = layout.copy()
            trial[street, way], trial[street, 1 - way] = more[0], total - more[0]
            yield trial
