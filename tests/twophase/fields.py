"""Reading a two-phase run's fields, and cases that several test files share."""
import h5py
import meshio
import numpy as np
from scipy.integrate import solve_ivp

from twophase.tubes import fluids, region

AXES = "xyz"


def state(result):
    """The conserved means, [z][y][x][m1, m2, energy, fraction, momenta]; the softer fluid is number 1."""
    with h5py.File(result.folder / "checkpoint.h5") as file:
        return file["state"][...]


def primitives(w, pair):
    """Density, velocities and pressure of such means."""
    (gamma1, pinf1), (gamma2, pinf2) = pair
    density, alpha = w[..., 0] + w[..., 1], w[..., 3]
    velocity = w[..., 4:] / density[..., None]
    internal = w[..., 2] - 0.5 * density * (velocity**2).sum(axis=-1)
    stiffness = alpha * gamma1 * pinf1 / (gamma1 - 1) + (1 - alpha) * gamma2 * pinf2 / (gamma2 - 1)
    return density, velocity, (internal - stiffness) / (alpha / (gamma1 - 1) + (1 - alpha) / (gamma2 - 1))


def drift(history, column):
    return np.abs(history[column] / history[column][0] - 1).max()


def box(kind, dimension):
    return {f"{axis}{end}": {"type": kind} for axis in AXES[:dimension] for end in ("min", "max")}


def blast(cells, **more):
    """A ball of compressed air in water, off centre, in a box with every kind of boundary."""
    dimension = len(cells)
    distance = " + ".join(f"({axis} - {centre})^2" for axis, centre in zip(AXES[:dimension], (0.3, 0.45, 0.6)))
    rest = [0] * dimension
    sides = {"xmin": {"type": "wall"}, "ymin": {"type": "periodic"}, "zmin": {"type": "wall"},
             "xmax": {"type": "inflow", **region(0, None, 1000, ["-4e5*t"] + rest[1:], 1e6)}}
    return {"grid": {"cells": cells}, "fluids": fluids(),
            "regions": {"water": region(0, None, 1000, rest, 1e6),
                        "ball": region(1, 50, None, rest, 1e8, where=f"{distance} < 0.2^2")},
            "boundaries": {name: side for name, side in sides.items() if name[0] in AXES[:dimension]},
            "probes": {"point": {"at": [0.5] * dimension}, "line": {"from": rest, "to": [1] * dimension, "points": 9}},
            "ts": {"max_time": 3e-4}, **more}


def last_frame(result):
    """The fields of the last VTU frame and the cells' centres x, y, z, each as [z][y][x] without the missing axes."""
    mesh = meshio.read(result.frames[-1][1])
    centres = mesh.points[mesh.cells[0].data].mean(axis=1)
    shape = state(result).shape[:-1]
    order = np.lexsort(centres.T.round(12))
    fields = {name: values[0] for name, values in mesh.cell_data.items() if values[0].size == len(order)}
    return {name: values[order].reshape(shape) for name, values in (fields | dict(zip(AXES, centres.T))).items()}


def pure(fluid, density, pressure, velocity=None, **more):
    moving = {} if velocity is None else {"velocity": velocity if isinstance(velocity, list) else [velocity]}
    return {**more, "density": {fluid: density}, "pressure": pressure, **moving}


def same_results(one, other):
    names = sorted(path.name for path in one.folder.glob("*.csv") if path.name != "exact.csv")
    assert "history.csv" in names and state(one).tobytes() == state(other).tobytes()
    for name in names:
        assert (one.folder / name).read_text() == (other.folder / name).read_text(), name
    for key in ("steps", "rhs_evaluations", "troubled_share", "skipped_share", "boundaries", "bodies"):
        assert one.summary.get(key) == other.summary.get(key), key


def keller_miksis(times, r0, far, inside, rho, c):
    """R / R0 of a bubble of adiabatic air that starts at rest."""
    def slope(t, y):
        r, v = y
        p = inside * (r0 / r)**4.2
        drive = (1 + v / c) * (p - far) / rho - 4.2 * p * v / (rho * c)
        return v, (drive - 1.5 * v * v * (1 - v / (3 * c))) / ((1 - v / c) * r)
    return solve_ivp(slope, (0, times[-1]), (r0, 0), t_eval=times, rtol=1e-9, atol=1e-14).y[0] / r0
