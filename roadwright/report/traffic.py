"""From flows on the routing graph to a result's totals, and its links, classes and scenarios."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from roadwright.network import Flags, Floats, Routing, dot
from roadwright.network.lanes import volume_to_capacity
from roadwright.network.tables import cells
from roadwright.report.tables import Routes, node_ids
from roadwright.report.view import Columns


@dataclass(frozen=True, eq=False)
class Loading:
    """The arrays have an entry for each link of the routing graph.

    The `routes` say how each pair's trips split, which is needed only where there are classes.
    """

    routing: Routing
    flow: Floats
    time: Floats
    capacity: Floats
    routes: Routes | None = None
    multiplier: float = 1.0  # on the trips
    served: Flags | None = None  # whether each pair has a route; by default all have

    @cached_property
    def class_flows(self) -> Floats:
        """Class × link, in vehicles."""
        routing, classes = self.routing, self.routing.source.classes
        if classes is None:
            return self.flow[None]
        if len(classes.name) == 1:
            return self.flow[None] / float(classes.pce[0])
        assert self.routes is not None
        trips, flows = routing.vehicles, []
        for place in range(len(classes.name)):
            own = trips.user_class == place
            by_pair = np.bincount(routing.pair[own], trips.trips[own], len(routing.demand))
            by_pair = by_pair * (True if self.served is None else self.served)
            flows.append(
                self.routes.flows_of(self.multiplier * by_pair.astype(np.float64), len(self.flow))
            )
        return np.array(flows)

    @cached_property
    def vehicles(self) -> Floats:
        vehicles: Floats = self.class_flows.sum(axis=0)
        return vehicles

    @cached_property
    def weights(self) -> Floats:
        if not self.routing.for_worst or len(self.routing.weight) == 1:
            return self.routing.weights(self.routing.weight)
        return self.routing.weights(self.routing.totals(self.vehicles, self.time))

    @property
    def total_time(self) -> float:
        return self._total(self.vehicles, self.time)

    @property
    def unserved(self) -> Floats:
        """The vehicles with no route, in each scenario."""
        trips = self.routing.vehicles
        lost = (
            0 * trips.trips
            if self.served is None
            else trips.trips * ~self.served[self.routing.pair]
        )
        return np.bincount(np.maximum(trips.scenario, 0), lost, len(self.routing.weight)).astype(
            np.float64
        )

    @property
    def vc(self) -> Floats:
        """Scenario × the source's link."""
        vc: Floats = self.routing.own(self._vc)
        return vc

    def mean(self, by_link: Floats) -> Floats:
        """For the source's links: the weighted mean over the scenarios, or the worst one's."""
        mean: Floats = (self.routing.own(by_link) * self.weights[:, None]).sum(axis=0)
        return mean / float(self.weights.sum())

    def before(self, today: "Loading") -> dict[str, Floats]:
        """Today's columns for the same scenarios. V/C is one where it does not follow from them."""
        is_implied = self.routing.source.scenarios is None and not self.routing.links.preload.any()
        columns = {"flow_before": self.mean(today.flow)}
        return columns if is_implied else columns | {"vc_before": today.vc.max(axis=0)}

    def figures(self, tables: dict[str, Columns] | None = None, /, **more: Any) -> dict[str, Any]:
        """The result's fields. The links gain `more` columns, and the `tables` follow them."""
        source, own = self.routing.source, {"links": self.links(**more)}
        if source.classes:
            own["classes"] = self._classes()
        if source.scenarios:
            own["scenarios"] = self._scenarios(source.scenarios.name)
        if source.scenarios and source.scenarios.name[1:]:
            own["scenario_links"] = self._scenario_links(source.scenarios.name)
        return {
            "total_time": self.total_time,
            "total_distance": self._distance(self.vehicles),
            "_tables": own | (tables or {}),
        }

    def links(self, **more: Any) -> Columns:
        routing, source, flow = self.routing, self.routing.source, self.mean(self.flow)
        figures = {"flow": flow, "time": self._per_trip(self.time, flow)}
        if (source.length_weight or source.toll_weight) and not source.classes:
            figures["cost"] = self._per_trip(self.time + routing.fixed_cost, flow)
        figures["capacity"] = routing.own(self.capacity)[0] / routing.capacity_factor[0]
        return {
            **self._ends(1),
            **{name: column.tolist() for name, column in (figures | more).items()},
            "vc": _finite(self.vc.max(axis=0)),
            **{name: self.mean(own).tolist() for name, own in self._class_columns().items()},
            **(
                {"name": [name or None for name in source.links.name]}
                if any(source.links.name)
                else {}
            ),
        }

    @property
    def _vc(self) -> Floats:
        return volume_to_capacity(self.flow + self.routing.links.preload, self.capacity)

    def _per_trip(self, by_link: Floats, flow: Floats) -> Floats:
        if len(self.weights) == 1:
            values: Floats = self.routing.own(by_link)[0]
            return values
        return np.divide(self.mean(self.flow * by_link), flow, self.mean(by_link), where=flow > 0)

    def _total(self, flow: Floats, by_link: Floats) -> float:
        return dot(self.weights, self.routing.totals(flow, by_link))

    def _distance(self, flow: Floats) -> float | None:
        if np.isnan(self.routing.source.links.length).all():
            return None
        return self._total(flow, np.nan_to_num(self.routing.links.length))

    def _ends(self, copies: int) -> Columns:
        links, ids = self.routing.source.links, self.routing.source.nodes.id
        ends = {"from": node_ids(ids, links.tail), "to": node_ids(ids, links.head)}
        return {name: column * copies for name, column in {"id": list(links.id), **ends}.items()}

    def _class_columns(self) -> dict[str, Floats]:
        names = self.routing.source.demand.classes
        return {f"flow_{name}": own for name, own in zip(names, self.class_flows, strict=False)}

    def _classes(self) -> Columns:
        trips, classes = self.routing.vehicles, self.routing.source.classes
        assert classes is not None
        weighted = self.multiplier * trips.trips * self.weights[trips.scenario]
        times = [self._total(flow, self.time) for flow in self.class_flows]
        return {
            "class": list(classes.name),
            "trips": np.bincount(trips.user_class, weighted, len(times)).tolist(),
            "total_time": times,
            "total_distance": list(map(self._distance, self.class_flows)),
            "person_time": (classes.occupancy * times).tolist(),
        }

    def _scenarios(self, names: tuple[str, ...]) -> Columns:
        routing, trips = self.routing, self.routing.vehicles
        known = 1.0 if self._distance(self.flow) is not None else math.nan
        distances = routing.totals(self.vehicles, np.nan_to_num(routing.links.length))
        return {
            "scenario": list(names),
            "weight": routing.weight.tolist(),
            "trips": np.bincount(
                trips.scenario, self.multiplier * trips.trips, len(names)
            ).tolist(),
            "total_time": routing.totals(self.vehicles, self.time).tolist(),
            "total_distance": cells(known * distances),
            "unserved": self.unserved.tolist(),
        }

    def _scenario_links(self, names: tuple[str, ...]) -> Columns:
        own, figures = self.routing.own, {"flow": self.flow, "time": self.time}
        figures |= {"capacity": self.capacity, "vc": self._vc, **self._class_columns()}
        return {
            "scenario": [name for name in names for _ in self.routing.source.links.id],
            **self._ends(len(names)),
            **{name: _finite(own(column).ravel()) for name, column in figures.items()},
        }


def link_times(tables: Mapping[str, Columns]) -> Floats:
    """Scenario × link, from a result's tables."""
    times = np.array(tables.get("scenario_links", tables["links"])["time"], np.float64)
    return times.reshape(-1, len(tables["links"]["id"]))


def _finite(values: Floats) -> list[float | None]:
    """In the flow LP a link with no capacity may have flow, and then has no V/C."""
    return cells(np.where(np.isinf(values), np.nan, values))
