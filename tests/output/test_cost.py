"""Ten times the steps or frames cost about ten times the bytes, and files that are extended in place stay right."""
import os
import time

import numpy as np
import pytest

from output.faults import datasets, fault, writes
from support.runs import Result, finish

TUBE = {"grid": {"cells": [36]}, "fluids": {"air": {"gamma": 1.4}}, "boundaries": {"xmin": {"type": "periodic"}},
        "regions": {"all": {"density": {"air": "1 + 0.1*sin(2*pi*x)"}, "pressure": 1, "velocity": [1]}},
        "probes": {"spot": {"at": [0.5]}}}
LONG_TOY = {"steps": 12000, "rate": 1e-4, "checkpoint": {"every": 500}}


def bytes_written(run, case, *options):
    out, log = run.folder / f"a{run.count}", run.folder / f"calls{run.count}"
    run("twophase", case, *options, out=out, environment=fault(out, log=log))
    assert not list(out.glob("*.part"))
    return sum(write.size for write in writes(log) if not write.file.startswith("report")), Result(out)


def test_ten_times_the_steps(run):
    case = dict(TUBE, ts={"max_time": 1e6}, checkpoint={"every": 500})
    few, _ = bytes_written(run, case, "-ts_max_steps", 3000)
    many, result = bytes_written(run, case, "-ts_max_steps", 30000)
    assert many < 13 * few  # each row is written twice, but those of the last save only once
    saved = datasets(result.folder / "checkpoint.h5")
    for name in "history.csv", "history_spot.csv":
        [rows] = [values for key, values in saved.items() if key.startswith(f"series/{name}")]
        assert len(rows) == 30001 and (np.loadtxt(result.folder / name, delimiter=",", skiprows=1) == rows).all()


@pytest.mark.parametrize("form, index, mark", [
    ("vtu", "solution.pvd", "<DataSet "), ("xdmf", "solution.xdmf", "<Time ")])
def test_ten_times_the_frames(run, form, index, mark):
    case = dict(TUBE, output={"interval": 1 / 1024, "format": form})
    few, _ = bytes_written(run, case, "-ts_max_time", 50 / 1024)
    many, result = bytes_written(run, case, "-ts_max_time", 500 / 1024)
    assert many < 11 * few
    assert (result.folder / index).read_text().count(mark) == 501


def assert_whole_history(result, steps):
    history = result.table("history.csv")
    assert (history["step"] == np.arange(1, steps + 1)).all()
    assert np.allclose(history["mean"], 1.5 * (1 - (1 - 1e-4) ** history["step"]), 1e-10, 0)


@pytest.mark.parametrize("ranks, more", [(1, {}), (2, {}), (1, {"no_links": 1})])
def test_a_checkpoint_that_was_extended_in_place_resumes(run, tmp_path, ranks, more):
    """The kills fall before and after the history has moved, when it doubled at 8,192 rows."""
    log = tmp_path / "calls"
    run("toy", LONG_TOY, ranks=ranks, out="a", environment=fault(tmp_path / "a", log=log, **more))
    saves = [k for k, call in enumerate(log.read_text().splitlines()) if call.startswith("rename checkpoint.h5 ")]
    for done in (15, 17, 18, 23) if ranks == 1 and not more else (21,):
        out = tmp_path / f"killed{done}"
        process, _ = run.start("toy", LONG_TOY, ranks=ranks, out=out,
                               environment=fault(out, kill=saves[done] - 2, **more))
        finish(process, 60)
        assert datasets(out / "checkpoint.h5")["step"] == 500 * done
        assert_whole_history(run("toy", LONG_TOY, "-restart", "auto", out=out), 12000)
        assert not list(out.glob("*.part"))


def test_a_backup_by_hard_link_does_not_change(run, tmp_path):
    process, out = run.start("toy", dict(LONG_TOY, steps=10 ** 7, pause=1e-5))

    def await_size(least):
        while not (out / "checkpoint.h5").exists() or (out / "checkpoint.h5").stat().st_size < least:
            assert process.poll() is None
            time.sleep(0.02)

    try:
        await_size(1 << 17)
        os.link(out / "checkpoint.h5", tmp_path / "backup.h5")
        before = (tmp_path / "backup.h5").read_bytes()
        await_size(1.5 * len(before))
    finally:
        process.terminate()
        finish(process, 60)
    assert (tmp_path / "backup.h5").read_bytes() == before
