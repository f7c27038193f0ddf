"""How every model starts and runs HiGHS. It is apart from Pyomo, which is slow to import."""

from collections.abc import Callable
from typing import Any

import highspy

from roadwright.stop import seconds_left

Status = highspy.HighsModelStatus
STOPPED = (Status.kInterrupt, Status.kTimeLimit)
_ANSWERS = (Status.kOptimal, Status.kObjectiveBound, *STOPPED)


def new_highs(**options: Any) -> Any:
    """The thread count is never set: changing it within a process makes HiGHS fail."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(option, value)
    return highs


def run_highs(highs: Any, stop: Callable[[], object] | None, *, is_mip: bool = False) -> Any:
    """Solve from the last basis until `stop` is true, and return the status.

    Presolve and a MIP's first LP do not ask `stop`, so the deadline is HiGHS's own time limit too.
    That adds up over re-solves.
    """
    highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds_left(), 1e-3))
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
