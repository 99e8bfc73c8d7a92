"""Friction, heat, injection and a hot gas, against closed forms and an independent shooting code."""
import re

import numpy as np
import pytest
import yaml

from duct.cases import P0, R, SWEEP, T0, case, same_results, scan
from duct.theory import Nozzle, root

AIR = Nozzle(1.4, 1)
NITROGEN = ("T < 1000 ? 296.8*(3.298677 + 1.4082404e-3*T - 3.963222e-6*T^2 + 5.641515e-9*T^3 - 2.444854e-12*T^4)"
            " : 296.8*(2.92664 + 1.4879768e-3*T - 5.68476e-7*T^2 + 1.0097038e-10*T^3 - 6.753351e-15*T^4)")
CASES = yaml.safe_load(f"""
choked pipe: {{duct: {{to: 2, diameter: 0.02}}, wall: {{friction: 0.02}}, back_pressure: 100000,
  reservoir: {{pressure: 500000, temperature: 300}}}}
rough pipe: {{duct: {{to: 30, diameter: 0.025}}, wall: {{roughness: 4.5e-5}}, reservoir: {{temperature: 290}},
  mass_flow: 0.15, back_pressure: 200000}}
nozzle: {{duct: {{to: 0.3, area: 1e-4*(1 + 220*(x - 0.15)^2)}}, wall: {{friction: 0.02}}, back_pressure: 67840,
  reservoir: {{pressure: 100000, temperature: 300}}}}
nozzle and pipe: {{duct: {{from: -0.1, to: 0.8, diameter: 0.02 - 0.005*exp(-((x + 0.05)/0.02)^2)}},
  wall: {{friction: 0.012}}, reservoir: {{pressure: 500000, temperature: 300}}, back_pressure: 50000}}
thermal throat: {{duct: {{to: 1, area: 0.01*(1 + 0.5*x)}}, heat: 4e6*exp(-((x - 0.3)/0.2)^2), back_pressure: 50000,
  reservoir: {{pressure: 300000, temperature: 600}}}}
two throats: {{duct: {{to: 1, area: 1e-3*(3 - 2*exp(-((x - 0.25)/0.1)^2) - 1.8*exp(-((x - 0.75)/0.1)^2))}},
  wall: {{friction: 0.005}}, reservoir: {{pressure: 500000, temperature: 300}}, back_pressure: 300000}}
hot nitrogen: {{duct: {{from: -0.04, to: 0.1, radius: sqrt(1e-4 + 0.15*x^2)}}, back_pressure: 0,
  gas: {{constant: 296.8, heat_capacity: "{NITROGEN}"}}, wall: {{roughness: 1e-5, temperature: 600}},
  reservoir: {{pressure: 2e6, temperature: 2500}}}}
solid motor: {{duct: {{to: 0.6, radius: 0.015 - 0.005*exp(-((x - 0.55)/0.02)^2)}}, gas: {{gamma: 1.2, constant: 320}},
  injection: {{rate: "x < 0.5 ? 2 : 0", temperature: 3000}}, reservoir: {{temperature: 3000}}, mass_flow: 0,
  back_pressure: 101325}}
""")
# The regime, what was to be found, sonic points, shocks, and the exit's Mach number, pressure, temperature and thrust.
EXPECTED = {
    "choked pipe": ("underexpanded", {"mass_flow": 0.238995}, [2], [], [1, 172221, 250.000, 98.4356]),
    "rough pipe": ("subsonic", {"reservoir_pressure": 527300}, [], [], [0.367601, 200000, 282.369, 18.5730]),
    "nozzle": ("shock", {"mass_flow": 0.0226124, "choking": 93074.5}, [0.152822], [0.203990],
               [0.138659, 67840.0, 298.851, 1.08649]),
    "nozzle and pipe": ("underexpanded", {"mass_flow": 0.204808, "choking": 429089, "design": None},
                        [-0.049832, 0.8], [0.101448], [1, 147585, 250.000, 95.5688]),
    "thermal throat": ("underexpanded", {"mass_flow": 4.37551}, [0.511610], [], [1.47104, 71832.1, 640.113, 3591.76]),
    "two throats": ("shock", {"mass_flow": 1.16309, "choking": 481439}, [0.250245, 0.750298], [0.295579, 0.815757],
                    [0.317668, 300000, 294.065, 127.003]),
    "hot nitrogen": ("underexpanded", {"mass_flow": 0.486790}, [0.000070], [], [3.98873, 9234.74, 670.170, 1061.82]),
    "solid motor": ("underexpanded", {"reservoir_pressure": 5.01246e6, "exit_mass_flow": 1}, [0.55], [],
                    [2.15818, 484897, 2046.70, 2184.07])}
