#include "incompressible/solve/adapt.h"

#include "hp/mesh/ranks.h"
#include "incompressible/mesh/domain.h"
#include "incompressible/solve/cuts.h"
#include "incompressible/solve/estimate.h"
#include "incompressible/solve/solution.h"

enum {
  MOST_ROUNDS = 100,
  DECAY_DEGREE = 4,  /* the least at which the decay of the terms is known */
  RESCUE_STEP = 3,   /* by which every degree rises after a failure */
  RESCUE_DEGREE = 8, /* from which on the cells are split instead */
};

/* Decays above which a corner is graded, and above which a degree rises by two. */
static const double singularDecay = 0.3;
static const double cornerDecay = 0.55;
static const double slowDecay = 0.5;

static const double splitGrowth = 2.25; /* of the unknowns, when every cell is split and loses degrees */

typedef struct {
  Estimate estimate;
  bool *graded; /* for each vertex */
  struct {
    double vertices, raised, spent; /* to grade towards; cells whose degree rises, and those whose degree cannot */
  } counts;
} Plan;

/* The least indicator that must be marked, so that the squares of the smaller ones add up to no more than `left`. */
static PetscErrorCode FindThreshold(const HpMesh *mesh, const Indicator indicators[], double left, double *threshold)
{
  const double closeness = 1e-6;
  double low = left / mesh->total.cells / 2;
  double high = 0;
  for (int c = 0; c < mesh->cellCount; c++) high = fmax(high, indicators[c].square);
  PetscCall(HpMeshReduce(mesh, 1, MPI_MAX, &high));
  while (low > 0 && high > low * (1 + closeness)) {
    const double middle = sqrt(low) * sqrt(high);
    double sum = 0;
    for (int c = 0; c < mesh->cellCount; c++) sum += indicators[c].square <= middle ? indicators[c].square : 0;
    PetscCall(HpMeshReduce(mesh, 1, MPI_SUM, &sum));
    *(sum > left ? &high : &low) = middle;
  }
  *threshold = high * (1 - 100 * closeness); /* mirror images are marked alike, whatever the rounding */
  return PETSC_SUCCESS;
}

/* Marks the cell's corners that are to be graded, and says whether there are any. */
static bool MarkCorners(const Incompressible *solver, int cell, Plan *plan)
{
  const HpMesh *mesh = solver->problem.mesh;
  const int p = solver->degrees[cell];
  const int *vertex = mesh->cells[cell].vertex;
  const double *x = mesh->vertices[vertex[0]];
  const double decay = plan->estimate.indicators[cell].decay;
  bool any = false;
  if (mesh->dimension == 3 || p < DECAY_DEGREE) return false;
  if (CellDiagonal(mesh, cell) <= 1e-10 * (hypot(x[0], x[1]) + solver->problem.scales.length)) return false;
  for (int k = 0; k < 4; k++) {
    const VertexKind kind = plan->estimate.kinds[vertex[k]];
    const bool smooth = decay < (kind == VERTEX_SINGULAR ? singularDecay : cornerDecay) && p < solver->adapt.maxDegree;
    if (kind == VERTEX_SMOOTH || smooth) continue;
    plan->graded[vertex[k]] = true;
    any = true;
  }
  return any;
}

/* In space a degree is dear, so it rises by one. */
static void MarkCell(Incompressible *solver, int cell, Plan *plan)
{
  const int top = solver->adapt.maxDegree;
  const bool slow = solver->problem.mesh->dimension == 2 && plan->estimate.indicators[cell].decay > slowDecay;
  int *degree = &solver->degrees[cell];
  if (MarkCorners(solver, cell, plan)) plan->counts.vertices++;
  else if (*degree >= top) plan->counts.spent++;
  else {
    *degree = PetscMin(top, *degree + 1 + slow);
    plan->counts.raised++;
  }
}

static PetscErrorCode CheckRoom(const Incompressible *solver, double growth)
{
  const Problem *problem = &solver->problem;
  double bytes = DomainBytes(problem, problem->mesh, solver->degrees);
  SolveCheck(growth * (double)solver->space->total <= solver->adapt.maxUnknowns &&
                 solver->progression.rounds < MOST_ROUNDS,
             "adapt reached an estimated error of %.2g with %lld unknowns, but not the tolerance of %g; raise "
             "adapt.tolerance or adapt.max_unknowns",
             solver->progression.estimate, (long long)solver->space->total, solver->adapt.tolerance);
  PetscCall(HpMeshReduce(problem->mesh, 1, MPI_SUM, &bytes));
  return DomainCheckSize(problem, growth * problem->mesh->total.cells, growth * bytes, "adapt.tolerance");
}

