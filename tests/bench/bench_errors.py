"""What the errors of figures cost, and the memory of a mesh that was made for a code of low order."""
import subprocess

from timing import CASES, Row, solve

CHANNEL = """h = 0.0102;
Point(1) = {0, 0, 0, h}; Point(2) = {2.2, 0, 0, h}; Point(3) = {2.2, 0.41, 0, h}; Point(4) = {0, 0.41, 0, h};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Physical Curve("walls") = {1, 3}; Physical Curve("inlet") = {4}; Physical Curve("outlet") = {2};
Physical Surface("fluid") = {1};
"""
CASE = """mesh: {file: channel.msh}
fluid: {viscosity: 1e-3}
boundaries: {inlet: {velocity: [0.3*sin(pi*y/0.41), 0]}, walls: {type: wall}, outlet: {type: outflow}}
"""


def cost(name, case, folder, repeats):
    """The two kinds of run take turns, so that both see the same machine."""
    runs = [[solve("incompressible", case, folder, "-estimate_errors", wanted) for wanted in ("true", "false")]
            for _ in range(repeats)]
    wall, bare = (min(pair[k]["wall"] for pair in runs) for k in range(2))
    own, alone = (min(pair[k]["solve_seconds"] for pair in runs) for k in range(2))
    return Row(f"Errors of figures: time of {name} over that without them", wall / bare, 1.3,
               detail=f"{wall:.2f} s against {bare:.2f} s; the solve alone {own / alone:.2f} times"), runs[0][0]


def measure(folder):
    for name, repeats in (("cavity", 9), ("cylinder", 9), ("heated-cavity", 9), ("cube", 9), ("bend", 5)):
        yield cost(name, CASES / f"incompressible/{name}.yaml", folder, repeats)[0]
    (folder / "channel.geo").write_text(CHANNEL)
    (folder / "channel.yaml").write_text(CASE)
    subprocess.run(["gmsh", "-2", "channel.geo"], cwd=folder, check=True, capture_output=True)
    row, run = cost("20,000 triangles", folder / "channel.yaml", folder, 3)
    yield row
    yield Row(f"Peak memory of {run['cells'] // 3:,} triangles at the default degree, in GB",
              run["peak_memory"] / 1e9, 1.5)
