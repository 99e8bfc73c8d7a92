"""Growth rates against exact and published values, and flows that have more than one steady state."""
import subprocess

import meshio
import numpy as np
import pytest
from pytest import approx

from incompressible.cases import SOLVER, scan, shipped
from support.runs import HAS_SLEPC, program

needs_slepc = pytest.mark.skipif(not HAS_SLEPC, reason="this build has no SLEPc")
WALL = {"type": "wall"}


def layer(**changes):
    return shipped("heated-from-below", initial=None, **changes)


def nusselt(result):
    return result.summary["boundaries"]["ymin"]["heat_flow"]


def warnings(result):
    return " ".join(result.summary["warnings"])


@pytest.mark.parametrize("ranks", [1, 3])
def test_air_at_rest_over_a_hot_floor_draws_a_warning(run, ranks):
    result = run(SOLVER, layer(), ranks=ranks)
    assert nusselt(result) == approx(1) and "unstable" in warnings(result) and "initial" in warnings(result)


def test_the_warning_comes_at_the_onset(run):
    """The square with insulating sides turns unstable at Ra 2585."""
    assert not warnings(run(SOLVER, layer(), "-constants_ra", 2500))
    assert "unstable" in warnings(run(SOLVER, layer(), "-constants_ra", 2700))
    assert not warnings(run(SOLVER, layer(gravity=[0, 1]), "-constants_ra", 1e6))
    assert not warnings(run(SOLVER, layer(), "-stability_check", "false"))


@pytest.mark.parametrize("changes, ranks", [
    ({}, 1), ({}, 2), ({"initial": {"temperature": "1 - y - 0.001*cos(pi*x)*sin(pi*y)"}}, 1),
    ({"initial": {"velocity": ["20*sin(pi*x)*cos(pi*y)", "-20*cos(pi*x)*sin(pi*y)"]}}, 1),
    ({"ts": {"max_time": 2}}, 1)])
def test_a_disturbance_leads_to_the_roll(run, changes, ranks):
    result = run(SOLVER, shipped("heated-from-below", **changes), ranks=ranks)
    assert nusselt(result) == approx(2.158, abs=5e-4) and not warnings(result)


def test_a_run_in_time_that_stays_on_the_unstable_flow_says_so(run):
    result = run(SOLVER, layer(ts={"max_time": 0.3}) | {"initial": {"temperature": "1 - y"}})
    assert nusselt(result) == approx(1, abs=1e-6) and "unstable" in warnings(result)


@pytest.mark.parametrize("tilt, ra, ranks", [(0.05, 1e4, 1), (0.05, 1e4, 3), (0.005, 1e4, 1), (-0.2, 3e4, 1)])
def test_a_tilted_layer_gets_the_roll_that_grows_from_the_viscous_flow(run, tilt, ra, ranks):
    """The floor's raised end draws the warm air, however slight the tilt."""
    case = layer(gravity=[tilt, -1], probes={"low": {"at": [0.5, 0.2]}})
    result = run(SOLVER, case, "-constants_ra", ra, ranks=ranks)
    assert result.summary["probes"]["low"]["velocity_x"] * np.sign(tilt) < -10 and not warnings(result)
    assert nusselt(result) > 2.158


def test_a_scan_in_long_steps_stays_on_that_branch(run):
    case = layer(gravity=[0.05, -1])
    steps = np.round(np.geomspace(1000, 1e4, 60), 6)
    slow = run(SOLVER, case, *scan("constants.ra", steps), "-stability_check", "false")
    assert nusselt(run(SOLVER, case, *scan("constants.ra", [1000, 1e4]))) == approx(nusselt(slow), rel=1e-8)


def test_a_scan_that_falls_off_its_branch_says_so(run):
    """Against the tilt the roll lives only down to a fold."""
    case = shipped("heated-from-below", constants={"ra": 1e4, "tilt": 0}, gravity=["tilt", -1])
    results = [run(SOLVER, case, *scan("constants.tilt", [0, sign * 0.2, sign * 1.5])) for sign in (1, -1)]
    assert sorted("branch" in warnings(result) for result in results) == [False, True]


