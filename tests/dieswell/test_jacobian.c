/* The die-swell solver's Jacobian, its developed flows, and its refusal of inverted cells. */
#include "dieswell/flow/form.h"
#include "support/harness.h"

static const ViscosityLaw laws[] = {{VISCOSITY_NEWTONIAN, 1, 1},
                                    {VISCOSITY_POWER_LAW, 1, 0.5, 0.3},
                                    {VISCOSITY_CARREAU_YASUDA, 2, 0.4, 0, 0.1, 1.5, 1.7}};

/* A small grid with two layers, a wavy outline and an arbitrary flow. */
static Jet *WavyJet(JetKind kind, const SwellPhysics *physics)
{
  static const GridPlan plan = {5, 2, 2, 2, 0.4, {-1.5, -0.5, 0, 0.5, 1.2, 2}, {0, 0.5, 1}};
  Jet *jet;
  OK(JetCreate(PETSC_COMM_WORLD, &plan, kind, physics, &jet));
  for (PetscInt n = 0; n < jet->space->size; n++) jet->values[n] = 0.3 * sin(1.7 * n * n);
  for (int n = 0; n < JetSurfaceSize(jet); n++) JetSurface(jet)[n] = 0.01 * sin(2.0 * n);
  for (int n = 0; n < jet->grid->lip * kind.degree; n++) jet->wall[n] = 0.01 * cos(3.0 * n);
  OK(JetSetPhysics(jet, physics));
  OK(JetPrepare(jet, NULL));
  return jet;
}

START_TEST(JacobianMatchesDifferences)
{
  const int radial = _i % 2, law = _i / 2 % 3, role = _i / 6;
  const SwellPhysics physics = {radial, 3, 0.7, 0.4, law == 1 ? 0 : 0.2, laws[law]};
  Jet *jet = WavyJet((JetKind){2 + law, (SurfaceRole)role, law == 2}, &physics);
  double difference;
  jet->penalty = role == SURFACE_HELD ? 0.01 : 0;
  OK(HpSystemCheckJacobian(jet->system, jet->values, &difference));
  ck_assert_double_lt(difference, 1e-7);
  OK(JetDestroy(&jet));
}
END_TEST

START_TEST(AnInvertedCellIsNoSolution)
{
  Jet *jet = WavyJet((JetKind){3, SURFACE_FREE}, &(SwellPhysics){.law = laws[0]});
  HpOutcome outcome;
  JetSurface(jet)[JetSurfaceSize(jet) - 1] = -1.5;
  OK(HpSystemSolve(jet->system, &(HpControl){.tolerance = 1e3}, jet->values, &outcome));
  ck_assert(!outcome.converged && strstr(outcome.reason, "inverted"));
  OK(JetDestroy(&jet));
}
END_TEST

/* With m = 1 + 1/n: u = rate (slip + width (1 - s^m) / m), whose mean is rate (slip + width / (m + 1 + a)). */
START_TEST(DevelopedFlowOfAPowerLaw)
{
  const double n = _i < 2 ? 0.3 : 1.6, m = 1 + 1 / n, a = _i % 2, width = 1.7, slip = 0.05;
  const SwellPhysics physics = {_i % 2, .gravity = 0.25, .slip = slip, .law = {VISCOSITY_POWER_LAW, 2, n, 1e-12}};
  const Developed flow = DevelopedFlow(&physics, width);
  const double rate = pow(width, -1 - a) / (slip + width / (m + 1 + a));
  for (int k = 0; k <= 4; k++)
    ck_assert_double_eq_tol(DevelopedSpeed(&flow, k / 4.0), rate * (slip + width * (1 - pow(k / 4.0, m)) / m), 1e-8);
  ck_assert_double_eq_tol(DevelopedGradient(&flow), (1 + a) * 2 * pow(rate, n) / width - 0.25, 1e-8);
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_loop_test(tests, JacobianMatchesDifferences, 0, 18);
  tcase_add_test(tests, AnInvertedCellIsNoSolution);
  tcase_add_loop_test(tests, DevelopedFlowOfAPowerLaw, 0, 4);
}
