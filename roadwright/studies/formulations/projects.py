"""The MILP of projects to build."""

import math
from typing import Any

import numpy as np

from roadwright.equilibrium.native import NativeEngine
from roadwright.models import selection
from roadwright.models.blocks import NATURAL
from roadwright.models.routing import check_size
from roadwright.network.projects import find_projects
from roadwright.network.settings import budget_amount
from roadwright.studies.engines import warm_up
from roadwright.studies.formulations.recipe import Recipe, Request
from roadwright.studies.projects.figures import choice_figures
from roadwright.studies.projects.scorer import TIGHT
from roadwright.studies.result import Answer


class Selection(Recipe):
    takes = ("budget",)
    design = frozenset({"build"})

    def build(self, budget: Any = None) -> Any:
        network = self.network
        check_size(network, selection.MOST_VARIABLES, "Use select.")
        self._projects = find_projects(network)
        everything = float(self._projects.cost.sum())
        limit = math.inf if budget is None else budget_amount(budget, everything)
        self.settings["budget"] = None if budget is None else limit
        warm_up()
        self._today = NativeEngine(network).solve(TIGHT)
        return selection.selection_model(network, self._projects, limit, self._today.flow, NATURAL)

    def solve(self, request: Request) -> Answer:
        """The design is scored at user equilibrium."""
        bound, notes = request.linear().bound, self.unproved(request)
        choice = np.array([(built.value or 0) > 0.5 for built in request.model.build.values()])
        traffic = NativeEngine(self._projects.built(self.network, choice)).solve(TIGHT)
        figures, links = choice_figures(self.network, self._projects, choice, traffic, self._today)
        # A solver's own tolerances are about a ten-millionth.
        bound = None if notes or bound is None else min(bound * (1 - 1e-7), figures["objective"])
        status = request.proved(figures["objective"], bound)
        return self.answer(
            request, status, *notes, bound=bound, _tables={"links": links}, **figures
        )
