/* Residuals and Jacobians by sum factorisation: O(p^3) and O(p^5) operations a cell. */
#include "base/memory.h"
#include "hp/element/work.h"

static double *TakeZeros(HpPatch *patch)
{
  return memset(HpPatchTake(patch), 0, patch->count * sizeof(double));
}

double *HpPatchNewTangent(HpPatch *patch, HpCoupling *coupling, int s, int t)
{
  coupling->any = true;
  coupling->tangent[s][t] = memset(patch->work->nextTangent, 0, patch->count * sizeof(double));
  patch->work->nextTangent += patch->count;
  return coupling->tangent[s][t];
}

static HpCoupling *Coupling(const HpPatch *patch, int f, int g)
{
  return &patch->couplings[g + patch->space->layout.fieldCount * f];
}

static PetscErrorCode ClearTangents(HpPatch *patch)
{
  HpPatchWork *work = patch->work;
  const size_t fields = patch->space->layout.fieldCount;
  const size_t terms = fields * patch->slots;
  for (size_t k = 0; k < fields * fields; k++)
    if (patch->couplings[k].any) patch->couplings[k] = (HpCoupling){0};
  PetscCall(MemoryGrow(&work->tangents, &work->tangentCapacity, terms * terms * patch->count, sizeof(double)));
  work->nextTangent = work->tangents;
  return PETSC_SUCCESS;
}

/* The integrals of `terms` against each test function of a field, before signs. */
static void Integrate(HpPatch *patch, int field, double *const terms[], double integrals[])
{
  const HpPatchWork *work = patch->work;
  const HpFamily family = patch->space->layout.fields[field].family;
  const int nx = patch->line[0]->count;
  const int ny = patch->line[1]->count;
  const int m = work->modes[field].modes;
  const int count = patch->count;
  double half[3][HP_MAX_POINTS * HP_MAX_MODES], *sum = work->reference[0];
  for (int a = 0; a < work->derivatives; a++) {
    memset(sum, 0, count * sizeof(double));
    for (int s = 0; s < patch->slots; s++)
      if (work->chain[s][a]) DenseAddProduct(count, work->chain[s][a], terms[s], sum);
#pragma omp simd
    for (int q = 0; q < count; q++) sum[q] *= patch->weight[q];
    /* Each order in xi comes first with order 0 in eta. */
    DenseMultiply('N', nx, m, ny, sum, nx, patch->line[1]->table[family][hpOrders[a][1]], ny, hpOrders[a][1] > 0,
                  half[hpOrders[a][0]]);
  }
  for (int d = 0; d < (work->derivatives > 3 ? 3 : 2); d++)
    DenseMultiply('N', m, m, nx, patch->line[0]->turned[family][d], HP_MAX_MODES, half[d], nx, d > 0, integrals);
}

static void AddResidual(HpPatch *patch, double residual[])
{
  double integrals[HP_CELL_MODES];
  for (int f = 0; f < patch->space->layout.fieldCount; f++) {
    const HpModes *modes = &patch->work->modes[f];
    Integrate(patch, f, patch->flux[f], integrals);
    for (int n = 0; n < modes->modes * modes->modes; n++)
      if (modes->index[n] >= 0) residual[modes->index[n]] += modes->sign[n] * integrals[n];
  }
}

static void AddEntry(const HpCellMatrix *matrix, PetscInt row, PetscInt column, double value)
{
  const int i = matrix->place[row];
  const int j = matrix->place[column];
  matrix->entries[j + (size_t)matrix->stride * i] += matrix->rowScale[i] * matrix->columnScale[j] * value;
}

void HpPatchAddEntry(HpPatch *patch, int row, int column, double value)
{
  AddEntry(patch->work->matrix, patch->space->firstExtra + row, patch->space->firstExtra + column, value);
}

static void AddChange(HpPatch *patch, int extra, bool asRow)
{
  const PetscInt own = patch->space->firstExtra + extra;
  double integrals[HP_CELL_MODES];
  for (int f = 0; f < patch->space->layout.fieldCount; f++) {
    const HpModes *modes = &patch->work->modes[f];
    Integrate(patch, f, patch->change[f], integrals);
    for (int n = 0; n < modes->modes * modes->modes; n++) {
      const PetscInt index = modes->index[n];
      if (index >= 0)
        AddEntry(patch->work->matrix, asRow ? own : index, asRow ? index : own, modes->sign[n] * integrals[n]);
    }
    for (int s = 0; s < patch->slots; s++) memset(patch->change[f][s], 0, patch->count * sizeof(double));
  }
}

void HpPatchAddColumn(HpPatch *patch, int extra)
{
  AddChange(patch, extra, false);
}

void HpPatchAddRow(HpPatch *patch, int extra)
{
  AddChange(patch, extra, true);
}

