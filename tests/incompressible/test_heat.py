"""The balance of heat on coarse meshes, and the warnings about temperatures."""
import numpy as np
import pytest

from incompressible.cases import SOLVER, shipped
from incompressible.solids import box_mesh, saved
from support.runs import ROOT

WALL = {"type": "wall"}
OUT = {"type": "outflow"}
AIR = {"density": 1.2, "viscosity": 1.8e-5, "conductivity": 0.026, "heat_capacity": 1005, "expansion": "1/300",
       "reference_temperature": 300}


def total(summary, figure):
    return sum(boundary[figure] for boundary in summary["boundaries"].values())


def imbalance(summary):
    scale = max(abs(boundary["heat_flow"]) for boundary in summary["boundaries"].values())
    return abs(total(summary, "heat_flow") - total(summary, "convected_heat")) / scale


def pipe(inlet, wall):
    return {"model": "flow-heat", "geometry": "axisymmetric",
            "mesh": {"x": np.linspace(0, 1, 21).tolist(), "y": np.linspace(0, 0.005, 5).tolist()},
            "fluid": {"density": 998, "viscosity": 1e-3, "conductivity": 0.6, "heat_capacity": 4180},
            "boundaries": {"xmin": {**inlet, "temperature": 293.15}, "ymax": {**WALL, **wall}, "xmax": OUT}}


def test_a_coarse_pipe_with_a_uniform_inlet_gives_its_heat_and_says_what_it_misses(run):
    """Marching the boundary layers gives 741 W, and a mesh graded to the corner 744 W."""
    result = run(SOLVER, pipe({"velocity": [0.15, 0]}, {"temperature": 353.15}))
    assert imbalance(result.summary) < 1e-9 and "the true one stays below 353.15" in result.stderr
    assert result.summary["boundaries"]["ymax"]["heat_flow"] == pytest.approx(744, rel=0.03)
    assert total(result.summary, "convected_heat") == pytest.approx(744, rel=0.03)


def test_with_a_developed_inlet_the_water_carries_off_the_walls_flux(run):
    result = run(SOLVER, pipe({"mean_speed": 0.15}, {"heat_flux": 5000}))
    assert total(result.summary, "convected_heat") == pytest.approx(50 * np.pi, rel=1e-3)
    assert "the true one stays" not in result.stderr and "fluid enters" not in result.stderr


@pytest.mark.parametrize("mesh, geometry, degree, more, ranks", [
    ("quads-4-msh22-bin", "axisymmetric", 2, {}, 1), ("triangles-4-msh41", "plane", 2, {}, 2),
    ("triangles-2-msh41-bin", "axisymmetric", 3, {"stabilisation": "supg"}, 3),
    ("quads-3-msh41", "plane", 3, {"upwind": 0.01}, 1)])
def test_heat_balances_on_coarse_curved_meshes_with_slip(run, mesh, geometry, degree, more, ranks):
    case = {"model": "flow-heat", "geometry": geometry, "mesh": {"file": str(ROOT / f"tests/data/meshes/{mesh}.msh")},
            "degree": degree, "fluid": {"viscosity": 0.1, "conductivity": 0.05}, **more,
            "boundaries": {"end": {"where": "x < 1e-9", "velocity": [1, 0], "temperature": 300},
                           "inner": {"type": "slip", "heat_flux": 1}, "13": {"type": "symmetry"},
                           "12": {**OUT, "backflow_temperature": 310}}}
    summary = run(SOLVER, case, ranks=ranks).summary
    del summary["boundaries"]["arcs"]  # it overlaps the others
    assert imbalance(summary) < 1e-7


@pytest.mark.parametrize("shape, ranks", [("hexahedra", 1), ("tetrahedra", 3), ("prisms", 2)])
def test_it_balances_in_a_twisted_mixer(run, tmp_path, shape, ranks):
    mesh = box_mesh(shape, (3, 2, 2), lambda r, s, t: (3 * r, s + 0.3 * r * t, t - 0.2 * r * r * s), seed=1)
    case = {"model": "flow-heat", "mesh": saved(tmp_path, mesh), "degree": 2,
            "fluid": {"viscosity": "0.1*exp((300 - T)/40)", "conductivity": 0.05},
            "boundaries": {"hot": {"part": "xmin", "where": "y < 0.5", "velocity": [1, 0, 0], "temperature": 330},
                           "xmin": {"velocity": [2, 0, 0], "temperature": 300}, "xmax": OUT, "zmax": {"type": "slip"},
                           "ymin": {**WALL, "temperature": 320}, "ymax": {**WALL, "heat_flux": 3}, "zmin": WALL}}
    assert imbalance(run(SOLVER, case, ranks=ranks).summary) < 1e-7


def test_each_of_two_streams_keeps_its_temperature_until_they_meet(run):
    def inlet(where, temperature):
        return {"part": "xmin", "where": where, "velocity": [1, 0], "temperature": temperature}

    case = {"model": "flow-heat", "mesh": {"x": [0, 1, 2, 3, 5], "y": [0, 0.5, 1, 1.5, 2]}, "degree": 4,
            "fluid": {"viscosity": 1, "conductivity": 0.002},
            "boundaries": {"cold": inlet("y < 1", 0), "hot": inlet("y > 1", 1), "ymin": WALL, "ymax": WALL, "xmax": OUT,
                           "plate": {"where": "abs(y - 1) < 1e-9 && x < 3", "inside": True, **WALL}},
            "probes": {"cold": {"at": [0.2, 0.1]}, "hot": {"at": [0.2, 1.9]}}}
    probes = run(SOLVER, case).summary["probes"]
    assert [probes[name]["temperature"] for name in ("cold", "hot")] == pytest.approx([0, 1], abs=1e-2)


def test_a_chimney_needs_the_temperature_of_the_air_that_it_draws(run):
    """Bar-Cohen and Rohsenow's correlation gives 11.2 W/m."""
    plate = {**WALL, "temperature": 320}
    case = {"model": "flow-heat", "fluid": AIR, "gravity": [0, -9.81], "degree": 5,
            "mesh": {"x": [0, 0.001, 0.005, 0.009, 0.01], "y": [0, 0.002, 0.01, 0.03, 0.06, 0.09, 0.1]},
            "boundaries": {"xmin": plate, "xmax": plate, "ymin": OUT, "ymax": OUT}}
    assert "fluid enters by 'ymin', where no temperature is given" in run(SOLVER, case).stderr
    case["boundaries"].update(ymin={**OUT, "backflow_temperature": 300}, ymax={**OUT, "backflow_temperature": 300})
    result = run(SOLVER, case, ranks=2)
    assert result.summary["boundaries"]["xmin"]["heat_flow"] == pytest.approx(11.2, rel=0.05)
    assert imbalance(result.summary) < 1e-7 and "fluid enters" not in result.stderr


def test_the_heat_sinks_water_carries_off_what_its_chip_releases(run):
    summary = run(SOLVER, shipped("heat-sink")).summary
    ends = summary["boundaries"]
    assert summary["regions"]["chip"]["heat_released"] == pytest.approx(700) and not summary["warnings"]
    assert total(summary, "convected_heat") == pytest.approx(700 + ends["xmin"]["heat_flow"], rel=1e-7)
    assert ends["fins"]["heat_flow"] + ends["board"]["heat_flow"] == pytest.approx(700, rel=1e-3)
    assert abs(ends["xmin"]["heat_flow"]) < 1
