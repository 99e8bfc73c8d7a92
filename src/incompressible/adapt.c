/* Adaptivity. A cell's indicator is the size of its highest Legendre terms. Where that is large the degree rises, or,
 * if the terms fall slowly at a corner of the boundary, the mesh is graded towards the corner. */
#include "base/memory.h"
#include "hp/element/inherit.h"
#include "hp/post/measure.h"
#include "incompressible/incompressible.h"

static const double gradingRatio = 0.2;

/* The velocity is measured against its root mean square, and the temperature against its spread. */
enum { SUM_VOLUME, SUM_SPEED, SUM_HEAT, SUM_HEAT_SQUARED, SUMS };

static void AddSizes(void *context, HpPatch *patch, double sums[])
{
  const Problem *problem = context;
  const int heat = PhysicsHeatField(&problem->physics);
  for (int q = 0; q < patch->count; q++) {
    const double weight = patch->weight[q];
    const double t = heat < 0 ? 0 : patch->u[heat][HP_VALUE][q] - problem->scales.temperature;
    sums[SUM_VOLUME] += weight;
    sums[SUM_HEAT] += weight * t;
    sums[SUM_HEAT_SQUARED] += weight * t * t;
    for (int d = 0; d < PhysicsVelocities(&problem->physics); d++)
      sums[SUM_SPEED] += weight * patch->u[d][HP_VALUE][q] * patch->u[d][HP_VALUE][q];
  }
}

typedef struct {
  double weights[FLOW_MAX_FIELDS]; /* of each field's squared error */
} Norm;

static PetscErrorCode FindNorm(const Incompressible *solver, Norm *norm)
{
  const Problem *problem = &solver->problem;
  const int heat = PhysicsHeatField(&problem->physics);
  double sums[SUMS];
  *norm = (Norm){{0}};
  PetscCall(HpIntegrate(problem->comm, solver->space, solver->values, 1, AddSizes, (void *)problem, SUMS, sums));
  const double least = 1e-8 * sums[SUM_VOLUME]; /* a field that is all but zero is not to be resolved */
  const double spread = sums[SUM_HEAT_SQUARED] - sums[SUM_HEAT] * sums[SUM_HEAT] / sums[SUM_VOLUME];
  for (int d = 0; d < PhysicsVelocities(&problem->physics); d++)
    norm->weights[d] = 1 / fmax(sums[SUM_SPEED], least * problem->scales.speed * problem->scales.speed);
  if (heat >= 0) norm->weights[heat] = 1 / fmax(spread, least * problem->scales.warmth * problem->scales.warmth);
  return PETSC_SUCCESS;
}

static void AddSquares(void *context, HpPatch *patch, double sums[])
{
  const Norm *norm = context;
  for (int f = 0; f < patch->space->layout.fieldCount; f++)
    for (int q = 0; q < patch->count; q++)
      sums[0] += norm->weights[f] * patch->weight[q] * patch->u[f][HP_VALUE][q] * patch->u[f][HP_VALUE][q];
}

PetscErrorCode IncompressibleDistance(const Incompressible *solver, const double values[], double *distance)
{
  Norm norm;
  double *difference;
  PetscCall(FindNorm(solver, &norm));
  PetscCall(PetscMalloc1(solver->space->size, &difference));
  for (PetscInt n = 0; n < solver->space->size; n++) difference[n] = solver->values[n] - values[n];
  PetscCall(HpIntegrate(solver->run->comm, solver->space, difference, 1, AddSquares, &norm, 1, distance));
  *distance = sqrt(*distance);
  return PetscFree(difference);
}

typedef struct {
  double square; /* of the indicator */
  double decay;  /* of the terms from one degree to the next */
  double volume;
} Indicator;
enum { INDICATOR_SIZE = sizeof(Indicator) / sizeof(double) };

/* By symmetry every other degree may be missing, so the one below the highest counts too. */
static void AddIndicator(void *context, HpPatch *patch, double sums[])
{
  const Norm *norm = context;
  const int p = patch->space->degrees[patch->cell];
  Indicator *indicator = (Indicator *)sums + patch->cell;
  double shells[HP_MAX_MODES] = {0};
  for (int q = 0; q < patch->count; q++) indicator->volume += patch->weight[q];
  for (int f = 0; f < patch->space->layout.fieldCount; f++) {
    double own[HP_MAX_MODES] = {0};
    if (norm->weights[f] > 0) HpAddShells(patch, f, own);
    for (int k = 1; k <= p; k++) shells[k] += norm->weights[f] * own[k];
  }
  const double high = shells[p] + shells[p - 1];
  const double low = p < 4 ? 0 : shells[p - 2] + shells[p - 3];
  indicator->decay = low > high ? sqrt(sqrt(high / low)) : 1;
  indicator->square = indicator->volume * fmax(shells[p], shells[p - 1] * pow(fmin(indicator->decay, 0.5), 2));
}

