"""The application, and what makes a function with a study's own flags into a command."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from roadwright.cli import options
from roadwright.version import __version__

Declared = Callable[..., None]  # a function whose parameters are flags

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


def _outputs_and_limits(
    json: options.Json = False,
    out: options.Out = None,
    solver: options.Solver = None,
    time_limit: options.TimeLimit = None,
    evaluations: options.Evaluations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
) -> None:
    """The flags of every study."""


def inputs(
    demand: options.Demand = None,
    nodes: options.Nodes = None,
    demand_scale: options.DemandScale = 1.0,
    length_weight: options.LengthWeight = None,
    toll_weight: options.TollWeight = None,
    no_through_zones: options.NoThroughZones = False,
    skip_bad_links: options.SkipBadLinks = False,
    layout: options.Layout = None,
    time_unit: options.TimeUnit = None,
    length_unit: options.LengthUnit = None,
) -> None:
    """The flags of every command that reads a network."""


def command(*shared: Declared) -> Callable[[Declared], Declared]:
    """A command that passes its flags and the shared ones to the function of the same name."""

    def register(declared: Declared) -> Declared:
        def call(**flags: Any) -> None:
            from roadwright.cli.runner import run  # only now is it worth loading the solvers

            raise typer.Exit(run(declared.__name__, **flags))

        signatures = map(inspect.signature, (declared, *shared))
        flags = [flag for signature in signatures for flag in signature.parameters.values()]
        vars(call)["__signature__"] = inspect.Signature(flags)
        call.__annotations__ = {flag.name: flag.annotation for flag in flags}
        return app.command(declared.__name__, help=declared.__doc__)(call)

    return register


study = command(_outputs_and_limits, inputs)
