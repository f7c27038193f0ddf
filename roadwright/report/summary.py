"""What a result says first, in the same words in the terminal, a notebook and the page."""

from decimal import ROUND_CEILING, ROUND_FLOOR

from roadwright.problems.result import Answer
from roadwright.wording import count, figure, percent, percent_up


def figures(answer: Answer) -> dict[str, str]:
    """The headline figures by label."""
    shown = {"Status": str(answer.status)}
    if answer.objective is not None:
        shown[_objective_name(answer)] = figure(answer.objective, 8)
    if answer.study == "assign":
        if answer.relative_gap is not None:
            measure = "Flow residual" if answer.settings["model"] == "sue" else "Relative gap"
            shown[measure] = f"{answer.relative_gap:.1e}"
    elif answer.bound is not None:
        label = {"stress": "Proven ceiling", "fortify": "Proven floor"}.get(answer.study)
        studied = answer.settings.get("study", answer.study)
        rounding = ROUND_CEILING if studied in ("stress", "reserve") else ROUND_FLOOR
        shown[label or "Proven bound"] = figure(answer.bound, 8, rounding)
        if answer.ceiling is not None:
            shown["Proven ceiling"] = figure(answer.ceiling, 8, ROUND_CEILING)
        if answer.gap is not None:
            shown["Gap"] = percent_up(answer.gap)
    if answer.reliability is not None:
        for label, now, before in (
            ("Reliability, by demand", answer.reliability, answer.reliability_before),
            (
                "Plain mean of pairs",
                answer.plain_mean_reliability,
                answer.plain_mean_reliability_before,
            ),
        ):
            shown[label] = f"{percent(now or 0)} (today {percent(before or 0)})"
        shown["Expansion ratio"] = percent(answer.expansion_ratio or 0)
    if answer.bottleneck is not None:
        shown["Bottleneck"] = f"link {answer.bottleneck}"
    if answer.shown is not None:
        shown["Best balanced"] = f"layout {answer.shown}"
    if answer.total_time is not None and answer.study not in ("stress", "fortify"):
        shown["Total time"] = figure(answer.total_time, 8)
    elif answer.objective_before is not None:
        label = "With no loss" if answer.study == "stress" else "Worst found today"
        shown[label] = figure(answer.objective_before, 8)
    if answer.equilibrium_time is not None:
        shown["Time at equilibrium"] = figure(answer.equilibrium_time, 8)
    for name, size in (answer.model_size or {}).items():
        shown[name.capitalize()] = f"{size:,}"
    if answer.total_time_before is not None:
        shown["Total time today"] = figure(answer.total_time_before, 8)
    if answer.investment is not None:
        shown["Investment"] = figure(answer.investment)
    if isinstance(answer.settings.get("budget"), float) and answer.settings.get("score") is None:
        shown["Budget"] = figure(answer.settings["budget"])
    if any(answer.units.values()):
        shown["Units"] = ", ".join(f"{name}: {unit}" for name, unit in answer.units.items() if unit)
    unit = "layout" if answer.settings.get("study", answer.study) == "layout" else "solve"
    shown["Solved in"] = f"{figure(answer.seconds, 2)} s, {count(answer.evaluations, unit)}"
    return shown


def _objective_name(answer: Answer) -> str:
    if answer.study in ("stress", "fortify"):
        return "Worst LP cost found"
    if answer.study != "assign":
        return {"reserve": "Demand multiplier", "compare": "Best of any run"}.get(
            answer.study, "Objective"
        )
    names = {"ue": "Beckmann objective", "sue": "Fisk objective"}
    return names.get(answer.settings["model"], "Objective")
