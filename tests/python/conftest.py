import sys

import pytest

from support.runs import BUILD, ENVIRONMENT, ROOT

sys.path.insert(0, str(ROOT / "python"))


@pytest.fixture(autouse=True)
def user(tmp_path, monkeypatch):
    """A user in an empty folder, whose module runs the programs under test."""
    monkeypatch.chdir(tmp_path)
    for name, value in (ENVIRONMENT | {"RUNNEL_BIN": str(BUILD / "bin")}).items():
        monkeypatch.setenv(name, value)
