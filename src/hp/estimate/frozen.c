#include "hp/estimate/frozen.h"

#include "base/memory.h"
#include "hp/element/work.h"

enum { PLANE_POINTS = 3, SOLID_POINTS = 2 }; /* each way, for the means */

/* What a cell loses downstream, over the speed in reference coordinates. Upwinding would take 1/2, but about half of
 * that comes in again from the cell before. */
static const double washout = 0.25;

/* The share of a constraint's Schur complement, the volume over the viscosity, that comes from the lower modes. The
 * estimates are much alike from 0.15 to 0.5. */
static const double relaxation = 0.25;

typedef double Factors[HP_FIRST_DERIVATIVES][HP_FIRST_DERIVATIVES];

static double Integral(const HpPatch *patch, const double tangent[], int s, unsigned a, int t, unsigned b)
{
  const HpPatchWork *work = patch->work;
  double sum = 0;
  for (int q = 0; q < patch->count; q++)
    sum += patch->weight[q] * tangent[q] * (a ? work->chain[s][a][q] : 1) * (b ? work->chain[t][b][q] : 1);
  return sum;
}

/* Second derivatives are left out. */
static void PullBack(const HpPatch *patch, const HpCoupling *coupling, Factors factors)
{
  const int slots = HP_DX + patch->dimension;
  for (int s = 0; s < slots; s++) {
    FOR_EACH_BIT(t, coupling->terms[s] & ((1U << slots) - 1))
    FOR_EACH_BIT(a, patch->work->links[s])
    FOR_EACH_BIT(b, patch->work->links[t])
    factors[a][b] += Integral(patch, coupling->tangent[s][t], s, a, (int)t, b);
  }
}

/* Along an axis, a mode of degree p has the diffusion k for itself, and shares the convection c / 2p with its
 * neighbours. Eliminating those below it leaves s = k + (c / 2p)^2 / s. The rest of the convection is made skew, so
 * that a cell's problem is well posed without its neighbours. */
static void Stabilise(int dimension, int degree, Factors factors)
{
  factors[0][0] = fabs(factors[0][0]);
  for (int a = 1; a <= dimension; a++) {
    const double convection = factors[0][a] - factors[a][0];
    const double half = factors[a][a] / 2;
    factors[a][a] = half + copysign(hypot(half, convection / (2 * degree)), half);
    factors[0][a] = convection / 2;
    factors[a][0] = -convection / 2;
    factors[0][0] += washout * fabs(convection);
  }
}

static PetscErrorCode AddTerms(HpFrozen *frozen, HpFrozenTerm term, Factors factors)
{
  PetscCall(MemoryGrow(&frozen->terms, &frozen->capacity, frozen->count + sizeof(Factors) / sizeof(double),
                       sizeof(HpFrozenTerm)));
  for (term.a = 0; term.a < HP_FIRST_DERIVATIVES; term.a++)
    for (term.b = 0; term.b < HP_FIRST_DERIVATIVES; term.b++) {
      term.factor = factors[term.a][term.b];
      if (term.factor != 0) frozen->terms[frozen->count++] = term;
    }
  return PETSC_SUCCESS;
}

static double FactorOf(const HpFrozenTerm terms[], size_t count, int test, int trial, int a, int b)
{
  for (const HpFrozenTerm *term = terms; term < terms + count; term++)
    if (term->test == test && term->trial == trial && term->a == a && term->b == b) return term->factor;
  return 0;
}

/* The lower modes of the velocity help to meet the highest modes of its constraint. Without that the corners of a cell
 * would need a pressure many times too large. It takes the terms of the cell's interior. */
static PetscErrorCode Relax(HpFrozen *frozen, const HpPatch *patch)
{
  const size_t count = frozen->count;
  double masses[HP_MAX_FIELDS] = {0};
  for (const HpFrozenTerm *term = frozen->terms; term < frozen->terms + count; term++) {
    if (term->test == term->trial || term->a != 0 || term->b == 0) continue;
    const double back = FactorOf(frozen->terms, count, term->trial, term->test, term->b, 0);
    const double diffusion = FactorOf(frozen->terms, count, term->trial, term->trial, term->b, term->b);
    if (diffusion != 0) masses[term->test] -= relaxation * term->factor * back / diffusion / patch->dimension;
  }
  for (int f = 0; f < patch->space->layout.fieldCount; f++)
    PetscCall(AddTerms(frozen, (HpFrozenTerm){-1, (unsigned char)f, (unsigned char)f}, (Factors){{masses[f]}}));
  return PETSC_SUCCESS;
}

static PetscErrorCode Freeze(void *context, HpPatch *patch)
{
  HpFrozen *frozen = context;
  const HpSpace *space = patch->space;
  for (int f = 0; f < space->layout.fieldCount; f++)
    for (int g = 0; g < space->layout.fieldCount; g++) {
      Factors factors = {{0}};
      if (!HpCouplingOf(patch, f, g)->any) continue;
      PullBack(patch, HpCouplingOf(patch, f, g), factors);
      if (f == g && patch->side < 0) Stabilise(patch->dimension, space->degrees[patch->cell], factors);
      PetscCall(
          AddTerms(frozen, (HpFrozenTerm){(signed char)patch->side, (unsigned char)f, (unsigned char)g}, factors));
    }
  return patch->side < 0 ? Relax(frozen, patch) : PETSC_SUCCESS;
}

PetscErrorCode HpFreeze(HpFrozen *frozen, const double values[], int cell)
{
  HpPatch *patch = frozen->linearised.patch;
  frozen->count = 0;
  HpPatchLoad(patch, cell, values);
  return HpLinearisedVisit(&frozen->linearised, patch->dimension == 2 ? PLANE_POINTS : SOLID_POINTS, Freeze, frozen);
}

PetscErrorCode HpFrozenDestroy(HpFrozen *frozen)
{
  PetscCall(PetscFree(frozen->terms));
  return HpLinearisedDestroy(&frozen->linearised);
}
