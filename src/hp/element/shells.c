#include "hp/element/shells.h"

#include "hp/element/work.h"
#include <petscdt.h>

/* Orthogonal polynomials at the points of a rule, times its weights, and scaled so that the square of a moment is that
 * term's mean square. */
typedef struct Moments {
  const HpRule *rule;
  int degree, count, *shells;
  double *tests; /* [point + points * polynomial] */
  struct Moments *next;
} Moments;

/* The least degree at which a simplex has more than n modes. */
static int SimplexDegree(int dimension, int n)
{
  int degree = 0;
  while ((degree + 1) * (degree + 2) * (dimension == 3 ? degree + 3 : 3) / 6 <= n) degree++;
  return degree;
}

/* Legendre polynomials along the straight axes, and those of Proriol, Koornwinder and Dubiner on a simplex. */
static void FillMoments(Moments *moments)
{
  const HpRule *rule = moments->rule;
  const HpTopology *topology = &hpShapes[rule->shape];
  const HpModeMap *map = HpModeMapOf(rule->shape, moments->degree);
  double simplex[HP_CELL_MODES], lines[3][HP_MAX_MODES], volume = 0;
  for (int q = 0; q < rule->count; q++) volume += rule->weight[q];
  for (int q = 0; q < rule->count; q++) {
    PetscCallAbort(PETSC_COMM_SELF,
                   PetscDTPKDEvalJet(topology->simplex, 1, rule->position[q], moments->degree, 0, simplex));
    HpBasis(HP_DISCONTINUOUS, map->extent[1], rule->position[q][2], lines);
    for (int n = 0; n < map->count; n++) {
      const int along = n / map->extent[0];
      const double line = rule->shape == HP_PRISM ? sqrt(along + 0.5) * lines[0][along] : 1;
      moments->tests[q + rule->count * n] = rule->weight[q] * simplex[n % map->extent[0]] * line / sqrt(volume);
      moments->shells[n] = PetscMax(SimplexDegree(topology->simplex, n % map->extent[0]), along);
    }
  }
}

static const Moments *MomentsOf(const HpRule *rule, int degree)
{
  static Moments *known;
  for (const Moments *moments = known; moments; moments = moments->next)
    if (moments->rule == rule && moments->degree == degree) return moments;
  const int count = HpModeMapOf(rule->shape, degree)->count;
  Moments *moments = HpLastingMemory(1, sizeof(Moments));
  *moments = (Moments){rule,
                       degree,
                       count,
                       HpLastingMemory(count, sizeof(int)),
                       HpLastingMemory((size_t)count * rule->count, sizeof(double)),
                       known};
  FillMoments(moments);
  return known = moments;
}

/* Along each axis in turn, the last index goes from points to Legendre polynomials and becomes the first. */
static void AddTensorShells(HpPatch *patch, int field, double shells[HP_MAX_MODES])
{
  const HpLine *gauss = patch->line[0];
  const int modes = patch->space->degrees[patch->cell] + 1;
  const double *in = patch->u[field][HP_VALUE];
  double tests[HP_MAX_MODES * HP_MAX_POINTS];
  int size = patch->count;
  for (int q = 0; q < gauss->count; q++)
    for (int i = 0; i < modes; i++)
      tests[i + modes * q] =
          sqrt(2 * i + 1) / 2 * gauss->weight[q] * gauss->table[HP_DISCONTINUOUS][0][q + gauss->count * i];
  for (int axis = 0; axis < patch->dimension; axis++) {
    const int rest = size / gauss->count;
    DenseMultiply('T', modes, rest, gauss->count, tests, modes, in, rest, false, patch->work->stages[axis]);
    in = patch->work->stages[axis];
    size = rest * modes;
  }
  for (int n = 0; n < size; n++)
    shells[PetscMax(n % modes, PetscMax(n / modes % modes, n / modes / modes))] += in[n] * in[n];
}

void HpAddShells(HpPatch *patch, int field, double shells[HP_MAX_MODES])
{
  double terms[HP_CELL_MODES];
  if (!patch->work->rule) {
    AddTensorShells(patch, field, shells);
    return;
  }
  const Moments *moments = MomentsOf(patch->work->rule, patch->space->degrees[patch->cell]);
  DenseMultiplyRow(patch->count, moments->count, patch->u[field][HP_VALUE], moments->tests, terms);
  for (int n = 0; n < moments->count; n++) shells[moments->shells[n]] += terms[n] * terms[n];
}
