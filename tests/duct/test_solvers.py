"""Newton's method and the sweeps, on any ranks and with PETSc's options."""
import re

import numpy as np
import pytest

from duct.cases import DELETING, SWEEP, same_results

OPTIMUM = 3.90e-4  # of the corner nozzle with 8 + 12 elements, by an independent program


@pytest.mark.parametrize("arguments", [
    ["cdv"], ["rocket", "-nodes", 1001], ["anderson", "-method", "fixed"], ["anderson", "-nodes", 5], DELETING,
    ["wixcey-nozzle", *SWEEP, "-nodes", 11, "-sweep_ordering", "red-black", "-sweep_delete_nodes"]], ids=str)
def test_any_ranks_give_the_same_answer(run, arguments):
    alone = run("duct", *arguments)
    for ranks in (2, 3):
        shared = run("duct", *arguments, ranks=ranks)
        same_results(alone, shared)
        assert list(shared.figures) == list(alone.figures)


@pytest.mark.parametrize("arguments", [["cdv"], ["wixcey-cone", "-method", "newton", "-branch", "supersonic"],
                                       ["wixcey-cone", "-method", "fixed"], ["cdv", "-method", "fixed"]], ids=str)
def test_the_jacobian_matches_finite_differences(run, arguments):
    output = run("duct", *arguments, "-nodes", 41, "-snes_test_jacobian").stdout
    ratios = [float(ratio) for ratio in re.findall(r"\|\|J - Jfd\|\|_F/\|\|J\|\|_F = (\S+),", output)]
    assert ratios and max(ratios) < 1e-6


@pytest.mark.parametrize("options", ["-snes_fd_color", "-snes_mf_operator", "-snes_type newtontr",
                                     "-npc_snes_type shell", "-ksp_type gmres -pc_type ilu", "-start uniform",
                                     "-method sweep -snes_type qn"])
def test_other_solvers_find_the_same_nodes(run, options):
    summary = run("duct", "wixcey-nozzle", *options.split()).summary
    assert summary["error_l2"] == pytest.approx(OPTIMUM, rel=0.05)
    assert summary["nodes_settled"] and not summary["warnings"]


@pytest.mark.parametrize("ordering", ["gradient", "natural", "red-black"])
def test_every_ordering_keeps_the_nozzle_its_nodes(run, ordering):
    summary = run("duct", "wixcey-nozzle", *SWEEP, "-sweep_ordering", ordering).summary
    assert summary["error_l2"] == pytest.approx(OPTIMUM, rel=0.01) and summary["nodes"] == 21
    assert summary["iterations"] == pytest.approx(188, rel=0.05)


def test_the_sweep_is_a_snes(run):
    def sweeps(*options, reason, status=0):
        options += ("-snes_monitor", "-snes_converged_reason")
        result = run("duct", "wixcey-nozzle", *SWEEP, *options, status=status)
        norms = [float(norm) for norm in re.findall(r"SNES Function norm (\S+)", result.stdout)]
        assert f"{reason} iterations {len(norms) - 1}" in result.stdout
        return result, norms

    result, norms = sweeps("-snes_view", reason="CONVERGED_SNORM_RELATIVE")
    history = result.table("history.csv")
    assert "type: shell" in result.stdout and history["residual"] == pytest.approx(norms, rel=1e-11)
    assert history["movement"][-1] < 1e-4 <= history["movement"][-2]
    _, norms = sweeps("-snes_rtol", 1e-2, reason="CONVERGED_FNORM_RELATIVE")
    assert norms[-1] <= 1e-2 * norms[0] < norms[-2]
    _, norms = sweeps("-snes_atol", 1e-5, reason="CONVERGED_FNORM_ABS")
    assert norms[-1] < 1e-5 <= norms[-2]
    result, _ = sweeps("-snes_max_it", 7, reason="DIVERGED_MAX_IT", status=1)
    assert result.summary["status"] == "failed" and not (result.folder / "profile.csv").exists()


@pytest.mark.parametrize("outer, ranks", [("ngmres", 1), ("anderson", 2)])
def test_the_sweep_as_a_preconditioner_saves_sweeps(run, outer, ranks):
    summary = run("duct", "wixcey-nozzle", *SWEEP, "-snes_type", outer, ranks=ranks).summary
    assert summary["error_l2"] == pytest.approx(OPTIMUM, rel=0.01) and summary["iterations"] < 150


def test_a_deleted_node_ends_its_trajectory(run):
    result = run("duct", *DELETING)
    paths, history = result.table("trajectories.csv"), result.table("history.csv")
    assert result.summary["nodes_deleted"] == 1 and history["nodes"][[0, -1]].tolist() == [11, 10]
    assert np.array_equal(np.bincount(paths["iteration"].astype(int)), history["nodes"])
    assert paths["x"][:11] == pytest.approx(np.linspace(0, 1, 11))
    assert np.array_equal(paths["x"][-10:], result.table("profile.csv")["x"])
    assert run("duct", *DELETING, "-sweep_delete_nodes", "false").summary["nodes"] == 11


def test_given_nodes_stay_and_the_shock_adds_its_own(run):
    result = run("duct", "anderson", "-method", "fixed", "-positions", "0,0.7,1.2,1.8,2.5,3")
    x = [0, 0.7, 1.2, 1.5, 1.8, 2.099331, 2.099331, 2.5, 3]
    assert result.table("profile.csv")["x"] == pytest.approx(x, abs=1e-6)


def test_a_grid_too_coarse_for_the_principle_fails(run):
    result = run("duct", "anderson", "-duct_area", "1 + 130*abs(x - 1.5)", "-nodes", 7, *SWEEP, status=1)
    assert "too coarse" in result.summary["message"]


WORKING = ["-snes_type qn", "-snes_type ngmres", "-snes_type nrichardson", "-snes_mf", "-snes_mf_operator", "-snes_fd",
           "-pc_type jacobi", "-pc_type asm", "-pc_type fieldsplit", "-pc_type gamg"]
MISLEADING = ["-snes_linesearch_damping 1e-9", "-ksp_type gmres -pc_type none -ksp_rtol 0.99"]
SMALL = ["cdv", "-back_pressure", 85000, "-nodes", 21]


@pytest.mark.parametrize("method", ["newton", "fixed"])
def test_a_grid_of_solver_options_gives_one_answer(run, method):
    plain = run("duct", *SMALL, "-method", method).summary
    for options in WORKING:
        summary = run("duct", *SMALL, "-method", method, *options.split(), ranks=1 + ("asm" in options)).summary
        assert summary["error_l2"] == pytest.approx(plain["error_l2"], rel=1e-3), options
        assert summary["nodes_settled"] and not summary["warnings"], options


@pytest.mark.parametrize("options", MISLEADING)
def test_short_steps_do_not_pass_for_convergence(run, options):
    assert "solver options" in run("duct", *SMALL, "-method", "fixed", *options.split(), status=1).stderr
    moved = run("duct", *SMALL, *options.split())
    assert not moved.summary["nodes_settled"] and "did not come to rest" in moved.stderr


@pytest.mark.parametrize("options, status, words", [
    ("-method sweep -snes_type ksponly", 1, "solver options"), ("-fixed_snes_max_it 0", 1, "ran out of steps"),
    ("-method sweep -pc_type jacobi", 0, "had no effect"), ("-snes_type vinewtonrsls", 2, "needs bounds"),
    ("-snes_type fas", 2, "needs coarser grids"), ("-method fixed -snes_type shell", 2, "nodes that move")])
def test_an_option_that_cannot_work_is_named(run, options, status, words):
    assert words in run("duct", *SMALL, *options.split(), status=status).stderr
