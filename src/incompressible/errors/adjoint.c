#include "incompressible/errors/adjoint.h"

#include "hp/estimate/linearised.h"
#include "hp/mesh/ranks.h"
#include "incompressible/mesh/conditions.h"

/* The indicators only rank the cells, so the figure's derivative need not be exact, and its factor does not matter. */
typedef struct {
  const Problem *problem;
  const Goal *goal;
  bool *members; /* for each facet, whether the goal's boundary has it */
} Functional;

/* What a unit load on a field at x adds to the figure. */
static double Lever(const Functional *functional, int field, const double x[3])
{
  const Physics *physics = &functional->problem->physics;
  const double *pivot = functional->problem->boundaries[functional->goal->boundary].pivot;
  const int figure = functional->goal->figure;
  const int axis = figure - FIGURE_TORQUE;
  if (figure == FIGURE_HEAT_FLOW) return field == PhysicsHeatField(physics);
  if (figure >= FIGURE_PRESSURE || field >= PhysicsVelocities(physics)) return 0;
  if (figure < FIGURE_TORQUE) return field == figure - FIGURE_FORCE;
  if (field == axis) return 0;
  const int arm = 3 - field - axis;
  return (arm == (axis + 1) % 3 ? 1 : -1) * (x[arm] - pivot[arm]);
}

static void AddNothing(void *context, HpPatch *patch)
{
  (void)context;
  (void)patch;
}

/* The derivative of a figure that is an integral of the fields. A load where its field is free is one too: by a film
 * of heat transfer, or by the pressure on a slip wall. */
static void AddDerivative(void *context, HpPatch *patch)
{
  const Functional *functional = context;
  const Problem *problem = functional->problem;
  const int figure = functional->goal->figure;
  const int heat = PhysicsHeatField(&problem->physics);
  const int pressure = PhysicsPressureField(&problem->physics);
  const Boundary *film = problem->conditions[patch->facet].heat;
  for (int q = 0; q < patch->count; q++) {
    double x[3];
    HpPatchPosition(patch, q, x);
    if (figure == FIGURE_PRESSURE) patch->flux[pressure][HP_VALUE][q] = 1;
    if (figure == FIGURE_TEMPERATURE) patch->flux[heat][HP_VALUE][q] = 1;
    if (figure == FIGURE_HEAT_FLOW && film) patch->flux[heat][HP_VALUE][q] = -FormulaAt(film->coefficient, patch, q);
    for (int d = 0; d < patch->dimension; d++) {
      const double normal = patch->normal[d][q];
      if (figure == FIGURE_CONVECTED) patch->flux[heat][HP_VALUE][q] += normal * ProblemVelocity(problem, patch, q, d);
      if (pressure < 0) continue;
      if (figure == FIGURE_CONVECTED) patch->flux[d][HP_VALUE][q] = normal * patch->u[heat][HP_VALUE][q];
      if (figure == FIGURE_FLOW_RATE) patch->flux[d][HP_VALUE][q] = normal;
      if (!ConditionFixes(problem, patch->facet, d))
        patch->flux[pressure][HP_VALUE][q] -= normal * Lever(functional, d, x);
    }
  }
}

static bool IsMember(void *context, int facet)
{
  return ((const Functional *)context)->members[facet];
}

/* A load on fixed fields is the residual, tested with these vertex functions. */
static PetscErrorCode SetTests(const Functional *functional, const HpSpace *space, double tests[])
{
  const Problem *problem = functional->problem;
  const HpMesh *mesh = problem->mesh;
  for (PetscInt n = 0; n < space->size; n++) tests[n] = -INFINITY;
  for (int facet = 0; facet < mesh->facetCount; facet++)
    for (int f = 0; f < PhysicsFields(&problem->physics) && functional->members[facet]; f++) {
      const int *vertex = mesh->facets[facet].vertex;
      for (int k = 0; k < 4 && vertex[k] >= 0 && ConditionFixes(problem, facet, f); k++)
        tests[HpSpaceVertex(space, vertex[k], f)] = Lever(functional, f, mesh->vertices[vertex[k]]);
    }
  PetscCall(HpSpaceCombine(space, MPI_MAX, tests));
  for (PetscInt n = 0; n < space->size; n++)
    if (tests[n] == -INFINITY) tests[n] = 0;
  return PETSC_SUCCESS;
}

