"""Values with units give the very results of the same values in SI: in a case, a scan and on the command line."""
import re

import pytest
import yaml

from support.runs import SOLVERS

# Each [[A|B]] is one value, as people type it and in SI.
CASES = {
    "duct": """
        duct: {to: [[300 mm|0.3]], diameter: [[40 mm + 2*(x - 10 cm)**2/(1 m)|0.04 + 2*(x - 0.1)^2/1]]}
        gas.constant: [[0.287 kJ/(kg K)|287]]
        reservoir.pressure: [[5 bar|5e5]]
        reservoir.temperature: [[20 °C|293.15]]
        back_pressure: [[1 atm|101325]]
        nodes: 11
        probes: {spot: {at: [[5 cm|0.05]]}}""",
    "dieswell": """
        geometry: axisymmetric
        flow_rate: [[3 ml/s|3e-6]]
        die: {size: [[2 mm|2e-3]]}
        fluid: {viscosity: [[5000 cP|5]], density: [[1.2 g/cm3|1200]], surface_tension: [[60 mN/m|0.06]]}
        accuracy: 1e-2
        probes: {spot: {at: [[[1 mm|1e-3]], [[500 um|5e-4]]]}}""",
    "incompressible": """
        model: flow-heat
        constants: {gap: [[2 mm|2e-3]], mean: [[1 cm/s|0.01]]}
        mesh: {x: [0, [[10 mm|0.01]]], y: [0, gap]}
        degree: 3
        fluid: {density: [[1 kg/l|1000]], viscosity: [[1 mPa.s|1e-3]], conductivity: [[0.6 W/mK|0.6]],
                heat_capacity: [[4.18 kJ/kg K|4180]]}
        boundaries:
          xmin: {velocity: [6*mean*y*(gap - y)/gap^2, 0], temperature: [[68 degF|293.15]]}
          xmax: {type: outflow}
          ymin: {type: wall, heat_flux: [[2 kW/m²|2000]]}
          ymax: {type: wall, heat_transfer: {coefficient: [[10 W/m2K|10]], ambient: [[-5 degC|268.15]]}}
        probes: {spot: {at: [[[5 mm|5e-3]], gap/4]}}""",
    "twophase": """
        grid: {cells: [40], lower: [0], upper: [[[20 cm|0.2]]]}
        fluids: {air: {gamma: 1.4}, water: {gamma: 4.4, pinf: [[0.6 GPa|6e8]]}}
        regions:
          gas: {density: {air: [[50 g/l|50]]}, pressure: [[100 kPa|1e5]]}
          liquid: {where: [[not (x < 5 cm or x > 150 mm)|x >= 0.05 && x <= 0.15]], density: {water: [[1 g/cc|1000]]},
                   pressure: [[2 kbar|2e8]], velocity: [[[36 km/h|10]]]}
        ts.max_time: [[10 µs|1e-5]]
        probes: {spot: {at: [[[52 mm|0.052]]]}}""",
}


def case(solver, si=False):
    return yaml.safe_load(re.sub(r"\[\[([^[]*?)\|(.*?)\]\]", r"\2" if si else r"\1", CASES[solver]))


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_case_with_units_is_the_case_in_si(run, solver):
    typed, bare = run(solver, case(solver)), run(solver, case(solver, si=True))
    assert len(typed.summary["warnings"]) == len(bare.summary["warnings"])
    for name, column in bare.table("probe_spot.csv").items():
        assert typed.table("probe_spot.csv")[name] == pytest.approx(column, rel=1e-12, abs=0), name


def test_on_the_command_line_with_or_without_quotes(run):
    words = ["-back_pressure", "4.99", "bar", "-reservoir.temperature", "-20 degC", "-probes_spot_at", "0.3m"]
    summary = run("duct", case("duct"), *words, ranks=2).summary
    assert summary["exit_pressure"] == pytest.approx(4.99e5, rel=1e-9)
    assert summary["exit_temperature"] == pytest.approx(253.15 * (4.99 / 5) ** (0.4 / 1.4), rel=1e-9)


@pytest.mark.parametrize("key, more, options", [
    ("back_pressure", {"scan": {"key": "back_pressure", "values": ["4.99 bar", "498 kPa"]}}, []),
    ("back_pressure", {}, ["-scan_key", "back_pressure", "-scan_values", "4.99", "bar,498", "kPa"]),
    ("constants.p", {"back_pressure": "p", "scan.key": "constants.p", "scan.values": ["4.99 bar", "498 kPa"]}, [])])
def test_in_a_scan(run, key, more, options):
    table = run("duct", case("duct") | more, *options).table("scan.csv")
    assert table[key].tolist() == [4.99e5, 4.98e5] and table["exit_pressure"] == pytest.approx(table[key], rel=1e-9)


@pytest.mark.parametrize("solver, given, options, cause", [
    ("duct", case("duct"), ["-back_pressure", "2 mm"], "command line: -back_pressure: '2 mm' has the wrong dimension"),
    ("duct", case("duct"), ["-scan_key", "back_pressure", "-scan_values", "1 bar,2 K"], "'2 K' has the wrong"),
    ("dieswell", case("dieswell"), ["-geometry", "plane"], "but this key takes m^2/s"),
    ("dieswell", {"die": {"length": "50 cm"}}, [], "die.length: has a unit, but this case is in dimensionless")])
def test_a_unit_that_does_not_fit_is_refused(run, solver, given, options, cause):
    assert cause in run(solver, given, *options, status=2).stderr


def test_a_doubtful_unit_reaches_the_summary(run):
    summary = run("duct", case("duct"), "-scan_key", "back_pressure", "-scan_values", "4,3 bar").summary
    assert "only the last value has a unit" in "".join(summary["warnings"])
