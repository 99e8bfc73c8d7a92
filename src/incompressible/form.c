/* The physics as callbacks of the elements. */
#include "hp/algebra/dense.h"
#include "incompressible/discrete.h"

static double At(Formula *formula, const HpPatch *patch, int q)
{
  return formula ? FormulaEvaluate(formula, (double[]){patch->x[0][q], patch->x[1][q], 0}, 0) : 0;
}

static bool Slips(const Problem *problem, const EdgeCondition *condition)
{
  return PhysicsFlows(&problem->physics) && condition->flow->flow == FLOW_SLIP && condition->normal < 0;
}

static void SideData(const Discrete *discrete, const HpPatch *patch, int q, Point *point)
{
  const Problem *problem = discrete->problem;
  const EdgeCondition *condition = &problem->conditions[patch->edge];
  point->normal[0] = patch->normal[0][q];
  point->normal[1] = patch->normal[1][q];
  point->open = PhysicsFlows(&problem->physics) && condition->flow->flow == FLOW_OPEN;
  if (point->open) {
    point->damped = condition->flow->backflow == BACKFLOW_DAMPED;
    point->pressure = At(condition->flow->pressure, patch, q) - problem->scales.datum;
  }
  if ((point->slip = Slips(problem, condition))) {
    /* A polynomial's mean square on a side is at most (degree + 1)^2 times that over the cell. */
    const int across = 1 - patch->side % 2;
    const int modes = discrete->space->degrees[patch->cell] + 1;
    const double depth =
        2 * fabs(patch->jacobian[0][across][q] * point->normal[0] + patch->jacobian[1][across][q] * point->normal[1]);
    point->penalty = 10 * modes * modes / depth;
    point->speed = problem->scales.speed;
  }
  if (!condition->heat) return;
  point->heatFlux = At(condition->heat->heatFlux, patch, q);
  point->coefficient = At(condition->heat->coefficient, patch, q);
  point->ambient = At(condition->heat->ambient, patch, q);
}

void DiscretePoint(const Discrete *discrete, const HpPatch *patch, int q, Point *point)
{
  const Problem *problem = discrete->problem;
  *point = (Point){.y = patch->x[1][q]};
  for (int f = 0; f < problem->layout.fieldCount; f++)
    for (int s = 0; s < patch->slots; s++) point->u[f][s] = patch->u[f][s][q];
  if (patch->side >= 0) {
    SideData(discrete, patch, q, point);
    return;
  }
  for (int d = 0; d < 2; d++) {
    point->force[d] = At(problem->force[d], patch, q);
    point->carrier[d] = At(problem->carrier[d], patch, q);
  }
  point->source = At(problem->source, patch, q);
}

typedef void Terms(const Physics *physics, const Point *point, Slots flux);

/* The derivatives by slot t of field g: the imaginary part of the terms after an imaginary step. */
static void AddTangents(const Discrete *discrete, HpPatch *patch, int q, Terms *terms, Point *point, int g, int t)
{
  const double step = 1e-100;
  Slots flux = {{0}};
  point->u[g][t] += step * I;
  terms(&discrete->physics, point, flux);
  point->u[g][t] = creal(point->u[g][t]);
  for (int f = 0; f < discrete->space->layout.fieldCount; f++)
    for (int s = 0; s < patch->slots; s++)
      if (cimag(flux[f][s]) != 0) HpTangent(patch, f, s, g, t)[q] += cimag(flux[f][s]) / step;
}

static void AddPointwise(const Discrete *discrete, HpPatch *patch, Terms *terms)
{
  for (int q = 0; q < patch->count; q++) {
    Point point;
    Slots flux = {{0}};
    DiscretePoint(discrete, patch, q, &point);
    terms(&discrete->physics, &point, flux);
    for (int f = 0; f < discrete->space->layout.fieldCount; f++)
      for (int s = 0; s < patch->slots; s++) {
        patch->flux[f][s][q] += creal(flux[f][s]);
        if (patch->linearise && s != HP_DZ) AddTangents(discrete, patch, q, terms, &point, f, s);
      }
  }
}

