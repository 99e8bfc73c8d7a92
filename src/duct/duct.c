#include "duct/duct.h"

#include "base/memory.h"
#include "duct/layout.h"

static PetscErrorCode Destroy(void **state)
{
  Duct *duct = *state;
  if (!duct) return PETSC_SUCCESS;
  PetscCall(StagesDestroy(&duct->stages) || GridDestroy(&duct->grid) || DuctSettingsDestroy(&duct->settings));
  PetscCall(SeriesDestroy(&duct->history) || SeriesDestroy(&duct->trajectories));
  PetscCall(PetscFree(duct->probes) || PetscFree(duct->saved));
  return PetscFree(*state);
}

static PetscErrorCode ReadProbes(Duct *duct)
{
  const Contour *contour = &duct->settings.contour;
  PetscCall(ProbesRead(duct->run->settings, 1, &duct->probeCount, &duct->probes));
  for (const Probe *probe = duct->probes; probe < duct->probes + duct->probeCount; probe++)
    PetscCall(ProbeCheckWithin(duct->run->settings, probe, 0, contour->from, contour->to, "the duct"));
  return PETSC_SUCCESS;
}

/* Everything that can refuse a case. */
static PetscErrorCode Plan(Run *run, Duct **created)
{
  const double bytesShared = 1000, bytesOnEachRank = 600; /* per node */
  PetscCall(PetscNew(created));
  Duct *duct = *created;
  duct->run = run, duct->grid.comm = run->comm;
  PetscCall(DuctSettingsRead(run->comm, run->settings, &duct->settings));
  PetscCall(ReadProbes(duct));
  const char *key = duct->settings.positions ? "positions" : "nodes";
  const PetscInt nodes = duct->settings.nodes;
  InputCheck(nodes >= run->ranks, "%s: %d nodes are too few for %d ranks", CaseWhere(run->settings, key), (int)nodes,
             run->ranks);
  PetscCall(MemoryCheck(run->comm, (double)nodes * (bytesOnEachRank + bytesShared / run->ranks),
                        CaseWhere(run->settings, key)));
  return LayoutFirstGrid(&duct->settings, CaseWhere(run->settings, key), &duct->grid);
}

static PetscErrorCode Check(Run *run)
{
  Duct *duct = NULL;
  const PetscErrorCode code = Plan(run, &duct);
  PetscCall(Destroy((void **)&duct));
  return code;
}

/* Every iteration up to 200, and then ever fewer. */
static bool IsTraced(PetscInt iteration)
{
  PetscInt stride = 1;
  while (iteration > 200 * stride) stride *= 4;
  return iteration % stride == 0;
}

/* The movement falls about geometrically, from some part of an element's length to the tolerance. */
static PetscErrorCode ShowProgress(Duct *duct)
{
  const Stages *stages = &duct->stages;
  const double first = (duct->settings.contour.to - duct->settings.contour.from) / (double)duct->grid.size;
  PetscReal tolerance;
  PetscCall(SNESGetTolerances(stages->moves.snes, NULL, NULL, &tolerance, NULL, NULL));
  const double share = log(first / stages->movement) / log(first / tolerance);
  ProgressUpdate(&duct->run->progress, fmin(fmax(share, 0), 0.99), "sweep %d moved the nodes by %.2g",
                 (int)stages->iterations, stages->movement);
  return PETSC_SUCCESS;
}

static PetscErrorCode Observe(void *context, double residual, bool mayStop, bool *stop)
{
  Duct *duct = context;
  Run *run = duct->run;
  const Stages *stages = &duct->stages;
  const PetscInt iteration = stages->iterations;
  PetscCall(SeriesAppend(&duct->history,
                         (double[]){(double)iteration, residual, stages->movement, (double)duct->grid.count}));
  if (IsTraced(iteration)) PetscCall(DuctTrace(duct));
  if (!mayStop) return PETSC_SUCCESS;
  const bool lasts = stages->method == METHOD_SWEEP && (double)iteration * (double)duct->grid.count > 3e5;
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
  PetscCall(Plan(run, (Duct **)state));
  Duct *duct = *state;
  PetscCall(GridSetUp(&duct->grid));
  PetscCall(StagesCreate(&duct->grid, &duct->settings, run->settings, &duct->stages));
  duct->stages.observe = Observe, duct->stages.context = duct;
  PetscCall(SeriesCreate(run->comm, "history.csv", HISTORY_COLUMNS, history, &duct->history));
  PetscCall(SeriesCreate(run->comm, "trajectories.csv", TRAJECTORY_COLUMNS, trajectories, &duct->trajectories));
  return run->restart ? DuctLoad(duct) : PETSC_SUCCESS;
}

/* The texts hold no number that a scan would vary, so that each is printed once. */
static void Warn(const Duct *duct)
{
  const Flow *flow = &duct->settings.flow;
  if (!isnan(FlowSeparation(flow)))
    RunWarn(duct->run,
            "the supersonic flow expands to under %g of the back pressure, so a real jet would separate from "
            "the wall (see separation_position); separation is not modelled",
            SEPARATION_RATIO);
  if (!isnan(flow->secondThroat))
    RunWarn(duct->run,
            "the duct narrows again to a second throat at x = %.6g, so the flow may depend on its history; "
            "this is the one reached by lowering the back pressure",
            flow->secondThroat);
  if (duct->stages.interpolates)
    RunWarn(duct->run, "too few nodes for the stationary principle in part of the duct; there the profile joins exact "
                       "values by straight lines");
  if (duct->massError > 0.01 && !duct->run->stopped)
    RunWarn(duct->run, "the mass flow in the profile is over 1%% off at some node (see error_mass), so use more nodes; "
                       "the summary's mass flow, thrust and shock do not depend on them");
}

static PetscErrorCode Solve(Run *run, void *state)
{
  Duct *duct = state;
  PetscCall(StagesSolveFixed(&duct->stages));
  if (duct->saved) PetscCall(DuctResume(duct));
  PetscCall(StagesMove(&duct->stages));
  run->stopped = duct->stages.stopped;
  PetscCall(DuctSummarise(duct));
  Warn(duct);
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
    .solve = Solve,
    .save = DuctSave,
    .write = DuctWrite,
    .report = DuctDraw,
    .destroy = Destroy,
};
