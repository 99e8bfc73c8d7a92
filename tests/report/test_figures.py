"""What the pictures of report.html show, without its script, against the data."""
import re

import numpy as np
import pytest

from report.page import pictures

BUBBLE_RADIUS = 1e-4  # of the shipped collapse cases


def test_fields_are_where_they_belong_on_any_ranks(run):
    case = {"cells": [50, 40], "target": "2*hypot(x - 0.3, y - 0.6)", "rate": 1}
    one, two, three = (pictures(run("toy", case, ranks=ranks)) for ranks in (1, 2, 3))
    for title in "u [m]", "Target [m]", "Target and mesh":
        for name, attribute in ("colours", "href"), ("contours", "d"):
            assert len({each[title].part(name).get(attribute) for each in (one, two, three)}) == 1
    assert one["Target and mesh"].image("ink") == three["Target and mesh"].image("ink")

    x, y, shown = three["Target [m]"].field()
    exact = 2 * np.hypot(x - 0.3, y - 0.6)
    assert np.abs(shown - exact).max() < 0.015 * exact.max()
    assert three["Target [m]"].range() == pytest.approx((0, 2 * np.hypot(0.7, 0.6)), abs=1e-3)

    x, y, shown = three["u [m]"].field()
    cells = 2 * np.hypot((np.floor(50 * x) + 0.5) / 50 - 0.3, (np.floor(40 * y) + 0.5) / 40 - 0.6)
    assert np.mean(np.abs(shown - cells) < 0.6 * np.ptp(cells) / 254) > 0.95  # but where a pixel straddles two cells
    (circle,) = three["u [m]"].contours()
    assert np.abs(np.hypot(*(circle - [0.3, 0.6]).T) - 0.25).max() < 1e-3 and (circle[0] == circle[-1]).all()
    assert np.hypot(*np.diff(circle, axis=0).T).sum() == pytest.approx(np.pi / 2, rel=2e-3)


@pytest.mark.parametrize("name, ranks", [("collapse-axisymmetric", 1), ("collapse-axisymmetric", 3),
                                         ("collapse-octant", 2)])
def test_a_bubble_on_a_stretched_grid_is_round(run, name, ranks):
    result = run("twophase", name, "-ts_max_time", 0, ranks=ranks)
    cell = float(re.search(r"fine cells are (\S+) wide", result.stdout)[1])
    maps = [picture for title, picture in pictures(result).items() if title.startswith("density")]
    assert len(maps) == (3 if "octant" in name else 1)
    for picture in maps:
        (line,) = picture.contours()
        assert np.abs(np.hypot(*line.T) - BUBBLE_RADIUS).max() < 0.2 * cell
        assert np.hypot(*np.diff(line, axis=0).T).sum() == pytest.approx(np.pi / 2 * BUBBLE_RADIUS, rel=0.01)
        assert picture.label(0).endswith("[µm]")


def test_the_collapsed_bubble_is_drawn_and_schlieren_is_grey(run):
    result = run("twophase", "collapse-axisymmetric")
    shown = pictures(result)
    (line,) = shown["schlieren"].contours()
    enclosed = abs(np.trapz(np.pi * line[:, 1] ** 2, line[:, 0]))
    assert enclosed == pytest.approx(result.table("history.csv")["volume_air"][-1], rel=0.4)  # it is a few cells wide
    colours = np.array(shown["schlieren"].image().convert("RGB")).astype(int)
    assert np.ptp(colours, axis=2).max() == 0 and np.ptp(colours) > 200


def test_interfaces_along_a_wall_and_in_corners_have_their_ends(run):
    case = {"cells": [9, 7], "target": "0.5 + sin(2*pi*(x - 0.05))*(y - 0.53)", "rate": 1}
    lines = pictures(run("toy", case))["u [m]"].contours()
    points = np.concatenate(lines)
    assert np.min(np.abs([points[:, 0] - 0.55, points[:, 1] - 0.53]), axis=0).max() < 5e-3
    for end in (line[k] for line in lines for k in (0, -1)):
        assert np.min(np.abs([*end, *(1 - end)])) < 1e-3
    assert len(lines) == 2


def test_curves_are_those_of_the_tables(run):
    result = run("twophase", "water-air", "-grid_cells", 300, ranks=2)
    picture = pictures(result)["pressure"]
    assert picture.label(1) in ("pressure [MPa]", "pressure [GPa]")
    for index, name in enumerate(["profile.csv", "exact.csv"]):
        table, (drawn,) = result.table(name), picture.curve(index)
        assert drawn[:, 0] == pytest.approx(table["x"], abs=5e-4 * np.ptp(table["x"]))
        assert drawn[:, 1] == pytest.approx(table["pressure"], abs=1e-3 * np.ptp(table["pressure"]))
    assert pictures(result)["Range of the pressure"].label(0) == "time [µs]"


def test_a_long_channel_is_stretched_and_says_so(run):
    picture = pictures(run("incompressible", "step", "-degree", 6))["Speed [m/s] and streamlines"]
    width, height = (float(picture.part("area").get(side)) for side in ("width", "height"))
    stretch = float(re.search(r"y stretched (\d+) times", picture.text("note"))[1])
    assert height > 150 and width / height * stretch == pytest.approx(30, rel=0.01)
    assert not np.isnan(picture.field()[2]).any()
    loops = [line for line in picture.contours() if (line[0] == line[-1]).all()]
    assert any(4.8 < line[:, 0].min() and line[:, 0].max() < 10.5 and line[:, 1].min() > 0 for line in loops)


