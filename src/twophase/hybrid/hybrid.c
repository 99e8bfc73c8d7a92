/* The default scheme: the tables with which it feeds the vector kernel. */
#include "twophase/hybrid/hybrid.h"

#include "base/isa.h"
#include "twophase/hybrid/metric.h"

ISA_DECLARE(extern const Kernel, kernel1d);
ISA_DECLARE(extern const Kernel, kernel2d);
ISA_DECLARE(extern const Kernel, kernel3d);

typedef struct {
  const Kernel *kernel;
  Sweep sweep;
  AxisLanes *lanes[3];
  double *metrics[3];
} Hybrid;

static PetscErrorCode Create(TwophaseFlow *flow, Storage *storage)
{
  const Case *settings = flow->run->settings;
  const TwophaseProblem *problem = &flow->problem;
  const int dimension = problem->grid.dimension;
  const int asked = CaseChoice(settings, "kernel.instructions");
  int isa = (int)IsaDetect();
  Hybrid *hybrid;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &isa, 1, MPI_INT, MPI_MIN, flow->run->comm));
  InputCheck(asked > ISA_AVX512 || asked <= isa, "%s: this processor lacks %s",
             CaseWhere(settings, "kernel.instructions"), CaseText(settings, "kernel.instructions"));
  isa = PetscMin(isa, asked);
  PetscCall(PetscNew(&hybrid));
  flow->work = hybrid;
  flow->limits = (StepLimits){.stages = 4};
  hybrid->kernel = dimension == 1   ? ISA_CHOOSE(isa, &kernel1d)
                   : dimension == 2 ? ISA_CHOOSE(isa, &kernel2d)
                                    : ISA_CHOOSE(isa, &kernel3d);
  hybrid->sweep = (Sweep){.mix = problem->fluids.mix,
                          .curved = problem->grid.geometry != GEOMETRY_CARTESIAN,
                          .skip = CaseBool(settings, "kernel.skip") && !ProblemHasGravity(problem),
                          .sharpen = CaseReal(settings, "sharpen"),
                          .reduction = &flow->reduction};
  InputCheck(hybrid->sweep.sharpen == 0 || hybrid->sweep.sharpen >= 1,
             "%s: below 1, THINC would blur the interface; give 0, or 1 to 5", CaseWhere(settings, "sharpen"));
  memcpy(hybrid->sweep.gravity, problem->gravity, sizeof problem->gravity);
  *storage = (Storage){.fields = dimension + 4, .ghosts = 2};
  memcpy(storage->lanes, hybrid->kernel->lanes, sizeof storage->lanes);
  return PETSC_SUCCESS;
}

/* The element of a lane along axis d, counted from this rank's first. */
static PetscInt LaneElement(const Layout *layout, int d, int block, int lane)
{
  const int *lanes = layout->storage.lanes;
  const int stride = d == 0 ? 1 : d == 1 ? lanes[0] : lanes[0] * lanes[1];
  return (block - layout->before[d]) * lanes[d] + lane / stride % lanes[d];
}

static AxisLanes LanesOf(const TwophaseFlow *flow, int d, int block)
{
  const Layout *layout = &flow->layout;
  const Side *sides = flow->problem.sides[d];
  const PetscInt count = layout->count[d] / 3;
  const PetscInt first = layout->first[d] / 3;
  const PetscInt last = layout->cells[d] / 3 - 1;
  const PetscInt lowest = FlowTouches(flow, d, 0) ? 0 : -1;
  const PetscInt highest = FlowTouches(flow, d, 1) ? count - 1 : count;
  AxisLanes lanes = {0};
  for (int lane = 0; lane < layout->width; lane++) {
    const PetscInt element = LaneElement(layout, d, block, lane);
    const uint8_t bit = (uint8_t)(1 << lane);
    if (element >= 0 && element < count) lanes.owned |= bit;
    if (element >= lowest && element <= highest) lanes.known |= bit;
    if (element >= lowest && element <= highest + 1) lanes.faces |= bit;
    for (int high = 0; high < 2; high++)
      if (first + element == (high ? last : 0) && (sides[high].kind == SIDE_OUTFLOW || sides[high].kind == SIDE_INFLOW))
        lanes.forced |= bit;
  }
  return lanes;
}

static PetscErrorCode Aligned(size_t bytes, void *pointer)
{
  void *memory;
  ErrorCheck(PETSC_ERR_MEM, posix_memalign(&memory, 64, bytes) == 0, "out of memory");
  memset(memory, 0, bytes);
  memcpy(pointer, &memory, sizeof memory);
  return PETSC_SUCCESS;
}

