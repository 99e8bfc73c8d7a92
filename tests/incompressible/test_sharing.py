"""What the ranks share of the direct solver's matrix: one dense front while they are few, and else MUMPS."""
import re

import numpy as np
import pytest
from pytest import approx

from incompressible.cases import SOLVER

LINES = np.linspace(0, 1, 17).tolist()
CASE = {"mesh": {"x": LINES, "y": LINES}, "degree": 5, "fluid": {"viscosity": 0.1},
        "boundaries": {"xmin": {"velocity": ["6*y*(1 - y)", 0]}, "xmax": {"type": "outflow"},
                       "ymin": {"type": "wall"}, "ymax": {"type": "wall"}}}


def events(result):
    """For each event of -log_view: the greatest count on a rank, and that over the least."""
    rows = re.findall(r"^([A-Z]\w+) +(\d+) +(\d\.\d) +\d\.\d+e", result.stdout, re.MULTILINE)
    return {name: (int(count), float(ratio)) for name, count, ratio in rows}


@pytest.mark.parametrize("ranks, sparse", [(2, False), (3, False), (9, True)])
def test_either_way_gives_poiseuille_flow(run, ranks, sparse):
    result = run(SOLVER, CASE, "-log_view", ranks=ranks)
    inlet = result.summary["boundaries"]["xmin"]
    assert inlet["mean_pressure"] == approx(1.2, rel=1e-9) and inlet["mean_pressure_error"] < 1e-7
    assert ("MatLUFactorNum" in events(result)) == sparse


def test_the_log_matches_the_events_of_the_ranks(run):
    logged = events(run(SOLVER, CASE, "-log_view", "-pc_type", "lu", ranks=2))
    assert [logged[name][1] for name in ("MatLUFactorNum", "MatSolve", "MatAssemblyEnd")] == [1, 1, 1]
    assert "MatScale" not in logged
