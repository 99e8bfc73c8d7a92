"""Loss-free nozzles against published ones, the textbook relations and the conservation laws."""
import numpy as np
import pytest

from duct.cases import P0, R, T0, case, scan
from duct.theory import Nozzle, root


@pytest.mark.parametrize("name, back, regime, shock, mach, thrust", [
    ("cdv", 89000, "subsonic", None, 0.411436, 0.316383), ("cdv", 75000, "shock", 7.562286, 0.501915, 0.396771),
    ("cdv", 16000, "underexpanded", None, 1.854124, 1.156627),
    ("anderson", 67840, "shock", 2.099331, 0.143076, 0.115681)])
def test_published_nozzles(run, name, back, regime, shock, mach, thrust):
    result = run("duct", name, "-back_pressure", back)
    summary, profile = result.summary, result.table("profile.csv")
    limits, exit_area = {"cdv": ([0.880517, 0.615728, 0.160176], 1.5),
                         "anderson": ([0.993331, 0.208536, 0.016046], 5.95)}[name]
    mass_flow = Nozzle(1.4, exit_area).solve(back / P0)[1] if regime == "subsonic" else 0.684731
    assert summary["regime"] == regime and summary["shock_position"] == (shock and pytest.approx(shock, abs=1e-6))
    assert [summary["exit_mach"], profile["mach"][-1]] == pytest.approx([mach, mach], rel=1e-5)
    assert [summary["thrust"] / P0, summary["thrust_coefficient"]] == pytest.approx([thrust, thrust], rel=1e-5)
    assert summary["mass_flow"] * np.sqrt(R * T0) / P0 == pytest.approx(mass_flow, rel=1e-5)
    assert summary["specific_impulse"] == pytest.approx(thrust / mass_flow * np.sqrt(R * T0) / 9.80665, rel=1e-5)
    assert list(summary["back_pressure_limits"].values()) == pytest.approx(np.array(limits) * P0, abs=0.1)
    assert profile["x"][1:][np.diff(profile["x"]) == 0].tolist() == [summary["shock_position"]] * bool(shock)


def random_duct(rng, kind, folder):
    """A duct on [0, 1] with a throat of area 1, and its exit area."""
    inlet, exit_area = np.exp(rng.uniform(0.05, np.log(200), 2))
    exit_area, throat = 200 if rng.random() < 0.15 else exit_area, rng.uniform(0.15, 0.6)
    before, after = f"(({throat} - x)/{throat})", f"((x - {throat})/{1 - throat})"
    if kind < 4:
        shape = ("{}^2", "{}", "sin(pi/2*{})^2", "max(0, min(1, 1.5*{} - 0.25))")[kind]
        area = f"x < {throat} ? 1 + {inlet - 1}*{shape.format(before)} : 1 + {exit_area - 1}*{shape.format(after)}"
        return {"to": 1, "area": area}, float(exit_area)
    x = np.unique(np.r_[0, throat, 1, rng.random(15)])
    area = 1 + np.where(x < throat, (inlet - 1) * (1 - x / throat) ** 2,
                        (exit_area - 1) * ((x - throat) / (1 - throat)) ** 2)
    np.savetxt(folder / "contour.csv", np.c_[x, np.sqrt(area / np.pi)], delimiter=",", header="x,radius", comments="")
    return {"table": "contour.csv", "interpolation": ("smooth", "linear")[kind - 4]}, float(exit_area)


