#include "twophase/time/balance.h"

#include "base/memory.h"
#include "twophase/scheme/setup.h"

enum { BINS_PER_PART = 64 };

/* Moving costs a few steps. */
static const double leastGain = 1.06;
/* No box gets more than this many times an even share of the cells. */
static const double mostShare = 1.5;

/* The work of all elements before a place on the axis. */
static double WorkBefore(const Workload *load, int d, double element)
{
  const double place = element * (double)load->bins[d] / (double)load->elements[d];
  const PetscInt bin = PetscMin((PetscInt)place, load->bins[d] - 1);
  const double *sums = load->sums[d];
  return sums[bin] + (place - (double)bin) * (sums[bin + 1] - sums[bin]);
}

static double Heaviest(const Workload *load, int d, PetscInt parts, const PetscInt cuts[])
{
  double most = 0;
  for (PetscInt k = 0; k < parts; k++)
    most = fmax(most, WorkBefore(load, d, (double)cuts[k + 1]) - WorkBefore(load, d, (double)cuts[k]));
  return most;
}

/* Each part takes an even share of the work that is left, within the widths that keep the rest feasible. */
static void ChooseCuts(const Workload *load, int d, PetscInt parts, double share, PetscInt cuts[])
{
  const PetscInt all = load->elements[d];
  const double widest = ceil(share * (double)all / (double)parts);
  const double total = WorkBefore(load, d, (double)all);
  cuts[0] = 0;
  for (PetscInt k = 0; k < parts; k++) {
    const double left = (double)(parts - k - 1);
    const double from = (double)cuts[k];
    const double done = WorkBefore(load, d, from);
    PetscInt low = (PetscInt)fmax(from + 1, (double)all - left * widest);
    PetscInt high = (PetscInt)fmin(from + widest, (double)all - left);
    while (low < high) {
      const PetscInt middle = low + (high - low) / 2;
      if (WorkBefore(load, d, (double)middle + 0.5) < done + (total - done) / (left + 1)) low = middle + 1;
      else high = middle;
    }
    cuts[k + 1] = low;
  }
}

static PetscErrorCode Weigh(const TwophaseFlow *flow, Workload *load)
{
  const Layout *layout = &flow->layout;
  int size = 0;
  for (int d = 0; d < 3; d++) {
    load->elements[d] = layout->cells[d] / LayoutSpan(layout, d);
    load->bins[d] = PetscMin(load->elements[d], BINS_PER_PART * layout->split.parts[d]);
    size += (int)load->bins[d] + 1;
  }
  PetscCall(PetscCalloc1(size, &load->sums[0]));
  for (int d = 1; d < 3; d++) load->sums[d] = load->sums[d - 1] + load->bins[d - 1] + 1;
  flow->scheme->weigh(flow, load);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, load->sums[0], size, MPI_DOUBLE, MPI_SUM, layout->comm));
  for (int d = 0; d < 3; d++)
    for (PetscInt bin = 0; bin < load->bins[d]; bin++) load->sums[d][bin + 1] += load->sums[d][bin];
  return PETSC_SUCCESS;
}

/* `gain` estimates how many times faster the busiest rank would be. */
static PetscErrorCode Propose(const TwophaseFlow *flow, Split *split, double *gain)
{
  const Split *now = &flow->layout.split;
  const int axes = (now->parts[0] > 1) + (now->parts[1] > 1) + (now->parts[2] > 1);
  Workload load;
  PetscCall(Weigh(flow, &load));
  PetscCall(SplitCreate(now->parts, split));
  *gain = 1;
  for (int d = 0; d < 3; d++) {
    ChooseCuts(&load, d, now->parts[d], pow(mostShare, 1. / axes), split->cuts[d]);
    *gain *= Heaviest(&load, d, now->parts[d], now->cuts[d]) / Heaviest(&load, d, now->parts[d], split->cuts[d]);
  }
  return PetscFree(load.sums[0]);
}

static PetscErrorCode Fits(const Layout *layout, const Split *split, bool *fits)
{
  double size = LayoutSizeIn(layout, split);
  double sum;
  PetscCallMPI(MPI_Allreduce(&size, &sum, 1, MPI_DOUBLE, MPI_SUM, layout->comm));
  const double vectors = (double)layout->storage.allFields / layout->storage.fields;
  const double more = vectors * size - (vectors - 1) * (double)layout->size;
  *fits = sum <= (double)PETSC_MAX_INT && !MemoryCheck(layout->comm, fmax(more, 0) * sizeof(double), "");
  return PETSC_SUCCESS;
}

