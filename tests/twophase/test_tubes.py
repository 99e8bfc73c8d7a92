"""runnel-twophase against exact solutions in 1D, and its order on smooth flow."""
import numpy as np
import pytest

from twophase.tubes import ERRORS, FIELDS, SCHEMES, TUBES, fluids, region, smooth_case, tube_case

COLUMNS = dict(zip(FIELDS, ("density", "fraction_a", "pressure", "velocity_x")))


def errors(result):
    profile, exact = result.table("profile.csv"), result.table("exact.csv")
    return {field: np.abs(profile[column] - exact[column]).mean() for field, column in COLUMNS.items()}


@pytest.mark.parametrize("name", TUBES)
def test_exact_solver_gives_the_star_states(run, name):
    tube = TUBES[name]
    result = run("twophase", tube_case(name, 300))
    assert result.summary["exact"]["star_pressure"] == pytest.approx(tube.pressure, rel=1e-5)
    assert result.summary["exact"]["star_velocity"] == pytest.approx(tube.velocity, rel=1e-5, abs=1e-9)
    exact = result.table("exact.csv")
    contact = int((tube.jump + tube.velocity * tube.time) * 300)
    for side, cell in enumerate((contact - 2, contact + 2)):
        assert exact["density"][cell] == pytest.approx(tube.densities[side], rel=1e-5)
        assert exact["fraction_a"][cell] == pytest.approx(tube.fractions[side], rel=1e-5)


@pytest.mark.parametrize("name, scheme", ERRORS)
def test_errors_match_the_prototypes(run, name, scheme):
    for k, elements in enumerate((100, 200, 400)):
        result = run("twophase", tube_case(name, elements * (3 if scheme == "D" else 1), **SCHEMES[scheme]))
        assert result.summary["time"] == TUBES[name].time and result.summary["retries"] == 0
        for field, reference in zip(FIELDS, ERRORS[name, scheme]):
            error = errors(result)[field]
            assert error <= 1.3 * reference[k], (field, elements)
            assert result.summary["error_l1"][field] == pytest.approx(error, rel=1e-6, abs=1e-14)


@pytest.mark.parametrize("name", "123456")
def test_shipped_problems_are_the_papers(run, name):
    summary = run("twophase", f"problem{name}").summary
    assert summary["exact"]["star_pressure"] == pytest.approx(TUBES[name].pressure, rel=1e-5)
    assert summary["error_l1"]["density"] <= 1.3 * ERRORS[name, "D"][0][1]


@pytest.mark.parametrize("name", ["4", "5"])
def test_state_behind_a_mixture_shock(run, name):
    tube = TUBES[name]
    profile = run("twophase", tube_case(name, 1200)).table("profile.csv")
    plateau = np.abs(profile["x"] - (0.72 if name == "4" else 0.895)) < 0.02
    behind = {key: values[plateau].mean() for key, values in profile.items()}
    assert behind["pressure"] == pytest.approx(tube.pressure, rel=5e-3)
    assert behind["velocity_x"] == pytest.approx(tube.velocity, rel=5e-3)
    assert behind["density"] == pytest.approx(tube.densities[1], rel=1e-2)
    assert behind["fraction_a"] == pytest.approx(tube.fractions[1], abs=0.02)


def test_sharpened_water_air_tube(run):
    error = run("twophase", "water-air").summary["error_l1"]
    assert error["density"] <= 0.117 and error["pressure"] <= 1.56e5


@pytest.mark.parametrize("name", ["4", "5", "C2"])
def test_sharpening_leaves_true_mixtures_alone(run, name):
    plain, sharp = (run("twophase", tube_case(name, 300, sharpen=beta)).table("profile.csv") for beta in (0, 2.3))
    assert all(np.array_equal(plain[key], sharp[key]) for key in plain)


@pytest.mark.parametrize("beta, speed", [(0, 3), (1.6, 3), (1.6, 2e4), (2.3, -2e4), (5, 2e4)])
def test_a_moving_interface_stays_in_equilibrium(run, beta, speed):
    """In a stream much faster than sound, an unbounded THINC face would drain a cell of more than it holds."""
    case = {"grid": {"cells": [150]}, "fluids": fluids(), "boundaries": {"xmin": {"type": "periodic"}},
            "regions": {"gas": region(1, 1e-3, None, speed, 1e7),
                        "slab": region(0, None, 1e3, speed, 1e7, where="abs(x - 0.41) < 0.2")},
            "sharpen": beta, "ts": {"max_time": 1e-5 if speed == 3 else 5e-5}}
    result = run("twophase", case)
    profile = result.table("profile.csv")
    assert result.summary["retries"] == 0
    assert profile["pressure"] == pytest.approx(1e7, rel=1e-8)
    assert profile["velocity_x"] == pytest.approx(speed, rel=1e-8)
    if beta:
        assert np.sum((profile["fraction_a"] > 0.01) & (profile["fraction_a"] < 0.99)) <= 8


