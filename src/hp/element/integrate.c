/* From a form's pointwise terms to a cell's residual and Jacobian. */
#include "base/memory.h"
#include "hp/element/work.h"
#include "hp/mesh/ranks.h"

enum { COARSE_POINTS = 2 };

double *HpPatchNewTangent(HpPatch *patch, HpCoupling *coupling, int s, int t)
{
  coupling->any = true;
  coupling->terms[s] |= (unsigned short)(1 << t);
  coupling->tangent[s][t] = memset(patch->work->nextTangent, 0, patch->count * sizeof(double));
  patch->work->nextTangent += patch->count;
  return coupling->tangent[s][t];
}

static PetscErrorCode ClearTangents(HpPatch *patch)
{
  HpPatchWork *work = patch->work;
  const size_t fields = patch->space->layout.fieldCount;
  const size_t terms = fields * patch->slots;
  for (HpCoupling *coupling = patch->couplings; coupling < patch->couplings + fields * fields; coupling++) {
    memset(coupling->terms, 0, sizeof coupling->terms);
    coupling->any = false;
  }
  PetscCall(MemoryGrow(&work->tangents, &work->tangentCapacity, terms * terms * patch->count, sizeof(double)));
  work->nextTangent = work->tangents;
  return PETSC_SUCCESS;
}

/* A form's test functions seldom have second derivatives, so those are weighted only when they are asked for. */
static const double *Weighted(HpPatch *patch, int s, unsigned a)
{
  HpPatchWork *work = patch->work;
  if (work->weighted[s][a]) return work->weighted[s][a];
  work->weighted[s][a] = HpPatchTake(patch, 1);
  DenseMultiplyEntries(patch->count, patch->weight, work->chain[s][a], false, work->weighted[s][a]);
  return work->weighted[s][a];
}

static bool IsZero(int count, const double values[])
{
  for (int q = 0; q < count; q++)
    if (values[q] != 0) return false;
  return true;
}

/* The factors of the test function's reference derivatives. Returns which there are. */
static unsigned PullBackTerms(HpPatch *patch, double *const terms[], double out[])
{
  const HpPatchWork *work = patch->work;
  unsigned given = 0;
  for (int s = 0; s < patch->slots; s++) {
    if (s >= HP_LAPLACIAN && IsZero(patch->count, terms[s])) continue;
    FOR_EACH_BIT(a, work->links[s])
    DenseMultiplyEntries(patch->count, Weighted(patch, s, a), terms[s], given >> a & 1, out + patch->count * a);
    given |= work->links[s];
  }
  return given;
}

void HpPatchIntegrate(HpPatch *patch, int field, double *const terms[], double integrals[])
{
  const HpPatchWork *work = patch->work;
  work->kernel->contract(patch, field, 1, work->reference, PullBackTerms(patch, terms, work->reference), integrals);
}

static void IntegrateBatch(HpPatch *patch, int field, int batch, double integrals[])
{
  const HpPatchWork *work = patch->work;
  const size_t count = patch->count;
  unsigned given[HP_BATCH], all = 0;
  for (int k = 0; k < batch; k++)
    all |= given[k] = PullBackTerms(patch, patch->flux[field + k], work->reference + HP_DERIVATIVES * count * k);
  for (int n = 0; n < batch * HP_DERIVATIVES; n++)
    if ((all & ~given[n / HP_DERIVATIVES]) >> n % HP_DERIVATIVES & 1)
      memset(work->reference + count * n, 0, count * sizeof(double));
  work->kernel->contract(patch, field, batch, work->reference, all, integrals);
}

static void AddResidual(HpPatch *patch, double residual[])
{
  double integrals[HP_BATCH * HP_CELL_MODES];
  for (int f = 0, batch; f < patch->space->layout.fieldCount; f += batch) {
    const double *integral = integrals;
    batch = HpPatchBatch(patch, f);
    IntegrateBatch(patch, f, batch, integrals);
    for (const HpModes *modes = patch->work->modes + f; modes < patch->work->modes + f + batch; modes++)
      for (int n = 0; n < modes->map->count; n++, integral++)
        if (modes->index[n] >= 0) residual[modes->index[n]] += modes->sign[n] * *integral;
  }
}

