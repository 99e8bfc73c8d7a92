"""runnel-twophase as a program: ranks, restart, time-stepping options, output files and refusals."""
import json
import re
import shutil
from xml.etree.ElementTree import tostring

import h5py
import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from support.runs import ROOT
from twophase.fields import blast, primitives, same_results, state
from twophase.tubes import AW, ERRORS, fluids, region, tube_case

CASES = {"1D": blast([150], sharpen=2), "2D": blast([42, 33], sharpen=2), "3D": blast([18, 15, 21]),
         "curved": blast([36, 30], boundaries={}, geometry="axisymmetric", grid_stretch={"to": [0.5, 0.5]}),
         "narrow": blast([9, 3]),
         "rkdg": blast([50], scheme="rkdg", rkdg={"degree": 2, "flux": "hllc", "limiter": "characteristic"}),
         "central": tube_case("4", 50, scheme="central")}


@pytest.mark.parametrize("name", CASES)
def test_any_ranks_and_any_restart_give_the_same_bits(run, name):
    alone = run("twophase", CASES[name])
    for ranks in (2, 3):
        same_results(alone, run("twophase", CASES[name], ranks=ranks))
    stopped = run("twophase", CASES[name], "-ts_max_steps", 4, ranks=2, out="stopped")
    assert (stopped.summary["status"], stopped.summary["steps"]) == ("stopped", 4)
    same_results(alone, run("twophase", CASES[name], "-restart", stopped.folder / "checkpoint.h5"))
    same_results(alone, run("twophase", CASES[name], "-restart", "auto", ranks=3, out="stopped"))


@pytest.mark.parametrize("name", ["1D", "2D", "3D", "curved"])
def test_instruction_sets_and_skipping_agree(run, name):
    flags = open("/proc/cpuinfo").read()
    plain = state(run("twophase", CASES[name], "-kernel_instructions", "plain", "-kernel_skip", "false"))
    scale = np.abs(plain).reshape(-1, plain.shape[-1]).max(axis=0)
    wide = [state(run("twophase", CASES[name], "-kernel_instructions", isa))
            for isa, flag in (("auto", ""), ("avx2", "avx2"), ("avx512", "avx512vl")) if flag in flags]
    assert all(np.array_equal(wide[0], other) for other in wide)
    assert (np.abs(wide[0] - plain) / scale).max() < 1e-9


@pytest.mark.parametrize("options, evaluations", [
    ("-ts_type ssp -ts_ssp_type rks3", 4), ("-ts_type ssp -ts_ssp_type rks3 -ts_ssp_nstages 9", 9), ("-ts_type ssp", 2),
    ("-ts_type ssp -ts_ssp_type rk104", 10), ("-ts_ssp_nstages 3", 3), ("-ts_ssp_type rks2", 2)])
def test_petsc_options_choose_the_method(run, options, evaluations):
    result = run("twophase", tube_case("1", 300), *options.split(), "-ts_monitor", "-log_view", "-ts_view", ranks=2)
    summary = result.summary
    assert summary["time"] == 0.15 and summary["rhs_evaluations"] == evaluations * summary["steps"]
    assert summary["error_l1"]["density"] < 1.3 * ERRORS["1", "D"][0][0] and summary["warnings"] == []
    assert len(re.findall(r"^\d+ TS dt", result.stdout, re.M)) == summary["steps"] + 1
    assert "TSFunctionEval" in result.stdout


def test_a_fixed_step_is_kept(run):
    times = run("twophase", tube_case("1", 30), "-ts_dt", 1e-3).table("history.csv")["time"]
    assert len(times) == 151 and np.diff(times) == pytest.approx(1e-3) and times[-1] == 0.15


@pytest.mark.parametrize("option, value", [("-cfl", 2), ("-ts_dt", 1e-4)])
def test_an_unstable_step_is_halved(run, option, value):
    default, large = run("twophase", CASES["3D"]), run("twophase", CASES["3D"], option, value)
    assert default.summary["retries"] == 0 and large.summary["retries"] > 0 and "limit of stability" in large.stderr
    assert np.abs(state(large)[..., 2] / state(default)[..., 2] - 1).mean() < 1e-2


def torn(**more):
    """Water pulled apart faster than it can bear."""
    return {"grid": {"cells": [60]}, "fluids": fluids(), "ts": {"max_time": 2e-5}, **more,
            "regions": {"right": region(0, None, 1000, 2e4, 1e5),
                        "left": region(0, None, 1000, -2e4, 1e5, where="x < 0.5")}}


