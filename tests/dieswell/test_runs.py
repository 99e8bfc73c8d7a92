"""runnel-dieswell as a program: ranks, scans, the inverse question, checkpoints, files and refusals."""
import resource
import shutil

import h5py
import meshio
import numpy as np
import pytest

from support.runs import CASES, ROOT, SVG

REAL = {"geometry": "axisymmetric", "flow_rate": 2e-5, "fluid": {"viscosity": 1, "density": 1260}}
SIZED = dict(REAL, die={"size": 3e-3})


@pytest.mark.parametrize("case, tolerance", [
    ({"geometry": "axisymmetric", "reynolds": 10, "capillary": 1}, 1e-9),
    ({"die": {"length": 3, "contour": "1 + 0.1*x^2", "slip": 0.1},
      "fluid": {"model": "power-law", "index": 0.6}}, 1e-8),
    ({"method": "normal-stress", "capillary": 0.5, "jet": {"length": 8}}, 1e-7),
    ({"method": "kinematic", "accuracy": 1e-3}, 1e-7)], ids=["newton", "contour", "normal-stress", "kinematic"])
def test_the_same_answer_on_any_ranks(run, case, tolerance):
    one, *others = (run("dieswell", case, ranks=ranks) for ranks in (1, 2, 3))
    for other in others:
        assert other.table("surface.csv")["height"] == pytest.approx(one.table("surface.csv")["height"], abs=tolerance)
        assert other.summary["pressure_drop"] == pytest.approx(one.summary["pressure_drop"], rel=100 * tolerance)


def test_a_scan_meets_the_references_and_starts_from_the_value_before(run):
    case = {"geometry": "axisymmetric", "scan": {"key": "reynolds", "values": [0, 1, 5, 10, 20, 100, 100]}}
    table = run("dieswell", case).table("scan.csv")
    assert table["swell"] == pytest.approx([1.12674, 1.11883, 1.03721, 0.96868, 0.92108, 0.87788, 0.87788], abs=1e-4)
    afresh = run("dieswell", {"geometry": "axisymmetric", "reynolds": 100}).summary
    assert table["iterations"][-1] < afresh["iterations"]


@pytest.mark.parametrize("key, values, swells", [
    ("geometry", ["plane", "axisymmetric"], [1.18667, 1.12674]), ("die.slip", [0.1, 0], [1.10370, 1.18667]),
    ("die.length", [4, 40], [1.18667] * 2), ("method", ["kinematic", "newton", "kinematic"], [1.18667] * 3)])
def test_a_scan_over_anything_can_stop_and_resume(run, key, values, swells):
    case = {"scan": {"key": key, "values": values}}
    for _ in range(20):
        result = run("dieswell", case, "-wall_time", 0, "-restart", "auto", out="a")
        if result.summary["status"] == "finished":
            break
    assert result.table("scan.csv")["swell"] == pytest.approx(swells, abs=1e-4)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_jet_that_cannot_rise_so_high_fails_with_the_last_value(run, ranks):
    case = {"geometry": "axisymmetric", "reynolds": 5, "stokes": -1, "jet": {"length": 20}}
    failed = run("dieswell", case, status=1, ranks=ranks)
    assert failed.summary["status"] == "failed" and "swell" not in failed.summary
    assert not (failed.folder / "surface.csv").exists()
    last = float(failed.stderr.split("stokes = -1, the last value that converged is ")[1].split(";")[0])
    assert -0.25 < last < 0  # a projectile at the speed of the axis, 2, would stop at St = -0.5
    assert run("dieswell", case, "-stokes", 0.8 * last).summary["accuracy_met"]
    scan = run("dieswell", dict(case, scan={"key": "stokes", "values": [0.1, -0.01, -1]}), status=1)
    assert "last value that converged is -0.01" in scan.stderr and len(scan.table("scan.csv")["swell"]) == 2


