"""Finds the exit radius that gives a conical rocket nozzle the most thrust at 10 km, with scipy.

    python3 optimise_nozzle.py

Theory says that the best nozzle expands its gas to just the pressure outside, which the last line lets you check.
The folder best-nozzle.out gets that nozzle's results and report.
"""
import warnings

from scipy.optimize import minimize_scalar

import runnel

CASE = {
    "constants": {"throat": "20 mm", "neck": "50 mm", "length": "400 mm", "exit": "60 mm"},
    "duct": {"to": "length",
             "radius": "x < neck ? throat*(2 - x/neck) : throat + (exit - throat)*(x - neck)/(length - neck)"},
    "gas": {"gamma": 1.2, "constant": "380 J/(kg K)"},
    "reservoir": {"pressure": "30 bar", "temperature": "3200 K"},
    "back_pressure": "26.5 kPa",
}


def solve(exit_radius: float) -> runnel.Run:
    return runnel.solve("duct", CASE, options={"constants.exit": exit_radius}, output="best-nozzle.out")


def main() -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", runnel.RunnelWarning)  # some trials are so wide that the jet would separate
        best = minimize_scalar(lambda radius: -solve(radius).summary["thrust"], bounds=(0.03, 0.12), method="bounded",
                               options={"xatol": 1e-5})
    summary = solve(best.x).summary
    print(f"exit radius {best.x * 1e3:.2f} mm, found in {best.nfev} solves")
    print(f"thrust {summary['thrust']:.1f} N")
    print(f"exit pressure {summary['exit_pressure'] / 1e3:.2f} kPa, against {CASE['back_pressure']} outside")


if __name__ == "__main__":
    main()
