#include "hp/estimate/block.h"

#include "base/memory.h"
#include "hp/algebra/dense.h"
#include "hp/algebra/front.h"

static double ScaleOf(const double scales[], int field)
{
  return scales[field] > 0 ? scales[field] : 1;
}

static void ListField(HpCellWork *work, int cell, int field, HpModes *modes)
{
  const HpSpace *space = work->defect->space;
  const HpCell *own = &space->mesh->cells[cell];
  HpModeList *list = &work->lists[field];
  HpSpaceModes(space, cell, field, modes);
  list->shape = own->shape;
  list->family = space->layout.fields[field].family;
  list->twist = own->shape == HP_PRISM ? HpPrismTwist(own->vertex) : 0;
  list->degree = modes->degree;
  list->count = work->places[field].inner = 0;
  for (int k = modes->map->count - 1; k >= 0; k--) {
    const short n = modes->map->modes[k];
    if (modes->index[n] < 0 || !work->defect->added[modes->index[n]]) continue;
    list->modes[list->count++] = n;
    work->places[field].inner +=
        k >= modes->map->first[HpInteriorEntity(own->shape)] || list->family == HP_DISCONTINUOUS;
  }
  HpModeListSeal(list);
}

static int PlaceOf(const HpCellWork *work, int field, int k)
{
  const int inner = work->places[field].inner;
  return k < inner ? work->places[field].firstInner + k : work->places[field].firstOuter + k - inner;
}

static PetscErrorCode ListUnknowns(HpCellWork *work, int cell, HpCondensedCell *condensed)
{
  static HpModes modes[HP_MAX_FIELDS];
  const HpDefect *defect = work->defect;
  const int fields = defect->space->layout.fieldCount;
  *condensed = (HpCondensedCell){0};
  for (int f = 0; f < fields; f++) {
    ListField(work, cell, f, &modes[f]);
    work->places[f].firstInner = condensed->inner;
    work->places[f].firstOuter = condensed->outer;
    condensed->inner += work->places[f].inner;
    condensed->outer += work->lists[f].count - work->places[f].inner;
  }

  const size_t size = condensed->inner + condensed->outer;
  PetscCall(PetscMalloc2(size + 1, &condensed->unknowns, (size + 1) * (condensed->outer + 1), &condensed->rows));
  for (int f = 0; f < fields; f++) {
    work->places[f].firstOuter += condensed->inner;
    for (int k = 0; k < work->lists[f].count; k++) {
      const int n = work->lists[f].modes[k];
      const double sign = defect->fixed[modes[f].index[n]] ? 0 : modes[f].sign[n];
      condensed->unknowns[PlaceOf(work, f, k)] = (HpLocalUnknown){
          modes[f].index[n], sign / ScaleOf(defect->form->load, f), sign * ScaleOf(defect->form->unit, f)};
    }
  }
  return PETSC_SUCCESS;
}

/* Adds up the next terms that join the same two fields, and then places their block. It lies meanwhile in the half of
 * the room that the factors will take. */
static PetscErrorCode AddBlock(HpCellWork *work, size_t stride, size_t *next)
{
  const HpForm *form = work->defect->form;
  const HpFrozenTerm *first = &work->frozen.terms[*next];
  const HpModeList *test = &work->lists[first->test];
  const HpModeList *trial = &work->lists[first->trial];
  double *block = work->matrix + work->capacity / 2;
  PetscCall(PetscArrayzero(block, (size_t)test->count * trial->count));
  for (; *next < work->frozen.count; ++*next) {
    const HpFrozenTerm *term = &work->frozen.terms[*next];
    const double *means;
    if (term->test != first->test || term->trial != first->trial) break;
    PetscCall(HpMeansGet(&work->means, trial, test, term->side, term->b, term->a, &means));
    DenseAddScaled(test->count * trial->count, term->factor, means, block);
  }

  const double scale = ScaleOf(form->unit, first->trial) / ScaleOf(form->load, first->test);
  const int inner = work->places[first->trial].inner;
  for (int i = 0; i < test->count; i++, block += trial->count) {
    double *row = work->matrix + stride * PlaceOf(work, first->test, i);
    DenseAddScaled(inner, scale, block, row + work->places[first->trial].firstInner);
    DenseAddScaled(trial->count - inner, scale, block + inner, row + work->places[first->trial].firstOuter);
  }
  return PETSC_SUCCESS;
}

