/* The Jacobian of every form and boundary condition against differences, and the small dense products. */
#include "incompressible/case/keys.h"
#include "incompressible/case/settings.h"
#include "incompressible/flow/discrete.h"
#include "incompressible/mesh/domain.h"
#include "support/harness.h"

#define RING "mesh: {file: %s/tests/data/meshes/quads-3-msh41.msh}\ndegree: 3 + (x > y)\n"
#define SIDES(more)                                                                    \
  "boundaries:\n"                                                                      \
  "  inner: {type: slip, heat_flux: x, heat_transfer: {coefficient: 2, ambient: y}}\n" \
  "  12: {type: outflow, pressure: x, backflow: damped, backflow_temperature: x}\n"    \
  "  end: {where: x < 1e-9, type: outflow, backflow: free, temperature: y}\n"          \
  "  13: {type: symmetry}\n"                                                           \
  "model: flow-heat\ngravity: [-1, 0]\nheat_source: x\nbody_force: [y, x" more "]\n"
#define FLUID "fluid: {density: 2, viscosity: 0.3, conductivity: 0.2, heat_capacity: 3, expansion: 0.5"
#define WARM "fluid: {density: 2, viscosity: 0.3*exp(-T/2), conductivity: 0.2 + T^2/9, heat_capacity: 3, expansion: 0.5"
#define THINS ", model: carreau-yasuda, index: 0.3, time_constant: 2, infinite_viscosity: 0.01"
#define LAYERS(z) "# %s\nmodel: flow-heat\ndegree: 3\nmesh: {x: [0, 0.6, 1], y: [0.2, 0.5, 0.9, 1.2]" z "}\n"
#define SOLID "regions:\n  lid: {where: y > 0.9, solid: true, conductivity: 2 + sin(T), heat_source: y, density: 4}\n"
#define POROUS "  foam: {where: y < 0.5, permeability: 0.1, conductivity: 0.7}\n"
#define PERIODIC \
  "boundaries:\n  xmin: {type: periodic, with: xmax, mean_speed: 1}\n  ymin: {type: wall, temperature: 1}\n"
#define BOX \
  LAYERS(", z: [0, 0.4]") "gravity: [0, -1, 1]\n" PERIODIC "  zmin: {type: periodic, with: zmax, flow_rate: 0.1}\n"

static const char *const planeOrRadial[] = {
    RING SIDES("") FLUID "}\n",
    RING SIDES("") FLUID "}\nupwind: 0.1\ndivergence_weight: 0.5\n",
    RING SIDES("") FLUID "}\nupwind: 0.1\nformulation: equal-order\n",
    RING SIDES("") FLUID ", model: power-law, index: 0.5}\n",
    RING SIDES("") FLUID THINS "}\n",
    RING SIDES("") FLUID "}\nstabilisation: supg\n",
    RING SIDES("") WARM "}\n",
    RING SIDES("") WARM THINS "}\n",
    RING "model: heat\nupwind: 0.1\nvelocity: [y, x]\nfluid: {conductivity: 0.1}\nboundaries: {12: {temperature: x}}\n",
    RING "model: heat\nvelocity: [y, x]\nfluid: {conductivity: 1 + T^2}\nboundaries: {12: {temperature: x}}\n",
    LAYERS("") SOLID POROUS PERIODIC WARM "}\n",
    LAYERS("") SOLID FLUID "}\nboundaries:\n  far: {where: x*(1 - x) < 1e-9, type: far-field, velocity: [1, 0.1], "
                           "temperature: 1}\n  ymin: {type: slip}\n  fin: {where: abs(y - 0.5) < 1e-9, inside: true, "
                           "type: wall, heat_transfer: {coefficient: 2, ambient: 0}}\n"};

#define TETRAHEDRA                                                                                                  \
  "mesh: {file: %s/tests/data/cube-tetrahedra.msh}\nmodel: flow-heat\ngravity: [1, -1, 0]\ndegree: 2 + (y > 0.5)\n" \
  "boundaries: {xmin: {type: slip}, xmax: {type: wall}, zmin: {type: slip, heat_flux: 1}, zmax: {type: slip},\n"    \
  "  ymin: {flow_rate: 1, temperature: 1}, ymax: {type: outflow, backflow_temperature: 0}}\n"
#define RADIAL "geometry: axisymmetric\n"
static const char *const others[] = {
    "# %s\nmodel: burgers\nmesh: {x: [0, 0.6, 1]}\nupwind: 0.1\nfluid: {viscosity: 0.1}\n"
    "boundaries: {xmin: {velocity: [1]}}",
    RING RADIAL SIDES(", x*y") FLUID "}\n",
    RING RADIAL SIDES(", x*y") WARM THINS "}\n",
    LAYERS("") RADIAL SOLID POROUS PERIODIC WARM "}\nbody_force: [0, 0, 1]\n",
    RING SIDES("") WARM THINS "}\nstabilisation: supg\n",
    BOX SOLID POROUS WARM "}\n",
    LAYERS(", z: [0, 0.4]") FLUID "}\nboundaries:\n  walls: {where: x*(1 - x) > 1e-9, type: wall}\n"
                                  "  xmin: {mean_speed: 1, temperature: 1}\n  xmax: {type: outflow, temperature: 0}\n",
    TETRAHEDRA FLUID "}\n",
    TETRAHEDRA WARM THINS "}\n",
    BOX SOLID WARM THINS "}\n",
    BOX SOLID POROUS FLUID "}\nstabilisation: none\n"};

