#include "hp/post/measure.h"

#include "hp/algebra/dense.h"

PetscErrorCode HpIntegrate(MPI_Comm comm, const HpSpace *space, const double values[], int extraPoints,
                           HpIntegrand *add, void *context, int count, double sums[])
{
  const int64_t cells = space->mesh->cellCount;
  int rank, ranks;
  HpPatch *patch;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(HpPatchCreate(space, false, &patch));
  PetscCall(PetscArrayzero(sums, count));
  for (int c = (int)(cells * rank / ranks); c < cells * (rank + 1) / ranks; c++) {
    const HpLine *gauss = HpLineGauss(PetscMin(space->degrees[c] + extraPoints, HP_MAX_POINTS));
    HpPatchLoad(patch, c, values);
    HpPatchOnCell(patch, gauss, gauss);
    add(context, patch, sums);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, count, MPI_DOUBLE, MPI_SUM, comm));
  return HpPatchDestroy(&patch);
}

void HpAddShells(const HpPatch *patch, int field, double shells[HP_MAX_MODES])
{
  const HpLine *gauss = patch->line[0];
  const int n = gauss->count;
  const int m = patch->space->degrees[patch->cell] + 1;
  double weighted[HP_MAX_POINTS * HP_MAX_MODES] = {0}, half[HP_MAX_POINTS * HP_MAX_MODES], moments[HP_CELL_MODES];
  for (int k = 0; k < n * m; k++)
    weighted[k] = gauss->weight[k / m] * gauss->table[HP_DISCONTINUOUS][0][k / m + n * (k % m)];
  DenseMultiply('T', n, m, n, patch->u[field][HP_VALUE], n, weighted, m, 0, half);
  DenseMultiply('N', m, m, n, weighted, m, half, n, 0, moments);
  for (int j = 0; j < m; j++)
    for (int i = 0; i < m; i++)
      shells[PetscMax(i, j)] += (2 * i + 1) * (2 * j + 1) / 16.0 * moments[i + m * j] * moments[i + m * j];
}
