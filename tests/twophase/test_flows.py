"""runnel-twophase in 2D, 3D and curved geometry: exact solutions, conservation, boundaries and experiments."""
import subprocess
import sys

import numpy as np
import pytest
from scipy.special import j0, jn_zeros

from support.runs import BUILD, ENVIRONMENT, ROOT
from twophase.fields import AXES, box, drift, keller_miksis, primitives, state
from twophase.tubes import AW, fluids, region

AIR = {"air": {}}
SOUND = 1.4**0.5  # of air at unit density and pressure


def gas(density=1, pressure=1, **more):
    return {"density": {"air": density}, "pressure": pressure, **more}


@pytest.mark.parametrize("cells, beta, stretch", [([60, 60], 0, False), ([60, 45], 2, True), ([18, 18, 18], 0, False)])
def test_a_drop_carried_through_periodic_air(run, cells, beta, stretch):
    dimension = len(cells)
    velocity = [300, -200, 100][:dimension]
    ball = " + ".join(f"({axis} - 0.5)^2" for axis in AXES[:dimension]) + " < 0.25^2"
    grid = {"cells": cells, **({"stretch": {"from": [0.3, 0.4], "to": [0.6, 0.7]}} if stretch else {})}
    result = run("twophase", {
        "grid": grid, "fluids": fluids(), "boundaries": box("periodic", dimension), "sharpen": beta,
        "regions": {"air": region(1, 1.2, None, velocity, 1e5),
                    "drop": region(0, None, 1000, velocity, 1e5, where=ball)},
        "ts": {"max_time": 2e-3}})
    _, u, p = primitives(state(result), AW)
    assert np.abs(p / 1e5 - 1).max() < 1e-8 and np.abs(u / velocity - 1).max() < 1e-8
    history = result.table("history.csv")
    assert max(drift(history, column) for column in ("mass_a", "mass_b", "energy")) < 1e-12
    volume = np.pi / 16 if dimension == 2 else np.pi / 48
    assert history["volume_b"][0] == pytest.approx(volume, rel=1e-4 if dimension == 2 else 1e-3)


def test_a_cut_cell_gets_the_conservative_mean(run):
    case = {"grid": {"cells": [6, 6]}, "fluids": fluids(), "ts": {"max_time": 0},
            "regions": {"air": region(1, 2, None, [0, 0], 1e5),
                        "wedge": region(0, None, 1000, [3, 0], 1e5, where="x + 2*y < 0.9")}}
    w = state(run("twophase", case))
    area = 0.9 * 0.45 / 2
    assert w[..., 1].mean() == pytest.approx(1000 * area, rel=1e-8)
    assert w[..., 4].mean() == pytest.approx(3000 * area, rel=1e-8)
    assert w[0, 0, 3] == 0 and w[-1, -1, 3] == 1


@pytest.mark.parametrize("geometry, cells",
                         [("spherical", [90]), ("axisymmetric", [45, 48]), ("cartesian", [15, 18, 21])])
def test_a_closed_box_conserves(run, geometry, cells):
    dimension = len(cells)
    radius = "sqrt(" + " + ".join(f"{axis}^2" for axis in AXES[:dimension]) + ")"
    result = run("twophase", {
        "grid": {"cells": cells, "geometry": geometry, "stretch": {"to": [0.5] * dimension}}, "fluids": fluids(),
        "boundaries": box("wall", dimension), "ts": {"max_time": 1.5e-3},
        "regions": {"water": region(0, None, 1000, [0] * dimension, 1e7),
                    "bubble": region(1, 1.2, None, [0] * dimension, 1e5, where=f"{radius} < 0.3")}})
    history = result.table("history.csv")
    assert max(drift(history, column) for column in ("mass_a", "mass_b", "energy")) < 1e-13
    assert drift(history, "volume_a") > 0.01 and 0 < result.summary["troubled_share"] < 1


def standing_wave(geometry, n, stretch):
    """A small standing wave in a closed unit domain, and its exact pressure after a whole period: the initial one."""
    grid = {"cartesian": {"cells": [n, n]}, "box": {"cells": [n, n, n]},
            "spherical": {"cells": [n], "geometry": geometry},
            "axisymmetric": {"cells": [n, n], "geometry": geometry}}[geometry]
    dimension = len(grid["cells"])
    if geometry == "spherical":
        k = 4.493409457909064  # tan k = k
        shape = f"sin({k}*x)/({k}*x)"
    elif geometry == "axisymmetric":
        radial = jn_zeros(1, 1)[0]
        series = np.polynomial.Polynomial.fit(np.linspace(0, 1, 200), j0(radial * np.linspace(0, 1, 200)**0.5),
                                              9).convert()
        k, shape = np.hypot(np.pi, radial), "cos(pi*x)*(" + " + ".join(f"({c!r})*y^{2 * i}" for i,
                                                                       c in enumerate(series)) + ")"
    else:
        k, shape = np.pi * dimension**0.5, "*".join(f"cos(pi*{axis})" for axis in AXES[:dimension])
    if stretch:
        grid["stretch"] = {"to": [0.3] * dimension, "growth": 1 + 1.2 / n}
    return {"grid": grid, "fluids": AIR, "boundaries": box("wall", dimension),
            "ts": {"max_time": float(2 * np.pi / (k * SOUND))},
            "regions": {"all": gas(f"1 + 1e-7/1.4*{shape}", f"1 + 1e-7*{shape}")}}