/* The derivatives of one flux by the trial function's reference derivatives. Returns which there are. */
static unsigned PullBackTrial(const HpPatch *patch, const HpCoupling *coupling, int s, const double *out[])
{
  const HpPatchWork *work = patch->work;
  unsigned found = 0;
  FOR_EACH_BIT(t, coupling->terms[s])
  {
    if (t == HP_VALUE) out[0] = coupling->tangent[s][t];
    FOR_EACH_BIT(b, work->links[t] & ~1U)
    {
      double *sum = work->factors + patch->count * b;
      DenseMultiplyEntries(patch->count, coupling->tangent[s][t], work->chain[t][b], found >> b & 1, sum);
      out[b] = sum;
    }
    found |= work->links[t];
  }
  return found;
}

static void PullBack(HpPatch *patch, HpBlock *block)
{
  const HpCoupling *coupling = HpCouplingOf(patch, block->test, block->trial);
  double *next = patch->work->factors + patch->count * HP_DERIVATIVES;
  double *factors[HP_DERIVATIVES][HP_DERIVATIVES];
  for (int s = 0; s < patch->slots; s++) {
    const double *byTrial[HP_DERIVATIVES];
    const unsigned trials = PullBackTrial(patch, coupling, s, byTrial);
    FOR_EACH_BIT(a, trials ? patch->work->links[s] : 0)
    {
      FOR_EACH_BIT(b, trials)
      {
        const bool known = block->trials[a] >> b & 1;
        if (!known) block->factor[a][b] = factors[a][b] = next;
        if (!known) next += patch->count;
        DenseMultiplyEntries(patch->count, Weighted(patch, s, a), byTrial[b], known, factors[a][b]);
      }
      block->trials[a] |= trials;
      block->tests |= 1U << a;
    }
  }
}

static void PlaceModes(const HpCellMatrix *matrix, const HpModes *modes, HpPlaced *placed)
{
  placed->count = 0;
  for (int n = 0; n < modes->map->count; n++) {
    const int place = modes->index[n] < 0 ? matrix->size : matrix->place[modes->index[n]];
    if (place == matrix->size) continue;
    placed->mode[placed->count] = n;
    placed->place[placed->count] = place;
    placed->rowFactor[placed->count] = modes->sign[n] * matrix->rowScale[place];
    placed->columnFactor[placed->count++] = modes->sign[n] * matrix->columnScale[place];
  }
}

