"""`assign --model blocks`: one solve of the flow LP."""

from contextlib import suppress
from typing import Any

from roadwright.assignment.path_based.paths import link_flows
from roadwright.assignment.path_based.splitting import split_into_paths
from roadwright.assignment.shortest_paths.router import Router
from roadwright.instances.scenario import Scenario
from roadwright.network import data_warnings, dot
from roadwright.network.blocks import Blocks
from roadwright.problems.assign.flow_lp import FlowProgram
from roadwright.problems.assign.result import AssignResult
from roadwright.problems.engines import warm_up
from roadwright.problems.run import Run
from roadwright.report.tables import link_table, route_tables
from roadwright.solvers.choice import Solver
from roadwright.solvers.linear import check_solver
from roadwright.stop import Stop


def assign_blocks(
    scenario: Scenario, blocks: Blocks, settings: dict[str, Any], solver: Solver, run: Run
) -> AssignResult:
    network, capacity = scenario.network, scenario.capacity
    per_pair, wants_routes = (
        settings["formulation"] == "pair",
        settings["pairs"] or settings["paths"],
    )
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
        program = FlowProgram(network, blocks, solver, per_pair=per_pair)
        size = program.size
        optimum = program.solve(capacity, stop)
    seconds = run.seconds
    warnings, more, paths = data_warnings(network), dict(scenario.changes), None
    if optimum is None:  # the simplex method holds no feasible flows until it ends
        warm_up()
        paths = Router.of(network).all_or_nothing(blocks.price[0])
        flow = link_flows(paths, len(capacity))
        cost = float(blocks.totals(flow, capacity).sum())
        warnings.append(
            "The run was stopped before the LP had an answer, so every trip is on its shortest "
            "path at free flow."
        )
    else:
        flow, cost, more["capacity_dual"] = optimum.flow, optimum.cost, optimum.dual
        if wants_routes:
            by_destination = program.last_flows_by_destination()
            paths = split_into_paths(Router.of(network), blocks.price[0].copy(), by_destination)
    time = blocks.times(flow, capacity)
    tables = {"links": link_table(network, flow, time, capacity, **more)}
    if paths is not None:
        tables |= route_tables(network, paths, time, settings)[0]
    return AssignResult(
        network=network,
        status="interrupted" if run.interrupted else "optimal" if optimum else "limit",
        objective=cost,
        bound=cost if optimum else None,
        seconds=seconds,
        evaluations=1,
        total_time=dot(flow, time),
        model_size=size,
        settings=settings,
        warnings=tuple(warnings),
        _tables=tables,
    )
