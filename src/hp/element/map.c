/* The geometry of a patch, and the chain rule from derivatives by the reference coordinates to those in space. */
#include "hp/element/work.h"

static const unsigned firstDerivatives[4] = {[2] = 0x007, [3] = 0x00F};
static const unsigned allDerivatives[4] = {[2] = 0x0B7, [3] = 0x3FF};

void HpPatchReference(const HpPatch *patch, int q, double reference[3])
{
  const HpPatchWork *work = patch->work;
  memcpy(reference, work->rule ? work->rule->position[q] : work->position, sizeof work->position);
  for (int d = 0; d < patch->dimension && patch->line[0]; q /= patch->line[d++]->count)
    reference[d] = patch->line[d]->position[q % patch->line[d]->count];
}

static void Move(HpPatch *patch)
{
  const HpExtras *extras = &patch->space->layout.extras;
  const int nx = patch->line[0]->count;
  double *(*j)[3] = patch->jacobian;
  for (int q = 0; q < patch->count; q++) {
    const double reference[3] = {patch->line[0]->position[q % nx], patch->line[1]->position[q / nx]};
    HpPlace place = {{patch->x[0][q], patch->x[1][q]}, {{j[0][0][q], j[0][1][q]}, {j[1][0][q], j[1][1][q]}}};
    extras->move(extras->context, patch->cell, patch->extras, reference, &place);
    for (int d = 0; d < 2; d++) {
      patch->x[d][q] = place.x[d];
      j[d][0][q] = place.jacobian[d][0];
      j[d][1][q] = place.jacobian[d][1];
    }
  }
}

double *HpPatchZeros(HpPatch *patch)
{
  return memset(HpPatchTake(patch, 1), 0, patch->count * sizeof(double));
}

/* The gradient of each reference coordinate times the determinant goes into the chain, and the determinant into the
 * weights. */
static void FindCofactors(HpPatch *patch)
{
  double *(*j)[3] = patch->jacobian;
  for (int a = 0; a < patch->dimension; a++)
    for (int d = 0; d < patch->dimension; d++) {
      double *cofactor = patch->work->chain[HP_DX + d][1 + a] = HpPatchTake(patch, 1);
      if (patch->dimension == 2) {
        const double *opposite = j[1 - d][1 - a];
        const double sign = a == d ? 1 : -1;
#pragma omp simd
        for (int q = 0; q < patch->count; q++) cofactor[q] = sign * opposite[q];
      } else {
        const double *minor[4] = {j[(d + 1) % 3][(a + 1) % 3], j[(d + 2) % 3][(a + 2) % 3], j[(d + 1) % 3][(a + 2) % 3],
                                  j[(d + 2) % 3][(a + 1) % 3]};
#pragma omp simd
        for (int q = 0; q < patch->count; q++) cofactor[q] = minor[0][q] * minor[1][q] - minor[2][q] * minor[3][q];
      }
      if (a == 0) DenseMultiplyEntries(patch->count, j[d][0], cofactor, d > 0, patch->weight);
    }
}

/* Nanson's formula. It needs no determinant, which may vanish at a corner. */
static void MeasureSide(HpPatch *patch, double sign, double areas[])
{
  double own[3];
  HpSideNormal(patch->work->shape, patch->side, own);
  patch->depth = HpPatchTake(patch, 1);
  for (int d = 0; d < patch->dimension; d++) {
    patch->normal[d] = HpPatchZeros(patch);
    for (int a = 0; a < patch->dimension; a++)
      if (own[a] != 0)
        DenseAddScaled(patch->count, sign * own[a], patch->work->chain[HP_DX + d][1 + a], patch->normal[d]);
    DenseMultiplyEntries(patch->count, patch->normal[d], patch->normal[d], d > 0, areas);
  }
  for (int q = 0; q < patch->count; q++) {
    areas[q] = sqrt(areas[q]);
    patch->depth[q] = 2 * sign * patch->weight[q] / areas[q];
    for (int d = 0; d < patch->dimension; d++) patch->normal[d][q] /= areas[q];
  }
}

static void ApplyWeights(HpPatch *patch)
{
  const HpRule *rule = patch->work->rule;
  if (rule) DenseMultiplyEntries(patch->count, patch->weight, rule->weight, false, patch->weight);
  if (!patch->line[0]) return;
  const HpLine *const *line = patch->line;
  double *weight = patch->weight;
  for (int k = 0; k < (line[2] ? line[2]->count : 1); k++)
    for (int j = 0; j < line[1]->count; j++) {
      const double outer = line[1]->weight[j] * (line[2] ? line[2]->weight[k] : 1);
      for (int i = 0; i < line[0]->count; i++) *weight++ *= line[0]->weight[i] * outer;
    }
  if (patch->space->layout.radial) DenseMultiplyEntries(patch->count, patch->weight, patch->x[1], false, patch->weight);
}

static bool IsZero(const HpPatch *patch, const double values[])
{
  for (int q = 0; q < patch->count; q++)
    if (values[q] != 0) return false;
  return true;
}