static PetscErrorCode AddBlock(HpPatch *patch, int f, int g)
{
  const HpPatchWork *work = patch->work;
  const HpPlaced *test = &work->placed[f];
  const HpPlaced *trial = &work->placed[g];
  int rows[HP_CELL_MODES], columns[HP_CELL_MODES];
  HpBlock block;
  block.test = f;
  block.trial = g;
  block.tests = 0;
  memset(block.trials, 0, sizeof block.trials);
  if (test->count && trial->count) PullBack(patch, &block);
  if (!block.tests) return PETSC_SUCCESS;

  PetscCall(work->kernel->couple(patch, &block, rows, columns));
  const int count = test->count;
  for (int i = 0; i < count; i++) rows[i] = rows[test->mode[i]];
  for (int k = 0; k < trial->count; k++) {
    double *column = work->matrix->entries + (size_t)work->matrix->stride * trial->place[k];
    const double *integrals = work->block + columns[trial->mode[k]];
    const double factor = trial->columnFactor[k];
    for (int i = 0; i < count; i++) column[test->place[i]] += factor * test->rowFactor[i] * integrals[rows[i]];
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HpPatchTerms(HpPatch *patch, void (*terms)(void *, HpPatch *), void *context)
{
  const int fields = patch->space->layout.fieldCount;
  const bool changes = patch->linearise && patch->space->layout.extras.count;
  const size_t arrays = (size_t)fields * patch->slots * (1 + changes);
  double *zeros = memset(HpPatchTake(patch, (int)arrays), 0, arrays * patch->count * sizeof(double));
  for (int f = 0; f < fields; f++)
    for (int s = 0; s < patch->slots; s++, zeros += patch->count * (1 + changes)) {
      patch->flux[f][s] = zeros;
      patch->change[f][s] = changes ? zeros + patch->count : NULL;
    }
  memset(patch->work->weighted, 0, patch->slots * sizeof patch->work->weighted[0]);
  patch->work->weighted[HP_VALUE][0] = patch->weight;
  if (patch->linearise) PetscCall(ClearTangents(patch));
  terms(context, patch);
  return PETSC_SUCCESS;
}

static PetscErrorCode AddTerms(HpPatch *patch, void (*terms)(void *, HpPatch *), void *context, double residual[])
{
  const int fields = patch->space->layout.fieldCount;
  PetscCall(HpPatchTerms(patch, terms, context));
  if (!patch->linearise) AddResidual(patch, residual);
  for (int f = 0; f < fields && patch->linearise; f++)
    for (int g = 0; g < fields; g++)
      if (HpCouplingOf(patch, f, g)->any) PetscCall(AddBlock(patch, f, g));
  return PETSC_SUCCESS;
}

int HpFormPoints(const HpForm *form, const HpSpace *space, int cell)
{
  const int degree = space->degrees[cell];
  const int points = form->points ? form->points(form->context, degree) : (3 * degree + 2) / 2;
  return space->mesh->cells[cell].shape == HP_TETRAHEDRON ? PetscMax(points - 1, degree + 1) : points;
}

PetscErrorCode HpPatchAssemble(HpPatch *patch, const HpForm *form, double residual[], const HpCellMatrix *matrix)
{
  const HpSpace *space = patch->space;
  const HpCell *cell = &space->mesh->cells[patch->cell];
  HpPatchWork *work = patch->work;
  patch->linearise = matrix != NULL;
  patch->coarse = matrix && matrix->coarse;
  patch->extraResidual = residual + space->firstExtra;
  work->matrix = matrix;
  if (patch->coarse) work->degree = 1;
  for (int f = 0; f < space->layout.fieldCount && matrix; f++) {
    if (patch->coarse) HpSpaceModesAt(space, patch->cell, f, 1, &work->modes[f]);
    PlaceModes(matrix, &work->modes[f], &work->placed[f]);
  }

  const int points = patch->coarse ? COARSE_POINTS : HpFormPoints(form, space, patch->cell);
  HpPatchOnGauss(patch, -1, points);
  if (patch->inverted) return PETSC_SUCCESS;
  PetscCall(AddTerms(patch, form->cell, form->context, residual));
  for (int side = 0; side < hpShapes[cell->shape].sideCount && form->side; side++) {
    if (!form->innerSides && !HpOnBoundary(&space->mesh->facets[cell->facet[side]])) continue;
    if (form->hasSide && !form->hasSide(form->context, cell->facet[side])) continue;
    HpPatchOnGauss(patch, side, points);
    if (patch->inverted) return PETSC_SUCCESS;
    PetscCall(AddTerms(patch, form->side, form->context, residual));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HpAssemble(const HpSpace *space, const HpForm *form, const double values[], double residual[])
{
  HpPatch *patch;
  double inverted = 0;
  PetscCall(HpPatchCreate(space, form->derivatives, &patch));
  PetscCall(PetscArrayzero(residual, space->size));
  for (int c = 0; c < space->mesh->cellCount; c++) {
    HpPatchLoad(patch, c, values);
    PetscCall(HpPatchAssemble(patch, form, residual, NULL));
    inverted += patch->inverted;
  }
  PetscCall(HpPatchDestroy(&patch));
  PetscCall(HpMeshReduce(space->mesh, 1, MPI_SUM, &inverted));
  for (PetscInt n = 0; n < space->size && inverted > 0; n++) residual[n] = NAN;
  return HpSpaceCombine(space, MPI_SUM, residual);
}
