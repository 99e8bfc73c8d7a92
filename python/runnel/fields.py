"""One frame of fields, whichever form it was stored in."""
from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass(eq=False, repr=False)
class Fields(Mapping[str, Array]):
    """The fields at one time, by name. A vector has a last axis of three components.

    On a grid, `faces` holds the positions of the cells' faces along each axis, and a field has a value for each cell,
    indexed [x], [y, x] or [z, y, x].

    On a mesh, a field has a value for each of the `points`, or else for each cell. The cells are given as in VTK:
    `connectivity` lists their points, `offsets` tells where each cell ends in that list, and `types` gives its kind.
    """

    time: float
    on_points: dict[str, Array] = field(default_factory=dict)
    on_cells: dict[str, Array] = field(default_factory=dict)
    faces: tuple[Array, ...] = ()
    points: Array = field(default_factory=lambda: np.empty((0, 3)))
    connectivity: Array = field(default_factory=lambda: np.empty(0, int))
    offsets: Array = field(default_factory=lambda: np.empty(0, int))
    types: Array = field(default_factory=lambda: np.empty(0, np.uint8))

    def __getitem__(self, name: str) -> Array:
        if name not in self.on_points and name not in self.on_cells:
            raise KeyError(f"there is no field {name!r}; the frame has {', '.join(self)}")
        return self.on_points[name] if name in self.on_points else self.on_cells[name]

    def __iter__(self) -> Iterator[str]:
        return iter([*self.on_points, *self.on_cells])

    def __len__(self) -> int:
        return len(self.on_points) + len(self.on_cells)

    def __repr__(self) -> str:
        return f"<runnel.Fields at time {self.time:g}: {', '.join(self)}>"

    def positions(self, name: str) -> tuple[Array, Array, Array]:
        """x, y and z of each value of a field. For a cell they are the mean of its points."""
        self[name]  # an unknown name is refused
        if self.faces:
            centres = [(faces[1:] + faces[:-1]) / 2 for faces in self.faces]
            axes = list(np.meshgrid(*centres[::-1], indexing="ij"))[::-1]
            axes += [np.zeros_like(axes[0]) for _ in range(3 - len(axes))]
        elif name in self.on_points:
            axes = list(self.points.T)
        else:
            counts = np.diff(self.offsets, prepend=0)
            axes = list(np.add.reduceat(self.points[self.connectivity], self.offsets - counts).T / counts)
        return axes[0], axes[1], axes[2]