PIPE = {"to": 1, "diameter": 0.02}
AREA = np.pi * 0.01**2


def flux(mach):
    """Mass flow over area, from the reservoir."""
    return P0 * AIR.pressure(mach) * mach * np.sqrt(1.4 * AIR.heating(mach) / (R * T0))


def fanno(mach):
    """f L / D from here to the sonic point."""
    return (1 - mach**2) / (1.4 * mach**2) + 2.4 / 2.8 * np.log(1.2 * mach**2 / AIR.heating(mach))


def rayleigh(mach):
    """Total temperature over that at the sonic point."""
    return 4.8 * mach**2 * AIR.heating(mach) / (1 + 1.4 * mach**2) ** 2


@pytest.mark.parametrize("name", CASES)
def test_the_reference_cases(run, name):
    regime, found, sonic, shocks, leaving = EXPECTED[name]
    summary, duct = run("duct", CASES[name]).summary, CASES[name]["duct"]
    summary |= summary["back_pressure_limits"]
    near = 1e-5 * (duct["to"] - duct.get("from", 0))
    assert summary["regime"] == regime and {key: summary[key] for key in found} == pytest.approx(found, rel=1e-5)
    assert summary["sonic_positions"] == pytest.approx(sonic, abs=near)
    assert summary["shock_positions"] == pytest.approx(shocks, abs=near)
    keys = ("exit_mach", "exit_pressure", "exit_temperature", "thrust")
    assert [summary[key] for key in keys] == pytest.approx(leaving, rel=1e-5)
    assert summary["error_l2"] < 1e-3


def test_the_first_shock_stays_once_the_second_throat_chokes(run):
    summary = run("duct", CASES["two throats"], "-back_pressure", 1e5).summary
    assert summary["regime"] == "overexpanded" and summary["shock_positions"] == pytest.approx([0.295579], abs=1e-5)
    assert summary["exit_mach"] == pytest.approx(2.36738, rel=1e-5)


@pytest.mark.parametrize("first, last", [(0.3, 0.6), (0.5, 1), (0.005, 1), (1e-3, 1.001e-3), (0.9, 0.99)])
def test_fanno_flow(run, first, last):
    friction = float((fanno(first) - fanno(last)) * PIPE["diameter"])
    leaving = float(P0 * AIR.pressure(first) * first / last * np.sqrt(AIR.heating(first) / AIR.heating(last)))
    summary = run("duct", case(PIPE, wall={"friction": friction}, back_pressure=leaving if last < 1 else 0)).summary
    found = [summary[key] for key in ("mass_flow", "exit_mach", "exit_pressure")]
    assert found == pytest.approx([AREA * flux(first), last, leaving], rel=1e-8)


@pytest.mark.parametrize("first, last", [(0.2, 0.5), (0.3, 1), (0.02, 1), (0.6, 0.4)])
def test_rayleigh_flow(run, first, last):
    heat = float(AREA * flux(first) * 3.5 * R * T0 * (rayleigh(last) / rayleigh(first) - 1))
    leaving = float(P0 * AIR.pressure(first) * (1 + 1.4 * first**2) / (1 + 1.4 * last**2))
    summary = run("duct", case(PIPE, heat=heat, back_pressure=leaving if last < 1 else 0)).summary
    found = [summary[key] for key in ("mass_flow", "exit_mach", "exit_pressure", "heat_flow")]
    assert found == pytest.approx([AREA * flux(first), last, leaving, heat], rel=1e-8)


def test_a_shock_in_a_fanno_pipe(run):
    """A loss-free nozzle feeds the pipe at Mach 3, and the pipe's end chokes."""
    ahead = 2.2
    behind = np.sqrt(AIR.heating(ahead) / (1.4 * ahead**2 - 0.2))
    place, rest = fanno(3) - fanno(ahead), fanno(behind)
    duct = {"from": -0.1, "to": float(place + rest), "hydraulic_diameter": 0.02,
            "area": f"1e-4*min({AIR.area(3)!r}, 1 + 2000*(x + 0.05)^2)"}
    summary = run("duct", case(duct, wall={"friction": "x < 0 ? 0 : 0.02"}, back_pressure=0)).summary
    assert [summary["shock_position"], summary["shock_mach"]] == pytest.approx([place, ahead], rel=1e-8)
    assert summary["sonic_positions"] == pytest.approx([-0.05, place + rest], abs=1e-7)


