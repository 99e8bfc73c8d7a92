"""The shared layers, through the toy solver of tests/support, whose answer is known in closed form."""
import json
import os
import subprocess

import h5py
import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from support.runs import ENVIRONMENT, program

CASE = {"cells": [8, 6], "target": "x + 2*y"}
X, Y = np.meshgrid((np.arange(8) + 0.5) / 8, (np.arange(6) + 0.5) / 6)


def exact(steps=4, rate=0.5):
    return (X + 2 * Y) * (1 - (1 - rate) ** steps)


def command(folder, *words):
    return subprocess.run([program("toy"), *words], cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)


@pytest.mark.parametrize("ranks", [1, 3])
def test_every_result_file(run, ranks):
    probes = {"line": {"from": [0, 0], "to": [1, 1], "points": 3}, "spot": {"at": [0.5, 0.25]}}
    result = run("toy", dict(CASE, probes=probes), "-malloc_dump", ranks=ranks)
    assert "bytes" not in result.stdout + result.stderr
    summary = result.summary
    assert (summary["status"], summary["ranks"], summary["steps"], summary["warnings"]) == ("finished", ranks, 4, [])
    assert summary["mean"] == pytest.approx(1.5 * 15 / 16, rel=1e-14)
    profile = result.table("profile.csv")
    assert (profile["y"] == Y.ravel()).all() and np.allclose(profile["u"], exact().ravel(), 1e-15, 0)
    assert np.allclose(result.table("history.csv")["mean"], 1.5 * (1 - 0.5 ** np.arange(1, 5)), 1e-14, 0)
    assert list(result.table("probe_line.csv")["target"]) == [0, 1.5, 3]
    assert list(result.table("probe_spot.csv")["target"]) == [1]

    [(time, path)] = result.frames
    mesh = meshio.read(path)
    assert time == 4 and (mesh.cell_data["u"][0] == profile["u"]).all()
    assert np.allclose(mesh.points[mesh.cells_dict["VTK_LAGRANGE_QUADRILATERAL"]].mean(axis=1)[:, 1], Y.ravel())
    assert (mesh.point_data["position"] == mesh.points).all()
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    assert (vtk_to_numpy(reader.GetOutput().GetCellData().GetArray("u")) == profile["u"]).all()

    with h5py.File(result.folder / "checkpoint.h5") as file:
        assert (file.attrs["format_version"], file.attrs["solver"], file.attrs["status"]) == (1, b"toy", b"finished")
        assert (file["u"][...].ravel() == profile["u"]).all()
        assert json.loads(file["settings"][()])["target"] == "x + 2*y"


@pytest.mark.parametrize("first, second", [(1, 3), (3, 2)])
def test_restart_on_other_ranks(run, first, second):
    assert run("toy", CASE, "-wall_time", 0, ranks=first, out="a").summary["status"] == "stopped"
    assert "unfinished run" in run("toy", CASE, out="a", status=2).stderr
    result = run("toy", CASE, "-restart", "auto", ranks=second, out="a")
    assert np.allclose(result.table("profile.csv")["u"], exact().ravel(), 1e-15, 0)
    assert list(result.table("history.csv")["step"]) == [1, 2, 3, 4]


def test_ranks_without_cells(run):
    assert run("toy", CASE, "-cells", "2,1", ranks=3).table("profile.csv")["x"].tolist() == [0.25, 0.75]


def test_restart_names_what_differs(run):
    checkpoint = run("toy", CASE).folder / "checkpoint.h5"
    assert "has x + 2*y, the case has x" in run("toy", CASE, "-restart", checkpoint, "-target", "x", status=2).stderr
    assert "8 entries" in run("toy", CASE, "-restart", checkpoint, "-cells", "9,6", status=2).stderr


def test_scan_stops_and_resumes(run):
    case = dict(CASE, steps=1, scan={"key": "rate", "values": [0.25, 0.5, "3/4", 1]})
    assert run("toy", case, "-wall_time", 0, out="a").table("scan.csv")["rate"].tolist() == [0.25]
    table = run("toy", case, "-restart", "auto", out="a", ranks=2).table("scan.csv")
    assert table["rate"].tolist() == [0.25, 0.5, 0.75, 1] and np.allclose(table["mean"], 1.5 * table["rate"])


def test_scan_keeps_its_rows_when_a_value_fails(run):
    result = run("toy", dict(CASE, scan={"key": "rate", "values": [0.5, 1, 1.5]}), status=1)
    assert "at rate = 1.5 (the last value that converged is 1)" in result.stderr
    assert result.table("scan.csv")["rate"].tolist() == [0.5, 1]
    assert result.summary["status"] == "failed" and "mean" not in result.summary


@pytest.mark.parametrize("options, idle", [
    ([], []), (["-constants_ab", 1], ["-constants_ab"]), (["-rate", 1], ["constants.b"]),
    (["-scan_key", "constants.ab", "-scan_values", "1,2"], ["-constants_ab"]),
    (["-scan_key", "rate", "-scan_values", "1,b"], [])])
def test_a_constant_that_no_formula_uses_draws_a_warning(run, options, idle):
    case = dict(CASE, constants={"a": 0.25, "b": "2*a"}, rate="b")
    assert [text.split(": ")[-2] for text in run("toy", case, *options).summary["warnings"]] == idle
    assert run("toy", case, *options, "-check").stderr.count("no formula uses") == len(idle)


def table_scan(folder):
    """A duct's case, in a folder of its own, that scans the tables a.csv and b.csv."""
    folder.mkdir()
    (folder / "case.yaml").write_text("duct: {interpolation: linear}\nreservoir: {pressure: 5e5, temperature: 300}\n"
                                      "back_pressure: 0\nnodes: 11\nscan: {key: duct.table, values: [a.csv, b.csv]}")
    return folder / "case.yaml"


