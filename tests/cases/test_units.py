"""The C unit tests, and the manual's generated pages."""
import subprocess

import pytest

from runs import BUILD, ENVIRONMENT, ROOT, SOLVERS


@pytest.mark.parametrize("name", sorted(path.stem for path in (ROOT / "tests/unit").glob("test_*.c")))
def test_unit(name, tmp_path):
    done = subprocess.run([BUILD / "tests/unit" / name], cwd=tmp_path, env=dict(ENVIRONMENT, RUNNEL_ROOT=str(ROOT)),
                          capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("solver", SOLVERS)
def test_reference_page_is_current(solver):
    page = subprocess.check_output([BUILD / "bin" / f"runnel-{solver}", "-help", "markdown"], text=True)
    assert page == (ROOT / "docs/reference" / f"{solver}.md").read_text(), "run `make reference`"
