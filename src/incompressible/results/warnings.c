#include "incompressible/results/warnings.h"

#include "hp/mesh/ranks.h"

enum { FEW_KINKS = 2 };
/* Between neighbouring facets, the differences of the normal that look like those of a curve. */
static const double leastKink = 1e-6;
static const double greatestKink = 0.7;

/* At a vertex: each component of its facets' normals at its greatest, and then with the other sign. */
typedef double Normals[2][3];

static void AddNormals(HpPatch *patch, const HpFacet *facet, Normals normals[])
{
  const HpMesh *mesh = patch->space->mesh;
  HpPatchLoad(patch, facet->cell[0], NULL);
  HpPatchOnGauss(patch, facet->side[0], 1);
  for (int k = 0; k < 4 && facet->vertex[k] >= 0; k++)
    for (int d = 0; d < 3; d++) {
      double(*most)[3] = normals[HpMeshAlias(mesh, HpVertexPoint(mesh, facet->vertex[k]))];
      most[0][d] = fmax(most[0][d], patch->normal[d][0]);
      most[1][d] = fmax(most[1][d], -patch->normal[d][0]);
    }
}

static PetscErrorCode CountKinks(const Problem *problem, const Boundary *boundary, double *kinks)
{
  const HpMesh *mesh = problem->mesh;
  Normals *normals;
  HpPatch *patch;
  PetscCall(PetscMalloc1(mesh->pointCount + 1, &normals));
  for (int p = 0; p < mesh->pointCount; p++)
    for (int d = 0; d < 3; d++) normals[p][0][d] = normals[p][1][d] = -1;
  PetscCall(HpPatchCreate(problem->geometry, HP_GRADIENTS, &patch));
  for (int k = 0; k < boundary->count; k++) AddNormals(patch, &mesh->facets[boundary->facets[k]], normals);
  PetscCall(HpPatchDestroy(&patch));
  PetscCall(HpMeshCombine(mesh, sizeof(Normals) / sizeof(double), MPI_MAX, (double *)normals));

  *kinks = 0;
  for (int p = HpVertexPoint(mesh, 0); p < HpFacetPoint(mesh, 0); p++) {
    double spread = 0;
    for (int d = 0; d < 3; d++) spread = fmax(spread, normals[p][0][d] + normals[p][1][d]);
    *kinks += HpMeshOwns(mesh, p) && spread > leastKink && spread < greatestKink;
  }
  PetscCall(PetscFree(normals));
  return HpMeshReduce(mesh, 1, MPI_SUM, kinks);
}

/* No fluid can slip round a corner, so on a polygon the answer does not approach that of the curve it stands for. */
static PetscErrorCode WarnOfKinks(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  const bool plane = problem->mesh->dimension == 2;
  for (int b = 0; b < problem->boundaryCount && problem->mesh->order == 1; b++) {
    double kinks = 0;
    if (problem->boundaries[b].flow == FLOW_SLIP) PetscCall(CountKinks(problem, &problem->boundaries[b], &kinks));
    if (kinks > FEW_KINKS)
      RunWarn(solver->run,
              "the slip boundary '%s' is a %s, whose corners hold the fluid back; if it stands for a %s, mesh it with "
              "gmsh -order 2 or more",
              problem->boundaries[b].name, plane ? "polygon" : "polyhedron", plane ? "curve" : "curved surface");
  }
  return PETSC_SUCCESS;
}

PetscErrorCode IncompressibleWarn(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  if (!problem->closed && !CaseHas(solver->run->settings, "fluid.reference_temperature") &&
      PhysicsLift(&problem->physics) > 0)
    RunWarn(solver->run,
            "fluid.reference_temperature is not given, so the fluid beyond the outflows is taken to be at %g",
            problem->physics.referenceTemperature);
  return WarnOfKinks(solver);
}
