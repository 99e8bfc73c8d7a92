"""Schaefer and Turek's cylinder 2D-3 beside DOLFINx."""
import shutil

import numpy as np

from timing import CASES, Row, dolfinx_seconds, solve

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


def measure(folder):
    other = dolfinx_seconds("cylinder_unsteady_dolfinx.py", folder, 2)
    own = min((ramp(folder) for _ in range(3)), key=lambda run: run["solve_seconds"])
    yield Row("Cylinder 2D-3 to 1e-2, without start-up: times sooner than DOLFINx", other / own["solve_seconds"], 4,
              higher_is_better=True,
              detail=f"{own['solve_seconds']:.2f} s against {other:.1f} s; error {own['error']:.0e}")
