/* Meshes between grid lines. */
#include "hp/mesh/mesh.h"

static PetscErrorCode AddBrick(HpMesh *mesh, HpShape shape, const int counts[], const double *const lines[],
                               const int low[3])
{
  const HpTopology *topology = &hpShapes[shape];
  double nodes[HP_MAX_CORNERS][3] = {{0}};
  int vertices[HP_MAX_CORNERS] = {0};
  for (int k = 0; k < topology->cornerCount; k++) {
    int step[3];
    for (int d = 0; d < 3; d++) step[d] = topology->corners[k][d] > 0;
    for (int d = mesh->dimension - 1; d >= 0; d--) {
      vertices[k] = vertices[k] * counts[d] + low[d] + step[d];
      nodes[HpLatticePlace(shape, 1, step)][d] = lines[d][low[d] + step[d]];
    }
  }
  return HpMeshAddShape(mesh, shape, vertices, nodes);
}

PetscErrorCode HpMeshCreateBox(int dimension, const int counts[], const double *const lines[], HpMesh **created)
{
  static const char *const names[6] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};
  static const int partOfSide[2][6] = {{2, 1, 3, 0}, {0, 1, 2, 3, 4, 5}};
  const HpShape shape = dimension == 2 ? HP_QUADRILATERAL : HP_HEXAHEDRON;
  PetscCall(HpMeshCreateFor(shape, 1, created));
  HpMesh *mesh = *created;
  for (int k = 0; k < (dimension == 3 ? counts[2] - 1 : 1); k++)
    for (int j = 0; j + 1 < counts[1]; j++)
      for (int i = 0; i + 1 < counts[0]; i++) PetscCall(AddBrick(mesh, shape, counts, lines, (int[]){i, j, k}));
  PetscCall(HpMeshConnect(mesh));

  for (int p = 0; p < hpShapes[shape].sideCount; p++) PetscCall(HpMeshAddGroup(mesh, HP_PART, names[p], 0));
  for (int f = 0; f < mesh->facetCount; f++)
    if (HpOnBoundary(&mesh->facets[f]))
      PetscCall(HpMeshAddMember(mesh, HP_PART, partOfSide[dimension == 3][mesh->facets[f].side[0]], f));
  return PETSC_SUCCESS;
}
