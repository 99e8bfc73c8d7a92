#include "hp/mesh/ranks.h"

PetscErrorCode HpMeshSlices(const HpMesh *mesh, HpStratum stratum, bool gathered, HpSlices *slices)
{
  const int totals[] = {mesh->total.cells, mesh->total.vertices, mesh->total.points};
  const int counts[] = {mesh->cellCount, mesh->vertexCount, mesh->pointCount};
  const bool vertices = stratum == HP_VERTICES;
  int *numbers;
  PetscCall(PetscMalloc1(counts[stratum] + 1, &numbers));
  for (int k = 0; k < counts[stratum]; k++)
    numbers[k] = vertices ? HpMeshOrigin(mesh, HpVertexPoint(mesh, k)) - mesh->total.cells : HpMeshOrigin(mesh, k);
  PetscCall(HpSlicesCreate(mesh->comm, &(HpItems){totals[stratum], counts[stratum], numbers, NULL, gathered}, slices));
  return PetscFree(numbers);
}

PetscErrorCode HpForestCombine(PetscSF forest, int width, MPI_Op operation, double values[])
{
  MPI_Datatype entry = MPI_DOUBLE;
  if (!forest) return PETSC_SUCCESS;
  if (width > 1) {
    PetscCallMPI(MPI_Type_contiguous(width, MPI_DOUBLE, &entry));
    PetscCallMPI(MPI_Type_commit(&entry));
  }
  PetscCall(PetscSFReduceBegin(forest, entry, values, values, operation));
  PetscCall(PetscSFReduceEnd(forest, entry, values, values, operation));
  PetscCall(PetscSFBcastBegin(forest, entry, values, values, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(forest, entry, values, values, MPI_REPLACE));
  if (width > 1) PetscCallMPI(MPI_Type_free(&entry));
  return PETSC_SUCCESS;
}

PetscErrorCode HpMeshCombine(const HpMesh *mesh, int width, MPI_Op operation, double values[])
{
  return HpForestCombine(mesh->shared, width, operation, values);
}

PetscErrorCode HpMeshReduce(const HpMesh *mesh, int count, MPI_Op operation, double values[])
{
  if (mesh->shared) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, operation, mesh->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode HpMeshCollect(const HpMesh *mesh, size_t size, int count, const void *own, int *total, void *all)
{
  MPI_Datatype record;
  int ranks, *counts, *offsets;
  char *gathered;
  PetscCallMPI(MPI_Comm_size(mesh->comm, &ranks));
  PetscCall(PetscCalloc2(ranks, &counts, ranks + 1, &offsets));
  PetscCallMPI(MPI_Gather(&count, 1, MPI_INT, counts, 1, MPI_INT, 0, mesh->comm));
  for (int rank = 0; rank < ranks; rank++) offsets[rank + 1] = offsets[rank] + counts[rank];
  *total = offsets[ranks];
  PetscCall(PetscMalloc1(size * *total + 1, &gathered));
  PetscCallMPI(MPI_Type_contiguous((int)size, MPI_BYTE, &record));
  PetscCallMPI(MPI_Type_commit(&record));
  PetscCallMPI(MPI_Gatherv(own, count, record, gathered, counts, offsets, record, 0, mesh->comm));
  PetscCallMPI(MPI_Type_free(&record));
  memcpy(all, &gathered, sizeof gathered);
  return PetscFree2(counts, offsets);
}

PetscErrorCode HpMeshCarry(const HpMesh *from, const int fromNumbers[], const HpMesh *to, int toNumbers[])
{
  HpSlices source, target;
  PetscCall(HpMeshSlices(from, HP_CELLS, false, &source));
  PetscCall(HpMeshSlices(to, HP_CELLS, false, &target));
  return HpSlicesRelay(&source, &target, MPI_INT, fromNumbers, toNumbers);
}

PetscErrorCode HpMeshBestVertex(const HpMesh *mesh, const double scores[], int *best)
{
  struct {
    double score;
    int origin;
  } leader = {-INFINITY, INT_MAX};
  for (int v = 0; v < mesh->vertexCount; v++)
    if (scores[v] > leader.score) {
      leader.score = scores[v];
      leader.origin = HpMeshOrigin(mesh, HpVertexPoint(mesh, v));
    }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &leader, 1, MPI_DOUBLE_INT, MPI_MAXLOC, mesh->comm));
  *best = -1;
  for (int v = 0; v < mesh->vertexCount; v++)
    if (HpMeshOrigin(mesh, HpVertexPoint(mesh, v)) == leader.origin) *best = v;
  return PETSC_SUCCESS;
}

PetscErrorCode HpMeshOwnCells(MPI_Comm comm, const HpMesh *mesh, int *first, int *end)
{
  int rank = 0, ranks = 1;
  if (!mesh->shared) {
    PetscCallMPI(MPI_Comm_rank(comm, &rank));
    PetscCallMPI(MPI_Comm_size(comm, &ranks));
  }
  *first = (int)((int64_t)mesh->cellCount * rank / ranks);
  *end = (int)((int64_t)mesh->cellCount * (rank + 1) / ranks);
  return PETSC_SUCCESS;
}
