"""Seeded ducts with friction, heat, injection and a hot gas all at once, against the laws of conservation."""
import numpy as np
import pytest

from duct.cases import P0, R, scan

NODES = 1501
T0 = 600


def bump(rng, low=0.1, high=0.9):
    return f"exp(-((x - {rng.uniform(low, high):.4f})/{rng.uniform(0.04, 0.15):.4f})^2)"


class RandomDuct:
    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        throats = "*".join(f"(1 - {rng.uniform(0.1, 0.4):.3f}*{bump(rng)})" for _ in range(rng.integers(0, 4))) or "1"
        self.diameter = f"0.04*(1 + {rng.uniform(-0.2, 0.6):.3f}*x)*{throats}"
        self.cools = seed % 2 == 1
        self.friction = f"{rng.uniform(0.002, 0.03):.4f}*(1 + x)"
        self.wall = float(rng.uniform(300, 500) if self.cools else rng.uniform(2000, 3000))
        self.heat = f"{rng.uniform(-2e4 if self.cools else 0, 3e4):.0f}*{bump(rng)}"
        self.injection = f"{rng.uniform(0, 0.02):.5f}*{bump(rng)}"
        self.injected = float(rng.uniform(300, 900) if self.cools else rng.uniform(2000, 3000))
        self.slope = float(rng.uniform(0, 0.2))
        self.case = {"duct": {"to": 1, "diameter": self.diameter}, "gas": {"heat_capacity": f"950 + {self.slope}*T"},
                     "wall": {"friction": self.friction, "temperature": self.wall}, "heat": self.heat,
                     "injection": {"rate": self.injection, "temperature": self.injected},
                     "reservoir": {"pressure": P0, "temperature": T0}}

    def enthalpy(self, temperature):
        return 950 * temperature + self.slope * temperature**2 / 2

    def check(self, result):
        """Each balance holds from the inlet to every node, to the accuracy of the trapezoidal rule."""
        summary, profile = result.summary, result.table("profile.csv")
        x, area, v, p = (profile[key] for key in ("x", "area", "velocity_x_exact", "pressure_exact"))
        diameter, friction, heat, w = (eval(formula.replace("^", "**"), {"x": x, "exp": np.exp})
                                       for formula in (self.diameter, self.friction, self.heat, self.injection))

        def integral(values, over=x):
            return np.concatenate([[0], np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(over))])

        mass = summary["mass_flow"] + integral(w)
        temperature = p * area * v / (R * mass)
        total = self.enthalpy(temperature) + v**2 / 2
        drag = friction / (2 * diameter) * mass
        assert temperature == pytest.approx(profile["temperature"], rel=1e-4)
        assert mass[-1] == pytest.approx(summary["exit_mass_flow"], rel=1e-5)
        impulse = mass * v + p * area
        assert impulse == pytest.approx(impulse[0] + integral(p, area) - integral(drag * v), rel=3e-5)
        taken = integral(heat + drag * (self.enthalpy(self.wall) - total))
        energy = mass[0] * self.enthalpy(T0) + taken + integral(w) * self.enthalpy(self.injected)
        assert mass * total == pytest.approx(energy, rel=3e-5)
        assert taken[-1] == pytest.approx(summary["heat_flow"], abs=3e-5 * energy[-1])

        t0 = profile["total_temperature"]
        entropy = 950 * np.log(t0) + self.slope * t0 - R * np.log(profile["total_pressure"])
        at_shock = np.diff(x) == 0
        assert self.cools or (np.diff(entropy) > -1e-9 * R).all()
        assert (np.diff(entropy)[at_shock] > -1e-9 * R).all() and list(x[1:][at_shock]) == summary["shock_positions"]
        mach = profile["mach_exact"]
        assert (mach[:-1][at_shock] >= 1).all() and (mach[1:][at_shock] <= 1).all()
        assert set(x[mach == 1]) >= set(summary["sonic_positions"])


def seeds(short, long):
    return [*range(short), *(pytest.param(seed, marks=pytest.mark.validation) for seed in range(short, long))]


@pytest.mark.parametrize("seed", seeds(6, 40))
def test_mass_momentum_energy_and_entropy(run, seed):
    duct = RandomDuct(seed)
    for back in (0.75, 0.4, 0):
        result = run("duct", {**duct.case, "back_pressure": back * P0, "nodes": NODES})
        duct.check(result)
        if result.summary["regime"] in ("subsonic", "shock"):
            assert result.summary["exit_pressure"] == pytest.approx(back * P0, rel=1e-8)


@pytest.mark.parametrize("seed", seeds(2, 14))
def test_results_are_continuous_in_the_back_pressure(run, seed):
    """Across each limit between regimes, and on a ladder of pressures. Only a shock that is swallowed may jump."""
    duct = {**RandomDuct(seed).case, "nodes": 41}
    summary = run("duct", {**duct, "back_pressure": 0}).summary
    limits = sorted({limit for limit in summary["back_pressure_limits"].values() if limit})
    ladder = P0 * np.linspace(0.8, 0.05, 16)
    result = scan(run, duct, [*ladder, *(limit * side for limit in limits for side in (1 - 1e-7, 1 + 1e-7))])
    table, count = result.table("scan.csv"), len(ladder)
    assert (np.diff(table["mass_flow"][:count]) >= 0).all()
    assert (np.diff(table["exit_pressure"][:count]) <= 1e-9 * P0).all() and (np.diff(table["thrust"][:count]) > 0).all()
    for k, limit in enumerate(limits):
        if limit == summary["back_pressure_limits"]["shock_at_exit"] and "history" in result.stderr:
            continue
        for key in ("mass_flow", "thrust", "exit_total_temperature"):
            below, above = table[key][count + 2 * k:][:2]
            assert below == pytest.approx(above, rel=1e-5), (key, limit)
