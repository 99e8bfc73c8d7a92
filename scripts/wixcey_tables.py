#!/usr/bin/python3
"""Recomputes Tables 1 to 9 of J. R. Wixcey, Numerical Analysis Report 14/88, University of Reading (1988).

Prints each figure beside the report's, and exits 1 if one is outside what is accepted. The errata in
docs/papers/duct.md give the report's norm, and docs/validation/duct.md the entries that differ from the report's.
"""
import dataclasses
import json
import os
import pathlib
import subprocess
import sys
import tempfile
from collections.abc import Iterator

import numpy as np

ROOT = pathlib.Path(__file__).resolve().parents[1]
PROGRAM = pathlib.Path(os.environ.get("RUNNEL_BUILD", ROOT / "build")) / "bin" / "runnel-duct"
GAMMA, ENTHALPY, ENTROPY = 1.4, 2.74e5, 7.08e4
INLET_FLUX, THROAT_SPEED = 223.9193, 302.5  # the report's values, just short of choking and just above sonic
BRANCHES = ("subsonic", "transition")

# nodes: (error, sweeps). Rows with a third entry may exceed the report's error by that share, and may be any lower:
# the cone has several local optima.
CONE = {
    "subsonic": {4: (6.85e-5, 14), 5: (6.85e-5, 18, 0.01), 7: (2.29e-5, 26), 9: (1.56e-5, 41, 0.01),
                 11: (1.13e-5, 35, 0.01)},
    "supersonic": {5: (2.14e-5, 12), 6: (1.17e-5, 18), 8: (7.19e-6, 25, 0.1), 9: (7.19e-6, 21, 0.01),
                   10: (4.88e-6, 65, 0.01), 11: (4.88e-6, 71, 0.01)}}
FIXED_CONE = {"subsonic": {4: 1.16e-4, 7: 2.83e-5, 9: 1.58e-5, 11: 1.01e-5},
              "supersonic": {5: 2.79e-5, 6: 1.77e-5, 8: 8.91e-6, 10: 5.35e-6}}
# Table 4, in units of 1e-4: the nodes before the throat, then those after it for each branch.
GRIDS = {
    "constrained": ([1777, 3335, 4673, 5790, 6683, 7351, 7790],
                    [8153, 8466, 8939, 9569, 10353, 11289, 12374, 13606, 14984, 16508, 18180],
                    [8017, 8219, 8605, 9173, 9920, 10843, 11940, 13209, 14648, 16258, 18041]),
    "fixed": ([1909, 3563, 4961, 6100, 6978, 7591, 7938],
              [8041, 8274, 8686, 9273, 10033, 10963, 12060, 13320, 14744, 16331, 18082],
              [8048, 8286, 8700, 9288, 10047, 10974, 12068, 13325, 14747, 16331, 18082]),
    "irregular": ([1820, 3540, 4960, 6140, 6900, 7370, 7720],
                  [8200, 8450, 8760, 9190, 9850, 10740, 11800, 13080, 14570, 16290, 18220],
                  [8210, 8450, 8770, 9200, 9860, 10750, 11810, 13080, 14560, 16270, 18200])}
# nodes: (the report's error, its sweeps, the true error by an independent computation). Its "15" nodes were 16.
NOZZLE = {
    ("constrained", "subsonic"): {11: (2.369e-3, 59, 1.81e-3), 16: (1.398e-3, 117, 8.83e-4),
                                  21: (1.011e-3, 188, 5.25e-4)},
    ("constrained", "transition"): {11: (1.663e-3, 59, 1.63e-3), 16: (1.012e-3, 118, 7.51e-4),
                                    21: (7.66e-4, 189, 4.35e-4)},
    ("fixed", "subsonic"): {11: (1.875e-3, 60, 2.19e-3), 16: (9.06e-4, 119, 1.00e-3), 21: (8.68e-4, 191, 5.77e-4)},
    ("fixed", "transition"): {11: (1.298e-3, 60, 1.51e-3), 16: (6.34e-4, 119, 6.87e-4), 21: (6.33e-4, 191, 3.95e-4)}}
