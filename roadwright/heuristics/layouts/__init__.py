"""The three searches of Miandoabchi and others for a front of street layouts."""

from roadwright.heuristics.layouts.breeding import LayoutSearch
from roadwright.heuristics.layouts.mesa import EvolutionarySimulatedAnnealing
from roadwright.heuristics.layouts.mhabc import HybridBeeColony
from roadwright.heuristics.layouts.mhga import HybridGeneticAlgorithm

LAYOUT_SEARCHES: dict[str, type[LayoutSearch]] = {
    "mhga": HybridGeneticAlgorithm,
    "mesa": EvolutionarySimulatedAnnealing,
    "mhabc": HybridBeeColony,
}
