"""The public functions that belong to no one problem."""

from roadwright.comparison import PROBLEM as COMPARE
from roadwright.problems import PROBLEMS

COMMANDS = {**PROBLEMS, "compare": COMPARE}  # those that give a `Result`
MODELS = {model: problem for problem in PROBLEMS.values() for model in problem.formulations}
