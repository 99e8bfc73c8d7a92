"""Runs in three dimensions: on several ranks, restarted, adapted, written out, and given bad input."""
import meshio
import numpy as np
import pytest
import vtk
from pytest import approx

from incompressible.cases import SMALL, SOLVER, numbers, scan, spot
from incompressible.scaling import TWO_LEVEL, cavity, duct, iterations, loaded
from incompressible.solids import SIDES, box_mesh, saved
from support.runs import CASES, ROOT

WALL = {"type": "wall"}


def mixed(i, j, k):
    return "prisms" if (i + j) % 2 else "hexahedra"


def warm_duct(folder, shape):
    case = duct(folder, shape, 2, "2 + (x > 3)", reynolds=30)
    case["boundaries"]["xmin"]["temperature"] = 0
    case["boundaries"]["ymin"]["heat_flux"] = 1
    return {**case, "model": "flow-heat", "gravity": [0, -1, 0.3],
            "fluid": {**case["fluid"], "conductivity": 0.1, "expansion": 0.2, "reference_temperature": 0}}


@pytest.mark.parametrize("shape", [mixed, "tetrahedra"])
def test_the_answer_and_its_files_are_the_same_on_any_ranks(run, tmp_path, shape):
    case = warm_duct(tmp_path, shape)
    one = run(SOLVER, case)
    fields, wall = meshio.read(one.frames[0][1]).point_data, one.table("boundary_ymin.csv")
    for ranks, options in (3, ()), (4, ("-petscpartitioner_type", "simple")), (2, TWO_LEVEL):
        other = run(SOLVER, case, *options, ranks=ranks)
        assert spot(other) == approx(spot(one), abs=1e-8)
        for name, side in one.summary["boundaries"].items():
            for key in "force", "torque", "flow_rate", "heat_flow":
                assert numbers(other.summary["boundaries"][name][key]) == approx(numbers(side[key]), abs=1e-7)
        assert np.abs(meshio.read(other.frames[0][1]).point_data["velocity"] - fields["velocity"]).max() < 1e-8
        assert other.table("boundary_ymin.csv")["temperature"] == approx(wall["temperature"], abs=1e-7)


@pytest.mark.parametrize("options", [(), TWO_LEVEL])
def test_more_ranks_than_cells(run, options):
    case = {"mesh": {"x": [0, 0.4, 1], "y": [0, 1], "z": [0, 1]}, "degree": 3, "fluid": {"viscosity": 0.1},
            "boundaries": {**{side: WALL for side in SIDES}, "ymax": {"velocity": [1, 0, 0.5]}},
            "probes": {"spot": {"at": [0.4, 0.7, 0.5]}}}
    assert spot(run(SOLVER, case, *options, ranks=4)) == approx(spot(run(SOLVER, case)), abs=1e-8)


def test_a_checkpoint_moves_between_ranks(run, tmp_path):
    case = warm_duct(tmp_path, mixed)
    first = run(SOLVER, case, ranks=3)
    restart = ("-restart", first.folder / "checkpoint.h5")
    for ranks in 1, 2:
        again = run(SOLVER, case, *restart, ranks=ranks)
        assert spot(again) == approx(spot(first), abs=1e-13)
        assert again.summary["iterations"] == first.summary["iterations"]
    assert spot(run(SOLVER, case, *restart, "-degree", 2, ranks=2)) == approx(spot(run(SOLVER, case, "-degree", 2)))
    assert "from another mesh" in run(SOLVER, SMALL, *restart, status=2).stderr


def test_a_scan_on_several_ranks_starts_each_value_from_the_last(run, tmp_path):
    case = cavity(tmp_path, "tetrahedra", 3, 2, reynolds=250)
    table = run(SOLVER, case, *scan("fluid.viscosity", [1 / 240, 1 / 250]), ranks=3).table("scan.csv")
    assert table["probes.spot.velocity_z"][1] == approx(spot(run(SOLVER, case))[2], abs=1e-8)
    assert table["factorisations"][1] == 1


def conduction(mesh, exact, **more):
    return {"model": "heat", "mesh": mesh, "fluid": {"conductivity": 1}, "exact": {"temperature": exact},
            "boundaries": {"all": {"where": 1, "temperature": exact}}, **more}


