"""Initial fields from many regions, from tables and from earlier runs."""
import numpy as np
import pytest

from twophase.fields import box, last_frame, pure, state

FLUIDS = {"air": {}, "water": {}}


def test_a_cloud_of_a_thousand_bubbles(run):
    rng = np.random.default_rng(1)
    centres = (np.mgrid[:40, :25].reshape(2, -1).T + rng.uniform(0.4, 0.6, (1000, 2))) / 40
    bubbles = {f"b{k}": pure("air", 1, 1e5, where=f"(x - {x})^2 + (y - {y})^2 < 0.009^2")
               for k, (x, y) in enumerate(centres)}
    result = run("twophase", {"grid": {"cells": [360, 225], "upper": [1, 0.625]}, "fluids": FLUIDS,
                              "regions": {"sea": pure("water", 1000, 1e6), **bubbles}, "ts": {"max_time": 0}})
    assert result.table("history.csv")["volume_air"][0] == pytest.approx(1000 * np.pi * 0.009**2, rel=1e-3)
    assert result.summary["warnings"] == []


@pytest.mark.parametrize("where, truth", [
    ("-x^2 + 0.3 > y/2 or not x < 0.9", lambda x, y: (0.3 - x**2 > y / 2) | (x >= 0.9)),
    ("y < 0.5 + 0.2*sin(9*x)*cos(2*x) - 1e-1", lambda x, y: y < 0.4 + 0.2 * np.sin(9 * x) * np.cos(2 * x)),
    ("max(abs(x - 0.5), abs(y - 0.4), 0.1) <= 0.27", lambda x, y: np.maximum(abs(x - 0.5), abs(y - 0.4)) <= 0.27),
    ("(x > 0.5 ? y : 1 - y)^-2 > 2^2^1.1", lambda x, y: np.where(x > 0.5, y, 1 - y)**-2 > 2**2**1.1),
    ("hypot(x, y - 1) - x/2/2 < exp(-sqrt(y))", lambda x, y: np.hypot(x, y - 1) - x / 4 < np.exp(-y**0.5)),
    ("(x - 0.6)^3 < tanh(y - 0.5)/9 && (x < 0.8) == 1", lambda x,
     y: ((x - 0.6)**3 < np.tanh(y - 0.5) / 9) & (x < 0.8))])
def test_any_condition_covers_its_own_cells(run, where, truth):
    """Whole boxes of cells are decided by bounds on the formula, which must never be wrong."""
    w = state(run("twophase", {"grid": {"cells": [48, 48]}, "fluids": FLUIDS, "ts": {"max_time": 0},
                               "regions": {"sea": pure("water", 1000, 1e5), "air": pure("air", 1, 1e5, where=where)}}))
    points = (np.arange(48 * 16) + 0.5) / (48 * 16)
    shares = truth(*np.meshgrid(points, points)).reshape(48, 16, 48, 16).mean(axis=(1, 3))
    assert np.abs(w[..., 3] - shares).max() < 0.25 and np.abs(w[..., 3] - shares).mean() < 1e-3


def from_file(cells, fluids=FLUIDS, **region):
    return {"grid": {"cells": cells}, "fluids": fluids, "regions": {"all": region}, "ts": {"max_time": 0}}


def test_a_table_with_units_and_a_jump(run, tmp_path):
    (tmp_path / "start.csv").write_text("x [mm];pressure [bar];temperature [degC];fraction_air\n"
                                        "0;3;20;0\n500;2;20;0\n500;2;20;1\n1000;1;20;1\n")
    profile = run("twophase", from_file([30], table="start.csv", velocity=[4])).table("profile.csv")
    assert profile["pressure"] == pytest.approx(3e5 - 2e5 * profile["x"])
    assert profile["velocity_x"] == pytest.approx(4) and np.array_equal(profile["fraction_air"], profile["x"] > 0.5)
    assert profile["density"] == pytest.approx(np.where(profile["x"] < 0.5, 998.5, profile["pressure"] / 84146),
                                               rel=1e-3)


@pytest.mark.parametrize("column, value, region, density", [
    ("density", 5, {"density": {"air": 1.2}}, 5),
    ("temperature", 400, {"density": {"air": 1.2}}, 1e5 / (0.4 * 717.6 * 400)),
    ("density", 490, {"density": {"air": 1.2, "water": 1000}, "fraction": {"air": 0.5}}, 490),
    ("density", 490, {"density": {"air": 1.2}, "fraction": {"air": 0.5}}, 490),
    ("density", 490, {"temperature": 300, "fraction": {"air": 0.5}}, 490)])
def test_a_table_overrules_its_region(run, tmp_path, column, value, region, density):
    (tmp_path / "start.csv").write_text(f"x,pressure,{column}\n0,1e5,{value}\n1,1e5,{value}\n")
    profile = run("twophase", from_file([6], table="start.csv", **region)).table("profile.csv")
    assert profile["density"] == pytest.approx(density) and profile["pressure"] == pytest.approx(1e5)
    assert profile["fraction_air"] == pytest.approx(0.5 if "fraction" in region else 1)


