"""The leader and the follower on two routes. The example asserts the paper's three tables."""

import runpy
from pathlib import Path


def repeat(data: Path) -> None:
    print("\n```")
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "leader_follower.py"))
    print("```")
