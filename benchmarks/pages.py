"""The worked study on a real county, the pages of large networks, and another tool's project."""

import json
import shutil
import tempfile
import time
import zipfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import pandas as pd
from measuring import Row, command

import roadwright as rw

_PAN = """async () => {
    const started = performance.now();
    for (let k = 0; k < 30; k++) {
        const key = k % 2 ? "ArrowUp" : "ArrowDown";
        canvas.dispatchEvent(new KeyboardEvent("keydown", {key}));
        await new Promise(requestAnimationFrame);
    }
    return (performance.now() - started) / 30;
}"""


def lima_study(data: Path) -> Iterator[Row]:
    """Lima has no counts and no projects, so the fullest links get a synthetic lane each."""
    lima = (
        data / "gmns" / "Lima",
        "--length-unit",
        "foot",
        "--no-through-zones",
        "--demand-scale",
        2,
    )
    with tempfile.TemporaryDirectory() as scratch:
        roads, projects, page = (Path(scratch) / n for n in ("roads.csv", "list.csv", "plan.html"))
        runs = [command("check", *lima), today := command("assign", *lima, "--json")]
        links = pd.DataFrame(json.loads(today.output)["links"]).dropna(subset="name")
        links.nlargest(100, "flow")[["id"]].to_csv(roads, index=False)
        runs.append(command("rank", *lima, "--roads", roads))
        fullest = links.nlargest(12, "vc")
        listed = fullest[["id"]].assign(project=fullest["name"] + " " + fullest["id"], cost=1e6)
        listed.assign(lanes_added=1).to_csv(projects, index=False)
        runs.append(
            command("select", *lima, "--projects", projects, "--budget", "4M", "--out", page)
        )
        size = page.stat().st_size / 1e6
    text = f"{sum(run.seconds for run in runs):.0f} s in all; a page of {size:.1f} MB"
    yield Row("the worked study on Lima, at twice its trips", text, "a page under 5 MB", size < 5)


def large_page(data: Path) -> Iterator[Row]:
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as driver:
        rw.assign(data / "tntp" / "Austin", gap=1e-3).save(path := Path(scratch) / "austin.html")
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        started = time.perf_counter()
        page.goto(path.as_uri())
        page.wait_for_selector("#map[data-shown]")
        seconds, frame = time.perf_counter() - started, page.evaluate(_PAN)
    text = f"opens in {seconds:.1f} s; {frame:.0f} ms a frame when panning, with no GPU"
    yield Row("Austin's page", text, "3 s", seconds < 3)


def aequilibrae_project(_: Path) -> Iterator[Row]:
    """The Sioux Falls project that comes with AequilibraE."""
    home = Path(find_spec("aequilibrae").origin).parent
    with tempfile.TemporaryDirectory() as scratch:
        zipfile.ZipFile(home / "reference_files" / "sioux_falls.zip").extractall(scratch)
        total = rw.assign(scratch).total_time
    met = abs(total / 7_480_225.3 - 1) < 1e-6
    yield Row("AequilibraE's own Sioux Falls project", f"{total:,.0f}", "7,480,225", met)
