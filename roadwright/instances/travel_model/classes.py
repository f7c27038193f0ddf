"""The classes of vehicles, and which of them each trip belongs to."""

import math
from dataclasses import replace

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.tables.ids import align, look_alikes
from roadwright.instances.tables.table import Table
from roadwright.network import Demand, Integers, Network
from roadwright.network.travel_model import CLOSED, Classes
from roadwright.wording import some, suggestion

_RESERVED = ("all", CLOSED, "before")  # the last, since flow_before is a column of results


def read_classes(table: Table) -> Classes:
    if not len(table):
        raise InputError(f"{table.name}: there are no classes. List one in each {table.unit}.")
    names = table.unique_ids("class")
    faulty = [";" in name or name.casefold() in _RESERVED for name in names]
    table.refuse("class", faulty, "which cannot be the name of a class", "Choose another.")
    twins = {name for group in look_alikes(names).values() for name in group[1:]}
    table.refuse("class", [name in twins for name in names], "like another", "List each once.")
    value_of_time = table.amounts("value_of_time", math.nan)
    remedy = "Give the money that an hour is worth, or leave it empty."
    table.refuse("value_of_time", value_of_time == 0, "which is zero", remedy)
    return Classes(
        tuple(names),
        table.amounts("pce", 1.0, zero=False),
        table.amounts("occupancy", 1.0),
        value_of_time,
        table.amounts("cost_per_length", 0.0),
    )


def with_classes(network: Network, table: Table | None) -> Network:
    """The table's classes, or else the network's own, or else those that the trips name."""
    demand, notes = network.demand, []
    classes = network.classes if table is None else read_classes(table)
    if classes is None and not demand.classes:
        return network
    if classes is None:
        names = tuple(group[0] for group in look_alikes(demand.classes).values())
        ones = np.ones(len(names))
        classes = Classes(names, ones, ones, ones * np.nan, ones * 0)
        notes.append(f"With no table of classes, {some(names)} each count as one car.")
    if not demand.classes and classes.name[1:]:
        notes.append(f"The trips name no class, so all are of the first, {classes.name[0]}.")
    codes, more = recoded(demand, "class", demand.classes, demand.user_class, classes.name)
    places = dict(zip(align([*demand.classes], classes.name, "")[0], demand._places, strict=False))
    cited = tuple(places.get(name, demand.place) for name in classes.name if places)
    demand = replace(demand, user_class=np.maximum(codes, 0), classes=classes.name, _places=cited)
    if demand.classes == network.demand.classes and table is None and network.classes:
        return network
    used = set(np.unique(demand.user_class).tolist())
    if network.demand.classes and (
        idle := [n for k, n in enumerate(classes.name) if k not in used]
    ):
        notes.append(f"These classes have no trips: {some(idle)}.")
    _check_links(network, classes)
    return replace(
        network, classes=classes, demand=demand, warnings=(*network.warnings, *notes, *more)
    )


def recoded(
    demand: Demand, kind: str, names: tuple[str, ...], codes: Integers, known: tuple[str, ...]
) -> tuple[Integers, list[str]]:
    """The trips' `codes` as places among the `known` names, or -1 where they have none."""
    meant, notes = align(list(names), known, demand.place.rpartition(",")[0])
    place = [known.index(name) if name in known else -2 for name in meant]
    found: Integers = np.array([*place, -1])[codes if names else 0 * codes]
    if len(unknown := np.flatnonzero(found == -2)):
        entry = int(unknown[demand.row[unknown].argmin()])
        name = names[codes[entry]]
        raise InputError(
            f"{demand._cite(entry)}: the {kind} {name} is not known{suggestion(name, known)}. The "
            f"table lists {some(known)}. Add it there, or correct the name."
        )
    return found, notes


def _check_links(network: Network, classes: Classes) -> None:
    """A network that was loaded with other classes may still name them."""
    links = network.links
    named = {name for cell in set(links.allowed) for name in cell.split(";")} | {*links.class_tolls}
    if lost := sorted(named - {"", CLOSED, *classes.name}):
        raise InputError(
            f"classes: the links name {some(lost)}, which the table lacks. List them too, or "
            "pass classes= when you first load the network."
        )
