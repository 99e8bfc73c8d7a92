#include "hp/solve/equations.h"

#include "base/event.h"
#include "hp/mesh/ranks.h"
#include "hp/solve/choice.h"

/* Fixes a field at a vertex as far inside as any, where it is smooth: that with the longest inner edges. */
static PetscErrorCode Pin(const HpSpace *space, int field, bool fixed[])
{
  const HpMesh *mesh = space->mesh;
  double *reach;
  int best;
  PetscCall(PetscCalloc1(mesh->pointCount + 1, &reach));
  for (int c = 0; c < mesh->cellCount; c++)
    for (int e = HpSpaceLacks(space, c, field) ? -1 : HpCellTopology(mesh, c)->edgeCount - 1; e >= 0; e--) {
      const int *corners = HpCellTopology(mesh, c)->edges[e].corners;
      const int ends[2] = {mesh->cells[c].vertex[corners[0]], mesh->cells[c].vertex[corners[1]]};
      double square = 0;
      if (mesh->dimension == 2 && HpOnBoundary(&mesh->facets[mesh->cells[c].facet[e]])) continue;
      for (int d = 0; d < 3; d++) square += pow(mesh->vertices[ends[0]][d] - mesh->vertices[ends[1]][d], 2);
      for (int k = 0; k < 2; k++) reach[HpMeshAlias(mesh, HpVertexPoint(mesh, ends[k]))] += sqrt(square);
    }
  PetscCall(HpMeshCombine(mesh, 1, MPI_SUM, reach));
  PetscCall(HpMeshBestVertex(mesh, reach + HpVertexPoint(mesh, 0), &best));
  PetscCall(PetscFree(reach));

  double *marks;
  PetscCall(PetscCalloc1(space->size + 1, &marks));
  if (best >= 0 && HpSpaceVertex(space, best, field) >= 0) marks[HpSpaceVertex(space, best, field)] = 1;
  PetscCall(HpSpaceCombine(space, MPI_MAX, marks));
  for (PetscInt n = 0; n < space->size; n++) fixed[n] |= marks[n] > 0;
  return PetscFree(marks);
}

/* Numbers the unknowns for a method. A floating field is pinned, unless the method does better without. */
static PetscErrorCode Number(MPI_Comm comm, const HpSpace *space, const bool fixed[], const HpMethod *method,
                             HpEquations *equations)
{
  PetscCall(PetscArraycpy(equations->fixed, fixed, space->size));
  for (int f = 0; f < space->layout.fieldCount; f++)
    if (equations->form.floats[f] && f != method->floating) PetscCall(Pin(space, f, equations->fixed));
  return HpNumberingCreate(comm, space, equations->fixed, &equations->numbering);
}

static PetscErrorCode CreateJacobian(MPI_Comm comm, const HpSpace *space, const bool fixed[], const char *prefix,
                                     HpEquations *equations)
{
  HpMethod method;
  bool open;
  PetscCall(HpMethodFromOptions(space, &equations->form, prefix, &method, &open));
  PetscCall(Number(comm, space, fixed, &method, equations));
  if (open) PetscCall(HpMethodByCost(&equations->numbering, &equations->form, &method));
  if (open && method.floating >= 0) {
    PetscCall(HpNumberingDestroy(&equations->numbering));
    PetscCall(Number(comm, space, fixed, &method, equations));
  }
  return HpCondensedCreate(&equations->numbering, &method, &equations->jacobian);
}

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
  const size_t size = space->size + 1;
  PetscCall(PetscMalloc4(size, &equations->values, size, &equations->residual, size, &equations->place, size,
                         &equations->fixed));
  PetscCall(CreateJacobian(comm, space, fixed, prefix, equations));
  PetscCall(HpPatchCreate(space, form->derivatives, &equations->patch));
  const size_t places = numbering->largest + 1;
  return PetscMalloc4(numbering->touched + numbering->inner + 1, &equations->local, places * places,
                      &equations->entries, places, &equations->rowScale, places, &equations->columnScale);
}

