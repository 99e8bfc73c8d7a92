"""runnel-duct beside an empty PETSc program, and its growth with the number of nodes."""
import subprocess

from timing import CASES, Row, best, solve, timed

EMPTY = """#include <petscsys.h>
int main(int argc, char **argv) { return PetscInitialize(&argc, &argv, NULL, NULL) || PetscFinalize(); }
"""


def start_up(folder):
    (folder / "empty.c").write_text(EMPTY)
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", "petsc", "mpi"], text=True).split()
    timed(["cc", "-O2", "empty.c", "-o", "empty", *flags], folder)
    empty = best(9, lambda: timed([folder / "empty"], folder)[0])
    own = best(9, lambda: solve("duct", CASES / "duct/anderson.yaml", folder)["wall"])
    yield Row("Anderson's nozzle without mpirun, whole process: times sooner than an empty PETSc program", empty / own,
              4, higher_is_better=True, detail=f"{own:.3f} s against {empty:.3f} s")


def growth(folder):
    seconds, memory = {}, {}
    for nodes in (10001, 50001, 100001):
        runs = [solve("duct", CASES / "duct/wixcey-nozzle.yaml", folder, "-nodes", nodes) for _ in range(3)]
        seconds[nodes], memory[nodes] = (min(run[key] for run in runs) for key in ("solve_seconds", "peak_memory"))
    small, large = ((memory[more] - memory[fewer]) / (more - fewer)
                    for fewer, more in ((10001, 50001), (50001, 100001)))
    yield Row("Corner nozzle: solve time of 100,001 nodes over that of 10,001", seconds[100001] / seconds[10001], 13,
              detail=f"{seconds[100001]:.3f} s against {seconds[10001]:.3f} s")
    yield Row("Corner nozzle: memory per added node from 50,001 to 100,001, over that from 10,001 to 50,001",
              large / small, 1.3, detail=f"{large:.0f} B against {small:.0f} B")


def measure(folder):
    yield from start_up(folder)
    yield from growth(folder)
