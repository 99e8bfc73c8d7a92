#include "incompressible/mesh/domain.h"

#include "base/memory.h"
#include "hp/mesh/gmsh.h"
#include "hp/mesh/refine.h"
#include "hp/solve/system.h"
#include "incompressible/mesh/corners.h"
#include "incompressible/mesh/degrees.h"

static const double bytesPerCell = 600; /* of a mesh, in the plane */
static const char *const lineKeys[3] = {"mesh.x", "mesh.y", "mesh.z"};

static bool IsFirstRank(const Problem *problem)
{
  int rank;
  MPI_Comm_rank(problem->comm, &rank);
  return rank == 0;
}

/* Of a mesh that has `total` such cells. */
static double CellBytes(const Problem *problem, HpShape shape, double total, int degree)
{
  if (shape != HP_QUADRILATERAL) return HpSolidSystemBytes(&problem->layout, shape, 1, degree);
  return HpSystemBytes(&problem->layout, total, degree) / total + bytesPerCell;
}

double DomainBytes(const Problem *problem, const HpMesh *mesh, const int degrees[])
{
  double bytes = 0;
  for (int c = 0; c < mesh->cellCount; c++)
    bytes += CellBytes(problem, mesh->cells[c].shape, mesh->total.cells, degrees ? degrees[c] : 2);
  return bytes;
}

PetscErrorCode DomainCheckSize(const Problem *problem, double cells, double bytes, const char *key)
{
  const int limit = problem->physics.dimension == 2 ? HP_MAX_CELLS : HP_MAX_SOLID_CELLS;
  const double trifle = 1e7;
  char where[1024];
  int ranks;
  InputCheck(cells <= limit, "%s: the mesh would have %.0f cells; the limit is %d", CaseWhere(problem->settings, key),
             cells, limit);
  PetscCallMPI(MPI_Comm_size(problem->comm, &ranks));
  snprintf(where, sizeof where, "%s: with %.0f cells at this `degree` (a lower one takes far less; 2 is the least)",
           CaseWhere(problem->settings, key), cells);
  return bytes / ranks < trifle ? PETSC_SUCCESS : MemoryCheck(problem->comm, bytes / ranks, where);
}

