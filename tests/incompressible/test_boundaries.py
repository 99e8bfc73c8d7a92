"""Developed inlets, far fields and thin walls."""
import numpy as np
import pytest

from incompressible.cases import SOLVER, gmsh, grid_mesh
from incompressible.solids import box_mesh, saved

WALL = {"type": "wall"}
OUT = {"type": "outflow"}
SYMMETRY = {"type": "symmetry"}


def conduit(y, inlet, fluid, **sides):
    return {"mesh": {"x": [0, 1, 3], "y": y}, "fluid": fluid,
            "boundaries": {"xmin": inlet, "xmax": OUT, "ymax": WALL, **sides}}


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_a_slanted_channel_gets_its_parabola(run, tmp_path, ranks):
    mesh = saved(tmp_path, grid_mesh(2, 3, lambda s, t: (2.4 * s - 0.6 * t, 1.8 * s + 0.8 * t)))
    speed = "12*(0.8*y - 0.6*x)*(1 - 0.8*y + 0.6*x)"
    case = {"mesh": mesh, "degree": 3, "fluid": {"viscosity": 0.1},
            "exact": {"velocity": [f"0.8*{speed}", f"0.6*{speed}"]},
            "boundaries": {"left": {"flow_rate": "2 m^2/s"}, "right": OUT, "top": WALL, "bottom": WALL}}
    assert run(SOLVER, case, ranks=ranks).summary["error_l2"]["velocity"] < 1e-9
    case["boundaries"]["left"]["flow_rate"] = "2 l/s"
    assert "the mesh is plane" in run(SOLVER, case, status=2).stderr


@pytest.mark.parametrize("case, exact, tolerance", [
    (conduit([0, 1], {"mean_speed": 2}, {"viscosity": 1}, ymin=SYMMETRY), "3*(1 - y^2)", 1e-9),
    (conduit([0, 1], {"flow_rate": 1}, {"viscosity": 1}, ymin={"velocity": [1, 0]}), "(1 - y)*(1 + 3*y)", 1e-9),
    (conduit([0, 0.5, 1], {"flow_rate": "pi"}, {"viscosity": 1}) | {"geometry": "axisymmetric"}, "2*(1 - y^2)", 1e-9),
    (conduit([1, 1.4, 2], {"flow_rate": "pi/2*(15 - 9/ln(2))"}, {"viscosity": 1}, ymin=WALL)
     | {"geometry": "axisymmetric"}, "1 - y^2 + 3*ln(y)/ln(2)", 1e-5),
    (conduit([0, 0.2, 0.6, 1], {"mean_speed": 1}, {"model": "power-law", "viscosity": 1, "index": 1 / 3})
     | {"geometry": "axisymmetric"}, "1.5*(1 - y^4)", 1e-4),
    (conduit([0, 0.4, 0.5, 0.6, 1], {"mean_speed": "5/24"},
             {"model": "bingham", "viscosity": 1, "yield_stress": 1, "cutoff_rate": 1e-3}, ymin=SYMMETRY),
     "y < 0.5 ? 0.25 : y*(1 - y)", 3e-3)])
def test_an_inlet_has_the_developed_profile_of_its_fluid(run, case, exact, tolerance):
    assert run(SOLVER, {**case, "exact": {"velocity": [exact, 0]}}).summary["error_l2"]["velocity"] < tolerance


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_square_duct_is_developed_from_its_inlet_on(run, ranks):
    lines = [0, 0.3, 0.45, 0.5]
    case = {"mesh": {"x": [0, 2], "y": lines, "z": lines}, "fluid": {"viscosity": 0.1}, "degree": 4,
            "boundaries": {"xmin": {"mean_speed": 1}, "xmax": OUT, "ymin": SYMMETRY, "zmin": SYMMETRY, "ymax": WALL,
                           "zmax": WALL}, "probes": {"centre": {"at": [0, 0, 0]}}}
    summary = run(SOLVER, case, ranks=ranks).summary
    assert summary["boundaries"]["xmin"]["flow_rate"] == pytest.approx(-0.25, rel=1e-12)
    assert summary["boundaries"]["xmin"]["mean_pressure"] / (2 * 0.1 * 2) == pytest.approx(14.227077, rel=1e-5)
    assert summary["probes"]["centre"]["velocity_x"] == pytest.approx(2.096256, rel=1e-5)


