"""A restart notices all that has changed, and keeps all that its saved steps depend on."""
import h5py
import meshio
import numpy as np
import pytest
from pytest import approx

from incompressible.cases import SOLVER, grid_mesh

WALL, SLIP, OUTFLOW = {"type": "wall"}, {"type": "slip"}, {"type": "outflow"}
BOX = {"mesh": {"x": [0, 0.5, 1], "y": [0, 1]}, "degree": 3, "fluid": {"viscosity": 1}}
CHANNEL = BOX | {"boundaries": {"xmin": {"mean_speed": 1}, "xmax": OUTFLOW, "ymin": WALL, "ymax": WALL}}


def restart(result):
    return "-restart", result.folder / "checkpoint.h5"


def frame(result, time):
    mesh = meshio.read(next(path for at, path in result.frames if at == approx(time)))
    return mesh.points[:, 0], mesh.point_data["pressure"].ravel()


def test_a_changed_spectrum_is_solved_again(run, tmp_path):
    """An Oldroyd-B fluid has Poiseuille's drop, 12 mu U L / H^2."""
    def tabulate(viscosity):
        rows = [(w, viscosity / 2 * w * 0.1 * w / (1 + (0.1 * w)**2), viscosity / 2 * w * (1 + 1 / (1 + (0.1 * w)**2)))
                for w in np.logspace(-2, 2, 17)]
        np.savetxt(tmp_path / "moduli.csv", rows, delimiter=",", header="omega,G1,G2", comments="")

    case = BOX | {"fluid": {"model": "oldroyd-b", "spectrum": {"table": "moduli.csv", "modes": 1}},
                  "boundaries": {"xmin": {"type": "periodic", "with": "xmax", "mean_speed": 1}, "ymin": WALL,
                                 "ymax": WALL}}
    tabulate(1)
    first = run(SOLVER, case)
    tabulate(2)
    assert run(SOLVER, case, *restart(first)).summary["boundaries"]["xmin"]["pressure_drop"] == approx(24, rel=1e-3)


def test_changed_groups_of_the_mesh_are_solved_again(run, tmp_path):
    case = {"model": "heat", "mesh": {"file": "box.msh"}, "degree": 2, "fluid": {"conductivity": 1},
            "boundaries": {"left": {"temperature": 1}, "right": {"temperature": 0}}, "probes": {"a": {"at": [0.2, 0]}}}
    text = grid_mesh(2, 2, lambda s, t: (s, t))
    (tmp_path / "box.msh").write_text(text)
    first = run(SOLVER, case)
    (tmp_path / "box.msh").write_text(text.replace('1 "left"', '1 "right"').replace('2 "right"', '2 "left"'))
    assert run(SOLVER, case, *restart(first), ranks=2).summary["probes"]["a"]["temperature"] == approx(0.2)


@pytest.mark.parametrize("more", [{}, {"ts": {"max_time": 0.2, "dt": 0.1}}])
def test_only_another_initial_draws_a_warning(run, more):
    case = CHANNEL | more | {"initial": {"velocity": ["6*y*(1 - y)", 0]}}
    first = run(SOLVER, case)
    assert "had no effect" not in run(SOLVER, case, *restart(first)).stderr
    for _ in range(2):
        first = run(SOLVER, case | {"initial": {"velocity": [1, 0]}}, *restart(first))
        assert "initial: had no effect" in first.stderr


@pytest.mark.parametrize("viscosity, bare", [(1, False), (1, True), (2, False)])
def test_an_extended_run_keeps_the_level_of_its_pressure(run, viscosity, bare):
    case = CHANNEL | {"boundaries": CHANNEL["boundaries"] | {"xmax": OUTFLOW | {"pressure": "-100*t"}},
                      "initial": {"velocity": ["6*y*(1 - y)", 0]}, "ts": {"max_time": 1, "dt": 0.1}}
    first = run(SOLVER, case)
    with h5py.File(first.folder / "checkpoint.h5", "r+") as file:
        for name in ("time/scales", "fingerprint_groups", "fingerprint_initial") if bare else ():
            del file[name]
    result = run(SOLVER, case, *restart(first), "-ts_max_time", 2, "-output_times", 1.05, "-fluid_viscosity", viscosity)
    x, pressure = frame(result, 1.05)
    assert pressure == approx(-105 + 12 * viscosity * (1 - x), abs=1e-3)


def test_an_extended_run_keeps_the_unit_of_its_periodic_drop(run):
    """A plug that gains 1 m/s in a second takes 1 Pa/m."""
    case = BOX | {"boundaries": {"xmin": {"type": "periodic", "with": "xmax", "mean_speed": "t"}, "ymin": SLIP,
                                 "ymax": SLIP}, "ts": {"max_time": 1, "dt": 0.1}}
    x, pressure = frame(run(SOLVER, case, *restart(run(SOLVER, case)), "-ts_max_time", 3, "-output_times", 1.05), 1.05)
    assert pressure == approx(0.5 - x, abs=1e-4)


def test_an_extended_run_keeps_its_reference_temperature(run):
    """Fluid at rest at T = t, with T0 = 0.5, has dP/dy = t - 0.5."""
    case = BOX | {"model": "flow-heat", "fluid": {"viscosity": 1, "conductivity": 1, "expansion": 1}, "heat_source": 1,
                  "gravity": [0, -1], "initial": {"temperature": 0}, "ts": {"max_time": 1, "dt": 0.1},
                  "boundaries": {side: WALL | {"temperature": "t"} for side in ("xmin", "xmax", "ymin", "ymax")}}
    result = run(SOLVER, case, *restart(run(SOLVER, case)), "-ts_max_time", 2)
    assert result.summary["boundaries"]["ymax"]["mean_pressure"] == approx(1.5 / 2, abs=1e-4)


def test_heat_fluxes_alone_take_the_temperature_of_the_checkpoint(run):
    """What enters raises the mean temperature, and the buoyancy is measured from 300 K."""
    sides = {side: WALL for side in ("xmin", "xmax", "ymin", "ymax")}
    case = BOX | {"model": "flow-heat", "fluid": {"viscosity": 1, "conductivity": "0.002*T", "expansion": 1},
                  "degree": 6, "gravity": [0, -1], "boundaries": sides | {"xmin": WALL | {"temperature": 300}}}
    result = run(SOLVER, case)
    case |= {"boundaries": sides | {"ymax": WALL | {"heat_flux": 1}}, "regions": {"all": {"where": "x > -1"}}}
    assert "initial.temperature: is missing" in run(SOLVER, case, "-ts_max_time", 1, status=2).stderr
    for end, ranks in (0.5, 2), (1, 1):
        result = run(SOLVER, case, *restart(result), "-ts_max_time", end, "-ts_dt", 0.05, ranks=ranks)
        top, bottom = (result.summary["boundaries"][side]["mean_pressure"] for side in ("ymax", "ymin"))
        assert result.summary["regions"]["all"]["mean_temperature"] == approx(300 + end, abs=1e-4)
        assert top - bottom == approx(end, abs=1e-3)
