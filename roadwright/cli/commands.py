"""The commands. Each passes its flags, as keywords, to the function of the same name."""

from typing import Annotated, Any

import typer

from roadwright.cli import options as common
from roadwright.cli.options import option
from roadwright.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # Rich's help pages take longer to load than all the rest
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"roadwright {__version__}")
        raise typer.Exit


@app.callback()
def roadwright(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Road network design with proven bounds.

    Try: roadwright expand harker-friesz --out plan.html
    """


def _run(study: str, flags: dict[str, Any]) -> None:
    from roadwright.cli.runner import run  # only now is it worth loading the solvers

    raise typer.Exit(run(study, **flags))


@app.command()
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
    scenario: Annotated[
        list[str] | None, option("--scenario", "FILE", "Lanes lost and added. May be repeated.")
    ] = None,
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
    json: common.Json = False,
    out: common.Out = None,
    engine: common.Engine = "native",
    solver: common.Solver = None,
    time_limit: common.TimeLimit = None,
    evaluations: common.Evaluations = None,
    seed: common.Seed = 0,
    threads: common.Threads = None,
    demand: common.Demand = None,
    demand_scale: common.DemandScale = 1.0,
    length_weight: common.LengthWeight = None,
    toll_weight: common.TollWeight = None,
    no_through_zones: common.NoThroughZones = False,
) -> None:
    """How does traffic load the network?"""
    _run("assign", locals())


@app.command()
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
    method: Annotated[
        str,
        option(
            "--method",
            "NAME",
            "gradient, exact (branch and bound), hj (Hooke-Jeeves), hs (harmony search), abc (bee "
            "colony), de (differential evolution), sa (annealing), ga (genetic) or iterative.",
        ),
    ] = "gradient",
    parameters: Annotated[
        list[str] | None,
        option("--parameters", "LIST", "The method's own, as in f=0.5,cr=0.9. May be repeated."),
    ] = None,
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
    json: common.Json = False,
    out: common.Out = None,
    engine: common.Engine = "native",
    solver: common.Solver = None,
    time_limit: common.TimeLimit = None,
    evaluations: common.Evaluations = None,
    seed: common.Seed = 0,
    threads: common.Threads = None,
    demand: common.Demand = None,
    demand_scale: common.DemandScale = 1.0,
    length_weight: common.LengthWeight = None,
    toll_weight: common.TollWeight = None,
    no_through_zones: common.NoThroughZones = False,
) -> None:
    """How much capacity to add, and where?"""
    _run("expand", locals())


@app.command()
def stress(
    network: common.NetworkName,
    loss: common.Loss,
    method: Annotated[str, option("--method", "NAME", "exact, swap, vc or congestion.")] = "exact",
    formulation: common.Formulation = "hull",
    prices: common.Prices = None,
    blocks: common.Blocks = None,
    gap: common.ProofGap = 0.01,
    json: common.Json = False,
    out: common.Out = None,
    solver: common.Solver = None,
    time_limit: common.TimeLimit = None,
    evaluations: common.Evaluations = None,
    seed: common.Seed = 0,
    threads: common.Threads = None,
    demand: common.Demand = None,
    demand_scale: common.DemandScale = 1.0,
    length_weight: common.LengthWeight = None,
    toll_weight: common.TollWeight = None,
    no_through_zones: common.NoThroughZones = False,
) -> None:
    """Which loss of lanes hurts most?"""
    _run("stress", locals())


@app.command()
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
    json: common.Json = False,
    out: common.Out = None,
    solver: common.Solver = None,
    time_limit: common.TimeLimit = None,
    evaluations: common.Evaluations = None,
    seed: common.Seed = 0,
    threads: common.Threads = None,
    demand: common.Demand = None,
    demand_scale: common.DemandScale = 1.0,
    length_weight: common.LengthWeight = None,
    toll_weight: common.TollWeight = None,
    no_through_zones: common.NoThroughZones = False,
) -> None:
    """Which added lanes best withstand the worst loss?"""
    _run("fortify", locals())
