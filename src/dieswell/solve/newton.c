#include "dieswell/solve/newton.h"

#include "dieswell/flow/form.h"
#include "hp/solve/continuation.h"

typedef struct {
  Jet *jet;
  const SwellProblem *problem;
  IterationLog *log;
  double *kept;    /* the last solution that converged */
  double lipSlope; /* of that one */
  HpOutcome outcome;
  int stage; /* of the continuation */
} Newton;

/* No step may turn the surface by more than about 0.3, or change a height by more than half. */
static double Limit(void *context, const double values[], const double step[])
{
  const Jet *jet = ((const Newton *)context)->jet;
  const JetGrid *grid = jet->grid;
  const PetscInt first = jet->space->firstExtra;
  const HpLine *gauss = HpLineGauss(jet->kind.degree);
  double excess = 1, turn, slope;
  for (int element = grid->lip; element < grid->elements; element++)
    for (int q = 0; q < gauss->count; q++) {
      const double s = gauss->position[q];
      const double rise = OutlineAt(jet->kind.degree, JetOutline(jet, step + first, element), s, &turn) - 1;
      const double height = OutlineAt(jet->kind.degree, JetOutline(jet, values + first, element), s, &slope);
      const double half = (grid->x[element + 1] - grid->x[element]) / 2;
      excess = fmax(excess, fabs(turn) / hypot(half, slope) / 0.3);
      excess = fmax(excess, fabs(rise / height) / 0.5);
    }
  return 1 / excess;
}

static PetscErrorCode Watch(void *context, int step, double residualNorm, bool *stop)
{
  (void)step;
  *stop = false;
  return LogIteration(((Newton *)context)->log, residualNorm);
}

/* The discrete equations also have solutions with a wrinkle at the lip, in which the fluid runs backwards. */
static PetscErrorCode RejectWrinkle(const Jet *jet, HpOutcome *outcome)
{
  HpPatch *patch;
  PetscCall(HpPatchCreate(jet->space, false, &patch));
  for (int element = jet->grid->lip; element < jet->grid->elements; element++) {
    HpPatchLoad(patch, jet->grid->topCell[element], jet->values);
    HpPatchOnSide(patch, SIDE_TOP, HpLineGauss(jet->kind.degree + 1));
    const double *u = patch->u[FIELD_U][HP_VALUE];
    for (int q = 0; q < patch->count; q++)
      if (u[q] < -0.02 * fabs(u[patch->count - 1])) {
        outcome->converged = false;
        outcome->reason = "the fluid on the surface runs backwards";
      }
  }
  return HpPatchDestroy(&patch);
}

static PetscErrorCode Iterate(Newton *newton, double tolerance, int maxSteps)
{
  const HpControl control = {tolerance,      maxSteps,          .reuse = 0.15,    .limit = Limit,
                             .watch = Watch, .context = newton, .roundoff = 1e-6, .follows[FIELD_P] = true};
  PetscCall(JetPrepare(newton->jet, NULL));
  PetscCall(HpSystemSolve(newton->jet->system, &control, newton->jet->values, &newton->outcome));
  return newton->outcome.converged && !newton->jet->pinned ? RejectWrinkle(newton->jet, &newton->outcome)
                                                           : PETSC_SUCCESS;
}

/* The way from a creeping Newtonian jet to the problem. Until the last stage the viscosity levels off below the shear
 * rate U / H, which makes it smooth. */
typedef enum { STAGE_INDEX, STAGE_TENSION, STAGE_INERTIA, STAGE_GRAVITY, STAGE_CUTOFF, STAGES } Stage;

static double ShareOf(Stage asked, Stage stage, double share)
{
  return asked < stage ? 1 : asked == stage ? share : 0;
}

static SwellPhysics PhysicsAt(const SwellPhysics *goal, Stage stage, double share)
{
  const double sharpness = ShareOf(STAGE_CUTOFF, stage, share);
  SwellPhysics physics = *goal;
  ViscosityLaw *law = &physics.law;
  if (sharpness == 1) return physics;
  physics.tension *= ShareOf(STAGE_TENSION, stage, share);
  physics.reynolds *= ShareOf(STAGE_INERTIA, stage, share);
  physics.gravity *= ShareOf(STAGE_GRAVITY, stage, share);
  law->index = 1 + (law->index - 1) * ShareOf(STAGE_INDEX, stage, share);
  if (law->model == VISCOSITY_POWER_LAW && law->cutoff < 1) law->cutoff = pow(law->cutoff, sharpness);
  if (law->model != VISCOSITY_CARREAU_YASUDA) return physics;
  if (law->time > 1) law->time = pow(law->time, sharpness);
  *law = ViscosityRescale(*law, 1, ViscosityAt(law, 1).value);
  return physics;
}

static bool HasStage(const SwellPhysics *goal, Stage stage)
{
  if (stage == STAGE_INDEX || stage == STAGE_CUTOFF) return goal->law.model != VISCOSITY_NEWTONIAN;
  return (stage == STAGE_TENSION ? goal->tension : stage == STAGE_INERTIA ? goal->reynolds : goal->gravity) != 0;
}

