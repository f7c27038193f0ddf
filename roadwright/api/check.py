"""Is my data sound, and which questions can it answer?"""

import json
from dataclasses import asdict, dataclass, replace
from typing import Any, Unpack

from roadwright.errors import InputError
from roadwright.instances.checks import check_costs
from roadwright.instances.impossible import assemble_whole, assemble_without
from roadwright.instances.load import LoadOptions, Source, given_model, load
from roadwright.instances.projects.faults import ListError
from roadwright.instances.sources import Given, label, read_tables
from roadwright.instances.tables.table import Table, TableError
from roadwright.network import Network, data_warnings
from roadwright.network.damage import undamaged
from roadwright.network.doubts import doubts
from roadwright.network.routes import check_routes, routed_pairs
from roadwright.network.units import Units
from roadwright.problems import PROBLEMS
from roadwright.wording import count, printable, some

_FORMAT_VERSION = 1
_MOST_PROBLEMS = 50
_MAY_FOLLOW = " The faulty rows above were left out, which may be the cause."


@dataclass(frozen=True, repr=False, kw_only=True)
class Check:
    """What `check` found.

    Attributes:
        problems: What stops every command.
        warnings: What was assumed or looks wrong.
        ready: Whether each command can run.
        reasons: For a command that cannot, though the data has no problem, why not.
    """

    network: str
    size: dict[str, int]  # of what could be read
    problems: tuple[str, ...]
    warnings: tuple[str, ...]
    ready: dict[str, bool]
    reasons: dict[str, str]

    def to_json(self) -> str:
        return json.dumps({"format_version": _FORMAT_VERSION, "study": "check", **asdict(self)})

    def __repr__(self) -> str:
        size = ", ".join(
            count(number, noun.removesuffix("es" if noun == "classes" else "s"))
            for noun, number in self.size.items()
        )
        found = f"{count(len(self.problems), 'problem')}, {count(len(self.warnings), 'warning')}"
        lines = [f"{self.network}: {found}" + (f"; {size}." if size else ".")]
        ready = [command for command, is_ready in self.ready.items() if is_ready]
        for title, items in (
            ("Problems", self.problems),
            ("Warnings", self.warnings),
            ("Not ready for", [f"{command}: {why}" for command, why in self.reasons.items()]),
        ):
            lines += ["", title, *(f"  - {item}" for item in items)] if items else []
        lines += ["", f"Ready for: {', '.join(ready) or 'nothing, until the problems are mended'}."]
        return "\n".join(map(printable, lines))


def check(network: Source, **inputs: Unpack[LoadOptions]) -> Check:
    """Read a network, and report all that is wrong with it at once. Bad data raises no error.

    Args:
        network: Anything that `load` takes.
        **inputs: The keywords of `load`.
    """
    problems: list[str] = []
    options: dict[str, Any] = dict(inputs)
    found, warnings, reasons = None, [], {}
    try:
        found = network if isinstance(network, Network) else _sound_part(network, options, problems)
        found = load(_routed_part(found, options, problems), **options)
        check_costs(found)  # which `load` leaves out for a network that nothing changes
    except InputError as error:
        problems.append(error.message)
    if found is not None:
        warnings = [*data_warnings(found), *doubts(found)]
        reasons = {} if problems else _obstacles(found)
    return Check(
        network=label(network) if found is None else found.name,
        size={} if found is None else _size(found),
        problems=tuple(dict.fromkeys(problems)),
        warnings=tuple(warnings),
        ready={command: not problems and command not in reasons for command in PROBLEMS},
        reasons=reasons,
    )


def _size(network: Network) -> dict[str, int]:
    demand, classes, turns, scenarios = (
        network.demand,
        network.classes,
        network.turns,
        network.scenarios,
    )
    size = {"nodes": len(network.nodes), "links": len(network.links), "pairs": demand._pairs}
    size |= {"classes": len(classes.name)} if classes else {}
    size |= {"turns": len(turns.penalty)} if turns else {}
    size |= {"projects": len(network.projects.name)} if network.projects else {}
    return size | ({"scenarios": len(scenarios.name)} if scenarios else {})


def _sound_part(source: Source, options: dict[str, Any], problems: list[str]) -> Network:
    """The rows of each fault are noted and set aside, until the rest can be read."""
    units = Units.checked(options.pop("time_unit", None), options.pop("length_unit", None))
    names = ("classes", "turns", "scenarios", "only_listed_turns", "projects")
    model = given_model(
        {name: options.pop(name, None) for name in names} | {"vdf": options.get("vdf")}
    )
    given = Given(options.pop("demand", None), options.pop("nodes", None), units, model)
    tables = read_tables(source, given)
    assemble = assemble_without if options.get("skip_bad_links") else assemble_whole
    tables = replace(tables, links=tables.links.numbered())
    whole = len(tables.links)
    while True:
        try:
            return assemble(tables)
        except ListError as error:
            problems += error.faults
            others = {name: own for name, own in tables.model.tables.items() if name != "projects"}
            tables = replace(tables, model=replace(tables.model, tables=others))
        except TableError as error:
            if len(problems) >= _MOST_PROBLEMS:
                raise
            follows = (
                error.table is tables.demand and not error.column and len(tables.links) < whole
            )
            problems.append(error.message + _MAY_FOLLOW * follows)
            links, demand = _less(tables.links, error), _less(tables.demand, error)
            nodes = None if tables.nodes is None else _less(tables.nodes, error)
            others = {name: _less(table, error) for name, table in tables.model.tables.items()}
            model = replace(tables.model, tables=others)
            tables = replace(tables, links=links, demand=demand, nodes=nodes, model=model)


def _less(table: Table, error: TableError) -> Table:
    if table is error.table:
        return table.without(error.records)
    if table.place != error.table.place:
        return table
    rows = {error.table.rows[record] for record in error.records}  # of a table made from this one
    return table.without(k for k, row in enumerate(table.rows) if row in rows)


def _routed_part(network: Network, options: dict[str, Any], problems: list[str]) -> Network:
    """Without the pairs that have no route, so that the other checks can go on."""
    if (
        options.get("demand") is not None
        or options.get("layout") is not None
        or (kept := routed_pairs(undamaged(network))).all()
    ):
        return network
    demand, ids = network.demand, network.nodes.id
    stranded = zip(demand.origin[~kept].tolist(), demand.destination[~kept].tolist(), strict=True)
    try:
        check_routes(undamaged(network))
    except InputError as error:
        others = f" The pairs are {some(f'{ids[a]} to {ids[b]}' for a, b in stranded)}."
        problems.append(
            f"{error.message}{others * bool((~kept).sum() > 1)}{_MAY_FOLLOW * bool(problems)}"
        )
    return replace(network, demand=demand.only(kept)) if kept.any() else network


def _obstacles(network: Network) -> dict[str, str]:
    reasons = {}
    for command, problem in PROBLEMS.items():
        try:
            problem.needs(network)
        except InputError as error:
            reasons[command] = error.message.removeprefix(f"{network.provenance.network}: ")
    return reasons
