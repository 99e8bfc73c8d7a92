"""Running the programs."""
from __future__ import annotations

import atexit
import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Union

import numpy as np

from .errors import InputError, RunnelError, RunnelWarning, SolveError
from .results import Run

FilePath = Union[str, "os.PathLike[str]"]
Case = Union[Mapping[str, Any], FilePath]
Options = Union[Mapping[str, Any], Sequence[Any], str]

SOLVERS = ("twophase", "incompressible", "dieswell", "duct")
STATUS_BAD_INPUT = 2


def solve(solver: str, case: Case, *, ranks: int = 1, options: Options = (), output: FilePath | None = None,
          launcher: Sequence[str] | str | None = None, verbose: bool = False) -> Run:
    """Solves a case, given as a mapping or as the path of a case file.

    options   override the case: {"grid.cells": [300, 90]}, ["-snes_monitor"] or "-nodes 201".
    output    is the folder for the results. Without it a case file's results go where the program puts them, and a
              mapping's to its `output.dir` or else to a temporary folder, which is removed when Python ends.
    launcher  stands before the program in place of `mpirun -n RANKS`, as in "srun -n 64".
    verbose   shows the program's output as it comes.

    Raises InputError or SolveError with the program's message, and issues its warnings as RunnelWarning.
    """
    arguments = _arguments(options)
    if output is None and isinstance(case, Mapping) and not _names_folder(case, arguments):
        output = _temporary_folder()
    if output is not None:
        arguments += ["-output_dir", str(Path(output).absolute())]
    try:
        printed = _execute(solver, case, arguments, ranks, launcher, verbose)
    except SolveError as error:
        error.folder = None if output is None else Path(output)
        raise

    folders = re.findall("results are in (.*?)(?:; resume with .*)?$", printed, re.MULTILINE)
    if not folders:
        raise RunnelError(f"runnel-{solver} solved nothing; it printed:\n{printed}")
    run = Run(folders[-1] if output is None else output, printed)
    if run.status == "stopped":
        warnings.warn("the run stopped before its end, so its numbers are not final", RunnelWarning, stacklevel=2)
    return run


def check(solver: str, case: Case, *, options: Options = ()) -> str:
    """What `-check` prints: the size, memory and dimensionless numbers. Raises InputError for a bad case."""
    return _execute(solver, case, [*_arguments(options), "-check"], 1, None, False)


def _program(solver: str) -> str:
    """From RUNNEL_BIN, from the installation or checkout that this module is part of, or from PATH."""
    if solver not in SOLVERS:
        raise InputError(f"there is no solver {solver!r}; it must be one of {', '.join(SOLVERS)}")
    name, chosen = f"runnel-{solver}", os.environ.get("RUNNEL_BIN")
    found = shutil.which(name, path=os.pathsep.join([chosen] if chosen else [*_own_folders(), *os.get_exec_path()]))
    if not found:
        raise RunnelError(f"{name} is not in {chosen or 'PATH'}; install Runnel, or set RUNNEL_BIN to its folder")
    return found


def _own_folders() -> list[str]:
    """Where the programs are if this is CHECKOUT/python/runnel, or PREFIX/lib/pythonX/site-packages/runnel."""
    home = Path(__file__).resolve().parent.parent
    if home.name == "python":
        return [str(home.parent / "build/bin")]
    return [str(home.parents[2] / "bin")] if home.parent.parent.name in ("lib", "lib64") else []


