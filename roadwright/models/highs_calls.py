"""How every model starts and runs HiGHS. It is apart from Pyomo, which is slow to import."""

from collections.abc import Callable
from typing import Any

import highspy

Status = highspy.HighsModelStatus
_ANSWERS = (Status.kOptimal, Status.kObjectiveBound, Status.kInterrupt)


def new_highs(**options: Any) -> Any:
    """The thread count is never set: changing it within a process makes HiGHS fail."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(option, value)
    return highs


def run_highs(highs: Any, stop: Callable[[], object] | None, *, is_mip: bool = False) -> Any:
    """Solve from the last basis until `stop` is true, and return the status.

    Limits go through `stop`, since HiGHS's own time limit adds up over re-solves.
    """
    hook = highs.cbMipInterrupt if is_mip else highs.cbSimplexInterrupt
    if stop is not None:
        hook.subscribe(lambda event: event.interrupt(bool(stop())))
    try:
        highs.run()
        status = highs.getModelStatus()
        if status not in _ANSWERS and not (is_mip and status == Status.kInfeasible):
            highs.clearSolver()  # a warm start may go astray where a cold one does not
            highs.run()
    finally:
        hook.clear()
    return highs.getModelStatus()
