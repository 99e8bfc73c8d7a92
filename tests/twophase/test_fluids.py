"""Up to four fluids, and the NASG, JWL and Mie-Gruneisen laws.

The star states and reference errors come from a separate exact solver and a serial prototype of the scheme."""
import numpy as np
import pytest

from twophase.fields import AXES, box, drift, last_frame, pure, state
from twophase.tubes import FIELDS, tube_case

MATERIALS = {"air": {}, "tnt": {}, "copper": {}, "water": {"library": "water-mie-gruneisen"},
             "nasg": {"library": "water-nasg"}}
DENSITIES = {"air": 1.2, "tnt": 1630, "water": 1000, "copper": 8960}
TNT, WATER, AIR = ("tnt", 1630, 8.3837e9), ("water", 1000, 1e5), ("air", 1.2, 1e5)
# left, right, jump, time; p*, u*, the two densities; L1 errors of density and of pressure, plain and sharpened
TUBES = {
    "TW": (TNT, WATER, 0.5, 1e-4, 3.264265e9, 1006.240, (1223.007, 1449.680), (0.864, 0.661), (6.1e6, 7.7e6)),
    "TA": (TNT, AIR, 0.4, 7e-5, 2.539245e7, 4181.334, (79.78938, 7.038415), (2.08, 1.13), (4.3e6, 4.3e6)),
    "CW": (("copper", 8960, 1e5, 1500), WATER, 0.4, 1e-4, 5.246913e9, 1358.899, (9275.356, 1543.087), (17.9, 2.07),
           (1.4e7, 1.4e7)),
    "NA": (("nasg", 1200, 1e9), AIR, 0.7, 2e-4, 447092.4, 424.7346, (976.547, 3.188893), (2.57, 0.833), (8.4e5, 8.3e5))}


def materials(*names):
    return {name: MATERIALS[name] for name in names}


def tube(name, cells=600, shift=0, **more):
    left, right, jump, time = TUBES[name][:4]
    return {"grid": {"cells": [cells]}, "fluids": materials(left[0], right[0]), "ts": {"max_time": time}, **more,
            "regions": {"right": pure(*right), "left": pure(*left, where=f"x < {jump + shift / cells}")}}


@pytest.mark.parametrize("sharpened", [0, 1])
@pytest.mark.parametrize("name", TUBES)
def test_riemann_problems(run, name, sharpened):
    jump, time, pressure, velocity, densities, density_errors, pressure_errors = TUBES[name][2:]
    result = run("twophase", tube(name, sharpen=2 * sharpened))
    summary = result.summary
    assert summary["exact"] == pytest.approx({"star_pressure": pressure, "star_velocity": velocity}, rel=2e-6)
    contact = int((jump + velocity * time) * 600)
    assert result.table("exact.csv")["density"][[contact - 2, contact + 2]] == pytest.approx(densities, rel=1e-5)
    assert summary["error_l1"]["density"] < 1.5 * density_errors[sharpened]
    assert summary["error_l1"]["pressure"] < 1.5 * pressure_errors[sharpened]
    assert summary["retries"] == 0 and summary["warnings"] == []


@pytest.mark.parametrize("name", TUBES)
def test_a_cut_cell_between_real_fluids(run, name):
    on_face, *cut = (run("twophase", tube(name, 300, shift)).summary["error_l1"] for shift in (0, 0.1, 0.7))
    assert all(error[field] < 3 * on_face[field] for error in cut for field in FIELDS)