/* A motion m changes the derivative of any function by x_t, trial or test, by -(dm_d/dx_t) times that by x_d. */
static void AddShear(HpPatch *patch, int d, int t, const double shear[])
{
  const int fields = patch->space->layout.fieldCount;
  const int count = patch->count;
  double *moved = patch->work->reference[0];
  for (int g = 0; g < fields; g++) {
    for (int q = 0; q < count; q++) {
      moved[q] = -shear[q] * patch->u[g][HP_DX + d][q];
      patch->change[g][HP_DX + d][q] -= shear[q] * patch->flux[g][HP_DX + t][q];
    }
    for (int f = 0; f < fields; f++)
      for (int s = 0; s <= HP_DY; s++)
        if (Coupling(patch, f, g)->tangent[s][HP_DX + t])
          DenseAddProduct(count, Coupling(patch, f, g)->tangent[s][HP_DX + t], moved, patch->change[f][s]);
  }
}

void HpPatchAddMotion(HpPatch *patch, int extra, const double *motion[2][3])
{
  double *growth = memset(patch->work->reference[1], 0, patch->count * sizeof(double)); /* of the weight, relative */
  for (int d = 0; d < 2; d++)
    for (int t = 0; t < 2; t++) {
      const double *shear = motion[d][HP_DX + t];
      if (!shear) continue;
      AddShear(patch, d, t, shear);
      for (int q = 0; q < patch->count; q++)
        growth[q] += shear[q] * ((d == t) - (patch->side < 0 ? 0 : patch->normal[d][q] * patch->normal[t][q]));
    }
  for (int q = 0; q < patch->count && patch->space->layout.radial && motion[1][HP_VALUE]; q++)
    if (patch->x[1][q] != 0) growth[q] += motion[1][HP_VALUE][q] / patch->x[1][q];
  for (int f = 0; f < patch->space->layout.fieldCount; f++)
    for (int s = 0; s <= HP_DY; s++) DenseAddProduct(patch->count, growth, patch->flux[f][s], patch->change[f][s]);
  HpPatchAddColumn(patch, extra);
}

static PetscErrorCode GetPairs(HpPatch *patch, int f, int g, int direction, int testOrder, int trialOrder,
                               const double **values)
{
  const int *kind = patch->work->kind;
  HpPairs *pairs = &patch->work->pairs[kind[g] + patch->work->kinds * kind[f]][direction][testOrder][trialOrder];
  const HpLine *line = patch->line[direction];
  const int m = patch->work->modes[f].modes;
  const int n = patch->work->modes[g].modes;
  const int count = line->count;
  if (pairs->line != line || pairs->testModes != m || pairs->trialModes != n) {
    const double *test = line->table[patch->space->layout.fields[f].family][testOrder];
    const double *trial = line->table[patch->space->layout.fields[g].family][trialOrder];
    PetscCall(MemoryGrow(&pairs->values, &pairs->capacity, (size_t)m * n * count, sizeof(double)));
    pairs->line = line;
    pairs->testModes = m;
    pairs->trialModes = n;
    for (int q = 0; q < count; q++)
      for (int i = 0; i < m; i++)
        for (int k = 0; k < n; k++) pairs->values[k + n * (i + m * q)] = test[q + count * i] * trial[q + count * k];
  }
  *values = pairs->values;
  return PETSC_SUCCESS;
}

/* The factor of reference derivatives a of the test function and b of the trial function; false if there is none. */
static bool PullBack(const HpPatch *patch, int f, int g, int a, int b, double factor[])
{
  bool any = false;
  for (int s = 0; s < patch->slots; s++)
    for (int t = 0; t < patch->slots && patch->work->chain[s][a]; t++) {
      const double *tangent = Coupling(patch, f, g)->tangent[s][t];
      const double *left = patch->work->chain[s][a];
      const double *right = patch->work->chain[t][b];
      const double *weight = patch->weight;
      if (!tangent || !right) continue;
      if (!any) memset(factor, 0, patch->count * sizeof(double));
      any = true;
#pragma omp simd
      for (int q = 0; q < patch->count; q++) factor[q] += weight[q] * left[q] * tangent[q] * right[q];
    }
  return any;
}

static void PlaceModes(const HpCellMatrix *matrix, const HpModes *modes, const double scales[], int places[],
                       double factors[])
{
  for (int n = 0; n < modes->modes * modes->modes; n++) {
    places[n] = modes->index[n] < 0 ? matrix->size : matrix->place[modes->index[n]];
    factors[n] = modes->sign[n] * scales[places[n]];
  }
}

