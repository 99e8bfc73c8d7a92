"""All physics together: the same bits on any ranks and across a restart, the fields on request, and -check."""
import re

import numpy as np
import pytest

from twophase.fields import AXES, box, last_frame, pure, same_results, state
from twophase.tubes import tube_case

FIELDS = ["pressure", "temperature", "density_water", "sound_speed", "mach", "peak_pressure", "impulse"]


def everything(cells, fluids=4, **more):
    """A charge and a bubble in flowing water, by a body, between every kind of side."""
    dimension = len(cells)
    along = [30] + [0] * (dimension - 1)

    def ball(centre, radius):
        return " + ".join(f"({axis} - {at})^2" for axis, at in zip(AXES[:dimension], centre)) + f" < {radius}^2"

    sea = {"fluid": "water", "temperature": 330}
    materials = {"water": {"library": "water-nasg", "viscosity": 50, "conductivity": 1e4}, "vapour": {"viscosity": 0.1},
                 "air": {}, "tnt": {}}
    regions = {"sea": {**sea, "pressure": 1e5, "velocity": along},
               "air": {"where": ball((0.5, 0.8, 0.3), 0.12), "fluid": "air" if fluids > 2 else "vapour",
                       "pressure": 1e5, "temperature": 400},
               "charge": pure(*(("tnt", 1630, 2e9) if fluids > 3 else ("water", 1050, 2e8)),
                              where=ball((0.2, 0.3, 0.6), 0.1))}
    sides = {"xmin": {"type": "velocity-inlet", **sea, "velocity": ["30 + 1e4*t"] + along[1:]},
             "xmax": {"pressure": 1e5}, "ymin": {"type": "no-slip", "velocity": along, "temperature": 340},
             "ymax": {"type": "reservoir", "where": "x > 0.6", **sea, "pressure": 2e5}, "zmin": {"type": "periodic"}}
    return {"grid": {"cells": cells}, "fluids": dict(list(materials.items())[:fluids]), "regions": regions,
            "boundaries": {name: side for name, side in sides.items() if name[0] in AXES[:dimension]},
            "surface_tension": {"skin": {"between": ["water", "air" if fluids > 2 else "vapour"], "coefficient": 2e3}},
            "phase_change": {"liquid": "water", "vapour": "vapour"}, "gravity": [-1e3] + along[1:],
            "bodies": {"rock": {"where": ball((0.75, 0.35, 0.9), 0.17), "type": "no-slip"}} if dimension > 1 else {},
            "heat_source": "1e12*t*x", "sharpen": 2, "balance": {"every": 5},
            "probes": {"p": {"at": [0.6] * dimension}},
            "output": {"fields": FIELDS, "interval": 1}, "ts": {"max_time": 6e-4 / dimension}, **more}


def curved():
    case = everything([27, 24], 3, geometry="axisymmetric", grid_stretch={"from": [0.1, 0], "to": [0.6, 0.5]})
    case["boundaries"] |= {"ymin": {"type": "symmetry"}, "ymax": {"pressure": 1e5}}
    return case


def calm():
    """Most of the water is at rest, so that elements are skipped and the cuts between the ranks move."""
    case = everything([90, 15], 3, gravity=[0, 0], heat_source=0, grid_upper=[5, 1])
    case["regions"]["sea"]["velocity"] = [0, 0]
    case["boundaries"] |= {"ymin": {"type": "no-slip"}, "ymax": {"pressure": 1e5}}
    return case


CASES = {"1D": everything([90]), "2D": everything([30, 27]), "3D": everything([15, 12, 12]), "curved": curved(),
         "narrow": everything([9, 6], 2, bodies={}), "calm": calm()}


@pytest.mark.parametrize("name", CASES)
def test_any_ranks_and_any_restart_give_the_same_bits(run, name):
    alone = run("twophase", CASES[name])
    shared = run("twophase", CASES[name], "-malloc_dump", ranks=3)
    assert " bytes " not in shared.stdout and alone.summary["steps"] > 8
    assert name != "calm" or shared.summary["rebalances"] > 0
    stopped = run("twophase", CASES[name], "-ts_max_steps", 7, ranks=4 if name == "2D" else 2)
    resumed = run("twophase", CASES[name], "-restart", stopped.folder / "checkpoint.h5")
    fields = last_frame(alone)
    for other in (shared, resumed):
        same_results(alone, other)
        assert all(np.array_equal(values, fields[key]) for key, values in last_frame(other).items() if key in FIELDS)


