"""Viscosity, heat conduction and heat sources, against exact solutions."""
import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import erf, erfc, j0, jn_zeros

from twophase.fields import AXES, box, drift, last_frame, pure


def gas(viscosity=None, conductivity=None, **more):
    given = {"viscosity": viscosity, "conductivity": conductivity}
    return {"gamma": 1.4, "heat_capacity": 2.5, **{key: value for key, value in given.items() if value}, **more}


@pytest.mark.parametrize("level", [0.5, 0.413])
def test_couette_flow_of_two_layers(run, level):
    """It starts from the exact profile, and must keep it."""
    speed, low, high = 1e-3, 0.002, 0.1
    stress = speed / (level / low + (1 - level) / high)
    result = run("twophase", {
        "grid": {"cells": [3, 30]}, "fluids": {"a": gas(low), "b": gas(high)}, "ts": {"max_time": 30},
        "regions": {"upper": pure("b", 1, 0.1, [f"{speed} - {stress / high}*(1 - y)", 0]),
                    "lower": pure("a", 0.05, 0.1, [f"{stress / low}*y", 0], where=f"y < {level}")},
        "boundaries": {"xmin": {"type": "periodic"}, "ymin": {"type": "no-slip"},
                       "ymax": {"type": "no-slip", "velocity": [speed, 0]}}})
    walls = result.summary["boundaries"]
    assert (walls["ymin"]["force"][0], walls["ymax"]["force"][0]) == pytest.approx((stress, -stress), rel=1e-3)


@pytest.mark.parametrize("dimension, normal, along", [(2, 1, 0), (2, 0, 1), (3, 2, 1)])
def test_stokes_first_problem(run, dimension, normal, along):
    speed = 1e-3
    wall = {"type": "no-slip", "velocity": [speed * (d == along) for d in range(dimension)]}
    fields = last_frame(run("twophase", {
        "grid": {"cells": [60 if d == normal else 3 for d in range(dimension)]}, "fluids": {"a": gas(0.01)},
        "regions": {"all": pure("a", 1, 1)}, "ts": {"max_time": 1},
        "boundaries": box("periodic", dimension) | {AXES[normal] + "min": wall,
                                                    AXES[normal] + "max": {"type": "wall"}}}))
    assert np.abs(fields["velocity_" + AXES[along]] / speed - erfc(fields[AXES[normal]] / 0.2)).max() < 1.5e-3


def test_beckers_shock(run, tmp_path):
    fast, slow = 2.366432, 0.887412
    half, length = (fast - slow) / 2, 8 * 1.4 / (3 * 2.4 * fast)

    def speed(x):
        def place(u):
            return length * (fast * np.log((fast - u) / half) - slow * np.log((u - slow) / half)) / (2 * half) - x
        ends = (slow + 1e-15, fast - 1e-15)
        return brentq(place, *ends) if place(ends[0]) > 0 else slow

    x = np.linspace(-15, 9, 192 * 8 + 1)
    u = np.array([speed(point) for point in x])
    density = fast / u
    pressure = density * (3.5 + (fast**2 - u**2) / 2) / 3.5
    np.savetxt(tmp_path / "shock.csv", np.c_[x, density, u, pressure], delimiter=",", comments="",
               header="x,density,velocity_x,pressure")
    errors = []
    for cells in (96, 192):
        found = run("twophase", {"grid": {"cells": [cells], "lower": [-15], "upper": [9]}, "ts": {"max_time": 3},
                                 "fluids": {"a": gas(1, 14 / 3)}, "regions": {"all": {"table": "shock.csv"}}})
        means = ((density[1:] + density[:-1]) / 2).reshape(cells, -1).mean(axis=1)
        errors.append(np.abs(found.table("profile.csv")["density"] - means).max())
    assert errors[1] < 2e-3 and np.log2(errors[0] / errors[1]) > 1.7


def test_two_fluids_in_thermal_contact(run):
    """The interface takes the mean of the temperatures, weighted by sqrt(lambda rho cp)."""
    conductivities, time, rise = (0.001, 0.025), 1, 1e-3
    profile = run("twophase", {
        "grid": {"cells": [102], "lower": [-0.5], "upper": [0.5]}, "ts": {"max_time": time},
        "fluids": {"a": gas(None, conductivities[0]), "b": gas(None, conductivities[1])},
        "regions": {"cold": {"fluid": "b", "pressure": 1, "temperature": 1},
                    "warm": {"where": "x < 0", "fluid": "a", "pressure": 1, "temperature": 1 + rise}}
    }).table("profile.csv")
    x, contact = profile["x"], 1 / (1 + 25**0.5)
    spread = erf(np.abs(x) / np.sqrt(4 * np.where(x < 0, *conductivities) / 3.5 * time))
    exact = contact + np.where(x < 0, 1 - contact, -contact) * spread
    assert np.abs((profile["temperature"] - 1) / rise - exact).max() < 0.05


@pytest.mark.parametrize("geometry, cells, power", [("cartesian", [18], 0), ("spherical", [18], 2),
                                                    ("axisymmetric", [3, 18], 1)])
