"""Reference values of the swell ratio. Run as a module, it prints the thesis', Omodei's and Runnel's side by side.

The converged values come from a separate program (degree 5 on a tensor mesh with a lip cell of 1e-6) and are good to
1e-5. Omodei's are as the thesis quotes them.
"""
import tempfile
from typing import NamedTuple

from support.runs import Runner

REFERENCE_ERROR = 1e-5


class Row(NamedTuple):
    """The thesis' Reynolds number is on the whole width, and its S is rho sigma H / mu^2."""
    geometry: str
    reynolds: float
    tension: float
    thesis: float
    omodei: float
    converged: float

    @property
    def case(self):
        capillary = {"capillary": self.reynolds / (2 * self.tension)} if self.tension else {}
        return {"geometry": self.geometry, "reynolds": self.reynolds / 2, **capillary}


THESIS = [Row("plane", *row) for row in [
    (1, 0, 1.200, 1.191, 1.18792), (1, 0.8, 1.115, 1.114, 1.11392), (1, 1.5, 1.029, None, 1.08170),
    (4, 0, 1.148, 1.166, 1.16452), (4, 0.8, 1.124, 1.155, 1.15404), (4, 1.5, 1.110, None, 1.14445),
    (10, 0, 1.075, 1.078, 1.07759), (25, 0, 0.977, 0.959, 0.95914), (25, 60, 0.980, 0.985, 0.98417),
    (75, 0, 0.909, 0.878, 0.87949), (75, 150, 0.877, 0.895, 0.89374), (300, 0, 0.845, 0.844, 0.84553),
]] + [Row("axisymmetric", *row) for row in [
    (1, 0, 1.220, None, 1.12395), (4.2, 0, 1.120, 1.102, 1.10058), (4.2, 1.2, 1.090, 1.088, 1.08772),
    (4.2, 2.4, 1.075, 1.077, 1.07704), (10, 0, 1.030, None, 1.03721), (24, 0, 0.956, 0.954, 0.95367),
    (65, 0, 0.908, 0.901, 0.90090), (300, 0, 0.888, None, 0.87402),
]]

FLOWS = [{}, *({"capillary": value} for value in (10, 1, 0.1)), *({"reynolds": value} for value in (1, 5, 10, 20, 100))]
SWELLS = {"plane": [1.18667, 1.17949, 1.12906, 1.03046, 1.18416, 1.07759, 0.98481, 0.91624, 0.85139],
          "axisymmetric": [1.12674, 1.12112, 1.08531, 1.02075, 1.11883, 1.03721, 0.96868, 0.92108, 0.87788]}
STANDARD = [({"geometry": geometry, **flow}, swell)
            for geometry, swells in SWELLS.items() for flow, swell in zip(FLOWS, swells)]
ALL = [(row.case, row.converged) for row in THESIS] + STANDARD


class Elastic(NamedTuple):
    """A creeping jet without tension, from a separate program with lip cells of 6e-5 to 8e-6 at degrees 5 and 6."""
    name: str
    geometry: str
    fluid: dict
    swell: float
    error: float

    @property
    def case(self):
        return {"geometry": self.geometry, "fluid": self.fluid}


def mode(model, weissenberg, share=1 / 9, **more):
    usual = {"giesekus": {"mobility": 0.3}, "oldroyd-b": {}}.get(model, {"extensibility": 0.25})
    return {"model": model, "relaxation_time": weissenberg, "solvent_share": share, **usual, **more}


THREE_MODES = {"model": "giesekus", "mobility": 0.3, "solvent_viscosity": 0.05,
               "modes": {"viscosity": [0.25, 0.4, 0.3], "relaxation_time": [0.2, 1, 5]}}
ELASTIC = [Elastic(*row) for row in [
    ("giesekus-1", "plane", mode("giesekus", 1), 1.1695, 3e-4),
    ("giesekus-5", "plane", mode("giesekus", 5), 1.3898, 3e-4),
    ("giesekus-10", "plane", mode("giesekus", 10), 1.5754, 1e-3),
    ("giesekus-round-1", "axisymmetric", mode("giesekus", 1), 1.1742, 3e-4),
    ("giesekus-round-5", "axisymmetric", mode("giesekus", 5), 1.3548, 3e-4),
    ("linear-1", "plane", mode("ptt-linear", 1), 1.2007, 3e-4),
    ("linear-5", "plane", mode("ptt-linear", 5), 1.3903, 3e-4),
    ("linear-no-solvent-2", "plane", mode("ptt-linear", 2, 0), 1.246, 2e-3),
    ("exponential-round-1", "axisymmetric", mode("ptt-exponential", 1), 1.1562, 3e-4),
    ("exponential-round-5", "axisymmetric", mode("ptt-exponential", 5), 1.2200, 3e-4),
    ("fene-p-1", "plane", mode("fene-p", 1, 0.5, extensibility=10), 1.2943, 3e-4),
    ("three-modes-round", "axisymmetric", THREE_MODES, 1.2495, 5e-4)]]
# Their errors cover lip cells from 1e-3 to 2e-4, and bound no limit.
OLDROYD_B = [Elastic(f"{geometry}-{weissenberg}", geometry, mode("oldroyd-b", weissenberg), swell, error)
             for geometry, weissenberg, swell, error in [
                 ("plane", 0.1, 1.172, 0.005), ("plane", 0.25, 1.24, 0.02), ("plane", 0.5, 1.43, 0.04),
                 ("axisymmetric", 0.1, 1.137, 0.005), ("axisymmetric", 0.25, 1.25, 0.02)]]


def main():
    print("| Geometry | Re | S | Thesis | Omodei | Converged | Runnel | Runnel, normal-stress |\n" + "|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as folder:
        run = Runner(folder)
        for row in THESIS:
            newton, repaired = (run("dieswell", row.case, "-method", method).summary["swell"]
                                for method in ("newton", "normal-stress"))
            omodei = f"{row.omodei:.3f}" if row.omodei else ""
            print(f"| {row.geometry} | {row.reynolds:g} | {row.tension:g} | {row.thesis:.3f} | {omodei} "
                  f"| {row.converged:.5f} | {newton:.5f} | {repaired:.4f} |", flush=True)


if __name__ == "__main__":
    main()
