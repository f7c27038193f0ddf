"""The three searches for layouts, five runs each, without our refinement.

`six-streets` stands in for the paper's HF, and `sioux-falls-streets` for its SF2.
"""

from pathlib import Path

import roadwright as rw
from papers.tables import head, row

METHODS = ("mhga", "mesa", "mhabc")
# By network and symmetry: each method's M1, M2 and share of the true front. Tables 8, 9 and 11.
PRINTED = {
    ("HF", False): ["24; 0.81; 48%", "35; -0.37; 23%", "35; -0.44; 25%"],
    ("HF", True): ["19; 1.20; 100%", "30; -0.28; 48%", "30; -0.92; 38%"],
    ("SF2", False): ["36; 2.00", "8; -1.64", "8; -0.36"],
    ("SF2", True): ["29; 1.98", "10; -1.35", "14; -0.63"],
}
PRINTED_EXACT = {False: "3,294,507; 48; 68,074 s", True: "70,399; 21; 1,042 s"}


def repeat(data: Path) -> None:
    networks = {"HF": ("six-streets", 2), "SF2": (data / "cases" / "sioux-falls-streets", 4000)}
    head("Layouts scored, the size of the true front, and time:", "HF", "paper", "ours")
    for symmetric, printed in PRINTED_EXACT.items():
        true = rw.layout("six-streets", budget=2, symmetric=symmetric, method="exact")
        ours = f"{true.feasible:,}; {len(true.front)}; {true.seconds:.1f} s"
        row(_form(symmetric), printed, ours)

    head("M1, M2, and the share of the true front:", "case", "method", "paper", "ours", "seconds")
    for (name, symmetric), printed in PRINTED.items():
        network, budget = networks[name]
        race = rw.compare(
            network,
            study="layout",
            budget=budget,
            symmetric=symmetric,
            runs=5,
            parameters=[f"{method}.refine=0" for method in METHODS],
        )
        for found, theirs in zip(race.methods.itertuples(), printed, strict=True):
            share = f"; {found.true_share:.0%}" if name == "HF" else ""
            ours = f"{found.M1:.0f}; {found.M2:.2f}{share}"
            row(f"{name}, {_form(symmetric)}", found.method, theirs, ours, f"{found.seconds:.0f}")


def _form(symmetric: bool) -> str:
    return "symmetric" if symmetric else "free"
