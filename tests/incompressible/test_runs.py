"""runnel-incompressible on several ranks, with other solvers, restarted, and given bad input."""
import resource

import meshio
import numpy as np
import pytest
import vtk
from pytest import approx

from incompressible.cases import SMALL, SOLVER, cavity_error, extrema, grid_mesh, numbers, scan, shipped, spot
from support.runs import CASES, ROOT

V1 = ROOT / "tests/data/v1/incompressible"
WALL = {"type": "wall"}


@pytest.mark.parametrize("case, options", [
    ("cylinder", ("-degree", 5)), ("heated-cavity", ("-degree", 4, "-formulation", "equal-order")),
    ("contraction", ("-degree", 3)), ("kovasznay", ("-mesh_y", "0,0.7")), ("cavity-adapt", ("-adapt_tolerance", 5e-3))])
def test_the_answer_is_the_same_on_any_ranks(run, case, options):
    """The Kovasznay mesh has two cells."""
    one, *others = (run(SOLVER, case, *options, ranks=ranks) for ranks in (1, 2, 3))
    fields = meshio.read(one.frames[0][1]).point_data
    for other in others:
        assert other.summary["unknowns"] == one.summary["unknowns"]
        assert numbers(other.summary["boundaries"]) == approx(numbers(one.summary["boundaries"]), rel=1e-7, abs=1e-9)
        for name, values in meshio.read(other.frames[0][1]).point_data.items():
            assert np.abs(values - fields[name]).max() <= 1e-7 * np.abs(fields[name]).max(), name


def test_the_iterative_preset(run):
    preset = ("-options_file", CASES / "iterative.opts")
    options = [("-degree", 4, "-fluid_viscosity", 0.01, "-mesh_refine", times) for times in (1, 2)]
    coarse, fine = (run(SOLVER, SMALL, *refined, *preset, ranks=3) for refined in options)
    assert spot(fine) == approx(spot(run(SOLVER, SMALL, *options[1])), abs=1e-8) and not fine.summary["warnings"]
    steps = [result.summary["linear_iterations"] / result.summary["iterations"] for result in (coarse, fine)]
    assert 1 < steps[1] < 2 * steps[0] < 12


def test_a_checkpoint_starts_other_ranks_degrees_and_reynolds_numbers(run):
    first = run(SOLVER, "cavity", "-degree", 5, "-fluid_viscosity", 1.5e-3, ranks=2)
    restart = ("-restart", first.folder / "checkpoint.h5")
    fresh, resumed = run(SOLVER, "cavity"), run(SOLVER, "cavity", *restart, ranks=3)
    assert extrema(resumed) == approx(extrema(fresh), abs=1e-8) and cavity_error(resumed) < 1e-4
    assert resumed.summary["factorisations"] < fresh.summary["factorisations"] / 2
    for options in ("-degree", 4), ("-fluid_viscosity", 3e-4), ("-fluid_viscosity", 1):
        assert extrema(run(SOLVER, "cavity", *options, *restart)) == approx(
            extrema(run(SOLVER, "cavity", *options)), abs=1e-8)


@pytest.mark.parametrize("options", [(), ("-adapt_tolerance", 2e-3), scan("fluid.viscosity", [0.01, 0.004, 0.002])])
def test_a_run_stopped_at_every_chance_still_arrives(run, options):
    """A limit of no time at all lets each run finish one stage."""
    wanted = run(SOLVER, SMALL, *options)
    for count in range(40):
        result = run(SOLVER, SMALL, *options, "-wall_time", 0, "-restart", "auto", out="a")
        if result.summary["status"] == "finished":
            break
        assert "boundaries" not in result.summary or "-scan_key" in options
    assert count > 1 and spot(result) == approx(spot(wanted), abs=1e-12)
    assert result.table("history.csv")["residual"] == approx(wanted.table("history.csv")["residual"], rel=1e-3)


