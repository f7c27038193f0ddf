"""The flags that commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option


def option(name: str, metavar: str | None, text: str) -> Any:
    return Option(name, metavar=metavar, help=text)


NetworkName = Annotated[
    str,
    Argument(
        metavar="NETWORK",
        help="A CSV, GMNS or TNTP folder, a workbook, tntp:NAME to download one, or a built-in: "
        "braess, corridor, five-corners, harker-friesz, nguyen-dupuis, six-streets, state, "
        "two-bridges, two-route, village.",
    ),
]
Json = Annotated[bool, option("--json", None, "Print the result as one JSON object.")]
Out = Annotated[
    list[Path] | None,
    option(
        "--out",
        "FILE",
        "Save as .html, .json, .csv, .xlsx, .geojson, .tntp, .png, .svg or .pdf; with no "
        "suffix, the designed network as a folder. May be repeated.",
    ),
]
Engine = Annotated[
    str, option("--engine", "NAME", "native, fw (conjugate Frank-Wolfe), fw-plain or pyomo.")
]
Parameters = Annotated[
    list[str] | None,
    option("--parameters", "LIST", "The method's own, as NAME=VALUE,NAME=VALUE. May be repeated."),
]
RoadsOnly = Annotated[
    bool,
    option(
        "--roads-only", None, "Widen no centroid connector, and count none in a budget in percent."
    ),
]
Theta = Annotated[
    float | None,
    option("--theta", "X", "For --model sue: the logit parameter, per unit of time. By default 1."),
]
Solver = Annotated[
    str | None,
    option(
        "--solver",
        "NAME",
        "For --engine pyomo, a solver in place of Ipopt. Linear models run on highs.",
    ),
]
TimeLimit = Annotated[
    float | None, option("--time-limit", "SECONDS", "Stop then, with the best answer so far.")
]
Loss = Annotated[
    str, option("--loss", "Q", "The most lanes lost, in all. A list such as 5,10 gives a sweep.")
]
Scenario = Annotated[
    list[str] | None, option("--scenario", "FILE", "Lanes lost and added. May be repeated.")
]
Formulation = Annotated[
    str, option("--formulation", "NAME", "For --method exact: hull, or the weaker big-m.")
]
ProofGap = Annotated[float, option("--gap", "X", "The gap to prove.")]
Prices = Annotated[
    str | None,
    option("--prices", "LIST", "The blocks' multiples of free-flow time. By default 1,5,32.8."),
]
Blocks = Annotated[
    int | None, option("--blocks", "N", "Fit this many blocks to each link's BPR curve instead.")
]
Evaluations = Annotated[int | None, option("--evaluations", "N", "Make at most this many solves.")]
Seed = Annotated[int, option("--seed", "N", "For random choices. One seed gives one result.")]
Threads = Annotated[int | None, option("--threads", "N", "By default, all cores.")]
Demand = Annotated[
    Path | None,
    option("--demand", "FILE", "Trips (CSV, TNTP, .xlsx or .omx) in place of the network's."),
]
DemandScale = Annotated[float, option("--demand-scale", "X", "Multiply all trips by this.")]
LengthWeight = Annotated[
    float | None, option("--length-weight", "X", "The time that a unit of length is worth.")
]
TollWeight = Annotated[
    float | None, option("--toll-weight", "X", "The time that a unit of toll is worth.")
]
Nodes = Annotated[
    Path | None, option("--nodes", "FILE", "Coordinates and centroids, in place of the network's.")
]
SkipBadLinks = Annotated[
    bool, option("--skip-bad-links", None, "Leave out links with no finite time or no capacity.")
]
Layout = Annotated[
    str | None,
    option(
        "--layout",
        "FILE",
        "The streets' lanes in place of today's: a CSV file, or FILE.json:N for layout N of a "
        "saved front.",
    ),
]
TimeUnit = Annotated[
    str | None, option("--time-unit", "UNIT", "What the times are in: second, minute or hour.")
]
LengthUnit = Annotated[
    str | None, option("--length-unit", "UNIT", "What the lengths are in: mile, km, meter or foot.")
]
NoThroughZones = Annotated[
    bool, option("--no-through-zones", None, "Close the zones to through traffic.")
]
