"""The flags that commands share."""

from pathlib import Path

from roadwright.api import MODELS
from roadwright.problems.assign import SCENARIO
from roadwright.problems.declaration import (
    BLOCK_PRICES,
    BLOCKS,
    REQUIRED,
    THETA,
    Flag,
    choice,
    switch,
)
from roadwright.wording import either

NETWORK = (
    "A CSV, GMNS or TNTP folder, a workbook, tntp:NAME to download one, or a built-in: braess, "
    "corridor, five-corners, harker-friesz, nguyen-dupuis, six-streets, state, two-bridges, "
    "two-route, village."
)
JSON = switch("--json", "Print the result as one JSON object.")
OUTPUTS_AND_LIMITS = (
    JSON,
    Flag(
        "--out",
        list[Path],
        None,
        "FILE",
        "Save as .html, .json, .csv, .xlsx, .geojson, .tntp, .png, .svg or .pdf; with no "
        "suffix, the designed network as a folder. May be repeated.",
    ),
    Flag(
        "--solver",
        str,
        None,
        "NAME",
        "For --engine pyomo, a solver in place of Ipopt. Linear models run on highs.",
    ),
    Flag("--time-limit", float, None, "SECONDS", "Stop then, with the best answer so far."),
    Flag("--evaluations", int, None, "N", "Make at most this many solves."),
    Flag("--seed", int, 0, "N", "For random choices. One seed gives one result."),
    Flag("--threads", int, None, "N", "By default, all cores."),
)
INPUTS = (
    Flag(
        "--demand",
        Path,
        None,
        "FILE",
        "Trips (CSV, TNTP, .xlsx or .omx) in place of the network's.",
    ),
    Flag("--nodes", Path, None, "FILE", "Coordinates and centroids, in place of the network's."),
    Flag("--demand-scale", float, 1.0, "X", "Multiply all trips by this."),
    Flag("--length-weight", float, None, "X", "The time that a unit of length is worth."),
    Flag("--toll-weight", float, None, "X", "The time that a unit of toll is worth."),
    switch("--no-through-zones", "Close the zones to through traffic."),
    switch("--skip-bad-links", "Leave out links with no finite time or no capacity."),
    Flag(
        "--layout",
        str,
        None,
        "FILE",
        "The streets' lanes in place of today's: a CSV file, or FILE.json:N for layout N of a "
        "saved front.",
    ),
    Flag("--time-unit", str, None, "UNIT", "What the times are in: second, minute or hour."),
    Flag("--length-unit", str, None, "UNIT", "What the lengths are in: mile, km, meter or foot."),
)
EXPORT = (
    Flag("--out", list[Path], REQUIRED, "FILE", "An .lp, .mps, .nl or .tex file. May be repeated."),
    choice("--model", "blocks", f"{either(MODELS)}."),
    Flag("--loss", str, None, "Q", "For stress and fortify: the most lanes lost."),
    Flag("--budget", str, None, "AMOUNT", "For fortify and select: the most to spend."),
    Flag(
        "--formulation",
        str,
        None,
        "NAME",
        "For blocks: destination or pair. For stress: hull or big-m.",
    ),
    BLOCK_PRICES,
    BLOCKS,
    THETA,
    SCENARIO,
    Flag("--gap", float, 1e-6, "X", "For fortify: gather cuts until this gap is proved."),
    Flag("--time-limit", float, 60, "SECONDS", "For fortify: or for this long."),
    JSON,
)
