#include "hp/mesh/relabel.h"

#include "hp/algebra/rule.h"

static PetscErrorCode CopyCell(const HpMesh *old, int cell, const int vertices[], HpMesh *mesh)
{
  const HpShape shape = old->cells[cell].shape;
  const HpRule *lattice = HpRuleOf(shape, HpInteriorEntity(shape), HP_EVEN, old->order + 1);
  double nodes[HP_MAX_NODES][3];
  for (int n = 0; n < lattice->count; n++) {
    const HpPlace place = HpMeshPlace(old, cell, lattice->position[n]);
    memcpy(nodes[n], place.x, sizeof place.x);
  }
  PetscCall(HpMeshAddShape(mesh, shape, vertices, nodes));
  mesh->cells[cell].zone = old->cells[cell].zone;
  return PETSC_SUCCESS;
}

/* What an old facet has become, as its cell k sees it. */
static int FindFacet(const HpMesh *old, const HpFacet *facet, int k, int vertices[][HP_MAX_CORNERS], const HpMesh *mesh)
{
  const HpOutline *side = &HpCellTopology(old, facet->cell[k])->sides[facet->side[k]];
  int own[4] = {0};
  for (int n = 0; n < side->count; n++) own[n] = vertices[facet->cell[k]][side->corners[n]];
  return HpMeshFindFacet(mesh, side->count, own);
}

static PetscErrorCode CopyMember(const HpMesh *old, HpGroupKind kind, int group, int member,
                                 int vertices[][HP_MAX_CORNERS], HpMesh *mesh)
{
  if (kind == HP_REGION) return HpMeshAddMember(mesh, kind, group, member);
  const int facet = FindFacet(old, &old->facets[member], 0, vertices, mesh);
  if (kind == HP_PART || !HpOnBoundary(&mesh->facets[facet])) return HpMeshAddMember(mesh, kind, group, facet);

  const HpGroup *interface = &old->interfaces[group];
  if (HpMeshFindGroup(mesh, HP_PART, interface->name) < 0)
    PetscCall(HpMeshAddGroup(mesh, HP_PART, interface->name, interface->number));
  const int part = HpMeshFindGroup(mesh, HP_PART, interface->name);
  PetscCall(HpMeshAddMember(mesh, HP_PART, part, facet));
  return HpMeshAddMember(mesh, HP_PART, part, FindFacet(old, &old->facets[member], 1, vertices, mesh));
}

static PetscErrorCode CopyMarks(const HpMesh *old, int vertices[][HP_MAX_CORNERS], HpMesh *mesh)
{
  int *renamed;
  PetscCall(PetscMalloc1(old->vertexCount, &renamed));
  for (int c = 0; c < old->cellCount; c++)
    for (int k = 0; k < HpCellTopology(old, c)->cornerCount; k++) renamed[old->cells[c].vertex[k]] = vertices[c][k];
  for (int k = 0; k < old->markCount; k++)
    PetscCall(HpMeshAddMark(mesh, old->marks[k].name, old->marks[k].number, renamed[old->marks[k].vertex]));
  return PetscFree(renamed);
}

static PetscErrorCode Copy(const HpMesh *old, int vertices[][HP_MAX_CORNERS], HpMesh *mesh)
{
  for (int c = 0; c < old->cellCount; c++) PetscCall(CopyCell(old, c, vertices[c], mesh));
  PetscCall(HpMeshConnect(mesh));
  for (HpGroupKind kind = 0; kind < HP_GROUP_KINDS; kind++)
    for (int g = 0; g < old->groupCounts[kind]; g++) {
      const HpGroup *group = &old->groups[kind][g];
      PetscCall(HpMeshAddGroup(mesh, kind, group->name, group->number));
      for (int k = 0; k < group->count; k++) PetscCall(CopyMember(old, kind, g, group->members[k], vertices, mesh));
    }
  return CopyMarks(old, vertices, mesh);
}

PetscErrorCode HpMeshRelabel(HpMesh **mesh, int vertices[][HP_MAX_CORNERS])
{
  HpMesh *old = *mesh;
  PetscCall(HpMeshCreateLike(old, mesh));
  const PetscErrorCode code = Copy(old, vertices, *mesh);
  PetscCall(HpMeshDestroy(&old));
  return code;
}
