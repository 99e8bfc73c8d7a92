"""Gases by name, and what a nozzle's designer asks for."""
import re

import numpy as np
import pytest
import yaml

from duct.cases import P0, R, T0, case
from duct.theory import Nozzle, root
from support.runs import ROOT

CONE = {"from": -0.02, "to": 0.08, "radius": "0.01 + (x < 0 ? -x : x*tan(pi/12))"}
THROAT = np.pi * 1e-4
EXIT = (1 + 8 * np.tan(np.pi / 12)) ** 2
PIPE = {"to": 1, "diameter": 0.02}


def properties(run, name, temperature):
    """Molar mass, molar heat capacity and viscosity, from a slow flow that is warmed a little."""
    result = run("duct", {"duct": PIPE, "gas": {"name": name}, "wall": {"roughness": 0}, "heat": 1e-4,
                          "mass_flow": 1e-5, "reservoir": {"pressure": 3000, "temperature": temperature}})
    summary, profile = result.summary, result.table("profile.csv")
    molar_mass = 8.314462618 * (profile["density"] * profile["temperature"] / profile["pressure"])[0]
    rise = summary["exit_total_temperature"] - temperature
    return molar_mass, 10 / rise * molar_mass, 4e-5 / (np.pi * 0.02 * summary["reynolds_number"])


@pytest.mark.parametrize("name, molar_mass, at_300, at_1500, viscosity", [
    ("air", 28.965, 29.11, 35.08, 18.5), ("N2", 28.013, 29.125, 34.843, 17.9), ("oxygen", 31.999, 29.385, 36.544, 20.7),
    ("hydrogen", 2.016, 28.849, 32.298, 8.9), ("helium", 4.003, 20.786, 20.786, 19.9),
    ("methane", 16.043, 35.76, None, 11.1), ("Carbon dioxide", 44.010, 37.221, 58.379, 15.0),
    ("steam", 18.015, 33.596, 47.3, 9.8)])
def test_named_gases_have_the_handbook_values(run, name, molar_mass, at_300, at_1500, viscosity):
    found = properties(run, name, 300)
    assert found[:2] == pytest.approx([molar_mass / 1000, at_300], rel=1e-3)
    assert found[2] == pytest.approx(viscosity * 1e-6, rel=0.025)
    if at_1500:  # tables of hot methane disagree by several per cent
        assert properties(run, name, 1500)[1] == pytest.approx(at_1500, rel=0.005)


def test_a_molar_mass_gives_the_constant(run):
    settings = {**case(CONE, back_pressure=0), "gas": {"molar_mass": f"{8314.462618 / R} g/mol"}}
    choked = Nozzle(1.4, EXIT).solve(0)[1] * THROAT * P0 / np.sqrt(R * T0)
    assert run("duct", settings).summary["mass_flow"] == pytest.approx(choked, rel=1e-12)
    assert "write 28.97 g/mol" in run("duct", settings, "-gas_molar_mass", 28.97, status=2).stderr


@pytest.mark.parametrize("arguments, warning", [
    (["-gas_name", "steam", "-reservoir_temperature", 450], "condense"),
    (["-gas_name", "hydrogen"], "held constant beyond"),
    (["-gas_name", "methane", "-reservoir_pressure", "60 bar", "-back_pressure", "59.99 bar"], "from an ideal"),
    (["-gas_constant", 2077, "-wall_roughness", 0], "air's viscosity"),
    (["-wall_roughness", 0.045], "it is in metres")])
def test_a_gas_or_wall_beyond_the_model_draws_a_warning(run, arguments, warning):
    settings = {"duct": CONE, "reservoir": {"pressure": P0, "temperature": T0}, "back_pressure": 0}
    assert warning in run("duct", settings, *arguments).stderr


@pytest.mark.parametrize("criterion, ratio", [("summerfield", lambda mach: 0.4), (0.3, lambda mach: 0.3),
                                              ("schmucker", lambda mach: (1.88 * mach - 1) ** -0.64)])
@pytest.mark.parametrize("more", [{}, {"wall": {"friction": 0}}], ids=str)
def test_the_thrust_of_a_separated_jet(run, criterion, ratio, more):
    air, back = Nozzle(1.4, EXIT), 0.1
    mach = root(lambda m: air.pressure(m) - ratio(m) * back, 1.3, 4)
    momentum = THROAT * P0 * air.area(mach) * air.pressure(mach) * 1.4 * mach**2
    thrust = momentum + THROAT * P0 * air.area(mach) * (air.pressure(mach) - back)
    place = 0.01 * (np.sqrt(air.area(mach)) - 1) / np.tan(np.pi / 12)
    loss = momentum * (1 - np.cos(np.pi / 12)) / 2
    summary = run("duct", case(CONE, back_pressure=back * P0, nozzle={"separation": criterion}, **more)).summary
    keys = ("separation_position", "thrust_separated", "exit_angle", "divergence_loss", "thrust_delivered", "thrust")
    expected = [place, thrust, 15, loss, thrust - loss, THROAT * P0 * air.solve(back)[2]]
    assert [summary[key] for key in keys] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("more", [{}, {"wall": {"friction": 0}}], ids=str)
