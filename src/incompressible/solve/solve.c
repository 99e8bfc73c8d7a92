#include "incompressible/solve/solve.h"

#include "hp/solve/continuation.h"
#include "incompressible/elastic/continuation.h"
#include "incompressible/solve/estimate.h"
#include "incompressible/solve/solution.h"

enum {
  DEGREE_STEP = 3,         /* what Newton's method usually bridges in one solve */
  ONE_STEP_DEGREE = 7,     /* up to here it bridges any gap */
  RESTART_DEGREES = 2,     /* added when the flow proves too poorly resolved to follow */
  START_ATTEMPTS = 4,      /* from rest, before the degree rises */
  ENRICHMENTS = 3,         /* richer spaces that an adaptive run tries before it gives up */
  BRISK_JACOBIANS = 8,     /* a solve that needs more is better served by a shorter step */
  THINNING_JACOBIANS = 30, /* a viscosity that varies by decades needs many damped steps */
  PATIENT_JACOBIANS = 50,  /* when no shorter step is left to try */
};

static const double restartFactor = 5; /* on the viscosity, after a start from rest has failed */
static const double firstFactor = 3;   /* by which the first step of the continuation lowers the viscosity */

/* A solve that needed one Jacobian at most shows a smooth path. A last step may be a quarter longer, to spare a tiny
 * one. From another problem's solution it is soon cheaper to start from rest. */
static const HpStepRule stepRule = {
    .growth = 1.5, .easyFactorisations = 1, .reduction = 0.5, .leastStep = 1.0 / 512, .stretch = 0.25};
static const double leastWarmStep = 0.05;

static const double roughTolerance = 0.03;  /* of a solve that is only the start of the next */
static const double roughGradDiv = 0.13;    /* times density, speed and cell size */
static const double roundoff = 1e-7;        /* the steps that rounding may leave on strongly graded meshes */
static const double reuseRatio = 0.5;       /* old factors serve while each step halves the one before */
static const double raisedReuseRatio = 0.7; /* after a rise of the degree they are dearer, and the start is good */

Physics IncompressibleEasier(const Incompressible *solver, double startFactor, double remaining)
{
  const Scales *scales = &solver->problem.scales;
  const double factor = pow(startFactor, remaining);
  const double rate = scales->speed / scales->length;
  Physics physics = solver->problem.physics;
  ViscosityLaw *law = &physics.momentum.viscosity;
  if (PhysicsThins(&physics)) *law = ViscosityEase(*law, rate, 1 - remaining, 1 - remaining);
  physics.fluid = ElasticEasier(&solver->problem, remaining);
  law->scale *= factor;
  law->infinite *= factor;
  law->yield *= factor;
  physics.conductivity *= factor;
  physics.levelling = remaining;
  return physics;
}

/* Below the wanted degree a term in div u steadies the poorly resolved flow. */
static Physics Easier(const Incompressible *solver, double remaining, bool rough)
{
  const Scales *scales = &solver->problem.scales;
  Physics physics = IncompressibleEasier(solver, solver->progression.startFactor, remaining);
  const double cellSize = scales->length / pow(solver->problem.mesh->total.cells, 1.0 / physics.dimension);
  if (rough && PhysicsFlows(&physics) && !physics.stabilised)
    physics.momentum.gradDiv =
        fmax(physics.momentum.gradDiv, roughGradDiv * physics.momentum.density * scales->speed * cellSize);
  return physics;
}

typedef struct {
  Incompressible *solver;
  double factor; /* on the viscosity */
} Watch;

