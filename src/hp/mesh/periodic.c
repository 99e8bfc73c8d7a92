#include "hp/mesh/periodic.h"

#include "hp/mesh/boxes.h"
#include "hp/mesh/facet.h"
#include "hp/mesh/relabel.h"
#include "hp/mesh/sets.h"

static const double matchingShare = 1e-3; /* of a facet's shortest edge, by which its image may be off */

typedef struct {
  const HpMesh *mesh;
  int *roots; /* over the points */
  const HpGroup *from, *to;
  double shift[3];
  const HpFacet *facet; /* of `from`, whose image is sought */
  int image, vertices[4];
} Pairing;

static void WidenByFacet(const HpMesh *mesh, const HpFacet *facet, HpBox *box)
{
  for (int k = 0; k < HpFacetCorners(facet); k++) HpBoxWiden(box, mesh->vertices[facet->vertex[k]]);
}

static double Distance(const double a[3], const double shift[3], const double b[3])
{
  return hypot(hypot(a[0] + shift[0] - b[0], a[1] + shift[1] - b[1]), a[2] + shift[2] - b[2]);
}

static double Tolerance(const HpMesh *mesh, const HpFacet *facet)
{
  const int count = HpFacetCorners(facet);
  double shortest = INFINITY;
  for (int k = 0; k < count; k++)
    shortest = fmin(shortest, Distance(mesh->vertices[facet->vertex[k]], (double[3]){0},
                                       mesh->vertices[facet->vertex[(k + 1) % count]]));
  return matchingShare * shortest;
}

static void TryImage(void *context, int image)
{
  Pairing *pairing = context;
  const HpMesh *mesh = pairing->mesh;
  const HpFacet *other = &mesh->facets[image];
  const int count = HpFacetCorners(pairing->facet);
  const double tolerance = Tolerance(mesh, pairing->facet);
  int vertices[4] = {0}, matched = 0;
  for (int k = 0; k < count && HpFacetCorners(other) == count; k++)
    for (int j = 0; j < count; j++)
      if (Distance(mesh->vertices[pairing->facet->vertex[k]], pairing->shift, mesh->vertices[other->vertex[j]]) <=
          tolerance)
        vertices[matched++ % 4] = other->vertex[j];
  if (matched != count) return;
  pairing->image = image;
  memcpy(pairing->vertices, vertices, sizeof vertices);
}

/* The point of the edge between two of a facet's vertices. */
static int EdgeBetween(const HpMesh *mesh, const HpFacet *facet, int a, int b)
{
  const HpCell *cell = &mesh->cells[facet->cell[0]];
  const HpOutline *edge = hpShapes[cell->shape].edges;
  for (;; edge++) {
    const int from = cell->vertex[edge->corners[0]];
    const int to = cell->vertex[edge->corners[1]];
    if ((from == a && to == b) || (from == b && to == a))
      return HpEdgePoint(mesh, cell->edge[edge - hpShapes[cell->shape].edges]);
  }
}

static void JoinClosures(const Pairing *pairing)
{
  const HpMesh *mesh = pairing->mesh;
  const int *own = pairing->facet->vertex;
  const int count = HpFacetCorners(pairing->facet);
  HpSetJoin(pairing->roots, HpFacetPoint(mesh, (int)(pairing->facet - mesh->facets)),
            HpFacetPoint(mesh, pairing->image));
  for (int k = 0; k < count; k++) {
    const int next = (k + 1) % count;
    HpSetJoin(pairing->roots, HpVertexPoint(mesh, own[k]), HpVertexPoint(mesh, pairing->vertices[k]));
    HpSetJoin(pairing->roots, EdgeBetween(mesh, pairing->facet, own[k], own[next]),
              EdgeBetween(mesh, &mesh->facets[pairing->image], pairing->vertices[k], pairing->vertices[next]));
  }
}