enum { TWICE = sizeof planeOrRadial / sizeof planeOrRadial[0], CASES = 2 * TWICE + sizeof others / sizeof others[0] };
enum { MOST_VALUES = 4000 };

static PetscErrorCode Wavy(void *context, int cell, const double reference[], const double x[], double fields[])
{
  (void)context;
  (void)cell;
  (void)reference;
  for (int f = 0; f < HP_MAX_FIELDS; f++) fields[f] = sin(1 + f + 2 * x[0]) * cos(f * x[0] + 1.3 * x[1] + 3 * x[2]);
  return PETSC_SUCCESS;
}

typedef struct {
  Case *settings;
  Problem problem;
  int *degrees;
  Discrete discrete;
  double values[MOST_VALUES];
} Fixture;

static void SetUp(int index, Fixture *fixture)
{
  static const Key constantKeys[] = {{"constants.*", KEY_REAL, "", NULL, "As in every run"}, {NULL}};
  char text[2000];
  snprintf(text, sizeof text, index < 2 * TWICE ? planeOrRadial[index / 2] : others[index - 2 * TWICE],
           getenv("RUNNEL_ROOT") ? getenv("RUNNEL_ROOT") : ".");
  OK(CaseCreate((const Key *[]){incompressibleKeys, viscosityKeys, constantKeys, NULL}, NULL, &fixture->settings));
  OK(CaseReadText(fixture->settings, "case.yaml", text));
  if (index < 2 * TWICE && index % 2) OK(CaseSet(fixture->settings, "test", "geometry", "axisymmetric"));
  OK(CaseCheck(fixture->settings));
  OK(ProblemRead(PETSC_COMM_WORLD, fixture->settings, &fixture->problem));
  OK(ProblemSettle(&fixture->problem, NULL));
  OK(DomainDegrees(&fixture->problem, &fixture->degrees));
  OK(DiscreteCreate(&fixture->problem, fixture->degrees, HP_MAX_DEGREE, &fixture->discrete));
  const HpSpace *space = fixture->discrete.space;
  ck_assert_int_le(space->size, MOST_VALUES);
  for (PetscInt n = space->firstExtra; n < space->size; n++) fixture->values[n] = 0.3;
  OK(HpSpaceInterpolate(space, Wavy, NULL, fixture->values));
}

static void TearDown(Fixture *fixture)
{
  OK(DiscreteDestroy(&fixture->discrete));
  OK(PetscFree(fixture->degrees));
  OK(ProblemDestroy(&fixture->problem));
  OK(CaseDestroy(&fixture->settings));
}

START_TEST(JacobianMatchesDifferences)
{
  static Fixture fixture;
  double difference;
  SetUp(_i, &fixture);
  OK(HpSystemCheckJacobian(fixture.discrete.system, fixture.values, &difference));
  ck_assert_double_lt(difference, 1e-7);
  TearDown(&fixture);
}
END_TEST

/* A step of backward Euler from zero, in which the rates follow the solution. */
typedef struct {
  HpForm form;
  Terms *terms;
  double rates[MOST_VALUES];
} Stepper;

static void StepCell(void *context, HpPatch *patch)
{
  Stepper *stepper = context;
  const double *values = patch->extras - patch->space->firstExtra;
  for (PetscInt n = 0; n < patch->space->size; n++) stepper->rates[n] = stepper->terms->shift * values[n];
  stepper->form.cell(stepper->terms, patch);
}

static void StepSide(void *context, HpPatch *patch)
{
  const Stepper *stepper = context;
  stepper->form.side(stepper->terms, patch);
}

static bool StepHasSide(void *context, int facet)
{
  const Stepper *stepper = context;
  return stepper->form.hasSide(stepper->terms, facet);
}

START_TEST(JacobianInTimeMatchesDifferences)
{
  static Fixture fixture;
  static Stepper stepper;
  Discrete *discrete = &fixture.discrete;
  HpSystem *system;
  double difference;
  SetUp(_i, &fixture);
  HpForm form = stepper.form = discrete->form;
  stepper.terms = &discrete->terms;
  discrete->terms.rates = stepper.rates;
  discrete->terms.shift = 3;
  form.cell = StepCell;
  form.side = StepSide;
  form.hasSide = StepHasSide;
  form.points = NULL;
  form.context = &stepper;
  OK(HpSystemCreate(PETSC_COMM_WORLD, discrete->space, &form, discrete->fixed, NULL, &system));
  OK(HpSystemCheckJacobian(system, fixture.values, &difference));
  ck_assert_double_lt(difference, 1e-7);
  OK(HpSystemDestroy(&system));
  TearDown(&fixture);
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_loop_test(tests, JacobianMatchesDifferences, 0, CASES);
  tcase_add_loop_test(tests, JacobianInTimeMatchesDifferences, 0, CASES);
}
