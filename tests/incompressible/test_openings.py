"""Where fluid enters, that it balances, and that something holds it."""
import numpy as np
import pytest
from pytest import approx

from incompressible.cases import SOLVER, gmsh, grid_mesh

WALL, SLIP, OUTFLOW = {"type": "wall"}, {"type": "slip"}, {"type": "outflow"}


def box(xmin, xmax=OUTFLOW, sides=WALL, **more):
    return {"mesh": {"x": [0, 0.5, 1], "y": [0, 1]}, "degree": 3, "fluid": {"viscosity": 1},
            "boundaries": {"xmin": xmin, "xmax": xmax, "ymin": sides, "ymax": sides}, **more}


@pytest.mark.parametrize("end, ranks", [(0.6, 1), (1, 2), (1.5, 1)])
def test_a_swinging_pressure_frees_both_ends_however_long_the_run(run, end, ranks):
    """A plug between slip walls has du/dt = P(t)."""
    case = box(OUTFLOW | {"pressure": "5*cos(2*pi*t)"}, sides=SLIP, ts={"max_time": end, "dt": 0.01})
    table = run(SOLVER, case, ranks=ranks).table("force_xmax.csv")
    assert table["flow_rate"] == approx(5 / (2 * np.pi) * np.sin(2 * np.pi * table["time"]), abs=1e-3)


def test_a_damped_inlet_draws_a_warning_unless_it_was_chosen(run):
    case = box(OUTFLOW | {"pressure": 10}, mesh={"x": [0, 1, 2, 3], "y": [0, 1]}, fluid={"viscosity": 0.2})
    for backflow in "auto", "damped", "free":
        case["boundaries"]["side"] = OUTFLOW | {"part": "ymax", "where": "x > 2", "pressure": 4.9, "backflow": backflow}
        assert ("'side' acts as an inlet" in run(SOLVER, case).stderr) == (backflow == "auto")


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_short_pulse_into_a_closed_box_is_refused(run, ranks):
    case = box({"velocity": ["t > 0.045 && t < 0.08 ? y*(1 - y) : 0", 0]}, WALL, ts={"max_time": 1, "dt": 0.01})
    assert "do not balance at t = 0.05" in run(SOLVER, case, status=1, ranks=ranks).stderr


def test_flows_that_balance_may_pass_through_zero(run):
    case = box({"mean_speed": "sin(2*pi*t)"}, {"mean_speed": "-cos(2*pi*t - pi/2)"}, ts={"max_time": 0.7, "dt": 0.05})
    assert run(SOLVER, case).summary["boundaries"]["xmax"]["flow_rate"] == approx(np.sin(1.4 * np.pi))


@pytest.mark.parametrize("options", ["-fluid_density 0", "-fluid_density 1", "-geometry axisymmetric",
                                     "-mesh_z 0,1 -boundaries_zmin_type slip -boundaries_zmax_type slip"])
def test_a_steady_flow_between_slip_walls_is_refused(run, options):
    case = box(OUTFLOW | {"pressure": 1}, sides=SLIP)
    assert "no wall holds the fluid" in run(SOLVER, case, *options.split(), status=2).stderr


def test_slanted_slip_walls_hold_the_fluid_only_if_they_converge(run, tmp_path):
    case = {"mesh": {"file": "duct.msh"}, "fluid": {"density": 0, "viscosity": 1},
            "boundaries": {"left": OUTFLOW | {"pressure": 1}, "right": OUTFLOW, "bottom": SLIP, "top": SLIP}}
    for taper, status in (0, 2), (0.01, 0):
        (tmp_path / "duct.msh").write_text(grid_mesh(2, 2, lambda s, t: (s, 0.3 * s + t * (1 - taper * s))))
        run(SOLVER, case, "-check", status=status, ranks=2)


def test_a_damped_inlet_holds_the_fluid_at_the_speed_of_bernoulli(run):
    case = box(OUTFLOW | {"pressure": 2, "backflow": "damped"}, sides=SLIP, initial={"velocity": [1, 0]})
    assert run(SOLVER, case).summary["boundaries"]["xmax"]["flow_rate"] == approx(2)


def test_the_solve_for_an_inlet_takes_options(run):
    assert "SNES Function norm" in run(SOLVER, box({"mean_speed": 1}), "-inlet_snes_monitor").stdout


def test_an_elastic_fluid_refuses_a_viscosity_in_the_temperature(run):
    case = box({"mean_speed": 1, "temperature": 1}, model="flow-heat",
               fluid={"model": "ucm", "viscosity": "1 + T", "relaxation_time": 0.1, "conductivity": 1})
    assert "a viscosity that depends on the temperature" in run(SOLVER, case, status=2).stderr


@pytest.mark.parametrize("solid, rim, turns, ranks", [
    ("Disk(1) = {30, -20, 0, 1e-2};", SLIP, True, 1), ("Disk(1) = {0, 0, 0, 1};", SLIP, True, 3),
    ("Disk(1) = {0, 0, 0, 1};", WALL, False, 1), ("Disk(1) = {30, -20, 0, 1, 0.9};", SLIP, False, 2),
    ("Rectangle(1) = {0, 0, 0, 50, 1};", SLIP, False, 1),
    ("Cylinder(1) = {1, 2, 3, 0.6, 0.5, 0.4, 1};", SLIP, True, 2), ("Box(1) = {1, 2, 3, 1, 1, 9};", SLIP, False, 1)])
def test_a_fluid_that_could_turn_as_a_whole_draws_a_warning(run, tmp_path, solid, rim, turns, ranks):
    plane = solid.startswith(("Disk", "Rectangle"))
    cells, sides = ("Surface", "Curve") if plane else ("Volume", "Surface")
    (tmp_path / "vessel.geo").write_text(
        f'SetFactory("OpenCASCADE"); {solid} Physical {cells}("fluid") = {{1}};'
        f'Physical {sides}("rim") = {{{sides}{{:}}}};'
        "Mesh.MeshSizeMin = 0; Mesh.MeshSizeFromCurvature = 12; Mesh.MeshSizeFromPoints = 0; Mesh.MeshSizeMax = 1;\n")
    mesh = gmsh(tmp_path / "vessel.geo", tmp_path / "vessel.msh", "-2" if plane else "-3", "-order", 2)
    case = {"mesh": {"file": str(mesh)}, "degree": 2, "fluid": {"viscosity": 1, "density": 0},
            "body_force": ["y", 0, 0][:2 if plane else 3], "boundaries": {"rim": rim}}
    assert ("can turn as a whole" in run(SOLVER, case, ranks=ranks).stderr) == turns
