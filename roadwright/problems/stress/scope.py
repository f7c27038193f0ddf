"""The networks that the interdiction model takes."""

from roadwright.errors import InputError
from roadwright.network import Network, Routing
from roadwright.network.routes import fully_served


def interdicted(network: Network) -> Routing:
    """The routing graph, if the interdiction model can hold it."""
    routing = fully_served(network)._routing
    routing.check_one_scenario("The worst loss of lanes")
    if routing.groups[1:] or not routing.access.all():
        raise InputError(
            "The worst loss of lanes needs classes that all have the same links and costs: its "
            "model has one distance from each node to each destination. To score a given loss with "
            "these classes, use assign --scenario FILE."
        )
    if routing.links.preload.any():
        raise InputError(
            "The worst loss of lanes takes no preload, which could not leave a link that loses its "
            "lanes. Take it out of the links, or give it as trips."
        )
    return routing
