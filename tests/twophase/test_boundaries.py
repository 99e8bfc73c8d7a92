"""Openings: an outflow with a far pressure, a velocity inlet and a reservoir."""
import numpy as np
import pytest

from twophase.fields import AXES, keller_miksis, last_frame, pure


@pytest.mark.parametrize("geometry, cells, growth", [
    ("spherical", [90], 1.06), ("axisymmetric", [39, 39], 1.15),
    pytest.param("cartesian", [33, 33, 33], 1.2, marks=pytest.mark.validation)])
def test_a_bubble_ten_radii_from_an_outflow_rebounds(run, geometry, cells, growth):
    far, inside, dimension = 1e6, 1e5, len(cells)
    if dimension > 1:
        far, inside = 5e6, 1e6
    radius = "sqrt(" + " + ".join(f"{axis}^2" for axis in AXES[:dimension]) + ")"
    sides = {f"{axis}{end}": {"pressure": far} if end == "max" else {"type": "symmetry"}
             for axis in AXES[:dimension] for end in ("min", "max")}
    history = run("twophase", {
        "grid": {"geometry": geometry, "cells": cells, "upper": [10] * dimension,
                 "stretch": {"to": [1.1] * dimension, "growth": growth}},
        "fluids": {"air": {}, "water": {}}, "boundaries": sides, "sharpen": 2,
        "regions": {"liquid": pure("water", 1000, f"{far} + ({inside} - {far})/{radius}"),
                    "bubble": pure("air", inside / 1e5, inside, where=f"{radius} < 1")},
        "ts": {"max_time": 2.5 * (1000 / far)**0.5}}, timeout=900).table("history.csv")
    found = np.cbrt(history["volume_air"] / history["volume_air"][0])
    exact = keller_miksis(history["time"], 1, far, inside, 1000, (4.4 * (far + 6e8) / 1000)**0.5)
    assert history["time"][found.argmin()] == pytest.approx(history["time"][exact.argmin()], rel=0.03)
    assert found[found.argmin():].max() == pytest.approx(exact[exact.argmin():].max(), rel=0.1)


def pipe(time, low, high, state, cells=30, fluids=None, **more):
    return {"grid": {"cells": [cells]}, "fluids": fluids or {"air": {}, "water": {}}, "regions": {"all": state},
            "boundaries": {"xmin": low, "xmax": high}, "ts": {"max_time": time}, **more}


def test_a_pulse_leaves_through_a_far_pressure(run):
    pulse = "100*exp(-((x - 0.5)/0.03)^2)"
    state = pure("air", f"1.4 + 1e-5*{pulse}", f"1e5 + {pulse}")
    profile = run("twophase", pipe(2.8e-3, {"pressure": 1e5}, {"pressure": 1e5}, state, 300)).table("profile.csv")
    assert np.abs(profile["pressure"] - 1e5).max() < 0.03 * 50


def test_a_strong_shock_leaves_through_a_far_pressure(run):
    shock = {"mach": 3, "into": "all"}
    profile = run("twophase", pipe(2e-3, {"type": "inflow", "shock": shock}, {"pressure": 1e5}, pure("air", 1.2, 1e5),
                                   120)).table("profile.csv")
    assert profile["pressure"][80:] == pytest.approx(1.03333e6, rel=1e-3)


@pytest.mark.parametrize("fluid, density, time", [("air", 1.2, 0.15), ("water", 1000, 0.04)])
def test_an_inlet_delivers_its_velocity_and_the_outlet_holds_its_pressure(run, fluid, density, time):
    inlet = {"type": "velocity-inlet", "density": {fluid: density}, "velocity": [10]}
    result = run("twophase", pipe(time, inlet, {"pressure": "1.02 bar"}, pure(fluid, density, 1e5),
                                  probes={"mouth": {"at": [0]}}))
    profile, mouth = result.table("profile.csv"), result.table("history_mouth.csv")
    assert mouth["velocity_x"][10:] == pytest.approx(10, rel=0.01)
    assert profile["velocity_x"] == pytest.approx(10, rel=1e-3)
    assert profile["pressure"] == pytest.approx(1.02e5, rel=1e-3)


def test_water_enters_air_at_the_rate_given(run):
    inlet = {"type": "velocity-inlet", "where": "y < 0.25", "fluid": "water", "temperature": "20 degC",
             "velocity": [-50, 0]}
    history = run("twophase", {
        "grid": {"cells": [24, 24], "geometry": "axisymmetric"}, "fluids": {"air": {}, "water": {}},
        "regions": {"all": pure("air", 1.2, 1e5)}, "boundaries": {"xmax": inlet, "xmin": {"pressure": 1e5}},
        "ts": {"max_time": 5e-3}}).table("history.csv")
    assert history["mass_water"][-1] == pytest.approx(998.2 * 50 * np.pi / 16 * 5e-3, rel=0.005)


def test_a_piston_drives_its_shock(run):
    inlet = {"type": "velocity-inlet", "density": {"air": 1.657}, "velocity": [114.51]}
    profile = run("twophase", pipe(1.5e-3, inlet, {}, pure("air", 1.204, 101325), 150)).table("profile.csv")
    assert profile["pressure"][:75] == pytest.approx(159060, rel=2e-3)


