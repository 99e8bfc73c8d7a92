"""PETSc's options, wherever they come from: each acts, or the run says that it did not, and where it was set."""
import pytest
import yaml

from support.runs import SOLVERS, small

TOY = {"steps": 3, "rate": 0.5}


def from_source(source, text, folder):
    """The environment in which PETSc finds the options there."""
    if source == "PETSC_OPTIONS":
        return {source: text}
    (folder / "home").mkdir()
    (folder / source.replace("~", "home")).write_text(text.replace(" -", "\n-") + "\n")
    return {"HOME": str(folder / "home")}


@pytest.mark.parametrize("source, ranks",
                         [("~/.petscrc", 1), ("./.petscrc", 1), ("PETSC_OPTIONS", 1), ("~/.petscrc", 3)])
def test_options_meant_for_another_program_are_named_but_not_refused(run, tmp_path, source, ranks):
    environment = from_source(source, "-eps_nev 3 -my_own 1 -steps 1", tmp_path)
    summary = run("toy", TOY, environment=environment, ranks=ranks).summary
    assert summary["steps"] == 1 and all(warning.startswith(f"{source}: ") for warning in summary["warnings"])
    other, override, unused = sorted(summary["warnings"], key=lambda text: ("-eps" in text, "-steps" in text))
    assert "-my_own: is not an option of this program" in other and "-eps_nev: had no effect" in unused
    assert "-steps 1 overrides the case, which has 3 at " in override


def test_the_command_line_wins_over_the_environment(run):
    summary = run("toy", TOY, "-steps", 2, environment={"PETSC_OPTIONS": "-steps 1"}).summary
    assert summary["steps"] == 2 and not summary["warnings"]


def test_an_options_file_wins_over_the_environment_and_says_what_it_changes(run, tmp_path):
    (tmp_path / "more").write_text("-steps 2\n")
    result = run("toy", TOY, "-options_file", "more", environment={"PETSC_OPTIONS": "-steps 1"})
    assert result.summary["steps"] == 2 and "more: -steps 2 overrides the case" in result.stdout
    (tmp_path / "more").write_text("-stepz 2\n")
    assert "more: -stepz: unknown key" in run("toy", TOY, "-options_file", "more", status=2).stderr


@pytest.mark.parametrize("text, mean, dropped", [
    ("-target 4 mm -rate 1", 4e-3, False), ('-rate 1 -target "4 mm"', 4e-3, False),
    ("-rate 1 -target 4 mm -target 4", 4, False), ("-rate 1 -target 4 * 2", 4, True)])
def test_no_word_of_the_variable_is_dropped_in_silence(run, text, mean, dropped):
    result = run("toy", TOY, environment={"PETSC_OPTIONS": text})
    assert result.summary["mean"] == pytest.approx(mean) and ("after it had no effect" in result.stderr) == dropped


def test_an_options_file_refuses_a_unit_outside_quotes(run, tmp_path):
    (tmp_path / "more").write_text("-target 4 mm\n")
    assert "mm" in run("toy", TOY, "-options_file", "more", status=2).stderr


def test_skip_petscrc(run, tmp_path):
    summary = run("toy", TOY, "-skip_petscrc", environment=from_source("~/.petscrc", "-steps 1", tmp_path)).summary
    assert summary["steps"] == 3 and not summary["warnings"]


def test_a_forgotten_end_time_is_not_taken_in_silence(run):
    summary = run("twophase", small("twophase"), environment={"PETSC_OPTIONS": "-ts_max_time 0.01"}).summary
    assert summary["time"] == 0.01 and "PETSC_OPTIONS: -ts_max_time 0.01 overrides" in "".join(summary["warnings"])


def test_a_failure_names_the_options_from_the_environment(run, tmp_path):
    environment = from_source("~/.petscrc", "-rate 1.5", tmp_path)
    assert "(set outside the case: ~/.petscrc: -rate 1.5)" in run("toy", TOY, environment=environment, status=1).stderr


@pytest.mark.parametrize("solver", SOLVERS)
def test_traps_do_not_abort_a_healthy_run_and_no_option_is_dropped_in_silence(run, solver):
    case = yaml.safe_load(small(solver).read_text()) | {"ksp_no_such": 1}
    given = {"environment": {"PETSC_OPTIONS": "-fp_trap"}} if solver == "duct" else {}
    summary = run(solver, case, "-tao_monitor", *([] if given else ["-fp_trap"]), **given).summary
    for name in ("-fp_trap", "-tao_monitor", "ksp_no_such"):
        assert sum(f" {name}: had no effect" in warning for warning in summary["warnings"]) == 1, name


def test_a_stopped_run_reports_unused_options_too(run):
    summary = run("twophase", small("twophase"), "-ts_max_steps", 1, "-tao_monitor").summary
    assert summary["status"] == "stopped" and "-tao_monitor: had no effect" in "".join(summary["warnings"])


@pytest.mark.parametrize("name", ["-ts_dt", "-ts_time_step"])
def test_a_renamed_option_works_under_both_names(run, name):
    result = run("twophase", small("twophase"), name, "1 ms", "-ts_max_time", "4 ms")
    assert result.summary["steps"] == 4 and "deprecated" not in result.stdout + result.stderr
    assert not [warning for warning in result.summary["warnings"] if "no effect" in warning]


def test_petscs_own_lists_hold_the_cases_options(run):
    printed = run("toy", TOY | {"ksp": {"no_such": 1}}, "-options_left", "-options_view").stdout
    assert "-rate 0.5" in printed and "name:-ksp_no_such" in printed and "name:-rate" not in printed
