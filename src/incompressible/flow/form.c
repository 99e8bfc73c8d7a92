#include "incompressible/flow/form.h"

#include "hp/algebra/dense.h"
#include "incompressible/flow/stabilisation.h"
#include "incompressible/mesh/conditions.h"

/* Nitsche's penalty, over the bound (degree + 1)^2 / depth on a polynomial's mean square on a side against that in the
 * cell. */
static const double penaltyFactor = 10;

static bool Slips(const Problem *problem, int facet)
{
  return PhysicsFlows(&problem->physics) && ConditionOfFlow(problem, facet) == FLOW_SLIP &&
         problem->conditions[facet].normal < 0;
}

static void SideData(const Problem *problem, const HpPatch *patch, int q, Point *point)
{
  const FacetCondition *condition = &problem->conditions[patch->facet];
  for (int d = 0; d < 3; d++) point->normal[d] = patch->normal[d][q];
  point->open = PhysicsFlows(&problem->physics) && ConditionOfFlow(problem, patch->facet) == FLOW_OPEN;
  if (point->open) {
    point->damped = condition->flow->backflow == BACKFLOW_DAMPED;
    point->pressure = FormulaAt(condition->flow->pressure, patch, q) - problem->scales.datum;
  }
  point->slip = Slips(problem, patch->facet);
  if (point->slip) {
    const int modes = patch->space->degrees[patch->cell] + 1;
    point->penalty = penaltyFactor * modes * modes / patch->depth[q];
    point->speed = problem->scales.speed;
  }
  if (!condition->heat) return;
  point->heatFlux = FormulaAt(condition->heat->heatFlux, patch, q);
  point->coefficient = FormulaAt(condition->heat->coefficient, patch, q);
  point->ambient = FormulaAt(condition->heat->ambient, patch, q);
}

/* A side's terms have no second derivatives. */
static int PointSlots(const HpPatch *patch)
{
  return patch->side >= 0 ? HP_DX + patch->dimension : PetscMin(patch->slots, POINT_SLOTS);
}

static int PointFields(const HpPatch *patch)
{
  return PetscMin(patch->space->layout.fieldCount, FLOW_MAX_FIELDS);
}

void TermsPoint(const Problem *problem, const HpPatch *patch, int q, Point *point)
{
  *point = (Point){.y = patch->x[1][q]};
  for (int f = 0; f < PointFields(patch); f++)
    for (int s = 0; s < PointSlots(patch); s++) point->u[f][s] = patch->u[f][s][q];
  if (patch->side >= 0) {
    SideData(problem, patch, q, point);
    return;
  }
  for (int d = 0; d < patch->dimension; d++) {
    point->force[d] = FormulaAt(problem->force[d], patch, q);
    point->carrier[d] = FormulaAt(problem->carrier[d], patch, q);
  }
  point->source = FormulaAt(problem->source, patch, q);
}

typedef void Pointwise(const Physics *physics, const Point *point, Slots flux);

/* The derivatives by slot t of field g: the imaginary part of the terms after an imaginary step. */
static void AddTangents(const Terms *terms, HpPatch *patch, int q, Pointwise *pointwise, Point *point, int g, int t)
{
  const double step = 1e-100;
  Slots flux = {{0}};
  point->u[g][t] += step * I;
  pointwise(&terms->physics, point, flux);
  point->u[g][t] = creal(point->u[g][t]);
  for (int f = 0; f < PointFields(patch); f++)
    for (int s = 0; s < PointSlots(patch); s++)
      if (cimag(flux[f][s]) != 0) HpTangent(patch, f, s, g, t)[q] += cimag(flux[f][s]) / step;
}

static void AddPointwise(const Terms *terms, HpPatch *patch, Pointwise *pointwise)
{
  for (int q = 0; q < patch->count; q++) {
    Point point;
    Slots flux = {{0}};
    TermsPoint(terms->problem, patch, q, &point);
    pointwise(&terms->physics, &point, flux);
    for (int f = 0; f < PointFields(patch); f++)
      for (int s = 0; s < PointSlots(patch); s++) {
        patch->flux[f][s][q] += creal(flux[f][s]);
        if (patch->linearise && (s != HP_DZ || patch->dimension == 3))
          AddTangents(terms, patch, q, pointwise, &point, f, s);
      }
  }
}

/* NULL for no formula. */
static double *Tabulate(Formula *formula, HpPatch *patch)
{
  double *values = formula ? HpPatchZeros(patch) : NULL;
  for (int q = 0; q < patch->count && formula; q++) values[q] = FormulaAt(formula, patch, q);
  return values;
}

static Sources SourcesOf(const Terms *terms, HpPatch *patch)
{
  const Physics *physics = &terms->physics;
  Sources sources = {.source = Tabulate(terms->problem->source, patch)};
  for (int d = 0; d < patch->dimension; d++) {
    double *force = Tabulate(terms->problem->force[d], patch);
    if (!force && physics->buoyancy[d] != 0) force = HpPatchZeros(patch);
    for (int q = 0; q < patch->count && physics->buoyancy[d] != 0; q++)
      force[q] +=
          physics->buoyancy[d] * (patch->u[PhysicsHeatField(physics)][HP_VALUE][q] - physics->referenceTemperature);
    sources.force[d] = force;
    sources.carrier[d] = PhysicsFlows(physics) ? patch->u[d][HP_VALUE] : Tabulate(terms->problem->carrier[d], patch);
  }
  return sources;
}

