"""Winterscheidt's examples and the classical benchmarks, all from rest with default settings.

The tables of errors come from an independent p-version code; the paper's own figures are lost.
"""
import numpy as np
import pytest
from pytest import approx

from incompressible.cases import SOLVER, cavity_error, extrema, peak, scan, shipped, zeros

BURGERS = {0: [4.126e-2, 1.017e-2, 2.202e-3, 2.381e-3, 1.324e-3, 7.71e-5, 4.77e-5, 6.92e-6],
           0.0025: [3.928e-2, 9.859e-3, 2.544e-3, 2.878e-3, 1.691e-3, 1.18e-4, 7.29e-5, 7.19e-6],
           0.01: [3.814e-2, 1.058e-2, 3.584e-3, 4.110e-3, 2.187e-3, 1.37e-4, 8.21e-5, 7.02e-6],
           0.05: [5.100e-2, 1.871e-2, 1.086e-2, 1.087e-2, 5.240e-3, 1.70e-4, 1.10e-4, 8.20e-6]}
SMITH_HUTTON = {0: [7.13e-2, 3.69e-2, 2.57e-2, 1.88e-2, 1.22e-2, 1.45e-3],
                0.01: [7.57e-2, 3.93e-2, 2.85e-2, 2.07e-2, 1.30e-2, 1.39e-3],
                0.1: [9.10e-2, 5.00e-2, 3.17e-2, 2.14e-2, 1.39e-2, 1.74e-3]}
OUTLETS = {10: [1.39896, 1.14444, 0.94536, 0.77415, 0.62054, 0.47973, 0.34916, 0.22710, 0.11164],
           100: [1.93943, 1.83619, 1.62716, 1.28827, 0.86915, 0.47937, 0.20895, 0.06998, 0.01713],
           500: [1.99994, 1.99814, 1.96495, 1.70026, 0.94798, 0.23981, 0.02316, 0.00091, 0.00002],
           1000: [2.00000, 1.99981, 1.99201, 1.82660, 0.96693, 0.14682, 0.00585, 0.00012, 0.00000]}


@pytest.mark.parametrize("upwind", BURGERS)
def test_burgers_table(run, upwind):
    result = run(SOLVER, "burgers", "-upwind", upwind, *scan("constants.last", [2, 3, 4, 5, 6, 8, 10, 12]))
    assert result.table("scan.csv")["error_l2.velocity"] == approx(BURGERS[upwind], rel=5e-3)
    profile = result.table("profile.csv")
    assert profile["velocity_x"] == approx(np.tanh(50 * (1 - profile["x"])), abs=1e-4)


@pytest.mark.parametrize("upwind", SMITH_HUTTON)
def test_smith_hutton_table(run, upwind):
    result = run(SOLVER, "smith-hutton", "-upwind", upwind, *scan("degree", [4, 5, 6, 7, 8, 12]))
    assert result.table("scan.csv")["error_l2.temperature"] == approx(SMITH_HUTTON[upwind], rel=5e-3)


@pytest.mark.parametrize("peclet", OUTLETS)
def test_smith_hutton_outlet(run, peclet):
    result = run(SOLVER, "smith-hutton", "-fluid_conductivity", 1 / peclet, "-adapt_tolerance", 2e-6)
    assert result.table("probe_outlet.csv")["temperature"] == approx(OUTLETS[peclet], abs=3e-5)


@pytest.mark.parametrize("options, errors", [
    ((), [1.4e-2, 7.3e-3, 3.0e-3]),
    (("-formulation", "taylor-hood", "-divergence_weight", 0), [1.9e-3, 2.9e-4, 2.0e-5])])
def test_cavity_on_25_cells_in_both_forms(run, options, errors):
    found = [cavity_error(run(SOLVER, "cavity-equal-order", "-degree", degree, *options)) for degree in (6, 8, 10)]
    assert found == approx(errors, rel=0.05)


@pytest.mark.parametrize("options", [(), ("-formulation", "equal-order", "-divergence_weight", 1)])
def test_expansion_reattaches(run, options):
    result = run(SOLVER, "expansion", *options)
    assert zeros(result, "ymin")[-1] == approx(12.9655, abs=1e-3) and not zeros(result, "ymax")
    assert result.summary["boundaries"]["xmax"]["flow_rate"] == approx(2, rel=1e-4 if options else 1e-12)


def test_cavity_meets_botella_and_peyret(run):
    result = run(SOLVER, "cavity", "-probes_eye_at", "0.5308,0.5652")
    assert cavity_error(result) < 1e-4 and result.summary["unknowns"] <= 6000
    assert result.table("probe_eye.csv")["stream_function"] == approx(-0.1189366, rel=1e-4)


def test_cavity_at_5000(run):
    """Erturk et al. (2005) give u at y = 0.02, 0.04, ... 0.2 and v at x = 0.85, 0.865, ... 0.985."""
    result = run(SOLVER, "cavity-5000")
    assert result.table("probe_vertical.csv")["velocity_x"][40:401:40] == approx(
        [-0.2223, -0.3480, -0.4272, -0.4419, -0.4168, -0.3876, -0.3652, -0.3467, -0.3285, -0.3100], rel=0.015)
    assert result.table("probe_horizontal.csv")["velocity_y"][1700:1971:30] == approx(
        [-0.3624, -0.3806, -0.3982, -0.4147, -0.4318, -0.4595, -0.5139, -0.5700, -0.5019, -0.2441], rel=0.015)
    assert extrema(result) == approx(extrema(run(SOLVER, "cavity-5000", "-degree", 11)), rel=2e-4)


def test_gartlings_step(run):
    result = run(SOLVER, "step")
    assert [zeros(result, "ymin")[-1], *zeros(result, "ymax")] == approx([6.096, 4.853, 10.479], abs=1e-3)


def test_heated_cavity(run):
    result = run(SOLVER, "heated-cavity")
    hot, cold = (result.summary["boundaries"][name]["heat_flow"] for name in ("xmin", "xmax"))
    assert hot == approx(8.825202, rel=1e-5) and cold == approx(-hot, rel=1e-9)
    assert peak(result.table("probe_vertical.csv")["velocity_x"]) == approx(64.83, rel=1e-3)  # Le Quere
    assert peak(result.table("probe_horizontal.csv")["velocity_y"]) == approx(220.6, rel=1e-3)
    table = run(SOLVER, "heated-cavity", *scan("constants.rayleigh", [1e3, 1e4, 1e5])).table("scan.csv")
    assert table["boundaries.xmin.heat_flow"] == approx([1.117790, 2.244816, 4.521636], rel=2e-6)


def test_the_default_weight_suits_the_equal_order_form_in_any_units(run):
    summary = run(SOLVER, "heated-cavity", "-formulation", "equal-order", "-degree", 6).summary
    assert summary["boundaries"]["xmin"]["heat_flow"] == approx(8.825202, rel=1e-4)  # a weight of 1 gives 8.4


def test_schaefer_turek_cylinder(run):
    summary = run(SOLVER, "cylinder").summary
    drag, lift = 500 * np.array(summary["boundaries"]["cylinder"]["force"])
    assert drag == approx(5.57953523384, rel=1e-6) and lift == approx(0.010618948146, rel=1e-4)
    assert summary["probes"]["front"]["pressure"] - summary["probes"]["back"]["pressure"] == approx(0.11752016697, 1e-4)


@pytest.mark.parametrize("degree", [2, 4, None])
def test_adapt_alone_resolves_the_cavity(run, degree):
    result = run(SOLVER, shipped("cavity-adapt", degree=degree))
    assert cavity_error(result) < 1e-4 and result.summary["error_estimate"] <= 1e-4
