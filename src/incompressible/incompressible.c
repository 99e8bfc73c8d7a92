/* The solver's hooks into the life cycle of a run. */
#include "base/event.h"
#include "hp/post/probes.h"
#include "incompressible/case/keys.h"
#include "incompressible/case/settings.h"
#include "incompressible/errors/accuracy.h"
#include "incompressible/errors/summary.h"
#include "incompressible/mesh/domain.h"
#include "incompressible/results/figures.h"
#include "incompressible/results/files.h"
#include "incompressible/results/outline.h"
#include "incompressible/results/results.h"
#include "incompressible/solve/adapt.h"
#include "incompressible/solve/checkpoint.h"
#include "incompressible/solve/solution.h"
#include "incompressible/solve/solve.h"
#include "incompressible/stability/keys.h"
#include "incompressible/stability/results.h"
#include "incompressible/stability/stability.h"
#include "incompressible/time/checkpoint.h"
#include "incompressible/time/figures.h"
#include "incompressible/time/keys.h"
#include "incompressible/time/results.h"
#include "incompressible/time/solve.h"

/* The solver comes first, so that a hook may take the state for that alone. */
typedef struct {
  Incompressible solver;
  Unsteady *unsteady; /* NULL in a steady run */
  Stability stability;
} State;

static PetscErrorCode Destroy(void **destroyed)
{
  State *state = *destroyed;
  if (!state) return PETSC_SUCCESS;
  Incompressible *solver = &state->solver;
  PetscCall(UnsteadyDestroy(&state->unsteady));
  PetscCall(StabilityDestroy(&state->stability));
  PetscCall(AccuracyDestroy(solver));
  PetscCall(HpStreamDestroy(&solver->stream));
  PetscCall(DiscreteDestroy(&solver->discrete));
  PetscCall(IncompressibleAdopt(solver, NULL, NULL));
  PetscCall(PetscFree(solver->probes));
  PetscCall(PetscFree(solver->degrees));
  PetscCall(PetscFree(solver->cuts));
  PetscCall(SeriesDestroy(&solver->history));
  PetscCall(ProblemDestroy(&solver->problem));
  return PetscFree(*destroyed);
}

/* The data are fitted once here, so that a formula that fails at a vertex is bad input and not a failed solve. */
static PetscErrorCode CheckData(const Incompressible *solver)
{
  Discrete discrete;
  PetscErrorCode code = DiscreteFit(&solver->problem, solver->degrees, 1, &discrete);
  if (!code) code = HpCheckProbes(solver->run->settings, discrete.space, NULL, solver->probeCount, solver->probes);
  PetscCall(DiscreteDestroy(&discrete));
  return code;
}

static PetscErrorCode Settle(Incompressible *solver)
{
  Problem *problem = &solver->problem;
  const int heat = PhysicsHeatField(&problem->physics);
  double start[2];
  if (!problem->transient || !solver->run->restart || heat < 0 || problem->initial[heat])
    return ProblemSettle(problem, NULL);
  PetscCall(UnsteadyStartTemperatures(solver, solver->run->restart, start));
  return ProblemSettle(problem, start);
}

