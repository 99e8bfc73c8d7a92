/* A mesh's life, and its groups. */
#include "hp/mesh/mesh.h"

#include "base/memory.h"
#include "hp/mesh/facet.h"

PetscErrorCode HpMeshCreateFor(HpShape richest, int order, HpMesh **mesh)
{
  PetscCall(PetscNew(mesh));
  (*mesh)->dimension = hpShapes[richest].dimension;
  (*mesh)->order = order;
  (*mesh)->stride = HpLatticeSize(richest, order);
  (*mesh)->comm = PETSC_COMM_SELF;
  return PETSC_SUCCESS;
}

PetscErrorCode HpMeshCreate(int order, HpMesh **mesh)
{
  return HpMeshCreateFor(HP_QUADRILATERAL, order, mesh);
}

PetscErrorCode HpMeshCreateLike(const HpMesh *model, HpMesh **mesh)
{
  PetscCall(HpMeshCreate(model->order, mesh));
  (*mesh)->dimension = model->dimension;
  (*mesh)->stride = model->stride;
  return PETSC_SUCCESS;
}

PetscErrorCode HpMeshDestroy(HpMesh **destroyed)
{
  HpMesh *mesh = *destroyed;
  if (!mesh) return PETSC_SUCCESS;
  for (int kind = 0; kind < HP_GROUP_KINDS; kind++) {
    for (int g = 0; g < mesh->groupCounts[kind]; g++) PetscCall(PetscFree(mesh->groups[kind][g].members));
    PetscCall(PetscFree(mesh->groups[kind]));
  }
  PetscCall(PetscFree(mesh->marks));
  PetscCall(PetscFree(mesh->cells));
  PetscCall(PetscFree(mesh->facets));
  PetscCall(PetscFree(mesh->vertices));
  PetscCall(PetscFree(mesh->shape));
  PetscCall(PetscFree(mesh->alias));
  PetscCall(PetscFree(mesh->origin));
  PetscCall(PetscFree(mesh->master));
  PetscCall(PetscFree(mesh->ghost));
  PetscCall(PetscSFDestroy(&mesh->shared));
  PetscCall(DMDestroy(&mesh->plex));
  PetscCall(HpMeshDestroy(&mesh->share));
  return PetscFree(*destroyed);
}

int HpCellPoints(const HpMesh *mesh, int cell, int points[HP_MAX_ENTITIES])
{
  const HpCell *own = &mesh->cells[cell];
  const HpTopology *topology = &hpShapes[own->shape];
  int count = 0;
  for (int k = 0; k < topology->cornerCount; k++) points[count++] = HpVertexPoint(mesh, own->vertex[k]);
  for (int k = 0; k < topology->edgeCount; k++) points[count++] = HpEdgePoint(mesh, own->edge[k]);
  for (int k = 0; k < topology->sideCount && mesh->dimension == 3; k++)
    points[count++] = HpFacetPoint(mesh, own->facet[k]);
  points[count++] = cell;
  return count;
}

int HpMeshNeighbour(const HpMesh *mesh, int cell, int side)
{
  const int *pair = mesh->facets[mesh->cells[cell].facet[side]].cell;
  return pair[pair[0] == cell];
}

PetscErrorCode HpMeshAddGroup(HpMesh *mesh, HpGroupKind kind, const char *name, int number)
{
  const int count = mesh->groupCounts[kind]++;
  PetscCall(PetscRealloc((count + 1) * sizeof(HpGroup), &mesh->groups[kind]));
  HpGroup *group = &mesh->groups[kind][count];
  *group = (HpGroup){.number = number};
  snprintf(group->name, sizeof group->name, "%s", name);
  return PETSC_SUCCESS;
}

PetscErrorCode HpMeshAddMember(HpMesh *mesh, HpGroupKind kind, int group, int member)
{
  HpGroup *set = &mesh->groups[kind][group];
  if (kind == HP_PART && mesh->facets[member].part == group) return PETSC_SUCCESS;
  if (kind == HP_PART) mesh->facets[member].part = group;
  PetscCall(MemoryGrow(&set->members, &set->capacity, set->count + 1, sizeof(int)));
  set->members[set->count++] = member;
  set->total++;
  return PETSC_SUCCESS;
}

PetscErrorCode HpMeshAddMark(HpMesh *mesh, const char *name, int number, int vertex)
{
  PetscCall(MemoryGrow(&mesh->marks, &mesh->markCapacity, mesh->markCount + 1, sizeof(HpMark)));
  HpMark *mark = &mesh->marks[mesh->markCount++];
  *mark = (HpMark){.number = number, .vertex = vertex};
  snprintf(mark->name, sizeof mark->name, "%s", name);
  return PETSC_SUCCESS;
}

int HpMeshFindGroup(const HpMesh *mesh, HpGroupKind kind, const char *name)
{
  const HpGroup *groups = mesh->groups[kind];
  const int count = mesh->groupCounts[kind];
  char *end;
  const long number = strtol(name, &end, 10);
  for (int g = 0; g < count; g++)
    if (strcmp(groups[g].name, name) == 0) return g;
  for (int g = 0; g < count; g++)
    if (strcasecmp(groups[g].name, name) == 0) return g;
  for (int g = 0; g < count; g++)
    if (!*end && number && groups[g].number == number) return g;
  return -1;
}

enum { TEXT_SIZE = 128 };

static char *NextText(void)
{
  static char texts[8][TEXT_SIZE];
  static unsigned next;
  return texts[next++ % 8];
}

const char *HpSpellPosition(const HpMesh *mesh, const double x[])
{
  char *text = NextText();
  if (mesh->dimension == 2) snprintf(text, TEXT_SIZE, "(%g, %g)", x[0], x[1]);
  else snprintf(text, TEXT_SIZE, "(%g, %g, %g)", x[0], x[1], x[2]);
  return text;
}

const char *HpSpellFacet(const HpMesh *mesh, int facet)
{
  const int *vertex = mesh->facets[facet].vertex;
  const int corners = HpFacetCorners(&mesh->facets[facet]);
  char *text = NextText();
  double centre[3] = {0, 0, 0};
  if (mesh->dimension == 2) {
    snprintf(text, TEXT_SIZE, "from %s to %s", HpSpellPosition(mesh, mesh->vertices[vertex[0]]),
             HpSpellPosition(mesh, mesh->vertices[vertex[1]]));
    return text;
  }
  for (int k = 0; k < corners; k++)
    for (int d = 0; d < 3; d++) centre[d] += mesh->vertices[vertex[k]][d] / corners;
  snprintf(text, TEXT_SIZE, "at %s", HpSpellPosition(mesh, centre));
  return text;
}
