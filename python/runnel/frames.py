"""The frames of an output folder, from solution.pvd and solution.xdmf."""
from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from . import vtu, xdmf
from .errors import RunnelError
from .fields import Fields

DAMAGE = (OSError, ValueError, LookupError, ElementTree.ParseError)


class Frame(NamedTuple):
    path: Path
    time: float
    grid: ElementTree.Element | None = None  # its entry in solution.xdmf

    def read(self) -> Fields:
        try:
            return vtu.read(self.path, self.time) if self.grid is None else xdmf.read(self.path, self.time, self.grid)
        except DAMAGE as error:
            raise RunnelError(f"{self.path}: is missing, cut short or not as Runnel wrote it: {error}") from None


def list_frames(folder: Path) -> list[Frame]:
    """In the order of their numbers. A resumed run may have changed the format, so both indices count."""
    try:
        frames = [Frame(folder / entry.attrib["file"], float(entry.attrib["timestep"]))
                  for entry in _entries(folder / "solution.pvd", ".//DataSet")]
        frames += [Frame(folder / xdmf.file_name(grid), float(xdmf.child(grid, "Time").attrib["Value"]), grid)
                   for grid in _entries(folder / "solution.xdmf", ".//Grid[@GridType='Uniform']")]
        return sorted(frames, key=lambda frame: int(re.sub(r"\D", "", frame.path.stem)))
    except DAMAGE as error:
        raise RunnelError(f"{folder}: the index of its frames cannot be read: {error}") from None


def _entries(index: Path, pattern: str) -> list[ElementTree.Element]:
    return ElementTree.parse(index).findall(pattern) if index.exists() else []
