"""For every solver: case files as people save them, the stated limits, and names that must stay text."""
import codecs
import csv
import json
import re
import xml.etree.ElementTree

import pytest
import yaml

from support.runs import SOLVERS, small

# One second of processor time, which other work on the machine does not use up, and 1.5 GB.
CAPPED = ["prlimit", "--cpu=1", "--as=1500000000"]

SAVED = {
    "byte-order mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "carriage returns": lambda text: text.replace("\n", "\r").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
}


def answer(result):
    return {key: value for key, value in result.summary.items() if key not in ("solve_seconds", "peak_memory")}


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_case_reads_the_same_however_it_is_saved(run, tmp_path, solver):
    wanted = answer(run(solver, small(solver)))
    path = tmp_path / "mes données" / "düse (1).yaml"
    path.parent.mkdir()
    for name, save in SAVED.items():
        path.write_bytes(save("# Düse bei 20 °C\n" + small(solver).read_text()))
        assert answer(run(solver, path, out="résultats: 1")) == wanted, name


def laughs():
    return "tags: &a0 {a: 1}\n" + "".join(f"ksp_{k}: &a{k} {{<<: [{', '.join([f'*a{k - 1}'] * 9)}]}}\n"
                                          for k in range(1, 12))


PAST_A_LIMIT = {
    "4 MiB": lambda: "# " + "x" * (4 << 20),
    "32 levels": lambda: "target: " + "[" * 1000000,
    "1000 anchors": lambda: "cells: [" + ", ".join(f"&a{k} 1" for k in range(100000)) + "]",
    "limit of 250000 values": lambda: "cells: [" + "1," * 1000000 + "]",
    "aliases expand": laughs,
    "16 MiB": lambda: "cells: [&a " + "1" * 1000000 + ", *a" * 100 + "]",
    "100000 keys": lambda: "tags:\n" + "".join(f"  p{k}: 1\n" for k in range(110000)),
    "500 constants": lambda: "constants:\n" + "".join(f"  c{k}: 1 + {k}\n" for k in range(600)),
    "128 bytes": lambda: f"tags: {{{'n' * 129}: 1}}",
    "512 bytes": lambda: f"tags: {{{'n' * 600}: 1}}",
    "characters": lambda: "target: " + "(" * 1000000 + "x",
    "Markdown": lambda: "```yaml\nsteps: 1\n```\n",
}


@pytest.mark.parametrize("cause", PAST_A_LIMIT)
def test_a_case_past_a_limit_is_refused_at_once(run, tmp_path, cause):
    path = tmp_path / "large.yaml"
    path.write_text(PAST_A_LIMIT[cause]())
    message = run("toy", path, status=2, wrapper=CAPPED).stderr
    assert cause in message and "large.yaml" in message and len(message) < 600


TOO_LARGE = [
    ("twophase", "-grid_cells", "6000,6000", "GB of memory"), ("twophase", "-grid_cells", "2e9,2e9", "-grid_cells"),
    ("twophase", "-output_interval", "1e-12", "-output_interval"),
    ("incompressible", "-mesh_refine", "8", "GB of memory"), ("incompressible", "-mesh_refine", "10", "-mesh_refine"),
    ("incompressible", "-degree", "17", "from 1 to 16"),
    ("dieswell", "-degree", "15", "from 2 to 14"), ("dieswell", "-mesh_refinement", "32", "GB of memory"),
    ("duct", "-nodes", "2e9", "-nodes"),
]


@pytest.mark.parametrize("solver, option, value, cause", TOO_LARGE)
def test_a_run_too_large_is_refused_at_once(run, solver, option, value, cause):
    assert cause in run(solver, small(solver), option, value, status=2, wrapper=CAPPED).stderr


@pytest.mark.parametrize("solver, key", [("duct", "duct"), ("incompressible", "mesh")])
def test_a_huge_input_file_is_refused_at_once(run, tmp_path, solver, key):
    with open(tmp_path / "huge", "wb") as file:
        file.truncate(1 << 32)
    case = yaml.safe_load(small(solver).read_text()) | {key: {"table" if key == "duct" else "file": "huge"}}
    assert "larger than the limit" in run(solver, case, status=2, wrapper=CAPPED).stderr


NAME = "=<b>é\"&',;]]>..%s"


def renamed(solver, name):
    """The small case, with the name given to everything that a user names."""
    case = yaml.safe_load(small(solver).read_text().replace("helium", json.dumps(name)))
    case["probes"][name] = case["probes"].pop("spot")
    if solver == "incompressible":
        case["boundaries"][name] = {"type": "wall", "part": "ymin", "where": "x < 0.2"}
    return case


@pytest.mark.parametrize("solver", SOLVERS)
def test_names_stay_text(run, solver):
    result = run(solver, renamed(solver, NAME))
    assert (result.folder / f"probe_{NAME}.csv").exists() and result.summary["status"] == "finished"
    assert result.figures and "<b>é" not in result.report and not re.search('(src|href)="(?!data:|#)', result.report)
    for path in result.folder.glob("*.csv"):
        header, *rows = csv.reader(path.read_text().splitlines())
        assert all(len(row) == len(header) for row in rows) and not any(title[0] in "=+-@" for title in header)
        assert all(title.endswith(NAME) for title in header if "<b>" in title)
    for path in result.folder.glob("*.vtu"):
        head = xml.etree.ElementTree.fromstring(path.read_bytes().split(b"<AppendedData")[0] + b"</VTKFile>")
        assert solver != "twophase" or f"fraction_{NAME}" in [array.get("Name") for array in head.iter("DataArray")]


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_name_cannot_lead_out_of_the_folder(run, solver):
    assert "slash" in run(solver, renamed(solver, "/../../escape"), status=2).stderr


def test_a_boundary_name_cannot_lead_out_of_the_folder(run, tmp_path):
    case = yaml.safe_load(small("incompressible").read_text())
    case["boundaries"]["/../../escape"] = {"type": "wall", "part": "ymin", "where": "x < 0.2"}
    (tmp_path / "a/boundary_").mkdir(parents=True)
    result = run("incompressible", case, out="a")
    assert [path.parent for path in tmp_path.rglob("*escape*")] == [result.folder]
