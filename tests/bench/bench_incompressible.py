"""The square and cubic cavities at Re 1000 beside DOLFINx, and the square's growth to a million unknowns."""
import csv
import math
import shutil

from timing import CASES, Row, best, dolfinx_seconds, on_one_and_two, solve, speedup

# The three extrema on the centrelines, by Botella and Peyret and by Albensoeder and Kuhlmann, and the error allowed.
REFERENCES = {"cavity": ((-0.3885698, 0.3769447, -0.5270771), 1e-4),
              "cube": ((-0.2803833, 0.2466511, -0.4350186), 1e-2)}
FINE_CUBE = ("-mesh_x", "0,0.02,0.1,0.3,0.62,0.84,0.93,0.985,1", "-mesh_y", "0,0.07,0.22,0.48,0.75,0.92,0.985,1",
             "-mesh_z", "0,0.025,0.12,0.3,0.5", "-degree", 5)


def cavity(folder, *options, ranks=1, case="cavity"):
    """A run from rest, in an empty folder, that has reached its reference."""
    extrema, allowed = REFERENCES[case]
    shutil.rmtree(folder / "run.out", ignore_errors=True)
    run = solve("incompressible", CASES / f"incompressible/{case}.yaml", folder, *options, ranks=ranks)
    u, v = ([float(row[field]) for row in csv.DictReader((run["out"] / f"probe_{name}.csv").read_text().splitlines())]
            for name, field in (("vertical", "velocity_x"), ("horizontal", "velocity_y")))
    error = max(abs(found / wanted - 1) for found, wanted in zip((min(u), max(v), min(v)), extrema))
    if error > allowed:
        raise RuntimeError(f"the {case}'s error is {error:g}")
    return run


def grid(cells):
    """Five times finer at the walls than on average."""
    lines = ",".join(f"{k / cells - 0.4 / math.pi * math.sin(2 * math.pi * k / cells):.12g}" for k in range(cells + 1))
    return "-mesh_x", lines, "-mesh_y", lines


def cube_rows(folder):
    other = dolfinx_seconds("cavity3d_dolfinx.py", folder, 2)
    own = best(5, lambda: cavity(folder, case="cube")["solve_seconds"])
    yield Row("Cubic cavity at Re 1000 to 1e-2 from rest, without start-up: times sooner than DOLFINx", other / own, 3,
              higher_is_better=True, detail=f"{own:.2f} s against {other:.1f} s")
    one, two = on_one_and_two(3, lambda ranks: cavity(folder, *FINE_CUBE, "-pc_type", "mg", ranks=ranks, case="cube"))
    yield speedup(f"The cube with {one['unknowns']:,} unknowns by the two-level solver", one, two)


def measure(folder):
    other = dolfinx_seconds("cavity_dolfinx.py", folder, 3)
    own = best(9, lambda: cavity(folder)["solve_seconds"])
    yield Row("Cavity at Re 1000 to 1e-4 from rest, without start-up: times sooner than DOLFINx", other / own, 12,
              higher_is_better=True, detail=f"{own:.3f} s against {other:.3f} s")
    small = min((cavity(folder, *grid(27)) for _ in range(3)), key=lambda run: run["solve_seconds"])
    large, shared = on_one_and_two(3, lambda ranks: cavity(folder, *grid(86), ranks=ranks))
    sizes = f"{large['unknowns']:,} unknowns over {small['unknowns']:,}"
    yield Row(f"Cavity: time of {sizes}", large["solve_seconds"] / small["solve_seconds"], 25,
              detail=f"{large['solve_seconds']:.2f} s against {small['solve_seconds']:.2f} s")
    yield Row(f"Cavity: peak memory of {sizes}", large["peak_memory"] / small["peak_memory"], 13,
              detail=f"{large['peak_memory'] / 1e6:.0f} MB against {small['peak_memory'] / 1e6:.0f} MB")
    yield Row(f"Cavity: peak memory of {large['unknowns']:,} unknowns, in GB", large["peak_memory"] / 1e9, 2.5)
    yield speedup("The same cavity", large, shared)
    yield from cube_rows(folder)
