"""What every engine offers, and the one measure of how near equilibrium its flows are."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from roadwright.assignment.loading import Load, load_at
from roadwright.assignment.logit.equilibrium import LogitEquilibrium
from roadwright.assignment.path_based.detours import find_detours
from roadwright.assignment.path_based.paths import Paths, link_flows
from roadwright.assignment.sensitivity import adjoint_flows
from roadwright.assignment.shortest_paths.router import Round, Router
from roadwright.network import Floats, Vdf, dot


@dataclass(frozen=True, eq=False)
class Loaded:
    """Flows that carry every trip, and how far they are from equilibrium under this VDF."""

    vdf: Vdf
    load: Load
    total_cost: float  # Σ flow × cost
    excess: float  # `total_cost` − Σ trips × least cost
    iterations: int

    @property
    def flow(self) -> Floats:
        return self.load.flow

    @property
    def relative_gap(self) -> float:
        return self.excess / self.total_cost if self.total_cost else 0.0

    @property
    def objective(self) -> float:
        """Beckmann's."""
        return self.vdf.integral(self.flow)

    @property
    def parts(self) -> Floats:
        """Each link's part of the objective."""
        return self.flow * self.vdf.base + self.vdf.delay_integrals(self.flow)

    @property
    def bound(self) -> float:
        # A convex function is nowhere below its tangent. The last term allows for rounding.
        return max(self.objective - self.excess - 1e-14 * self.total_cost, 0.0)

    @property
    def least_total_cost(self) -> float:
        """A lower bound on Σ flow × cost at the true equilibrium, however far off that is.

        With δ the way there, Σ δ² × delay / flow ≤ `excess` for convex VDFs. Cauchy and Schwarz
        then limit how far the total's tangent can fall along δ.
        """
        power = self.vdf.shape
        if not self.vdf.is_bpr or power.min() < 1:
            return 0.0
        steepness = dot(power**2 * self.vdf.delay(self.flow), self.flow)
        excess = self.excess + 1e-14 * self.total_cost
        return self.total_cost - excess - math.sqrt(steepness * excess)

    @property
    def most_total_cost(self) -> float:
        """An upper bound on the same, for any VDFs.

        At the true costs the true flows cost no more than these. A link's flow either grows by less
        than a share ε on the way there, or its rise in cost × that growth counts in `excess`.
        """
        flow, excess = self.flow, max(self.excess, 0.0) + 1e-14 * self.total_cost
        share = min(math.sqrt(excess / (dot(self.vdf.external_cost(flow), flow) or 1e-300)), 1.0)
        return dot(flow, self.vdf.value((1 + share) * flow)) + excess / share if share else math.inf


@dataclass(frozen=True, eq=False)
class Equilibrium(Loaded):
    """The same, with the paths that carry them."""

    paths: Paths

    @property
    def start(self) -> Paths:
        return self.paths

    @property
    def routes(self) -> Paths:
        return self.paths

    def response(self, rise: Floats) -> Floats:
        """The flow that each link loses as the link costs rise by this much, to first order.

        The map is symmetric, so it also turns a derivative in the flows into one in the costs.
        """
        unused = min(1e-2, 1e-6 + 100 * self.relative_gap)  # only the error of an unfinished solve
        detours, _ = find_detours(self.paths, self.load.cost, unused)
        return adjoint_flows(detours, self.load, self.relative_gap, rise)


Traffic = Equilibrium | LogitEquilibrium

# Called after each iteration with its number and the relative gap, if known. True means stop.
Watch = Callable[[int, float | None], bool]


def never(iteration: int, relative_gap: float | None) -> bool:
    return False


class Engine(Protocol):
    """Solves one model on one network, for any capacities."""

    router: Router

    def solve(
        self, gap: float, capacity: Floats | None = None, start: Any = None, watch: Watch = never
    ) -> Traffic:
        """Flows within the relative `gap`, or the last ones if it is stopped or gives up.

        `start` is None, or the `start` of earlier traffic of the kind that this engine returns.
        """
        ...


def measure(router: Router, vdf: Vdf, paths: Paths, iterations: int) -> tuple[Equilibrium, Round]:
    """Score path flows from scratch, so that no rounding carries over from earlier steps."""
    state, found = measure_flows(router, vdf, link_flows(paths, len(vdf.base), router.team), paths)
    return Equilibrium(vdf, state.load, state.total_cost, state.excess, iterations, paths), found


def measure_flows(
    router: Router, vdf: Vdf, flow: Floats, known: Paths | None = None
) -> tuple[Loaded, Round]:
    """Of any link flows that carry all trips."""
    load = load_at(vdf, flow)
    found, total = router.search(load.cost, known), dot(load.flow, load.cost)
    excess = max(total - dot(router.pairs.trips, found.least), 0.0)
    return Loaded(vdf, load, total, excess, 0), found
