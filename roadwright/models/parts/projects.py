"""Projects that are built or not, within a budget, and the flows that they allow."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.models.parts.budget import add_budget
from roadwright.models.parts.routing import routing_model
from roadwright.network import Links, Routing
from roadwright.network.commodities import commodities
from roadwright.network.projects import Projects


def projects_model(
    network: Routing, projects: Projects, budget: float, flow_unit: float, *, strong: bool
) -> Any:
    """The routing model on all links, with no objective. With no budget, all can be paid for."""
    everything = projects.built(network, np.ones(len(projects), np.bool_))
    names = _project_names(network.source.links, projects)
    candidates = zip(projects.link, projects.project, strict=True)
    project_of = {network.links.id[link]: names[project] for link, project in candidates}

    model = routing_model(everything, commodities(everything), flow_unit)
    model.projects = pyo.Set(initialize=names)
    model.candidates = pyo.Set(initialize=[link for link in model.links if link in project_of])
    model.project = pyo.Param(
        model.candidates, initialize=lambda _, a: project_of[a], within=pyo.Any
    )
    model.project_cost = pyo.Param(
        model.projects, initialize=dict(zip(names, projects.cost.tolist(), strict=True))
    )
    model.build = pyo.Var(model.projects, domain=pyo.Binary, initialize=0)
    purchases = zip(model.project_cost.values(), model.build.values(), strict=True)
    add_budget(model, min(budget, float(projects.cost.sum())), purchases)

    @model.Constraint(model.candidates)
    def only_if_built(model: Any, link: str) -> Any:
        """A candidate that is not built carries nothing."""
        trips = model.demand_scale * sum(model.all_trips.values())
        return model.flow[link] <= trips * is_open(model, link)

    if strong:
        model.awaited = pyo.Set(
            initialize=[at for at in model.carried if at[0] in project_of], dimen=2
        )

        @model.Constraint(model.awaited)
        def each_only_if_built(model: Any, link: str, k: str) -> Any:
            """The same for each destination, whose trips are a smaller big-M."""
            trips = model.demand_scale * model.all_trips[k]
            return model.flow_of[link, k] <= trips * is_open(model, link)

    return model


def is_open(model: Any, link: str) -> Any:
    """1 for a link that exists, and its project's variable for a candidate."""
    return model.build[model.project[link]] if link in model.candidates else 1


def _project_names(links: Links, projects: Projects) -> list[str]:
    """A project's own name or, for a lone link, its id."""
    firsts = projects.link[np.unique(projects.project, return_index=True)[1]]
    taken = set(links.project)
    return [links.project[a] or "link " * (links.id[a] in taken) + links.id[a] for a in firsts]
