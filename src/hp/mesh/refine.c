#include "hp/mesh/refine.h"

#include "hp/algebra/rule.h"

typedef struct {
  const HpMesh *old;
  HpMesh *mesh;
  HpChild *children;
  int vertexCount, *cuts; /* the new vertex on each old point, or -1 */
} Refiner;

void HpChildInParent(const HpChild *child, const double reference[], double out[3])
{
  const HpModeMap *map = HpModeMapOf(child->shape, 1);
  double weights[HP_MAX_CORNERS];
  HpModeValues(child->shape, 0, 1, reference, 1, weights);
  out[0] = out[1] = out[2] = 0;
  for (int k = 0; k < map->count; k++)
    for (int d = 0; d < 3; d++) out[d] += weights[map->modes[k]] * child->corners[k][d];
}

typedef struct {
  int vertex;
  double at[3];
} Corner;

/* Along the parent's sides a child's map is the parent's own, so the boundary stays exactly as it was. */
static PetscErrorCode AddChild(Refiner *refiner, int parent, const Corner corners[])
{
  const HpShape shape = refiner->old->cells[parent].shape;
  const int count = hpShapes[shape].cornerCount;
  const HpRule *lattice = HpRuleOf(shape, HpInteriorEntity(shape), HP_EVEN, refiner->mesh->order + 1);
  HpChild *child = &refiner->children[refiner->mesh->cellCount];
  double nodes[HP_MAX_NODES][3], reference[3];
  int vertices[HP_MAX_CORNERS] = {0};
  *child = (HpChild){parent, shape};
  for (int k = 0; k < count; k++) {
    vertices[k] = corners[k].vertex;
    memcpy(child->corners[k], corners[k].at, sizeof corners[k].at);
  }
  for (int n = 0; n < lattice->count; n++) {
    HpChildInParent(child, lattice->position[n], reference);
    const HpPlace place = HpMeshPlace(refiner->old, parent, reference);
    memcpy(nodes[n], place.x, sizeof place.x);
  }
  PetscCall(HpMeshAddShape(refiner->mesh, shape, vertices, nodes));

  HpCell *added = &refiner->mesh->cells[refiner->mesh->cellCount - 1];
  added->zone = refiner->old->cells[parent].zone;
  for (int k = 0; k < count; k++)
    for (int j = 0; j < count; j++)
      if (added->vertex[k] == vertices[j]) memcpy(child->corners[k], corners[j].at, sizeof corners[j].at);
  return PETSC_SUCCESS;
}

static Corner Between(Corner from, Corner to, double share, int vertex)
{
  return (Corner){vertex, {from.at[0] + share * (to.at[0] - from.at[0]), from.at[1] + share * (to.at[1] - from.at[1])}};
}

static PetscErrorCode SplitQuadrilateral(Refiner *refiner, int c, const bool graded[], double ratio)
{
  const HpCell *cell = &refiner->old->cells[c];
  const double(*corners)[3] = hpShapes[HP_QUADRILATERAL].corners;
  Corner own[4];
  const int *cuts = refiner->cuts + HpFacetPoint(refiner->old, 0);
  int tip = -1;
  int tips = 0;
  for (int k = 0; k < 4; k++) {
    own[k] = (Corner){cell->vertex[k], {corners[k][0], corners[k][1]}};
    if (!graded || !graded[cell->vertex[k]]) continue;
    tip = k;
    tips++;
  }
  if (tips > 1) graded = NULL;
  if (graded && tip < 0) return AddChild(refiner, c, own);
  const int inside = refiner->vertexCount++;
  for (int k = 0; k < 4; k++) {
    if (graded && k != tip) continue;
    const int next = (k + 1) % 4;
    const int far = (k + 2) % 4;
    const int last = (k + 3) % 4;
    const Corner ahead = Between(own[k], own[next], ratio, cuts[cell->edge[k]]);
    const Corner behind = Between(own[k], own[last], ratio, cuts[cell->edge[last]]);
    const Corner middle = Between(own[k], own[far], ratio, inside);
    Corner small[4];
    small[k] = own[k];
    small[next] = ahead;
    small[far] = middle;
    small[last] = behind;
    PetscCall(AddChild(refiner, c, small));
    if (graded) PetscCall(AddChild(refiner, c, (Corner[]){ahead, own[next], own[far], middle}));
    if (graded) PetscCall(AddChild(refiner, c, (Corner[]){behind, middle, own[far], own[last]}));
  }
  return PETSC_SUCCESS;
}

