"""The flow LP over generated paths, against one over all paths and one over links."""

import numpy as np
import pytest
from lanes_oracle import LanesOracle
from synthetic import grid_case, lanes_case

import roadwright as rw
from roadwright.assignment.path_based.paths import link_flows
from roadwright.network.blocks import make_blocks
from roadwright.problems.assign.flow_lp import FlowProgram
from roadwright.problems.stress.path_lp import PathProgram


@pytest.mark.parametrize("seed", range(8))
def test_its_costs_are_the_least_and_its_duals_give_tangents(folder, seed):
    case, rng = lanes_case(seed), np.random.default_rng(seed)
    oracle, routing = LanesOracle(case), rw.load(folder(**case))._routing
    prices = [(1, 5, 32.8), (1,), (1, 1, 2), (0.5, 2, 3, 1000)][seed // 2]
    program, solved = PathProgram(routing, make_blocks(routing, list(prices), None)), []
    for _ in range(30):
        factor = rng.choice([0, 0.01, 0.5, 1, 3], 12)
        flows = program.solve(routing.links.capacity * factor)
        least = oracle.least_time((factor - 1) * oracle.column("lanes"), prices)
        assert flows.cost == pytest.approx(least)
        assert link_flows(program.last_paths(), 12) == pytest.approx(flows.flow)
        solved.append(flows)
    for at in solved:
        for other in solved:
            assert other.cost * (1 + 1e-7) >= at.cost - at.dual @ (other.capacity - at.capacity)


def test_dropped_paths_come_back_when_they_are_needed(folder):
    routing, rng = rw.load(folder(**grid_case(5)))._routing, np.random.default_rng(0)
    blocks, sizes = make_blocks(routing, None, None), []
    by_paths = PathProgram(routing, blocks)
    for scale in [0.3] * 5 + [1000] * 30 + [0.3] * 5:
        capacity = routing.links.capacity * scale * rng.uniform(0.2, 1, len(routing.links))
        by_links = FlowProgram(routing, blocks, capacity)
        assert by_paths.solve(capacity).cost == pytest.approx(by_links.solve().cost)
        sizes.append(by_paths._program.size["variables"])
    assert sizes[4] > sizes[34] < sizes[-1]
