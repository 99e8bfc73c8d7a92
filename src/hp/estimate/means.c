#include "hp/estimate/means.h"

#include "hp/algebra/dense.h"
#include "hp/algebra/rule.h"

enum { MOST_KEPT = 128 }; /* pairs of lists; one degree everywhere needs fewer */

/* A chain, with the one last used in front. */
struct HpMeans {
  uint64_t test, trial;
  int side;
  double *means[HP_FIRST_DERIVATIVES][HP_FIRST_DERIVATIVES];
  HpMeans *next;
};

void HpModeListSeal(HpModeList *list)
{
  const uint64_t prime = 1099511628211U; /* of Fowler, Noll and Vo's hash */
  list->hash = 1 + list->shape + HP_SHAPES * (list->family + 2 * (list->twist + HP_TWISTS * list->degree));
  for (int i = 0; i < list->count; i++) list->hash = (list->hash * prime) ^ (uint64_t)list->modes[i];
}

/* The points along one axis of a quadrilateral or a hexahedron, or of its side. */
static const HpLine *LineOf(HpShape shape, int side, int axis, int points)
{
  double normal[3] = {0, 0, 0};
  if (side >= 0) HpSideNormal(shape, side, normal);
  PetscAssume(axis < 3);
  return normal[axis] != 0 ? HpLineEnd(normal[axis] > 0) : HpLineGauss(points);
}

static void FillLine(const HpLine *line, const HpModeList *test, const HpModeList *trial, bool slopeOfTest,
                     bool slopeOfTrial, double means[HP_MAX_MODES][HP_MAX_MODES])
{
  double length = 0;
  for (int q = 0; q < line->count; q++) length += line->weight[q];
  for (int j = 0; j <= trial->degree; j++)
    for (int i = 0; i <= test->degree; i++) {
      const double *left = line->table[test->family][slopeOfTest] + line->count * i;
      const double *right = line->table[trial->family][slopeOfTrial] + line->count * j;
      double sum = 0;
      for (int q = 0; q < line->count; q++) sum += line->weight[q] * left[q] * right[q];
      means[j][i] = sum / length;
    }
}

static void FillTensor(const HpModeList *test, const HpModeList *trial, int side, int a, int b, double means[])
{
  const int points = PetscMax(test->degree, trial->degree) + 1;
  for (int n = 0; n < test->count * trial->count; n++) means[n] = 1;
  for (int axis = 0, stride[2] = {1, 1}; axis < hpShapes[test->shape].dimension; axis++) {
    double line[HP_MAX_MODES][HP_MAX_MODES];
    int along[HP_CELL_MODES];
    FillLine(LineOf(test->shape, side, axis, points), test, trial, a == 1 + axis, b == 1 + axis, line);
    for (int i = 0; i < test->count; i++) along[i] = test->modes[i] / stride[0] % (test->degree + 1);
    for (int j = 0; j < trial->count; j++) {
      const double *factors = line[trial->modes[j] / stride[1] % (trial->degree + 1)];
      for (int i = 0; i < test->count; i++) means[i + test->count * j] *= factors[along[i]];
    }
    stride[0] *= test->degree + 1;
    stride[1] *= trial->degree + 1;
  }
}

static void FillSimplex(const HpModeList *test, const HpModeList *trial, int side, int a, int b, double means[])
{
  const int points = PetscMax(test->degree, trial->degree) + 1;
  HpRule *rule = HpRuleOf(test->shape, HpSideEntity(test->shape, side), HP_GAUSS, points);
  const HpTable *tests = HpRuleTable(rule, test->twist, test->degree);
  const HpTable *trials = HpRuleTable(rule, trial->twist, trial->degree);
  const size_t count = rule->count;
  double size = 0;
  for (size_t q = 0; q < count; q++) size += rule->weight[q];
  for (int j = 0; j < trial->count; j++)
    for (int i = 0; i < test->count; i++) {
      const double *left = tests->values + count * (a + HP_DERIVATIVES * test->modes[i]);
      const double *right = trials->values + count * (b + HP_DERIVATIVES * trial->modes[j]);
      double sum = 0;
      for (size_t q = 0; q < count; q++) sum += rule->weight[q] * left[q] * right[q];
      means[i + test->count * j] = sum / size;
    }
}

PetscErrorCode HpMeansDestroy(HpMeans **known)
{
  while (*known) {
    HpMeans *entry = *known;
    *known = entry->next;
    for (int a = 0; a < HP_FIRST_DERIVATIVES; a++)
      for (int b = 0; b < HP_FIRST_DERIVATIVES; b++) PetscCall(PetscFree(entry->means[a][b]));
    PetscCall(PetscFree(entry));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode BringForward(HpMeans **known, uint64_t test, uint64_t trial, int side)
{
  HpMeans **link = known;
  for (int depth = 0; *link && ((*link)->test != test || (*link)->trial != trial || (*link)->side != side); depth++) {
    link = &(*link)->next;
    if (depth == MOST_KEPT) PetscCall(HpMeansDestroy(link));
  }
  if (!*link) {
    PetscCall(PetscNew(link));
    **link = (HpMeans){test, trial, side};
  }
  HpMeans *entry = *link;
  *link = entry->next;
  entry->next = *known;
  *known = entry;
  return PETSC_SUCCESS;
}

PetscErrorCode HpMeansGet(HpMeans **known, const HpModeList *test, const HpModeList *trial, int side, int a, int b,
                          const double **means)
{
  PetscCall(BringForward(known, test->hash, trial->hash, side));
  double **kept = &(*known)->means[a][b];
  if (!*kept) {
    PetscCall(PetscMalloc1(test->count * trial->count + 1, kept));
    (hpShapes[test->shape].simplex ? FillSimplex : FillTensor)(test, trial, side, a, b, *kept);
  }
  *means = *kept;
  return PETSC_SUCCESS;
}
