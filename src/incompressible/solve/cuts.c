#include "incompressible/solve/cuts.h"

#include "base/event.h"
#include "base/memory.h"
#include "hp/element/inherit.h"
#include "hp/mesh/distribute.h"
#include "hp/mesh/ranks.h"
#include "incompressible/mesh/conditions.h"
#include "incompressible/mesh/domain.h"
#include "incompressible/solve/solution.h"

enum { SPLIT_DEGREE = 4, SPLIT_DROP = 3 }; /* a cell that is split loses up to three degrees, but none below 4 */
static const double gradingRatio = 0.2;

/* What rank 0 holds meanwhile; all NULL on the others. There is no space before there is a solution. */
typedef struct {
  HpMesh *mesh;
  int *degrees; /* wanted; after a cut the space has them too */
  HpSpace *space;
  double *values;
} Whole;

static PetscErrorCode DestroyWhole(Whole *whole)
{
  PetscCall(HpSpaceDestroy(&whole->space));
  PetscCall(PetscFree(whole->values));
  PetscCall(PetscFree(whole->degrees));
  return HpMeshDestroy(&whole->mesh);
}

static PetscErrorCode Gather(const Incompressible *solver, Whole *whole)
{
  HpSlices slices;
  *whole = (Whole){0};
  PetscCall(HpMeshGather(solver->problem.mesh, &whole->mesh));
  PetscCall(HpMeshSlices(solver->problem.mesh, HP_CELLS, true, &slices));
  PetscCall(PetscMalloc1(slices.count + 1, &whole->degrees));
  if (solver->space) PetscCall(HpSlicesCollect(&slices, MPI_INT, 1, solver->space->degrees, whole->degrees));
  if (solver->space && whole->mesh)
    PetscCall(HpSpaceCreate(whole->mesh, &solver->problem.layout, 0, whole->degrees, &whole->space));
  PetscCall(HpSlicesCollect(&slices, MPI_INT, 1, solver->degrees, whole->degrees));
  PetscCall(HpSlicesDestroy(&slices));
  if (!solver->space) return PETSC_SUCCESS;

  PetscCall(HpSpaceSlices(solver->space, true, &slices));
  PetscCall(PetscMalloc1(slices.size + 1, &whole->values));
  PetscCall(HpSlicesCollect(&slices, MPI_DOUBLE, 1, solver->values, whole->values));
  return HpSlicesDestroy(&slices);
}

static PetscErrorCode Deal(Incompressible *solver, Whole *whole)
{
  Problem *problem = &solver->problem;
  const bool solved = solver->space != NULL;
  HpSlices slices;
  PetscCall(IncompressibleAdopt(solver, NULL, NULL));
  PetscCall(HpMeshDestroy(&problem->mesh));
  problem->mesh = whole->mesh;
  whole->mesh = NULL;
  PetscCall(HpMeshDistribute(problem->comm, &problem->mesh));
  PetscCall(ConditionsBind(problem));

  PetscCall(PetscFree(solver->degrees));
  PetscCall(PetscMalloc1(problem->mesh->cellCount + 1, &solver->degrees));
  PetscCall(HpMeshSlices(problem->mesh, HP_CELLS, true, &slices));
  PetscCall(HpSlicesSpread(&slices, MPI_INT, 1, whole->degrees, solver->degrees));
  PetscCall(HpSlicesDestroy(&slices));
  if (!solved) return PETSC_SUCCESS;

  PetscCall(HpSpaceCreate(problem->mesh, &problem->layout, 0, solver->degrees, &solver->space));
  PetscCall(PetscMalloc1(solver->space->size + 1, &solver->values));
  PetscCall(HpSpaceSlices(solver->space, true, &slices));
  PetscCall(HpSlicesSpread(&slices, MPI_DOUBLE, 1, whole->values, solver->values));
  return HpSlicesDestroy(&slices);
}

/* One pass of HpMeshRefine, which carries the degrees and any solution along. */
static PetscErrorCode Cut(Whole *whole, int count, const int vertices[])
{
  Whole next = {0};
  HpChild *children;
  PetscCall(HpMeshRefine(whole->mesh, count, vertices, gradingRatio, &next.mesh, &children));
  PetscCall(PetscMalloc1(next.mesh->cellCount, &next.degrees));
  for (int c = 0; c < next.mesh->cellCount; c++) {
    const int p = whole->degrees[children[c].parent];
    next.degrees[c] = count ? p : PetscMax(PetscMin(p, SPLIT_DEGREE), p - SPLIT_DROP);
  }
  if (whole->space) {
    PetscCall(HpSpaceCreate(next.mesh, &whole->space->layout, 0, next.degrees, &next.space));
    PetscCall(PetscMalloc1(next.space->size, &next.values));
    PetscCall(HpSpaceInherit(whole->space, whole->values, children, next.space, next.values));
  }
  PetscCall(DestroyWhole(whole));
  *whole = next;
  return PetscFree(children);
}

static PetscErrorCode CutAndRecord(Incompressible *solver, Whole *whole, int count, const int vertices[])
{
  const double pass = solver->cutCount ? solver->cuts[solver->cutCount - 1][0] + 1 : 0;
  PetscCall(MemoryGrow(&solver->cuts, &solver->cutCapacity, solver->cutCount + count + 1, sizeof solver->cuts[0]));
  for (int k = 0; k < PetscMax(count, 1); k++, solver->cutCount++) {
    solver->cuts[solver->cutCount][0] = pass;
    solver->cuts[solver->cutCount][1] = count ? vertices[k] : -1;
  }
  return Cut(whole, count, vertices);
}

