"""The volume-delay functions in compiled code, from the same source that NumPy runs."""

from collections.abc import Sequence
from types import ModuleType
from typing import Any

from roadwright.assignment.compiler import compile_instead, formula, kernel
from roadwright.network.vdf import FUNCTIONS, TABULATED, Vdf, bpr, tabulated
from roadwright.network.vdf.bpr import LEAST_VC


def _one_power_less(vc: Any, power: Any) -> Any:
    if power == 4.0:
        return vc * vc * vc
    if power == 1.0:
        return 1.0
    return vc if power == 2.0 else max(vc, LEAST_VC) ** (power - 1.0)


def _by_kind(functions: Sequence[ModuleType]) -> Any:
    """A chain of tests, from the first kind to the last."""
    own = bpr_delay if functions[0] is bpr else formula(functions[0].delay)
    if len(functions) == 1:
        return formula(lambda kind, volume, c, rise, shape: own(volume, c, rise, shape))
    rest = _by_kind(functions[1:])

    @formula
    def either(kind: int, volume: float, c: float, rise: float, shape: float) -> Any:
        return rest(kind - 1, volume, c, rise, shape) if kind else own(volume, c, rise, shape)

    return either


compile_instead(bpr.one_power_less, _one_power_less)
bpr_delay = formula(bpr.delay)
_cubic, _built_in = formula(tabulated.cubic), _by_kind(list(FUNCTIONS.values()))


@kernel
def delay_and_slope(vdf: Vdf, link: int, flow: float) -> tuple[float, float]:
    """Of any function, with preload. It is called and not pasted in, to keep compiling short."""
    volume, capacity, rise = flow + vdf.preload[link], vdf.capacity[link], vdf.rise[link]
    if vdf.kind[link] == TABULATED:
        own, vc, splines = int(vdf.shape[link]), volume / capacity, vdf.splines
        low, high = 0, splines.shape[1]
        while high - low > 1:
            middle = (low + high) >> 1
            low, high = (middle, high) if splines[own, middle, 0] <= vc else (low, middle)
        delay, slope, bend = _cubic(
            vc,
            capacity,
            rise,
            vc - splines[own, low, 0],
            splines[own, low, 1],
            splines[own, low, 2],
            splines[own, low, 3],
            splines[own, low, 4],
        )
    else:
        delay, slope, bend = _built_in(vdf.kind[link], volume, capacity, rise, vdf.shape[link])
    if vdf.is_marginal:
        return delay + flow * slope, 2.0 * slope + (flow / volume if volume else 1.0) * bend
    return delay, slope
