"""Elastic jets: reference values, exact limits, and honesty where there is no answer."""
import re

import meshio
import numpy as np
import pytest
from pytest import approx

from dieswell.references import ELASTIC, OLDROYD_B, mode

ROUGH = ("-accuracy", 0.02)
ROUND = {"geometry": "axisymmetric"}
SIZED = dict(ROUND, die={"size": 2e-3, "length": 0.02}, accuracy=0.01,
             fluid=dict(mode("giesekus", 0.1), viscosity=800, density=900))


def rows(table):
    return pytest.mark.parametrize("row", table, ids=[row.name for row in table])


@rows(ELASTIC)
def test_the_swell_from_a_cold_start_is_within_its_estimate(run, row):
    summary = run("dieswell", row.case).summary
    error = abs(summary["swell"] - row.swell)
    assert error <= (1.5e-3 if row.error <= 5e-4 else 3e-3) and error <= summary["swell_error_estimate"] + row.error
    assert summary["accuracy_met"] and summary["swell_error_estimate"] <= 1e-3 and not summary["warnings"]
    assert summary["flow_rate_error"] < 1e-6


@pytest.mark.validation
@rows([row for row in ELASTIC if row.error <= 5e-4])
def test_the_swell_at_a_fine_setting(run, row):
    summary = run("dieswell", row.case, "-accuracy", 1e-4).summary
    error = abs(summary["swell"] - row.swell)
    assert error <= 5e-4 and error <= summary["swell_error_estimate"] + row.error


@rows(OLDROYD_B)
def test_oldroyd_b_never_claims_an_accuracy(run, row):
    summary = run("dieswell", row.case).summary
    assert summary["swell"] == approx(row.swell, abs=row.error)
    assert not summary["accuracy_met"] and "no known limit" in summary["warnings"][0]
    assert summary["stress_ratio"] == approx(8 / 9 * summary["wall_weissenberg"])


@pytest.mark.parametrize("wall_weissenberg, swell", [(0.5, 1.136), (1, 1.185), (2, 1.342)])
def test_oldroyd_b_beside_another_program(run, wall_weissenberg, swell):
    """From TFEM, in github.com/parajal/bayesian_die_swell, on a far coarser lip."""
    summary = run("dieswell", dict(ROUND, fluid=mode("oldroyd-b", wall_weissenberg / 4, 0.6))).summary
    assert abs(summary["swell"] - swell) < summary["swell_error_estimate"] < 0.05


@pytest.mark.parametrize("geometry, model", [("plane", "giesekus"), ("plane", "ptt-linear"),
                                             ("axisymmetric", "ptt-exponential")])
def test_bounded_fluids_reach_a_weissenberg_number_of_20(run, geometry, model):
    summary = run("dieswell", {"geometry": geometry, "fluid": mode(model, 20)}, *ROUGH).summary
    assert summary["weissenberg"] == 20 and summary["accuracy_met"] and summary["peak_swell"] >= summary["swell"] > 1.25


def test_far_beyond_its_limit_oldroyd_b_warns(run):
    summary = run("dieswell", {"fluid": mode("oldroyd-b", 3)}).summary
    assert not summary["accuracy_met"] and summary["warnings"]


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_stall_names_the_last_weissenberg_number_and_its_swell(run, ranks):
    case = {"fluid": {"model": "ucm", "relaxation_time": 50}, "mesh": {"lip_cell": 0.004}}
    failed = run("dieswell", case, status=1, ranks=ranks)
    last, swell = map(float, re.search(r"last that converged is (\S+), with a swell of (\S+);", failed.stderr).groups())
    assert 0.1 < last < 50 and swell > 1.1 and "swell" not in failed.summary
    assert not (failed.folder / "surface.csv").exists()


@pytest.mark.parametrize("geometry, fluid, stress", [
    ("plane", mode("giesekus", 1), 1.450013), ("axisymmetric", mode("oldroyd-b", 0.25), 4),
    ("plane", mode("ptt-linear", 1), 1.815093), ("axisymmetric", mode("ptt-exponential", 1), 1.907948),
    ("plane", mode("fene-p", 1, 0.5, extensibility=10), 2.525071)], ids=lambda value: str(value)[:22])
