#include "incompressible/solve/adapt.h"

#include "hp/mesh/ranks.h"
#include "incompressible/errors/estimator.h"
#include "incompressible/mesh/conditions.h"
#include "incompressible/mesh/domain.h"
#include "incompressible/solve/cuts.h"
#include "incompressible/solve/estimate.h"
#include "incompressible/solve/solution.h"

enum {
  MOST_ROUNDS = 100,
  DECAY_DEGREE = 4,   /* the least at which the decay of the terms is known */
  HALVING_DEGREE = 8, /* from which on a cell that a goal needs, and whose terms fall slowly, is halved */
  RESCUE_STEP = 3,    /* by which every degree rises after a failure */
  RESCUE_DEGREE = 8,  /* from which on the cells are split instead */
};

/* Decays above which a corner is graded, and above which a degree rises by two. */
static const double singularDecay = 0.3;
static const double cornerDecay = 0.55;
static const double slowDecay = 0.5;

static const double splitGrowth = 2.25; /* of the unknowns, when every cell is split and loses degrees */

/* The share of a goal's indicators that a round leaves alone: at least, and at most. */
static const double leftShares[2] = {0.1, 0.5};
/* A goal that cannot be told from zero is left once its error is this much of the tolerance, against its size. */
static const double zeroShare = 0.1;
static const double reportedShare = 0.9; /* of the tolerance, since the summary rounds errors up */

typedef struct {
  Estimate estimate;
  const Goal *goal; /* or NULL */
  double *scores;   /* of the cells */
  double error;     /* that is to meet the tolerance */
  bool *graded;     /* this and the next two for each vertex */
  bool *periodic;   /* it has an image, and so cannot be cut alone */
  double *urges;
  struct {
    double cut, raised, spent; /* cells that are cut, those whose degree rises, and those whose degree cannot */
  } counts;
} Plan;

/* The least score that must be marked, so that the smaller ones add up to no more than `left`. */
static PetscErrorCode FindThreshold(const HpMesh *mesh, const double scores[], double left, double *threshold)
{
  const double closeness = 1e-6;
  double low = left / mesh->total.cells / 2;
  double high = 0;
  for (int c = 0; c < mesh->cellCount; c++) high = fmax(high, scores[c]);
  PetscCall(HpMeshReduce(mesh, 1, MPI_MAX, &high));
  while (low > 0 && high > low * (1 + closeness)) {
    const double middle = sqrt(low) * sqrt(high);
    double sum = 0;
    for (int c = 0; c < mesh->cellCount; c++) sum += scores[c] <= middle ? scores[c] : 0;
    PetscCall(HpMeshReduce(mesh, 1, MPI_SUM, &sum));
    *(sum > left ? &high : &low) = middle;
  }
  *threshold = high * (1 - 100 * closeness); /* mirror images are marked alike, whatever the rounding */
  return PETSC_SUCCESS;
}

static bool IsTiny(const Problem *problem, int cell)
{
  const double *x = problem->mesh->vertices[problem->mesh->cells[cell].vertex[0]];
  return CellDiagonal(problem->mesh, cell) <= 1e-10 * (hypot(x[0], x[1]) + problem->scales.length);
}

static PetscErrorCode FindPeriodic(const Problem *problem, bool periodic[])
{
  const HpMesh *mesh = problem->mesh;
  double *marks;
  PetscCall(PetscCalloc1(mesh->pointCount + 1, &marks));
  for (int f = 0; f < mesh->facetCount; f++)
    for (int k = 0; k < 2 && ConditionOfFlow(problem, f) == FLOW_PERIODIC; k++)
      marks[HpMeshAlias(mesh, HpVertexPoint(mesh, mesh->facets[f].vertex[k]))] = 1;
  PetscCall(HpMeshCombine(mesh, 1, MPI_MAX, marks));
  for (int v = 0; v < mesh->vertexCount; v++) periodic[v] = marks[HpMeshAlias(mesh, HpVertexPoint(mesh, v))] > 0;
  return PetscFree(marks);
}