static PetscErrorCode CutWhole(Incompressible *solver, Whole *whole, PetscInt count, int vertices[], bool split)
{
  PetscCall(PetscSortRemoveDupsMPIInt(&count, vertices));
  for (int done = 0, picked; done < count; done += picked) {
    PetscCall(HpMeshPickApart(whole->mesh, (int)count - done, vertices + done, &picked));
    PetscCall(CutAndRecord(solver, whole, picked, vertices + done));
  }
  return split ? CutAndRecord(solver, whole, 0, NULL) : PETSC_SUCCESS;
}

/* Gives rank 0 the numbers in the whole mesh of all ranks' marked vertices. Free *vertices with PetscFree. */
static PetscErrorCode CollectVertices(const HpMesh *mesh, const bool graded[], int *count, int **vertices)
{
  int *own, listed = 0;
  PetscCall(PetscMalloc1(mesh->vertexCount + 1, &own));
  for (int v = 0; v < mesh->vertexCount && graded; v++)
    if (graded[v]) own[listed++] = HpMeshOrigin(mesh, HpVertexPoint(mesh, v)) - mesh->total.cells;
  PetscCall(HpMeshCollect(mesh, sizeof(int), listed, own, count, vertices));
  return PetscFree(own);
}

static PetscErrorCode ShareCuts(Incompressible *solver)
{
  MPI_Comm comm = solver->problem.comm;
  PetscCallMPI(MPI_Bcast(&solver->cutCount, sizeof solver->cutCount, MPI_BYTE, 0, comm));
  PetscCall(MemoryGrow(&solver->cuts, &solver->cutCapacity, solver->cutCount, sizeof solver->cuts[0]));
  PetscCallMPI(MPI_Bcast(solver->cuts, 2 * (int)solver->cutCount, MPI_DOUBLE, 0, comm));
  return PETSC_SUCCESS;
}

/* Ends the work on the whole mesh, whose outcome is `code`. */
static PetscErrorCode Finish(Incompressible *solver, Whole *whole, PetscErrorCode code)
{
  code = ErrorAgree(solver->problem.comm, code);
  if (!code) code = Deal(solver, whole);
  PetscCall(DestroyWhole(whole));
  return code;
}

static PetscErrorCode CutAll(Incompressible *solver, const bool graded[], bool split)
{
  Whole whole;
  int count, *vertices;
  PetscCall(CollectVertices(solver->problem.mesh, graded, &count, &vertices));
  PetscCall(Gather(solver, &whole));
  const PetscErrorCode code = whole.mesh ? CutWhole(solver, &whole, count, vertices, split) : PETSC_SUCCESS;
  PetscCall(PetscFree(vertices));
  PetscCall(Finish(solver, &whole, code));
  return ShareCuts(solver);
}

PetscErrorCode IncompressibleCut(Incompressible *solver, const bool graded[], bool split)
{
  TimedCall(EVENT_MESH, CutAll(solver, graded, split));
  return PETSC_SUCCESS;
}

static PetscErrorCode RepeatPass(const Incompressible *solver, Whole *whole, size_t first, size_t *next, int vertices[],
                                 const char *where)
{
  const HpMesh *mesh = whole->mesh;
  int count = 0, apart;
  for (*next = first; *next < solver->cutCount && (*next == first || solver->cuts[*next][0] == solver->cuts[first][0]);
       ++*next) {
    const double vertex = solver->cuts[*next][1];
    InputCheck(vertex >= -1 && vertex < mesh->vertexCount, "%s: it is from another mesh, with more vertices", where);
    if (vertex >= 0) vertices[count++] = (int)vertex;
  }
  PetscCall(HpMeshPickApart(mesh, count, vertices, &apart));
  InputCheck(apart == count, "%s: it is from another mesh: its corners cannot be graded on this one", where);
  return Cut(whole, count, vertices);
}

static PetscErrorCode CheckCuts(const Incompressible *solver, const char *where)
{
  const Problem *problem = &solver->problem;
  double growth = 1;
  double bytes = DomainBytes(problem, problem->mesh, NULL);
  InputCheck(problem->mesh->dimension == 2, "%s: it is from another mesh, a plane one", where);
  for (size_t k = 0; k < solver->cutCount; k++) growth *= solver->cuts[k][1] < 0 ? 4 : 1;
  PetscCall(HpMeshReduce(problem->mesh, 1, MPI_SUM, &bytes));
  return DomainCheckSize(problem, growth * problem->mesh->total.cells, growth * bytes, "restart");
}

PetscErrorCode IncompressibleRecut(Incompressible *solver, const char *where)
{
  PetscErrorCode code = PETSC_SUCCESS;
  Whole whole;
  int *vertices;
  if (!solver->cutCount) return PETSC_SUCCESS;
  PetscCall(CheckCuts(solver, where));
  PetscCall(Gather(solver, &whole));
  PetscCall(PetscMalloc1(solver->cutCount, &vertices));
  for (size_t next = 0; next < solver->cutCount && whole.mesh && !code;)
    code = RepeatPass(solver, &whole, next, &next, vertices, where);
  PetscCall(PetscFree(vertices));
  return Finish(solver, &whole, code);
}