@pytest.mark.parametrize("options", [[], ["-ts_type", "ssp", "-ts_ssp_type", "rks3"]])
def test_a_breakdown_names_its_cell_and_keeps_the_last_good_state(run, options):
    failed = run("twophase", torn(), *options, "-ts_max_reject", 0, ranks=3, status=1, out="torn")
    message = failed.summary["message"]
    assert failed.summary["status"] == "failed" and message in failed.stderr
    assert not (failed.folder / "profile.csv").exists()
    assert re.search(r"cell \((2[6-9]|30)\) at \(0\.[45].*from time .*density .*velocity .*pressure .*fraction_a",
                     message)
    assert primitives(state(failed), AW)[2].min() >= -6e8
    resumed = run("twophase", torn(), *options, "-restart", "auto", out="torn")
    assert resumed.summary["retries"] > 0
    assert np.array_equal(state(resumed), state(run("twophase", torn(), *options)))


def test_an_inflow_that_turns_bad_fails_with_its_key(run):
    case = blast([30, 9], boundaries={"xmax": {"type": "inflow", **region(0, None, "1000 - 1e7*t", [0, 0], 1e6)}})
    assert "boundaries.xmax.density.b: is " in run("twophase", case, ranks=2, status=1).stderr


@pytest.mark.parametrize("name, ranks", [("1D", 1), ("2D", 3), ("3D", 2)])
def test_frames_as_vtk_and_meshio_read_them(run, name, ranks):
    result = run("twophase", CASES[name], "-output_interval", 1e-4, "-output_times", 2.5e-5, ranks=ranks)
    assert [time for time, _ in result.frames] == [0, 2.5e-5, 1e-4, 2e-4, 3e-4]
    w = state(result)
    density, velocity, pressure = primitives(w, AW)
    mesh = meshio.read(result.frames[-1][1])
    centres = mesh.points[mesh.cells[0].data].mean(axis=1)
    cell = tuple((centres[:, d] * n).astype(int) for d, n in reversed(list(enumerate(w.shape[-2::-1]))))
    data = {key: values[0] for key, values in mesh.cell_data.items()}
    assert len(set(zip(*cell))) == density.size == result.summary["cells"]
    assert np.array_equal(data["density"], density[cell]) and np.array_equal(data["fraction_a"], w[..., 3][cell])
    assert data["pressure"] == pytest.approx(pressure[cell], abs=1e-3)
    assert data["velocity_x"] == pytest.approx(velocity[..., 0][cell])
    assert 0.01 < data["fraction_a"][data["schlieren"].argmin()] and 0.9 < data["schlieren"].max() <= 1
    reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
    reader.SetFileName(str(result.frames[-1][1]))
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    arrays = sizes.GetOutput().GetCellData()
    assert vtk_to_numpy(arrays.GetArray(("Length", "Area", "Volume")[w.ndim - 2])) == pytest.approx(1 / density.size)
    assert np.array_equal(vtk_to_numpy(arrays.GetArray("density")), data["density"])


def test_probes_interpolate(run):
    case = blast([9, 12], regions={"all": region(1, "1 + x + 2*y", None, [0, 0], 1)}, boundaries={}, ts={"max_time": 0})
    result = run("twophase", case, ranks=2)
    line = result.table("probe_line.csv")
    assert list(line)[:4] == ["x", "y", "density", "velocity_x"]
    assert line["density"][1:-1] == pytest.approx(1 + 3 * line["x"][1:-1], rel=1e-14)
    assert result.table("probe_point.csv")["density"] == pytest.approx([2.5], rel=1e-14)


def test_rounding_is_announced_and_the_checkpoint_describes_itself(run):
    result = run("twophase", tube_case("1", 100))
    assert "102 cells, rounded up" in result.stdout and result.summary["cells"] == 102
    with h5py.File(result.folder / "checkpoint.h5") as file:
        assert file.attrs["format_version"] == 1 and file["time"][0] == 0.15
        assert json.loads(file["settings"][()])["regions.left.where"] == "x < 0.5"


@pytest.mark.parametrize("name", ["hybrid", "rkdg"])
def test_a_version_1_checkpoint_resumes(run, tmp_path, name):
    folder = shutil.copytree(ROOT / "tests/data/v1/twophase", tmp_path / "v1")
    result = run("twophase", folder / "case.yaml", "-scheme", name, "-restart",
                 folder / ("checkpoint.h5" if name == "hybrid" else "rkdg.h5"))
    history = result.table("history.csv")
    assert history["time"][0] == 0
    assert len(history["time"]) == len(result.table("history_middle.csv")["time"]) == result.summary["steps"] + 1
    assert result.summary["error_l1"]["density"] < 1.3 * ERRORS["1", "D" if name == "hybrid" else "A"][0][0]


