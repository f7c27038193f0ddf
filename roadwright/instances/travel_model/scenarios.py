"""The scenarios: their weights, their trips, and the links that differ in them."""

import math
from dataclasses import replace

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.access import allowed_classes
from roadwright.instances.tables.ids import align, clean_id, look_alikes
from roadwright.instances.tables.table import Table
from roadwright.instances.travel_model.classes import recoded
from roadwright.network import Network, check_choice
from roadwright.network.travel_model import LinkChanges, Scenarios
from roadwright.wording import some, suggestion


def read_scenarios(table: Table) -> Scenarios:
    if not len(table):
        raise InputError(f"{table.name}: there are no scenarios. List one in each {table.unit}.")
    names, weight = table.unique_ids("scenario"), table.amounts("weight", 1.0)
    if not weight.any():
        table.fail(range(len(table)), "every weight is 0", "Give some scenario a weight above 0.")
    scale, factor = (table.amounts(c, 1.0, zero=False) for c in ("demand_scale", "capacity_factor"))
    return Scenarios(tuple(names), weight, scale, factor)


def with_scenarios(network: Network, table: Table | None, changes: Table | None) -> Network:
    """The table's scenarios, or else the network's own, or else those that the trips name."""
    demand, known, notes = network.demand, network.scenarios, []
    scenarios = known if table is None else read_scenarios(table)
    if table is not None and 0 < (blank := np.isnan(table.amounts("weight", np.nan))).mean() < 1:
        unweighted = some(np.array(table.ids("scenario"))[blank])
        notes.append(f"{table.name}: no weight is given for {unweighted}, so it is 1.")
    if scenarios and known and known.damage:  # new weights for the same hazards
        scenarios = replace(scenarios, damage=known.damage)
        if lost := sorted(set(known.damage.scenario) - set(scenarios.name)):
            notes.append(f"The damage in {some(lost)} is not used: there is no such scenario now.")
    if scenarios is None and not demand.scenarios:
        if changes is not None:
            raise InputError(f"{changes.name}: there are no scenarios. List them in their table.")
        return network
    if scenarios is None:
        names = tuple(group[0] for group in look_alikes(demand.scenarios).values())
        scenarios = Scenarios(names, *np.ones((3, len(names))))
        notes.append(f"With no table of scenarios, {some(names)} each have a weight of 1.")
    if known is not None:
        scenarios = replace(scenarios, changes=known.changes, risk=known.risk)
    codes, more = recoded(demand, "scenario", demand.scenarios, demand.scenario, scenarios.name)
    if codes.min() >= 0 and len(idle := np.setdiff1d(np.arange(len(scenarios.name)), codes)):
        problem = f"the scenario {scenarios.name[idle[0]]} has no trips"
        remedy = "Give it some in the demand's column scenario, or remove it."
        if table is None:
            raise InputError(f"{demand.place.rpartition(',')[0]}: {problem}. {remedy}")
        table.fail(idle.tolist(), problem, remedy)
    if changes is not None:
        changes = changes.aligned({"scenario": scenarios.name, "id": network.links.id})
        scenarios = replace(scenarios, changes=_link_changes(changes, network, scenarios))
        notes += changes.warnings
    return replace(
        network,
        scenarios=scenarios,
        demand=replace(demand, scenario=codes, scenarios=scenarios.name * bool(codes.max() >= 0)),
        warnings=(*network.warnings, *notes, *more),
    )


def _link_changes(table: Table, network: Network, scenarios: Scenarios) -> LinkChanges:
    names, links = table.ids("scenario"), table.ids("id")
    for column, cells, known in (
        ("scenario", names, scenarios.name),
        ("id", links, network.links.id),
    ):
        unknown = ~np.isin(cells, known)
        table.refuse(column, unknown, "which the network lacks", "Correct it, or remove the row.")
    first: dict[tuple[str, str], int] = {}
    again = [first.setdefault(key, k) != k for k, key in enumerate(zip(names, links, strict=True))]
    table.refuse("id", again, "which this scenario has changed already", "List it once.")
    classes = network.classes.name if network.classes else ()
    return LinkChanges(
        tuple(names),
        tuple(links),
        table.amounts("capacity_factor", math.nan, zero=False),
        table.amounts("free_flow_time", math.nan),
        table.numbers("toll", math.nan),
        tuple(allowed_classes(table, classes)),
    )


def chosen_scenarios(network: Network, only: object, risk: object) -> Network:
    if risk is not None:
        check_choice("risk", risk, ("mean", "worst"))
    if (scenarios := network.scenarios) is None:
        if only is not None or risk == "worst":
            raise InputError(
                f"{'--risk' if only is None else '--only'} has no meaning for a network with no "
                "scenarios. List them in scenarios.csv, or name that table with --scenarios."
            )
        return network
    scenarios, demand = replace(scenarios, risk=str(risk or scenarios.risk)), network.demand
    if only is not None:
        (name,), _ = align([clean_id(str(only))], scenarios.name, "")
        if name not in scenarios.name:
            raise InputError(
                f"--only is {only!r}{suggestion(name, scenarios.name)}. Choose from: "
                f"{some(scenarios.name, 20)}."
            )
        place = scenarios.name.index(name)
        scenarios, demand = (
            scenarios.only(place),
            demand.only(np.isin(demand.scenario, (-1, place))),
        )
        own = np.where(demand.scenario < 0, -1, 0)
        demand = replace(demand, scenario=own, scenarios=(name,) * bool(own.max() == 0))
    return replace(network, scenarios=scenarios, demand=demand)