static PetscErrorCode Record(void *context, int step, double residualNorm, bool *stop)
{
  const Watch *watch = context;
  Incompressible *solver = watch->solver;
  const HpSpace *space = solver->discrete.space;
  const double last = solver->history.rows ? solver->history.values[(solver->history.rows - 1) * HISTORY_COLUMNS] : 0;
  PetscCall(SeriesAppend(&solver->history,
                         (double[]){last + 1, residualNorm, space->maxDegree, watch->factor, (double)space->total}));
  if (!CaseHas(solver->run->settings, "scan"))
    ProgressUpdate(&solver->run->progress, NAN, "%lld unknowns, degree %d, viscosity x %.3g, step %d, residual %.1e",
                   (long long)space->total, space->maxDegree, watch->factor, step, residualNorm);
  /* Each run finishes at least one stage, so that a chain of short jobs always gets on. */
  return solver->advanced ? RunShouldStop(solver->run, stop) : PETSC_SUCCESS;
}

static double LimitStep(void *context, const double values[], const double step[])
{
  const Incompressible *solver = ((const Watch *)context)->solver;
  (void)values;
  return ElasticLimitStep(&solver->problem, solver->discrete.space, step);
}

/* Whether the way from rest starts with another fluid, whatever the Reynolds number. */
static bool EasesFluid(const Physics *physics)
{
  return PhysicsThins(physics) || PhysicsWarms(physics) || physics->elastic.modeCount;
}

static HpControl ControlFor(const Incompressible *solver, bool last, bool patient)
{
  const Physics *physics = &solver->problem.physics;
  HpControl control = {.tolerance = last ? solver->tolerance : roughTolerance, .roundoff = roundoff, .watch = Record};
  if (PhysicsFlows(physics)) control.follows[PhysicsPressureField(physics)] = true;
  /* Picard's steps need not lower the residual, nor need Newton's first ones from rest. */
  control.undamped = physics->momentum.picard ||
                     (solver->progression.phase == PHASE_REST && (!patient || physics->model == MODEL_HEAT));
  if (physics->momentum.picard) return control;
  control.reuse = solver->progression.phase == PHASE_RAISING ? raisedReuseRatio : reuseRatio;
  control.impatient = !patient && !PhysicsThins(physics);
  control.secant = true;
  control.single = true;
  control.maxSteps = patient ? PATIENT_JACOBIANS : PhysicsThins(physics) ? THINNING_JACOBIANS : BRISK_JACOBIANS;
  if (physics->elastic.modeCount) control.limit = LimitStep;
  ElasticAdjustControl(&solver->problem, &control);
  return control;
}

/* Makes the level's `values` the solution. In a round of adaptivity it also notes how far that has moved. */
static PetscErrorCode Accept(Incompressible *solver, double values[])
{
  Progression *progression = &solver->progression;
  HpSpace *space;
  double *before = NULL;
  PetscCall(HpSpaceCreate(solver->problem.mesh, &solver->problem.layout, 0, solver->discrete.space->degrees, &space));
  if (progression->rounds && progression->phase == PHASE_SOLVED && progression->warmStarted) {
    PetscCall(PetscMalloc1(space->size + 1, &before));
    DiscreteTransfer(solver->space, solver->values, space, before);
  }
  PetscCall(IncompressibleAdopt(solver, space, values));
  if (before) PetscCall(IncompressibleDistance(solver, before, &progression->change));
  return PetscFree(before);
}

/* Solves from the flow's solution, which it replaces on success. A solve that is told to stop leaves no trace. */
static PetscErrorCode Attempt(Incompressible *solver, int cap, double remaining, bool patient, HpOutcome *outcome)
{
  Progression *progression = &solver->progression;
  Discrete *discrete = &solver->discrete;
  const bool rough = cap < solver->topDegree;
  const size_t rows = solver->history.rows;
  Watch watch = {solver, pow(progression->startFactor, remaining)};
  HpControl control = ControlFor(solver, !rough && remaining == 0, patient);
  double *values;
  PetscCall(IncompressiblePrepare(solver, cap));
  discrete->terms.physics = Easier(solver, remaining, rough);
  control.context = &watch;
  PetscCall(PetscMalloc1(discrete->space->size + 1, &values));
  DiscreteTransfer(solver->space, solver->values, discrete->space, values);
  DiscreteImpose(discrete, values);
  const PetscErrorCode code = HpSystemSolve(discrete->system, &control, values, outcome);
  if (code || !outcome->converged) PetscCall(PetscFree(values));
  PetscCall(code);
  if ((solver->run->stopped = outcome->stopped)) solver->history.rows = rows;
  if (outcome->stopped) return PETSC_SUCCESS;
  solver->advanced = true;
  progression->stages++;
  progression->iterations += outcome->steps;
  progression->factorisations += outcome->factorisations;
  progression->linearIterations += outcome->linearSteps;
  progression->failures = outcome->converged ? 0 : progression->failures + 1;
  if (!outcome->converged) return PETSC_SUCCESS;
  progression->degree = discrete->space->maxDegree;
  progression->remaining = remaining;
  progression->reynolds = solver->problem.scales.reynolds / watch.factor;
  progression->phase = remaining > 0 ? PHASE_CONTINUING : rough ? PHASE_RAISING : PHASE_SOLVED;
  progression->degreeStep = DEGREE_STEP;
  return Accept(solver, values);
}

