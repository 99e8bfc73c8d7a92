"""report.html, read back as HTML, XML and PNG."""
import base64
import io
import re

import numpy as np
import PIL.Image
import pytest

from support.runs import SVG

HOSTILE = "<script>alert('é')</script>&\"]]>"


def pixels(image):
    data = base64.b64decode(image.get("href").split(",")[1], validate=True)
    return np.array(PIL.Image.open(io.BytesIO(data)))[::-1]


def test_fields_are_where_they_belong_on_any_ranks(run):
    case = {"cells": [50, 40], "target": "2*hypot(x - 0.3, y - 0.6)", "rate": 1}
    one, three = run("toy", case).figures, run("toy", case, ranks=3).figures
    for title in "u [m]", "Target [m]", "Target and mesh":
        for a, b in zip(one[title].iter(SVG + "image"), three[title].iter(SVG + "image"), strict=True):
            assert (pixels(a) == pixels(b)).all()
    colours, interface = map(pixels, three["u [m]"].iter(SVG + "image"))
    x, y = np.meshgrid(*[(np.arange(size) + 0.5) / size for size in colours.shape])
    radius = np.hypot(x - 0.3, y - 0.6)
    centres = np.hypot((np.floor(50 * x + 1e-9) + 0.5) / 50 - 0.3, (np.floor(40 * y + 1e-9) + 0.5) / 40 - 0.6)
    assert np.abs(colours - 1 - 254 * (centres - centres.min()) / np.ptp(centres)).max() < 0.501
    assert np.abs(radius[interface > 0] - 0.25).max() < 0.005 and interface.sum() / 255 > np.pi / 2 * len(x)
    shaded = pixels(next(three["Target [m]"].iter(SVG + "image")))
    assert shaded.min() == 1 and np.abs((shaded - 1) / 254 - radius / radius.max()).max() < 0.015


def test_a_large_noisy_run_gives_a_small_page_that_keeps_its_peak(run):
    case = {"cells": [500, 400], "rate": 1, "steps": 1,
            "target": "hypot(x - 0.301, y - 0.70125) < 1e-4 ? 9 : sin(1e7*x*y)"}
    result = run("toy", case, ranks=2)
    assert (result.folder / "report.html").stat().st_size < 1e6
    assert "8" in [text.text for text in result.figures["Cell by cell"].iter(SVG + "text")]


@pytest.mark.parametrize("target", ["0", "1e5 + 1e-9*x", "1e-300*x", "1e250*(x - y)"])
def test_odd_ranges_draw_finite_numbers(run, target):
    page = re.sub('base64,[^"]*', "", run("toy", {"target": target}).report)
    assert not re.search(r"nan|inf|\d{18}", page)


def test_names_stay_text_and_nothing_is_loaded(run):
    result = run("toy", {"tags": {HOSTILE: 1}, "scan": {"key": "rate", "values": [0.5, 1]}})
    assert result.summary["tags"] == {HOSTILE: 1} and f"tags.{HOSTILE}" in result.table("scan.csv")
    assert HOSTILE in [text.text for text in result.figures["History"].iter(SVG + "text")]
    assert "<script" not in result.report and not re.search('(src|href)="(?!data:|#)', result.report)
    assert "mean [m]" in [text.text for text in result.figures["mean"].iter(SVG + "text")]


def test_outcome_numbers_and_settings(run):
    page = run("toy", {"steps": 2}, "-ksp_type", "cg").report
    assert re.search(r"mean</code></td><td[^>]*>1.125</td><td[^>]*>m<", page) and "ksp_type: had no effect" in page
    assert re.search(r"steps</code></td><td><code>2<.*yaml:1", page) and re.search(r"rate</code>.*0.5.*default", page)
    assert "stopped before its end" in run("toy", {"wall_time": 0}).report
    failed = run("toy", {"rate": 2}, status=1)
    assert "the iteration overshoots" in failed.report and not failed.figures and "Results" not in failed.report