@pytest.mark.parametrize("shape", [mixed, "tetrahedra"])
def test_adapt_raises_degrees_where_they_are_needed(run, tmp_path, shape):
    mesh = saved(tmp_path, box_mesh(shape, (2, 2, 2), seed=3))
    case = conduction(mesh, "1/sqrt((x + 0.6)^2 + (y + 0.3)^2 + (z + 0.2)^2)", degree=2, adapt={"tolerance": 3e-4})
    result = run(SOLVER, case, ranks=2)
    degrees = np.concatenate(meshio.read(result.frames[0][1]).cell_data["degree"])
    spread = 0.18  # of the temperature
    assert degrees.min() < degrees.max() and result.summary["error_l2"]["temperature"] < 3e-4 * spread
    failed = run(SOLVER, case, "-adapt_tolerance", 1e-9, "-adapt_max_degree", 4, status=1)
    assert "the worst cells have the highest degree" in failed.stderr


@pytest.mark.parametrize("shape", [mixed, "tetrahedra"])
def test_vtk_interpolates_turned_cells_and_finds_them_right_handed(run, tmp_path, shape):
    mesh = saved(tmp_path, box_mesh(shape, (2, 2, 1), seed=5))
    result = run(SOLVER, conduction(mesh, "x*y*z + x^3 - 3*x*z^2", degree=3))
    reader = vtk.vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(result.frames[0][1]))
    reader.Update()
    grid = reader.GetOutput()
    for k in range(grid.GetNumberOfCells()):
        cell, places = grid.GetCell(k), np.zeros((4, 3))
        weights = np.zeros(cell.GetNumberOfPoints())
        for place, step in zip(places, [*0.2 * np.eye(3), 0]):
            cell.EvaluateLocation(vtk.reference(0), np.add([0.1, 0.27, 0.16], step), place, weights)
        x, y, z = places[3]
        values = [grid.GetPointData().GetArray("temperature").GetValue(cell.GetPointId(n)) for n in range(len(weights))]
        assert weights @ values == approx(x * y * z + x**3 - 3 * x * z**2, abs=1e-9)
        assert np.linalg.det(places[:3] - places[3]) > 0
    assert any("Temperature" in title and "z = " in title for title in result.figures)


def test_the_bend_goes_from_its_geometry_to_a_pressure_drop(run):
    """Dean's vortices add about a tenth to the drop of a straight pipe, and push the fastest fluid outwards."""
    result = run(SOLVER, "bend", "-degree", 2, "-tolerance", 1e-4, ranks=2)
    straight = 32 * 0.06 * 2 / 3 * (0.07 + 0.01 * np.pi) / 0.01**2
    line = result.table("probe_exit.csv")
    assert 1.08 < result.summary["boundaries"]["inlet"]["mean_pressure"] / straight < 1.14
    assert line["x"][np.nanargmax(line["velocity_y"])] > 0.022
    assert sum("on the walls" in title for title in result.figures) == 4


def test_petscs_views_tell_the_truth(run, tmp_path):
    options = ("-dm_view", "-petscpartitioner_view", "-ksp_view", "-options_file", CASES / "iterative.opts")
    result = run(SOLVER, cavity(tmp_path, mixed, 3, 2, reynolds=10), *options, ranks=2)
    assert "mesh in 3 dimensions" in result.stdout and "boundary ymax" in result.stdout
    assert "Graph Partitioner" in result.stdout and "KASKADE" in result.stdout
    assert "had no effect" not in result.stderr


@pytest.mark.parametrize("options", [
    "-mg_levels_sub_pc_type lu", "-mg_levels_sub_pc_type ilu", "-mg_levels_pc_asm_overlap 1",
    "-pc_mg_type multiplicative", "-mg_coarse_ksp_type gmres -mg_coarse_ksp_max_it 20 -mg_coarse_pc_type asm",
    "-ksp_type gcr", "-mg_levels_pc_type bjacobi", "-snes_type ngmres", "-stabilisation none"])
def test_options_reach_the_two_level_solver(run, tmp_path, options):
    case = cavity(tmp_path, "hexahedra", 3, 2, reynolds=50)
    plain = run(SOLVER, case, *(options.split() if "stabilisation" in options else ()))
    result = run(SOLVER, case, *TWO_LEVEL, *options.split(), ranks=1 + ("coarse" in options))
    assert spot(result) == approx(spot(plain), abs=1e-8) and "had no effect" not in result.stderr


@pytest.mark.parametrize("flow, shape, degree, counts, rows", [
    (cavity, "hexahedra", 2, (5, 10), 2000), *(pytest.param(*row, marks=pytest.mark.validation) for row in [
        (cavity, "hexahedra", 3, (4, 8), 2000), (cavity, "tetrahedra", 2, (6, 12), 2000),
        (duct, "tetrahedra", 2, (4, 8), 2000), (duct, "hexahedra", 3, (3, 6), 1200)]),
    pytest.param(duct, "hexahedra", 3, (3, 6), 2000, marks=[pytest.mark.validation, pytest.mark.xfail(
        strict=True, reason="a duct in four slabs is all but solved directly, and 40 subdomains take twice as many")])])