def test_the_colour_bar_gives_the_true_range(run):
    result = run("incompressible", "cylinder")
    picture = next(picture for title, picture in pictures(result).items() if title.startswith("Pressure ["))
    pressure = result.table("boundary_cylinder.csv")["pressure"]
    assert picture.range() == pytest.approx((np.nanmin(pressure), np.nanmax(pressure)), abs=1e-3)
    assert np.nanmax(picture.field()[2]) == pytest.approx(np.nanmax(pressure), rel=0.02)

    peaked = pictures(run("toy", {"cells": [100, 100], "target": "1/(1e-3 + hypot(x - 0.5, y - 0.1))"}))
    assert peaked["Target and mesh"].range()[1] == pytest.approx(1000)
    assert "beyond the colours" in peaked["Target and mesh"].text("note")


def test_a_large_noisy_run_gives_a_small_page_that_keeps_its_peak(run):
    case = {"cells": [500, 400], "rate": 1, "steps": 1,
            "target": "hypot(x - 0.301, y - 0.70125) < 1e-4 ? 9 : sin(1e7*x*y)"}
    result = run("toy", case, ranks=2)
    shown = pictures(result)
    assert (result.folder / "report.html").stat().st_size < 3.5e6
    assert shown["Cell by cell"].curve()[0][:, 1].max() == pytest.approx(9, abs=0.01)
    assert shown["u [m]"].range()[1] == 9 and "too many lines" in shown["u [m]"].text("note")


@pytest.mark.parametrize("target", ["0", "1e5 + 1e-9*x", "1e-300*x", "1e250*(x - y)"])
def test_odd_ranges_draw_finite_numbers(run, target):
    result = run("toy", {"target": target})
    page = re.sub('(base64,|"data":")[^"]*', "", result.report)
    assert not re.search(r"\b(nan|inf)\b|[^.\d]\d{18}", page) and len(result.figures) >= 4


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_slices_cut_crooked_bricks_and_faces_of_the_box(run, ranks):
    shown = pictures(run("gallery", {"show": "space"}, ranks=ranks))
    for plane, labels, field in [("x = 0.3 m", "zy", lambda z, y: 0.3 + 2 * y + 4 * z),
                                 ("y = 0 m", "xz", lambda x, z: x + 4 * z),
                                 ("z = 1 m", "xy", lambda x, y: x + 2 * y + 4)]:
        picture = shown[f"Field [Pa] at {plane}"]
        across, up, values = picture.field()
        assert np.abs(values - field(across, up)).max() < 0.02
        assert picture.range() == pytest.approx((field(0, 0), field(1, 1)), abs=1e-3)
        assert picture.label(0)[0] + picture.label(1)[0] == labels


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_wall_maps_look_through_the_near_walls_at_a_body(run, ranks):
    shown = pictures(run("gallery", {"show": "space", "field": "z"}, ranks=ranks))
    for title, body, far_wall in ("Field [Pa]", 0.6, 0), ("Field [Pa], from behind", 0.4, 1):
        values = shown[title].field()[2]
        rows, columns = values.shape
        assert values[rows // 2, columns // 2] == pytest.approx(body, abs=0.01)
        assert np.mean(np.abs(values - far_wall) < 0.003) > 0.3
        assert np.mean(np.abs(values + far_wall - 1) < 0.003) < 0.02
        assert np.isnan(values[0, 0]) and shown[title].range() == (0, 1)


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_walls_are_plotted_along_the_axes_and_not_joined(run, ranks):
    shown = pictures(run("gallery", {"show": "walls"}, ranks=ranks))
    floor, roof = shown["Shear along x"].curve()
    assert floor == pytest.approx(np.array([[0, 1], [1, 2], [2, 3]]), abs=2e-3)
    assert roof == pytest.approx(floor[::-1], abs=2e-3)
    assert shown["Shear along y"].curve()[0] == pytest.approx(np.array([[0, 5], [0.5, 5.5]]), abs=1e-3)


def test_slices_cut_tetrahedra_and_prisms(run):
    shown = pictures(run("gallery", {"show": "simplices"}, ranks=2))
    for shape, side in ("Tetrahedron", 0.75), ("Prism", 1):
        x, y, values = shown[f"{shape} [Pa] at z = 0.25 m"].field()
        assert np.isnan(values[x + y > side + 0.005]).all()
        assert np.abs(values - (x + 2 * y + 1))[x + y < side - 0.005].max() < 0.01


def test_a_solid_is_blank_and_outside_the_range(run):
    picture = pictures(run("gallery", {"show": "solid"}, ranks=3))["Field [Pa]"]
    x, y, values = picture.field()
    distance = np.maximum(np.abs(x - 0.5), np.abs(y - 0.5)) - 1 / 6
    assert np.isnan(values[distance < -0.003]).all() and np.abs(values - x - 2 * y)[distance > 0.003].max() < 0.01
    assert picture.range() == (0, 3) and picture.text("note") == "blank: solid"


def test_a_power_law_is_straight_on_log_axes(run):
    picture = pictures(run("gallery", {"show": "rheology"}))["Viscosity"]
    (line,), points = picture.curve(0, log=True), np.concatenate(picture.curve(1, log=True))
    for drawn in line, points:
        assert drawn == pytest.approx(np.array([[1e-2, 1e4], [1, 1e3], [1e2, 1e2], [1e4, 10]]), rel=0.01)
    assert len({picture.svg.find(f".//*[@data-curve='{index}']").get("stroke") for index in (0, 1)}) == 1