/* On boxes most of the chain rule vanishes, and with it most of the work. */
static void Measure(HpPatch *patch)
{
  HpPatchWork *work = patch->work;
  const double sign = patch->space->mesh->cells[patch->cell].mirrored ? -1 : 1;
  double *inverse = work->reference;
  double *areas = work->reference + patch->count;
  int inverted = 0;
  patch->weight = HpPatchTake(patch, 1);
  FindCofactors(patch);
  if (patch->side >= 0) MeasureSide(patch, sign, areas);
#pragma omp simd reduction(| : inverted)
  for (int q = 0; q < patch->count; q++) {
    inverse[q] = 1 / patch->weight[q];
    patch->weight[q] *= sign;
    inverted |= !(patch->weight[q] > 0);
  }
  patch->inverted = inverted;
  if (patch->side >= 0) memcpy(patch->weight, areas, patch->count * sizeof(double));
  ApplyWeights(patch);

  memset(work->links, 0, sizeof work->links);
  work->links[HP_VALUE] = 1;
  for (int d = 0; d < patch->dimension; d++)
    for (int a = 1; a <= patch->dimension; a++) {
      double *chain = work->chain[HP_DX + d][a];
      if (IsZero(patch, chain)) continue;
      DenseMultiplyEntries(patch->count, chain, inverse, false, chain);
      work->links[HP_DX + d] |= 1U << a;
    }
}

/* Adds a product to the factor of a derivative in a slot. */
static void AddLink(HpPatch *patch, int slot, unsigned derivative, const double *left, const double *right)
{
  HpPatchWork *work = patch->work;
  const bool known = work->links[slot] >> derivative & 1;
  if (!known) work->chain[slot][derivative] = HpPatchTake(patch, 1);
  work->links[slot] |= 1U << derivative;
  DenseMultiplyEntries(patch->count, left, right, known, work->chain[slot][derivative]);
}

/* The part of d2/dx_i dx_j that has second derivatives by the reference coordinates. */
static void ChainSecond(HpPatch *patch, int slot, int i, int j)
{
  const HpPatchWork *work = patch->work;
  FOR_EACH_BIT(a, work->links[HP_DX + i])
  FOR_EACH_BIT(b, work->links[HP_DX + j])
  AddLink(patch, slot, HP_FIRST_DERIVATIVES + (a == b ? a - 1 : a + b), work->chain[HP_DX + i][a],
          work->chain[HP_DX + j][b]);
}

/* The second derivatives of each coordinate x_d vanish, which gives the factors of the first derivatives. */
static void ChainCurvature(HpPatch *patch, int slot, double *const map[3])
{
  const HpPatchWork *work = patch->work;
  const unsigned seconds = work->links[slot];
  double *bend = work->reference;
  for (int d = 0; d < patch->dimension; d++) {
    memset(bend, 0, patch->count * sizeof(double));
    FOR_EACH_BIT(a, seconds)
    DenseAddScaledProduct(patch->count, -1, work->chain[slot][a], map[d] + patch->count * a, bend);
    if (IsZero(patch, bend)) continue;
    FOR_EACH_BIT(a, work->links[HP_DX + d]) AddLink(patch, slot, a, work->chain[HP_DX + d][a], bend);
  }
}

void HpPatchMap(HpPatch *patch)
{
  static double zeros[HP_PATCH_POINTS];
  const HpSpace *space = patch->space;
  HpPatchWork *work = patch->work;
  const bool second = patch->slots > HP_LAPLACIAN;
  double *map[3] = {NULL};
  patch->x[2] = patch->normal[0] = patch->normal[1] = patch->normal[2] = zeros;
  double *all = HpPatchTake(patch, HP_DERIVATIVES * patch->dimension);
  work->kernel->expand(patch, HP_CONTINUOUS, space->mesh->order, patch->dimension,
                       HpMeshShape(space->mesh, patch->cell, 0), space->mesh->stride,
                       (second ? allDerivatives : firstDerivatives)[patch->dimension], all);
  for (int d = 0; d < patch->dimension; d++) {
    patch->x[d] = map[d] = all + HP_DERIVATIVES * patch->count * d;
    for (int a = 0; a < patch->dimension; a++) patch->jacobian[d][a] = map[d] + patch->count * (1 + a);
  }
  if (space->layout.extras.move) Move(patch);
  Measure(patch);

  for (int d = 0; d < (space->layout.lineal ? 1 : patch->dimension) && second; d++)
    ChainSecond(patch, HP_LAPLACIAN, d, d);
  for (int s = HP_DXX; s < patch->slots; s++)
    ChainSecond(patch, s, hpSecondAxes[s - HP_DXX][0], hpSecondAxes[s - HP_DXX][1]);
  for (int s = HP_LAPLACIAN; s < patch->slots; s++) ChainCurvature(patch, s, map);
  work->used = 0;
  for (int s = 0; s < patch->slots; s++) work->used |= work->links[s];
}

/* On a simplex this is 2 p^2 times the sum of grad lambda grad lambda, which does not depend on the corners' order. The
 * last of those gradients is minus the sum of the others. */
void HpPatchMetric(HpPatch *patch, double *metric[3][3])
{
  const HpPatchWork *work = patch->work;
  const unsigned simplex = hpShapes[work->shape].simplex;
  const double square = work->degree * work->degree;
  double *sums[3];
  for (int i = 0; i < patch->dimension; i++) {
    sums[i] = simplex ? HpPatchZeros(patch) : NULL;
    FOR_EACH_BIT(a, work->links[HP_DX + i])
    if (a <= simplex && simplex) DenseAddScaled(patch->count, 1, work->chain[HP_DX + i][a], sums[i]);
    for (int j = 0; j <= i; j++) {
      metric[i][j] = metric[j][i] = HpPatchZeros(patch);
      if (simplex) DenseAddScaledProduct(patch->count, square / 2, sums[i], sums[j], metric[i][j]);
      FOR_EACH_BIT(a, work->links[HP_DX + i] & work->links[HP_DX + j])
      DenseAddScaledProduct(patch->count, a <= simplex ? square / 2 : square, work->chain[HP_DX + i][a],
                            work->chain[HP_DX + j][a], metric[i][j]);
    }
  }
}
