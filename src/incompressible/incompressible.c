/* The solver's hooks into the life cycle of a run. */
#include "base/event.h"
#include "hp/post/probes.h"
#include "incompressible/case/keys.h"
#include "incompressible/case/settings.h"
#include "incompressible/mesh/domain.h"
#include "incompressible/results/figures.h"
#include "incompressible/results/files.h"
#include "incompressible/results/outline.h"
#include "incompressible/results/results.h"
#include "incompressible/solve/adapt.h"
#include "incompressible/solve/checkpoint.h"
#include "incompressible/solve/solution.h"
#include "incompressible/solve/solve.h"

static PetscErrorCode Destroy(void **state)
{
  Incompressible *solver = *state;
  if (!solver) return PETSC_SUCCESS;
  PetscCall(HpStreamDestroy(&solver->stream));
  PetscCall(DiscreteDestroy(&solver->discrete));
  PetscCall(IncompressibleAdopt(solver, NULL, NULL));
  PetscCall(PetscFree(solver->probes));
  PetscCall(PetscFree(solver->degrees));
  PetscCall(PetscFree(solver->cuts));
  PetscCall(SeriesDestroy(&solver->history));
  PetscCall(ProblemDestroy(&solver->problem));
  return PetscFree(*state);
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

/* Everything that can refuse a case. */
static PetscErrorCode Plan(Run *run, Incompressible **created)
{
  PetscCall(PetscNew(created));
  Incompressible *solver = *created;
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
  solver->adapt.maxDegree = PetscMin(solver->adapt.maxDegree, HpHighestDegree(solver->problem.mesh));
  PetscCall(DomainDegrees(&solver->problem, &solver->degrees));
  const int dimension =
      solver->problem.layout.lineal && !CaseHas(run->settings, "mesh.y") ? 1 : solver->problem.physics.dimension;
  PetscCall(ProbesRead(run->settings, dimension, &solver->probeCount, &solver->probes));
  return CheckData(solver);
}

static PetscErrorCode Check(Run *run)
{
  Incompressible *solver = NULL;
  const PetscErrorCode code = Plan(run, &solver);
  PetscCall(Destroy((void **)&solver));
  return code;
}

static PetscErrorCode Begin(Run *run, Incompressible *earlier, Incompressible **created)
{
  static const char *const history[HISTORY_COLUMNS] = {"iteration", "residual", "degree", "viscosity_factor",
                                                       "unknowns"};
  if (earlier) PetscCall(DiscreteDestroy(&earlier->discrete));
  PetscCall(Plan(run, created));
  Incompressible *solver = *created;
  IncompressibleFingerprint(solver);
  PetscCall(IncompressiblePlanFiles(solver));
  if (!earlier) PetscCall(DMViewFromOptions(solver->problem.mesh->plex, NULL, "-dm_view"));
  PetscCall(SeriesCreate(run->comm, "history.csv", HISTORY_COLUMNS, history, &solver->history));
  return earlier        ? IncompressibleInherit(solver, earlier)
         : run->restart ? IncompressibleLoad(solver)
                        : IncompressibleRest(solver);
}

static PetscErrorCode SetUp(Run *run, void **state)
{
  void *earlier = *state;
  *state = NULL;
  const PetscErrorCode code = Begin(run, earlier, (Incompressible **)state);
  PetscCall(Destroy(&earlier));
  return code;
}

static PetscErrorCode Solve(Run *run, void *state)
{
  Incompressible *solver = state;
  Progression *progression = &solver->progression;
  while (progression->phase != PHASE_FINISHED) {
    if (progression->phase != PHASE_SOLVED) PetscCall(IncompressibleAdvance(solver));
    if (solver->stuck) PetscCall(IncompressibleEnrichAll(solver));
    if (progression->phase == PHASE_SOLVED && solver->adaptive) PetscCall(IncompressibleAdapt(solver));
    else if (progression->phase == PHASE_SOLVED) progression->phase = PHASE_FINISHED;
    if (progression->phase == PHASE_FINISHED || run->stopped) break;
    if (run->checkpointEvery && progression->stages % run->checkpointEvery == 0) PetscCall(RunCheckpoint(run));
    PetscCall(RunShouldStop(run, &run->stopped));
    if (run->stopped) break;
  }
  TimedCall(EVENT_SUMMARY, IncompressibleSummarise(solver));
  return PETSC_SUCCESS;
}

const RunnelSolver RunnelIncompressible = {
    .name = "incompressible",
    .title = "Steady incompressible flow and heat transfer, plane, axisymmetric or in 3D, by p-version finite elements",
    .keys = {incompressibleKeys, viscosityKeys, probeKeys},
    .results = incompressibleResults,
    .prefixes = (const char *const[]){"outer_", "stream_", NULL},
    .steady = true,
    .check = Check,
    .setUp = SetUp,
    .outline = IncompressibleOutline,
    .solve = Solve,
    .save = IncompressibleSave,
    .write = IncompressibleWrite,
    .report = IncompressibleDraw,
    .destroy = Destroy,
};
