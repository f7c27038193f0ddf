"""The targets for speed and scale. Each figure is the median of several runs."""

import json
import resource
import signal
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from types import FrameType

from city import write_city
from measuring import REPEATS, Row, command, median_command

import roadwright as rw

LONG_REPEATS = 3


def against_pytraf(data: Path) -> Iterator[Row]:
    """Both solve cold to a gap of 1e-10 on all cores, in turns. Reading is not timed."""
    import pytraf  # the other parts run without it

    rw.assign("braess")
    for name, target in (("Anaheim", 20), ("Chicago-Sketch", 35), ("SiouxFalls", 3)):
        folder = data / "tntp" / name
        network = rw.load(folder)
        net = pytraf.Network.from_tntp(str(next(folder.glob("*_net.tntp"))))
        demand = pytraf.Demand.from_tntp(net, str(next(folder.glob("*_trips.tntp"))))
        ours, theirs = [], []
        for _ in range(REPEATS):
            started = time.perf_counter()
            result = rw.assign(network, gap=1e-10)
            between = time.perf_counter()
            peer = net.assign(demand, gap=1e-10)
            ours.append(between - started)
            theirs.append(time.perf_counter() - between)
        agree = abs(result.objective / peer.diagnostics.objective - 1) < 1e-9
        if not (agree and peer.converged and result.status == "converged"):
            sys.exit(f"The two do not reach the same equilibrium on {name}.")
        mine, other = statistics.median(ours), statistics.median(theirs)
        yield Row(
            f"equilibrium of {name} to 1e-10",
            f"{mine:.3g} s against pytraf's {other:.3g} s: {other / mine:.0f} times as fast",
            f"{target} times",
            other / mine >= target,
        )


def large(data: Path) -> Iterator[Row]:
    berlin = median_command(REPEATS, "assign", data / "tntp" / "Berlin-Center", "--json")
    yield Row(
        "Berlin-Center to 1e-8",
        f"{berlin.seconds:.1f} s and {berlin.megabytes:.0f} MB",
        "10 s and 1 GB",
        berlin.seconds < 10 and berlin.megabytes < 1000 and '"converged"' in berlin.output,
    )
    runs, sizes = [], []
    for links, zones in ((10_000, 100), (100_000, 1000)):
        with tempfile.TemporaryDirectory() as folder:
            write_city(Path(folder), links, zones)
            runs.append(median_command(LONG_REPEATS, "assign", folder, "--gap", 1e-6, "--json"))
        sizes.append(zones * len(json.loads(runs[-1].output)["links"]))
    (tenth, whole), growth = runs, sizes[1] / sizes[0]
    first, second = (json.loads(run.output) for run in runs)
    yield Row(
        "a synthetic city of 100,000 links and 1,000 zones, to 1e-6",
        f"{whole.seconds:.0f} s, of which {second['seconds']:.0f} s solving, and "
        f"{whole.megabytes:,.0f} MB",
        "120 s and 4 GB",
        whole.seconds < 120 and whole.megabytes < 4000 and second["status"] == "converged",
    )
    slower, larger = second["seconds"] / first["seconds"], whole.megabytes / tenth.megabytes
    yield Row(
        "the same against one a tenth the size",
        f"{slower:.0f} times the solve time, and {larger:.0f} times the memory",
        f"{growth:.0f} times, as zones × links",
        max(slower, larger) <= growth,
    )


