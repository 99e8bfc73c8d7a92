"""A PETSc that lacks something stops the build with one message, before any object is compiled."""
import os
import subprocess

import pytest

from support.runs import ROOT

CAPABLE = {"PETSC_MINOR": 18, "PETSC_USE_REAL_DOUBLE": 1, "PETSC_HAVE_MUMPS": 1}


def mock_petsc(folder, settings):
    """Just the files of a PETSc built from source that the makefile and its checks read."""
    files = {
        "lib/petsc/conf/petscvariables": f"CC = cc\nPETSC_CC_INCLUDES = -I{folder}/include\nHDF5_LIB = -lhdf5\n",
        "lib/pkgconfig/petsc.pc": "Name: petsc\nDescription: a mock\nVersion: 3\n",
        "include/petscconf.h": "".join(f"#define {name} {value}\n" for name, value in settings.items() if value),
        "include/petscsys.h": "#include <petscconf.h>\n#define PETSC_VERSION_LT(a, b, c) (PETSC_MINOR < b)\n"
                              "typedef struct Items PetscOptionItems;\n",
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def check(petsc, build):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "PETSC_"))}
    command = ["make", f"PETSC_DIR={petsc}", f"BUILD={build}", f"{build}/mumps.checked"]
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("change, cause", [
    ({}, None),
    ({"PETSC_MINOR": 17}, "needs PETSc 3.18 or later"),
    ({"PETSC_USE_COMPLEX": 1}, "real numbers in double precision"),
    ({"PETSC_USE_REAL_DOUBLE": 0}, "real numbers in double precision"),
    ({"PETSC_HAVE_MPIUNI": 1}, "built with MPI"),
    ({"PETSC_HAVE_MUMPS": 0}, "lacks MUMPS"),
])
def test_what_petsc_lacks_is_named(tmp_path, change, cause):
    mock_petsc(tmp_path / "petsc", CAPABLE | change)
    done = check(tmp_path / "petsc", tmp_path / "build")
    if cause is None:
        assert done.returncode == 0, done.stderr
    else:
        assert done.returncode != 0 and cause in done.stderr


def test_a_folder_without_petsc_is_named(tmp_path):
    done = check(tmp_path, tmp_path / "build")
    assert done.returncode != 0 and f"{tmp_path} holds no built PETSc" in done.stderr