def test_heat_on_part_of_a_pipe_leaves_the_rest_sonic(run):
    heat = float(2 * AREA * flux(0.3) * 3.5 * R * T0 * (1 / rayleigh(0.3) - 1))
    result = run("duct", case(PIPE, heat=f"x < 0.5 ? {heat!r} : 0", back_pressure=0))
    profile = result.table("profile.csv")
    assert result.summary["mass_flow"] == pytest.approx(AREA * flux(0.3), rel=1e-8)
    assert result.summary["sonic_positions"] == pytest.approx([0.5])
    assert (profile["mach"][profile["x"] > 0.5] == 1).all()


@pytest.mark.parametrize("back, temperature", [(2e5, T0), (0, 900)])
def test_the_head_of_a_closed_pipe_holds_the_momentum_of_its_jet(run, back, temperature):
    summary = run("duct", {"duct": PIPE, "injection": {"rate": 0.1, "temperature": temperature}, "mass_flow": 0,
                           "reservoir": {"temperature": T0}, "back_pressure": back}).summary
    head = summary["exit_pressure"] * (1 + 1.4 * summary["exit_mach"] ** 2)
    found = [summary[key] for key in ("reservoir_pressure", "exit_mass_flow", "exit_total_temperature")]
    assert found == pytest.approx([head, 0.1, temperature], rel=1e-9) and summary["mass_flow"] == 0


@pytest.mark.parametrize("method", ["newton", "sweep", "fixed"])
def test_still_gas_behind_a_narrow_injector(run, method):
    summary = run("duct", {"duct": PIPE, "injection": {"rate": "exp(-((x - 0.6)/0.05)^2)", "temperature": T0},
                           "mass_flow": 0, "back_pressure": P0, "method": method}).summary
    assert summary["exit_mass_flow"] == pytest.approx(0.05 * np.sqrt(np.pi), rel=1e-9)
    assert summary["error_l2"] < 1e-3 and summary["warnings"] == []


def test_the_gas_nears_the_walls_temperature_exponentially(run):
    profile = run("duct", case(PIPE, wall={"friction": 0.04, "temperature": 900}, back_pressure=0)).table("profile.csv")
    assert profile["total_temperature"] == pytest.approx(900 - 600 * np.exp(-profile["x"]), rel=1e-9)
    wall = 0.04 / 8 * profile["mass_flow"] / AREA * 3.5 * R * (900 - profile["total_temperature"])
    assert profile["heat_flux"] == pytest.approx(wall, rel=1e-9)


def test_a_capillary_follows_poiseuille(run):
    """Isothermal and laminar: the squares of the pressures differ by 256 mu R T m L / (pi D^4)."""
    settings = case({"to": 1, "diameter": 1e-4}, wall={"roughness": 0, "temperature": T0}, back_pressure=5e4)
    summary = run("duct", settings, "-gas_viscosity", 2e-5).summary
    assert summary["mass_flow"] == pytest.approx((P0**2 - 5e4**2) * np.pi * 1e-16 / (256 * 2e-5 * R * T0), rel=1e-4)


@pytest.mark.parametrize("reynolds, roughness, factor", [(1e3, 0, 0.064), (3e3, 0, 0.0429747), (1e5, 2e-5, 0.0223432)])
def test_churchills_factor(run, reynolds, roughness, factor):
    settings = case(PIPE, wall={"roughness": roughness}, mass_flow=reynolds * 1e-5 * AREA / 0.02)
    result = run("duct", settings, "-gas_viscosity", 1e-5)
    assert result.summary["darcy_friction_factor"] == pytest.approx(factor, rel=3e-6)
    assert ("laminar or turbulent" in result.stderr) == (reynolds == 3e3)


@pytest.mark.parametrize("more", [{"gas": {"heat_capacity": "1004.5"}}, {"gas": {"heat_capacity": "1004.5 + 0*T"}},
                                  {"wall": {"friction": 0}}], ids=str)
def test_keys_that_change_nothing_give_the_closed_forms(run, more):
    settings = {**case({"to": 3, "area": "1 + 2.2*(x - 1.5)^2"}), **more}
    pressures, theory = [0.999, 0.99, 0.6784, 0.21, 0.1, 0], Nozzle(1.4, 5.95)
    table = scan(run, settings, P0 * np.array(pressures)).table("scan.csv")
    _, mass_flows, thrusts, machs, _ = zip(*map(theory.solve, pressures))
    assert table["mass_flow"] * np.sqrt(R * T0) / P0 == pytest.approx(mass_flows, rel=1e-9)
    assert table["thrust"] / P0 == pytest.approx(thrusts, rel=1e-9)
    assert table["exit_mach"] == pytest.approx(machs, rel=1e-9)
    assert table["back_pressure_limits.shock_at_exit"] / P0 == pytest.approx(theory.shock_at_exit, rel=1e-9)


