"""Products of a figure along paths, such as reliability, with no list of the paths."""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.compiler import kernel
from roadwright.assignment.logit.bushes import Bushes
from roadwright.assignment.logit.dial import Split, split_by
from roadwright.network import Floats


class Slopes(NamedTuple):
    """Derivatives of Σ over paths of flow × product, one entry a link."""

    in_factor: Floats
    in_disutility: Floats


def mean_products(split: Split, factor: Floats) -> Floats:
    """For each pair, the mean over its trips."""
    return _by_vertex(split, factor)[split.bushes.end]


def product_slopes(split: Split, factor: Floats) -> Slopes:
    bushes, links = split.bushes, len(factor)
    behind = _by_vertex(split, factor)
    ahead = np.zeros(len(behind))
    ahead[bushes.end] = bushes.trips
    in_factor = np.zeros(links)
    _differentiate(bushes, split.share, factor, behind, ahead, in_factor)
    # Trips that leave a link give up their paths' products, and get their pairs' means instead.
    means = split_by(bushes._replace(trips=bushes.trips * behind[bushes.end]), split.share, links)
    return Slopes(in_factor, means.flow - factor * in_factor)


def _by_vertex(split: Split, factor: Floats) -> Floats:
    mean = np.empty(len(split.bushes.first_in) - 1)
    _multiply(split.bushes, split.share, factor, mean)
    return mean


@kernel
def _multiply(bushes: Bushes, share: Floats, factor: Floats, mean: Floats) -> None:
    for vertex in range(len(mean)):
        first, last = bushes.first_in[vertex], bushes.first_in[vertex + 1]
        total = 0.0 if last > first else 1.0
        for arc in range(first, last):
            total += share[arc] * mean[bushes.tail[arc]] * factor[bushes.link[arc]]
        mean[vertex] = min(total, 1.0)


@kernel
def _differentiate(
    bushes: Bushes, share: Floats, factor: Floats, behind: Floats, ahead: Floats, slope: Floats
) -> None:
    for vertex in range(len(ahead) - 1, -1, -1):
        for arc in range(bushes.first_in[vertex], bushes.first_in[vertex + 1]):
            tail, link = bushes.tail[arc], bushes.link[arc]
            slope[link] += ahead[vertex] * share[arc] * behind[tail]
            ahead[tail] += ahead[vertex] * share[arc] * factor[link]