def designing(data: Path) -> Iterator[Row]:
    cndp, flags = data / "sioux-falls-cndp", ["--method", "de", "--evaluations", 1000, "--json"]
    plans = [
        json.loads(command("expand", cndp, *flags, "--seed", k).output) for k in range(REPEATS)
    ]
    each = statistics.median(1000 * plan["seconds"] / plan["evaluations"] for plan in plans)
    yield Row("a warm re-solve of Sioux Falls to 1e-8", f"{each:.2f} ms", "2 ms", each < 2)

    def timed(limit: float, study: str, network: Path, *words: object) -> tuple[Row, dict]:
        run = median_command(LONG_REPEATS, study, network, *words, "--json")
        shown = " ".join(map(str, [study, network.stem, *words])).split(" --demand")[0]
        row = Row(f"`{shown}`", f"{run.seconds:.1f} s", f"{limit} s", run.seconds < limit)
        return row, json.loads(run.output)

    row, plan = timed(60, "expand", data / "tntp" / "Chicago-Sketch", "--budget", "1%")
    found, most = f"{plan['objective']:,.0f}, gap {plan['gap']:.2%}", 17_542_564
    yield row.also(found, f"{most:,}", plan["objective"] <= most)
    row, plan = timed(600, "expand", cndp, "--method", "exact")
    yield row.also(f"gap {plan['gap']:.2%}", "1%", plan["gap"] <= 0.01)
    trips = data / "tntp" / "SiouxFalls" / "SiouxFalls_trips.tntp"
    for name, budget, known in (
        ("SF_DNDP_20_1", 5150, 5179852.9),
        ("SF_DNDP_20_1", 10300, 4281923.9),
        ("SF_DNDP_20_2", "50%", None),
    ):
        file = data / "dndp" / f"{name}.txt"
        row, plan = timed(15, "select", file, "--budget", budget, "--demand", trips)
        right = known is None or abs(plan["objective"] - known) < 0.2
        found = f"{plan['objective']:,.1f}, {plan['status']}"
        yield row.also(found, "optimal", right and plan["status"] == "optimal")
    row, plan = timed(60, "layout", Path("six-streets"), "--budget", 2, "--method", "exact")
    yield row.also(f"{plan['feasible']:,} layouts", "2,265,357", plan["feasible"] == 2_265_357)
    streets = data / "cases" / "sioux-falls-streets"
    row, plan = timed(120, "layout", streets, "--budget", 4000, "--evaluations", 50_000)
    yield row.also(f"{plan['evaluations']:,} layouts", "50,000", plan["evaluations"] == 50_000)


def fortifying(data: Path) -> Iterator[Row]:
    runs = [_fortify_and_sample(data / "ema-lanes") for _ in range(LONG_REPEATS)]
    plan = sorted((plan for plan, _ in runs), key=lambda plan: plan.seconds)[LONG_REPEATS // 2]
    unit = 1 if sys.platform == "darwin" else 1024
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
    yield Row(
        "`fortify ema-lanes --loss 15 --budget 400`",
        f"{plan.seconds:.0f} s and {megabytes:.0f} MB; {plan.bound:,.0f} to {plan.ceiling:,.0f}, "
        f"gap {plan.gap:.2%}",
        "600 s and 4 GB; 1%",
        plan.status == "optimal" and megabytes < 4000,
    )
    share = statistics.median(share for _, share in runs)
    yield Row("building and updating its models", f"{share:.1%} of that", "15%", share < 0.15)


def _fortify_and_sample(network: Path) -> tuple[rw.Result, float]:
    """Also the share of the time in `models/` or Pyomo, other than while HiGHS runs."""
    modelling, last = 0.0, time.perf_counter()

    def sample(_: int, frame: FrameType | None) -> None:
        nonlocal modelling, last
        modules, solving = set(), False
        while frame is not None:
            solving |= frame.f_code.co_qualname == "Highs._run"
            modules.add(frame.f_globals.get("__name__", ""))
            frame = frame.f_back
        inside = any(name.startswith(("roadwright.models", "pyomo")) for name in modules)
        now = time.perf_counter()
        modelling += (now - last) * (inside and not solving)
        last = now

    signal.signal(signal.SIGALRM, sample)
    signal.setitimer(signal.ITIMER_REAL, 0.002, 0.002)
    try:
        plan = rw.fortify(network, loss=15, budget=400, time_limit=600)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    return plan, modelling / plan.seconds
