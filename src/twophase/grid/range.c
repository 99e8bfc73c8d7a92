#include "twophase/grid/range.h"

Range RangeOverlap(Range one, Range other)
{
  for (int d = 0; d < 3; d++) {
    one.from[d] = PetscMax(one.from[d], other.from[d]);
    one.to[d] = PetscMax(PetscMin(one.to[d], other.to[d]), one.from[d]);
  }
  return one;
}

size_t RangeSize(Range range)
{
  return (size_t)(range.to[0] - range.from[0]) * (range.to[1] - range.from[1]) * (range.to[2] - range.from[2]);
}

static void CountOverlaps(Range own, int ranks, const Range others[], int counts[], int starts[])
{
  for (int rank = 0, start = 0; rank < ranks; start += counts[rank++]) {
    starts[rank] = start;
    counts[rank] = (int)RangeSize(RangeOverlap(own, others[rank]));
  }
}

PetscErrorCode RangesExchange(MPI_Comm comm, const Range held[], const Range wanted[], int fields, const double sent[],
                              double received[])
{
  int rank, ranks;
  int *sentCounts, *sentStarts, *receivedCounts, *receivedStarts;
  MPI_Datatype cell;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(PetscMalloc4(ranks, &sentCounts, ranks, &sentStarts, ranks, &receivedCounts, ranks, &receivedStarts));
  CountOverlaps(held[rank], ranks, wanted, sentCounts, sentStarts);
  CountOverlaps(wanted[rank], ranks, held, receivedCounts, receivedStarts);
  PetscCallMPI(MPI_Type_contiguous(fields, MPI_DOUBLE, &cell));
  PetscCallMPI(MPI_Type_commit(&cell));
  PetscCallMPI(MPI_Alltoallv(sent, sentCounts, sentStarts, cell, received, receivedCounts, receivedStarts, cell, comm));
  PetscCallMPI(MPI_Type_free(&cell));
  return PetscFree4(sentCounts, sentStarts, receivedCounts, receivedStarts);
}