static PetscErrorCode GiveUp(const Newton *newton, Stage stage, double share)
{
  const SwellProblem *problem = newton->problem;
  const SwellSettings *settings = problem->settings;
  const ViscosityLaw law = PhysicsAt(&problem->physics, stage, share).law;
  const double rate = problem->speed / problem->size;
  struct {
    const char *name;
    double reached, wanted;
  } way[STAGES] = {{"fluid.index", law.index, settings->law.index},
                   {"capillary", problem->capillary / share, problem->capillary},
                   {"reynolds", problem->reynolds * share, problem->reynolds},
                   {"stokes", problem->stokes * share, problem->stokes},
                   {"fluid.cutoff_rate", law.cutoff * rate, problem->physics.law.cutoff * rate}};
  if (stage == STAGE_GRAVITY && settings->physical) {
    way[stage].name = "gravity";
    way[stage].reached = settings->gravity * share;
    way[stage].wanted = settings->gravity;
  }
  if (stage == STAGE_CUTOFF && law.model == VISCOSITY_CARREAU_YASUDA) {
    way[stage].name = "fluid.time_constant";
    way[stage].reached = law.time / rate;

    way[stage].wanted = settings->law.time;
  }
  /* A surface that overhangs is no function of x. */
  const bool steep = newton->lipSlope < -2;
  SolveCheck(false, "found no steady jet: on the way to %s = %.6g, the last value that converged is %.4g; beyond it %s",
             way[stage].name, way[stage].wanted, way[stage].reached,
             steep ? "the surface leaves the lip too steeply to be followed; surface tension would ease that"
                   : newton->outcome.reason);
}

static PetscErrorCode Keep(Newton *newton)
{
  newton->lipSlope = JetLipSlope(newton->jet);
  return PetscArraycpy(newton->kept, newton->jet->values, newton->jet->space->size);
}

/* From the last solution that converged. */
static PetscErrorCode Try(Newton *newton, const SwellPhysics *physics, double tolerance, int maxSteps)
{
  PetscCall(PetscArraycpy(newton->jet->values, newton->kept, newton->jet->space->size));
  PetscCall(JetSetPhysics(newton->jet, physics));
  PetscCall(Iterate(newton, tolerance, maxSteps));
  return newton->outcome.converged ? Keep(newton) : PETSC_SUCCESS;
}

static const double roughTolerance = 1e-3;

static PetscErrorCode Attempt(void *context, double share, HpOutcome *outcome)
{
  Newton *newton = context;
  const SwellPhysics physics = PhysicsAt(&newton->problem->physics, newton->stage, share);
  PetscCall(Try(newton, &physics, roughTolerance, 12));
  *outcome = newton->outcome;
  return PETSC_SUCCESS;
}

static PetscErrorCode Continue(Newton *newton, Stage stage)
{
  static const HpStepRule rule = {
      .growth = 2, .easyFactorisations = 5, .reduction = 0.25, .leastStep = 1e-7, .leastShare = 2e-3};
  HpContinuation share = {.target = 1, .step = stage == STAGE_CUTOFF ? 0.25 : 1};
  HpOutcome outcome;
  newton->stage = stage;
  PetscCall(HpContinue(&share, &rule, Attempt, newton, &outcome));
  return HpContinuationArrived(&share) ? PETSC_SUCCESS : GiveUp(newton, stage, share.value);
}

/* The surface can move only in a fluid that flows, so one Stokes solve on the flat jet comes first. */
static PetscErrorCode StartFlat(Newton *newton, double tolerance)
{
  Jet *jet = newton->jet;
  const SwellPhysics *goal = &newton->problem->physics, creeping = PhysicsAt(goal, STAGE_INDEX, 0);
  PetscCall(PetscArrayzero(newton->kept, jet->space->size));
  jet->pinned = true;
  PetscCall(Try(newton, &creeping, roughTolerance, 0));
  jet->pinned = false;
  SolveCheck(newton->outcome.converged, "the creeping flow under a flat surface was not found: %s",
             newton->outcome.reason);
  if (goal->law.model == VISCOSITY_NEWTONIAN) {
    PetscCall(Try(newton, goal, tolerance, 15));
    if (newton->outcome.converged) return PETSC_SUCCESS;
  }
  PetscCall(Try(newton, &creeping, roughTolerance, 30));
  SolveCheck(newton->outcome.converged, "not even the creeping Newtonian jet of this die converged: %s",
             newton->outcome.reason);
  for (Stage stage = STAGE_INDEX; stage < STAGES; stage++)
    if (HasStage(goal, stage)) PetscCall(Continue(newton, stage));
  PetscCall(Try(newton, goal, tolerance, 40));
  SolveCheck(newton->outcome.converged, "Newton's method came near a solution, but then %s", newton->outcome.reason);
  return PETSC_SUCCESS;
}

PetscErrorCode CoupledSolve(Jet *jet, const SwellProblem *problem, CoupledStart start, double tolerance,
                            IterationLog *log)
{
  Newton newton = {jet, problem, log};
  if (start != START_FLAT) PetscCall(Iterate(&newton, tolerance, 30));
  if (newton.outcome.converged) return PETSC_SUCCESS;
  SolveCheck(start != START_GUESS_ONLY, "%s", newton.outcome.reason);
  PetscCall(PetscMalloc1(jet->space->size, &newton.kept));
  const PetscErrorCode code = StartFlat(&newton, tolerance);
  PetscCall(PetscFree(newton.kept));
  return code;
}
