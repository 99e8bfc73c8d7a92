#include "dieswell/solve/newton.h"

#include "dieswell/flow/boundary.h"
#include "dieswell/flow/form.h"
#include "hp/solve/continuation.h"

/* The most that one step may do: turn the surface, change a height by a share of itself, and change a psi. */
static const double mostTurn = 0.3, mostRise = 0.5, mostStretch = 1;
/* Factors are kept while the steps shrink by this. Those of an elastic jet cost more, beside a residual. */
static const double viscousReuse = 0.15, elasticReuse = 0.4;
static const double roundoff = 1e-6;
/* A lip this steep needs a leaning mesh sooner or later. */
static const double steepSlope = 2.5;

/* The most Jacobians: for a jump from the flat jet, a step of a continuation, and a solve that has no way back. */
enum { JUMP_STEPS = 15, CONTINUATION_STEPS = 12, LAST_STEPS = 30, LAST_ELASTIC_STEPS = 12 };

typedef struct {
  const Jet *jet;
  IterationLog *log;
} Iteration;

static double LimitStep(void *context, const double values[], const double step[])
{
  const Jet *jet = ((const Iteration *)context)->jet;
  const JetGrid *grid = jet->grid;
  const PetscInt first = jet->space->firstExtra;
  const HpLine *gauss = HpLineGauss(jet->kind.degree);
  double excess = fmax(1, ElasticLargestChange(&jet->kind.elastic, jet->space, step, NULL) / mostStretch), turn, slope;
  for (int element = grid->lip; element < grid->elements; element++)
    for (int q = 0; q < gauss->count; q++) {
      const double s = gauss->position[q];
      const double rise = OutlineAt(jet->kind.degree, JetOutline(jet, step + first, element), s, &turn) - 1;
      const double height = OutlineAt(jet->kind.degree, JetOutline(jet, values + first, element), s, &slope);
      const double half = (grid->x[element + 1] - grid->x[element]) / 2;
      excess = fmax(excess, fabs(turn) / hypot(half, slope) / mostTurn);
      excess = fmax(excess, fabs(rise / height) / mostRise);
    }
  return 1 / excess;
}

static PetscErrorCode Watch(void *context, int step, double residualNorm, bool *stop)
{
  (void)step;
  *stop = false;
  return LogIteration(((Iteration *)context)->log, residualNorm);
}

/* The discrete equations also have solutions with a wrinkle at the lip, in which the fluid runs backwards. But once the
 * surface has turned far inwards, the corner is so sharp that it holds real eddies (Moffatt's). */
static PetscErrorCode RejectWrinkle(const Jet *jet, HpOutcome *outcome)
{
  const double wiggle = 0.02; /* of the speed at an element's end; less is the polynomial's own error */
  const double eddyAngle = -M_PI / 2;
  double speeds[HP_MAX_POINTS];
  HpPatch *patch;
  if (JetLipAngle(jet) < eddyAngle) return PETSC_SUCCESS;
  PetscCall(HpPatchCreate(jet->space, HP_GRADIENTS, &patch));
  for (int element = jet->grid->lip; element < jet->grid->elements; element++) {
    HpPatchLoad(patch, jet->grid->topCell[element], jet->values);
    HpPatchOnSide(patch, SIDE_TOP, HpLineGauss(jet->kind.degree + 1));
    for (int q = patch->count - 1; q >= 0; q--) {
      speeds[q] =
          patch->u[FIELD_U][HP_VALUE][q] * patch->normal[1][q] - patch->u[FIELD_V][HP_VALUE][q] * patch->normal[0][q];
      if (speeds[q] >= -wiggle * fabs(speeds[patch->count - 1])) continue;
      outcome->converged = false;
      outcome->reason = "the fluid on the surface runs backwards";
    }
  }
  return HpPatchDestroy(&patch);
}

/* The rows of psi differ in size by many powers of ten, so their norm is no guide for a line search. */
PetscErrorCode NewtonIterate(Newton *newton, Jet *jet, double tolerance, int maxSteps)
{
  const bool elastic = jet->kind.elastic.modeCount > 0;
  HpControl control = {.tolerance = tolerance,
                       .maxSteps = maxSteps,
                       .reuse = elastic ? elasticReuse : viscousReuse,
                       .limit = LimitStep,
                       .watch = Watch,
                       .context = &(Iteration){jet, newton->log},
                       .roundoff = roundoff,
                       .secant = elastic,
                       .undamped = elastic,
                       .follows[FIELD_P] = true};
  for (int f = ElasticFieldsEnd(&jet->kind.elastic); f < jet->space->layout.fieldCount && elastic; f++)
    control.follows[f] = true;
  PetscCall(JetPrepare(jet, NULL));
  PetscCall(HpSystemSolve(jet->system, &control, jet->values, &newton->outcome));

  if (newton->outcome.converged && !jet->pinned) PetscCall(RejectWrinkle(jet, &newton->outcome));
  if (newton->outcome.converged) newton->lipSlope = JetSteepestSlope(jet);
  return PetscInfo(NULL, "degree %d, %d layers: %d steps, %d factorisations, swell %.7f; %s\n", jet->kind.degree,
                   jet->grid->plan.layers, newton->outcome.steps, newton->outcome.factorisations, JetSwell(jet),
                   newton->outcome.converged ? "converged" : newton->outcome.reason);
}

PetscErrorCode NewtonFinish(Newton *newton, Jet *jet)
{
  return NewtonIterate(newton, jet, newton->tolerance, jet->kind.elastic.modeCount ? LAST_ELASTIC_STEPS : LAST_STEPS);
}

bool NewtonWantsLean(const Newton *newton)
{
  return newton->mayLean && fabs(newton->lipSlope) > steepSlope;
}

