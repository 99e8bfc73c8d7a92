"""Fields in both forms, against the formulas that they were made from."""
import numpy as np
import pytest

import runnel

pytestmark = pytest.mark.filterwarnings("ignore::runnel.RunnelWarning")

FORMS = [{}, {"format": "xdmf"}, {"format": "xdmf", "precision": "single", "fields": ["pressure", "velocity"]}]
FORM_NAMES = ["vtu", "xdmf", "single"]


def box(cells, output):
    """A linear field has its cell means at the centres."""
    axes = len(cells)
    state = {"density": {"air": 1}, "pressure": " + ".join(["1", "x", "10*y", "100*z"][:axes + 1]),
             "velocity": [1, 2, 3][:axes]}
    return {"grid": {"cells": cells, "lower": [0] * axes, "upper": [1, 2, 3][:axes]}, "fluids": {"air": {"gamma": 1.4}},
            "regions": {"all": state}, "ts": {"max_time": 1e-3}, "output": output | {"interval": 5e-4}}


@pytest.mark.parametrize("output", FORMS, ids=FORM_NAMES)
@pytest.mark.parametrize("cells, ranks", [([12], 1), ([12, 18], 3), ([6, 9, 12], 1)])
def test_a_grid_comes_in_order(cells, ranks, output):
    run = runnel.solve("twophase", box(cells, output), ranks=ranks)
    first = run.fields(0)
    x, y, z = first.positions("pressure")
    assert run.times == pytest.approx([0, 5e-4, 1e-3]) and run.fields().time == 1e-3
    assert [len(faces) - 1 for faces in first.faces] == cells and first["pressure"].shape == tuple(cells[::-1])
    assert x.ravel()[:2] == pytest.approx(np.array([0.5, 1.5]) / cells[0])
    assert first["pressure"] == pytest.approx(1 + x + 10 * y + 100 * z, rel=1e-6)
    assert np.allclose(first["velocity"], [1, 2, 3][:len(cells)] + [0] * (3 - len(cells)))
    assert first["velocity"].shape == (*x.shape, 3) and ("density" in first) == ("fields" not in output)


@pytest.mark.parametrize("output", FORMS[:2], ids=FORM_NAMES[:2])
def test_a_mesh_holds_poiseuilles_flow(output):
    sides = {"xmin": {"velocity": ["y*(1 - y)", 0]}, "xmax": {"type": "outflow"}, "ymin": {"type": "wall"},
             "ymax": {"type": "wall"}}
    case = {"mesh": {"x": [0, 1, 3], "y": [0, 0.4, 1]}, "degree": 3, "fluid": {"viscosity": 1}, "boundaries": sides}
    fields = runnel.solve("incompressible", case | {"output": output}, ranks=2).fields()
    x, y, _ = fields.positions("velocity")
    assert np.allclose(fields["velocity"], np.transpose([y * (1 - y), 0 * y, 0 * y]), atol=1e-6)
    assert np.allclose(fields["pressure"], 2 * (3 - x), atol=1e-6)

    starts = fields.offsets - np.diff(fields.offsets, prepend=0)
    low, high = (fields.points[fields.connectivity[starts + corner]] for corner in (0, 2))
    assert np.abs(np.prod((high - low)[:, :2], axis=1)).sum() == pytest.approx(3)


@pytest.mark.parametrize("form, shapes, corners", [
    ("xdmf", [0], {9: 4}), ("xdmf", [1, 2, 3], {10: 4, 13: 6, 12: 8}), ("vtu", [1, 2, 3], {71: 10, 73: 18, 72: 27})])
def test_cells_of_every_shape(run, form, shapes, corners):
    case = {"cells": [3, 2], "shapes": shapes, "orders": 2, "rate": 1,
            "output": {"format": form, "fields": ["u", "position", "cube"]}}
    fields = runnel.load(run("toy", case, ranks=2).folder).fields()
    x, y, z = fields.positions("cube")
    assert np.allclose(fields["cube"], (x + 2 * y + 3 * z) ** 3) and np.array_equal(fields["position"], fields.points)
    assert set(zip(fields.types, np.diff(fields.offsets, prepend=0))) == set(corners.items())
    x, y, _ = fields.positions("u")
    assert np.allclose(fields["u"], (np.floor(3 * x) + 0.5) / 3 + np.floor(2 * y) + 0.5)


def test_a_resumed_run_may_change_the_format():
    runnel.solve("twophase", box([12], {}), output="a")
    run = runnel.solve("twophase", box([12], {"format": "xdmf"}), output="a", options="-restart auto -ts_max_time 2e-3")
    assert run.times == pytest.approx(np.linspace(0, 2e-3, 5))
    assert run.fields(2)["density"] == pytest.approx(run.fields(4)["density"], rel=1e-2)


@pytest.mark.parametrize("output", FORMS[:2], ids=FORM_NAMES[:2])
def test_what_is_missing_or_damaged_is_named(output):
    run = runnel.solve("twophase", box([12], output))
    with pytest.raises(KeyError, match="frame has .*pressure"):
        run.fields()["presure"]
    with pytest.raises(runnel.RunnelError, match="has 3 frames"):
        run.fields(3)
    path = next(run.folder.glob("solution_0002.*"))
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(runnel.RunnelError, match="solution_0002.*cut short"):
        run.fields()
