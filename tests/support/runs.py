"""Runs the programs as a user would, and reads their results with independent readers."""
import csv
import json
import os
import pathlib
import re
import signal
import subprocess
import xml.etree.ElementTree

import numpy as np
import yaml

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("RUNNEL_BUILD", ROOT / "build"))
CASES = ROOT / "petsc-options"
SOLVERS = sorted(path.stem for path in (ROOT / "apps").glob("*.c"))
HAS_SLEPC = (BUILD / "slepc").exists() and "SLEPC" in (BUILD / "slepc").read_text()
SVG = "{http://www.w3.org/2000/svg}"
ENVIRONMENT = dict(os.environ, OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1", OMPI_MCA_pml="ob1",
                   OMPI_MCA_mpi_yield_when_idle="1", OMPI_MCA_odls_base_sigkill_timeout="0")
# Now and then mpirun's event library prints this as it takes down a job that has failed.
LAUNCHER_NOISE = re.compile(r"^\[warn\] Epoll .*\n", re.MULTILINE)


def program(solver):
    return BUILD / ("bin" if solver in SOLVERS else "tests") / f"runnel-{solver}"


def can_run(case):
    """Whether this build has the optional parts that a shipped case needs."""
    return HAS_SLEPC or "modes" not in yaml.safe_load(case.read_text()).get("stability", {})


def small(solver):
    """A quick case that saves several times, for the tests over all solvers."""
    return ROOT / "tests/data/small" / f"{solver}.yaml"


def launcher(ranks):
    return [] if ranks == 1 else ["mpirun", "-q", "--oversubscribe", "--bind-to", "none", "-n", str(ranks)]


def finish(process, timeout):
    """The output of a process from Runner.start. A hang fails the test and leaves no rank behind."""
    try:
        stdout, stderr = process.communicate(timeout=timeout)
    except subprocess.TimeoutExpired:
        kill(process)
        raise
    return stdout, stderr and LAUNCHER_NOISE.sub("", stderr)


def kill(process):
    """SIGKILL for mpirun and all its ranks at once."""
    subprocess.run(["pkill", f"-{signal.SIGKILL.value}", "-s", str(process.pid)], check=False)
    process.communicate()


class Result:
    def __init__(self, folder, stdout="", stderr=""):
        self.folder, self.stdout, self.stderr = pathlib.Path(folder), stdout, stderr

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text())

    def table(self, name):
        """A CSV file as {column: array}; columns of text stay lists."""
        with open(self.folder / name, newline="") as file:
            header, *rows = csv.reader(file)
        assert all(len(row) == len(header) for row in rows)
        columns = {}
        for k, title in enumerate(header):
            try:
                columns[title] = np.array([float(row[k]) for row in rows])
            except ValueError:
                columns[title] = [row[k] for row in rows]
        return columns

    @property
    def report(self):
        return (self.folder / "report.html").read_text(encoding="utf-8")

    @property
    def figures(self):
        """{title: svg element} from report.html. Parsing shows that each is well-formed."""
        figures = map(xml.etree.ElementTree.fromstring, re.findall("<figure.*?</figure>", self.report, re.DOTALL))
        return {figure.find("figcaption").text: figure.find(SVG + "svg") for figure in figures}

    @property
    def frames(self):
        """[(time, path)] from solution.pvd."""
        index = xml.etree.ElementTree.parse(self.folder / "solution.pvd")
        return [(float(entry.get("timestep")), self.folder / entry.get("file")) for entry in index.iter("DataSet")]


class Runner:
    """A case is a path, the name of a shipped case, or a dict. Each run has a new output folder unless `out` is given.

    The exit status must be `status`. A failure must print one message, and bad input must write nothing.
    """

    def __init__(self, folder):
        self.folder, self.count = pathlib.Path(folder), 0

    def start(self, solver, case, *options, ranks=1, out=None, wrapper=(), environment=(), **popen):
        self.count += 1
        if isinstance(case, dict):
            text, case = yaml.safe_dump(case, sort_keys=False), self.folder / f"case{self.count}.yaml"
            case.write_text(text)
        elif isinstance(case, str):
            case = CASES / solver / f"{case}.yaml"
        out = self.folder / (out or f"run{self.count}.out")
        command = [*wrapper, *launcher(ranks), program(solver), case, "-output_dir", out, *options]
        process = subprocess.Popen([str(word) for word in command], cwd=self.folder, text=True, errors="replace",
                                   env=ENVIRONMENT | dict(environment), stdin=subprocess.DEVNULL,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True, **popen)
        return process, out

    def __call__(self, solver, case, *options, status=0, timeout=300, **more):
        process, out = self.start(solver, case, *options, **more)
        stdout, stderr = finish(process, timeout)
        assert process.returncode == status, stdout + stderr
        if status:
            assert len([line for line in stderr.splitlines() if ": warning: " not in line]) == 1, stderr
        if status == 2 and not more.get("out"):
            assert not out.exists()
        return Result(out, stdout, stderr)