@pytest.mark.parametrize("sharpen, density_error", [(0, 5.36), (2, 1.75)])
def test_a_blast_through_water_into_air(run, sharpen, density_error):
    """At 61.654 microseconds the shock reaches the air, and starts a second Riemann problem."""
    time, arrival = 85e-6, 61.654e-6
    profile = run("twophase", {
        "grid": {"cells": [600]}, "fluids": materials("tnt", "water", "air"), "sharpen": sharpen,
        "regions": {"air": pure(*AIR), "water": pure(*WATER, where="x < 0.6"), "tnt": pure(*TNT, where="x < 0.4")},
        "ts": {"max_time": time}}).table("profile.csv")
    first = run("twophase", tube("TW", shift=-60), "-ts_max_time", time).table("exact.csv")
    second = run("twophase", {
        "grid": {"cells": [600]}, "fluids": materials("water", "air"), "ts": {"max_time": time - arrival},
        "regions": {"air": pure(*AIR), "water": pure("water", 1449.680, 3.264265e9, 1006.240, where="x < 0.6")}})
    assert second.summary["exact"] == pytest.approx({"star_pressure": 5.785306e6, "star_velocity": 1966.911}, rel=1e-5)
    exact = {key: np.where(first["x"] < 0.5, first[key], second.table("exact.csv")[key])
             for key in ("density", "pressure")}
    assert np.abs(profile["density"] - exact["density"]).mean() < 1.5 * density_error
    assert np.abs(profile["pressure"] - exact["pressure"]).mean() < 1.5 * 8.4e6
    assert 1 - profile["fraction_air"].mean() == pytest.approx(0.64592, abs=0.002)


@pytest.mark.parametrize("name", ["1", "4", "WA50", "C100"])
def test_the_general_kernel_agrees_for_stiffened_gases(run, name):
    plain = run("twophase", tube_case(name, 300)).summary["error_l1"]
    assert run("twophase", tube_case(name, 300),
               "-kernel_general").summary["error_l1"] == pytest.approx(plain, rel=0.02)
    case = tube_case(name, 300)
    case["fluids"] |= {"c": {"gamma": 2}, "d": {"gamma": 3, "pinf": 1e9}}
    case["regions"] = {key: {**value, "fluid": "b"} if "fraction" in value else value
                       for key, value in case["regions"].items()}
    assert run("twophase", case).summary["error_l1"] == pytest.approx(plain, rel=0.02)


@pytest.mark.parametrize("cells, sharpen", [([150], 0), ([150], 2), ([24, 24], 2), ([12, 12, 12], 0)])
def test_four_fluids_in_a_uniform_stream(run, cells, sharpen):
    """In 1D for a whole period, with one layer three cells thick."""
    dimension = len(cells)
    velocity = [500, -300, 200][:dimension]
    radius = "sqrt(" + " + ".join(f"({axis} - 0.5)^2" for axis in AXES[:dimension]) + ")"
    layers = {"tnt": "x < 0.8", "water": "x < 0.42", "copper": "x < 0.4"} if dimension == 1 else {
        "tnt": f"{radius} < 0.42", "water": f"{radius} < 0.3", "copper": f"{radius} < 0.2 && x < 0.55"}
    result = run("twophase", {
        "grid": {"cells": cells}, "fluids": materials(*DENSITIES), "boundaries": box("periodic", dimension),
        "regions": {name: pure(name, density, 1e5, velocity, **({"where": layers[name]} if name in layers else {}))
                    for name, density in DENSITIES.items()},
        "sharpen": sharpen, "output": {"interval": 1}, "ts": {"max_time": 2e-3 / dimension**3}})
    fields, history = last_frame(result), result.table("history.csv")
    assert fields["pressure"] == pytest.approx(1e5, rel=1e-7) and fields["velocity_x"] == pytest.approx(500, rel=1e-7)
    assert np.abs(sum(fields[f"fraction_{name}"] for name in DENSITIES) - 1).max() < 1e-13
    assert max(drift(history, f"mass_{name}") for name in DENSITIES) < 1e-13


def slabs(seed):
    rng = np.random.default_rng(seed)
    edges = np.sort(rng.uniform(0, 1, 5))[::-1]
    names = [*rng.permutation(list(DENSITIES)), *rng.choice(list(DENSITIES), 2)]
    regions = {f"r{k}": pure(str(name), DENSITIES[name], float(10**rng.uniform(5, 9.48)), rng.uniform(-500, 500),
                             **({"where": f"x < {round(60 * edges[k - 1]) / 60}"} if k else {}))
               for k, name in enumerate(names)}
    return {"grid": {"cells": [60]}, "fluids": materials(*DENSITIES), "regions": regions, "sharpen": 2 * (seed % 2),
            "boundaries": box("periodic", 1), "ts": {"max_time": 2e-4}}


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 100), marks=pytest.mark.validation)])
def test_slabs_of_four_fluids_collide(run, seeds):
    for seed in seeds:
        result = run("twophase", slabs(seed))
        assert np.isfinite(state(result)).all() and drift(result.table("history.csv"), "energy") < 1e-12, seed