@pytest.mark.parametrize("options, cause", [
    ("-grid_cells 60", "150 cells from 0 to 1, the case has cartesian, 60 cells"),
    ("-fluids_b_gamma 4", "b with gamma 4.4"),
    ("-scheme central", "it has hybrid"), ("-ts_max_time 1e-5", "is at time 0.0003 already")])
def test_a_checkpoint_of_another_case_is_refused(run, options, cause):
    checkpoint = run("twophase", CASES["1D"]).folder / "checkpoint.h5"
    assert cause in run("twophase", CASES["1D"], "-restart", checkpoint, *options.split(), status=2).stderr


@pytest.mark.parametrize("options, cause", [
    ("-regions_ball_density_oil 1", "no such fluid"), ("-regions_ball_density_b 1", "needs the volume fraction"),
    ("-regions_ball_fraction_a 0.5", "b has a fraction of 0.5 but no density"),
    ("-regions_ball_pressure -1", "bears only"),
    ("-regions_water_where x<0.9", "no region covers"), ("-regions_ball_where x-0.5", "must be a condition"),
    ("-regions_ball_velocity 1", "has 1 components"), ("-regions_ball_pressure 1+z", "does not have"),
    ("-regions_water_density_b 0.9-x", "it must be above 0"),
    ("-fluids_c_gamma 2 -fluids_d_gamma 2 -fluids_e_gamma 2", "give one to four"),
    ("-regions_new_shock_mach 2 -regions_new_shock_into new", "in a circle"),
    ("-boundaries_left_type wall", "xmin, xmax, ymin or ymax"),
    ("-boundaries_ymax_type wall", "must be periodic"), ("-boundaries_xmin_pressure 1", "add type: inflow"),
    ("-grid_geometry spherical", "needs a grid in 1D"), ("-grid_geometry axisymmetric", "radius cannot be periodic"),
    ("-grid_upper 0,1", "not above grid.lower"), ("-scheme rkdg", "in 1D"),
    ("-probes_point_at 2,0", "outside the grid"),
    ("-ts_type rk", "use shuosher"), ("-ts_type ssp -ts_ssp_type rks3 -ts_ssp_nstages 3", "4, 9, 16"),
    ("-grid_cells 3,3", "fewer ranks"), ("-grid_cells 900000,900000", "GB of memory"),
    ("-sharpn 2", "did you mean -sharpen")])
def test_bad_input_is_refused_on_every_rank(run, options, cause):
    ranks = 2 if re.search("where|0.9-x|cells", options) else 1
    assert cause in run("twophase", CASES["2D"], *options.split(), ranks=ranks, status=2).stderr


def test_nothing_leaks(run):
    for name in ("2D", "rkdg", "central"):
        result = run("twophase", CASES[name], "-malloc_debug", "-malloc_dump")
        assert " bytes " not in result.stdout + result.stderr


@pytest.mark.parametrize("name, titles", [
    ("central", ["density", "velocity_x", "pressure", "fraction_a", "Range of the pressure", "Volume"]),
    ("2D", ["density [kg/m³]", "schlieren", "pressure [Pa]", "Pressure at the probes"]),
    ("3D", ["schlieren at z = 500 mm"])])
def test_the_report_is_the_same_on_any_ranks(run, name, titles):
    alone, shared = (run("twophase", CASES[name], ranks=ranks).figures for ranks in (1, 3))
    assert set(titles) <= set(alone) and list(alone) == list(shared)
    assert tostring(alone[titles[0]]) == tostring(shared[titles[0]])
    assert name != "central" or "exact" in alone["density"].itertext()


def test_symmetry_acts_as_a_wall_without_a_peak_pressure(run):
    wall, plane = run("twophase", CASES["2D"]), run("twophase", CASES["2D"], "-boundaries_xmin_type", "symmetry")
    assert np.array_equal(state(wall), state(plane))
    assert "xmin" in wall.summary["boundaries"] and "boundaries" not in plane.summary


@pytest.mark.parametrize("cells, ranks, options", [
    ([300], 3, ""), ([90, 24], 2, "-ts_type ssp"), ([60, 60], 4, ""), ([72, 9, 9], 3, "")])
def test_moving_the_cuts_between_ranks_changes_no_bit(run, cells, ranks, options):
    case = blast(cells, balance={"every": 2}, grid_upper=[3, 3, 1][:len(cells)], ts={"max_time": 6e-4})
    shared = run("twophase", case, *options.split(), "-malloc_dump", ranks=ranks)
    assert shared.summary["rebalances"] > 0 and " bytes " not in shared.stdout
    same_results(run("twophase", case, *options.split()), shared)
