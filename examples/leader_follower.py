"""Ceylan and others' example: their tables again, beside the true Stackelberg and Nash points.

One trip chooses by logit between routes with times 1 + 2 s x² and 2 + x. This is the built-in
`two-route`, in which the design variable s is half of link 1's `b`.
"""

import math
import tempfile
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from scipy.optimize import brentq

import roadwright as rw

LINKS, DEMAND = (
    next(file for file in rw.load("two-route").provenance.files if file.name == name)
    for name in ("links.csv", "demand.csv")
)


class Follower(NamedTuple):
    """The drivers' answer to a design."""

    s: float
    x1: float  # the flow on route 1
    slope: float  # its derivative in s
    total_time: float


def follow(s: float, theta: float = 1.0) -> Follower:
    with tempfile.TemporaryDirectory() as folder:
        pd.read_csv(LINKS).assign(b=[2 * s, 0.5]).to_csv(Path(folder, "links.csv"), index=False)
        result = rw.assign(folder, demand=DEMAND, model="sue", theta=theta, gap=1e-12)
    slope = 2 * rw.sensitivity(result, "b", links="1").loc["1", "1"]
    return Follower(s, result.links["flow"][0], slope, result.total_time)


def papers_iteration(s: float = 1.0, theta: float = 1.0) -> list[Follower]:
    """The steps that give the paper's figures, which its text leaves partly open.

    The flow is moved along its derivative by the last change in s, starting from s = 0. The next s
    is the one at which the logit formula, at the old flows, gives the moved flow. The planner's
    objective plays no part.
    """
    steps, change = [follow(s, theta)], s
    while abs(change) > 1e-6:
        s, x1, slope, _ = steps[-1]
        moved = x1 + slope * change
        change = (math.log(1 / moved - 1) / theta + 2 - x1) / (2 * x1**2) - s
        steps.append(follow(s + change, theta))
    return steps


def show(title: str, rows: list[dict[str, object]], digits: int = 3) -> None:
    print(f"{title}\n{pd.DataFrame(rows).round(digits).to_string(index=False)}\n")


def row(at: Follower) -> dict[str, object]:
    return {"x1": at.x1, "x2": 1 - at.x1, "s": at.s, "total time": at.total_time}


steps = papers_iteration()
show(
    "Table 1: the paper's iteration",
    [
        {"n": n, **row(at), "y(s)": 20 * at.s**2, "Ec": 3 - at.x1 + math.log(1 - at.x1)}
        for n, at in enumerate(steps)
    ],
)
assert [round(at.s, 3) for at in steps[:5]] == [1, 1.526, 1.772, 1.881, 1.929]

by_theta = {theta: papers_iteration(theta=theta)[-1] for theta in (0.1, 0.2, 0.5, 1, 2, 5, 10)}
show(
    "Table 2: where it ends, by θ (the paper prints 15 for 5)",
    [{"θ": theta, **row(at)} for theta, at in by_theta.items()],
)
printed = [6.289, 4.390, 2.731, 1.966, 1.513, 1.214, 1.108]
assert all(abs(at.s - s) < 2e-3 for at, s in zip(by_theta.values(), printed, strict=True))

by_start = {s: papers_iteration(s)[-1] for s in (0.1, 0.2, 0.5, 0.6, 1, 2, 3, 5, 10)}
show(
    "Table 3: where it ends, by the first s",
    [{"first s": s, **row(at)} for s, at in by_start.items()],
)
printed = [1.658, 1.826, 2.094, 2.151, 2.318, 2.543, 2.666, 2.802, 2.944]
assert all(abs(at.total_time - z) < 2e-3 for at, z in zip(by_start.values(), printed, strict=True))


def marginal_cost(s: float, foresight: bool) -> float:
    """The derivative of Z = total time + 20 (s − 1)², with or without the drivers' response."""
    _, x1, slope, _ = follow(s)
    rerouting = (1 + 6 * s * x1**2) - (2 + 2 * (1 - x1))
    return 2 * x1**3 + 40 * (s - 1) + foresight * rerouting * slope


points = {
    "Stackelberg": follow(brentq(marginal_cost, 0.5, 1.5, args=True)),
    "Nash": follow(brentq(marginal_cost, 0.5, 1.5, args=False)),
    "the paper's": steps[-1],
}
z = {name: at.total_time + 20 * (at.s - 1) ** 2 for name, at in points.items()}
show(
    "With the cost 20 (s − 1)²",
    [{"point": name, **row(at), "Z": z[name]} for name, at in points.items()],
    digits=6,
)
assert (round(points["Stackelberg"].s, 6), round(z["Stackelberg"], 6)) == (0.988847, 2.008280)
assert (round(points["Nash"].s, 6), round(z["Nash"], 6)) == (0.987080, 2.008342)
