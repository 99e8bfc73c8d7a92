#include "incompressible/mesh/upstream.h"

#include "hp/mesh/ranks.h"

/* The facets by which one boundary may feed one body. */
typedef struct {
  double count, centre[3];
} Mouth;

static bool Supplies(const Problem *problem, const Boundary *boundary, int facet)
{
  const FacetCondition *condition = &problem->conditions[facet];
  if (condition->flowKind == FLOW_VELOCITY) return boundary->feeds;
  return condition->flowKind == FLOW_OPEN && (boundary->temperature || boundary->backflowTemperature);
}

static PetscErrorCode FindMouths(const Problem *problem, Mouth mouths[])
{
  const HpMesh *mesh = problem->mesh;
  const int count = problem->boundaryCount * problem->bodyCount;
  for (const Boundary *boundary = problem->boundaries; boundary < problem->boundaries + problem->boundaryCount;
       boundary++)
    for (int k = 0; k < boundary->count; k++) {
      const HpFacet *facet = &mesh->facets[boundary->facets[k]];
      Mouth *mouth = &mouths[boundary->order + problem->boundaryCount * ProblemBody(problem, facet->cell[0])];
      for (int n = 0; n < 4 && facet->vertex[n] >= 0 && Supplies(problem, boundary, boundary->facets[k]); n++) {
        mouth->count++;
        for (int d = 0; d < 3; d++) mouth->centre[d] += mesh->vertices[facet->vertex[n]][d];
      }
    }
  PetscCall(HpMeshReduce(mesh, count * (int)(sizeof(Mouth) / sizeof(double)), MPI_SUM, (double *)mouths));
  for (Mouth *mouth = mouths; mouth < mouths + count; mouth++) {
    Boundary *boundary = &problem->boundaries[(mouth - mouths) % problem->boundaryCount];
    for (int d = 0; d < 3 && mouth->count > 0; d++) boundary->mouth[d] = mouth->centre[d] /= mouth->count;
  }
  return PETSC_SUCCESS;
}

/* One more than its place. Rounding in the sums, which depends on the ranks, must not decide between equals. */
static int Nearest(int count, const Mouth mouths[], const double x[3])
{
  double least = INFINITY;
  int nearest = 0;
  for (int b = 0; b < count; b++) {
    const double *centre = mouths[b].centre;
    if (mouths[b].count == 0) continue;
    const double distance = hypot(hypot(x[0] - centre[0], x[1] - centre[1]), x[2] - centre[2]);
    if (!(distance < (1 - 1e-6) * least)) continue;
    least = distance;
    nearest = b + 1;
  }
  return nearest;
}

PetscErrorCode UpstreamBind(Problem *problem)
{
  const HpMesh *mesh = problem->mesh;
  const size_t count = problem->boundaryCount;
  Mouth *mouths;
  PetscCall(PetscFree(problem->nearestInlets));
  PetscCall(PetscCalloc1(mesh->pointCount + 1, &problem->nearestInlets));
  PetscCall(PetscCalloc1(count * problem->bodyCount + 1, &mouths));
  PetscCall(FindMouths(problem, mouths));
  for (int c = 0; c < mesh->cellCount; c++)
    for (int k = 0; k < HpCellTopology(mesh, c)->cornerCount && !ProblemRegion(problem, c)->solid; k++) {
      const int vertex = mesh->cells[c].vertex[k];
      double *nearest = &problem->nearestInlets[HpMeshAlias(mesh, HpVertexPoint(mesh, vertex))];
      *nearest = fmax(*nearest, Nearest((int)count, mouths + count * ProblemBody(problem, c), mesh->vertices[vertex]));
    }
  PetscCall(PetscFree(mouths));
  return HpMeshCombine(mesh, 1, MPI_MAX, problem->nearestInlets);
}

/* A formula need not hold at the centre of a curved inlet. */
static double InletTemperature(const Problem *problem, const Boundary *inlet)
{
  Formula *formula = inlet->temperature ? inlet->temperature : inlet->backflowTemperature;
  const double temperature = FormulaEvaluate(formula, inlet->mouth, problem->time);
  const Scales *scales = &problem->scales;
  return fabs(temperature - scales->temperature) <= scales->warmth ? temperature : scales->temperature;
}

Upstream UpstreamOfCell(const Problem *problem, int cell)
{
  const HpMesh *mesh = problem->mesh;
  Upstream upstream = {true};
  for (int k = 0; k < HpCellTopology(mesh, cell)->cornerCount; k++) {
    const int nearest =
        (int)problem->nearestInlets[HpMeshAlias(mesh, HpVertexPoint(mesh, mesh->cells[cell].vertex[k]))];
    upstream.corners[k] =
        nearest ? InletTemperature(problem, &problem->boundaries[nearest - 1]) : problem->scales.temperature;
    upstream.uniform &= upstream.corners[k] == upstream.corners[0];
  }
  return upstream;
}

double UpstreamAt(const Upstream *upstream, const HpPatch *patch, int q, double gradient[3])
{
  if (gradient) gradient[0] = gradient[1] = gradient[2] = 0;
  if (upstream->uniform) return upstream->corners[0];

  const HpShape shape = patch->space->mesh->cells[patch->cell].shape;
  double reference[3], modes[HP_MAX_CORNERS][HP_FIRST_DERIVATIVES], sums[HP_FIRST_DERIVATIVES] = {0}, inverse[3][3];
  HpPatchReference(patch, q, reference);
  HpModeValues(shape, 0, 1, reference, HP_FIRST_DERIVATIVES, *modes);
  for (int k = 0; k < hpShapes[shape].cornerCount; k++)
    for (int a = 0; a <= patch->dimension; a++)
      sums[a] += upstream->corners[k] * modes[HpModeMapOf(shape, 1)->modes[k]][a];
  if (!gradient) return sums[0];

  const HpPlace place = HpMeshPlace(patch->space->mesh, patch->cell, reference);
  HpPlaceInvert(&place, patch->dimension, inverse);
  for (int d = 0; d < patch->dimension; d++)
    for (int a = 0; a < patch->dimension; a++) gradient[d] += sums[1 + a] * inverse[a][d];
  return sums[0];
}
