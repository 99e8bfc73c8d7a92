#include "incompressible/stability/stability.h"

#include "base/event.h"
#include "hp/post/measure.h"
#include "incompressible/solve/solution.h"
#include "incompressible/stability/branch.h"

enum { FEW_UNKNOWNS = 3000 }; /* with fewer, a lower degree saves nothing worth having */

/* The least Reynolds numbers of the scales at which a flow is screened. With buoyancy that is the square root of the
 * Rayleigh number; with free sides convection starts at Ra 657 and, if they are insulating, at 120. */
static const double buoyantReynolds = 10;
static const double forcedReynolds = 150;
static const double oscillatingReynolds = 60; /* on the flow's own mean speed */

/* Shifts, in the typical speed over the typical length. */
static const double buoyantShift = 0.2;
static const double forcedShift = 0.05;
static const double fastShift = 2;

static const double topHeavy = 0.05;   /* the mean gradient of the temperature along gravity, in its scale */
static const double sameBranch = 0.15; /* the relative difference between two degrees' solutions of one flow */
static const double sameSolution = 0.01;
static const double restingShare = 1e-6; /* of the typical speed */

typedef struct {
  double volume, speedSquared, shear, shearSquared;
  double stratification; /* the integral of buoyancy . grad T, which is negative if the fluid is heavier above */
} Measures;

static void AddMeasures(void *context, HpPatch *patch, double sums[])
{
  const Physics *physics = context;
  const int heat = PhysicsHeatField(physics);
  Measures *measures = (Measures *)sums;
  if (HpSpaceLacks(patch->space, patch->cell, FIELD_U)) return;
  for (int q = 0; q < patch->count; q++) {
    const double weight = patch->weight[q];
    double square = 0;
    for (int f = 0; f < PhysicsVelocities(physics); f++) {
      measures->speedSquared += weight * patch->u[f][HP_VALUE][q] * patch->u[f][HP_VALUE][q];
      for (int d = 0; d < patch->dimension; d++) square += patch->u[f][HP_DX + d][q] * patch->u[f][HP_DX + d][q];
    }
    for (int d = 0; d < patch->dimension && heat >= 0; d++)
      measures->stratification += weight * physics->buoyancy[d] * patch->u[heat][HP_DX + d][q];
    measures->volume += weight;
    measures->shear += weight * sqrt(square);
    measures->shearSquared += weight * square;
  }
}

static PetscErrorCode Measure(const Problem *problem, const HpSpace *space, const double values[], Measures *measures)
{
  return HpIntegrate(problem->comm, space, values, 1, AddMeasures, (void *)&problem->physics,
                     sizeof(Measures) / sizeof(double), (double *)measures);
}

static bool IsBuoyant(const Problem *problem)
{
  return PhysicsLift(&problem->physics) > 0;
}

static bool IsElastic(const Problem *problem)
{
  return problem->layout.fieldCount > PhysicsFields(&problem->physics);
}

/* Flows through a plane domain lose their symmetry by modes that do not oscillate, as behind a sudden expansion. */
static bool IsSuspect(const Problem *problem, const Stability *stability)
{
  if (!stability->checks || !PhysicsFlows(&problem->physics) || IsElastic(problem)) return false;
  if (IsBuoyant(problem)) return problem->scales.reynolds > buoyantReynolds;
  if (problem->transient || stability->wanted) return problem->scales.reynolds > buoyantReynolds;
  return problem->scales.reynolds > forcedReynolds && !problem->closed && problem->physics.dimension == 2;
}

static double CrossingRate(const Problem *problem)
{
  return problem->scales.speed / problem->scales.length;
}

static double SlowShift(const Problem *problem)
{
  return (IsBuoyant(problem) ? buoyantShift : forcedShift) * CrossingRate(problem);
}

static int LowerDegree(const Incompressible *solver)
{
  return solver->space->total < FEW_UNKNOWNS ? solver->space->maxDegree : solver->space->maxDegree / 2 + 1;
}

/* About the solver's flow. */
static PetscErrorCode Linearise(const Incompressible *solver, int cap, Linearised *linearised)
{
  PetscCall(LinearisedCreate(&solver->problem, solver->space->degrees, cap, linearised));
  DiscreteTransfer(solver->space, solver->values, linearised->discrete.space, linearised->values);
  return PETSC_SUCCESS;
}

typedef PetscErrorCode Screener(Linearised *linearised, double shift, Verdict *verdict);