TRIANGLE = """
Point(1) = {0, 0, 0, 0.5}; Point(2) = {0, 1, 0, 0.5}; Point(3) = {0, 0.5, Sqrt(3)/2, 0.5};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 1}; Curve Loop(1) = {1:3}; Plane Surface(1) = {1};
Rotate{{0, 0, 1}, {0, 0, 0}, 0.5}{Surface{1};}
duct[] = Extrude{Cos(0.5), Sin(0.5), 0}{Surface{1};};
Physical Surface("in") = {1}; Physical Surface("out") = {duct[0]}; Physical Surface("walls") = {duct[{2:4}]};
Physical Volume("fluid") = {duct[1]};
"""


def test_a_slanted_triangular_duct_of_tetrahedra_is_too(run, tmp_path):
    """The profile is a cubic, with f Re = 40/3 on the hydraulic diameter."""
    (tmp_path / "m.geo").write_text(TRIANGLE)
    case = {"mesh": {"file": str(tmp_path / "m.geo")}, "degree": 3, "fluid": {"viscosity": 1},
            "boundaries": {"in": {"flow_rate": "1000 l/s"}, "out": OUT, "walls": WALL}}
    inlet = run(SOLVER, case, ranks=2).summary["boundaries"]["in"]
    assert inlet["mean_pressure"] == pytest.approx(80 / (np.sqrt(3) / 4), rel=1e-8)
    assert run(SOLVER, case, "-degree", 2).summary["boundaries"]["in"]["flow_rate"] == pytest.approx(-1, rel=1e-12)


@pytest.mark.parametrize("inlet, message", [
    ({"flow_rate": 1, "velocity": [1, 0]}, "only one of"), ({"mean_speed": "y"}, "one number for all of it"),
    ({"type": "outflow", "flow_rate": 1}, "takes no flow_rate"), ({"type": "far-field"}, "velocity of the stream"),
    ({"flow_rate": "sin(t)"}, "the case is steady")])
def test_bad_inlets_are_refused(run, inlet, message):
    assert message in run(SOLVER, conduit([0, 1], inlet, {"viscosity": 1}, ymin=WALL), status=2).stderr


@pytest.mark.parametrize("stream, space, ranks",
                         [([1, 0], {}, 1), ([-0.6, 0.8], {}, 2), ([1, 2, -2], {"z": [0, 1]}, 3)])
def test_a_far_field_leaves_an_empty_stream_alone(run, stream, space, ranks):
    case = {"model": "flow-heat", "mesh": {"x": [0, 1, 3], "y": [0, 1, 2], **space}, "degree": 3,
            "fluid": {"viscosity": 0.05, "conductivity": 0.05},
            "boundaries": {"far": {"where": 1, "type": "far-field", "velocity": stream, "pressure": 7,
                                   "temperature": 300}},
            "exact": {"velocity": stream, "pressure": 7, "temperature": 300}}
    summary = run(SOLVER, case, ranks=ranks).summary
    assert max(summary["error_l2"].values()) < 1e-8 and not summary["warnings"]


