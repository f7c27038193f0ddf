"""From the keywords `prices` and `blocks` to the blocks of the flow LP."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from roadwright.errors import InputError
from roadwright.models.blocks import Scaling
from roadwright.network import Routing, amount
from roadwright.network.blocks import PRICES, Blocks, make_blocks
from roadwright.problems.sweep import listed
from roadwright.solvers.highs import LARGEST

Prices = str | Sequence[float] | None


_SAFE_SPREAD = 1e7  # of the blocks' prices


class Pricing(NamedTuple):
    blocks: Blocks
    settings: dict[str, Any]


def price_blocks(network: Routing, prices: Prices, blocks: int | None) -> Pricing:
    given = None if prices is None else [amount("prices", p) for p in listed("prices", prices)]
    made = make_blocks(network, given, blocks)
    spread = made.price.max(axis=1) / Scaling.of(network, made).time
    if spread[-1] >= LARGEST and spread[0] < _SAFE_SPREAD:
        fewer = f"--blocks {np.count_nonzero(spread < _SAFE_SPREAD)} or fewer"
        raise InputError(
            f"The last block costs {spread[-1]:.1e} times as much as a typical first one, which is "
            f"more than HiGHS can be trusted with. Give {fewer if blocks else 'closer --prices'}."
        )
    used = None if blocks is not None else list(given or PRICES)
    return Pricing(made, {"prices": used, "blocks": None if blocks is None else int(blocks)})
