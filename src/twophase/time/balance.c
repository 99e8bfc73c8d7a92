#include "twophase/time/balance.h"

#include "base/memory.h"
#include "twophase/grid/range.h"
#include "twophase/scheme/setup.h"

enum { BINS_PER_PART = 64 };

/* Moving costs a few steps. */
static const double leastGain = 1.04;
/* No box gets more than this many times an even share of the cells, unless it still has fewer than a million. */
static const double mostShare = 1.5;
static const double fewCells = 1e6;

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

/* A block costs as much half full as full. So of the two whole numbers of blocks next to a width, this takes that with
 * the work nearer to `goal`, if it is allowed. */
static PetscInt WholeBlocks(const Workload *load, int d, int lanes, PetscInt from, PetscInt cut, double goal,
                            const PetscInt allowed[2])
{
  const PetscInt below = from + (cut - from) / lanes * lanes;
  const PetscInt above = below + lanes;
  if (below == cut || below < allowed[0] || above > allowed[1]) return cut;
  return goal - WorkBefore(load, d, (double)below) < WorkBefore(load, d, (double)above) - goal ? below : above;
}

/* Each part takes an even share of the work that is left, within the widths that keep the rest feasible. */
static void ChooseCuts(const Workload *load, int d, int lanes, PetscInt parts, double share, PetscInt cuts[])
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
    const PetscInt allowed[2] = {low, high};
    const double goal = done + (total - done) / (left + 1);
    while (low < high) {
      const PetscInt middle = low + (high - low) / 2;
      if (WorkBefore(load, d, (double)middle + 0.5) < goal) low = middle + 1;
      else high = middle;
    }
    cuts[k + 1] = WholeBlocks(load, d, lanes, cuts[k], low, goal, allowed);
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
  const PetscInt *cells = flow->layout.cells;
  const double even = (double)cells[0] / (double)now->parts[0] * (double)cells[1] / (double)now->parts[1] *
                      (double)cells[2] / (double)now->parts[2];
  const double share = fmax(mostShare, fewCells / even);
  Workload load;
  PetscCall(Weigh(flow, &load));
  PetscCall(SplitCreate(now->parts, split));
  *gain = 1;
  for (int d = 0; d < 3; d++) {
    ChooseCuts(&load, d, flow->layout.storage.lanes[d], now->parts[d], pow(share, 1. / axes), split->cuts[d]);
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

static Range CellsOf(const Layout *layout, const Split *split, int rank)
{
  Range range;
  SplitBox(split, rank, range.from, range.to);
  for (int d = 0; d < 3; d++) {
    range.from[d] *= LayoutSpan(layout, d);
    range.to[d] *= LayoutSpan(layout, d);
  }
  return range;
}

/* Of the state and of the arrays that go with it. */
static int MovedFields(const TwophaseFlow *flow)
{
  int fields = flow->layout.storage.fields;
  for (int a = 0; a < ARRAYS; a++) fields += flow->arrays[a].fields;
  return fields;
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

/* Between this rank's cells and `values`, where they are sorted by the rank that has them among `others`. */
static void CopyCells(const TwophaseFlow *flow, int ranks, const Range others[], bool pack, double *values,
                      const CellArray *state)
{
  const Layout *layout = &flow->layout;
  const Range own = CellsOf(layout, &layout->split, layout->rank);
  for (int rank = 0; rank < ranks; rank++) {
    const Range part = RangeOverlap(own, others[rank]);
    if (RangeSize(part) == 0) continue;
    FOR_BOX(at, part.from, part.to)
    {
      const PetscInt cell[3] = {at[0] - own.from[0], at[1] - own.from[1], at[2] - own.from[2]};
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
  const int fields = MovedFields(flow);
  Range *held, *wanted;
  double *sent, *received;
  CellArray state = {layout->storage.fields};
  PetscCall(PetscMalloc2(ranks, &held, ranks, &wanted));
  for (int rank = 0; rank < ranks; rank++) {
    held[rank] = CellsOf(layout, &layout->split, rank);
    wanted[rank] = CellsOf(layout, split, rank);
  }

  PetscCall(StepperState(stepper, &state.values));
  PetscCall(PetscMalloc1(RangeSize(held[layout->rank]) * fields, &sent));
  CopyCells(flow, ranks, wanted, true, sent, &state);
  PetscCall(StepperDropState(stepper));
  PetscCall(FlowRedistribute(flow, split));
  PetscCall(PetscMalloc1(RangeSize(wanted[layout->rank]) * fields, &received));
  PetscCall(RangesExchange(layout->comm, held, wanted, fields, sent, received));
  PetscCall(PetscFree(sent));
  PetscCall(StepperCreateState(stepper, &state.values));
  CopyCells(flow, ranks, held, false, received, &state);
  PetscCall(PetscFree(received));
  PetscCall(PetscFree2(held, wanted));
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