def test_iterations_hardly_grow_with_the_cells_or_the_subdomains(run, tmp_path, flow, shape, degree, counts, rows):
    _, ((_, coarse),) = iterations(run, flow(tmp_path, shape, counts[0], degree), [(1, rows)])
    _, (many, few) = iterations(run, flow(tmp_path, shape, counts[1], degree), [(1, rows), (1, 6 * rows)])
    print(coarse, many, few)
    assert many[0] >= 7 * few[0] and many[1] <= 1.5 * few[1] and few[1] <= 1.5 * coarse and many[1] <= 60


@pytest.mark.validation
def test_memory_stays_flat_as_ranks_are_added(run):
    two, eight = (loaded(run, ranks) for ranks in (2, 8))
    assert eight["peak_memory"] < 1.4 * two["peak_memory"] and 8 * eight["peak_memory"] < 15e3 * eight["unknowns"]


BLOCK = box_mesh("hexahedra", (2, 1, 1))
UNNAMED = box_mesh("tetrahedra", (2, 2, 2)).replace(" 2 2 6 1 ", " 2 2 0 1 ")


def cracked():
    """Two of four bricks that stand in a ring have nodes of their own on one side."""
    text = box_mesh("hexahedra", (2, 2, 1)).replace("$Nodes\n18", "$Nodes\n20\n19 0.5 0 0\n20 0.5 0 1")
    return text.replace("1 7 13 15 9 8 14 16 10", "1 19 13 15 9 20 14 16 10")


@pytest.mark.parametrize("text, cause", [
    (BLOCK.replace("\n1 5 2 7 1 ", "\n1 7 2 7 1 "), "the mesh has pyramids"),
    (BLOCK.replace("\n5 0.5 0 0\n", "\n5 -0.5 0.9 0.9\n"), "tangled: element 1 is flat, concave or folded at ("),
    (box_mesh("tetrahedra", (2, 2, 2)).replace("\n14 0.5 0.5 0.5", "\n14 1.4 0.45 0.57"), "cells overlap at ("),
    (cracked(), "has a crack near (0.5"),
    (UNNAMED, "has no condition and no name; put it in a Physical Surface"),
    (BLOCK[:BLOCK.index("$Elements")] + "$Elements\n2\n1 3 0 1 2 4 3\n2 3 0 1 5 6 2\n$EndElements\n",
     "Physical Volume"),
], ids=["pyramid", "folded", "overlap", "crack", "unnamed", "surfaces"])
def test_a_faulty_mesh_gets_one_message(run, tmp_path, text, cause):
    sides = {side: WALL for side in SIDES[:5]}
    case = {"mesh": saved(tmp_path, text), "fluid": {"viscosity": 1}, "boundaries": sides}
    assert cause in run(SOLVER, case, status=2, ranks=1 + (text == UNNAMED)).stderr


@pytest.mark.parametrize("options, cause", [
    ("-boundaries_ymax_velocity 1,0", "three components"), ("-degree 9", "at most 8"),
    ("-geometry axisymmetric", "takes a plane mesh"), ("-mesh_corners_a_at 0,0", "only plane meshes are graded"),
    ("-probes_far_at 0.5,0.5,2", "and z from 0 to 0.5"), ("-mesh_refine 5", "memory"), ("-mesh_refine 7", "the limit"),
    ("-boundaries_slot_where x<0.04", "only some of the face at (")])
def test_bad_input_is_refused(run, options, cause):
    assert cause in run(SOLVER, "cube", *options.split(), status=2).stderr


def test_a_geometry_that_cannot_be_meshed_says_why(run, tmp_path):
    case = conduction({"file": "broken.geo"}, "x")
    (tmp_path / "broken.geo").write_text("Point(1) = {0, 0, 0};\nLine(1) = {1, 2;\n")
    assert "broken.geo: Gmsh could not mesh it" in run(SOLVER, case, status=2).stderr
    case["mesh"]["file"] = str(ROOT / "tests/data/meshes/layered.geo")
    (tmp_path / "scratch").mkdir()
    result = run(SOLVER, case, environment={"TMPDIR": str(tmp_path / "scratch")})
    assert result.summary["error_l2"]["temperature"] < 1e-9
    assert not list((tmp_path / "scratch").glob("runnel-gmsh*"))
    assert "is not on the PATH" in run(SOLVER, case, status=2, environment={"PATH": str(tmp_path)}).stderr


def test_nothing_leaks(run, tmp_path):
    result = run(SOLVER, warm_duct(tmp_path, mixed), *TWO_LEVEL, "-degree", 2, "-malloc_debug", "-malloc_dump", ranks=2)
    assert " bytes " not in result.stdout + result.stderr
