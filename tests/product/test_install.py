"""What `make install`, `make deb` and `make dist` give, tried outside the checkout."""
import json
import os
import re
import subprocess
import sys
import tarfile

import pytest

from support.runs import BUILD, ENVIRONMENT, ROOT, SOLVERS, Result, Runner, launcher, small

EXAMPLES = {"duct": "rocket", "twophase": "problem1", "incompressible": "cylinder", "dieswell": "nozzle"}
COMPILER = "$(pkg-config --variable=ccompiler runnel)"


def call(*command, cwd=ROOT, **environment):
    environment = dict(ENVIRONMENT, MAKEFLAGS="", **environment)
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def make(*words):
    return call("make", f"BUILD={os.path.relpath(BUILD, ROOT)}", *words)


def check_programs(prefix, folder):
    version = re.search('VERSION "(.*)"', (prefix / "include/runnel/runnel.h").read_text())[1]
    for solver in SOLVERS:
        program = prefix / "bin" / f"runnel-{solver}"
        assert call(program, "-version").startswith(f"runnel-{solver} {version} ")
        (folder / solver).mkdir(exist_ok=True)
        call(program, "-example", EXAMPLES[solver], cwd=folder / solver)
        call(program, f"{EXAMPLES[solver]}.yaml", "-check", cwd=folder / solver)
    call(prefix / "bin/runnel-duct", prefix / "share/runnel/petsc-options/duct/rocket.yaml", cwd=folder)
    assert json.loads((folder / "rocket.out/summary.json").read_text())["status"] == "finished"


def check_python(prefix, folder):
    """The module finds the programs of its own installation, and imports no package but numpy."""
    home = next(prefix.glob("lib/python3*/*-packages"))
    script = ("import sys, numpy; before = set(sys.modules); import runnel;"
              "print(runnel.solve('twophase', sys.argv[1], options='-output_format xdmf').fields()['pressure'].shape);"
              "added = {name.split('.')[0] for name in set(sys.modules) - before};"
              "print(added - {'numpy', *sys.stdlib_module_names})")
    printed = call(sys.executable, "-c", script, small("twophase"), cwd=folder, PYTHONPATH=str(home), RUNNEL_BIN="",
                   PATH="/usr/bin")
    assert printed == "(12, 24)\n{'runnel'}\n" and (home / "runnel/py.typed").exists()
    assert (prefix / "share/runnel/examples/optimise_nozzle.py").exists()


def check_library(prefix, folder):
    build = f"{COMPILER} '{prefix}/share/runnel/examples/nozzle.c' $(pkg-config --cflags --libs runnel) -o nozzle"
    call("sh", "-c", build, cwd=folder, PKG_CONFIG_PATH=f"{prefix}/lib/pkgconfig")
    regime, flow = re.search(r"(\w+) at x = .*, (.*) kg/s", call("./nozzle", "-nodes", "51", cwd=folder)).groups()
    assert regime == "shock" and float(flow) == pytest.approx(1e5 * (1.4 / 287 / 300) ** 0.5 / 1.2 ** 3, abs=1e-4)
    assert len((folder / "duct.out/profile.csv").read_text().splitlines()) <= 52
    exported = call("nm", "--defined-only", "--extern-only", "--just-symbols", prefix / "lib/librunnel.a").split()
    assert "RunnelSolve" in exported and all(name.startswith("Runnel") for name in exported)


def check_host_program(prefix, folder):
    """A program with decimal commas that runs every solver, twice over, on a communicator of each rank's own."""
    call("localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder / "commas")
    build = f"{COMPILER} '{ROOT}/tests/support/host.c' $(pkg-config --cflags --libs runnel) -o host"
    call("sh", "-c", build, cwd=folder, PKG_CONFIG_PATH=f"{prefix}/lib/pkgconfig")
    cases = map(small, ["twophase", "incompressible", "dieswell", "duct"])
    assert "0,5" in call(*launcher(2), "./host", *cases, cwd=folder, LOCPATH=str(folder), LC_ALL="commas")
    for solver in SOLVERS:
        wanted = Runner(folder)(solver, small(solver), out=f"{solver}-alone").table("probe_spot.csv")
        for rank in range(2):
            table = Result(folder / f"{solver}{rank}").table("probe_spot.csv")
            assert table["pressure"] == pytest.approx(wanted["pressure"], rel=1e-9)


def test_install_and_package(tmp_path):
    """One test, since the two targets share files in the build folder."""
    prefix = tmp_path / "prefix"
    make("install", f"PREFIX={prefix}")
    check_programs(prefix, tmp_path)
    check_python(prefix, tmp_path)
    check_library(prefix, tmp_path)
    check_host_program(prefix, tmp_path)
    for solver in SOLVERS:
        page = call("sh", "-c", f"groff -man -ww -Tascii -P-cbou '{prefix}/share/man/man1/runnel-{solver}.1' 2>&1")
        assert "-output_dir <path>" in page and "EXIT STATUS" in page and not re.search("troff|warning:", page)
    make("uninstall", f"PREFIX={prefix}")
    assert not [path for path in prefix.rglob("*") if path.is_file()]
    if not os.environ.get("PETSC_DIR"):  # a package can only depend on a packaged PETSc
        check_package(tmp_path)


def check_package(tmp_path):
    package = re.search("in '(.*deb)'", make("deb"))[1]
    assert "libpetsc" in call("dpkg-deb", "--field", package, "Depends")
    call("dpkg-deb", "--extract", package, tmp_path / "root")
    check_programs(tmp_path / "root/usr", tmp_path)
    check_python(tmp_path / "root/usr", tmp_path)
    assert (tmp_path / "root/usr/lib/python3/dist-packages/runnel").is_dir()
    assert "prefix=/usr\n" in next((tmp_path / "root").rglob("runnel.pc")).read_text()


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="a tarball is made from a clone")
def test_tarball_holds_every_tracked_file():
    path = ROOT / re.search(r"-o (\S+)", make("dist"))[1]
    with tarfile.open(path) as archive:
        names = {member.name.split("/", 1)[1] for member in archive if member.isfile()}
    assert "LICENSE" in names and names == set(call("git", "ls-tree", "-r", "--name-only", "HEAD").splitlines())
