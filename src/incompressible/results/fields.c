#include "incompressible/results/fields.h"

#include "incompressible/elastic/results.h"

static const OutputField fields[QUANTITIES] = {
    {"velocity_x", 1},      {"velocity_y", 1}, {"velocity_z", 1},   {"pressure", 1},  {"temperature", 1},
    {"stream_function", 1}, {"vorticity", 1},  {"viscosity", 1},    {"stress_xx", 1}, {"stress_xy", 1},
    {"stress_yy", 1},       {"stress_zz", 1},  {"velocity", 3},     {"vorticity", 3}, {"q_criterion", 1},
    {"speed", 1},           {"error", 1},      {"shear_stress", 1}, {"heat_flux", 1}, {"swirl_stress", 1}};

static bool Has(const Physics *physics, Quantity quantity)
{
  switch (quantity) {
  case OUT_V:
  case OUT_VELOCITY: return physics->model != MODEL_BURGERS;
  case OUT_W: return physics->dimension == 3 || physics->momentum.swirl;
  case OUT_SWIRL_SHEAR: return physics->momentum.swirl;
  case OUT_PRESSURE:
  case OUT_SHEAR: return PhysicsFlows(physics);
  case OUT_TEMPERATURE:
  case OUT_HEAT_FLUX: return PhysicsHeatField(physics) >= 0;
  case OUT_STREAM:
  case OUT_VORTICITY: return PhysicsFlows(physics) && physics->dimension == 2;
  case OUT_CURL:
  case OUT_Q_CRITERION: return PhysicsFlows(physics) && physics->dimension == 3;
  case OUT_VISCOSITY: return PhysicsThins(physics) || physics->viscosity.formula;
  case OUT_STRESS_XX:
  case OUT_STRESS_XY:
  case OUT_STRESS_YY:
  case OUT_STRESS_ZZ: return physics->elastic.modeCount;
  default: return true;
  }
}

void SelectAlso(Selection *selection, Quantity quantity)
{
  if (!Has(&selection->solver->problem.physics, quantity)) return;
  selection->fields[selection->count] = fields[quantity];
  selection->quantities[selection->count++] = quantity;
}

Selection SelectOne(const Incompressible *solver, Quantity quantity)
{
  Selection selection = {solver};
  SelectAlso(&selection, quantity);
  return selection;
}

Selection SelectUpTo(const Incompressible *solver, Quantity last)
{
  Selection selection = {solver};
  for (Quantity quantity = OUT_U; quantity <= last; quantity++) SelectAlso(&selection, quantity);
  return selection;
}

static double Speed(const Problem *problem, const HpPatch *patch, int q)
{
  double square = 0;
  for (int d = 0; d < 3; d++) square += pow(ProblemVelocity(problem, patch, q, d), 2);
  return sqrt(square);
}

/* In the velocity, or in the heat model the temperature. */
static double Error(const Problem *problem, const HpPatch *patch, int q)
{
  double square = 0;
  for (int f = 0; f < PetscMax(PhysicsVelocities(&problem->physics), 1); f++)
    square += pow(patch->u[f][HP_VALUE][q] - ProblemFormula(problem, problem->exact[f], patch, q), 2);
  return sqrt(square);
}

/* A cell with two sides in line has no gradients at the corner between them. */
static double Finite(double value)
{
  return isfinite(value) ? value : 0;
}

static double Curl(const HpPatch *patch, int q, int d)
{
  const int next = (d + 1) % 3;
  const int last = (d + 2) % 3;
  return Finite(patch->u[last][HP_DX + next][q] - patch->u[next][HP_DX + last][q]);
}

/* Positive where rotation outweighs strain. */
static double QCriterion(const HpPatch *patch, int q)
{
  double sum = 0;
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) sum -= patch->u[i][HP_DX + j][q] * patch->u[j][HP_DX + i][q] / 2;
  return Finite(sum);
}

static double OnSide(const Problem *problem, Quantity quantity, const HpPatch *patch, int q)
{
  double natural[FLOW_MAX_FIELDS], rest[FLOW_MAX_FIELDS];
  Point point;
  TermsPoint(problem, patch, q, &point);
  if (quantity == OUT_SHEAR) return PhysicsShear(&problem->physics, &point);
  if (quantity == OUT_SWIRL_SHEAR) return PhysicsSwirlShear(&problem->physics, &point);
  PhysicsLoads(&problem->physics, &point, natural, rest);
  return natural[PhysicsHeatField(&problem->physics)];
}

static double LocalViscosity(const Physics *physics, const HpPatch *patch, int q)
{
  ViscosityLaw law = physics->momentum.viscosity;
  if (physics->viscosity.formula)
    law.scale *= PropertyFactor(&physics->viscosity, 0, patch->u[PhysicsHeatField(physics)][HP_VALUE][q]).value;
  return ViscosityAt(&law, Finite(MomentumWholeRateSquared(&physics->momentum, patch, q))).value;
}

/* A solid has no such value. Its velocity is 0. */
static bool NeedsFluid(Quantity quantity)
{
  return quantity == OUT_PRESSURE || quantity == OUT_VISCOSITY || quantity == OUT_VORTICITY || quantity == OUT_SPEED;
}

static double ValueOf(const Incompressible *solver, Quantity quantity, int component, const HpPatch *patch, int q)
{
  const Problem *problem = &solver->problem;
  if (problem->solids && NeedsFluid(quantity) && ProblemRegion(problem, patch->cell)->solid) return NAN;
  switch (quantity) {
  case OUT_PRESSURE: return ProblemPressure(problem, patch, q);
  case OUT_TEMPERATURE: return patch->u[PhysicsHeatField(&problem->physics)][HP_VALUE][q];
  case OUT_STREAM: return HpStreamAt(&solver->stream, patch, q);
  case OUT_VORTICITY: return Curl(patch, q, 2);
  case OUT_VISCOSITY: return LocalViscosity(&problem->physics, patch, q);
  case OUT_VELOCITY: return ProblemVelocity(problem, patch, q, component);
  case OUT_STRESS_XX:
  case OUT_STRESS_XY:
  case OUT_STRESS_YY:
  case OUT_STRESS_ZZ: return ElasticStressAt(problem, patch, q, (int)quantity - OUT_STRESS_XX);
  case OUT_CURL: return Curl(patch, q, component);
  case OUT_Q_CRITERION: return QCriterion(patch, q);
  case OUT_SPEED: return Speed(problem, patch, q);
  case OUT_ERROR: return Error(problem, patch, q);
  case OUT_SHEAR:
  case OUT_SWIRL_SHEAR:
  case OUT_HEAT_FLUX: return OnSide(problem, quantity, patch, q);
  default: return ProblemVelocity(problem, patch, q, (int)quantity - OUT_U);
  }
}

void SelectionSample(void *context, const HpPatch *patch, int q, double out[])
{
  const Selection *selection = context;
  for (int k = 0; k < selection->count; k++)
    for (int d = 0; d < selection->fields[k].components; d++)
      *out++ = ValueOf(selection->solver, selection->quantities[k], d, patch, q);
}
