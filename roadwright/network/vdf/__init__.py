"""Volume-delay functions (VDFs): how the time or cost of each link rises with its flow.

Each is a module with the first six functions of `bpr`, of a link's volume: its flow and its
preload. Its `delay` runs in NumPy and, one link at a time, in the compiled kernels. The bounds rely
on a delay that is 0 at no volume, rises with it, falls with capacity, and makes flow × delay
convex.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from roadwright.network.arrays import Flags, Floats, Integers
from roadwright.network.vdf import bpr, tabulated

if TYPE_CHECKING:
    from roadwright.network.model import Links

FUNCTIONS = {name: import_module(f"{__name__}.{name}") for name in ("bpr", "conical", "akcelik")}
TABULATED = len(FUNCTIONS)  # the kind of a user's own function
_MODULES = tuple(FUNCTIONS.values())
PROHIBITIVE = 1e100


class Vdf(NamedTuple):
    """Each link's `base` plus its delay, which has the two coefficients `rise` and `shape`."""

    kind: Integers  # the function's place in `FUNCTIONS`, or `TABULATED`
    base: Floats
    rise: Floats  # 0 where the value is constant
    capacity: Floats
    shape: Floats
    preload: Floats
    splines: Floats  # of the tabulated functions; a link's `shape` is its function's place here
    is_bpr: bool  # on every link, with no preload
    is_marginal: bool = False

    @property
    def is_of_ratio(self) -> Flags:
        """Whether each link's time depends on flow / capacity alone."""
        of_vc = np.array([*(function.IS_OF_VC for function in _MODULES), True])
        flags: Flags = of_vc[self.kind] & (self.preload == 0) | (self.rise == 0)
        return flags

    @property
    def is_convex(self) -> bool:
        """Whether flow × time is, on every link."""
        return bool((self.convex().rise == self.rise).all())

    def vc(self, flow: Floats) -> Floats:
        return (flow + self.preload) / self.capacity

    def delay(self, flow: Floats) -> Floats:
        """The part of the value that is due to traffic."""
        if self.is_bpr:
            rise = self.rise * (self.shape + 1) if self.is_marginal else self.rise
            delay: Floats = bpr.delay(flow, self.capacity, rise, self.shape)[0]
            return delay
        delay, slope, _ = self._each("delay", flow)
        return cast(Floats, delay + flow * slope if self.is_marginal else delay)

    def value(self, flow: Floats) -> Floats:
        return self.base + self.delay(flow)

    def integral(self, flow: Floats) -> float:
        """The area under the functions from zero to `flow`: Beckmann's objective."""
        return float((flow * self.base + self.delay_integrals(flow)).sum())

    def delay_integrals(self, flow: Floats) -> Floats:
        if self.is_marginal:
            return cast(Floats, flow * self._each("delay", flow)[0])
        before = 0.0 if self.is_bpr else self._each("integral", 0 * flow)
        return cast(Floats, self._each("integral", flow) - before)

    def capacity_gain(self, flow: Floats) -> Floats:
        """How fast the time falls as the capacity grows, at fixed flow."""
        gain: Floats = -self._each("capacity_slope", flow)
        return gain

    def external_cost(self, flow: Floats) -> Floats:
        """The time that one more trip costs all the others: flow × slope."""
        cost: Floats = flow * self._each("delay", flow)[1]
        return cost

    def least_surplus(self, price: Floats, most: float) -> Floats:
        """The least of flow × (value − price) for flows up to `most`, found from below."""
        marginal, low, high = self.marginal(), 0 * self.capacity, 0 * self.capacity + most
        for _ in range(36):
            middle = (low + high) / 2
            falling = marginal.value(middle) < price
            low, high = np.where(falling, middle, low), np.where(falling, high, middle)
        tangent = np.minimum(marginal.value(low) - price, 0.0) * (high - low)
        return low * (self.value(low) - price) + tangent

    def steepness(self, flow: Floats) -> Floats:
        """The power of flow that flow × delay looks like there. Under BPR it is the power + 1."""
        if self.is_bpr:
            return self.shape + 1
        _, slope, bend = self._each("delay", flow)
        power: Floats = 2 + np.divide(bend, slope, out=0 * slope, where=slope > 0)
        return power.clip(1.0, 30.0)

    def marginal(self) -> "Vdf":
        """The derivative of flow × value: what one more trip costs everyone together."""
        return self._replace(is_marginal=True)

    def convex(self) -> "Vdf":
        """With no delay where flow × delay is not convex, so that a bound can rely on that."""
        if not len(self.splines):
            return self
        own = self.kind == TABULATED
        convex = np.array([*map(tabulated.is_convex, self.splines), True])
        kept = convex[np.where(own, self.shape, -1).astype(np.int64)]
        return self._replace(rise=self.rise * kept)

    def at(self, capacity: Floats | None) -> "Vdf":
        return self if capacity is None else self._replace(capacity=np.array(capacity, np.float64))

    def only(self, links: Integers) -> "Vdf":
        return Vdf._make([*(column[links] for column in self[:6]), *self[6:]])

    def closing(self, closed: Flags) -> "Vdf":
        """With links so dear that nobody takes them. Unlike absent ones, they may start in use."""
        return self._replace(base=np.where(closed, PROHIBITIVE, self.base))

    def _each(self, form: str, flow: Floats) -> Any:
        """Each link's own function's `form`. The last axis of `flow` is that of the links."""
        if self.is_bpr:
            return getattr(bpr, form)(flow, self.capacity, self.rise, self.shape)
        columns = np.broadcast_arrays(flow + self.preload, self.capacity, self.rise, self.shape)
        values = np.empty((3, *columns[0].shape) if form == "delay" else columns[0].shape)
        for kind in np.unique(self.kind).tolist():
            own = self.kind == kind
            given = [column[..., own] for column in columns]
            if kind == TABULATED:
                values[..., own] = getattr(tabulated, form)(*given, self.splines)
            else:
                values[..., own] = getattr(_MODULES[kind], form)(*given)
        return values


def time_vdf(links: "Links") -> Vdf:
    """Travel time, at today's capacities."""
    kind, columns = np.zeros(len(links), np.int64), np.empty((3, len(links)))
    names, curves, time = set(links.vdf), list(links.own_vdfs), links.free_flow_time
    for name in names:
        own = np.array([each == name for each in links.vdf] if len(names) > 1 else True)
        if name in FUNCTIONS:
            place, values = list(FUNCTIONS).index(name), FUNCTIONS[name].coefficients(links)
        else:
            first = links.own_vdfs[name].factor[0]
            place, values = TABULATED, (first * time, time, 0 * time + curves.index(name))
        kind, columns = np.where(own, place, kind), np.where(own, values, columns)
    base, rise, shape = columns
    is_bpr = not kind.any() and not links.preload.any()
    splines = tabulated.stacked(links.own_vdfs.values())
    return Vdf(
        kind, base, rise, links.capacity.copy(), shape, links.preload.copy(), splines, is_bpr
    )
