/* Geometry and fields on a patch, one direction at a time. */
#include "hp/element/work.h"

static void SortFields(const HpLayout *layout, HpPatchWork *work)
{
  const HpField *fields = layout->fields;
  for (int f = 0; f < layout->fieldCount; f++) {
    int like = 0;
    while (fields[like].family != fields[f].family || fields[like].lower != fields[f].lower) like++;
    work->kind[f] = like < f ? work->kind[like] : work->kinds++;
  }
}

PetscErrorCode HpPatchCreate(const HpSpace *space, bool laplacian, HpPatch **created)
{
  const size_t fields = space->layout.fieldCount;
  PetscCall(PetscNew(created));
  HpPatch *patch = *created;
  patch->space = space;
  patch->dimension = 2;
  patch->slots = laplacian ? HP_SLOTS : HP_DX + patch->dimension;
  PetscCall(PetscNew(&patch->work));
  HpPatchWork *work = patch->work;
  work->derivatives = laplacian ? HP_DERIVATIVES : 3;
  SortFields(&space->layout, work);
  PetscCall(PetscCalloc2(work->kinds * work->kinds, &work->pairs, fields * fields, &patch->couplings));
  const size_t arrays = 48 + 3 * fields * patch->slots;
  const size_t pairs = (size_t)(space->maxDegree + 1) * (space->maxDegree + 1);
  return PetscMalloc5(arrays * HP_PATCH_POINTS, &work->pool, pairs * HP_MAX_POINTS, &work->half, pairs * pairs,
                      &work->block, fields, &work->modes, fields, &work->coefficients);
}

PetscErrorCode HpPatchDestroy(HpPatch **patch)
{
  if (!*patch) return PETSC_SUCCESS;
  HpPatchWork *work = (*patch)->work;
  HpPairs *pairs = (HpPairs *)work->pairs;
  for (size_t k = 0; k < sizeof work->pairs[0] / sizeof(HpPairs) * work->kinds * work->kinds; k++)
    PetscCall(PetscFree(pairs[k].values));
  PetscCall(PetscFree5(work->pool, work->half, work->block, work->modes, work->coefficients));
  PetscCall(PetscFree2(work->pairs, (*patch)->couplings));
  PetscCall(PetscFree(work->tangents));
  PetscCall(PetscFree((*patch)->work));
  return PetscFree(*patch);
}

void HpPatchLoad(HpPatch *patch, int cell, const double values[])
{
  patch->cell = cell;
  patch->extras = values + patch->space->firstExtra;
  for (int f = 0; f < patch->space->layout.fieldCount; f++) {
    HpModes *modes = &patch->work->modes[f];
    HpSpaceModes(patch->space, cell, f, modes);
    for (int n = 0; n < modes->modes * modes->modes; n++)
      patch->work->coefficients[f][n] = modes->index[n] < 0 ? 0 : modes->sign[n] * values[modes->index[n]];
  }
}

/* The reference derivatives of a polynomial at the points. */
static void Expand(const HpPatch *patch, HpFamily family, int m, const double coefficients[], double *const out[])
{
  const int nx = patch->line[0]->count;
  const int ny = patch->line[1]->count;
  const int derivatives = patch->work->derivatives;
  double half[3][HP_MAX_POINTS * HP_MAX_MODES];
  for (int d = 0; d < (derivatives > 3 ? 3 : 2); d++)
    DenseMultiply('N', nx, m, m, patch->line[0]->table[family][d], nx, coefficients, m, 0, half[d]);
  for (int a = 0; a < derivatives; a++)
    DenseMultiply('T', nx, ny, m, half[hpOrders[a][0]], nx, patch->line[1]->table[family][hpOrders[a][1]], ny, 0,
                  out[a]);
}

static void Move(HpPatch *patch)
{
  const HpExtras *extras = &patch->space->layout.extras;
  const int nx = patch->line[0]->count;
  double *(*j)[2] = patch->jacobian;
  for (int q = 0; q < patch->count; q++) {
    const double reference[2] = {patch->line[0]->position[q % nx], patch->line[1]->position[q / nx]};
    HpPlace place = {{patch->x[0][q], patch->x[1][q]}, {{j[0][0][q], j[0][1][q]}, {j[1][0][q], j[1][1][q]}}};
    extras->move(extras->context, patch->cell, patch->extras, reference, &place);
    for (int d = 0; d < 2; d++) {
      patch->x[d][q] = place.x[d];
      j[d][0][q] = place.jacobian[d][0];
      j[d][1][q] = place.jacobian[d][1];
    }
  }
}

/* Laplacian = G_ab d_a d_b - (grad xi_a . G_bc d_b d_c x) d_a, where G_ab = grad xi_a . grad xi_b. */
static void ChainLaplacian(HpPatch *patch, double *map[2][HP_DERIVATIVES])
{
  double *(*chain)[HP_DERIVATIVES] = patch->work->chain;
  double **out = chain[HP_LAPLACIAN];
  const double across = !patch->space->layout.lineal;
  for (int a = 1; a < HP_DERIVATIVES; a++) out[a] = HpPatchTake(patch);
  for (int q = 0; q < patch->count; q++) {
    const double xiX = chain[HP_DX][1][q];
    const double xiY = across * chain[HP_DY][1][q];
    const double etaX = chain[HP_DX][2][q];
    const double etaY = across * chain[HP_DY][2][q];
    double bend[2];
    out[3][q] = xiX * xiX + xiY * xiY;
    out[4][q] = 2 * (xiX * etaX + xiY * etaY);
    out[5][q] = etaX * etaX + etaY * etaY;
    for (int d = 0; d < 2; d++)
      bend[d] = out[3][q] * map[d][3][q] + out[4][q] * map[d][4][q] + out[5][q] * map[d][5][q];
    out[1][q] = -xiX * bend[0] - xiY * bend[1];
    out[2][q] = -etaX * bend[0] - etaY * bend[1];
  }
}

