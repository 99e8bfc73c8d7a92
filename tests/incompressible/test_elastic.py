"""Elastic fluids in closed flows: drag, developed flow, corners, and what the run says."""
import re

import numpy as np
import pytest
from pytest import approx

from incompressible.cases import SOLVER, shipped
from support.runs import ROOT

CYLINDER = shipped("elastic-cylinder")
SPHERE = dict(CYLINDER, geometry="axisymmetric", degree=5, fluid={"model": "ucm", "viscosity": 1, "density": 0},
              boundaries={"inlet": {"velocity": [1, 0]}, "wall": {"velocity": [1, 0]}, "body": {"type": "wall"},
                          "outlet": {"type": "outflow"}})
GIESEKUS = {"model": "giesekus", "mobility": 0.3, "viscosity": 1, "solvent_share": 1 / 9, "relaxation_time": 1,
            "density": 0}
OLDROYD_B = {"model": "oldroyd-b", "viscosity": 1, "solvent_share": 0.5, "relaxation_time": 0.5, "density": 0}
CHANNEL = {"mesh": {"x": [0, 1, 2, 4], "y": [0, 0.25, 0.5, 0.8, 1]}, "fluid": GIESEKUS,
           "boundaries": {"xmin": {"type": "outflow", "pressure": 4 * 1.450013}, "xmax": {"type": "outflow"},
                          "ymin": {"type": "symmetry"}, "ymax": {"type": "wall"}}}
CONTRACTION = {"geometry": "axisymmetric", "degree": 4, "fluid": GIESEKUS,
               "mesh": {"file": str(ROOT / "meshes/contraction.msh"), "corners": {"lip": {"layers": 3}}},
               "boundaries": {"inlet": {"velocity": ["0.5*(1 - y^2/4)", 0]}, "outlet": {"type": "outflow"},
                              "wall": {"type": "wall"}}}


def drag(result):
    return result.summary["boundaries"]["body"]["force"][0]


@pytest.mark.parametrize("weissenberg, wanted", [(0, 132.357), (0.3, 123.191), (0.6, 117.775), (0.7, 117.316)])
def test_the_drag_of_a_confined_cylinder(run, weissenberg, wanted):
    result = run(SOLVER, CYLINDER, "-fluid_relaxation_time", weissenberg)
    assert 2 * drag(result) == approx(wanted, abs=0.01) and not result.summary["warnings"]


@pytest.mark.parametrize("weissenberg, wanted", [(0, 5.9474), (0.6, 4.8012), (1.4, 4.1336)])
def test_the_drag_of_a_sphere_in_a_tube(run, weissenberg, wanted):
    assert drag(run(SOLVER, SPHERE, "-fluid_relaxation_time", weissenberg)) / (6 * np.pi) == approx(wanted, abs=0.003)


@pytest.mark.parametrize("options", [("-degree", 4), ("-degree", 3, "-adapt_goal", "boundaries.body.force.0")])
def test_the_drag_is_within_its_estimate(run, options):
    result = run(SOLVER, CYLINDER, *options)
    assert abs(drag(result) - 117.775 / 2) < result.summary["boundaries"]["body"]["force_error"][0] < 0.1


def test_a_scan_goes_on_from_the_value_before(run):
    case = dict(CYLINDER, scan={"key": "fluid.relaxation_time", "values": [0, 0.1, 0.5]})
    assert 2 * drag(run(SOLVER, case)) == approx(118.826, abs=0.01)


def test_a_pressure_drives_the_developed_flow(run):
    """The wall's stress is that of a mean speed of 1."""
    result = run(SOLVER, dict(CHANNEL, probes={"across": {"from": [3, 0], "to": [3, 1], "points": 11}}))
    line = result.table("probe_across.csv")
    assert result.summary["boundaries"]["xmax"]["flow_rate"] == approx(1, abs=1e-5)
    assert line["stress_xy"] == approx(-1.450013 * line["y"], abs=1e-3)
    assert {"Viscosity in steady flow", "Shear stress [Pa]"} <= set(result.figures)
    assert result.table("rheometry.csv")["shear_viscosity"][0] == approx(1, abs=1e-4)


