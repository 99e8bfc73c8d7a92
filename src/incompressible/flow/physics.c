/* Equation numbers are those of Winterscheidt (1993), NASA TM-106260. */
#include "incompressible/flow/physics.h"

static Number Held(const Physics *physics, Number factor)
{
  return physics->momentum.picard ? creal(factor) : factor;
}

/* carrier . grad f */
static Number Carried(const Physics *physics, const Number carrier[3], const Number f[])
{
  Number sum = 0;
  for (int d = 0; d < physics->dimension; d++) sum += carrier[d] * f[HP_DX + d];
  return sum;
}

static Number Rate(const Point *point, int field)
{
  return point->rates[field] + I * (point->shift * cimag(point->u[field][HP_VALUE]));
}

static Number Laplacian(const Physics *physics, const Point *point, int field)
{
  const Number *u = point->u[field];
  if (!physics->radial) return u[HP_LAPLACIAN];
  const double inverse = 1 / point->y;
  return u[HP_LAPLACIAN] + inverse * (u[HP_DY] - (field == FIELD_V ? inverse * u[HP_VALUE] : 0));
}

/* Tests a residual, already times its weight, with the operator capacity (carrier . grad) - diffusivity Laplacian. */
static void AddUpwind(const Physics *physics, const Point *point, int field, const Number carrier[3], double capacity,
                      double diffusivity, Number residual, Slots flux)
{
  for (int d = 0; d < physics->dimension; d++) flux[field][HP_DX + d] += capacity * carrier[d] * residual;
  flux[field][HP_LAPLACIAN] -= diffusivity * residual;
  if (physics->radial) flux[field][HP_DY] -= diffusivity / point->y * residual;
  if (physics->radial && field == FIELD_V) flux[field][HP_VALUE] += diffusivity / (point->y * point->y) * residual;
}

/* (13) */
static void AddBurgers(const Physics *physics, const Point *point, Slots flux)
{
  const double density = physics->momentum.density;
  const double viscosity = physics->momentum.viscosity.scale;
  const Number *u = point->u[0];
  const Number carrier[3] = {Held(physics, u[HP_VALUE]), 0};
  const Number inertia = density * (Rate(point, 0) + carrier[0] * u[HP_DX]) - point->force[0];
  flux[0][HP_VALUE] += inertia;
  flux[0][HP_DX] += viscosity * u[HP_DX];
  flux[0][HP_DY] += viscosity * u[HP_DY];
  if (physics->upwind == 0) return;
  const Number residual = physics->upwind / (2 * density) * (inertia - viscosity * u[HP_LAPLACIAN]);
  AddUpwind(physics, point, 0, carrier, density, viscosity, residual, flux);
  flux[0][HP_VALUE] += density * Held(physics, u[HP_DX]) * residual;
}

/* The last term of (17). */
static void AddHeatUpwind(const Physics *physics, const Point *point, Slots flux)
{
  const int field = PhysicsHeatField(physics);
  const Number *t = point->u[field];
  Number carrier[3] = {0};
  for (int d = 0; d < physics->dimension; d++)
    carrier[d] = PhysicsFlows(physics) ? Held(physics, point->u[d][HP_VALUE]) : point->carrier[d];
  const Number residual = physics->capacity * (Rate(point, field) + Carried(physics, carrier, t)) -
                          physics->conductivity * Laplacian(physics, point, field) - point->source;
  AddUpwind(physics, point, field, carrier, physics->capacity, physics->conductivity,
            physics->upwind / (2 * physics->capacity) * residual, flux);
}

/* The pressure terms of (30) and (31), and the terms in the time step of (29). */
static void AddLeastSquares(const Physics *physics, const Point *point, Slots flux)
{
  const double density = physics->momentum.density;
  const double viscosity = physics->momentum.viscosity.scale;
  const int heat = PhysicsHeatField(physics);
  const Number warmth = heat < 0 ? 0 : point->u[heat][HP_VALUE] - physics->referenceTemperature;
  Number carrier[3] = {0};
  for (int d = 0; d < physics->dimension; d++) carrier[d] = Held(physics, point->u[d][HP_VALUE]);
  for (int j = 0; j < physics->dimension; j++) {
    const Number *u = point->u[j];
    const Number slope = point->u[physics->dimension][HP_DX + j];
    const Number residual = density * (Rate(point, j) + Carried(physics, carrier, u)) + slope -
                            viscosity * Laplacian(physics, point, j) - point->force[j] - physics->buoyancy[j] * warmth;
    if (physics->momentum.pressureless) {
      flux[j][HP_VALUE] += slope;
      flux[physics->dimension][HP_DX + j] += residual;
    }
    if (physics->upwind == 0) continue;
    const Number weighted = physics->upwind / (2 * density) * residual;
    AddUpwind(physics, point, j, carrier, density, viscosity, weighted, flux);
    for (int i = 0; i < physics->dimension; i++) flux[i][HP_VALUE] += density * Held(physics, u[HP_DX + i]) * weighted;
  }
}