def test_a_version_1_checkpoint_resumes(run):
    result = run(SOLVER, V1 / "case.yaml", "-restart", V1 / "checkpoint.h5", ranks=2)
    assert result.summary["error_l2"]["temperature"] < 4e-5 and result.stdout.count("adapt:") < 5
    assert "restart it with `adapt`" in run(SOLVER, SMALL, "-restart", V1 / "checkpoint.h5", status=2).stderr


@pytest.mark.parametrize("options, cause", [
    (("-mesh_refine", 1), "another mesh or problem: it has 6 cells, and this run has 24"),
    (("-mesh_y", "0,0.6,1"), "its vertex at (0, 0.7) is now at (0, 0.6)"),
    (("-formulation", "equal-order"), "pressure Q(p-1)")])
def test_a_foreign_checkpoint_is_refused(run, options, cause):
    checkpoint = run(SOLVER, SMALL).folder / "checkpoint.h5"
    assert cause in run(SOLVER, SMALL, *options, "-restart", checkpoint, status=2, ranks=2).stderr


def test_a_scan_starts_each_value_from_the_last(run):
    table = run(SOLVER, SMALL, *scan("fluid.viscosity", [3e-3, 2.5e-3])).table("scan.csv")
    assert table["probes.spot.velocity_x"][1] == approx(spot(run(SOLVER, SMALL))[0], abs=1e-8)
    assert table["factorisations"][1] < table["factorisations"][0] / 2
    adapted = run(SOLVER, SMALL, "-adapt_tolerance", 1e-3, *scan("fluid.viscosity", [1e-2, 2.5e-3])).table("scan.csv")
    refined = run(SOLVER, SMALL, "-degree", 8, *scan("mesh.refine", [0, 2])).table("scan.csv")
    assert adapted["probes.spot.velocity_x"][1] == approx(refined["probes.spot.velocity_x"][1], abs=3e-4)


def test_vtk_interpolates_the_cells_to_high_order(run):
    reader, points, probe = vtk.vtkXMLUnstructuredGridReader(), vtk.vtkPointSource(), vtk.vtkProbeFilter()
    result = run(SOLVER, "kovasznay")
    reader.SetFileName(str(result.frames[0][1]))
    points.SetCenter(0.31, 0.17, 0), points.SetRadius(0), points.SetNumberOfPoints(1)
    probe.SetInputConnection(points.GetOutputPort()), probe.SetSourceConnection(reader.GetOutputPort())
    probe.Update()
    u = 1 - np.exp(0.31 * (20 - np.sqrt(400 + 4 * np.pi**2))) * np.cos(0.34 * np.pi)
    assert probe.GetOutput().GetPointData().GetArray("velocity").GetTuple3(0)[0] == approx(u, abs=1e-5)
    assert {"Speed [m/s] and streamlines", "Pressure [Pa] and mesh", "Velocity along wake",
            "Convergence"} <= set(result.figures)


def channel(**sides):
    sides = {"xmin": {"velocity": ["y*(1 - y)", 0]}, "xmax": {"type": "outflow"}, "ymin": WALL, "ymax": WALL, **sides}
    return {"mesh": {"x": [0, 1, 2], "y": [0, 1]}, "fluid": {"viscosity": 1},
            "boundaries": {name: side for name, side in sides.items() if side}}


