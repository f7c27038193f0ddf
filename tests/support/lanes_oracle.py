"""The trilevel problem by brute force: an LP over all paths, at every vertex, for every design."""

import itertools

import numpy as np
import pytest
from oracle import Oracle
from scipy.optimize import linprog


class LanesOracle(Oracle):
    def least_time(self, lanes_changed=0.0, prices=(1, 5, 32.8)):
        capacity = self.column("capacity") * (1 + lanes_changed / self.column("lanes"))
        links, paths = self.uses.shape
        cost = np.outer(prices, self.column("free_flow_time")) + self.fixed
        limits = [*np.tile(np.maximum(capacity, 0), len(prices) - 1), *[None] * links]
        return linprog(
            [*np.zeros(paths), *cost.ravel()],
            A_eq=np.block(
                [
                    [self.serves, np.zeros((len(self.trips), cost.size))],
                    [self.uses, -np.tile(np.eye(links), len(prices))],
                ]
            ),
            b_eq=[*self.trips, *np.zeros(links)],
            bounds=[(0, limit) for limit in [*[None] * paths, *limits]],
        ).fun

    def losses(self, total):
        """Each vertex at which no more can be lost. More loss never costs less."""
        least = self.column("min_lanes_lost")
        room = self.column("max_lanes_lost") - least
        total, found = min(total - least.sum(), room.sum()), {}
        for whole in itertools.product(*({0.0, width} for width in room)):
            left = total - sum(whole)
            for link in range(len(room)):
                if left > -1e-9 and whole[link] + left <= room[link] + 1e-9:
                    lost = least + whole + left * (np.arange(len(room)) == link)
                    found[tuple(lost.round(9))] = lost
        return list(found.values())

    def worst(self, total, added=0.0, give_up_at=np.inf):
        worst = 0.0
        for lost in self.losses(total):
            worst = max(worst, self.least_time(added - lost))
            if worst >= give_up_at:
                break
        return worst

    def best_worst(self, total, budget):
        ranges = [range(int(most), -1, -1) for most in self.column("max_lanes_added")]
        best = np.inf
        for added in map(np.array, itertools.product(*ranges)):
            if self.column("lane_cost") @ added <= budget:
                best = min(best, self.worst(total, added, give_up_at=best))
        return best


def assert_is_attained(oracle, result, loss):
    lost = result.links["lanes_lost"].to_numpy()
    added = result.links.get("lanes_added", 0 * lost)
    assert lost.sum() <= loss + 1e-8
    assert (lost >= oracle.column("min_lanes_lost") - 1e-12).all()
    assert (lost <= oracle.column("max_lanes_lost") + 1e-12).all()
    assert result.objective == pytest.approx(oracle.least_time(np.array(added) - lost))
