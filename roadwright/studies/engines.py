"""The engines by name, ready to run."""

import os
from functools import cache

from roadwright.equilibrium.adjoint import adjoint_flows
from roadwright.equilibrium.compiler import announce_compiling
from roadwright.equilibrium.engine import Engine
from roadwright.equilibrium.frank_wolfe import FrankWolfeEngine
from roadwright.equilibrium.native import NativeEngine
from roadwright.equilibrium.splitting import split_into_paths
from roadwright.errors import InputError
from roadwright.instances.load import BUILT_IN, load
from roadwright.network.delay import Model
from roadwright.network.model import Network
from roadwright.network.settings import check_choice

ENGINES = ("native", "fw", "fw-plain", "pyomo")


def make_engine(
    name: str, network: Network, model: Model, threads: int | None, solver: str | None = None
) -> Engine:
    check_choice("engine", name, ENGINES)
    if solver is not None and name != "pyomo":
        raise InputError(f"--solver has no meaning for --engine {name}. Add --engine pyomo.")
    threads = threads or _cores()
    if name == "pyomo":
        from roadwright.models.engine import PyomoEngine  # Pyomo is slow to import

        return PyomoEngine(network, model, threads, solver)
    if name == "native":
        return NativeEngine(network, model, threads)
    return FrankWolfeEngine(network, model, threads, conjugate=name == "fw")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def warm_up() -> None:
    """Compile or load every kernel, so that no solve's clock or time limit counts it."""
    network = load(BUILT_IN / "braess")
    with announce_compiling():
        engine = NativeEngine(network)
        state = engine.solve(1e-8)
        adjoint_flows(state, network.demand.trips, state.flow)
        split_into_paths(
            engine.router, state.load.cost, {network.demand.destination[0]: state.flow}
        )
        FrankWolfeEngine(network).solve(1e-2)
