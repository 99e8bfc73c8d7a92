#include "incompressible/flow/inlet.h"

#include "fluid/rheometry.h"
#include "hp/mesh/ranks.h"
#include "hp/solve/continuation.h"
#include "incompressible/mesh/conditions.h"

/* The cells' interiors have no part in the profile. A mass term this small keeps their equations regular. */
static const double interiorWeight = 1e-20;
static const double wallRateFactor = 4; /* a typical shear rate, over the mean speed and the inlet's size */
static const double profileTolerance = 1e-10;
static const double profileRoundoff = 1e-6;
static const HpStepRule stepRule = {.growth = 2, .easyFactorisations = 6, .reduction = 0.5, .leastStep = 1.0 / 512};
enum { PROFILE_JACOBIANS = 40 };

/* What the facets around a point of the mesh tell it. */
typedef struct {
  double normal[3]; /* the sum over those of the inlet */
  double held[3];   /* how many others fix each component */
} Mark;

/* The unknowns are the speed over its mean, and G as the one extra. */
typedef struct {
  const Problem *problem;
  const Boundary *boundary;
  const HpSpace *flow;
  Mark *marks;
  double speed, size, rate; /* the mean speed, the inlet's size, and a typical shear rate */
  Fluid fluid;
  HpSpace *space;
  HpSystem *system;
  bool *fixed;
  double *values, *trial;
} Profile;

static bool IsOfInlet(const Problem *problem, const Boundary *boundary, int facet)
{
  return problem->conditions[facet].flow == boundary && ConditionOfFlow(problem, facet) == FLOW_VELOCITY;
}

void InletAddOutflow(HpPatch *patch, int facet, const double values[], double *outflow)
{
  const HpFacet *own = &patch->space->mesh->facets[facet];
  HpPatchLoad(patch, own->cell[0], values);
  HpPatchOnGauss(patch, own->side[0], patch->space->degrees[own->cell[0]] + patch->space->mesh->order);
  for (int q = 0; q < patch->count; q++)
    for (int d = 0; d < patch->dimension; d++)
      *outflow += patch->weight[q] * patch->u[d][HP_VALUE][q] * patch->normal[d][q];
}

static PetscErrorCode MeasureInflow(const Problem *problem, const Boundary *boundary, const HpSpace *space,
                                    const double values[], double *inflow)
{
  const HpGroup *part = &problem->mesh->parts[boundary->part];
  double outflow = 0;
  HpPatch *patch;
  PetscCall(HpPatchCreate(space, HP_GRADIENTS, &patch));
  for (int k = 0; k < part->count; k++)
    if (IsOfInlet(problem, boundary, part->members[k])) InletAddOutflow(patch, part->members[k], values, &outflow);
  PetscCall(HpPatchDestroy(&patch));
  *inflow = -ProblemTurn(problem) * outflow;
  return HpMeshReduce(problem->mesh, 1, MPI_SUM, inflow);
}

static void MarkFacet(const Profile *profile, HpPatch *patch, int f)
{
  const Problem *problem = profile->problem;
  const HpMesh *mesh = problem->mesh;
  const HpFacet *facet = &mesh->facets[f];
  const HpShape shape = mesh->cells[facet->cell[0]].shape;
  const int last = HpSideEntity(shape, facet->side[0]);
  const bool own = IsOfInlet(problem, profile->boundary, f);
  int points[HP_MAX_ENTITIES];
  HpCellPoints(mesh, facet->cell[0], points);
  if (own) HpPatchLoad(patch, facet->cell[0], NULL);
  if (own) HpPatchOnGauss(patch, facet->side[0], 1);
  for (int entity = 0; entity <= last; entity++) {
    if (HpEntityCorners(shape, entity) & ~HpEntityCorners(shape, last)) continue;
    Mark *mark = &profile->marks[HpMeshAlias(mesh, points[entity])];
    for (int d = 0; d < mesh->dimension; d++)
      if (own) mark->normal[d] += patch->normal[d][0];
      else mark->held[d] += ConditionFixes(problem, f, d);
  }
}