# nodes: (the report's error, the value it is held to)
UNIFORM = {"subsonic": {11: (0.0158, 0.0158), 16: (0.0105, 0.0105), 21: (0.0078, 0.0078)},
           "transition": {11: (0.0095, 0.01087), 16: (0.0063, 0.00717), 21: (0.0047, 0.00532)}}
IRREGULAR = {"subsonic": 0.0014, "transition": 0.0010}
LOCAL_SWEEPS = {("constrained", "subsonic"): (181, 181), ("constrained", "transition"): (182, 182),
                ("fixed", "subsonic"): (184, 184), ("fixed", "transition"): (184, 183)}


@dataclasses.dataclass
class Entry:
    table: int
    what: str
    report: float | None
    value: float
    low: float
    high: float


@dataclasses.dataclass
class Solution:
    summary: dict
    x: np.ndarray
    speed: np.ndarray


def near(table: int, what: str, report: float | None, value: float, target: float, share: float) -> Entry:
    return Entry(table, what, report, value, target * (1 - share), target * (1 + share))


def solve(case: str, branch: str, *options: object) -> Solution:
    with tempfile.TemporaryDirectory() as folder:
        command = [PROGRAM, ROOT / "petsc-options/duct" / case, "-output_dir", folder, "-branch", branch, *options]
        subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL)
        header, *rows = (line.split(",") for line in pathlib.Path(folder, "profile.csv").read_text().splitlines())
        profile = dict(zip(header, np.array(rows, dtype=float).T))
        return Solution(json.loads(pathlib.Path(folder, "summary.json").read_text()), profile["x"],
                        profile["velocity_x"])


def nozzle(branch: str, *options: object) -> Solution:
    return solve("wixcey-nozzle.yaml", branch, "-inlet_mass_flux", INLET_FLUX, *options)


def report_norm(branch: str, x: np.ndarray, speed: np.ndarray) -> float:
    """The error against the straight lines through 201 exact values, as the report measures it on the nozzle."""
    marks = np.linspace(0, 2, 201)
    flux = INLET_FLUX * 1.1 / np.where(marks < 0.8, 1.1 - marks / 8, 1 + (marks - 0.8) / 6)
    sonic = np.full_like(marks, np.sqrt(2 * ENTHALPY * (GAMMA - 1) / (GAMMA + 1)))
    slack = np.where((marks > 0.805) & (branch == "transition"), np.sqrt(2 * ENTHALPY), 0.0)
    for _ in range(60):
        v = (sonic + slack) / 2
        carries = v * ((GAMMA - 1) * (ENTHALPY - v * v / 2) / (GAMMA * ENTROPY)) ** (1 / (GAMMA - 1)) > flux
        sonic, slack = np.where(carries, v, sonic), np.where(carries, slack, v)
    fine = np.linspace(0, 2, 200001)
    reference = np.interp(fine, marks, sonic)
    return float(np.linalg.norm(np.interp(fine, x, speed) - reference) / np.linalg.norm(reference))


def grid(kind: str, branch: str) -> np.ndarray:
    before, *after = GRIDS[kind]
    return np.array([0, *before, 8000, *after[BRANCHES.index(branch)], 20000]) / 1e4


