#include "hp/mesh/partition.h"

#include "base/compat_solvers.h"

/* The graph of cells that share a facet. */
static PetscErrorCode ListNeighbours(const HpMesh *mesh, PetscInt **starts, PetscInt **neighbours)
{
  PetscInt count = 0;
  PetscCall(PetscMalloc2(mesh->cellCount + 1, starts, 2 * (size_t)mesh->facetCount + 1, neighbours));
  for (int c = 0; c < mesh->cellCount; c++) {
    (*starts)[c] = count;
    for (int side = 0; side < HpCellTopology(mesh, c)->sideCount; side++) {
      const int other = HpMeshNeighbour(mesh, c, side);
      bool skipped = other < 0;
      for (PetscInt n = (*starts)[c]; n < count; n++) skipped |= (*neighbours)[n] == other;
      if (!skipped) (*neighbours)[count++] = other;
    }
  }
  (*starts)[mesh->cellCount] = count;
  return PETSC_SUCCESS;
}

/* A cell's matrix grows with the square of its modes; this is that of degree 2, in units of a tetrahedron's. */
static PetscErrorCode WeighCells(const HpMesh *mesh, PetscSection *weights)
{
  static const int costs[HP_SHAPES] = {
      [HP_QUADRILATERAL] = 1, [HP_HEXAHEDRON] = 7, [HP_TETRAHEDRON] = 1, [HP_PRISM] = 3};
  PetscCall(PetscSectionCreate(PETSC_COMM_SELF, weights));
  PetscCall(PetscSectionSetChart(*weights, 0, mesh->cellCount));
  for (int c = 0; c < mesh->cellCount; c++) PetscCall(PetscSectionSetDof(*weights, c, costs[mesh->cells[c].shape]));
  return PetscSectionSetUp(*weights);
}

/* Lists the cells rank by rank. */
static PetscErrorCode Deal(const HpMesh *mesh, int ranks, int counts[], int offsets[], int dealt[])
{
  PetscPartitioner partitioner;
  PetscSection weights, sizes;
  PetscInt *starts, *neighbours;
  const PetscInt *cells;
  IS partition;
  PetscCall(PetscPartitionerCreate(PETSC_COMM_SELF, &partitioner));
  PetscCall(PetscPartitionerSetType(partitioner, PARTITIONER_OF_GRAPHS));
  PetscCall(PetscPartitionerSetFromOptions(partitioner));
  if (mesh->cellCount <= ranks) PetscCall(PetscPartitionerSetType(partitioner, PETSCPARTITIONERSIMPLE));
  PetscCall(ListNeighbours(mesh, &starts, &neighbours));
  PetscCall(WeighCells(mesh, &weights));
  PetscCall(PetscSectionCreate(PETSC_COMM_SELF, &sizes));
  PetscCall(PartitionGraph(partitioner, ranks, mesh->cellCount, starts, neighbours, weights, sizes, &partition));

  PetscCall(ISGetIndices(partition, &cells));
  for (int c = 0; c < mesh->cellCount; c++) dealt[c] = (int)cells[c];
  PetscCall(ISRestoreIndices(partition, &cells));
  for (int rank = 0, offset = 0; rank < ranks; offset += counts[rank++]) {
    PetscInt count;
    PetscCall(PetscSectionGetDof(sizes, rank, &count));
    counts[rank] = (int)count;
    offsets[rank] = offset;
    PetscCall(PetscSortMPIInt(count, dealt + offset));
  }
  PetscCall(ISDestroy(&partition));
  PetscCall(PetscSectionDestroy(&sizes));
  PetscCall(PetscSectionDestroy(&weights));
  PetscCall(PetscFree2(starts, neighbours));
  return PetscPartitionerDestroy(&partitioner);
}

PetscErrorCode HpPartition(MPI_Comm comm, const HpMesh *whole, int *count, int **cells)
{
  int rank, ranks, *counts, *offsets, *dealt;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(PetscMalloc3(ranks, &counts, ranks, &offsets, rank ? 1 : whole->cellCount, &dealt));
  PetscCall(ErrorAgree(comm, rank ? PETSC_SUCCESS : Deal(whole, ranks, counts, offsets, dealt)));
  PetscCallMPI(MPI_Scatter(counts, 1, MPI_INT, count, 1, MPI_INT, 0, comm));
  PetscCall(PetscMalloc1(*count + 1, cells));
  PetscCallMPI(MPI_Scatterv(dealt, counts, offsets, MPI_INT, *cells, *count, MPI_INT, 0, comm));
  return PetscFree3(counts, offsets, dealt);
}