/* Marks the cell's corners that are to be graded, and says whether there are any. */
static bool MarkCorners(const Incompressible *solver, int cell, Plan *plan)
{
  const HpMesh *mesh = solver->problem.mesh;
  const int p = solver->degrees[cell];
  const int *vertex = mesh->cells[cell].vertex;
  const double decay = plan->estimate.indicators[cell].decay;
  bool any = false;
  if (mesh->dimension == 3 || p < DECAY_DEGREE || IsTiny(&solver->problem, cell)) return false;
  for (int k = 0; k < 4; k++) {
    const VertexKind kind = plan->estimate.kinds[vertex[k]];
    const bool smooth = decay < (kind == VERTEX_SINGULAR ? singularDecay : cornerDecay) && p < solver->adapt.maxDegree;
    if (kind == VERTEX_SMOOTH || smooth || plan->periodic[vertex[k]]) continue;
    plan->graded[vertex[k]] = true;
    any = true;
  }
  return any;
}

/* For a goal: urges the halving of the cells round this one's corners if a higher degree would gain little. */
static bool MarkHalving(const Incompressible *solver, int cell, Plan *plan)
{
  const HpMesh *mesh = solver->problem.mesh;
  const int p = solver->degrees[cell];
  const bool slow = p >= HALVING_DEGREE && plan->estimate.indicators[cell].decay > slowDecay;
  bool any = false;
  if (!plan->goal || mesh->dimension == 3 || IsTiny(&solver->problem, cell)) return false;
  for (int k = 0; k < 4 && (slow || p >= solver->adapt.maxDegree); k++) {
    const int vertex = mesh->cells[cell].vertex[k];
    if (plan->periodic[vertex]) continue;
    plan->urges[vertex] += plan->scores[cell];
    any = true;
  }
  return any;
}

/* In space a degree is dear, so it rises by one. */
static void MarkCell(Incompressible *solver, int cell, Plan *plan)
{
  const int top = solver->adapt.maxDegree;
  const bool leaps =
      solver->problem.mesh->dimension == 2 && (plan->goal || plan->estimate.indicators[cell].decay > slowDecay);
  int *degree = &solver->degrees[cell];
  if (MarkCorners(solver, cell, plan) || MarkHalving(solver, cell, plan)) plan->counts.cut++;
  else if (*degree >= top) plan->counts.spent++;
  else {
    *degree = PetscMin(top, *degree + 1 + leaps);
    plan->counts.raised++;
  }
}

static PetscErrorCode CheckRoom(const Incompressible *solver, double error, double growth)
{
  const Problem *problem = &solver->problem;
  double bytes = DomainBytes(problem, problem->mesh, solver->degrees);
  SolveCheck(growth * (double)solver->space->total <= solver->adapt.maxUnknowns &&
                 solver->progression.rounds < MOST_ROUNDS,
             "adapt reached an estimated error of %.2g with %lld unknowns, but not the tolerance of %g; raise "
             "adapt.tolerance or adapt.max_unknowns",
             error, (long long)solver->space->total, solver->adapt.tolerance);
  PetscCall(HpMeshReduce(problem->mesh, 1, MPI_SUM, &bytes));
  return DomainCheckSize(problem, growth * problem->mesh->total.cells, growth * bytes, "adapt.tolerance");
}

