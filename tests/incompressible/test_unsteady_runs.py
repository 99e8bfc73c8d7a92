"""Runs in time under PETSc's options, stopped and resumed, and given bad input."""
import signal
import time

import numpy as np
import pytest
from pytest import approx

from incompressible.cases import SOLVER, scan, spot
from incompressible.unsteady import lid, swaying, swaying_errors
from support.runs import finish, kill


@pytest.mark.parametrize("options, order", [
    ("-ts_type beuler", 1), ("-ts_type cn", 2), ("-ts_type theta", 2), ("-ts_type theta -ts_theta_theta 0.8", 1),
    ("-ts_bdf_order 1", 1), ("-ts_type bdf -ts_bdf_order 2", 2), ("-ts_type bdf", 3), ("-ts_bdf_order 4", 4),
    ("-ts_bdf_order 5", 5), ("-snes_type ksponly", 3)])
def test_each_method_has_its_order(run, options, order):
    coarse, fine = (run(SOLVER, swaying(dt=dt), *options.split()) for dt in (0.04, 0.02))
    assert np.log2(swaying_errors(coarse, 1) / swaying_errors(fine, 2)) == approx(order, abs=0.4)
    errors = [result.summary["error_l2"]["velocity"] for result in (coarse, fine)]
    assert np.log2(errors[0] / errors[1]) == approx(order, abs=0.4)


@pytest.mark.parametrize("options", [
    "-ts_type cn", "-ts_bdf_order 5", "-ts_adapt_type dsp", "-ts_adapt_type basic -ts_dt 0.002", "-ts_atol 1e-7",
    "-ts_adapt_type none -ts_dt 0.005", "-ts_adapt_dt_max 0.001 -ts_adapt_clip 0.5,1.5", "-snes_rtol 1e-12",
    "-snes_rtol 0.1 -snes_atol 1", "-tolerance 1e-11", "-pc_type lu -ts_max_reject 5", "-pc_type mg"])
def test_options_that_work(run, options):
    result = run(SOLVER, swaying(), *options.split())
    assert swaying_errors(result) < 1e-4 and not result.summary["warnings"]


def test_monitors_and_views_tell_the_truth(run):
    result = run(SOLVER, swaying(dt=0.1), "-ts_monitor", "-ts_view", "-snes_monitor", "-ts_bdf_order", 2)
    assert "10 TS dt 0.1 time 1." in result.stdout and "Order=2" in result.stdout and "SNES Function" in result.stdout
    assert run(SOLVER, swaying(), "-ts_adapt_dt_max", 0.001).table("steps.csv")["step"].max() < 0.001001


def test_options_that_would_do_nothing_say_why(run):
    options = {"-ts_exact_final_time": "stepover", "-ts_adapt_safety": 0.5, "-ts_monitor_solution_vtk": "a-%03d.vtu",
               "-snes_linesearch_type": "bt", "-snes_lag_jacobian": 5, "-ts_rk_type": "5dp", "-ts_theta_endpoint": 0,
               "-ts_save_trajectory": 1}
    result = run(SOLVER, swaying(dt=0.007), *(word for pair in options.items() for word in pair))
    assert result.summary["time"] == 1 and swaying_errors(result) < 1e-4
    for option in options:
        assert any(option[1:] in text and "had no effect on this run: " in text for text in result.summary["warnings"])


@pytest.mark.parametrize("options, words", [
    *((f"-ts_type {name}", "use bdf, beuler, cn or theta") for name in ("arkimex", "rk", "rosw", "pseudo", "nothing")),
    ("-ts_bdf_order 6", "from 1 to 5"), ("-ts_type theta -ts_theta_theta 0.3", "unstable"),
    ("-ts_adapt_type none", "needs ts.dt"), ("-ts_adapt_type cfl", "basic, dsp or none"), ("-ts_init_time 1", "t = 0"),
    ("-snes_type qn", "newtonls"), ("-snes_mf", "differences"), ("-snes_max_it 1", "ksponly"),
    ("-adapt_tolerance 1e-3", "only a steady run"), ("-output_interval 1e-9", "frames"), ("-ts_dt 1e-12", "steps"),
    ("-model flow-heat -fluid_conductivity 1 -boundaries_xmin_temperature 1", "initial.temperature"),
    ("-initial_velocity sqrt(x-2),0", "initial")])
def test_what_cannot_be_right_is_refused(run, options, words):
    assert words in run(SOLVER, lid(), *options.split(), status=2).stderr


def test_a_step_without_an_end_is_refused(run):
    assert "needs ts.max_time" in run(SOLVER, lid() | {"ts": {"dt": 0.1}}, status=2).stderr


def check_same(result, wanted, tolerance):
    for name in "history_a.csv", "force_ymax.csv":
        for column, values in wanted.table(name).items():
            assert result.table(name)[column] == approx(values, rel=tolerance, abs=tolerance), (name, column)