static PetscErrorCode MarkPoints(Profile *profile)
{
  const Problem *problem = profile->problem;
  const HpMesh *mesh = problem->mesh;
  HpPatch *patch;
  PetscCall(PetscCalloc1(mesh->pointCount + 1, &profile->marks));
  PetscCall(HpPatchCreate(problem->geometry, HP_GRADIENTS, &patch));
  for (int f = 0; f < mesh->facetCount; f++)
    if (ConditionOfFlow(problem, f) != FLOW_NONE) MarkFacet(profile, patch, f);
  PetscCall(HpPatchDestroy(&patch));
  PetscCall(HpMeshCombine(mesh, sizeof(Mark) / sizeof(double), MPI_SUM, (double *)profile->marks));
  for (Mark *mark = profile->marks; mark < profile->marks + mesh->pointCount; mark++) {
    const double length = hypot(hypot(mark->normal[0], mark->normal[1]), mark->normal[2]);
    for (int d = 0; d < 3 && length > 0; d++) mark->normal[d] /= length;
  }
  return PETSC_SUCCESS;
}

/* On the inlet, and not on its rim. */
static bool IsFree(const Profile *profile, int point)
{
  const Mark *mark = &profile->marks[point];
  bool movable = false;
  for (int d = 0; d < 3; d++) movable |= mark->normal[d] != 0 && mark->held[d] == 0;
  return movable;
}

static bool Lacks(void *context, const HpCell *cell, int field)
{
  const Profile *profile = context;
  (void)field;
  for (int side = 0; side < hpShapes[cell->shape].sideCount; side++)
    if (IsOfInlet(profile->problem, profile->boundary, cell->facet[side])) return false;
  return true;
}

static int ExtrasOfCell(void *context, int cell, int extras[])
{
  const Profile *profile = context;
  extras[0] = 0;
  return !Lacks(context, &profile->problem->mesh->cells[cell], 0);
}

static bool HasSide(void *context, int facet)
{
  const Profile *profile = context;
  return IsOfInlet(profile->problem, profile->boundary, facet);
}

static void AddInterior(void *context, HpPatch *patch)
{
  const Profile *profile = context;
  if (!HpSpaceLacks(patch->space, patch->cell, 0))
    MomentumAddLinear(patch, 0, HP_VALUE, 0, HP_VALUE, interiorWeight / profile->size, NULL);
}

static void AddPoint(const Profile *profile, HpPatch *patch, int q)
{
  const int dimension = patch->dimension;
  const double speedSquared = profile->speed * profile->speed;
  const double scale =
      profile->size * profile->size / RheometryViscosity(&profile->fluid, profile->rate * profile->rate).value;
  double gradient[3] = {0, 0, 0};
  double across = 0;
  double square = 0;
  PetscAssume(dimension <= 3);
  for (int d = 0; d < dimension; d++) across += patch->u[0][HP_DX + d][q] * patch->normal[d][q];
  for (int d = 0; d < dimension; d++) {
    gradient[d] = patch->u[0][HP_DX + d][q] - across * patch->normal[d][q];
    square += gradient[d] * gradient[d];
  }
  const Viscosity mu = RheometryViscosity(&profile->fluid, speedSquared * square);
  patch->flux[0][HP_VALUE][q] = -patch->extras[0];
  for (int i = 0; i < dimension; i++) {
    patch->flux[0][HP_DX + i][q] = scale * mu.value * gradient[i];
    for (int j = 0; j < dimension && patch->linearise; j++)
      HpTangent(patch, 0, HP_DX + i, 0, HP_DX + j)[q] =
          scale * (mu.value * ((i == j) - patch->normal[i][q] * patch->normal[j][q]) +
                   2 * speedSquared * mu.slope * gradient[i] * gradient[j]);
  }
}

static double Area(const Profile *profile)
{
  return profile->boundary->wettedArea / ProblemTurn(profile->problem);
}

