"""The parts that every problem's view is made of."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN
from typing import TYPE_CHECKING, Any

import numpy as np

from roadwright.network.units import SECONDS
from roadwright.problems.repeating import command_line
from roadwright.report.excerpts import PAGE_ROWS, greatest, only_rows, without
from roadwright.report.layers import VC, flow_change_layer, vc_of
from roadwright.report.view import BLUE, ORANGE, Chart, Columns, Excerpt, Layer, Line, Maps, View
from roadwright.wording import count, figure, percent, percent_up, rough, some

if TYPE_CHECKING:
    from roadwright.problems.result import Result

SWEPT = ("loss", "closures", "budget", "cost_weight")  # the settings that take a list


def view(result: "Result") -> View:
    if result.total_time is None:
        return view_of(result, "No answer yet: the time was up first.")
    return _changed_model(result) if "sense" in result.settings else result._view()


def _changed_model(result: "Result") -> View:
    """What the solver proved holds for that model alone, so the design's own view gets no bound."""
    settings = result.settings
    plain = replace(result, objective=result.scored_objective, bound=None, status="converged")
    scored = replace(plain, model_objective=None)._view()
    changes = [f"a new objective, {settings['own_objective']}"] * bool(settings["own_objective"])
    changes += [f"changes to {some(settings['changed'], 3)}"] * bool(settings["changed"])
    proof = "That is not proved to be the best."
    if result.gap is not None:
        proof = f"No solution of that model beats it by more than {percent_up(result.gap)}."
    headline = (
        f"With {' and '.join(changes)}, the model reaches {figure(result.objective or 0)}. {proof} "
        "Nothing is proved about the original question."
    )
    if result._has_design:
        headline += f" Its design, scored afresh: {scored.headline}"
    figures = {"Status": str(result.status), **amounts({"Model's objective": result.objective})}
    figures |= bound_figures(result, "Bound on that")
    usual = {"Usual objective" if k == "Objective" else k: v for k, v in scored.figures.items()}
    return replace(scored, headline=headline, figures=figures | usual | figures)


def view_of(
    result: "Result",
    headline: str,
    figures: Mapping[str, str] | None = None,
    *,
    excerpts: Sequence[Excerpt] = (),
    details: Sequence[Excerpt] = (),
    charts: Sequence[Chart] = (),
    maps: Maps | None = None,
    effort: str = "solve",
    decision: Mapping[str, str] | None = None,
    plan: Excerpt | None = None,
) -> View:
    """A problem's own parts, with the status, the sweep and whatever else all results have."""
    settings, swept = result.settings, _sweep_table(result)
    shown = {"Status": str(result.status), **(figures or {})}
    if not math.isclose(result.model_objective or 0, result.objective or 0, rel_tol=1e-6):
        shown |= amounts({"Model's objective": result.model_objective})
    shown |= amounts({"Its root relaxation": result.root_bound, "Nodes": result.nodes})
    shown |= {name.capitalize(): f"{size:,}" for name, size in (result.model_size or {}).items()}
    if isinstance(settings.get("budget"), float) and settings.get("score") is None:
        shown["Budget"] = figure(settings["budget"])
    shown |= _travel_figures(result)
    if any(result.units.values()):
        shown["Units"] = ", ".join(f"{name}: {unit}" for name, unit in result.units.items() if unit)
    shown["Solved in"] = f"{figure(result.seconds, 2)} s, {count(result.evaluations, effort)}"
    if narrowed := settings.get("side_constraints"):
        headline = f"Under the side constraints ({some(narrowed, 3)}): {headline}"
    first = [Excerpt("Sweep (all else shown is for its last row)", swept)] if swept else []
    first += [
        Excerpt(name.capitalize(), {k: v for k, v in table.items() if any(v)})
        for name in ("classes", "scenarios")
        if (table := result._tables.get(name))
    ]
    return View(
        command=result.study,
        network=result.network,
        settings=settings,
        warnings=result.warnings,
        headline=headline,
        figures=shown,
        excerpts=[*first, *excerpts] if excerpts or plan else [],
        details=[*first, *details] if details else [],
        tables={**result._tables, **({"sweep": swept} if swept else {})},
        charts=[*_sweep_chart(result), *charts],
        maps=maps,
        decision=_totals(result) if decision is None else decision,
        plan=plan if plan and any(plan.columns.values()) else None,
        command_line=command_line(result),
    )


def time_text(result: "Result", total: float, rounding: str = ROUND_HALF_EVEN) -> str:
    """A total time to three digits, in vehicle-hours where the unit of time is known."""
    if (unit := result.network.units.time) is None:
        return f"{rough(total, rounding)} vehicles × time"
    return f"{rough(total * SECONDS[unit] / 3600, rounding)} vehicle-hours"


def _totals(result: "Result") -> dict[str, str]:
    totals = {
        "Total travel time": result.total_time,
        "Before": getattr(result, "total_time_before", None),
    }
    if "prices" in result.settings:  # those are no times that drivers would meet
        return {}
    return {label: time_text(result, total) for label, total in totals.items() if total is not None}


def _travel_figures(result: "Result") -> dict[str, str]:
    time, length = result.network.units.time, result.network.units.length
    figures = {}
    if time and result.total_time is not None and "prices" not in result.settings:
        figures["Vehicle-hours"] = figure(result.total_time * SECONDS[time] / 3600)
    if result.total_distance:
        label = {None: "Vehicle-distance", "foot": "Vehicle-feet", "km": "Vehicle-km"}
        figures[label.get(length, f"Vehicle-{length}s")] = figure(result.total_distance)
    if (scenarios := result.network.scenarios) and scenarios.name[1:]:
        worst = scenarios.risk == "worst"
        figures["Totals"] = "in the worst scenario" if worst else "weighted over the scenarios"
        figures["Link flows"] = (
            f"{'in that one' if worst else 'their weighted mean'}; V/C is the greatest"
        )
    return figures


