/* The default scheme: it chooses a vector kernel, and calls its sweeps in turn. */
#include "twophase/hybrid/hybrid.h"

#include "base/event.h"
#include "twophase/hybrid/tables.h"
#include "twophase/hybrid/variants.h"
#include "twophase/scheme/boundary.h"

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

typedef struct {
  const Kernel *kernel;
  Sweep sweep;
  Tables tables;
} Hybrid;

static PetscErrorCode ChooseKernel(const TwophaseFlow *flow, const Kernel **kernel)
{
  const Case *settings = flow->run->settings;
  const TwophaseProblem *problem = &flow->problem;
  const int asked = CaseChoice(settings, "kernel.instructions");
  const char *where = CaseWhere(settings, "kernel.instructions");
  int isa = (int)IsaDetect();
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &isa, 1, MPI_INT, MPI_MIN, flow->run->comm));
  InputCheck(asked > ISA_AVX512 || asked <= isa, "%s: this processor lacks %s", where,
             CaseText(settings, "kernel.instructions"));
  isa = PetscMin(isa, asked);
  const KernelTable *table = ISA_CHOOSE(isa, &kernelTable);
  InputCheck((int)table->isa == isa || (asked > ISA_AVX512 && (int)table->isa < isa),
             "%s: `make demo` built this program for one instruction set only; run `make` to add the others", where);
  const bool special = ProblemIsPlain(problem) && !CaseBool(settings, "kernel.general");
  *kernel = table->kernels[special ? VARIANT_STIFFENED : VARIANT_TWO + problem->fluids.mix.phases - 2]
                          [problem->grid.dimension - 1];
  return PETSC_SUCCESS;
}

/* A face reads an element beyond it, and that element's flags read another. Diffusion also reads across edges, and the
 * curvature of a cell two beyond the face reads a box of four more. */
static Storage StorageOf(const TwophaseProblem *problem, const Kernel *kernel)
{
  const int dimension = problem->grid.dimension;
  const bool capillary = problem->tension.count;
  Storage storage = {.fields = StoredFields(problem->fluids.mix.phases, dimension),
                     .ghosts = 2,
                     .reach = capillary ? 2 * dimension : 2,
                     .depth = capillary ? 6 : 3,
                     .corners = capillary || ProblemDiffuses(problem)};
  int fields[WORK_ARRAYS];
  storage.thins = !storage.corners && dimension > 1;
  memcpy(storage.lanes, kernel->lanes, sizeof storage.lanes);
  TablesCountFields(problem, fields);
  for (int a = 0; a < WORK_ARRAYS; a++) storage.allFields += fields[a];
  return storage;
}

static PetscErrorCode Create(TwophaseFlow *flow, Storage *storage)
{
  const Case *settings = flow->run->settings;
  const TwophaseProblem *problem = &flow->problem;
  Hybrid *hybrid;
  PetscCall(PetscNew(&hybrid));
  flow->work = hybrid;
  flow->limits = (StepLimits){.stages = 4};
  PetscCall(ChooseKernel(flow, &hybrid->kernel));
  hybrid->sweep = (Sweep){.mix = problem->fluids.mix,
                          .tension = problem->tension,
                          .phaseChange = problem->phaseChange,
                          .power = (int)problem->grid.geometry,
                          .skip = CaseBool(settings, "kernel.skip") && !ProblemHasGravity(problem),
                          .sharpen = CaseReal(settings, "sharpen"),
                          .reduction = &flow->reduction};
  InputCheck(hybrid->sweep.sharpen == 0 || hybrid->sweep.sharpen >= 1,
             "%s: below 1, THINC would blur the interface; give 0, or 1 to 5", CaseWhere(settings, "sharpen"));
  memcpy(hybrid->sweep.gravity, problem->gravity, sizeof problem->gravity);
  *storage = StorageOf(problem, hybrid->kernel);
  return PETSC_SUCCESS;
}

