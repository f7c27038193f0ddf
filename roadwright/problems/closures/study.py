"""What `stress --closures` and `fortify --closures` set up and say alike."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from roadwright.errors import InputError
from roadwright.network import Network, check_choice, data_warnings, whole
from roadwright.network.roads import find_roads
from roadwright.problems.closures.attack import METHODS, Attack
from roadwright.problems.closures.scores import Closures, Scoring, cluster_of
from roadwright.problems.run import Controls, Progress, Run, run_settings
from roadwright.problems.stress.scope import interdicted
from roadwright.problems.sweep import listed
from roadwright.solvers.choice import Solver

if TYPE_CHECKING:
    from roadwright.problems.closures.milp import BlockAttack


class Request(NamedTuple):
    """The keywords of `stress` or `fortify`."""

    model: str
    method: str
    prices: Any
    blocks: int | None
    solver: Solver
    gap: float
    scoring: Scoring
    controls: Controls
    progress: Callable[[Progress], None] | None


def chosen_model(loss: object, closures: object, model: str | None, scoring: Scoring) -> str:
    if (loss is None) == (closures is None):
        raise InputError(
            "This needs --loss, the most lanes that are lost, or else --closures, the most roads "
            "that are closed. Give one of them."
        )
    model = model or ("blocks" if closures is None else "ue")
    check_choice("model", model, ("blocks", "ue"))
    if closures is None and (scoring.log or (model == "blocks" and scoring != (None,) * 3)):
        raise InputError(
            "--unserved-cost, --scheduler and --log are for --closures. Leave them out."
        )
    return model


def closure_counts(given: object) -> list[int]:
    values = listed("closures", given)
    return [
        whole("closures", int(k) if isinstance(k, str) and k.isdecimal() else k) for k in values
    ]


class ClosureStudy:
    def __init__(self, network: Network, request: Request) -> None:
        self.network, self.request, self.roads = network, request, find_roads(network)
        self.exposed, self._pricing = ~self.roads.is_protected, None
        check_choice("method", request.method, METHODS if request.model == "ue" else METHODS[:1])
        if request.model == "blocks":
            # These bring in Pyomo, which is slow to import.
            from roadwright.problems.assign.flow_lp import FlowProgram
            from roadwright.problems.assign.pricing import price_blocks
            from roadwright.solvers.linear import check_solver

            self._pricing = price_blocks(interdicted(network), request.prices, request.blocks)
            FlowProgram.check_size(network)
            check_solver(request.solver)
        elif request.prices is not None or request.blocks is not None or request.solver.flag:
            raise InputError("--prices, --blocks and --solver need --model blocks.")

    @contextmanager
    def running(self) -> Iterator[Run]:
        request = self.request
        with (
            cluster_of(request.scoring) as client,
            Run(request.controls.time_limit, request.progress) as run,
        ):
            self._closures = cache(
                lambda: Closures(self.roads, 0.0, request.scoring, request.controls, run, client)
            )
            yield run

    def settings(self, size: int, **more: Any) -> dict[str, Any]:
        request = self.request
        return run_settings(
            self.network,
            closures=size,
            **more,
            model=request.model,
            method=request.method,
            **(self._pricing.settings if self._pricing else {}),
            **request.solver.settings,
            gap=request.gap,
            **request.scoring._asdict(),
            **request.controls._asdict(),
        )

    def attack(self, size: int) -> "Attack | BlockAttack":
        """Raises `Stop` if there is no time even for today's network."""
        closures, request = self._closures(), self.request
        closures.recount()
        if self._pricing is None:
            return Attack(closures, size, request.method)
        from roadwright.problems.closures.milp import BlockAttack

        blocks = self._pricing.blocks
        return BlockAttack(
            closures, self.network._routing, blocks, size, request.solver, request.gap
        )

    def warnings(self, attack: "Attack | BlockAttack") -> tuple[str, ...]:
        notes = data_warnings(self.network)
        if isinstance(attack, Attack) and attack.method != self.request.method:
            notes.append(
                f"There are {attack.sets:,} sets of roads, which is too many to score, so this is "
                "a search with no upper bound. --method enumerate scores them all."
            )
        return tuple(notes)
