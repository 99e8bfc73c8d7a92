"""The moving nodes against Wixcey's report, and against the principle that they make stationary."""
import subprocess
import sys

import numpy as np
import pytest

from duct.cases import R, T0
from duct.theory import Nozzle
from support.runs import BUILD, ENVIRONMENT, ROOT


def test_the_nine_tables_of_the_report():
    done = subprocess.run([sys.executable, ROOT / "scripts/wixcey_tables.py"], capture_output=True, text=True,
                          env=dict(ENVIRONMENT, RUNNEL_BUILD=str(BUILD)), timeout=300)
    assert done.returncode == 0 and "MISSED" not in done.stdout, done.stdout + done.stderr
    assert {line.split()[1] for line in done.stdout.splitlines()[2:]} == set("123456789")


# By an independent program, with 40% of the elements before the throat, for 21, 101, 1001 and 10001 nodes.
@pytest.mark.parametrize("branch, method, errors", [
    ("transition", "newton", [3.90e-4, 1.75e-5, 2.04e-7, 2.29e-9]),
    ("subsonic", "newton", [5.59e-4, 2.51e-5, 2.92e-7, 3.29e-9]),
    ("transition", "fixed", [5.10e-3, 1.02e-3, 1.02e-4, 1.02e-5]),
    ("subsonic", "fixed", [7.29e-3, 1.46e-3, 1.45e-4, 1.45e-5])])
def test_the_corner_nozzle_reaches_its_optimum(run, branch, method, errors):
    rows = run("duct", "wixcey-nozzle", "-branch", branch, "-method", method, "-scan_key", "nodes", "-scan_values",
               "21,101,1001,10001").table("scan.csv")
    assert rows["error_l2"] == pytest.approx(errors, rel=0.05)
    assert rows["iterations"].max() <= 10 and rows["nodes_settled"].all()


def test_the_reported_error_is_the_true_one(run):
    result, air = run("duct", "cdv", "-back_pressure", 1e4, "-nodes", 15), Nozzle(1.4, 1.5)
    profile, x = result.table("profile.csv"), np.arange(0.0025, 10, 0.005)
    area = 1 + np.where(x < 5, 0.75, 0.25) * (1 - np.cos((x / 5 - 1) * np.pi))
    mach = np.array([air.mach(a, place > 5) for place, a in zip(x, area)])
    speed = mach * np.sqrt(1.4 * R * T0 / air.heating(mach))
    error = np.linalg.norm(np.interp(x, profile["x"], profile["velocity_x"]) - speed) / np.linalg.norm(speed)
    assert result.summary["error_l2"] == pytest.approx(error, rel=1e-3)


@pytest.mark.parametrize("branch, sign", [("subsonic", -1), ("supersonic", 1)])
@pytest.mark.parametrize("method", ["newton", "sweep"])
def test_the_principle_is_stationary(run, method, branch, sign):
    """L, the integral of Q v + p(v), is greatest in subsonic flow and least in supersonic flow."""
    profile = run("duct", "wixcey-cone", "-duct_area", "1.2 - x/5", "-branch", branch, "-method", method,
                  "-snes_stol", 1e-8).table("profile.csv")
    points, weights = np.polynomial.legendre.leggauss(12)

    def principle(nodes):
        x, v = (ends[:-1, None] + np.diff(ends)[:, None] * (points + 1) / 2 for ends in nodes)
        pressure = 7.08e4 * ((2.74e5 - v**2 / 2) / (3.5 * 7.08e4)) ** 3.5
        return np.diff(nodes[0]) @ (200 * 1.2 / (1.2 - x / 5) * v + pressure) @ weights

    best = np.array([profile["x"], profile["velocity_x"]])
    for row, node in [(0, i) for i in range(1, 6)] + [(1, i) for i in range(7)]:
        step = np.zeros_like(best)
        step[row, node] = (1e-4, 1e-2)[row]
        up, down = (sign * (principle(best + way * step) - principle(best)) for way in (1, -1))
        assert up > 0 and up == pytest.approx(down, rel=0.02)
