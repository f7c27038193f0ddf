"""From a loading to the figures and tables that `assign` was asked for."""

from typing import Any

import numpy as np

from roadwright.assignment.origin_based.flows import OriginEquilibrium
from roadwright.network import Floats
from roadwright.problems.assign.counts import compare_counts
from roadwright.report.skims import find_skims, skim_table
from roadwright.report.tables import route_tables
from roadwright.report.traffic import Loading


def assigned_figures(
    loading: Loading, settings: dict[str, Any], **more: Floats
) -> tuple[dict[str, Any], list[str]]:
    """The result's fields, and any warnings. The links gain `more` columns."""
    routing, routes, links = loading.routing, loading.routes, loading.routing.source.links
    tables, warnings = (
        ({}, []) if routes is None else route_tables(routing, routes, loading.time, settings)
    )
    if settings.get("skims"):
        tables["skims"] = skim_table(find_skims(routing.source, routing.own(loading.time)))
    if (link := settings.get("select_link")) is not None:
        assert routes is not None and not isinstance(routes, OriginEquilibrium)
        selected = routing.spread((np.array(links.id) == link) * 1.0)
        more["selected_flow"] = loading.mean(routes.flows_via(selected))
    counts, columns = compare_counts(loading.mean(loading.vehicles), links.count)
    return {**loading.figures(tables, **more, **columns), "counts": counts}, warnings