def save_throat(path, area):
    path.write_text(f"x,area\n0,4\n1,{area}\n2,4\n")


def flow_ratio(result):
    first, second = result.table("scan.csv")["mass_flow"]
    return second / first


def test_a_scanned_path_is_relative_to_where_it_was_given(run, tmp_path):
    case = table_scan(tmp_path / "sub")
    save_throat(tmp_path / "a.csv", 1)
    save_throat(tmp_path / "b.csv", 3)
    assert "a.csv is taken from the current folder" in run("duct", case).stderr
    save_throat(tmp_path / "sub/a.csv", 1)
    save_throat(tmp_path / "sub/b.csv", 2)
    assert flow_ratio(run("duct", case)) == pytest.approx(2)
    assert flow_ratio(run("duct", case, "-scan_values", "a.csv,b.csv")) == pytest.approx(3)


@pytest.mark.parametrize("first, second, changed, factor", [
    ([], ["-target", "2*x + 4*y"], "target", 3), (["-tags_monitor", 1], [], "tags.monitor", 1.5),
    ([], ["-checkpoint_every", 1, "-snes_monitor", "-snes_max_it", 9, "-scan_values", "0.25,0.5,1"], None, 1.5)])
def test_a_resumed_scan_holds_the_rows_of_one_case(run, first, second, changed, factor):
    case = dict(CASE, steps=1, scan={"key": "rate", "values": [0.25, 0.5]})
    run("toy", case, *first, "-wall_time", 0, out="a")
    result = run("toy", case, *second, "-restart", "auto", out="a", ranks=2)
    assert f"differs from this case in {changed}," in result.stderr if changed else "differs" not in result.stderr
    assert np.allclose(result.table("scan.csv")["mean"], factor * result.table("scan.csv")["rate"])


def test_a_resumed_scan_notices_a_changed_table(run, tmp_path):
    case = table_scan(tmp_path / "sub")
    save_throat(tmp_path / "sub/a.csv", 1)
    save_throat(tmp_path / "sub/b.csv", 3)
    stops = (run("duct", case, "-wall_time", 0, "-restart", "auto", out="a") for _ in range(20))
    assert any((stop.folder / "scan.csv").exists() for stop in stops)
    save_throat(tmp_path / "sub/a.csv", 2)
    result = run("duct", case, "-restart", "auto", out="a")
    assert "differs from this case in a.csv" in result.stderr and flow_ratio(result) == pytest.approx(1.5)


def test_scan_checks_every_value_first(run):
    assert "at most 2" in run("toy", dict(CASE, scan={"key": "rate", "values": [0.5, 3]}), status=2).stderr


@pytest.mark.parametrize("options, cause", [
    (["-stepz", 3], "did you mean -steps?"), (["-steps=3"], "one dash"), (["-cells", 3, 4], "belongs to no option"),
    (["-steps"], "has no value"), (["-target", "1/(x - x)"], "at x = "), (["-options_file", "absent"], "absent"),
    (["-cells", "1000000,1000000"], "GB of memory")])
def test_bad_command_line(run, options, cause):
    assert cause in run("toy", CASE, *options, status=2).stderr


def test_check_refuses_a_folder_that_cannot_be_written(run, tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "locked").mkdir(0o555)
    unprivileged = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.getuid() == 0 else []
    for out in ("file", "file/a", "locked", "locked/a/b"):
        assert "cannot write to" in run("toy", CASE, "-check", out=out, status=2, wrapper=unprivileged).stderr
    assert not run("toy", CASE, "-check", out="new/a/b").folder.parent.exists()


def test_negative_formula_on_the_command_line(run):
    assert run("toy", CASE, "-target", "-y", "-rate", 1).summary["mean"] == pytest.approx(-0.5)


@pytest.mark.parametrize("phase, status, cause", [("setup", 2, "cannot set up"), ("solve", 1, "broke down")])
def test_error_on_one_rank(run, phase, status, cause):
    result = run("toy", dict(CASE, fail={"rank": 1, "in": phase}), ranks=3, status=status, timeout=60)
    assert f"rank 1 {cause}" in result.stderr
    assert status == 2 or result.summary["status"] == "failed"


def test_petsc_options(run, tmp_path):
    (tmp_path / "more").write_text("-steps 2\n-rate 0.25\n")
    result = run("toy", dict(CASE, steps=9), "-options_file", "more", "-rate", 0.5, "-options_left", "-log_view")
    assert result.summary["mean"] == pytest.approx(1.5 * 0.75) and result.summary["warnings"] == []
    assert "There are no unused options" in result.stdout and "PETSc Performance Summary" in result.stdout
    assert "PETSc Performance Summary" in run("toy", dict(CASE, log_view=None)).stdout
    assert "-snes_rtol: had no effect" in run("toy", CASE, "-snes_rtol", 1e-3).stderr


def test_help_version_and_default_folder(tmp_path):
    assert "-rate <number, above 0 and at most 2>  [-]  default: 0.5" in command(tmp_path, "-help").stdout
    assert command(tmp_path, "-version").stdout.startswith("runnel-toy 0.")
    assert command(tmp_path).returncode == 2
    (tmp_path / "my case é.yaml").write_text("steps: 1")
    assert command(tmp_path, "my case é.yaml", "-help").returncode == 0 and len(list(tmp_path.iterdir())) == 1
    assert command(tmp_path, "my case é.yaml").returncode == 0
    assert (tmp_path / "my case é.out/summary.json").exists()


def test_options_that_petsc_reads_at_shut_down_reach_it(run):
    assert "Summary of Memory Usage" in run("toy", CASE, "-memory_view").stdout
