"""A table of the roads that `rank` is to close."""

from dataclasses import replace
from typing import Any

from roadwright.errors import InputError
from roadwright.instances.projects.faults import Faults
from roadwright.instances.projects.places import Places
from roadwright.instances.tables.columns import PLACE, ROADS
from roadwright.instances.tables.ids import clean_id
from roadwright.instances.travel_model.tables import read_any
from roadwright.network import Network
from roadwright.network.roads import Roads, as_roads


def read_roads(network: Network, source: Any) -> Roads:
    """A row's place counts in both directions. One with no place names a `road` of the links."""
    table, places, links = read_any(source, "roads", ROADS), Places(network), network.links
    faults, groups = Faults(table), dict[object, dict[int, None]]()
    position = {link: k for k, link in enumerate(links.id)}
    for record, (road, *cells) in enumerate(zip(*map(table.texts, ("road", *PLACE)), strict=True)):
        with faults.noted(record):
            if any(cells):
                own = [position[link] for link in places.row(*cells, both_ways=True)]
            else:
                own = [
                    k
                    for k, names in enumerate(zip(links.road, links.name, strict=True))
                    if road and clean_id(road) in names
                ]
            if not (own := [link for link in own if links.open[link]]):
                raise InputError(
                    "it names no link that exists. Give from and to, an id, or a road."
                )
            groups.setdefault(clean_id(road) or frozenset(own), {}).update(dict.fromkeys(own))
    faults.check("The roads have")
    if not groups:
        raise InputError(f"{table.name}: there are no roads. List one in each {table.unit}.")
    provenance = replace(network.provenance, files=(*network.provenance.files, *table.files))
    network = replace(network, provenance=provenance, warnings=(*network.warnings, *table.warnings))
    return as_roads(network, {key: list(own) for key, own in groups.items()})
