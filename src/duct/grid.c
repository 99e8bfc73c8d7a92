#include "duct/grid.h"

PetscErrorCode GridSetUp(Grid *grid)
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

PetscErrorCode GridDestroy(Grid *grid)
{
  PetscCall(VecDestroy(&grid->nodes) || VecDestroy(&grid->anchors));
  PetscCall(PetscFree(grid->pieces) || PetscFree(grid->roles) || PetscFree(grid->all));
  return DMDestroy(&grid->dm);
}

PetscErrorCode GridGather(Grid *grid, Vec nodes)
{
  const PetscScalar *own;
  PetscCall(VecGetArrayRead(nodes, &own));
  PetscCall(PetscArrayzero(grid->all, grid->size));
  PetscCall(PetscMemcpy(grid->all + grid->begin, own, (grid->end - grid->begin) * sizeof(Node)));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, grid->all, 2 * (int)grid->size, MPI_DOUBLE, MPI_SUM, grid->comm));
  return VecRestoreArrayRead(nodes, &own);
}

PetscErrorCode GridScatter(const Grid *grid, Vec nodes)
{
  PetscScalar *own;
  PetscCall(VecGetArrayWrite(nodes, &own));
  PetscCall(PetscMemcpy(own, grid->all + grid->begin, (grid->end - grid->begin) * sizeof(Node)));
  return VecRestoreArrayWrite(nodes, &own);
}

PetscErrorCode GridBorrow(const Grid *grid, Vec nodes, View *view)
{
  PetscCall(DMGetLocalVector(grid->dm, &view->ghosted));
  PetscCall(DMGlobalToLocal(grid->dm, nodes, INSERT_VALUES, view->ghosted));
  return DMDAVecGetArray(grid->dm, view->ghosted, &view->at);
}

PetscErrorCode GridReturn(const Grid *grid, View *view, Vec changed)
{
  PetscCall(DMDAVecRestoreArray(grid->dm, view->ghosted, &view->at));
  if (changed) PetscCall(DMLocalToGlobal(grid->dm, view->ghosted, INSERT_VALUES, changed));
  return DMRestoreLocalVector(grid->dm, &view->ghosted);
}

const Piece *GridPiece(const Grid *grid, PetscInt node)
{
  int low = 0, high = grid->pieceCount;
  while (high - low > 1) *(node < grid->pieces[(low + high) / 2].first ? &high : &low) = (low + high) / 2;
  return grid->pieces + low;
}

const Piece *GridElement(const Grid *grid, PetscInt node)
{
  const Piece *piece = GridPiece(grid, node);
  return node >= 0 && node < piece->last ? piece : NULL;
}

void GridRenumber(Grid *grid, PetscInt node)
{
  grid->count--;
  for (Piece *piece = grid->pieces; piece < grid->pieces + grid->pieceCount; piece++)
    piece->first -= piece->first > node, piece->last -= piece->last > node;
}

void GridDelete(Grid *grid, PetscInt node)
{
  GridRenumber(grid, node);
  const size_t after = (size_t)(grid->count - node);
  memmove(grid->all + node, grid->all + node + 1, after * sizeof(Node));
  memmove(grid->roles + node, grid->roles + node + 1, after);
  grid->roles[grid->count] = ROLE_PINNED;
}
