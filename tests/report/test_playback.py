"""The frames that a run in time keeps for its report."""
import numpy as np
import pytest

from report.page import frames, in_si, pictures

MOVING = {"show": "time", "field": "x + y/2 - 1000*t"}


def times(result, title="Field [Pa]"):
    return np.array([frame["time"] for frame in frames(result, title)])


@pytest.mark.parametrize("steps", [0, 1, 64, 65, 3000])
def test_frames_are_bounded_and_even(run, steps):
    result = run("gallery", MOVING | {"steps": steps})
    kept = times(result)
    assert min(steps, 32) < len(kept) <= 65 and kept[0] == 0 and kept[-1] == pytest.approx(steps * 1e-6)
    assert len(set(np.round(np.diff(kept[:-1]) * 1e6))) <= 1 and (times(result, "Ends") == kept).all()
    assert in_si(pictures(result)["Field [Pa]"].text("time")) == pytest.approx(kept[-1])


def test_noise_in_many_frames_stays_under_the_limit(run):
    result = run("gallery", {"show": "time", "cells": 200, "steps": 100, "field": "sin(1e7*x*y + 1e6*t)"})
    assert len(times(result)) > 8
    for name in "report.html", "checkpoint.h5":
        assert (result.folder / name).stat().st_size < 4e6


def test_frames_are_the_same_on_any_ranks_and_across_restarts(run):
    case = MOVING | {"steps": 200}
    straight = run("gallery", case)
    run("gallery", case, "-stop", 37, ranks=2, out="parts")
    run("gallery", case, "-stop", 150, "-restart", "auto", ranks=3, out="parts")
    resumed = run("gallery", case, "-restart", "auto", out="parts")
    for title in "Field [Pa]", "Ends":
        assert frames(resumed, title) == frames(straight, title)


def test_two_phase_frames_are_those_of_the_files_or_about_twenty(run):
    result = run("twophase", "helium-bubble", "-grid_cells", "66,12", "-output_interval", 9e-5, ranks=2)
    assert times(result, "schlieren").tolist() == [time for time, _ in result.frames]
    assert 15 <= len(times(run("twophase", "water-air", "-grid_cells", 1500), "pressure")) <= 21


def test_a_resumed_two_phase_run_plays_from_its_start(run):
    case = "twophase", "helium-bubble", "-grid_cells", "66,12", "-output_interval", 9e-5
    straight = run(*case)
    run(*case, "-ts_max_steps", straight.summary["steps"] // 2, ranks=2, out="parts")
    resumed = run(*case, "-restart", "auto", out="parts")
    assert len(times(resumed, "schlieren")) == 6
    for title in "schlieren", "pressure [Pa]":
        assert frames(resumed, title) == frames(straight, title)