def test_a_heat_source_between_cooled_walls(run, geometry, cells, power):
    radius = AXES[len(cells) - 1]
    sides = box("symmetry", len(cells)) | {radius + "max": {"type": "wall", "temperature": 1}}
    fields = last_frame(run("twophase", {
        "grid": {"cells": cells, "geometry": geometry}, "fluids": {"a": gas(None, 0.5)}, "heat_source": 0.01,
        "regions": {"all": {"pressure": 1, "temperature": 1}}, "boundaries": sides, "output": {"interval": 100},
        "ts": {"max_time": 20}}))
    rise = 0.01 / (2 * (power + 1) * 0.5)
    assert np.abs(fields["temperature"] - 1 - rise * (1 - fields[radius]**2)).max() < 5e-3 * rise


def test_a_heat_source_in_time_adds_its_energy(run):
    history = run("twophase", {
        "grid": {"cells": [12, 12]}, "fluids": {"air": {}, "water": {}}, "boundaries": box("wall", 2),
        "heat_source": "x < 0.25 ? 1e12*t : 0", "ts": {"max_time": 1e-3},
        "regions": {"sky": pure("air", 1.2, 1e5),
                    "sea": pure("water", 1000, 1e5, where="y < 0.4")}}).table("history.csv")
    assert history["energy"][-1] - history["energy"][0] == pytest.approx(0.25 * 1e12 * 1e-6 / 2, rel=1e-9)


def test_flow_in_a_pipe_decays_as_a_bessel_mode(run):
    root = jn_zeros(0, 1)[0]
    series = np.polynomial.Polynomial.fit(np.linspace(0, 1, 99), j0(root * np.linspace(0, 1, 99)**0.5), 6).convert()
    shape = " + ".join(f"({c!r})*y^{2 * i}" for i, c in enumerate(series))
    result = run("twophase", {
        "grid": {"cells": [3, 30], "geometry": "axisymmetric", "stretch": {"from": [0, 0.8], "growth": 1.03}},
        "fluids": {"a": gas(0.05)}, "regions": {"all": pure("a", 1, 1, [f"1e-3*({shape})", 0])},
        "boundaries": {"xmin": {"type": "periodic"}, "ymax": {"type": "no-slip"}}, "ts": {"max_time": 3}})
    fields = last_frame(result)
    assert np.abs(fields["velocity_x"] / 1e-3 - j0(root * fields["y"]) * np.exp(-0.15 * root**2)).max() < 2e-3
    assert drift(result.table("history.csv"), "energy") < 1e-13


@pytest.mark.parametrize("geometry, cells", [("spherical", [30]), ("axisymmetric", [30, 30]),
                                             ("cartesian", [12, 12, 12])])
def test_sound_is_damped_by_four_thirds_of_the_viscosity(run, geometry, cells):
    """A wave without vorticity decays as exp(-2/3 nu k^2 t) in any geometry, which tests every stress."""
    dimension, viscosity = len(cells), 0.005
    if geometry == "spherical":
        k = 4.493409457909064
        shape = f"sin({k}*x)/({k}*x)"
    elif geometry == "axisymmetric":
        root = jn_zeros(1, 1)[0]
        series = np.polynomial.Polynomial.fit(np.linspace(0, 1, 99), j0(root * np.linspace(0, 1, 99)**0.5), 8).convert()
        k = np.hypot(np.pi, root)
        shape = "cos(pi*x)*(" + " + ".join(f"({c!r})*y^{2 * i}" for i, c in enumerate(series)) + ")"
    else:
        k, shape = np.pi * 3**0.5, "cos(pi*x)*cos(pi*y)*cos(pi*z)"
    time = float(6 * np.pi / (k * 1.4**0.5))
    history = run("twophase", {
        "grid": {"cells": cells, "geometry": geometry}, "fluids": {"a": gas(viscosity)}, "ts": {"max_time": time},
        "regions": {"all": pure("a", f"1 + 1e-6/1.4*{shape}", f"1 + 1e-6*{shape}")},
        "boundaries": box("wall", dimension)}).table("history.csv")
    kept = (history["pressure_max"][-1] - 1) / (history["pressure_max"][0] - 1)
    assert -np.log(kept) == pytest.approx(2 / 3 * viscosity * k * k * time, rel=0.03)


@pytest.mark.parametrize("options, cause", [
    ("-boundaries_xmin_type no-slip", "needs a viscosity"),
    ("-boundaries_xmin_type wall -boundaries_xmin_temperature 1", "have a conductivity"),
    ("-fluids_a_viscosity 1 -boundaries_xmin_type no-slip -boundaries_xmin_velocity 1", "slide along itself"),
    ("-heat_source 1/(x-x)", "heat_source: is")])
def test_walls_that_would_do_nothing_are_refused(run, options, cause):
    case = {"grid": {"cells": [6]}, "fluids": {"a": gas()}, "regions": {"all": pure("a", 1, 1)}, "ts": {"max_time": 1}}
    assert cause in run("twophase", case, *options.split(), status=2).stderr
