"""A run removes or replaces only its own files. release1.tar.xz holds cases, and the folders that release 1 wrote."""
import os
import pathlib
import shutil
import tarfile
import time

import pytest

from output.faults import RECORD, contents, fault
from support.runs import SOLVERS, Result, finish, small

# Names like those of results, which none of the small cases writes.
BYSTANDERS = ["probe_measured.csv", "boundary_conditions.csv", "history_rig.csv", "force_balance.csv", "scan.csv",
              "solution_0099.vtu", "solution_0000.h5", "solution.xdmf", "notes.part", "checkpoint.h5.part"]
MEASURED = b"x,y,velocity_x\n0,0,1\n"


def plant(folder, names):
    folder.mkdir(exist_ok=True)
    for name in names:
        (folder / name).write_bytes(MEASURED)


def intact(folder, names):
    return all((folder / name).read_bytes() == MEASURED for name in names)


@pytest.mark.parametrize("solver", SOLVERS)
def test_files_that_only_look_like_results_stay(run, tmp_path, solver):
    names = BYSTANDERS + (["solution.pvd", "solution_0000.vtu"] if solver == "duct" else ["profile.csv", "exact.csv"])
    plant(tmp_path / "a", names)
    for options in ["-wall_time", 0], ["-restart", "auto"], ["-output_overwrite"]:
        run(solver, small(solver), *options, out="a")
        assert intact(tmp_path / "a", names)


@pytest.mark.parametrize("solver, name, options", [
    ("duct", "profile.csv", []), ("duct", "summary.json", []), ("duct", "report.html", []),
    ("duct", "checkpoint.h5", []), ("duct", "probe_spot.csv", []), ("duct", RECORD, []),
    ("duct", "scan.csv", ["-scan_key", "nodes", "-scan_values", "21,31"]), ("dieswell", "solution.pvd", []),
    ("incompressible", "boundary_xmin.csv", []), ("twophase", "history_spot.csv", []),
    ("twophase", "solution_0002.vtu", []), ("twophase", "solution.xdmf", ["-output_format", "xdmf"])])
def test_a_clash_is_refused_before_anything_is_written(run, tmp_path, solver, name, options):
    plant(tmp_path / "a", [name])
    message = run(solver, small(solver), "-output_overwrite", *options, out="a", status=2).stderr
    assert str(tmp_path / "a" / name) in message and "move it away" in message
    assert contents(tmp_path / "a") == {name: MEASURED}


def test_all_clashes_are_named_at_once(run, tmp_path):
    plant(tmp_path / "a", ["history.csv", "profile.csv"])
    (tmp_path / "a/report.html").mkdir()
    assert "The same goes for profile.csv, report.html" in run("toy", {}, out="a", status=2, ranks=2).stderr


def test_a_pipe_under_the_records_name_is_not_read(run, tmp_path):
    os.mkfifo(tmp_path / RECORD)
    assert RECORD in run("toy", {}, out=".", status=2, timeout=60).stderr


def test_a_kept_checkpoint_can_be_put_back(run, tmp_path):
    out = run("twophase", small("twophase"), "-ts_max_steps", 6, out="a").folder
    shutil.copyfile(out / "checkpoint.h5", out / "kept.h5")
    whole = contents(run("twophase", small("twophase"), "-restart", "auto", out=out).folder)
    shutil.copyfile(out / "kept.h5", out / "checkpoint.h5")
    again = contents(run("twophase", small("twophase"), "-restart", "auto", out=out).folder)
    assert sorted(again) == sorted(whole) and all(again[name] == whole[name] for name in whole if "solution" in name)


def test_a_result_that_the_user_changed_or_replaced_is_the_users(run, tmp_path):
    out = run("toy", {"probes": {"old": {"at": [0, 0]}, "noted": {"at": [1, 1]}}}, out="a").folder
    noted = (out / "probe_noted.csv").read_bytes().replace(b"target", b"TARGET")
    (out / "probe_noted.csv").write_bytes(noted)
    shutil.copy(out / "profile.csv", out / "probe_copy.csv")
    run("toy", {}, out=out)
    assert sorted(path.name for path in out.glob("probe_*")) == ["probe_copy.csv", "probe_noted.csv"]
    assert (out / "probe_noted.csv").read_bytes() == noted

    (out / "profile.csv").rename(tmp_path / "kept.csv")
    (out / "profile.csv").symlink_to(tmp_path / "kept.csv")
    assert "profile.csv" in run("toy", {}, out=out, status=2).stderr


def test_a_copied_folder_is_still_runnels(run, tmp_path):
    first = run("toy", {"probes": {"old": {"at": [0, 0]}}}, "-output_format", "xdmf")
    out = shutil.copytree(first.folder, tmp_path / "copy", copy_function=shutil.copyfile)
    assert sorted(contents(run("toy", {}, out=out).folder)) == sorted(contents(run("toy", {}).folder))


