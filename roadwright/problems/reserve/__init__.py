"""Reserve capacity: the demand multiplier at which a link is first full."""

from roadwright.problems.declaration import ENGINE, Flag, Problem, choice

PROBLEM = Problem(
    name="reserve",
    package=__name__,
    question="How much more demand fits?",
    flags=(
        choice("--method", "search", "search, or pyomo (one program)."),
        Flag("--gap", float, 1e-6, "X", "How closely to find the multiplier."),
        ENGINE,
    ),
    formulations={"reserve": "AtEquilibrium", "concurrent": "Concurrent"},
)