def cone_tables() -> Iterator[Entry]:
    for table, (branch, rows) in enumerate(CONE.items(), 1):
        steps = 0
        for nodes, (error, sweeps, *excess) in rows.items():
            summary = solve("wixcey-cone.yaml", branch, "-nodes", nodes).summary
            what = f"{branch}, {nodes} nodes"
            yield Entry(table, f"{what}: error", error, summary["error_l2"], 0 if excess else 0.99 * error,
                        (1 + (excess or [0.01])[0]) * error)
            yield Entry(table, f"{what}: sweeps", sweeps, summary["iterations"], 1, 99)
            steps = max(steps, summary["fixed_grid_iterations"])
        yield Entry(table, f"{branch}: most fixed-grid steps", 3, steps, 1, 7)
    for branch, errors in FIXED_CONE.items():
        for nodes, error in errors.items():
            summary = solve("wixcey-cone.yaml", branch, "-nodes", nodes, "-method", "fixed").summary
            yield near(3, f"{branch}, {nodes} nodes: error", error, summary["error_l2"], error, 0.01)


def sweep_tables(throat: str, branch: str) -> Iterator[Entry]:
    table, local_table = (5, 8) if throat == "constrained" else (7, 9)
    options = ["-method", "sweep", "-throat_node", throat]
    options += ["-throat_speed", str(THROAT_SPEED)] * (throat == "fixed")
    for nodes, (error, sweeps, true_error) in NOZZLE[throat, branch].items():
        run = nozzle(branch, *options, "-nodes", nodes)
        what, once = f"{branch}, {nodes} nodes", report_norm(branch, run.x, run.speed)
        yield near(table, f"{what}: error", error, once, error, 0.01)
        yield near(table, f"{what}: true error", None, run.summary["error_l2"], true_error, 0.02)
        yield near(table, f"{what}: sweeps", sweeps, run.summary["iterations"], sweeps, 0.05)
    yield Entry(table, f"{branch}: fixed-grid steps", 3, run.summary["fixed_grid_iterations"], 1, 7)
    yield Entry(4, f"{throat} throat, {branch}: node furthest off", None, abs(run.x - grid(throat, branch)).max(), 0,
                5e-4)
    for local, sweeps in enumerate(LOCAL_SWEEPS[throat, branch], 2):
        run = nozzle(branch, *options, "-sweep_local_iterations", local)
        what = f"{branch}, {local} local iterations"
        yield near(local_table, f"{what}: error", error, report_norm(branch, run.x, run.speed), once, 0.001)
        yield near(local_table, f"{what}: sweeps", sweeps, run.summary["iterations"], sweeps, 0.05)


def fixed_nozzle_error(branch: str, *options: object) -> float:
    """The report joins a subsonic and a supersonic solution of the whole nozzle, and overwrites the throat's speed."""
    options += ("-method", "fixed", "-throat_node", "constrained")
    run = nozzle("subsonic", *options)
    if branch == "transition":
        run.speed = np.where(run.x > 0.8, nozzle("supersonic", *options).speed, run.speed)
    run.speed[np.argmin(abs(run.x - 0.8))] = THROAT_SPEED
    return report_norm(branch, run.x, run.speed)


def entries() -> Iterator[Entry]:
    yield from cone_tables()
    for throat, branch in NOZZLE:
        yield from sweep_tables(throat, branch)
    for branch in BRANCHES:
        for nodes, (error, target) in UNIFORM[branch].items():
            yield near(6, f"{branch}, {nodes} uniform nodes: error", error, fixed_nozzle_error(branch, "-nodes", nodes),
                       target, 0.01)
        value = fixed_nozzle_error(branch, "-positions", ",".join(map(str, grid("irregular", branch))))
        yield near(6, f"{branch}, 21 irregular nodes: error", IRREGULAR[branch], value, IRREGULAR[branch], 0.1)


def main() -> int:
    missed = 0
    print("| Table | Entry | Report | Runnel | Accepted |\n|---|---|---|---|---|")
    for entry in sorted(entries(), key=lambda entry: entry.table):
        holds = entry.low <= entry.value <= entry.high
        missed += not holds
        report = "" if entry.report is None else f"{entry.report:.4g}"
        print(f"| {entry.table} | {entry.what} | {report} | {entry.value:.4g} | {entry.low:.4g} to {entry.high:.4g}"
              f"{'' if holds else ' MISSED'} |")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
