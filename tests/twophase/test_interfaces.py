"""Surface tension and phase change."""
import numpy as np
import pytest

from twophase.fields import AXES, box, drift, last_frame, pure

GAS_PRESSURE = 3.214  # with sigma = R = rho = 1 and a gas of 0.02, both sound speeds are 15
SHAPES = {"cylinder": (2, "cartesian", 1), "sphere": (2, "axisymmetric", 2), "octant": (3, "cartesian", 2)}


def drop(shape, cells, time, amplitude=0, **more):
    """A quarter or an eighth of a drop, stretched along x in its lowest mode."""
    dimension, geometry, curvature = SHAPES[shape]
    square = "(" + " + ".join(f"{axis}^2" for axis in AXES[:dimension]) + ")"
    mode = f"(2*x^2/{square} - 1)" if curvature == 1 else f"(1.5*x^2/{square} - 0.5)"
    return {"grid": {"cells": [round(1.75 * cells)] * dimension, "upper": [1.75] * dimension, "geometry": geometry},
            "fluids": {"gas": {"gamma": 1.4}, "liquid": {"gamma": 4.4, "pinf": 51.14}},
            "surface_tension": {"skin": {"between": ["liquid", "gas"], "coefficient": 1}},
            "regions": {"around": pure("gas", 0.02, GAS_PRESSURE),
                        "drop": pure("liquid", 1, GAS_PRESSURE + curvature,
                                     where=f"sqrt{square} < 1 + {amplitude}*{mode}")},
            "boundaries": box("symmetry", dimension), "sharpen": 2, "ts": {"max_time": time}, **more}


def assert_laplace(result, fields, curvature):
    inside, outside = (fields["pressure"][fields[f"fraction_{name}"] > 0.9999].mean() for name in ("liquid", "gas"))
    assert inside - outside == pytest.approx(curvature, rel=0.02) and result.summary["warnings"] == []
    if result.summary["time"] >= 2:  # the start has died down
        assert np.sqrt(sum(fields[key]**2 for key in fields if key.startswith("velocity_"))).max() < 0.04


@pytest.mark.parametrize("shape, time", [("cylinder", 6), ("sphere", 6), ("octant", 0.3),
                                         pytest.param("octant", 6, marks=pytest.mark.validation)])
def test_a_drop_holds_laplaces_pressure(run, shape, time):
    result = run("twophase", drop(shape, 12, time))
    assert_laplace(result, last_frame(result), SHAPES[shape][2])


def test_surface_tension_beside_a_third_fluid(run):
    case = drop("cylinder", 12, 2)
    case["fluids"]["other"] = {"gamma": 1.6}
    case["regions"]["corner"] = pure("other", 0.03, GAS_PRESSURE, where="x + y > 2.9")
    result = run("twophase", case)
    assert_laplace(result, last_frame(result), 1)


@pytest.mark.parametrize("shape, cells, period, tolerance", [
    ("cylinder", 12, 2.5906, 0.05), ("sphere", 12, 2.2362, 0.05),
    pytest.param("cylinder", 24, 2.5906, 0.02, marks=pytest.mark.validation),
    pytest.param("octant", 12, 2.2362, 0.05, marks=pytest.mark.validation)])
def test_a_drop_oscillates_as_rayleigh_and_lamb_say(run, shape, cells, period, tolerance):
    """The flow at a point inside follows the mode. Its zeros are half a period apart."""
    point = [0.6, 0, 0][:SHAPES[shape][0]]
    probe = run("twophase",
                drop(shape, cells, 1.6 * period, 0.05, probes={"in": {"at": point}})).table("history_in.csv")
    time = np.linspace(0, probe["time"][-1], 1601)
    window = np.hanning(201) / np.hanning(201).sum()  # takes out the sound waves
    speed = np.convolve(np.interp(time, probe["time"], probe["velocity_x"]), window, "same")
    zeros = time[200:-100][np.diff(np.sign(speed[200:-99])) != 0]
    assert zeros[1] == pytest.approx(period, rel=tolerance)
    assert speed[1000:1500].min() / speed[:500].min() > 0.8


@pytest.mark.parametrize("options, cause", [
    ("-surface_tension_skin_coefficient 30", "times the gas pressure"), ("-grid_cells 6,6", "cells in their radius"),
    ("-fluids_liquid_pinf 1e5", "faster than the capillary waves")])
def test_surface_tension_out_of_its_range_draws_a_warning(run, options, cause):
    warnings = run("twophase", drop("cylinder", 12, 6), "-ts_max_steps", 1, *options.split()).summary["warnings"]
    assert len(warnings) == 1 and cause in warnings[0]


