"""Flows in 3D of any size, for the two-level solver."""
import re

import numpy as np

from incompressible.cases import SOLVER
from incompressible.solids import box_mesh, saved

TWO_LEVEL = ("-pc_type", "mg")
SOLVE_ONLY = ("-estimate_errors", "false")


def graded(s):
    """Cells half as wide at the ends as on average."""
    return (2 * s + 1 - np.cos(np.pi * s)) / 4


def cavity(folder, shape, count, degree, reynolds=1000):
    mesh = saved(folder, box_mesh(shape, (count,) * 3, lambda *x: graded(np.array(x))))
    return {"mesh": mesh, "degree": degree, "fluid": {"viscosity": 1 / reynolds},
            "boundaries": {"ymax": {"velocity": [1, 0, 0]}, "walls": {"where": "y < 1 - 1e-9", "type": "wall"}},
            "probes": {"spot": {"at": [0.4, 0.7, 0.45]}}}


def duct(folder, shape, count, degree, reynolds=1000):
    """Square and six times as long, with a mean speed of 1."""
    mesh = saved(folder, box_mesh(shape, (3 * count, count, count), lambda r, s, t: (6 * r, graded(s), graded(t))))
    sides = {side: {"type": "wall"} for side in ("ymin", "ymax", "zmin", "zmax")}
    ends = {"xmin": {"velocity": ["36*y*(1 - y)*z*(1 - z)", 0, 0]}, "xmax": {"type": "outflow"}}
    return {"mesh": mesh, "degree": degree, "fluid": {"viscosity": 1 / reynolds}, "boundaries": {**ends, **sides},
            "probes": {"spot": {"at": [4, 0.7, 0.45]}}}


def iterations(run, case, settings):
    """For each (ranks, rows of a subdomain), the subdomains and the iterations to 1e-6 of one Newton step."""
    first = run(SOLVER, case, *SOLVE_ONLY, "-tolerance", 1e-2, "-fluid_viscosity", 1.05 * case["fluid"]["viscosity"])
    step = ("-restart", first.folder / "checkpoint.h5", "-tolerance", 0.1, "-ksp_rtol", 1e-6, "-ksp_converged_reason",
            "-ksp_view", *SOLVE_ONLY)
    outputs = (run(SOLVER, case, *TWO_LEVEL, *step, "-mg_subdomain_rows", rows, ranks=ranks).stdout
               for ranks, rows in settings)
    return first.summary, [tuple(int(re.search(words + r" (\d+)", output)[1])
                                 for words in ("subdomains =", "CONVERGED_RTOL iterations"))
                           for output in outputs]


def loaded(run, ranks, *options):
    """The cavity at Re 100 and degree 3, with about 30,000 unknowns a rank."""
    count = round((30000 * ranks / 95)**(1 / 3))
    case = cavity(run.folder, "hexahedra", count, 3, reynolds=100)
    return run(SOLVER, case, *TWO_LEVEL, *options, "-tolerance", 1e-3, ranks=ranks, timeout=3600).summary
