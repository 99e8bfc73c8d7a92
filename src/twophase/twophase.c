/* runnel-twophase: its results, and its hooks into a run. */
#include "twophase/results/figures.h"
#include "twophase/results/frame.h"
#include "twophase/time/solve.h"

typedef struct {
  TimeLoop loop;
  Tube tube;
} Twophase;

static const Result results[] = {
    {"time", "s", "Time reached"},
    {"steps", "", "Steps taken, over all restarts"},
    {"cells", "", "Cells in all"},
    {"rhs_evaluations", "", "Evaluations of the right-hand side on the whole grid"},
    {"retries", "", "Steps that had to be halved"},
    {"rebalances", "", "Times that the cuts between the ranks were moved, since the last restart"},
    {"skipped_share", "", "Share of the cells that were left out as uniform, over all evaluations"},
    {"troubled_share", "", "Share that were stepped by finite volumes"},
    {"error_l1.density", "kg/m^3", "In a shock tube, the mean distance of the cell values from the exact cell means"},
    {"error_l1.velocity", "m/s", "The same for the velocity"},
    {"error_l1.pressure", "Pa", "The same for the pressure"},
    {"error_l1.fraction", "", "The same for the volume fraction"},
    {"exact.star_pressure", "Pa", "In a shock tube, the exact pressure at the contact"},
    {"exact.star_velocity", "m/s", "The exact speed of the contact"},
    {"boundaries.*.peak_pressure", "Pa", "For each wall, the highest pressure in a cell next to it"},
    {"boundaries.*.peak_time", "s", "When that was"},
    {"boundaries.*.peak_position", "m", "Where that was"},
    {"history.csv", NULL,
     "For each step: time, each fluid's mass and volume, the energy, the least and greatest pressure"},
    {"history_*.csv", NULL, "For each point probe and step: time, then the fields"},
    {"profile.csv", NULL, "In 1D: x, then the fields of each cell at the end"},
    {"exact.csv", NULL, "In a shock tube: the same for the exact solution"},
    {"solution.pvd", NULL, "The list of the VTU frames, which hold the fields and `schlieren`"},
    {NULL}};

static PetscErrorCode SetUp(Run *run, void **state)
{
  Twophase *twophase;
  PetscCall(PetscNew(&twophase));
  *state = twophase;
  PetscCall(TimeLoopCreate(run, &twophase->loop));
  return TubeCreate(&twophase->loop.flow, &twophase->tube);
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

static PetscErrorCode Summarise(Run *run, Twophase *twophase)
{
  TimeLoop *loop = &twophase->loop;
  TwophaseFlow *flow = &loop->flow;
  const int64_t cells = (int64_t)flow->layout.cells[0] * flow->layout.cells[1] * flow->layout.cells[2];
  const double all = (double)cells * (double)flow->evaluations;
  int64_t work[2] = {flow->steppedCells, flow->troubledCells};
  double *state;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, work, 2, MPI_INT64_T, MPI_SUM, run->comm));
  PetscCall(SummaryReal(&run->summary, loop->time, "time"));
  PetscCall(SummaryInt(&run->summary, loop->steps, "steps"));
  PetscCall(SummaryInt(&run->summary, cells, "cells"));
  PetscCall(SummaryInt(&run->summary, flow->evaluations, "rhs_evaluations"));
  PetscCall(SummaryInt(&run->summary, loop->retries, "retries"));
  PetscCall(SummaryInt(&run->summary, loop->rebalances, "rebalances"));
  if (flow->problem.scheme == SCHEME_HYBRID && all > 0) {
    PetscCall(SummaryReal(&run->summary, 1 - (double)work[0] / all, "skipped_share"));
    PetscCall(SummaryReal(&run->summary, (double)work[1] / all, "troubled_share"));
  }
  PetscCall(StepperState(&loop->stepper, &state));
  if (twophase->tube.found) PetscCall(TubeSummarise(flow, &loop->history.fields, &twophase->tube, loop->time, state));
  return HistorySummarise(&loop->history);
}

static PetscErrorCode Solve(Run *run, void *state)
{
  Twophase *twophase = state;
  Announce(run, &twophase->loop.flow.problem);
  PetscCall(TimeLoopSolve(&twophase->loop));
  return Summarise(run, twophase);
}

static PetscErrorCode Save(Run *run, void *state, Checkpoint *checkpoint)
{
  (void)run;
  return TimeLoopSave(&((Twophase *)state)->loop, checkpoint);
}

static PetscErrorCode Write(Run *run, void *state)
{
  Twophase *twophase = state;
  TimeLoop *loop = &twophase->loop;
  double *array;
  (void)run;
  PetscCall(StepperState(&loop->stepper, &array));
  PetscCall(TimeLoopWriteFrame(loop));
  if (loop->flow.layout.dimension == 1)
    PetscCall(ProfileWrite(&loop->flow, &loop->history.fields, loop->time, array, NULL));
  if (twophase->tube.found)
    PetscCall(ProfileWrite(&loop->flow, &loop->history.fields, loop->time, array, &twophase->tube));
  PetscCall(HistoryWriteProbes(&loop->history, array));
  return HistoryWrite(&loop->history);
}

static PetscErrorCode Draw(Run *run, void *state, Report *report)
{
  Twophase *twophase = state;
  double *array;
  (void)run;
  PetscCall(StepperState(&twophase->loop.stepper, &array));
  return DrawFlow(&twophase->loop.history, twophase->loop.time, array, &twophase->tube, report);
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
    .title = "Compressible flow of two fluids, with shocks and interfaces, by the five-equation model",
    .keys = {twophaseKeys, fluidKeys, hybridKeys, rkdgKeys, timeLoopKeys, probeKeys},
    .results = results,
    .setUp = SetUp,
    .solve = Solve,
    .save = Save,
    .write = Write,
    .report = Draw,
    .destroy = Destroy,
};
