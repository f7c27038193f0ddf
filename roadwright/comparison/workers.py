"""Runs trials here, in local processes, or on a Dask cluster. Each gives the same records."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from roadwright.comparison.trial import Trial, failure, run_trial
from roadwright.errors import SolverError
from roadwright.problems.criterion import Record
from roadwright.problems.scoring.cluster import connect

_POLL = 0.02  # seconds

# Called while waiting. True means that the run was interrupted, and no more records are wanted.
Waiting = Callable[[], bool]


def run_here(trials: list[Trial], waiting: Waiting) -> Iterator[Record]:
    for trial in trials:
        if waiting():
            return
        record = run_trial(trial, waiting)
        if not waiting():
            yield record


def run_in_processes(trials: list[Trial], count: int, waiting: Waiting) -> Iterator[Record]:
    """Each process has a pool to itself, so that one which dies takes only its own run with it."""
    from loky import ProcessPoolExecutor  # unlike Python's own, it takes a function from a notebook

    lifeline, held = multiprocessing.Pipe(duplex=False)

    def new_pool() -> Any:
        return ProcessPoolExecutor(1, initializer=_start_worker, initargs=(lifeline,))

    left, idle = trials[::-1], [new_pool() for _ in range(count)]
    busy: dict[Any, tuple[Trial, Any]] = {}
    try:
        while (left or busy) and not waiting():
            while left and idle:
                trial, pool = left.pop(), idle.pop()
                busy[pool.submit(run_trial, trial)] = trial, pool
            time.sleep(_POLL)
            for future in [future for future in busy if future.done()]:
                trial, pool = busy.pop(future)
                if (error := future.exception()) is not None:
                    pool.shutdown(kill_workers=True)
                idle.append(pool if error is None else new_pool())
                if not waiting():  # Ctrl-C also reaches a process that is just starting
                    yield future.result() if error is None else failure(trial, _lost(error))
    finally:
        for pool in [*idle, *(pool for _, pool in busy.values())]:
            pool.shutdown(kill_workers=True)
        held.close()
        lifeline.close()


def _start_worker(lifeline: Any) -> None:
    """It leaves Ctrl-C to its parent, and ends with it: however that dies, its pipe closes."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def run_on_cluster(trials: list[Trial], address: str, waiting: Waiting) -> Iterator[Record]:
    """The scheduler gives the run of a worker that dies to another."""
    with connect(address) as client:
        busy = {client.submit(run_trial, trial, pure=False): trial for trial in trials}
        while busy and not waiting():
            time.sleep(_POLL)
            for future in [future for future in busy if future.done()]:
                if future.cancelled():
                    raise SolverError("The cluster has dropped the runs. With --log, run it again.")
                trial = busy.pop(future)
                try:
                    record = future.result()
                except Exception as error:  # such as the deaths of all workers that tried it
                    record = failure(trial, _lost(error))
                yield record


def _lost(error: BaseException) -> str:
    return f"its worker died or could not take it ({type(error).__name__}: {str(error)[:120]})"
