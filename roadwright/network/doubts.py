"""What is allowed in a network but is often a slip: dead ends, duplicates and odd units."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from roadwright.network.arrays import Flags
from roadwright.network.model import Links, Network
from roadwright.network.routing.costs import class_tolls, class_weights
from roadwright.wording import closest, count, figure, some

_FULLEST, _EMPTIEST = 3.0, 0.005  # trips over the capacity that leaves their zones
_ODD_SPEED = 25.0  # times the median, or the reverse
_STEEPEST = 12.0
_MOST_COMPARED = 200_000  # pairs of names, in the search for misspelt ones


def doubts(network: Network) -> list[str]:
    return [*_shape(network), *_units(network)]


def misspelt_nodes(network: Network) -> list[str]:
    """A node that traffic cannot both reach and leave, with a name close to another's.

    Names that differ only in their digits are how nodes are usually told apart, and do not count.
    """
    ids, (no_way_in, no_way_out) = network.nodes.id, _dead_ends(network, candidates=True)
    linked = np.unique([network.links.tail, network.links.head]).tolist()
    by_letters = {re.sub(r"\d+", "", ids[node]): node for node in linked}
    faults = dict.fromkeys(np.flatnonzero(no_way_in).tolist(), "no way in")
    faults |= dict.fromkeys(np.flatnonzero(no_way_out).tolist(), "no way out")
    notes: dict[frozenset[int], str] = {}
    for node in list(faults)[: max(_MOST_COMPARED // len(by_letters), 3)]:
        letters = re.sub(r"\d+", "", ids[node])
        others = {ids[other]: other for key, other in by_letters.items() if key != letters}
        if len(letters) > 2 and (like := closest(ids[node], others)):
            also = f", which has {faults[others[like]]}" if others[like] in faults else ""
            notes.setdefault(
                frozenset([node, others[like]]),
                f"Node {ids[node]} has {faults[node]}, and looks like {like}{also}. If they are "
                "meant to be one, spell them alike.",
            )
    return list(notes.values())[:10]


def data_warnings(network: Network) -> list[str]:
    """What every result says of its input."""
    return [*network.warnings, *network.demand.warnings, *_unused_costs(network)]


def _unused_costs(network: Network) -> Iterator[str]:
    """Also what was assumed to turn money into time."""
    links, classes, scenarios = network.links, network.classes, network.scenarios
    tolls, per_toll = class_tolls(network, links.toll), class_weights(network)[0]
    changed = np.nan_to_num(scenarios.changes.toll if scenarios and scenarios.changes else 0.0)
    unheeded = int(tolls[per_toll == 0].any(axis=0).sum() or np.count_nonzero(changed))
    names = np.array(classes.name if classes else [""])
    if unheeded and not per_toll.all():
        who = f" by {some(names[per_toll == 0])}, with no value_of_time" * bool(classes)
        yield (
            f"The toll on {count(unheeded, 'link')} is not used{who}, since its weight is 0. For "
            "drivers to heed it, pass --toll-weight: the time that a unit of toll is worth."
        )
    needs_unit = "akcelik" in links.vdf and bool(
        np.isnan(links.akcelik_alpha)[np.equal(links.vdf, "akcelik")].any()
    )
    if classes:
        valued = ~np.isnan(classes.value_of_time)
        needs_unit |= bool(tolls[valued].any() or classes.cost_per_length[valued].any())
        if (idle := ~valued & (classes.cost_per_length > 0)).any():
            yield f"With no value_of_time, the cost_per_length of {some(names[idle])} is not used."
        if valued.any() and (network.toll_weight or network.length_weight):
            yield (
                f"The weights of toll and length are not used for {some(names[valued])}: a class "
                "with a value_of_time weighs its tolls and its cost_per_length by that."
            )
    if needs_unit and network.units.time is None:
        yield "The times are taken as minutes. If they are not, pass --time-unit."
    for name, own in (("conical", links.conical_alpha != 4), ("akcelik", links.akcelik_tau != 0.8)):
        if (own | (links.akcelik_alpha > 0) & (name == "akcelik")).any() and name not in links.vdf:
            yield f"The links have parameters of the {name} function, but none names it in vdf."


def _dead_ends(network: Network, *, candidates: bool = False) -> tuple[Flags, Flags]:
    """The nodes with no way in at which no trip starts, and those with none out where none ends."""
    links, demand, size = network.links, network.demand, len(network.nodes)
    leaving, entering, starting, ending = (
        np.bincount(nodes, minlength=size) > 0
        for nodes in (
            *(ends[links.open | candidates] for ends in (links.tail, links.head)),
            *(demand.origin, demand.destination),
        )
    )
    return leaving & ~entering & ~starting, entering & ~leaving & ~ending


def _shape(network: Network) -> Iterator[str]:
    links, ids, (no_way_in, no_way_out) = network.links, network.nodes.id, _dead_ends(network)
    plain = np.ones(len(ids), np.bool_)
    plain[network.demand.zones] = False
    for nodes, fault in (
        (no_way_out & plain, "Dead ends, with a way in and none out"),
        (no_way_in & plain, "Nodes with a way out and none in"),
    ):
        if nodes.any():
            yield f"{fault}: {some(ids[k] for k in np.flatnonzero(nodes))}. Links are one-way."
    if (loops := links.tail == links.head).any():
        yield f"These links end where they start, and carry nothing: {_named(network, loops)}."
    columns = (links.tail, links.head, links.free_flow_time, links.capacity, links.open)
    keys = list(zip(*(column.tolist() for column in columns), strict=True))
    alike, parallel = Counter(keys), Counter(key[:2] for key in keys)
    if (twins := np.array([alike[key] > 1 for key in keys])).any():
        yield (
            f"These links have a duplicate, with the same ends, time and capacity: "
            f"{_named(network, twins)}. Each adds its capacity."
        )
    if (beside := np.array([parallel[key[:2]] > 1 for key in keys]) & ~twins & links.open).any():
        yield f"These links have the same ends as another: {_named(network, beside)}."


def _units(network: Network) -> Iterator[str]:
    links, demand = network.links, network.demand
    if folded := folded_capacity_warning(links, "V/C ratios, added capacity and lanes"):
        yield from folded
    else:
        room = links.capacity[np.isin(links.tail, demand.origin) & links.open].sum()
        vc = demand.trips.sum() / room if room else 1.0
        typical = demand.trips.sum() / np.median(links.capacity)
        if vc > _FULLEST or typical < _EMPTIEST:
            yield (
                f"There are {figure(demand.trips.sum())} trips, and the links that leave their "
                f"origins have a capacity of {figure(room)}. Check that both are in the same "
                "units and cover the same period, such as one hour."
            )
    timed = (links.length > 0) & (links.free_flow_time > 0)
    if timed.any():
        speed = np.divide(links.length, links.free_flow_time, where=timed, out=np.ones(len(links)))
        odd = timed & (np.abs(np.log(speed / np.median(speed[timed]))) > np.log(_ODD_SPEED))
        if odd.any():
            yield (
                f"Length over time is more than {_ODD_SPEED:g} times off the median on "
                f"{count(int(odd.sum()), 'link')}: {_named(network, odd)}. Check their units."
            )
    if (steep := links.power > _STEEPEST).any():
        yield f"The power is above {_STEEPEST:g} on these links: {_named(network, steep)}."
    if (links.b > links.power).all() and (links.power < 1).all():
        yield "Every power is below 1 and below b. Check that the two columns are not swapped."


def _named(network: Network, links: Flags) -> str:
    return some(network.links.id[link] for link in np.flatnonzero(links))


def folded_capacity_warning(links: Links, subject: str) -> list[str]:
    if not (links.capacity == 1).all():
        return []
    return [
        f"Every capacity is 1, so the real ones are probably folded into b. {subject} then have "
        "no physical meaning: supply real capacities before you use this result."
    ]
