"""Schaefer and Turek's cylinder 2D-3 beside DOLFINx."""
import re
import shutil
import sys

import numpy as np

from timing import CASES, HERE, Row, solve, timed

JOHN = np.array([2.950921575, 0.47795])  # the greatest drag and lift coefficients, John (2004)


def ramp(folder):
    """A run in an empty folder that has reached 1e-2 in both."""
    shutil.rmtree(folder / "run.out", ignore_errors=True)
    run = solve("incompressible", CASES / "incompressible/cylinder-ramp.yaml", folder)
    forces = np.genfromtxt(run["out"] / "force_cylinder.csv", delimiter=",", names=True)
    run["error"] = abs(20 * np.array([forces["force_x"].max(), forces["force_y"].max()]) / JOHN - 1).max()
    if run["error"] > 1e-2:
        raise RuntimeError(f"the cylinder's error is {run['error']:g}")
    return run


def peer(folder):
    """A run that compiles its forms does not count."""
    for _ in range(30):
        output = timed(["env", "PYTHONHASHSEED=0", sys.executable, HERE / "cylinder_unsteady_dolfinx.py"], folder)[1]
        if "NOT A TIMING RUN" not in output:
            return float(re.search(r"wall_seconds (\S+)", output)[1])
    raise RuntimeError("DOLFINx compiled its forms in every run")


def measure(folder):
    other = min(peer(folder) for _ in range(2))
    own = min((ramp(folder) for _ in range(5)), key=lambda run: run["solve_seconds"])
    yield Row("Cylinder 2D-3 to 1e-2, without start-up: times sooner than DOLFINx", other / own["solve_seconds"], 4,
              higher_is_better=True,
              detail=f"{own['solve_seconds']:.2f} s against {other:.1f} s; error {own['error']:.0e}")
