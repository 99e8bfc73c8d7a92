#include "hp/post/sample.h"

PetscErrorCode HpSamplerCreate(const HpSpace *space, const double values[], HpSampler *sampler)
{
  const bool curved = space->mesh->order > 1 || space->layout.extras.move;
  const int count = curved ? 7 : 2;
  *sampler = (HpSampler){.values = values};
  PetscCall(HpPatchCreate(space, false, &sampler->patch));
  PetscCall(PetscMalloc1(space->mesh->cellCount, &sampler->boxes));
  for (int c = 0; c < space->mesh->cellCount; c++) {
    double *box = sampler->boxes[c];
    box[0] = box[1] = INFINITY;
    box[2] = box[3] = -INFINITY;
    for (int k = 0; k < 4 * (count - 1) + 1; k++) {
      double reference[2] = {1, 1};
      if (k > 0) HpSidePoint(k % 4, HpLineUniform(count)->position[(k - 1) / 4], reference);
      const HpPlace place = HpSpacePlace(space, values, c, reference);
      for (int d = 0; d < 2; d++) {
        box[d] = fmin(box[d], place.x[d]);
        box[2 + d] = fmax(box[2 + d], place.x[d]);
      }
    }
    for (int d = 0; d < 2; d++) {
      const double margin = (curved ? 0.1 : 1e-3) * (box[2 + d] - box[d]);
      box[d] -= margin;
      box[2 + d] += margin;
    }
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HpSamplerDestroy(HpSampler *sampler)
{
  PetscCall(HpPatchDestroy(&sampler->patch));
  return PetscFree(sampler->boxes);
}

/* Inverts a cell's map by Newton's method. Returns how far outside [-1, 1]^2 the point lies. */
static double Invert(const HpSampler *sampler, int cell, const double x[2], double reference[2])
{
  const double *box = sampler->boxes[cell];
  if (!(x[0] >= box[0] && x[1] >= box[1] && x[0] <= box[2] && x[1] <= box[3])) return INFINITY;
  reference[0] = reference[1] = 0;
  for (int step = 0; step < 30; step++) {
    HpPlace place = HpSpacePlace(sampler->patch->space, sampler->values, cell, reference);
    double(*j)[2] = place.jacobian;
    const double dx = x[0] - place.x[0];
    const double dy = x[1] - place.x[1];
    const double determinant = j[0][0] * j[1][1] - j[0][1] * j[1][0];
    const double move[2] = {(j[1][1] * dx - j[0][1] * dy) / determinant, (j[0][0] * dy - j[1][0] * dx) / determinant};
    for (int d = 0; d < 2; d++) reference[d] = fmax(-1.1, fmin(1.1, reference[d] + move[d]));
    if (fabs(move[0]) + fabs(move[1]) < 1e-7) return fmax(fabs(reference[0]), fabs(reference[1])) - 1;
  }
  return INFINITY;
}

bool HpSample(HpSampler *sampler, const double x[2])
{
  const int cells = sampler->patch->space->mesh->cellCount;
  const int first = sampler->cell;
  double least = 2e-3;
  double reference[2] = {0, 0};
  bool found = false;
  for (int k = 0; k < cells && least > 1e-10; k++) {
    const int cell = (first + k) % cells;
    const double outside = Invert(sampler, cell, x, reference);
    if (!(outside < least)) continue;
    least = outside;
    found = true;
    sampler->cell = cell;
    for (int d = 0; d < 2; d++) sampler->reference[d] = fmax(-1, fmin(1, reference[d]));
  }
  if (!found) return false;
  HpPatchLoad(sampler->patch, sampler->cell, sampler->values);
  HpPatchAtPoint(sampler->patch, sampler->reference);
  return true;
}