/* block[(k, i), (l, j)] couples the test function (i, j) with the trial function (k, l). */
static void ScatterBlock(const HpPatchWork *work, int f, int g)
{
  const HpCellMatrix *matrix = work->matrix;
  const int m = work->modes[f].modes;
  const int n = work->modes[g].modes;
  int rows[HP_CELL_MODES] = {0};
  int columns[HP_CELL_MODES] = {0};
  double rowFactors[HP_CELL_MODES] = {0};
  double columnFactors[HP_CELL_MODES] = {0};
  PlaceModes(matrix, &work->modes[f], matrix->rowScale, rows, rowFactors);
  PlaceModes(matrix, &work->modes[g], matrix->columnScale, columns, columnFactors);
  for (int j = 0; j < m; j++)
    for (int i = 0; i < m; i++) {
      if (rows[i + m * j] == matrix->size) continue;
      double *row = matrix->entries + (size_t)matrix->stride * rows[i + m * j];
      const double factor = rowFactors[i + m * j];
      for (int l = 0; l < n; l++) {
        const double *block = work->block + n * (i + m * (l + n * j));
        for (int k = 0; k < n; k++) row[columns[k + n * l]] += factor * columnFactors[k + n * l] * block[k];
      }
    }
}

/* Sums over xi all terms with the given orders of derivative in eta, into work->half. */
static PetscErrorCode SumOverXi(HpPatch *patch, int f, int g, int testOrder, int trialOrder, bool *any)
{
  const HpPatchWork *work = patch->work;
  const int size = work->modes[f].modes * work->modes[g].modes;
  const int nx = patch->line[0]->count;
  const double *pairs;
  *any = false;
  for (int a = 0; a < work->derivatives; a++)
    for (int b = 0; b < work->derivatives && hpOrders[a][1] == testOrder; b++) {
      if (hpOrders[b][1] != trialOrder || !PullBack(patch, f, g, a, b, work->reference[0])) continue;
      PetscCall(GetPairs(patch, f, g, 0, hpOrders[a][0], hpOrders[b][0], &pairs));
      DenseMultiply('N', size, patch->line[1]->count, nx, pairs, size, work->reference[0], nx, *any, work->half);
      *any = true;
    }
  return PETSC_SUCCESS;
}

static PetscErrorCode AddBlock(HpPatch *patch, int f, int g)
{
  const HpPatchWork *work = patch->work;
  const int size = work->modes[f].modes * work->modes[g].modes;
  const int orders = work->derivatives > 3 ? 3 : 2;
  const double *pairs;
  bool started = false, any;
  for (int testOrder = 0; testOrder < orders; testOrder++)
    for (int trialOrder = 0; trialOrder < orders; trialOrder++) {
      PetscCall(SumOverXi(patch, f, g, testOrder, trialOrder, &any));
      if (!any) continue;
      PetscCall(GetPairs(patch, f, g, 1, testOrder, trialOrder, &pairs));
      DenseMultiply('T', size, size, patch->line[1]->count, work->half, size, pairs, size, started, work->block);
      started = true;
    }
  if (started) ScatterBlock(work, f, g);
  return PETSC_SUCCESS;
}

static PetscErrorCode AddTerms(HpPatch *patch, void (*terms)(void *, HpPatch *), void *context, double residual[])
{
  const int fields = patch->space->layout.fieldCount;
  for (int f = 0; f < fields; f++)
    for (int s = 0; s < patch->slots; s++) {
      patch->flux[f][s] = TakeZeros(patch);
      patch->change[f][s] = patch->linearise && patch->space->layout.extras.count ? TakeZeros(patch) : NULL;
    }
  if (patch->linearise) PetscCall(ClearTangents(patch));
  terms(context, patch);
  if (!patch->linearise) AddResidual(patch, residual);
  for (int f = 0; f < fields && patch->linearise; f++)
    for (int g = 0; g < fields; g++)
      if (Coupling(patch, f, g)->any) PetscCall(AddBlock(patch, f, g));
  return PETSC_SUCCESS;
}

PetscErrorCode HpPatchAssemble(HpPatch *patch, const HpForm *form, double residual[], const HpCellMatrix *matrix)
{
  const HpMesh *mesh = patch->space->mesh;
  const int degree = patch->space->degrees[patch->cell];
  const int points = form->points ? form->points(form->context, degree) : (3 * degree + 2) / 2;
  const HpLine *gauss = HpLineGauss(PetscMin(points, HP_MAX_POINTS));
  patch->linearise = matrix != NULL;
  patch->work->matrix = matrix;
  patch->extraResidual = residual + patch->space->firstExtra;
  HpPatchOnCell(patch, gauss, gauss);
  if (patch->inverted) return PETSC_SUCCESS;
  PetscCall(AddTerms(patch, form->cell, form->context, residual));
  for (int side = 0; side < 4 && form->side; side++) {
    const int edge = mesh->cells[patch->cell].edge[side];
    if (mesh->edges[edge].cell[1] >= 0 || (form->hasSide && !form->hasSide(form->context, edge))) continue;
    HpPatchOnSide(patch, side, gauss);
    if (patch->inverted) return PETSC_SUCCESS;
    PetscCall(AddTerms(patch, form->side, form->context, residual));
  }
  return PETSC_SUCCESS;
}