@pytest.mark.parametrize("name, back", [("nozzle", 95000), ("nozzle", 67840), ("thermal throat", 2.8e5)])
def test_any_two_of_the_three_give_the_third(run, name, back):
    whole = {**CASES[name], "back_pressure": back}
    first = run("duct", whole).summary
    fed = {**whole, "mass_flow": first["mass_flow"]}
    second = run("duct", {**fed, "reservoir": {"temperature": whole["reservoir"]["temperature"]}}).summary
    assert second["reservoir_pressure"] == pytest.approx(whole["reservoir"]["pressure"], rel=1e-9)
    del fed["back_pressure"]
    third = run("duct", fed).summary
    assert third["exit_pressure"] == pytest.approx(max(back, first["back_pressure_limits"]["choking"]), rel=1e-8)


def test_a_shock_in_a_hot_gas_conserves_mass_momentum_and_energy(run):
    profile = run("duct", CASES["hot nitrogen"], "-back_pressure", 6e5, "-gas_heat_capacity", "900 + 0.2*T")
    profile = profile.table("profile.csv")
    sides = np.flatnonzero(np.diff(profile["x"]) == 0)[0] + np.arange(2)
    rho, v, p, t = (profile[key][sides] for key in ("density", "velocity_x", "pressure", "temperature"))
    assert v[0] > 2 * v[1]
    for ahead, behind in (rho * v, p + rho * v**2, 900 * t + 0.1 * t**2 + v**2 / 2):
        assert ahead == pytest.approx(behind, rel=1e-10)


@pytest.mark.parametrize("name", ["choked pipe", "nozzle", "thermal throat", "hot nitrogen", "solid motor"])
@pytest.mark.parametrize("method, nodes", [("newton", (101, 401)), ("sweep", (21, 41))])
def test_the_profile_is_of_second_order(run, name, method, nodes):
    settings = {**CASES[name], "method": method, "scan": {"key": "nodes", "values": [*nodes]}}
    coarse, fine = run("duct", settings).table("scan.csv")["error_l2"]
    assert np.log(coarse / fine) / np.log((nodes[1] - 1) / (nodes[0] - 1)) > 1.8


@pytest.mark.parametrize("name", ["nozzle", "hot nitrogen"])
def test_the_jacobian_with_losses_matches_finite_differences(run, name):
    output = run("duct", CASES[name], "-nodes", 41, "-snes_test_jacobian").stdout
    ratios = [float(ratio) for ratio in re.findall(r"\|\|J - Jfd\|\|_F/\|\|J\|\|_F = (\S+),", output)]
    assert ratios and max(ratios) < 1e-5


def test_losses_on_any_ranks_and_across_a_restart(run):
    arguments = [CASES["two throats"], *SWEEP, "-sweep_ordering", "red-black", "-nodes", 41]
    whole = run("duct", *arguments)
    run("duct", *arguments, "-checkpoint_every", 1, "-snes_max_it", 3, ranks=2, status=1, out="cut")
    assert "problem" in run("duct", *arguments, "-restart", "auto", "-heat", 1e3, status=2, out="cut").stderr
    same_results(whole, run("duct", *arguments, "-restart", "auto", ranks=3, out="cut"))


@pytest.mark.parametrize("more, key, cause, pattern, side", [
    ({"wall": {"friction": 0.02}, "mass_flow": 1}, "mass_flow", "would choke", r"reservoir is ([\d.]+),", -1),
    ({"injection": {"rate": 0.02}, "back_pressure": 99000}, "back_pressure", "flow back", r"below ([\d.]+)", -1),
    ({"injection": {"rate": 0.2}, "back_pressure": 0}, "reservoir_pressure", "alone chokes", r"above ([\d.]+),", 1),
    ({"heat": -1e4, "back_pressure": 2e5}, "back_pressure", "bear the cooling", r"below ([\d.]+)", -1),
    ({"heat": 1e3, "back_pressure": P0}, "back_pressure", "carry the heat", r"below ([\d.]+)", -1)])
def test_no_steady_flow_gets_the_cause_and_a_true_limit(run, more, key, cause, pattern, side):
    message = run("duct", case(PIPE, **more), status=2).stderr
    limit = float(re.search(pattern, message)[1])
    assert cause in message
    run("duct", case(PIPE, **more), "-" + key, limit * (1 + side * 1e-4))
    run("duct", case(PIPE, **more), "-" + key, limit * (1 - side * 1e-4), status=2)


