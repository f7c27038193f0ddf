"""Rahdar and others' study, on the synthetic network `state`.

The heuristics may miss a design's worst loss, and would flatter it. So every design is scored the
same way here: by `stress --method exact` on the network with its lanes built.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import pandas as pd

import roadwright as rw

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--loss", type=float, nargs="+", default=range(5, 61, 5))
parser.add_argument("--time-limit", type=float, default=30, help="seconds for each solve")
options = parser.parse_args()
limit = {"time_limit": options.time_limit}
state = rw.load("state")
METHODS = ("greedy", "benders", "exact")


def built(plan: rw.Result) -> rw.Network:
    """The network with a plan's lanes. No more of a link can be lost than before."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(state.provenance.files[0].parent, folder, dirs_exist_ok=True)
        links = pd.read_csv(Path(folder, "links.csv"))
        links["lanes"] += plan.links["lanes_added"]
        links["capacity"] = 2000 * links["lanes"]
        links.to_csv(Path(folder, "links.csv"), index=False)
        return rw.load(folder)


def hours(minutes: float) -> str:
    return f"{minutes / 60:,.0f}"


print("Hours under the worst loss found\n")
print(f"| Q | no expansion | {' | '.join(METHODS)} | floor | exact's gap |\n{'|---' * 7}|")
savings, plans = [], {}
for loss in options.loss:
    today = rw.stress(state, loss=loss, **limit)
    plans = {m: rw.fortify(state, loss=loss, budget=400, method=m, **limit) for m in METHODS}
    worst = {
        method: max(plan.objective, rw.stress(built(plan), loss=loss, **limit).objective)
        for method, plan in plans.items()
    }
    exact = plans["exact"]
    assert worst["exact"] <= exact.ceiling * (1 + 1e-6)
    assert exact.bound < today.bound
    savings.append({method: 1 - cost / today.objective for method, cost in worst.items()})
    cells = map(hours, [today.objective, *worst.values(), exact.bound])
    print(f"| {loss:g} | {' | '.join(cells)} | {exact.gap:.1%} |", flush=True)
means = pd.DataFrame(savings).mean()
print("\nMean saving:", ", ".join(f"{method} {share:.1%}" for method, share in means.items()))

print(f"\nHours in the flood, with the exact design for Q = {loss:g}\n")
print(f"| | no flood | flood | difference |\n{'|---' * 4}|")
flood = state.provenance.files[0].with_name("scenarios") / "flood.csv"
for name, network in (("no expansion", state), ("expansion", built(plans["exact"]))):
    dry, wet = (rw.assign(network, model="blocks", scenario=s).total_time for s in (None, flood))
    assert wet >= dry
    print(f"| {name} | {hours(dry)} | {hours(wet)} | {hours(wet - dry)} |")
