"""`assign --model blocks`: one solve of the flow LP."""

from contextlib import suppress
from typing import Any

import numpy as np

from roadwright.assignment.path_based.paths import link_flows
from roadwright.assignment.shortest_paths.router import Router
from roadwright.instances.scenario import Scenario
from roadwright.network import data_warnings
from roadwright.network.blocks import Blocks
from roadwright.problems.assign.flow_lp import FlowProgram
from roadwright.problems.assign.result import AssignResult
from roadwright.problems.assign.tables import assigned_figures
from roadwright.problems.engines import warm_up
from roadwright.problems.run import Run
from roadwright.report.traffic import Loading
from roadwright.solvers.choice import Solver
from roadwright.solvers.linear import check_solver
from roadwright.stop import Stop


def assign_blocks(
    scenario: Scenario, blocks: Blocks, settings: dict[str, Any], solver: Solver, run: Run
) -> AssignResult:
    network, routing = scenario.network, scenario.network._routing
    capacity, per_pair = routing.capacities(scenario.capacity), settings["formulation"] == "pair"
    wants_routes = network.classes or any(map(settings.get, ("pairs", "paths", "select_link")))
    FlowProgram.check_size(network, per_pair=per_pair)
    check_solver(solver)
    if wants_routes:
        warm_up()
    run.start_clock()

    def stop() -> object:
        run.report("flow LP")
        return run.stopped

    optimum = size = None
    with suppress(Stop):
        program = FlowProgram(routing, blocks, capacity, solver, per_pair=per_pair)
        size = program.size
        optimum = program.solve(stop)
    seconds = run.seconds
    warnings, more, paths = data_warnings(network), dict(scenario.changes), None
    if optimum is None:  # the simplex method holds no feasible flows until it ends
        warm_up()
        paths = Router.of(network).all_or_nothing(blocks.price[0])
        flow = link_flows(paths, len(capacity))
        warnings.append(
            "The run was stopped before the LP had an answer, so every trip is on its shortest "
            "path at free flow."
        )
    else:
        flow, paths = optimum.flow, program.last_paths() if wants_routes else None
    totals = routing.totals(blocks.totals(flow, capacity), np.ones(1))
    cost, weights = routing.combined(totals), routing.by_link(routing.weights(totals))
    if optimum is not None:
        more["capacity_dual"] = routing.gathered(weights * optimum.dual)
    loading = Loading(routing, flow, blocks.times(flow, capacity), capacity, paths)
    return AssignResult(
        network=network,
        status="interrupted" if run.interrupted else "optimal" if optimum else "limit",
        objective=cost,
        bound=cost if optimum else None,
        seconds=seconds,
        evaluations=1,
        model_size=size,
        settings=settings,
        warnings=tuple(warnings),
        **assigned_figures(loading, settings, **more)[0],
    )
