#include "incompressible/flow/form.h"

#include "hp/algebra/dense.h"
#include "incompressible/elastic/terms.h"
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

static void OpeningData(const Problem *problem, const Boundary *opening, const HpPatch *patch, int q, Point *point)
{
  point->open = true;
  point->damped = opening->backflow == BACKFLOW_DAMPED;
  point->pressure = ProblemFormula(problem, opening->pressure, patch, q) - problem->scales.datum;
  for (int d = 0; d < 3; d++) point->stream[d] = ProblemFormula(problem, opening->velocity[d], patch, q);
  point->supplies = opening->backflowTemperature != NULL;
  point->supply = ProblemFormula(problem, opening->backflowTemperature, patch, q);
}

static void HeatData(const Terms *terms, const HpPatch *patch, int q, Point *point)
{
  const Problem *problem = terms->problem;
  const Property *conductivity = &ProblemRegion(problem, patch->cell)->conductivity;
  const double temperature = patch->u[PhysicsHeatField(&terms->physics)][HP_VALUE][q];
  const Boundary *heat = problem->conditions[patch->facet].heat;
  point->conductivity = conductivity->typical * PropertyFactor(conductivity, 0, temperature).value;
  point->viscosity = PropertyFactor(&terms->physics.viscosity, terms->physics.levelling, temperature);
  if (ConditionOfHeat(problem, patch->facet) != HEAT_FLUX) return;
  point->heatFlux = ProblemFormula(problem, heat->heatFlux, patch, q);
  point->coefficient = ProblemFormula(problem, heat->coefficient, patch, q);
  point->ambient = ProblemFormula(problem, heat->ambient, patch, q);
}

static void SideData(const Terms *terms, const HpPatch *patch, int q, Point *point)
{
  const Problem *problem = terms->problem;
  const FlowCondition flow = ConditionOfFlow(problem, patch->facet);
  for (int d = 0; d < 3; d++) point->normal[d] = patch->normal[d][q];
  point->solid = ProblemRegion(problem, patch->cell)->solid;
  point->periodic = flow == FLOW_PERIODIC;
  if (PhysicsHeatField(&problem->physics) >= 0) HeatData(terms, patch, q, point);
  if (!PhysicsFlows(&problem->physics)) return;
  point->meanPressure = ProblemMeanPressure(problem, patch, q);
  if (flow == FLOW_OPEN) OpeningData(problem, problem->conditions[patch->facet].flow, patch, q, point);
  ElasticSideTractions(problem, patch, q, point->elastic, point->borne);
  point->slip = Slips(problem, patch->facet);
  if (!point->slip) return;
  const int modes = patch->space->degrees[patch->cell] + 1;
  point->penalty = penaltyFactor * modes * modes / patch->depth[q];
  point->speed = problem->scales.speed;
  if (PhysicsHeatField(&problem->physics) < 0) return;
  const Upstream upstream = UpstreamOfCell(problem, patch->cell);
  point->baseTemperature = UpstreamAt(&upstream, patch, q, NULL);
}

/* A side's terms have no second derivatives. */
static int PointSlots(const HpPatch *patch)
{
  return patch->side >= 0 ? HP_DX + patch->dimension : PetscMin(patch->slots, POINT_SLOTS);
}

static void FindPoint(const Terms *terms, const HpPatch *patch, int q, Point *point)
{
  const Problem *problem = terms->problem;
  *point = (Point){.y = patch->x[1][q], .shift = terms->shift};
  for (int f = 0; f < PhysicsFields(&problem->physics); f++)
    for (int s = 0; s < PointSlots(patch); s++) point->u[f][s] = patch->u[f][s][q];
  if (patch->side >= 0) {
    SideData(terms, patch, q, point);
    return;
  }
  for (int d = 0; d < patch->dimension; d++) {
    point->force[d] = ProblemFormula(problem, problem->force[d], patch, q);
    point->carrier[d] = ProblemFormula(problem, problem->carrier[d], patch, q);
  }
  point->source = ProblemFormula(problem, ProblemRegion(problem, patch->cell)->source, patch, q);
}

void TermsPoint(const Problem *problem, const HpPatch *patch, int q, Point *point)
{
  FindPoint(&(Terms){problem, problem->physics}, patch, q, point);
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
  for (int f = 0; f < PhysicsFields(&terms->physics); f++)
    for (int s = 0; s < PointSlots(patch); s++)
      if (cimag(flux[f][s]) != 0) HpTangent(patch, f, s, g, t)[q] += cimag(flux[f][s]) / step;
}

static void AddPointwise(const Terms *terms, HpPatch *patch, Pointwise *pointwise)
{
  const int fields = PhysicsFields(&terms->physics);
  const double *rates[FLOW_MAX_FIELDS] = {NULL};
  for (int f = 0; f < fields && terms->rates && patch->side < 0; f++) rates[f] = HpPatchExpand(patch, f, terms->rates);
  for (int q = 0; q < patch->count; q++) {
    Point point;
    Slots flux = {{0}};
    FindPoint(terms, patch, q, &point);
    for (int f = 0; f < fields && rates[f]; f++) point.rates[f] = rates[f][q];
    pointwise(&terms->physics, &point, flux);
    for (int f = 0; f < fields; f++)
      for (int s = 0; s < PointSlots(patch); s++) {
        patch->flux[f][s][q] += creal(flux[f][s]);
        if (patch->linearise && (s != HP_DZ || patch->dimension == 3))
          AddTangents(terms, patch, q, pointwise, &point, f, s);
      }
  }
}

