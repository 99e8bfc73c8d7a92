"""Time and memory at about ten times the usual size, for the kinds of run that no other benchmark grows."""
import math
import shutil

import yaml

from timing import CASES, Row, solve


def cube(folder, cells):
    """The cubic cavity at Re 100, with cells half as wide at the walls as on average."""
    lines = [(2 * k / cells + 1 - math.cos(math.pi * k / cells)) / 4 for k in range(cells + 1)]
    sides = {"ymax": {"velocity": [1, 0, 0]}, "walls": {"where": "y < 1 - 1e-9", "type": "wall"}}
    path = folder / f"cube{cells}.yaml"
    path.write_text(yaml.safe_dump({"mesh": {axis: list(lines) for axis in "xyz"}, "degree": 3,
                                    "fluid": {"viscosity": 0.01}, "boundaries": sides}))
    return (path,)


def pairs(folder):
    """A name, a solver, and the arguments of the usual and of the large run."""
    sphere = (CASES / "twophase/helium-sphere.yaml", "-kernel_skip", "false", "-ts_max_steps", 20, "-grid_cells")
    ramp = (CASES / "incompressible/cylinder-ramp.yaml", "-ts_max_time", 0.5, "-ts_dt", 0.005, "-mesh_refine")
    plane = (CASES / "dieswell/plane.yaml", "-degree", 5, "-mesh_refinement")
    elastic = (CASES / "dieswell/giesekus.yaml", "-degree", 3, "-mesh_refinement")
    return [("Helium sphere, 20 steps", "twophase", (*sphere, "96,48,48"), (*sphere, "210,102,102")),
            ("Cubic cavity", "incompressible", cube(folder, 11), cube(folder, 23)),
            ("Cylinder 2D-3, 100 steps", "incompressible", (*ramp, 0), (*ramp, 2)),
            ("Plane swell", "dieswell", (*plane, 1), (*plane, 5)),
            ("Giesekus swell", "dieswell", (*elastic, 1), (*elastic, 4))]


def fresh(solver, folder, case, *options):
    shutil.rmtree(folder / "run.out", ignore_errors=True)
    return solve(solver, case, folder, *options)


def measure(folder):
    """Memory is counted above that of a run with next to nothing in it."""
    empty = fresh("duct", folder, min((CASES / "duct").glob("*.yaml")))["peak_memory"]
    for name, solver, *runs in pairs(folder):
        small, large = (fresh(solver, folder, *arguments) for arguments in runs)
        size = "cells" if solver == "twophase" else "unknowns"
        growth = large[size] / small[size]
        memory = (large["peak_memory"] - empty) / (small["peak_memory"] - empty)
        yield Row(f"{name}: time for each of {large[size]:,} {size}, over that for {small[size]:,}",
                  large["solve_seconds"] / small["solve_seconds"] / growth,
                  detail=f"{large['solve_seconds']:.3g} s and {small['solve_seconds']:.3g} s; "
                         f"memory for each {memory / growth:.2f} times, {large['peak_memory'] / 1e9:.2g} GB in all")
