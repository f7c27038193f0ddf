"""The routing graph of a model that chooses projects: it has every link that any plan has."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from roadwright.errors import InputError
from roadwright.network.arrays import Flags, Floats, Integers
from roadwright.network.projects.changes import is_charge
from roadwright.network.projects.choices import Projects, closing
from roadwright.network.projects.states import MOST_PROJECTS, States, find_states
from roadwright.network.routing import Routing


@dataclass(frozen=True, eq=False)
class ProjectGraph:
    """A new link that nothing else changes stays one link. Any other has a copy for each state."""

    projects: Projects

    @cached_property
    def states(self) -> States:
        projects = self.projects
        changed = sorted({link for _, link, _ in projects.changes})
        for link in changed:
            if len(projects.touching[link]) > MOST_PROJECTS:
                raise InputError(
                    f"Link {projects.network.links.id[link]} is changed by more than "
                    f"{MOST_PROJECTS} projects, which is too many for a model. Use select "
                    "--method search."
                )
        return find_states(projects, changed)

    @cached_property
    def routing(self) -> Routing:
        states = self.states
        closed = np.append(np.zeros(states.first, np.bool_), states.closed)
        return (closing(states.network, closed) if closed.any() else states.network)._routing

    @cached_property
    def project_of(self) -> dict[str, str]:
        """By the id of each new link in the graph."""
        builder = self.projects.builder[self.states.original[: self.states.first]]
        new = np.flatnonzero(builder >= 0)
        return self._named(new, [self.projects.name[project] for project in builder[new]])

    @cached_property
    def state_of(self) -> dict[str, str]:
        first, ids = self.states.first, self.states.network.links.id
        return self._named(np.arange(first, len(ids)), list(ids[first:]))

    @property
    def keeps_routes(self) -> bool:
        """Whether all of today's routes stay open, at the same charges, under every plan."""
        states, changes = self.states, self.projects.changes
        exists = self.projects.builder[states.link] < 0
        is_charged = any(is_charge(column) for *_, change in changes for column in change.values)
        return not (is_charged or (states.closed & exists).any())

    @cached_property
    def today(self) -> Routing:
        """With only the links that exist open."""
        is_open = self.routing.spread(self._open(np.zeros(len(self.projects), np.bool_)), True)
        links = replace(self.routing.links, build_cost=np.where(is_open, np.nan, 0.0))
        return replace(self.routing, links=links)

    def greatest(self, by_link: Floats) -> Floats:
        """Each state gets the greatest value among those of its link."""
        own, original = self.routing.own(by_link), self.states.original
        most = np.zeros((len(own), len(self.projects.builder)))
        np.maximum.at(most.T, original, own.T)
        greatest: Floats = self.routing.spread(most[:, original], by_link)
        return greatest

    def flows(self, choice: Flags, routing: Routing, flow: Floats) -> Floats:
        """From those of a choice on another `routing` graph of the projects' network."""
        if not self.state_of:
            return flow
        own: Floats = self.routing.spread(
            routing.own(flow)[:, self.states.original] * self._open(choice)
        )
        return own

    def _open(self, choice: Flags) -> Flags:
        states, touching = self.states, self.projects.touching
        is_open = ~self.projects.absent(choice)[states.original]
        for state, (link, built) in enumerate(zip(states.link, states.built, strict=True)):
            is_open[states.first + state] &= (built == choice)[touching[link]].all()
        return is_open

    def _named(self, links: Integers, names: list[str]) -> dict[str, str]:
        ids, copies = self.routing.links.id, self.routing.copies(links)
        return {ids[link]: name for own in copies for link, name in zip(own, names, strict=True)}
