#include "incompressible/errors/richer.h"

#include "incompressible/mesh/bodies.h"
#include "incompressible/mesh/conditions.h"
#include "incompressible/solve/solution.h"

/* A figure's error is a small difference between large terms, so Newton's loose linear solves would swamp it. */
static const double linearTolerance = 1e-3;

/* Of a penalty on the divergence, in the cells' problems. The lower modes take up much of what the added ones make. */
static const double divergenceShare = 0.5;

bool RicherExists(const HpSpace *space)
{
  return space->maxDegree < HpHighestDegree(space->mesh);
}

/* Whether the cell reaches from one wall to the opposite one. Its fields may then lack every other degree. */
static bool SpansGap(const Problem *problem, int cell)
{
  const HpCell *own = &problem->mesh->cells[cell];
  const int stride = own->shape == HP_QUADRILATERAL ? 2 : 1;
  for (int side = 0; side < hpShapes[own->shape].sideCount && !hpShapes[own->shape].simplex; side++)
    for (int f = 0; f < problem->layout.fieldCount; f++)
      if (ConditionFixes(problem, own->facet[side], f) && ConditionFixes(problem, own->facet[side ^ stride], f) &&
          ConditionOfFlow(problem, own->facet[side]) != FLOW_SLIP)
        return true;
  return false;
}

/* Two more degrees tell more than one, but cost too much in space, and beside a solve of low degree. */
static PetscErrorCode FitRicher(Richer *richer)
{
  const HpSpace *space = richer->solved->space;
  const HpMesh *mesh = space->mesh;
  int *degrees;
  const int rise = mesh->dimension == 2 && space->maxDegree > 3 ? 2 : 1;
  PetscCall(PetscMalloc1(mesh->cellCount + 1, &degrees));
  for (int c = 0; c < mesh->cellCount; c++) degrees[c] = space->degrees[c] + (SpansGap(richer->problem, c) ? 2 : rise);
  const PetscErrorCode code = DiscreteFit(richer->problem, degrees, HpHighestDegree(mesh), &richer->discrete);
  richer->discrete.terms.physics.momentum.picard = false;
  PetscCall(PetscFree(degrees));
  return code;
}

/* The basis is hierarchical, so carrying the coefficients' own numbers over shows where each goes. */
static void FindPlaces(Richer *richer)
{
  const HpSpace *from = richer->solved->space;
  const HpSpace *to = richer->discrete.space;
  for (PetscInt n = 0; n < from->size; n++) richer->right[n] = (double)n + 1;
  HpSpaceTransfer(from, richer->right, to, richer->work);
  for (PetscInt n = 0; n < to->size; n++) {
    const PetscInt own = n < to->firstExtra ? (PetscInt)richer->work[n] - 1 : n - to->firstExtra + from->firstExtra;
    richer->added[n] = own < 0;
    if (own >= 0) richer->places[own] = n;
  }
}

/* A restart has no factors yet, and those of Picard's method are not the Jacobian's. */
static PetscErrorCode EnsureFactors(Incompressible *solver)
{
  PetscCall(IncompressiblePrepare(solver, HP_MAX_DEGREE));
  Momentum *momentum = &solver->discrete.terms.physics.momentum;
  const bool picard = momentum->picard;
  if (HpSystemFactorised(solver->discrete.system) && !picard) return PETSC_SUCCESS;
  momentum->picard = false;
  PetscCall(HpSystemLinearise(solver->discrete.system, solver->values));
  momentum->picard = picard;
  return PETSC_SUCCESS;
}

PetscErrorCode RicherCreate(Incompressible *solver, const double reactions[], Richer *richer)
{
  const Discrete *discrete = &richer->discrete;
  *richer = (Richer){&solver->problem, &solver->discrete, solver->values, reactions};
  PetscCall(EnsureFactors(solver));
  PetscCall(FitRicher(richer));
  const HpSpace *space = discrete->space;
  const PetscInt own = solver->space->size;
  PetscCall(PetscCalloc2(own + 1, &richer->places, space->size + 1, &richer->added));
  PetscCall(PetscCalloc5(space->size + 1, &richer->start, space->size + 1, &richer->residual, space->size + 1,
                         &richer->work, own + 1, &richer->right, own + 1, &richer->step));
  FindPlaces(richer);

  /* The data are imposed as a change, since a pinned pressure has been levelled away from its own. */
  DiscreteImpose(discrete, richer->start);
  for (PetscInt n = 0; n < own; n++)
    richer->start[richer->places[n]] += solver->values[n] - (solver->discrete.fixed[n] ? solver->discrete.data[n] : 0);
  return HpAssemble(space, &discrete->form, richer->start, richer->residual);
}

