"""Flows in three dimensions against exact solutions."""
import numpy as np
import pytest
from pytest import approx

from incompressible.cases import SOLVER, extrema, gmsh
from incompressible.solids import SIDES, box_mesh, saved
from support.runs import ROOT

WALL = {"type": "wall"}
SHAPES = {"hexahedra": "hexahedra", "tetrahedra": "tetrahedra", "prisms": "prisms",
          "mixed": lambda i, j, k: "prisms" if (i + j) % 2 else "hexahedra"}
LAYERED = ROOT / "tests/data/meshes/layered.geo"
ROTOR = ROOT / "tests/data/meshes/rotor.geo"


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


@pytest.mark.parametrize("shape, counts, options", [
    ("hexahedra", (2, 4), "-divergence_weight 1"), *(pytest.param(*row, marks=pytest.mark.validation) for row in [
        ("tetrahedra", (4, 8), "-divergence_weight 1"), ("hexahedra", (12, 16), "")])])
def test_and_does_so_where_the_pressure_dominates(run, tmp_path, shape, counts, options):
    """The pressure's error reaches the velocity over the viscosity, until the cells are small or div u is penalised."""
    meshes = (box_mesh(shape, (n, n, n), lambda *x: 2 * np.array(x) - 1) for n in counts)
    coarse, fine = (run(SOLVER, ethier_steinman(saved(tmp_path, text), 3, 0.05), "-estimate_errors", "false",
                        *options.split()).summary["error_l2"]["velocity"] for text in meshes)
    assert np.log(coarse / fine) / np.log(counts[1] / counts[0]) > 3.6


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


@pytest.mark.parametrize("deep, cells", [(0, 0), (1, 0), (1, 1), (1, 2)])
def test_the_torque_on_a_rotating_cylinder(run, tmp_path, deep, cells):
    """Couette's flow on curved cells of each shape. Its torque is 16 pi / 3 a unit of length."""
    path = gmsh(ROTOR, tmp_path / "m.msh", "-3", "-order", 4, "-setnumber", "deep", deep, "-setnumber", "cells", cells)
    radius, pivot = "sqrt((x - 3)^2 + y^2)", [3, 0, 0][:2 + deep]
    sides = {"rotor": {"where": f"{radius} < 1.0005", "velocity": ["-y", "x - 3", 0][:2 + deep], "pivot": pivot},
             "stator": {"where": f"{radius} > 1.999", "pivot": pivot, **WALL}}
    if deep:
        sides["ends"] = {"where": "abs(z - 0.25) > 0.24999", "type": "symmetry"}
    case = {"mesh": {"file": str(path)}, "degree": 4, "fluid": {"viscosity": 1}, "tolerance": 1e-6, "boundaries": sides}
    sides = run(SOLVER, case).summary["boundaries"]
    exact = np.array([0, 0, 8 * np.pi / 3]) if deep else 16 * np.pi / 3
    assert sides["stator"]["torque"] == approx(exact, abs=1e-3) and sides["rotor"]["torque"] == approx(-exact, abs=1e-3)


def test_forces_torques_and_shear_in_a_slanted_channel(run, tmp_path):
    """u = 1 - t^2 along e, between a wall at t = 1 and planes of symmetry that lie along no axis."""
    e, f, g = axes = np.linalg.qr([[3, 1, 1], [1, 2, 0], [0.5, -1, 2]])[0].T
    mesh = saved(tmp_path, box_mesh("prisms", (2, 1, 1), lambda *x: np.dot(x, axes), seed=4))
    t = f"({g[0]}*x + {g[1]}*y + {g[2]}*z)"
    sides = {"xmin": {"velocity": [f"{a}*(1 - {t}^2)" for a in e]}, "xmax": {"type": "outflow", "pressure": 1e3},
             "zmax": {**WALL, "pivot": g.tolist()}, **{side: {"type": "slip"} for side in ("ymin", "ymax", "zmin")}}
    result = run(SOLVER, {"mesh": mesh, "fluid": {"viscosity": 3}, "boundaries": sides})
    wall, sides = result.table("boundary_zmax.csv"), result.summary["boundaries"]
    assert sides["xmax"]["flow_rate"] == approx(2 / 3) and sides["xmin"]["mean_pressure"] == approx(1006)
    assert sides["zmax"]["force"] == approx(6 * e + 1003 * g, abs=1e-6)
    assert sides["zmax"]["torque"] == approx(np.cross(501 * e + 501.5 * f, g) + np.cross(f, 3 * e), abs=1e-6)
    assert wall["shear_stress"] == approx(6) and wall["area"].sum() == approx(1)


