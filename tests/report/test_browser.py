"""The page in headless Chromium. An added script acts as a user, and writes what it sees."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

import roadwright as rw

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--dump-dom"),
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]

pytestmark = pytest.mark.skipif(BROWSER is None, reason="there is no Chromium on PATH")


def seen(result, script, folder):
    page, report = folder / "page.html", "document.title = JSON.stringify(seen)"
    result.save(page)
    with page.open("a", encoding="utf-8") as file:
        file.write(f"<script>{{const seen = {{}}; {script}; {report}}}</script>")
    line = [BROWSER, *FLAGS, f"--user-data-dir={folder / 'profile'}", page.as_uri()]
    shown = subprocess.run(line, capture_output=True, check=True, timeout=120).stdout.decode()
    return json.loads(html.unescape(re.search(r"<title>(.*?)</title>", shown)[1]))


def test_zoom_pan_reset_and_sort(tmp_path):
    plan = rw.expand("village", budget="10%", starts=1)
    script = """
        const [first, last] = [...document.querySelectorAll(".map")].filter((_, k) => k !== 1);
        const view = () => last.getAttribute("viewBox").split(" ").map(Number);
        seen.whole = view();
        first.dispatchEvent(new WheelEvent("wheel", {deltaY: -100, ctrlKey: true}));
        seen.zoomed = view();
        first.dispatchEvent(new MouseEvent("mousemove", {buttons: 1, movementX: 30}));
        seen.panned = view();
        first.dispatchEvent(new MouseEvent("dblclick"));
        seen.reset = view();
        seen.tip = first.querySelector(".link title").textContent;
        const headings = [...document.querySelectorAll("th")];
        const heading = headings.find((th) => th.textContent === "flow");
        heading.click();
        const rows = [...heading.closest("table").tBodies[0].rows];
        seen.ids = rows.map((row) => row.cells[0].textContent)
    """
    found = seen(plan, script, tmp_path)
    assert found["zoomed"][2] < found["whole"][2] and found["panned"][0] < found["zoomed"][0]
    assert found["reset"] == found["whole"]
    assert re.match(r"Link \d+, \w+ to \w+: flow", found["tip"])
    assert plan.links.set_index("id").loc[found["ids"], "flow"].round().is_monotonic_decreasing


def test_choosing_a_point_draws_its_lanes(tmp_path):
    result = rw.layout("five-corners", budget=7, method="exact")
    script = """
        const marks = [...document.querySelectorAll("#front figure:first-child .choice")];
        const stripes = '.lane[data-ends="1 to 2"], .lane[data-ends="4 to 3"]';
        seen.lanes = marks.map((mark) => {
            mark.dispatchEvent(new MouseEvent("click", {bubbles: true}));
            return document.querySelectorAll(stripes).length;
        })
    """
    expected = [lanes[0][0] + lanes[2][1] for lanes in result.front["lanes"]]
    assert seen(result, script, tmp_path)["lanes"] == [*expected, 2]
