"""The keys under `fluid`, as a user of runnel-dieswell meets them."""
import numpy as np
import pytest
import scipy.integrate
import scipy.optimize
from pytest import approx

PIPE = {"geometry": "axisymmetric", "die": {"size": 2e-3, "length": 0.02}, "flow_rate": 1e-7, "accuracy": 0.01}
MODULI, TIMES = np.array([3e4, 4e3]), np.array([0.01, 0.1])
FITTED = {"model": "giesekus", "mobility": 0.3, "density": 0, "spectrum": {"table": "moduli.csv"}}


def wall_stress(viscosity):
    """Rabinowitsch's flow rate through the pipe, as an integral over the shear rate."""
    def flow(rate):
        rates = np.geomspace(1e-9 * rate, rate, 20001)
        stress = rates * viscosity(rates)
        return np.pi * 1e-9 / 3 * scipy.integrate.simpson(1 - (stress / stress[-1]) ** 3, x=rates)

    rate = scipy.optimize.brentq(lambda rate: flow(rate) - PIPE["flow_rate"], 1, 1e5)
    return rate * viscosity(rate)


@pytest.mark.parametrize("fluid, viscosity", [
    ({"model": "cross", "viscosity": 900, "infinite_viscosity": 2, "time_constant": 0.05, "index": 0.3},
     lambda rate: 2 + 898 / (1 + (0.05 * rate) ** 0.7)),
    ({"model": "carreau", "viscosity": 900, "time_constant": 0.05, "index": 0.4},
     lambda rate: 900 * (1 + (0.05 * rate) ** 2) ** -0.3),
    ({"model": "bingham", "viscosity": 2, "yield_stress": "0.2 kPa"}, lambda rate: 2 + 200 / rate),
    ({"model": "herschel-bulkley", "viscosity": "30 Pa s^0.5", "index": 0.5, "yield_stress": 100},
     lambda rate: 30 * rate ** -0.5 + 100 / rate)], ids=["cross", "carreau", "bingham", "herschel-bulkley"])
def test_a_viscous_law_by_its_name(run, fluid, viscosity):
    probes = {"axis": {"from": [-0.018, 0], "to": [-0.008, 0], "points": 2}}
    result = run("dieswell", dict(PIPE, fluid=dict(fluid, density=1000), probes=probes, accuracy=1e-3))
    stress = wall_stress(viscosity)
    assert result.summary["wall_shear_stress"] == approx(stress, rel=1e-4) and result.summary["accuracy_met"]
    assert -np.diff(result.table("probe_axis.csv")["pressure"])[0] == approx(20 * stress, rel=2e-3)
    curve = result.table("rheometry.csv")
    assert curve["shear_viscosity"][-20:] == approx(viscosity(curve["rate"][-20:]), rel=1e-4)


def write_moduli(folder, frequencies, header="omega,G',G''", scale=1):
    x = np.outer(frequencies, TIMES)
    storage, loss = x * x / (1 + x * x) @ MODULI, x / (1 + x * x) @ MODULI + 90 * frequencies
    rows = np.column_stack([frequencies / scale, storage, loss])
    np.savetxt(folder / "moduli.csv", rows, delimiter=",", header=header, comments="")


@pytest.mark.parametrize("header, scale", [("omega,G',G''", 1),
                                           ("Frequency (Hz),Storage modulus (Pa),Loss modulus (Pa)", 2 * np.pi)])
def test_a_table_of_moduli_gives_the_jet_of_its_modes(run, tmp_path, header, scale):
    write_moduli(tmp_path, np.geomspace(1e3, 0.5, 25), header, scale)
    result = run("dieswell", dict(PIPE, fluid=FITTED), "-fluid_spectrum_modes", 2)
    modes = {"viscosity": (MODULI * TIMES).tolist(), "relaxation_time": TIMES.tolist()}
    listed = {"model": "giesekus", "mobility": 0.3, "density": 0, "solvent_viscosity": 90, "modes": modes}
    summary, wanted = result.summary, run("dieswell", dict(PIPE, fluid=listed)).summary
    assert summary["spectrum"]["misfit"] < 1e-6 and not summary["warnings"]
    assert summary["spectrum"]["relaxation_time"] == approx(TIMES, rel=1e-4)
    assert summary["swell"] == approx(wanted["swell"], abs=1e-5) and "fit the table to" in result.report


def test_a_table_that_says_too_little_draws_warnings(run, tmp_path):
    write_moduli(tmp_path, np.geomspace(8, 100, 12))
    warnings = " ".join(run("dieswell", dict(PIPE, fluid=FITTED), "-fluid_spectrum_modes", 1).summary["warnings"])
    assert "slower modes may be missing" in warnings and "highest frequency" in warnings


@pytest.mark.parametrize("text, cause", [
    ("omega,G',G''\n1,2,3\n2,0,4\n4,5,6", "moduli.csv:3"), ("omega,G',G''\n1,2,3\n2,3,4", "2 rows"),
    ("frequency,G',G''\n1,2,3\n2,3,4\n4,5,6", "rad/s or in Hz"), ("omega,G'\n1,2\n2,3\n4,5", "G''"),
    ("omega,G',G''\n1,2,3\n1,3,4\n1.1,5,6", "hardly differ")])
def test_a_bad_table_is_refused(run, tmp_path, text, cause):
    (tmp_path / "moduli.csv").write_text(text)
    assert cause in run("dieswell", dict(PIPE, fluid=FITTED), status=2).stderr


ONE = {"relaxation_time": 1}
TWO = {"modes": {"viscosity": [1, 2], "relaxation_time": [1, 2]}}


@pytest.mark.parametrize("fluid, cause", [
    ({"model": "giesekus", **ONE}, "needs fluid.mobility"), ({"model": "giesekus", "mobility": 0.1}, "relaxation_time"),
    ({"model": "oldroyd-b", **ONE}, "solvent_share"),
    ({"model": "ucm", "solvent_share": 0.1, **ONE}, "no such parameter"),
    ({"model": "fene-p", "extensibility": 3, **ONE}, "above 3"), ({"model": "bingham"}, "yield_stress"),
    ({"model": "cross", "index": 1.2, "time_constant": 1}, "below 1"), ({"model": "ucm", **ONE, **TWO}, "only one"),
    ({"model": "ucm", "modes": {"viscosity": [1, 2], "relaxation_time": [1]}}, "for 2 modes"),
    ({"model": "ucm", "modes": {"viscosity": [1] * 9, "relaxation_time": [1] * 9}}, "8"),
    ({"model": "giesekus", "mobility": 0.8, "relaxation_time": 5}, "stress falls"),
    ({"model": "giesekus", "mobility": 0.5, "relaxation_time": 50}, "levels off"), (ONE, "set fluid.model")])
def test_a_bad_fluid_is_refused(run, fluid, cause):
    assert cause in run("dieswell", {"fluid": fluid}, status=2).stderr


def test_an_elastic_fluid_needs_newtons_method(run):
    case = {"fluid": {"model": "ucm", **ONE}, "method": "kinematic"}
    assert "needs the method newton" in run("dieswell", case, status=2).stderr
