"""STL files for the tests."""
import itertools
import struct

import numpy as np


def brick(lower, upper):
    corners = np.array(list(itertools.product(*zip(lower, upper))), dtype=float)
    quads = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    return corners[[triangle for a, b, c, d in quads for triangle in ((a, b, c), (a, c, d))]]


def ball(centre, radius, rings=24):
    """Its seam and its poles close only to round-off, as in many exported files."""
    theta, phi = np.meshgrid(np.linspace(0, np.pi, rings + 1), np.linspace(0, 2 * np.pi, 2 * rings + 1), indexing="ij")
    points = centre + radius * np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)
    a, b, c, d = points[:-1, :-1], points[1:, :-1], points[1:, 1:], points[:-1, 1:]
    return np.concatenate([np.stack(corners, -2).reshape(-1, 3, 3) for corners in ((a, b, c), (a, c, d))])


def volume(triangles):
    return abs(np.linalg.det(triangles).sum()) / 6


def text_stl(triangles):
    facets = ("facet normal 0 0 0\r\n outer loop\r\n" + "".join(f"  vertex {x!r} {y!r} {z!r}\r\n" for x, y,
                                                                z in corners)
              + " endloop\r\nendfacet\r\n" for corners in triangles.tolist())
    return ("solid part\r\n" + "".join(facets) + "endsolid part\r\n").encode()


def binary_stl(triangles):
    records = (struct.pack("<12fH", 0, 0, 0, *corners.ravel(), 0) for corners in triangles)
    return b"solid, but binary".ljust(80) + struct.pack("<I", len(triangles)) + b"".join(records)