typedef enum { VERTEX_SMOOTH, VERTEX_CORNER, VERTEX_SINGULAR } VertexKind;

/* The solution may be singular where the boundary turns or its condition changes. At a re-entrant corner, or where a
 * flat boundary changes from given values to given fluxes, the error there also spreads through the domain. */
static PetscErrorCode ClassifyVertices(const Problem *problem, VertexKind kinds[])
{
  const HpMesh *mesh = problem->mesh;
  int *arriving;
  PetscCall(PetscCalloc1(mesh->vertexCount, &arriving));
  for (int e = 0; e < mesh->edgeCount; e++)
    if (mesh->edges[e].cell[1] < 0) arriving[BoundaryVertex(mesh, e, 1)] = e;
  for (int e = 0; e < mesh->edgeCount; e++) {
    if (mesh->edges[e].cell[1] >= 0) continue;
    const int vertex = BoundaryVertex(mesh, e, 0);
    const int before = arriving[vertex];
    const EdgeCondition *a = &problem->conditions[before];
    const EdgeCondition *b = &problem->conditions[e];
    bool mixed = false;
    const double turn = BoundaryTurn(mesh, before, e);
    for (int f = 0; f < problem->layout.fieldCount; f++)
      mixed |= BoundaryFixes(problem, before, f) != BoundaryFixes(problem, e, f);
    if (fabs(turn) > 0.02 || a->flow != b->flow || a->heat != b->heat) kinds[vertex] = VERTEX_CORNER;
    if (turn < -0.5 || (mixed && turn < 0.5)) kinds[vertex] = VERTEX_SINGULAR;
  }
  return PetscFree(arriving);
}

typedef struct {
  Indicator *indicators;
  VertexKind *kinds;
  int count, *vertices; /* to be graded towards */
  bool split;           /* every cell */
} Plan;

/* Such an error falls only as the square root of the cell's size, relative to the error in the cell itself. */
static double SumIndicators(const Problem *problem, Plan *plan)
{
  const HpMesh *mesh = problem->mesh;
  double sum = 0;
  for (int c = 0; c < mesh->cellCount; c++) {
    const int *vertex = mesh->cells[c].vertex;
    const double *a = mesh->vertices[vertex[0]];
    const double *b = mesh->vertices[vertex[2]];
    bool singular = false;
    for (int k = 0; k < 4; k++) singular |= plan->kinds[vertex[k]] == VERTEX_SINGULAR;
    if (singular) plan->indicators[c].square *= fmax(1, problem->scales.length / hypot(a[0] - b[0], a[1] - b[1]));
    sum += plan->indicators[c].square;
  }
  return sum;
}

/* Marks the cells with the largest indicators, until what is left is a tenth of the sum or within the tolerance. */
static PetscErrorCode FindThreshold(int cells, const Indicator indicators[], double left, double *threshold)
{
  double *squares, sum = 0;
  int k = 0;
  PetscCall(PetscMalloc1(cells, &squares));
  for (int c = 0; c < cells; c++) squares[c] = indicators[c].square;
  PetscCall(PetscSortReal(cells, squares));
  while (k < cells - 1 && (sum += squares[k]) <= left) k++;
  *threshold = squares[k] * (1 - 1e-4); /* mirror images are marked alike, whatever the rounding */
  return PetscFree(squares);
}

static void AddVertex(Plan *plan, int vertex)
{
  for (int k = 0; k < plan->count; k++)
    if (plan->vertices[k] == vertex) return;
  plan->vertices[plan->count++] = vertex;
}

static void MarkCell(Incompressible *solver, int cell, Plan *plan)
{
  const HpMesh *mesh = solver->problem.mesh;
  const int top = solver->adapt.maxDegree;
  const int p = solver->degrees[cell];
  const double decay = plan->indicators[cell].decay;
  const int *vertex = mesh->cells[cell].vertex;
  const double *a = mesh->vertices[vertex[0]];
  const double *b = mesh->vertices[vertex[2]];
  const bool divisible = hypot(a[0] - b[0], a[1] - b[1]) > 1e-10 * (hypot(a[0], a[1]) + solver->problem.scales.length);
  bool graded = false;
  for (int k = 0; k < 4 && divisible && p >= 4; k++) {
    const VertexKind kind = plan->kinds[vertex[k]];
    if (kind == VERTEX_SMOOTH || (decay < (kind == VERTEX_SINGULAR ? 0.3 : 0.55) && p < top)) continue;
    AddVertex(plan, vertex[k]);
    graded = true;
  }
  if (graded) return;
  plan->split |= p >= top;
  if (p < top) solver->degrees[cell] = PetscMin(top, p + (decay > 0.5 ? 2 : 1));
}

