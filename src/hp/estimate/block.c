#include "hp/estimate/block.h"

#include "base/memory.h"
#include "hp/algebra/dense.h"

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
  PetscCall(PetscMalloc2(size + 1, &condensed->unknowns, size * (condensed->outer + 1) + 1, &condensed->columns));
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

static PetscErrorCode AddTerm(HpCellWork *work, const HpFrozenTerm *term, size_t size)
{
  const HpForm *form = work->defect->form;
  const HpModeList *test = &work->lists[term->test];
  const HpModeList *trial = &work->lists[term->trial];
  const double factor = term->factor * ScaleOf(form->unit, term->trial) / ScaleOf(form->load, term->test);
  const int inner = work->places[term->test].inner;
  const double *means;
  PetscCall(HpMeansGet(&work->means, test, trial, term->side, term->a, term->b, &means));
  for (int j = 0; j < trial->count; j++, means += test->count) {
    double *column = work->matrix + size * PlaceOf(work, term->trial, j);
    DenseAddScaled(inner, factor, means, column + work->places[term->test].firstInner);
    DenseAddScaled(test->count - inner, factor, means + inner, column + work->places[term->test].firstOuter);
  }
  return PETSC_SUCCESS;
}

static void Hold(size_t size, size_t i, double matrix[])
{
  for (size_t j = 0; j < size; j++) matrix[i + size * j] = matrix[j + size * i] = i == j;
}

/* The last column gets only the inner part of the residual, which belongs to this cell alone. */
static PetscErrorCode Build(HpCellWork *work, int cell, const HpCondensedCell *condensed)
{
  const size_t size = condensed->inner + condensed->outer;
  PetscCall(MemoryGrow(&work->matrix, &work->capacity, size * (size + 1) + 1, sizeof(double)));
  PetscCall(MemoryGrow(&work->pivots, &work->pivotCapacity, size + 1, sizeof(PetscBLASInt)));
  PetscCall(PetscArrayzero(work->matrix, size * (size + 1)));
  PetscCall(HpFreeze(&work->frozen, work->defect->values, cell));
  for (size_t k = 0; k < work->frozen.count; k++) PetscCall(AddTerm(work, &work->frozen.terms[k], size));
  for (size_t i = 0; i < size; i++)
    if (condensed->unknowns[i].rowScale == 0) Hold(size, i, work->matrix);
  for (int i = 0; i < condensed->inner; i++)
    work->matrix[i + size * size] =
        -condensed->unknowns[i].rowScale * work->defect->residual[condensed->unknowns[i].index];
  return PETSC_SUCCESS;
}

void HpCellWorkSolve(HpCellWork *work, int size, double matrix[], int stride, int count, double columns[])
{
  const PetscBLASInt n = size;
  const PetscBLASInt lead = stride;
  const PetscBLASInt sides = count;
  PetscBLASInt info = 0;
  if (!size) return;
  LAPACKgetrf_(&n, &n, matrix, &lead, work->pivots, &info);
  if (!info) LAPACKgetrs_("N", &n, &sides, matrix, &lead, work->pivots, columns, &lead, &info);
  for (int j = 0; j < count && info; j++) columns[(size_t)stride * j] = NAN;
}

PetscErrorCode HpCondenseCell(HpCellWork *work, int cell, HpCondensedCell *condensed)
{
  if (!work->frozen.linearised.patch)
    PetscCall(HpLinearisedCreate(work->defect->space, work->defect->form, &work->frozen.linearised));
  PetscCall(ListUnknowns(work, cell, condensed));
  PetscCall(Build(work, cell, condensed));

  const int inner = condensed->inner;
  const int outer = condensed->outer;
  const int size = inner + outer;
  double *columns = condensed->columns;
  PetscCall(PetscArraycpy(columns, work->matrix + (size_t)size * inner, (size_t)size * (outer + 1)));
  HpCellWorkSolve(work, inner, work->matrix, size, outer + 1, columns);
  if (inner && outer)
    DenseSubtract(outer, outer + 1, inner, work->matrix + inner, size, columns, size, columns + inner, size);
  return PETSC_SUCCESS;
}

PetscErrorCode HpCondensedCellDestroy(HpCondensedCell *condensed)
{
  return PetscFree2(condensed->unknowns, condensed->columns);
}

PetscErrorCode HpCellWorkDestroy(HpCellWork *work)
{
  PetscCall(HpFrozenDestroy(&work->frozen));
  PetscCall(HpMeansDestroy(&work->means));
  PetscCall(PetscFree(work->matrix));
  return PetscFree(work->pivots);
}
