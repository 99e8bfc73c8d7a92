#include "hp/solve/equations.h"

PetscErrorCode HpEquationsCreate(MPI_Comm comm, const HpSpace *space, const HpForm *form, const bool fixed[],
                                 const char *prefix, HpEquations *equations)
{
  const HpNumbering *numbering = &equations->numbering;
  equations->form = *form;
  for (int f = 0; f <= space->layout.fieldCount; f++) {
    const bool field = f < space->layout.fieldCount;
    equations->unit[f] = field && form->unit[f] > 0 ? form->unit[f] : 1;
    equations->load[f] = field && form->load[f] > 0 ? form->load[f] : 1;
  }
  PetscCall(HpNumberingCreate(comm, space, fixed, &equations->numbering));
  PetscCall(HpCondensedCreate(numbering, prefix, &equations->jacobian));
  PetscCall(HpPatchCreate(space, form->laplacian, &equations->patch));
  const size_t places = numbering->largest + 1;
  PetscCall(PetscMalloc4(space->size, &equations->values, space->size, &equations->residual, space->size,
                         &equations->place, space->size, &equations->fixed));
  PetscCall(PetscMalloc4(numbering->touched + numbering->inner + 1, &equations->local, places * places,
                         &equations->entries, places, &equations->rowScale, places, &equations->columnScale));
  return PetscArraycpy(equations->fixed, fixed, space->size);
}

PetscErrorCode HpEquationsDestroy(HpEquations *equations)
{
  PetscCall(PetscFree4(equations->values, equations->residual, equations->place, equations->fixed));
  PetscCall(PetscFree4(equations->local, equations->entries, equations->rowScale, equations->columnScale));
  PetscCall(HpPatchDestroy(&equations->patch));
  PetscCall(HpCondensedDestroy(&equations->jacobian));
  return HpNumberingDestroy(&equations->numbering);
}

PetscErrorCode HpEquationsPut(HpEquations *equations, const double values[], Vec x)
{
  const HpNumbering *numbering = &equations->numbering;
  double *array;
  PetscCall(PetscArraycpy(equations->values, values, numbering->space->size));
  PetscCall(VecGetArrayWrite(x, &array));
  for (PetscInt k = 0; k < numbering->touched + numbering->inner; k++)
    if (HpNumberingOwned(numbering, k) >= 0)
      array[HpNumberingOwned(numbering, k)] = values[numbering->index[k]] / equations->unit[numbering->field[k]];
  return VecRestoreArrayWrite(x, &array);
}

PetscErrorCode HpEquationsGet(HpEquations *equations, Vec x, double values[])
{
  const HpNumbering *numbering = &equations->numbering;
  const PetscInt size = numbering->space->size;
  const double *array;
  double *sum = equations->residual;
  PetscCall(PetscArrayzero(sum, size));
  PetscCall(VecGetArrayRead(x, &array));
  for (PetscInt k = 0; k < numbering->touched + numbering->inner; k++)
    if (HpNumberingOwned(numbering, k) >= 0)
      sum[numbering->index[k]] = array[HpNumberingOwned(numbering, k)] * equations->unit[numbering->field[k]];
  PetscCall(VecRestoreArrayRead(x, &array));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, (int)size, MPI_DOUBLE, MPI_SUM, numbering->comm));
  for (PetscInt n = 0; n < size; n++)
    if (!equations->fixed[n]) values[n] = sum[n];
  return PETSC_SUCCESS;
}

static PetscErrorCode Load(HpEquations *equations, Vec x)
{
  const HpNumbering *numbering = &equations->numbering;
  const double *array;
  PetscCall(VecGetArrayRead(x, &array));
  PetscCall(HpNumberingSpread(numbering, array, equations->local));
  PetscCall(VecRestoreArrayRead(x, &array));
  for (PetscInt k = 0; k < numbering->touched + numbering->inner; k++)
    equations->values[numbering->index[k]] = equations->local[k] * equations->unit[numbering->field[k]];
  return PetscArrayzero(equations->residual, numbering->space->size);
}

PetscErrorCode HpEquationsResidual(HpEquations *equations, Vec x, Vec f)
{
  const HpNumbering *numbering = &equations->numbering;
  int inverted = 0;
  double *array;
  PetscCall(Load(equations, x));
  for (int k = 0; k < numbering->cellCount && !inverted; k++) {
    HpPatchLoad(equations->patch, numbering->cells[k].cell, equations->values);
    PetscCall(HpPatchAssemble(equations->patch, &equations->form, equations->residual, NULL));
    inverted = equations->patch->inverted;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &inverted, 1, MPI_INT, MPI_MAX, numbering->comm));
  equations->inverted = inverted;
  if (inverted) return VecSet(f, INFINITY);
  for (PetscInt k = 0; k < numbering->touched + numbering->inner; k++)
    equations->local[k] = equations->residual[numbering->index[k]] / equations->load[numbering->field[k]];
  PetscCall(VecGetArrayWrite(f, &array));
  PetscCall(HpNumberingCollect(numbering, equations->local, array));
  return VecRestoreArrayWrite(f, &array);
}

/* An empty matrix for a cell: its inner unknowns, its outer ones, and a spare place for the fixed ones. */
static HpCellMatrix PrepareMatrix(HpEquations *equations, const HpCellUnknowns *cell)
{
  const HpNumbering *numbering = &equations->numbering;
  const HpSpace *space = numbering->space;
  const int size = cell->inner + cell->outer;
  int extras[HP_MAX_EXTRAS];
  HpModes modes;
  for (int f = 0; f < space->layout.fieldCount; f++) {
    HpSpaceModes(space, cell->cell, f, &modes);
    for (int n = 0; n < modes.modes * modes.modes; n++)
      if (modes.index[n] >= 0) equations->place[modes.index[n]] = size;
  }
  if (space->layout.extras.count)
    for (int n = space->layout.extras.ofCell(space->layout.extras.context, cell->cell, extras) - 1; n >= 0; n--)
      equations->place[space->firstExtra + extras[n]] = size;
  for (int n = 0; n < size; n++) {
    const PetscInt k = n < cell->inner ? numbering->touched + cell->firstInner + n : cell->links[n - cell->inner];
    equations->place[numbering->index[k]] = n;
    equations->rowScale[n] = 1 / equations->load[numbering->field[k]];
    equations->columnScale[n] = equations->unit[numbering->field[k]];
  }
  equations->rowScale[size] = equations->columnScale[size] = 0;
  memset(equations->entries, 0, sizeof(double) * (size + 1) * (size + 1));
  return (HpCellMatrix){
      size, size + 1, equations->entries, equations->place, equations->rowScale, equations->columnScale};
}

PetscErrorCode HpEquationsLinearise(HpEquations *equations, Vec x)
{
  const HpNumbering *numbering = &equations->numbering;
  PetscCall(Load(equations, x));
  PetscCall(HpCondensedBegin(&equations->jacobian));
  for (int k = 0; k < numbering->cellCount; k++) {
    const HpCellUnknowns *cell = &numbering->cells[equations->jacobian.tree.order[k]];
    const HpCellMatrix matrix = PrepareMatrix(equations, cell);
    HpPatchLoad(equations->patch, cell->cell, equations->values);
    PetscCall(HpPatchAssemble(equations->patch, &equations->form, equations->residual, &matrix));
    PetscCall(HpCondensedAddCell(&equations->jacobian, &matrix));
  }
  return HpCondensedEnd(&equations->jacobian);
}
