"""Closing whole roads, with drivers at equilibrium: what `rank`, `stress` and `fortify` share."""

from pathlib import Path

from roadwright.problems.declaration import UNSERVED_COST, Flag

CLOSURE_FLAGS = (
    UNSERVED_COST,
    Flag("--scheduler ADDRESS", "Score the closures on this Dask cluster."),
    Flag("--log FILE", "Keep each scored closure here, and resume from it.", kind=Path),
)
