#include "incompressible/stability/branch.h"

#include "hp/element/uniform.h"
#include "hp/mesh/ranks.h"
#include "hp/solve/continuation.h"
#include "incompressible/solve/solve.h"
#include "incompressible/stability/screen.h"

enum { MOST_ATTEMPTS = 100, MOST_JACOBIANS = 6, MOST_RELAXATIONS = 300 };

static const double calmReynolds = 15; /* no flow is unstable below this, nor below its square as a Rayleigh number */
static const double tolerance = 1e-6;
static const double unscreenedStep = 0.05; /* once only turning back can show a jump */
static const double relaxedShare = 2e-3;   /* of the longest step */

/* In the logarithm of the factor on the viscosity. */
static const HpStepRule stepRule = {
    .growth = 1.6, .easyFactorisations = 2, .reduction = 0.4, .leastStep = 1e-3, .longestStep = 0.7, .stretch = 0.25};

typedef struct {
  const Incompressible *solver;
  Linearised *linearised;
  double shift, start; /* start: the logarithm of the first factor */
  double *kept;        /* the last flow on the branch */
  double *chord, *lastChord;
  int accepted;
  bool crossed;  /* the last attempt found an unstable flow */
  bool unstable; /* the branch itself has proved so */
} Path;

static PetscErrorCode TurnsBack(Path *path, bool *back)
{
  const Linearised *linearised = path->linearised;
  const HpSpace *space = linearised->discrete.space;
  const int velocities = PhysicsVelocities(&path->solver->problem.physics);
  double weights[HP_MAX_FIELDS], product, square;
  for (int f = 0; f < HP_MAX_FIELDS; f++) weights[f] = f < velocities ? linearised->discrete.form.unit[f] : INFINITY;
  HpSpreadScales(space, weights, path->chord);
  for (PetscInt n = 0; n < space->size; n++)
    path->chord[n] = n < space->firstExtra ? (linearised->values[n] - path->kept[n]) / path->chord[n] : 0;
  PetscCall(HpSpaceDot(space, path->chord, path->lastChord, &product));
  PetscCall(HpSpaceDot(space, path->chord, path->chord, &square));
  *back = path->accepted > 0 && product < 0 && sqrt(square) > 1e3 * tolerance;
  return PETSC_SUCCESS;
}

static PetscErrorCode Attempt(void *context, double next, HpOutcome *outcome)
{
  Path *path = context;
  Linearised *linearised = path->linearised;
  Discrete *discrete = &linearised->discrete;
  const PetscInt size = discrete->space->size;
  HpControl control = {tolerance,     MOST_JACOBIANS, 0.5, .impatient = path->accepted > 0, .roundoff = tolerance,
                       .secant = true};
  Verdict verdict = {0};
  bool back = false;
  control.follows[PhysicsPressureField(&discrete->terms.physics)] = true;
  if (!path->accepted) control.maxSteps = 0;
  discrete->terms.physics = IncompressibleEasier(path->solver, exp(path->start), next / path->start);
  discrete->terms.physics.momentum.picard = false;
  PetscCall(PetscArraycpy(linearised->values, path->kept, size));
  PetscCall(HpSystemSolve(discrete->system, &control, linearised->values, outcome));
  if (outcome->converged) PetscCall(TurnsBack(path, &back));
  if (outcome->converged && !back && path->accepted && !path->unstable)
    PetscCall(ScreenSlow(linearised, path->shift, &verdict));
  path->crossed = verdict.grows && !verdict.oscillates;
  if (back || path->crossed) outcome->converged = false;
  if (!outcome->converged) return PETSC_SUCCESS;

  if (path->accepted++) PetscCall(PetscArraycpy(path->lastChord, path->chord, size));
  return PetscArraycpy(path->kept, linearised->values, size);
}

static PetscErrorCode Follow(Path *path, bool *arrived)
{
  HpContinuation continuation = {path->start, 0, stepRule.longestStep};
  HpStepRule rule = stepRule;
  HpOutcome outcome;
  PetscCall(Attempt(path, path->start, &outcome));
  bool stalled = !outcome.converged;
  for (int k = 0; k < MOST_ATTEMPTS && !stalled && !HpContinuationArrived(&continuation); k++) {
    PetscCall(HpContinuationStep(&continuation, &rule, Attempt, path, &outcome, &stalled));
    if (!stalled || !path->crossed) continue;
    stalled = false;
    path->unstable = true;
    continuation.step = rule.longestStep = unscreenedStep;
  }
  *arrived = HpContinuationArrived(&continuation);
  return PETSC_SUCCESS;
}

PetscErrorCode BranchFollow(const Incompressible *solver, Linearised *linearised, double shift, bool *arrived)
{
  const Problem *problem = &solver->problem;
  Discrete *discrete = &linearised->discrete;
  const Physics physics = discrete->terms.physics;
  const size_t size = discrete->space->size + 1;
  const int heat = PhysicsHeatField(&physics);
  Path path = {solver, linearised, shift, log(fmax(problem->scales.reynolds / calmReynolds, 2))};
  PetscCall(PetscCalloc3(size, &path.kept, size, &path.chord, size, &path.lastChord));
  if (heat >= 0) HpSetConstant(discrete->space, heat, problem->scales.temperature, path.kept);
  DiscreteImpose(discrete, path.kept);
  const PetscErrorCode code = Follow(&path, arrived);
  discrete->terms.physics = physics;
  PetscCall(PetscFree3(path.kept, path.chord, path.lastChord));
  return code;
}

/* Sets *length to the largest change of a velocity or a temperature, in their typical sizes. */
static PetscErrorCode Relax(Linearised *linearised, double shift, double *length)
{
  const Discrete *discrete = &linearised->discrete;
  const HpSpace *space = discrete->space;
  const int pressure = PhysicsPressureField(&discrete->terms.physics);
  double *change = linearised->right;
  double units[HP_MAX_FIELDS];
  const char *failure;
  PetscCall(LinearisedFactorise(linearised, shift, 1e-2));
  PetscCall(HpSystemSubstitute(discrete->system, false, linearised->base, change, &failure));
  for (int f = 0; f < HP_MAX_FIELDS; f++) units[f] = f == pressure ? INFINITY : discrete->form.unit[f];
  HpSpreadScales(space, units, linearised->rates);
  *length = failure ? INFINITY : 0;
  for (PetscInt n = 0; n < space->size; n++) {
    linearised->values[n] -= change[n];
    if (n < space->firstExtra)
      *length = isnan(change[n]) ? INFINITY : fmax(*length, fabs(change[n]) / linearised->rates[n]);
  }
  return HpMeshReduce(space->mesh, 1, MPI_MAX, length);
}

/* The first steps mend what the guess lacks of the boundary data and the constraints, and are no measure. */
PetscErrorCode BranchRelax(Linearised *linearised, double shift, bool *arrived)
{
  double longest = 0;
  double length = 0;
  *arrived = false;
  DiscreteImpose(&linearised->discrete, linearised->values);
  for (int k = 0; k < MOST_RELAXATIONS && !*arrived && isfinite(length); k++) {
    const double last = length;
    PetscCall(Relax(linearised, shift, &length));
    if (k > 2) longest = fmax(longest, length);
    *arrived = k > 2 && length <= last && length <= fmax(relaxedShare * longest, 1e-4 * tolerance);
  }
  return PETSC_SUCCESS;
}