def test_the_die_found_gives_the_extrudate(run):
    found = run("dieswell", "find-die").summary
    fluid = dict(REAL["fluid"], surface_tension=0.063)
    forward = run("dieswell", dict(REAL, fluid=fluid, die={"size": found["die_size"]}, accuracy=1e-6)).summary
    assert forward["extrudate_size"] == pytest.approx(3e-3, rel=1e-4)
    creeping = run("dieswell", dict(REAL, extrudate={"size": 1}), "-fluid_density", 0).summary
    assert creeping["die_size"] == pytest.approx(1 / 1.12674, rel=1e-4)


def test_a_contoured_die_is_sized_across_the_flow_only(run):
    case = dict(REAL, die={"length": 4e-3, "contour": "1e-3 - 0.3*x"})
    radius = run("dieswell", case, "-extrudate_size", 3e-3).summary["die_size"] / 2
    forward = run("dieswell", case, "-die_contour", f"{radius}*(1 - 300*x)").summary
    assert forward["extrudate_size"] == pytest.approx(3e-3, rel=1e-4)


def test_an_extrudate_that_no_die_gives_fails(run):
    case = dict(REAL, gravity=9.81, jet={"length": 0.5}, extrudate={"size": 0.02}, accuracy=1e-3)
    assert "last that converged" in run("dieswell", case, "-fluid_surface_tension", 0.06, status=1).stderr


def test_a_table_gives_what_its_formula_does(run, tmp_path):
    (tmp_path / "die.csv").write_text("x [mm];Gap [mm]\n10;2\n9;2\n6;5,0\n")
    case = dict(REAL, geometry="plane", flow_rate=1e-3)
    table = run("dieswell", dict(case, die={"table": "die.csv", "interpolation": "linear"})).summary
    formula = run("dieswell", dict(case, die={"length": 4e-3, "contour": "1e-3 + max(0, -0.5*(x + 1e-3))"})).summary
    for key in "swell", "pressure_drop", "die_size":
        assert table[key] == pytest.approx(formula[key], rel=1e-6)


def test_the_jet_is_lengthened_until_it_has_settled(run):
    """A thickening fluid has almost no viscosity left in the jet, so its profile evens out slowly."""
    case = {"reynolds": 20, "fluid": {"model": "power-law", "index": 2}}
    result = run("dieswell", case)
    lengths = result.table("convergence.csv")["jet_length"]
    longer = run("dieswell", case, "-jet_length", 8 * lengths[-1]).summary
    assert lengths[-1] > lengths[0] and result.summary["swell"] == pytest.approx(longer["swell"], abs=1e-4)
    assert "has not settled" in run("dieswell", {"reynolds": 100, "jet": {"length": 10}}).stderr


def test_an_accuracy_that_is_missed_is_said(run):
    summary = run("dieswell", {"degree": 3, "accuracy": 1e-6}).summary
    assert not summary["accuracy_met"] and "accuracy is not met" in summary["warnings"][0]


@pytest.mark.parametrize("case, options, text", [
    ({}, "-snes_monitor -snes_linesearch_type basic -pc_type lu", "SNES Function norm"),
    ("thesis", "-flow_snes_converged_reason", "Nonlinear flow_ solve converged"),
    ("thesis", "-slope_snes_converged_reason", "Nonlinear slope_ solve converged"),
    ("thesis", "-shape_snes_converged_reason -shape_snes_anderson_m 10", "Nonlinear shape_ solve converged")])
def test_each_iteration_takes_petsc_options(run, case, options, text):
    result = run("dieswell", case, *options.split())
    assert text in result.stdout and result.summary["warnings"] == []


def test_too_few_iterations_fail(run):
    assert "did not converge" in run("dieswell", "thesis", "-shape_snes_max_it", 2, status=1).stderr
    assert "ran out of steps" in run("dieswell", {}, "-snes_max_it", 1, status=1).stderr


