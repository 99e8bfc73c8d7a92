"""The manual says what the programs do."""
import math
import re
import subprocess
import sys

import h5py
import pytest
import yaml

from support.runs import BUILD, ENVIRONMENT, ROOT, SOLVERS, program, small

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def listings(name, language):
    return re.findall(f"```{language}\n(.*?)```", page(name), re.DOTALL)


@pytest.mark.parametrize("solver", SOLVERS)
def test_reference_page_is_current(solver):
    current = subprocess.check_output([program(solver), "-help", "markdown"], text=True)
    assert current == page(f"reference/{solver}"), "run `make reference`"


def prose(path):
    """Without listings and code, where brackets and hashes mean something else."""
    return re.sub(r"```.*?```|^    [^\n]*", "", path.read_text(), flags=re.DOTALL | re.MULTILINE)


def links(path):
    """(file, heading) of each link within the project."""
    targets = re.findall(r"\]\((?!https?:|mailto:)([^)#\s]*)#?([^)\s]*)\)", re.sub("`[^`\n]*`", "", prose(path)))
    return [((path.parent / name).resolve() if name else path, heading) for name, heading in targets]


def headings(path):
    """As a link spells them."""
    titles = re.findall("(?m)^#+ (.*)", prose(path))
    return [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


def test_links_lead_somewhere():
    assert not [(str(path.relative_to(ROOT)), target.name, heading) for path in PAGES for target, heading in links(path)
                if not target.exists() or (heading and heading not in headings(target))]


def test_every_page_can_be_reached_from_the_readme():
    """Those under papers, validation and reference too."""
    reached, waiting = set(), [ROOT / "README.md"]
    while waiting:
        path = waiting.pop()
        reached.add(path)
        waiting += [target for target, _ in links(path) if target in PAGES and target not in reached]
    assert not [str(path.relative_to(ROOT)) for path in PAGES if path not in reached]


def test_the_shipped_files_that_the_pages_name_exist():
    pattern = r"(?<![\w/.-])((?:petsc-options|meshes|examples|scripts|tests|src)/[\w/.-]+\.\w+)"
    assert not [(str(path.relative_to(ROOT)), name) for path in PAGES for name in re.findall(pattern, path.read_text())
                if not (ROOT / name).exists()]


def test_the_example_case_runs(run):
    result = run("duct", yaml.safe_load(listings("cases", "yaml")[0]))
    assert result.summary["regime"] == "shock" and "SNES Function norm" in result.stdout
    case = yaml.safe_load(listings("cases", "yaml")[0]) | yaml.safe_load(listings("cases", "yaml")[1])
    assert run("duct", case).table("scan.csv")["throat_position"] == pytest.approx([0.15, 0.2])


def test_every_listed_unit(run):
    rows = re.findall(r"(?m)^\| [\w ]+ \| `(.*?)` \| (`.*)", page("cases").split("## Units")[1].split("\n## ")[0])
    ratios = [f"(1 {unit})/(1 {si})" for si, others in rows for unit in re.findall("`(.*?)`", others)]
    summary = run("toy", {"tags": {f"u{k}": f"atan({ratio})" for k, ratio in enumerate(ratios)}}).summary
    assert len(summary["tags"]) > 50 and all(value > 0 for value in summary["tags"].values())


def test_the_python_listings_run(tmp_path):
    environment = ENVIRONMENT | {"PYTHONPATH": str(ROOT / "python"), "RUNNEL_BIN": str(BUILD / "bin")}
    subprocess.run([program("twophase"), small("twophase"), "-output_dir", "bubble.out"], cwd=tmp_path, check=True,
                   env=environment, timeout=120)
    subprocess.run([sys.executable, "-c", "".join(listings("python", "python"))], cwd=tmp_path, check=True,
                   env=environment, timeout=120)


def test_every_public_function_is_described():
    names = set(re.findall(r"\bRunnel[A-Z]\w+", (ROOT / "include/runnel/runnel.h").read_text()))
    assert not [name for name in names - {"RunnelSolver"} if name not in page("library")]


def test_every_listed_function(run):
    others = {"cbrt": lambda x: x ** (1 / 3), "abs": abs, "sign": lambda x: 1, "rint": round, "min": min, "max": max,
              "mod": math.fmod, "ln": math.log}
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