def test_a_cube_heated_from_below(run):
    lines = [0, 0.5, 1]
    case = layer(mesh={"x": lines, "y": list(lines), "z": list(lines)}, gravity=[0, -1, 0], degree=3)
    case["boundaries"] |= {"zmin": WALL, "zmax": WALL}
    assert "unstable" in warnings(run(SOLVER, case, "-constants_ra", 5000, ranks=2))
    assert "unstable" not in warnings(run(SOLVER, case, "-constants_ra", 2500))


@needs_slepc
@pytest.mark.parametrize("ra, ranks", [(100, 1), (2e4, 2)])
def test_rayleighs_layer_between_free_surfaces(run, ra, ranks):
    """A mode of wavenumbers k and n pi has (s + Pr q)(s + q) = Ra Pr k^2 / q, where q = k^2 + n^2 pi^2."""
    slip = {"type": "slip"}
    case = layer(stability={"modes": 3}, degree=8, mesh={"x": [0, 0.5, 1], "y": [0, 0.5, 1]},
                 boundaries={"ymin": slip | {"temperature": 1}, "ymax": slip | {"temperature": 0}, "xmin": slip,
                             "xmax": slip})
    rates = [-np.pi**2]
    for m, n in np.ndindex(6, 3):
        k2, q = ((m + 1) * np.pi)**2, ((m + 1)**2 + (n + 1)**2) * np.pi**2
        rates += list(np.roots([1, 1.71 * q, 0.71 * q * q - ra * 0.71 * k2 / q]))
    stability = run(SOLVER, case, "-constants_ra", ra, ranks=ranks).summary["stability"]
    assert stability["growth_rates"] == approx(sorted(rates, reverse=True)[:3], rel=1e-4)
    assert stability["frequencies"] == approx([0, 0, 0], abs=1e-4)


@needs_slepc
def test_the_onset_of_shedding(run):
    result = run(SOLVER, "cylinder-onset", *scan("constants.re", [48.5, 49.5]))
    table = result.table("scan.csv")
    assert table["stability.growth_rate"][0] < 0 < table["stability.growth_rate"][1] and not warnings(result)
    assert table["stability.frequency"].mean() == approx(16.855 / (2 * np.pi), rel=2e-3)
    assert {"Vorticity of the leading mode", "Eigenvalues"} <= set(result.figures)
    frame = meshio.read(result.frames[0][1])
    size = np.linalg.norm(frame.point_data["mode_velocity"] + 1j * frame.point_data["mode_velocity_imaginary"], axis=1)
    assert 0.3 < frame.points[size.argmax(), 0] < 1 and size[frame.points[:, 0] == 0].max() < 1e-10


@needs_slepc
def test_taylor_vortices(run):
    case = {"geometry": "axisymmetric", "mesh": {"x": [0, 1, 2], "y": [1, 1.5, 2]}, "fluid": {"viscosity": 1 / 80},
            "boundaries": {"xmin": {"type": "periodic", "with": "xmax"}, "ymin": {"velocity": [0, 0, 1]}, "ymax": WALL},
            "stability": {"modes": 1}}
    assert run(SOLVER, case, ranks=3).summary["stability"]["growth_rate"] == approx(0.058490, rel=1e-3)


@needs_slepc
def test_a_wave_in_a_channel(run):
    """Orszag (1971): plane Poiseuille flow at Re 10000 has c = 0.23752649 + 0.00373967 i for the wavenumber 1."""
    case = {"mesh": {"x": [0, "pi", "2*pi"], "y": [-1, -0.9, -0.6, 0.6, 0.9, 1]}, "degree": 10, "body_force": [2e-4, 0],
            "fluid": {"viscosity": 1e-4}, "stability": {"modes": 1}, "initial": {"velocity": ["1 - y^2", 0]},
            "boundaries": {"xmin": {"type": "periodic", "with": "xmax"}, "ymin": WALL, "ymax": WALL}}
    stability = run(SOLVER, case).summary["stability"]
    assert stability["growth_rate"] == approx(0.00373967, rel=1e-2)
    assert 2 * np.pi * stability["frequency"] == approx(0.23752649, rel=1e-3)