def test_a_table_on_a_grid_in_any_order(run, tmp_path):
    x, y = (values.ravel() for values in np.meshgrid([0, 0.2, 0.7, 1], [0, 0.5, 1]))
    rows = np.random.default_rng(0).permutation(np.c_[y, x, 1 + x + 2 * y, 1 + 0 * x])
    np.savetxt(tmp_path / "start.csv", rows, delimiter=",", comments="", header="y,x,density,pressure")
    fields = last_frame(run("twophase", from_file([9, 12], {"air": {}}, table="start.csv"), ranks=2))
    assert fields["density"] == pytest.approx(1 + fields["x"] + 2 * fields["y"], rel=1e-12)
    np.savetxt(tmp_path / "start.csv", rows[1:], delimiter=",", comments="", header="y,x,density,pressure")
    assert "do not form a grid" in run("twophase", from_file([9, 12], table="start.csv"), status=2).stderr


def test_a_profile_of_runnel_is_a_table(run):
    case = {"grid": {"cells": [90]}, "fluids": FLUIDS, "ts": {"max_time": 1e-4},
            "regions": {"air": pure("air", 50, 1e5), "water": pure("water", 1000, 1e9, where="x < 0.6")}}
    first = run("twophase", case, "-output_fields", "density_air,density_water")
    again = run("twophase", from_file([90], table=str(first.folder / "profile.csv"))).table("history.csv")
    assert again["mass_water"][0] == pytest.approx(first.table("history.csv")["mass_water"][-1], rel=1e-3)
    plain = run("twophase", case).folder / "profile.csv"
    assert "no density of its own" in run("twophase", from_file([90], table=str(plain)), status=2).stderr


SPHERE = {"grid": {"geometry": "spherical", "cells": [150], "upper": [0.8], "stretch": {"to": [0.5]}},
          "fluids": {"tnt": {}, "water": {"library": "water-mie-gruneisen"}}, "sharpen": 2, "ts": {"max_time": 1.2e-4},
          "regions": {"sea": pure("water", 1000, 1e5), "charge": pure("tnt", 1630, 8.3837e9, where="x < 0.1")}}


@pytest.mark.parametrize("geometry, cells, share", [("spherical", [240], 1), ("axisymmetric", [60, 60], 2),
                                                    ("cartesian", [24, 24, 24], 8)])
def test_a_spherical_blast_is_laid_on_another_grid(run, geometry, cells, share):
    first = run("twophase", SPHERE)
    case = {"grid": {"cells": cells, "geometry": geometry}, "fluids": {"air": {}, **SPHERE["fluids"]},
            "regions": {"sea": pure("water", 1000, 1e5), "blast": {"checkpoint": str(first.folder / "checkpoint.h5")}},
            "boundaries": box("symmetry", len(cells)), "output": {"interval": 1}, "ts": {"max_time": 1e-5}}
    alone = run("twophase", case)
    before, after = first.table("history.csv"), alone.table("history.csv")
    sea = share * after["volume_water"][0] - before["volume_water"][-1]
    before["energy"] += sea * 1e5 / 0.28  # the water beyond the first grid
    for column in ("mass_tnt", "volume_tnt", "energy"):
        assert share * after[column][0] == pytest.approx(before[column][-1], rel=0.01)
    assert after["time"][0] == 0 and last_frame(alone)["velocity_x"].max() > 100
    assert np.array_equal(state(alone), state(run("twophase", case, ranks=3)))


def test_a_flow_in_2d_moves_to_a_finer_grid(run):
    wave = pure("air", "1 + 0.2*sin(2*pi*(x + y))", 1, [1, 2])
    case = {"grid": {"cells": [24, 30]}, "fluids": {"air": {}}, "regions": {"all": wave}, "ts": {"max_time": 0.1},
            "boundaries": box("periodic", 2)}
    checkpoint = str(run("twophase", case).folder / "checkpoint.h5")
    fields = last_frame(run("twophase", from_file([60, 45], {"air": {}}, checkpoint=checkpoint), ranks=3))
    assert np.abs(fields["density"] - 1 - 0.2 * np.sin(2 * np.pi * (fields["x"] + fields["y"] - 0.3))).mean() < 3e-3
    assert fields["pressure"] == pytest.approx(1, rel=1e-9) and fields["velocity_y"] == pytest.approx(2, rel=1e-9)
    for other, cause in [(from_file([9], checkpoint=checkpoint), "cannot be laid"),
                         (from_file([9, 9], {"air": {"gamma": 1.45}}, checkpoint=checkpoint),
                          "same names and constants"),
                         (from_file([9, 9], checkpoint=checkpoint, origin=[0.5, 0]), "beyond the file")]:
        assert cause in run("twophase", other, status=2).stderr