/* A lower degree clears most flows; what it suspects, the solution's own degree decides. */
static PetscErrorCode Screen(const Incompressible *solver, Screener *screener, double shift, int cap, Verdict *verdict)
{
  Linearised linearised;
  PetscErrorCode code = Linearise(solver, cap, &linearised);
  if (!code) code = screener(&linearised, shift, verdict);
  PetscCall(LinearisedDestroy(&linearised));
  PetscCall(code);
  if (!verdict->close || cap >= solver->space->maxDegree) return PETSC_SUCCESS;
  return Screen(solver, screener, shift, solver->space->maxDegree, verdict);
}

static PetscErrorCode FindVerdict(const Incompressible *solver, Stability *stability)
{
  if (stability->screened == solver->progression.stages + 1) return PETSC_SUCCESS;
  stability->screened = solver->progression.stages + 1;
  TimedCall(EVENT_ESTIMATE,
            Screen(solver, ScreenSlow, SlowShift(&solver->problem), LowerDegree(solver), &stability->verdict));
  return PETSC_SUCCESS;
}

PetscErrorCode StabilityPlan(const Incompressible *solver, Stability *stability)
{
  const Case *settings = solver->run->settings;
  const Problem *problem = &solver->problem;
  const char *where = CaseWhere(settings, "stability.modes");
  const char *option =
      CaseFindOption(settings, "st_*|rg_*|eps_*largest*|eps_smallest*|eps_target*|eps_all|eps_interval|"
                               "eps_*hermitian*|eps_gen_*|eps_*harmonic*");
  stability->checks = CaseBool(settings, "stability.check");
  stability->wanted = CaseHas(settings, "stability.modes") ? (int)CaseInt(settings, "stability.modes") : 0;
  if (!stability->wanted) return PETSC_SUCCESS;
  InputCheck(ModesAvailable(),
             "%s: needs SLEPc, and this build of Runnel has none; install it and build again, as "
             "docs/stability.md says",
             where);
  InputCheck(!problem->transient, "%s: is that of a steady flow, so it does not go with ts.max_time", where);
  InputCheck(!IsElastic(problem), "%s: is not known for an elastic fluid", where);
  InputCheck(problem->physics.momentum.density > 0, "%s: needs a density above 0, or else nothing has a rate of change",
             where);
  InputCheck(!option,
             "%s: SLEPc sees an operator that is transformed already, whose largest eigenvalues are wanted; "
             "stability.shift tunes that",
             option);
  return PETSC_SUCCESS;
}

PetscErrorCode StabilityDestroy(Stability *stability)
{
  PetscCall(HpSpaceDestroy(&stability->startSpace));
  PetscCall(PetscFree(stability->start));
  return ModesDestroy(&stability->modes);
}

PetscErrorCode StabilityBegin(const Incompressible *solver, Origin origin, Stability *stability)
{
  const Problem *problem = &solver->problem;
  stability->origin = solver->progression.phase == PHASE_WARM ? origin : ORIGIN_REST;
  stability->steered =
      solver->progression.rounds > 0 || (solver->progression.warmStarted && stability->origin == ORIGIN_REST);
  if (stability->origin == ORIGIN_REST || !IsSuspect(problem, stability)) return PETSC_SUCCESS;
  PetscCall(HpSpaceCreate(problem->mesh, &problem->layout, 0, solver->space->degrees, &stability->startSpace));
  PetscCall(PetscMalloc1(solver->space->size + 1, &stability->start));
  return PetscArraycpy(stability->start, solver->values, solver->space->size);
}

/* The mean square speeds of the solver's flow, of another, and of their difference. */
static PetscErrorCode Compare(const Incompressible *solver, const HpSpace *space, const double values[],
                              double squares[3])
{
  Measures measures[3];
  double *other;
  PetscCall(PetscMalloc1(solver->space->size + 1, &other));
  DiscreteTransfer(space, values, solver->space, other);
  PetscCall(Measure(&solver->problem, solver->space, solver->values, &measures[0]));
  PetscCall(Measure(&solver->problem, solver->space, other, &measures[1]));
  for (PetscInt n = 0; n < solver->space->size; n++) other[n] -= solver->values[n];
  PetscCall(Measure(&solver->problem, solver->space, other, &measures[2]));
  for (int k = 0; k < 3; k++) squares[k] = measures[k].speedSquared / measures[k].volume;
  return PetscFree(other);
}

