"""Runs the unit tests in C, which lie beside the other tests of their subject."""
import subprocess

import pytest

from support.runs import BUILD, ENVIRONMENT, ROOT

PROGRAMS = sorted(f"{path.parent.name}/{path.stem}" for path in ROOT.glob("tests/*/test_*.c"))


@pytest.mark.parametrize("name", PROGRAMS)
def test_unit(name, tmp_path):
    done = subprocess.run([BUILD / "tests" / name], cwd=tmp_path, env=dict(ENVIRONMENT, RUNNEL_ROOT=str(ROOT)),
                          capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