@pytest.mark.parametrize("options", [(), ("-ts_dt", 0.02), ("-ts_type", "cn", "-ts_dt", 0.02)])
def test_a_resumed_run_goes_on_as_if_it_had_never_stopped(run, options):
    wanted = run(SOLVER, lid(), *options, "-output_interval", 0.5)
    for steps, ranks in (0, 1), (1, 1), (37, 3), (10**6, 1):
        result = run(SOLVER, lid(), *options, "-output_interval", 0.5, "-ts_max_steps", steps, "-restart", "auto",
                     out="a", ranks=ranks)
        assert result.summary["status"] == ("stopped" if steps < 100 else "finished")
    check_same(result, wanted, 1e-6)
    assert {time for time, _ in result.frames} >= {0, 0.5, 1, 1.5, 2}
    assert result.summary["factorisations"] == wanted.summary["factorisations"]
    again = run(SOLVER, lid(), *options, "-restart", "auto", out="a")
    assert spot(again) == spot(result) and len(again.frames) == len(result.frames)


@pytest.mark.parametrize("killed", [False, True])
def test_a_signal_or_a_kill_loses_nothing(run, killed):
    case = lid(dt=0.002)
    process, out = run.start(SOLVER, case, "-checkpoint_every", 20, out="a")
    while not (out / "steps.csv").exists():
        assert process.poll() is None
        time.sleep(0.002)
    if killed:
        kill(process)
    else:
        process.send_signal(signal.SIGUSR1)
        finish(process, 60)
    check_same(run(SOLVER, case, "-restart", "auto", out="a"), run(SOLVER, case), 1e-10)


def test_a_run_is_extended_with_another_step_order_or_degree(run):
    first = run(SOLVER, swaying(dt=0.003, max_time=0.5))
    for options in ("-ts_dt", 0.004), ("-ts_bdf_order", 4), ("-degree", 5):
        result = run(SOLVER, swaying(), *options, "-restart", first.folder / "checkpoint.h5")
        assert result.summary["time"] == 1 and swaying_errors(result) < 1e-4
        assert result.table("history_a.csv")["time"][0] == 0
    for options in ("-ts_max_time", 0.3), ("-ts_max_time", 0.5, "-fluid_viscosity", 1):
        assert "already" in run(SOLVER, swaying(), *options, "-restart", first.folder / "checkpoint.h5",
                                status=2).stderr


def test_a_steady_checkpoint_starts_a_run_in_time_and_the_reverse(run):
    steady_case = {key: value for key, value in lid().items() if key != "ts"}
    steady = run(SOLVER, steady_case, ranks=2)
    stays = run(SOLVER, lid(), "-restart", steady.folder / "checkpoint.h5")
    assert stays.table("history_a.csv")["velocity_x"] == approx(steady.summary["probes"]["a"]["velocity_x"], abs=1e-8)
    assert stays.table("force_ymax.csv")["force_x"] == approx(steady.summary["boundaries"]["ymax"]["force"][0],
                                                              abs=1e-7)
    assert "frequency" not in stays.summary and not stays.summary["warnings"]
    started = run(SOLVER, lid())
    assert spot(run(SOLVER, steady_case, "-restart", started.folder / "checkpoint.h5")) == approx(spot(steady),
                                                                                                  abs=1e-8)


def test_a_scan_in_time_is_resumed(run):
    options = scan("fluid.viscosity", [0.1, 0.05, 0.02])
    wanted = run(SOLVER, lid(dt=0.5), *options)
    for count in range(30):
        result = run(SOLVER, lid(dt=0.5), *options, "-wall_time", 0, "-restart", "auto", out="a")
        if result.summary["status"] == "finished":
            break
    assert count > 3
    assert result.table("scan.csv")["probes.a.pressure"] == approx(wanted.table("scan.csv")["probes.a.pressure"],
                                                                   abs=1e-10)
    assert spot(wanted) == approx(spot(run(SOLVER, lid(dt=0.5))), abs=1e-12)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_run_that_cannot_go_on_keeps_what_it_had(run, ranks):
    case = {"model": "heat", "mesh": {"x": [0, 1, 2], "y": [0, 1]}, "degree": 1, "fluid": {"conductivity": 1},
            "heat_source": "1/(t - 0.4321)^2", "initial": {"temperature": 0}, "ts": {"max_time": 1, "rtol": 1e-3},
            "probes": {"a": {"at": [0, 0]}}}
    result = run(SOLVER, case, status=1, ranks=ranks)
    assert "last good state, at t = 0.432" in result.stderr and result.summary["status"] == "failed"
    assert result.table("history_a.csv")["time"][-1] == approx(0.4321, abs=1e-3)
