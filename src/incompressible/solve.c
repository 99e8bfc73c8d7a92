/* From rest to the solution: first down from a more viscous fluid at a low degree, then up in degree. */
#include "incompressible/incompressible.h"

enum {
  FINE_MESH = 500,         /* cells, on which degree 2 gives a good start */
  DEGREE_STEP = 3,         /* what Newton's method usually bridges in one solve */
  ONE_STEP_DEGREE = 7,     /* up to here it bridges any gap */
  RESTART_DEGREES = 2,     /* added when the flow proves too poorly resolved to follow */
  START_ATTEMPTS = 4,      /* from rest, before the degree rises */
  ENRICHMENTS = 3,         /* richer spaces that an adaptive run tries before it gives up */
  BRISK_JACOBIANS = 8,     /* a solve that needs more is better served by a shorter step */
  THINNING_JACOBIANS = 30, /* a viscosity that varies by decades needs many damped steps */
  PATIENT_JACOBIANS = 50,  /* when no shorter step is left to try */
};

/* Newton's method converges from rest below these Reynolds numbers. */
static const double startReynolds = 150;
static const double burgersStartReynolds = 10;
static const double restartFactor = 5; /* on the viscosity, after a start from rest has failed */
static const double firstFactor = 3;   /* by which the first step of the continuation lowers the viscosity */

/* A solve that needed one Jacobian at most shows a smooth path. A last step may be a quarter longer, to spare a tiny
 * one. From another problem's solution it is soon cheaper to start from rest. */
static const HpStepRule stepRule = {
    .growth = 1.5, .easyFactorisations = 1, .reduction = 0.5, .leastStep = 1.0 / 512, .stretch = 0.25};
static const double leastWarmStep = 0.05;

static const double roughTolerance = 0.03; /* of a solve that is only the start of the next */
static const double roughGradDiv = 0.13;   /* times density, speed and cell size */
static const double roundoff = 1e-7;       /* the steps that rounding may leave on strongly graded meshes */
static const double reuseRatio = 0.5;      /* old factors serve while each step halves the one before */

static int TopDegree(const Incompressible *solver)
{
  int top = 1;
  for (int c = 0; c < solver->problem.mesh->cellCount; c++) top = PetscMax(top, solver->degrees[c]);
  return top;
}

static bool Thins(const Physics *physics)
{
  return PhysicsFlows(physics) && physics->momentum.viscosity.model != VISCOSITY_NEWTONIAN;
}

PetscErrorCode IncompressibleAdopt(Incompressible *solver, HpSpace *space, double values[])
{
  PetscCall(HpSpaceDestroy(&solver->space));
  PetscCall(PetscFree(solver->values));
  solver->space = space;
  solver->values = values;
  return PETSC_SUCCESS;
}

PetscErrorCode IncompressibleRest(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  const int heat = PhysicsHeatField(&problem->physics);
  HpSpace *space;
  double *values;
  PetscCall(HpSpaceCreate(problem->mesh, &problem->layout, 1, NULL, &space));
  PetscCall(PetscCalloc1(space->size, &values));
  for (int v = 0; v < problem->mesh->vertexCount && heat >= 0; v++)
    values[HpSpaceVertex(space, v, heat)] = problem->scales.temperature;
  solver->progression.phase = PHASE_REST;
  solver->progression.warmStarted = false;
  solver->progression.failures = 0;
  solver->progression.startDegree =
      PetscMax(solver->progression.startDegree, problem->mesh->cellCount < FINE_MESH ? 3 : 2);
  solver->progression.startFactor =
      fmax(1, problem->scales.reynolds / (problem->layout.lineal ? burgersStartReynolds : startReynolds));
  return IncompressibleAdopt(solver, space, values);
}

PetscErrorCode IncompressiblePrepare(Incompressible *solver, int cap)
{
  cap = PetscMin(cap, TopDegree(solver));
  if (solver->discrete.system && solver->discreteDegree == cap) return PETSC_SUCCESS;
  PetscCall(DiscreteDestroy(&solver->discrete));
  return DiscreteCreate(&solver->problem, solver->degrees, solver->discreteDegree = cap, &solver->discrete);
}

/* The problem made easier: more diffusive, and nearer to Newtonian with the same viscosity at the typical rate.
 * Below the wanted degree a term in div u steadies the poorly resolved flow. */