/* The vertex at the centre of the entity that has the given corners. It is made if there is none yet. */
static Corner CentreOf(Refiner *refiner, int c, unsigned corners)
{
  const HpCell *cell = &refiner->old->cells[c];
  const HpTopology *topology = &hpShapes[cell->shape];
  int points[HP_MAX_ENTITIES], entity = 0;
  HpCellPoints(refiner->old, c, points);
  while (HpEntityCorners(cell->shape, entity) != corners) entity++;
  int *cut = &refiner->cuts[points[entity]];
  if (*cut < 0) *cut = entity < topology->cornerCount ? cell->vertex[entity] : refiner->vertexCount++;
  Corner centre = {*cut};
  for (int k = 0; k < topology->cornerCount; k++)
    for (int d = 0; d < 3 && corners >> k & 1; d++)
      centre.at[d] += topology->corners[k][d] / __builtin_popcount(corners);
  return centre;
}

/* Each corner of the child is the centre of the smallest entity that holds two of the parent's corners. */
static PetscErrorCode AddBetween(Refiner *refiner, int c, int pairs[][2])
{
  const HpShape shape = refiner->old->cells[c].shape;
  Corner corners[HP_MAX_CORNERS] = {{0}};
  for (int k = 0; k < hpShapes[shape].cornerCount; k++) {
    const unsigned both = 1U << pairs[k][0] | 1U << pairs[k][1];
    int entity = 0;
    while ((HpEntityCorners(shape, entity) & both) != both) entity++;
    corners[k] = CentreOf(refiner, c, HpEntityCorners(shape, entity));
  }
  return AddChild(refiner, c, corners);
}

/* What the corners leave of a tetrahedron is an octahedron, which is cut along its shortest diagonal. */
static PetscErrorCode SplitOctahedron(Refiner *refiner, int c)
{
  static const int diagonals[3][4] = {{0, 1, 2, 3}, {0, 2, 1, 3}, {0, 3, 1, 2}};
  const int *vertex = refiner->old->cells[c].vertex;
  double(*x)[3] = refiner->old->vertices;
  const int *best = diagonals[0];
  double least = INFINITY;
  for (int k = 0; k < 3; k++) {
    const int *v = diagonals[k];
    double square = 0;
    for (int d = 0; d < 3; d++)
      square += pow(x[vertex[v[0]]][d] + x[vertex[v[1]]][d] - x[vertex[v[2]]][d] - x[vertex[v[3]]][d], 2);
    if (square < least) best = v;
    least = fmin(least, square);
  }
  const int ring[4][2] = {{best[0], best[2]}, {best[0], best[3]}, {best[1], best[3]}, {best[1], best[2]}};
  for (int k = 0; k < 4; k++) {
    const int *next = ring[(k + 1) % 4];
    int pairs[HP_MAX_CORNERS][2] = {
        {best[0], best[1]}, {best[2], best[3]}, {ring[k][0], ring[k][1]}, {next[0], next[1]}};
    PetscCall(AddBetween(refiner, c, pairs));
  }
  return PETSC_SUCCESS;
}

