#include "incompressible/mesh/chain.h"

#include "hp/mesh/ranks.h"

void ChainPoint(const HpMesh *mesh, int edge, double s, double x[3], double tangent[2])
{
  const int side = mesh->facets[edge].side[0];
  double reference[2];
  HpSidePoint(side, ChainSense(mesh, edge) * s, reference);
  const HpPlace place = HpMeshPlace(mesh, mesh->facets[edge].cell[0], reference);
  const double length = hypot(place.jacobian[0][side % 2], place.jacobian[1][side % 2]);
  memcpy(x, place.x, sizeof place.x);
  for (int d = 0; d < 2; d++) tangent[d] = ChainSense(mesh, edge) * place.jacobian[d][side % 2] / length;
}

double ChainTurn(const double in[2], const double out[2])
{
  return atan2(in[0] * out[1] - in[1] * out[0], in[0] * out[0] + in[1] * out[1]);
}

static int CompareStarts(const void *left, const void *right)
{
  const Link *a = left;
  const Link *b = right;
  return a->ends[0] != b->ends[0] ? a->ends[0] - b->ends[0] : a->number - b->number;
}

/* Among links sorted by their starts, the first that starts at a vertex and is not yet used; or -1. */
static int Leaving(int count, const Link links[], const bool used[], int vertex)
{
  int low = 0;
  for (int high = count; low < high;) {
    const int middle = (low + high) / 2;
    if (links[middle].ends[0] < vertex) low = middle + 1;
    else high = middle;
  }
  while (low < count && links[low].ends[0] == vertex && used[low]) low++;
  return low < count && links[low].ends[0] == vertex ? low : -1;
}

static PetscErrorCode Order(Chain *chain)
{
  const int count = chain->count;
  Link *sorted, *next = chain->links;
  bool *used, *entered;
  PetscCall(PetscCalloc3(count + 1, &sorted, count + 1, &used, count + 1, &entered));
  for (int k = 0; k < count; k++) {
    sorted[k] = chain->links[k];
    sorted[k].place = k;
  }
  qsort(sorted, count, sizeof(Link), CompareStarts);
  for (int k = 0; k < count; k++) {
    const int follower = Leaving(count, sorted, entered, sorted[k].ends[1]);
    if (follower >= 0) entered[follower] = true;
  }
  for (int n = 0; n < 2 * count; n++) {
    if (used[n % count] || (n < count && entered[n])) continue;
    for (int k = n % count; k >= 0; k = Leaving(count, sorted, used, sorted[k].ends[1])) {
      used[k] = true;
      *next++ = sorted[k];
    }
  }
  return PetscFree3(sorted, used, entered);
}

PetscErrorCode ChainGather(const Problem *problem, const Boundary *boundary, size_t size, const void *records,
                           Chain *chain)
{
  const HpMesh *mesh = problem->mesh;
  Link *own;
  double x[3];
  *chain = (Chain){.recordSize = size};
  PetscCall(PetscCalloc1(boundary->count + 1, &own));
  for (int k = 0; k < boundary->count; k++) {
    const int edge = boundary->facets[k];
    own[k].number = HpMeshOrigin(mesh, HpFacetPoint(mesh, edge));
    for (int end = 0; end < 2; end++) {
      own[k].ends[end] = HpMeshOrigin(mesh, HpVertexPoint(mesh, ChainVertex(mesh, edge, end)));
      ChainPoint(mesh, edge, 2 * end - 1, x, own[k].tangents[end]);
    }
  }
  PetscCall(HpMeshCollect(mesh, sizeof(Link), boundary->count, own, &chain->count, &chain->links));
  PetscCall(HpMeshCollect(mesh, size, boundary->count, records, &chain->count, &chain->records));
  PetscCall(PetscFree(own));
  return Order(chain);
}

PetscErrorCode ChainDestroy(Chain *chain)
{
  PetscCall(PetscFree(chain->links));
  return PetscFree(chain->records);
}
