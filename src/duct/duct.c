/* runnel-duct: the hooks through which src/run drives it. */
#include "base/event.h"
#include "base/memory.h"
#include "duct/case/keys.h"
#include "duct/nodes/placement.h"
#include "duct/results/checkpoint.h"
#include "duct/results/figures.h"
#include "duct/results/results.h"
#include "duct/results/warnings.h"
#include "run/outline.h"

static const double bytesShared = 1000;    /* for a node, over all ranks */
static const double bytesOnEachRank = 600; /* and on every one */
static const double noticeableWork = 3e5;  /* updates of a node, after which sweeps show their progress */
enum { TRACED_IN_FULL = 200 };             /* iterations */

static PetscErrorCode Destroy(void **state)
{
  Duct *duct = *state;
  if (!duct) return PETSC_SUCCESS;
  PetscCall(DuctSolverDestroy(&duct->solver));
  PetscCall(DuctGridDestroy(&duct->grid));
  PetscCall(DuctSettingsDestroy(&duct->settings));
  PetscCall(SeriesDestroy(&duct->history));
  PetscCall(SeriesDestroy(&duct->trajectories));
  PetscCall(PetscFree(duct->probes));
  PetscCall(PetscFree(duct->saved));
  return PetscFree(*state);
}

static PetscErrorCode ReadProbes(Duct *duct)
{
  const DuctContour *contour = &duct->settings.contour;
  PetscCall(ProbesRead(duct->run->settings, 1, &duct->probeCount, &duct->probes));
  for (int k = 0; k < duct->probeCount; k++)
    PetscCall(ProbeCheckWithin(duct->run->settings, duct->probes + k, 0, contour->from, contour->to, "the duct"));
  return PETSC_SUCCESS;
}

/* Everything that can refuse a case. That includes finding the exact flow, since only it shows whether the case has a
 * steady flow and enough nodes. So a scan finds each flow twice, and in return is refused before it starts. */
static PetscErrorCode Plan(Run *run, Duct **created)
{
  PetscCall(PetscNew(created));
  Duct *duct = *created;
  duct->run = run;
  duct->grid.comm = run->comm;
  PetscCall(DuctSettingsRead(run->comm, run->settings, &duct->settings));
  PetscCall(ReadProbes(duct));
  const char *key = duct->settings.positions ? "positions" : "nodes";
  const PetscInt nodes = duct->settings.nodes;
  InputCheck(nodes >= run->ranks, "%s: %d nodes are too few for %d ranks", CaseWhere(run->settings, key), (int)nodes,
             run->ranks);
  PetscCall(MemoryCheck(run->comm, (double)nodes * (bytesOnEachRank + bytesShared / run->ranks),
                        CaseWhere(run->settings, key)));
  TimedCall(EVENT_INITIAL, DuctPlaceNodes(&duct->settings, CaseWhere(run->settings, key), &duct->grid));
  return PETSC_SUCCESS;
}

static PetscErrorCode Check(Run *run)
{
  Duct *duct = NULL;
  const PetscErrorCode code = Plan(run, &duct);
  PetscCall(Destroy((void **)&duct));
  return code == PETSC_ERR_NOT_CONVERGED ? PETSC_SUCCESS : code;
}

/* Every iteration at first, and then ever fewer. */
static bool IsTraced(PetscInt iteration)
{
  PetscInt stride = 1;
  while (iteration > TRACED_IN_FULL * stride) stride *= 4;
  return iteration % stride == 0;
}

/* The movement falls about geometrically, from some part of an element's length to the tolerance. */
static PetscErrorCode ShowProgress(Duct *duct)
{
  const DuctSolver *solver = &duct->solver;
  const double first = (duct->settings.contour.to - duct->settings.contour.from) / (double)duct->grid.size;
  PetscReal tolerance;
  PetscCall(SNESGetTolerances(solver->moves.snes, NULL, NULL, &tolerance, NULL, NULL));
  const double share = log(first / solver->movement) / log(first / tolerance);
  ProgressUpdate(&duct->run->progress, fmin(fmax(share, 0), 0.99), "sweep %d moved the nodes by %.2g",
                 (int)solver->iterations, solver->movement);
  return PETSC_SUCCESS;
}

