"""The flags that commands share."""

from pathlib import Path

from roadwright.api import MODELS
from roadwright.problems.assign import SCENARIO
from roadwright.problems.declaration import BLOCK_PRICES, BLOCKS, THETA, UNSERVED_COST, Flag
from roadwright.problems.expand import ROADS_ONLY
from roadwright.wording import either

NETWORK = (
    "A CSV, GMNS, TNTP or AequilibraE folder, a workbook, a GIS file, tntp:NAME to download one, "
    "or a built-in: braess, corridor, county, five-corners, harker-friesz, market-town, "
    "nguyen-dupuis, six-streets, state, town, two-bridges, two-route, village."
)
JSON = Flag("--json", "Print the result as one JSON object.", False)
OUTPUTS_AND_LIMITS = (
    JSON,
    Flag(
        "--out FILE",
        "Save as .html, .json, .csv, .xlsx, .geojson, .gpkg, .tntp, .png, .svg or .pdf; "
        "skims as .omx; with no suffix, the designed network as a folder. May be repeated.",
        kind=list[Path],
    ),
    Flag("--solver NAME", "Any that Pyomo knows, such as scip, in place of HiGHS or Ipopt."),
    Flag(
        "--solver-option KEY=VALUE", "In the solver's own words. May be repeated.", kind=list[str]
    ),
    Flag("--time-limit SECONDS", "Stop then, with the best answer so far.", kind=float),
    Flag("--evaluations N", "Make at most this many solves.", kind=int),
    Flag("--seed N", "For random choices. One seed gives one result.", 0),
    Flag("--threads N", "By default, all cores.", kind=int),
)
INPUTS = (
    Flag("--demand FILE", "Trips (CSV, TNTP, .xlsx or .omx) in place of the network's.", kind=Path),
    Flag("--nodes FILE", "Coordinates and centroids, in place of the network's.", kind=Path),
    Flag("--crs NAME", "The coordinates' reference system, such as EPSG:3735."),
    Flag("--demand-scale X", "Multiply all trips by this.", 1.0),
    Flag("--length-weight X", "The time that a unit of length is worth.", kind=float),
    Flag("--toll-weight X", "The time that a unit of toll is worth.", kind=float),
    Flag("--no-through-zones", "Close the zones to through traffic.", False),
    Flag("--skip-bad-links", "Leave out links with no finite time or no capacity.", False),
    Flag(
        "--layout FILE",
        "The streets' lanes in place of today's: a CSV file, or FILE.json:N for layout N of a "
        "saved front.",
    ),
    Flag("--time-unit UNIT", "What the times are in: second, minute or hour."),
    Flag("--length-unit UNIT", "What the lengths are in: mile, km, meter or foot."),
    Flag("--classes FILE", "The classes of vehicles, in place of the network's.", kind=Path),
    Flag("--turns FILE", "Banned turns and penalties, in place of the network's.", kind=Path),
    Flag("--only-listed-turns", "At a node that has any turn listed, ban the others.", False),
    Flag(
        "--scenarios FILE", "Periods or years with weights, in place of the network's.", kind=Path
    ),
    Flag("--projects FILE", "Projects with their costs, in place of the network's.", kind=Path),
    Flag("--damage FILE", "What each scenario leaves of some links, for hazards.", kind=Path),
    Flag("--only SCENARIO", "Keep this scenario alone."),
    Flag("--risk NAME", "mean (the weighted sum over the scenarios, the default) or worst."),
)
EXPORT = (
    Flag(
        "--out FILE",
        "An .lp, .mps, .nl, .tex, .md or .txt file. May be repeated. With none, it prints.",
        kind=list[Path],
    ),
    Flag("--model NAME", f"{either(MODELS)}.", "blocks"),
    Flag("--loss Q", "For stress and fortify: the most lanes lost."),
    Flag("--closures K", "For closures: the most roads that are closed.", kind=int),
    UNSERVED_COST,
    Flag("--budget AMOUNT", "For a model of a design: the most to spend."),
    Flag("--cost-weight X", "For expand, with no budget: the investment's weight.", kind=float),
    ROADS_ONLY,
    Flag("--segments N", "For expand-milp and select-ue: the pieces of a link's time.", kind=int),
    Flag("--symmetric", "For layout: a two-way street has as many lanes each way.", False),
    Flag(
        "--formulation NAME",
        "For blocks: destination or pair. For stress: hull or big-m. For select: strong or weak.",
    ),
    Flag("--relax", "Write the linear relaxation.", False),
    BLOCK_PRICES,
    BLOCKS,
    THETA,
    SCENARIO,
    Flag("--gap X", "For fortify: gather cuts until this gap is proved.", 1e-6),
    Flag("--time-limit SECONDS", "For fortify: or for this long.", 60.0),
    JSON,
)
