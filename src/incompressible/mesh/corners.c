#include "incompressible/mesh/corners.h"

#include "hp/mesh/refine.h"

static double ShortestEdge(const HpMesh *mesh, int vertex)
{
  double shortest = INFINITY;
  for (const HpFacet *edge = mesh->facets; edge < mesh->facets + mesh->facetCount; edge++) {
    const double *a = mesh->vertices[edge->vertex[0]];
    const double *b = mesh->vertices[edge->vertex[1]];
    if (edge->vertex[0] == vertex || edge->vertex[1] == vertex)
      shortest = fmin(shortest, hypot(a[0] - b[0], a[1] - b[1]));
  }
  return shortest;
}

static PetscErrorCode GradeVertex(Problem *problem, const char *name, int vertex)
{
  const Case *settings = problem->settings;
  const double ratio = CaseReal(settings, "mesh.corners.*.ratio", name);
  const double *x = problem->mesh->vertices[vertex];
  const PetscInt layers = CaseInt(settings, "mesh.corners.*.layers", name);
  InputCheck(ShortestEdge(problem->mesh, vertex) * pow(ratio, (double)layers) > 1e-11 * hypot(x[0], x[1]),
             "%s: the smallest cells would be lost in the rounding of their coordinates; use fewer layers",
             CaseWhere(settings, "mesh.corners.*", name));
  for (PetscInt layer = 0; layer < layers; layer++) PetscCall(HpMeshRefineInPlace(&problem->mesh, 1, &vertex, ratio));
  return PETSC_SUCCESS;
}

static PetscErrorCode GradeAt(Problem *problem, const char *name, const double at[2])
{
  const HpMesh *mesh = problem->mesh;
  double least = INFINITY;
  int nearest = 0;
  for (int v = 0; v < mesh->vertexCount; v++) {
    const double distance = hypot(mesh->vertices[v][0] - at[0], mesh->vertices[v][1] - at[1]);
    if (distance < least) {
      least = distance;
      nearest = v;
    }
  }
  InputCheck(least <= 0.05 * ShortestEdge(mesh, nearest), "%s: no vertex lies there; the nearest is at (%g, %g)",
             CaseWhere(problem->settings, "mesh.corners.*.at", name), mesh->vertices[nearest][0],
             mesh->vertices[nearest][1]);
  return GradeVertex(problem, name, nearest);
}

static PetscErrorCode GradeCorner(Problem *problem, const char *name)
{
  const CaseList at = CaseItems(problem->settings, "mesh.corners.*.at", name);
  char known[400] = "", number[16];
  bool found = false;
  if (at.count) return GradeAt(problem, name, at.reals);
  for (int k = 0; k < problem->mesh->markCount; k++) {
    const HpMark mark = problem->mesh->marks[k];
    snprintf(number, sizeof number, "%d", mark.number);
    snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", k ? ", " : "", mark.name);
    if (strcasecmp(mark.name, name) != 0 && strcmp(number, name) != 0) continue;
    PetscCall(GradeVertex(problem, name, mark.vertex));
    found = true;
  }
  InputCheck(found, "%s: give `at`, or the name of a physical point; the mesh has %s",
             CaseWhere(problem->settings, "mesh.corners.*", name), known[0] ? known : "none");
  return PETSC_SUCCESS;
}

PetscErrorCode CornersGrade(Problem *problem)
{
  const char *name;
  for (int k = 0; (name = CaseName(problem->settings, k, "mesh.corners.*")); k++) {
    InputCheck(problem->mesh->dimension == 2,
               "%s: only plane meshes are graded; in 3D, crowd the grid lines or grade the mesh in Gmsh",
               CaseWhere(problem->settings, "mesh.corners.*", name));
    PetscCall(GradeCorner(problem, name));
  }
  return PETSC_SUCCESS;
}
