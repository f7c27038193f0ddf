"""Repeat the five papers' experiments, and print their figures beside ours.

Usage: python benchmarks/repeat_papers.py DATA [PAPER ...], with DATA as
docs/reference/development.md describes it.
"""

from measuring import chosen_parts
from papers import baskan, ceylan, maruyama, miandoabchi, rahdar

if __name__ == "__main__":
    papers = (maruyama, ceylan, baskan, rahdar, miandoabchi)
    by_name = {paper.__name__.removeprefix("papers."): paper.repeat for paper in papers}
    data, chosen = chosen_parts(__doc__, by_name)
    for name in chosen:
        print(f"\n## {name.capitalize()}")
        by_name[name](data)