def test_third_order_on_a_smooth_mixture_of_three_laws(run):
    def density(cells):
        mixture = {"density": {"tnt": "1400 + 50*cos(2*pi*x)", "water": 1150, "nasg": 1200},
                   "fraction": {"tnt": "0.3 + 0.1*sin(2*pi*x)", "water": "0.35 - 0.05*cos(2*pi*x)"},
                   "velocity": ["100 + 20*cos(2*pi*x)"], "pressure": "3e9*(1 + 0.05*sin(2*pi*x))"}
        return run("twophase", {"grid": {"cells": [cells]}, "fluids": materials("tnt", "water", "nasg"),
                                "regions": {"all": mixture}, "boundaries": box("periodic", 1),
                                "ts": {"max_time": 1e-4}}).table("profile.csv")["density"]
    fine = density(1536)
    coarse, medium = (np.abs(density(n) - fine.reshape(n, -1).mean(axis=1)).mean() for n in (96, 192))
    assert np.log2(coarse / medium) > 2.8


RADIUS = 0.052712  # of 1 kg of TNT


def charge(grid, pressure, time, **more):
    return {"grid": {"geometry": "spherical", **grid}, "fluids": materials("tnt", "water"), "ts": {"max_time": time},
            "regions": {"sea": pure("water", 1000, pressure), "charge": pure(*TNT, where=f"x < {RADIUS}")}, **more}


def test_the_shock_of_a_kilogram_of_tnt_follows_cole(run):
    gauge = run("twophase", charge({"cells": [1080], "upper": [27 * RADIUS]}, 1e5, 7.5e-4, sharpen=2,
                                   probes={"gauge": {"at": [1]}})).table("history_gauge.csv")
    time, pressure = gauge["time"], gauge["pressure"] - 1e5
    peak = pressure.argmax()
    arrival = np.interp(pressure[peak] / 2, pressure[:peak + 1], time[:peak + 1])
    decay = time[peak + np.argmax(pressure[peak:] < pressure[peak] / np.e)] - arrival
    assert pressure[peak] == pytest.approx(52.4e6, rel=0.1)
    assert arrival == pytest.approx(555e-6, rel=0.01) and decay == pytest.approx(84e-6, rel=0.15)


@pytest.mark.parametrize("cells, sharpen", [pytest.param(16, 2, marks=pytest.mark.validation), (8, 0)])
def test_its_bubble_at_a_depth_of_100_m(run, cells, sharpen):
    grid = {"cells": [16 * cells + 120], "upper": [42], "stretch": {"to": [16 * RADIUS], "growth": 1.05}}
    history = run("twophase", charge(grid, 1.0823e6, 0.048, sharpen=sharpen)).table("history.csv")
    radius = np.cbrt(history["volume_tnt"] * 3 / (4 * np.pi))
    largest = radius[history["time"] < 0.035].argmax()
    period = history["time"][largest + radius[largest:].argmin()]
    assert period < 0.047, "it has rebounded"
    if sharpen:
        assert (radius[largest], period) == pytest.approx((0.705, 0.0419), rel=0.05)


def test_constants_in_the_case_are_those_of_the_library(run):
    spelt = {"a": {"eos": "jwl", "jwl": {"a": "371.2 GPa", "b": 3.231e9, "r1": 4.15, "r2": 0.95, "omega": 0.3,
                                         "density": "1.63 g/cm^3"}},
             "b": {"hugoniot": {"density": 1000, "sound_speed": 1483, "slope": 1.75, "gruneisen": 0.28}}}
    case = tube("TW", 60, fluids=spelt) | {
        "regions": {"right": pure("b", *WATER[1:]), "left": pure("a", *TNT[1:], where="x < 0.5")}}
    assert np.array_equal(state(run("twophase", case)), state(run("twophase", tube("TW", 60))))


