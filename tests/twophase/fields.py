"""Reading a two-phase run's fields, and cases that several test files share."""
import h5py
import numpy as np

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
