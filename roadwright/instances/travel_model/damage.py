"""The table of damage: the share of its capacity that a place keeps in a scenario."""

from dataclasses import replace

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.projects.faults import Faults
from roadwright.instances.projects.places import Places
from roadwright.instances.tables.columns import PLACE
from roadwright.instances.tables.decimals import with_decimal_points
from roadwright.instances.tables.table import Table
from roadwright.network import Floats, Network
from roadwright.network.travel_model import Damage
from roadwright.wording import some


def with_damage(network: Network, table: Table) -> Network:
    """A link that several rows name in one scenario keeps the least of their shares."""
    if (scenarios := network.scenarios) is None:
        raise InputError(
            f"{table.name}: there are no scenarios. List the hazards and their weights in "
            "scenarios.csv, or name that table with --scenarios."
        )
    table = table.aligned({"scenario": scenarios.name})
    names, shares, places, faults = (
        table.ids("scenario"),
        _shares(table),
        Places(network),
        Faults(table),
    )
    table.refuse(
        "scenario",
        ~np.isin(names, scenarios.name),
        "which is no scenario",
        f"Use one of {some(scenarios.name)}.",
    )
    both_ways, left = table.flags("both_ways", default=False), dict[tuple[str, str], float]()
    for record, cells in enumerate(zip(*map(table.texts, PLACE), strict=True)):
        with faults.noted(record):
            for link in places.row(*cells, both_ways=both_ways[record]):
                left[names[record], link] = min(
                    shares[record], left.get((names[record], link), 1.0)
                )
    faults.check("The damage has")
    damage = Damage(
        tuple(name for name, _ in left), tuple(link for _, link in left), np.array([*left.values()])
    )
    notes = [f"{table.name} damages nothing: no share is below 1."] * bool(
        min(left.values(), default=1) >= 1
    )
    return replace(
        network,
        scenarios=replace(scenarios, damage=damage if left else None),
        warnings=(*network.warnings, *table.warnings, *notes),
    )


def _shares(table: Table) -> Floats:
    """Each is written as 0.5 or as 50%, or under a header that has the sign."""
    name, cells = "capacity_left", table.columns["capacity_left"]
    is_percent = np.array(
        [cell.endswith("%") or "%" in table.header(name) for cell in cells], np.bool_
    )
    plain = table.having(
        capacity_left=[cell[:-1].strip() if cell.endswith("%") else cell for cell in cells]
    )
    shares: Floats = with_decimal_points(plain, [name], table.usual_mark).amounts(name) / np.where(
        is_percent, 100, 1
    )
    table.refuse(name, shares > 1, "which is above 1", "Give a share, such as 0.5 or 50%.")
    return shares