bool PhysicsHasCellTerms(const Physics *physics)
{
  return physics->model == MODEL_BURGERS || physics->momentum.pressureless || physics->upwind > 0;
}

void PhysicsCell(const Physics *physics, const Point *point, Slots flux)
{
  if (physics->model == MODEL_BURGERS) AddBurgers(physics, point, flux);
  if (PhysicsFlows(physics)) AddLeastSquares(physics, point, flux);
  if (PhysicsHeatField(physics) >= 0 && physics->upwind > 0) AddHeatUpwind(physics, point, flux);
}

static Number Hoop(const Physics *physics, const Point *point)
{
  return !physics->radial ? 0 : point->y > 0 ? point->u[FIELD_V][HP_VALUE] / point->y : point->u[FIELD_V][HP_DY];
}

/* Component d of the swirl's rate of shear. */
static Number SwirlRate(const Point *point, int d)
{
  const Number *w = point->u[FIELD_SWIRL];
  return d == 0 ? w[HP_DX] : point->y > 0 ? w[HP_DY] - w[HP_VALUE] / point->y : 0;
}

static Number RateSquared(const Physics *physics, const Point *point)
{
  const Number hoop = Hoop(physics, point);
  Number rateSquared = 2 * hoop * hoop;
  for (int d = 0; d < 2 && physics->momentum.swirl; d++) rateSquared += SwirlRate(point, d) * SwirlRate(point, d);
  for (int i = 0; i < physics->dimension; i++)
    for (int j = 0; j < physics->dimension; j++)
      rateSquared += point->u[i][HP_DX + j] * (point->u[i][HP_DX + j] + point->u[j][HP_DX + i]);
  return rateSquared;
}

static Number LocalViscosity(const Physics *physics, const Point *point)
{
  if (!PhysicsThins(physics) && !physics->viscosity.formula) return physics->momentum.viscosity.scale;
  const Number rateSquared = RateSquared(physics, point);
  ViscosityLaw law = physics->momentum.viscosity;
  double change = 0;
  if (physics->viscosity.formula) {
    const double warming = cimag(point->u[PhysicsHeatField(physics)][HP_VALUE]);
    change = warming * point->viscosity.slope * ViscosityScaledPart(law, creal(rateSquared)).value;
    law.scale *= point->viscosity.value;
  }
  const Viscosity viscosity = ViscosityAt(&law, creal(rateSquared));
  return Held(physics, viscosity.value + I * (change + viscosity.slope * cimag(rateSquared)));
}

/* Component i of (grad u) n and of (grad u)^T n. */
static Number Along(const Physics *physics, const Point *point, int i)
{
  Number sum = 0;
  for (int d = 0; d < physics->dimension; d++) sum += point->u[i][HP_DX + d] * point->normal[d];
  return sum;
}

static Number Across(const Physics *physics, const Point *point, int i)
{
  Number sum = 0;
  for (int d = 0; d < physics->dimension; d++) sum += point->u[d][HP_DX + i] * point->normal[d];
  return sum;
}

/* (grad u)^T n - (div u) n, by which the true traction exceeds mu du/dn - P n. It holds derivatives along the side
 * alone, so it is exact wherever the velocity is given. */
static Number Transposed(const Physics *physics, const Point *point, int i)
{
  Number divergence = Hoop(physics, point);
  for (int d = 0; d < physics->dimension; d++) divergence += point->u[d][HP_DX + d];
  return Across(physics, point, i) - divergence * point->normal[i];
}

/* mu du/dn - P n = -pressure n, which developed flow meets. Where fluid enters, the term rho/2 (u . n) u takes out the
 * kinetic energy that it brings; an undamped boundary applies that only to the part along it, and a far field to the
 * departure from its stream. */
static void AddOpening(const Physics *physics, const Point *point, Number outward, Slots flux)
{
  const Number inward = creal(outward) < 0 ? -physics->momentum.density / 2 * Held(physics, outward) : 0;
  const int heat = PhysicsHeatField(physics);
  if (point->supplies && creal(outward) < 0)
    flux[heat][HP_VALUE] -= physics->capacity * Held(physics, outward) * (point->u[heat][HP_VALUE] - point->supply);
  for (int i = 0; i < PhysicsVelocities(physics); i++)
    flux[i][HP_VALUE] +=
        inward * (point->u[i][HP_VALUE] - (point->damped ? point->stream[i] : outward * point->normal[i]));
  for (int i = 0; i < physics->dimension; i++) {
    if (!physics->momentum.pressureless) flux[i][HP_VALUE] += point->pressure * point->normal[i];
    if (!physics->momentum.laplace) flux[i][HP_VALUE] -= LocalViscosity(physics, point) * Transposed(physics, point, i);
  }
}