WATER = {"water": {"library": "water-nasg"}, "vapour": {}}
CHANGE = {"liquid": "water", "vapour": "vapour"}


def water(temperature, velocity, pressure=1e5, **more):
    return {"fluid": "water", "pressure": pressure, "temperature": temperature, "velocity": velocity, **more}


def parting(cells, **more):
    rest = [0] * (len(cells) - 1)
    axis = AXES[len(cells) - 1]
    return {"grid": {"cells": cells}, "fluids": WATER, "phase_change": CHANGE, "ts": {"max_time": 2.5e-4}, **more,
            "regions": {"right": water(355, rest + [2]), "left": water(355, rest + [-2], where=f"{axis} < 0.5")}}


@pytest.mark.parametrize("cells, more", [([600], {}), ([600], {"fluids": {"air": {}, **WATER}}),
                                         ([3, 3, 300], {"ts_type": "ssp", "ts_ssp_type": "rks3"})])
def test_water_that_parts_cavitates_at_its_vapour_pressure(run, cells, more):
    result = run("twophase", parting(cells, output={"interval": 1}, **more))
    fields, axis = last_frame(result), AXES[len(cells) - 1]
    plateau = np.abs(np.abs(fields[axis] - 0.5) - 0.2) < 0.1
    assert fields["pressure"][plateau] == pytest.approx(52324, rel=1e-3)
    assert np.abs(fields["velocity_" + axis][plateau]) == pytest.approx(1.9695, rel=1e-3)
    assert result.table("history.csv")["volume_vapour"][-1] == pytest.approx(9.85e-4, rel=0.01)
    assert result.summary["pressure_min"] > 5e4 and result.summary["warnings"] == []


def test_phase_change_conserves_mass_and_energy(run):
    history = run("twophase", parting([120], boundaries=box("wall", 1), ts={"max_time": 2e-3})).table("history.csv")
    history["mass"] = history["mass_water"] + history["mass_vapour"]
    assert drift(history, "mass") < 1e-13 and drift(history, "energy") < 1e-12
    assert history["volume_vapour"].max() > 1e-3


def test_cold_water_moves_through_air_undisturbed(run):
    result = run("twophase", {
        "grid": {"cells": [150]}, "fluids": {"air": {}, **WATER}, "phase_change": CHANGE, "ts": {"max_time": 2e-3},
        "regions": {"air": pure("air", 1.2, 1e5, 100), "slab": water(300, [100], where="abs(x - 0.41) < 0.2")},
        "boundaries": box("periodic", 1)})
    assert result.table("profile.csv")["pressure"] == pytest.approx(1e5, rel=1e-8) and result.summary["warnings"] == []


def test_a_vapour_bubble_collapses_in_rayleighs_time(run):
    far, inside, density = 1e6, 3583, 1054
    history = run("twophase", {
        "grid": {"geometry": "spherical", "cells": [120], "upper": [60], "stretch": {"to": [1.2], "growth": 1.055}},
        "fluids": WATER, "phase_change": CHANGE, "sharpen": 2, "boundaries": {"xmax": {"pressure": far}},
        "regions": {"liquid": water(300, [0], f"{far} + ({inside} - {far})/x"),
                    "bubble": {"where": "x < 1", "fluid": "vapour", "pressure": inside, "temperature": 300}},
        "ts": {"max_time": 0.032}}).table("history.csv")
    collapse = history["time"][np.argmax(history["volume_vapour"] < 1e-3 * history["volume_vapour"][0])]
    assert collapse == pytest.approx(0.91468 * (density / (far - inside))**0.5, rel=0.03)


@pytest.mark.parametrize("options, cause", [
    ("-regions_left_temperature 600 -regions_left_pressure 3e7", "can be trusted only from"),
    ("-fluids_air_gamma 1.4 -fluids_air_heat_capacity 718 -regions_left_fluid air", "evaporation into another gas"),
    ("-regions_left_fluid vapour -regions_left_temperature 300", "condenses only next to liquid")])
def test_phase_change_out_of_its_range_draws_a_warning(run, options, cause):
    assert cause in " ".join(run("twophase", parting([30]), "-ts_max_steps", 1, *options.split()).summary["warnings"])


@pytest.mark.parametrize("options, cause", [
    ("-fluids_water_library water", "no reference_energy"), ("-phase_change_vapour water", "must be an ideal gas"),
    ("-phase_change_liquid oil", "no such fluid"), ("-fluids_vapour_reference_energy -9e6", "at no temperature"),
    ("-surface_tension_s_between water,water -surface_tension_s_coefficient 1", "two different fluids")])
def test_bad_pairs_are_refused(run, options, cause):
    assert cause in run("twophase", parting([30]), *options.split(), status=2).stderr