/* Everything that can refuse a case. */
static PetscErrorCode Plan(Run *run, State **created)
{
  PetscCall(PetscNew(created));
  Incompressible *solver = &(*created)->solver;
  solver->run = run;
  solver->adaptive = CaseHas(run->settings, "adapt");
  solver->continuation = CaseBool(run->settings, "continuation");
  solver->tolerance = CaseReal(run->settings, "tolerance");
  if (solver->adaptive) {
    solver->adapt.tolerance = CaseReal(run->settings, "adapt.tolerance");
    solver->adapt.maxUnknowns = CaseReal(run->settings, "adapt.max_unknowns");
    solver->adapt.maxDegree = (int)CaseInt(run->settings, "adapt.max_degree");
  }
  solver->progression = (Progression){.indicator = NAN, .change = NAN};
  PetscCall(HpOptionsCheck(NULL));
  PetscCall(ProblemRead(run->comm, run->settings, &solver->problem));
  IncompressibleFingerprint(solver);
  PetscCall(Settle(solver));
  solver->adapt.maxDegree = PetscMin(solver->adapt.maxDegree, HpHighestDegree(solver->problem.mesh));
  PetscCall(DomainDegrees(&solver->problem, &solver->degrees));
  PetscCall(AccuracyPlan(solver));
  const int dimension =
      solver->problem.layout.lineal && !CaseHas(run->settings, "mesh.y") ? 1 : solver->problem.physics.dimension;
  PetscCall(ProbesRead(run->settings, dimension, &solver->probeCount, &solver->probes));
  PetscCall(UnsteadyCheck(solver));
  PetscCall(StabilityPlan(solver, &(*created)->stability));
  return CheckData(solver);
}

static PetscErrorCode Check(Run *run)
{
  State *state = NULL;
  const PetscErrorCode code = Plan(run, &state);
  PetscCall(Destroy((void **)&state));
  return code;
}

static PetscErrorCode PlanFiles(State *state)
{
  ModeOutput mode;
  RecordsPlanFiles(&state->solver);
  PetscCall(ModeOutputCreate(&state->solver, NULL, &mode));
  return IncompressiblePlanFiles(&state->solver, state->stability.wanted ? &mode.output : NULL);
}

static PetscErrorCode BeginSteady(State *state, State *earlier)
{
  Incompressible *solver = &state->solver;
  const bool guessed = !earlier && !solver->run->restart && CaseHas(solver->run->settings, "initial");
  if (earlier) PetscCall(IncompressibleInherit(solver, &earlier->solver));
  else if (solver->run->restart) PetscCall(IncompressibleLoad(solver));
  else PetscCall(guessed ? IncompressibleInitial(solver) : IncompressibleRest(solver));
  state->stability.wasUnstable = earlier && earlier->stability.verdict.grows;
  return StabilityBegin(solver, guessed ? ORIGIN_INITIAL : ORIGIN_EARLIER, &state->stability);
}

static PetscErrorCode Begin(Run *run, State *earlier, State **created)
{
  static const char *const history[HISTORY_COLUMNS] = {"iteration", "residual", "degree", "viscosity_factor",
                                                       "unknowns"};
  if (earlier) PetscCall(UnsteadyDestroy(&earlier->unsteady));
  if (earlier) PetscCall(DiscreteDestroy(&earlier->solver.discrete));
  PetscCall(Plan(run, created));
  State *state = *created;
  Incompressible *solver = &state->solver;
  PetscCall(PlanFiles(state));
  if (!earlier) PetscCall(DMViewFromOptions(solver->problem.mesh->plex, NULL, "-dm_view"));
  PetscCall(SeriesCreate(run->comm, "history.csv", HISTORY_COLUMNS, history, &solver->history));
  return solver->problem.transient ? UnsteadyCreate(solver, run->restart, &state->unsteady)
                                   : BeginSteady(state, earlier);
}

static PetscErrorCode SetUp(Run *run, void **state)
{
  void *earlier = *state;
  *state = NULL;
  const PetscErrorCode code = Begin(run, earlier, (State **)state);
  PetscCall(Destroy(&earlier));
  return code;
}

