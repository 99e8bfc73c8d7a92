"""What can go wrong. Each message is Runnel's own."""
from __future__ import annotations

from pathlib import Path


class RunnelError(RuntimeError):
    """A program could not be run, or results could not be read."""


class InputError(RunnelError):
    """The case was refused, and nothing was written."""


class SolveError(RunnelError):
    """The solve or a write failed. `folder` holds what the run left, such as the first rows of a scan."""

    def __init__(self, message: str, folder: Path | None = None) -> None:
        super().__init__(message)
        self.folder = folder


class RunnelWarning(UserWarning):
    """A run gave a result, but has doubts about it or about the case."""
