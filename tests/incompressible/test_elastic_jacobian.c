/* The Jacobian of an elastic fluid's terms, in the cells and on every kind of side, against differences. */
#include "incompressible/case/keys.h"
#include "incompressible/case/settings.h"
#include "incompressible/flow/discrete.h"
#include "support/harness.h"

static const char *const shape = "mesh: {file: %s/tests/data/meshes/quads-3-msh41.msh}\ngeometry: %s\n"
                                 "fluid: {density: 2, viscosity: 0.3, relaxation_time: 0.7, %s}\n"
                                 "boundaries:\n"
                                 "  inner: {type: slip}\n"
                                 "  12: {type: outflow, pressure: x}\n"
                                 "  end: {where: x < 1e-9, velocity: [y*y, 0]}\n"
                                 "  13: {type: symmetry}\n";
static const char *const fluids[] = {"model: giesekus, mobility: 0.3, solvent_share: 0.5", "model: ucm",
                                     "model: fene-p, extensibility: 10, solvent_share: 0.5"};
enum { FLUIDS = sizeof fluids / sizeof fluids[0], DEGREE = 3 };

static PetscErrorCode Wavy(void *context, int cell, const double reference[2], const double x[2], double fields[])
{
  (void)context;
  (void)cell;
  (void)reference;
  for (int f = 0; f < HP_MAX_FIELDS; f++) fields[f] = sin(2 + f + 2 * x[0]) * cos(0.3 * f * x[0] + 1.3 * x[1]);
  return PETSC_SUCCESS;
}

START_TEST(JacobianMatchesDifferences)
{
  static double values[8000];
  static int degrees[200];
  char text[1000];
  Case *settings;
  Problem problem;
  Discrete discrete;
  double difference;
  snprintf(text, sizeof text, shape, getenv("RUNNEL_ROOT") ? getenv("RUNNEL_ROOT") : ".",
           _i < FLUIDS ? "plane" : "axisymmetric", fluids[_i % FLUIDS]);
  OK(CaseCreate((const Key *[]){incompressibleKeys, viscosityKeys, NULL}, NULL, &settings));
  OK(CaseReadText(settings, "case.yaml", text) || CaseCheck(settings));
  OK(ProblemRead(PETSC_COMM_WORLD, settings, &problem));
  OK(ProblemSettle(&problem, NULL));
  for (int c = 0; c < problem.mesh->cellCount; c++) degrees[c] = DEGREE;
  OK(DiscreteCreate(&problem, degrees, DEGREE, &discrete));
  OK(HpSpaceInterpolate(discrete.space, Wavy, NULL, values));
  OK(HpSystemCheckJacobian(discrete.system, values, &difference));
  ck_assert_double_lt(difference, 1e-7);
  OK(DiscreteDestroy(&discrete) || ProblemDestroy(&problem) || CaseDestroy(&settings));
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_loop_test(tests, JacobianMatchesDifferences, 0, 2 * FLUIDS);
}
