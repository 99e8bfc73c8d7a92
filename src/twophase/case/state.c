#include "twophase/case/state.h"

#include "twophase/model/waves.h"

/* Fractions may miss their sum by this much, and a fluid with less needs no density. */
static const double fractionTolerance = 1e-9;

GivenState GivenNothing(void)
{
  GivenState given = {.wholeDensity = NAN, .pressure = NAN, .temperature = NAN, .fluid = -1};
  for (int k = 0; k < MAX_PHASES; k++) given.density[k] = given.fraction[k] = NAN;
  return given;
}

/* The phase that fills the rest, or -1. */
static PetscErrorCode FindFiller(const Fluids *fluids, const GivenState *given, const char *where, int *filler)
{
  int open = 0;
  int named = 0;
  *filler = -1;
  for (int k = 0; k < fluids->count; k++) {
    if (!isnan(given->fraction[k])) continue;
    const bool isNamed = k == given->fluid || !isnan(given->density[k]);
    if (isNamed || !named) *filler = k;
    named += isNamed;
    open++;
  }
  InputCheck(named <= 1, "%s: a mixture needs the volume fraction of all its fluids but one", where);
  InputCheck(named || open == 1 || open < fluids->count,
             "%s: does not say which fluid it holds; add fluid: %s, or a density", where, fluids->names[0]);
  if (!named && open > 1) *filler = -1;
  return PETSC_SUCCESS;
}

PetscErrorCode GivenFractions(const Fluids *fluids, const GivenState *given, const char *where,
                              double alpha[MAX_PHASES])
{
  int filler;
  PetscCall(FindFiller(fluids, given, where, &filler));
  for (int k = 0; k < MAX_PHASES; k++) alpha[k] = isnan(given->fraction[k]) ? 0 : given->fraction[k];
  if (filler >= 0) alpha[filler] = fmax(1 - SumOfPhases(alpha), 0);
  InputCheck(fabs(SumOfPhases(alpha) - 1) < fractionTolerance, "%s: the fractions add up to %.10g, not 1", where,
             SumOfPhases(alpha));

  for (int k = 0; k < MAX_PHASES; k++)
    if (fabs(alpha[k]) < fractionTolerance && isnan(given->density[k]) && isnan(given->temperature)) alpha[k] = 0;
  if (fluids->count == 2 && alpha[1] != 0) alpha[1] = 1 - alpha[0];
  else ClipFractions(alpha);
  return PETSC_SUCCESS;
}

static PetscErrorCode FindPressure(const Fluids *fluids, const GivenState *given, const char *where, double *p)
{
  *p = given->pressure;
  for (int k = 0; k < fluids->count && isnan(*p); k++) {
    if (isnan(given->density[k])) continue;
    PetscCall(FluidsNeedHeatCapacity(fluids, k, where));
    *p = FluidPressure(&fluids->mix.fluid[k], given->density[k], given->temperature);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckPhase(const Fluids *fluids, int k, double density, double p, const char *where)
{
  const Fluid *fluid = &fluids->mix.fluid[k];
  const double least = fluid->law == LAW_MIE_GRUNEISEN ? fluid->leastDensity : 0;
  InputCheck(density > least && density < fluid->mostDensity,
             "%s: %s has the density %g, but its equation of state holds from %g to %g", where, fluids->phaseNames[k],
             density, least, fluid->mostDensity);
  const double pinf = GasAt(fluid, density).pinf;
  InputCheck(p + pinf > 0, "%s: the pressure is %g, but %s bears only pressures above %g", where, p,
             fluids->phaseNames[k], 0 - pinf);
  return PETSC_SUCCESS;
}

static PetscErrorCode FindDensity(const Fluids *fluids, const GivenState *given, const Primitive *q, int k,
                                  const char *where, double *density)
{
  const char *name = fluids->phaseNames[k];
  double others = 0;
  *density = given->density[k];
  if (!isnan(*density)) return PETSC_SUCCESS;
  for (int j = 0; j < fluids->count; j++)
    if (j != k && q->alpha[j] > 0) others += q->alpha[j] * given->density[j];
  *density = (given->wholeDensity - others) / q->alpha[k];
  if (*density > 0) return PETSC_SUCCESS;

  InputCheck(!isnan(given->temperature), "%s: %s has a fraction of %g but no density%s", where, name, q->alpha[k],
             isnan(given->wholeDensity) ? "" : " of its own, which a mixture needs");
  PetscCall(FluidsNeedHeatCapacity(fluids, k, where));
  *density = FluidDensity(&fluids->mix.fluid[k], q->p, given->temperature);
  InputCheck(!isnan(*density), "%s: %s has no state with the pressure %g and the temperature %g", where, name, q->p,
             given->temperature);
  return PETSC_SUCCESS;
}

PetscErrorCode StateFromGiven(const Fluids *fluids, const GivenState *given, const char *where, Primitive *q)
{
  *q = (Primitive){.u = {given->u[0], given->u[1], given->u[2]}};
  PetscCall(GivenFractions(fluids, given, where, q->alpha));
  PetscCall(FindPressure(fluids, given, where, &q->p));
  for (int k = 0; k < fluids->count; k++) {
    double density;
    if (q->alpha[k] == 0) continue;
    PetscCall(FindDensity(fluids, given, q, k, where, &density));
    PetscCall(CheckPhase(fluids, k, density, q->p, where));
    q->m[k] = q->alpha[k] * density;
  }
  InputCheck(isfinite(q->p * fluids->mix.fluid[0].a + SumOfPhases(q->m) * Dot(q->u, q->u)),
             "%s: the energy of this state is too large for a number", where);
  return PETSC_SUCCESS;
}
