"""Cases and comparisons that the duct's tests share."""
import numpy as np
import pytest

P0, T0, R = 1e5, 300, 287
SWEEP = ["-method", "sweep"]
DELETING = ["wixcey-cone", "-nodes", 11]  # the sweeps lose a node at the cone's inflection


def case(duct, gamma=1.4, **more):
    return {"duct": duct, "gas": {"gamma": gamma}, "reservoir": {"pressure": P0, "temperature": T0}, **more}


def scan(run, settings, pressures):
    return run("duct", {**settings, "scan": {"key": "back_pressure", "values": [float(p) for p in pressures]}})


def same_results(one, other):
    for name in ("profile.csv", "trajectories.csv"):
        for column, values in one.table(name).items():
            assert other.table(name)[column] == pytest.approx(values, rel=1e-7, abs=1e-9), (name, column)
    assert np.array_equal(one.table("history.csv")["iteration"], other.table("history.csv")["iteration"])
    for key in ("regime", "thrust", "mass_flow", "shock_position", "iterations", "nodes", "nodes_deleted"):
        assert one.summary[key] == other.summary[key], key
    assert one.summary["error_l2"] == pytest.approx(other.summary["error_l2"], rel=1e-6)
