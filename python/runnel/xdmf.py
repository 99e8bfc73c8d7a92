"""Runnel's XDMF frames. The index tells where each dataset starts in its HDF5 file, so no HDF5 library is needed."""
from __future__ import annotations

import math
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from .fields import Array, Fields

# XDMF's name of a shape: its code in a mixed list, its corners, and its type in VTK.
SHAPES = {"Quadrilateral": (5, 4, 9), "Tetrahedron": (6, 4, 10), "Wedge": (8, 6, 13), "Hexahedron": (9, 8, 12)}


def child(element: Element, path: str) -> Element:
    found = element.find(path)
    if found is None:
        raise ValueError(f"its entry in the index has no {path}")
    return found


def file_name(grid: Element) -> str:
    return str(child(grid, "Geometry/DataItem").text).partition(":/")[0]


def read(path: Path, time: float, grid: Element) -> Fields:
    pairs = (word.split("=") for word in child(grid, "Information[@Name='offsets']").attrib["Value"].split())
    offsets = {name: int(offset) for name, offset in pairs}
    frame = Fields(time)
    for attribute in grid.iterfind("Attribute"):
        values = _read_item(path, offsets, child(attribute, "DataItem"))
        (frame.on_cells if attribute.attrib["Center"] == "Cell" else frame.on_points)[attribute.attrib["Name"]] = values

    geometry = [_read_item(path, offsets, item) for item in grid.iterfind("Geometry/DataItem")]
    topology = child(grid, "Topology")
    if topology.attrib["TopologyType"].endswith("RectMesh"):
        frame.faces = tuple(geometry)
        if len(geometry) == 2 and len(geometry[1]) <= 2:  # a grid in one dimension is stored as a single row of cells
            frame.faces = (geometry[0],)
            frame.on_cells = {name: values[0] for name, values in frame.on_cells.items()}
    else:
        frame.points = geometry[0]
        _set_cells(frame, topology.attrib["TopologyType"], _read_item(path, offsets, child(topology, "DataItem")))
    return frame


def _read_item(path: Path, offsets: dict[str, int], item: Element) -> Array:
    name = str(item.text).partition(":/")[2]
    shape = [int(size) for size in item.attrib["Dimensions"].split()]
    kind = np.dtype(item.attrib["NumberType"][0].lower() + item.attrib["Precision"])

    def stored(name: str, shape: list[int]) -> Array:
        return np.fromfile(path, kind, math.prod(shape), offset=offsets[name]).reshape(shape)

    if f"{name}_x" not in offsets or name in offsets:
        return stored(name, shape)
    # A vector takes no room: it refers to its components, and those that the case lacks are zero.
    vector = np.zeros(shape, kind)
    for k, component in enumerate(f"{name}_{axis}" for axis in "xyz"):
        if component in offsets:
            vector[..., k] = stored(component, shape[:-1])
    return vector


def _set_cells(frame: Fields, shape: str, links: Array) -> None:
    if shape in SHAPES:
        frame.connectivity = links.ravel()
        kinds = np.tile(SHAPES[shape], (len(links), 1))
    else:  # each cell's code stands before its points
        by_code = {kind[0]: kind for kind in SHAPES.values()}
        places, place = [], 0
        while place < len(links):
            places.append(place)
            place += 1 + by_code[links[place]][1]
        frame.connectivity = np.delete(links, places)
        kinds = np.array([by_code[code] for code in links[places]])
    frame.offsets = np.cumsum(kinds[:, 1])
    frame.types = kinds[:, 2].astype(np.uint8)
