"""runnel-duct as a program: ranks, PETSc's options, the sweep, restart, result files and refusals."""
import re
import resource
import shutil

import h5py
import numpy as np
import pytest

from support.runs import ROOT, SVG

SWEEP = ["-method", "sweep"]
DELETING = ["wixcey-cone", "-nodes", 11]  # the sweeps lose a node at the cone's inflection
OPTIMUM = 3.90e-4  # of the corner nozzle with 8 + 12 elements, by an independent program


def same_results(one, other):
    for name in ("profile.csv", "trajectories.csv"):
        for column, values in one.table(name).items():
            assert other.table(name)[column] == pytest.approx(values, rel=1e-7, abs=1e-9), (name, column)
    assert np.array_equal(one.table("history.csv")["iteration"], other.table("history.csv")["iteration"])
    for key in ("regime", "thrust", "mass_flow", "shock_position", "iterations", "nodes", "nodes_deleted"):
        assert one.summary[key] == other.summary[key], key
    assert one.summary["error_l2"] == pytest.approx(other.summary["error_l2"], rel=1e-6)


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
                                     "-npc_snes_type shell", "-ksp_type gmres -pc_type ilu", "-start uniform"])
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


def test_probes_sample_the_profile(run):
    result = run("duct", "anderson", "-probes_axis_from", 0, "-probes_axis_to", 3, "-probes_throat_at", 1.5, ranks=2)
    line, profile = result.table("probe_axis.csv"), result.table("profile.csv")
    assert line["velocity_x"] == pytest.approx(np.interp(line["x"], profile["x"], profile["velocity_x"]), rel=1e-12)
    assert result.table("probe_throat.csv")["pressure"] == pytest.approx([1e5 / 1.2**3.5], rel=1e-12)


def test_the_report_shows_profiles_nodes_and_convergence(run):
    figures = run("duct", "wixcey-nozzle", *SWEEP).figures
    assert list(figures) == ["Mach number in a round duct of this area", "Mach number", "Pressure", "Speed",
                             "Temperature", "Cross-section", "Error of the speed in each element",
                             "Node trajectories", "Convergence"]
    assert {"nodes", "exact"} <= {text.text for text in figures["Pressure"].iter(SVG + "text")}
    assert len(figures["Node trajectories"].findall(f"{SVG}g/{SVG}path")) == 21
    assert len(run("duct", "cdv", "-nodes", 30001).report) < 500000
    assert "Convergence" not in run("duct", "cdv", "-back_pressure", 1e5).figures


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


def test_too_much_mass_is_refused_with_the_most_there_can_be(run):
    message = run("duct", "wixcey-nozzle", "-inlet_mass_flux", 230, "-branch", "subsonic", ranks=3, status=2).stderr
    most = re.search(r"greatest possible mass flux at the inlet is ([\d.]+)", message)[1]
    assert float(most) == pytest.approx(246.311501 / 1.1, rel=1e-8)
    assert run("duct", "wixcey-nozzle", "-inlet_mass_flux", most).summary["exit_mach"] > 1


@pytest.mark.parametrize("arguments, cause", [
    ("cdv -back_pressure 100001", "above the reservoir's pressure"), ("cdv -duct_area 5-x", "must be above 0"),
    ("cdv -duct_area (x-pi)^2", "is 0 at x = 3.14159"), ("cdv -duct_radius 1", "exactly one of"),
    ("cdv -duct_area x<4?2:1", "jumps from 2 to 1 at x = 4"), ("cdv -duct_area 1+y", "x only"),
    ("cdv -duct_area (x-pi)^2+1e-9", "of the largest"),
    ("cdv -duct_to -1", "beyond the inlet"), ("cdv -nodes 4", "at least 5 nodes"), ("cdv -nodes 3e6", "2000000"),
    ("cdv -branch supersonic", "back pressure decides"), ("cdv -inlet_mass_flux 1", "not both"),
    ("cdv -positions 0,6,5,10", "must rise"), ("cdv -positions 0,5", "must run from the inlet"),
    ("cdv -probes_p_at 11", "outside the duct"), ("cdv -gas_gamma 1", "above 1"),
    ("rocket -duct_to 1", "within the table"),
    ("rocket -duct_column area", "no header line"), ("wixcey-nozzle -inlet_mass_flux 200", "needs a sonic throat"),
    ("wixcey-nozzle -throat_speed 400", "within 1%"),
    ("operating-curve -scan_values 5e4,2e5", "above the reservoir's")])
def test_bad_input_is_refused(run, arguments, cause):
    ranks = 2 if re.search("5-x|column", arguments) else 1
    assert cause in run("duct", *arguments.split(), ranks=ranks, status=2).stderr


def test_what_cannot_fit_is_refused(run):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    assert "GB of memory" in run("duct", "cdv", "-nodes", 2000000, status=2, preexec_fn=cap).stderr


def test_a_grid_too_coarse_for_the_principle_fails(run):
    result = run("duct", "anderson", "-duct_area", "1 + 130*abs(x - 1.5)", "-nodes", 7, *SWEEP, status=1)
    assert "too coarse" in result.summary["message"]


def test_nothing_leaks(run):
    for arguments in (["operating-curve"], ["rocket"], DELETING):
        result = run("duct", *arguments, "-malloc_debug", "-malloc_dump")
        assert " bytes " not in result.stdout + result.stderr


def test_a_value_of_minus_h_is_no_call_for_help(run):
    result = run("duct", "anderson", "-constants_h", 0.5, "-duct_from", "-h")
    assert result.table("profile.csv")["x"][0] == -0.5
