"""The cavity at Re 1000 beside DOLFINx, and its growth to a million unknowns."""
import csv
import math
import re
import shutil
import sys

from timing import CASES, HERE, Row, best, solve, timed

CAVITY = CASES / "incompressible/cavity.yaml"
BOTELLA_PEYRET = (-0.3885698, 0.3769447, -0.5270771)


def cavity(folder, *options, ranks=1):
    """A run from rest, in an empty folder, that has reached 1e-4 in the three extrema."""
    shutil.rmtree(folder / "run.out", ignore_errors=True)
    run = solve("incompressible", CAVITY, folder, *options, ranks=ranks)
    u, v = ([float(row[field]) for row in csv.DictReader((run["out"] / f"probe_{name}.csv").read_text().splitlines())]
            for name, field in (("vertical", "velocity_x"), ("horizontal", "velocity_y")))
    error = max(abs(found / wanted - 1) for found, wanted in zip((min(u), max(v), min(v)), BOTELLA_PEYRET))
    if error > 1e-4:
        raise RuntimeError(f"the cavity's error is {error:g}")
    return run


def peer(folder):
    """Its forms differ from run to run, so some runs compile; those do not count."""
    seconds = []
    for _ in range(30):
        output = timed([sys.executable, HERE / "cavity_dolfinx.py"], folder)[1]
        if "NOT A TIMING RUN" not in output:
            seconds.append(float(re.search(r"wall_seconds (\S+)", output)[1]))
        if len(seconds) == 3:
            break
    return min(seconds)


def grid(cells):
    """Five times finer at the walls than on average."""
    lines = ",".join(f"{k / cells - 0.4 / math.pi * math.sin(2 * math.pi * k / cells):.12g}" for k in range(cells + 1))
    return "-mesh_x", lines, "-mesh_y", lines


def quickest(repeats, folder, *options, ranks=1):
    return min((cavity(folder, *options, ranks=ranks) for _ in range(repeats)), key=lambda run: run["solve_seconds"])


def measure(folder):
    other, own = peer(folder), best(9, lambda: cavity(folder)["solve_seconds"])
    yield Row("Cavity at Re 1000 to 1e-4 from rest, without start-up: times sooner than DOLFINx", other / own, 4,
              higher_is_better=True, detail=f"{own:.3f} s against {other:.3f} s")
    small, large, shared = (quickest(3, folder, *grid(27)), quickest(2, folder, *grid(86)),
                            quickest(2, folder, *grid(86), ranks=2))
    sizes = f"{large['unknowns']:,} unknowns over {small['unknowns']:,}"
    yield Row(f"Cavity: time of {sizes}", large["solve_seconds"] / small["solve_seconds"], 25,
              detail=f"{large['solve_seconds']:.2f} s against {small['solve_seconds']:.2f} s")
    yield Row(f"Cavity: peak memory of {sizes}", large["peak_memory"] / small["peak_memory"], 13,
              detail=f"{large['peak_memory'] / 1e6:.0f} MB against {small['peak_memory'] / 1e6:.0f} MB")
    yield Row(f"Cavity: peak memory of {large['unknowns']:,} unknowns, in GB", large["peak_memory"] / 1e9, 4)
    yield Row("The same: times sooner on 2 ranks", large["solve_seconds"] / shared["solve_seconds"], 1.4,
              higher_is_better=True, detail=f"{shared['solve_seconds']:.2f} s against {large['solve_seconds']:.2f} s")
