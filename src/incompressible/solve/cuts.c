#include "incompressible/solve/cuts.h"

#include "base/event.h"
#include "base/memory.h"
#include "hp/element/inherit.h"
#include "hp/mesh/distribute.h"
#include "hp/mesh/ranks.h"
#include "incompressible/mesh/conditions.h"
#include "incompressible/mesh/domain.h"
#include "incompressible/mesh/periodic.h"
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
  PetscCall(PetscCalloc1(slices.size + solver->problem.layout.extras.count + 1, &whole->values));
  PetscCall(HpSlicesCollect(&slices, MPI_DOUBLE, 1, solver->values, whole->values));
  return HpSlicesDestroy(&slices);
}

static PetscErrorCode Deal(Incompressible *solver, Whole *whole)
{
  Problem *problem = &solver->problem;
  const bool solved = solver->space != NULL;
  const int extras = problem->layout.extras.count;
  double kept[MAX_PERIODS];
  HpSlices slices;
  if (solved) PetscCall(PetscArraycpy(kept, solver->values + solver->space->firstExtra, extras));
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
  PetscCall(PetscArraycpy(solver->values + solver->space->firstExtra, kept, extras));
  PetscCall(HpSpaceSlices(solver->space, true, &slices));
  PetscCall(HpSlicesSpread(&slices, MPI_DOUBLE, 1, whole->values, solver->values));
  return HpSlicesDestroy(&slices);
}

/* One pass of HpMeshRefine, which carries the degrees and any solution along. */
static PetscErrorCode Cut(const Problem *problem, Whole *whole, int count, const int vertices[], bool halves)
{
  Whole next = {0};
  HpChild *children;
  PetscCall(HpMeshRefine(whole->mesh, count, vertices, halves ? 0.5 : gradingRatio, &next.mesh, &children));
  PetscCall(PeriodicJoin(problem, &next.mesh));
  PetscCall(PetscMalloc1(next.mesh->cellCount, &next.degrees));
  for (int c = 0; c < next.mesh->cellCount; c++) {
    const int p = whole->degrees[children[c].parent];
    next.degrees[c] = count ? p : PetscMax(PetscMin(p, SPLIT_DEGREE), p - SPLIT_DROP);
  }
  if (whole->space) {
    PetscCall(HpSpaceCreate(next.mesh, &whole->space->layout, 0, next.degrees, &next.space));
    PetscCall(PetscCalloc1(next.space->size, &next.values));
    PetscCall(HpSpaceInherit(whole->space, whole->values, children, next.space, next.values));
  }
  PetscCall(DestroyWhole(whole));
  *whole = next;
  return PetscFree(children);
}

static PetscErrorCode CutAndRecord(Incompressible *solver, Whole *whole, int count, const int vertices[], bool halves)
{
  const double pass = solver->cutCount ? floor(solver->cuts[solver->cutCount - 1][0]) + 1 : 0;
  PetscCall(MemoryGrow(&solver->cuts, &solver->cutCapacity, solver->cutCount + count + 1, sizeof solver->cuts[0]));
  for (int k = 0; k < PetscMax(count, 1); k++, solver->cutCount++) {
    solver->cuts[solver->cutCount][0] = pass + halves / 2.0;
    solver->cuts[solver->cutCount][1] = count ? vertices[k] : -1;
  }
  return Cut(&solver->problem, whole, count, vertices, halves);
}

/* A vertex by its number in the whole mesh. One that is to be graded has an infinite urge. */
typedef struct {
  double urge;
  int vertex;
} Wish;

/* Urges count only to a few per cent, so that their rounding decides nothing. */
static int CompareWishes(const void *left, const void *right)
{
  const double steps = 16;
  const Wish *a = left;
  const Wish *b = right;
  const double first = round(steps * log(a->urge));
  const double second = round(steps * log(b->urge));
  return first != second ? (first < second) - (first > second) : a->vertex - b->vertex;
}

