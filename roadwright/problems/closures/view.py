"""The view of a result under closed roads, or under lost lanes at equilibrium."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import ROUND_CEILING
from typing import TYPE_CHECKING

import numpy as np

from roadwright.problems.view import all_links, amounts, changed_rows, link_maps, view_of
from roadwright.report.excerpts import most_changed
from roadwright.report.layers import flow_change_layer, lane_layers, vc_layer
from roadwright.report.view import BLUE, GREY, RED, Columns, Excerpt, Layer, Scale, View
from roadwright.wording import count, figure, some

if TYPE_CHECKING:
    from roadwright.problems.stress.result import LossResult

_STATE = Scale((0, 1), (GREY, BLUE, RED), ("open", "protected", "closed"))


def road_labels(table: Columns) -> list[str]:
    rows = zip(table["from"], table["to"], table["name"], strict=True)
    return [f"{name} ({a}\u2013{b})" if name else f"{a}\u2013{b}" for a, b, name in rows]


def road_excerpt(caption: str, table: Columns) -> Excerpt:
    return Excerpt(
        caption, {name: own for name, own in table.items() if name != "name" or any(own)}
    )


def measure(result: "LossResult") -> str:
    if result.settings["model"] != "ue":
        return "the flow LP's cost"
    return "total travel time" + ", with the price of the trips that are cut off," * bool(
        result.unserved
    )


def closing_phrase(result: "LossResult") -> str:
    names = road_labels(result._tables["closed"])
    return f"closing {some(names, 5)}" if names else "closing nothing"


def ceiling_sentence(result: "LossResult", ceiling: float | None) -> str:
    if ceiling is None:
        return "A worse closure may exist."
    most = figure(ceiling, 6, ROUND_CEILING)
    return (
        f"No closure of up to {count(result.settings['closures'], 'road')} takes it above {most}."
    )


def equilibrium_view(result: "LossResult", headline: str, figures: Mapping[str, str]) -> View:
    links, existing = result._tables["links"], result.network.links
    layers, first = lane_layers(links, existing), []
    if "closed" in links:
        state = 2.0 * np.array(links["closed"]) + np.array(links.get("protected", 0))
        layers = [
            Layer(
                "Closed roads",
                "The worst closure that was found.",
                _STATE,
                state,
                state + 0.3,
                existing.open,
            )
        ]
        first = [road_excerpt("Closed roads", result._tables["closed"])] * any(links["closed"])
    layers += [
        flow_change_layer(links, existing.open),
        vc_layer("V/C today", links, existing.open, "_before", existing.capacity),
        vc_layer("V/C under that loss", links, existing.open),
    ]
    if result.unserved:
        headline += (
            f" It leaves {figure(result.unserved)} trips with no route, which "
            f"count as {figure(result.unserved_cost or 0)} each."
        )
    totals = {
        "Time at equilibrium": result.equilibrium_time,
        "Total time today": result.total_time_before,
    }
    totals |= {"Unserved trips": result.unserved or None}
    closed = {"Worst closure": some(road_labels(result._tables["closed"]), 6)} if first else {}
    shown = view_of(
        result,
        headline,
        {**amounts({"Worst found": result.objective}), **figures, **amounts(totals)},
        excerpts=[*first, most_changed(links)],
        details=[*first, all_links(links, changed_rows(links, "closed", "lanes_lost"))],
        maps=link_maps(result, layers, "lanes_lost"),
    )
    return replace(shown, decision=closed | dict(shown.decision))
