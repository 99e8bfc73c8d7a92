#include "hp/element/vector.h"

#include "hp/mesh/ranks.h"

/* Copies this rank's entries of a vector from a solution to `packed`, or the reverse, or with neither only counts them.
 * The first rank has the extras. */
static PetscInt Pack(const HpSpace *space, const double from[], double to[], bool unpack)
{
  const HpMesh *mesh = space->mesh;
  const size_t fields = space->layout.fieldCount;
  PetscInt packed = 0;
  int rank;
  MPI_Comm_rank(mesh->comm, &rank);
  for (int p = 0; p <= mesh->pointCount; p++) {
    const bool extras = p == mesh->pointCount;
    const PetscInt first = space->offsets[fields * p];
    const PetscInt count = (extras ? space->size : space->offsets[fields * (p + 1)]) - first;
    if (extras ? rank != 0 : !HpMeshOwns(mesh, p)) continue;
    if (to) memcpy(to + (unpack ? first : packed), from + (unpack ? packed : first), count * sizeof(double));
    packed += count;
  }
  return packed;
}

PetscErrorCode HpSpaceCreateVec(const HpSpace *space, Vec *vector)
{
  PetscCall(VecCreate(space->mesh->comm, vector));
  PetscCall(VecSetSizes(*vector, Pack(space, NULL, NULL, false), (PetscInt)space->total));
  return VecSetType(*vector, VECSTANDARD);
}

PetscErrorCode HpSpaceToVec(const HpSpace *space, const double values[], Vec vector)
{
  double *array;
  PetscCall(VecGetArrayWrite(vector, &array));
  Pack(space, values, array, false);
  return VecRestoreArrayWrite(vector, &array);
}

PetscErrorCode HpSpaceFromVec(const HpSpace *space, Vec vector, double values[])
{
  const int extras = space->layout.extras.count;
  const double *array;
  PetscCall(VecGetArrayRead(vector, &array));
  if (array) Pack(space, array, values, true);
  PetscCall(VecRestoreArrayRead(vector, &array));
  if (extras) PetscCallMPI(MPI_Bcast(values + space->firstExtra, extras, MPI_DOUBLE, 0, space->mesh->comm));
  return HpSpaceUpdateGhosts(space, values);
}