def _plain(value: Any) -> Any:
    """With numpy's numbers, paths and other containers replaced by what JSON has."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple, range)):
        return [_plain(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _word(value: Any) -> str:
    value = _plain(value)
    return ",".join(map(_word, value)) if isinstance(value, list) else str(value)


def _arguments(options: Options, prefix: str = "-") -> list[str]:
    if isinstance(options, str):
        return shlex.split(options)
    if not isinstance(options, Mapping):
        return [_word(word) for word in options]
    arguments = []
    for key, value in options.items():
        name = prefix + str(key).lstrip("-")
        if isinstance(value, Mapping):
            arguments += _arguments(value, name + "_")
        else:
            arguments += [name] if value is None or value is True else [name, _word(value)]
    return arguments


def _names_folder(case: Mapping[str, Any], arguments: list[str]) -> bool:
    return any(word.lower() in ("-output_dir", "-output.dir") for word in _arguments(case) + arguments)


def _temporary_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="runnel-", suffix=".out")
    atexit.register(_remove, folder, os.getpid())
    return Path(folder)


def _remove(folder: str, owner: int) -> None:
    if os.getpid() == owner:  # a forked child must leave its parent's results alone
        shutil.rmtree(folder, ignore_errors=True)


def _launch_words(ranks: int, launcher: Sequence[str] | str | None) -> list[str]:
    if not isinstance(ranks, (int, np.integer)) or ranks < 1:
        raise InputError(f"ranks: is {ranks!r}; it must be a whole number of at least 1")
    if launcher is not None:
        return shlex.split(launcher) if isinstance(launcher, str) else list(launcher)
    return ["mpirun", "-n", str(ranks)] if ranks > 1 else []


def _communicate(command: list[str], verbose: bool) -> tuple[int, str, str]:
    """The exit status, standard output and standard error."""
    # Open MPI would refuse more ranks than cores, and bind runs that go on side by side to the same cores.
    environment = {"OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_hwloc_base_binding_policy": "none", **os.environ}
    lines = []
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as errors:
        try:
            process = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                       stderr=errors, encoding="utf-8", errors="surrogateescape")
        except OSError as error:
            raise RunnelError(f"{command[0]}: cannot be started: {error.strerror}") from None
        with process:
            try:
                for line in process.stdout or ():
                    lines.append(line)
                    if verbose:
                        print(line, end="", flush=True)
            except BaseException as error:
                # An interrupt from a terminal has reached the program too, and a second signal would stop it saving.
                _stop(process, patience=1 if isinstance(error, KeyboardInterrupt) else 0)
                raise
        errors.seek(0)
        return process.returncode, "".join(lines), errors.read()


def _stop(process: subprocess.Popen[str], patience: float) -> None:
    """Asks the program to save and stop, and waits until it has."""
    try:
        process.communicate(timeout=patience)
    except subprocess.TimeoutExpired:
        process.terminate()
        process.communicate()


def _execute(solver: str, case: Case, arguments: list[str], ranks: int, launcher: Sequence[str] | str | None,
             verbose: bool) -> str:
    """Returns the standard output."""
    command = [*_launch_words(ranks, launcher), _program(solver)]
    if isinstance(case, Mapping):
        # JSON is YAML. Only rank 0 reads the case, but a launcher may put that on another node.
        with tempfile.TemporaryDirectory(prefix=".runnel-", dir="." if launcher else None) as folder:
            path = Path(folder, f"{solver}.yaml")
            path.write_text(json.dumps(_plain(case), ensure_ascii=False, indent=1, default=str), encoding="utf-8")
            status, printed, errors = _communicate([*command, str(path), "-case_folder", ".", *arguments], verbose)
        printed = printed.replace(str(path), "The mapping")
        errors = re.sub(re.escape(str(path)) + r"(:\d+)?(: )?", lambda found: "" if found[2] else "the case", errors)
    else:
        status, printed, errors = _communicate([*command, os.fspath(case), *arguments], verbose)

    messages = re.findall(f"^runnel-{solver}: (warning: )?(.*)$", errors, re.MULTILINE)
    for text in (text for warning, text in messages if warning):
        warnings.warn(text, RunnelWarning, stacklevel=3)
    failures = [text for warning, text in messages if not warning]
    if status and not failures:
        raise RunnelError(f"{command[0]} ended with status {status}:\n{errors.strip() or printed.strip()}")
    if status:
        raise (InputError if status == STATUS_BAD_INPUT else SolveError)(failures[0])
    return printed
