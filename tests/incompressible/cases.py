"""What the tests of runnel-incompressible share."""
import subprocess

import numpy as np
import yaml

from support.runs import CASES, ROOT

SOLVER = "incompressible"
SMALL = ROOT / "tests/data/lid.yaml"
BOTELLA_PEYRET = np.array([-0.3885698, 0.3769447, -0.5270771])


def shipped(name, **changes):
    """A shipped case as a dict. A change to None removes the key."""
    case = yaml.safe_load((CASES / SOLVER / f"{name}.yaml").read_text())
    if "file" in case["mesh"]:
        case["mesh"]["file"] = str(CASES / SOLVER / case["mesh"]["file"])
    return {key: value for key, value in {**case, **changes}.items() if value is not None}


def scan(key, values):
    return "-scan_key", key, "-scan_values", ",".join(map(str, values))


def numbers(entry):
    if isinstance(entry, (dict, list)):
        return [x for item in (entry.values() if isinstance(entry, dict) else entry) for x in numbers(item)]
    return [] if entry is None else [entry]


def spot(result):
    return numbers(result.summary["probes"])


def peak(values):
    """The greatest of equally spaced samples, by a parabola through it and its neighbours."""
    a, b, c = values[values.argmax() - 1:][:3]
    return b - (c - a)**2 / (8 * (a - 2 * b + c))


def extrema(result):
    u, v = result.table("probe_vertical.csv")["velocity_x"], result.table("probe_horizontal.csv")["velocity_y"]
    return np.array([-peak(-u), peak(v), -peak(-v)])


def cavity_error(result):
    return np.abs(extrema(result) / BOTELLA_PEYRET - 1).max()


def zeros(result, boundary):
    return [x for x, _ in result.summary["boundaries"][boundary]["shear_zeros"]]


def gmsh(geometry, path, *options):
    subprocess.run([str(word) for word in ("gmsh", geometry, "-o", path, *options)], check=True, capture_output=True)
    return path


def grid_mesh(nx, ny, place):
    """Gmsh 2.2 text for nx by ny cells on place(s, t), 0 <= s, t <= 1, with the sides left, right, bottom and top."""
    def node(i, j):
        return 1 + i + (nx + 1) * j

    nodes = ["%d %.17g %.17g 0" % (node(i, j), *place(i / nx, j / ny)) for j in range(ny + 1) for i in range(nx + 1)]
    elements = [(1, 1 + k, node(i, j), node(i, j + 1)) for k, i in enumerate((0, nx)) for j in range(ny)]
    elements += [(1, 3 + k, node(i, j), node(i + 1, j)) for k, j in enumerate((0, ny)) for i in range(nx)]
    elements += [(3, 9, node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1))
                 for j in range(ny) for i in range(nx)]
    return "\n".join([
        "$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", "4",
        *(f'1 {1 + k} "{name}"' for k, name in enumerate(("left", "right", "bottom", "top"))), "$EndPhysicalNames",
        "$Nodes", str(len(nodes)), *nodes, "$EndNodes", "$Elements", str(len(elements)),
        *(" ".join(map(str, (1 + k, kind, 2, group, 1, *links))) for k, (kind, group, *links) in enumerate(elements)),
        "$EndElements", ""])
