"""The layouts that a budget allows."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from roadwright.network import Flags, Floats, Integers, Streets
from roadwright.network.settings import with_slack
from roadwright.network.streets import find_sizes, splits

_BATCH = 50_000
_MOST_SUMS = 5_000  # distinct costs that a count keeps apart


class Layouts:
    def __init__(self, streets: Streets, budget: float, *, symmetric: bool) -> None:
        self.streets, self.sizes, self.symmetric = streets, find_sizes(streets), symmetric
        self.budget = with_slack(budget)
        most = max(sizes.lanes[-1] for sizes in self.sizes)
        self.cost_of_size = np.full((len(streets), most + 1), np.inf)
        for street, sizes in enumerate(self.sizes):
            self.cost_of_size[street, sizes.lanes] = sizes.cost
        self.splits = [splits(total, symmetric=symmetric) for total in range(most + 1)]

    def cost(self, layouts: Integers) -> Floats:
        """Of one layout, or of each in a batch."""
        totals = layouts[..., 0] + layouts[..., 1]
        cost: Floats = self.cost_of_size[np.arange(len(self.sizes)), totals].sum(axis=-1)
        return cost

    def first(self) -> Integers:
        """Today's, with each two-way street evened out if it has to be."""
        lanes = self.streets.today
        if self.symmetric:
            two_way = lanes.min(axis=1) > 0
            lanes[two_way] = lanes[two_way].sum(axis=1, keepdims=True) // 2
        return lanes

    def has(self, layout: Integers) -> bool:
        """Whether each street can have that size, at whatever cost."""
        return all(
            n in sizes.lanes for n, sizes in zip(layout.sum(axis=1), self.sizes, strict=True)
        )

    def nearest(self, lanes: Floats) -> Integers:
        """Each street's nearest size and split, to lanes that may be fractions."""
        rows = []
        for (forward, back), sizes in zip(lanes.tolist(), self.sizes, strict=True):
            total = sizes.lanes[np.abs(np.subtract(sizes.lanes, forward + back)).argmin()]
            ways, share = self.splits[total], forward / (forward + back or 1)
            ahead = ways[np.abs(np.subtract(ways, share * total)).argmin()]
            rows.append((ahead, total - ahead))
        return np.array(rows, np.int64)

    def decoded(self, keys: Floats) -> Integers:
        """From two random keys for each street, which pick its size and then its split."""
        rows = []
        for (size, split), sizes in zip(keys.reshape(-1, 2).tolist(), self.sizes, strict=True):
            total = _picked(sizes.lanes, size)
            rows.append((forward := _picked(self.splits[total], split), total - forward))
        return np.array(rows, np.int64)

    def repaired(self, wanted: Integers, connected: Callable[[Integers], Flags]) -> Integers:
        """Itself if it is feasible. If not, the first layout with each change that keeps it so."""

        def is_feasible(layout: Integers) -> bool:
            return bool(self.cost(layout) <= self.budget and connected(layout[None])[0])

        if is_feasible(wanted):
            return wanted
        layout = self.first()
        for street in np.flatnonzero((layout != wanted).any(axis=1)):
            trial = layout.copy()
            trial[street] = wanted[street]
            layout = trial if is_feasible(trial) else layout
        return layout

    def count_all(self) -> int:
        return math.prod(sum(len(self.splits[n]) for n in sizes.lanes) for sizes in self.sizes)

    def count_affordable(self) -> tuple[int, bool]:
        """The count, and whether it is exact. If not, there are more."""
        ways, exact = Counter({0.0: 1}), True
        for sizes in self.sizes:
            more: Counter[float] = Counter()
            for total, cost in zip(*sizes, strict=True):
                for spent, count in ways.items():
                    if spent + cost <= self.budget:
                        more[spent + cost] += count * len(self.splits[total])
            exact &= len(more) <= _MOST_SUMS
            ways = Counter({spent: more[spent] for spent in sorted(more)[:_MOST_SUMS]})
            if not exact and ways.total() > 1e30:
                break
        return ways.total(), exact

    def affordable(self) -> Iterator[Integers]:
        """All of them, in batches of bounded size."""
        for totals in self._affordable_sizes((), 0.0):
            choices = [np.array(self.splits[total]) for total in totals]
            count = math.prod(map(len, choices))
            for start in range(0, count, _BATCH):
                rest = np.arange(start, min(start + _BATCH, count))
                batch = np.empty((len(rest), len(totals), 2), np.int64)
                for street, forward in enumerate(choices):
                    rest, digit = np.divmod(rest, len(forward))
                    batch[:, street, 0] = forward[digit]
                batch[:, :, 1] = totals - batch[:, :, 0]
                yield batch

    def _affordable_sizes(self, chosen: tuple[int, ...], spent: float) -> Iterator[tuple[int, ...]]:
        if len(chosen) == len(self.sizes):
            yield chosen
            return
        for total, cost in zip(*self.sizes[len(chosen)], strict=True):
            if spent + cost <= self.budget:
                yield from self._affordable_sizes((*chosen, total), spent + cost)


def full_cost(streets: Streets) -> float:
    return float(sum(sizes.cost[-1] for sizes in find_sizes(streets)))


def _picked(options: Sequence[int], key: float) -> int:
    return options[min(int(key * len(options)), len(options) - 1)]
