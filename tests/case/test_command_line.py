"""From nothing to a valid case without the manual: -help, -example and -check."""
import re
import subprocess

import pytest

from support.runs import CASES, ENVIRONMENT, SOLVERS, can_run, launcher, program, small


def command(folder, solver, *words, status=0, ranks=1):
    done = subprocess.run([*launcher(ranks), program(solver), *words], cwd=folder, env=ENVIRONMENT, text=True,
                          capture_output=True, stdin=subprocess.DEVNULL, timeout=120)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stderr if status else done.stdout


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_shipped_case_is_listed_and_can_be_copied_with_its_files(tmp_path, solver):
    listed = dict(re.findall(r"^  (\S+) +(.*)$", command(tmp_path, solver, "-example"), re.MULTILINE))
    shipped = {path.stem: path.read_text() for path in (CASES / solver).glob("*.yaml")}
    assert set(listed) == set(shipped) and all(len(description) > 10 for description in listed.values())
    with_files = [name for name, text in shipped.items() if re.search(r"\b(file|table):", text)]
    for name in with_files or [min(shipped)]:
        (tmp_path / name).mkdir()
        command(tmp_path / name, solver, "-example", name)
        assert "../" not in re.sub("#.*", "", (tmp_path / name / f"{name}.yaml").read_text())
        if can_run(tmp_path / name / f"{name}.yaml"):
            assert "is a valid case" in command(tmp_path / name, solver, f"{name}.yaml", "-check")


def test_an_example_never_replaces_a_users_file(tmp_path):
    (tmp_path / "rocket.csv").write_text("mine")
    assert "rocket.csv: exists already" in command(tmp_path, "duct", "-example", "rocket", status=2)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert "there is no case 'rockt'" in command(tmp_path, "duct", "-example", "rockt", status=2)


@pytest.mark.parametrize("solver", SOLVERS)
def test_check_solves_and_writes_nothing(tmp_path, solver):
    printed = command(tmp_path, solver, small(solver), "-check", ranks=2)
    assert printed.count("is a valid case") == 1 and not list(tmp_path.iterdir())


def test_check_prints_size_memory_and_dimensionless_numbers(tmp_path):
    printed = command(tmp_path, "dieswell", small("dieswell"), "-check")
    assert all(re.search(line, printed) for line in (r"Unknowns +\d+", "Memory .* MB", "Weber number +6\n"))


def test_check_refuses_what_a_run_would(tmp_path):
    assert "-gas_gamma: is 0.9" in command(tmp_path, "duct", small("duct"), "--check", "-gas_gamma", "0.9", status=2)
    words = ["-scan_key", "back_pressure", "-scan_values", "5e4,-1", "-check"]
    assert "is -1" in command(tmp_path, "duct", small("duct"), *words, status=2)


def test_help_says_what_is_required_and_with_a_case_lists_petscs_options(tmp_path):
    required = command(tmp_path, "twophase", "-help").split("Required:")[1].split("Keys:")[0]
    assert "-grid_cells" in required and "-ts_max_time" in required and "-cfl" not in required
    assert "-ts_monitor" in command(tmp_path, "twophase", small("twophase"), "-help")
    assert not list(tmp_path.iterdir())
