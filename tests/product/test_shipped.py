"""Every case in petsc-options runs, shortened where it is long, and writes what its solver declares."""
import fnmatch
import re

import pytest

from support.runs import CASES, ROOT, SOLVERS, can_run

SHIPPED = [(solver, path.stem) for solver in SOLVERS for path in sorted((CASES / solver).glob("*.yaml"))
           if can_run(path)]


def declared_files(solver):
    table = (ROOT / "docs/reference" / f"{solver}.md").read_text().split("## Files")[1]
    return [name.replace("NAME", "*") for name in re.findall(r"^\| `(.*?)`", table, re.MULTILINE)] + ["solution_*.vtu"]


@pytest.mark.parametrize("solver, name", SHIPPED)
def test_shipped_case(run, solver, name):
    result = run(solver, name, *(["-ts_max_steps", 3] if solver == "twophase" else ["-wall_time", 1.5]))
    assert result.summary["status"] in ("finished", "stopped") and "had no effect" not in result.stderr
    assert result.figures and len(result.report) < 8e6
    drawn = "".join(re.findall("<svg.*?</svg>", re.sub('base64,[^"]*', "", result.report), re.DOTALL))
    assert not re.search(r"\b(nan|inf)\b", drawn)
    for path in result.folder.iterdir():  # the next run removes only what is declared
        assert any(fnmatch.fnmatch(path.name, pattern) for pattern in declared_files(solver)), path.name
