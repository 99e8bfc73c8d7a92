"""Exact solutions in time."""
import numpy as np

from incompressible.cases import peak

WALL = {"type": "wall"}


def taylor_green(cells=3, degree=8, end=1.0, **ts):
    """Decaying vortices that drift through a periodic box."""
    def fields(t):
        x, y, decay = f"(x - {t})", f"(y - 0.5*{t})", f"exp(-0.2*{t})"
        return {"velocity": [f"1 + sin({x})*cos({y})*{decay}", f"0.5 - cos({x})*sin({y})*{decay}"],
                "pressure": f"(cos(2*{x}) + cos(2*{y}))*{decay}^2/4"}
    lines = [2 * np.pi * k / cells for k in range(cells + 1)]
    return {"mesh": {"x": lines, "y": list(lines)}, "degree": degree, "fluid": {"viscosity": 0.1},
            "boundaries": {"xmin": {"type": "periodic", "with": "xmax"}, "ymin": {"type": "periodic", "with": "ymax"}},
            "initial": {"velocity": fields("0")["velocity"]}, "exact": fields("t"), "ts": {"max_time": end, **ts},
            "probes": {"a": {"at": [1, 2]}}}


def swaying(**ts):
    """u = (y^2 cos 3t, x^2 sin 3t) and p = xy cos 3t in a closed box: exact in space, so every error is the steps'."""
    velocity = ["y^2*cos(3*t)", "x^2*sin(3*t)"]
    force = ["2*(-3*y^2*sin(3*t) + 2*x^2*y*sin(3*t)*cos(3*t)) + (y - 0.2)*cos(3*t)",
             "2*(3*x^2*cos(3*t) + 2*x*y^2*sin(3*t)*cos(3*t)) + x*cos(3*t) - 0.2*sin(3*t)"]
    return {"mesh": {"x": [0, 0.4, 1], "y": [0, 0.7, 1]}, "degree": 4, "fluid": {"density": 2, "viscosity": 0.1},
            "body_force": force,
            "boundaries": {side: {"velocity": velocity} for side in ("xmin", "xmax", "ymin", "ymax")},
            "initial": {"velocity": ["y^2", 0]}, "exact": {"velocity": velocity, "pressure": "x*y*cos(3*t)"},
            "ts": {"max_time": 1, **ts}, "probes": {"a": {"at": [0.3, 0.6]}}}


def swaying_errors(result, first=0):
    """The worst error in the history from a row on: at the probe, and in the force on the right-hand side."""
    probe, force = ({column: values[first:] for column, values in result.table(name).items()}
                    for name in ("history_a.csv", "force_xmax.csv"))
    c, s = np.cos(3 * probe["time"]), np.sin(3 * probe["time"])
    return max(abs(probe["velocity_x"] - 0.36 * c).max(), abs(probe["pressure"] + 0.07 * c).max(),
               abs(force["force_x"] - 0.25 * c).max(), abs(force["force_y"] + 0.1 * (c + 2 * s)).max())


def lid(**ts):
    """A cavity whose lid starts at once."""
    lines = [0, 0.15, 0.85, 1]
    return {"mesh": {"x": lines, "y": list(lines)}, "degree": 6, "fluid": {"viscosity": 0.02},
            "boundaries": {"ymax": {"velocity": ["16*x^2*(1 - x)^2", 0]}, "ymin": WALL, "xmin": WALL, "xmax": WALL},
            "ts": {"max_time": 2, **ts}, "probes": {"a": {"at": [0.5, 0.7]}}}


def greatest(times, values):
    """The top of a curve, by a parabola through three samples."""
    k = values.argmax()
    curve = np.polynomial.Polynomial.fit(times[k - 1:k + 2], values[k - 1:k + 2], 2)
    return peak(curve(np.linspace(times[k - 1], times[k + 1], 9)))