@pytest.mark.parametrize("weissenberg, stress", [(1, 1.450013), (10, 0.507815)])
def test_a_flow_rate_enters_developed(run, weissenberg, stress):
    sides = dict(CHANNEL["boundaries"], xmin={"flow_rate": 1})
    case = dict(CHANNEL, boundaries=sides, probes={"across": {"from": [0.2, 0], "to": [0.2, 1], "points": 11}})
    line = run(SOLVER, case, "-fluid_relaxation_time", weissenberg, "-degree", 8).table("probe_across.csv")
    assert line["stress_xy"] == approx(-stress * line["y"], abs=1e-3)


def test_a_periodic_channel_with_heat_finds_its_pressure_drop(run):
    sides = {"xmin": {"type": "periodic", "with": "xmax", "flow_rate": 1}, "ymin": {"type": "symmetry"},
             "ymax": {"type": "wall", "temperature": 300}}
    case = dict(CHANNEL, model="flow-heat", boundaries=sides, heat_source=1,
                fluid=dict(GIESEKUS, density=1, conductivity=1, heat_capacity=1))
    found = run(SOLVER, case).summary["boundaries"]
    assert found["xmin"]["pressure_drop"] == approx(4 * 1.450013, rel=1e-5)
    assert found["ymin"]["mean_temperature"] == approx(300.5, abs=1e-6)


def test_oldroyd_b_enters_a_pipe_with_its_developed_stress(run):
    sides = {"xmin": {"velocity": ["2*(1 - y^2)", 0]}, "xmax": {"type": "outflow"}, "ymax": {"type": "wall"}}
    case = dict(CHANNEL, geometry="axisymmetric", fluid=OLDROYD_B, boundaries=sides,
                probes={"across": {"from": [0.5, 0], "to": [0.5, 1], "points": 11}})
    line = run(SOLVER, case).table("probe_across.csv")
    rate = -4 * line["y"]
    assert line["stress_xy"] == approx(rate, abs=1e-3) and line["stress_xx"] == approx(0.5 * rate ** 2, abs=1e-3)


def test_the_same_flow_round_a_corner_on_any_ranks(run):
    one, *others = (run(SOLVER, CONTRACTION, ranks=ranks).summary["boundaries"]["wall"]["force"][0]
                    for ranks in (1, 2, 3))
    assert others == approx([one, one], rel=1e-6)


def test_a_corner_draws_warnings(run):
    case = dict(CONTRACTION, fluid=dict(OLDROYD_B, relaxation_time=0.1), mesh={"file": CONTRACTION["mesh"]["file"]})
    warnings = " ".join(run(SOLVER, case).summary["warnings"])
    assert "mesh.corners" in warnings and "no known limit" in warnings


def test_a_stall_names_the_last_relaxation_time(run):
    failed = run(SOLVER, CYLINDER, "-degree", 3, "-fluid_relaxation_time", 50, status=1)
    assert 0.3 < float(re.search(r"last that converged is (\S+)\. ", failed.stderr)[1]) < 50


def test_a_checkpoint_starts_another_fluid(run):
    checkpoint = run(SOLVER, CYLINDER, "-fluid_relaxation_time", 0.5).folder / "checkpoint.h5"
    assert 2 * drag(run(SOLVER, CYLINDER, "-restart", checkpoint)) == approx(117.775, abs=0.01)


@pytest.mark.parametrize("change, cause", [
    ({"formulation": "equal-order"}, "equal-order"), ({"stabilisation": "supg"}, "supg"),
    ({"ts": {"max_time": 1}}, "steady flow only"),
    ({"geometry": "axisymmetric", "body_force": [0, 0, 1]}, "swirl"),
    ({"fluid": dict(GIESEKUS, mobility=0.9, solvent_share=0, relaxation_time=50)}, "shear stress falls")])
def test_what_cannot_be_solved_is_refused(run, change, cause):
    assert cause in run(SOLVER, dict(CHANNEL, **change), status=2).stderr


def test_nothing_leaks(run):
    fluid = {"model": "ptt-linear", "extensibility": 0.1, "density": 0,
             "spectrum": {"table": str(ROOT / "petsc-options/dieswell/moduli.csv"), "modes": 2}}
    result = run(SOLVER, dict(CHANNEL, fluid=fluid, degree=3), "-malloc_debug", "-malloc_dump")
    assert " bytes " not in result.stdout + result.stderr and len(result.summary["spectrum"]["viscosity"]) == 2