@pytest.mark.parametrize("case", ["find-die", "thesis"])
def test_stopping_after_every_solve_changes_nothing(run, case):
    wanted = run("dieswell", case)
    for solve in wanted.table("convergence.csv")["solve"]:
        result = run("dieswell", case, "-wall_time", 0, "-restart", "auto", out="a", ranks=1 + (solve == 2))
        assert result.table("convergence.csv")["solve"][-1] == solve
    assert result.summary["status"] == "finished"
    for key in "swell", "die_size", "iterations":
        assert result.summary[key] == pytest.approx(wanted.summary[key], rel=1e-8)
    assert result.table("history.csv")["solve"].tolist() == wanted.table("history.csv")["solve"].tolist()


def test_a_version_1_checkpoint_resumes(run, tmp_path):
    folder = shutil.copytree(ROOT / "tests/data/v1/dieswell", tmp_path / "v1")
    result = run("dieswell", folder / "case.yaml", "-restart", folder / "checkpoint.h5")
    assert "degree  2" not in result.stdout and result.table("convergence.csv")["degree"][:3].tolist() == [2, 3, 4]
    assert result.summary["swell"] == pytest.approx(1.08531, abs=1e-4)


def test_a_checkpoint_starts_another_flow_but_not_another_die(run, tmp_path):
    checkpoint = run("dieswell", {"reynolds": 5}).folder / "checkpoint.h5"
    started = run("dieswell", {"reynolds": 10}, "-restart", checkpoint).summary
    assert started["swell"] == pytest.approx(0.98481, abs=1e-4)
    for options, cause in [("-geometry axisymmetric", "plane"), ("-die_length 7", "straight, 5 H long"),
                           ("-die_length 5 -die_contour 1-0.1*x", "mean height 1.25")]:
        assert cause in run("dieswell", {}, "-restart", checkpoint, *options.split(), status=2).stderr
    with h5py.File(checkpoint) as file:
        assert file["mesh/x"][0, 0] == -5 and file["coefficients"][-1, 0] == pytest.approx(0.07759, abs=1e-4)


@pytest.mark.parametrize("table", [False, True])
def test_a_checkpoint_does_not_answer_for_a_slightly_different_die(run, tmp_path, table):
    """Moving a step upstream trades the friction of the wide part for that of the narrow one."""
    def solve(step, *options):
        (tmp_path / "die.csv").write_text(f"x,radius\n-100,2\n{step},2\n{step},1\n0,1")
        die = {"table": "die.csv"} if table else {"length": 100, "contour": "x < step ? 2 : 1"}
        constants = {} if table else {"constants": {"step": step}}
        return run("dieswell", {"geometry": "axisymmetric", "accuracy": 0.01, "die": die, **constants}, *options)

    first = solve(-5.17)
    second = solve(-5.23, "-restart", first.folder / "checkpoint.h5")
    rise = second.summary["pressure_drop"] - first.summary["pressure_drop"]
    assert rise == pytest.approx(0.06 * 8 * (1 - 1 / 2 ** 4), abs=0.03)


def test_a_checkpoint_does_not_answer_for_other_moduli_in_the_same_file(run, tmp_path):
    def solve(time, *options):
        rows = [f"{w},{1e3 * time * w * w / (1 + (time * w) ** 2)},{1e3 * w / (1 + (time * w) ** 2)}"
                for w in np.logspace(0, 4, 13)]
        (tmp_path / "moduli.csv").write_text("\n".join(["omega,G',G\'\'", *rows]))
        fluid = {"model": "giesekus", "mobility": 0.3, "density": 0, "spectrum": {"table": "moduli.csv", "modes": 1}}
        case = {"geometry": "plane", "flow_rate": 1e-6, "die": {"size": 1e-3, "length": 2e-3}, "accuracy": 0.1}
        return run("dieswell", dict(case, fluid=fluid), *options)

    checkpoint = solve(0.01).folder / "checkpoint.h5"
    assert "unknowns: swell" not in solve(0.01, "-restart", checkpoint).stdout
    assert "unknowns: swell" in solve(0.0101, "-restart", checkpoint).stdout