static PetscErrorCode MatchFacets(Pairing *pairing, const HpBoxTree *images)
{
  const HpMesh *mesh = pairing->mesh;
  for (int k = 0; k < pairing->from->count; k++) {
    double x[3];
    pairing->facet = &mesh->facets[pairing->from->members[k]];
    pairing->image = -1;
    for (int d = 0; d < 3; d++) x[d] = mesh->vertices[pairing->facet->vertex[0]][d] + pairing->shift[d];
    HpBoxTreeVisit(images, x, TryImage, pairing);
    InputCheck(pairing->image >= 0 && pairing->from->count == pairing->to->count,
               "'%s' and '%s' do not match: moved by %s, the %s %s has no twin, or the two have not equally many; mesh "
               "them alike with Gmsh's Periodic",
               pairing->from->name, pairing->to->name, HpSpellPosition(mesh, pairing->shift),
               mesh->dimension == 2 ? "edge" : "face", HpSpellFacet(mesh, pairing->from->members[k]));
    JoinClosures(pairing);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Pair(Pairing *pairing)
{
  const HpMesh *mesh = pairing->mesh;
  HpBox boxes[2] = {hpEmptyBox, hpEmptyBox};
  HpBoxTree images;
  InputCheck(pairing->from != pairing->to && pairing->from->count && pairing->to->count,
             "'%s' and '%s' must be two parts of the boundary", pairing->from->name, pairing->to->name);
  PetscCall(HpBoxTreeCreate(pairing->to->count, &images));
  for (int k = 0; k < pairing->from->count; k++)
    WidenByFacet(mesh, &mesh->facets[pairing->from->members[k]], &boxes[0]);
  for (int k = 0; k < pairing->to->count; k++) {
    const HpFacet *facet = &mesh->facets[pairing->to->members[k]];
    HpBoxEntry *entry = &images.entries[k];
    *entry = (HpBoxEntry){hpEmptyBox, pairing->to->members[k]};
    WidenByFacet(mesh, facet, &entry->box);
    WidenByFacet(mesh, facet, &boxes[1]);
    for (int d = 0; d < 3; d++) {
      entry->box.lower[d] -= Tolerance(mesh, facet);
      entry->box.upper[d] += Tolerance(mesh, facet);
    }
  }
  for (int d = 0; d < 3; d++)
    pairing->shift[d] = (boxes[1].lower[d] - boxes[0].lower[d] + boxes[1].upper[d] - boxes[0].upper[d]) / 2;
  HpBoxTreeSort(&images);
  const PetscErrorCode code = MatchFacets(pairing, &images);
  PetscCall(HpBoxTreeDestroy(&images));
  return code;
}

static PetscErrorCode FindAliases(HpMesh *mesh, int count, const int pairs[][2], double shifts[][3])
{
  PetscCall(PetscFree(mesh->alias));
  PetscCall(PetscMalloc1(mesh->pointCount, &mesh->alias));
  for (int p = 0; p < mesh->pointCount; p++) mesh->alias[p] = p;
  for (int k = 0; k < count; k++) {
    Pairing pairing = {mesh, mesh->alias, &mesh->parts[pairs[k][0]], &mesh->parts[pairs[k][1]]};
    PetscCall(Pair(&pairing));
    if (shifts) memcpy(shifts[k], pairing.shift, sizeof pairing.shift);
  }
  for (int p = 0; p < mesh->pointCount; p++) mesh->alias[p] = HpSetRoot(mesh->alias, p);
  return PETSC_SUCCESS;
}

typedef struct {
  int master, vertex;
  double height;
} Key;

static int CompareKeys(const void *left, const void *right)
{
  const Key *a = left;
  const Key *b = right;
  return a->master != b->master ? a->master - b->master : (a->height > b->height) - (a->height < b->height);
}

/* Vertices go by their masters, and then by their height along a slanted axis. No translation changes that order. */
static PetscErrorCode Renumber(HpMesh **mesh)
{
  const HpMesh *old = *mesh;
  int(*vertices)[HP_MAX_CORNERS], *numbers;
  Key *keys;
  PetscCall(PetscCalloc3(old->cellCount, &vertices, old->vertexCount, &numbers, old->vertexCount, &keys));
  for (int v = 0; v < old->vertexCount; v++)
    keys[v] = (Key){old->alias[HpVertexPoint(old, v)], v,
                    old->vertices[v][0] + M_E * old->vertices[v][1] + M_PI * M_PI * old->vertices[v][2]};
  qsort(keys, old->vertexCount, sizeof(Key), CompareKeys);
  for (int v = 0; v < old->vertexCount; v++) numbers[keys[v].vertex] = v;
  for (int c = 0; c < old->cellCount; c++)
    for (int k = 0; k < HpCellTopology(old, c)->cornerCount; k++) vertices[c][k] = numbers[old->cells[c].vertex[k]];
  const PetscErrorCode code = HpMeshRelabel(mesh, vertices);
  PetscCall(PetscFree3(vertices, numbers, keys));
  return code;
}

PetscErrorCode HpMeshMakePeriodic(HpMesh **mesh, int count, const int pairs[][2], double shifts[][3])
{
  PetscCall(FindAliases(*mesh, count, pairs, NULL));
  PetscCall(Renumber(mesh));
  return FindAliases(*mesh, count, pairs, shifts);
}
