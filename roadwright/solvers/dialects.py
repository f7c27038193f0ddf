"""Each solver's own words for the gap, the time limit and the threads, and how to get it."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

_NUMBER = r"[-+]?\d[\d.]*(?:e[-+]?\d+)?"


def _as_reported(log: str, value: float, reported: Any) -> Any:
    return reported


def _cbc_bound(log: str, value: float, reported: Any) -> Any:
    """Pyomo gives the incumbent as the bound of a search that CBC ended at a gap."""
    gaps = re.findall(rf"Exiting as integer gap of ({_NUMBER})", log)
    return value - max(map(float, gaps)) if gaps else reported


def _glpk_bound(log: str, value: float, reported: Any) -> Any:
    """Pyomo gives none for a search that GLPK ended at a gap or a limit."""
    if "INTEGER OPTIMAL SOLUTION FOUND" in log:
        return value
    bounds = re.findall(rf">=\s+({_NUMBER})\s", log)
    return float(bounds[-1]) if bounds else None


class Dialect(NamedTuple):
    install: str = "Install it. `pyomo help --solvers` lists the names"
    gap: str | None = None
    seconds: str | None = None
    threads: str | None = None
    whole_seconds: bool = False
    has_duals: bool = True
    nodes: Callable[[Any], Any] | None = None  # from the solver's own model
    bound: Callable[[str, float, Any], Any] = _as_reported  # of a MIP that minimises

    def limits(self, gap: float | None, seconds: float, threads: int | None) -> dict[str, Any]:
        time = None
        if math.isfinite(seconds):
            time = max(math.ceil(seconds), 1) if self.whole_seconds else max(seconds, 0.01)
        given = ((self.gap, gap), (self.seconds, time), (self.threads, threads))
        return {word: value for word, value in given if word and value is not None}

    def node_count(self, solver: Any, results: Any) -> int | None:
        """Pyomo has no one place for it."""
        with suppress(AttributeError, TypeError, ValueError):
            if self.nodes and (own := getattr(solver, "_solver_model", None)) is not None:
                return int(self.nodes(own))
            return int(results.solver.statistics.branch_and_bound.number_of_created_subproblems)
        return None


DIALECTS = {
    "highs": Dialect(
        "Get it with pip install highspy",
        "mip_rel_gap",
        "time_limit",
        "threads",
        nodes=lambda own: own.getInfo().mip_node_count,
    ),
    "scip": Dialect(
        "Get it with pip install --upgrade pyscipopt pyomo",
        "limits/gap",
        "limits/time",
        "lp/threads",
        has_duals=False,
        nodes=lambda own: own.getNNodes(),
    ),
    "cbc": Dialect(
        "Get it with conda install -c conda-forge coincbc, or apt install coinor-cbc",
        "ratioGap",
        "seconds",
        "threads",
        bound=_cbc_bound,
    ),
    "glpk": Dialect(
        "Get it with conda install -c conda-forge glpk, or apt install glpk-utils",
        "mipgap",
        "tmlim",
        whole_seconds=True,
        bound=_glpk_bound,
    ),
    "gurobi": Dialect(
        "Get it with pip install gurobipy, and a licence for a large model",
        "MIPGap",
        "TimeLimit",
        "Threads",
        nodes=lambda own: own.NodeCount,
    ),
    "cplex": Dialect(
        "Get it with pip install cplex, and a licence for a large model",
        "mip_tolerances_mipgap",
        "timelimit",
        "threads",
        nodes=lambda own: own.solution.progress.get_num_nodes_processed(),
    ),
    "xpress": Dialect(
        "Get it with pip install xpress, and a licence for a large model",
        "miprelstop",
        "timelimit",
        "threads",
        nodes=lambda own: own.attributes.nodes,
    ),
    "ipopt": Dialect(
        'Get it with pip install "roadwright[ipopt]", or conda install -c conda-forge ipopt',
        seconds="max_cpu_time",
    ),
}


def family_of(solver: Any) -> str | None:
    """From a name such as `gurobi_persistent`, or from the classes of an object."""
    names = [solver] if isinstance(solver, str) else [k.__name__ for k in type(solver).__mro__]
    return next((family for family in DIALECTS if family in " ".join(names).casefold()), None)


def dialect_of(solver: Any) -> Dialect:
    return DIALECTS.get(family_of(solver) or "", Dialect())
