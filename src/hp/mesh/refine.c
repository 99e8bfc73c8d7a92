#include "hp/mesh/refine.h"

typedef struct {
  const HpMesh *old;
  HpMesh *mesh;
  HpChild *children;
  int vertexCount, *cuts; /* the new vertex on each old edge, or -1 */
} Refiner;

void HpChildInParent(const HpChild *child, const double reference[2], double out[2])
{
  out[0] = out[1] = 0;
  for (int k = 0; k < 4; k++) {
    const double weight = (1 + hpCorners[k][0] * reference[0]) * (1 + hpCorners[k][1] * reference[1]) / 4;
    out[0] += weight * child->corners[k][0];
    out[1] += weight * child->corners[k][1];
  }
}

typedef struct {
  int vertex;
  double at[2];
} Corner;

/* Along the parent's sides a child's map is the parent's own, so the boundary stays exactly as it was. */
static PetscErrorCode AddChild(Refiner *refiner, int parent, const Corner corners[4])
{
  const int m = refiner->mesh->order + 1;
  const double *positions = HpLineUniform(m)->position;
  HpChild *child = &refiner->children[refiner->mesh->cellCount];
  double nodes[HP_MAX_NODES][2], reference[2];
  int vertices[4];
  child->parent = parent;
  for (int k = 0; k < 4; k++) {
    vertices[k] = corners[k].vertex;
    memcpy(child->corners[k], corners[k].at, sizeof corners[k].at);
  }
  for (int n = 0; n < m * m; n++) {
    HpChildInParent(child, (double[]){positions[n % m], positions[n / m]}, reference);
    const HpPlace place = HpMeshPlace(refiner->old, parent, reference);
    nodes[n][0] = place.x[0];
    nodes[n][1] = place.x[1];
  }
  return HpMeshAddCell(refiner->mesh, vertices, nodes);
}

static Corner Between(Corner from, Corner to, double share, int vertex)
{
  return (Corner){vertex, {from.at[0] + share * (to.at[0] - from.at[0]), from.at[1] + share * (to.at[1] - from.at[1])}};
}

static PetscErrorCode SplitCell(Refiner *refiner, int c, const bool graded[], double ratio)
{
  const HpCell *cell = &refiner->old->cells[c];
  Corner own[4];
  int tip = -1;
  for (int k = 0; k < 4; k++) {
    own[k] = (Corner){cell->vertex[k], {hpCorners[k][0], hpCorners[k][1]}};
    if (graded && graded[cell->vertex[k]]) tip = k;
  }
  if (graded && tip < 0) return AddChild(refiner, c, own);
  const int inside = refiner->vertexCount++;
  for (int k = 0; k < 4; k++) {
    if (graded && k != tip) continue;
    const int next = (k + 1) % 4;
    const int far = (k + 2) % 4;
    const int last = (k + 3) % 4;
    const Corner ahead = Between(own[k], own[next], ratio, refiner->cuts[cell->edge[k]]);
    const Corner behind = Between(own[k], own[last], ratio, refiner->cuts[cell->edge[last]]);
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

static PetscErrorCode CopyNames(const Refiner *refiner)
{
  const HpMesh *old = refiner->old;
  HpMesh *mesh = refiner->mesh;
  for (int p = 0; p < old->partCount; p++) {
    PetscCall(HpMeshAddPart(mesh, old->parts[p].name, old->parts[p].number));
    for (int k = 0; k < old->parts[p].count; k++) {
      const int e = old->parts[p].edges[k];
      const int *ends = old->edges[e].vertex;
      const int cut = refiner->cuts[e];
      PetscCall(HpMeshMarkEdge(mesh, p, HpMeshFindEdge(mesh, ends[0], cut < 0 ? ends[1] : cut)));
      if (cut >= 0) PetscCall(HpMeshMarkEdge(mesh, p, HpMeshFindEdge(mesh, cut, ends[1])));
    }
  }
  for (int k = 0; k < old->markCount; k++)
    PetscCall(HpMeshAddMark(mesh, old->marks[k].name, old->marks[k].number, old->marks[k].vertex));
  return PETSC_SUCCESS;
}

static PetscErrorCode Split(Refiner *refiner, const bool graded[], double ratio)
{
  const HpMesh *old = refiner->old;
  for (int e = 0; e < old->edgeCount; e++) {
    const int *ends = old->edges[e].vertex;
    refiner->cuts[e] = !graded || graded[ends[0]] || graded[ends[1]] ? refiner->vertexCount++ : -1;
  }
  for (int c = 0; c < old->cellCount; c++) PetscCall(SplitCell(refiner, c, graded, ratio));
  PetscCall(HpMeshConnect(refiner->mesh));
  return CopyNames(refiner);
}

PetscErrorCode HpMeshRefine(const HpMesh *mesh, int count, const int vertices[], double ratio, HpMesh **refined,
                            HpChild **children)
{
  Refiner refiner = {mesh, .vertexCount = mesh->vertexCount};
  bool *graded;
  PetscCall(HpMeshCreate(mesh->order, &refiner.mesh));
  PetscCall(PetscMalloc1(4 * (size_t)mesh->cellCount, &refiner.children));
  PetscCall(PetscCalloc2(mesh->edgeCount, &refiner.cuts, mesh->vertexCount, &graded));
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