/* An adaptive run first tries a few richer spaces. */
static PetscErrorCode GiveUp(Incompressible *solver, const HpOutcome *outcome)
{
  const Progression *progression = &solver->progression;
  solver->stuck = solver->adaptive && !outcome->solverAtFault && progression->rounds < ENRICHMENTS;
  if (solver->stuck) return PETSC_SUCCESS;
  SolveCheck(!outcome->solverAtFault, "the solve did not converge: %s", outcome->reason);
  SolveCheck(progression->phase != PHASE_REST, "the solve did not converge from rest: %s", outcome->reason);
  SolveCheck(progression->phase != PHASE_WARM, "the solve did not converge from the earlier solution: %s",
             outcome->reason);
  SolveCheck(progression->remaining > 0, "the solve converged at degree %d, but no higher: %s", progression->degree,
             outcome->reason);
  if (solver->problem.physics.elastic.modeCount) return ElasticGiveUp(&solver->problem, progression->remaining);
  SolveCheck(
      progression->startFactor != 1 || PhysicsThins(&solver->problem.physics),
      "the solve did not converge: %s; the last flow found has %.3g of the properties' variation with temperature",
      outcome->reason, 1 - progression->remaining);
  SolveCheck(progression->startFactor != 1,
             "the solve did not converge: %s; the last flow found has a fluid.index of %.4g", outcome->reason,
             Easier(solver, progression->remaining, false).momentum.viscosity.index);
  SolveCheck(false,
             "the solve did not converge: %s; the last flow found has %.3g times the viscosity%s. The mesh may be too "
             "coarse, or the flow not steady",
             outcome->reason, pow(progression->startFactor, progression->remaining),
             solver->problem.physics.model == MODEL_FLOW_HEAT ? " and conductivity" : "");
}

/* Starts again from rest, two degrees higher unless it began elsewhere. */
static PetscErrorCode FallBack(Incompressible *solver, const HpOutcome *outcome)
{
  Progression *progression = &solver->progression;
  if (!progression->warmStarted && progression->startDegree >= solver->topDegree) return GiveUp(solver, outcome);
  if (!progression->warmStarted) progression->startDegree += RESTART_DEGREES;
  return IncompressibleRest(solver);
}

static PetscErrorCode StartFromRest(Incompressible *solver)
{
  Progression *progression = &solver->progression;
  const bool easier = progression->startFactor > 1 || EasesFluid(&solver->problem.physics);
  HpOutcome outcome;
  PetscCall(Attempt(solver, progression->startDegree, easier, progression->failures > 1, &outcome));
  progression->step = progression->startFactor > 1 ? fmin(1, log(firstFactor) / log(progression->startFactor)) : 0.5;
  if (EasesFluid(&solver->problem.physics)) progression->step = fmin(progression->step, 0.5);
  if (outcome.converged || outcome.stopped) return PETSC_SUCCESS;
  if (progression->failures >= START_ATTEMPTS) return FallBack(solver, &outcome);
  progression->startFactor *= restartFactor;
  return PETSC_SUCCESS;
}

