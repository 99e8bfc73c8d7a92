"""Meshes in space for the tests, as Gmsh 2.2 text."""
import itertools

import numpy as np

TYPES = {(2, 3): 2, (2, 4): 3, (3, 4): 4, (3, 6): 6, (3, 8): 5}
FACES = {4: [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)],
         6: [(0, 1, 2), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (0, 2, 5, 3)],
         8: [(0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (0, 3, 7, 4)]}
CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
SIDES = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"]


def fill(shape):
    """The cells of a unit cube, by their corners. Those of neighbouring cubes match."""
    if shape == "hexahedra":
        return [CORNERS]
    if shape == "prisms":
        return [[CORNERS[k] for k in cell] for cell in ((0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7))]
    return [[tuple(int(d in order[:k]) for d in range(3)) for k in range(4)]
            for order in itertools.permutations(range(3))]


def turn(cell, random):
    """The same cell with its corners in another of the orders that its shape allows, mirrored or not."""
    if len(cell) == 4:
        return [cell[k] for k in random.permutation(4)]
    if len(cell) == 6:
        base = random.permutation(3)
        return [cell[3 * layer + k] for layer in random.permutation(2) for k in base]
    axes, flips = random.permutation(3), random.integers(2, size=3)
    return [cell[CORNERS.index(tuple(corner[axes[d]] ^ flips[d] for d in range(3)))] for corner in CORNERS]


def box_mesh(shape, counts, place=lambda *x: x, seed=None):
    """Cells on place(r, s, t) over the unit cube, with a box's names. With a seed they are renumbered and turned.

    A shape is "hexahedra", "tetrahedra" or "prisms", or a function of a cube's (i, j, k) that gives one.
    """
    random = np.random.default_rng(seed)
    points = list(itertools.product(*(range(count + 1) for count in counts)))
    tags = dict(zip(points, 1 + (np.arange(len(points)) if seed is None else random.permutation(len(points)))))
    cells = [[tuple(np.add(low, corner)) for corner in cell] for low in itertools.product(*map(range, counts))
             for cell in fill(shape(*low) if callable(shape) else shape)]
    elements = [(3, 7, cell if seed is None else turn(cell, random)) for cell in cells]
    for cell, (d, end) in itertools.product(cells, itertools.product(range(3), range(2))):
        faces = ([cell[k] for k in face] for face in FACES[len(cell)])
        elements += [(2, 1 + 2 * d + end, face) for face in faces if all(p[d] == end * counts[d] for p in face)]
    return "\n".join([
        "$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", "6",
        *(f'2 {1 + k} "{name}"' for k, name in enumerate(SIDES)), "$EndPhysicalNames", "$Nodes", str(len(points)),
        *("%d %.17g %.17g %.17g" % (tags[p], *place(*np.divide(p, counts))) for p in points), "$EndNodes",
        "$Elements", str(len(elements)),
        *(" ".join(map(str, (1 + k, TYPES[dimension, len(nodes)], 2, group, 1, *(tags[p] for p in nodes))))
          for k, (dimension, group, nodes) in enumerate(elements)), "$EndElements", ""])


def saved(folder, text, name="m.msh"):
    (folder / name).write_text(text)
    return {"file": str(folder / name)}
