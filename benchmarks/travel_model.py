"""Classes, turns, delay functions and periods: against two peers, and against one class."""

import json
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import REPEATS, Row, command

import roadwright as rw


def _in_turns(*runs: Callable[[], object]) -> list[float]:
    """The median time of each."""
    times = [[] for _ in runs]
    for _ in range(REPEATS):
        for run, own in zip(runs, times, strict=True):
            started = time.perf_counter()
            run()
            own.append(time.perf_counter() - started)
    return [statistics.median(own) for own in times]


def travel_models(data: Path) -> Iterator[Row]:
    folder = data / "gmns" / "cs_multimodal"
    network = rw.load(folder)
    trips, links = network.to_frame("demand"), network.to_frame()
    cars = trips["demand"] * trips["class"].map(
        network.to_frame("classes").set_index("class")["pce"]
    )
    pooled = cars.groupby([trips["origin"], trips["destination"]]).sum().reset_index(name="demand")
    plain = rw.load(links.drop(columns="allowed"), demand=pooled)
    ruled = rw.load(plain, turns=_turns_at_a_tenth(links))
    total = rw.assign(network, gap=1e-9).total_time
    six, one, turning = _in_turns(
        *(lambda n=n: rw.assign(n, gap=1e-9) for n in (network, plain, ruled))
    )
    other, their_total = _by_pytraf(network, links, trips)
    if abs(their_total / total - 1) > 1e-6:
        sys.exit("pytraf does not reach the same equilibrium on cs_multimodal.")
    work = "`cs_multimodal` to 1e-9"
    yield Row(
        work,
        f"{six:.2f} s against pytraf's {other:.0f} s: {other / six:.0f} times as fast",
        "20 times",
        other >= 20 * six,
    )
    yield Row(
        "the same against its trips as one class",
        f"{six / one:.1f} times the time",
        "3 times",
        six <= 3 * one,
    )
    yield Row(
        "one class, with turn rules at a tenth of the nodes",
        f"{turning / one:.1f} times the time",
        "2 times",
        turning <= 2 * one,
    )
    with tempfile.TemporaryDirectory() as scratch:
        periods = Path(scratch) / "periods.csv"
        periods.write_text("scenario,weight,demand_scale\npeak,2,1\nmidday,4,0.7\n")
        run = command("expand", folder, "--scenarios", periods, "--budget", "1%", "--json")
    plan = json.loads(run.output)
    text = f"{run.seconds:.0f} s; gap {plan['gap']:.2%}"
    yield Row(
        "`expand cs_multimodal --budget 1%` with two periods",
        text,
        "180 s, with a bound",
        run.seconds <= 180,
    )