def test_developed_flow_stays_developed(run, geometry, fluid, stress):
    case = {"geometry": geometry, "fluid": fluid, "degree": 6, "accuracy": 1e-6,
            "mesh": {"lip_cell": 0.02, "refinement": 2}, "die": {"length": 40}, "jet": {"length": 4},
            "probes": {"along": {"from": [-35, 0.5], "to": [-20, 0.5], "points": 2}}}
    result = run("dieswell", case)
    assert result.summary["wall_shear_stress"] == approx(stress, abs=1e-6)
    gradient = -np.diff(result.table("probe_along.csv")["pressure"])[0] / 15
    assert gradient == approx((1 + (geometry != "plane")) * result.summary["wall_shear_stress"], rel=1e-7)


@pytest.mark.parametrize("flow", [
    {}, dict(ROUND, reynolds=3, capillary=2, stokes=0.2, jet={"length": 15}),
    {"die": {"length": 4, "contour": "1 + 0.2*sin(pi/2*min(1, -x/2))^2", "slip": 0.1}}],
    ids=["creeping", "falling", "slipping"])
def test_hardly_any_elasticity_leaves_the_newtonian_jet(run, flow):
    elastic, newtonian = (run("dieswell", case).summary for case in (dict(flow, fluid=mode("giesekus", 1e-5)), flow))
    assert elastic["swell"] == approx(newtonian["swell"], abs=3e-4)
    assert elastic["exit_correction"] == approx(newtonian["exit_correction"], abs=3e-3)


def test_two_halves_of_a_mode_are_that_mode(run):
    halves = {"model": "giesekus", "mobility": 0.3, "solvent_viscosity": 1,
              "modes": {"viscosity": [4, 4], "relaxation_time": [1, 1]}}
    case = {"degree": 4, "mesh": {"lip_cell": 0.004}, "accuracy": 1e-6, "jet": {"length": 16}}
    one, two = (run("dieswell", dict(case, fluid=fluid)).summary for fluid in (mode("giesekus", 1), halves))
    assert two["swell"] == approx(one["swell"], abs=1e-7)


def test_an_elastic_jet_keeps_its_momentum(run):
    """Along a free jet the flux of momentum less the tensile force is constant, and far off only the flux is left."""
    reynolds, x = 4, 1
    case = {"reynolds": reynolds, "fluid": mode("ptt-linear", 1)}
    surface = run("dieswell", case).table("surface.csv")
    height = float(surface["height"][surface["x"] == x][0])
    result = run("dieswell", dict(case, probes={"across": {"from": [x, 0], "to": [x, height], "points": 400}}))
    line = result.table("probe_across.csv")
    momentum = np.trapz(reynolds * line["velocity_x"] ** 2 + line["pressure"] - line["stress_xx"], line["y"])
    assert np.ptp(line["stress_xx"]) > 0.3 and momentum == approx(reynolds / result.summary["swell"], rel=3e-4)


def test_the_estimate_holds_with_every_force_in_a_cone(run):
    case = dict(ROUND, reynolds=1, capillary=5, stokes=0.05, jet={"length": 12}, fluid=mode("giesekus", 1.5),
                die={"length": 6, "contour": "1 + max(0, -0.4*(x + 2))", "slip": 0.02})
    rough, fine = (run("dieswell", case, "-accuracy", accuracy).summary for accuracy in (1e-2, 5e-4))
    assert rough["accuracy_met"] and abs(rough["swell"] - fine["swell"]) < rough["swell_error_estimate"]


def test_the_same_answer_on_any_ranks(run):
    case = dict(ROUND, fluid=mode("ptt-linear", 0.5, 0), mesh={"lip_cell": 0.02}, degree=4, jet={"length": 8})
    one, *others = (run("dieswell", case, ranks=ranks).summary for ranks in (1, 2, 3))
    for other in others:
        assert (other["swell"], other["pressure_drop"]) == approx((one["swell"], one["pressure_drop"]), rel=1e-5)


def test_a_scan_goes_on_from_the_value_before(run):
    case = {"fluid": mode("giesekus", 1), "scan": {"key": "fluid.relaxation_time", "values": [0, 1, 5, 1]}}
    table = run("dieswell", case, "-accuracy", 3e-3).table("scan.csv")
    assert table["swell"] == approx([1.18667, 1.1695, 1.3898, 1.1695], abs=3e-3)