static PetscErrorCode Enrich(Incompressible *solver, double left, Plan *plan)
{
  const HpMesh *mesh = solver->problem.mesh;
  double threshold = 0;
  PetscCall(FindThreshold(mesh, plan->estimate.indicators, left, &threshold));
  for (int c = 0; c < mesh->cellCount; c++)
    if (plan->estimate.indicators[c].square >= threshold) MarkCell(solver, c, plan);
  PetscCall(HpMeshReduce(mesh, sizeof plan->counts / sizeof(double), MPI_SUM, (double *)&plan->counts));
  const bool split = mesh->dimension == 2 && plan->counts.spent > 0;
  SolveCheck(mesh->dimension == 2 || plan->counts.raised > 0,
             "adapt reached an estimated error of %.2g, but not the tolerance of %g: the worst cells have the highest "
             "degree, %d; refine the mesh there or raise adapt.tolerance",
             solver->progression.estimate, solver->adapt.tolerance, solver->adapt.maxDegree);
  PetscCall(DiscreteDestroy(&solver->discrete));
  PetscCall(CheckRoom(solver, split ? splitGrowth : 1));
  if (split || plan->counts.vertices > 0) PetscCall(IncompressibleCut(solver, plan->graded, split));
  solver->progression.phase = PHASE_WARM;
  solver->progression.rounds++;
  return PETSC_SUCCESS;
}

PetscErrorCode IncompressibleEnrichAll(Incompressible *solver)
{
  const HpMesh *mesh = solver->problem.mesh;
  const int top = solver->adapt.maxDegree;
  const int step = mesh->dimension == 2 ? RESCUE_STEP : 1;
  double lowest = top;
  for (int c = 0; c < mesh->cellCount; c++) {
    lowest = fmin(lowest, solver->degrees[c]);
    solver->degrees[c] = PetscMax(solver->degrees[c], PetscMin(solver->degrees[c] + step, top));
  }
  PetscCall(HpMeshReduce(mesh, 1, MPI_MIN, &lowest));
  const bool split = mesh->dimension == 2 && lowest >= PetscMin(top, RESCUE_DEGREE);
  PetscCall(DiscreteDestroy(&solver->discrete));
  PetscCall(CheckRoom(solver, split ? 4 : 1));
  if (split) PetscCall(IncompressibleCut(solver, NULL, true));
  solver->progression.rounds++;
  solver->progression.startDegree = 1;
  return IncompressibleRest(solver);
}

/* The indicators see only local errors. The change since the last round shows the rest: it is about the error that
 * the last round had, and that has since fallen as the indicators have. */
static PetscErrorCode Judge(Incompressible *solver, Plan *plan)
{
  const double tolerance = solver->adapt.tolerance;
  const int cells = solver->problem.mesh->total.cells;
  Progression *progression = &solver->progression;
  const double sum = plan->estimate.sum;
  const double indicator = sqrt(sum);
  const double fall = fmin(indicator / progression->indicator, 0.7);
  progression->estimate = fmax(indicator, progression->change * fall / sqrt(1 - fall * fall));
  progression->indicator = indicator;
  progression->change = NAN;
  ProgressNote(&solver->run->progress, "adapt: %d cells, degrees up to %d, %lld unknowns, estimated error %.2e", cells,
               solver->space->maxDegree, (long long)solver->space->total, progression->estimate);
  if (progression->estimate <= tolerance) progression->phase = PHASE_FINISHED;
  else PetscCall(Enrich(solver, sum * fmax(0.02, 0.3 * pow(tolerance / progression->estimate, 2)), plan));
  return PETSC_SUCCESS;
}

PetscErrorCode IncompressibleAdapt(Incompressible *solver)
{
  Plan plan = {0};
  PetscCall(EstimateCreate(solver, &plan.estimate));
  PetscCall(PetscCalloc1(solver->problem.mesh->vertexCount + 1, &plan.graded));
  const PetscErrorCode code = Judge(solver, &plan);
  PetscCall(PetscFree(plan.graded));
  PetscCall(EstimateDestroy(&plan.estimate));
  return code;
}