@pytest.mark.parametrize("name, given, expected", [
    ("air", {"pressure": "1 atm", "temperature": "20 degC"}, {"density": 1.2041, "sound_speed": 343.2}),
    ("air", {"density": {"air": 1.2041}, "temperature": 293.15}, {"pressure": 101325}),
    ("nasg", {"pressure": 1e5, "temperature": 300}, {"density": 1053.6, "sound_speed": 1615}),
    ("tnt", {"density": {"tnt": 1630}, "pressure": 8.3837e9}, {"temperature": 4275}),
    ("tnt", {"pressure": 8.3837e9, "temperature": 4275}, {"density": 1630}),
    ("copper", {"pressure": 0, "temperature": 293.15}, {"density": 8960, "sound_speed": 3940})])
def test_any_two_of_density_pressure_and_temperature(run, name, given, expected):
    profile = run("twophase", {"grid": {"cells": [3]}, "fluids": materials(name), "regions": {"all": given},
                               "output": {"fields": ["temperature", "sound_speed"]},
                               "ts": {"max_time": 0}}).table("profile.csv")
    assert {key: profile[key][0] for key in expected} == pytest.approx(expected, rel=5e-4)


def test_a_shock_in_copper_given_by_its_pressure(run):
    """At 1000 m/s the Hugoniot line gives 48.64 GPa, and the energy 699 K."""
    profile = run("twophase", {
        "grid": {"cells": [300]}, "fluids": materials("copper"), "ts": {"max_time": 1e-4},
        "regions": {"still": pure("copper", 8960, 0),
                    "behind": {"where": "x < 0.2", "shock": {"pressure": "48.644 GPa", "into": "still"}}},
        "output": {"fields": ["temperature", "mach", "density_copper"]}}).table("profile.csv")
    assert (profile["velocity_x"][150], profile["temperature"][150]) == pytest.approx((1000, 699), rel=3e-3)
    assert (profile["velocity_x"] > 500).mean() == pytest.approx(0.2 + 5429e-4, abs=0.005)
    assert np.array_equal(profile["density_copper"], profile["density"]) and 0.15 < profile["mach"][150] < 0.2


def test_leaving_the_range_of_a_law_draws_a_warning(run):
    case = {"grid": {"cells": [60]}, "fluids": materials("water"), "boundaries": {"xmin": {"type": "wall"}},
            "regions": {"all": pure(*WATER, -3e4)}, "ts": {"max_time": 3e-6}}
    assert "left the range of its equation of state" in run("twophase", case).summary["warnings"][0]


@pytest.mark.parametrize("options, cause", [
    ("-fluids_tnt_library tnt -fluids_tnt_pinf 1", "pinf: has no meaning for eos: jwl"),
    ("-fluids_oil_eos nasg -fluids_oil_gamma 2", "fluids.oil.covolume: is missing"),
    ("-fluids_oil_jwl_a 1e9", "fluids.oil.jwl.b: is missing"), ("-fluids_water_eos jwl", "follows mie-gruneisen"),
    ("-regions_left_temperature 300", "one too many"), ("-regions_right_density_water 5000", "holds from 200 to"),
    ("-fluids_oil_gamma 2 -fluids_water_conductivity 1", "fluids.oil.heat_capacity"),
    ("-regions_new_pressure 1e5 -regions_new_temperature 300", "which fluid"),
    ("-regions_new_shock_into right -regions_new_shock_pressure 1", "is below the"),
    ("-regions_new_shock_into right -regions_new_shock_mach 50", "beyond the range"),
    ("-scheme rkdg", "stiffened gases")])
def test_bad_fluids_are_refused(run, options, cause):
    assert cause in run("twophase", tube("TW", 30), *options.split(), status=2).stderr
