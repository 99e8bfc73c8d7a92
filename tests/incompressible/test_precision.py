"""Factors in single precision never cost the answer a digit."""
import re

import pytest
from pytest import approx

from incompressible.cases import SOLVER


def slab(film):
    """A unit source, and a film on one side. The weaker that is, the worse the matrix's condition."""
    return {"model": "heat", "mesh": {"x": [k / 12 for k in range(13)], "y": [0, 0.3, 0.7, 1]}, "degree": 4,
            "fluid": {"conductivity": 1}, "heat_source": 1, "probes": {"back": {"at": [0, 0.5]}},
            "boundaries": {"xmax": {"heat_transfer": {"coefficient": film, "ambient": 0}}}}


@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize("film, serves", [(1, True), (1e-7, False)])
def test_a_nearly_insulated_slab_gets_double_precision(run, film, serves, ranks):
    result = run(SOLVER, slab(film), "-info", ":sys", ranks=ranks)
    left = re.findall(r"single precision leave (\S+) of an error", result.stdout)
    assert (float(left[-1]) <= 1e-2) == serves
    assert result.summary["probes"]["back"]["temperature"] == approx(1 / film + 0.5, rel=1e-8)