def _turns_at_a_tenth(links: pd.DataFrame) -> pd.DataFrame:
    """At each, one turn is banned and every other has a penalty of up to half a minute."""
    rng, turns = np.random.default_rng(0), links.merge(links, left_on="to", right_on="from")
    ways = turns.groupby("to_x").size()
    nodes = rng.choice(ways.index[ways >= 16], links["to"].nunique() // 10, replace=False)
    turns = turns[turns["to_x"].isin(nodes)]
    is_u_turn = turns["from_x"] == turns["to_y"]
    roads = turns[~is_u_turn & (turns["free_flow_time_x"] > 0) & (turns["free_flow_time_y"] > 0)]
    penalty = pd.Series(rng.uniform(0, 0.5, len(turns)).round(2), turns.index, object)
    penalty[roads.groupby("to_x").head(1).index] = "banned"
    return pd.DataFrame({"from_link": turns["id_x"], "to_link": turns["id_y"], "penalty": penalty})


def _by_pytraf(
    network: rw.Network, links: pd.DataFrame, trips: pd.DataFrame
) -> tuple[float, float]:
    """Its time for one solve, and its total time in vehicles."""
    import pytraf  # the other parts run without it

    number = {node: k for k, node in enumerate(network.nodes.id)}
    table = links.assign(from_node=links["from"].map(number), to_node=links["to"].map(number))
    columns = ["from_node", "to_node", "free_flow_time", "capacity", "b", "power"]
    net, classes = (
        pytraf.Network.from_tables(table[columns], num_nodes=len(number), allow_u_turns=True),
        [],
    )
    for name, pce in zip(network.classes.name, network.classes.pce, strict=True):
        own = trips[trips["class"] == name]
        ends = {end: own[end].map(number) for end in ("origin", "destination")}
        demand = pytraf.Demand.from_table(net, pd.DataFrame({**ends, "flow": own["demand"]}))
        allowed = np.array([not cell or name in cell.split(";") for cell in network.links.allowed])
        classes.append(pytraf.TrafficClass(demand, pce=pce, allowed_links=allowed))
    started = time.perf_counter()
    peer = net.assign(classes, gap=1e-9, max_iter=2000)
    seconds = time.perf_counter() - started
    return seconds, float(peer.links.flow @ peer.links.time)


def against_aequilibrae(data: Path) -> Iterator[Row]:
    """Sioux Falls on conical curves. Trucks count twice, pay a toll, and keep off a road."""
    plain = rw.load(data / "tntp" / "SiouxFalls")
    links, trips = plain.to_frame(), plain.to_frame("demand")
    links = links.assign(vdf="conical", toll_truck=4.0 * (links["from"] == "10"))
    links["allowed"] = np.where(links["id"].isin(["37", "38"]), "car", "")
    shares, pce = {"car": 0.8, "truck": 0.1}, {"car": 1.0, "truck": 2.0}
    demand = {name: trips.assign(demand=trips["demand"] * share) for name, share in shares.items()}
    classes = pd.DataFrame({"class": [*pce], "pce": [*pce.values()], "value_of_time": 60})
    ours = rw.assign(links, demand=demand, classes=classes, gap=1e-12).links
    flow, time_, gap = _by_aequilibrae(links, demand, pce)
    for name, mine, theirs in (("flow", ours["flow"], flow), ("time", ours["time"], time_)):
        miss = float(np.abs(mine / theirs - 1).max())
        yield Row(
            f"each link's {name} against AequilibraE's at a gap of {gap:.0e}",
            f"within {miss:.4%}",
            "0.1%",
            miss < 1e-3,
        )
    for row in ours.nlargest(5, "flow").itertuples():
        yield Row(f"the flow on link {row.id}", f"{row.flow:,.1f}", f"{flow[row.Index]:,.1f}")


def _by_aequilibrae(links: pd.DataFrame, demand: dict, pce: dict) -> tuple:
    """The flows in car equivalents, the times, and the gap that it reached."""
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

    table = links[["free_flow_time", "capacity", "toll_truck"]].assign(
        direction=1, alpha=4.0, beta=7 / 6
    )
    for theirs, ours in (("link_id", "id"), ("a_node", "from"), ("b_node", "to")):
        table[theirs] = links[ours].astype(np.int64)
    # A prohibitive toll keeps the trucks off, so that both classes have the same links.
    table["toll_truck"] += 1e4 * (links["allowed"] == "car")
    zones, classes = np.arange(1, 25), []
    for name, trips in demand.items():
        graph, matrix = Graph(), AequilibraeMatrix()
        graph.network, graph.mode = table.copy(), name[0]
        graph.prepare_graph(zones)
        graph.set_graph("free_flow_time")
        graph.set_blocked_centroid_flows(False)
        matrix.create_empty(zones=len(zones), matrix_names=[name], memory_only=True)
        matrix.index[:], matrix.matrices[:] = zones, 0
        ends = (trips[end].astype(int) - 1 for end in ("origin", "destination"))
        matrix.matrices[(*ends, 0)] = trips["demand"]
        matrix.computational_view([name])
        classes.append(TrafficClass(name, graph, matrix))
        classes[-1].set_pce(pce[name])
    classes[-1].set_fixed_cost("toll_truck")
    assignment = TrafficAssignment()
    assignment.set_classes(classes)
    assignment.set_vdf("conical")
    assignment.set_vdf_parameters({"alpha": "alpha", "beta": "beta"})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("free_flow_time")
    assignment.set_algorithm("bfw")
    assignment.max_iter, assignment.rgap_target = 5000, 1e-7
    assignment.execute()
    found = assignment.results().loc[table["link_id"]]
    return (
        found["PCE_tot"].to_numpy(),
        found["Congested_Time_Max"].to_numpy(),
        assignment.assignment.rgap,
    )
