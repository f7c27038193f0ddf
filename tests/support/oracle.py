"""Scores the rows of a small case by listing every path. It shares no code with the package."""

import collections

import networkx as nx
import numpy as np
from scipy.optimize import least_squares, minimize
from scipy.special import softmax
from scipy.stats import norm


class Oracle:
    def __init__(self, case, toll_weight=0.0, length_weight=0.0):
        self.links = case["links"]
        self.trips = np.array([row["demand"] for row in case["demand"]])
        self.fixed = toll_weight * self.column("toll") + length_weight * self.column("length")
        closed = {row["id"] for row in case.get("nodes", []) if not row["through"]}
        graph = nx.MultiDiGraph()
        for k, link in enumerate(self.links):
            graph.add_edge(link["from"], link["to"], key=k)
        routes = [
            (pair, [key for _, _, key in path])
            for pair, row in enumerate(case["demand"])
            for path in nx.all_simple_edge_paths(graph, row["origin"], row["destination"])
            if not any(tail in closed for tail, _, _ in path[1:])
        ]
        self.routes, self.pairs, self.closed = routes, case["demand"], closed
        self.serves = np.array([[p == pair for p, _ in routes] for pair in range(len(self.trips))])
        self.uses = np.array([[k in path for _, path in routes] for k in range(len(self.links))])

    def column(self, name, default=0.0):
        return np.array([link.get(name, default) for link in self.links], dtype=float)

    def delay(self, flow, added=0.0):
        load = np.maximum(flow, 0) / (self.column("capacity") + added)
        return self.column("free_flow_time") * self.column("b") * load ** self.column("power")

    def time(self, flow, added=0.0):
        return self.column("free_flow_time") + self.delay(flow, added)

    def cost(self, flow, added=0.0, model="ue"):
        external = self.column("power") * self.delay(flow, added) if model == "so" else 0
        return self.time(flow, added) + self.fixed + external

    def beckmann(self, flow, added=0.0):
        mean_delay = self.delay(flow, added) / (self.column("power") + 1)
        return flow @ (self.column("free_flow_time") + self.fixed + mean_delay)

    def investment(self, added):
        return self.column("expand_cost") @ added ** self.column("expand_power", 1)

    def relative_gap(self, flow, added=0.0, model="ue"):
        cost = self.cost(flow, added, model)
        least = np.where(self.serves, cost @ self.uses, np.inf).min(axis=1)
        return 1 - self.trips @ least / (flow @ cost) if flow @ cost else 0.0

    def equilibrium(self, added=0.0):
        """Link flows, by a general solver on the path flows."""
        start = (self.trips / self.serves.sum(axis=1)) @ self.serves
        unit = self.beckmann(self.uses @ start, added) / 100
        found = minimize(
            lambda f: self.beckmann(self.uses @ f, added) / unit,
            start,
            jac=lambda f: self.cost(self.uses @ f, added) @ self.uses / unit,
            method="SLSQP",
            bounds=[(0, None)] * len(start),
            constraints={
                "type": "eq",
                "fun": lambda f: self.serves @ f - self.trips,
                "jac": lambda f: self.serves.astype(float),
            },
            options={"ftol": 1e-14, "maxiter": 500},
        )
        return self.uses @ found.x

    def total_time(self, added=0.0):
        flow = self.equilibrium(added)
        return flow @ self.time(flow, added)

    def reasonable(self):
        """Whether each link of a path ends further from the origin than it starts, at free flow."""
        cost, found = self.cost(np.zeros(len(self.links))), []
        for pair, path in self.routes:
            origin, graph = self.pairs[pair]["origin"], nx.MultiDiGraph()
            for link, weight in zip(self.links, cost, strict=True):
                if link["from"] == origin or link["from"] not in self.closed:
                    graph.add_edge(link["from"], link["to"], weight=weight)
            far = nx.single_source_dijkstra_path_length(graph, origin)
            found.append(all(far[self.links[k]["from"]] < far[self.links[k]["to"]] for k in path))
        return np.array(found)

    def logit_split(self, disutility, allowed):
        utility = np.where(self.serves & allowed, -(disutility @ self.uses), -np.inf)
        return self.trips @ softmax(utility, axis=1)

    def logit_paths(self, theta, added=0.0):
        """Path flows at the logit equilibrium, by a general root finder on the link flows."""
        allowed = self.reasonable()

        def paths(flow):
            return self.logit_split(theta * self.cost(flow, added), allowed)

        start = self.uses @ self.logit_split(np.zeros(len(self.links)), allowed)
        found = least_squares(lambda x: self.uses @ paths(x) - x, start, xtol=1e-15, gtol=1e-15)
        return paths(found.x)

    def fisk(self, path_flow, theta):
        used = path_flow > 0
        shares = (path_flow / (self.trips @ self.serves))[used]
        return self.beckmann(self.uses @ path_flow) + path_flow[used] @ np.log(shares) / theta

    def likeliest_paths(self, flow, added=0.0):
        """The path flows of greatest entropy that make these link flows, by iterative scaling."""
        cost = self.cost(flow, added) @ self.uses
        least = np.where(self.serves, cost, np.inf).min(axis=1) @ self.serves
        paths = 1.0 * (cost <= least * (1 + 1e-6))
        rows, totals = np.vstack([self.uses, self.serves]), np.append(flow, self.trips)
        for _ in range(300):
            for row, total in zip(rows, totals, strict=True):
                paths[row] *= total / (paths[row].sum() or 1)
        return paths

    def pair_reliability(self, path_flow, added=0.0, cv=0.3):
        flow = np.maximum(self.uses @ path_flow, 1e-100)
        links = norm.cdf((self.column("capacity") + added - flow) / (cv * flow))
        products = np.array([links[path].prod() for _, path in self.routes])
        return self.serves @ (path_flow * products) / self.trips


def assert_carries_demand(case, links):
    balance = collections.Counter()
    for tail, head, flow in zip(links["from"], links["to"], links["flow"], strict=True):
        balance[tail] += flow
        balance[head] -= flow
    for row in case["demand"]:
        balance[row["origin"]] -= row["demand"]
        balance[row["destination"]] += row["demand"]
    assert max(map(abs, balance.values())) < 1e-9
    assert links["flow"].min() >= 0
