"""Each study's answer in a sentence or two."""

from decimal import ROUND_CEILING, ROUND_FLOOR

from roadwright.problems.result import Answer
from roadwright.report.comparison import verdict
from roadwright.wording import count, figure, percent, percent_up, some

_STATES = {
    "ue": "user equilibrium",
    "so": "the system optimum",
    "sue": "logit equilibrium",
    "blocks": "the flow LP's optimum",
}


_MEASURE = "the flow LP's cost"


def headline(answer: Answer) -> str:
    if answer.total_time is None:
        return "No answer yet: the time was up first."
    writers = {"assign": _assign, "expand": _expand, "stress": _stress, "fortify": _fortify}
    writers |= {"reserve": _reserve, "select": _select, "layout": _layout, "compare": verdict}
    narrowed = answer.settings.get("side_constraints")
    under = f"Under the side constraints ({some(narrowed, 3)}): " if narrowed else ""
    return under + writers[answer.study](answer)


def _assign(answer: Answer) -> str:
    links = answer._tables["links"]
    loads = zip(links["flow"], links["capacity"], strict=True)
    over = sum(flow > capacity * (1 + 1e-9) for flow, capacity in loads)
    reached = answer.bound is not None and (answer.relative_gap or 0) <= answer.settings["gap"]
    model = answer.settings["model"]
    measure = "total time at the blocks' prices" if model == "blocks" else "total travel time"
    return (
        f"{'At' if reached else 'Short of'} {_STATES[model]}, {measure} "
        f"is {figure(answer.total_time or 0)}, with {over:,} of "
        f"{count(len(links['id']), 'link')} over capacity."
    )


def _expand(answer: Answer) -> str:
    widened = sum(added > 0 for added in answer._tables["links"]["added"])
    if answer.reliability is not None:
        before, after = percent(answer.reliability_before or 0), percent(answer.reliability)
        ratio = percent(answer.expansion_ratio or 0)
        effect = f"grows the network by {ratio} and takes its reliability from {before} to {after}"
    else:
        effect = _saving(answer)
    plan = "Add no capacity: no plan was found that improves on today's network."
    if widened:
        cost = figure(answer.investment or 0)
        plan = f"Widen {count(widened, 'link')} at a cost of {cost}, which {effect}."
    if answer.gap is None:
        return f"{plan} A better plan may exist."
    return f"{plan} No plan can beat this one by more than {percent_up(answer.gap)}."


def _saving(answer: Answer) -> str:
    before = answer.total_time_before
    saved = 1 - (answer.total_time or 0) / before if before else 0
    return f"{'cuts' if saved >= 0 else 'raises'} total travel time by {percent(abs(saved))}"


def _reserve(answer: Answer) -> str:
    links, multiplier = answer._tables["links"], answer.objective or 0
    row = links["id"].index(answer.bottleneck)
    link = f"link {answer.bottleneck} ({links['from'][row]} to {links['to'][row]})"
    most = "More may fit."
    if answer.bound is not None:
        most = (
            f"No routing fits more than {figure(answer.bound, 4, ROUND_CEILING)} times the trips."
        )
    for low, high in reversed(answer.fits_again or []):
        most = f"From {figure(low, 4)} to {figure(high, 4)} times today's trips fit again. {most}"
    if answer.status not in ("converged", "optimal"):
        return f"At least {figure(multiplier, 4, ROUND_FLOOR)} times today's trips fit. {most}"
    if multiplier >= 1:
        return f"Trips can grow by {percent(multiplier - 1)} before {link} is full. {most}"
    if any(low <= 1 <= high for low, high in answer.fits_again or []):
        return f"Today's trips fit, but {link} is full at {percent(multiplier)} of them. {most}"
    return f"There is no reserve: {link} is full at {percent(multiplier)} of today's trips. {most}"


def _select(answer: Answer) -> str:
    links = answer._tables["links"]
    plan = "Build nothing: no choice was found that improves on today's network."
    if built := sum(links["built"]):
        plan = (
            f"Build {built:,} of {count(sum(links['candidate']), 'candidate link')} at a cost of "
            f"{figure(answer.investment or 0)}, which {_saving(answer)}."
        )
    if answer.gap is None:
        return f"{plan} A better choice may exist."
    return f"{plan} No choice can beat this one by more than {percent_up(answer.gap)}."


def _layout(answer: Answer) -> str:
    front, today = answer._tables["front"], answer.today or {}
    reserve, delay, imbalance = (
        f"{figure(best(front[key]), 4)} (today {figure(today[key], 4)})"
        for key, best in (("reserve", max), ("delay_ratio", min), ("imbalance", min))
    )
    figures = (
        f"reserve multiplier of {reserve}, a delay ratio of {delay} and an imbalance of {imbalance}"
    )
    if answer.settings["score"] is not None:
        return f"This layout has a {figures}."
    among = "all" if answer.status == "optimal" else "the"
    return (
        f"Of {among} {count(answer.evaluations, 'layout')} scored, the front holds "
        f"{len(front['layout']):,}. At best they reach a {figures}."
    )


def _stress(answer: Answer) -> str:
    lost = [lanes for lanes in answer._tables["links"]["lanes_lost"] if lanes > 0]
    found = (
        f"Losing {_lanes(sum(lost))} on {count(len(lost), 'link')} takes {_MEASURE} from "
        f"{figure(answer.objective_before or 0)} to {figure(answer.objective or 0)}."
    )
    if answer.bound is None:
        return f"{found} A worse loss may exist.{_driven(answer)}"
    ceiling = figure(answer.bound, 6, ROUND_CEILING)
    loss = _lanes(answer.settings["loss"])
    return f"{found} No loss of {loss} takes it above {ceiling}.{_driven(answer)}"


def _fortify(answer: Answer) -> str:
    added, loss = sum(answer._tables["links"]["lanes_added"]), _lanes(answer.settings["loss"])
    plan = f"Add {_lanes(added)} at a cost of {figure(answer.investment or 0)}."
    if answer.ceiling is None:
        found = figure(answer.objective or 0)
        worst = f"The worst loss of {loss} that was found takes {_MEASURE} to {found}"
    else:
        ceiling = figure(answer.ceiling, 6, ROUND_CEILING)
        worst = f"No loss of {loss} then takes {_MEASURE} above {ceiling}"
    if answer.bound is not None:
        worst += f", and no design can hold it below {figure(answer.bound, 6, ROUND_FLOOR)}"
    return f"{plan if added else 'Add no lanes.'} {worst}.{_driven(answer)}"


def _lanes(number: float) -> str:
    return f"{figure(number)} lane{'' if number == 1 else 's'}"


def _driven(answer: Answer) -> str:
    if answer.equilibrium_time is None:
        return ""
    time = figure(answer.equilibrium_time)
    return f" With drivers at equilibrium, total travel time under the loss found is {time}."