@pytest.mark.parametrize("seed", range(24))
def test_any_nozzle_at_any_back_pressure(run, tmp_path, seed):
    rng = np.random.default_rng(seed)
    gamma, (duct, exit_area) = float(rng.uniform(1.05, 1.67)), random_duct(rng, seed % 6, tmp_path)
    theory = Nozzle(gamma, exit_area)
    edges = np.array([0, theory.design, theory.shock_at_exit, theory.choking, 1])
    inside = edges[:-1] + np.diff(edges) * rng.uniform(0.01, 0.99, 4)
    pressures = np.r_[0, 1, inside, np.outer(edges[1:4], [1 - 1e-9, 1 + 1e-9]).ravel()]
    rows = scan(run, case(duct, gamma), P0 * pressures).table("scan.csv")
    regimes, mass_flow, thrust, mach, _ = zip(*map(theory.solve, pressures))
    assert rows["regime"] == [*regimes[:6], "design", "design", *regimes[8:]] and rows["iterations"].max() <= 10
    assert rows["mass_flow"] * np.sqrt(R * T0) / P0 == pytest.approx(mass_flow, rel=1e-8)
    assert rows["thrust"] / P0 == pytest.approx(thrust, rel=1e-8) and rows["exit_mach"] == pytest.approx(mach, rel=1e-8)
    assert rows["thrust"][6::2] == pytest.approx(rows["thrust"][7::2], abs=1e-8 * P0 * exit_area)
    assert (np.diff(rows["thrust"][np.argsort(pressures)]) <= 0).all() and rows["error_l2"].max() < 3e-3

    regime = seed // 6  # each kind of contour in each regime
    result = run("duct", case(duct, gamma, back_pressure=float(P0 * inside[regime]), nodes=2001))
    p, summary = result.table("profile.csv"), result.summary
    flux, heat = p["density"] * p["velocity_x"], gamma / (gamma - 1) * R
    assert flux * p["area"] == pytest.approx(summary["mass_flow"], rel=1e-4)
    assert heat * p["temperature"] + p["velocity_x"] ** 2 / 2 == pytest.approx(heat * T0, rel=1e-13)
    assert p["pressure"] == pytest.approx(p["density"] * R * p["temperature"], rel=1e-13)
    momentum = p["pressure"] + flux * p["velocity_x"]
    wall = np.trapz(p["pressure"], p["area"])
    assert momentum[-1] * p["area"][-1] - momentum[0] * p["area"][0] == pytest.approx(wall, abs=1e-4 * P0)
    assert np.diff(p["x"]).min() >= 0 and (np.diff(p["x"]) == 0).sum() == (regime == 2)
    if regime == 2:
        i = np.diff(p["x"]).argmin()
        assert momentum[i] == pytest.approx(momentum[i + 1], rel=1e-9) and p["mach"][i] > 1 > p["mach"][i + 1]
        assert p["area"][i] == pytest.approx(theory.solve(inside[2])[4], rel=1e-7)


@pytest.mark.parametrize("area", ["3 - 2*x", "1 + 2*(1 - x)^2", "max(1, 3 - 4*x)", "1"])
def test_a_converging_nozzle_chokes_at_its_exit(run, area):
    pressures = np.array([0.9, 0.53, 0.52, 0.2, 0])
    rows = scan(run, case({"to": 1, "area": area}), P0 * pressures).table("scan.csv")
    critical = (1 / 1.2) ** 3.5
    assert rows["regime"] == 2 * ["subsonic"] + 3 * ["underexpanded"] and (rows["exit_mach"][2:] == 1).all()
    assert rows["exit_pressure"] == pytest.approx(P0 * np.maximum(pressures, critical), rel=1e-12)
    assert rows["thrust"][2:] == pytest.approx(P0 * (2.4 * critical - pressures[2:]), rel=1e-12)
    assert rows["error_l2"].max() < 1e-4


def test_a_flat_throat_is_sonic_all_along(run):
    result = run("duct", case({"to": 3, "area": "1 + max(0, abs(x - 1.5) - 0.5)"}, back_pressure=0))
    x, mach = (result.table("profile.csv")[name] for name in ("x", "mach"))
    assert (mach[abs(x - 1.5) < 0.5 + 1e-9] == 1).all() and (mach[x < 0.999] < 1).all() and (mach[x > 2.001] > 1).all()
    assert mach[-1] == pytest.approx(Nozzle(1.4, 2).mach(2, True), rel=1e-12) and result.summary["error_l2"] < 1e-4


def test_a_shock_just_ahead_of_a_straight_exit(run):
    back = float(P0 * Nozzle(1.4, 8).shock_at_exit * (1 + 1e-8))
    duct = {"to": 1, "area": "min(8, 1 + 20*abs(x - 0.4))"}
    summary = run("duct", case(duct, back_pressure=back, nodes=1001)).summary
    assert summary["shock_position"] == pytest.approx(0.75, abs=1e-7) and summary["nodes_settled"]


