#include "hp/estimate/local.h"

#include "hp/algebra/dense.h"
#include "hp/estimate/block.h"

/* Radians for each factor of e in the size of a cell's part. Cells a tenth apart are then unrelated. */
static const double scatterRate = 30;

typedef struct {
  HpCellWork work;
  HpCondensedCell *cells;
  double *stiffness, *left; /* for each outer coefficient: the sums of the cells' diagonals, and of their residuals */
  int count;
  double *const *changes;
} Local;

static double *Entry(const HpCondensedCell *cell, int row, int column)
{
  return &cell->rows[column + (size_t)(cell->outer + 1) * row];
}

/* For a part of the answer, with so many entries `step` apart. */
static double Factor(const Local *local, int cell, int count, const double part[], size_t step, int change)
{
  const int pair = (change + 1) / 2;
  double square = 0;
  for (int i = 0; i < count && change; i++) square += part[step * i] * part[step * i];
  if (!(square > 0)) return 1;
  return local->work.defect->emphases[cell] * M_SQRT2 * cos(pair * scatterRate * log(square) / 2 + change * M_PI_2);
}

static PetscErrorCode Condense(Local *local)
{
  const HpDefect *defect = local->work.defect;
  for (int c = 0; c < defect->space->mesh->cellCount; c++) {
    const HpCondensedCell *cell = &local->cells[c];
    PetscCall(HpCondenseCell(&local->work, c, &local->cells[c]));
    for (int i = cell->inner; i < cell->inner + cell->outer; i++) {
      const HpLocalUnknown *unknown = &cell->unknowns[i];
      local->stiffness[unknown->index] += fabs(*Entry(cell, i, i - cell->inner));
      if (unknown->rowScale != 0) local->left[unknown->index] += *Entry(cell, i, cell->outer) / unknown->rowScale;
    }
  }
  PetscCall(HpSpaceCombine(defect->space, MPI_SUM, local->stiffness));
  return HpSpaceCombine(defect->space, MPI_SUM, local->left);
}

static void SolveOuter(Local *local, int c, double shares[])
{
  const HpCondensedCell *cell = &local->cells[c];
  const HpLocalUnknown *outer = cell->unknowns + cell->inner;
  for (int i = 0; i < cell->outer; i++) {
    const PetscInt n = outer[i].index;
    shares[i] = fabs(*Entry(cell, cell->inner + i, i)) / local->stiffness[n];
    *Entry(cell, cell->inner + i, cell->outer) =
        shares[i] * outer[i].rowScale * (local->left[n] - local->work.defect->residual[n]);
  }
  const double *answer = HpCondensedCellSolve(&local->work, cell);
  for (int k = 0; k < local->count; k++) {
    const double factor = Factor(local, c, cell->outer, answer, 1, k);
    for (int i = 0; i < cell->outer; i++)
      local->changes[k][outer[i].index] += factor * shares[i] * outer[i].columnScale * answer[i];
  }
}

static void SolveInner(const Local *local, int c, int k, double weights[])
{
  const HpCondensedCell *cell = &local->cells[c];
  const double factor = Factor(local, c, cell->inner, Entry(cell, 0, cell->outer), cell->outer + 1, k);
  double *change = local->changes[k];
  double *sums = weights + cell->outer + 1;
  for (int j = 0; j < cell->outer; j++) {
    const HpLocalUnknown *outer = &cell->unknowns[cell->inner + j];
    weights[j] = outer->columnScale != 0 ? -change[outer->index] / outer->columnScale : 0;
  }
  weights[cell->outer] = factor;
  DenseMultiplyRow(cell->outer + 1, cell->inner, weights, cell->rows, sums);
  for (int i = 0; i < cell->inner; i++) change[cell->unknowns[i].index] = cell->unknowns[i].columnScale * sums[i];
}

PetscErrorCode HpSolveLocally(const HpDefect *defect, int scatters, double *const changes[])
{
  const HpSpace *space = defect->space;
  const int cells = space->mesh->cellCount;
  Local *local;
  PetscCall(PetscNew(&local));
  local->work.defect = defect;
  local->count = 1 + scatters;
  local->changes = changes;
  PetscCall(PetscCalloc3(cells + 1, &local->cells, space->size + 1, &local->stiffness, space->size + 1, &local->left));
  PetscCall(Condense(local));

  double *scratch;
  PetscCall(PetscMalloc1(local->work.pivotCapacity + 1, &scratch));
  for (int k = 0; k < local->count; k++) PetscCall(PetscArrayzero(changes[k], space->size));
  for (int c = 0; c < cells; c++) SolveOuter(local, c, scratch);
  for (int k = 0; k < local->count; k++) PetscCall(HpSpaceCombine(space, MPI_SUM, changes[k]));
  for (int c = 0; c < cells; c++) {
    for (int k = 0; k < local->count; k++) SolveInner(local, c, k, scratch);
    PetscCall(HpCondensedCellDestroy(&local->cells[c]));
  }
  PetscCall(PetscFree(scratch));
  PetscCall(HpCellWorkDestroy(&local->work));
  PetscCall(PetscFree3(local->cells, local->stiffness, local->left));
  return PetscFree(local);
}