/* On rectangles half of the chain rule vanishes, and with it half of the work. */
static void DropZeros(HpPatch *patch)
{
  for (int s = HP_DX; s < patch->slots; s++)
    for (int a = 1; a < patch->work->derivatives; a++) {
      const double *chain = patch->work->chain[s][a];
      int q = 0;
      while (chain && q < patch->count && chain[q] == 0) q++;
      if (q == patch->count) patch->work->chain[s][a] = NULL;
    }
}

static void Measure(HpPatch *patch)
{
  double *(*chain)[HP_DERIVATIVES] = patch->work->chain;
  double *(*j)[2] = patch->jacobian;
  const int nx = patch->line[0]->count;
  const int ny = patch->line[1]->count;
  memset(patch->work->chain, 0, sizeof patch->work->chain);
  chain[HP_VALUE][0] = HpPatchTake(patch);
  patch->weight = HpPatchTake(patch);
  for (int a = 1; a < 3; a++) {
    chain[HP_DX][a] = HpPatchTake(patch);
    chain[HP_DY][a] = HpPatchTake(patch);
  }
  int inverted = 0;
#pragma omp simd reduction(| : inverted)
  for (int q = 0; q < patch->count; q++) {
    const double determinant = j[0][0][q] * j[1][1][q] - j[0][1][q] * j[1][0][q];
    const double inverse = 1 / determinant;
    inverted |= !(determinant > 0);
    chain[HP_VALUE][0][q] = 1;
    patch->weight[q] = determinant;
    chain[HP_DX][1][q] = j[1][1][q] * inverse;
    chain[HP_DY][1][q] = -j[0][1][q] * inverse;
    chain[HP_DX][2][q] = -j[1][0][q] * inverse;
    chain[HP_DY][2][q] = j[0][0][q] * inverse;
  }
  patch->inverted = inverted;
  patch->normal[0] = HpPatchTake(patch);
  patch->normal[1] = HpPatchTake(patch);
  for (int q = 0; q < patch->count && patch->side >= 0; q++) {
    const double dx = j[0][patch->side % 2][q];
    const double dy = j[1][patch->side % 2][q];
    const double length = sqrt(dx * dx + dy * dy);
    const double turn = patch->side < 2 ? 1 / length : -1 / length;
    patch->weight[q] = length;
    patch->normal[0][q] = turn * dy;
    patch->normal[1][q] = -turn * dx;
  }
  for (int b = 0; b < ny; b++)
    for (int a = 0; a < nx; a++) patch->weight[a + nx * b] *= patch->line[0]->weight[a] * patch->line[1]->weight[b];
  for (int q = 0; q < patch->count && patch->space->layout.radial; q++) patch->weight[q] *= patch->x[1][q];
}

static void EvaluateGeometry(HpPatch *patch)
{
  const HpMesh *mesh = patch->space->mesh;
  double *map[2][HP_DERIVATIVES];
  for (int d = 0; d < 2; d++) {
    for (int a = 0; a < HP_DERIVATIVES; a++) map[d][a] = HpPatchTake(patch);
    Expand(patch, HP_CONTINUOUS, mesh->order + 1, HpMeshShape(mesh, patch->cell, d), map[d]);
    patch->x[d] = map[d][0];
    patch->jacobian[d][0] = map[d][1];
    patch->jacobian[d][1] = map[d][2];
  }
  if (patch->space->layout.extras.move) Move(patch);
  Measure(patch);
  if (patch->slots > HP_LAPLACIAN) ChainLaplacian(patch, map);
  DropZeros(patch);
}

static void Evaluate(HpPatch *patch, int side, const HpLine *xi, const HpLine *eta)
{
  HpPatchWork *work = patch->work;
  const int count = xi->count * eta->count;
  patch->side = side;
  patch->edge = side < 0 ? -1 : patch->space->mesh->cells[patch->cell].edge[side];
  patch->line[0] = xi;
  patch->line[1] = eta;
  patch->count = count;
  work->free = work->pool;
  EvaluateGeometry(patch);
  for (int a = 0; a < HP_DERIVATIVES; a++) work->reference[a] = HpPatchTake(patch);
  for (int f = 0; f < patch->space->layout.fieldCount; f++) {
    work->reference[0] = patch->u[f][HP_VALUE] = HpPatchTake(patch);
    Expand(patch, patch->space->layout.fields[f].family, work->modes[f].modes, work->coefficients[f], work->reference);
    for (int s = HP_DX; s < patch->slots; s++) {
      double *u = patch->u[f][s] = memset(HpPatchTake(patch), 0, count * sizeof(double));
      for (int a = 1; a < work->derivatives; a++)
        if (work->chain[s][a]) DenseAddProduct(count, work->chain[s][a], work->reference[a], u);
    }
  }
  work->reference[0] = HpPatchTake(patch);
}

void HpPatchOnCell(HpPatch *patch, const HpLine *xi, const HpLine *eta)
{
  Evaluate(patch, -1, xi, eta);
}

void HpPatchOnSide(HpPatch *patch, int side, const HpLine *line)
{
  const HpLine *end = HpLineEnd(side == 1 || side == 2);
  Evaluate(patch, side, side % 2 ? end : line, side % 2 ? line : end);
}

void HpPatchAtPoint(HpPatch *patch, const double reference[2])
{
  const int modes = PetscMax(patch->space->degrees[patch->cell], patch->space->mesh->order) + 1;
  for (int d = 0; d < 2; d++) HpLineInit(&patch->work->point[d], 1, &reference[d], modes);
  Evaluate(patch, -1, &patch->work->point[0], &patch->work->point[1]);
}