static PetscErrorCode SolveSteady(Run *run, State *state)
{
  Incompressible *solver = &state->solver;
  Progression *progression = &solver->progression;
  while (progression->phase != PHASE_FINISHED) {
    if (progression->phase != PHASE_SOLVED) PetscCall(IncompressibleAdvance(solver));
    if (solver->stuck) PetscCall(IncompressibleEnrichAll(solver));
    if (progression->phase == PHASE_SOLVED) PetscCall(StabilitySteer(solver, &state->stability));
    if (progression->phase == PHASE_SOLVED && solver->adaptive) PetscCall(IncompressibleAdapt(solver));
    else if (progression->phase == PHASE_SOLVED) progression->phase = PHASE_FINISHED;
    if (progression->phase == PHASE_FINISHED || run->stopped) break;
    if (run->checkpointEvery && progression->stages % run->checkpointEvery == 0) PetscCall(RunCheckpoint(run));
    PetscCall(RunShouldStop(run, &run->stopped));
    if (run->stopped) break;
  }
  TimedCall(EVENT_SUMMARY, IncompressibleSummarise(solver));
  PetscCall(AccuracySummarise(solver));
  if (progression->phase != PHASE_FINISHED) return PETSC_SUCCESS;

  PetscCall(StabilityAnalyse(solver, &state->stability));
  PetscCall(ModesSummarise(solver, &state->stability.modes, state->stability.wanted));
  return StabilityWarn(solver, &state->stability);
}

static PetscErrorCode Solve(Run *run, void *own)
{
  State *state = own;
  bool settled;
  AccuracyAnnounce(&state->solver);
  if (!state->unsteady) return SolveSteady(run, state);
  PetscCall(UnsteadySolve(state->unsteady));
  TimedCall(EVENT_SUMMARY, UnsteadySummarise(state->unsteady, &settled));
  return settled ? StabilityWarn(&state->solver, &state->stability) : PETSC_SUCCESS;
}

static PetscErrorCode Save(Run *run, void *own, Checkpoint *checkpoint)
{
  State *state = own;
  PetscCall(IncompressibleSave(run, &state->solver, checkpoint));
  return state->unsteady ? UnsteadySave(state->unsteady, checkpoint) : PETSC_SUCCESS;
}

static PetscErrorCode Write(Run *run, void *own)
{
  State *state = own;
  Incompressible *solver = &state->solver;
  const Modes *modes = state->stability.modes.count ? &state->stability.modes : NULL;
  ModeOutput mode;
  if (state->unsteady) return UnsteadyWrite(state->unsteady);
  PetscCall(SeriesWrite(&solver->history, &run->folder));
  if (solver->progression.phase != PHASE_FINISHED) return PETSC_SUCCESS;

  PetscCall(HpSystemDestroy(&solver->discrete.system));
  PetscCall(IncompressibleFindStream(solver));
  PetscCall(IncompressibleWriteTables(solver));
  PetscCall(ModeOutputCreate(solver, modes, &mode));
  const PetscErrorCode code = IncompressibleWriteFields(solver, modes ? &mode.output : NULL);
  PetscCall(ModeOutputDestroy(&mode));
  return code;
}

static PetscErrorCode Draw(Run *run, void *own, Report *report)
{
  const State *state = own;
  const Incompressible *solver = &state->solver;
  (void)run;
  if (state->unsteady) return UnsteadyDraw(state->unsteady, report);
  PetscCall(ModesDraw(solver, &state->stability.modes, report));
  if (solver->progression.phase == PHASE_FINISHED)
    PetscCall(solver->problem.layout.lineal ? IncompressibleDrawBurgers(solver, report)
                                            : IncompressibleDrawFields(solver, report));
  return IncompressibleDrawConvergence(solver, report);
}

const RunnelSolver RunnelIncompressible = {
    .name = "incompressible",
    .title = "Incompressible flow and heat transfer, steady or in time, in 2D or 3D, by p-version finite elements",
    .keys = {incompressibleKeys, viscosityKeys, hpTimeKeys, unsteadyKeys, stabilityKeys, probeKeys},
    .results = incompressibleResults,
    .moreResults = {unsteadyResults, stabilityResults},
    .prefixes = (const char *const[]){"inlet_", "outer_", "stream_", NULL},
    .steady = true,
    .check = Check,
    .setUp = SetUp,
    .outline = IncompressibleOutline,
    .solve = Solve,
    .save = Save,
    .write = Write,
    .report = Draw,
    .destroy = Destroy,
};