@pytest.mark.parametrize("name", ["1D", "2D", "3D", "curved"])
def test_instruction_sets_agree(run, name):
    flags = open("/proc/cpuinfo").read()
    plain, *wide = (state(run("twophase", CASES[name], "-kernel_instructions", isa, "-ts_max_steps", 6))
                    for isa, flag in (("plain", ""), ("auto", ""), ("avx2", "avx2")) if flag in flags)
    assert all(np.array_equal(wide[0], other) for other in wide)
    assert (np.abs(wide[0] - plain) <= 1e-7 * np.abs(plain).reshape(-1, plain.shape[-1]).max(axis=0)).all()


def test_maps_of_the_peak_and_the_impulse(run):
    """A point that a shock has passed has had its rise since then."""
    profile = run("twophase", {
        "grid": {"cells": [300]}, "fluids": {"air": {}}, "output": {"fields": ["peak_pressure", "impulse"]},
        "regions": {"still": pure("air", 1.4, 1),
                    "behind": {"where": "x < 0.1", "shock": {"mach": 2, "into": "still"}}},
        "ts": {"max_time": 0.4}}).table("profile.csv")
    passed = (profile["x"] > 0.15) & (profile["x"] < 0.85)
    assert profile["peak_pressure"][passed] == pytest.approx(4.5, rel=0.02)
    assert profile["impulse"][passed] == pytest.approx(3.5 * (0.4 - (profile["x"][passed] - 0.1) / 2), abs=0.005)


@pytest.mark.parametrize("dimension", [2, 3])
def test_vorticity(run, dimension):
    velocity = ["-2*y", "3*x" + " + 7*z" * (dimension == 3), "x"][:dimension]
    fields = last_frame(run("twophase", {
        "grid": {"cells": [9] * dimension, "stretch": {"to": [0.5] * dimension}}, "fluids": {"air": {}},
        "regions": {"all": pure("air", 1, 1e3, velocity)}, "boundaries": box("wall", dimension), "ts": {"max_time": 0},
        "output": {"fields": ["vorticity"] if dimension == 2 else ["vorticity_x", "vorticity_y", "vorticity_z"]}},
        ranks=2))
    for name, value in ({"vorticity": 5} if dimension == 2 else {"vorticity_x": -7, "vorticity_y": -1}).items():
        assert fields[name] == pytest.approx(value, rel=1e-9)


def test_an_unknown_field_is_refused_with_the_list(run):
    refusal = run("twophase", tube_case("1", 30), "-output_fields", "temperatur", status=2).stderr
    assert "density_a" in refusal and "peak_pressure" in refusal
    assert "heat_capacity" in run("twophase", tube_case("1", 30), "-output_fields", "temperature", status=2).stderr


def test_fields_without_frames_are_columns(run):
    result = run("twophase", tube_case("1", 30), "-output_fields", "density,peak_pressure,density_a")
    exact = result.table("exact.csv")
    assert result.summary["warnings"] == [] and "peak_pressure" in result.table("profile.csv")
    assert "peak_pressure" not in exact and exact["density_a"][0] == pytest.approx(exact["density"][0])
    assert "had no effect" in run("twophase", tube_case("1", 30), "-output_fields", "density").stderr


def test_phase_change_brings_the_temperature_only_if_every_fluid_has_one(run):
    def profile(air):
        return run("twophase", {
            "grid": {"cells": [6]}, "fluids": {"air": air, "water": {"library": "water-nasg"}, "vapour": {}},
            "phase_change": {"liquid": "water", "vapour": "vapour"}, "ts": {"max_time": 0},
            "regions": {"all": {"fluid": "water", "pressure": 1e5, "temperature": 300},
                        "gas": pure("air", 1.2, 1e5, where="x > 0.5")}}).table("profile.csv")
    assert "temperature" not in profile({"gamma": 1.4})
    assert profile({})["temperature"] == pytest.approx([300] * 3 + [1e5 / (1.2 * 0.4 * 717.6)] * 3)