@pytest.mark.parametrize("outside, mach", [(1.8e5, 0.39090), (1.3e5, 0.80924), (2e4, 1)])
def test_a_reservoir_of_air_empties_isentropically(run, outside, mach):
    tank = {"type": "reservoir", "pressure": 2e5, "temperature": 300}
    profile = run("twophase", pipe(0.25, tank, {"pressure": outside}, {"pressure": outside, "temperature": 300},
                                   fluids={"air": {}}, output={"fields": ["mach", "temperature"]})).table("profile.csv")
    assert profile["mach"][0] == pytest.approx(mach, rel=0.01)
    assert profile["temperature"][0] == pytest.approx(300 / (1 + 0.2 * mach**2), rel=0.005)
    flux = 2e5 * (1.4 / (287.04 * 300))**0.5 * mach * (1 + 0.2 * mach**2)**-3
    assert profile["density"] * profile["velocity_x"] == pytest.approx(flux, rel=0.003)


@pytest.mark.parametrize("sign", [1, -1])
def test_water_between_two_reservoirs_follows_bernoulli(run, sign):
    tanks = [{"type": "reservoir", **pure("water", 1000, pressure)} for pressure in (5e6, 1e5)][::sign]
    profile = run("twophase", pipe(0.1, *tanks, pure("water", 1000, 1e5), 9)).table("profile.csv")
    assert profile["velocity_x"] == pytest.approx(sign * (2 * 4.9e6 / 1000)**0.5, rel=2e-3)


@pytest.mark.parametrize("name, side, sign", [
    ("xmax", {"pressure": 5e6}, 1), ("xmax", {"type": "inflow", **pure("water", 1000, 5e6, 1)}, 1),
    ("xmin", {"type": "velocity-inlet", "density": {"water": 1000}, "velocity": [1]}, -1)])
def test_a_valve_that_closes_on_a_uniform_stream_gives_joukowskys_pressure(run, name, side, sign):
    case = pipe(3e-4, {}, {}, pure("water", 1000, 5e6, 1), 288, boundaries={name: {**side, "where": "t < 1e-4"}})
    profile = run("twophase", case).table("profile.csv")
    impedance = (1000 * 4.4 * (5e6 + 6e8))**0.5
    assert profile["pressure"][::-sign][:60] - 5e6 == pytest.approx(sign * impedance, rel=0.01)


@pytest.mark.parametrize("fluids", [["air"], ["air", "helium", "argon"]])
def test_a_gas_that_leaves_a_wall_does_not_pull_on_it(run, fluids):
    case = pipe(1e-4, {"type": "wall"}, {}, pure("air", 1.2, 1e5, 1000), 60, {name: {} for name in fluids})
    push = -run("twophase", case).table("force_xmin.csv")["force_x"]
    exact = 1e5 * (1 - 0.2 * 1000 / (1.4e5 / 1.2)**0.5)**7
    assert push.min() >= 0 and push[0] == pytest.approx(exact, abs=0.01 * 1e5)


def test_an_outflow_may_hold_a_liquid_in_tension_but_no_gas(run):
    profile = run("twophase", pipe(0.04, {"type": "wall"}, {"pressure": -1e5}, pure("water", 1000, 1e5), 9))
    assert profile.table("profile.csv")["pressure"] == pytest.approx(-1e5, rel=1e-3)
    falling = pipe(1e-3, {}, {"pressure": "1e5 - 1e9*t"}, pure("air", 1.2, 1e5), fluids={"air": {}})
    assert "air bears none below 0" in run("twophase", falling, status=1).stderr


def test_a_restart_needs_its_formulas_only_from_its_own_time(run):
    closed = pipe(1e-4, {"type": "wall"}, {"type": "wall"}, pure("air", 1.2, 1e5), 60)
    restart = ["-restart", run("twophase", closed).folder / "checkpoint.h5", "-ts_max_time", "4e-4"]
    energy = run("twophase", {**closed, "heat_source": "1e3/sqrt(t)"}, *restart).table("history.csv")["energy"]
    assert energy[-1] - energy[0] == pytest.approx(2e3 * (4e-4**0.5 - 1e-4**0.5), rel=5e-3)
    tank = {"type": "reservoir", **pure("air", 1.2, "1e5 + 0*sqrt(t - 0.9e-4)")}
    profile = run("twophase", {**closed, "boundaries": {"xmin": tank}}, *restart).table("profile.csv")
    assert profile["pressure"] == pytest.approx(1e5)


def test_poiseuille_flow_from_an_inlet(run):
    viscosity, speed = 0.02, 0.05
    profile = [f"{6 * speed}*y*(1 - y)", 0]
    fields = last_frame(run("twophase", {
        "grid": {"cells": [18, 18], "upper": [2, 1]}, "fluids": {"air": {"viscosity": viscosity}},
        "regions": {"all": pure("air", 1, 1, profile)}, "ts": {"max_time": 40},
        "boundaries": {"xmin": {"type": "velocity-inlet", "density": {"air": 1}, "velocity": profile},
                       "xmax": {"pressure": 1}, "ymin": {"type": "no-slip"}, "ymax": {"type": "no-slip"}}}))
    slope, end = np.polyfit(fields["x"][9, 3:-3] - 2, fields["pressure"][9, 3:-3], 1)
    assert slope == pytest.approx(-12 * viscosity * speed, rel=0.04) and end == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("side, cause", [
    ({"type": "velocity-inlet", "density": {"air": 1}}, "velocity: is missing"),
    ({"type": "reservoir", "density": {"air": 1}}, "pressure: is missing"),
    ({"type": "reservoir", **pure("air", 1, 1, 1)}, "velocity: does not belong"),
    ({"centre": [0.5]}, "outflow with a pressure"), ({"pressure": 1, "centre": [-1]}, "inner side"),
    ({"pressure": -1e5}, "air there bears none below 0"), ({"pressure": -7e8}, "water bears none below -6e+08")])
def test_a_bad_opening_is_refused(run, side, cause):
    assert cause in run("twophase", pipe(1, side, {}, pure("air", 1, 1)), status=2).stderr