PetscErrorCode HpEquationsDestroy(HpEquations *equations)
{
  PetscCall(PetscFree4(equations->values, equations->residual, equations->place, equations->fixed));
  PetscCall(PetscFree4(equations->local, equations->entries, equations->rowScale, equations->columnScale));
  PetscCall(HpPatchDestroy(&equations->patch));
  PetscCall(HpCondensedDestroy(&equations->jacobian));
  return HpNumberingDestroy(&equations->numbering);
}

PetscErrorCode HpEquationsToVector(const HpEquations *equations, const double values[], const double scales[], Vec x)
{
  const HpNumbering *numbering = &equations->numbering;
  double *array;
  PetscCall(VecGetArrayWrite(x, &array));
  for (PetscInt k = 0; k < numbering->touched + numbering->inner; k++)
    if (HpNumberingOwned(numbering, k) >= 0)
      array[HpNumberingOwned(numbering, k)] = values[numbering->index[k]] / scales[numbering->field[k]];
  return VecRestoreArrayWrite(x, &array);
}

PetscErrorCode HpEquationsPut(HpEquations *equations, const double values[], Vec x)
{
  PetscCall(PetscArraycpy(equations->values, values, equations->numbering.space->size));
  return HpEquationsToVector(equations, values, equations->unit, x);
}

/* Sets the coefficients that this rank's cells need. */
static PetscErrorCode Spread(HpEquations *equations, Vec x, const double scales[], double values[])
{
  const HpNumbering *numbering = &equations->numbering;
  const double *array;
  PetscCall(VecGetArrayRead(x, &array));
  PetscCall(HpNumberingSpread(numbering, array, equations->local));
  PetscCall(VecRestoreArrayRead(x, &array));
  for (PetscInt k = 0; k < numbering->touched + numbering->inner; k++)
    values[numbering->index[k]] = equations->local[k] * scales[numbering->field[k]];
  return PETSC_SUCCESS;
}

PetscErrorCode HpEquationsFromVector(HpEquations *equations, Vec x, const double scales[], double values[])
{
  const HpNumbering *numbering = &equations->numbering;
  const PetscInt size = numbering->space->size;
  double *whole = equations->residual;
  if (numbering->mesh == numbering->space->mesh) return Spread(equations, x, scales, values);

  PetscCall(PetscArrayzero(whole, size));
  PetscCall(Spread(equations, x, scales, whole));
  for (PetscInt k = 0; k < numbering->touched; k++)
    if (HpNumberingOwned(numbering, k) < 0) whole[numbering->index[k]] = 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, whole, (int)size, MPI_DOUBLE, MPI_SUM, numbering->comm));
  for (PetscInt n = 0; n < size; n++)
    if (!equations->fixed[n]) values[n] = whole[n];
  return PETSC_SUCCESS;
}

PetscErrorCode HpEquationsGet(HpEquations *equations, Vec x, double values[])
{
  return HpEquationsFromVector(equations, x, equations->unit, values);
}

static PetscErrorCode Load(HpEquations *equations, Vec x)
{
  PetscCall(Spread(equations, x, equations->unit, equations->values));
  return PetscArrayzero(equations->residual, equations->numbering.space->size);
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
  PetscCall(VecRestoreArrayWrite(f, &array));
  const int floating = equations->jacobian.schur.method.floating;
  return floating < 0 ? PETSC_SUCCESS : HpNumberingCentre(numbering, floating, f);
}

static bool HasFixedVertex(const HpEquations *equations, int cell)
{
  const HpSpace *space = equations->numbering.space;
  for (int k = 0; k < HpCellTopology(space->mesh, cell)->cornerCount; k++)
    for (int f = 0; f < space->layout.fieldCount; f++) {
      const PetscInt n = HpSpaceVertex(space, space->mesh->cells[cell].vertex[k], f);
      if (n >= 0 && equations->fixed[n]) return true;
    }
  return false;
}