@pytest.mark.parametrize("cells", ["528,90", "52800,9000"])
def test_check_tells_the_size_without_solving(run, cells):
    result = run("twophase", "helium-bubble", "-check", "-grid_cells", cells)
    scale = int(cells.split(",")[1]) / 90
    figures = {name: float(value) for name,
               value in re.findall(r"^  (\S.*?)  +(?:about )?([\d.e+-]+)", result.stdout, re.M)}
    assert figures["Cells"] == 528 * 90 * scale**2 and not result.folder.exists()
    assert figures["First time step"] == pytest.approx(0.84 * 0.26 / 528 / (2 * 873.2) / scale, rel=0.01)
    assert figures["Highest Mach number at the start"] == pytest.approx(0.3124, rel=1e-3)


LARGE = {"grid": {"cells": [1200] * 3}, "fluids": {"air": {}}, "regions": {"all": pure("air", 1.2, 1e5)},
         "ts": {"max_time": 1e-4}}


@pytest.mark.parametrize("slip, cause", [
    ({"probes": {"p": {"at": [5, 5, 5]}}}, "probes.p"), ({"output": {"fields": ["presure"]}}, "no field 'presure'"),
    ({"heat_source": "sqrt(x - 0.5)"}, "heat_source"), ({"bodies": {"rod": {"where": "x"}}}, "must be a condition"),
    ({"boundaries": {"ymax": {"pressure": "x - 0.5"}}}, "bears none below"),
    ({"regions": {"all": pure("air", "z - 0.5", 1e5)}}, "density")])
def test_check_refuses_a_slip_on_a_grid_too_large_to_build(run, slip, cause):
    assert cause in run("twophase", LARGE | slip, "-check", status=2).stderr


def test_check_of_a_large_grid_matches_checkpoints_and_says_what_it_left_out(run):
    assert "Not checked" in run("twophase", LARGE, "-check").stderr
    other = str(run("twophase", tube_case("1", 30)).folder / "checkpoint.h5")
    assert "fluids" in run("twophase", LARGE, "-check", "-restart", other, status=2).stderr
    assert "fluids" in run("twophase", LARGE | {"regions": {"all": {"checkpoint": other}}}, "-check", status=2).stderr


@pytest.mark.parametrize("options", [
    "-ts_adapt_type basic", "-ts_adapt_dt_max 1e-9", "-ts_rtol 1e-9", "-ts_init_time 0.1", "-ts_view_solution",
    "-ts_monitor_solution_vtk u-%03d.vts", "-ts_monitor_solution", "-ts_monitor_draw_solution", "-ts_save_trajectory",
    "-ts_exact_final_time interpolate", "-ts_time_span 0,0.1", "-ts_rhs_jacobian_test_mult", "-ts_theta_theta 1",
    "-snes_type qn", "-snes_mf", "-pc_type gamg", "-ts_type ssp -ts_adapt_type dsp", "-dm_view", "-vec_type seq"])
def test_an_option_without_effect_says_so(run, options):
    result = run("twophase", tube_case("1", 30), *options.split())
    method = options.split()[:2] if "ts_type" in options else []
    option = options.split()[len(method)]
    assert np.array_equal(state(result), state(run("twophase", tube_case("1", 30), *method)))
    assert any(option[1:] in warning for warning in result.summary["warnings"]) or "DM Object" in result.stdout


@pytest.mark.parametrize("options", ["-ts_type euler", "-ts_type beuler", "-ts_type arkimex", "-ts_type none",
                                     "-ts_type ssp -ts_ssp_type rks4", "-ts_ssp_num_stages 7"])
def test_a_method_that_cannot_serve_is_refused(run, options):
    assert re.search("ts_type|ts_ssp|rks4|none", run("twophase", tube_case("1", 30), *options.split(), status=2).stderr)


@pytest.mark.parametrize("options, key, value", [
    ("-ts_time_step 0.0015", "steps", 100), ("-ts_dt 0.0015 -ts_ssp_num_stages 3", "rhs_evaluations", 300),
    ("-ts_dt 0.0015 -ts_max_step_rejections 3", "steps", 100)])
def test_options_work_under_the_names_of_any_petsc(run, options, key, value):
    result = run("twophase", tube_case("1", 30), *options.split())
    assert result.summary[key] == value and result.summary["warnings"] == [] and "deprecated" not in result.stdout
