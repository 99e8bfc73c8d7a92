import pytest

from support.runs import Runner


@pytest.fixture
def run(tmp_path):
    """run(solver, case, *options, ranks=1, status=0) -> Result; see Runner."""
    return Runner(tmp_path)
