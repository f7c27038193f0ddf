"""Projects that are built or not, within a budget and their rules, and the flows that they allow.

A link that projects change has a copy for each state that they can leave it in, and one is open.
"""

import itertools
from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.models.parts.budget import add_budget
from roadwright.models.parts.routing import routing_model
from roadwright.network.commodities import commodities
from roadwright.network.projects.choices import Projects
from roadwright.network.projects.graph import ProjectGraph


def projects_model(graph: ProjectGraph, budget: float, flow_unit: float, *, strong: bool) -> Any:
    """The routing model on all links, with no objective. With no budget, all can be paid for."""
    projects, project_of = graph.projects, graph.project_of
    model = routing_model(graph.routing, commodities(graph.routing), flow_unit)
    optional = project_of | graph.state_of
    model.projects = pyo.Set(initialize=projects.name)
    model.candidates = pyo.Set(initialize=[link for link in model.links if link in optional])
    model.project = pyo.Param(model.candidates, initialize=_of(model, project_of), within=pyo.Any)
    model.project_cost = pyo.Param(
        model.projects, initialize=dict(zip(projects.name, projects.cost.tolist(), strict=True))
    )
    model.build = pyo.Var(model.projects, domain=pyo.Binary, initialize=0)
    purchases = zip(model.project_cost.values(), model.build.values(), strict=True)
    add_budget(model, min(budget, float(projects.cost.sum())), purchases)
    _add_rules(model, projects)
    if graph.state_of:
        _add_states(model, graph)

    @model.Constraint(model.candidates)
    def only_if_built(model: Any, link: str) -> Any:
        """A candidate that is not built carries nothing."""
        trips = model.demand_scale * sum(model.all_trips.values())
        return model.flow[link] <= trips * is_open(model, link)

    if strong:
        model.awaited = pyo.Set(
            initialize=[at for at in model.carried if at[0] in optional], dimen=2
        )

        @model.Constraint(model.awaited)
        def each_only_if_built(model: Any, link: str, k: str) -> Any:
            """The same for each destination, whose trips are a smaller big-M."""
            trips = model.demand_scale * model.all_trips[k]
            return model.flow_of[link, k] <= trips * is_open(model, link)

    return model


def is_open(model: Any, link: str) -> Any:
    """1 for a link that no project touches, and otherwise its project's or its state's variable."""
    if link not in model.candidates:
        return 1
    is_new = link in model.project
    return model.build[model.project[link]] if is_new else model.in_state[model.state[link]]


def add_investment(model: Any, weight: float) -> None:
    """To the objective."""
    if weight:
        spent = sum(model.project_cost[p] * model.build[p] for p in model.projects)
        model.total_time.expr += weight * spent


def _of(model: Any, by_link: dict[str, str]) -> dict[str, str]:
    return {link: by_link[link] for link in model.candidates if link in by_link}


def _add_rules(model: Any, projects: Projects) -> None:
    rules, names = projects.rules, np.array(projects.name, object)
    if rules.groups:
        model.groups = pyo.Set(initialize=list(rules.groups))

        @model.Constraint(model.groups)
        def one_of_group(model: Any, group: str) -> Any:
            """At most one of some alternatives is built."""
            return sum(model.build[p] for p in names[rules.groups[group]]) <= 1

    if rules.requires.any():
        model.requires = pyo.Set(initialize=list(map(tuple, names[np.argwhere(rules.requires)])))

        @model.Constraint(model.requires)
        def prerequisite(model: Any, project: str, needed: str) -> Any:
            """A project is built only with those that it requires."""
            return model.build[project] <= model.build[needed]

    if rules.committed.any():
        model.committed = pyo.Set(initialize=list(names[rules.committed]))

        @model.Constraint(model.committed)
        def commitment(model: Any, project: str) -> Any:
            """A committed project is built."""
            return model.build[project] == 1


def _add_states(model: Any, graph: ProjectGraph) -> None:
    """With whole projects these leave only one state above 0, so it need not be an integer."""
    states, projects = graph.states, graph.projects
    names, ids = (
        np.array(states.network.links.id[states.first :], object),
        projects.network.links.id,
    )
    link = {ids[each]: each for each in dict.fromkeys(states.link.tolist())}
    model.states = pyo.Set(initialize=list(names))
    model.changed = pyo.Set(initialize=list(link))
    model.changes = pyo.Set(
        initialize=[(a, projects.name[p]) for a in link for p in projects.touching[link[a]]]
    )
    model.state = pyo.Param(model.candidates, initialize=_of(model, graph.state_of), within=pyo.Any)
    model.in_state = pyo.Var(model.states, bounds=(0, 1), initialize=0)

    @model.Constraint(model.changed)
    def one_state(model: Any, a: str) -> Any:
        """A link that projects can change is in one of its states."""
        return sum(model.in_state[name] for name in names[states.link == link[a]]) == 1

    @model.Constraint(model.changes)
    def state_if_built(model: Any, a: str, project: str) -> Any:
        """That state has a project's change just if the project is built."""
        own = (states.link == link[a]) & states.built[:, projects.name.index(project)]
        return (
            sum(model.in_state[name] for name in itertools.compress(names, own))
            == model.build[project]
        )
