"""How do the equilibrium flows respond to a parameter?"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from roadwright.assignment.engine import Traffic
from roadwright.errors import InputError
from roadwright.instances.tables.ids import align, clean_id
from roadwright.network import Floats, Network, time_vdf
from roadwright.network.vdf.bpr import parameter_slopes
from roadwright.problems.engines import make_engine, warm_up
from roadwright.problems.result import Result, as_driven
from roadwright.wording import suggestion

if TYPE_CHECKING:
    import pandas as pd

_PARAMETERS = ("capacity", "free_flow_time", "b", "power", "toll", "length", "cost", "theta")
_GAP = 1e-12


def sensitivity(
    result: Result, parameter: str = "capacity", links: str | Iterable[str] | None = None
) -> "pd.DataFrame":
    """The derivatives of the equilibrium link flows, by the implicit function theorem.

    Args:
        result: Of `assign` or `expand`. Its model and capacities are the point of the derivative.
        parameter: `capacity`, `free_flow_time`, `b`, `power`, `toll`, `length`, `cost` (an amount
            added to a link's cost) or, under `sue`, `theta`.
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
    ids = network.links.id
    chosen = _positions(ids, links)
    warm_up(bushes=theta is not None)
    traffic = make_engine("native", network, model, None, theta=theta).solve(_GAP)
    index = pd.Index(ids, name="id")
    if parameter == "theta" and theta is not None:
        # Choices depend on θ × cost alone, so a rise in θ acts as one in every cost.
        return pd.DataFrame({"theta": -traffic.response(traffic.load.cost / theta)}, index)
    rise, each = _cost_slope(network, model, traffic, parameter), np.arange(len(ids))
    columns = [0.0 - traffic.response(rise * (each == link)) for link in chosen]
    return pd.DataFrame(np.reshape(columns, (-1, len(ids))).T, index, [ids[k] for k in chosen])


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


def _cost_slope(network: Network, model: str, traffic: Traffic, parameter: str) -> Floats:
    """The derivative of each link's cost in its own parameter, at fixed flow."""
    links = network.links
    slopes: dict[str, Floats | float] = {
        "toll": network.toll_weight,
        "length": network.length_weight,
        "cost": 1.0,
    }
    if parameter not in slopes and not time_vdf(links).is_bpr:
        raise InputError(f"The parameter {parameter} needs the BPR function on every link.")
    slopes |= parameter_slopes(links, traffic.flow, marginal=model == "so")
    return np.zeros(len(links)) + slopes[parameter]