/* The mean over two Gauss points along each axis. */
static PetscErrorCode FindHeating(const TwophaseFlow *flow, double time)
{
  const Layout *layout = &flow->layout;
  const Grid *grid = &flow->problem.grid;
  const double node = 0.5 / sqrt(3);
  FOR_OWNED(cell, layout)
  {
    double centre[3], widths[3];
    double heat = 0;
    double whole = 0;
    FlowCentre(flow, cell, centre);
    for (int d = 0; d < 3; d++) widths[d] = GridWidth(grid, d, layout->first[d] + cell[d]);
    for (int corner = 0; corner < 1 << layout->dimension; corner++) {
      double position[3], value;
      for (int d = 0; d < 3; d++) position[d] = centre[d] + (corner >> d & 1 ? node : -node) * widths[d];
      const double r = position[layout->dimension - 1];
      const double weight = grid->geometry == GEOMETRY_CARTESIAN      ? 1
                            : grid->geometry == GEOMETRY_AXISYMMETRIC ? r
                                                                      : r * r;
      PetscCall(FormulaValue(flow->problem.heatSource, position, time, &value));
      heat += weight * value;
      whole += weight;
    }
    *LayoutCell(layout, &((Hybrid *)flow->work)->tables.work[WORK_HEATING], cell) = heat / whole;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SetUp(TwophaseFlow *flow, double time)
{
  Hybrid *hybrid = flow->work;
  PetscCall(TablesDestroy(&hybrid->tables, &hybrid->sweep));
  PetscCall(TablesCreate(flow, hybrid->kernel, &hybrid->tables, &hybrid->sweep));
  return flow->problem.heatSource ? FindHeating(flow, time) : PETSC_SUCCESS;
}

static PetscErrorCode Destroy(TwophaseFlow *flow)
{
  Hybrid *hybrid = flow->work;
  PetscCall(TablesDestroy(&hybrid->tables, &hybrid->sweep));
  return PetscFree(flow->work);
}

/* A block pays for DG and for finite volumes if any of its lanes needs them. The weights are measured times. */
static void Weigh(const TwophaseFlow *flow, Workload *load)
{
  enum { PASSED = 2, EXAMINED = 1, SMOOTH = 8, TROUBLED = 15 };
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
    for (int d = 0; d < 3 && d < layout->dimension; d++) owned &= hybrid->tables.lanes[d][block[d]].owned;
    for (int lane = 0; lane < layout->width; lane++)
      for (int d = 0; d < 3 && owned >> lane & 1; d++)
        WorkloadAdd(load, d, layout->first[d] / 3 + LaneElement(layout, d, (int)block[d], lane), work);
    flags++;
  }
}

/* The tail of a smeared interface runs into subnormal numbers, which some processors take a hundred times longer over.
 * They count as zero until the mode that this returns is restored. */
static unsigned FlushSubnormals(void)
{
#if defined(__SSE2__)
  enum { FLUSH_RESULTS = 0x8000, FLUSH_OPERANDS = 0x40 };
  const unsigned mode = _mm_getcsr();
  _mm_setcsr(mode | FLUSH_RESULTS | FLUSH_OPERANDS);
  return mode;
#else
  return 0;
#endif
}

static void RestoreSubnormals(unsigned mode)
{
#if defined(__SSE2__)
  _mm_setcsr(mode);
#endif
  (void)mode;
}

/* The curvature and a heat source in time are found once a step, and diffusion at every stage. */
static PetscErrorCode FindSources(TwophaseFlow *flow, const Stage *stage)
{
  Hybrid *hybrid = flow->work;
  Sweep *sweep = &hybrid->sweep;
  if (stage->first && sweep->curvatures) hybrid->kernel->curvatures(sweep);
  if (stage->first && FormulaUses(flow->problem.heatSource, "t")) FlowNoteFault(flow, FindHeating(flow, stage->middle));
  if (sweep->properties) {
    hybrid->kernel->properties(sweep);
    BoundariesSetProperties(flow, &hybrid->tables.work[WORK_PROPERTIES]);
  }
  if (sweep->sources) hybrid->kernel->sources(sweep);
  return PETSC_SUCCESS;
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
  sweep->settles = stage->alone;
  sweep->testsFaces = !StageKeepsTests(stage, flow->layout.dimension);
  sweep->pressureRange = flow->pressureRange;
  sweep->binning = stage->last ? &flow->binning : NULL;
  sweep->stepped = sweep->troubled = 0;

  const unsigned mode = FlushSubnormals();
  if (sweep->sources || sweep->curvatures) TimedCall(EVENT_SOURCE, FindSources(flow, stage));
  hybrid->kernel->stage(sweep);
  RestoreSubnormals(mode);
  flow->steppedCells += cells * sweep->stepped;
  flow->troubledCells += cells * sweep->troubled;
  return PETSC_SUCCESS;
}

static void ReduceState(TwophaseFlow *flow, const double state[])
{
  Hybrid *hybrid = flow->work;
  hybrid->sweep.in = state;
  hybrid->sweep.binning = &flow->binning;
  const unsigned mode = FlushSubnormals();
  hybrid->kernel->reduce(&hybrid->sweep);
  RestoreSubnormals(mode);
}

static void FlashState(TwophaseFlow *flow, double state[])
{
  Hybrid *hybrid = flow->work;
  hybrid->sweep.out = state;
  const unsigned mode = FlushSubnormals();
  hybrid->kernel->flash(&hybrid->sweep);
  RestoreSubnormals(mode);
}

static void RecordState(TwophaseFlow *flow, const double state[], double step)
{
  Hybrid *hybrid = flow->work;
  hybrid->sweep.in = state;
  hybrid->sweep.step = step;
  hybrid->kernel->record(&hybrid->sweep, flow->arrays[ARRAY_RECORDS].values);
}

static void Encode(const TwophaseFlow *flow, const Conserved *mean, double values[])
{
  const int phases = flow->problem.fluids.mix.phases;
  for (int k = 0; k < phases; k++) *values++ = mean->m[k];
  *values++ = mean->energy;
  for (int k = 0; k < StoredFractions(phases); k++) *values++ = mean->alpha[k];
  for (int d = 0; d < flow->layout.dimension; d++) *values++ = mean->momentum[d];
}

static Conserved Decode(const TwophaseFlow *flow, const double cell[])
{
  return StoredState(flow->problem.fluids.mix.phases, flow->layout.dimension, cell, flow->layout.width);
}

static void Reflect(const TwophaseFlow *flow, int d, PetscInt target, PetscInt source, bool repeats, double state[])
{
  const Hybrid *hybrid = flow->work;
  const Layout *layout = &flow->layout;
  const int lanes = layout->storage.lanes[d];
  const int to = (int)target + layout->before[d] * lanes;
  const int from = (int)source + layout->before[d] * lanes;
  const int momentum = layout->storage.fields - layout->dimension + d;
  Reflection reflection = {.d = d,
                           .target = {to / lanes, to % lanes},
                           .source = {from / lanes, from % lanes},
                           .cells = {2, 1, 0},
                           .oddField = repeats ? -1 : momentum,
                           .corners = layout->storage.corners,
                           .opening = SideIsOpening(&flow->problem.sides[d][target > source])};
  for (int i = 0; i < 3 && repeats; i++) reflection.cells[i] = target > source ? 2 : 0;
  hybrid->kernel->reflect(&hybrid->sweep, &reflection, state);
}

const Scheme hybridScheme = {
    .create = Create,
    .setUp = SetUp,
    .stage = TakeStage,
    .reduce = ReduceState,
    .encode = Encode,
    .decode = Decode,
    .reflect = Reflect,
    .destroy = Destroy,
    .weigh = Weigh,
    .flash = FlashState,
    .record = RecordState,
};
