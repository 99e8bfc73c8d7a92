"""The errors of figures, against exact values and far finer solves."""
import math

import numpy as np
import pytest
from pytest import approx

from incompressible import flows
from incompressible.cases import SOLVER, gmsh, numbers, shipped
from incompressible.flows import OUTFLOW, SYMMETRY, WALL, corners, finer, ratios
from support.runs import ROOT

ALONE = ("-estimate_errors", "false", "-stability_check", "false")
EVERY_FIGURE = (*flows.FIGURES, "torque", "flow_rate", "convected_heat", "mean_temperature")


def errors(result):
    return numbers([{key: value for key, value in side.items() if key.endswith("_error")}
                    for side in result.summary["boundaries"].values()])


def survey(run, tmp_path, seeds):
    found = {}
    for seed in seeds:
        family, case, reference = flows.flow(seed, tmp_path)
        own = ratios(run(SOLVER, case).summary, run(SOLVER, reference, *ALONE).summary)
        assert own
        found |= {(seed, family, name): ratio for name, ratio in own.items()}
    values = np.array(list(found.values()))
    print(f"{len(values)} figures: least {values.min():.2f}, median {np.median(values):.1f},",
          f"at most 30 in {(values <= 30).mean():.3f}")
    assert not {key: ratio for key, ratio in found.items() if ratio < 0.5}
    return values


def test_a_flow_of_each_family(run, tmp_path):
    assert np.median(survey(run, tmp_path, range(40, 50))) < 10


@pytest.mark.validation
def test_sixty_seeded_flows(run, tmp_path):
    """No constant of the estimate was chosen on these seeds."""
    assert (survey(run, tmp_path, range(2000, 2060)) <= 30).mean() >= 0.9


def channel(**changes):
    inlet = {"velocity": ["30*y^2*(1 - y)^2", 0]}
    return {"mesh": {"x": [0, 0.6, 1.5, 3], "y": [0, 0.45, 1]}, "degree": 4, "fluid": {"viscosity": 0.05},
            "boundaries": {"xmin": inlet, "ymin": WALL, "ymax": WALL, "xmax": OUTFLOW}, **changes}


def with_sides(case, **sides):
    return {**case, "boundaries": {**case["boundaries"], **sides}}


HEATED = with_sides(channel(model="flow-heat", fluid={"viscosity": 0.05, "conductivity": 0.05}),
                    xmin={"flow_rate": 1, "temperature": 0}, ymin={**WALL, "heat_flux": "x"})