/* One pass of HpMeshRefine, which carries the solution and the degrees along if there are any. */
static PetscErrorCode Cut(Incompressible *solver, int count, const int vertices[])
{
  Problem *problem = &solver->problem;
  HpMesh *mesh;
  HpChild *children;
  PetscCall(HpMeshRefine(problem->mesh, count, vertices, gradingRatio, &mesh, &children));
  if (solver->space) {
    HpSpace *space;
    double *values;
    int *degrees;
    PetscCall(PetscMalloc1(mesh->cellCount, &degrees));
    for (int c = 0; c < mesh->cellCount; c++) {
      const int p = solver->degrees[children[c].parent];
      degrees[c] = count ? p : PetscMax(PetscMin(p, 4), p - 3);
    }
    PetscCall(HpSpaceCreate(mesh, &problem->layout, 0, degrees, &space));
    PetscCall(PetscMalloc1(space->size, &values));
    PetscCall(HpSpaceInherit(solver->space, solver->values, children, space, values));
    PetscCall(IncompressibleAdopt(solver, space, values));
    PetscCall(PetscFree(solver->degrees));
    solver->degrees = degrees;
  }
  PetscCall(HpMeshDestroy(&problem->mesh));
  PetscCall(PetscFree(children));
  problem->mesh = mesh;
  return PETSC_SUCCESS;
}

static PetscErrorCode CutAndRecord(Incompressible *solver, int count, const int vertices[])
{
  const double pass = solver->cutCount ? solver->cuts[solver->cutCount - 1][0] + 1 : 0;
  PetscCall(MemoryGrow(&solver->cuts, &solver->cutCapacity, solver->cutCount + count + 1, sizeof solver->cuts[0]));
  for (int k = 0; k < PetscMax(count, 1); k++, solver->cutCount++) {
    solver->cuts[solver->cutCount][0] = pass;
    solver->cuts[solver->cutCount][1] = count ? vertices[k] : -1;
  }
  return Cut(solver, count, vertices);
}

static PetscErrorCode RepeatPass(Incompressible *solver, size_t first, size_t *next, int vertices[], const char *where)
{
  const HpMesh *mesh = solver->problem.mesh;
  int count = 0, apart;
  for (*next = first; *next < solver->cutCount && (*next == first || solver->cuts[*next][0] == solver->cuts[first][0]);
       ++*next) {
    const double vertex = solver->cuts[*next][1];
    InputCheck(vertex >= -1 && vertex < mesh->vertexCount, "%s: it is from another mesh, with more vertices", where);
    if (vertex >= 0) vertices[count++] = (int)vertex;
  }
  PetscCall(HpMeshPickApart(mesh, count, vertices, &apart));
  InputCheck(apart == count, "%s: it is from another mesh: its corners cannot be graded on this one", where);
  if (!count) PetscCall(DomainCheckSize(&solver->problem, 4.0 * mesh->cellCount, 2, "restart"));
  return Cut(solver, count, vertices);
}

PetscErrorCode IncompressibleRecut(Incompressible *solver, const char *where)
{
  PetscErrorCode code = PETSC_SUCCESS;
  int *vertices;
  if (!solver->cutCount) return PETSC_SUCCESS;
  PetscCall(PetscMalloc1(solver->cutCount, &vertices));
  for (size_t next = 0; next < solver->cutCount && !code;) code = RepeatPass(solver, next, &next, vertices, where);
  PetscCall(PetscFree(vertices));
  return code ? code : BoundariesBind(&solver->problem);
}

static PetscErrorCode CheckRoom(const Incompressible *solver, double growth)
{
  const int cells = solver->problem.mesh->cellCount;
  double fourths = 0;
  SolveCheck(growth * solver->space->size <= solver->adapt.maxUnknowns && solver->progression.rounds < 100,
             "adapt reached an estimated error of %.2g with %d unknowns, but not the tolerance of %g; raise "
             "adapt.tolerance or adapt.max_unknowns",
             solver->progression.estimate, (int)solver->space->size, solver->adapt.tolerance);
  for (int c = 0; c < cells; c++) fourths += pow(solver->degrees[c], 4);
  return DomainCheckSize(&solver->problem, growth * cells, sqrt(sqrt(fourths / cells)), "adapt.tolerance");
}

