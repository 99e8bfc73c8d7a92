#include "incompressible/flow/sources.h"

#include "hp/algebra/dense.h"

static double *Made(HpPatch *patch, double **array)
{
  if (!*array) *array = HpPatchZeros(patch);
  return *array;
}

/* Adds scale times factors, which are all ones if NULL. */
static void Add(HpPatch *patch, double scale, const double factors[], double **array)
{
  if (scale == 0) return;
  double *sum = Made(patch, array);
  if (factors) DenseAddScaled(patch->count, scale, factors, sum);
  for (int q = 0; q < patch->count && !factors; q++) sum[q] += scale;
}

static double *Tabulate(const Problem *problem, Formula *formula, HpPatch *patch)
{
  double *values = formula ? HpPatchZeros(patch) : NULL;
  for (int q = 0; q < patch->count && formula; q++) values[q] = ProblemFormula(problem, formula, patch, q);
  return values;
}

static Factors FactorsOf(const Physics *physics, const Property *property, HpPatch *patch)
{
  if (!property->formula) return (Factors){0};
  const Factors factors = {HpPatchZeros(patch), HpPatchZeros(patch), HpPatchZeros(patch)};
  for (int q = 0; q < patch->count; q++) {
    const Factor factor =
        PropertyFactor(property, physics->levelling, patch->u[PhysicsHeatField(physics)][HP_VALUE][q]);
    factors.value[q] = factor.value;
    factors.slope[q] = factor.slope;
    factors.bend[q] = factor.bend;
  }
  return factors;
}

static void AddBuoyancy(const Physics *physics, HpPatch *patch, Sources *sources)
{
  for (int d = 0; d < patch->dimension; d++) {
    if (physics->buoyancy[d] == 0) continue;
    const double *temperature = patch->u[PhysicsHeatField(physics)][HP_VALUE];
    double *force = Made(patch, &sources->force[d]);
    for (int q = 0; q < patch->count; q++)
      force[q] += physics->buoyancy[d] * (temperature[q] - physics->referenceTemperature);
    if (patch->linearise) Add(patch, physics->buoyancy[d], NULL, &sources->lift[d]);
  }
}

static void AddDarcy(const Physics *physics, HpPatch *patch, Sources *sources)
{
  const double scale = physics->momentum.viscosity.scale * sources->region->resistance;
  Add(patch, scale, sources->viscous.value, &sources->drag);
  for (int d = 0; d < PhysicsVelocities(physics); d++) {
    DenseAddScaledProduct(patch->count, -1, sources->drag, patch->u[d][HP_VALUE], Made(patch, &sources->force[d]));
    if (patch->linearise && sources->viscous.value && !physics->momentum.picard)
      DenseAddScaledProduct(patch->count, -scale, sources->viscous.slope, patch->u[d][HP_VALUE],
                            Made(patch, &sources->lift[d]));
  }
}

static void AddDrives(const Problem *problem, HpPatch *patch, Sources *sources)
{
  sources->driveCount = problem->layout.extras.count;
  for (const Period *period = problem->periods; period < problem->periods + problem->periodCount; period++) {
    if (period->extra < 0 || !period->drives[ProblemBody(problem, patch->cell)]) continue;
    for (int d = 0; d < patch->dimension; d++) {
      const double drive = sources->drives[period->extra][d] = period->unit * period->gradient[d];
      Add(patch, drive * patch->extras[period->extra], NULL, &sources->force[d]);
    }
  }
}

static void FindForces(const Terms *terms, HpPatch *patch, Sources *sources)
{
  const Physics *physics = &terms->physics;
  const double density = physics->momentum.density;
  sources->viscous = FactorsOf(physics, &physics->viscosity, patch);
  for (int d = 0; d < PhysicsVelocities(physics); d++) {
    sources->force[d] = Tabulate(terms->problem, terms->problem->force[d], patch);
    if (terms->rates) Add(patch, -density, HpPatchExpand(patch, d, terms->rates), &sources->force[d]);
  }
  AddBuoyancy(physics, patch, sources);
  if (sources->region->resistance > 0) AddDarcy(physics, patch, sources);
  AddDrives(terms->problem, patch, sources);
  if (patch->linearise) Add(patch, density * terms->shift, NULL, &sources->drag);
}

/* Continuation raises the conductivity of all regions alike. */
static void FindHeat(const Terms *terms, HpPatch *patch, Sources *sources)
{
  const Physics *physics = &terms->physics;
  const Region *region = sources->region;
  sources->conductivity = region->conductivity.typical * (physics->conductivity / terms->problem->physics.conductivity);
  sources->conductive = FactorsOf(physics, &region->conductivity, patch);
  sources->source = Tabulate(terms->problem, region->source, patch);
  if (terms->rates)
    Add(patch, -region->storage, HpPatchExpand(patch, PhysicsHeatField(physics), terms->rates), &sources->source);
  if (patch->linearise) Add(patch, region->storage * terms->shift, NULL, &sources->sink);
}

void SourcesFind(const Terms *terms, HpPatch *patch, Sources *sources)
{
  const Problem *problem = terms->problem;
  const bool flows = PhysicsFlows(&terms->physics);
  *sources = (Sources){ProblemRegion(problem, patch->cell)};
  if (PhysicsHeatField(&terms->physics) >= 0) FindHeat(terms, patch, sources);
  if (sources->region->solid) return;
  if (terms->physics.model == MODEL_FLOW_HEAT) sources->upstream = UpstreamOfCell(problem, patch->cell);
  if (flows) FindForces(terms, patch, sources);
  for (int d = 0; d < patch->dimension; d++)
    sources->carrier[d] = flows ? patch->u[d][HP_VALUE] : Tabulate(problem, problem->carrier[d], patch);
}
