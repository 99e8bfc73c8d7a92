"""report.html in headless Chromium: the pointer, playback, saving, and a narrow screen."""
import io
import json
import re
import xml.etree.ElementTree

import meshio
import numpy as np
import PIL.Image
import pytest

from report.browser import Browser, find
from report.page import Picture, in_si, pictures
from support.runs import SOLVERS, small

pytestmark = pytest.mark.skipif(not find(), reason="needs Chromium, on the path or named by CHROMIUM")
MOVING = {"show": "time", "cells": 40, "steps": 10, "field": "1.5 - hypot(x - 0.5, y - 0.5)/(0.1 + 3e4*t)"}


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("browser"))
    yield browser
    browser.close()


@pytest.fixture
def browser(chromium):
    """Whatever a test does, the page must raise no error and ask for nothing."""
    yield chromium
    assert not chromium.reported("Runtime.exceptionThrown") and not chromium.reported("Log.entryAdded")
    addresses = [request["request"]["url"] for request in chromium.reported("Network.requestWillBeSent")]
    assert all(address.startswith(("data:", "blob:")) or address.endswith("report.html") for address in addresses)


def figure(title):
    return f"[...document.querySelectorAll('figure')].find(each => each.firstChild.textContent == {json.dumps(title)})"


def visible(title):
    return f"[...{figure(title)}.querySelectorAll('svg')].find(picture => picture.clientWidth > 0)"


def picture_now(browser, title):
    text = browser.evaluate(f"new XMLSerializer().serializeToString({figure(title)}.querySelector('svg'))")
    return Picture(xml.etree.ElementTree.fromstring(text))


def area(browser, title):
    """Scrolls a figure into view, and gives its axes' place on the screen."""
    browser.evaluate(f"{visible(title)}.scrollIntoView({{block: 'center'}})")
    browser.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return browser.evaluate(f"{visible(title)}.querySelector('.area').getBoundingClientRect().toJSON()")


