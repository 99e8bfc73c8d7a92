"""The manual says what the programs do."""
import math
import re
import subprocess

import h5py
import pytest
import yaml

from support.runs import ROOT, SOLVERS, program, small


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def listings(name, language):
    return re.findall(f"```{language}\n(.*?)```", page(name), re.DOTALL)


@pytest.mark.parametrize("solver", SOLVERS)
def test_reference_page_is_current(solver):
    current = subprocess.check_output([program(solver), "-help", "markdown"], text=True)
    assert current == page(f"reference/{solver}"), "run `make reference`"


def test_links_lead_somewhere():
    broken = [(path.name, target) for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]
              for target in re.findall(r"\]\((?!https?:)([^)#]+)", path.read_text())
              if not (path.parent / target).exists()]
    assert not broken


def test_the_example_case_runs(run):
    result = run("duct", yaml.safe_load(listings("cases", "yaml")[0]))
    assert result.summary["regime"] == "shock" and "SNES Function norm" in result.stdout
    case = yaml.safe_load(listings("cases", "yaml")[0]) | {"scan": {"key": "constants.throat", "values": [1.5, 2]}}
    assert run("duct", case).table("scan.csv")["throat_position"] == pytest.approx([1.5, 2])


def test_every_listed_function(run):
    others = {"cbrt": lambda x: x ** (1 / 3), "abs": abs, "sign": lambda x: 1, "rint": round, "min": min, "max": max,
              "mod": math.fmod}
    calls = {name: (0.7, 0.3) if "Several" in kind else (1.7,) if name == "acosh" else (0.7,)
             for kind, names in re.findall(r"\| (Functions|Trig.*?|Several.*?) \| `(.*?)`", page("cases"))
             for name in names.split()}
    tags = {name: f"{name}({', '.join(map(str, values))})" for name, values in calls.items()}
    wanted = {name: (others.get(name) or getattr(math, name))(*values) for name, values in calls.items()}
    assert len(calls) > 25 and run("toy", {"tags": tags}).summary["tags"] == pytest.approx(wanted, rel=1e-14)


@pytest.mark.parametrize("solver", SOLVERS)
def test_checksums_are_as_described(run, solver):
    manual = {}
    exec(listings("checkpoints", "python")[-1], manual)
    with h5py.File(run(solver, small(solver), ranks=3).folder / "checkpoint.h5") as file:
        items = []
        file.visititems(lambda _, item: items.append(item) if isinstance(item, h5py.Dataset) else None)
        assert len(items) > 5 and all(manual["checksum"](item[()]) == int(item.attrs["checksum"]) for item in items)
