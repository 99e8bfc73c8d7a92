#include "twophase/results/results.h"

#include "twophase/results/frame.h"

static PetscErrorCode SummariseWork(const TwophaseFlow *flow, const StepCounts *counts)
{
  Summary *summary = &flow->run->summary;
  const int64_t cells = (int64_t)flow->layout.cells[0] * flow->layout.cells[1] * flow->layout.cells[2];
  const double all = (double)cells * (double)flow->evaluations;
  int64_t work[2] = {flow->steppedCells, flow->troubledCells};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, work, 2, MPI_INT64_T, MPI_SUM, flow->run->comm));
  PetscCall(SummaryInt(summary, counts->steps, "steps"));
  PetscCall(SummaryInt(summary, cells, "cells"));
  PetscCall(SummaryInt(summary, flow->evaluations, "rhs_evaluations"));
  PetscCall(SummaryInt(summary, counts->retries, "retries"));
  PetscCall(SummaryInt(summary, counts->rebalances, "rebalances"));
  if (flow->problem.scheme != SCHEME_HYBRID || all == 0) return PETSC_SUCCESS;
  PetscCall(SummaryReal(summary, 1 - (double)work[0] / all, "skipped_share"));
  return SummaryReal(summary, (double)work[1] / all, "troubled_share");
}

PetscErrorCode ResultsSummarise(History *history, const Tube *tube, const StepCounts *counts, double time,
                                const double state[])
{
  TwophaseFlow *flow = history->flow;
  PetscCall(SummaryReal(&flow->run->summary, time, "time"));
  PetscCall(SummariseWork(flow, counts));
  if (tube->found) PetscCall(TubeSummarise(flow, &history->fields, tube, time, state));
  return HistorySummarise(history);
}

/* Without frames, output.fields can only add columns to the tables. */
static void WarnOfIdleFields(Run *run, const Fields *fields)
{
  if (run->stopped || run->folder.frameCount > 0 || fields->widened || !CaseHas(run->settings, "output.fields")) return;
  RunWarn(run, "%s: had no effect on this run, which wrote no frames and has these fields in its tables anyway",
          CaseWhere(run->settings, "output.fields"));
}

PetscErrorCode ResultsWrite(const History *history, const Tube *tube, double time, const double state[])
{
  TwophaseFlow *flow = history->flow;
  WarnOfIdleFields(flow->run, &history->fields);
  if (flow->layout.dimension == 1) PetscCall(ProfileWrite(flow, &history->fields, time, state, NULL));
  if (tube->found) PetscCall(ProfileWrite(flow, &history->fields, time, state, tube));
  PetscCall(HistoryWriteProbes(history, state));
  return HistoryWrite(history);
}
