#!/usr/bin/python3
"""Measures the shock and interface speeds of the helium cylinder, and prints them beside Haas and Sturtevant's.

Each speed is the slope of a straight line fitted to positions over a window of time, counted from the impact. The
measured speeds (Haas and Sturtevant 1987, uncertain by 10%) and the windows are quoted from CompactLES's shock-bubble
example. Needs numpy and meshio.
"""
import argparse
import pathlib
import subprocess
import tempfile
import xml.etree.ElementTree

import meshio
import numpy as np
from numpy.typing import NDArray

ROOT = pathlib.Path(__file__).resolve().parents[1]
IMPACT = (0.035 - 0.025) / 418.76  # the way from the shock to the helium, over the shock's speed
MICROSECONDS = [*range(0, 60, 5), *range(60, 251, 10), *range(600, 1001, 100)]
Array = NDArray[np.float64]


def crossing(x: Array, values: Array, level: float, last: bool) -> float:
    """Where the values first rise above the level, or last fall below it."""
    above = np.flatnonzero(values > level)
    if above.size == 0 or (above[-1] + 1 == x.size if last else above[0] == 0):
        return np.nan
    pair = [above[-1] + 1, above[-1]] if last else [above[0] - 1, above[0]]
    return float(np.interp(level, values[pair], x[pair]))


def positions(path: pathlib.Path) -> dict[str, float]:
    mesh = meshio.read(path)
    centres = mesh.points[mesh.cells[0].data].mean(axis=1)
    order, x = np.lexsort((centres[:, 0], centres[:, 1])), np.unique(centres[:, 0])
    pressure, helium = (mesh.cell_data[name][0][order].reshape(-1, x.size) for name in ("pressure", "fraction_helium"))
    return {"wall shock": crossing(x, pressure[-1], 1.3e5, True), "axis shock": crossing(x, pressure[0], 1.1e5, True),
            "front": crossing(x, helium[0], 0.5, False), "back": crossing(x, helium[0], 0.5, True),
            "rearmost": crossing(x, helium.max(axis=0), 0.5, False)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=pathlib.Path, default=ROOT / "build/bin", help="folder of runnel-twophase")
    parser.add_argument("--cells", default="396,69", help="cells along x and y")
    arguments = parser.parse_args()
    times = [IMPACT + 1e-6 * t for t in MICROSECONDS]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([arguments.bin / "runnel-twophase", ROOT / "petsc-options/twophase/helium-bubble.yaml",
                        "-grid_cells", arguments.cells, "-output_dir", folder, "-ts_max_time", str(times[-1]),
                        "-output_interval", "1", "-output_times", ",".join(map(str, times))],
                       check=True, stdout=subprocess.DEVNULL)
        frames = list(xml.etree.ElementTree.parse(pathlib.Path(folder, "solution.pvd")).iter("DataSet"))[1:]
        found = [positions(pathlib.Path(folder, frame.attrib["file"])) for frame in frames]
    t, track = np.array(MICROSECONDS), {key: np.array([row[key] for row in found]) for key in found[0]}
    leaves = t[np.argmax(track["axis shock"] > track["back"])]
    print("| Feature | Runnel, m/s | Experiment, m/s | Difference |\n|---|---|---|---|")
    for name, key, start, end, measured in (
            ("incident shock", "wall shock", 0, 50, 410), ("refracted shock", "axis shock", 5, leaves - 1, 900),
            ("transmitted shock", "axis shock", leaves + 10, 250, 393), ("upstream edge", "front", 0, 100, 170),
            ("jet", "front", 100, 250, 230), ("downstream edge", "back", leaves + 10, 250, 145),
            ("upstream edge, late", "rearmost", 600, 1000, 113)):
        window = (t >= start) & (t <= end)
        speed = np.polyfit(1e-6 * t[window], track[key][window], 1)[0]
        print(f"| {name} | {speed:.0f} | {measured} | {speed / measured - 1:+.1%} |")


if __name__ == "__main__":
    main()
