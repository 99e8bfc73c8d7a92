"""Whatever PETSc options the user gives, a run ends with the right answer or with the true cause."""
import pytest
from pytest import approx

from dieswell.references import mode
from support.runs import Result, finish

VISCOUS = {"geometry": "axisymmetric", "capillary": 1, "accuracy": 1e-3}, 1.08531
ELASTIC = {"fluid": mode("giesekus", 1), "accuracy": 5e-3}, 1.1695
WORKING = [("-snes_type ksponly", 1), ("-snes_type qn", 2), ("-snes_type ngmres", 1), ("-snes_type anderson", 1),
           ("-snes_type nrichardson", 1), ("-snes_type newtontr", 1), ("-snes_mf", 1), ("-snes_mf_operator", 3),
           ("-snes_linesearch_type cp", 1), ("-snes_lag_jacobian 3", 1), ("-snes_rtol 1e-11", 1), ("-snes_rtol 0.9", 1),
           ("-snes_atol 1e3", 1), ("-snes_stol 10", 1), ("-outer_ksp_type gmres", 1), ("-pc_type lu", 2)]


def assert_right(summary, case, swell):
    assert summary["swell"] == approx(swell, abs=case["accuracy"])
    assert abs(summary["swell"] - swell) <= summary["swell_error_estimate"] + 1e-5 and not summary["warnings"]


@pytest.mark.parametrize("options, ranks", WORKING)
def test_other_solvers_reach_the_same_jet(run, options, ranks):
    assert_right(run("dieswell", VISCOUS[0], *options.split(), ranks=ranks).summary, *VISCOUS)


@pytest.mark.parametrize("options", ["-snes_type qn", "-snes_type ngmres", "-snes_mf_operator", "-snes_rtol 0.9",
                                     "-snes_linesearch_type bt", "-pc_type lu"])
def test_other_solvers_reach_the_same_elastic_jet(run, options):
    assert_right(run("dieswell", ELASTIC[0], *options.split()).summary, *ELASTIC)


@pytest.mark.parametrize("options", [
    "-pc_type jacobi", "-pc_type gamg", "-pc_type asm", "-pc_type fieldsplit", "-pc_type ilu",
    "-pc_type jacobi -ksp_type preonly", "-pc_type none -ksp_rtol 0.999", "-method kinematic -flow_pc_type jacobi",
    "-method normal-stress -flow_pc_type sor"])
def test_a_weak_linear_solver_gives_the_answer_or_takes_the_blame(run, options):
    process, out = run.start("dieswell", VISCOUS[0], *options.split())
    _, stderr = finish(process, 120)
    if process.returncode == 0:
        assert Result(out).summary["swell"] == approx(VISCOUS[1], abs=3e-3)
    else:
        assert process.returncode == 1 and "mesh" not in stderr and "pc_type" in stderr, stderr


@pytest.mark.parametrize("options", [
    "-shape_snes_type ksponly", "-shape_snes_type qn", "-shape_snes_type ngmres", "-shape_snes_rtol 0.9",
    "-shape_snes_stol 10", "-shape_snes_type newtonls -shape_snes_mf", "-shape_snes_atol 1",
    "-shape_snes_convergence_test skip -shape_snes_max_it 1", "-flow_snes_type ksponly"])
@pytest.mark.parametrize("method", ["kinematic", "normal-stress"])
def test_the_alternating_methods_give_the_answer_or_fail(run, method, options):
    process, out = run.start("dieswell", dict(VISCOUS[0], method=method, jet={"length": 8}), *options.split())
    _, stderr = finish(process, 120)
    if process.returncode == 0:
        assert Result(out).summary["swell"] == approx(VISCOUS[1], abs=3e-3)
    else:
        assert process.returncode in (1, 2) and len(stderr.splitlines()) == 1 and "shape" in stderr, stderr


@pytest.mark.parametrize("options, cause", [("-snes_fd", "no matrix to fill"), ("-snes_type fas", "use newtonls, ")])
def test_a_method_that_cannot_work_is_refused(run, options, cause):
    assert cause in run("dieswell", {}, *options.split(), status=2).stderr


@pytest.mark.parametrize("options", ["-flow_snes_type qn", "-method kinematic -snes_type qn", "-ts_dt 1",
                                     "-corrector printed", "-penalty 1e-3"])
def test_an_option_without_effect_is_named(run, options):
    warnings = run("dieswell", VISCOUS[0], *options.split()).summary["warnings"]
    assert options.split()[-2][1:] in " ".join(warnings)