PetscErrorCode DomainOpen(Problem *problem)
{
  const Case *settings = problem->settings;
  const char *path = CaseText(settings, "mesh.file");
  const bool burgers = problem->physics.model == MODEL_BURGERS;
  int *dimension = &problem->physics.dimension;
  *dimension = CaseHas(settings, "mesh.z") ? 3 : 2;
  InputCheck(!burgers || (!path && *dimension == 2), "%s: burgers takes the grid lines mesh.x",
             CaseWhere(settings, path ? "mesh.file" : "mesh.z"));
  if (!path) return PETSC_SUCCESS;

  for (int d = 0; d < 3; d++)
    InputCheck(!CaseHas(settings, lineKeys[d]), "%s: give either a file or grid lines", CaseWhere(settings, "mesh"));
  PetscCall(ErrorAgree(problem->comm, IsFirstRank(problem) ? HpMeshReadGmsh(path, &problem->mesh) : PETSC_SUCCESS));
  if (problem->mesh) *dimension = problem->mesh->dimension;
  PetscCallMPI(MPI_Bcast(dimension, 1, MPI_INT, 0, problem->comm));
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckLines(const Case *settings, const char *key, CaseList lines)
{
  InputCheck(lines.count, "%s: is missing; give mesh.file, or the grid lines mesh.x and mesh.y",
             CaseWhere(settings, key));
  for (int k = 1; k < lines.count; k++)
    InputCheck(lines.reals[k] > lines.reals[k - 1], "%s: the lines must rise, but %g follows %g",
               CaseWhere(settings, key), lines.reals[k], lines.reals[k - 1]);
  InputCheck(!CaseHasUnit(settings, key) || CaseReal(settings, "mesh.scale") == 1,
             "%s: has a unit, so mesh.scale would convert it twice; leave out one of them", CaseWhere(settings, key));
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateGrid(Problem *problem)
{
  const int dimension = problem->physics.dimension;
  const double unitWidth[2] = {0, 1}, *lines[3];
  double cells = 1;
  int counts[3];
  PetscAssume(dimension <= 3);
  for (int d = 0; d < dimension; d++) {
    CaseList list = CaseItems(problem->settings, lineKeys[d]);
    if (d == 1 && !list.count && problem->layout.lineal) list = (CaseList){2, unitWidth};
    PetscCall(CheckLines(problem->settings, lineKeys[d], list));
    lines[d] = list.reals;
    counts[d] = list.count;
    cells *= list.count - 1;
  }
  PetscCall(DomainCheckSize(
      problem, cells, cells * CellBytes(problem, dimension == 2 ? HP_QUADRILATERAL : HP_HEXAHEDRON, cells, 1), "mesh"));
  return ErrorAgree(problem->comm,
                    IsFirstRank(problem) ? HpMeshCreateBox(dimension, counts, lines, &problem->mesh) : PETSC_SUCCESS);
}

static PetscErrorCode Scale(const Problem *problem)
{
  double top = 0;
  double bottom = 0;
  HpMeshScale(problem->mesh, CaseReal(problem->settings, "mesh.scale"));
  for (int v = 0; v < problem->mesh->vertexCount && problem->physics.radial; v++) {
    top = fmax(top, problem->mesh->vertices[v][1]);
    bottom = fmin(bottom, problem->mesh->vertices[v][1]);
  }
  InputCheck(bottom >= -1e-12 * top, "%s: y is the radius, but the mesh reaches y = %g",
             CaseWhere(problem->settings, "geometry"), bottom);
  return PETSC_SUCCESS;
}

PetscErrorCode DomainPlace(Problem *problem)
{
  if (!CaseHas(problem->settings, "mesh.file")) PetscCall(CreateGrid(problem));
  return ErrorAgree(problem->comm, problem->mesh ? Scale(problem) : PETSC_SUCCESS);
}

static PetscErrorCode ReadDegree(const Problem *problem, int cell, int *degree)
{
  const HpMesh *mesh = problem->mesh;
  const Physics *physics = &problem->physics;
  const bool taylorHood = PhysicsFlows(physics) && !physics->momentum.pressureless && !physics->stabilised;
  Formula *formula = CaseFormula(problem->settings, "degree");
  HpPlace middle = {{0}};
  double value;
  if (!FormulaIsConstant(formula)) middle = HpMeshPlace(mesh, cell, HpCellTopology(mesh, cell)->centre);
  PetscCall(FormulaValue(formula, middle.x, 0, &value));
  InputCheck(value == floor(value), "%s: is %g; it must be a whole number", CaseWhere(problem->settings, "degree"),
             value);
  InputCheck(value > 1 || !taylorHood, "%s: Taylor-Hood elements start at degree 2; equal-order allows 1",
             CaseWhere(problem->settings, "degree"));
  InputCheck(value <= HpHighestDegree(mesh), "%s: is %g; in 3D it must be at most %d",
             CaseWhere(problem->settings, "degree"), value, HpHighestDegree(mesh));
  *degree = (int)value;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadDegrees(const Problem *problem, double cells, int **degrees)
{
  const HpMesh *mesh = problem->mesh;
  const bool given = CaseHas(problem->settings, "degree");
  PetscCall(PetscMalloc1(mesh->cellCount + 1, degrees));
  for (int c = 0; c < mesh->cellCount; c++) {
    (*degrees)[c] = DegreeForMesh(mesh, cells);
    if (given) PetscCall(ReadDegree(problem, c, *degrees + c));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode DomainDegrees(const Problem *problem, int **degrees)
{
  return ErrorAgree(problem->comm, ReadDegrees(problem, problem->mesh->total.cells, degrees));
}

/* The cells and the bytes that the refined mesh will have. */
static PetscErrorCode Foresee(const Problem *problem, PetscInt times, double size[2])
{
  const HpMesh *mesh = problem->mesh;
  const double children = pow(2, mesh->dimension * (double)times);
  int *degrees;
  const PetscErrorCode code = ReadDegrees(problem, children * mesh->cellCount, &degrees);
  size[0] = children * mesh->cellCount;
  for (int c = 0; c < mesh->cellCount && !code; c++)
    size[1] += children * CellBytes(problem, mesh->cells[c].shape, size[0], degrees[c]);
  PetscCall(PetscFree(degrees));
  return code;
}

static PetscErrorCode RefineWhole(Problem *problem, PetscInt times)
{
  for (PetscInt k = 0; k < times; k++) PetscCall(HpMeshRefineInPlace(&problem->mesh, 0, NULL, 0));
  return CornersGrade(problem);
}

PetscErrorCode DomainRefine(Problem *problem)
{
  const PetscInt times = CaseInt(problem->settings, "mesh.refine");
  double size[2] = {0, 0};
  PetscCall(ErrorAgree(problem->comm, problem->mesh ? Foresee(problem, times, size) : PETSC_SUCCESS));
  PetscCallMPI(MPI_Bcast(size, 2, MPI_DOUBLE, 0, problem->comm));
  PetscCall(DomainCheckSize(problem, size[0], size[1], times ? "mesh.refine" : "mesh"));
  return ErrorAgree(problem->comm, problem->mesh ? RefineWhole(problem, times) : PETSC_SUCCESS);
}