/* Nitsche's symmetric method for u . n = 0, with no shear. */
static void AddSlip(const Physics *physics, const Point *point, Number outward, Slots flux)
{
  const double *n = point->normal;
  const bool mixed = !physics->momentum.pressureless;
  const Number viscosity = LocalViscosity(physics, point);
  Number stress = mixed ? -point->u[PhysicsPressureField(physics)][HP_VALUE] : 0;
  for (int i = 0; i < physics->dimension; i++) stress += 2 * viscosity * Along(physics, point, i) * n[i];
  const Number stiffness = point->penalty * viscosity + physics->momentum.density * point->speed;
  for (int i = 0; i < physics->dimension; i++) {
    flux[i][HP_VALUE] += (stiffness * outward - stress) * n[i];
    for (int d = 0; d < physics->dimension; d++) flux[i][HP_DX + d] -= 2 * n[i] * n[d] * viscosity * outward;
  }
  if (mixed) flux[PhysicsPressureField(physics)][HP_VALUE] += outward;
}

static Number Outward(const Physics *physics, const Point *point)
{
  Number outward = 0;
  for (int d = 0; d < physics->dimension; d++) outward += point->u[d][HP_VALUE] * point->normal[d];
  return outward;
}

void PhysicsSide(const Physics *physics, const Point *point, Slots flux)
{
  const int heat = PhysicsHeatField(physics);
  const Number outward = Outward(physics, point);
  if (point->open) AddOpening(physics, point, outward, flux);
  if (point->slip) AddSlip(physics, point, outward, flux);
  if (heat >= 0)
    flux[heat][HP_VALUE] += point->coefficient * (point->u[heat][HP_VALUE] - point->ambient) - point->heatFlux;
}

void PhysicsSealedSide(const Physics *physics, const Point *point, Slots flux)
{
  const int heat = PhysicsHeatField(physics);
  PhysicsSide(physics, point, flux);
  if (!point->slip || heat < 0 || physics->momentum.pressureless) return;
  flux[heat][HP_VALUE] -=
      physics->capacity * Held(physics, Outward(physics, point)) * (point->u[heat][HP_VALUE] - point->baseTemperature);
}

void PhysicsLoads(const Physics *physics, const Point *point, double natural[], double rest[])
{
  const Momentum *momentum = &physics->momentum;
  const int heat = PhysicsHeatField(physics);
  if (heat >= 0) {
    natural[heat] = point->conductivity * creal(Along(physics, point, heat));
    rest[heat] = 0;
  }
  if (!PhysicsFlows(physics) || point->solid || point->periodic) return;
  const double viscosity = creal(LocalViscosity(physics, point));
  const double pressure = creal(point->u[PhysicsPressureField(physics)][HP_VALUE]);
  if (momentum->swirl) natural[FIELD_SWIRL] = -PhysicsSwirlShear(physics, point);
  for (int i = 0; i < physics->dimension; i++) {
    natural[i] = viscosity * creal(Along(physics, point, i) + (momentum->laplace ? 0 : Across(physics, point, i)));
    rest[i] = momentum->laplace ? viscosity * creal(Transposed(physics, point, i)) : 0;
    natural[i] += point->elastic[i];
    rest[i] += point->borne[i] - point->meanPressure * point->normal[i];
    (momentum->pressureless ? rest : natural)[i] -= pressure * point->normal[i];
  }
}

double PhysicsShear(const Physics *physics, const Point *point)
{
  const double *n = point->normal;
  const double viscosity = point->solid ? 0 : creal(LocalViscosity(physics, point));
  double pull[3] = {0, 0, 0}, turned[3];
  for (int i = 0; i < physics->dimension; i++)
    pull[i] = viscosity * creal(Along(physics, point, i) + Across(physics, point, i)) + point->elastic[i];
  for (int i = 0; i < 3; i++) turned[i] = pull[(i + 1) % 3] * n[(i + 2) % 3] - pull[(i + 2) % 3] * n[(i + 1) % 3];
  return physics->dimension == 2 ? turned[2] : hypot(hypot(turned[0], turned[1]), turned[2]);
}

double PhysicsSwirlShear(const Physics *physics, const Point *point)
{
  const Number rate = SwirlRate(point, 0) * point->normal[0] + SwirlRate(point, 1) * point->normal[1];
  return point->solid ? 0 : -creal(LocalViscosity(physics, point)) * creal(rate);
}
