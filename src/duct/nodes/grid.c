#include "duct/nodes/grid.h"

#include "duct/model/physics.h"

PetscErrorCode DuctGridSetUp(DuctGrid *grid)
{
  PetscInt owned;
  PetscCall(DMDACreate1d(grid->comm, DM_BOUNDARY_NONE, grid->size, 2, 1, NULL, &grid->dm));
  PetscCall(DMSetMatType(grid->dm, MATBAIJ)); /* so that its colouring is by nodes */
  PetscCall(DMSetUp(grid->dm));
  PetscCall(DMDAGetCorners(grid->dm, &grid->begin, NULL, NULL, &owned, NULL, NULL));
  grid->end = grid->begin + owned;
  PetscCall(DMCreateGlobalVector(grid->dm, &grid->nodes));
  return DMCreateGlobalVector(grid->dm, &grid->anchors);
}

PetscErrorCode DuctGridDestroy(DuctGrid *grid)
{
  PetscCall(VecDestroy(&grid->nodes));
  PetscCall(VecDestroy(&grid->anchors));
  PetscCall(PetscFree(grid->pieces));
  PetscCall(PetscFree(grid->roles));
  PetscCall(PetscFree(grid->all));
  return DMDestroy(&grid->dm);
}

PetscErrorCode DuctGridGather(DuctGrid *grid, Vec nodes)
{
  const PetscScalar *own;
  PetscCall(VecGetArrayRead(nodes, &own));
  PetscCall(PetscArrayzero(grid->all, grid->size));
  PetscCall(PetscMemcpy(grid->all + grid->begin, own, (grid->end - grid->begin) * sizeof(Node)));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, grid->all, 2 * (int)grid->size, MPI_DOUBLE, MPI_SUM, grid->comm));
  return VecRestoreArrayRead(nodes, &own);
}

PetscErrorCode DuctGridScatter(const DuctGrid *grid, Vec nodes)
{
  PetscScalar *own;
  PetscCall(VecGetArrayWrite(nodes, &own));
  PetscCall(PetscMemcpy(own, grid->all + grid->begin, (grid->end - grid->begin) * sizeof(Node)));
  return VecRestoreArrayWrite(nodes, &own);
}

PetscErrorCode DuctGridGetGhosted(const DuctGrid *grid, Vec nodes, GhostedNodes *ghosted)
{
  PetscCall(DMGetLocalVector(grid->dm, &ghosted->vector));
  PetscCall(DMGlobalToLocal(grid->dm, nodes, INSERT_VALUES, ghosted->vector));
  return DMDAVecGetArray(grid->dm, ghosted->vector, &ghosted->at);
}

PetscErrorCode DuctGridRestoreGhosted(const DuctGrid *grid, GhostedNodes *ghosted, Vec changed)
{
  PetscCall(DMDAVecRestoreArray(grid->dm, ghosted->vector, &ghosted->at));
  if (changed) PetscCall(DMLocalToGlobal(grid->dm, ghosted->vector, INSERT_VALUES, changed));
  return DMRestoreLocalVector(grid->dm, &ghosted->vector);
}

const Piece *DuctGridPiece(const DuctGrid *grid, PetscInt node)
{
  int low = 0;
  int high = grid->pieceCount;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    if (node < grid->pieces[middle].first) high = middle;
    else low = middle;
  }
  return grid->pieces + low;
}

const Piece *DuctGridElement(const DuctGrid *grid, PetscInt node)
{
  const Piece *piece = DuctGridPiece(grid, node);
  return node >= 0 && node < piece->last ? piece : NULL;
}

double DuctGridDamping(const DuctGrid *grid, PetscInt i, Node node, double change)
{
  const Isentrope isentrope = DuctFlowIsentrope(grid->flow, DuctGridPiece(grid, i)->stream, node.x);
  return SpeedDamping(IsentropeTopSpeed(&isentrope), node.speed, change);
}

void DuctGridRenumber(DuctGrid *grid, PetscInt node)
{
  grid->count--;
  for (Piece *piece = grid->pieces; piece < grid->pieces + grid->pieceCount; piece++) {
    if (piece->first > node) piece->first--;
    if (piece->last > node) piece->last--;
  }
}

void DuctGridDelete(DuctGrid *grid, PetscInt node)
{
  DuctGridRenumber(grid, node);
  const size_t after = (size_t)(grid->count - node);
  memmove(grid->all + node, grid->all + node + 1, after * sizeof(Node));
  memmove(grid->roles + node, grid->roles + node + 1, after);
  grid->roles[grid->count] = ROLE_PINNED;
}
