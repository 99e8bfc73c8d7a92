"""Times Runnel beside its peers, prints the ratios, and writes them into docs/performance.md.

Run it with nothing else running. Arguments pick solvers; the tables of the others stay as they are.
"""
import importlib
import os
import pathlib
import platform
import re
import sys
import tempfile

from timing import HERE, ROOT

PAGE = ROOT / "docs/performance.md"


def machine():
    info = pathlib.Path("/proc/cpuinfo").read_text()
    model = re.search(r"^model name\s*: (.*)", info, re.M)
    return (f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else platform.machine()}"
            f"{' with AVX-512' * ('avx512vl' in info)}{', in a virtual machine' * ('hypervisor' in info)}")


def verdict(row):
    if row.bar is None:
        return ""
    return f" (at {'least' if row.higher_is_better else 'most'} {row.bar:g}{'' if row.holds else ': MISSED'})"


def table(name):
    """The lines for the manual. The terminal also gets the bound that each figure should keep."""
    yield "| Work | Measured | Behind it |\n|---|---|---|"
    with tempfile.TemporaryDirectory() as folder:
        for row in importlib.import_module(f"bench_{name}").measure(pathlib.Path(folder)):
            print(f"{row.work}: {row.value:.3g}{verdict(row)}\n    {row.detail}", flush=True)
            yield f"| {row.work} | {row.value:.3g} | {row.detail} |"
    yield f"\nOn {machine()}."


def main(names):
    for name in names or sorted(path.stem[len("bench_"):] for path in HERE.glob("bench_*.py")):
        print(f"\n{name}\n")
        lines = list(table(name))
        start, end = f"<!-- make bench BENCH={name} -->\n", "\n<!-- end -->"
        before, rest = PAGE.read_text().split(start)
        PAGE.write_text(before + start + "\n".join(lines) + rest[rest.index(end):])


if __name__ == "__main__":
    main(sys.argv[1:])