PetscErrorCode HpEquationsAssemble(HpEquations *equations, bool reactions, const double values[], double residual[])
{
  const HpNumbering *numbering = &equations->numbering;
  const HpSpace *space = numbering->space;
  bool inverted = false;
  PetscCall(PetscArrayzero(residual, space->size));
  for (const HpCellUnknowns *cell = numbering->cells; cell < numbering->cells + numbering->cellCount; cell++) {
    if (reactions && !HasFixedVertex(equations, cell->cell)) continue;
    HpPatchLoad(equations->patch, cell->cell, values);
    PetscCall(HpPatchAssemble(equations->patch, &equations->form, residual, NULL));
    inverted |= equations->patch->inverted;
  }
  for (PetscInt n = 0; n < space->size && inverted; n++) residual[n] = NAN;
  if (numbering->mesh == space->mesh) return HpSpaceCombine(space, MPI_SUM, residual);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, residual, (int)space->size, MPI_DOUBLE, MPI_SUM, numbering->comm));
  return PETSC_SUCCESS;
}

/* An empty matrix on some of a cell's unknowns, with a spare place for all its other coefficients. */
static HpCellMatrix PrepareMatrix(HpEquations *equations, int cell, int size, const PetscInt unknowns[])
{
  const HpNumbering *numbering = &equations->numbering;
  const HpSpace *space = numbering->space;
  const HpExtras *extras = &space->layout.extras;
  int points[HP_MAX_ENTITIES], own[HP_MAX_EXTRAS];
  for (int e = HpCellPoints(space->mesh, cell, points) - 1; e >= 0; e--) {
    const PetscInt *offsets = space->offsets + (size_t)space->layout.fieldCount * HpMeshAlias(space->mesh, points[e]);
    for (PetscInt n = offsets[0]; n < offsets[space->layout.fieldCount]; n++) equations->place[n] = size;
  }
  for (int n = extras->count ? extras->ofCell(extras->context, cell, own) - 1 : -1; n >= 0; n--)
    equations->place[space->firstExtra + own[n]] = size;
  for (int n = 0; n < size; n++) {
    equations->place[numbering->index[unknowns[n]]] = n;
    equations->rowScale[n] = 1 / equations->load[numbering->field[unknowns[n]]];
    equations->columnScale[n] = equations->unit[numbering->field[unknowns[n]]];
  }
  equations->rowScale[size] = equations->columnScale[size] = 0;
  memset(equations->entries, 0, sizeof(double) * (size + 1) * (size + 1));
  return (HpCellMatrix){
      size, size + 1, equations->entries, equations->place, equations->rowScale, equations->columnScale};
}

/* The cell must be loaded. */
static PetscErrorCode AddCoarse(HpEquations *equations, const HpCellUnknowns *cell, HpSparse *coarse)
{
  PetscInt unknowns[HP_MAX_CORNERS * HP_MAX_FIELDS + HP_MAX_EXTRAS];
  int size = 0;
  for (int n = 0; n < cell->outer; n++)
    if (coarse->row[cell->links[n]] >= 0) unknowns[size++] = cell->links[n];
  HpCellMatrix matrix = PrepareMatrix(equations, cell->cell, size, unknowns);
  matrix.coarse = true;
  PetscCall(HpPatchAssemble(equations->patch, &equations->form, equations->residual, &matrix));
  return HpSparseAdd(coarse, unknowns, &(HpSquare){size, matrix.stride, matrix.entries});
}

PetscErrorCode HpEquationsLinearise(HpEquations *equations, Vec x)
{
  const HpNumbering *numbering = &equations->numbering;
  HpCondensed *jacobian = &equations->jacobian;
  HpSparse *coarse = &jacobian->schur.levels.coarse;
  PetscCall(Load(equations, x));
  PetscCall(HpCondensedBegin(jacobian));
  for (const HpCellUnknowns *cell = numbering->cells; cell < numbering->cells + numbering->cellCount; cell++) {
    const HpCellMatrix matrix =
        PrepareMatrix(equations, cell->cell, cell->inner + cell->outer, jacobian->tree.fronts[jacobian->next].unknowns);
    HpPatchLoad(equations->patch, cell->cell, equations->values);
    PetscCall(HpPatchAssemble(equations->patch, &equations->form, equations->residual, &matrix));
    TimedCall(EVENT_CONDENSE, HpCondensedAddCell(jacobian, &matrix));
    if (coarse->matrix) PetscCall(AddCoarse(equations, cell, coarse));
  }
  return HpCondensedEnd(jacobian);
}
