"""runnel-dieswell against reference values, exact solutions and conservation laws."""
import re

import numpy as np
import pytest
import scipy.integrate
import scipy.interpolate
import scipy.optimize

from dieswell.references import ALL, REFERENCE_ERROR, THESIS

both_geometries = pytest.mark.parametrize("geometry, a", [("plane", 0), ("axisymmetric", 1)])


def name(case):
    return "-".join(f"{value:.3g}" if isinstance(value, float) else str(value) for value in case.values())


def heights(result, x):
    surface = result.table("surface.csv")
    return scipy.interpolate.CubicSpline(surface["x"], surface["height"])(x)


@pytest.mark.parametrize("case, converged", ALL, ids=[name(case) for case, _ in ALL])
def test_each_accuracy_is_met_and_honestly_estimated(run, case, converged):
    for accuracy, options in (1e-3, ["-accuracy", 1e-3]), (1e-4, []), (1e-5, ["-accuracy", 1e-5]):
        summary = run("dieswell", case, *options).summary
        error = abs(summary["swell"] - converged)
        assert error <= accuracy and summary["accuracy_met"] and summary["warnings"] == []
        assert (error - REFERENCE_ERROR) / 2 <= summary["swell_error_estimate"] <= accuracy
        assert summary["flow_rate_error"] < 1e-8


@pytest.mark.parametrize("options", ["-degree 2", "-degree 3", "-degree 9", "-mesh_lip_cell 0.05",
                                     "-degree 2 -mesh_lip_cell 0.5 -mesh_refinement 4"])
def test_the_estimate_holds_for_a_chosen_degree_or_mesh(run, options):
    summary = run("dieswell", {}, *options.split()).summary
    assert abs(summary["swell"] - 1.18667) - REFERENCE_ERROR <= summary["swell_error_estimate"] < 0.05
    assert not options.startswith("-degree") or summary["degree"] == int(options.split()[1])


@pytest.mark.parametrize("row", THESIS, ids=[name(row.case) for row in THESIS])
def test_the_repaired_thesis_method(run, row):
    summary = run("dieswell", row.case, "-method", "normal-stress").summary
    error = abs(summary["swell"] - row.converged)
    assert error < 0.01 and summary["degree"] == 2
    assert error - REFERENCE_ERROR <= summary["swell_error_estimate"] < error + 3e-4


def test_the_printed_thesis_method_needs_strong_surface_tension(run):
    printed = "-corrector printed -jet_length 5 -shape_snes_atol 1e-8".split()
    result = run("dieswell", "thesis", *printed, "-slope_snes_test_jacobian")
    assert result.summary["swell"] == pytest.approx(1.08170, abs=0.002)
    assert result.summary["swell"] == pytest.approx(run("dieswell", "thesis", *printed[2:]).summary["swell"], abs=1e-6)
    differences = [float(text) for text in re.findall(r"\|\|J - Jfd\|\|_F/\|\|J\|\|_F = (\S+),", result.stdout)]
    assert differences and max(differences) < 1e-5
    for capillary in 1, 1e9:
        assert "corrector: repaired" in run("dieswell", "thesis", *printed, "-capillary", capillary, status=1).stderr


def test_the_penalty_adds_a_fifth_of_itself(run):
    tight, loose = (run("dieswell", {"method": "normal-stress", "jet": {"length": 5}, "penalty": penalty}).summary
                    for penalty in (0, 1e-3))
    assert tight["flow_rate_error"] < 1e-8
    assert loose["swell"] - tight["swell"] == pytest.approx(2e-4, rel=0.3)


@pytest.mark.parametrize("case, converged", [({}, 1.18667), ({"capillary": 1}, 1.12906),
                                             ({"geometry": "axisymmetric", "reynolds": 20}, 0.92108),
                                             ({"fluid": {"model": "power-law", "index": 0.5}}, 1.0449)])
def test_the_kinematic_method(run, case, converged):
    assert run("dieswell", case, "-method", "kinematic").summary["swell"] == pytest.approx(converged, abs=1e-4)


@pytest.mark.parametrize("geometry, shape, slipping, thinning", [
    ("plane", [1.02075, 1.09092, 1.14483, 1.18259], 1.10370, 1.0449),
    ("axisymmetric", [1.01979, 1.07832, 1.11242, 1.12650], 1.06285, 1.0428)])
def test_shape_slip_and_power_law(run, geometry, shape, slipping, thinning):
    case = {"geometry": geometry, "accuracy": 1e-5}
    assert heights(run("dieswell", case), [0.1, 0.5, 1, 2]) == pytest.approx(shape, abs=4e-5)
    assert run("dieswell", case, "-die_slip", 0.1).summary["swell"] == pytest.approx(slipping, abs=2e-5)
    fluid = {"model": "power-law", "index": 0.5}
    assert run("dieswell", dict(case, fluid=fluid)).summary["swell"] == pytest.approx(thinning, abs=1e-4)


