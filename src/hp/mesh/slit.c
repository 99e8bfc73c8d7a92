#include "hp/mesh/slit.h"

#include "hp/mesh/relabel.h"
#include "hp/mesh/sets.h"

/* Joins the corners of a facet's two cells that have the same vertex. Corner k of cell c is item k + 8 c. */
static void JoinCorners(const HpMesh *mesh, const HpFacet *facet, int roots[])
{
  const HpOutline *sides[2];
  for (int k = 0; k < 2; k++) sides[k] = &HpCellTopology(mesh, facet->cell[k])->sides[facet->side[k]];
  for (const int *a = sides[0]->corners; a < sides[0]->corners + sides[0]->count; a++)
    for (const int *b = sides[1]->corners; b < sides[1]->corners + sides[1]->count; b++)
      if (mesh->cells[facet->cell[0]].vertex[*a] == mesh->cells[facet->cell[1]].vertex[*b])
        HpSetJoin(roots, *a + HP_MAX_CORNERS * facet->cell[0], *b + HP_MAX_CORNERS * facet->cell[1]);
}

/* The first set of corners at a vertex keeps its number. */
static void NumberCorners(const HpMesh *mesh, int roots[], bool used[], int vertices[][HP_MAX_CORNERS])
{
  int next = mesh->vertexCount;
  for (int c = 0; c < mesh->cellCount; c++)
    for (int k = 0; k < HpCellTopology(mesh, c)->cornerCount; k++) {
      const int root = HpSetRoot(roots, k + HP_MAX_CORNERS * c);
      const int old = mesh->cells[c].vertex[k];
      if (root != k + HP_MAX_CORNERS * c) vertices[c][k] = vertices[root / HP_MAX_CORNERS][root % HP_MAX_CORNERS];
      else vertices[c][k] = used[old] ? next++ : old;
      used[old] = true;
    }
}

PetscErrorCode HpMeshSlit(HpMesh **mesh, int count, const int interfaces[])
{
  const HpMesh *old = *mesh;
  int(*vertices)[HP_MAX_CORNERS], *roots;
  bool *cut, *used;
  PetscCall(PetscCalloc4(old->cellCount, &vertices, (size_t)HP_MAX_CORNERS * old->cellCount, &roots, old->facetCount,
                         &cut, old->vertexCount, &used));
  for (int n = 0; n < HP_MAX_CORNERS * old->cellCount; n++) roots[n] = n;
  for (int g = 0; g < count; g++)
    for (int k = 0; k < old->interfaces[interfaces[g]].count; k++)
      cut[old->interfaces[interfaces[g]].members[k]] = true;
  for (int f = 0; f < old->facetCount; f++)
    if (!cut[f] && !HpOnBoundary(&old->facets[f])) JoinCorners(old, &old->facets[f], roots);
  NumberCorners(old, roots, used, vertices);
  const PetscErrorCode code = HpMeshRelabel(mesh, vertices);
  PetscCall(PetscFree4(vertices, roots, cut, used));
  return code;
}
