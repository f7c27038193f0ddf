"""The worst closure under the flow LP, by the binary interdiction MILP."""

from typing import Any

import numpy as np

from roadwright.errors import SolverError
from roadwright.models.blocks import Scaling
from roadwright.models.closures import closure_model
from roadwright.network import Flags, Routing
from roadwright.network.blocks import Blocks
from roadwright.problems.closures.scores import Closure, Closures
from roadwright.problems.formulation.programs import scale
from roadwright.solvers.choice import DEFAULT, Solver
from roadwright.solvers.solving import Tuning, solve_model
from roadwright.stop import Stop, overdue

# A road that is closed by a tolerance takes that share of the big-M off a distance.
TUNING = Tuning({"mip_feasibility_tolerance": 1e-8, "mip_abs_gap": 0.0})
_TOLERANCE = 1e-7  # how far the solver's may lower its bound


class BlockAttack:
    method = "exact"

    def __init__(
        self,
        closures: Closures,
        routing: Routing,
        blocks: Blocks,
        size: int,
        solver: Solver,
        gap: float,
    ) -> None:
        self.closures, self.size, self._solver, self._gap = closures, size, solver, gap
        self._model = closure_model(routing, closures.roads, blocks, size, closures.scorer.price)
        scale(self._model, typical_sizes(routing, blocks))
        self._values: dict[Closure, float] = {}
        self._ceilings: dict[bytes, float] = {}
        self.value(())

    def value(self, closure: Closure) -> float:
        """The LP that is left once the closure is fixed."""
        if closure not in self._values:
            flags = np.isin(np.arange(len(self.closures.roads)), closure)
            self._hold(flags, flags)
            outcome = solve_model(self._model, DEFAULT, 0.0, overdue, TUNING)
            if outcome.end != "optimal" or outcome.objective is None:
                raise (
                    Stop("limit")
                    if overdue()
                    else SolverError(f"The flow LP ended as {outcome.end}.")
                )
            self._values[closure] = outcome.objective
        return self._values[closure]

    def worst(self, exposed: Flags) -> Closure:
        known = [own for own in self._values if exposed[list(own)].all()]
        return max(known, key=lambda own: (float(f"{self._values[own]:.8e}"), -len(own)))

    def ceiling(self, exposed: Flags) -> float | None:
        return self._ceilings.get(exposed.tobytes())

    def run(self, exposed: Flags) -> None:
        counter = self.closures.counter

        def stop(*_: object) -> object:
            counter.on_solve()
            return counter.stopped()

        counter.count()
        self._hold(exposed & False, exposed)
        outcome = solve_model(self._model, self._solver, self._gap / 2, stop, TUNING)
        if outcome.bound is not None and np.isfinite(outcome.bound):
            self._ceilings[exposed.tobytes()] = outcome.bound * (1 + _TOLERANCE)
        if outcome.objective is not None:
            self.value(closed_in(self._model))
        counter.check()

    def _hold(self, least: Flags, most: Flags) -> None:
        for closed, low, high in zip(self._model.closed.values(), least, most, strict=True):
            closed.bounds = int(low), int(high)


def closed_in(model: Any) -> Closure:
    return tuple(
        road for road, closed in enumerate(model.closed.values()) if (closed.value or 0) > 0.5
    )


def typical_sizes(routing: Routing, blocks: Blocks) -> dict[str, float]:
    units = Scaling.of(routing, blocks)
    in_time = ("distance", "cost", "surcharge", "cheapest", "block_price")
    return dict.fromkeys(in_time, units.time) | {"total_cost": units.cost}
