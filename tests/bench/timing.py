"""What the benchmarks share. Each bench_NAME.py has measure(folder), which yields Rows."""
import dataclasses
import json
import os
import pathlib
import re
import subprocess
import sys
import time

HERE = pathlib.Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = pathlib.Path(os.environ.get("RUNNEL_BUILD", ROOT / "build"))
CASES = ROOT / "petsc-options"
ENVIRONMENT = dict(os.environ, OMP_NUM_THREADS="1", OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")


@dataclasses.dataclass
class Row:
    work: str
    value: float
    bar: float = None  # None for a figure that is only reported
    higher_is_better: bool = False
    detail: str = ""

    @property
    def holds(self):
        return self.bar is None or (self.value >= self.bar if self.higher_is_better else self.value <= self.bar)


def timed(command, folder):
    """Wall seconds and standard output of a whole process."""
    start = time.perf_counter()
    done = subprocess.run([str(word) for word in command], cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)
    seconds = time.perf_counter() - start
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stdout}{done.stderr}")
    return seconds, done.stdout


def solve(solver, case, folder, *options, ranks=1):
    """The summary of a run, with `wall` for the whole process, `stdout`, and `out` for its output folder."""
    out = pathlib.Path(folder) / "run.out"
    launcher = ["mpirun", "--oversubscribe", "-n", ranks] if ranks > 1 else []
    command = [*launcher, BUILD / "bin" / f"runnel-{solver}", case, "-output_dir", out, "-output_overwrite", *options]
    wall, stdout = timed(command, folder)
    return dict(json.loads((out / "summary.json").read_text()), wall=wall, stdout=stdout, out=out)


def dolfinx_seconds(program, folder, repeats):
    """The least time of a peer, by its own clock. A run that compiles its forms does not count."""
    seconds = []
    for _ in range(30):
        output = timed(["env", "PYTHONHASHSEED=0", sys.executable, HERE / program], folder)[1]
        if "NOT A TIMING RUN" not in output:
            seconds.append(float(re.search(r"wall_seconds (\S+)", output)[1]))
        if len(seconds) == repeats:
            return min(seconds)
    raise RuntimeError(f"{program} compiled its forms in nearly every run")


def best(repeats, measurement):
    """The least of several timings: other work on the machine can only add time."""
    return min(measurement() for _ in range(repeats))


def on_one_and_two(repeats, run):
    """The summaries of the quickest runs on 1 and on 2 ranks. They take turns, since the machine's speed drifts."""
    pairs = [(run(1), run(2)) for _ in range(repeats)]
    return [min(runs, key=lambda summary: summary["solve_seconds"]) for runs in zip(*pairs)]


def speedup(name, one, two):
    return Row(f"{name}: 2 ranks over 1", one["solve_seconds"] / two["solve_seconds"], 1.7, True,
               f"{one['solve_seconds']:.1f} s and {two['solve_seconds']:.1f} s")