static PetscErrorCode Observe(void *context, double residual, bool mayStop, bool *stop)
{
  Duct *duct = context;
  Run *run = duct->run;
  const DuctSolver *solver = &duct->solver;
  const PetscInt iteration = solver->iterations;
  PetscCall(SeriesAppend(&duct->history,
                         (double[]){(double)iteration, residual, solver->movement, (double)duct->grid.count}));
  if (IsTraced(iteration)) TimedCall(EVENT_HISTORY, DuctTrace(duct));
  if (!mayStop) return PETSC_SUCCESS;
  const bool lasts = solver->method == METHOD_SWEEP && (double)iteration * (double)duct->grid.count > noticeableWork;
  if (lasts && !CaseHas(run->settings, "scan")) PetscCall(ShowProgress(duct));
  if (run->checkpointEvery && iteration > 0 && iteration % run->checkpointEvery == 0) PetscCall(RunCheckpoint(run));
  return RunShouldStop(run, stop);
}

/* A scan starts each value afresh: the exact speeds are a better start than another case's nodes. */
static PetscErrorCode SetUp(Run *run, void **state)
{
  static const char *const history[HISTORY_COLUMNS] = {"iteration", "residual", "movement", "nodes"};
  static const char *const trajectories[TRAJECTORY_COLUMNS] = {"iteration", "node", "x", "velocity_x"};
  PetscCall(Destroy(state));
  const PetscErrorCode code = Plan(run, (Duct **)state);
  Duct *duct = *state;
  if (code == PETSC_ERR_NOT_CONVERGED) return PetscStrncpy(duct->failure, ErrorMessage(code), sizeof duct->failure);
  PetscCall(code);
  PetscCall(DuctNozzlePerformance(&duct->settings.flow, &duct->settings.nozzle, &duct->nozzle));
  PetscCall(DuctGridSetUp(&duct->grid));
  PetscCall(DuctSolverCreate(&duct->grid, &duct->settings, run->settings, &duct->solver));
  duct->solver.observe = Observe;
  duct->solver.context = duct;
  PetscCall(SeriesCreate(run->comm, "history.csv", HISTORY_COLUMNS, history, &duct->history));
  PetscCall(SeriesCreate(run->comm, "trajectories.csv", TRAJECTORY_COLUMNS, trajectories, &duct->trajectories));
  if (run->restart) PetscCall(DuctLoad(duct));
  if (run->checkOnly) DuctWarnOfFlow(duct);
  return PETSC_SUCCESS;
}

static PetscErrorCode Describe(Run *run, void *state, Outline *outline)
{
  const Duct *duct = state;
  const double nodes = (double)duct->grid.size;
  SolveCheck(!duct->failure[0], "%s", duct->failure);
  outline->cells = nodes - 1 - duct->settings.flow.shockCount;
  outline->unknowns = duct->settings.method == METHOD_FIXED ? nodes : 2 * nodes;
  outline->bytes = nodes * (bytesOnEachRank * run->ranks + bytesShared);
  DuctOutlineFlow(duct, outline);
  return PETSC_SUCCESS;
}

static PetscErrorCode Solve(Run *run, void *state)
{
  Duct *duct = state;
  SolveCheck(!duct->failure[0], "%s", duct->failure);
  DuctWarnOfFlow(duct);
  PetscCall(DuctSolveSpeeds(&duct->solver));
  if (duct->saved) PetscCall(DuctResume(duct));
  PetscCall(DuctMoveNodes(&duct->solver));
  PetscCall(DuctJudge(&duct->solver));
  run->stopped = duct->solver.stopped;
  TimedCall(EVENT_SUMMARY, DuctSummarise(duct));
  DuctWarnOfNodes(duct);
  return PETSC_SUCCESS;
}

const RunnelSolver RunnelDuct = {
    .name = "duct",
    .title = "Steady quasi-one-dimensional gas flow in ducts and nozzles, on moving nodes",
    .keys = {ductKeys, probeKeys},
    .results = ductResults,
    .prefixes = (const char *const[]){"fixed_", NULL},
    .steady = true,
    .check = Check,
    .setUp = SetUp,
    .outline = Describe,
    .solve = Solve,
    .save = DuctSave,
    .write = DuctWrite,
    .report = DuctDraw,
    .destroy = Destroy,
};
