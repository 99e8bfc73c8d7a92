/* The Jacobian of every form and boundary condition against differences, and the small dense products. */
#include "base/isa.h"
#include "hp/algebra/product.h"
#include "incompressible/case/keys.h"
#include "incompressible/case/settings.h"
#include "incompressible/flow/discrete.h"
#include "incompressible/mesh/domain.h"
#include "support/harness.h"

#define RING "mesh: {file: %s/tests/data/meshes/quads-3-msh41.msh}\ndegree: 3 + (x > y)\n"
#define SIDES                                                                          \
  "boundaries:\n"                                                                      \
  "  inner: {type: slip, heat_flux: x, heat_transfer: {coefficient: 2, ambient: y}}\n" \
  "  12: {type: outflow, pressure: x, backflow: damped}\n"                             \
  "  end: {where: x < 1e-9, type: outflow, backflow: free, temperature: y}\n"          \
  "  13: {type: symmetry}\n"                                                           \
  "model: flow-heat\ngravity: [-1, 0]\nbody_force: [y, x]\nheat_source: x\n"           \
  "fluid: {density: 2, viscosity: 0.3, conductivity: 0.2, heat_capacity: 3, expansion: 0.5"

static const char *const cases[] = {
    RING SIDES "}\n",
    RING SIDES "}\nupwind: 0.1\ndivergence_weight: 0.5\n",
    RING SIDES "}\nupwind: 0.1\nformulation: equal-order\n",
    RING SIDES ", model: power-law, index: 0.5}\n",
    RING SIDES ", model: carreau-yasuda, index: 0.3, time_constant: 2}\n",
    RING "model: heat\nupwind: 0.1\nvelocity: [y, x]\nfluid: {conductivity: 0.1}\nboundaries: {12: {temperature: x}}\n",
    "# %s\nmodel: burgers\nmesh: {x: [0, 0.6, 1]}\nupwind: 0.1\nfluid: {viscosity: 0.1}\nboundaries: {xmin: {velocity: "
    "[1]}}"};
enum { CASES = sizeof cases / sizeof cases[0] };

static PetscErrorCode Wavy(void *context, int cell, const double reference[2], const double x[2], double fields[])
{
  (void)context;
  (void)cell;
  (void)reference;
  for (int f = 0; f < HP_MAX_FIELDS; f++) fields[f] = sin(1 + f + 2 * x[0]) * cos(f * x[0] + 1.3 * x[1]);
  return PETSC_SUCCESS;
}

/* Every case in the plane, and then all but the last about the axis. */
START_TEST(JacobianMatchesDifferences)
{
  static double values[4000];
  char text[2000];
  Case *settings;
  Problem problem;
  Discrete discrete;
  int *degrees;
  double difference;
  snprintf(text, sizeof text, cases[_i % CASES], getenv("RUNNEL_ROOT") ? getenv("RUNNEL_ROOT") : ".");
  OK(CaseCreate((const Key *[]){incompressibleKeys, viscosityKeys, NULL}, NULL, &settings));
  OK(CaseReadText(settings, "case.yaml", text));
  OK(CaseSet(settings, "test", "geometry", _i < CASES ? "plane" : "axisymmetric"));
  OK(CaseCheck(settings));
  OK(ProblemRead(PETSC_COMM_WORLD, settings, &problem));
  OK(DomainDegrees(&problem, &degrees));
  OK(DiscreteCreate(&problem, degrees, HP_MAX_DEGREE, &discrete));
  OK(HpSpaceInterpolate(discrete.space, Wavy, NULL, values));
  OK(HpSystemCheckJacobian(discrete.system, values, &difference));
  ck_assert_double_lt(difference, 1e-7);
  OK(DiscreteDestroy(&discrete) || PetscFree(degrees) || ProblemDestroy(&problem) || CaseDestroy(&settings));
}
END_TEST

ISA_DECLARE(extern const ProductKernels, productKernels);

/* Whole numbers make every sum exact. The rows beyond m must stay as they are. */
static void CheckKernels(const ProductKernels *kernels, int m, int n)
{
  enum { STRIDE = 43, DEPTH = 5 };
  double a[STRIDE * 16], b[STRIDE * 16], c[STRIDE * 16], y[16];
  for (int i = 0; i < STRIDE * 16; i++) {
    a[i] = i % 7 - 3;
    b[i] = i % 5 - 1;
    c[i] = i;
  }
  kernels->multiply(&(Product){m, n, DEPTH, a, b, c, STRIDE, 1, STRIDE, STRIDE, -1, 1});
  kernels->multiplyRow(m, n, b, a, STRIDE, y);
  for (int j = 0; j < n; j++) {
    int wrong = 0;
    for (int i = 0; i < STRIDE; i++) {
      for (int l = 0; l < DEPTH && i < m; l++) c[i + STRIDE * j] += a[i + STRIDE * l] * b[l + STRIDE * j];
      wrong += c[i + STRIDE * j] != i + STRIDE * j;
      if (i < m) y[j] -= b[i] * a[i + STRIDE * j];
    }
    ck_assert(!wrong && y[j] == 0);
  }
  memcpy(c, a, sizeof c);
  kernels->divide(m, 2, 1, (double[]){2, 9, 3, 4}, 2, c, STRIDE);
  kernels->divide(m, 2, 0, (double[]){2, 9, 3, 4}, 2, c, STRIDE);
  for (int i = 0; i < m; i++) /* X L U */
    ck_assert(2 * (c[i] + 9 * c[i + STRIDE]) == a[i] && 3 * c[i] + 31 * c[i + STRIDE] == a[i + STRIDE]);
}

START_TEST(ProductsAreRightInEveryInstructionSet)
{
  for (Isa isa = ISA_PLAIN; isa <= IsaDetect(); isa++)
    for (int m = 1; m <= 41; m++)
      for (int n = 1; n <= 13; n++) CheckKernels(ISA_CHOOSE(isa, &productKernels), m, n);
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_loop_test(tests, JacobianMatchesDifferences, 0, 2 * CASES - 1);
  tcase_add_test(tests, ProductsAreRightInEveryInstructionSet);
}
