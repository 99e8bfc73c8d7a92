/* The Jacobian's rows and columns for the extras, which may move a plane mesh. */
#include "hp/element/work.h"

static void AddEntry(const HpCellMatrix *matrix, PetscInt row, PetscInt column, double value)
{
  const int i = matrix->place[row];
  const int j = matrix->place[column];
  matrix->entries[i + (size_t)matrix->stride * j] += matrix->rowScale[i] * matrix->columnScale[j] * value;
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
    HpPatchIntegrate(patch, f, patch->change[f], integrals);
    for (int n = 0; n < modes->map->count; n++) {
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
  double *moved = patch->work->reference;
  for (int g = 0; g < fields; g++) {
    for (int q = 0; q < count; q++) {
      moved[q] = -shear[q] * patch->u[g][HP_DX + d][q];
      patch->change[g][HP_DX + d][q] -= shear[q] * patch->flux[g][HP_DX + t][q];
    }
    for (int f = 0; f < fields; f++)
      for (int s = 0; s <= HP_DY; s++)
        if (HpCouplingOf(patch, f, g)->terms[s] >> (HP_DX + t) & 1)
          DenseAddProduct(count, HpCouplingOf(patch, f, g)->tangent[s][HP_DX + t], moved, patch->change[f][s]);
  }
}

void HpPatchAddMotion(HpPatch *patch, int extra, const double *motion[2][3])
{
  double *growth =
      memset(patch->work->reference + patch->count, 0, patch->count * sizeof(double)); /* of the weight, relative */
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