static PetscErrorCode Enrich(Incompressible *solver, double left, Plan *plan)
{
  const int cells = solver->problem.mesh->cellCount;
  double threshold = 0;
  PetscCall(FindThreshold(cells, plan->indicators, left, &threshold));
  for (int c = 0; c < cells; c++)
    if (plan->indicators[c].square >= threshold) MarkCell(solver, c, plan);
  PetscCall(DiscreteDestroy(&solver->discrete));
  PetscCall(CheckRoom(solver, plan->split ? 2.25 : 1));
  for (int done = 0, count; done < plan->count; done += count) {
    PetscCall(HpMeshPickApart(solver->problem.mesh, plan->count - done, plan->vertices + done, &count));
    PetscCall(CutAndRecord(solver, count, plan->vertices + done));
  }
  if (plan->split) PetscCall(CutAndRecord(solver, 0, NULL));
  solver->progression.phase = PHASE_WARM;
  solver->progression.rounds++;
  return BoundariesBind(&solver->problem);
}

PetscErrorCode IncompressibleEnrichAll(Incompressible *solver)
{
  const int top = solver->adapt.maxDegree;
  bool split = true;
  for (int c = 0; c < solver->problem.mesh->cellCount; c++) {
    split &= solver->degrees[c] >= PetscMin(top, 8);
    solver->degrees[c] = PetscMax(solver->degrees[c], PetscMin(solver->degrees[c] + 3, top));
  }
  PetscCall(DiscreteDestroy(&solver->discrete));
  PetscCall(CheckRoom(solver, split ? 4 : 1));
  if (split) {
    PetscCall(CutAndRecord(solver, 0, NULL));
    PetscCall(BoundariesBind(&solver->problem));
  }
  solver->progression.rounds++;
  solver->progression.startDegree = 1;
  return IncompressibleRest(solver);
}

static PetscErrorCode PlanCreate(const Incompressible *solver, Plan *plan)
{
  const HpMesh *mesh = solver->problem.mesh;
  Norm norm;
  *plan = (Plan){0};
  PetscCall(PetscCalloc3(mesh->cellCount, &plan->indicators, mesh->vertexCount, &plan->kinds, mesh->vertexCount,
                         &plan->vertices));
  PetscCall(FindNorm(solver, &norm));
  PetscCall(HpIntegrate(solver->run->comm, solver->space, solver->values, 1, AddIndicator, &norm,
                        INDICATOR_SIZE * mesh->cellCount, (double *)plan->indicators));
  return ClassifyVertices(&solver->problem, plan->kinds);
}

static PetscErrorCode PlanDestroy(Plan *plan)
{
  return PetscFree3(plan->indicators, plan->kinds, plan->vertices);
}

PetscErrorCode IncompressibleEstimate(const Incompressible *solver, double *estimate)
{
  Plan plan;
  PetscCall(PlanCreate(solver, &plan));
  *estimate = sqrt(SumIndicators(&solver->problem, &plan));
  return PlanDestroy(&plan);
}

/* The indicators see only local errors. The change since the last round shows the rest: it is about the error that
 * the last round had, and that has since fallen as the indicators have. */
static PetscErrorCode Judge(Incompressible *solver, Plan *plan)
{
  const double tolerance = solver->adapt.tolerance;
  const int cells = solver->problem.mesh->cellCount;
  Progression *progression = &solver->progression;
  const double sum = SumIndicators(&solver->problem, plan);
  const double indicator = sqrt(sum);
  const double fall = fmin(indicator / progression->indicator, 0.7);
  progression->estimate = fmax(indicator, progression->change * fall / sqrt(1 - fall * fall));
  progression->indicator = indicator;
  progression->change = NAN;
  ProgressNote(&solver->run->progress, "adapt: %d cells, degrees up to %d, %d unknowns, estimated error %.2e", cells,
               solver->space->maxDegree, (int)solver->space->size, progression->estimate);
  if (progression->estimate <= tolerance) progression->phase = PHASE_FINISHED;
  else PetscCall(Enrich(solver, sum * fmax(0.02, 0.3 * pow(tolerance / progression->estimate, 2)), plan));
  return PETSC_SUCCESS;
}

PetscErrorCode IncompressibleAdapt(Incompressible *solver)
{
  Plan plan;
  PetscCall(PlanCreate(solver, &plan));
  const PetscErrorCode code = Judge(solver, &plan);
  PetscCall(PlanDestroy(&plan));
  return code;
}