TALL = {"x": [0, 0.6, 1.5, 3], "y": [-0.3, 0, 0.45, 1]}
KINDS = {
    "picard": (channel(linearisation="picard"), {}),
    "equal-order": (channel(formulation="equal-order"), {}),
    "stabilised": (channel(stabilisation="supg"), {}),
    "mixed degrees": (channel(degree="x < 1 ? 5 : 3"), {}),
    "power law": (channel(fluid={"model": "power-law", "viscosity": 0.2, "index": 0.6}), {}),
    "developed inlet": (HEATED, {}),
    "porous": (channel(regions={"plug": {"where": "x > 0.6 && x < 1.5 && y < 0.45", "permeability": 0.003}}), {}),
    "solid": ({**with_sides(HEATED, ymin={"heat_flux": "x"}, face={"where": "abs(y) < 1e-9", "inside": True, **WALL}),
               "mesh": TALL, "regions": {"slab": {"where": "y < 0", "solid": True, "conductivity": 20}}}, {}),
    "thin wall": (with_sides(channel(), fin={"where": "abs(x - 1.5) < 1e-9 && y < 0.45", "inside": True, **WALL}),
                  {"corners": corners((1.5, 0.45), layers=6)}),
    "periodic": ({**with_sides(channel(), xmin={"type": "periodic", "with": "xmax", "flow_rate": 1},
                               xmax={"type": "periodic"}), "body_force": ["4*y*sin(2*pi*x/3)", 0]}, {}),
    "swirl": ({"geometry": "axisymmetric", "mesh": {"x": [0, 0.3, 1], "y": [0, 0.6, 1]}, "degree": 4,
               "fluid": {"viscosity": 0.01},
               "boundaries": {"xmin": {"velocity": [0, 0, "4*y*(1 - y)"]}, "xmax": WALL, "ymax": WALL}}, {}),
    "heat alone": ({"model": "heat", "mesh": {"x": [0, 0.4, 1], "y": [0, 0.3, 1]}, "degree": 3,
                    "velocity": ["y", 0], "fluid": {"conductivity": 0.05},
                    "boundaries": {"xmin": {"temperature": "y^2"}, "ymin": {"temperature": "sin(3*x)"}}}, {}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_case(run, kind):
    case, mesh = KINDS[kind]
    reference = finer(case, 11, refine=1, **mesh)
    found = ratios(run(SOLVER, case).summary, run(SOLVER, reference, *ALONE).summary, EVERY_FIGURE)
    assert min(found.values()) >= 0.5 and np.median(list(found.values())) < 30, found


def test_an_exact_flow_has_errors_of_rounding(run):
    result = run(SOLVER, with_sides(channel(), xmin={"velocity": ["6*y*(1 - y)", 0]}))
    inlet = result.summary["boundaries"]["xmin"]
    assert abs(inlet["mean_pressure"] - 1.8) <= 2 * inlet["mean_pressure_error"] < 1e-7 and not result.stderr


@pytest.mark.parametrize("across, degree", [([0, 1], 2), ([0, 1], 4), ([0, 0.3, 1], 3)])
def test_a_square_duct_even_with_one_cell_across(run, across, degree):
    """Such a cell lacks every other degree. The exact flow rate is that of Boussinesq's series."""
    exact = (1 - 192 / math.pi**5 * sum(math.tanh(n * math.pi / 2) / n**5 for n in range(1, 99, 2))) / 12
    case = {"mesh": {"x": [0, 1, 2], "y": across, "z": across}, "degree": degree, "fluid": {"viscosity": 1},
            "boundaries": {"xmin": {**OUTFLOW, "pressure": 2}, "xmax": OUTFLOW,
                           "walls": {"where": "x > 1e-9 && x < 2 - 1e-9", **WALL}}}
    end = run(SOLVER, case).summary["boundaries"]["xmax"]
    assert 0.5 <= end["flow_rate_error"] / abs(end["flow_rate"] - exact) <= 30


@pytest.mark.parametrize("order", [1, 2])
def test_a_faceted_pipe_knows_that_it_is_not_round(run, tmp_path, order):
    (tmp_path / "pipe.geo").write_text(
        "Point(1) = {0, 0, 0}; Point(2) = {0, 1, 0}; Point(3) = {0, 0, 1}; Point(4) = {0, -1, 0};"
        "Point(5) = {0, 0, -1}; For k In {0:3}\n Circle(1 + k) = {2 + k, 1, 2 + (k + 1) % 4};\n EndFor\n"
        "Transfinite Curve{1:4} = 4; Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Mesh.MeshSizeMin = 0.6;"
        'e[] = Extrude{1, 0, 0}{Surface{1}; Layers{1}; Recombine;}; Physical Surface("in") = {1};'
        'Physical Surface("out") = {e[0]}; Physical Surface("wall") = {e[{2:5}]}; Physical Volume("fluid") = {e[1]};\n')
    case = {"mesh": {"file": str(gmsh(tmp_path / "pipe.geo", tmp_path / "pipe.msh", "-3", "-order", order))},
            "degree": 3, "fluid": {"viscosity": 1},
            "boundaries": {"in": {**OUTFLOW, "pressure": 8}, "out": OUTFLOW, "wall": WALL}}
    result = run(SOLVER, case)
    end = result.summary["boundaries"]["out"]
    assert 0.5 <= end["flow_rate_error"] / abs(end["flow_rate"] - math.pi) <= 30
    assert ("gmsh -order 4" in result.stderr) == (order == 1)


def test_slip_on_a_curve(run, tmp_path):
    case = shipped("cylinder", degree=4, probes=None, fluid={"viscosity": 0.01})
    case["boundaries"]["cylinder"] = {"type": "slip"}
    found = ratios(run(SOLVER, case).summary, run(SOLVER, finer(case, 10), *ALONE).summary)
    assert min(found.values()) >= 0.5 and np.median(list(found.values())) < 30, found


def test_the_benchmark_cylinder_is_within_its_errors(run):
    """Nabh's spectral values for Schaefer and Turek's case 2D-1."""
    for degree in (3, 5):
        body = run(SOLVER, "cylinder", "-degree", degree).summary["boundaries"]["cylinder"]
        miss = np.abs(np.array(body["force"]) - np.array([5.57953523384, 0.010618948146]) / 500)
        assert all(miss <= 2 * np.array(body["force_error"])) and body["force_error"][0] <= 30 * miss[0]


@pytest.mark.parametrize("ranks", [2, 3])
def test_errors_do_not_depend_on_the_ranks(run, tmp_path, ranks):
    for seed in (2, 8, 9):  # corners, facets and prisms or tetrahedra
        case = flows.flow(seed, tmp_path)[1]
        assert errors(run(SOLVER, case, ranks=ranks)) == approx(errors(run(SOLVER, case)), rel=0.11, abs=1e-9)


def test_more_ranks_than_cells(run):
    case = channel(mesh={"x": [0, 1, 3], "y": [0, 1]})
    assert errors(run(SOLVER, case, ranks=3)) == approx(errors(run(SOLVER, case)), rel=0.11, abs=1e-9)


def test_the_iterative_solver_gives_errors_too(run, tmp_path):
    _, case, reference = flows.flow(19, tmp_path)
    found = ratios(run(SOLVER, case, "-pc_type", "mg", ranks=2).summary, run(SOLVER, reference, *ALONE).summary)
    assert min(found.values()) >= 0.5 and np.median(list(found.values())) < 30, found


def test_errors_scale_with_the_units(run):
    small = {**with_sides(channel(fluid={"density": 1000, "viscosity": 0.05e-3}),
                          xmin={"velocity": ["30e-3*(1e3*y)^2*(1 - 1e3*y)^2", 0]}, xmax={**OUTFLOW, "pressure": 1})}
    small["mesh"] = {**small["mesh"], "scale": 1e-3}
    one, other = (run(SOLVER, case).summary["boundaries"]["xmin"] for case in (channel(), small))
    assert other["mean_pressure_error"] == approx(1e-3 * one["mean_pressure_error"], rel=0.11)


def test_a_finished_run_resumes_with_the_same_errors(run):
    first = run(SOLVER, channel(), out="a")
    wanted = errors(first)
    assert errors(run(SOLVER, channel(), "-restart", first.folder / "checkpoint.h5")) == wanted


def test_a_coarse_mesh_warns_and_prints_few_digits(run):
    result = run(SOLVER, shipped("sphere", adapt=None, degree=4))
    body = result.summary["boundaries"]["body"]
    assert body["force_error"][0] > 0.05 * body["force"][0] and body["force_error"][1] == 0
    assert "uncertain by over 5%" in result.stderr and "adapt: {goal: boundaries.body.force.0" in result.stderr
    printed = next(line for line in result.stdout.splitlines() if "body.force.0" in line).split()
    assert printed[2] == "+/-" and len(printed[1]) <= 4


def lacking(result):
    return {f"{name}.{key[:-6]}" + (f".{k}" if isinstance(entry, list) else "")
            for name, side in result.summary["boundaries"].items() for key, entry in side.items()
            if key in ("force_error", "mean_pressure_error", "heat_flow_error")
            for k, error in enumerate(np.atleast_1d(entry)) if error is None}


def test_a_uniform_inlet_has_no_pressure_drop(run):
    result = run(SOLVER, with_sides(channel(), xmin={"velocity": [1, 0]}, ymax=SYMMETRY))
    assert lacking(result) == {f"{side}.{figure}" for side in ("xmin", "ymin")
                               for figure in ("force.0", "force.1", "mean_pressure")}
    assert "velocity jumps at (0, 0)" in result.stderr and "Ask instead" in result.stderr
    assert "(no limit)" in result.stdout and "(no&#160;limit)" in result.report


def test_a_belt_in_a_flat_wall_lacks_only_its_drag(run):
    case = with_sides(channel(), belt={"part": "ymin", "where": "x > 0.6 && x < 1.5", "velocity": [1, 0]})
    assert lacking(run(SOLVER, case)) == {"belt.force.0", "ymin.force.0"}


def test_a_step_in_temperature_has_a_limit_only_as_a_whole(run):
    case = {"model": "heat", "mesh": {"x": [0, 0.5, 1], "y": [0, 1]}, "fluid": {"conductivity": 1},
            "boundaries": {"ymin": {"temperature": "x < 0.5 ? 1 : 2"}, "ymax": {"temperature": 0}}}
    whole = run(SOLVER, case)
    assert not lacking(whole) and "jumps" not in whole.stderr
    parts = run(SOLVER, with_sides(case, hot={"part": "ymin", "where": "x > 0.5", "temperature": 2}))
    assert lacking(parts) == {"ymin.heat_flow", "hot.heat_flow"} and "temperature jumps at (0.5, 0)" in parts.stderr


def test_a_lid_in_space(run):
    case = shipped("cube", mesh={axis: [0, 0.5, 1] for axis in "xyz"}, degree=2, probes=None, fluid={"viscosity": 1})
    found = lacking(run(SOLVER, case))
    assert {"ymax.force.0", "xmin.force.1", "xmax.mean_pressure", "zmin.force.0"} <= found
    assert not found & {"ymin.force.0", "zmin.force.2", "zmin.mean_pressure", "zmax.mean_pressure"}


def test_where_there_is_no_estimate_the_run_says_so(run):
    result = run(SOLVER, channel(degree=16, mesh={"x": [0, 1, 3], "y": [0, 1]}))
    assert not errors(result) and "not estimated" in result.stderr
    result = run(SOLVER, channel(estimate_errors=False))
    assert not errors(result) and not result.stderr


@pytest.mark.validation
def test_a_symmetric_aerofoil_doubts_its_lift(run, tmp_path):
    mesh = gmsh(ROOT / "tests/data/foil.geo", tmp_path / "foil.msh", "-2", "-order", 4, "-optimize_ho")
    result = run(SOLVER, {"mesh": {"file": str(mesh)}, "fluid": {"viscosity": 1 / 2000},
                          "boundaries": {"foil": WALL, "far": {"velocity": [1, 0]}, "out": OUTFLOW}})
    foil = result.summary["boundaries"]["foil"]
    assert abs(foil["force"][1]) <= 2 * foil["force_error"][1] and "uncertain by over 5%" in result.stderr
