"""The degree of a case that gives none."""
import numpy as np
import pytest
from pytest import approx

from incompressible.cases import SOLVER
from support.runs import ROOT


def bar(cells):
    """Conduction along one row of cells, which is quick at any degree."""
    return {"model": "heat", "mesh": {"x": np.linspace(0, 1, cells + 1).round(9).tolist(), "y": [0, 1e-3]},
            "fluid": {"conductivity": 1}, "heat_source": "x",
            "boundaries": {"xmin": {"temperature": 0}, "xmax": {"temperature": 0}}}


@pytest.mark.parametrize("cells, degree", [(2500, 6), (5000, 4), (15000, 2)])
def test_a_large_mesh_gets_a_lower_degree_and_is_told(run, cells, degree):
    result = run(SOLVER, bar(cells), "-output_fields", "temperature")
    assert result.summary["degree"] == degree
    assert (f"taking degree {degree}" in result.stdout) == (degree < 6)
    assert result.summary["boundaries"]["xmax"]["heat_flow"] == approx(-1e-3 / 3)


def test_a_refusal_for_memory_names_the_degree(run):
    case = {**bar(2), "mesh": {"x": [0, 1], "y": [0, 1], "refine": 10}, "degree": 16}
    assert "`degree`" in run(SOLVER, case, status=2).stderr


def test_a_checkpoint_keeps_its_default_degree(run):
    first = run(SOLVER, bar(2600), out="a").summary
    again = run(SOLVER, bar(2600), "-restart", "auto", out="a", ranks=2).summary
    assert (again["degree"], again["iterations"]) == (5, first["iterations"])


def test_a_checkpoint_of_release_1_goes_on_to_degree_6(run):
    folder = ROOT / "tests/data/many-cells"
    summary = run(SOLVER, folder / "case.yaml", "-restart", folder / "checkpoint.h5").summary
    assert (summary["cells"], summary["degree"]) == (2560, 6)
    assert summary["probes"]["spot"]["velocity_x"] == approx(np.tanh(0.5), abs=1e-8)
