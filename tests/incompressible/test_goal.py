"""Adaptivity for one figure."""
import math

import h5py
import pytest
from pytest import approx

from incompressible import flows
from incompressible.cases import SOLVER, shipped
from incompressible.flows import OUTFLOW, WALL, corners, finer
from incompressible.test_errors import ALONE, KINDS, channel, with_sides


def figure(result, goal, ending=""):
    _, name, key, *place = goal.split(".")
    entry = result.summary["boundaries"][name][key + ending]
    return entry[int(place[0])] if place else entry


def aimed(case, goal, tolerance, **more):
    return {**case, "adapt": {"goal": goal, "tolerance": tolerance, **more}}


def check(result, goal, tolerance, true):
    assert figure(result, goal, "_error") <= tolerance * abs(figure(result, goal))
    assert figure(result, goal) == approx(true, rel=tolerance)


def test_the_sphere_reaches_its_drag_from_a_coarse_mesh(run):
    """Clift, Grace and Weber's curve gives 1.087, to about that many digits."""
    result = run(SOLVER, "sphere")
    body = result.summary["boundaries"]["body"]
    assert body["force"][0] / (math.pi / 8) == approx(1.087, rel=2e-3)
    assert body["force_error"][0] <= 1e-3 * body["force"][0] and result.summary["unknowns"] < 40000


@pytest.mark.parametrize("kind, goal", [
    ("thin wall", "boundaries.fin.force.0"), ("periodic", "boundaries.ymin.force.0"),
    ("swirl", "boundaries.xmin.torque"), ("solid", "boundaries.face.mean_temperature"),
    ("porous", "boundaries.xmin.mean_pressure"), ("heat alone", "boundaries.ymin.heat_flow")])
def test_each_kind_of_goal(run, kind, goal):
    case, mesh = KINDS[kind]
    true = figure(run(SOLVER, finer(case, 11, refine=1, **mesh), *ALONE), goal)
    check(run(SOLVER, aimed(case, goal, 1e-4)), goal, 1e-4, true)


LAYER = {"model": "heat", "mesh": {"x": [0, 1, 2, 3, 4], "y": [0, 1, 2, 3]}, "degree": 4, "velocity": [1, 0],
         "fluid": {"conductivity": 0.01}, "boundaries": {"xmin": {"temperature": 0}, "ymin": {"temperature": "x"}}}


def test_cells_are_halved_only_where_the_goal_needs_it(run):
    """A wall that warms along a plug flow. The mesh grows by far less than splitting every cell would make it."""
    goal = "boundaries.ymin.heat_flow"
    fine = {"x": [0, 0.05, 0.3, 1, 2, 3, 3.7, 3.95, 4], "y": [0, 0.03, 0.15, 0.4, 1, 3], "corners": corners((0, 0))}
    true = figure(run(SOLVER, finer(LAYER, 12, **fine), *ALONE), goal)
    case = aimed(LAYER, goal, 1e-4, max_degree=4)
    results = [run(SOLVER, case, ranks=ranks) for ranks in (1, 3)]
    for result in results:
        check(result, goal, 1e-4, true)
    assert results[0].summary["cells"] == results[1].summary["cells"] < 400
    with h5py.File(results[0].folder / "checkpoint.h5") as file:
        cuts = file["adapt/cuts"][:]
    assert any(cuts[:, 0] % 1 == 0.5) and all(cuts[:, 1] >= 0)


def test_a_chain_of_short_jobs_meets_the_goal_alike(run):
    case = aimed(LAYER, "boundaries.ymin.heat_flow", 1e-3, max_degree=4)
    wanted = run(SOLVER, case).summary
    for count in range(20):
        result = run(SOLVER, case, "-wall_time", 0, "-restart", "auto", out="a", ranks=1 + count % 2)
        if result.summary["status"] == "finished":
            break
    assert count > 1 and result.summary["cells"] == wanted["cells"]
    assert result.summary["boundaries"]["ymin"]["heat_flow"] == approx(wanted["boundaries"]["ymin"]["heat_flow"])


@pytest.mark.parametrize("options, ranks", [((), 1), (("-pc_type", "mg"), 2)])
def test_a_goal_in_space(run, tmp_path, options, ranks):
    goal = "boundaries.xmin.mean_pressure"
    _, case, reference = flows.flow(69, tmp_path)
    result = run(SOLVER, aimed({**case, "degree": 2}, goal, 2e-3), *options, ranks=ranks)
    check(result, goal, 2e-3, figure(run(SOLVER, reference, *ALONE), goal))


def test_a_pressure_is_judged_without_the_ambient_one(run):
    goal = "boundaries.xmin.mean_pressure"
    true = figure(run(SOLVER, finer(channel(), 11, refine=1), *ALONE), goal)
    result = run(SOLVER, aimed(with_sides(channel(), xmax={**OUTFLOW, "pressure": 1e5}), goal, 1e-5))
    assert figure(result, goal) - 1e5 == approx(true, rel=1e-5)


def test_a_goal_that_is_zero_ends_with_a_warning(run):
    case = with_sides(channel(), walls={"where": "x > 1e-9 && x < 3 - 1e-9", **WALL})
    assert "is zero within its error" in run(SOLVER, aimed(case, "boundaries.walls.force.1", 1e-2)).stderr


def test_a_goal_on_a_faceted_wall_says_what_it_cannot_mend(run, tmp_path):
    result = run(SOLVER, aimed(flows.flow(8, tmp_path)[1], "boundaries.body.force.0", 1e-3))
    assert "on the mesh's own domain" in result.stderr and "gmsh -order 4" in result.stderr


def test_a_goal_out_of_reach_fails(run):
    result = run(SOLVER, aimed(channel(), "boundaries.ymin.force.0", 1e-9, max_unknowns=1000), status=1)
    assert "adapt.max_unknowns" in result.stderr


@pytest.mark.parametrize("goal, words", [
    ("boundaries.ymin.force", "force.0, force.1"), ("boundaries.ymin.force.2", "is no figure"),
    ("boundaries.wall.force.0", "ymax, ymin"), ("boundaries.ymin.heat_flow", "is no figure"), ("drag", "is no figure"),
    ("boundaries.ymax.force.0", "has no limit, since the given velocity jumps")])
def test_bad_goals_are_refused(run, goal, words):
    assert words in run(SOLVER, aimed(shipped("cavity"), goal, 1e-3), status=2).stderr