/* A flow that was followed becomes the start of a new solve, unless it is the solver's own. */
static PetscErrorCode Replace(Incompressible *solver, const Linearised *linearised)
{
  const HpSpace *own = linearised->discrete.space;
  HpSpace *space;
  double *values, squares[3];
  PetscCall(Compare(solver, own, linearised->values, squares));
  const double share = own->maxDegree < solver->space->maxDegree ? sameBranch : sameSolution;
  if (squares[2] <= share * share * squares[0] + pow(restingShare * solver->problem.scales.speed, 2))
    return PETSC_SUCCESS;
  PetscCall(HpSpaceCreate(own->mesh, &own->layout, 0, own->degrees, &space));
  PetscCall(PetscMalloc1(space->size + 1, &values));
  PetscCall(PetscArraycpy(values, linearised->values, space->size));
  solver->progression.phase = PHASE_WARM;
  return IncompressibleAdopt(solver, space, values);
}

static PetscErrorCode Redo(Incompressible *solver, const Stability *stability, bool unstable, bool *arrived)
{
  const Problem *problem = &solver->problem;
  const int cap = unstable && problem->physics.dimension == 2 ? solver->space->maxDegree : LowerDegree(solver);
  Linearised linearised;
  PetscErrorCode code = Linearise(solver, cap, &linearised);
  if (!code && stability->origin == ORIGIN_INITIAL) {
    DiscreteTransfer(stability->startSpace, stability->start, linearised.discrete.space, linearised.values);
    code = BranchRelax(&linearised, fmax(CrossingRate(problem), unstable ? 2 * stability->verdict.rate : 0), arrived);
  } else if (!code) code = BranchFollow(solver, &linearised, SlowShift(problem), arrived);
  if (!code && *arrived) code = Replace(solver, &linearised);
  PetscCall(LinearisedDestroy(&linearised));
  return code;
}

/* A fluid that can rest does so at any viscosity, so that is the branch. */
static PetscErrorCode Classify(const Incompressible *solver, bool *heavy, bool *rests)
{
  const Problem *problem = &solver->problem;
  const double scale = PhysicsLift(&problem->physics) * problem->scales.warmth / problem->scales.length;
  Measures measures;
  PetscCall(Measure(problem, solver->space, solver->values, &measures));
  *rests = measures.speedSquared < measures.volume * pow(restingShare * problem->scales.speed, 2);
  *heavy = measures.stratification < -topHeavy * scale * measures.volume;
  return PETSC_SUCCESS;
}

/* Of a flow that is heavier above, and so has rolls of either sense. */
static PetscErrorCode WarnIfReversed(const Incompressible *solver, const Stability *stability)
{
  double squares[3];
  PetscCall(Compare(solver, stability->startSpace, stability->start, squares));
  if (squares[2] > squares[0] + squares[1] &&
      fmin(squares[0], squares[1]) > pow(0.02 * solver->problem.scales.speed, 2))
    RunWarn(solver->run,
            "the flow has reversed since the solution from which it began, so it has left that one's branch");
  return PETSC_SUCCESS;
}

PetscErrorCode StabilitySteer(Incompressible *solver, Stability *stability)
{
  const Origin origin = stability->origin;
  const bool lost = origin != ORIGIN_REST && !solver->progression.warmStarted;
  bool heavy = false;
  bool rests = false;
  bool arrived = false;
  if (stability->steered || !IsSuspect(&solver->problem, stability)) return PETSC_SUCCESS;
  stability->steered = true;
  /* At the lowest degree the screen's factors are as large as the solve's, so a large run never holds both. */
  if (solver->space->total > FEW_UNKNOWNS && LowerDegree(solver) >= solver->space->maxDegree)
    PetscCall(HpSystemDestroy(&solver->discrete.system));
  PetscCall(FindVerdict(solver, stability));
  if (IsBuoyant(&solver->problem)) PetscCall(Classify(solver, &heavy, &rests));
  const bool unstable = stability->verdict.grows && !stability->verdict.oscillates && !stability->wasUnstable;
  if (heavy && origin == ORIGIN_EARLIER && !unstable) PetscCall(WarnIfReversed(solver, stability));

  const bool doubtful =
      unstable || (origin == ORIGIN_INITIAL ? lost || heavy : heavy && (lost || origin == ORIGIN_REST));
  if (doubtful && solver->continuation && (origin == ORIGIN_INITIAL || !rests))
    TimedCall(EVENT_ESTIMATE, Redo(solver, stability, unstable, &arrived));
  if (lost && !(arrived && origin == ORIGIN_INITIAL))
    RunWarn(solver->run,
            "the flow could not be followed from %s, and was solved from rest; it may lie on another branch",
            origin == ORIGIN_INITIAL ? "`initial`" : "the earlier solution");
  return PETSC_SUCCESS;
}

