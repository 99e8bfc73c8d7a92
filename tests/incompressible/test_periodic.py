"""Periodic sides and swirl, against exact solutions and Sangani and Acrivos (1982)."""
import numpy as np
import pytest

from incompressible.cases import SOLVER, gmsh, grid_mesh
from incompressible.solids import box_mesh, saved
from support.runs import ROOT

WALL = {"type": "wall"}


def channel(drive, x=(0, 0.3), **more):
    return {"mesh": {"x": list(x), "y": [0, 0.4, 1]}, "degree": 4, "fluid": {"viscosity": 0.5},
            "boundaries": {"xmin": {"type": "periodic", "with": "xmax", **drive}, "ymin": WALL, "ymax": WALL}, **more}


@pytest.mark.parametrize("ranks, x", [(1, (0, 0.3)), (2, (0, 0.1, 0.3)), (3, (0, 0.3))])
def test_a_body_force_or_a_flow_rate_drives_poiseuille_flow(run, ranks, x):
    exact = {"velocity": ["12*y*(1 - y)", 0]}
    forced = run(SOLVER, channel({}, x, body_force=[12, 0], exact=exact), ranks=ranks).summary
    held = run(SOLVER, channel({"flow_rate": 2}, x, exact={**exact, "pressure": "-12*x"}), ranks=ranks).summary
    for summary in forced, held:
        assert max(summary["error_l2"].values()) < 1e-10 and not summary["warnings"]
        assert summary["boundaries"]["xmax"]["flow_rate"] == pytest.approx(2)
        assert summary["boundaries"]["ymin"]["force"] == pytest.approx([1.8, 0], abs=1e-9)
    ends = held["boundaries"]
    assert ends["xmin"]["pressure_drop"] == pytest.approx(3.6)
    assert ends["xmin"]["mean_pressure"] - ends["xmax"]["mean_pressure"] == pytest.approx(3.6)


def test_a_pipe_of_a_thinning_fluid_takes_its_drop_in_pressure(run):
    case = {"geometry": "axisymmetric", "mesh": {"x": ["0 mm", "5 mm"], "y": ["0 mm", "0.3 mm", "1.2 mm", "2 mm"]},
            "fluid": {"density": 1000, "model": "power-law", "viscosity": 3, "index": 0.5},
            "boundaries": {"xmax": {"type": "periodic", "with": "xmin", "flow_rate": "2 ml/s"}, "ymax": WALL}}
    ends = run(SOLVER, case).summary["boundaries"]
    wall_rate = 5 * 2e-6 / (np.pi * 2e-3**3)
    assert ends["xmax"]["pressure_drop"] == pytest.approx(2 * 3 * wall_rate**0.5 / 2e-3 * 5e-3, rel=1e-6)
    assert ends["xmax"]["flow_rate"] == pytest.approx(-2e-6)


@pytest.mark.parametrize("shape, ranks", [("hexahedra", 1), ("tetrahedra", 2), ("prisms", 3)])
def test_a_slit_with_two_periods_takes_a_flow_rate_along_each(run, tmp_path, shape, ranks):
    mesh = saved(tmp_path, box_mesh(shape, (2, 2, 1), lambda r, s, t: (r + t / 2, s, t), seed=3))
    case = {"mesh": mesh, "fluid": {"viscosity": 1}, "exact": {"velocity": ["12*y*(1 - y)", 0, "6*y*(1 - y)"]},
            "boundaries": {"xmin": {"type": "periodic", "with": "xmax", "flow_rate": 1.5}, "ymin": WALL, "ymax": WALL,
                           "zmin": {"type": "periodic", "with": "zmax", "mean_speed": 1}}, "degree": 2}
    summary = run(SOLVER, case, ranks=ranks).summary
    assert summary["error_l2"]["velocity"] < 1e-8
    assert summary["boundaries"]["xmin"]["pressure_drop"] == pytest.approx(24)
    assert summary["boundaries"]["zmin"]["pressure_drop"] == pytest.approx(24 / 2 + 12)


@pytest.mark.parametrize("fraction, drag, ranks", [(0.1, 24.83168, 1), (0.3, 102.8813, 2), (0.5, 532.548, 3)])
def test_a_square_array_of_cylinders_has_its_drag(run, tmp_path, fraction, drag, ranks):
    mesh = gmsh(ROOT / "meshes/array.geo", tmp_path / "m.msh", "-2", "-order", 4, "-setnumber", "fraction", fraction)
    sides = {"left": {"type": "periodic", "with": "right"}, "bottom": {"type": "periodic", "with": "top"},
             "cylinder": WALL}
    case = {"mesh": {"file": str(mesh)}, "degree": 7, "fluid": {"density": 0, "viscosity": 1}, "boundaries": sides}
    forced = run(SOLVER, {**case, "body_force": [1, 0]}, ranks=ranks).summary["boundaries"]
    assert 1 / forced["right"]["flow_rate"] == pytest.approx(drag, rel=1e-5)
    sides["left"]["flow_rate"] = 1
    held = run(SOLVER, case).summary["boundaries"]
    assert held["left"]["pressure_drop"] == pytest.approx(drag, rel=1e-5)
    assert held["cylinder"]["force"] == pytest.approx([drag, 0], abs=1e-5 * drag)


