/* From rest to the solution: first down from a more viscous fluid at a low degree, then up in degree. */
#include "incompressible/incompressible.h"

enum { FINE_MESH = 500 /* cells, on which degree 2 gives a good start */, RISE = 3 };
static const double startReynolds = 150, firstFactor = 3, leastStride = 1.0 / 512;
static const double roughTolerance = 0.03, roughGradDiv = 0.13; /* the latter times density, speed and cell size */

static int TopDegree(const Flow *flow)
{
  int top = 1;
  for (int c = 0; c < flow->problem.mesh->cellCount; c++) top = PetscMax(top, flow->degrees[c]);
  return top;
}

static bool Thins(const Physics *physics)
{
  return PhysicsFlows(physics) && physics->momentum.viscosity.model != VISCOSITY_NEWTONIAN;
}

PetscErrorCode FlowAdopt(Flow *flow, HpSpace *space, double values[])
{
  PetscCall(HpSpaceDestroy(&flow->space) || PetscFree(flow->values));
  flow->space = space, flow->values = values;
  return PETSC_SUCCESS;
}

PetscErrorCode FlowRest(Flow *flow)
{
  const Problem *problem = &flow->problem;
  const int heat = PhysicsHeatField(&problem->physics);
  HpSpace *space;
  double *values;
  PetscCall(HpSpaceCreate(problem->mesh, &problem->layout, 1, NULL, &space));
  PetscCall(PetscCalloc1(space->size, &values));
  for (int v = 0; v < problem->mesh->vertexCount && heat >= 0; v++)
    values[HpSpaceVertex(space, v, heat)] = problem->scales.temperature;
  flow->climb.phase = PHASE_REST, flow->climb.borrowed = false, flow->climb.failures = 0;
  flow->climb.base = PetscMax(flow->climb.base, problem->mesh->cellCount < FINE_MESH ? 3 : 2);
  flow->climb.boost = fmax(1, problem->scales.reynolds / (problem->layout.lineal ? 10 : startReynolds));
  return FlowAdopt(flow, space, values);
}

PetscErrorCode FlowPrepare(Flow *flow, int cap)
{
  cap = PetscMin(cap, TopDegree(flow));
  if (flow->level.system && flow->levelCap == cap) return PETSC_SUCCESS;
  PetscCall(LevelDestroy(&flow->level));
  return LevelCreate(&flow->problem, flow->degrees, flow->levelCap = cap, &flow->level);
}

/* The problem made easier: more diffusive, and nearer to Newtonian with the same viscosity at the typical rate.
 * Below the wanted degree a term in div u steadies the poorly resolved flow. */
static Physics Eased(const Flow *flow, double ease, bool rough)
{
  const Scales *scales = &flow->problem.scales;
  const double factor = pow(flow->climb.boost, ease), rate = scales->speed / scales->length;
  Physics physics = flow->problem.physics;
  ViscosityLaw *law = &physics.momentum.viscosity;
  double change = factor;
  if (Thins(&physics) && ease > 0) {
    law->index += ease * (1 - law->index), law->cutoff *= pow(fmax(1, rate / law->cutoff), ease);
    change *= scales->viscosity / ViscosityAt(law, rate * rate).value;
  }
  law->scale *= change, law->infinite *= change, physics.conductivity *= factor;
  const double cellSize = scales->length / sqrt(flow->problem.mesh->cellCount);
  if (rough && PhysicsFlows(&physics))
    physics.momentum.gradDiv =
        fmax(physics.momentum.gradDiv, roughGradDiv * physics.momentum.density * scales->speed * cellSize);
  return physics;
}

typedef struct {
  Flow *flow;
  double factor; /* on the viscosity */
} Watch;

static PetscErrorCode Record(void *context, int step, double residualNorm, bool *stop)
{
  const Watch *watch = context;
  Flow *flow = watch->flow;
  const HpSpace *space = flow->level.space;
  const double last = flow->history.rows ? flow->history.values[(flow->history.rows - 1) * HISTORY_COLUMNS] : 0;
  PetscCall(
      SeriesAppend(&flow->history, (double[]){last + 1, residualNorm, space->maxDegree, watch->factor, space->size}));
  if (!CaseHas(flow->run->settings, "scan"))
    ProgressUpdate(&flow->run->progress, NAN, "%d unknowns, degree %d, viscosity x %.3g, step %d, residual %.1e",
                   (int)space->size, space->maxDegree, watch->factor, step, residualNorm);
  /* Each run finishes at least one stage, so that a chain of short jobs always gets on. */
  return flow->advanced ? RunShouldStop(flow->run, stop) : PETSC_SUCCESS;
}