@both_geometries
def test_without_friction_the_jet_is_a_cylinder_at_its_capillary_pressure(run, geometry, a):
    summary = run("dieswell", {"geometry": geometry, "reynolds": 3, "capillary": 0.5, "die": {"slip": 1e6}}).summary
    assert summary["swell"] == pytest.approx(1, abs=1e-5)
    assert summary["pressure_drop"] == pytest.approx(2 * a, abs=1e-4)


@both_geometries
def test_a_fast_jet_contracts_as_its_momentum_demands(run, geometry, a):
    """The developed profile's momentum, spread evenly; the excess falls like 1 / Re."""
    limit = np.sqrt(3) / 2 if a else 5 / 6
    swells = [run("dieswell", {"geometry": geometry, "reynolds": value}).summary["swell"] for value in (500, 1000)]
    assert limit < swells[1] < swells[0] and 2 * swells[1] - swells[0] == pytest.approx(limit, abs=3e-4)


@both_geometries
def test_a_falling_jet_follows_thin_jet_theory(run, geometry, a):
    """Re u' = F' + St / u, where the jet pulls with F = (4 - a) u' / u + a f / Ca, and f^(1 + a) = 1 / u."""
    reynolds, stokes, capillary, start, end = 2, 0.5, 1, 20, 200
    case = {"geometry": geometry, "reynolds": reynolds, "stokes": stokes, "capillary": capillary}
    result = run("dieswell", case, "-jet_length", end, "-accuracy", 1e-6)
    x = np.linspace(start, end, 400)
    speed = heights(result, x) ** -(1 + a)

    def slope(u, force):
        return (force - a / capillary / np.sqrt(u)) * u / (4 - a)

    theory = scipy.integrate.solve_bvp(
        lambda x, y: [slope(*y), reynolds * slope(*y) - stokes / y[0]],
        lambda first, last: [first[0] - speed[0], slope(*last)],
        x, [np.sqrt(2 * stokes * x / reynolds), 0 * x], tol=1e-8, max_nodes=100000)
    assert theory.success and speed[-1] > 2.5 * speed[0] and result.summary["flow_rate_error"] < 1e-8
    assert speed == pytest.approx(theory.sol(x)[0], rel=2e-4)


@both_geometries
def test_the_flow_rate_is_kept_along_the_jet(run, geometry, a):
    case = {"geometry": geometry, "reynolds": 5, "capillary": 2}
    surface = run("dieswell", case).table("surface.csv")
    sections = {x: float(surface["height"][surface["x"] == x][0]) for x in (1, 4, 16)}
    probes = {f"x{x}": {"from": [x, 0], "to": [x, height], "points": 801} for x, height in sections.items()}
    result = run("dieswell", dict(case, probes=probes))
    for probe in probes:
        line = result.table(f"probe_{probe}.csv")
        flow = (1 + a) * scipy.integrate.simpson(line["velocity_x"] * line["y"] ** a, x=line["y"])
        assert flow == pytest.approx(1, abs=1e-8)


@both_geometries
def test_a_carreau_yasuda_melt_enters_developed(run, geometry, a):
    """In physical units and with slip: the profile and the pressure gradient, against quadrature."""
    size, flow, slip, length = 2e-3, 3e-7 if a else 1e-4, 1e-4, 0.03
    fluid = {"model": "carreau-yasuda", "viscosity": 900, "infinite_viscosity": 5, "time_constant": 0.05, "index": 0.4,
             "transition": 1.5, "density": 950}
    probes = {"across": {"from": [-0.02, 0], "to": [-0.02, size / 2], "points": 11},
              "along": {"from": [-length, 0], "to": [-0.01, 0], "points": 2}}
    result = run("dieswell", {"geometry": geometry, "flow_rate": flow, "fluid": fluid, "probes": probes,
                              "die": {"size": size, "slip": slip, "length": length}, "accuracy": 1e-5})
    rates = np.append(0, np.geomspace(1e-3, 1e5, 4000))
    rate_at = scipy.interpolate.CubicSpline(rates * (5 + 895 * (1 + (0.05 * rates) ** 1.5) ** -0.4), rates)
    share = np.linspace(0, 1, 2001)

    def profile(stress):
        rise = scipy.integrate.cumulative_trapezoid(rate_at(stress * share), share * size / 2, initial=0)
        return slip * rate_at(stress) + rise[-1] - rise

    mean = flow / (np.pi * size ** 2 / 4 if a else size)
    stress = scipy.optimize.brentq(lambda s: (1 + a) * scipy.integrate.simpson(profile(s) * share ** a, x=share) - mean,
                                   1, 1e6)
    summary, gradient = result.summary, (1 + a) * stress / (size / 2)
    assert summary["wall_shear_stress"] == pytest.approx(stress, rel=1e-6)
    assert result.table("probe_across.csv")["velocity_x"] == pytest.approx(profile(stress)[::200], rel=1e-4)
    assert -np.diff(result.table("probe_along.csv")["pressure"]) == pytest.approx(0.02 * gradient, rel=1e-4)
    excess = 2 * stress * summary["exit_correction"]
    assert summary["pressure_drop"] == pytest.approx(gradient * length + excess, rel=1e-6)
    assert 0 < summary["exit_correction"] < 0.3