static void AddConstant(const HpPatch *patch, double value, double array[])
{
  for (int q = 0; q < patch->count; q++) array[q] += value;
}

static double CellSize(const HpPatch *patch)
{
  double size = 0;
  for (int q = 0; q < patch->count; q++) size += patch->weight[q] / (patch->space->layout.radial ? patch->x[1][q] : 1);
  return patch->dimension == 2 ? sqrt(size) : cbrt(size);
}

static void AddFlow(const Terms *terms, const Sources *sources, HpPatch *patch)
{
  const Physics *physics = &terms->physics;
  const int heat = PhysicsHeatField(physics);
  const double dilation = terms->dilations[ProblemBody(terms->problem, patch->cell)];
  const Warming warming = {heat, sources->viscous.value, sources->viscous.slope};
  Momentum momentum = physics->momentum;
  if (physics->gradDivPerSize > 0) momentum.gradDiv = fmax(momentum.gradDiv, physics->gradDivPerSize * CellSize(patch));
  MomentumAddWarmTerms(&momentum, warming.factor ? &warming : NULL, patch);
  for (int d = 0; d < PhysicsVelocities(physics); d++) {
    if (sources->force[d]) DenseAddScaled(patch->count, -1, sources->force[d], patch->flux[d][HP_VALUE]);
    if (!patch->linearise) continue;
    if (sources->drag) DenseAddScaled(patch->count, 1, sources->drag, HpTangent(patch, d, HP_VALUE, d, HP_VALUE));
    if (sources->lift[d])
      DenseAddScaled(patch->count, -1, sources->lift[d], HpTangent(patch, d, HP_VALUE, heat, HP_VALUE));
  }
  for (int k = 0; k < sources->driveCount && patch->linearise; k++) {
    for (int d = 0; d < patch->dimension; d++) AddConstant(patch, -sources->drives[k][d], patch->change[d][HP_VALUE]);
    HpPatchAddColumn(patch, k);
  }
  if (dilation != 0 && !physics->momentum.pressureless)
    AddConstant(patch, dilation, patch->flux[PhysicsPressureField(physics)][HP_VALUE]);
}

/* The elements make div u vanish only in the mean against each pressure, so u . grad T alone would lose or make heat.
 * With (s, capacity (T - T0) div u) the terms add up to what the boundary carries; see mesh/upstream.h for T0. */
static void AddConservation(const Physics *physics, const Sources *sources, HpPatch *patch)
{
  const int heat = PhysicsHeatField(physics);
  double *excess = HpPatchZeros(patch);
  double *divergence = HpPatchZeros(patch);
  for (int q = 0; q < patch->count; q++)
    excess[q] = patch->u[heat][HP_VALUE][q] - UpstreamAt(&sources->upstream, patch, q, NULL);
  for (int d = 0; d < patch->dimension; d++) DenseAddScaled(patch->count, 1, patch->u[d][HP_DX + d], divergence);
  for (int q = 0; q < patch->count && physics->radial; q++)
    divergence[q] += patch->u[FIELD_V][HP_VALUE][q] / patch->x[1][q];
  DenseAddScaledProduct(patch->count, physics->capacity, excess, divergence, patch->flux[heat][HP_VALUE]);
  if (!patch->linearise) return;

  DenseAddScaled(patch->count, physics->capacity, divergence, HpTangent(patch, heat, HP_VALUE, heat, HP_VALUE));
  if (physics->momentum.picard) return;
  for (int d = 0; d < patch->dimension; d++)
    DenseAddScaled(patch->count, physics->capacity, excess, HpTangent(patch, heat, HP_VALUE, d, HP_DX + d));
  for (int q = 0; q < patch->count && physics->radial; q++)
    HpTangent(patch, heat, HP_VALUE, FIELD_V, HP_VALUE)[q] += physics->capacity * excess[q] / patch->x[1][q];
}

/* (s, capacity u . grad T - source) + (grad s, conductivity grad T) */
static void AddHeat(const Terms *terms, const Sources *sources, HpPatch *patch)
{
  const Physics *physics = &terms->physics;
  const int field = PhysicsHeatField(physics);
  if (sources->source) DenseAddScaled(patch->count, -1, sources->source, patch->flux[field][HP_VALUE]);
  if (sources->sink) DenseAddScaled(patch->count, 1, sources->sink, HpTangent(patch, field, HP_VALUE, field, HP_VALUE));
  for (int s = HP_DX; s < HP_DX + patch->dimension; s++) {
    MomentumAddLinear(patch, field, s, field, s, sources->conductivity, sources->conductive.value);
    if (patch->linearise && sources->conductive.value && !physics->momentum.picard)
      DenseAddScaledProduct(patch->count, sources->conductivity, sources->conductive.slope, patch->u[field][s],
                            HpTangent(patch, field, s, field, HP_VALUE));
    if (!PhysicsFlows(physics) && sources->carrier[0])
      MomentumAddLinear(patch, field, HP_VALUE, field, s, physics->capacity, sources->carrier[s - HP_DX]);
  }
  if (!PhysicsFlows(physics) || sources->region->solid) return;
  MomentumAddConvection(patch, field, physics->capacity, physics->momentum.picard);
  if (!physics->momentum.pressureless) AddConservation(physics, sources, patch);
}

