"""Iterations and memory of the two-level solver, as docs/cluster.md gives them.

    python3 tests/bench/scaling_incompressible.py iterations
    python3 tests/bench/scaling_incompressible.py fixed 1 2 4 8 16 32
    python3 tests/bench/scaling_incompressible.py ranks 1 2 4 8 16 32
"""
import pathlib
import sys
import tempfile

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1]))

from incompressible.scaling import cavity, duct, iterations, loaded  # noqa: E402
from support.runs import Runner  # noqa: E402

MESHES = [(cavity, "hexahedra", 2, (6, 12)), (cavity, "hexahedra", 3, (4, 8)), (cavity, "tetrahedra", 2, (6, 12)),
          (cavity, "tetrahedra", 3, (4, 8)), (duct, "hexahedra", 2, (4, 8)), (duct, "hexahedra", 3, (3, 6)),
          (duct, "tetrahedra", 2, (4, 8)), (duct, "tetrahedra", 3, (3, 6))]
SUBDOMAINS = [(1, 1200), (1, 8000), (1, 16000)]  # ranks, and rows of a subdomain


def spell(steps):
    return " | ".join(f"{count} ({subdomains})" for subdomains, count in steps)


def main(kind, *ranks):
    with tempfile.TemporaryDirectory() as folder:
        run = Runner(folder)
        for flow, shape, degree, counts in MESHES if kind == "iterations" else []:
            for count in counts:
                summary, steps = iterations(run, flow(run.folder, shape, count, degree), SUBDOMAINS)
                print(f"| {flow.__name__} | {shape} | {degree} | {summary['unknowns']:,} | {spell(steps)} |",
                      flush=True)
        if kind == "fixed":
            _, steps = iterations(run, cavity(run.folder, "hexahedra", 8, 3), [(int(count), 4000) for count in ranks])
            print([count for _, count in steps])
        for count in map(int, ranks if kind == "ranks" else ()):
            summary = loaded(run, count)
            print(f"| {count} | {summary['unknowns']:,} | {summary['linear_iterations']} / {summary['iterations']} "
                  f"| {summary['peak_memory'] / 1e6:.0f} | {summary['solve_seconds']:.0f} s |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
