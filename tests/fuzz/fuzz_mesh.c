/* Gmsh files. A mesh that is accepted must be connected consistently, and no cell may be inside out. */
#include "fuzz.h"
#include "hp/mesh/gmsh.h"

PetscErrorCode FuzzRead(const char *bytes, size_t size)
{
  HpMesh *mesh;
  PetscCall(HpMeshParseGmsh("input", bytes, size, &mesh));
  for (int c = 0; c < mesh->cellCount; c++) {
    const HpCell *cell = &mesh->cells[c];
    const HpTopology *topology = &hpShapes[cell->shape];
    const HpPlace place = HpMeshPlace(mesh, c, topology->centre);
    double inverse[3][3];
    MUST(topology->dimension == mesh->dimension);
    MUST((cell->mirrored ? -1 : 1) * HpPlaceInvert(&place, mesh->dimension, inverse) > 0);
    for (int k = 0; k < topology->cornerCount; k++) MUST(cell->vertex[k] >= 0 && cell->vertex[k] < mesh->vertexCount);
    for (int k = 0; k < topology->edgeCount; k++) MUST(cell->edge[k] >= 0 && cell->edge[k] < mesh->edgeCount);
    for (int k = 0; k < topology->sideCount; k++) {
      const HpFacet *facet = &mesh->facets[cell->facet[k]];
      MUST(facet->side[facet->cell[1] == c] == k && facet->cell[facet->cell[1] == c] == c);
    }
  }
  for (HpGroupKind kind = 0; kind < HP_GROUP_KINDS; kind++)
    for (int g = 0; g < mesh->groupCounts[kind]; g++)
      for (int k = 0; k < mesh->groups[kind][g].count; k++) {
        const int member = mesh->groups[kind][g].members[k];
        MUST(member >= 0 && member < (kind == HP_REGION ? mesh->cellCount : mesh->facetCount));
        MUST(kind == HP_REGION || HpOnBoundary(&mesh->facets[member]) == (kind == HP_PART));
      }
  return HpMeshDestroy(&mesh);
}
