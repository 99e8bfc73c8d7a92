/* The mesh and the degrees that a case asks for. */
#include "base/memory.h"
#include "hp/mesh/gmsh.h"
#include "hp/mesh/refine.h"
#include "hp/solve/system.h"
#include "incompressible/settings.h"

PetscErrorCode DomainCheckSize(const Problem *problem, double cells, double degree, const char *key)
{
  const double unknowns = cells * degree * degree * problem->layout.fieldCount;
  const double onEachRank = 70 * unknowns + 600 * cells;
  int ranks;
  InputCheck(cells <= HP_MAX_CELLS, "%s: the mesh would have %.0f cells; the limit is %d",
             CaseWhere(problem->settings, key), cells, HP_MAX_CELLS);
  PetscCallMPI(MPI_Comm_size(problem->comm, &ranks));
  const double bytes = HpSystemBytes(&problem->layout, cells, (int)ceil(degree)) / ranks + onEachRank;
  return bytes < 1e7 ? PETSC_SUCCESS : MemoryCheck(problem->comm, bytes, CaseWhere(problem->settings, key));
}

static PetscErrorCode ReadGrid(Problem *problem)
{
  static const char *const keys[2] = {"mesh.x", "mesh.y"};
  const Case *settings = problem->settings;
  const bool burgers = problem->physics.model == MODEL_BURGERS;
  CaseList lines[2] = {CaseItems(settings, keys[0]), CaseItems(settings, keys[1])};
  const double unitWidth[2] = {0, 1};
  if (burgers && !lines[1].count) lines[1] = (CaseList){2, unitWidth};
  for (int d = 0; d < 2; d++) {
    InputCheck(lines[d].count, "%s: is missing; give mesh.file, or the grid lines mesh.x and mesh.y",
               CaseWhere(settings, keys[d]));
    for (int k = 1; k < lines[d].count; k++)
      InputCheck(lines[d].reals[k] > lines[d].reals[k - 1], "%s: the lines must rise, but %g follows %g",
                 CaseWhere(settings, keys[d]), lines[d].reals[k], lines[d].reals[k - 1]);
  }
  Formula *degree = CaseFormula(settings, "degree");
  PetscCall(DomainCheckSize(problem, (lines[0].count - 1.0) * (lines[1].count - 1),
                            FormulaIsConstant(degree) ? FormulaEvaluate(degree, NULL, 0) : 1, "mesh"));
  return HpMeshCreateGrid(lines[0].count, lines[0].reals, lines[1].count, lines[1].reals, &problem->mesh);
}

PetscErrorCode DomainRead(Problem *problem)
{
  const Case *settings = problem->settings;
  const char *path = CaseText(settings, "mesh.file");
  double top = 0;
  double bottom = 0;
  InputCheck(!path || !(CaseHas(settings, "mesh.x") || CaseHas(settings, "mesh.y")),
             "%s: give either a file or grid lines", CaseWhere(settings, "mesh"));
  InputCheck(!path || !problem->layout.lineal, "%s: burgers takes the grid lines mesh.x",
             CaseWhere(settings, "mesh.file"));
  PetscCall(path ? HpMeshReadGmsh(problem->comm, path, &problem->mesh) : ReadGrid(problem));
  HpMeshScale(problem->mesh, CaseReal(settings, "mesh.scale"));
  for (int v = 0; v < problem->mesh->vertexCount && problem->physics.radial; v++) {
    top = fmax(top, problem->mesh->vertices[v][1]);
    bottom = fmin(bottom, problem->mesh->vertices[v][1]);
  }
  InputCheck(bottom >= -1e-12 * top, "%s: y is the radius, but the mesh reaches y = %g",
             CaseWhere(settings, "geometry"), bottom);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadDegree(const Problem *problem, int cell, int *degree)
{
  const HpPlace middle = HpMeshPlace(problem->mesh, cell, (double[]){0, 0});
  const bool taylorHood = PhysicsFlows(&problem->physics) && !problem->physics.momentum.pressureless;
  double value;
  PetscCall(FormulaValue(CaseFormula(problem->settings, "degree"), (double[]){middle.x[0], middle.x[1], 0}, 0, &value));
  InputCheck(value == floor(value), "%s: is %g; it must be a whole number", CaseWhere(problem->settings, "degree"),
             value);
  InputCheck(value > 1 || !taylorHood, "%s: Taylor-Hood elements start at degree 2; equal-order allows 1",
             CaseWhere(problem->settings, "degree"));
  *degree = (int)value;
  return PETSC_SUCCESS;
}

PetscErrorCode DomainDegrees(const Problem *problem, int **degrees)
{
  PetscCall(PetscMalloc1(problem->mesh->cellCount, degrees));
  for (int c = 0; c < problem->mesh->cellCount; c++) PetscCall(ReadDegree(problem, c, *degrees + c));
  return PETSC_SUCCESS;
}

static PetscErrorCode Refine(Problem *problem, int count, const int vertices[], double ratio)
{
  HpMesh *refined;
  HpChild *children;
  PetscCall(HpMeshRefine(problem->mesh, count, vertices, ratio, &refined, &children));
  PetscCall(HpMeshDestroy(&problem->mesh));
  problem->mesh = refined;
  return PetscFree(children);
}

static double ShortestEdge(const HpMesh *mesh, int vertex)
{
  double shortest = INFINITY;
  for (const HpEdge *edge = mesh->edges; edge < mesh->edges + mesh->edgeCount; edge++) {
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
  InputCheck(ShortestEdge(problem->mesh, vertex) * pow(ratio, layers) > 1e-11 * hypot(x[0], x[1]),
             "%s: the smallest cells would be lost in the rounding of their coordinates; use fewer layers",
             CaseWhere(settings, "mesh.corners.*", name));
  for (PetscInt layer = 0; layer < layers; layer++) PetscCall(Refine(problem, 1, &vertex, ratio));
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

PetscErrorCode DomainRefine(Problem *problem)
{
  const PetscInt times = CaseInt(problem->settings, "mesh.refine");
  const int cells = problem->mesh->cellCount;
  const char *name;
  double fourths = 0; /* a cell's memory grows as the fourth power of its degree */
  for (int c = 0, degree; c < cells; c++) {
    PetscCall(ReadDegree(problem, c, &degree));
    fourths += pow(degree, 4);
  }
  PetscCall(
      DomainCheckSize(problem, cells * pow(4, times), sqrt(sqrt(fourths / cells)), times ? "mesh.refine" : "mesh"));
  for (PetscInt k = 0; k < times; k++) PetscCall(Refine(problem, 0, NULL, 0));
  for (int k = 0; (name = CaseName(problem->settings, k, "mesh.corners.*")); k++) PetscCall(GradeCorner(problem, name));
  return PETSC_SUCCESS;
}
