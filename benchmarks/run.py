"""Measure every speed, memory and quality target, and print them as a Markdown table.

Usage: python benchmarks/run.py DATA [PART ...], with DATA as docs/development.md describes it. The
exit code is 1 if a target is missed. Memory is read with wait4, so this runs on Linux and macOS.
"""

import sys

from design import designs, layouts, proofs, resilience, searches, selections, workers
from measuring import chosen_parts
from traffic import against_pytraf, logit, memory, reading, reserves, start_up


def main() -> int:
    # The commands come first: a child's peak memory starts at its parent's.
    every = (start_up, memory, designs, searches, proofs, resilience, workers)
    every += (reading, logit, reserves, selections, layouts, against_pytraf)
    parts = {part.__name__: part for part in every}
    data, chosen = chosen_parts(__doc__, parts)
    print("| work | measured | target |\n|---|---|---|")
    missed = False
    for name in chosen:
        for row in parts[name](data):
            mark = "" if row.met else " **missed**"
            print(f"| {row.work} | {row.measured} | {row.target}{mark} |", flush=True)
            missed |= not row.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