PetscErrorCode RicherDestroy(Richer *richer)
{
  PetscCall(PetscFree2(richer->places, richer->added));
  PetscCall(PetscFree5(richer->start, richer->residual, richer->work, richer->right, richer->step));
  return DiscreteDestroy(&richer->discrete);
}

PetscErrorCode RicherSolveLocally(Richer *richer, const double emphases[], int scatters, double *const changes[])
{
  Discrete *discrete = &richer->discrete;
  Physics *physics = &discrete->terms.physics;
  const Physics kept = *physics;
  const HpDefect defect = {discrete->space, &discrete->form, richer->start, richer->residual,
                           richer->added,   discrete->fixed, emphases};
  physics->gradDivPerSize *= divergenceShare;
  if (!physics->momentum.pressureless) physics->momentum.gradDiv *= divergenceShare;
  PetscCall(HpSolveLocally(&defect, scatters, changes));
  *physics = kept;
  return PETSC_SUCCESS;
}

PetscErrorCode RicherSubstitute(Richer *richer, bool transposed)
{
  HpSystem *system = richer->solved->system;
  KSP ksp = HpSystemKsp(system);
  const char *failure;
  PetscReal tolerance = 0;
  if (ksp) PetscCall(KSPGetTolerances(ksp, &tolerance, NULL, NULL, NULL));
  if (ksp)
    PetscCall(KSPSetTolerances(ksp, fmin(tolerance, linearTolerance), PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT));
  PetscCall(HpSystemSubstitute(system, transposed, richer->right, richer->step, &failure));
  if (ksp) PetscCall(KSPSetTolerances(ksp, tolerance, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT));
  richer->failed |= failure != NULL;
  return failure ? PetscArrayzero(richer->step, richer->solved->space->size) : PETSC_SUCCESS;
}

PetscErrorCode RicherSettleAdjoint(Richer *richer, const double residual[], double adjoint[])
{
  const PetscInt own = richer->solved->space->size;
  for (PetscInt n = 0; n < own; n++) richer->right[n] = residual[richer->places[n]];
  PetscCall(RicherSubstitute(richer, true));
  for (PetscInt n = 0; n < own; n++) adjoint[richer->places[n]] -= richer->step[n];
  return PETSC_SUCCESS;
}

/* What the own modes change in the loads is found in the solution's space. That is cheaper, and agrees with the
 * factors.
 */
PetscErrorCode RicherSettle(Richer *richer, const double wanted[], double values[], Figures figures[])
{
  const Discrete *discrete = &richer->discrete;
  const PetscInt own = richer->solved->space->size;
  const PetscInt *places = richer->places;
  PetscCall(HpAssemble(discrete->space, &discrete->form, values, richer->work));
  for (PetscInt n = 0; n < own; n++) richer->right[n] = richer->work[places[n]] - (wanted ? wanted[places[n]] : 0);
  PetscCall(RicherSubstitute(richer, false));

  double *moved = richer->right;
  for (PetscInt n = 0; n < own; n++) {
    moved[n] = richer->solution[n] - values[places[n]];
    values[places[n]] -= richer->step[n];
  }
  PetscCall(BodiesLevelPressure(richer->problem, discrete->space, values));
  for (PetscInt n = 0; n < own; n++) moved[n] += values[places[n]];
  PetscCall(FiguresAssemble(richer->solved, moved, richer->step));
  for (PetscInt n = 0; n < own; n++) richer->work[places[n]] += richer->step[n] - richer->reactions[n];
  return FiguresFind(discrete, values, richer->work, figures, NULL, NULL);
}