/* With an iterative solver it would cost many times the flow itself. */
static PetscErrorCode ScreenOscillations(const Incompressible *solver, Verdict *verdict)
{
  const Problem *problem = &solver->problem;
  Measures measures;
  PetscCall(Measure(problem, solver->space, solver->values, &measures));
  const double speed = sqrt(measures.speedSquared / measures.volume);
  const double shear = measures.shear > 0 ? measures.shearSquared / measures.shear : 0;
  if (problem->physics.dimension == 3 && solver->space->total > 10 * FEW_UNKNOWNS) return PETSC_SUCCESS;
  if (problem->physics.momentum.density * speed * problem->scales.length <
      oscillatingReynolds * problem->scales.viscosity)
    return PETSC_SUCCESS;
  return Screen(solver, ScreenFast, fastShift * fmax(CrossingRate(problem), IsBuoyant(problem) ? 0 : shear),
                solver->space->maxDegree, verdict);
}

PetscErrorCode StabilityWarn(Incompressible *solver, Stability *stability)
{
  const Problem *problem = &solver->problem;
  const bool thorough = IsBuoyant(problem) || problem->transient;
  Verdict *verdict = &stability->verdict;
  char rate[64] = "";
  if (!IsSuspect(problem, stability)) return PETSC_SUCCESS;
  if (stability->modes.count) {
    const double complex exponent = stability->modes.exponents[0];
    *verdict = (Verdict){creal(exponent) > 1e-4 * CrossingRate(problem), cimag(exponent) > 0, .rate = creal(exponent)};
  } else {
    PetscCall(FindVerdict(solver, stability));
    if (thorough && !verdict->grows) TimedCall(EVENT_ESTIMATE, ScreenOscillations(solver, verdict));
  }
  if (!verdict->grows || (!thorough && (stability->wanted || verdict->oscillates))) return PETSC_SUCCESS;

  if (!verdict->oscillates && !solver->run->scan) snprintf(rate, sizeof rate, " at a rate of %.2g 1/s", verdict->rate);
  RunWarn(solver->run,
          "%s is unstable, and would not be seen: a disturbance %s%s. To reach the flow that would, %s; "
          "docs/stability.md shows how",
          problem->transient  ? "the steady flow in which the run ends"
          : solver->run->scan ? "at some values the steady flow"
                              : "this steady flow",
          verdict->oscillates ? "oscillates and grows" : "grows", rate,
          verdict->oscillates || problem->transient ? "run in time from a disturbed `initial`"
                                                    : "give a disturbed `initial`, steady or in time");
  return PETSC_SUCCESS;
}

/* Above the frequencies of the shear and of buoyancy, and ten times the rate at which the domain's own modes decay. */
static PetscErrorCode GuessShift(const Incompressible *solver, double *shift)
{
  const Problem *problem = &solver->problem;
  const Physics *physics = &problem->physics;
  const double length = problem->scales.length;
  Measures measures;
  double diffusivity = PhysicsVelocities(physics) ? problem->scales.viscosity / physics->momentum.density : INFINITY;
  if (PhysicsHeatField(physics) >= 0) diffusivity = fmin(diffusivity, physics->conductivity / physics->capacity);
  PetscCall(Measure(problem, solver->space, solver->values, &measures));
  *shift = fmax(200 * diffusivity / (length * length), problem->scales.reynolds > 0 ? 4 * CrossingRate(problem) : 0);
  if (measures.shear > 0) *shift = fmax(*shift, 2 * measures.shearSquared / measures.shear);
  return PETSC_SUCCESS;
}

PetscErrorCode StabilityAnalyse(Incompressible *solver, Stability *stability)
{
  Linearised linearised;
  double guess = 0;
  if (!stability->wanted) return PETSC_SUCCESS;
  PetscCall(GuessShift(solver, &guess));
  const double shift = CaseRealOr(solver->run->settings, guess, "stability.shift");
  PetscCall(HpSystemDestroy(&solver->discrete.system));
  PetscErrorCode code = Linearise(solver, HP_MAX_DEGREE, &linearised);
  if (!code) code = ModesFind(&linearised, shift, stability->wanted, &stability->modes);
  if (!code) code = SummaryReal(&solver->run->summary, linearised.shift, "stability.shift");
  PetscCall(LinearisedDestroy(&linearised));
  return code;
}
