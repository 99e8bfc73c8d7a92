"""examples/slurm.sh, with stand-ins for Slurm's commands."""
import subprocess

import pytest

from support.runs import CASES, ENVIRONMENT, ROOT, Result, program


@pytest.mark.parametrize("knows_its_end", [True, False])
def test_a_job_saves_in_time_requeues_and_resumes(tmp_path, knows_its_end):
    def job(seconds, *options):
        """Returns what the job told scontrol. The stand-in for date stops the clock at the epoch."""
        commands = {"srun": 'exec "$@"', "scontrol": 'echo "scontrol $*"', "squeue": f"echo {seconds}",
                    "date": '[ "$1" = -d ] && echo "$2" || echo 0'}
        for name, text in commands.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
            (tmp_path / name).chmod(0o755)
        slurm = {"SLURM_JOB_ID": "7", **({"SLURM_JOB_END_TIME": str(seconds)} if knows_its_end else {})}
        done = subprocess.run([ROOT / "examples/slurm.sh", program("twophase"), CASES / "twophase/problem1.yaml",
                               *options], cwd=tmp_path, capture_output=True, text=True, timeout=300,
                              env={**ENVIRONMENT, **slurm, "PATH": f"{tmp_path}:{ENVIRONMENT['PATH']}"})
        assert done.returncode == 0, done.stderr
        return [line for line in done.stdout.splitlines() if line.startswith("scontrol")]

    fine = ("-grid_cells", "300000")  # hours of work
    assert job(301, *fine) == ["scontrol requeue 7"]
    result = Result(tmp_path / "problem1.out")
    reached = result.table("history.csv")["time"]
    assert job(3600, *fine, "-ts_max_time", repr(reached[-1] + 1e-5)) == []
    assert result.summary["status"] == "finished"
    assert list(result.table("history.csv")["time"][:len(reached)]) == list(reached)