/* A half-size copy at each corner, and then what lies between those. */
static PetscErrorCode SplitSolid(Refiner *refiner, int c)
{
  const HpShape shape = refiner->old->cells[c].shape;
  int pairs[HP_MAX_CORNERS][2] = {{0}};
  for (int corner = 0; corner < hpShapes[shape].cornerCount; corner++) {
    for (int k = 0; k < hpShapes[shape].cornerCount; k++) {
      pairs[k][0] = corner;
      pairs[k][1] = k;
    }
    PetscCall(AddBetween(refiner, c, pairs));
  }
  for (int base = 0; base < 6 && shape == HP_PRISM; base += 3) {
    for (int k = 0; k < 6; k++) {
      pairs[k][0] = base + k % 3;
      pairs[k][1] = k - k % 3 + (k + 1) % 3;
    }
    PetscCall(AddBetween(refiner, c, pairs));
  }
  return shape == HP_TETRAHEDRON ? SplitOctahedron(refiner, c) : PETSC_SUCCESS;
}

/* The old facet on which a new one lies, or -1. */
static int ParentFacet(const Refiner *refiner, const HpFacet *facet)
{
  const HpChild *child = &refiner->children[facet->cell[0]];
  double own[3], centre[3], normal[3], there[3];
  HpSideCentre(child->shape, facet->side[0], own);
  HpChildInParent(child, own, centre);
  if (HpShapeDistance(child->shape, centre) < -1e-9) return -1;
  for (int side = 0; side < hpShapes[child->shape].sideCount; side++) {
    double height = 0;
    HpSideNormal(child->shape, side, normal);
    HpSideCentre(child->shape, side, there);
    for (int d = 0; d < 3; d++) height += normal[d] * (centre[d] - there[d]);
    if (height > -1e-9) return refiner->old->cells[child->parent].facet[side];
  }
  return -1;
}