typedef struct {
  Newton *newton;
  Jet *jet;
  double *kept; /* the last solution that converged */
  SwellStage stage;
} Approach;

static PetscErrorCode GiveUp(const Approach *approach, double share)
{
  const SwellProblem *problem = approach->newton->problem;
  const SwellSettings *settings = problem->settings;
  const ViscosityLaw *goal = &settings->fluid.law;
  const ViscosityLaw law = SwellPhysicsAtStage(&problem->physics, approach->stage, share).fluid.law;
  const double rate = problem->speed / problem->size;
  typedef struct {
    const char *name;
    double reached, wanted;
  } Way;
  Way ways[STAGES] = {{"fluid.index", law.index, goal->index},
                      {"reynolds", problem->reynolds * share, problem->reynolds},
                      {"capillary", share > 0 ? problem->capillary / share : INFINITY, problem->capillary},
                      {"stokes", problem->stokes * share, problem->stokes},
                      {"fluid.cutoff_rate", law.cutoff * rate, problem->physics.fluid.law.cutoff * rate}};
  if (goal->yield > 0) ways[STAGE_THINNING] = (Way){"fluid.yield_stress", goal->yield * share, goal->yield};
  if (settings->physical) ways[STAGE_GRAVITY] = (Way){"gravity", settings->gravity * share, settings->gravity};
  if (law.model == VISCOSITY_CARREAU_YASUDA)
    ways[STAGE_CUTOFF] = (Way){"fluid.time_constant", law.time / rate, goal->time};

  const Way *way = &ways[approach->stage];
  const bool steep = fabs(approach->newton->lipSlope) > steepSlope && !approach->newton->outcome.solverAtFault;
  SolveCheck(false, "found no steady jet: on the way to %s = %.6g, the last value that converged is %.4g; beyond it %s",
             way->name, way->wanted, way->reached,
             steep ? "the surface turns so far round the lip that it cannot be followed; a real jet would leave the lip"
                   : approach->newton->outcome.reason);
}

/* From the last solution that converged. */
static PetscErrorCode Try(Approach *approach, const SwellPhysics *physics, double tolerance, int maxSteps)
{
  Jet *jet = approach->jet;
  PetscCall(PetscArraycpy(jet->values, approach->kept, jet->space->size));
  PetscCall(JetSetPhysics(jet, physics));
  PetscCall(NewtonIterate(approach->newton, jet, tolerance, maxSteps));
  return approach->newton->outcome.converged ? PetscArraycpy(approach->kept, jet->values, jet->space->size)
                                             : PETSC_SUCCESS;
}

static PetscErrorCode Attempt(void *context, double share, HpOutcome *outcome)
{
  Approach *approach = context;
  const SwellPhysics physics = SwellPhysicsAtStage(&approach->newton->problem->physics, approach->stage, share);
  PetscCall(Try(approach, &physics, NEWTON_ROUGH_TOLERANCE, CONTINUATION_STEPS));
  *outcome = approach->newton->outcome;
  outcome->stopped = NewtonWantsLean(approach->newton);
  return PETSC_SUCCESS;
}

static PetscErrorCode Continue(Approach *approach)
{
  static const HpStepRule rule = {
      .growth = 2, .easyFactorisations = 5, .reduction = 0.25, .leastStep = 1e-7, .leastShare = 2e-3};
  const double firstCutoffStep = 0.25; /* about a factor of 10 */
  HpContinuation share = {.target = 1, .step = approach->stage == STAGE_CUTOFF ? firstCutoffStep : 1};
  HpOutcome outcome;
  PetscCall(HpContinue(&share, &rule, Attempt, approach, &outcome));
  return HpContinuationArrived(&share) ? PETSC_SUCCESS : GiveUp(approach, share.value);
}

/* The surface can move only in a fluid that flows, so one Stokes solve on the flat jet comes first. */
static PetscErrorCode StartFlat(Approach *approach)
{
  const Newton *newton = approach->newton;
  const HpOutcome *outcome = &newton->outcome;
  const SwellPhysics *goal = &newton->problem->physics, creeping = SwellPhysicsAtStage(goal, STAGE_THINNING, 0);
  approach->jet->pinned = true;
  PetscCall(Try(approach, &creeping, NEWTON_ROUGH_TOLERANCE, 0));
  approach->jet->pinned = false;
  SolveCheck(outcome->converged, "the creeping flow under a flat surface was not found: %s", outcome->reason);
  if (goal->fluid.law.model == VISCOSITY_NEWTONIAN) {
    PetscCall(Try(approach, goal, newton->tolerance, JUMP_STEPS));
    if (outcome->converged) return PETSC_SUCCESS;
  }

  PetscCall(Try(approach, &creeping, NEWTON_ROUGH_TOLERANCE, LAST_STEPS));
  SolveCheck(outcome->converged, "not even the creeping Newtonian jet of this die converged: %s", outcome->reason);
  for (approach->stage = STAGE_THINNING; approach->stage < STAGES; approach->stage++)
    if (SwellPhysicsHasStage(goal, approach->stage)) PetscCall(Continue(approach));
  PetscCall(Try(approach, goal, newton->tolerance, LAST_STEPS));
  SolveCheck(outcome->converged, "Newton's method came near a solution, but then %s", outcome->reason);
  return PETSC_SUCCESS;
}

PetscErrorCode NewtonStartFlat(Newton *newton, Jet *jet)
{
  Approach approach = {newton, jet};
  PetscCall(PetscCalloc1(jet->space->size, &approach.kept));
  const PetscErrorCode code = StartFlat(&approach);
  PetscCall(PetscFree(approach.kept));
  return code;
}
