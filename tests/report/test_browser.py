"""The page in headless Chromium, used as a reader would use it."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import roadwright as rw

NAMES = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
RUNS = {
    "assign": lambda: rw.assign("town", close="7"),
    "reserve": lambda: rw.reserve("village"),
    "expand": lambda: rw.expand("village", budget="5%,10%", starts=1),
    "select": lambda: rw.select("market-town", budget="30M", value_of_time=20),
    "layout": lambda: rw.layout("five-corners", budget=7, evaluations=50),
    "rank": lambda: rw.rank("market-town"),
    "stress": lambda: rw.stress("two-bridges", loss=2.5),
    "fortify": lambda: rw.fortify("two-bridges", closures=2, budget=3),
    "compare": lambda: rw.compare("village", methods="de,hs", runs=2, evaluations=9, threads=1),
}


@pytest.fixture
def opened(tmp_path):
    """Opens a result's page. Any script error or request to the network then fails the test."""
    if (path := next(filter(None, map(shutil.which, NAMES)), None)) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no Chromium on PATH")
    faults = []
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=path, args=QUIET).new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.route("http*://**", lambda route: (faults.append(route.request.url), route.abort()))

        def open_page(result, width=1200):
            result.save(tmp_path / "page.html")
            page.set_viewport_size({"width": width, "height": 900})
            page.goto((tmp_path / "page.html").as_uri())
            return page

        yield open_page
    assert faults == []


def picture(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate("document.getElementById('map').toDataURL()")


@pytest.mark.parametrize("command", RUNS)
def test_every_page_fits_a_phone_and_each_layer_is_another_picture(command, opened):
    page = opened(RUNS[command](), width=375)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert f"roadwright {command}" in page.inner_text("pre")
    pictures = []
    for tab in page.locator(".tab").all():
        tab.click()
        assert tab.inner_text() in page.inner_text("#legend")
        pictures.append(picture(page))
    assert len(set(pictures)) == len(pictures) >= (command not in ("layout", "compare"))


def test_the_search_the_map_and_the_table_select_each_other(opened):
    page = opened(RUNS["select"]())
    projects = page.locator(".sheet").first
    assert "Park Road Bridge" in page.inner_text(".figures")
    page.fill("#search", "old br")
    assert projects.locator(".chosen td").first.inner_text() == "Widen Old Bridge"
    projects.get_by_text("Chapel Street Bridge").click()
    assert "Chapel Street Bridge" in page.inner_text("#details")
    page.press("#map", "Escape")
    assert page.locator(".chosen").count() == 0
    page.click("#map")  # whose middle is now on that bridge
    assert "flow (veh): " in page.inner_text("#details")
    assert projects.locator(".chosen td").first.inner_text() == "Chapel Street Bridge"


def test_the_keyboard_moves_the_map_and_sorts_a_table(opened):
    page = opened(result := rw.assign("village"))
    whole = picture(page)
    for key in ("+", "ArrowLeft"):
        before = picture(page)
        page.press("#map", key)
        assert picture(page) != before
    page.press("#map", "0")
    assert picture(page) == whole
    page.get_by_role("columnheader", name="flow (veh)").press("Enter")
    ids = page.locator("tbody td:first-child").all_inner_texts()
    assert result.links.set_index("id").loc[ids, "flow"].round().is_monotonic_decreasing


def test_connectors_are_hidden_and_the_background_is_off_at_first(opened):
    network = rw.load("market-town")
    nodes = network.to_frame("nodes")
    nodes = nodes.assign(
        x=nodes["x"] / 9e4 - 84, y=nodes["y"] / 11e4 + 40, through=nodes["id"] != "A1"
    )
    page = opened(rw.assign("market-town", nodes=nodes))
    picture(page)
    shown = int(page.get_attribute("#map", "data-shown"))
    page.check("#connectors")
    picture(page)
    assert int(page.get_attribute("#map", "data-shown")) == shown + 4
    assert not page.is_checked("#background")


def test_choosing_a_point_draws_its_lanes(opened):
    page, lanes = opened(result := rw.layout("five-corners", budget=7, method="exact")), []
    for mark in page.locator("#front figure:first-child .choice").all():
        mark.dispatch_event("click")
        lanes.append(page.locator('.lane[data-ends="1 to 2"], .lane[data-ends="4 to 3"]').count())
    assert lanes == [*(own[0][0] + own[2][1] for own in result.front["lanes"]), 2]
