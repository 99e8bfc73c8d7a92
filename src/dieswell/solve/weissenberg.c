#include "dieswell/solve/weissenberg.h"

#include "dieswell/flow/boundary.h"
#include "dieswell/flow/transfer.h"
#include "dieswell/mesh/plan.h"
#include "hp/solve/continuation.h"

/* The rate at the lip goes like the cell's size to the power -1/2. The first time is this share of its inverse. */
static const double firstTime = 0.3;
static const double mostStretch = 1; /* the most that a step should change a psi */
static const double leastWay = 0.1;  /* the length of a way on which the Weissenberg number hardly changes */
static const HpStepRule rule = {
    .growth = 1.6, .easyFactorisations = 2, .reduction = 0.4, .leastStep = 0.008, .longestStep = 0.8, .stretch = 0.2};

enum { CONTINUATION_STEPS = 5, RESTART_STEPS = 10, MOST_DROPPED_LAYERS = 3 };

/* The parameter runs from 0 at `from` to the target at the problem's physics. */
typedef struct {
  Newton *newton;
  Jet *jet;
  SwellPhysics from;
  HpContinuation way;
  double *kept;    /* the last solution that converged */
  double *tangent; /* its derivative along the way, from the one before; or zeros */
} Path;

static SwellPhysics PhysicsAt(const Path *path, double value)
{
  return SwellPhysicsBetween(&path->from, &path->newton->problem->physics, value / path->way.target);
}

static PetscErrorCode Attempt(void *context, double next, HpOutcome *outcome)
{
  Path *path = context;
  Jet *jet = path->jet;
  const SwellPhysics physics = PhysicsAt(path, next);
  const double step = next - path->way.value;
  for (PetscInt n = 0; n < jet->space->size; n++) jet->values[n] = path->kept[n] + step * path->tangent[n];
  PetscCall(JetSetPhysics(jet, &physics));
  PetscCall(NewtonIterate(path->newton, jet, 10 * NEWTON_ROUGH_TOLERANCE, CONTINUATION_STEPS));
  *outcome = path->newton->outcome;
  if (path->newton->log->progress && outcome->converged)
    ProgressUpdate(path->newton->log->progress, NAN, "Weissenberg number %.3g: swell %.4f",
                   FluidLongestTime(&physics.fluid), JetSwell(jet));
  PetscCall(PetscInfo(NULL, "Weissenberg number %g: swell %g, lip slope %g\n", FluidLongestTime(&physics.fluid),
                      JetSwell(jet), JetLipSlope(jet)));
  for (PetscInt n = 0; n < jet->space->size && outcome->converged; n++) {
    path->tangent[n] = (jet->values[n] - path->kept[n]) / step;
    path->kept[n] = jet->values[n];
  }
  return PETSC_SUCCESS;
}

/* Goes as far as it can on the path's mesh, and leaves the jet with the last solution that converged. *vertex is where
 * psi then changes fastest. */
static PetscErrorCode Follow(Path *path, int *vertex)
{
  Jet *jet = path->jet;
  HpOutcome outcome;
  bool stalled = false;
  PetscCall(PetscArraycpy(path->kept, jet->values, jet->space->size));
  path->way.step = rule.longestStep;
  while (!HpContinuationArrived(&path->way) && !stalled && !NewtonWantsLean(path->newton)) {
    const double stretch = ElasticLargestChange(&jet->kind.elastic, jet->space, path->tangent, vertex);
    if (stretch * path->way.step > mostStretch) path->way.step = mostStretch / stretch;
    if (path->way.step < rule.leastStep) break;
    PetscCall(HpContinuationStep(&path->way, &rule, Attempt, path, &outcome, &stalled));
  }
  const SwellPhysics physics = PhysicsAt(path, path->way.value);
  PetscCall(PetscArraycpy(jet->values, path->kept, jet->space->size));
  return JetSetPhysics(jet, &physics);
}

static PetscErrorCode FollowOnMesh(Path *path, Jet *jet, int *vertex)
{
  path->jet = jet;
  PetscCall(PetscCalloc2(jet->space->size, &path->kept, jet->space->size, &path->tangent));
  const PetscErrorCode code = Follow(path, vertex);
  PetscCall(PetscFree2(path->kept, path->tangent));
  return code;
}

static PetscErrorCode CreateLike(const Jet *jet, const GridPlan *plan, JetKind kind, const Wall *wall, Jet **created)
{
  PetscCall(JetCreate(jet->comm, plan, kind, &jet->physics, created));
  JetFitWall(*created, wall);
  return PETSC_SUCCESS;
}

PetscErrorCode WeissenbergDropLayer(Newton *newton, const Wall *wall, const Jet *jet, double tolerance, Jet **coarser)
{
  GridPlan plan = jet->grid->plan;
  plan.layers--;
  PetscCall(CreateLike(jet, &plan, jet->kind, wall, coarser));
  PetscCall(JetTransfer(jet, *coarser));
  const PetscErrorCode code = NewtonIterate(newton, *coarser, tolerance, RESTART_STEPS);
  if (code || !newton->outcome.converged) PetscCall(JetDestroy(coarser));
  return code;
}

