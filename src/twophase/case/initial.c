/* A cut cell is integrated one axis at a time. Along each axis, bisection finds where the regions met by the lines or
 * sheets across it change, and Gauss points take over in between. That is exact for a straight edge. */
#include "twophase/case/initial.h"

enum { MAX_BREAKS = 8 };

/* Samples keep this far inside a cell, in widths, so that an edge on a face cuts neither neighbour. */
static const double inset = 1e-9;

typedef struct {
  const TwophaseProblem *problem;
  double low[3], high[3], position[3];
  int region; /* -1: look it up at each point */
  int *seen;
  Conserved sum;
  double weight;
} Integral;

static double Along(const Integral *integral, int d, double share)
{
  return integral->low[d] + share * (integral->high[d] - integral->low[d]);
}

/* A code for the regions at the corners spanned by the axes below d. *single is cleared if they differ from *region. */
static PetscErrorCode Signature(Integral *integral, int d, uint64_t *signature, int *region, bool *single)
{
  *signature = 0;
  for (int corner = 0; corner < 1 << d; corner++) {
    int found;
    for (int e = 0; e < d; e++) integral->position[e] = Along(integral, e, corner >> e & 1 ? 1 - inset : inset);
    PetscCall(RegionsFind(&integral->problem->regions, integral->position, &found));
    *signature = *signature * 65521 + found;
    if (*region < 0) *region = found;
    *single = *single && found == *region;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SignatureAt(Integral *integral, int d, double share, uint64_t *signature)
{
  integral->position[d] = Along(integral, d, share);
  return Signature(integral, d, signature, &(int){-1}, &(bool){true});
}

typedef struct {
  int count;
  double share[MAX_BREAKS + 2];
} Breaks;

static PetscErrorCode Bisect(Integral *integral, int d, double from, uint64_t first, double to, uint64_t last,
                             Breaks *breaks)
{
  const double middle = 0.5 * (from + to);
  const double precision = integral->problem->grid.dimension < 3 ? 1e-14 : 1e-8;
  uint64_t signature;
  if (first == last || breaks->count > MAX_BREAKS) return PETSC_SUCCESS;
  if (to - from < precision) {
    breaks->share[breaks->count++] = middle;
    return PETSC_SUCCESS;
  }
  PetscCall(SignatureAt(integral, d, middle, &signature));
  PetscCall(Bisect(integral, d, from, first, middle, signature, breaks));
  return Bisect(integral, d, middle, signature, to, last, breaks);
}

static PetscErrorCode FindBreaks(Integral *integral, int d, Breaks *breaks)
{
  const double shares[3] = {inset, 0.5, 1 - inset};
  uint64_t signatures[3];
  *breaks = (Breaks){1, {0}};
  for (int i = 0; i < 3 && integral->region < 0; i++) {
    PetscCall(SignatureAt(integral, d, shares[i], &signatures[i]));
    if (i > 0) PetscCall(Bisect(integral, d, shares[i - 1], signatures[i - 1], shares[i], signatures[i], breaks));
  }
  breaks->share[breaks->count] = 1;
  return PETSC_SUCCESS;
}

static PetscErrorCode AddPoint(Integral *integral, double weight)
{
  const Regions *regions = &integral->problem->regions;
  int region = integral->region;
  Primitive q;
  if (region < 0) PetscCall(RegionsFind(regions, integral->position, &region));
  PetscCall(RegionState(regions, &regions->list[region], integral->position, 0, &q));
  const Conserved w = ToConserved(&integral->problem->fluids.mix, &q);
  for (int f = 0; f < FIELDS; f++) integral->sum.field[f] += weight * w.field[f];
  integral->weight += weight;
  integral->seen[region] = 1;
  return PETSC_SUCCESS;
}

static PetscErrorCode Integrate(Integral *integral, int d, double weight)
{
  Breaks breaks;
  if (d < 0) return AddPoint(integral, weight);
  PetscCall(FindBreaks(integral, d, &breaks));
  const int power = GridPower(&integral->problem->grid, d);
  for (int piece = 0; piece < breaks.count; piece++)
    for (int sign = -1; sign <= 1; sign += 2) {
      const double length = breaks.share[piece + 1] - breaks.share[piece];
      const double x = integral->position[d] =
          Along(integral, d, breaks.share[piece] + length * (0.5 + sign * 0.28867513459481287));
      PetscCall(Integrate(integral, d - 1, weight * length * (power == 0 ? 1 : power == 1 ? x : x * x)));
    }
  return PETSC_SUCCESS;
}

static Integral IntegralOver(const TwophaseProblem *problem, const PetscInt cell[3])
{
  Integral integral = {.problem = problem, .region = -1};
  for (int d = 0; d < 3 && d < problem->grid.dimension; d++) {
    integral.low[d] = GridFace(&problem->grid, d, cell[d]);
    integral.high[d] = GridFace(&problem->grid, d, cell[d] + 1);
    integral.position[d] = Along(&integral, d, 0.5);
  }
  return integral;
}

PetscErrorCode InitialMean(const TwophaseProblem *problem, const PetscInt cell[3], Conserved *mean, int *region,
                           int seen[])
{
  Integral integral = IntegralOver(problem, cell);
  uint64_t signature;
  bool single = true;
  PetscCall(RegionsFind(&problem->regions, integral.position, region));
  PetscCall(Signature(&integral, problem->grid.dimension, &signature, region, &single));
  integral.region = *region = single ? *region : -1;
  integral.seen = seen;
  if (single && problem->regions.list[*region].constant) {
    *mean = ToConserved(&problem->fluids.mix, &problem->regions.list[*region].state);
    seen[*region] = 1;
    return PETSC_SUCCESS;
  }
  PetscCall(Integrate(&integral, problem->grid.dimension - 1, 1));
  for (int f = 0; f < FIELDS; f++) mean->field[f] = integral.sum.field[f] / integral.weight;
  return PETSC_SUCCESS;
}

PetscErrorCode InitialJumps(const TwophaseProblem *problem, PetscInt first, PetscInt end, double *count,
                            double *position)
{
  *count = *position = 0;
  for (PetscInt i = first; i < end; i++) {
    Integral integral = IntegralOver(problem, (const PetscInt[3]){i, 0, 0});
    uint64_t outside, inside;
    Breaks breaks;
    PetscCall(SignatureAt(&integral, 0, i > 0 ? -inset : inset, &outside));
    PetscCall(SignatureAt(&integral, 0, inset, &inside));
    if (outside != inside) {
      ++*count;
      *position = integral.low[0];
    }
    PetscCall(FindBreaks(&integral, 0, &breaks));
    if (breaks.count > 1) {
      *count += breaks.count - 1;
      *position = Along(&integral, 0, breaks.share[1]);
    }
  }
  return PETSC_SUCCESS;
}