def test_fields_and_figures_are_in_the_users_units(run):
    result = run("dieswell", "nozzle", ranks=2)
    summary, fields = result.summary, meshio.read(result.frames[0][1])
    x, y, _ = fields.points.T
    assert (x.min(), x.max(), y.max()) == pytest.approx((-1.3e-3, summary["jet_length"], 0.5e-3))
    end, data = x == x.max(), {name: values.squeeze() for name, values in fields.point_data.items()}
    assert y[end].max() == pytest.approx(summary["extrudate_size"] / 2)
    assert data["velocity_x"][end] == pytest.approx(4e-9 / (np.pi * y[end].max() ** 2), rel=1e-5)
    assert data["viscosity"] == pytest.approx(1200 * (1 + (0.02 * data["shear_rate"]) ** 2) ** -0.275)
    assert data["pressure"][end] == pytest.approx(0.03 / y[end].max(), rel=0.01)
    assert {"Speed [m/s]", "Pressure [Pa] and mesh", "Shear rate [1/s]", "Shape of the jet",
            "Estimated error of the swell", "Convergence"} <= set(result.figures)
    assert len(list(result.figures["Pressure [Pa] and mesh"].iter(SVG + "image"))) == 2


def test_probes_above_the_surface_are_empty_and_far_ones_lengthen_the_jet(run):
    result = run("dieswell", {"probes": {"far": {"from": [100, 1.1], "to": [100, 1.3], "points": 2}}})
    inside, outside = result.table("probe_far.csv")["velocity_x"]
    assert inside == pytest.approx(1 / 1.18667, abs=1e-4) and np.isnan(outside)


@pytest.mark.parametrize("case, cause", [
    ({"reynolds": -1}, "reynolds"), ({"capillary": 0}, "capillary"), ({"accuracy": 1e-9}, "accuracy"),
    ({"degree": 15}, "degree"), ({"degree": 3, "method": "normal-stress"}, "has degree 2"),
    ({"stokes": 1}, "needs jet.length"), ({"die": {"size": 1}}, "needs flow_rate"),
    ({"fluid": {"index": 0.5}}, "fluid.model"), ({"jet": {"length": 0.1}}, "jet's length over H"),
    (dict(SIZED, reynolds=1), "not both"), (REAL, "also needs die.size"),
    (dict(SIZED, fluid={"viscosity": 1}), "needs fluid.density"), (dict(SIZED, extrudate={"size": 1}), "only one"),
    (dict(SIZED, flow_rate=20), "Reynolds number comes to"), (dict(REAL, die={"size": 3e-3, "length": 900}), "over H"),
    ({"die": {"contour": "1 - x"}}, "needs die.length"), ({"die": {"length": 2, "contour": "2 - x"}}, "must be 1"),
    ({"die": {"length": 2, "contour": "1 + x"}}, "times as wide"),
    ({"die": {"length": 2, "contour": "1 + y"}}, "x only"),
    ({"die": {"length": 2, "contour": "x < -0.002 ? 2 : 1"}}, "step, or a slope"),
    ({"die": {"length": 2, "contour": "1 + 0.0006*sin(9000*x)"}}, "too rough"),
    ({"geometry": "axisymmetric", "die": {"table": str(CASES / "dieswell/nozzle.csv")}}, "table has units"),
    ({"probes": {"p": {"at": [-6, 0]}}}, "upstream"), ({"probes": {"p": {"at": [0, -1]}}}, "negative"),
    ({"method": "normal-stress", "mesh": {"lip_cell": 1e-4, "refinement": 32}}, "rows"),
    ({"scan": {"key": "stokes", "values": [0, 1]}}, "needs jet.length")])
def test_bad_input_is_refused_with_its_cause(run, case, cause):
    assert cause in run("dieswell", case, status=2).stderr


def test_a_run_that_cannot_fit_is_refused(run):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    assert "memory" in run("dieswell", {"degree": 14, "mesh": {"refinement": 32}}, status=2, preexec_fn=cap).stderr


@pytest.mark.parametrize("name", ["find-die", "thesis"])
def test_nothing_leaks(run, name):
    result = run("dieswell", name, "-malloc_debug", "-malloc_dump")
    assert " bytes " not in result.stdout + result.stderr
