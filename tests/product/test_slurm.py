"""examples/slurm.sh, with stand-ins for Slurm's commands."""
import subprocess

import pytest

from support.runs import CASES, ENVIRONMENT, ROOT, Result, program

# The clock stands at the epoch. Like Slurm's own, this squeue shows a time as SLURM_TIME_FORMAT says.
COMMANDS = {
    "srun": 'echo "srun $*"; exec "$@"',
    "scontrol": 'echo "scontrol $*"',
    "squeue": 'case $END,$SLURM_TIME_FORMAT in NONE,*) echo NONE;; *,relative) echo "Tomorr 12:00";; '
              '*) /bin/date -d "@$END" +%Y-%m-%dT%H:%M:%S;; esac',
    "date": '[ "$1" = +%s ] && echo 0 || exec /bin/date "$@"'}
ENDLESS = ("-ts_max_time", "1e6", "-grid_cells", "30000")


@pytest.fixture
def job(tmp_path):
    """job(*options, status=0, **environment) -> (the wall_time given to the solver, what scontrol was told)"""
    for name, text in COMMANDS.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)

    def submit(*options, status=0, **slurm):
        done = subprocess.run([ROOT / "examples/slurm.sh", program("twophase"), CASES / "twophase/problem1.yaml",
                               *options], cwd=tmp_path, capture_output=True, text=True, timeout=300,
                              env={**ENVIRONMENT, "SLURM_JOB_ID": "7", **slurm,
                                   "PATH": f"{tmp_path}:{ENVIRONMENT['PATH']}"})
        assert done.returncode == status, done.stderr
        words, *lines = done.stdout.splitlines()
        wall_time = int(words.split("-wall_time ")[1].split()[0]) if "-wall_time" in words else None
        return wall_time, [line for line in lines if line.startswith("scontrol")]
    return submit


def test_a_job_saves_in_time_requeues_and_resumes(job, tmp_path):
    assert job(*ENDLESS, "-output_dir", "mine", SLURM_JOB_END_TIME="1") == (1, ["scontrol requeue 7"])
    result = Result(tmp_path / "mine")
    reached = result.table("history.csv")["time"]
    assert result.summary["stop_cause"] == "wall_time"
    assert job("-grid_cells", "30000", "-ts_max_time", repr(reached[-1] + 1e-5), "-output_dir", "mine",
               SLURM_JOB_END_TIME="3600") == (3300, [])
    assert result.summary["status"] == "finished" and not (tmp_path / "problem1.out").exists()
    assert list(result.table("history.csv")["time"][:len(reached)]) == list(reached)


def test_a_run_at_its_limit_of_steps_is_not_requeued(job, tmp_path):
    assert job("-ts_max_steps", "5", SLURM_JOB_END_TIME="3600") == (3300, [])
    summary = Result(tmp_path / "problem1.out").summary
    assert (summary["status"], summary["stop_cause"], summary["steps"]) == ("stopped", "limit", 5)


def test_a_refused_run_is_not_requeued(job):
    assert job("-grid_cells", "0", status=2, SLURM_JOB_END_TIME="3600") == (3300, [])


def test_only_its_own_task_of_an_array_is_requeued(job):
    assert job("-wall_time", "0", SLURM_JOB_END_TIME="3600", SLURM_ARRAY_JOB_ID="7", SLURM_ARRAY_TASK_ID="3") == (
        0, ["scontrol requeue 7_3"])


@pytest.mark.parametrize("slurm, wall_time", [
    ({"SLURM_JOB_END_TIME": "300"}, 240), ({"END": "300", "TZ": "JST-9"}, 240), ({"END": "NONE"}, None),
    ({"END": "86400", "SLURM_TIME_FORMAT": "relative"}, 86100)])
def test_the_time_limit_is_found(job, slurm, wall_time):
    assert job(**slurm) == (wall_time, [])