/* The heat through a solid's surface is the residual of the fluid's cells alone. The mean temperature there has an
 * adjoint that is felt in the same places, and stands in for it. */
static Goal Substitute(const Problem *problem, Goal goal)
{
  if (goal.figure == FIGURE_HEAT_FLOW && problem->boundaries[goal.boundary].wetsSolid) goal.figure = FIGURE_TEMPERATURE;
  return goal;
}

/* Leaves the adjoint's residual in richer->work. */
static PetscErrorCode SolveAdjoint(Richer *richer, const Functional *functional, double adjoint[], double derivative[])
{
  const Discrete *discrete = &richer->discrete;
  const HpSpace *space = discrete->space;
  const HpForm form = {AddNothing, AddDerivative, IsMember, .context = (void *)functional, .innerSides = true};
  PetscCall(HpAssemble(space, &form, richer->start, derivative));
  PetscCall(SetTests(functional, space, adjoint));
  for (int pass = 0; pass < 2; pass++) {
    if (pass) PetscCall(RicherSettleAdjoint(richer, richer->work, adjoint));
    PetscCall(HpMultiplyTransposed(space, &discrete->form, richer->start, adjoint, richer->work));
    for (PetscInt n = 0; n < space->size; n++) richer->work[n] += derivative[n];
  }
  return PETSC_SUCCESS;
}

/* A point's part is shared evenly by its cells. */
static PetscErrorCode ShareOut(const Richer *richer, const double change[], double indicators[])
{
  const HpSpace *space = richer->discrete.space;
  const HpMesh *mesh = space->mesh;
  int points[HP_MAX_ENTITIES];
  double *cells;
  PetscCall(PetscCalloc1(mesh->pointCount + 1, &cells));
  for (int c = 0; c < mesh->cellCount; c++)
    for (int e = HpCellPoints(mesh, c, points) - 1; e >= 0; e--) cells[HpMeshAlias(mesh, points[e])]++;
  PetscCall(HpMeshCombine(mesh, 1, MPI_SUM, cells));
  for (int c = 0; c < mesh->cellCount; c++) {
    indicators[c] = 0;
    for (int e = HpCellPoints(mesh, c, points) - 1; e >= 0; e--)
      for (int f = 0; f < space->layout.fieldCount; f++) {
        PetscInt first;
        const int count = HpSpaceRange(space, points[e], f, &first);
        double part = 0;
        for (PetscInt n = first; n < first + count; n++)
          if (richer->added[n]) part += richer->work[n] * (richer->start[n] + change[n]);
        indicators[c] += fabs(part) / cells[HpMeshAlias(mesh, points[e])];
      }
  }
  return PetscFree(cells);
}

PetscErrorCode AdjointIndicate(Richer *richer, const Goal *goal, const double change[], double indicators[])
{
  const Problem *problem = richer->problem;
  const Boundary *boundary = &problem->boundaries[goal->boundary];
  const size_t size = richer->discrete.space->size + 1;
  const Goal used = Substitute(problem, *goal);
  Functional functional = {problem, &used};
  double *adjoint, *derivative;
  PetscCall(PetscCalloc3(problem->mesh->facetCount + 1, &functional.members, size, &adjoint, size, &derivative));
  for (int k = 0; k < boundary->count; k++)
    functional.members[boundary->facets[k]] = ConditionIsSide(problem, boundary->facets[k]);
  PetscCall(SolveAdjoint(richer, &functional, adjoint, derivative));
  PetscCall(ShareOut(richer, change, indicators));
  return PetscFree3(functional.members, adjoint, derivative);
}
