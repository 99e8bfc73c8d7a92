/* runnel-twophase: its hooks into a run. */
#include "base/event.h"
#include "twophase/case/keys.h"
#include "twophase/results/figures.h"
#include "twophase/results/outline.h"
#include "twophase/results/results.h"
#include "twophase/scheme/setup.h"
#include "twophase/time/checkpoint.h"
#include "twophase/time/solve.h"

/* -check builds the initial state of a case that needs no more memory than this. A larger one may be meant for a
 * cluster. */
static const double mostCheckedBytes = 1e9;

typedef struct {
  TimeLoop loop;
  Tube tube;
} Twophase;

static PetscErrorCode DrawPresent(void *state, double time, Report *report)
{
  Twophase *twophase = state;
  double *array;
  PetscCall(StepperState(&twophase->loop.stepper, &array));
  return DrawState(&twophase->loop.history, time, array, &twophase->tube, report);
}

static PetscErrorCode SetUp(Run *run, void **state)
{
  Twophase *twophase;
  PetscCall(PetscNew(&twophase));
  *state = twophase;
  TimeLoop *loop = &twophase->loop;
  PetscCall(TimeLoopCreate(run, loop));
  const bool sampled = run->checkOnly && FlowBytes(&loop->flow) > mostCheckedBytes;
  PetscCall(sampled ? FlowSample(&loop->flow, loop->clock.time) : TimeLoopSetUp(loop));
  if (!sampled) TimedCall(EVENT_EXACT, TubeCreate(&loop->flow, &twophase->tube));
  if (loop->flow.layout.dimension > 1) RunOmitFile(run, "profile.csv");
  if (!twophase->tube.found) RunOmitFile(run, "exact.csv");
  if (sampled) return PETSC_SUCCESS;
  PetscCall(PlaybackCreate(&run->folder, DrawPresent, twophase, &loop->playback));
  return run->restart ? PlaybackLoad(loop->playback, run->restart) : PETSC_SUCCESS;
}

static PetscErrorCode Check(Run *run, void *state, Outline *outline)
{
  const TimeLoop *loop = &((Twophase *)state)->loop;
  (void)run;
  return FlowOutline(&loop->flow, loop->courant * loop->stepper.sspCoefficient, loop->fixedStep, outline);
}

static void Announce(Run *run, const TwophaseProblem *problem)
{
  const Grid *grid = &problem->grid;
  char cells[64] = "";
  for (int d = 0; d < grid->dimension; d++)
    snprintf(cells + strlen(cells), 20, "%s%" PetscInt_FMT, d ? " x " : "", grid->axis[d].cells);
  ProgressNote(&run->progress, "%s cells%s", cells,
               problem->rounded ? ", rounded up to whole elements of 3 cells" : "");
  for (int d = 0; d < grid->dimension; d++)
    if (grid->axis[d].rate > 0)
      ProgressNote(&run->progress, "The fine cells are %.4g wide along %c", grid->axis[d].finest, "xyz"[d]);
}

static PetscErrorCode Solve(Run *run, void *state)
{
  Twophase *twophase = state;
  TimeLoop *loop = &twophase->loop;
  double *array;
  Announce(run, &loop->flow.problem);
  PetscCall(TimeLoopSolve(loop));
  PetscCall(StepperState(&loop->stepper, &array));
  const StepCounts counts = {loop->clock.steps, loop->clock.retries, loop->rebalances};
  return ResultsSummarise(&loop->history, &twophase->tube, &counts, loop->clock.time, array);
}

static PetscErrorCode Save(Run *run, void *state, Checkpoint *checkpoint)
{
  (void)run;
  TimeLoop *loop = &((Twophase *)state)->loop;
  PetscCall(PlaybackSave(loop->playback, checkpoint));
  return TwophaseSave(&loop->stepper, &loop->history, &loop->clock, checkpoint);
}

static PetscErrorCode Write(Run *run, void *state)
{
  Twophase *twophase = state;
  TimeLoop *loop = &twophase->loop;
  double *array;
  (void)run;
  PetscCall(StepperState(&loop->stepper, &array));
  PetscCall(TimeLoopWriteFrame(loop));
  return ResultsWrite(&loop->history, &twophase->tube, loop->clock.time, array);
}

static PetscErrorCode Draw(Run *run, void *state, Report *report)
{
  const TimeLoop *loop = &((Twophase *)state)->loop;
  (void)run;
  PetscCall(PlaybackDraw(loop->playback, loop->clock.time, report));
  return DrawHistories(&loop->history, report);
}

static PetscErrorCode Destroy(void **state)
{
  Twophase *twophase = *state;
  PetscCall(TubeDestroy(&twophase->tube));
  PetscCall(TimeLoopDestroy(&twophase->loop));
  return PetscFree(*state);
}

const RunnelSolver RunnelTwophase = {
    .name = "twophase",
    .title =
        "Compressible flow of up to four fluids, with shocks, interfaces and solid bodies, by the five-equation model",
    .keys = {twophaseKeys, probeKeys},
    .results = twophaseResults,
    .setUp = SetUp,
    .outline = Check,
    .solve = Solve,
    .save = Save,
    .write = Write,
    .report = Draw,
    .destroy = Destroy,
};
