"""What a result says first, in the same words in the terminal, a notebook and the page."""

from decimal import ROUND_FLOOR
from typing import Any, NamedTuple

from roadwright.studies.result import Answer, Columns
from roadwright.wording import count, figure, percent_up

_ROWS = 20  # of a table in a summary


class Excerpt(NamedTuple):
    caption: str
    columns: Columns


def headline(answer: Answer) -> str:
    """The answer in a sentence or two."""
    if answer.study == "assign":
        return _assign_headline(answer)
    widened = sum(added > 0 for added in answer._tables["links"]["added"])
    if not widened or not answer.total_time_before:
        plan = "Add no capacity: no plan was found that improves on today's network."
    else:
        saved = 1 - answer.total_time / answer.total_time_before
        plan = (
            f"Widen {count(widened, 'link')} at a cost of {figure(answer.investment or 0)}, which "
            f"cuts total travel time by {figure(100 * saved, 3)}%."
        )
    return f"{plan} No plan can beat this one by more than {percent_up(answer.gap or 0)}."


def _assign_headline(answer: Answer) -> str:
    links = answer._tables["links"]
    over = sum(flow > cap for flow, cap in zip(links["flow"], links["capacity"], strict=True))
    state = "user equilibrium" if answer.settings["model"] == "ue" else "the system optimum"
    where = "At" if answer.relative_gap <= answer.settings["gap"] else "Short of"
    return (
        f"{where} {state}, total travel time is {figure(answer.total_time)}, with {over:,} of "
        f"{count(len(links['id']), 'link')} over capacity."
    )


def figures(answer: Answer) -> dict[str, str]:
    """The headline figures by label."""
    shown = {"Status": str(answer.status), _objective_name(answer): figure(answer.objective, 8)}
    if answer.study == "assign":
        shown["Relative gap"] = f"{answer.relative_gap:.1e}"
    elif answer.bound is not None:
        shown["Proven bound"] = figure(answer.bound, 8, ROUND_FLOOR)
        shown["Gap"] = percent_up(answer.gap or 0)
    shown["Total time"] = figure(answer.total_time, 8)
    if answer.total_time_before is not None:
        shown["Total time today"] = figure(answer.total_time_before, 8)
    if answer.investment is not None:
        shown["Investment"] = figure(answer.investment)
    if answer.settings.get("budget") is not None:
        shown["Budget"] = figure(answer.settings["budget"])
    shown["Solved in"] = f"{figure(answer.seconds, 2)} s, {count(answer.evaluations, 'solve')}"
    return shown


def _objective_name(answer: Answer) -> str:
    is_beckmann = answer.study == "assign" and answer.settings["model"] == "ue"
    return "Beckmann objective" if is_beckmann else "Objective"


def link_columns(answer: Answer) -> dict[str, list[Any]]:
    """The link table, with each link's load: its flow over its capacity."""
    links = dict(answer._tables["links"])
    load = [flow / cap for flow, cap in zip(links["flow"], links["capacity"], strict=True)]
    return {**links, "load": load}


def excerpts(answer: Answer) -> list[Excerpt]:
    """The rows that matter most, of each of the result's tables."""
    links = link_columns(answer)
    links.pop("flow_before", None)
    if any(links.get("added", [])):
        rows = [row for row, added in enumerate(links["added"]) if added > 0]
        found = [_greatest("Widened links", _pick(links, rows), "investment")]
    else:
        found = [_greatest("Links", links, "load")]
    for name, by in (("pairs", "demand"), ("paths", "flow")):
        if name in answer._tables:
            columns = {key: cells for key, cells in answer._tables[name].items() if key != "links"}
            found.append(_greatest(name.capitalize(), columns, by))
    return [*sweep_table(answer), *found]


def all_links(answer: Answer) -> Excerpt:
    """The whole link table, with any widened links first."""
    links = link_columns(answer)
    if "investment" in links:
        spent = links["investment"]
        links = dict(_pick(links, sorted(range(len(spent)), key=lambda row: -spent[row])))
    return Excerpt("Links", links)


def sweep_table(answer: Answer) -> list[Excerpt]:
    """A row for each case of a sweep, or no table at all."""
    if not answer.sweep:
        return []
    swept = "cost_weight" if answer.settings["budget"] is None else "budget"
    columns: dict[str, list[Any]] = {swept: [case.settings[swept] for case in answer.sweep]}
    for name in ("status", "objective", "total_time", "investment"):
        columns[name] = [getattr(case, name) for case in answer.sweep]
    columns["gap"] = [percent_up(case.gap or 0) for case in answer.sweep]
    return [Excerpt("Sweep (all else shown is for its last row)", columns)]


def _greatest(title: str, columns: Columns, by: str) -> Excerpt:
    size = len(columns[by])
    if size <= _ROWS:
        return Excerpt(title, columns)
    rows = sorted(range(size), key=lambda row: -columns[by][row])[:_ROWS]
    return Excerpt(f"{title}: the {_ROWS} of {size:,} with the most {by}", _pick(columns, rows))


def _pick(columns: Columns, rows: list[int]) -> Columns:
    return {name: [cells[row] for row in rows] for name, cells in columns.items()}


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        return figure(value, 5)
    return " > ".join(value) if isinstance(value, list) else str(value)
