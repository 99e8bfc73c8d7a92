#include "dieswell/dieswell.h"

#include "base/event.h"

static PetscErrorCode Destroy(void **state)
{
  Dieswell *swell = *state;
  if (!swell) return PETSC_SUCCESS;
  PetscCall(SearchDestroy(&swell->search));
  PetscCall(SwellSettingsDestroy(&swell->settings));
  PetscCall(PetscFree(swell->probes));
  return PetscFree(*state);
}

/* Where the surface will be is not known yet, so a point above it is no error; it reads as NaN. */
static PetscErrorCode ReadProbes(const Run *run, Dieswell *swell)
{
  const SwellProblem problem = ProblemOf(&swell->settings, swell->settings.size);
  const double from = -problem.size * problem.dieLength, to = problem.size * problem.jetLength;
  const double slack = 1e-12 * -from;
  PetscCall(ProbesRead(run->settings, 2, &swell->probeCount, &swell->probes));
  for (const Probe *probe = swell->probes; probe < swell->probes + swell->probeCount; probe++) {
    double first[3], last[3];
    ProbePoint(probe, 0, first);
    ProbePoint(probe, probe->points - 1, last);
    const char *where = CaseWhere(run->settings, "probes.*", probe->name);
    InputCheck(fmin(first[1], last[1]) >= 0, "%s: y is the distance from the axis and cannot be negative", where);
    InputCheck(fmax(first[0], last[0]) >= from - slack, "%s: it lies upstream of the inlet, at x = %.6g", where, from);
    InputCheck(!(fmin(first[0], last[0]) > to + slack), "%s: it lies beyond the jet's end, at x = %.6g", where, to);
    swell->settings.reach = fmax(swell->settings.reach, fmax(first[0], last[0]));
  }
  InputCheck(!isnan(to) || swell->settings.reach <= 1e6 * problem.size, "%s: they lie more than 1e6 H from the die",
             CaseWhere(run->settings, "probes"));
  return PETSC_SUCCESS;
}

/* Everything that can refuse a case. */
static PetscErrorCode Create(Run *run, Dieswell **created)
{
  PetscCall(PetscNew(created));
  Dieswell *swell = *created;
  PetscCall(SwellSettingsRead(run->comm, run->settings, &swell->settings));
  run->unitless = !swell->settings.physical;
  PetscCall(ReadProbes(run, swell)); /* they may lengthen the jet */
  return SearchCreate(run->comm, run->settings, &swell->settings, &swell->search);
}

static PetscErrorCode Check(Run *run)
{
  Dieswell *swell = NULL;
  const PetscErrorCode code = Create(run, &swell);
  PetscCall(Destroy((void **)&swell));
  return code;
}

static PetscErrorCode SetUp(Run *run, void **state)
{
  Dieswell *earlier = *state;
  const PetscErrorCode code = Create(run, (Dieswell **)state);
  Dieswell *swell = *state;
  if (!code && earlier) {
    swell->search.jet = earlier->search.jet;
    earlier->search.jet = NULL;
  }
  PetscCall(Destroy((void **)&earlier));
  PetscCall(code);
  return run->restart ? DieswellLoad(run, swell) : PETSC_SUCCESS;
}

/* A step, for checkpoints and for stopping, is one solve. */
static PetscErrorCode Solve(Run *run, void *state)
{
  Dieswell *swell = state;
  SwellSearch *search = &swell->search;
  while (!search->state.done && !run->stopped) {
    PetscCall(SearchStep(search));
    if (!CaseHas(run->settings, "scan"))
      ProgressNote(&run->progress, "degree %2d, %7d unknowns: swell %.8f", search->jet->kind.degree,
                   (int)search->jet->space->size, JetSwell(search->jet));
    if (search->state.done) break;
    if (run->checkpointEvery && (PetscInt)search->log.solve % run->checkpointEvery == 0) PetscCall(RunCheckpoint(run));
    PetscCall(RunShouldStop(run, &run->stopped));
  }
  TimedCall(EVENT_SUMMARY, DieswellSummarise(run, swell));
  return PETSC_SUCCESS;
}

const RunnelSolver RunnelDieswell = {
    .name = "dieswell",
    .title = "The steady jet from a slit or a round die, to a given accuracy",
    .keys = {dieswellKeys, viscosityKeys, probeKeys},
    .results = dieswellResults,
    .prefixes = (const char *const[]){"flow_", "shape_", "slope_", "outer_", "stream_", NULL},
    .steady = true,
    .check = Check,
    .setUp = SetUp,
    .solve = Solve,
    .save = DieswellSave,
    .write = DieswellWrite,
    .report = DieswellDraw,
    .destroy = Destroy,
};
