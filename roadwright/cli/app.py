"""The application: a command for each problem, and `init`, `check` and `export`."""

import inspect
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from roadwright.api import COMMANDS
from roadwright.cli import options
from roadwright.problems.declaration import REQUIRED, Flag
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


def _add_command(
    name: str,
    text: str,
    flags: Sequence[Flag],
    argument: str = "network",
    about: str = options.NETWORK,
) -> None:
    """Typer reads a command's flags from its signature."""

    def call(**given: Any) -> None:
        from roadwright.cli.runner import run  # only now is it worth loading the solvers

        raise typer.Exit(run(name, **given))

    declared = {argument: (str, typer.Argument(metavar=argument.upper(), help=about), REQUIRED)}
    for flag in flags:
        usage, known = flag.usage.split(), flag.default not in (None, REQUIRED)
        option = typer.Option(usage[0], metavar="".join(usage[1:]) or None, help=flag.help)
        kind = flag.kind or (type(flag.default) if known else str)
        declared[flag.keyword] = (kind, option, flag.default)
    by_name = inspect.Parameter.KEYWORD_ONLY
    vars(call)["__signature__"] = inspect.Signature(
        [
            inspect.Parameter(key, by_name, default=default, annotation=Annotated[kind, how])
            for key, (kind, how, default) in declared.items()
        ]
    )
    app.command(name, help=text)(call)


_FORMAT = Flag("--format NAME", "csv, or xlsx for a workbook.", "csv")
_EXAMPLE = Flag(
    "--example NAME",
    "village; town, with classes, turns and periods; county or market-town, with projects.",
    "village",
)
_add_command(
    "init",
    "Write a small example to edit.",
    [_FORMAT, _EXAMPLE],
    "folder",
    "A new or empty one, or a new .xlsx file.",
)
_add_command(
    "check",
    "Is my data sound, and which commands is it ready for?",
    [options.JSON, *options.INPUTS],
)
for _name, _problem in COMMANDS.items():
    _shared = [
        f for f in options.OUTPUTS_AND_LIMITS if _problem.takes_solver or "solver" not in f.keyword
    ]
    _add_command(_name, _problem.question, [*_problem.flags, *_shared, *options.INPUTS])
_add_command(
    "export",
    "Print a formulation, or write it as a file for a solver or a reader.",
    [*options.EXPORT, *options.INPUTS],
)