static void Hold(size_t size, size_t i, double matrix[])
{
  for (size_t j = 0; j < size; j++) matrix[i + (size + 1) * j] = matrix[j + (size + 1) * i] = i == j;
}

/* The last column gets only the inner part of the residual, which belongs to this cell alone. */
static PetscErrorCode Build(HpCellWork *work, int cell, const HpCondensedCell *condensed)
{
  const size_t size = condensed->inner + condensed->outer;
  PetscCall(MemoryGrow(&work->matrix, &work->capacity, 2 * (size + 1) * (size + 2), sizeof(double)));
  PetscCall(MemoryGrow(&work->pivots, &work->pivotCapacity, size + 1, sizeof(int)));
  PetscCall(PetscArrayzero(work->matrix, (size + 1) * (size + 1)));
  PetscCall(HpFreeze(&work->frozen, work->defect->values, cell));
  for (size_t next = 0; next < work->frozen.count;) PetscCall(AddBlock(work, size + 1, &next));
  for (size_t i = 0; i < size; i++)
    if (condensed->unknowns[i].rowScale == 0) Hold(size, i, work->matrix);
  for (int i = 0; i < condensed->inner; i++)
    work->matrix[size + (size + 1) * i] =
        -condensed->unknowns[i].rowScale * work->defect->residual[condensed->unknowns[i].index];
  return PETSC_SUCCESS;
}

/* Condenses a row-major matrix whose last column is the right-hand side, as HpCondensedCell has it. The front is its
 * transpose. */
static void Eliminate(const HpCellWork *work, int inner, int outer, const double matrix[], double rows[])
{
  const FrontKernels *kernels = FrontKernelsOf(false);
  const size_t width = outer + 1;
  double *lu = work->matrix + work->capacity / 2;
  const DenseFront front = {inner, outer + 1, lu, rows, lu + (size_t)inner * inner, rows + width * inner, work->pivots};
  kernels->load(&front, matrix, inner + width);
  if (kernels->eliminate(&front, lu + inner * (inner + width))) return;
  for (size_t i = 0; i < inner + width; i++) rows[outer + width * i] = NAN;
}

const double *HpCondensedCellSolve(HpCellWork *work, const HpCondensedCell *condensed)
{
  const double *outerRows = condensed->rows + (size_t)(condensed->outer + 1) * condensed->inner;
  Eliminate(work, condensed->outer, 0, outerRows, work->matrix);
  return work->matrix;
}

PetscErrorCode HpCondenseCell(HpCellWork *work, int cell, HpCondensedCell *condensed)
{
  if (!work->frozen.linearised.patch)
    PetscCall(HpLinearisedCreate(work->defect->space, work->defect->form, &work->frozen.linearised));
  PetscCall(ListUnknowns(work, cell, condensed));
  PetscCall(Build(work, cell, condensed));
  Eliminate(work, condensed->inner, condensed->outer, work->matrix, condensed->rows);
  return PETSC_SUCCESS;
}

PetscErrorCode HpCondensedCellDestroy(HpCondensedCell *condensed)
{
  return PetscFree2(condensed->unknowns, condensed->rows);
}

PetscErrorCode HpCellWorkDestroy(HpCellWork *work)
{
  PetscCall(HpFrozenDestroy(&work->frozen));
  PetscCall(HpMeansDestroy(&work->means));
  PetscCall(PetscFree(work->matrix));
  return PetscFree(work->pivots);
}
