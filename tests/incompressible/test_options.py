"""Whatever PETSc options the user gives, a run ends with the right answer or with the true cause."""
import pytest
from pytest import approx

from incompressible.cases import SMALL, SOLVER, spot
from support.runs import Result, finish

VISCOUS = ("-fluid_viscosity", 0.01)
SCHUR = ("-ksp_rtol 1e-8 -pc_type fieldsplit -pc_fieldsplit_type schur -fieldsplit_velocity_pc_type lu "
         "-fieldsplit_pressure_pc_type none")


@pytest.mark.parametrize("options, ranks", [
    ("-linearisation picard", 1), ("-continuation false", 1), ("-snes_linesearch_type cp", 1), ("-snes_rtol 1e-11", 1),
    ("-snes_type ksponly", 1), ("-snes_type qn", 2), ("-snes_type ngmres", 3), ("-snes_type anderson", 1),
    ("-snes_type nrichardson", 1), ("-snes_type newtontr", 1), ("-snes_mf", 1), ("-snes_mf_operator", 2),
    ("-snes_lag_jacobian 3", 1), ("-snes_convergence_test skip -snes_max_it 2", 1), ("-outer_ksp_type gmres", 1),
    ("-pc_type lu", 1), ("-pc_type lu", 2), ("-pc_type mg", 2), (SCHUR, 1)])
def test_other_solvers_reach_the_same_answer(run, options, ranks):
    result = run(SOLVER, SMALL, *VISCOUS, *options.split(), ranks=ranks)
    assert spot(result) == approx(spot(run(SOLVER, SMALL, *VISCOUS)), abs=1e-8)
    assert not result.summary["warnings"]


@pytest.mark.parametrize("options", ["-snes_rtol 0.9", "-snes_atol 1e3", "-snes_stol 10"])
def test_a_loose_tolerance_still_solves_the_equations(run, options):
    assert spot(run(SOLVER, SMALL, *VISCOUS, *options.split())) == approx(spot(run(SOLVER, SMALL, *VISCOUS)), abs=2e-3)


@pytest.mark.parametrize("options", [
    "-pc_type jacobi", "-pc_type gamg", "-pc_type hypre", "-pc_type asm", "-pc_type fieldsplit", "-pc_type ilu",
    "-pc_type jacobi -ksp_type preonly", "-pc_type none -ksp_rtol 0.999", "-pc_type sor -ksp_type cg"])
def test_a_weak_linear_solver_gives_the_answer_or_takes_the_blame(run, options):
    process, out = run.start(SOLVER, SMALL, *VISCOUS, "-degree", 3, *options.split())
    _, stderr = finish(process, 60)
    if process.returncode == 0:
        assert spot(Result(out)) == approx(spot(run(SOLVER, SMALL, *VISCOUS, "-degree", 3)), abs=1e-7)
    else:
        assert process.returncode == 1 and "mesh" not in stderr, stderr
        kind = options.split()[1]
        assert f"-pc_type {kind}" in stderr or f"Unable to find requested PC type {kind}" in stderr


@pytest.mark.parametrize("options, cause", [("-snes_fd", "no matrix to fill"), ("-snes_type fas", "use newtonls, ")])
def test_a_method_that_cannot_work_is_refused(run, options, cause):
    assert cause in run(SOLVER, SMALL, *options.split(), status=2).stderr
