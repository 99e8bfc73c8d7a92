/* Gmsh files. A mesh that is accepted must be connected consistently, and no cell may be inside out. */
#include "fuzz.h"
#include "hp/mesh/gmsh.h"

PetscErrorCode FuzzRead(const char *bytes, size_t size)
{
  HpMesh *mesh;
  PetscCall(HpMeshParseGmsh("input", bytes, size, &mesh));
  for (int c = 0; c < mesh->cellCount; c++) {
    const HpPlace place = HpMeshPlace(mesh, c, (const double[]){0, 0});
    MUST(place.jacobian[0][0] * place.jacobian[1][1] > place.jacobian[0][1] * place.jacobian[1][0]);
    for (int k = 0; k < 4; k++) {
      const HpEdge *edge = &mesh->edges[mesh->cells[c].edge[k]];
      MUST(mesh->cells[c].vertex[k] < mesh->vertexCount && (edge->cell[0] == c || edge->cell[1] == c));
    }
  }
  for (const HpPart *part = mesh->parts; part && part < mesh->parts + mesh->partCount; part++)
    for (int k = 0; k < part->count; k++) MUST(part->edges[k] >= 0 && part->edges[k] < mesh->edgeCount);
  return HpMeshDestroy(&mesh);
}
