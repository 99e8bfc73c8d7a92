"""The unit tests of the distributed core, on several ranks."""
import subprocess

import pytest

from support.runs import BUILD, ENVIRONMENT, finish, launcher


@pytest.mark.parametrize("ranks", [2, 3, 5])
def test_the_core_on_several_ranks(ranks):
    process = subprocess.Popen([*launcher(ranks), str(BUILD / "tests/hp/test_ranks")], env=ENVIRONMENT, text=True,
                               stdout=subprocess.PIPE, stderr=subprocess.STDOUT, start_new_session=True)
    output, _ = finish(process, 120)
    assert process.returncode == 0 and output.count("Failures: 0, Errors: 0") == ranks, output
