"""Solid bodies: supersonic flow against exact and published values, conservation, friction, and STL files."""
import numpy as np
import pytest

from twophase.fields import box, drift, last_frame, pure
from twophase.shapes import ball, binary_stl, brick, text_stl, volume


def stream(grid, body, time):
    """Mach 3, with unit pressure and sound speed."""
    dimension = len(grid["cells"])
    air = pure("air", 1.4, 1, [3, 0, 0][:dimension])
    mirrors = {f"{axis}min": {"type": "symmetry"} for axis in "yz"[:dimension - 1]}
    return {"grid": grid, "fluids": {"air": {}}, "regions": {"all": air}, "bodies": {"body": {"where": body}},
            "boundaries": {"xmin": {"type": "inflow", **air}, **mirrors}, "ts": {"max_time": time}}


def crossing(places, values, level):
    """Where the values first pass the level."""
    k = np.argmax(values > level)
    return np.interp(level, values[k - 1:k + 1], places[k - 1:k + 1])


@pytest.mark.parametrize("shape, angle, shock, pressure", [
    ("wedge", 15, 32.240, 2.8216), ("cone", 20, 29.615, 2.7909),
    pytest.param("cone in 3D", 20, 29.615, 2.7909, marks=pytest.mark.validation)])
def test_the_shock_of_a_wedge_and_a_cone(run, shape, angle, shock, pressure):
    slope, space = np.tan(np.radians(angle)), shape == "cone in 3D"
    grid = {"cells": [60, 45, 45][:2 + space], "lower": [-0.1, 0, 0][:2 + space],
            "upper": [0.9, 0.75, 0.75][:2 + space],
            "geometry": "axisymmetric" if shape == "cone" else "cartesian"}
    result = run("twophase", stream(grid, f"{'sqrt(y^2 + z^2)' if space else 'y'} < {slope}*x", 0.9))
    fields = {key: values[0] if space else values for key, values in last_frame(result).items()}
    columns = range(24, 57)
    level = 1 + 0.5 * 7 / 6 * ((3 * np.sin(np.radians(shock)))**2 - 1)
    heights = [crossing(fields["y"][::-1, i], fields["pressure"][::-1, i], level) for i in columns]
    assert np.degrees(np.arctan(np.polyfit(fields["x"][0, columns], heights, 1)[0])) == pytest.approx(shock, abs=0.3)
    base = 0.9 * slope if shape == "wedge" else np.pi * (0.9 * slope)**2 / (4 if space else 1)
    force = result.summary["bodies"]["body"]["force"]
    assert force[0] == pytest.approx(pressure * base, rel=0.015) and result.summary["warnings"] == []
    if not space:
        assert force[1] == pytest.approx(-pressure * 0.9 if shape == "wedge" else 0, rel=0.015)


@pytest.mark.parametrize("shape, billig, drag", [("cylinder", 0.649, 1.205), ("sphere", 0.205, 0.84),
                                                 pytest.param("sphere in 3D", 0.205, 0.84,
                                                              marks=pytest.mark.validation)])
def test_a_bow_shock(run, shape, billig, drag):
    """The front half, with 20 cells in the radius."""
    space = shape == "sphere in 3D"
    length, height, time = (2.1, 3.6, 10) if shape == "cylinder" else (1.5, 2.1, 4)
    grid = {"cells": [round(20 * size) for size in (length, height, height)[:2 + space]],
            "lower": [-length, 0, 0][:2 + space], "upper": [0, height, height][:2 + space],
            "geometry": "axisymmetric" if shape == "sphere" else "cartesian"}
    result = run("twophase", stream(grid, "x^2 + y^2" + " + z^2" * space + " < 1", time))
    fields = {key: values[0] if space else values for key, values in last_frame(result).items()}
    assert 1 <= (-1 - crossing(fields["x"][0], fields["pressure"][0], (1 + 10.333) / 2)) / billig < 1.12
    assert fields["pressure"][0][fields["solid"][0] < 1].max() == pytest.approx(12.061, rel=0.04)
    area = 1 if shape == "cylinder" else np.pi / (4 if space else 1)
    forces = result.table("force_body.csv")
    late = forces["force_x"][forces["time"] > 0.9 * time]
    assert (late / area - 1) / 6.3 == pytest.approx(drag, rel=0.02) and np.ptp(late) < 0.005 * late[-1]


def test_a_blast_on_a_body_conserves_and_passes_its_momentum_on(run):
    result = run("twophase", {
        "grid": {"cells": [42, 42]}, "fluids": {"air": {}, "water": {}}, "boundaries": box("wall", 2),
        "regions": {"room": pure("air", 1.2, 1e5),
                    "blast": pure("water", 1000, 1e9, where="(x - 0.3)^2 + (y - 0.4)^2 < 0.15^2")},
        "bodies": {"pile": {"where": "(x - 0.62)^2 + (y - 0.5)^2 < 0.14^2"}}, "ts": {"max_time": 6e-4}})
    history, summary, fields = result.table("history.csv"), result.summary, last_frame(result)
    assert max(drift(history, column) for column in ("mass_air", "mass_water", "energy")) < 1e-12
    pile = summary["bodies"]["pile"]
    taken = pile["impulse"][0] + sum(wall["impulse"][0] for wall in summary["boundaries"].values())
    momentum = (fields["density"] * fields["velocity_x"] * np.maximum(1 - fields["solid"], 0.5)).mean()
    assert abs(taken + momentum) < 0.02 * pile["impulse"][0]
    assert pile["peak_pressure"] > 1e7 and pile["peak_position"][0] < 0.55