def test_an_earlier_result_that_the_run_reads_is_not_lost(run):
    out = run("duct", small("duct"), out="a").folder
    before = contents(out)
    case = {"duct": {"table": "a/profile.csv", "column": "area"}, "reservoir": {"pressure": 1e5, "temperature": 300},
            "back_pressure": 8e4}
    assert "would overwrite" in run("duct", case, out=out, status=2).stderr
    assert contents(out) == before


def test_a_file_that_appears_during_the_run_is_not_replaced(run):
    process, out = run.start("toy", {"steps": 100000, "pause": 0.01, "checkpoint": {"every": 1}}, out="a")
    while not (out / "checkpoint.h5").exists():
        assert process.poll() is None
        time.sleep(0.01)
    plant(out, ["profile.csv"])
    process.terminate()
    _, message = finish(process, 60)
    assert process.returncode == 1 and "move it away and go on with -restart auto" in message
    assert intact(out, ["profile.csv"]) and Result(out).summary["status"] == "failed"
    (out / "profile.csv").unlink()
    assert run("toy", {"steps": 1000}, "-restart", "auto", out=out).summary["steps"] == 1000


@pytest.fixture
def release1(tmp_path):
    """release1(name) -> (solver, case, folder)"""
    with tarfile.open(pathlib.Path(__file__).with_name("release1.tar.xz")) as archive:
        archive.extractall(tmp_path)
    return lambda name: (name.split("-")[0], tmp_path / f"{name}.yaml", tmp_path / f"{name}.out")


@pytest.mark.parametrize("name, lost", [
    *[(name, []) for name in SOLVERS + ["twophase-tube", "duct-scan"]],
    ("twophase", ["summary.json", "report.html"]), ("incompressible", ["checkpoint.h5"])])
def test_a_folder_of_release_1_is_cleared_of_its_results_only(run, release1, name, lost):
    solver, case, out = release1(name)
    for file in lost:
        (out / file).unlink()
    earlier = contents(out)
    users = [file for file in BYSTANDERS if file not in earlier]
    plant(out, users)
    # A full disk ends the run as soon as it has cleared the folder.
    run(solver, case, out=out, status=1, environment=fault(out, full=0))
    assert set(contents(out)) == {RECORD, *users} | {"checkpoint.h5"} & set(earlier)
    assert run(solver, case, out=out).summary["status"] == "finished" and intact(out, users)


@pytest.mark.validation
@pytest.mark.parametrize("recorded", [False, True])
def test_a_kill_while_the_folder_is_cleared_leaves_no_file_unaccounted_for(run, tmp_path, release1, recorded):
    solver, case, earlier = release1("twophase")
    if recorded:
        run(solver, case, out=earlier)
    wanted = sorted(contents(run(solver, case).folder))
    for moment in range(20):
        out = shutil.copytree(earlier, tmp_path / f"killed{moment}")
        process, _ = run.start(solver, case, out=out, environment=fault(out, kill=moment))
        finish(process, 60)
        assert process.returncode < 0
        assert sorted(contents(run(solver, case, "-output_overwrite", out=out).folder)) == wanted, moment


def test_a_stopped_run_of_release_1_resumes_in_its_folder(run, release1):
    solver, case, out = release1("twophase-stopped")
    earlier, times = contents(out), list(Result(out).table("history.csv")["time"])
    result = run(solver, case, "-restart", "auto", out=out, ranks=2)
    assert [moment for moment, _ in result.frames] == [0, 0.03, 0.06, 0.08]
    assert list(result.table("history.csv")["time"][:len(times)]) == times
    assert all(contents(out)[name] == earlier[name] for name in ("solution_0000.vtu", "solution_0001.vtu"))
    run(solver, case, "-output_format", "xdmf", out=out)
    assert not list(out.glob("*.vtu")) and not list(out.glob("*.pvd"))


def test_a_result_of_release_1_that_was_changed_later_is_the_users(run, release1):
    solver, case, out = release1("duct")
    later = (out / "summary.json").stat().st_mtime + 3600
    os.utime(out / "profile.csv", (later, later))
    assert "profile.csv" in run(solver, case, out=out, status=2).stderr


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_folder_that_was_copied_without_its_record_can_be_used(run, solver):
    out = run(solver, small(solver), out="a").folder
    (out / RECORD).unlink()
    for table in list(out.glob("force_*.csv")):  # only the record can account for a file that release 1 did not write
        assert "force_" in run(solver, small(solver), "-restart", "auto", out=out, status=2).stderr
        table.unlink()
    assert run(solver, small(solver), "-restart", "auto", out=out).summary["status"] == "finished"
