"""A run that cannot fit in its job's memory is refused, under either version of Linux's control groups."""
import pytest

from output.faults import preload

UNLIMITED = "9223372036854771712"
JOB1, JOB2 = "memory/slurm/uid_1000/job_7", "system.slice/slurmstepd.scope/job_7"
LAYOUTS = {
    "Slurm, version 1": ("5:cpu,cpuacct:/slurm\n4:memory:/slurm/uid_1000/job_7/step_0/task_0\n0::/system.slice\n", {
        "memory/memory.limit_in_bytes": UNLIMITED, f"{JOB1}/step_0/task_0/memory.limit_in_bytes": UNLIMITED,
        f"{JOB1}/memory.limit_in_bytes": "30000000",
        f"{JOB1}/memory.stat": "rss 0\ntotal_cache 19000000\ntotal_rss 10000000\n"}),
    "Slurm, version 2": (f"0::/{JOB2}/step_0/user/task_0\n", {
        f"{JOB2}/step_0/user/task_0/memory.max": "max", f"{JOB2}/memory.max": "30000000",
        f"{JOB2}/memory.stat": "anon 10000000\nfile 19000000\n"}),
    "container, version 1": ("3:memory:/docker/4f2a\n", {"memory/memory.limit_in_bytes": "20000000"}),
    "container, version 2": ("0::/\n", {"memory.max": "20000000"})}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_limit_of_the_job_is_seen(run, tmp_path, layout):
    membership, files = LAYOUTS[layout]
    files = {"proc/self/cgroup": membership, **{f"sys/fs/cgroup/{name}": text for name, text in files.items()}}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    environment = dict(preload("cgroup"), CGROUP_ROOT=str(tmp_path))
    # The toy asks for 64 bytes a cell, and 20 MB are left. Two ranks on a node share them.
    run("toy", {"cells": [500, 600]}, "-check", environment=environment)
    ranks = 2 if layout == "Slurm, version 1" else 1
    message = run("toy", {"cells": [500, 700]}, status=2, ranks=ranks, environment=environment).stderr
    assert "0.0224 GB" in message and "the limit of the job or container has 0.02 GB left" in message