/* The new cells or facets of each old point are first[point], next[first[point]] and so on, until -1. */
static PetscErrorCode CopyMembers(const Refiner *refiner, HpGroupKind kind, const int first[], const int next[])
{
  HpMesh *mesh = refiner->mesh;
  for (int g = 0; g < refiner->old->groupCounts[kind]; g++) {
    const HpGroup *group = &refiner->old->groups[kind][g];
    PetscCall(HpMeshAddGroup(mesh, kind, group->name, group->number));
    for (int k = 0; k < group->count; k++)
      for (int p = first[HpMemberPoint(refiner->old, kind, group->members[k])]; p >= 0; p = next[p])
        PetscCall(HpMeshAddMember(mesh, kind, g, p - HpMemberPoint(mesh, kind, 0)));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode CopyNames(const Refiner *refiner)
{
  const HpMesh *old = refiner->old;
  HpMesh *mesh = refiner->mesh;
  int *first, *next;
  PetscCall(PetscMalloc2(old->pointCount, &first, mesh->pointCount, &next));
  for (int p = 0; p < old->pointCount; p++) first[p] = -1;
  for (int n = mesh->cellCount + mesh->facetCount - 1; n >= 0; n--) {
    const int facet = n - mesh->cellCount;
    const int parent = facet < 0 ? refiner->children[n].parent : ParentFacet(refiner, &mesh->facets[facet]);
    if (parent < 0) continue;
    int *head = &first[facet < 0 ? parent : HpFacetPoint(old, parent)];
    const int point = facet < 0 ? n : HpFacetPoint(mesh, facet);
    next[point] = *head;
    *head = point;
  }
  for (HpGroupKind kind = 0; kind < HP_GROUP_KINDS; kind++) PetscCall(CopyMembers(refiner, kind, first, next));
  for (int k = 0; k < old->markCount; k++)
    PetscCall(HpMeshAddMark(mesh, old->marks[k].name, old->marks[k].number, old->marks[k].vertex));
  return PetscFree2(first, next);
}

static PetscErrorCode Split(Refiner *refiner, const bool graded[], double ratio)
{
  const HpMesh *old = refiner->old;
  for (int p = 0; p < old->pointCount; p++) refiner->cuts[p] = -1;
  for (int f = 0; f < old->facetCount && old->dimension == 2; f++) {
    const int *ends = old->facets[f].vertex;
    if (!graded || graded[ends[0]] || graded[ends[1]]) refiner->cuts[HpFacetPoint(old, f)] = refiner->vertexCount++;
  }
  for (int c = 0; c < old->cellCount; c++)
    PetscCall(old->dimension == 2 ? SplitQuadrilateral(refiner, c, graded, ratio) : SplitSolid(refiner, c));
  PetscCall(HpMeshConnect(refiner->mesh));
  return CopyNames(refiner);
}

PetscErrorCode HpMeshRefine(const HpMesh *mesh, int count, const int vertices[], double ratio, HpMesh **refined,
                            HpChild **children)
{
  Refiner refiner = {mesh, .vertexCount = mesh->vertexCount};
  bool *graded;
  PetscCall(HpMeshCreateLike(mesh, &refiner.mesh));
  PetscCall(PetscMalloc1((size_t)mesh->cellCount << mesh->dimension, &refiner.children));
  PetscCall(PetscCalloc2(mesh->pointCount, &refiner.cuts, mesh->vertexCount, &graded));
  for (int k = 0; k < count; k++) graded[vertices[k]] = true;
  const PetscErrorCode code = Split(&refiner, count ? graded : NULL, count ? ratio : 0.5);
  PetscCall(PetscFree2(refiner.cuts, graded));
  if (code) {
    PetscCall(HpMeshDestroy(&refiner.mesh));
    PetscCall(PetscFree(refiner.children));
  }
  *refined = refiner.mesh;
  *children = refiner.children;
  return code;
}

PetscErrorCode HpMeshRefineInPlace(HpMesh **mesh, int count, const int vertices[], double ratio)
{
  HpMesh *refined;
  HpChild *children;
  PetscCall(HpMeshRefine(*mesh, count, vertices, ratio, &refined, &children));
  PetscCall(HpMeshDestroy(mesh));
  *mesh = refined;
  return PetscFree(children);
}

/* In each sweep the vertices that have no undecided neighbour before them in the list are picked. */
PetscErrorCode HpMeshPickUnjoined(const HpMesh *mesh, int count, int vertices[], int *picked)
{
  const HpFacet *end = mesh->facets + mesh->facetCount;
  int *turns; /* of the undecided: the place in the list from 1; else 0, or -1 once picked */
  bool *waits;
  PetscCall(PetscCalloc2(mesh->vertexCount, &turns, mesh->vertexCount, &waits));
  for (int k = count - 1; k >= 0; k--) turns[vertices[k]] = k + 1;
  for (bool open = true; open;) {
    open = false;
    PetscCall(PetscArrayzero(waits, mesh->vertexCount));
    for (const HpFacet *edge = mesh->facets; edge < end; edge++) {
      const int *v = edge->vertex;
      if (turns[v[0]] > 0 && turns[v[1]] > 0) open = waits[v[turns[v[1]] > turns[v[0]]]] = true;
    }
    for (int k = 0; k < count; k++)
      if (turns[vertices[k]] > 0 && !waits[vertices[k]]) turns[vertices[k]] = -1;
    for (const HpFacet *edge = mesh->facets; edge < end; edge++)
      for (int k = 0; k < 2; k++)
        if (turns[edge->vertex[k]] < 0) turns[edge->vertex[1 - k]] = 0;
  }

  *picked = 0;
  for (int k = 0; k < count; k++) {
    const int v = vertices[k];
    if (turns[v] < 0) vertices[(*picked)++] = v;
    turns[v] = 0;
  }
  return PetscFree2(turns, waits);
}

PetscErrorCode HpMeshPickApart(const HpMesh *mesh, int count, int vertices[], int *picked)
{
  bool *near;
  *picked = 0;
  PetscCall(PetscCalloc1(mesh->vertexCount, &near));
  for (int k = 0; k < count; k++) {
    const int v = vertices[k];
    if (near[v]) continue;
    vertices[k] = vertices[*picked];
    vertices[(*picked)++] = v;
    for (int c = 0; c < mesh->cellCount; c++) {
      const int *own = mesh->cells[c].vertex;
      for (int n = 0; n < 4 && (own[0] == v || own[1] == v || own[2] == v || own[3] == v); n++) near[own[n]] = true;
    }
  }
  return PetscFree(near);
}
