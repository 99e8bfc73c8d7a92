"""Seeded random cases: no breakdown, fractions within [0, 1], conservation, and symmetry."""
import numpy as np
import pytest

from twophase.fields import AXES, box, drift, state


def random_case(seed, swapped=False, mirrored=False):
    rng = np.random.default_rng(seed)
    geometry, dimension = [("cartesian", 1), ("spherical", 1), ("cartesian", 2), ("axisymmetric", 2),
                           ("cartesian", 3)][seed % 5]
    pinf = [0, float(rng.choice([0, 3.4e8, 6e8, 1e9]))]
    pair = {name: {"gamma": rng.uniform(2, 6.2) if stiff else rng.uniform(1.1, 1.7), "pinf": stiff}
            for name, stiff in zip("ab", pinf)}
    side = -1 if mirrored else 1
    regions, fastest = {}, 0
    for k in range(4):
        fraction = float(rng.choice([0, 1, 1e-6, 1 - 1e-6, rng.uniform(), rng.uniform()]))
        density = {"a": 10**rng.uniform(-1, 2.5), "b": rng.uniform(800, 1400) if pinf[1] else 10**rng.uniform(-1, 2.5)}
        velocity, pressure = rng.uniform(-1, 1, dimension) * 10**rng.uniform(0, 2.8), 10**rng.uniform(4, 9)
        centre, radius = rng.uniform(0, 1, dimension), rng.uniform(0.15, 0.4)
        ball = " + ".join(f"({side if axis == 'x' else 1}*{axis} - {c})^2" for axis, c in zip(AXES, centre))
        velocity[0] *= side
        regions[f"r{k}"] = {**({"where": f"{ball} < {radius}^2"} if k else {}), "density": density,
                            "fraction": {"a": fraction}, "velocity": velocity.tolist(), "pressure": pressure}
        modulus = sum(share * fluid["gamma"] * (pressure + fluid["pinf"]) for share,
                      fluid in zip((fraction, 1 - fraction), pair.values()))
        sound = (modulus / (fraction * density["a"] + (1 - fraction) * density["b"]))**0.5
        fastest = max(fastest, sound + np.abs(velocity).max())
    grid = {"geometry": geometry,
            "cells": (3 * rng.integers(*[(30, 60), (8, 14), (4, 7)][dimension - 1], dimension)).tolist(),
            "lower": [min(side, 0)] + [0] * (dimension - 1), "upper": [max(side, 0)] + [1] * (dimension - 1)}
    if rng.uniform() < 0.4:
        grid["stretch"] = {"from": [-0.6 if mirrored else 0.2] + [0.3] * (dimension - 1),
                           "to": [-0.2 if mirrored else 0.6] + [0.5] * (dimension - 1), "growth": 1.03}
    sides = box("periodic" if rng.uniform() < 0.4 and geometry == "cartesian" else "wall", dimension)
    return {"grid": grid, "fluids": dict(reversed(pair.items())) if swapped else pair, "regions": regions,
            "boundaries": sides, "sharpen": float(rng.choice([0, 0, 1.6, 2.3])),
            "ts": {"max_time": float(0.6 / fastest)}}


@pytest.mark.parametrize("seed", range(30))
def test_random_case(run, seed):
    result = run("twophase", random_case(seed), ranks=1 + seed % 3)
    w, history = state(result), result.table("history.csv")
    assert 0 <= w[..., 3].min() and w[..., 3].max() <= 1 and np.isfinite(w).all()
    mass = history["mass_a"][0] + history["mass_b"][0]
    for column in ("mass_a", "mass_b"):
        assert np.abs(history[column] - history[column][0]).max() <= 1e-12 * (history[column][0] + 1e-6 * mass)
    assert drift(history, "energy") < 1e-12
    assert np.array_equal(state(run("twophase", random_case(seed, swapped=True))), w)
    if seed % 5 != 1:  # a radius has no mirror image
        # Ten steps, since shocks and unstable interfaces go on to amplify the round-off.
        one, other = (state(run("twophase", random_case(seed, mirrored=m), "-ts_max_steps", 10)) for m in (False, True))
        other = other[..., ::-1, :]
        other[..., 4] *= -1
        scale = np.abs(one).reshape(-1, one.shape[-1]).max(axis=0) + 1e-300
        assert (np.abs(one - other) / scale).max() < 1e-7
