"""Running the programs from Python."""
import pathlib
import pickle
import re
import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import brentq

import runnel
from support.runs import ROOT, small

pytestmark = pytest.mark.filterwarnings("ignore::runnel.RunnelWarning")

NOZZLE = {"duct": {"to": 1, "area": "2 - x"}, "reservoir": {"pressure": 5e5, "temperature": 300}, "back_pressure": 1e5}
SONIC_PRESSURE = 5e5 / 1.2 ** 3.5


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_a_choked_nozzle(tmp_path, ranks):
    run = runnel.solve("duct", NOZZLE, ranks=ranks)
    assert run.summary["ranks"] == ranks and run.status == "finished" and not list(tmp_path.iterdir())
    assert run.summary["thrust"] == pytest.approx(2.4 * SONIC_PRESSURE - 1e5, rel=1e-9)
    assert run.table("profile")["mach"][-1] == pytest.approx(1, abs=1e-6) and "profile" in run.tables
    assert pickle.loads(pickle.dumps(run)).table("profile.csv")["x"][-1] == 1


@pytest.mark.parametrize("options", [
    {"back_pressure": "4 bar", "snes": {"monitor": True}, "gas.gamma": np.float32(1.5)},
    ["-back_pressure", 4e5, "-snes_monitor", "-gas_gamma", 1.5],
    "-back_pressure '4 bar' -snes_monitor -gas_gamma 1.5"])
def test_options_in_every_form(options):
    run = runnel.solve("duct", NOZZLE, options=options)
    assert run.summary["exit_temperature"] == pytest.approx(300 * 0.8 ** (1 / 3)) and "SNES Function norm" in run.log


def test_a_mapping_takes_arrays_and_paths_from_the_current_folder(tmp_path):
    pathlib.Path("düse.csv").write_text("x (m),area (m^2)\n0,2\n1,1\n")
    scan = {"key": "back_pressure", "values": np.linspace(4e5, 1e5, 2)}
    run = runnel.solve("duct", NOZZLE | {"duct": {"table": pathlib.Path("düse.csv")}, "scan": scan}, output="my runs/é")
    table = runnel.load(tmp_path / "my runs/é").table("scan")
    assert table["exit_pressure"] == pytest.approx([4e5, SONIC_PRESSURE]) and table["regime"][0] == "subsonic"
    assert run.folder == tmp_path / "my runs/é"


def test_a_run_never_gives_a_later_runs_files(tmp_path):
    first = runnel.solve("duct", small("duct"))
    assert first.folder == tmp_path / "duct.out"
    runnel.solve("duct", small("duct"), options={"nodes": 5})
    with pytest.raises(runnel.RunnelError, match="no longer holds"):
        first.table("profile")


@pytest.mark.parametrize("ranks", [1, 2])
def test_bad_input_raises_runnels_message(ranks):
    with pytest.raises(runnel.InputError, match=r"^nodez: unknown key; did you mean nodes\?$"):
        runnel.solve("duct", NOZZLE | {"nodez": 5}, ranks=ranks)


def test_a_failed_solve_never_looks_like_a_result():
    with pytest.raises(runnel.SolveError) as caught:
        runnel.solve("incompressible", small("incompressible"), output="a",
                     options="-continuation false -snes_max_it 1")
    assert runnel.load(caught.value.folder, failed=True).summary["message"] == str(caught.value)
    with pytest.raises(runnel.SolveError):
        runnel.load("a")


def test_warnings_reach_the_caller():
    with pytest.warns(runnel.RunnelWarning, match="tao_monitor: had no effect") as caught:
        run = runnel.solve("duct", NOZZLE, options=["-tao_monitor"])
    assert [str(warning.message) for warning in caught] == run.warnings and caught[0].filename == __file__
    with pytest.warns(runnel.RunnelWarning, match="stopped"):
        assert runnel.solve("twophase", small("twophase"), options={"ts.max_steps": 1}).status == "stopped"


def test_what_is_not_there_is_named(monkeypatch):
    assert "is a valid case" in runnel.check("duct", NOZZLE)
    for call, cause in [(lambda: runnel.solve("pipe", NOZZLE), "no solver 'pipe'"),
                        (lambda: runnel.solve("duct", "absent.yaml"), "absent.yaml"),
                        (lambda: runnel.solve("duct", NOZZLE, ranks=0), "at least 1"),
                        (lambda: runnel.solve("duct", NOZZLE, launcher="no-launcher -n 2"), "cannot be started"),
                        (lambda: runnel.solve("duct", NOZZLE).table("profil"), "it has .*profile"),
                        (lambda: runnel.load("absent.out"), "summary.json")]:
        with pytest.raises(runnel.RunnelError, match=cause):
            call()
    monkeypatch.setenv("RUNNEL_BIN", "nowhere")
    with pytest.raises(runnel.RunnelError, match="runnel-duct is not in nowhere"):
        runnel.solve("duct", NOZZLE)


def test_the_example_finds_the_nozzle_that_expands_to_the_pressure_outside(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "python"))
    printed = subprocess.check_output([sys.executable, ROOT / "examples/optimise_nozzle.py"], text=True, timeout=300)
    mach = brentq(lambda mach: (1 + 0.1 * mach ** 2) ** 6 - 30e5 / 26.5e3, 1, 10)
    area_ratio = ((1 + 0.1 * mach ** 2) / 1.1) ** 5.5 / mach
    assert float(re.search(r"radius (\S+) mm", printed)[1]) == pytest.approx(20 * area_ratio ** 0.5, abs=0.02)


def test_the_module_has_the_programs_version():
    assert f'RUNNEL_VERSION "{runnel.__version__}"' in (ROOT / "include/runnel/runnel.h").read_text()