static void AddSide(void *context, HpPatch *patch)
{
  const Profile *profile = context;
  for (int q = 0; q < patch->count; q++) {
    AddPoint(profile, patch, q);
    if (patch->linearise) patch->change[0][HP_VALUE][q] = -1;
    else patch->extraResidual[0] += patch->weight[q] * (1 - patch->u[0][HP_VALUE][q]) / Area(profile);
  }
  if (!patch->linearise) return;
  HpPatchAddColumn(patch, 0);
  for (int q = 0; q < patch->count; q++) patch->change[0][HP_VALUE][q] = -1 / Area(profile);
  HpPatchAddRow(patch, 0);
}

/* Fixes all that the inlet does not set: the rim at the data's speed inwards. Counts what is left, on all ranks. */
static PetscErrorCode FixRim(const Profile *profile, const double data[], double *free)
{
  const HpMesh *mesh = profile->problem->mesh;
  *free = 0;
  for (int p = mesh->cellCount; p < mesh->pointCount; p++) {
    PetscInt first, start;
    if (HpMeshAlias(mesh, p) != p) continue;
    const int count = HpSpaceRange(profile->space, p, 0, &first);
    const int shared = HpSpaceRange(profile->flow, p, 0, &start);
    for (int k = 0; k < count; k++) {
      profile->fixed[first + k] = k >= shared || !IsFree(profile, p);
      *free += !profile->fixed[first + k];
      for (int d = 0; d < mesh->dimension && k < shared && !IsFree(profile, p); d++)
        profile->values[first + k] -= profile->marks[p].normal[d] * data[start + shared * d + k] / profile->speed;
    }
  }
  return HpMeshReduce(mesh, 1, MPI_SUM, free);
}

/* `share` leads from a Newtonian fluid to the true one. */
static PetscErrorCode Attempt(void *context, double share, HpOutcome *outcome)
{
  Profile *profile = context;
  const Physics *physics = &profile->problem->physics;
  const HpControl control = {share == 0 ? INFINITY : profileTolerance, PROFILE_JACOBIANS, .roundoff = profileRoundoff};
  profile->fluid = physics->elastic.modeCount
                       ? FluidScaleTimes(physics->fluid, share * share)
                       : (Fluid){ViscosityEase(physics->momentum.viscosity, profile->rate, share, share)};
  PetscCall(PetscArraycpy(profile->trial, profile->values, profile->space->size));
  PetscCall(HpSystemSolve(profile->system, &control, profile->trial, outcome));
  return outcome->converged ? PetscArraycpy(profile->values, profile->trial, profile->space->size) : PETSC_SUCCESS;
}

static PetscErrorCode Solve(Profile *profile)
{
  const Problem *problem = profile->problem;
  const HpForm form = {AddInterior, AddSide, HasSide, .load = {Area(profile)}, .context = profile};
  HpContinuation continuation = {0, 1, 0.5};
  HpOutcome outcome;
  PetscCall(HpSystemCreate(problem->comm, profile->space, &form, profile->fixed, "inlet_", &profile->system));
  PetscCall(Attempt(profile, 0, &outcome));
  if (outcome.converged && (PhysicsThins(&problem->physics) || problem->physics.elastic.modeCount))
    PetscCall(HpContinue(&continuation, &stepRule, Attempt, profile, &outcome));
  SolveCheck(outcome.converged, "the developed flow through '%s' could not be found: %s; give it a velocity instead",
             profile->boundary->name, outcome.reason);
  return PETSC_SUCCESS;
}