static HpControl ControlFor(const Flow *flow, bool last, bool patient)
{
  const Physics *physics = &flow->problem.physics;
  HpControl control = {.tolerance = last ? flow->tolerance : roughTolerance, .roundoff = 1e-7, .watch = Record};
  control.follows[FIELD_P] = PhysicsFlows(physics);
  /* Picard's steps need not lower the residual, nor need Newton's first ones from rest. */
  control.undamped =
      physics->momentum.picard || (flow->climb.phase == PHASE_REST && (!patient || physics->model == MODEL_HEAT));
  if (physics->momentum.picard) return control;
  control.reuse = 0.5, control.impatient = !patient && !Thins(physics);
  control.secant = true;
  control.maxSteps = patient ? 50 : Thins(physics) ? 30 : 8;
  return control;
}

/* Makes the level's `values` the solution. In a round of adaptivity it also notes how far that has moved. */
static PetscErrorCode Accept(Flow *flow, double values[])
{
  Climb *climb = &flow->climb;
  HpSpace *space;
  double *before = NULL;
  PetscCall(HpSpaceCreate(flow->problem.mesh, &flow->problem.layout, 0, flow->level.space->degrees, &space));
  if (climb->rounds && climb->phase == PHASE_SOLVED && climb->borrowed) {
    PetscCall(PetscMalloc1(space->size, &before));
    HpSpaceTransfer(flow->space, flow->values, space, before);
  }
  PetscCall(FlowAdopt(flow, space, values));
  if (before) PetscCall(FlowDistance(flow, before, &climb->change));
  return PetscFree(before);
}

/* Solves from the flow's solution, which it replaces on success. A solve that is told to stop leaves no trace. */
static PetscErrorCode Attempt(Flow *flow, int cap, double ease, bool patient, HpOutcome *outcome)
{
  Climb *climb = &flow->climb;
  Level *level = &flow->level;
  const bool rough = cap < TopDegree(flow);
  const size_t rows = flow->history.rows;
  Watch watch = {flow, pow(climb->boost, ease)};
  HpControl control = ControlFor(flow, !rough && ease == 0, patient);
  double *values;
  PetscCall(FlowPrepare(flow, cap));
  level->physics = Eased(flow, ease, rough), control.context = &watch;
  PetscCall(PetscMalloc1(level->space->size, &values));
  HpSpaceTransfer(flow->space, flow->values, level->space, values);
  LevelImpose(level, values);
  const PetscErrorCode code = HpSystemSolve(level->system, &control, values, outcome);
  if (code || !outcome->converged) PetscCall(PetscFree(values));
  PetscCall(code);
  if ((flow->run->stopped = outcome->stopped)) flow->history.rows = rows;
  if (outcome->stopped) return PETSC_SUCCESS;
  flow->advanced = true;
  climb->stages++, climb->iterations += outcome->steps;
  climb->factorisations += outcome->factorisations, climb->linearIterations += outcome->linearSteps;
  climb->failures = outcome->converged ? 0 : climb->failures + 1;
  if (!outcome->converged) return PETSC_SUCCESS;
  climb->cap = level->space->maxDegree, climb->ease = ease,
  climb->reynolds = flow->problem.scales.reynolds / watch.factor;
  climb->phase = ease > 0 ? PHASE_EASING : rough ? PHASE_RAISING : PHASE_SOLVED;
  climb->rise = RISE;
  return Accept(flow, values);
}

/* An adaptive run first tries a few richer spaces. */
static PetscErrorCode GiveUp(Flow *flow, const HpOutcome *outcome)
{
  const Climb *climb = &flow->climb;
  if (flow->adaptive && climb->rounds < 3) return FlowEnrichAll(flow);
  SolveCheck(climb->phase != PHASE_REST, "the solve did not converge from rest: %s", outcome->reason);
  SolveCheck(climb->phase != PHASE_WARM, "the solve did not converge from the earlier solution: %s", outcome->reason);
  SolveCheck(climb->ease > 0, "the solve converged at degree %d, but no higher: %s", climb->cap, outcome->reason);
  SolveCheck(climb->boost != 1, "the solve did not converge: %s; the last flow found has a fluid.index of %.4g",
             outcome->reason, Eased(flow, climb->ease, false).momentum.viscosity.index);
  SolveCheck(false,
             "the solve did not converge: %s; the last flow found has %.3g times the viscosity%s. The mesh may be too "
             "coarse, or the flow not steady",
             outcome->reason, pow(climb->boost, climb->ease),
             flow->problem.physics.model == MODEL_FLOW_HEAT ? " and conductivity" : "");
}