def test_a_given_discharge_coefficient_and_exit_angle(run, more):
    _, mass_flow, thrust, _, _ = Nozzle(1.4, EXIT).solve(0)
    summary = run("duct", case(CONE, back_pressure=0, nozzle={"discharge_coefficient": 0.97, "exit_angle": 60}, **more))
    keys = ("mass_flow", "thrust", "thrust_separated", "discharge_coefficient", "divergence_factor")
    scale = 0.97 * THROAT * P0
    expected = [scale * mass_flow / np.sqrt(R * T0), scale * thrust, scale * thrust, 0.97, 0.75]
    assert [summary.summary[key] for key in keys] == pytest.approx(expected, rel=1e-10)


def test_the_discharge_coefficient_of_a_rounded_throat(run):
    """For a gentle throat the series becomes Hall's, 1 - (gamma + 1) / (96 R^2) + ..."""
    gentle = case({"from": -0.05, "to": 0.05, "radius": "1.01 - sqrt(1 - x^2)"}, back_pressure=0)
    option = ("-nozzle_discharge_coefficient", "curvature")
    hall = 2.4 / 100**2 * (1 / 96 - (8 * 1.4 + 21) / 2304 / 100)
    assert 1 - run("duct", gentle, *option).summary["discharge_coefficient"] == pytest.approx(hall, rel=1e-3)
    assert "needs a rounded throat" in run("duct", case(CONE, back_pressure=0), *option, status=2).stderr


@pytest.mark.parametrize("key, result, wanted", [("thrust", "thrust", 2e4), ("mass_flow", "exit_mass_flow", 1e-3),
                                                 ("delivered_thrust", "thrust_delivered", 3)])
@pytest.mark.parametrize("more", [{}, {"wall": {"roughness": 1e-5, "temperature": 500}}], ids=str)
def test_a_sized_throat_gives_what_was_wanted_when_it_is_built(run, key, result, wanted, more):
    sized = run("duct", case(CONE, back_pressure=1e4, size={key: wanted}, **more)).summary
    built = {**CONE, "radius": f"({CONE['radius']})*{sized['throat_diameter'] / 0.02!r}"}
    assert run("duct", case(built, back_pressure=1e4, **more)).summary[result] == pytest.approx(wanted, rel=1e-8)
    assert sized["throat_area"] == pytest.approx(sized["area_scale"] * THROAT, rel=1e-12)


def test_sizing_starts_from_a_throat_too_sharp_for_its_discharge_coefficient(run):
    settings = case({"to": 0.1, "radius": "0.05 + 30*(x - 0.05)^2"}, back_pressure=0,
                    nozzle={"discharge_coefficient": "curvature"})
    summary = run("duct", settings, "-size_mass_flow", 0.05).summary
    choked = P0 * np.sqrt(1.4 / (R * T0)) / 1.2 ** 3
    assert summary["throat_area"] * summary["discharge_coefficient"] == pytest.approx(0.05 / choked, rel=1e-8)
    assert "no size gives it" in run("duct", settings, "-size_mass_flow", 5, status=2).stderr


def test_sizing_starts_from_a_duct_that_has_no_steady_flow(run):
    settings = case(PIPE, back_pressure=0, injection={"rate": 0.5})
    assert run("duct", settings, "-size_thrust", 900).summary["thrust"] == pytest.approx(900, rel=1e-8)
    assert "alone chokes" in run("duct", settings, "-size_thrust", 9, status=2).stderr


@pytest.mark.parametrize("name, first", [("gas-line", "reservoir_pressure"), ("cooled-nozzle", "thrust_delivered"),
                                         ("solid-motor", "exit_mass_flow")])
def test_the_shipped_cases_show_their_results_first(run, name, first):
    result = run("duct", name)
    assert first in result.stdout.split("\n\n")[0] and result.summary["warnings"] == []
    assert {"Total pressure", "Total temperature"} <= set(result.figures)


def test_check_tells_what_to_expect(run):
    result = run("duct", "gas-line", "-check")
    assert "Reynolds number" in result.stdout and not result.folder.exists()


def test_the_manuals_cases_run(run):
    def listings(name):
        return map(yaml.safe_load, re.findall("```yaml\n(.*?)```", (ROOT / "docs" / name).read_text(), re.DOTALL))

    nozzle, line = listings("duct.md")
    assert "shock_position" in run("duct", nozzle).stdout
    assert run("duct", line).summary["reservoir_pressure"] == pytest.approx(11.49e5, abs=500)
    for gas in listings("duct-gases.md"):
        assert run("duct", line | gas).summary["regime"] == "subsonic"
