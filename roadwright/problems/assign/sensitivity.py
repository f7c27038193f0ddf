"""How do the equilibrium flows respond to a parameter?"""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.tables.columns import DELAY
from roadwright.instances.tables.ids import align, clean_id
from roadwright.network import Floats, Integers, Network, Routing, cost_vdf
from roadwright.network.routes import fully_served
from roadwright.network.routing.compiling import compile_routing
from roadwright.network.vdf.bpr import parameter_slopes
from roadwright.problems.engines import make_engine, warm_up
from roadwright.problems.result import Result, as_driven
from roadwright.report.traffic import Loading
from roadwright.wording import suggestion

if TYPE_CHECKING:
    import pandas as pd

_OF_DELAY = ("capacity", "free_flow_time", *DELAY[1:])
_PARAMETERS = (*_OF_DELAY, "toll", "length", "cost", "theta")
_GAP = 1e-12


def sensitivity(
    result: Result, parameter: str = "capacity", links: str | Iterable[str] | None = None
) -> "pd.DataFrame":
    """The derivatives of the equilibrium link flows, by the implicit function theorem.

    Args:
        result: Of `assign` or `expand`. Its model and capacities are the point of the derivative.
        parameter: `capacity`, `free_flow_time`, `preload`, a parameter of the delay function such
            as `b`, `toll`, `length`, `cost` (an amount added to a link's cost) or, under `sue`,
            `theta`.
        links: The ids of the links whose parameter changes, one at a time. By default all.

    Returns:
        A row for each link's flow, and a column for each of `links` or one named `theta`.
    """
    import pandas as pd

    if not isinstance(result, Result) or result.settings.get("model") not in ("ue", "so", "sue"):
        raise InputError(
            "sensitivity needs the result of assign or expand, with the model ue, so or sue."
        )
    if parameter not in _PARAMETERS:
        raise InputError(f"parameter is {parameter!r}. Choose from: {', '.join(_PARAMETERS)}.")
    if result.settings.get("side_constraints"):
        raise InputError("sensitivity knows no side constraints. Read model.dual instead.")
    model, theta = result.settings["model"], result.settings.get("theta")
    if parameter == "theta" and (theta is None or links is not None):
        raise InputError("The parameter theta needs a result with the model sue, and no links.")
    network = as_driven(result)
    ids = fully_served(network).links.id
    chosen = _positions(ids, links)
    warm_up(bushes=theta is not None)
    routing = _compiled(network, parameter)
    traffic = make_engine("native", routing, model, None, theta=theta).solve(_GAP)
    time, index = routing.time.value(traffic.flow), pd.Index(ids, name="id")
    mean = Loading(routing, traffic.flow, time, routing.links.capacity, traffic.routes).mean
    if parameter == "theta" and theta is not None:
        # Choices depend on θ × cost alone, so a rise in θ acts as one in every cost.
        return pd.DataFrame({"theta": -mean(traffic.response(traffic.load.cost / theta))}, index)
    rise, owner = _cost_slope(routing, model, traffic.flow, parameter)
    columns = [0.0 - mean(traffic.response(rise * (owner == link))) for link in chosen]
    return pd.DataFrame(np.reshape(columns, (-1, len(ids))).T, index, [ids[k] for k in chosen])


def _compiled(network: Network, parameter: str) -> Routing:
    """Classes that pay the same today would not after a change in a toll or a length."""
    return compile_routing(network, np.full(len(network.links), parameter in ("toll", "length")))


def _positions(ids: tuple[str, ...], links: object) -> list[int]:
    if links is None:
        return list(range(len(ids)))
    place = {link: position for position, link in enumerate(ids)}
    several = isinstance(links, Iterable) and not isinstance(links, str)
    names = [str(link) for link in (links if several else [links])]  # type: ignore[attr-defined]
    names, _ = align([clean_id(name) for name in names], ids, "links")
    for name in names:
        if name not in place:
            raise InputError(
                f"links: {name} is not the id of a link{suggestion(name, ids)}. Take the ids from "
                "the result's links."
            )
    return [place[name] for name in names]


def _cost_slope(
    routing: Routing, model: str, flow: Floats, parameter: str
) -> tuple[Floats, Integers]:
    """The derivative of each cost in one link's parameter at fixed flow, and that link."""
    source, links = routing.source, routing.source.links
    owner = routing.spread(np.arange(len(links)), -1)
    if parameter == "cost":
        return np.ones(len(flow)), owner
    if parameter in _OF_DELAY and routing.is_plain and routing.time.is_bpr:
        slopes = parameter_slopes(routing.links, flow, marginal=model == "so")
        if parameter in slopes:
            return slopes[parameter], owner
    # No closed form is written for the other functions: their costs are differenced.
    given = getattr(routing.links, parameter) if parameter == "akcelik_alpha" else None
    values = np.nan_to_num(getattr(links, parameter) if given is None else routing.own(given)[0])
    step = 1e-6 * np.where(
        values != 0, np.abs(values), links.capacity if parameter == "preload" else 1.0
    )
    low, high, costs = np.where(values != 0, values - step, 0.0), values + step, []
    for each in (low, high):
        column: dict[str, Any] = {parameter: each}
        moved = replace(source, links=replace(links, **column))
        changed = _compiled(moved, parameter)
        costs.append(cost_vdf(changed, model).value(flow))
    gate = dict(
        zip(routing.links.head[owner >= 0].tolist(), owner[owner >= 0].tolist(), strict=True)
    )
    owner = np.where(owner < 0, [gate.get(tail, 0) for tail in routing.links.tail.tolist()], owner)
    return (costs[1] - costs[0]) / (high - low)[owner], owner