@pytest.mark.parametrize("shape, degree, tolerance", [("hexahedra", 4, 1e-5), ("tetrahedra", 2, 1e-3)])
def test_a_shear_thinning_fluid_in_a_slit(run, tmp_path, shape, degree, tolerance):
    """With an index of 1/2 and a unit gradient, u = (1 - z^3) / 3."""
    sides = {"xmin": {"type": "outflow", "pressure": 1}, "xmax": {"type": "outflow"}, "zmax": WALL,
             **{side: {"type": "symmetry"} for side in ("ymin", "ymax", "zmin")}}
    case = {"mesh": saved(tmp_path, box_mesh(shape, (3, 1, 5))), "degree": degree, "boundaries": sides,
            "fluid": {"model": "power-law", "viscosity": 1, "index": 0.5}}
    assert run(SOLVER, case).summary["boundaries"]["xmax"]["flow_rate"] == approx(0.25, rel=tolerance)


def heated_cube(rayleigh, cells):
    lines = [float(x) for x in (1 - np.cos(np.linspace(0, np.pi, cells + 1))) / 2]
    return {"model": "flow-heat", "mesh": {"x": lines, "y": list(lines), "z": lines[:cells // 2 + 1]}, "degree": 3,
            "fluid": {"viscosity": 0.71, "conductivity": 1, "expansion": 0.71 * rayleigh}, "gravity": [0, -1, 0],
            "tolerance": 1e-5,
            "boundaries": {"xmin": {**WALL, "temperature": 1}, "xmax": {**WALL, "temperature": 0}, "ymin": WALL,
                           "ymax": WALL, "zmin": WALL, "zmax": {"type": "symmetry"}}}


@pytest.mark.parametrize("rayleigh, cells, nusselt", [
    (1e3, 4, 1.07109), (1e4, 6, 2.0542), pytest.param(1e5, 8, 4.3370, marks=pytest.mark.validation),
    pytest.param(1e6, 12, 8.6407, marks=pytest.mark.validation)])
def test_the_heated_cube(run, rayleigh, cells, nusselt):
    sides = run(SOLVER, heated_cube(rayleigh, cells)).summary["boundaries"]
    print("Nusselt number", 2 * sides["xmin"]["heat_flow"])
    assert 2 * sides["xmin"]["heat_flow"] == approx(nusselt, rel=1e-3)
    assert sides["xmax"]["heat_flow"] == approx(-sides["xmin"]["heat_flow"], rel=1e-4)


CUBE = {100: [-0.21560, 0.15296, -0.24923], 400: [-0.23673, 0.20813, -0.38158],
        1000: [-0.2803833, 0.2466511, -0.4350186]}
FINE_CUBE = ("-mesh_x", "0,0.02,0.1,0.3,0.62,0.84,0.93,0.985,1", "-mesh_y", "0,0.07,0.22,0.48,0.75,0.92,0.985,1",
             "-mesh_z", "0,0.025,0.12,0.3,0.5")


def test_the_cube_as_shipped(run):
    assert extrema(run(SOLVER, "cube")) == approx(CUBE[1000], rel=1e-2)


@pytest.mark.parametrize("reynolds, degree, tolerance", [
    (1000, 4, 7e-3), *(pytest.param(*row, marks=pytest.mark.validation)
                       for row in [(100, 4, 1e-3), (400, 4, 1e-3), (1000, 5, 1e-3)])])
def test_the_cubic_cavity(run, reynolds, degree, tolerance):
    result = run(SOLVER, "cube", *FINE_CUBE, "-degree", degree, "-fluid_viscosity", 1 / reynolds, "-tolerance", 1e-5)
    print("extrema", extrema(result), result.summary["unknowns"])
    assert extrema(result) == approx(CUBE[reynolds], rel=tolerance)


@pytest.mark.parametrize("layers, near, far, tolerances", [
    (0, 0.035, 0.16, (2e-2, 5e-2, None)), *(pytest.param(layers, 0.016, 0.1, (2e-3, 1e-2, 5e-2),
                                                         marks=pytest.mark.validation) for layers in (0, 2))])
def test_schaefer_and_tureks_cylinder(run, tmp_path, layers, near, far, tolerances):
    numbers = [word for pair in (("layers", layers), ("near", near), ("far", far)) for word in ("-setnumber", *pair)]
    path = gmsh(ROOT / "meshes/cylinder-3d.geo", tmp_path / "m.msh", "-3", "-order", 2, *numbers)
    case = {"mesh": {"file": str(path)}, "degree": 3, "fluid": {"viscosity": 1e-3}, "tolerance": 1e-5,
            "boundaries": {"inlet": {"velocity": ["7.2*y*z*(0.41 - y)*(0.41 - z)/0.41^4", 0, 0]},
                           "outlet": {"type": "outflow"}, "walls": WALL, "cylinder": WALL},
            "probes": {"front": {"at": [0.45, 0.2, 0.205]}, "back": {"at": [0.55, 0.2, 0.205]}}}
    summary = run(SOLVER, case).summary
    drag, lift, _ = 2 / (0.2**2 * 0.1 * 0.41) * np.array(summary["boundaries"]["cylinder"]["force"])
    drop = summary["probes"]["front"]["pressure"] - summary["probes"]["back"]["pressure"]
    for value, reference, tolerance in zip((drag, drop, lift), (6.18533, 0.171007, 0.009401), tolerances):
        assert tolerance is None or value == approx(reference, rel=tolerance)