def test_a_strongly_thinning_fluid_has_no_backflow_at_the_lip(run):
    case = {"geometry": "axisymmetric", "fluid": {"model": "power-law", "index": 0.29}}
    usual, fine = run("dieswell", case), run("dieswell", case, "-accuracy", 1e-5, "-mesh_refinement", 2)
    assert usual.table("surface.csv")["velocity_x"].min() >= 0
    assert abs(usual.summary["swell"] - fine.summary["swell"]) < usual.summary["swell_error_estimate"] < 1e-4


def test_a_carreau_fluid_tends_to_the_newtonian_and_the_power_law(run):
    for time, converged in (1e-3, 1.18667), (1e4, 1.0449):
        fluid = {"model": "carreau-yasuda", "index": 0.5, "time_constant": time}
        assert run("dieswell", {"fluid": fluid}).summary["swell"] == pytest.approx(converged, abs=2e-4)


@pytest.mark.parametrize("slip", [0, 1e6])
def test_a_tapered_slit_holds_the_flow_in_a_wedge(run, slip):
    """Creeping flow to the apex: -r u_r = (cos 2t - cos 2T) / (sin 2T / 2 - T cos 2T), or 1 / T if it slips."""
    slope, x, half = 0.25, -6, np.arctan(0.25)
    case = {"die": {"length": 30, "contour": f"1 - {slope}*x", "slip": slip}, "accuracy": 1e-5,
            "probes": {"across": {"from": [x, 0], "to": [x, 1 - slope * x], "points": 9}}}
    line = run("dieswell", case).table("probe_across.csv")
    radius, angle = np.hypot(1 / slope - x, line["y"]), np.arctan2(line["y"], 1 / slope - x)
    sticking = (np.cos(2 * angle) - np.cos(2 * half)) / (np.sin(2 * half) / 2 - half * np.cos(2 * half))
    speed = (1 / half if slip else sticking) / radius
    assert line["velocity_x"] == pytest.approx(speed * np.cos(angle), abs=1e-4)
    assert line["velocity_y"] == pytest.approx(-speed * np.sin(angle), abs=1e-4)


def test_slip_under_strong_tension_leaves_a_smooth_jet(run):
    result = run("dieswell", {"reynolds": 2, "capillary": 0.04, "die": {"slip": 0.3}, "accuracy": 1e-5})
    surface = result.table("surface.csv")
    assert result.summary["degree"] < 8 and np.ptp(surface["height"][surface["x"] > 16]) < 1e-5


def test_a_corner_near_the_lip_is_resolved_or_owned_up_to(run):
    case = {"geometry": "axisymmetric", "die": {"length": 4, "contour": "1 + max(0, -(x + 0.3))"}}
    usual, fine = (run("dieswell", case, "-accuracy", accuracy).summary for accuracy in (1e-4, 5e-6))
    assert abs(usual["swell"] - fine["swell"]) < usual["swell_error_estimate"] < 1e-4
    assert usual["pressure_drop"] == pytest.approx(fine["pressure_drop"], rel=2e-4)
    assert "how sharp the corners" in run("dieswell", case, "-die_slip", 0.2).stderr


def test_physical_units_give_the_same_jet(run):
    radius, speed, viscosity = 1.5e-3, 0.2, 0.06
    fluid = {"viscosity": viscosity, "density": 5 * viscosity / (speed * radius), "surface_tension": viscosity * speed}
    case = {"geometry": "axisymmetric", "flow_rate": np.pi * radius ** 2 * speed, "fluid": fluid,
            "gravity": 0.3 * speed ** 2 / (5 * radius), "die": {"size": 2 * radius}, "jet": {"length": 20 * radius}}
    real = run("dieswell", case)
    plain = run("dieswell", {"geometry": "axisymmetric", "reynolds": 5, "capillary": 1, "stokes": 0.3,
                             "jet": {"length": 20}})
    for key, unit in [("swell", 1), ("reynolds", 1), ("capillary", 1), ("stokes", 1), ("exit_correction", 1),
                      ("extrudate_size", radius), ("pressure_drop", viscosity * speed / radius)]:
        assert real.summary[key] == pytest.approx(unit * plain.summary[key], rel=1e-7)
    assert heights(real, 3 * radius) == pytest.approx(radius * heights(plain, 3), rel=1e-7)
    assert " Pa\n" in real.stdout and " Pa\n" not in plain.stdout


@both_geometries
def test_the_pressure_drop_is_poiseuilles_plus_the_exit_correction(run, geometry, a):
    short, long = (run("dieswell", {"geometry": geometry, "die": {"length": length}}).summary for length in (5, 200))
    assert long["pressure_drop"] - short["pressure_drop"] == pytest.approx(195 * (8 if a else 3), rel=1e-6)
    assert long["exit_correction"] == pytest.approx(short["exit_correction"], abs=1e-4)
    assert short["wall_shear_stress"] == pytest.approx(3 + a)
