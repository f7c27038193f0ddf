"""The table of turns: bans and penalties, by three nodes or by two links."""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NoReturn

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.tables import headers
from roadwright.instances.tables.table import Table
from roadwright.network import Floats, Network
from roadwright.network.travel_model import Turns
from roadwright.network.units import SECONDS
from roadwright.wording import count, suggestion

_BAN = re.compile(r"ban(ned)?|prohibit(ed)?|forbidden|closed|\+?inf(inity)?", re.IGNORECASE)

Ends = Mapping[str, tuple[str, str]]  # each link's tail and head


def with_turns(
    network: Network, table: Table | None, closed: Ends, *, only_listed: bool
) -> Network:
    """`closed` are the links that were left out, whose turns are passed over."""
    if table is None:
        if only_listed:
            raise InputError("--only-listed-turns needs a table of turns. Name one with --turns.")
        return network
    links, ids = network.links, network.nodes.id
    ends = {a: (ids[i], ids[j]) for a, i, j in zip(links.id, links.tail, links.head, strict=True)}
    table = table.aligned(
        dict.fromkeys(("from", "via", "to"), ids)
        | dict.fromkeys(("from_link", "to_link"), (*ends, *closed))
    )
    penalties, finder = _penalties(table, network), _Finder(table, {**ends, **closed})
    listed: dict[tuple[str, str], tuple[float, int]] = {}
    for record, penalty in enumerate(penalties.tolist()):
        for turn in finder.turns(record):
            known, row = listed.setdefault(turn, (penalty, table.rows[record]))
            if known != penalty and not table.by_lane:
                problem = f"this turn has another penalty in {table.unit} {row}"
                table.fail([record], problem, "List each turn once.")
            listed[turn] = min(known, penalty), row  # of a movement's lanes, the best one counts
    rules = {turn: penalty for turn, (penalty, _) in listed.items() if {*turn} <= ends.keys()}
    rules |= _unlisted(rules, ends) if only_listed else {}
    rules = {turn: penalty for turn, penalty in rules.items() if penalty}
    notes = [*table.warnings, *_notes(table, network, rules, only_listed=only_listed)]
    into, out = zip(*rules, strict=True) if rules else ((), ())
    turns = Turns(into, out, np.array([*rules.values()])) if rules else None
    return replace(network, turns=turns, warnings=(*network.warnings, *notes))


def _penalties(table: Table, network: Network) -> Floats:
    """In the network's unit of time, and infinite for a ban."""
    cells = table.texts("penalty")
    banned = np.array([bool(_BAN.fullmatch(cell)) for cell in cells], np.bool_)
    times = table.having(
        penalty=["" if ban else cell for ban, cell in zip(banned, cells, strict=True)]
    )
    remedy = "Write a time of 0 or more, or banned."
    words = [not re.fullmatch(r"[-+\d.eE]*", cell) for cell in times.texts("penalty")]
    times.refuse("penalty", words, "which is no time", remedy)
    penalty = times.numbers("penalty", 0.0)
    times.refuse("penalty", penalty < 0, "which is negative", remedy)
    if unit := headers.time_unit(table.header("penalty")):
        penalty *= SECONDS[unit] / SECONDS[network.units.time or "minute"]
    return np.where(banned | table.flags("banned", default=False), math.inf, penalty)


class _Finder:
    """The pairs of links that each row means."""

    def __init__(self, table: Table, ends: Ends) -> None:
        has = set(table.columns)
        if not (has >= {"from", "via", "to"} or has >= {"from_link", "to_link"}):
            raise InputError(
                f"{table.name}: a turn needs the columns from, via and to, or from_link and "
                "to_link. Its penalty is a time, or banned."
            )
        self._table, self._ends, self._between = table, ends, defaultdict(list)
        for link, both in ends.items():
            self._between[both].append(link)
        self._nodes = {node for both in ends.values() for node in both}
        names = ("from", "via", "to", "from_link", "to_link")
        self._rows = list(zip(*map(table.texts, names), strict=True))

    def turns(self, record: int) -> list[tuple[str, str]]:
        start, via, end, into, out = self._rows[record]
        for node in (start, via, end):
            if node and node not in self._nodes:
                self._fail(record, f"there is no node {node}{suggestion(node, self._nodes)}")
        if into and out:
            return [self._by_links(record, (start, via, end), into, out)]
        if not (start and via and end):
            self._fail(record, "it names neither three nodes nor two links", "Fill them in.")
        for both in ((start, via), (via, end)):
            if both not in self._between:
                remedy = "Correct the nodes: a turn is between two links that meet at via."
                self._fail(record, f"no link leads from {both[0]} to {both[1]}", remedy)
        return [(a, b) for a in self._between[start, via] for b in self._between[via, end]]

    def _by_links(
        self, record: int, nodes: tuple[str, ...], into: str, out: str
    ) -> tuple[str, str]:
        """A two-way link of a GMNS file has one id for both directions."""
        ends = self._ends
        for link in (into, out):
            if link not in ends:
                self._fail(record, f"there is no link {link}{suggestion(link, ends)}")
        ways = ([a for a in (link, f"{link} reversed") if a in ends] for link in (into, out))
        for a, b in itertools.product(*ways):
            path = zip(nodes, (*ends[a], ends[b][1]), strict=True)
            if ends[a][1] == ends[b][0] and all(said in ("", node) for said, node in path):
                return a, b
        where = f" at node {nodes[1]}" * bool(nodes[1])
        self._fail(
            record,
            f"the links {into} and {out} do not meet{where}: the first leads from "
            f"{' to '.join(ends[into])}, and the second from {' to '.join(ends[out])}",
            "Name a link into a node, and then one out of it.",
        )

    def _fail(self, record: int, problem: str, remedy: str = "Correct it.") -> NoReturn:
        self._table.fail([record], problem, remedy)


def _unlisted(rules: Mapping[tuple[str, str], float], ends: Ends) -> dict[tuple[str, str], float]:
    """A ban on each other turn, at the nodes that have any listed."""
    nodes, leaving = {ends[into][1] for into, _ in rules}, defaultdict(list)
    for link, (tail, _) in ends.items():
        leaving[tail].append(link)
    turns = ((a, b) for a, (_, head) in ends.items() if head in nodes for b in leaving[head])
    return {turn: math.inf for turn in turns if turn not in rules}


def _notes(
    table: Table,
    network: Network,
    rules: Mapping[tuple[str, str], float],
    *,
    only_listed: bool,
) -> list[str]:
    notes = []
    if len(table) and not only_listed and (table.by_lane or not rules):
        notes.append(
            f"{table.name}: {count(len(rules), 'turn')} with a ban or a penalty. A turn that is "
            "not listed is taken as free. To ban those, pass --only-listed-turns."
        )
    if headers.time_unit(table.header("penalty")) and not network.units.time and rules:
        notes.append(
            f"{table.name}: the links' times are taken as minutes. If not, pass --time-unit."
        )
    return notes
