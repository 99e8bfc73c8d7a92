"""Kills, full disks, damaged checkpoints and used folders, for every solver.

tests/support/preload/fault.c places a fault at a chosen write.
RUNNEL_EVERY_MOMENT=1 tries each write of a run, not one of each kind.
"""
import functools
import os
import re
import shutil
import signal
import time

import h5py
import meshio
import numpy as np
import pytest

from output.faults import RECORD, contents, datasets, fault
from support.runs import SOLVERS, Result, Runner, finish, small

every_solver = pytest.mark.parametrize("solver", SOLVERS)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """undisturbed(solver, ranks, rank) -> (the Result of the small case, the calls by which that rank wrote it)"""
    @functools.cache
    def solve(solver, ranks=1, rank=0):
        folder = tmp_path_factory.mktemp(solver)
        log = folder / "calls"
        result = Runner(folder)(solver, small(solver), ranks=ranks, out="a",
                                environment=fault(folder / "a", log=log, rank=rank))
        return result, log.read_text().splitlines()
    return solve


def moments(calls, *kinds):
    """Of the calls of each kind, the one three quarters of the way through: by then there is a checkpoint to lose."""
    if os.environ.get("RUNNEL_EVERY_MOMENT"):
        return range(len(calls))
    found = [[k for k, call in enumerate(calls) if re.match(kind, call)] for kind in kinds]
    assert found[0]
    return [places[3 * len(places) // 4] for places in found if places]


def saved_before(calls, moment):
    return any(call.startswith("rename checkpoint.h5 ") for call in calls[:moment])


def numbers(entry, path=""):
    if isinstance(entry, (dict, list)):
        for key, value in entry.items() if isinstance(entry, dict) else enumerate(entry):
            yield from numbers(value, f"{path}/{key}")
    elif path not in ("/solve_seconds", "/peak_memory", "/ranks"):
        yield path, entry


def assert_same_answer(result, wanted):
    """The same files with the same rows: nothing is missing, and nothing is there twice."""
    def close(a, b):
        return np.shape(a) == np.shape(b) and np.allclose(a, b, 1e-7, 1e-9 * max(np.nanmax(np.abs(b)), 1), True)

    assert sorted(contents(result.folder)) == sorted(contents(wanted.folder))
    assert dict(numbers(result.summary)) == pytest.approx(dict(numbers(wanted.summary)), rel=1e-7, abs=1e-9)
    for path in wanted.folder.glob("*.csv"):
        table = result.table(path.name)
        for title, column in wanted.table(path.name).items():
            assert column == table[title] if isinstance(column, list) else close(table[title], column), (path, title)
    if (wanted.folder / "solution.pvd").exists():
        for (moment, path), (wanted_moment, wanted_path) in zip(result.frames, wanted.frames, strict=True):
            got, expected = meshio.read(path), meshio.read(wanted_path)
            assert moment == wanted_moment
            for name, values in {**expected.point_data, **expected.cell_data}.items():
                assert close({**got.point_data, **got.cell_data}[name], values), (path, name)


@every_solver
@pytest.mark.parametrize("ranks", [1, 2])
def test_a_killed_run_resumes_to_the_same_answer(run, tmp_path, undisturbed, solver, ranks):
    wanted, calls = undisturbed(solver, ranks)
    kinds = ["write checkpoint", "rename checkpoint", "write solution_", "rename solution.pvd", r"write \w+.csv",
             "write summary", "append"]
    for moment in moments(calls, *kinds[:None if ranks == 1 else 1]):
        out = tmp_path / f"killed{moment}"
        process, _ = run.start(solver, small(solver), ranks=ranks, out=out, environment=fault(out, kill=moment))
        finish(process, 120)
        assert process.returncode in (-signal.SIGKILL, 128 + signal.SIGKILL), calls[moment]
        assert not (out / "summary.json").exists()
        assert (out / "checkpoint.h5").exists() == saved_before(calls, moment)
        assert_same_answer(run(solver, small(solver), "-restart", "auto", ranks=ranks, out=out), wanted)


@every_solver
@pytest.mark.parametrize("ranks, rank, kinds", [
    (1, 0, ["write checkpoint", r"write \w+.csv", "write solution_", "write summary", "append"]),
    (2, 0, ["write checkpoint"]), (2, 1, ["write"])], ids=["alone", "first rank", "second rank"])
def test_a_full_disk_fails_the_run_and_keeps_its_checkpoint(run, tmp_path, undisturbed, solver, ranks, rank, kinds):
    wanted, calls = undisturbed(solver, ranks, rank)
    for moment in moments(calls, *kinds):
        if calls[moment].startswith(("rename", "remove")):
            continue
        out = tmp_path / f"full{moment}"
        failed = run(solver, small(solver), ranks=ranks, out=out, status=1, timeout=60,
                     environment=fault(out, full=moment, rank=rank))
        assert "cannot be written: No space left on device" in failed.stderr and str(out) in failed.stderr
        assert not (out / "summary.json").exists() or failed.summary["status"] == "failed"
        assert rank or (out / "checkpoint.h5").exists() == saved_before(calls, moment)
        assert not list(out.glob("*.part"))
        assert_same_answer(run(solver, small(solver), "-restart", "auto", ranks=ranks, out=out), wanted)


@every_solver
def test_a_fresh_run_that_cannot_write_keeps_the_earlier_checkpoint(run, tmp_path, undisturbed, solver):
    out = shutil.copytree(undisturbed(solver)[0].folder, tmp_path / "a")
    before = contents(out)
    out.chmod(0o555)
    unprivileged = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.getuid() == 0 else []
    assert "Permission denied" in run(solver, small(solver), ranks=2, out=out, status=1, wrapper=unprivileged).stderr
    assert contents(out) == before
    out.chmod(0o755)
    run(solver, small(solver), out=out, status=1, environment=fault(out, full=0))
    assert sorted(contents(out)) == [RECORD, "checkpoint.h5"]
    assert contents(out)["checkpoint.h5"] == before["checkpoint.h5"]
    assert run(solver, small(solver), "-restart", "auto", out=out).summary["status"] == "finished"


@pytest.mark.parametrize("ranks, rank", [(1, 0), (2, 1)])
def test_a_checkpoint_that_reads_back_wrong_does_not_replace_the_last(run, tmp_path, undisturbed, ranks, rank):
    wanted, calls = undisturbed("twophase", ranks, rank)
    saves = [k for k, call in enumerate(calls) if call.startswith("write checkpoint")]
    for moment in saves[len(saves) * 3 // 4], saves[-1]:
        out = tmp_path / f"spoilt{moment}"
        failed = run("twophase", small("twophase"), ranks=ranks, out=out, status=1,
                     environment=fault(out, lose=moment, rank=rank))
        assert "checkpoint.h5: the new file reads back differently" in failed.stderr
        assert (out / "checkpoint.h5").exists()
        assert_same_answer(run("twophase", small("twophase"), "-restart", "auto", ranks=ranks, out=out), wanted)


@every_solver
def test_a_damaged_checkpoint_is_refused(run, tmp_path, undisturbed, solver):
    good, path = undisturbed(solver)[0].folder / "checkpoint.h5", tmp_path / "damaged.h5"
    whole = good.read_bytes()

    def refusal(ranks=1):
        message = run(solver, small(solver), "-restart", path, ranks=ranks, status=2, timeout=60).stderr
        assert str(path) in message
        return message

    for size, ranks in (0, 1), (len(whole) - 100, 2):
        path.write_bytes(whole[:size])
        assert "cut short" in refusal(ranks)
    with h5py.File(good) as file:
        places = {name: (file[name].id.get_offset(), file[name].id.get_storage_size()) for name in datasets(good)}
    for name in sorted(places, key=lambda name: places[name][1])[-3:]:
        at = places[name][0] + places[name][1] // 2
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1:])
        assert f"{name} does not match its checksum" in refusal()
    path.write_bytes(whole)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 2
    assert "format version 2" in refusal()


@every_solver
def test_another_solvers_checkpoint_and_folder_are_refused(run, tmp_path, undisturbed, solver):
    other = SOLVERS[SOLVERS.index(solver) - 1]
    out = shutil.copytree(undisturbed(other)[0].folder, tmp_path / "a")
    before = contents(out)
    for options in ["-restart", "auto"], ["-output_overwrite"]:
        assert f"runnel-{other}" in run(solver, small(solver), *options, out=out, status=2).stderr
    assert contents(out) == before
    (out / "checkpoint.h5").unlink()
    assert f"runnel-{other}" in run(solver, small(solver), out=out, status=2).stderr


@every_solver
def test_an_unfinished_run_is_overwritten_only_when_told(run, undisturbed, solver):
    stopped = run(solver, small(solver), "-wall_time", 0, out="a")
    before = contents(stopped.folder)
    assert stopped.summary["status"] == "stopped"
    assert "unfinished run" in run(solver, small(solver), out="a", status=2).stderr
    assert contents(stopped.folder) == before
    assert_same_answer(run(solver, small(solver), "-output_overwrite", out="a"), undisturbed(solver)[0])


@every_solver
def test_no_earlier_result_outlives_the_start_of_a_run(run, tmp_path, undisturbed, solver):
    wanted, _ = undisturbed(solver)
    out = shutil.copytree(wanted.folder, tmp_path / "a")
    log = tmp_path / "calls"
    run(solver, small(solver), out=out, environment=fault(out, log=log))
    first_write = [call.split()[0] for call in log.read_text().splitlines()].index("write")
    process, _ = run.start(solver, small(solver), out=out, environment=fault(out, kill=first_write))
    finish(process, 60)
    assert {name for name in contents(out) if not name.endswith(".part")} == {"checkpoint.previous.h5", RECORD}
    assert_same_answer(run(solver, small(solver), "-restart", "auto", out=out), wanted)


def start_slow_toy(run, **more):
    process, out = run.start("toy", {"steps": 100000, "pause": 0.01, "checkpoint": {"every": 1}}, out="a", **more)
    while not (out / "checkpoint.h5").exists():
        assert process.poll() is None
        time.sleep(0.01)
    return process, out


@pytest.mark.parametrize("number, ranks", [(signal.SIGUSR1, 2), (signal.SIGTERM, 1), (signal.SIGINT, 1)])
def test_a_signal_saves_and_stops(run, number, ranks):
    process, out = start_slow_toy(run, ranks=ranks)
    process.send_signal(number)
    finish(process, 60)
    summary = Result(out).summary
    with h5py.File(out / "checkpoint.h5") as file:
        assert (process.returncode, summary["status"], summary["steps"]) == (0, "stopped", file["step"][0])


def test_two_runs_do_not_share_a_folder(run):
    process, out = start_slow_toy(run)
    try:
        assert "another run" in run("toy", {}, "-output_overwrite", out="a", status=1).stderr
    finally:
        process.terminate()
        finish(process, 60)
    assert Result(out).summary["status"] == "stopped"
