#include "hp/linear/subdomain.h"

#include "base/memory.h"

typedef struct {
  size_t own, columns, values;
} Counts;

static PetscErrorCode MakeRoom(HpSubdomain *subdomain, HpSplitter *splitter, const Counts *counts)
{
  const size_t length = splitter->matrix->length + 1;
  PetscCall(MemoryGrow(&splitter->columns, &splitter->columnRoom, counts->own + length, sizeof(PetscInt)));
  PetscCall(MemoryGrow(&splitter->values, &splitter->valueRoom, counts->own + length, sizeof(double)));
  PetscCall(MemoryGrow(&subdomain->groups, &subdomain->groupRoom, subdomain->groupCount + 1, sizeof(HpRowGroup)));
  PetscCall(MemoryGrow(&subdomain->columns, &subdomain->columnRoom, counts->columns + length, sizeof(int)));
  return MemoryGrow(&subdomain->values, &subdomain->valueRoom, counts->values + length, sizeof(float));
}

/* Splits the row that was read into the subdomain's own block and what the sweep has reached. */
static void Split(HpSubdomain *subdomain, const HpSplitter *splitter, Counts *counts)
{
  const HpTouchedRows *row = splitter->matrix;
  const bool starts = !row->repeats || !subdomain->groupCount;
  if (starts) subdomain->groups[subdomain->groupCount++] = (HpRowGroup){0};
  HpRowGroup *group = &subdomain->groups[subdomain->groupCount - 1];
  group->rows++;
  for (PetscInt k = 0; k < row->length; k++) {
    const int place = splitter->places[row->columns[k]];
    if (place >= 0) {
      splitter->columns[counts->own] = place;
      splitter->values[counts->own++] = row->values[k];
    } else if (place == HP_REACHED) {
      subdomain->values[counts->values++] = (float)row->values[k];
      if (starts) subdomain->columns[counts->columns++] = (int)row->columns[k];
      group->columns += starts;
    }
  }
}

PetscErrorCode HpSubdomainFactorise(HpSubdomain *subdomain, HpSplitter *splitter, bool *singular)
{
  const PetscInt count = HpSubdomainSize(subdomain);
  Counts counts = {0};
  PetscCall(MemoryGrow(&splitter->starts, &splitter->startRoom, count + 1, sizeof(PetscInt)));
  for (int n = 0; n < count; n++) splitter->places[subdomain->rows[n]] = n;
  subdomain->groupCount = 0;
  splitter->starts[0] = 0;
  for (PetscInt n = 0; n < count; n++) {
    PetscCall(HpTouchedRowsRead(splitter->matrix, subdomain->rows[n]));
    PetscCall(MakeRoom(subdomain, splitter, &counts));
    Split(subdomain, splitter, &counts);
    splitter->starts[n + 1] = (PetscInt)counts.own;
  }
  for (int n = 0; n < count; n++) splitter->places[subdomain->rows[n]] = HP_REACHED;
  return HpFrontalFactorise(&subdomain->frontal, &(HpRows){splitter->starts, splitter->columns, splitter->values},
                            singular);
}

PetscErrorCode HpSplitterDestroy(HpSplitter *splitter)
{
  PetscCall(PetscFree(splitter->starts));
  PetscCall(PetscFree(splitter->columns));
  return PetscFree(splitter->values);
}

PetscErrorCode HpSubdomainDestroy(HpSubdomain *subdomain)
{
  PetscCall(HpFrontalDestroy(&subdomain->frontal));
  PetscCall(PetscFree(subdomain->rows));
  PetscCall(PetscFree(subdomain->groups));
  PetscCall(PetscFree(subdomain->columns));
  return PetscFree(subdomain->values);
}

static double Dot(int count, const float a[], const double b[])
{
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int k = 0; k < count; k++) sum += a[k] * b[k];
  return sum;
}

void HpSubdomainRelax(const HpSubdomain *subdomain, const double right[], double x[], double work[])
{
  const int *columns = subdomain->columns;
  const float *values = subdomain->values;
  double *around = work + HpSubdomainSize(subdomain);
  for (size_t g = 0, n = 0; g < subdomain->groupCount; g++) {
    const HpRowGroup group = subdomain->groups[g];
    for (int k = 0; k < group.columns; k++) around[k] = x[*columns++];
    for (int i = 0; i < group.rows; i++, n++, values += group.columns)
      work[n] = right[subdomain->rows[n]] - Dot(group.columns, values, around);
  }
  HpFrontalSolve(&subdomain->frontal, false, work);
  for (PetscInt n = 0; n < HpSubdomainSize(subdomain); n++) x[subdomain->rows[n]] = work[n];
}

void HpSubdomainRelaxTransposed(const HpSubdomain *subdomain, double right[], double x[], double work[])
{
  const int *columns = subdomain->columns;
  const float *values = subdomain->values;
  for (PetscInt n = 0; n < HpSubdomainSize(subdomain); n++) work[n] = right[subdomain->rows[n]];
  HpFrontalSolve(&subdomain->frontal, true, work);
  for (size_t g = 0, n = 0; g < subdomain->groupCount; columns += subdomain->groups[g++].columns)
    for (int i = 0; i < subdomain->groups[g].rows; i++, n++) {
      x[subdomain->rows[n]] += work[n];
      right[subdomain->rows[n]] = 0;
      for (int k = 0; k < subdomain->groups[g].columns; k++) right[columns[k]] -= *values++ * work[n];
    }
}