def test_units_change_nothing_and_reach_the_fields(run):
    radius, speed = 1e-3, 0.01
    result = run("dieswell", dict(SIZED, flow_rate=np.pi * radius ** 2 * speed), "-fluid_density", 0)
    plain = run("dieswell", dict(ROUND, fluid=mode("giesekus", 1), die={"length": 20}, accuracy=0.01)).summary
    stress = 800 * speed / radius
    assert result.summary["swell"] == approx(plain["swell"], rel=1e-6)
    assert result.summary["pressure_drop"] == approx(stress * plain["pressure_drop"], rel=1e-6)
    assert result.summary["wall_shear_stress"] == approx(stress * 1.612655, rel=1e-6)
    assert result.summary["stress_ratio"] == approx(1.451, abs=1e-3)

    fields = meshio.read(result.frames[0][1])
    inlet = fields.points[:, 0] == fields.points[:, 0].min()
    wanted = -result.summary["wall_shear_stress"] * fields.points[inlet, 1] / radius
    assert fields.point_data["stress_xy"].squeeze()[inlet] == approx(wanted, abs=0.01 * stress)
    assert {"Viscosity in steady flow", "Stresses in steady shear", "Shear stress [Pa]"} <= set(result.figures)


def test_the_die_and_the_flow_are_found(run):
    forward = run("dieswell", dict(SIZED, flow_rate=3e-8)).summary
    flow = run("dieswell", dict(SIZED, pressure_drop=forward["pressure_drop"])).summary
    assert flow["flow_rate"] == approx(3e-8, rel=0.01)
    inverse = dict(SIZED, flow_rate=3e-8, die={"length": 0.02}, extrudate={"size": forward["extrudate_size"]})
    assert run("dieswell", inverse).summary["die_size"] == approx(2e-3, rel=0.01)


def test_stopping_after_every_solve_changes_nothing(run):
    case = dict(SIZED, pressure_drop=5e5, barrel={"size": 6e-3, "rounding": 2e-4})
    wanted = run("dieswell", case)
    for solve in wanted.table("convergence.csv")["solve"]:
        result = run("dieswell", case, "-wall_time", 0, "-restart", "auto", out="a", ranks=1 + (solve == 2))
    assert result.summary["status"] == "finished"
    for key in "swell", "flow_rate", "entry_loss", "swell_error_estimate":
        assert result.summary[key] == approx(wanted.summary[key], rel=1e-3 if "error" in key else 1e-6)


def test_a_checkpoint_starts_another_fluid(run):
    checkpoint = run("dieswell", {"fluid": mode("giesekus", 1)}, *ROUGH).folder / "checkpoint.h5"
    for case, swell in ({"fluid": mode("ptt-linear", 1)}, 1.2007), ({"die": {"length": 10}}, 1.18667):
        assert run("dieswell", case, "-restart", checkpoint).summary["swell"] == approx(swell, abs=1e-3)


def test_nothing_leaks(run):
    result = run("dieswell", "spectrum", *ROUGH, "-fluid_spectrum_modes", 1, "-malloc_debug", "-malloc_dump")
    assert " bytes " not in result.stdout + result.stderr


@pytest.mark.validation
def test_the_melt_of_the_tutorial(run):
    summary = run("dieswell", "melt").summary
    assert summary["accuracy_met"] and not summary["warnings"] and 1.63 < summary["swell"] < 1.8


@pytest.mark.validation
@pytest.mark.parametrize("rate, swell, error", [(0.1, 1.32, 0.02), (1, 1.63, 0.02), (10, 2.0, 0.1)])
def test_the_melt_in_a_long_die(run, rate, swell, error):
    """Beside a separate program, whose lip was coarse."""
    fluid = {"model": "giesekus", "mobility": 0.15, "density": 780, "solvent_viscosity": 694,
             "modes": {"viscosity": [2670, 9800, 18900, 18000, 1000], "relaxation_time": [0.1, 1, 10, 100, 1000]}}
    case = dict(ROUND, die={"size": 2e-3, "length": 0.04}, flow_rate=np.pi * 1e-9 * rate / 4, fluid=fluid)
    assert run("dieswell", case, *ROUGH, timeout=900).summary["swell"] == approx(swell, abs=error)