/* Straight to the new problem; failing that, there by steps from the old one's Reynolds number. */
static PetscErrorCode StartFromOther(Incompressible *solver)
{
  Progression *progression = &solver->progression;
  const double ratio = solver->problem.scales.reynolds / progression->reynolds;
  HpOutcome outcome;
  progression->warmStarted = true;
  progression->startFactor = 1;
  PetscCall(Attempt(solver, HP_MAX_DEGREE, 0, false, &outcome));
  if (outcome.converged || outcome.stopped) return PETSC_SUCCESS;
  if (!(ratio > 0 && isfinite(ratio)) || fabs(ratio - 1) < 1e-3 || EasesFluid(&solver->problem.physics))
    return IncompressibleRest(solver);
  progression->phase = PHASE_CONTINUING;
  progression->startFactor = ratio;
  progression->remaining = 1;
  progression->step = 0.5;
  return PETSC_SUCCESS;
}

static PetscErrorCode AttemptEasier(void *context, double remaining, HpOutcome *outcome)
{
  Incompressible *solver = context;
  return Attempt(solver, solver->progression.degree, remaining, false, outcome);
}

/* The step is halved on failure. If that does not help either, the flow needs a higher degree. */
static PetscErrorCode StepParameter(Incompressible *solver)
{
  Progression *progression = &solver->progression;
  HpStepRule rule = stepRule;
  HpContinuation continuation = {progression->remaining, 0, progression->step};
  HpOutcome outcome;
  bool stalled;
  if (progression->failures >= 2 && progression->degree < solver->topDegree) {
    PetscCall(Attempt(solver, progression->degree + RESTART_DEGREES, progression->remaining, false, &outcome));
    return outcome.converged || outcome.stopped ? PETSC_SUCCESS : FallBack(solver, &outcome);
  }
  if (progression->warmStarted) rule.leastStep = leastWarmStep;
  if (solver->problem.physics.elastic.modeCount) rule.longestStep = ElasticLongestStep(&solver->problem);
  PetscCall(HpContinuationStep(&continuation, &rule, AttemptEasier, solver, &outcome, &stalled));
  progression->step = continuation.step;
  if (!stalled || progression->degree < solver->topDegree) return PETSC_SUCCESS;
  return progression->warmStarted ? IncompressibleRest(solver) : GiveUp(solver, &outcome);
}

static PetscErrorCode StepDegree(Incompressible *solver)
{
  Progression *progression = &solver->progression;
  const int left = solver->topDegree - progression->degree;
  const int rise =
      (progression->degree + left <= ONE_STEP_DEGREE || left <= progression->degreeStep + 1) && !progression->failures
          ? left
          : PetscMin(progression->degreeStep, left);
  HpOutcome outcome;
  PetscCall(Attempt(solver, progression->degree + rise, 0, rise == 1 && progression->failures, &outcome));
  if (outcome.converged || outcome.stopped) return PETSC_SUCCESS;
  progression->degreeStep = PetscMax(rise / 2, 1);
  return rise > 1 || progression->failures < 2 ? PETSC_SUCCESS : FallBack(solver, &outcome);
}

PetscErrorCode IncompressibleAdvance(Incompressible *solver)
{
  HpOutcome outcome;
  solver->stuck = false;
  PetscCall(IncompressibleFindTopDegree(solver));
  const bool linear = solver->problem.physics.model == MODEL_HEAT && !PhysicsWarms(&solver->problem.physics);
  if (linear || !solver->continuation) {
    solver->progression.warmStarted = solver->progression.phase == PHASE_WARM;
    PetscCall(Attempt(solver, HP_MAX_DEGREE, 0, true, &outcome));
    return outcome.converged || outcome.stopped ? PETSC_SUCCESS : GiveUp(solver, &outcome);
  }
  switch (solver->progression.phase) {
  case PHASE_REST: return StartFromRest(solver);
  case PHASE_WARM: return StartFromOther(solver);
  case PHASE_CONTINUING: return StepParameter(solver);
  default: return StepDegree(solver);
  }
}
