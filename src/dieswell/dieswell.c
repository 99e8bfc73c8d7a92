/* The hooks of the life cycle. */
#include "base/event.h"
#include "dieswell/results/fields.h"
#include "dieswell/results/results.h"
#include "dieswell/solve/checkpoint.h"
#include "dieswell/solve/solve.h"
#include "fluid/results.h"
#include "hp/solve/options.h"

typedef struct {
  SwellSettings settings;
  SwellSearch search;
  int probeCount;
  Probe *probes;
} Dieswell;

static PetscErrorCode Destroy(void **state)
{
  Dieswell *swell = *state;
  if (!swell) return PETSC_SUCCESS;
  PetscCall(SwellSearchDestroy(&swell->search));
  PetscCall(SwellSettingsDestroy(&swell->settings));
  PetscCall(PetscFree(swell->probes));
  return PetscFree(*state);
}

/* Where the surface will be is not known yet, so a point above it is no error; it reads as NaN. */
static PetscErrorCode ReadProbes(const Run *run, Dieswell *swell)
{
  const double farthest = 1e6;
  const SwellProblem problem = ProblemOfCase(&swell->settings);
  const double from = -problem.size * problem.dieLength, to = problem.jetLength ? swell->settings.jetLength : INFINITY;
  const double slack = 1e-12 * -from;
  PetscCall(ProbesRead(run->settings, 2, &swell->probeCount, &swell->probes));
  for (int k = 0; k < swell->probeCount; k++) {
    const Probe *probe = swell->probes + k;
    double first[3], last[3];
    ProbePoint(probe, 0, first);
    ProbePoint(probe, probe->points - 1, last);
    const char *where = CaseWhere(run->settings, "probes.*", probe->name);
    InputCheck(fmin(first[1], last[1]) >= 0, "%s: y is the distance from the axis and cannot be negative", where);
    InputCheck(fmax(first[0], last[0]) >= from - slack, "%s: it lies upstream of the inlet, at x = %.6g", where, from);
    InputCheck(fmin(first[0], last[0]) <= to + slack, "%s: it lies beyond the jet's end, at x = %.6g", where, to);
    swell->settings.reach = fmax(swell->settings.reach, fmax(first[0], last[0]));
  }
  InputCheck(problem.jetLength || swell->settings.reach <= farthest * problem.size,
             "%s: they lie more than %g H from the die", CaseWhere(run->settings, "probes"), farthest);
  return PETSC_SUCCESS;
}

/* Everything that can refuse a case. */
static PetscErrorCode Create(Run *run, Dieswell **created)
{
  PetscCall(PetscNew(created));
  Dieswell *swell = *created;
  PetscCall(SwellSettingsRead(run->comm, run->settings, &swell->settings));
  run->unitless = !swell->settings.physical;
  PetscCall(HpOptionsCheck(swell->settings.method == METHOD_NEWTON ? NULL : "flow_"));
  const HpOutput output = JetFieldsOutput(&swell->settings);
  PetscCall(HpOfferFields(&run->folder, &output));
  if (!FluidHasRheometry(&swell->settings.fluid) && !CaseHas(run->settings, "scan")) RunOmitFile(run, "rheometry.csv");
  PetscCall(ReadProbes(run, swell)); /* they may lengthen the jet */
  return SwellSearchCreate(run->comm, run->settings, &swell->settings, &swell->search);
}

static PetscErrorCode Check(Run *run)
{
  Dieswell *swell = NULL;
  const PetscErrorCode code = Create(run, &swell);
  PetscCall(Destroy((void **)&swell));
  return code;
}

static void WarnOfInput(Run *run, const SwellSettings *settings)
{
  for (int k = 0; k < settings->table.warningCount; k++) RunWarn(run, "%s", settings->table.warnings[k]);
  if (settings->physical && !CaseHas(run->settings, "geometry"))
    RunWarn(run, "the case names no geometry, so the die is taken as a slit, and its flow as that through one metre of "
                 "its breadth; set geometry to axisymmetric for a round die, or to plane");
}

static PetscErrorCode SetUp(Run *run, void **state)
{
  Dieswell *earlier = *state;
  const PetscErrorCode code = Create(run, (Dieswell **)state);
  Dieswell *swell = *state;
  if (!code && earlier) {
    SwellSearchAdopt(&swell->search, earlier->search.jet);
    earlier->search.jet = NULL;
  }
  PetscCall(Destroy((void **)&earlier));
  PetscCall(code);
  WarnOfInput(run, &swell->settings);
  return run->restart ? DieswellLoad(run->restart, &swell->search) : PETSC_SUCCESS;
}

static PetscErrorCode Preview(Run *run, void *state, Outline *outline)
{
  return DieswellOutline(run, &((const Dieswell *)state)->search, outline);
}

/* A step, for checkpoints and for stopping, is one solve. */
static PetscErrorCode Solve(Run *run, void *state)
{
  SwellSearch *search = &((Dieswell *)state)->search;
  search->log.progress = &run->progress;
  while (!search->state.done && !run->stopped) {
    PetscCall(SwellSearchStep(search));
    if (!CaseHas(run->settings, "scan"))
      ProgressNote(&run->progress, "degree %2d, %7d unknowns: swell %.8f", search->jet->kind.degree,
                   (int)search->jet->space->size, JetSwell(search->jet));
    if (search->state.done) break;
    if (run->checkpointEvery && (PetscInt)search->log.solve % run->checkpointEvery == 0) PetscCall(RunCheckpoint(run));
    PetscCall(RunShouldStop(run, &run->stopped));
  }
  TimedCall(EVENT_SUMMARY, DieswellSummarise(run, search));
  return PETSC_SUCCESS;
}

static PetscErrorCode Save(Run *run, void *state, Checkpoint *checkpoint)
{
  (void)run;
  return DieswellSave(checkpoint, &((const Dieswell *)state)->search);
}

static PetscErrorCode Write(Run *run, void *state)
{
  const Dieswell *swell = state;
  return DieswellWrite(run, &swell->search, swell->probeCount, swell->probes);
}

static PetscErrorCode Draw(Run *run, void *state, Report *report)
{
  return DieswellDraw(run, &((const Dieswell *)state)->search, report);
}

const RunnelSolver RunnelDieswell = {
    .name = "dieswell",
    .title = "The steady jet from a slit or a round die, to a given accuracy",
    .keys = {dieswellKeys, constantViscosityKeys, viscosityKeys, probeKeys},
    .results = dieswellResults,
    .prefixes = (const char *const[]){"flow_", "shape_", "slope_", "outer_", "stream_", NULL},
    .steady = true,
    .check = Check,
    .setUp = SetUp,
    .outline = Preview,
    .solve = Solve,
    .save = Save,
    .write = Write,
    .report = Draw,
    .destroy = Destroy,
};
