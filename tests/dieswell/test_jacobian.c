/* The die-swell solver's Jacobian, and its refusal of inverted cells. */
#include "dieswell/flow/boundary.h"
#include "dieswell/flow/form.h"
#include "support/harness.h"

static const ViscosityLaw laws[] = {{VISCOSITY_NEWTONIAN, 1, 1},
                                    {VISCOSITY_POWER_LAW, 1, 0.5, 0.3, .yield = 0.4},
                                    {VISCOSITY_CARREAU_YASUDA, 2, 0.4, 0, 0.1, 1.5, 1.7}};

/* Oldroyd-B comes first. Those with little solvent have the projected fields too. */
static const Fluid elastics[] = {
    {{VISCOSITY_NEWTONIAN, 0.3, 1}, ELASTIC_GIESEKUS, 1, {{0.7, 0.5, 0}}},
    {{VISCOSITY_NEWTONIAN, 0.05, 1}, ELASTIC_GIESEKUS, 2, {{0.4, 2, 0.3}, {0.6, 0.2, 0.1}}},
    {{VISCOSITY_NEWTONIAN, 0, 1}, ELASTIC_PTT_LINEAR, 1, {{1, 1.5, 0.25}}},
    {{VISCOSITY_NEWTONIAN, 0.2, 1}, ELASTIC_PTT_EXPONENTIAL, 1, {{0.8, 1, 0.1}}},
    {{VISCOSITY_NEWTONIAN, 0.5, 1}, ELASTIC_FENE_P, 1, {{0.5, 0.8, 0.1}}}};
enum { ELASTICS = sizeof elastics / sizeof elastics[0] };

/* A small grid with two layers, a wavy outline and an arbitrary flow. */
static Jet *WavyJet(JetKind kind, const SwellPhysics *physics, double lean)
{
  const GridPlan plan = {5, 2, 2, 2, 0.4, {-2.5, -0.5, 0, 0.5, 1.2, 3}, {0, 0.5, 1}, lean};
  Jet *jet;
  kind.elastic = ElasticFieldsOf(&physics->fluid, physics->radial, JET_FIRST_ELASTIC_FIELD, JET_ELASTIC_LOWER);
  OK(JetCreate(PETSC_COMM_WORLD, &plan, kind, physics, &jet));
  for (PetscInt n = 0; n < jet->space->size; n++) jet->values[n] = 0.3 * sin(1.7 * (double)(n * n));
  for (int n = 0; n < JetSurfaceSize(jet); n++) JetSurface(jet)[n] = 0.01 * sin(2.0 * n);
  for (int n = 0; n < jet->grid->lip * kind.degree; n++) jet->wall[n] = 0.01 * cos(3.0 * n);
  OK(JetSetPhysics(jet, physics));
  OK(JetPrepare(jet, NULL));
  return jet;
}

static void CheckJacobian(Jet *jet, double tolerance)
{
  double difference;
  OK(HpSystemCheckJacobian(jet->system, jet->values, &difference));
  ck_assert_double_lt(difference, tolerance);
}

START_TEST(JacobianMatchesDifferences)
{
  const int radial = _i % 2, law = _i / 2 % 3, role = _i / 6 % 3;
  const SwellPhysics physics = {radial, 3, _i % 4 < 2 ? 0.7 : 9, _i % 3 ? 0.4 : 0, law == 1 ? 0 : 0.2, {laws[law]}};
  Jet *jet = WavyJet((JetKind){2 + law, (SurfaceRole)role, law == 2}, &physics, _i < 18 ? 0 : 0.6);
  jet->penalty = role == SURFACE_HELD ? 0.01 : 0;
  CheckJacobian(jet, 1e-7);
  OK(JetDestroy(&jet));
}
END_TEST

/* At psi = 0 its eigenvalues are equal, and near z = 1 the series give way to the exponentials. */
START_TEST(ElasticJacobianMatchesDifferences)
{
  const double sizes[] = {0, 1, 3};
  const SwellPhysics physics = {_i % 2, 2, 0.7, 0.4, _i % 3 ? 0 : 0.2, elastics[_i / 2]};
  for (size_t k = 0; k < sizeof sizes / sizeof sizes[0]; k++) {
    Jet *jet = WavyJet((JetKind){3, SURFACE_FREE}, &physics, k == 1 ? -0.6 : 0);
    const ElasticFields *fields = &jet->kind.elastic;
    for (int v = 0; v < jet->grid->mesh->vertexCount && k > 0; v++)
      for (int f = fields->first; f < ElasticFieldsEnd(fields); f++)
        jet->values[HpSpaceVertex(jet->space, v, f)] *= sizes[k];
    HpModes modes;
    for (int c = 0; c < jet->grid->mesh->cellCount && k == 0; c++)
      for (int f = fields->first; f < ElasticFieldsEnd(fields); f++) {
        HpSpaceModes(jet->space, c, f, &modes);
        for (int n = 0; n < modes.map->count; n++)
          if (modes.index[n] >= 0) jet->values[modes.index[n]] = 0;
      }
    CheckJacobian(jet, 1e-6);
    OK(JetDestroy(&jet));
  }
}
END_TEST

START_TEST(AnInvertedCellIsNoSolution)
{
  Jet *jet = WavyJet((JetKind){3, SURFACE_FREE}, &(SwellPhysics){.fluid.law = laws[0]}, 0);
  HpOutcome outcome;
  JetSurface(jet)[JetSurfaceSize(jet) - 1] = -1.5;
  OK(HpSystemSolve(jet->system, &(HpControl){.tolerance = 1e3}, jet->values, &outcome));
  ck_assert(!outcome.converged && strstr(outcome.reason, "inverted"));
  OK(JetDestroy(&jet));
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_loop_test(tests, JacobianMatchesDifferences, 0, 24);
  tcase_add_loop_test(tests, ElasticJacobianMatchesDifferences, 0, 2 * ELASTICS);
  tcase_add_test(tests, AnInvertedCellIsNoSolution);
}