static void AddFlow(const Discrete *discrete, HpPatch *patch)
{
  const Physics *physics = &discrete->physics;
  const int heat = PhysicsHeatField(physics);
  MomentumAddTerms(&physics->momentum, patch);
  for (int d = 0; d < 2; d++) {
    double *flux = patch->flux[d][HP_VALUE];
    for (int q = 0; q < patch->count && discrete->problem->force[d]; q++)
      flux[q] -= At(discrete->problem->force[d], patch, q);
    for (int q = 0; q < patch->count && physics->buoyancy[d] != 0; q++) {
      flux[q] -= physics->buoyancy[d] * (patch->u[heat][HP_VALUE][q] - physics->referenceTemperature);
      if (patch->linearise) HpTangent(patch, d, HP_VALUE, heat, HP_VALUE)[q] -= physics->buoyancy[d];
    }
  }
  for (int q = 0; q < patch->count && discrete->dilation != 0 && !physics->momentum.pressureless; q++)
    patch->flux[FIELD_P][HP_VALUE][q] += discrete->dilation;
}

/* (s, capacity u . grad T - source) + (grad s, conductivity grad T) */
static void AddHeat(const Discrete *discrete, HpPatch *patch, int field)
{
  const Physics *physics = &discrete->physics;
  const Problem *problem = discrete->problem;
  double *flux = patch->flux[field][HP_VALUE];
  if (PhysicsFlows(physics)) MomentumAddConvection(patch, field, physics->capacity, physics->momentum.picard);
  for (int q = 0; q < patch->count && problem->source; q++) flux[q] -= At(problem->source, patch, q);
  for (int s = HP_DX; s <= HP_DY; s++) {
    DenseAddScaled(patch->count, physics->conductivity, patch->u[field][s], patch->flux[field][s]);
    for (int q = 0; q < patch->count && patch->linearise; q++)
      HpTangent(patch, field, s, field, s)[q] += physics->conductivity;
    for (int q = 0; q < patch->count && problem->carrier[0]; q++) {
      const double carried = physics->capacity * At(problem->carrier[s - HP_DX], patch, q);
      flux[q] += carried * patch->u[field][s][q];
      if (patch->linearise) HpTangent(patch, field, HP_VALUE, field, s)[q] += carried;
    }
  }
}

static void Cell(void *context, HpPatch *patch)
{
  const Discrete *discrete = context;
  if (PhysicsFlows(&discrete->physics)) AddFlow(discrete, patch);
  if (PhysicsHeatField(&discrete->physics) >= 0) AddHeat(discrete, patch, PhysicsHeatField(&discrete->physics));
  if (PhysicsHasCellTerms(&discrete->physics)) AddPointwise(discrete, patch, PhysicsCell);
}

static void Side(void *context, HpPatch *patch)
{
  AddPointwise(context, patch, PhysicsSide);
}

static bool HasSide(void *context, int edge)
{
  const Problem *problem = ((const Discrete *)context)->problem;
  const EdgeCondition *condition = &problem->conditions[edge];
  return (condition->heat && condition->heat->heat == HEAT_FLUX) || Slips(problem, condition) ||
         (PhysicsFlows(&problem->physics) && condition->flow->flow == FLOW_OPEN);
}

/* Enough for convection on a parallelogram; upwinding squares it, and a given velocity may be of any degree. */
int DiscretePoints(const Discrete *discrete, int degree)
{
  const Physics *physics = &discrete->physics;
  const int points = physics->upwind > 0 ? PetscMin(2 * degree + 1, HP_MAX_POINTS) : (3 * degree + 2) / 2;
  return physics->model == MODEL_HEAT ? PetscMax(points, degree + 3) : points;
}

static int Points(void *context, int degree)
{
  return DiscretePoints(context, degree);
}

HpForm DiscreteForm(Discrete *discrete)
{
  const Physics *physics = &discrete->physics;
  const Scales *scales = &discrete->problem->scales;
  const double area = physics->radial ? scales->length * scales->length : scales->length;
  const int heat = PhysicsHeatField(physics);
  HpForm form = {
      Cell, Side, HasSide, Points, physics->upwind > 0 || physics->momentum.pressureless, .context = discrete};
  for (int d = 0; d < PhysicsVelocities(physics); d++) {
    form.unit[d] = scales->speed;
    form.load[d] = scales->stress * area;
  }
  if (PhysicsFlows(physics)) {
    form.unit[FIELD_P] = scales->stress;
    form.load[FIELD_P] = (physics->momentum.pressureless ? scales->stress / scales->length : scales->speed) * area;
  }
  if (heat < 0) return form;
  form.unit[heat] = scales->warmth;
  form.load[heat] =
      (physics->capacity * scales->speed + physics->conductivity / scales->length) * scales->warmth * area;
  return form;
}