static PetscErrorCode Enrich(Incompressible *solver, double left, Plan *plan)
{
  const HpMesh *mesh = solver->problem.mesh;
  double threshold = 0;
  PetscCall(FindPeriodic(&solver->problem, plan->periodic));
  PetscCall(FindThreshold(mesh, plan->scores, left, &threshold));
  for (int c = 0; c < mesh->cellCount; c++)
    if (plan->scores[c] >= threshold) MarkCell(solver, c, plan);
  PetscCall(HpMeshReduce(mesh, sizeof plan->counts / sizeof(double), MPI_SUM, (double *)&plan->counts));
  const bool split = plan->counts.spent > 0 && (mesh->dimension == 2 || (plan->goal && plan->counts.raised == 0));
  SolveCheck(mesh->dimension == 2 || split || plan->counts.raised > 0,
             "adapt reached an estimated error of %.2g, but not the tolerance of %g: the worst cells have the highest "
             "degree, %d; refine the mesh there or raise adapt.tolerance",
             plan->error, solver->adapt.tolerance, solver->adapt.maxDegree);
  PetscCall(DiscreteDestroy(&solver->discrete));
  PetscCall(CheckRoom(solver, plan->error, split ? splitGrowth : 1));
  if (split || plan->counts.cut > 0) PetscCall(IncompressibleCut(solver, &(Cuts){plan->graded, plan->urges, split}));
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
  PetscCall(CheckRoom(solver, solver->progression.estimate, split ? 4 : 1));
  if (split) PetscCall(IncompressibleCut(solver, &(Cuts){.split = true}));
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
  plan->error = progression->estimate;
  for (int c = 0; c < solver->problem.mesh->cellCount; c++) plan->scores[c] = plan->estimate.indicators[c].square;
  progression->change = NAN;
  ProgressNote(&solver->run->progress, "adapt: %d cells, degrees up to %d, %lld unknowns, estimated error %.2e", cells,
               solver->space->maxDegree, (long long)solver->space->total, progression->estimate);
  if (progression->estimate <= tolerance) progression->phase = PHASE_FINISHED;
  else PetscCall(Enrich(solver, sum * fmax(0.02, 0.3 * pow(tolerance / progression->estimate, 2)), plan));
  return PETSC_SUCCESS;
}

/* A pressure is judged without its datum too. */
static PetscErrorCode JudgeGoal(Incompressible *solver, Plan *plan)
{
  const HpMesh *mesh = solver->problem.mesh;
  const double tolerance = solver->adapt.tolerance;
  const Goal *goal = plan->goal;
  Accuracy *accuracy = solver->accuracy;
  solver->progression.estimate = solver->progression.indicator = sqrt(plan->estimate.sum);
  PetscCall(AccuracyEstimate(solver, plan->scores));
  SolveCheck(accuracy->known, "adapt cannot estimate the error of %s: %s", goal->name, accuracy->failure);

  const double value = accuracy->values[goal->boundary][goal->figure];
  const double error = accuracy->errors[goal->boundary][goal->figure];
  const double size = fmin(fabs(value), fabs(accuracy->gauges[goal->boundary][goal->figure]));
  const bool zero = error >= size && error <= zeroShare * tolerance * accuracy->sizes[goal->boundary][goal->figure];
  ProgressNote(&solver->run->progress, "adapt: %d cells, degrees up to %d, %lld unknowns, goal %.10g +/- %.2g",
               mesh->total.cells, solver->space->maxDegree, (long long)solver->space->total, value, error);
  if (zero || error <= reportedShare * tolerance * size) {
    solver->progression.phase = PHASE_FINISHED;
    return PETSC_SUCCESS;
  }

  double sum = 0;
  for (int c = 0; c < mesh->cellCount; c++) sum += plan->scores[c];
  PetscCall(HpMeshReduce(mesh, 1, MPI_SUM, &sum));
  accuracy->known = false;
  plan->error = error / size;
  return Enrich(solver, sum * fmax(leftShares[0], leftShares[1] * fmin(tolerance / plan->error, 1)), plan);
}

PetscErrorCode IncompressibleAdapt(Incompressible *solver)
{
  const HpMesh *mesh = solver->problem.mesh;
  const size_t vertices = mesh->vertexCount + 1;
  const bool hasGoal = solver->accuracy && solver->accuracy->goal.name;
  Plan plan = {.goal = hasGoal ? &solver->accuracy->goal : NULL};
  PetscCall(EstimateCreate(solver, &plan.estimate));
  PetscCall(PetscCalloc4(mesh->cellCount + 1, &plan.scores, vertices, &plan.graded, vertices, &plan.periodic, vertices,
                         &plan.urges));
  const PetscErrorCode code = (hasGoal ? JudgeGoal : Judge)(solver, &plan);
  PetscCall(PetscFree4(plan.scores, plan.graded, plan.periodic, plan.urges));
  PetscCall(EstimateDestroy(&plan.estimate));
  return code;
}
