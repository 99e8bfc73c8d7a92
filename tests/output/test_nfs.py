"""Files that several nodes write, under the model of NFS in tests/support/preload/nfs.c."""
import collections
import itertools
import mmap
import subprocess
import sys

import numpy as np
import pytest

from output.faults import RECORD, contents, datasets, fault, preload, writes
from support.runs import SOLVERS, small

GRID = ["-grid_cells", "60,33", "-ts_max_steps", 5, "-balance_every", 0]
LONG_TOY = {"cells": [37, 11], "steps": 4000, "checkpoint": {"every": 500}}


def test_the_model_spoils_a_page_that_two_clients_share(tmp_path):
    clients = """if True:
        import ctypes, os, sys
        first = os.open(sys.argv[1], os.O_WRONLY | os.O_CREAT)
        ctypes.CDLL(None).pwrite(first, b"tail", ctypes.c_size_t(4), ctypes.c_long(4))
        os.system(f"printf head | dd of={sys.argv[1]} conv=notrunc status=none")
        os.close(first)"""
    subprocess.run([sys.executable, "-c", clients, tmp_path / "a.part"], env=preload("nfs"), check=True)
    assert (tmp_path / "a.part").read_bytes() == b"\0\0\0\0tail"


@pytest.mark.parametrize("solver, case, options", [
    *[(solver, small(solver), []) for solver in SOLVERS if solver != "twophase"],
    ("twophase", small("twophase"), GRID), ("twophase", small("twophase"), [*GRID, "-output_format", "xdmf"]),
    ("toy", LONG_TOY, ["-output_format", "xdmf"])])
def test_each_page_has_one_writer(run, tmp_path, solver, case, options):
    """The order in which the nodes flush then cannot matter."""
    out, log = tmp_path / "a", tmp_path / "calls"
    run(solver, case, *options, ranks=3, out=out, environment=fault(out, log=log, rank=-1))
    writers = collections.defaultdict(set)
    for write in writes(log):
        for page in range(write.offset // mmap.PAGESIZE, (write.offset + write.size - 1) // mmap.PAGESIZE + 1):
            writers[write.file, page].add(write.rank)
    assert set.union(*writers.values()) == {0, 1, 2}
    assert all(len(ranks) == 1 for ranks in writers.values())


def assert_same_files(folder, wanted):
    got, expected = contents(folder), contents(wanted)
    assert sorted(got) == sorted(expected)
    for name in set(got) - {RECORD, "summary.json", "report.html", "checkpoint.h5"}:
        if name.endswith(".h5"):
            np.testing.assert_equal(datasets(folder / name), datasets(wanted / name))
        else:
            assert got[name] == expected[name], name
    saved, due = datasets(folder / "checkpoint.h5"), datasets(wanted / "checkpoint.h5")
    np.testing.assert_equal(dict(saved, settings=None), dict(due, settings=None))


def check_orders(run, solver, case, options, orders):
    wanted = run(solver, case, *options, ranks=len(orders[0])).folder
    for order in orders:
        out = run(solver, case, *options, ranks=len(order), environment=dict(preload("nfs"), NFS_ORDER=order)).folder
        assert_same_files(out, wanted)
    run(solver, case, *options, "-restart", "auto", out=out)


@pytest.mark.parametrize("form", ["vtu", "xdmf"])
def test_two_nodes_in_either_order(run, form):
    check_orders(run, "twophase", small("twophase"), [*GRID, "-output_format", form], ["01", "10"])


@pytest.mark.validation
@pytest.mark.parametrize("solver, case, options", [
    *[(solver, small(solver), []) for solver in SOLVERS if solver != "twophase"], ("toy", LONG_TOY, []),
    *[("twophase", small("twophase"), [*GRID, "-output_format", form]) for form in ("vtu", "xdmf")]])
def test_three_nodes_in_every_order(run, solver, case, options):
    check_orders(run, solver, case, options, ["".join(order) for order in itertools.permutations("012")])


def test_a_folder_that_one_node_cannot_see(run, tmp_path):
    out = tmp_path / "a"
    failed = run("toy", {}, ranks=2, out=out, status=1, environment=fault(out, unshared=1, rank=1))
    assert "not all ranks see this folder" in failed.stderr