/* The fluid that the elastic one is at rest, on the same mesh. */
static PetscErrorCode StartNewtonian(Newton *newton, const Wall *wall, Jet *jet)
{
  SwellProblem problem = *newton->problem;
  problem.physics.fluid = FluidScaleTimes(problem.physics.fluid, 0);
  Newton viscous = {&problem, newton->log, NEWTON_ROUGH_TOLERANCE, newton->mayLean};
  Jet *start;
  PetscCall(CreateLike(jet, &jet->grid->plan, JetKindOf(&problem, jet->kind.degree), wall, &start));
  PetscErrorCode code = NewtonStartFlat(&viscous, start);
  newton->lipSlope = viscous.lipSlope;
  newton->outcome = viscous.outcome;
  if (!code) code = JetTransfer(start, jet);
  PetscCall(JetDestroy(&start));
  return code;
}

/* Leaves the jet with a solution for path->from. */
static PetscErrorCode Start(Path *path, const Wall *wall, const Jet *guess, Jet *jet)
{
  Newton *newton = path->newton;
  path->from = newton->problem->physics;
  if (guess) {
    jet->physics = path->from = SwellPhysicsBetween(&guess->physics, &newton->problem->physics, 0);
    PetscCall(JetTransfer(guess, jet));
    PetscCall(NewtonIterate(newton, jet, NEWTON_ROUGH_TOLERANCE, RESTART_STEPS));
    if (newton->outcome.converged) return PETSC_SUCCESS;
  }

  path->from = newton->problem->physics;
  const double factor = firstTime * sqrt(PlanLipCell(&jet->grid->plan)) / FluidLongestTime(&path->from.fluid);
  path->from.fluid = FluidScaleTimes(path->from.fluid, fmin(1, factor));
  jet->physics = path->from;
  PetscCall(StartNewtonian(newton, wall, jet));
  PetscCall(NewtonIterate(newton, jet, NEWTON_ROUGH_TOLERANCE, RESTART_STEPS));
  SolveCheck(newton->outcome.converged, "not even the jet at Weissenberg number %.3g converged: %s",
             FluidLongestTime(&path->from.fluid), newton->outcome.reason);
  return PETSC_SUCCESS;
}

static PetscErrorCode GiveUp(const Newton *newton, const Jet *jet, int vertex)
{
  const SwellProblem *problem = newton->problem;
  const HpMesh *mesh = jet->grid->mesh;
  SolveCheck(!newton->outcome.solverAtFault, "%s", newton->outcome.reason);
  HpPlace place = {{0}};
  for (int c = 0; c < mesh->cellCount; c++)
    for (int k = 0; k < 4; k++)
      if (mesh->cells[c].vertex[k] == vertex)
        place = HpSpacePlace(jet->space, jet->values, c, hpShapes[HP_QUADRILATERAL].corners[k]);
  SolveCheck(false,
             "found no steady jet: on the way to the Weissenberg number %.6g, the last that converged is %.4g, with a "
             "swell of %.4f; there the stress changes fastest at x = %.3g, y = %.3g. This is a limit of the "
             "discretisation, and shows no instability",
             FluidLongestTime(&problem->physics.fluid), FluidLongestTime(&jet->physics.fluid), JetSwell(jet),
             problem->size * place.x[0], problem->size * place.x[1]);
}

PetscErrorCode WeissenbergContinue(Newton *newton, const Wall *wall, const Jet *guess, bool mayDropLayers, Jet **jet)
{
  Path path = {newton};
  int vertex = 0;
  PetscCall(Start(&path, wall, guess, *jet));
  path.way.target =
      fmax(leastWay, fabs(log(FluidLongestTime(&newton->problem->physics.fluid) / FluidLongestTime(&path.from.fluid))));
  for (int dropped = 0;; dropped++) {
    PetscCall(FollowOnMesh(&path, *jet, &vertex));
    if (HpContinuationArrived(&path.way)) break;
    Jet *coarser = NULL;
    const bool drops = mayDropLayers && dropped < MOST_DROPPED_LAYERS &&
                       (*jet)->grid->plan.layers > PLAN_SPARE_LAYERS && !NewtonWantsLean(newton);
    PetscCall(HpSystemDestroy(&(*jet)->system));
    if (drops) PetscCall(WeissenbergDropLayer(newton, wall, *jet, NEWTON_ROUGH_TOLERANCE, &coarser));
    if (!coarser) return GiveUp(newton, *jet, vertex);
    PetscCall(JetDestroy(jet));
    *jet = coarser;
  }
  PetscCall(NewtonFinish(newton, *jet));
  SolveCheck(newton->outcome.converged, "Newton's method came near a solution, but then %s", newton->outcome.reason);
  return PETSC_SUCCESS;
}