/* This rank's cells that `other` gives to a rank, counted from its first. Returns how many they are. */
static int Overlap(const Layout *layout, const Split *other, int rank, PetscInt from[3], PetscInt to[3])
{
  PetscInt cells = 1;
  SplitBox(other, rank, from, to);
  for (int d = 0; d < 3; d++) {
    from[d] = PetscMax(from[d] * LayoutSpan(layout, d) - layout->first[d], 0);
    to[d] = PetscMin(to[d] * LayoutSpan(layout, d) - layout->first[d], layout->count[d]);
    cells *= PetscMax(to[d] - from[d], 0);
  }
  return (int)cells;
}

/* A rank's cells, sorted by the rank that has them under another split. */
typedef struct {
  int *counts, *starts;
  double *values;
} Messages;

/* Of the state and of the arrays that go with it. */
static int MovedFields(const TwophaseFlow *flow)
{
  int fields = flow->layout.storage.fields;
  for (int a = 0; a < ARRAYS; a++) fields += flow->arrays[a].fields;
  return fields;
}

static PetscErrorCode MessagesCreate(const TwophaseFlow *flow, const Split *other, int ranks, Messages *messages)
{
  const Layout *layout = &flow->layout;
  const size_t cells = (size_t)layout->count[0] * layout->count[1] * layout->count[2];
  PetscInt from[3], to[3];
  PetscCall(
      PetscMalloc3(ranks, &messages->counts, ranks, &messages->starts, cells * MovedFields(flow), &messages->values));
  for (int rank = 0, start = 0; rank < ranks; start += messages->counts[rank++]) {
    messages->starts[rank] = start;
    messages->counts[rank] = Overlap(layout, other, rank, from, to);
  }
  return PETSC_SUCCESS;
}

static double *CopyCell(const Layout *layout, const CellArray *array, const PetscInt cell[3], bool pack, double *values)
{
  double *own = array->fields ? LayoutCell(layout, array, cell) : NULL;
  for (int f = 0; f < array->fields; f++, values++) {
    if (pack) *values = own[f * layout->width];
    else own[f * layout->width] = *values;
  }
  return values;
}

static void MessagesCopy(const TwophaseFlow *flow, const Split *other, int ranks, bool pack, double *values,
                         const CellArray *state)
{
  const Layout *layout = &flow->layout;
  PetscInt from[3], to[3];
  for (int rank = 0; rank < ranks; rank++) {
    if (!Overlap(layout, other, rank, from, to)) continue;
    FOR_BOX(cell, from, to)
    {
      values = CopyCell(layout, state, cell, pack, values);
      for (int a = 0; a < ARRAYS; a++) values = CopyCell(layout, &flow->arrays[a], cell, pack, values);
    }
  }
}

/* Swaps the layout's split with the one given. The old vectors go before the new ones come, to keep the peak low. */
static PetscErrorCode Move(Stepper *stepper, double time, Split *split)
{
  TwophaseFlow *flow = stepper->flow;
  const Layout *layout = &flow->layout;
  const int ranks = (int)(split->parts[0] * split->parts[1] * split->parts[2]);
  Messages sent, received;
  MPI_Datatype cell;
  CellArray state = {layout->storage.fields};
  PetscCall(StepperState(stepper, &state.values));
  PetscCall(MessagesCreate(flow, split, ranks, &sent));
  MessagesCopy(flow, split, ranks, true, sent.values, &state);
  PetscCall(StepperDropState(stepper));
  PetscCall(FlowRedistribute(flow, split));
  PetscCall(MessagesCreate(flow, split, ranks, &received));
  PetscCallMPI(MPI_Type_contiguous(MovedFields(flow), MPI_DOUBLE, &cell));
  PetscCallMPI(MPI_Type_commit(&cell));
  PetscCallMPI(MPI_Alltoallv(sent.values, sent.counts, sent.starts, cell, received.values, received.counts,
                             received.starts, cell, layout->comm));
  PetscCallMPI(MPI_Type_free(&cell));
  PetscCall(PetscFree3(sent.counts, sent.starts, sent.values));
  PetscCall(StepperCreateState(stepper, &state.values));
  MessagesCopy(flow, split, ranks, false, received.values, &state);
  PetscCall(PetscFree3(received.counts, received.starts, received.values));
  PetscCall(FlowResume(flow, time));
  return StepperStart(stepper);
}

PetscErrorCode Balance(Stepper *stepper, double time, bool *moved)
{
  const TwophaseFlow *flow = stepper->flow;
  const PetscInt *parts = flow->layout.split.parts;
  Split split;
  double gain = 1;
  *moved = false;
  if (!flow->scheme->weigh || parts[0] * parts[1] * parts[2] == 1) return PETSC_SUCCESS;
  PetscCall(Propose(flow, &split, &gain));
  if (gain > leastGain) PetscCall(Fits(&flow->layout, &split, moved));
  if (*moved) PetscCall(Move(stepper, time, &split));
  return SplitDestroy(&split);
}
