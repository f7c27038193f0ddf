"""Reserve capacity: the demand multiplier at which a link is first full."""

from roadwright.problems.declaration import ENGINE, Flag, Problem

PROBLEM = Problem(
    name="reserve",
    package=__name__,
    question="How much more demand fits?",
    flags=(
        Flag("--method NAME", "search, or pyomo (one program).", "search"),
        Flag("--gap X", "How closely to find the multiplier.", 1e-6),
        ENGINE,
    ),
    formulations={"reserve": "AtEquilibrium", "concurrent": "Concurrent"},
)