def test_a_periodic_run_restarts_and_adapts(run):
    case = channel({"flow_rate": 1}, (0, 0.5, 1), body_force=[0, "40*sin(2*pi*x)*y"])
    first = run(SOLVER, case, "-degree", 12, ranks=2)
    again = run(SOLVER, case, "-degree", 12, "-restart", first.folder / "checkpoint.h5", ranks=3)
    adapted = run(SOLVER, {**case, "adapt": {"tolerance": 1e-5, "max_degree": 5}}, ranks=2)
    drop = first.summary["boundaries"]["xmin"]["pressure_drop"]
    assert again.summary["iterations"] == first.summary["iterations"] and adapted.summary["cells"] > 4
    assert again.summary["boundaries"]["xmin"]["pressure_drop"] == pytest.approx(drop, rel=1e-12)
    assert adapted.summary["boundaries"]["xmin"]["pressure_drop"] == pytest.approx(drop, rel=1e-5)


@pytest.mark.parametrize("sides, message", [
    ({"xmin": {"type": "periodic"}}, "needs `with`"),
    ({"xmin": {"type": "periodic", "with": "outlet"}}, "no boundary 'outlet'"),
    ({"xmin": {"type": "periodic", "with": "ymax"}}, "do not match"),
    ({"xmax": {"type": "outflow"}}, "takes no other condition"),
    ({"xmax": {"type": "periodic", "with": "xmin", "flow_rate": 1},
      "xmin": {"type": "periodic", "with": "xmax", "flow_rate": 1}}, "only once"),
    ({"ymin": {"type": "slip"}, "ymax": {"type": "slip"}}, "no wall holds the fluid")])
def test_bad_periods_are_refused(run, sides, message):
    case = channel({})
    case["boundaries"].update(sides)
    assert message in run(SOLVER, case, status=2).stderr


def test_sides_that_do_not_match_are_refused_on_every_rank(run, tmp_path):
    mesh = saved(tmp_path, grid_mesh(2, 3, lambda s, t: (s, t**(1 + s))))
    sides = {"left": {"type": "periodic", "with": "right"}, "top": WALL, "bottom": WALL}
    refusal = run(SOLVER, {"mesh": mesh, "fluid": {"viscosity": 1}, "boundaries": sides}, status=2, ranks=2).stderr
    assert "do not match" in refusal and "Periodic" in refusal


def couette(fluid, **more):
    return {"geometry": "axisymmetric", "mesh": {"x": [0, 2], "y": [1, 1.4, 2]}, "fluid": fluid,
            "boundaries": {"xmin": {"type": "periodic", "with": "xmax"}, "ymin": {"velocity": [0, 0, 1]}, "ymax": WALL},
            **more}


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_couette_flow_has_its_torque_and_its_rise_in_pressure(run, ranks):
    result = run(SOLVER, couette({"viscosity": 0.1}, exact={"velocity": [0, 0, "(4/y - y)/3"]},
                                 probes={"gap": {"at": [1, 1.5]}}), ranks=ranks)
    inner, outer = (result.summary["boundaries"][name] for name in ("ymin", "ymax"))
    assert [inner["torque"], outer["torque"]] == pytest.approx(np.array([-2, 2]) * 16 * np.pi * 0.1 / 3, rel=1e-8)
    assert outer["mean_pressure"] - inner["mean_pressure"] == pytest.approx(0.2172025, rel=1e-4)
    assert result.summary["probes"]["gap"]["velocity_z"] == pytest.approx((4 / 1.5 - 1.5) / 3, rel=1e-5)
    assert result.summary["error_l2"]["velocity"] < 1e-5


def test_a_thinning_fluid_in_a_rheometer_has_its_torque(run):
    inner = run(SOLVER, couette({"model": "power-law", "viscosity": 2, "index": 0.5})).summary["boundaries"]["ymin"]
    assert inner["torque"] == pytest.approx(-2 * np.pi * 2 * 2 * (4 / (1 - 0.5**4))**0.5, rel=1e-6)


def test_the_flow_over_a_spinning_disc_is_von_karmans(run):
    """G'(0) = -0.615922 and H(inf) = -0.884474; the opening at the rim disturbs only its own neighbourhood."""
    case = {"geometry": "axisymmetric", "mesh": {"x": [0, 1, 3, 7, 14], "y": [0, 2, 10, 20, 27, 30]},
            "fluid": {"viscosity": 1}, "probes": {"axis": {"at": [12, 0]}},
            "boundaries": {"hub": {"part": "xmin", "where": "y < 10", "velocity": [0, 0, "y"]},
                           "xmin": {"velocity": [0, 0, "y"]}, "xmax": {"type": "outflow", "backflow": "free"},
                           "ymax": {"type": "outflow"}}}
    summary = run(SOLVER, case).summary
    assert summary["boundaries"]["hub"]["torque"] == pytest.approx(-0.615922 * np.pi / 2 * 1e4, rel=2e-3)
    assert summary["probes"]["axis"]["velocity_x"] == pytest.approx(-0.884474, rel=2e-2)