@pytest.mark.parametrize("cells, tolerance", [(21, 0.08), pytest.param(39, 0.04, marks=pytest.mark.validation)])
def test_creeping_flow_through_an_array_of_cylinders(run, cells, tolerance):
    """Sangani and Acrivos (1982) give rho g L^2 / (mu U) = 51.53 at a solid share of 0.2."""
    gravity, viscosity = 1e-4, 0.02
    result = run("twophase", {
        "grid": {"cells": [cells, cells]}, "fluids": {"air": {"viscosity": viscosity}}, "gravity": [gravity, 0],
        "regions": {"all": pure("air", 1, 0.1)}, "boundaries": box("periodic", 2), "ts": {"max_time": 15},
        "bodies": {"rod": {"where": "(x - 0.5)^2 + (y - 0.5)^2 < 0.2/pi", "type": "no-slip"}}})
    fields = last_frame(result)
    mean = (fields["velocity_x"] * (1 - fields["solid"])).mean()
    assert gravity / (viscosity * mean) == pytest.approx(51.53, rel=tolerance)
    assert result.summary["bodies"]["rod"]["force"][0] == pytest.approx(0.8 * gravity, rel=0.01)


def still(cells, **body):
    return {"grid": {"cells": cells}, "fluids": {"air": {}}, "regions": {"all": pure("air", 1, 1)},
            "bodies": {"part": body}, "ts": {"max_time": 0}}


@pytest.mark.parametrize("write, ranks", [(text_stl, 1), (binary_stl, 3)])
def test_a_ball_from_a_file(run, tmp_path, write, ranks):
    triangles = ball(np.array([10, -20, 0]), 310)
    (tmp_path / "ball.stl").write_bytes(write(triangles))
    result = run("twophase", still([15, 15, 15], file="ball.stl", unit="mm", origin=[0.5, 0.5, 0.5]), ranks=ranks)
    fields = last_frame(result)
    assert fields["solid"].mean() == pytest.approx(volume(triangles) * 1e-9, rel=1e-3)
    assert np.average(fields["y"], weights=fields["solid"]) == pytest.approx(0.48, abs=1e-3)
    assert np.abs(result.summary["bodies"]["part"]["force"]).max() < 1e-12 and result.summary["warnings"] == []


def test_a_brick_from_a_file_is_the_brick_of_a_formula(run, tmp_path):
    """Two shells overlap, some faces lie on those of the cells, and the 2D grid cuts them halfway up."""
    (tmp_path / "step.stl").write_bytes(binary_stl(np.concatenate([brick([0.5, -1, 0], [0.7, 0.31, 2]),
                                                                   brick([0.6, -1, 0], [2, 0.4, 2])])))
    case = stream({"cells": [30, 30]}, "x > 0.5 && y < 0.31 || x > 0.6 && y < 0.4", 0.3)
    by_formula = run("twophase", case).summary["bodies"]["body"]
    by_file = run("twophase", case | {"bodies": {"body": {"file": "step.stl"}}}).summary["bodies"]["body"]
    assert by_file["impulse"] == pytest.approx(by_formula["impulse"], rel=1e-4) and by_formula["force"][0] > 3


def test_a_body_that_spans_the_grid_is_tight(run):
    case = still([24, 24], where="abs(x + 0.37*y - 0.7) < 0.055") | {"boundaries": box("wall", 2)}
    case["regions"]["left"] = pure("air", 5, 30, where="x + 0.37*y < 0.4")
    fields = last_frame(run("twophase", case, "-ts_max_time", 0.5))
    behind = (fields["x"] + 0.37 * fields["y"] > 0.7) & (fields["solid"] < 1)
    assert fields["pressure"][behind] == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("thickness", [0.01, 0.002])
def test_a_thin_part_draws_a_warning(run, thickness):
    fin = f"abs(y - 0.507) < {thickness / 2} && x > 0.3 && x < 0.9"
    (warning,) = run("twophase",
                     still([30, 30], where=f"(x - 0.3)^2 + (y - 0.5)^2 < 0.02 || {fin}")).summary["warnings"]
    assert "thinner than two cells near (0.6" in warning


CUBE = brick([0.3] * 3, [0.7] * 3)


@pytest.mark.parametrize("content, cause", [
    (binary_stl(CUBE[1:]), "not closed"), (binary_stl(CUBE)[:-60], "cut short"), (b"", "not an STL file"),
    (text_stl(CUBE).replace(b"0.7 0.7 0.3", b"0,7 0,7 0,3"), "a vertex needs three numbers"),
    (text_stl(CUBE).split(b"endloop")[0], "cut short"), (b"solid nothing\nendsolid\n", "no triangles"),
    (binary_stl(1000 * CUBE), "check its unit"), (binary_stl(1000 * (CUBE - 0.5)), "fill the whole grid"),
    (binary_stl(brick([0.3, 0.3, 0.51], [0.7, 0.7, 0.53])), "too thin")], ids=range(9))
def test_a_bad_file_is_refused(run, tmp_path, content, cause):
    (tmp_path / "part.stl").write_bytes(content)
    assert cause in run("twophase", still([9, 9, 9], file="part.stl"), ranks=1 + ("closed" in cause), status=2).stderr


@pytest.mark.parametrize("body, cause", [
    ({"where": "x > 2"}, "covers no cell"), ({"where": "x - 0.5"}, "must be a condition"),
    ({"where": "abs(x - 0.52) < 0.01"}, "too thin"), ({"type": "slip"}, "either where or file"),
    ({"where": "x < 0.5", "type": "no-slip"}, "needs a viscosity")])
def test_a_bad_body_is_refused(run, body, cause):
    assert cause in run("twophase", still([12, 12], **body), status=2).stderr