static PetscErrorCode SetUpAxis(TwophaseFlow *flow, int d)
{
  enum { NUMBERS = sizeof(Metric) / sizeof(double) };
  const Layout *layout = &flow->layout;
  const Grid *grid = &flow->problem.grid;
  Hybrid *hybrid = flow->work;
  const bool uniform = grid->axis[d].rate == 0 && GridPower(grid, d) == 0;
  const int blocks = layout->blocks[d];
  const int distinct = uniform ? 1 : blocks;
  PetscCall(PetscMalloc1(blocks, &hybrid->lanes[d]));
  PetscCall(Aligned(distinct * layout->width * sizeof(Metric), &hybrid->metrics[d]));
  for (int block = 0; block < blocks; block++) hybrid->lanes[d][block] = LanesOf(flow, d, block);
  for (int i = 0; i < distinct * layout->width; i++) {
    const int block = i / layout->width;
    const int lane = i % layout->width;
    const Metric metric = MetricOf(grid, d, uniform ? 0 : layout->first[d] / 3 + LaneElement(layout, d, block, lane),
                                   layout->periodic[d]);
    double numbers[NUMBERS];
    memcpy(numbers, &metric, sizeof metric);
    for (int n = 0; n < NUMBERS; n++)
      hybrid->metrics[d][((size_t)block * NUMBERS + n) * layout->width + lane] = numbers[n];
  }
  hybrid->sweep.lanes[d] = hybrid->lanes[d];
  hybrid->sweep.metrics[d] = hybrid->metrics[d];
  hybrid->sweep.uniform[d] = uniform;
  return PETSC_SUCCESS;
}

static PetscErrorCode FreeTables(Hybrid *hybrid)
{
  for (int d = 0; d < 3; d++) {
    PetscCall(PetscFree(hybrid->lanes[d]));
    free(hybrid->metrics[d]);
    hybrid->metrics[d] = NULL;
  }
  free(hybrid->sweep.carries);
  hybrid->sweep.carries = NULL;
  return PetscFree(hybrid->sweep.flags);
}

static PetscErrorCode SetUp(TwophaseFlow *flow)
{
  Hybrid *hybrid = flow->work;
  const int *blocks = flow->layout.blocks;
  PetscCall(FreeTables(hybrid));
  memcpy(hybrid->sweep.blocks, blocks, sizeof hybrid->sweep.blocks);
  for (int d = 0; d < flow->layout.dimension; d++) PetscCall(SetUpAxis(flow, d));
  PetscCall(PetscCalloc1((size_t)blocks[0] * blocks[1] * blocks[2], &hybrid->sweep.flags));
  return Aligned(hybrid->kernel->carryBytes(blocks), &hybrid->sweep.carries);
}

static PetscErrorCode Destroy(TwophaseFlow *flow)
{
  PetscCall(FreeTables(flow->work));
  return PetscFree(flow->work);
}

/* A block pays for DG and for finite volumes if any of its lanes needs them. The weights are measured times. */
static void Weigh(const TwophaseFlow *flow, Workload *load)
{
  enum { PASSED = 3, EXAMINED = 3, SMOOTH = 13, TROUBLED = 15 };
  const Hybrid *hybrid = flow->work;
  const Layout *layout = &flow->layout;
  const PetscInt blocks[3] = {layout->blocks[0], layout->blocks[1], layout->blocks[2]};
  const PetscInt origin[3] = {0, 0, 0};
  const BlockFlags *flags = hybrid->sweep.flags;
  FOR_BOX(block, origin, blocks)
  {
    const int work = PASSED + EXAMINED * flags->examined + SMOOTH * ((flags->active & ~flags->troubled) != 0) +
                     TROUBLED * ((flags->active & flags->troubled) != 0);
    unsigned owned = ~0U;
    for (int d = 0; d < 3 && d < layout->dimension; d++) owned &= hybrid->lanes[d][block[d]].owned;
    for (int lane = 0; lane < layout->width; lane++)
      for (int d = 0; d < 3 && owned >> lane & 1; d++)
        WorkloadAdd(load, d, layout->first[d] / 3 + LaneElement(layout, d, (int)block[d], lane), work);
    flags++;
  }
}

static PetscErrorCode TakeStage(TwophaseFlow *flow, const Stage *stage)
{
  Hybrid *hybrid = flow->work;
  Sweep *sweep = &hybrid->sweep;
  const int cells = flow->layout.dimension == 1 ? 3 : flow->layout.dimension == 2 ? 9 : 27;
  sweep->in = stage->in;
  sweep->start = stage->start;
  sweep->out = stage->out;
  sweep->keep = stage->keep;
  sweep->step = stage->step;
  sweep->firstOrder = stage->firstOrder;
  sweep->binning = stage->last ? &flow->binning : NULL;
  sweep->stepped = sweep->troubled = 0;
  hybrid->kernel->stage(sweep);
  flow->steppedCells += cells * sweep->stepped;
  flow->troubledCells += cells * sweep->troubled;
  return PETSC_SUCCESS;
}

static void ReduceState(TwophaseFlow *flow, const double state[])
{
  Hybrid *hybrid = flow->work;
  hybrid->sweep.in = state;
  hybrid->sweep.binning = &flow->binning;
  hybrid->kernel->reduce(&hybrid->sweep);
}

static void Encode(const TwophaseFlow *flow, const Conserved *mean, double values[])
{
  memcpy(values, mean->field, flow->layout.storage.fields * sizeof *values);
}

static Conserved Decode(const TwophaseFlow *flow, const double values[])
{
  Conserved mean = {.m = {values[0], values[1]}, .energy = values[2], .alpha = ClipUnit(values[3])};
  for (int d = 0; d < 3; d++) mean.momentum[d] = d < flow->layout.dimension ? values[4 + d] : 0;
  return mean;
}

static bool Odd(int field, int d)
{
  return field == 4 + d;
}

const Scheme hybridScheme = {Create, SetUp, NULL, TakeStage, ReduceState, Encode, Decode, Odd, Destroy, 0, 2, Weigh};
