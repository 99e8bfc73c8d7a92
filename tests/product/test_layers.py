"""The source keeps to the map in docs/code.md: includes point downwards, and no files call each other in a circle."""
import collections
import graphlib
import re
import subprocess

from support.runs import BUILD, ROOT, SOLVERS

SOURCE = ROOT / "src"
SHARED = ["base", "case", "output", "report", "run", "hp", "fluid"]  # from the bottom up


def test_includes_point_downwards():
    upwards = []
    for path in SOURCE.rglob("*.[ch]"):
        own = path.relative_to(SOURCE).parts[0]
        below = SHARED if own in SOLVERS else SHARED[:SHARED.index(own)]
        included = re.findall(r'^#include "(\w+)/', path.read_text(), re.MULTILINE)
        upwards += [(path, layer) for layer in included if layer not in (own, "runnel", *below)]
    assert not upwards


def test_no_files_call_each_other_in_a_circle():
    files = {str(BUILD / path.relative_to(ROOT).with_suffix(".plain.o" if path.stem.endswith("_simd") else ".o")): path
             for path in SOURCE.rglob("*.c")}
    symbols = subprocess.run(["nm", "--portability", "--print-file-name", "--extern-only", *files],
                             capture_output=True, text=True, check=True).stdout
    defined, wanted = {}, collections.defaultdict(set)
    for place, name, kind in re.findall(r"^(.*): (\S+) (\w)", symbols, re.MULTILINE):
        if kind == "T":
            defined[name] = files[place]
        elif kind == "U":
            wanted[files[place]].add(name)
    calls = {path: {defined[name] for name in names if name in defined} for path, names in wanted.items()}
    assert len(list(graphlib.TopologicalSorter(calls).static_order())) > len(files) / 2  # a circle raises CycleError