/* Starts again from rest, two degrees higher unless the climb began elsewhere. */
static PetscErrorCode FallBack(Flow *flow, const HpOutcome *outcome)
{
  Climb *climb = &flow->climb;
  if (!climb->borrowed && climb->base >= TopDegree(flow)) return GiveUp(flow, outcome);
  if (!climb->borrowed) climb->base += 2;
  return FlowRest(flow);
}

static PetscErrorCode Start(Flow *flow)
{
  Climb *climb = &flow->climb;
  const bool eased = climb->boost > 1 || Thins(&flow->problem.physics);
  HpOutcome outcome;
  PetscCall(Attempt(flow, climb->base, eased, climb->failures > 1, &outcome));
  climb->stride = climb->boost > 1 ? fmin(1, log(firstFactor) / log(climb->boost)) : 0.5;
  if (Thins(&flow->problem.physics)) climb->stride = fmin(climb->stride, 0.5);
  if (outcome.converged || outcome.stopped) return PETSC_SUCCESS;
  if (climb->failures > 3) return FallBack(flow, &outcome);
  climb->boost *= 5;
  return PETSC_SUCCESS;
}

/* Straight to the new problem; failing that, there by steps from the old one's Reynolds number. */
static PetscErrorCode Continue(Flow *flow)
{
  Climb *climb = &flow->climb;
  const double ratio = flow->problem.scales.reynolds / climb->reynolds;
  HpOutcome outcome;
  climb->borrowed = true, climb->boost = 1;
  PetscCall(Attempt(flow, HP_MAX_DEGREE, 0, false, &outcome));
  if (outcome.converged || outcome.stopped) return PETSC_SUCCESS;
  if (!(ratio > 0 && isfinite(ratio)) || fabs(ratio - 1) < 1e-3 || Thins(&flow->problem.physics)) return FlowRest(flow);
  climb->phase = PHASE_EASING, climb->boost = ratio, climb->ease = 1, climb->stride = 0.5;
  return PETSC_SUCCESS;
}

static PetscErrorCode AttemptEased(void *context, double ease, HpOutcome *outcome)
{
  Flow *flow = context;
  return Attempt(flow, flow->climb.cap, ease, false, outcome);
}

/* The step is halved on failure. If that does not help either, the flow needs a higher degree. */
static PetscErrorCode Descend(Flow *flow)
{
  Climb *climb = &flow->climb;
  const HpStepRule rule = {.growth = 1.5,
                           .easyFactorisations = 1,
                           .reduction = 0.5,
                           .leastStep = climb->borrowed ? 0.05 : leastStride,
                           .stretch = 0.25};
  HpContinuation continuation = {climb->ease, 0, climb->stride};
  HpOutcome outcome;
  bool stalled;
  if (climb->failures >= 2 && climb->cap < TopDegree(flow)) {
    PetscCall(Attempt(flow, climb->cap + 2, climb->ease, false, &outcome));
    return outcome.converged || outcome.stopped ? PETSC_SUCCESS : FallBack(flow, &outcome);
  }
  PetscCall(HpContinuationStep(&continuation, &rule, AttemptEased, flow, &outcome, &stalled));
  climb->stride = continuation.step;
  if (!stalled || climb->cap < TopDegree(flow)) return PETSC_SUCCESS;
  return climb->borrowed ? FlowRest(flow) : GiveUp(flow, &outcome);
}

static PetscErrorCode Raise(Flow *flow)
{
  Climb *climb = &flow->climb;
  const int left = TopDegree(flow) - climb->cap,
            rise = (climb->cap + left <= 7 || left <= climb->rise + 1) && !climb->failures
                       ? left
                       : PetscMin(climb->rise, left);
  HpOutcome outcome;
  PetscCall(Attempt(flow, climb->cap + rise, 0, rise == 1 && climb->failures, &outcome));
  if (outcome.converged || outcome.stopped) return PETSC_SUCCESS;
  climb->rise = PetscMax(rise / 2, 1);
  return rise > 1 || climb->failures < 2 ? PETSC_SUCCESS : FallBack(flow, &outcome);
}

PetscErrorCode FlowClimb(Flow *flow)
{
  HpOutcome outcome;
  if (flow->problem.physics.model == MODEL_HEAT || !flow->continuation) {
    flow->climb.borrowed = flow->climb.phase == PHASE_WARM;
    PetscCall(Attempt(flow, HP_MAX_DEGREE, 0, true, &outcome));
    return outcome.converged || outcome.stopped ? PETSC_SUCCESS : GiveUp(flow, &outcome);
  }
  switch (flow->climb.phase) {
  case PHASE_REST: return Start(flow);
  case PHASE_WARM: return Continue(flow);
  case PHASE_EASING: return Descend(flow);
  default: return Raise(flow);
  }
}
