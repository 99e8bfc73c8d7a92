/* What evaluation and integration on a patch share; private to src/hp. */
#pragma once

#include "hp/algebra/dense.h"
#include "hp/algebra/rule.h"
#include "hp/element/patch.h"

/* A set of reference derivatives has bit a for derivative a of algebra/modes.h. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `bit` is the name being declared */
#define FOR_EACH_BIT(bit, set)                                                                  \
  for (unsigned rest_##bit = (set), bit; rest_##bit && (bit = __builtin_ctz(rest_##bit), true); \
       rest_##bit &= rest_##bit - 1)
/* NOLINTEND(bugprone-macro-parentheses) */

enum { HP_BATCH = 4 }; /* neighbouring fields of one kind that go through a table together */

/* Products of a trial and a test function along a line: values[test + testModes * (trial + trialModes * point)]. */
typedef struct {
  const HpLine *line;
  int testModes, trialModes;
  double *values;
  size_t capacity;
} HpPairs;

/* What a block of the Jacobian integrates: factor[a][b] times derivative a of the test and b of the trial function. */
typedef struct {
  int test, trial; /* the fields */
  unsigned tests, trials[HP_DERIVATIVES];
  const double *factor[HP_DERIVATIVES][HP_DERIVATIVES];
} HpBlock;

/* The modes of a field that have a place in the cell's matrix. */
typedef struct {
  int count, mode[HP_CELL_MODES], place[HP_CELL_MODES];
  double rowFactor[HP_CELL_MODES], columnFactor[HP_CELL_MODES];
} HpPlaced;

/* The operations that depend on the shape. Their arrays over the points follow each other: HP_DERIVATIVES for each
 * polynomial. Integrals follow each other without gaps. */
typedef struct {
  /* The derivatives at the points of `count` polynomials, whose coefficients lie `stride` apart. */
  void (*expand)(HpPatch *patch, HpFamily family, int degree, int count, const double coefficients[], int stride,
                 unsigned wanted, double *out);
  /* The transpose, for the test functions of `count` fields of one kind. It may overwrite the arrays that are not
   * given. */
  void (*contract)(HpPatch *patch, int field, int count, double *terms, unsigned given, double integrals[]);
  /* Test mode i and trial mode j get the integral work->block[rows[i] + columns[j]]. */
  PetscErrorCode (*couple)(HpPatch *patch, const HpBlock *block, int rows[], int columns[]);
} HpKernel;

extern const HpKernel hpTensorKernel, hpSimplexKernel;

struct HpPatchWork {
  HpShape shape;
  const HpKernel *kernel;
  int degree;                            /* of the test functions */
  int twist;                             /* of the modes that are being expanded */
  HpModes *modes;                        /* of the test functions; this and the next two for each field */
  double (*coefficients)[HP_CELL_MODES]; /* always at the cell's own degree */
  HpPlaced *placed;
  int kinds, kind[HP_MAX_FIELDS]; /* fields of one family and degree are of one kind */

  /* The points, if they are no product of lines: a rule's, or else a single one. */
  HpRule *rule;
  double position[3];
  HpLine point[3];

  /* Slot s is the sum over a in links[s] of chain[s][a] times reference derivative a. */
  unsigned links[HP_SLOTS], used;
  double *chain[HP_SLOTS][HP_DERIVATIVES];
  double *weighted[HP_SLOTS][HP_DERIVATIVES]; /* the same times the weights, during assembly */

  double *pool, *free; /* arrays over the points are cut from the pool */
  double *reference;   /* room for the derivatives of HP_BATCH fields */
  double *factors, *stages[3], *block;
  double *tangents, *nextTangent; /* a pool for these alone */
  size_t tangentCapacity;
  HpPairs (*pairs)[3][3][3]; /* by the kinds of test and trial field, the axis, and their derivatives along it */
  const HpCellMatrix *matrix;
};

static inline double *HpPatchTake(HpPatch *patch, int arrays)
{
  double *array = patch->work->free;
  patch->work->free += (size_t)arrays * patch->count;
  return array;
}

/* How many fields from this one on make a batch. */
static inline int HpPatchBatch(const HpPatch *patch, int field)
{
  const int *kind = patch->work->kind + field;
  int count = 1;
  while (count < HP_BATCH && field + count < patch->space->layout.fieldCount && kind[count] == kind[0]) count++;
  return count;
}

static inline HpCoupling *HpCouplingOf(const HpPatch *patch, int f, int g)
{
  return &patch->couplings[g + patch->space->layout.fieldCount * f];
}

/* map.c: sets the geometry and the chain rule at the points. */
void HpPatchMap(HpPatch *patch);
/* integrate.c: calls a form's callback on the evaluated patch, which fills flux and, if patch->linearise, the
 * couplings. */
PetscErrorCode HpPatchTerms(HpPatch *patch, void (*terms)(void *, HpPatch *), void *context);
/* The integrals of the terms, one for each slot, against each test function of a field, before signs. */
void HpPatchIntegrate(HpPatch *patch, int field, double *const terms[], double integrals[]);
