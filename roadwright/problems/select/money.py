"""The budget, and what a saving of time and distance is worth over the years."""

from typing import Any, NamedTuple

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.projects.money import plain_amount
from roadwright.network import Floats, Network, amount, whole
from roadwright.network.projects.choices import Projects
from roadwright.network.routing.costs import hour
from roadwright.network.settings import budget_amount
from roadwright.wording import some

YEARS, DISCOUNT_RATE = 20, 0.07


class Prices(NamedTuple):
    """For each class: the present value of one unit of time or length in the trips assigned."""

    time: Floats
    length: Floats
    pce: Floats

    @property
    def least(self) -> float:
        """For a car equivalent's unit of time."""
        return float((self.time / self.pce).min())


def checked_budget(projects: Projects, given: Any) -> float:
    if given is None:
        return np.inf
    plain = plain_amount(given) if isinstance(given, str) else given
    budget = budget_amount(plain, float(projects.cost.sum()))
    projects.check_budget(budget)
    return budget


def money_settings(
    value_of_time: Any, annual_factor: Any, years: Any, discount_rate: Any, currency: Any
) -> dict[str, Any]:
    is_percent = isinstance(discount_rate, str) and discount_rate.strip().endswith("%")
    rate = amount("discount_rate", discount_rate.strip()[:-1] if is_percent else discount_rate)
    if rate >= 1 and not is_percent:
        raise InputError(f"--discount-rate is {discount_rate!r}. Write 7% or 0.07.")
    given = value_of_time is not None
    return {
        "value_of_time": amount("value_of_time", value_of_time, positive=True) if given else None,
        "annual_factor": amount("annual_factor", annual_factor, positive=True),
        "years": whole("years", years),
        "discount_rate": rate / 100 if is_percent else rate,
        "currency": None if currency is None else str(currency),
    }


def find_prices(
    network: Network, settings: dict[str, Any], objective: str
) -> tuple[Prices | None, list[str]]:
    """None where a class has no value of time. Also what was assumed."""
    classes, given, notes = network.classes, settings["value_of_time"], []
    own = classes.value_of_time if classes else np.full(1, np.nan)
    value = np.nan_to_num(own, nan=given or np.nan)
    if objective == "npv" and np.isnan(value).any():
        raise InputError("--objective npv needs a value of time. Pass --value-of-time.")
    if network.scenarios and network.scenarios.risk == "worst":
        if objective == "npv":
            raise InputError("--objective npv adds up all scenarios. Leave out --risk.")
        notes.append("Money counts all scenarios by their weights, and time only the worst.")
    if np.isnan(value).any():
        notes.clear()
        usual = {"annual_factor": 1.0, "years": YEARS, "discount_rate": DISCOUNT_RATE}
        if any(settings[name] != each for name, each in usual.items()) or not np.isnan(own).all():
            who = f" for {some(np.array(classes.name)[np.isnan(own)])}" if classes else ""
            notes.append(
                f"No money is shown, since there is no value of time{who}. Pass --value-of-time."
            )
        return None, notes
    if given and classes and not np.isnan(own).all():
        valued = some(np.array(classes.name)[~np.isnan(own)])
        notes.append(f"--value-of-time is not used for {valued}: each has its own value_of_time.")
    if network.units.time is None:
        notes.append("The times are taken as minutes. If they are not, pass --time-unit.")
    if settings["annual_factor"] == 1 and network.scenarios is None:
        notes.append(
            "The trips are taken to be made once a year. If they are those of an hour or a day, "
            "say how often they recur with --annual-factor."
        )
    rate, years = settings["discount_rate"], settings["years"]
    factor = settings["annual_factor"] * (
        -np.expm1(-years * np.log1p(rate)) / rate if rate else years
    )
    length, pce = (classes.cost_per_length, classes.pce) if classes else (np.zeros(1), np.ones(1))
    return Prices(factor * value / hour(network), factor * length, pce), notes