def test_separation_is_announced(run):
    """The rule: the jet leaves the wall at 0.4 of the back pressure."""
    assert run("duct", "cdv", "-back_pressure", 39000).summary["warnings"] == []
    result = run("duct", "cdv", "-back_pressure", 50000)
    p = result.table("profile.csv")
    assert result.summary["regime"] == "overexpanded" and "would separate" in result.stderr
    assert np.interp(result.summary["separation_position"], p["x"], p["pressure"]) == pytest.approx(20000, rel=1e-3)


def test_a_coarse_profile_is_announced(run):
    result = run("duct", "rocket", "-nodes", 11)
    assert result.summary["error_mass"] > 0.01 and "use more nodes" in result.stderr
    assert result.summary["thrust"] == run("duct", "rocket").summary["thrust"]


def tunnel(run, tmp_path, second, back, **more):
    (tmp_path / "tunnel.csv").write_text(f"x,area\n0,3\n1,1\n2,2\n3,{second}\n4,3\n")
    return run("duct", case({"table": "tunnel.csv", "interpolation": "linear"}, back_pressure=back), **more)


@pytest.mark.parametrize("second, back, start", [(1.8, 0.8, 1), (1.8, 0.5, 3), (1.2, 0.9, 1)])
def test_a_shock_stands_where_the_duct_widens(run, tmp_path, second, back, start):
    result, area = tunnel(run, tmp_path, second, back * P0), Nozzle(1.4, 3).solve(back)[4]
    place = area if start == 1 else 3 + (area - second) / (3 - second)
    assert result.summary["shock_position"] == pytest.approx(place, rel=1e-9)
    assert "second throat at x = 3" in result.stderr


def test_a_second_throat_chokes_too(run, tmp_path):
    """The first shock loses just enough for that, and the rest of the duct is a nozzle of its own."""
    summary = tunnel(run, tmp_path, 1.2, 5e4).summary
    air = Nozzle(1.4, 3 / 1.2)
    first = air.area(root(lambda mach: air.recovery(mach) - 1 / 1.2, 1, 3))
    _, _, _, mach, second = air.solve(0.5 * 1.2)
    assert summary["shock_positions"] == pytest.approx([first, 3 + 1.2 * (second - 1) / 1.8], rel=1e-9)
    assert summary["sonic_positions"] == [1, 3] and summary["exit_mach"] == pytest.approx(mach, rel=1e-9)


def test_equal_throats_have_no_shock_between_them(run, tmp_path):
    summary = tunnel(run, tmp_path, 1, 0).summary
    assert summary["sonic_positions"] == [1, 3] and summary["shock_positions"] == []
    assert summary["exit_mach"] == pytest.approx(Nozzle(1.4, 3).mach(3, True), rel=1e-9)


def test_a_narrower_second_throat_is_the_throat(run, tmp_path):
    result = tunnel(run, tmp_path, 0.5, 0)
    p = result.table("profile.csv")
    assert (p["mach"][p["x"] < 3] < 1).all() and p["mach"][-1] == pytest.approx(Nozzle(1.4, 6).mach(6, True), rel=1e-12)


@pytest.mark.parametrize("key, formula", [("radius", "sqrt((1 + 2.2*(x/1000 - 1.5)^2)/pi)"),
                                          ("diameter", "2*sqrt((1 + 2.2*(x/1000 - 1.5)^2)/pi)")])
@pytest.mark.parametrize("method", ["newton", "sweep"])
def test_the_unit_of_length_does_not_matter(run, key, formula, method):
    summary = run("duct", case({"to": 3000, key: formula}, back_pressure=67840, method=method, nodes=41)).summary
    metres = run("duct", "anderson", "-method", method, "-nodes", 41).summary
    assert summary["shock_position"] == pytest.approx(2099.331, abs=1e-3)
    assert summary["error_l2"] == pytest.approx(metres["error_l2"], rel=0.02)
    assert summary["iterations"] < 2 * metres["iterations"]
