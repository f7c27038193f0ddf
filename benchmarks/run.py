"""Measure every speed, memory and quality target, and print them as a Markdown table.

Usage: python benchmarks/run.py DATA [PART ...], with DATA as docs/reference/development.md
describes it. The exit code is 1 if a target is missed. Memory is read with wait4, so this runs on
Linux and macOS.
"""

import sys

from cities import (
    city_designs,
    city_layouts,
    hard_proofs,
    hard_selections,
    starts_and_solves,
    synthetic_city,
)
from closures import closures_in_a_city, critical_roads, worst_closures
from design import designs, layouts, proofs, resilience, searches, selections, workers
from limits import time_limits
from measuring import chosen_parts
from modelling import models, pyomo_engine
from pages import aequilibrae_project, large_page, lima_study
from projects import project_lists
from speed import against_pytraf, designing, fortifying, large
from traffic import logit, memory, reading, reserves, start_up
from travel_model import against_aequilibrae, travel_models

CITIES = (
    starts_and_solves,
    city_designs,
    synthetic_city,
    hard_selections,
    hard_proofs,
    city_layouts,
)
GROUPS = {  # parts that stand for several
    "speed": ["large", "designing", "fortifying", "against_pytraf"],
    "cities": [*(part.__name__ for part in CITIES), "against_pytraf"],
}


def main() -> int:
    # The commands come first: a child's peak memory starts at its parent's.
    every = (*CITIES, start_up, memory, large)
    every += (designing, designs, searches, proofs, resilience, workers)
    every += (fortifying, reading, logit, reserves, selections, project_lists, layouts, time_limits)
    every += (models, pyomo_engine, travel_models, against_pytraf)
    every += (against_aequilibrae, critical_roads, worst_closures, closures_in_a_city)
    every += (lima_study, large_page, aequilibrae_project)
    parts = {part.__name__: part for part in every}
    data, chosen = chosen_parts(__doc__, [*parts, *GROUPS])
    chosen = [name for given in chosen for name in GROUPS.get(given, [given])]
    print("| work | measured | target |\n|---|---|---|")
    missed = False
    for name in dict.fromkeys(chosen):
        for row in parts[name](data):
            mark = "" if row.met else " **missed**"
            print(f"| {row.work} | {row.measured} | {row.target}{mark} |", flush=True)
            missed |= not row.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