static void AddConstant(const HpPatch *patch, double value, double array[])
{
  for (int q = 0; q < patch->count; q++) array[q] += value;
}

static void AddFlow(const Terms *terms, const Sources *sources, HpPatch *patch)
{
  const Physics *physics = &terms->physics;
  MomentumAddTerms(&physics->momentum, patch);
  for (int d = 0; d < patch->dimension; d++) {
    if (sources->force[d]) DenseAddScaled(patch->count, -1, sources->force[d], patch->flux[d][HP_VALUE]);
    if (patch->linearise && sources->drag)
      DenseAddScaled(patch->count, 1, sources->drag, HpTangent(patch, d, HP_VALUE, d, HP_VALUE));
    if (patch->linearise && physics->buoyancy[d] != 0)
      AddConstant(patch, -physics->buoyancy[d], HpTangent(patch, d, HP_VALUE, PhysicsHeatField(physics), HP_VALUE));
  }
  if (terms->dilation != 0 && !physics->momentum.pressureless)
    AddConstant(patch, terms->dilation, patch->flux[PhysicsPressureField(physics)][HP_VALUE]);
}

/* (s, capacity u . grad T - source) + (grad s, conductivity grad T) */
static void AddHeat(const Physics *physics, const Sources *sources, HpPatch *patch)
{
  const int field = PhysicsHeatField(physics);
  double *flux = patch->flux[field][HP_VALUE];
  if (PhysicsFlows(physics)) MomentumAddConvection(patch, field, physics->capacity, physics->momentum.picard);
  if (sources->source) DenseAddScaled(patch->count, -1, sources->source, flux);
  if (patch->linearise && sources->sink)
    DenseAddScaled(patch->count, 1, sources->sink, HpTangent(patch, field, HP_VALUE, field, HP_VALUE));
  for (int d = 0, s = HP_DX; d < patch->dimension; d++, s++) {
    DenseAddScaled(patch->count, physics->conductivity, patch->u[field][s], patch->flux[field][s]);
    if (patch->linearise) AddConstant(patch, physics->conductivity, HpTangent(patch, field, s, field, s));
    if (PhysicsFlows(physics) || !sources->carrier[d]) continue;
    DenseAddScaledProduct(patch->count, physics->capacity, sources->carrier[d], patch->u[field][s], flux);
    if (patch->linearise)
      DenseAddScaled(patch->count, physics->capacity, sources->carrier[d], HpTangent(patch, field, HP_VALUE, field, s));
  }
}

static void Cell(void *context, HpPatch *patch)
{
  const Terms *terms = context;
  const Physics *physics = &terms->physics;
  const Sources sources = SourcesOf(terms, patch);
  if (PhysicsFlows(physics)) AddFlow(terms, &sources, patch);
  if (PhysicsHeatField(physics) >= 0) AddHeat(physics, &sources, patch);
  if (physics->stabilised) StabilisationAddTerms(physics, &sources, patch);
  if (PhysicsHasCellTerms(physics)) AddPointwise(terms, patch, PhysicsCell);
}

static void Side(void *context, HpPatch *patch)
{
  AddPointwise(context, patch, PhysicsSide);
}

static bool HasSide(void *context, int facet)
{
  const Problem *problem = ((const Terms *)context)->problem;
  const Boundary *heat = problem->conditions[facet].heat;
  return (heat && heat->heat == HEAT_FLUX) || Slips(problem, facet) ||
         (PhysicsFlows(&problem->physics) && ConditionOfFlow(problem, facet) == FLOW_OPEN);
}

/* Enough for convection on a parallelogram; upwinding squares it, and a given velocity may be of any degree. In space
 * that would be dear, and the stabilisation damps what is aliased. */
static int Points(void *context, int degree)
{
  const Physics *physics = &((const Terms *)context)->physics;
  const int points = physics->upwind > 0 ? 2 * degree + 1 : (3 * degree + 2) / 2;
  if (physics->dimension == 3) return PetscMin(points, degree + 2);
  return physics->model == MODEL_HEAT ? PetscMax(points, degree + 3) : points;
}

HpForm TermsForm(Terms *terms)
{
  const Physics *physics = &terms->physics;
  const Scales *scales = &terms->problem->scales;
  const double area = physics->radial || physics->dimension == 3 ? scales->length * scales->length : scales->length;
  const int pressure = PhysicsPressureField(physics);
  const int heat = PhysicsHeatField(physics);
  HpForm form = {Cell, Side, HasSide, Points, .context = terms, .coarsens = physics->stabilised};
  if (physics->upwind > 0 || physics->momentum.pressureless) form.derivatives = HP_LAPLACIANS;
  if (physics->stabilised) form.derivatives = StabilisationDerivatives(physics);
  for (int d = 0; d < PhysicsVelocities(physics); d++) {
    form.unit[d] = scales->speed;
    form.load[d] = scales->stress * area;
  }
  if (pressure >= 0) {
    form.unit[pressure] = scales->stress;
    form.load[pressure] = (physics->momentum.pressureless ? scales->stress / scales->length : scales->speed) * area;
    form.floats[pressure] = terms->problem->closed;
  }
  if (heat < 0) return form;
  form.unit[heat] = scales->warmth;
  form.load[heat] =
      (physics->capacity * scales->speed + physics->conductivity / scales->length) * scales->warmth * area;
  return form;
}