def amounts(values: Mapping[str, float | None], digits: int = 8) -> dict[str, str]:
    """Figures by label, without those that are None."""
    return {label: figure(value, digits) for label, value in values.items() if value is not None}


def bound_figures(result: "Result", label: str = "Proven bound") -> dict[str, str]:
    """The bound and the gap, each rounded so that it is still proved."""
    if result.bound is None:
        return {}
    outwards = ROUND_CEILING if result._bound_is_upper else ROUND_FLOOR
    gap = {} if result.gap is None else {"Gap": percent_up(result.gap)}
    return {label: figure(result.bound, 8, outwards), **gap}


def saving_phrase(before: float | None, after: float | None) -> str:
    saved = 1 - (after or 0) / before if before else 0
    return f"{'cuts' if saved >= 0 else 'raises'} total travel time by {percent(abs(saved))}"


def with_vc(links: Columns) -> Columns:
    return {**without(links, "vc", "vc_before"), VC: vc_of(links).tolist()}


def changed_rows(links: Columns, *decisions: str) -> list[int]:
    """Those with a value other than 0 in any of these columns."""
    changes = [links[name] for name in decisions if name in links]
    return [row for row, cells in enumerate(zip(*changes, strict=True)) if any(cells)]


def main_links(
    links: Columns, rows: Sequence[int] = (), title: str = "Changed links", by: str = VC
) -> Excerpt:
    """The chief of these rows or, with none, the fullest links of all."""
    links = with_vc(links)
    more = [name for name in links if name.startswith(("flow_", "time_"))]
    links = without(links, "capacity_before", *more)
    return greatest(title, only_rows(links, rows), by) if rows else greatest("Links", links, VC)


def all_links(links: Columns, first: Sequence[int] = (), caption: str = "Links") -> Excerpt:
    """A long table has the busiest links next, since the page shows only its first rows."""
    rest = (
        range(size)
        if (size := len(links["id"])) <= PAGE_ROWS
        else np.argsort(links["flow"])[::-1].tolist()
    )
    rows = list(dict.fromkeys([*first, *rest]))
    return Excerpt(caption, only_rows(with_vc(links), rows))


def link_maps(result: "Result", layers: Sequence[Layer], *told: str, compared: bool = True) -> Maps:
    """`told` are the columns to show for a link, beside its flow, capacity and time.

    The flows before and after are `compared` only if they are under the same disruption.
    """
    links, names = result._tables["links"], ("flow", "flow_before", "capacity", *told, "time")
    if (
        "flow_before" in links
        and all(layer.title != "Change in flow" for layer in layers)
        and compared
    ):
        drawn = np.any([layer.drawn for layer in layers], axis=0)
        layers = [*layers, flow_change_layer(links, drawn)]
    names = tuple(name for name in names if compared or name != "flow_before")
    return Maps(result.network.links, layers, {n: links[n] for n in (*names, "vc") if n in links})


def search_chart(result: "Result") -> list[Chart]:
    """The objective and the bound by count of solves, where there are two or more."""
    history = result._tables.get("history", {})
    if len(solves := history.get("evaluations", [])) < 2:
        return []
    spans = list(zip(solves, [*solves[1:], solves[-1]], strict=True))
    best, bounds = (
        [(x, y) for span, y in zip(spans, history[name], strict=True) for x in span]
        for name in ("objective", "bound")
    )
    if result.bound is not None:  # the first bounds are so weak that they would squash the rest
        sign = -1 if result._bound_is_upper else 1
        values = [sign * value for value in history["objective"]]
        least = min(sign * result.bound, 2 * min(values) - max(values))
        bounds = [(x, y) for x, y in bounds if y is not None and sign * y >= least]
    lines = [Line("objective", ORANGE, best), Line("bound", BLUE, bounds)]
    return [
        Chart("Course of the search", "solves", lines, dotted=False, counted=True, of_method=True)
    ]


def _sweep_table(result: "Result") -> dict[str, list[Any]]:
    if not (cases := result.sweep):
        return {}
    given = [name for name in SWEPT if result.settings.get(name) is not None]
    columns = {name: [case.settings[name] for case in cases] for name in given}
    columns["status"] = [case.status for case in cases]
    for name, value in result._sweep_row().items():
        if value is not None:
            columns[name] = [case._sweep_row()[name] for case in cases]
    if result.gap is not None:
        columns["gap"] = ["" if case.gap is None else percent_up(case.gap) for case in cases]
    return columns


def _sweep_chart(result: "Result") -> list[Chart]:
    """Where one setting alone differs among the cases."""
    swept = [name for name in SWEPT if len({c.settings.get(name) for c in result.sweep}) > 1]
    if len(swept) != 1 or result.total_time is None:
        return []
    answered = [case for case in result.sweep if case.total_time is not None]
    cases = sorted(answered, key=lambda case: case.settings[swept[0]])
    lines = [
        Line(name, colour, [(c.settings[swept[0]], c._sweep_points()[name][0]) for c in cases])
        for name, (value, colour) in result._sweep_points().items()
        if value is not None
    ]
    return [Chart("Sweep", swept[0].replace("_", " "), lines)]