SPHERE = """
Point(1) = {0, 0, 0}; Point(2) = {0.5, 0, 0}; Point(3) = {0, 0.5, 0}; Point(4) = {-0.5, 0, 0};
Point(5) = {40, 0, 0}; Point(6) = {0, 40, 0}; Point(7) = {-40, 0, 0};
Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4}; Circle(3) = {5, 1, 6}; Circle(4) = {6, 1, 7};
Line(5) = {2, 5}; Line(6) = {3, 6}; Line(7) = {4, 7};
Curve Loop(1) = {5, 3, -6, -1}; Curve Loop(2) = {6, 4, -7, -2}; Plane Surface(1) = {1}; Plane Surface(2) = {2};
Transfinite Curve{1, 3} = 6; Transfinite Curve{2, 4} = 4; Transfinite Curve{5:7} = 12 Using Progression 1.7;
Transfinite Surface{1, 2}; Recombine Surface{1, 2};
Physical Curve("body") = {1, 2}; Physical Curve("far") = {3, 4}; Physical Surface("fluid") = {1, 2};
"""


def test_a_sphere_in_a_round_far_field_has_its_drag(run, tmp_path):
    (tmp_path / "m.geo").write_text(SPHERE)
    case = {"geometry": "axisymmetric", "fluid": {"viscosity": 0.01},
            "mesh": {"file": str(gmsh(tmp_path / "m.geo", tmp_path / "m.msh", "-2", "-order", 4))},
            "boundaries": {"body": WALL, "far": {"type": "far-field", "velocity": [1, 0]}}}
    assert run(SOLVER, case).summary["boundaries"]["body"]["force"][0] / (np.pi / 8) == pytest.approx(1.087, rel=3e-3)


FIN = """
h = 0.3;
Point(1) = {0, 0, 0, h}; Point(2) = {1.5, 0, 0, h}; Point(3) = {4, 0, 0, h};
Point(4) = {4, 1, 0, h}; Point(5) = {0, 1, 0, h}; Point(6) = {1.5, 0.5, 0, h};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1}; Line(6) = {2, 6};
Curve Loop(1) = {1:5}; Plane Surface(1) = {1};
Physical Curve("inlet") = {5}; Physical Curve("outlet") = {3}; Physical Surface("fluid") = {1};
Physical Point("tip") = {6};
"""
EMBEDDED = "Curve{6} In Surface{1};\n"


def finned(tmp_path, more):
    (tmp_path / "m.geo").write_text(FIN + more)
    return {"mesh": {"file": str(tmp_path / "m.geo")}, "degree": 3, "fluid": {"viscosity": 0.1},
            "boundaries": {"inlet": {"mean_speed": 1}, "walls": WALL, "outlet": OUT}}


def test_a_fin_among_the_walls_holds_the_fluid(run, tmp_path):
    """FreeFEM gives 9.9 with a fin 0.002 thick; the empty channel takes 4.8."""
    case = finned(tmp_path, EMBEDDED + 'Physical Curve("walls") = {1, 2, 4, 6};\n')
    case["mesh"]["corners"] = {"tip": {"layers": 3}}
    one, three = (run(SOLVER, case, ranks=ranks).summary["boundaries"] for ranks in (1, 3))
    assert one["inlet"]["mean_pressure"] == pytest.approx(9.9, rel=0.01) and one["walls"]["area"] == pytest.approx(9)
    assert three["walls"]["force"] == pytest.approx(one["walls"]["force"], rel=1e-8)


@pytest.mark.parametrize("more, warning", [
    (EMBEDDED + 'Physical Curve("walls") = {1, 2, 4}; Physical Curve("fin") = {6};\n',
     "'fin' has edges inside the mesh"),
    ('Physical Curve("walls") = {1, 2, 4, 6};\n', "of 'walls' belong to no cell")])
def test_no_part_of_a_group_is_dropped_in_silence(run, tmp_path, more, warning):
    assert warning in run(SOLVER, finned(tmp_path, more), ranks=2).stderr


@pytest.mark.parametrize("geometry, space, ranks",
                         [("plane", {}, 2), ("axisymmetric", {}, 1), ("plane", {"z": [0, 1]}, 3)])