@pytest.mark.parametrize("geometry, stretch, n", [("cartesian", False, 12), ("cartesian", True, 12), ("box", False, 9),
                                                  ("spherical", False, 12), ("axisymmetric", True, 12)])
def test_third_order_on_a_standing_wave(run, geometry, stretch, n):
    error = []
    for cells in (n, 2 * n):
        case = standing_wave(geometry, cells, stretch)
        start, end = state(run("twophase", case, "-ts_max_time", 0)), state(run("twophase", case))
        error.append(np.abs(end[..., 2] - start[..., 2]).mean() / 2.5e-7)
    assert error[1] < 1e-3 and np.log2(error[0] / error[1]) > 2.8


@pytest.mark.parametrize("width, amplitude", [(0.03, 1e-5), (0.1, 1e-3)])
def test_a_pulse_comes_in_and_leaves(run, width, amplitude):
    """An inflow sends a plane acoustic pulse at its full amplitude, and the outflow reflects under 2% of it."""
    pulse = f"{amplitude}*exp(-((t - 0.4)/{width})^2)"
    inflow = {"type": "inflow", **gas(f"1 + {pulse}/1.4", f"1 + {pulse}", velocity=[f"{pulse}/{SOUND}", 0])}
    result = run("twophase", {"grid": {"cells": [300, 3], "upper": [1, 0.1]}, "fluids": AIR, "regions": {"all": gas()},
                              "boundaries": {"xmin": inflow, "ymin": {"type": "periodic"}},
                              "probes": {"middle": {"at": [0.5, 0.05]}}, "ts": {"max_time": 2.1}})
    history = result.table("history_middle.csv")
    time, signal = history["time"], (history["pressure"] - 1) / amplitude
    assert signal.max() == pytest.approx(1, abs=0.01)
    assert time[signal.argmax()] == pytest.approx(0.4 + 0.5 / SOUND, abs=0.005)
    assert np.abs(signal[time > 1.3]).max() < 0.02


def test_a_jet_through_part_of_a_wall(run):
    jet = {"type": "inflow", "where": "y < 0.25", "density": {"helium": 2}, "velocity": [5, 0], "pressure": 1}
    result = run("twophase", {
        "grid": {"cells": [48, 48], "geometry": "axisymmetric"}, "fluids": {"air": {}, "helium": {}},
        "regions": {"all": gas()}, "boundaries": {**box("wall", 2), "xmin": jet}, "ts": {"max_time": 0.1}})
    history = result.table("history.csv")
    # The stream is supersonic, but the air that it first meets pushes back through the face.
    assert history["mass_helium"][-1] == pytest.approx(2 * 5 * np.pi * 0.25**2 * 0.1, rel=1e-3)
    assert drift(history, "mass_air") < 1e-13
    assert result.summary["boundaries"]["xmin"]["peak_position"][1] > 0.25


def test_gravity(run):
    falling = run("twophase", {
        "grid": {"cells": [9, 9]}, "fluids": fluids(), "boundaries": box("periodic", 2), "gravity": [3, -4],
        "regions": {"air": region(1, 1, None, [0, 0], 1e5),
                    "drop": region(0, None, 1000, [0, 0], 1e5, where="x + y < 0.7")}, "ts": {"max_time": 0.01}})
    _, u, p = primitives(state(falling), AW)
    assert np.abs(u / [0.03, -0.04] - 1).max() < 1e-6 and np.abs(p / 1e5 - 1).max() < 1e-7
    resting = run("twophase", {"grid": {"cells": [60]}, "fluids": AIR, "boundaries": box("wall", 1), "gravity": [-1],
                               "regions": {"all": gas("exp(-x)", "exp(-x)")}, "ts": {"max_time": 5}})
    assert np.abs(resting.table("profile.csv")["velocity_x"]).max() < 1e-5


