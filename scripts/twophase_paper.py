#!/usr/bin/python3
"""Prints the comparison of Saleem, Ali and Qamar (2018) for their six problems, with true errors.

Runnel's rows are L1 errors against the exact solution. The paper's printed figures are distances from its own 500-cell
run, so they are no true errors. `hybrid` gets N elements of three cells, as many unknowns as degree-2 rkdg on N cells.
"""
import argparse
import json
import pathlib
import subprocess
import tempfile

ROOT = pathlib.Path(__file__).resolve().parents[1]
FIELDS = ("density", "fraction", "pressure", "velocity")
SCHEMES = {"rkdg": "-scheme rkdg", "central": "-scheme central",
           "rkdg, HLLC": "-scheme rkdg -rkdg_flux hllc -rkdg_limiter characteristic", "hybrid": ""}
# (problem, N): the paper's figures for its DG scheme and, where it has a table, for the central scheme.
PRINTED = {
    (1, 100): ((0.062, 0.013, 0.026, 0.024), (0.182, 0.017, 0.077, 0.077)),
    (1, 200): ((0.026, 0.006, 0.024, 0.010), (0.081, 0.008, 0.057, 0.032)),
    (1, 300): ((0.024, 0.004, 0.023, 0.010), (0.052, 0.005, 0.049, 0.020)),
    (1, 400): ((0.021, 0.002, 0.019, 0.010), (0.029, 0.003, 0.029, 0.011)),
    (1, 500): ((0.019, 0.001, 0.017, 0.007), (0.019, 0.002, 0.022, 0.009)),
    (2, 200): ((0.083, 0.013, 4.727, 0.163),),
    (3, 200): ((0.046, 0.015, 0.741, 0.074),),
    (4, 100): ((23.15, 0.021, 1.94e7, 23.52), (28.45, 0.022, 2.40e7, 28.30)),
    (4, 200): ((10.85, 0.009, 8.40e6, 9.852), (12.97, 0.010, 1.03e7, 11.71)),
    (4, 300): ((4.923, 0.003, 4.45e6, 5.234), (6.951, 0.005, 6.65e6, 6.152)),
    (4, 400): ((2.403, 0.002, 2.97e6, 3.322), (3.392, 0.002, 4.57e6, 4.212)),
    (4, 500): ((1.217, 0.001, 1.01e6, 1.294), (2.499, 0.002, 2.01e6, 2.602)),
    (5, 200): (),  # its figures are the norms of the solution, not errors
    (6, 200): ((7.013, 0.007, 0, 0),),
}


def errors(program: pathlib.Path, problem: int, cells: int, options: str) -> tuple[float, ...]:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([program, ROOT / f"petsc-options/twophase/problem{problem}.yaml", "-grid_cells", str(cells),
                        "-output_dir", folder, *options.split()], check=True, stdout=subprocess.DEVNULL)
        found = json.loads(pathlib.Path(folder, "summary.json").read_text())["error_l1"]
    return tuple(found[field] for field in FIELDS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=pathlib.Path, default=ROOT / "build/bin", help="folder of runnel-twophase")
    program = parser.parse_args().bin / "runnel-twophase"
    print("| Problem | N | Scheme | " + " | ".join(FIELDS) + " |\n" + "|---" * 7 + "|")
    for (problem, n), printed in PRINTED.items():
        rows: dict[str, tuple[float, ...]] = dict(zip(("printed DG", "printed central"), printed))
        for name, options in SCHEMES.items():
            rows[name] = errors(program, problem, n if options else 3 * n, options)
        for name, row in rows.items():
            print(f"| {problem} | {n} | {name} | " + " | ".join(f"{value:.3g}" for value in row) + " |", flush=True)


if __name__ == "__main__":
    main()
