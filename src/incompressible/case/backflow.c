#include "incompressible/case/backflow.h"

#include "hp/mesh/ranks.h"
#include "incompressible/case/survey.h"
#include "incompressible/mesh/conditions.h"

/* Data that vary are tried at times in geometric progression, within the run or not, so that a longer run has the same
 * past. */
enum { MOMENTS = 96 };
static const double firstMoment = 1e-9;
static const double lastMoment = 1e9;

static const double slightFlow = 1e-6;    /* of the given velocity's size */
static const double samePressure = 1e-12; /* relative */

/* The data at one time. */
typedef struct {
  double time;
  Tally given;
  Range pressure; /* over all openings */
} Moment;

/* What holds at some time or other. */
typedef struct {
  bool fed;     /* the given velocities bring in more than they take out */
  bool sucked;  /* they take some out */
  bool unequal; /* the pressure is not the same all over the openings */
  bool *high;   /* for each boundary: its pressure then lies in the upper half */
} Drive;

static bool IsUndecided(const Boundary *boundary)
{
  return boundary->flow == FLOW_OPEN && boundary->backflow == BACKFLOW_AUTO;
}

static void InspectFacet(const Problem *problem, HpPatch *patch, int facet, Moment *moment)
{
  const FacetCondition *condition = &problem->conditions[facet];
  double x[3];
  if (!condition->side || (condition->flowKind != FLOW_VELOCITY && condition->flowKind != FLOW_OPEN)) return;
  ConditionSamplePatch(patch, facet);
  if (condition->flowKind == FLOW_VELOCITY) ConditionTally(problem, patch, moment->time, &moment->given);
  for (int q = 0; q < patch->count && condition->flowKind == FLOW_OPEN; q++)
    RangeWiden(&moment->pressure,
               FormulaEvaluate(condition->flow->pressure, HpPatchPosition(patch, q, x), moment->time));
}

static PetscErrorCode InspectMoment(const Problem *problem, double time, Moment *moment)
{
  HpPatch *patch;
  *moment = (Moment){time, .pressure = {INFINITY, -INFINITY}};
  PetscCall(HpPatchCreate(problem->geometry, HP_GRADIENTS, &patch));
  for (int f = 0; f < problem->mesh->facetCount; f++) InspectFacet(problem, patch, f, moment);
  PetscCall(HpPatchDestroy(&patch));
  PetscCall(HpMeshReduce(problem->mesh, sizeof(Tally) / sizeof(double), MPI_SUM, (double *)&moment->given));
  PetscCall(HpMeshReduce(problem->mesh, 1, MPI_MIN, &moment->pressure.least));
  return HpMeshReduce(problem->mesh, 1, MPI_MAX, &moment->pressure.most);
}

/* The mean of an opening's pressure over the centres of its facets. */
static PetscErrorCode FindPressure(const Problem *problem, const Boundary *boundary, double time, double *pressure)
{
  const HpMesh *mesh = problem->mesh;
  const HpGroup *part = &mesh->parts[boundary->part];
  *pressure = 0;
  for (int k = 0; k < part->count; k++) {
    const HpFacet *facet = &mesh->facets[part->members[k]];
    double reference[3];
    HpSideCentre(mesh->cells[facet->cell[0]].shape, facet->side[0], reference);
    const HpPlace centre = HpMeshPlace(mesh, facet->cell[0], reference);
    *pressure += FormulaEvaluate(boundary->pressure, centre.x, time) / part->total;
  }
  return HpMeshReduce(mesh, 1, MPI_SUM, pressure);
}

/* Data that are not finite at that time add nothing, since every comparison with them fails. */
static PetscErrorCode AddMoment(const Problem *problem, double time, Drive *drive)
{
  Moment moment;
  PetscCall(InspectMoment(problem, time, &moment));
  const double slight = slightFlow * moment.given.sliding;
  const double middle = (moment.pressure.least + moment.pressure.most) / 2;
  const double rounding = samePressure * fabs(middle);
  const bool unequal = RangeWidth(moment.pressure) > rounding;
  drive->fed |= moment.given.inflow > moment.given.outflow + slight;
  drive->sucked |= moment.given.outflow > slight;
  drive->unequal |= unequal;
  for (int b = 0; b < problem->boundaryCount && unequal; b++) {
    double pressure;
    if (!IsUndecided(&problem->boundaries[b]) || drive->high[b]) continue;
    PetscCall(FindPressure(problem, &problem->boundaries[b], time, &pressure));
    drive->high[b] = pressure >= middle - rounding;
  }
  return PETSC_SUCCESS;
}

/* Beyond the end of the run a formula may overflow. */
static PetscErrorCode FindDrive(const Problem *problem, Drive *drive)
{
  if (!problem->varies) return AddMoment(problem, 0, drive);
  PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_OFF));
  for (int k = 0; k < MOMENTS && !drive->fed; k++)
    PetscCall(AddMoment(problem, firstMoment * pow(lastMoment / firstMoment, k / (MOMENTS - 1.0)), drive));
  return PetscFPTrapPop();
}

/* With no inflow given and no buoyancy, the fluid must enter by an opening: one with a high pressure. */
PetscErrorCode BackflowChoose(Problem *problem)
{
  Drive drive = {0};
  int openings = 0;
  for (int b = 0; b < problem->boundaryCount; b++) openings += problem->boundaries[b].flow == FLOW_OPEN;
  if (!openings) return PETSC_SUCCESS;

  PetscCall(PetscCalloc1(problem->boundaryCount, &drive.high));
  PetscCall(FindDrive(problem, &drive));
  const bool drawn = !drive.fed && PhysicsLift(&problem->physics) == 0 && (openings > 1 || drive.sucked);
  for (int b = 0; b < problem->boundaryCount; b++) {
    const bool inlet = drawn && (drive.high[b] || !drive.unequal);
    if (IsUndecided(&problem->boundaries[b])) problem->boundaries[b].backflow = inlet ? BACKFLOW_FREE : BACKFLOW_DAMPED;
  }
  return PetscFree(drive.high);
}
