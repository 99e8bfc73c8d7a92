"""Resuming from checkpoints."""
import shutil

import h5py
import pytest

from duct.cases import DELETING, same_results
from support.runs import ROOT


@pytest.mark.parametrize("arguments, steps", [(DELETING, 40), (["cdv"], 2)], ids=str)
def test_a_run_resumes_on_other_ranks(run, arguments, steps):
    whole = run("duct", *arguments)
    run("duct", *arguments, "-checkpoint_every", 1, "-snes_max_it", steps, ranks=2, status=1, out="cut")
    with h5py.File(whole.folder.parent / "cut/checkpoint.h5") as file:
        assert file["iterations"][0] == steps
    same_results(whole, run("duct", *arguments, "-restart", "auto", ranks=3, out="cut"))
    same_results(whole, run("duct", *arguments, "-restart", "auto", out="cut"))
    assert run("duct", *arguments, "-wall_time", 0, out="stopped").summary["status"] == "stopped"
    same_results(whole, run("duct", *arguments, "-restart", "auto", out="stopped"))


def test_a_version_1_checkpoint_resumes(run, tmp_path):
    folder = shutil.copytree(ROOT / "tests/data/v1/duct", tmp_path / "v1")
    result = run("duct", folder / "case.yaml", "-restart", folder / "checkpoint.h5", "-snes_monitor")
    summary = result.summary
    assert result.stdout.count("SNES Function norm") == summary["iterations"] - 40 + 1 and summary["warnings"] == []
    assert result.table("history.csv")["iteration"].tolist() == list(range(summary["iterations"] + 1))
    assert summary["nodes_deleted"] == 1 and summary["error_l2"] == pytest.approx(8.77e-6, rel=0.01)


def test_a_checkpoint_of_another_duct_is_refused(run):
    checkpoint = run("duct", "anderson").folder / "checkpoint.h5"
    for options, cause in [("-nodes 51", "51"), ("-duct_to 2.9", "x from 0 to 2.9"),
                           ("-duct_area 1+2*(x-1.5)^2", "mean area 2.4")]:
        assert cause in run("duct", "anderson", "-restart", checkpoint, *options.split(), status=2).stderr
    other = run("duct", "anderson", "-restart", checkpoint, "-back_pressure", 5e4)
    assert "starts afresh" in other.stderr
    same_results(other, run("duct", "anderson", "-back_pressure", 5e4))