static Physics Easier(const Incompressible *solver, double remaining, bool rough)
{
  const Scales *scales = &solver->problem.scales;
  const double factor = pow(solver->progression.startFactor, remaining);
  const double rate = scales->speed / scales->length;
  Physics physics = solver->problem.physics;
  ViscosityLaw *law = &physics.momentum.viscosity;
  double change = factor;
  if (Thins(&physics) && remaining > 0) {
    law->index += remaining * (1 - law->index);
    law->cutoff *= pow(fmax(1, rate / law->cutoff), remaining);
    change *= scales->viscosity / ViscosityAt(law, rate * rate).value;
  }
  law->scale *= change;
  law->infinite *= change;
  physics.conductivity *= factor;
  const double cellSize = scales->length / sqrt(solver->problem.mesh->cellCount);
  if (rough && PhysicsFlows(&physics))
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
  PetscCall(
      SeriesAppend(&solver->history, (double[]){last + 1, residualNorm, space->maxDegree, watch->factor, space->size}));
  if (!CaseHas(solver->run->settings, "scan"))
    ProgressUpdate(&solver->run->progress, NAN, "%d unknowns, degree %d, viscosity x %.3g, step %d, residual %.1e",
                   (int)space->size, space->maxDegree, watch->factor, step, residualNorm);
  /* Each run finishes at least one stage, so that a chain of short jobs always gets on. */
  return solver->advanced ? RunShouldStop(solver->run, stop) : PETSC_SUCCESS;
}

static HpControl ControlFor(const Incompressible *solver, bool last, bool patient)
{
  const Physics *physics = &solver->problem.physics;
  HpControl control = {.tolerance = last ? solver->tolerance : roughTolerance, .roundoff = roundoff, .watch = Record};
  control.follows[FIELD_P] = PhysicsFlows(physics);
  /* Picard's steps need not lower the residual, nor need Newton's first ones from rest. */
  control.undamped = physics->momentum.picard ||
                     (solver->progression.phase == PHASE_REST && (!patient || physics->model == MODEL_HEAT));
  if (physics->momentum.picard) return control;
  control.reuse = reuseRatio;
  control.impatient = !patient && !Thins(physics);
  control.secant = true;
  control.maxSteps = patient ? PATIENT_JACOBIANS : Thins(physics) ? THINNING_JACOBIANS : BRISK_JACOBIANS;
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
    PetscCall(PetscMalloc1(space->size, &before));
    HpSpaceTransfer(solver->space, solver->values, space, before);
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
  const bool rough = cap < TopDegree(solver);
  const size_t rows = solver->history.rows;
  Watch watch = {solver, pow(progression->startFactor, remaining)};
  HpControl control = ControlFor(solver, !rough && remaining == 0, patient);
  double *values;
  PetscCall(IncompressiblePrepare(solver, cap));
  discrete->physics = Easier(solver, remaining, rough);
  control.context = &watch;
  PetscCall(PetscMalloc1(discrete->space->size, &values));
  HpSpaceTransfer(solver->space, solver->values, discrete->space, values);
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
  if (solver->adaptive && !outcome->solverAtFault && progression->rounds < ENRICHMENTS)
    return IncompressibleEnrichAll(solver);
  SolveCheck(!outcome->solverAtFault, "the solve did not converge: %s", outcome->reason);
  SolveCheck(progression->phase != PHASE_REST, "the solve did not converge from rest: %s", outcome->reason);
  SolveCheck(progression->phase != PHASE_WARM, "the solve did not converge from the earlier solution: %s",
             outcome->reason);
  SolveCheck(progression->remaining > 0, "the solve converged at degree %d, but no higher: %s", progression->degree,
             outcome->reason);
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
  if (!progression->warmStarted && progression->startDegree >= TopDegree(solver)) return GiveUp(solver, outcome);
  if (!progression->warmStarted) progression->startDegree += RESTART_DEGREES;
  return IncompressibleRest(solver);
}

static PetscErrorCode StartFromRest(Incompressible *solver)
{
  Progression *progression = &solver->progression;
  const bool easier = progression->startFactor > 1 || Thins(&solver->problem.physics);
  HpOutcome outcome;
  PetscCall(Attempt(solver, progression->startDegree, easier, progression->failures > 1, &outcome));
  progression->step = progression->startFactor > 1 ? fmin(1, log(firstFactor) / log(progression->startFactor)) : 0.5;
  if (Thins(&solver->problem.physics)) progression->step = fmin(progression->step, 0.5);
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
  if (!(ratio > 0 && isfinite(ratio)) || fabs(ratio - 1) < 1e-3 || Thins(&solver->problem.physics))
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
  if (progression->failures >= 2 && progression->degree < TopDegree(solver)) {
    PetscCall(Attempt(solver, progression->degree + RESTART_DEGREES, progression->remaining, false, &outcome));
    return outcome.converged || outcome.stopped ? PETSC_SUCCESS : FallBack(solver, &outcome);
  }
  if (progression->warmStarted) rule.leastStep = leastWarmStep;
  PetscCall(HpContinuationStep(&continuation, &rule, AttemptEasier, solver, &outcome, &stalled));
  progression->step = continuation.step;
  if (!stalled || progression->degree < TopDegree(solver)) return PETSC_SUCCESS;
  return progression->warmStarted ? IncompressibleRest(solver) : GiveUp(solver, &outcome);
}

static PetscErrorCode StepDegree(Incompressible *solver)
{
  Progression *progression = &solver->progression;
  const int left = TopDegree(solver) - progression->degree;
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
  if (solver->problem.physics.model == MODEL_HEAT || !solver->continuation) {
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
