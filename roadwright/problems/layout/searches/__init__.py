"""The three searches of Miandoabchi and others for a front of street layouts."""

from roadwright.problems.layout.searches.evolution import LayoutSearch
from roadwright.problems.layout.searches.mesa import EvolutionarySimulatedAnnealing
from roadwright.problems.layout.searches.mhabc import HybridBeeColony
from roadwright.problems.layout.searches.mhga import HybridGeneticAlgorithm

LAYOUT_SEARCHES: dict[str, type[LayoutSearch]] = {
    "mhga": HybridGeneticAlgorithm,
    "mesa": EvolutionarySimulatedAnnealing,
    "mhabc": HybridBeeColony,
}
