"""Flows in three dimensions against exact solutions."""
import numpy as np
import pytest
from pytest import approx

from incompressible.cases import SOLVER, gmsh
from incompressible.solids import SIDES, box_mesh, saved
from support.runs import ROOT

WALL = {"type": "wall"}
SHAPES = {"hexahedra": "hexahedra", "tetrahedra": "tetrahedra", "prisms": "prisms",
          "mixed": lambda i, j, k: "prisms" if (i + j) % 2 else "hexahedra"}
LAYERED = ROOT / "tests/data/meshes/layered.geo"


def skew(r, s, t):
    return r + 0.2 * s, 0.8 * s - 0.1 * t, 1.1 * t + 0.3 * r


def polynomial_flow(mesh, degree):
    """u = (y^3 z, z^3 x, x^3 y) and p = x y z, at a viscosity of 0.1. Every face has modes of both parities."""
    velocity = ["y^3*z", "z^3*x", "x^3*y"]
    force = ["3*x*y^2*z^4 + x^3*y^4 + 0.4*y*z", "3*y*z^2*x^4 + y^3*z^4 + 0.4*z*x", "3*z*x^2*y^4 + z^3*x^4 + 0.4*x*y"]
    return {"mesh": mesh, "degree": degree, "fluid": {"viscosity": 0.1}, "body_force": force, "tolerance": 1e-12,
            "boundaries": {"all": {"where": 1, "velocity": velocity}},
            "exact": {"velocity": velocity, "pressure": "x*y*z"}}


@pytest.mark.parametrize("shape, ranks", [("hexahedra", 1), ("tetrahedra", 2), ("prisms", 3), ("mixed", 1)])
def test_renumbered_and_turned_cells_keep_a_polynomial_flow_exact(run, tmp_path, shape, ranks):
    mesh = saved(tmp_path, box_mesh(SHAPES[shape], (2, 2, 2), skew, seed=ranks))
    errors = run(SOLVER, polynomial_flow(mesh, "4 + (sin(40*x + 70*y + 110*z) > 0)"), ranks=ranks).summary["error_l2"]
    assert errors["velocity"] < 1e-9 and errors["pressure"] < 1e-9


@pytest.mark.parametrize("order, options", [(1, ()), (2, ("-bin",)), (3, ("-format", "msh22")), (4, ()),
                                            (2, ("-string", "Mesh.SecondOrderIncomplete = 1;"))])
@pytest.mark.parametrize("bricks", [0, 1])
def test_gmshs_elements_of_every_order(run, tmp_path, order, options, bricks):
    """Prisms under tetrahedra, or hexahedra. A node out of place would bend these straight cells."""
    path = gmsh(LAYERED, tmp_path / "m.msh", "-3", "-order", order, "-setnumber", "bricks", bricks, *options)
    case = {"model": "heat", "mesh": {"file": str(path)}, "degree": 2, "fluid": {"conductivity": 1},
            "boundaries": {"all": {"where": 1, "temperature": "x*y + z^2 - x^2"}},
            "exact": {"temperature": "x*y + z^2 - x^2"}}
    assert run(SOLVER, case).summary["error_l2"]["temperature"] < 1e-9


def test_refining_keeps_shapes_and_names(run, tmp_path):
    for text in box_mesh(SHAPES["mixed"], (2, 1, 1), skew, seed=1), box_mesh("tetrahedra", (1, 1, 1), skew, seed=2):
        case = {"model": "heat", "mesh": saved(tmp_path, text), "degree": 3, "fluid": {"conductivity": 1},
                "boundaries": {side: {"temperature": "x*y*z"} for side in SIDES}, "exact": {"temperature": "x*y*z"}}
        plain, fine = (run(SOLVER, case, "-mesh_refine", times).summary for times in (0, 2))
        assert fine["cells"] == 64 * plain["cells"] and fine["error_l2"]["temperature"] < 1e-9
        for side in SIDES:
            assert fine["boundaries"][side]["area"] == approx(plain["boundaries"][side]["area"])


def ethier_steinman(mesh, degree, viscosity=1):
    """Their field without its decay, held steady by a force."""
    velocity = [f"-pi/4*(exp(pi/4*{x})*sin(pi/4*{y} + pi/2*{z}) + exp(pi/4*{z})*cos(pi/4*{x} + pi/2*{y}))"
                for x, y, z in ("xyz", "yzx", "zxy")]
    return {"mesh": mesh, "degree": degree, "fluid": {"viscosity": viscosity}, "tolerance": 1e-7,
            "body_force": [f"{viscosity}*pi^2/4*({u})" for u in velocity],
            "boundaries": {side: {"velocity": velocity} for side in SIDES},
            "exact": {"velocity": velocity, "pressure": "-(" + " + ".join(f"({u})^2" for u in velocity) + ")/2"}}


@pytest.mark.parametrize("shape, degree, counts", [("hexahedra", 2, (3, 6)), ("hexahedra", 3, (2, 4)),
                                                   ("tetrahedra", 2, (3, 6)), ("tetrahedra", 3, (2, 4)),
                                                   ("prisms", 2, (3, 6))])
def test_ethier_and_steinmans_flow_converges_at_full_order(run, tmp_path, shape, degree, counts):
    meshes = (box_mesh(shape, (n, n, n), lambda *x: 2 * np.array(x) - 1) for n in counts)
    coarse, fine = (run(SOLVER, ethier_steinman(saved(tmp_path, text), degree)).summary["error_l2"] for text in meshes)
    assert np.log2(coarse["velocity"] / fine["velocity"]) > degree + 0.6
    assert np.log2(coarse["pressure"] / fine["pressure"]) > degree - 0.4


def test_the_square_duct(run):
    """A quarter of a duct of side 1, driven by a unit gradient of the pressure."""
    lines = [0, 0.02, 0.12, 0.5]
    ends = {"xmin": {"type": "outflow", "pressure": 1}, "xmax": {"type": "outflow"}}
    case = {"mesh": {"x": [0, 1], "y": lines, "z": lines}, "degree": 5, "fluid": {"viscosity": 1},
            "boundaries": {**ends, "ymin": WALL, "zmin": WALL, "ymax": {"type": "symmetry"}, "zmax": {"type": "slip"}},
            "probes": {"axis": {"at": [0.5, 0.5, 0.5]}}}
    summary = run(SOLVER, case).summary
    sides, mean = summary["boundaries"], 4 * summary["boundaries"]["xmax"]["flow_rate"]
    assert 0.5 / mean == approx(14.227077, rel=1e-5)
    assert summary["probes"]["axis"]["velocity_x"] / mean == approx(2.096256, rel=1e-5)
    assert sides["ymin"]["force"][0] == approx(1 / 8, rel=1e-6) and sides["zmin"]["force"][2] == approx(-1 / 4)