@needs_slepc
def test_heat_in_a_box_decays_at_its_own_rate(run):
    case = {"model": "heat", "mesh": {"x": [0, 0.01, 0.02], "y": [0, 0.01], "z": [0, 0.03]}, "degree": 6,
            "fluid": {"conductivity": 400, "density": 8900, "heat_capacity": 385}, "stability": {"modes": 2},
            "boundaries": {"xmin": {"temperature": 300}}}
    rates = -400 / (8900 * 385) * np.pi**2 * np.array([1 / 0.04**2, 1 / 0.04**2 + 1 / 0.03**2])
    assert run(SOLVER, case).summary["stability"]["growth_rates"] == approx(rates, rel=1e-4)


@needs_slepc
@pytest.mark.parametrize("options, words", [
    ("-ts_max_time 1 -initial_temperature 0", "steady"), ("-st_type sinvert", "stability.shift"),
    ("-eps_smallest_real", "stability.shift")])
def test_an_analysis_that_cannot_be_right_is_refused(run, options, words):
    assert words in run(SOLVER, layer(stability={"modes": 1}), *options.split(), status=2).stderr


@pytest.mark.skipif(HAS_SLEPC, reason="this build has SLEPc")
def test_without_slepc_the_analysis_is_refused(run):
    assert "needs SLEPc" in run(SOLVER, layer(stability={"modes": 1}), status=2).stderr


def test_the_other_programs_do_not_load_slepc():
    for solver in "duct", "twophase", "dieswell":
        assert "slepc" not in subprocess.run(["ldd", program(solver)], capture_output=True, text=True,
                                             check=True).stdout


def test_a_jet_in_a_slightly_uneven_channel_takes_its_side(run):
    """Newton's method alone finds the jet in the middle, which is unstable."""
    case = {"constants": {"e": 0.01}, "degree": 5, "fluid": {"viscosity": 1 / 150}, "probes": {"a": {"at": [5, 0]}},
            "mesh": {"x": [0, 0.3, 1.5, 4, 7, 11, 17, 30], "y": [-1.5, -0.5, 0, 0.5, "1.5 + e"]},
            "estimate_errors": False,
            "boundaries": {"inlet": {"part": "xmin", "where": "abs(y) < 0.5", "velocity": ["1 - 4*y^2", 0]},
                           "xmin": WALL, "ymin": WALL, "ymax": WALL, "xmax": {"type": "outflow"}}}
    direct = run(SOLVER, case)
    slow = run(SOLVER, case, *scan("fluid.viscosity", 1 / np.linspace(50, 150, 51)), "-stability_check", "false")
    assert direct.summary["probes"]["a"] == approx(slow.summary["probes"]["a"], rel=1e-6) and not warnings(direct)
    assert "unstable" in warnings(run(SOLVER, case, "-constants_e", 0))


def test_a_melt_that_would_oscillate_draws_a_warning(run):
    """The shallow cavity at Pr 0.015 between conducting walls oscillates from a Grashof number of about 28000."""
    case = {"model": "flow-heat", "mesh": {"x": [0, 0.3, 1, 1.66, 2.33, 3, 3.7, 4], "y": [0, 0.2, 0.8, 1]},
            "fluid": {"viscosity": 1, "conductivity": 1 / 0.015}, "gravity": [0, -1], "estimate_errors": False,
            "boundaries": {side: WALL | {"temperature": "x"} for side in ("xmin", "xmax", "ymin", "ymax")}}
    assert not warnings(run(SOLVER, case, "-fluid_expansion", 2e4))
    assert "oscillates and grows" in warnings(run(SOLVER, case, "-fluid_expansion", 4e4))