def test_a_thin_wall_has_a_pressure_and_a_temperature_on_each_side(run, geometry, space, ranks):
    zeros = [0] * (1 + len(space))
    case = {"model": "flow-heat", "geometry": geometry, "mesh": {"x": [0, 1, 2, 3], "y": [1, 1.5, 2], **space},
            "degree": 3, "fluid": {"viscosity": 1, "conductivity": 1},
            "boundaries": {"dam": {"where": "abs(x - 1) < 1e-9", "inside": True, "type": "wall"},
                           "xmin": {**OUT, "pressure": 5, "temperature": 1}, "xmax": {**OUT, "temperature": 2},
                           "ymin": WALL, "ymax": WALL, **({"zmin": WALL, "zmax": WALL} if space else {})},
            "exact": {"velocity": [0, *zeros], "pressure": "x < 1 ? 5 : 0", "temperature": "x < 1 ? 1 : 2"}}
    summary = run(SOLVER, case, ranks=ranks).summary
    assert max(summary["error_l2"].values()) < 1e-9
    assert summary["boundaries"]["dam"]["force"][0] == pytest.approx(5 * summary["boundaries"]["xmin"]["area"])
    del case["boundaries"]["xmax"]["temperature"]
    assert "thin walls seal off" in run(SOLVER, case, status=2).stderr


def test_a_thin_disc_has_oberbecks_drag(run):
    """16 mu U a in unbounded creeping flow. The walls 1000 radii off add 0.2%."""
    lines = [0.3, 1, 3, 10, 40, 200, 1000]
    case = {"geometry": "axisymmetric", "fluid": {"density": 0, "viscosity": 1}, "degree": 4,
            "mesh": {"x": [-x for x in lines[::-1]] + [0] + lines, "y": [0, 0.7, 1, 1.3] + lines[2:],
                     "corners": {"rim": {"at": [0, 1], "layers": 4}}},
            "boundaries": {"disc": {"where": "abs(x) < 1e-9 && y < 1", "inside": True, "type": "wall"},
                           "far": {"where": "y > 0", "velocity": [1, 0]}}}
    assert run(SOLVER, case).summary["boundaries"]["disc"]["force"][0] == pytest.approx(16 * 1.002, rel=2e-3)


def test_a_plate_in_space_gives_one_force_on_any_ranks(run, tmp_path):
    """Two triangles in its corners lie wholly on its rim."""
    mesh = saved(tmp_path, box_mesh("tetrahedra", (2, 4, 4), seed=2))
    plate = {"where": "abs(x - 0.5) < 1e-9 && abs(y - 0.5) < 0.25 && abs(z - 0.5) < 0.25", "inside": True, **WALL}
    case = {"mesh": mesh, "fluid": {"density": 0, "viscosity": 1}, "body_force": [1, 0, 0],
            "boundaries": {"plate": plate, **{f"{d}min": {"type": "periodic", "with": f"{d}max"} for d in "xyz"}}}
    for ranks in 1, 3:
        force = run(SOLVER, case, ranks=ranks).summary["boundaries"]["plate"]["force"]
        assert force == pytest.approx([1, 0, 0], abs=1e-8)


def test_a_plate_of_one_edge_is_refused_until_it_is_refined(run):
    case = conduit([0, 1, 2, 3], {"mean_speed": 1}, {"viscosity": 1}, ymin=WALL,
                   plate={"where": "abs(x - 1) < 1e-9 && abs(y - 1.5) < 0.5", "inside": True, **WALL})
    assert "only one cell across" in run(SOLVER, case, status=2).stderr
    assert run(SOLVER, case, "-mesh_refine", 1, "-degree", 3).summary["boundaries"]["plate"]["area"] == pytest.approx(2)


def test_a_scale_is_refused_beside_units(run):
    case = conduit(["0 mm", "1 mm"], {"mean_speed": 1}, {"viscosity": 1}, ymin=WALL)
    assert "convert it twice" in run(SOLVER, case, "-mesh_scale", 1e-3, status=2).stderr
