#include "incompressible/solve/solution.h"

#include "hp/mesh/ranks.h"

enum { FINE_MESH = 500 }; /* plane cells, on which degree 2 gives a good start */

/* Newton's method converges from rest below these Reynolds numbers. */
static const double startReynolds = 150;
static const double burgersStartReynolds = 10;

PetscErrorCode IncompressibleFindTopDegree(Incompressible *solver)
{
  double top = 1;
  for (int c = 0; c < solver->problem.mesh->cellCount; c++) top = fmax(top, solver->degrees[c]);
  PetscCall(HpMeshReduce(solver->problem.mesh, 1, MPI_MAX, &top));
  solver->topDegree = (int)top;
  return PETSC_SUCCESS;
}

static int StartDegree(const Problem *problem)
{
  return problem->mesh->dimension == 2 && problem->mesh->total.cells < FINE_MESH ? 3 : 2;
}

PetscErrorCode IncompressibleAdopt(Incompressible *solver, HpSpace *space, double values[])
{
  PetscCall(HpSpaceDestroy(&solver->space));
  PetscCall(PetscFree(solver->values));
  solver->space = space;
  solver->values = values;
  return PETSC_SUCCESS;
}

PetscErrorCode IncompressibleRest(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  const int heat = PhysicsHeatField(&problem->physics);
  HpSpace *space;
  double *values;
  PetscCall(HpSpaceCreate(problem->mesh, &problem->layout, 1, NULL, &space));
  PetscCall(PetscCalloc1(space->size + 1, &values));
  for (int v = 0; v < problem->mesh->vertexCount && heat >= 0; v++)
    values[HpSpaceVertex(space, v, heat)] = problem->scales.temperature;
  solver->progression.phase = PHASE_REST;
  solver->progression.warmStarted = false;
  solver->progression.failures = 0;
  solver->progression.startDegree = PetscMax(solver->progression.startDegree, StartDegree(problem));
  solver->progression.startFactor =
      fmax(1, problem->scales.reynolds / (problem->layout.lineal ? burgersStartReynolds : startReynolds));
  return IncompressibleAdopt(solver, space, values);
}

static PetscErrorCode InitialFields(void *context, int cell, const double reference[], const double x[],
                                    double fields[])
{
  const Problem *problem = context;
  const int heat = PhysicsHeatField(&problem->physics);
  (void)reference;
  for (int f = 0; f < PetscMin(problem->layout.fieldCount, FLOW_MAX_FIELDS); f++)
    if (f == heat || !ProblemRegion(problem, cell)->solid)
      PetscCall(FormulaValue(problem->initial[f], x, 0, &fields[f]));
  if (heat >= 0 && !problem->initial[heat]) fields[heat] = problem->scales.temperature;
  return PETSC_SUCCESS;
}

PetscErrorCode IncompressibleInitial(Incompressible *solver)
{
  Problem *problem = &solver->problem;
  HpSpace *space;
  double *values;
  PetscCall(HpSpaceCreate(problem->mesh, &problem->layout, 0, solver->degrees, &space));
  PetscCall(PetscCalloc1(space->size + 1, &values));
  PetscCall(IncompressibleAdopt(solver, space, values));
  IncompressibleStartWarm(solver, NAN);
  return HpSpaceInterpolate(space, InitialFields, problem, values);
}

void IncompressibleStartWarm(Incompressible *solver, double reynolds)
{
  solver->progression = (Progression){PHASE_WARM,       .startDegree = 1,     .degree = solver->space->maxDegree,
                                      .startFactor = 1, .reynolds = reynolds, .indicator = NAN,
                                      .change = NAN};
}

PetscErrorCode IncompressiblePrepare(Incompressible *solver, int cap)
{
  PetscCall(IncompressibleFindTopDegree(solver));
  cap = PetscMin(cap, solver->topDegree);
  if (solver->discrete.system && solver->discreteDegree == cap) return PETSC_SUCCESS;
  PetscCall(DiscreteDestroy(&solver->discrete));
  return DiscreteCreate(&solver->problem, solver->degrees, solver->discreteDegree = cap, &solver->discrete);
}
