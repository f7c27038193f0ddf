"""Searches that know only a problem's bounds and its objective, which they minimise."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from roadwright.errors import InputError
from roadwright.heuristics.parameters import configure
from roadwright.heuristics.searches.annealing import SimulatedAnnealing
from roadwright.heuristics.searches.bees import ArtificialBeeColony
from roadwright.heuristics.searches.evolution import DifferentialEvolution
from roadwright.heuristics.searches.genetic import GeneticAlgorithm
from roadwright.heuristics.searches.harmony import HarmonySearch
from roadwright.heuristics.searches.hooke_jeeves import HookeJeeves
from roadwright.heuristics.searches.space import Objective, Search, Space
from roadwright.network import Floats

SEARCHES: dict[str, type[Search]] = {
    "hj": HookeJeeves,
    "hs": HarmonySearch,
    "abc": ArtificialBeeColony,
    "de": DifferentialEvolution,
    "sa": SimulatedAnnealing,
    "ga": GeneticAlgorithm,
}

# A user's own search: it is given the objective, the lower and upper bounds, and a generator.
OwnSearch = Callable[[Objective, Floats, Floats, np.random.Generator], object]


def make_search(method: str | OwnSearch, parameters: Mapping[str, Any]) -> Search | OwnSearch:
    if isinstance(method, str):
        return configure(SEARCHES[method], method, parameters)
    if parameters:
        raise InputError("parameters are for the built-in methods. Give your search its own.")
    return method


def run_search(search: Search | OwnSearch, space: Space, *, endless: bool) -> None:
    """To the search's stop rule or, if `endless`, until the objective raises an exception."""
    if isinstance(search, Search):
        for finished in search.steps(space):
            if finished and not endless:
                return
    else:
        found = search(space.checked_score, space.lower.copy(), space.upper.copy(), space.rng)
        if isinstance(found, np.ndarray) and found.shape == space.lower.shape:
            space.checked_score(found)