@pytest.mark.parametrize("beta", [0, 2.3])
@pytest.mark.parametrize("density, speed, pressure", [(124, -9900, 4e4), (0.5, 1100, 1400), (1.2, 2000, 1e5)])
def test_round_off_does_not_grow_at_a_fast_interface(run, beta, density, speed, pressure):
    """Over seven or more lengths of the tube, to 1e-11 of the water's modulus. It takes a Galilean relaxation."""
    case = {"grid": {"cells": [150]}, "fluids": fluids(), "boundaries": {"xmin": {"type": "periodic"}},
            "regions": {"gas": region(1, density, None, speed, pressure),
                        "slab": region(0, None, 1e3, speed, pressure, where="abs(x - 0.41) < 0.2")},
            "sharpen": beta, "ts": {"max_time": 20 / (1625 + abs(speed))}}
    assert run("twophase", case).table("profile.csv")["pressure"] == pytest.approx(pressure, abs=1e-11 * 4.4 * 6e8)


RKDG = {"scheme": "rkdg"}


@pytest.mark.parametrize("settings, cells, order", [
    ({}, 96, 3), ({"ts_type": "ssp", "ts_ssp_type": "rks3"}, 96, 3),
    ({**RKDG, "rkdg": {"degree": 1, "tvb": 50}}, 64, 2), ({**RKDG, "rkdg": {"degree": 2, "tvb": 50}}, 16, 3),
    ({**RKDG, "rkdg": {"degree": 2, "flux": "hllc", "limiter": "none"}}, 16, 3),
    ({**RKDG, "rkdg": {"degree": 1, "flux": "lf", "limiter": "none"}}, 64, 2), ({"scheme": "central"}, 256, 1.9)])
def test_order_on_a_smooth_mixture(run, settings, cells, order):
    """The reference is hybrid on a far finer grid, so the paper's fifth equation must agree with Kapila's."""
    fine = run("twophase", smooth_case(3072)).table("profile.csv")["density"]
    error = [np.abs(run("twophase", smooth_case(n, **settings)).table("profile.csv")["density"]
                    - fine.reshape(n, -1).mean(axis=1)).mean() for n in (cells, 2 * cells, 4 * cells)]
    assert np.log2(error[0] / error[2]) / 2 > order - 0.1


@pytest.mark.parametrize("name", "123456")
@pytest.mark.parametrize("settings", [{"scheme": "central"}, {**RKDG, "rkdg": {"degree": 2}},
                                      {**RKDG, "rkdg": {"flux": "lf", "limiter": "minmod"}},
                                      {**RKDG, "rkdg": {"degree": 2, "flux": "hllc", "limiter": "characteristic"}}])
def test_the_papers_other_schemes_solve_its_problems(run, name, settings):
    """On 400 cells each is near or below the largest reference error of the paper's own variant. That is the one on
    100 cells, except in Problem 5, where the scheme converges to another shock."""
    error = errors(run("twophase", tube_case(name, 400, **settings)))
    assert error["density"] < 1.5 * max(ERRORS[name, "A"][0])
    assert error["pressure"] < max(ERRORS[name, "A"][2][0], 1e-3)


@pytest.mark.parametrize("settings", [{}, {**RKDG, "rkdg": {"degree": 2, "limiter": "minmod"}}, {"scheme": "central"}])
def test_a_wall_reflects_like_a_mirror_image(run, settings):
    """Not with WENO: switching it on is a jump, so round-off alone breaks the symmetry of the whole tube."""
    def case(lower, cells, **more):
        states = {"in": region(0.3, 1, 1000, 40, 1e6), "out": region(0.3, 1, 1000, -40, 1e6, where="x > 0")}
        return {"grid": {"cells": [cells], "lower": [lower], "upper": [1]}, "fluids": fluids(), "regions": states,
                "ts": {"max_time": 3e-3}, **settings, **more}
    whole = run("twophase", case(-1, 120)).table("profile.csv")
    half = run("twophase", case(0, 60, boundaries={"xmin": {"type": "wall"}})).table("profile.csv")
    assert half["pressure"][0] > 3e6
    assert half["pressure"] == pytest.approx(whole["pressure"][60:], rel=1e-6)


def test_the_errors_are_the_same_on_any_ranks(run):
    alone = run("twophase", tube_case("1", 99))
    assert run("twophase", tube_case("1", 99), ranks=3).summary["error_l1"] == alone.summary["error_l1"]
    assert alone.summary["error_l1"]["pressure"] == pytest.approx(errors(alone)["pressure"], rel=1e-8)
