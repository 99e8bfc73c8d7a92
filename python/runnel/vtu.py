"""Runnel's VTU files: XML, followed by raw arrays that each start with their length in bytes."""
from __future__ import annotations

from pathlib import Path
from typing import BinaryIO
from xml.etree import ElementTree

import numpy as np

from .fields import Array, Fields

GRID_DIMENSIONS = {3: 1, 9: 2, 12: 3}  # by VTK's type of cell: line, quadrilateral, hexahedron


def read(path: Path, time: float) -> Fields:
    with path.open("rb") as file:
        root = _read_markup(file)
        start = file.tell()
        order = "<" if root.attrib["byte_order"] == "LittleEndian" else ">"

        def arrays(element: str) -> dict[str, Array]:
            found = root.iterfind(f".//{element}/DataArray")
            return {array.attrib["Name"]: _read_array(file, start, order, array.attrib) for array in found}

        cells = arrays("Cells")
        return _as_grid(Fields(time, arrays("PointData"), arrays("CellData"), (), arrays("Points")["Points"],
                               cells["connectivity"], cells["offsets"], cells["types"]))


def _read_markup(file: BinaryIO) -> ElementTree.Element:
    """Leaves the file at the first array, behind the underscore that marks it."""
    lines = []
    for line in file:
        if line.startswith(b"<AppendedData"):
            break
        lines.append(line)
    file.read(1)
    return ElementTree.fromstring(b"".join(lines) + b"</VTKFile>")


def _read_array(file: BinaryIO, start: int, order: str, attributes: dict[str, str]) -> Array:
    kind = np.dtype(order + np.dtype(attributes["type"].lower()).char)
    file.seek(start + int(attributes["offset"]))
    count = int(np.frombuffer(file.read(8), order + "u8")[0]) // kind.itemsize
    components = int(attributes.get("NumberOfComponents", 1))
    return np.fromfile(file, kind, count).reshape((count // components, components) if components > 1 else count)


def _as_grid(mesh: Fields) -> Fields:
    """A grid is stored as loose cells, rank by rank. This puts them in order; any other mesh stays as it is."""
    dimension = GRID_DIMENSIONS.get(int(mesh.types[0]))
    if not dimension or mesh.on_points or np.any(mesh.types != mesh.types[0]):
        return mesh
    faces = tuple(np.unique(mesh.points[:, axis]) for axis in range(dimension))
    shape = tuple(len(along) - 1 for along in reversed(faces))
    if np.prod(shape, dtype=float) != len(mesh.types):
        return mesh
    lowest_corners = mesh.points[mesh.connectivity[::2 ** dimension]]
    order = np.lexsort(lowest_corners.T)
    values = {name: loose[order].reshape(shape + loose.shape[1:]) for name, loose in mesh.on_cells.items()}
    return Fields(mesh.time, on_cells=values, faces=faces)