def point_at(browser, title, across, up, touch=False):
    """The lines that the page shows for a place, given as shares of the axes."""
    box = area(browser, title)
    place = {"x": box["left"] + across * box["width"], "y": box["bottom"] - up * box["height"]}
    browser.evaluate("document.querySelector('.reading').hidden = true")
    if touch:
        browser.call("Input.dispatchTouchEvent", type="touchStart", touchPoints=[place])
        browser.call("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])
    else:
        browser.call("Input.dispatchMouseEvent", type="mouseMoved", **place)
    browser.until("!document.querySelector('.reading').hidden")
    return browser.evaluate("document.querySelector('.reading').textContent").splitlines()


def go_to_frame(browser, index):
    browser.evaluate(f"{{ const slider = document.querySelector('[type=range]'); slider.value = {index};"
                     "slider.dispatchEvent(new Event('input')) }")
    browser.until(f"document.querySelector('output').textContent.includes('({index + 1} of')")


@pytest.mark.parametrize("width, touch", [(1200, False), (390, True)])
def test_pointing_at_a_field_reads_the_files_value_in_each_frame(run, browser, width, touch):
    result = run("twophase", "helium-bubble", "-grid_cells", "66,12", "-output_interval", 15e-5)
    browser.open(result.folder / "report.html", width)
    for index, tolerance in (3, 1e-4), (1, 2e-3):
        time, path = result.frames[index]
        mesh = meshio.read(path)
        centres, pressure = mesh.points[mesh.cells[0].data].mean(axis=1)[:, :2], mesh.cell_data["pressure"][0].ravel()
        go_to_frame(browser, index)
        for cell, half in (3 * 66 + 20, 1), (8 * 66 + 27, -1):
            x, y = centres[cell] * [1, half]
            lines = point_at(browser, "pressure [Pa]", x / 0.26, 0.5 + y / 0.089, touch)
            assert in_si(lines[0]) == pytest.approx(pressure[cell], abs=tolerance * np.ptp(pressure))
            assert [in_si(line) for line in lines[1:]] == pytest.approx([x, y], abs=1.5e-3) and "kPa" in lines[0]
        shown = picture_now(browser, "pressure [Pa]")
        assert in_si(shown.text("time")) == pytest.approx(time)
        assert shown.range() == pytest.approx((pressure.min(), pressure.max()), rel=1e-3)


def test_pointing_at_a_smooth_field_reads_its_value_and_nothing_in_a_solid(run, browser):
    browser.open(run("gallery", {"show": "solid"}).folder / "report.html")
    for x, y in (0.1, 0.2), (0.99, 0.99), (0.7, 0.5):
        assert [in_si(line) for line in point_at(browser, "Field [Pa]", x, y)] == pytest.approx([x + 2 * y, x, y],
                                                                                                abs=0.012)
    box = area(browser, "Field [Pa]")
    browser.call("Input.dispatchMouseEvent", type="mouseMoved", x=box["x"] + box["width"] / 2,
                 y=box["y"] + box["height"] / 2)
    browser.until("document.querySelector('.reading').hidden")


def test_pointing_at_a_curve_reads_a_row_of_its_table(run, browser):
    result = run("twophase", "water-air")
    browser.open(result.folder / "report.html")
    for across in 0.1, 0.3, 0.9:
        value, x, label = point_at(browser, "pressure", across, 0.5)
        table = result.table("exact.csv" if label == "exact" else "profile.csv")
        row = np.argmin(np.abs(table["x"] - in_si(x)))
        assert in_si(x) == pytest.approx(table["x"][row], rel=1e-5)
        assert in_si(value) == pytest.approx(table["pressure"][row], abs=1e-5 * table["pressure"].max())

    browser.open(run("gallery", {"speed": 1}).folder / "report.html")
    browser.evaluate("document.querySelector('summary').click()")
    assert point_at(browser, "Convergence", 0.95, 0.1) == ["residual = 3e-9", "iteration = 2"]


def test_playback_draws_each_frames_interface_and_curve(run, browser):
    browser.open(run("gallery", MOVING).folder / "report.html")
    for index in 2, 7:
        radius = 0.1 + 0.03 * index
        go_to_frame(browser, index)
        (circle,) = picture_now(browser, "Field [Pa]").contours()
        assert np.abs(np.hypot(*(circle - 0.5).T) - radius).max() < 1e-3
        assert picture_now(browser, "Field [Pa]").text("time") == f"t = {index} µs"
        assert picture_now(browser, "Ends").curve()[0][:, 1] == pytest.approx(1.5 - 0.5 ** 0.5 / radius, abs=1e-3)

    browser.evaluate("document.querySelector('[type=checkbox]').click()")
    browser.until(f"{figure('Field [Pa]')}.querySelector('.shades').textContent.includes('-4')")  # of the first frame
    browser.evaluate("document.querySelector('.play').click()")
    browser.until("document.querySelector('.play').textContent == 'Play'")
    assert browser.evaluate("document.querySelector('output').textContent") == "t = 10 µs (11 of 11)"


def test_slices_and_wall_maps_are_played_too(run, browser):
    result = run("gallery", {"show": "space", "cells": 3, "steps": 3, "field": "z + 1e6*t"}, ranks=2)
    browser.open(result.folder / "report.html")
    go_to_frame(browser, 1)
    assert in_si(point_at(browser, "Field [Pa] at x = 0.3 m", 0.25, 0.5)[0]) == pytest.approx(1.25, abs=0.01)
    assert in_si(point_at(browser, "Field [Pa]", 0.5, 0.5)[0]) == pytest.approx(1.6, abs=0.01)  # the body's near face
    assert picture_now(browser, "Field [Pa]").range() == (1, 2)


@pytest.mark.parametrize("width", [1200, 390])
def test_the_script_paints_the_last_frame_as_the_page_had_it(run, browser, width):
    def pixels():
        box = area(browser, "Field [Pa]")
        image = browser.screenshot(box["x"], box["y"] + browser.evaluate("scrollY"), box["width"], box["height"])
        return np.array(PIL.Image.open(io.BytesIO(image)).convert("RGB")).astype(int)

    browser.open(run("gallery", MOVING | {"field": "x*x + y/3 + 1e5*t"}).folder / "report.html", width)
    before = pixels()
    go_to_frame(browser, 0)
    go_to_frame(browser, 10)
    assert np.abs(pixels() - before).max() <= 4 and np.ptp(before[5:-5, 5:-5, 1]) > 200


def test_a_figure_is_saved_with_its_title_and_time(run, browser):
    browser.open(run("gallery", MOVING).folder / "report.html", 390)
    go_to_frame(browser, 4)
    for button in 0, 1:
        browser.events = [event for event in browser.events if "download" not in event["method"]]
        browser.evaluate(f"{figure('Field [Pa]')}.querySelectorAll('button')[{button}].click()")
        browser.wait_for("Browser.downloadProgress", state="completed")
    saved = Picture(xml.etree.ElementTree.parse(browser.downloads / "case1-field-t-4-µs.svg").getroot())
    assert saved.texts[:2] == ["Field [Pa]", "t = 4 µs"] and len(saved.contours()) == 1
    image = PIL.Image.open(browser.downloads / "case1-field-t-4-µs.png").convert("RGBA")
    frame = saved.part("area")
    centre = [2 * float(frame.get(start)) + float(frame.get(size)) for start, size in (("x", "width"), ("y", "height"))]
    assert image.width == 2 * int(saved.svg.get("width")) and image.getpixel((0, 0)) == (255,) * 4
    assert image.getpixel(tuple(centre))[:3] == pytest.approx((0xFD, 0xE7, 0x25), abs=8)  # the top of the colour bar


# Text that lies outside the screen or its picture, or is too small to read; and numbers that are broken in two.
ILLEGIBLE = """{
  document.querySelectorAll('details').forEach(fold => fold.open = true);
  const walker = document.createTreeWalker(document.querySelector('main'), NodeFilter.SHOW_TEXT), faults = [];
  while (walker.nextNode()) {
    const parent = walker.currentNode.parentElement, range = document.createRange(), picture = parent.closest('svg');
    range.selectNode(walker.currentNode);
    const box = range.getBoundingClientRect(), room = (picture ?? document.body).getBoundingClientRect();
    if (!box.width || parent.closest('figcaption')) continue;
    const size = parseFloat(getComputedStyle(parent).fontSize) * (picture?.getScreenCTM().a ?? 1);
    const broken = /^[-+±\\d.e\\s]+$/.test(walker.currentNode.data) && range.getClientRects().length > 1;
    if (broken) faults.push(parent.textContent);
    if (box.left < room.left - 1 || box.right > room.right + 1 || size < 8.5) faults.push(parent.textContent);
  }
  faults
}"""


@pytest.mark.parametrize("solver", SOLVERS + ["gallery"])
def test_all_can_be_read_on_any_screen(run, browser, solver):
    scan = {"figures": {"a_rather_long_name_for_a_wall": {"value": -1.23456e-7, "error": 1e-12}}, "show": "space",
            "scan": {"key": "speed", "values": [1, 200]}}
    result = run(solver, scan if solver == "gallery" else small(solver))
    for width in 390, 600, 800, 1200:
        browser.open(result.folder / "report.html", width)
        assert browser.evaluate(ILLEGIBLE) == []
        assert browser.evaluate("document.documentElement.scrollWidth") == width


def test_without_script_the_page_is_whole(run, browser):
    result = run("duct", "rocket")
    for width in 390, 1200:
        browser.open(result.folder / "report.html", width, script=False)
        assert browser.evaluate("document.querySelector('button')") is None
        assert all(browser.evaluate(f"!!{visible(title)}") for title in list(pictures(result))[:4])
        thrust = re.search(r"thrust\s+(\S+)\s+N", browser.evaluate("document.body.innerText"))[1]
        assert float(thrust) == pytest.approx(result.summary["thrust"], rel=1e-5)
