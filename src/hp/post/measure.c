#include "hp/post/measure.h"

#include "hp/mesh/ranks.h"

PetscErrorCode HpIntegrate(MPI_Comm comm, const HpSpace *space, const double values[], int extraPoints,
                           HpIntegrand *add, void *context, int count, double sums[])
{
  int first, end;
  HpPatch *patch;
  PetscCall(HpMeshOwnCells(comm, space->mesh, &first, &end));
  PetscCall(HpPatchCreate(space, HP_GRADIENTS, &patch));
  PetscCall(PetscArrayzero(sums, count));
  for (int c = first; c < end; c++) {
    HpPatchLoad(patch, c, values);
    HpPatchOnGauss(patch, -1, space->degrees[c] + extraPoints);
    add(context, patch, sums);
  }
  if (count) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, count, MPI_DOUBLE, MPI_SUM, comm));
  return HpPatchDestroy(&patch);
}
