"""The commands, each with the flags that are its own."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from roadwright.cli import options as common
from roadwright.cli.app import app, command, inputs, study
from roadwright.cli.options import option

__all__ = ["app"]

_Its = Annotated[str | None, Option(metavar="X", help="As for the study.")]
_ItsNumber = Annotated[float | None, Option(metavar="X", help="As for the study.")]
_BUDGET = "The most to spend, or a share of the cost of all projects. A list gives a sweep."


@command()
def init(
    folder: Annotated[
        str, Argument(metavar="FOLDER", help="A new or empty one, or a new .xlsx file.")
    ],
    format: Annotated[str, option("--format", "NAME", "csv, or xlsx for a workbook.")] = "csv",
) -> None:
    """Write a small example to edit."""


@command(inputs)
def check(network: common.NetworkName, json: common.Json = False) -> None:
    """Is my data sound, and which commands is it ready for?"""


@study
def assign(
    network: common.NetworkName,
    model: Annotated[
        str,
        option(
            "--model",
            "NAME",
            "ue (user equilibrium), so (system optimum), sue (logit route choice) or blocks (the "
            "flow LP).",
        ),
    ] = "ue",
    theta: common.Theta = None,
    scenario: common.Scenario = None,
    prices: common.Prices = None,
    blocks: common.Blocks = None,
    formulation: Annotated[
        str, option("--formulation", "NAME", "For --model blocks: destination or pair.")
    ] = "destination",
    gap: Annotated[
        float, option("--gap", "X", "The relative gap to reach; for sue, the flow residual.")
    ] = 1e-8,
    pairs: Annotated[
        bool, option("--pairs", None, "Also give the time between each pair.")
    ] = False,
    paths: Annotated[bool, option("--paths", None, "Also give the used paths.")] = False,
    engine: common.Engine = "native",
) -> None:
    """How does traffic load the network?"""


@study
def reserve(
    network: common.NetworkName,
    method: Annotated[
        str, option("--method", "NAME", "search, or pyomo (one program).")
    ] = "search",
    gap: Annotated[float, option("--gap", "X", "How closely to find the multiplier.")] = 1e-6,
    engine: common.Engine = "native",
) -> None:
    """How much more demand fits?"""


@study
def expand(
    network: common.NetworkName,
    budget: Annotated[
        str | None,
        option(
            "--budget",
            "AMOUNT",
            "A hard limit on the investment. 1% is 1% of the cost of doubling every candidate "
            "link. A list such as 1%,2% gives a sweep.",
        ),
    ] = None,
    cost_weight: Annotated[
        str | None,
        option(
            "--cost-weight",
            "X",
            "With no budget, minimise total time + X times the investment, or maximise "
            "reliability - X times the expansion ratio. By default 1. A list gives a sweep.",
        ),
    ] = None,
    roads_only: common.RoadsOnly = False,
    method: Annotated[
        str,
        option(
            "--method",
            "NAME",
            "gradient, exact (branch and bound), hj (Hooke-Jeeves), hs (harmony search), abc (bee "
            "colony), de (differential evolution), sa (annealing), ga (genetic) or iterative.",
        ),
    ] = "gradient",
    parameters: common.Parameters = None,
    objective: Annotated[
        str, option("--objective", "NAME", "travel-time or reliability.")
    ] = "travel-time",
    cv: Annotated[
        float | None,
        option("--cv", "X", "For reliability: a flow's spread over its mean. By default 0.3."),
    ] = None,
    model: Annotated[
        str, option("--model", "NAME", "ue (user equilibrium) or sue (logit route choice).")
    ] = "ue",
    theta: common.Theta = None,
    starts: Annotated[
        int | None,
        option("--starts", "N", "For gradient and exact: local searches. By default 24 or 3."),
    ] = None,
    gap: Annotated[
        float, option("--gap", "X", "The proven gap at which a plan is optimal, and exact stops.")
    ] = 0.01,
    engine: common.Engine = "native",
) -> None:
    """How much capacity to add, and where?"""


@study
def select(
    network: common.NetworkName,
    budget: Annotated[
        str | None, option("--budget", "AMOUNT", f"{_BUDGET} By default, no limit.")
    ] = None,
    method: Annotated[
        str,
        option("--method", "NAME", "exact, greedy, ga, sa, or milp (the system-optimal design)."),
    ] = "exact",
    parameters: common.Parameters = None,
    gap: common.ProofGap = 1e-6,
    engine: common.Engine = "native",
) -> None:
    """Which candidate links to build?"""


@study
def layout(
    network: common.NetworkName,
    budget: Annotated[str, option("--budget", "AMOUNT", _BUDGET)] = "0",
    method: Annotated[
        str, option("--method", "NAME", "mhga, mesa, mhabc, or exact (score every layout).")
    ] = "mhga",
    parameters: common.Parameters = None,
    symmetric: Annotated[
        bool, option("--symmetric", None, "A two-way street has as many lanes each way.")
    ] = False,
    score: Annotated[
        str | None, option("--score", "FILE", "Score this layout, as for --layout, and no others.")
    ] = None,
    engine: common.Engine = "native",
) -> None:
    """Which projects, lanes and one-way streets?"""


@study
def stress(
    network: common.NetworkName,
    loss: common.Loss,
    method: Annotated[str, option("--method", "NAME", "exact, swap, vc or congestion.")] = "exact",
    formulation: common.Formulation = "hull",
    prices: common.Prices = None,
    blocks: common.Blocks = None,
    gap: common.ProofGap = 0.01,
) -> None:
    """Which loss of lanes hurts most?"""


@study
def fortify(
    network: common.NetworkName,
    loss: common.Loss,
    budget: Annotated[
        str, option("--budget", "AMOUNT", "The most to spend on lanes. A list gives a sweep.")
    ],
    method: Annotated[str, option("--method", "NAME", "exact, benders or greedy.")] = "exact",
    formulation: common.Formulation = "hull",
    prices: common.Prices = None,
    blocks: common.Blocks = None,
    gap: common.ProofGap = 0.01,
) -> None:
    """Which added lanes best withstand the worst loss?"""


@command(inputs)
def export(
    network: common.NetworkName,
    out: Annotated[
        list[Path], option("--out", "FILE", "An .lp, .mps, .nl or .tex file. May be repeated.")
    ],
    model: Annotated[
        str,
        option(
            "--model",
            "NAME",
            "blocks, ue, so, sue, reserve, concurrent, select, stress or fortify.",
        ),
    ] = "blocks",
    loss: Annotated[
        str | None, option("--loss", "Q", "For stress and fortify: the most lanes lost.")
    ] = None,
    budget: Annotated[
        str | None, option("--budget", "AMOUNT", "For fortify and select: the most to spend.")
    ] = None,
    formulation: Annotated[
        str | None,
        option(
            "--formulation", "NAME", "For blocks: destination or pair. For stress: hull or big-m."
        ),
    ] = None,
    prices: common.Prices = None,
    blocks: common.Blocks = None,
    theta: common.Theta = None,
    scenario: common.Scenario = None,
    gap: Annotated[
        float, option("--gap", "X", "For fortify: gather cuts until this gap is proved.")
    ] = 1e-6,
    time_limit: Annotated[
        float, option("--time-limit", "SECONDS", "For fortify: or for this long.")
    ] = 60,
    json: common.Json = False,
) -> None:
    """Write a formulation as a file, for a solver or a reader."""


@study
def compare(
    network: common.NetworkName,
    study: Annotated[
        str, option("--study", "NAME", "expand, select, layout, stress or fortify.")
    ] = "expand",
    methods: Annotated[
        str | None, option("--methods", "LIST", "Such as de,abc,hs. By default, the usual ones.")
    ] = None,
    runs: Annotated[int, option("--runs", "N", "How many seeds, counting up from --seed.")] = 10,
    parameters: Annotated[
        list[str] | None, option("--parameters", "LIST", "As METHOD.NAME=VALUE. May be repeated.")
    ] = None,
    scheduler: Annotated[
        str | None, option("--scheduler", "ADDRESS", "Run on this Dask cluster.")
    ] = None,
    log: Annotated[
        Path | None, option("--log", "FILE", "Keep each finished run here, and resume from it.")
    ] = None,
    budget: _Its = None,
    cost_weight: _Its = None,
    roads_only: common.RoadsOnly = False,
    objective: _Its = None,
    cv: _ItsNumber = None,
    model: _Its = None,
    theta: _ItsNumber = None,
    symmetric: Annotated[bool, option("--symmetric", None, "As for the study.")] = False,
    loss: _Its = None,
    prices: _Its = None,
    blocks: common.Blocks = None,
    formulation: _Its = None,
    gap: _ItsNumber = None,
    engine: _Its = None,
) -> None:
    """Which method wins? Each run gets the whole of --evaluations and --time-limit."""