@pytest.mark.parametrize("arguments, cause", [
    ("anderson -wall_temperature 400", "give wall.friction or wall.roughness"),
    ("gas-line -wall_friction 0.02", "takes the place of"), ("anderson -wall_friction 0.01*(1-x)", "at x = 1.0005"),
    ("gas-line -reservoir_pressure 1e6", "only two of"), ("gas-line -heat -1e4 -wall_roughness 0 -duct_diameter 10",
                                                          "absolute zero"),
    ("gas-line -gas_name neon", "carbon dioxide or steam"), ("wixcey-cone -heat 1", "does not go with inlet"),
    ("solid-motor -injection_rate x>0.2?1:0 -heat 1e3", "does not move"), ("anderson -heat y", "x only"),
    ("solid-motor -size_thrust 100", "no mass_flow"), ("cooled-nozzle -size_thrust 1", "takes one of"),
    ("cooled-nozzle -gas_heat_capacity 1.1", "times the gas constant"),
    ("cooled-nozzle -gas_heat_capacity 0.8*T", "only from 86")])
def test_bad_input_with_losses_is_refused(run, arguments, cause):
    assert cause in run("duct", *arguments.split(), ranks=2 if "-1e4" in arguments else 1, status=2).stderr


def test_a_pipe_at_rest(run):
    for more in ({"back_pressure": P0}, {"mass_flow": 0}):
        summary = run("duct", case(PIPE, wall={"roughness": 0, "temperature": 400}, **more)).summary
        assert (summary["regime"], summary["mass_flow"], summary["exit_pressure"]) == ("no-flow", 0, P0)


def test_a_narrow_throat_and_a_narrow_heater_are_found(run):
    duct = {"to": 100, "area": "1 - 0.5*exp(-((x - 31.4159)/0.03)^2)"}
    summary = run("duct", case(duct, heat="1e7*exp(-((x - 77.7)/0.03)^2)", back_pressure=0.8 * P0)).summary
    assert summary["mass_flow"] == pytest.approx(0.5 * flux(1), rel=1e-9)
    assert summary["heat_flow"] == pytest.approx(3e5 * np.sqrt(np.pi), rel=1e-8)
    assert summary["sonic_positions"][0] == pytest.approx(31.4159, abs=1e-5)


@pytest.mark.parametrize("inside", ["x > 1000.1 && x < 1000.2", "abs(x - 1000.15) < 0.05",
                                    "x > 4000.4/4 && x < 4000.4/4 + 0.1"])
def test_a_valve_in_a_long_pipe_counts_in_full(run, inside):
    settings = case({"to": 2000, "diameter": 0.1}, back_pressure=0, wall={"friction": f"0.02 + ({inside} ? 200 : 0)"})
    mach = root(lambda m: fanno(m) - (0.02 * 2000 + 200 * 0.1) / 0.1, 0.01, 1)
    assert run("duct", settings).summary["mass_flow"] == pytest.approx(flux(mach) * np.pi * 0.05**2, rel=1e-7)


def test_a_short_heater_and_a_short_injector_count_in_full(run):
    pipe, inside = {"to": 2000, "diameter": 0.1}, "x > 1000.1 && x < 1000.2"
    heated = run("duct", case(pipe, mass_flow=0.1, heat=f"{inside} ? 1e5 : 0")).table("profile.csv")
    assert heated["total_temperature"][-1] == pytest.approx(T0 + 1e4 / (0.1 * 3.5 * R), rel=1e-7)
    fed = {"duct": pipe, "reservoir": {"temperature": T0}, "mass_flow": 0, "back_pressure": P0,
           "injection": {"rate": f"{inside} ? 2 : 0"}}
    assert run("duct", fed).summary["exit_mass_flow"] == pytest.approx(0.2, rel=1e-7)


def test_a_flow_that_is_not_found_fails_the_run_and_keeps_the_scan_so_far(run):
    settings = case(PIPE, back_pressure=5e4, wall={"friction": 1e300})
    assert run("duct", settings, status=1).summary["status"] == "failed"
    assert "cannot be followed" in run("duct", settings, "-check", status=2).stderr
    scanned = run("duct", {**settings, "scan": {"key": "wall.friction", "values": [0.02, 1e300]}}, status=1)
    assert "the last value that converged is 0.02" in scanned.stderr and len(scanned.table("scan.csv")["thrust"]) == 1