/* Gives rank 0 those of all ranks, the most urgent first. Free *wishes with PetscFree. */
static PetscErrorCode CollectWishes(const HpMesh *mesh, const Cuts *cuts, int *count, Wish **wishes)
{
  Wish *own;
  double *urges;
  int listed = 0;
  PetscCall(PetscCalloc2(mesh->vertexCount + 1, &own, mesh->pointCount + 1, &urges));
  for (int v = 0; v < mesh->vertexCount; v++)
    urges[HpVertexPoint(mesh, v)] = cuts->graded && cuts->graded[v] ? INFINITY : cuts->urges ? cuts->urges[v] : 0;
  PetscCall(HpMeshCombine(mesh, 1, MPI_SUM, urges));
  for (int p = HpVertexPoint(mesh, 0); p < HpFacetPoint(mesh, 0); p++)
    if (urges[p] > 0 && HpMeshOwns(mesh, p))
      own[listed++] = (Wish){urges[p], HpMeshOrigin(mesh, p) - mesh->total.cells};
  PetscCall(HpMeshCollect(mesh, sizeof(Wish), listed, own, count, wishes));
  qsort(*wishes, *count, sizeof(Wish), CompareWishes);
  return PetscFree2(own, urges);
}

static PetscErrorCode CutWhole(Incompressible *solver, Whole *whole, int count, const Wish wishes[], int vertices[],
                               bool split)
{
  int graded = 0, picked;
  for (int k = 0; k < count; k++) {
    vertices[k] = wishes[k].vertex;
    graded += isinf(wishes[k].urge) != 0;
  }
  for (int done = 0; done < graded; done += picked) {
    PetscCall(HpMeshPickApart(whole->mesh, graded - done, vertices + done, &picked));
    PetscCall(CutAndRecord(solver, whole, picked, vertices + done, false));
  }
  if (count > graded) {
    PetscCall(HpMeshPickUnjoined(whole->mesh, count - graded, vertices + graded, &picked));
    PetscCall(CutAndRecord(solver, whole, picked, vertices + graded, true));
  }
  return split ? CutAndRecord(solver, whole, 0, NULL, false) : PETSC_SUCCESS;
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

static PetscErrorCode CutAll(Incompressible *solver, const Cuts *cuts)
{
  Whole whole;
  Wish *wishes;
  int count, *vertices;
  PetscCall(CollectWishes(solver->problem.mesh, cuts, &count, &wishes));
  PetscCall(PetscMalloc1(count + 1, &vertices));
  PetscCall(Gather(solver, &whole));
  const PetscErrorCode code =
      whole.mesh ? CutWhole(solver, &whole, count, wishes, vertices, cuts->split) : PETSC_SUCCESS;
  PetscCall(PetscFree(vertices));
  PetscCall(PetscFree(wishes));
  PetscCall(Finish(solver, &whole, code));
  return ShareCuts(solver);
}

PetscErrorCode IncompressibleCut(Incompressible *solver, const Cuts *cuts)
{
  TimedCall(EVENT_MESH, CutAll(solver, cuts));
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
  const bool halves = solver->cuts[first][0] != floor(solver->cuts[first][0]);
  InputCheck(!count || mesh->dimension == 2, "%s: it is from another mesh, a plane one", where);
  PetscCall((halves ? HpMeshPickUnjoined : HpMeshPickApart)(mesh, count, vertices, &apart));
  InputCheck(apart == count, "%s: it is from another mesh: its corners cannot be graded on this one", where);
  return Cut(&solver->problem, whole, count, vertices, halves);
}

static PetscErrorCode CheckCuts(const Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  double growth = 1;
  double bytes = DomainBytes(problem, problem->mesh, NULL);
  for (size_t k = 0; k < solver->cutCount; k++) growth *= solver->cuts[k][1] < 0 ? 1 << problem->mesh->dimension : 1;
  PetscCall(HpMeshReduce(problem->mesh, 1, MPI_SUM, &bytes));
  return DomainCheckSize(problem, growth * problem->mesh->total.cells, growth * bytes, "restart");
}

PetscErrorCode IncompressibleRecut(Incompressible *solver, const char *where)
{
  PetscErrorCode code = PETSC_SUCCESS;
  Whole whole;
  int *vertices;
  if (!solver->cutCount) return PETSC_SUCCESS;
  PetscCall(CheckCuts(solver));
  PetscCall(Gather(solver, &whole));
  PetscCall(PetscMalloc1(solver->cutCount, &vertices));
  for (size_t next = 0; next < solver->cutCount && whole.mesh && !code;)
    code = RepeatPass(solver, &whole, next, &next, vertices, where);
  PetscCall(PetscFree(vertices));
  return Finish(solver, &whole, code);
}
