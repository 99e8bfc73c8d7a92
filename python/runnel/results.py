"""An output folder."""
from __future__ import annotations

import csv
import json
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import RunnelError, SolveError
from .fields import Fields
from .frames import list_frames


class Run:
    """The results of one run.

    folder   is its output folder.
    summary  holds summary.json, with None for a number that does not exist.
    log      is what the program printed; it is empty for a loaded run.

    Tables and fields are read when they are asked for.
    """

    def __init__(self, folder: str | os.PathLike[str], log: str = "") -> None:
        self.folder = Path(folder).absolute()
        self.log = log
        try:
            self._vouched = (self.folder / "summary.json").read_bytes()
        except OSError as error:
            raise RunnelError(f"{error.filename}: {error.strerror}; a run writes it when it ends") from None
        try:
            self.summary: dict[str, Any] = json.loads(self._vouched)
        except ValueError as error:
            raise RunnelError(f"{self.folder / 'summary.json'}: is damaged: {error}") from None

    def __repr__(self) -> str:
        return f"<runnel.Run: {self.summary['solver']}, {self.status}, in {self.folder}>"

    @property
    def status(self) -> str:
        """finished, stopped or failed."""
        return str(self.summary["status"])

    @property
    def warnings(self) -> list[str]:
        return list(self.summary["warnings"])

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        return sorted(path.stem for path in self._own_folder().glob("*.csv"))

    @property
    def times(self) -> NDArray[np.float64]:
        """The time of each frame of fields."""
        return np.array([frame.time for frame in list_frames(self._own_folder())], dtype=float)

    def table(self, name: str) -> dict[str, NDArray[Any]]:
        """The columns of NAME.csv, by their titles: numbers, or text for a column such as a scan's `regime`."""
        path = self._own_folder() / (name if name.endswith(".csv") else f"{name}.csv")
        if not path.is_file():
            raise RunnelError(f"{self.folder}: has no table {name!r}; it has {', '.join(self.tables) or 'none'}")
        with path.open(newline="", encoding="utf-8") as file:
            titles, *rows = [row for row in csv.reader(file) if row] or [[]]
        if not titles or any(len(row) != len(titles) for row in rows):
            raise RunnelError(f"{path}: is cut short or not as Runnel wrote it")
        return {_unquoted(title): _column([row[k] for row in rows]) for k, title in enumerate(titles)}

    def fields(self, frame: int = -1) -> Fields:
        """The mesh and the fields of one frame; by default the last."""
        frames = list_frames(self._own_folder())
        if not -len(frames) <= frame < len(frames):
            raise RunnelError(f"{self.folder}: has {len(frames)} frames of fields, so there is no frame {frame}")
        return frames[frame].read()

    def _own_folder(self) -> Path:
        """The folder, unless a later run has taken it over."""
        path = self.folder / "summary.json"
        if not path.is_file() or path.read_bytes() != self._vouched:
            raise RunnelError(f"{self.folder}: no longer holds this run's files; give each run its own `output`")
        return self.folder


def load(folder: str | os.PathLike[str], *, failed: bool = False) -> Run:
    """The results of an earlier run. One that failed raises SolveError, unless `failed` is set."""
    run = Run(folder)
    if run.status == "failed" and not failed:
        raise SolveError(run.summary["message"], run.folder)
    return run


def _unquoted(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running the cell as a formula."""
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text


def _column(cells: list[str]) -> NDArray[Any]:
    try:
        return np.array(cells, dtype=float)
    except ValueError:
        return np.array([_unquoted(cell) for cell in cells])