def test_a_shock_region_and_its_peak_on_a_wall(run):
    """Rankine-Hugoniot states of a Mach 1.22 shock in air, and of its reflection."""
    case = {"grid": {"cells": [600]}, "fluids": AIR, "boundaries": {"xmin": {"type": "wall"}},
            "ts": {"max_time": 1.5e-3},
            "regions": {"ambient": gas(1.204, 101325),
                        "shocked": {"where": "x > 0.5", "shock": {"mach": 1.22, "into": "ambient", "direction": [-2]}}}}
    result = run("twophase", case)
    profile, wall = result.table("profile.csv"), result.summary["boundaries"]["xmin"]
    assert [profile[key][-1]
            for key in ("density", "velocity_x", "pressure")] == pytest.approx([1.65714, -114.510, 159060], rel=1e-5)
    ratio = 159060 / 101325
    reflected = 159060 * (3.2 * ratio - 0.4) / (0.4 * ratio + 2.4)
    assert profile["pressure"][:30] == pytest.approx(reflected, rel=1e-3)
    assert reflected <= wall["peak_pressure"] < 1.03 * reflected  # a weak shock overshoots for a few steps
    assert wall["peak_time"] > 0.5 / 418.76 and wall["peak_position"] == [0]


@pytest.mark.parametrize("name, options",
                         [("spherical", []), ("axisymmetric", ["-ts_max_time", 4.3e-7]), ("octant", [])])
def test_bubble_collapse_follows_keller_miksis(run, name, options):
    collapse = 0.5261e-6
    history = run("twophase", f"collapse-{name}", *options).table("history.csv")
    radius, early = np.cbrt(history["volume_air"] / history["volume_air"][0]), history["time"] <= 0.8 * collapse
    assert history["time"][-1] > 0.8 * collapse
    exact = keller_miksis(history["time"][early], 1e-4, 353e5, 1e5, 1000, (2.35 * (353e5 + 1e9) / 1000)**0.5)
    assert radius[early] == pytest.approx(exact, rel=0.02)
    if name == "spherical":
        assert history["time"][radius.argmin()] == pytest.approx(collapse, rel=0.02)


def test_helium_cylinder_speeds_match_haas_and_sturtevant(tmp_path):
    done = subprocess.run([sys.executable, ROOT / "scripts/helium_speeds.py", "--bin", BUILD / "bin"], cwd=tmp_path,
                          env=ENVIRONMENT, capture_output=True, text=True, timeout=300)
    rows = [line.split("|") for line in done.stdout.splitlines()[2:]]
    assert len(rows) == 7, done.stdout + done.stderr
    assert [float(row[2]) for row in rows] == pytest.approx([410, 900, 393, 170, 230, 145, 113], rel=0.1)


def test_the_comparison_with_the_paper_prints(tmp_path):
    table = subprocess.check_output([sys.executable, ROOT / "scripts/twophase_paper.py", "--bin", BUILD / "bin"],
                                    cwd=tmp_path, env=ENVIRONMENT, text=True, timeout=300)
    rows = {tuple(cell.strip() for cell in line.split("|")[1:4]): line.split("|")[4] for line in table.splitlines()[2:]}
    assert float(rows["1", "200", "rkdg"]) == pytest.approx(0.0389, rel=0.3)
    assert float(rows["1", "200", "printed DG"]) == 0.026 and len({key[0] for key in rows}) == 6


@pytest.mark.parametrize("name, cells", [("water-column", "150,75"), ("air-cavity", "150,60")])
def test_violent_cases_run_to_the_end(run, name, cells):
    result = run("twophase", name, "-grid_cells", cells)
    w, history = state(result), result.table("history.csv")
    assert result.summary["status"] == "finished" and np.isfinite(w).all() and 0 <= w[..., 3].min()
    assert w[..., 3].max() <= 1
    if name == "air-cavity":
        assert history["pressure_max"][0] == pytest.approx(1.9e9, rel=1e-3)
        assert history["volume_air"].min() < 0.1 * history["volume_air"][0]
    else:
        assert history["pressure_max"][0] == pytest.approx(664016, rel=1e-5) and history["pressure_min"].min() < 0


@pytest.mark.parametrize("speed", [0, 30])
def test_the_default_step_is_stable_in_3d(run, speed):
    """Noise too faint to trouble an element holds every mode of the DG scheme, and none may grow."""
    noise = "1e-9*sin(4001*x*x + 3001*y*y + 2003*z*z + 997*x*y*z)"
    case = {"grid": {"cells": [12, 12, 12]}, "fluids": AIR, "boundaries": box("periodic", 3), "ts": {"max_time": 1e3},
            "regions": {"all": gas(f"1 + {noise}", f"1 - {noise}", velocity=[speed] * 3)}}
    result = run("twophase", case, "-ts_max_steps", 2000)
    history = result.table("history.csv")
    spread = history["pressure_max"] - history["pressure_min"]
    assert result.summary["troubled_share"] == 0 and spread[0] > 1e-10 and spread[100:].max() < spread[0]