static PetscErrorCode ListShape(const Profile *profile, Inlet *inlet)
{
  const HpMesh *mesh = profile->problem->mesh;
  size_t most = 1;
  PetscInt first, start;
  for (int p = mesh->cellCount; p < mesh->pointCount; p++)
    if (IsFree(profile, p)) most += (size_t)mesh->dimension * HpSpaceRange(profile->flow, p, 0, &start);
  PetscCall(PetscMalloc2(most, &inlet->indices, most, &inlet->shape));
  for (int p = mesh->cellCount; p < mesh->pointCount; p++)
    for (int d = 0; d < mesh->dimension && IsFree(profile, p); d++) {
      const int count = profile->marks[p].held[d] > 0 ? 0 : HpSpaceRange(profile->flow, p, d, &start);
      HpSpaceRange(profile->space, p, 0, &first);
      for (int k = 0; k < count; k++) {
        inlet->indices[inlet->count] = start + k;
        inlet->shape[inlet->count++] = -profile->marks[p].normal[d] * profile->values[first + k];
      }
    }
  return PETSC_SUCCESS;
}

static PetscErrorCode MeasureShape(const Profile *profile, Inlet *inlet)
{
  double *values;
  PetscCall(PetscCalloc1(profile->flow->size + 1, &values));
  for (int k = 0; k < inlet->count; k++) values[inlet->indices[k]] = inlet->shape[k];
  PetscCall(MeasureInflow(profile->problem, profile->boundary, profile->flow, values, &inlet->flowRate));
  return PetscFree(values);
}

static PetscErrorCode FindShape(Profile *profile, const double data[], Inlet *inlet)
{
  const Problem *problem = profile->problem;
  const HpLayout layout = {1,
                           {{"speed"}},
                           problem->physics.radial,
                           {1, ExtrasOfCell, .context = profile},
                           .lacks = Lacks,
                           .context = profile};
  double free;
  PetscCall(MarkPoints(profile));
  PetscCall(HpSpaceCreate(problem->mesh, &layout, 0, profile->flow->degrees, &profile->space));
  const size_t size = profile->space->size + 1;
  PetscCall(PetscCalloc3(size, &profile->fixed, size, &profile->values, size, &profile->trial));
  PetscCall(FixRim(profile, data, &free));
  if (free == 0) return PETSC_SUCCESS;
  PetscCall(Solve(profile));
  PetscCall(ListShape(profile, inlet));
  return MeasureShape(profile, inlet);
}

PetscErrorCode InletCreate(const Problem *problem, const Boundary *boundary, const HpSpace *space, const double data[],
                           Inlet *inlet)
{
  const bool plane = problem->physics.dimension == 2 && !problem->physics.radial;
  Profile profile = {problem, boundary, space, .size = plane ? boundary->wettedArea : sqrt(boundary->wettedArea)};
  *inlet = (Inlet){boundary};
  for (int k = 0; k < ProblemSampleCount(problem); k++) {
    const double speed = BoundaryFlowRate(boundary, ProblemSampleTime(problem, k)) / boundary->wettedArea;
    if (fabs(speed) > fabs(profile.speed)) profile.speed = speed;
  }
  if (profile.speed == 0) profile.speed = problem->scales.speed;
  profile.rate = wallRateFactor * fabs(profile.speed) / profile.size;
  const PetscErrorCode code = FindShape(&profile, data, inlet);
  PetscCall(HpSystemDestroy(&profile.system));
  PetscCall(HpSpaceDestroy(&profile.space));
  PetscCall(PetscFree3(profile.fixed, profile.values, profile.trial));
  PetscCall(PetscFree(profile.marks));
  return code;
}

PetscErrorCode InletDestroy(Inlet *inlet)
{
  return PetscFree2(inlet->indices, inlet->shape);
}

PetscErrorCode InletImpose(const Problem *problem, const Inlet *inlet, const HpSpace *space, double data[])
{
  double byRim;
  if (inlet->flowRate == 0) return PETSC_SUCCESS;
  for (int k = 0; k < inlet->count; k++) data[inlet->indices[k]] = 0;
  PetscCall(MeasureInflow(problem, inlet->boundary, space, data, &byRim));
  const double multiple = (BoundaryFlowRate(inlet->boundary, problem->time) - byRim) / inlet->flowRate;
  for (int k = 0; k < inlet->count; k++) data[inlet->indices[k]] = multiple * inlet->shape[k];
  return PETSC_SUCCESS;
}