@pytest.mark.parametrize("case, options, cause", [
    (shipped("cylinder", boundaries={"cilinder": WALL}), "",
     "no boundary 'cilinder'; it has inlet, outlet, walls, cylinder"),
    (channel(ymax=None), "", "the boundary 'ymax' has no flow condition"),
    (channel(xmax=WALL), "", "its inflow of 0.166667 and outflow of 0 do not balance"),
    (channel(xmax={"velocity": [0.166, 0]}), "", "do not balance"),
    (channel(xmin={"velocity": ["sqrt(y - 0.5)", 0]}), "", "boundaries.xmin.velocity: is nan"),
    (channel(xmin={"velocity": ["1/y", 0]}, ymin={"type": "slip"}), "", "is inf at y = 0"),
    (channel(xmin={"velocity": [1]}), "", "two components"),
    (channel(xmax={"type": "outflow", "velocity": [1, 0]}), "", "takes no velocity"),
    (channel(slot={"where": "x < 0.3 && y > 0.9", **WALL}), "", "put a vertex where it changes"),
    (channel(), "-geometry axisymmetric", "lies on the axis"),
    (channel(), "-geometry axisymmetric -mesh_y -1,1", "y is the radius"),
    (channel(), "-model flow-heat -fluid_conductivity 1", "nothing sets the level of the temperature"),
    (channel(), "-model flow-heat -fluid_conductivity 1 -gravity 0,-1", "needs fluid.expansion"),
    (channel(xmin=WALL, xmax=WALL), "-mesh_x 0,1", "a single closed cell"),
    ("burgers", "-boundaries_ymin_where x<0.5", "without `where`"),
    ("burgers", "-boundaries_left_where x<0.5", "without `where`"),
    (channel(), "-degree 1", "start at degree 2"),
    (channel(), "-degree 2+x", "whole number"),
    (channel(), "-degree 17", "from 1 to 16"),
    (channel(), "-mesh_x 0,2,1", "must rise"),
    (channel(), "-probes_far_at 3,0.5", "outside the mesh"),
    (channel(), "-mesh_corners_a_at 0.4,0", "the nearest is at (0, 0)"),
    (channel(), "-mesh_refine 10", "the limit is 2000000"),
    (channel(), "-mesh_refine 8 -degree 12", "GB of memory"),
    (channel(), "-fluid_model power-law -fluid_index 0.5 -upwind 1", "need a newtonian fluid"),
], ids=lambda value: value[:30] if isinstance(value, str) else "")
def test_bad_input_is_refused(run, case, options, cause):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))

    assert cause in run(SOLVER, case, *options.split(), status=2, preexec_fn=cap, timeout=30).stderr


@pytest.mark.parametrize("options, ranks, cause", [
    ("-fluid_viscosity 1e-9", 2, "times the viscosity"), ("-snes_max_it 1", 1, "ran out of steps"),
    ("-fluid_viscosity 1e-7 -continuation false", 1, "from rest"),
    ("-adapt_tolerance 1e-9 -adapt_max_unknowns 1000", 1, "but not the tolerance"),
    ("-ksp_type gmres -ksp_max_it 1 -pc_type none", 1, "the linear solve failed")])
def test_a_failed_solve_exits_1_with_no_results(run, options, ranks, cause):
    result = run(SOLVER, SMALL, *options.split(), status=1, ranks=ranks)
    assert cause in result.stderr and result.summary["status"] == "failed" and "boundaries" not in result.summary
    assert not list(result.folder.glob("*.vtu"))


def test_a_fluid_at_rest_stays_at_rest(run):
    result = run(SOLVER, channel(xmin=WALL, xmax={"type": "outflow", "pressure": 7}))
    assert result.summary["boundaries"]["ymin"]["force"] == approx([0, -14])


def test_doubtful_answers_draw_warnings(run, tmp_path):
    assert "poorly resolved" in run(SOLVER, "smith-hutton", "-degree", 3).stderr
    assert not run(SOLVER, "cylinder").stderr
    (tmp_path / "bend.msh").write_text(grid_mesh(6, 1, lambda s, t: ((1 + t) * np.sin(s), (1 + t) * np.cos(s))))
    sides = {"left": {"velocity": [1, 0]}, "right": {"type": "outflow"}, "top": {"type": "slip"}, "bottom": WALL}
    case = {"mesh": {"file": "bend.msh"}, "fluid": {"viscosity": 1}, "boundaries": sides}
    assert "the slip boundary 'top' is a polygon" in run(SOLVER, case).stderr


def test_nothing_leaks(run):
    result = run(SOLVER, V1 / "case.yaml", "-malloc_debug", "-malloc_dump")
    assert " bytes " not in result.stdout + result.stderr