/* A period's equation is its flow rate, as a share of a typical one. */
static double FlowRateWeight(const Problem *problem, const Period *period)
{
  return 1 / (problem->scales.speed * period->boundary->wettedArea);
}

/* The first cell of the mesh brings the flow rates that are wanted. */
static void AddWantedFlowRates(const Problem *problem, HpPatch *patch)
{
  for (const Period *period = problem->periods; period < problem->periods + problem->periodCount; period++)
    if (period->extra >= 0)
      patch->extraResidual[period->extra] +=
          FlowRateWeight(problem, period) * BoundaryFlowRate(period->boundary, problem->time);
}

static void Cell(void *context, HpPatch *patch)
{
  const Terms *terms = context;
  const Physics *physics = &terms->physics;
  Sources sources;
  SourcesFind(terms, patch, &sources);
  if (PhysicsFlows(physics) && !sources.region->solid) AddFlow(terms, &sources, patch);
  if (PhysicsHeatField(physics) >= 0) AddHeat(terms, &sources, patch);
  ElasticCell(terms->problem, physics, patch);
  if (physics->stabilised) StabilisationAddTerms(physics, &sources, patch);
  if (PhysicsHasCellTerms(physics)) AddPointwise(terms, patch, PhysicsCell);
  if (!patch->linearise && HpMeshOrigin(patch->space->mesh, patch->cell) == 0)
    AddWantedFlowRates(terms->problem, patch);
}

/* The period whose flow rate is measured on the facet, or NULL. */
static const Period *Meter(const Problem *problem, int facet)
{
  if (ConditionOfFlow(problem, facet) != FLOW_PERIODIC) return NULL;
  for (const Period *period = problem->periods; period < problem->periods + problem->periodCount; period++)
    if (period->extra >= 0 && period->boundary == problem->conditions[facet].flow) return period;
  return NULL;
}

static void AddFlowRate(const Problem *problem, const Period *period, HpPatch *patch)
{
  const double scale = ProblemTurn(problem) * FlowRateWeight(problem, period);
  for (int d = 0; d < patch->dimension; d++)
    for (int q = 0; q < patch->count; q++) {
      const double share = scale * patch->normal[d][q];
      if (patch->linearise) patch->change[d][HP_VALUE][q] = share;
      else patch->extraResidual[period->extra] += share * patch->weight[q] * patch->u[d][HP_VALUE][q];
    }
  if (patch->linearise) HpPatchAddRow(patch, period->extra);
}

static void Side(void *context, HpPatch *patch)
{
  const Terms *terms = context;
  const Period *period = Meter(terms->problem, patch->facet);
  if (period) AddFlowRate(terms->problem, period, patch);
  else AddPointwise(terms, patch, PhysicsSealedSide);
  ElasticSide(terms->problem, &terms->physics, patch);
}

static bool HasSide(void *context, int facet)
{
  const Problem *problem = ((const Terms *)context)->problem;
  return ConditionOfHeat(problem, facet) == HEAT_FLUX || Slips(problem, facet) || ElasticHasSide(problem, facet) ||
         Meter(problem, facet) || (PhysicsFlows(&problem->physics) && ConditionOfFlow(problem, facet) == FLOW_OPEN);
}

/* Enough for convection on a parallelogram; upwinding squares it, and a given velocity may be of any degree. In space
 * that would be dear, and the stabilisation damps what is aliased. Heat is conserved only if div(T u) is integrated
 * exactly, with the cofactors of a curved cell. */
static int Points(void *context, int degree)
{
  const Terms *terms = context;
  const Physics *physics = &terms->physics;
  const int cofactors = (physics->dimension - 1 + physics->radial) * terms->problem->mesh->order;
  int points = physics->upwind > 0 ? 2 * degree + 1 : (3 * degree + 2) / 2;
  if (physics->dimension == 3) points = PetscMin(points, degree + 2);
  else if (physics->model == MODEL_HEAT) points = PetscMax(points, degree + 3);
  return physics->model == MODEL_FLOW_HEAT ? PetscMax(points, degree + (cofactors + 1) / 2) : points;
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
    form.floats[pressure] = terms->problem->closed && terms->problem->bodyCount == 1;
  }
  ElasticSetUnits(terms->problem, &form);
  if (heat < 0) return form;
  form.unit[heat] = scales->warmth;
  form.load[heat] =
      (physics->capacity * scales->speed + physics->conductivity / scales->length) * scales->warmth * area;
  return form;
}
