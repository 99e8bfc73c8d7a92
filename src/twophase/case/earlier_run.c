#include "twophase/case/earlier_run.h"

#include "base/memory.h"
#include "output/checkpoint.h"
#include "twophase/grid/range.h"

enum { SLOPE_MARGIN = 2 }; /* cells beyond those that are sampled */

/* Each rank reads a slab of the state, which verifies the file, and passes on what the others want of it. */
typedef struct {
  MPI_Comm comm;
  int rank, ranks;
  Restart *restart;
  char *texts[3];
  Grid grid;
  int count, phases[MAX_PHASES]; /* of its fluids, and the phase that each is here */
  int fields;
  Range *held, *wanted; /* by each rank */
  double *slab, *sent, *received;
} Source;

static PetscErrorCode MatchFluids(const Fluids *fluids, const char *path, const char *text, Source *source)
{
  for (const char *next = text; *next; source->count++) {
    char own[FLUID_TEXT_SIZE];
    const char *rest = NULL;
    for (int k = 0; k < fluids->count && !rest && source->count < MAX_PHASES; k++) {
      const size_t length = strlen(FluidDescribe(fluids, k, own));
      if (strncmp(next, own, length) != 0 || (next[length] && next[length] != ' ')) continue;
      source->phases[source->count] = k;
      rest = next + length;
    }
    InputCheck(rest, "%s: its fluids must all be in the case, with the same names and constants; it has %s", path,
               text);
    next = rest + (strncmp(rest, " and ", strlen(" and ")) == 0 ? strlen(" and ") : 0);
  }
  return PETSC_SUCCESS;
}

static bool GridsFit(const Grid *earlier, const Grid *grid)
{
  if (earlier->geometry == GEOMETRY_CARTESIAN)
    return earlier->dimension <= grid->dimension - (grid->geometry != GEOMETRY_CARTESIAN);
  return grid->dimension == 3 || grid->geometry == earlier->geometry || grid->geometry == GEOMETRY_AXISYMMETRIC;
}

static PetscErrorCode ReadFacts(const Fluids *fluids, const Grid *grid, const char *path, Source *source)
{
  static const char *const names[3] = {"scheme", "grid", "fluids"};
  int64_t shape[BLOCK_MAX_RANK];
  PetscCall(RestartOpen(source->comm, path, &source->restart));
  InputCheck(strcmp(RestartSolver(source->restart), "twophase") == 0, "%s: is a checkpoint of runnel-%s", path,
             RestartSolver(source->restart));
  for (int k = 0; k < 3; k++) PetscCall(RestartGetText(source->restart, names[k], &source->texts[k]));
  InputCheck(strncmp(source->texts[0], "hybrid", strlen("hybrid")) == 0,
             "%s: only the hybrid scheme's checkpoints give initial fields", path);
  InputCheck(GridParse(source->texts[1], &source->grid), "%s: the checkpoint is damaged: its grid cannot be read",
             path);
  InputCheck(GridsFit(&source->grid, grid), "%s: a flow on its grid (%s) cannot be laid on this case's", path,
             source->texts[1]);
  PetscCall(MatchFluids(fluids, path, source->texts[2], source));

  const int dimension = source->grid.dimension;
  source->fields = StoredFields(PetscMax(source->count, 2), dimension);
  PetscCall(RestartShape(source->restart, "state", dimension + 1, shape));
  bool fits = source->count > 0 && shape[dimension] == source->fields;
  for (int d = 0; d < dimension; d++) fits = fits && shape[dimension - 1 - d] == source->grid.axis[d].cells;
  InputCheck(fits, "%s: the checkpoint is damaged: its state does not fit its grid and fluids", path);
  return PETSC_SUCCESS;
}

static Range SlabOf(const Source *source, int rank)
{
  const int last = source->grid.dimension - 1;
  Range slab = {{0}, {source->grid.axis[0].cells, source->grid.axis[1].cells, source->grid.axis[2].cells}};
  slab.from[last] = (PetscInt)((int64_t)slab.to[last] * rank / source->ranks);
  slab.to[last] = (PetscInt)((int64_t)slab.to[last] * (rank + 1) / source->ranks);
  return slab;
}

static PetscErrorCode ChoosePart(const Box *box, Source *source, Snapshot *snapshot)
{
  const Grid *grid = &source->grid;
  snapshot->geometry = grid->geometry;
  snapshot->dimension = grid->dimension;
  snapshot->finest = INFINITY;
  const Box image = SnapshotImage(snapshot, box);
  Range own;
  for (int d = 0; d < 3; d++) {
    const Axis *axis = &grid->axis[d];
    own.from[d] = PetscMax(GridLocate(grid, d, image.low[d]) - SLOPE_MARGIN, 0);
    own.to[d] = PetscMin(GridLocate(grid, d, image.high[d]) + 1 + SLOPE_MARGIN, axis->cells);
    snapshot->count[d] = own.to[d] - own.from[d];
    snapshot->extent.low[d] = axis->lower;
    snapshot->extent.high[d] = axis->upper;
    if (d < grid->dimension) snapshot->finest = fmin(snapshot->finest, GridFinest(grid, d));
    PetscCall(PetscMalloc1(snapshot->count[d] + 1, &snapshot->nodes[d]));
    for (PetscInt i = 0; i <= snapshot->count[d]; i++) snapshot->nodes[d][i] = GridFace(grid, d, own.from[d] + i);
  }
  PetscCall(PetscMalloc2(source->ranks, &source->held, source->ranks, &source->wanted));
  for (int rank = 0; rank < source->ranks; rank++) source->held[rank] = SlabOf(source, rank);
  PetscCallMPI(MPI_Allgather(&own, 6, MPIU_INT, source->wanted, 6, MPIU_INT, source->comm));
  const double cellBytes = 2. * source->fields * sizeof(double) + sizeof(Primitive);
  return MemoryCheck(source->comm, cellBytes * (double)(RangeSize(own) + RangeSize(source->held[source->rank])),
                     snapshot->path);
}

static PetscErrorCode ReadSlab(Source *source)
{
  const int dimension = source->grid.dimension;
  const Range slab = source->held[source->rank];
  Block block = {.rank = dimension + 1};
  for (int d = 0; d < dimension; d++) {
    block.shape[dimension - 1 - d] = source->grid.axis[d].cells;
    block.start[dimension - 1 - d] = slab.from[d];
    block.count[dimension - 1 - d] = slab.to[d] - slab.from[d];
  }
  block.shape[dimension] = block.count[dimension] = source->fields;
  PetscCall(PetscMalloc1(RangeSize(slab) * source->fields + 1, &source->slab));
  return RestartGetBlock(source->restart, "state", &block, source->slab);
}

static double *Pack(const Source *source, Range part, double *to)
{
  const Range slab = source->held[source->rank];
  const size_t length = (size_t)(part.to[0] - part.from[0]) * source->fields;
  for (PetscInt k = part.from[2]; k < part.to[2] && length; k++)
    for (PetscInt j = part.from[1]; j < part.to[1]; j++, to += length) {
      const size_t row = (size_t)(k - slab.from[2]) * (slab.to[1] - slab.from[1]) + (j - slab.from[1]);
      memcpy(to, source->slab + (row * (slab.to[0] - slab.from[0]) + (part.from[0] - slab.from[0])) * source->fields,
             length * sizeof *to);
    }
  return to;
}

/* The slabs lie along the slowest axis, so what arrives is in order. */
static PetscErrorCode Exchange(Source *source)
{
  const Range slab = source->held[source->rank];
  const size_t received = RangeSize(source->wanted[source->rank]);
  size_t sent = 0;
  for (int rank = 0; rank < source->ranks; rank++) sent += RangeSize(RangeOverlap(slab, source->wanted[rank]));
  PetscCall(PetscMalloc2(sent * source->fields + 1, &source->sent, received * source->fields, &source->received));
  double *next = source->sent;
  for (int rank = 0; rank < source->ranks; rank++) next = Pack(source, RangeOverlap(slab, source->wanted[rank]), next);
  return RangesExchange(source->comm, source->held, source->wanted, source->fields, source->sent, source->received);
}

static PetscErrorCode Convert(const Mixture *mix, const Source *source, Snapshot *snapshot)
{
  const size_t cells = RangeSize(source->wanted[source->rank]);
  PetscCall(PetscMalloc1(cells, &snapshot->states));
  for (size_t c = 0; c < cells; c++) {
    const Conserved stored =
        StoredState(PetscMax(source->count, 2), source->grid.dimension, source->received + c * source->fields, 1);
    Conserved w = stored;
    for (int k = 0; k < MAX_PHASES; k++) w.m[k] = w.alpha[k] = 0;
    for (int k = 0; k < source->count; k++) {
      w.m[source->phases[k]] = stored.m[k];
      w.alpha[source->phases[k]] = stored.alpha[k];
    }
    snapshot->states[c] = ToPrimitive(mix, &w);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Load(const Fluids *fluids, const Grid *grid, const Box *box, Source *source, Snapshot *snapshot)
{
  PetscCallMPI(MPI_Comm_rank(source->comm, &source->rank));
  PetscCallMPI(MPI_Comm_size(source->comm, &source->ranks));
  PetscCall(ReadFacts(fluids, grid, snapshot->path, source));
  PetscCall(ChoosePart(box, source, snapshot));
  PetscCall(ReadSlab(source));
  PetscCall(Exchange(source));
  return Convert(&fluids->mix, source, snapshot);
}

static PetscErrorCode SourceDestroy(Source *source)
{
  if (source->restart) PetscCall(RestartClose(&source->restart));
  for (int k = 0; k < 3; k++) PetscCall(PetscFree(source->texts[k]));
  PetscCall(PetscFree2(source->held, source->wanted));
  PetscCall(PetscFree(source->slab));
  return PetscFree2(source->sent, source->received);
}

PetscErrorCode EarlierRunLoad(MPI_Comm comm, const Fluids *fluids, const Grid *grid, const Box *box, Snapshot *snapshot)
{
  Source source = {comm};
  const PetscErrorCode code = Load(fluids, grid, box, &source, snapshot);
  PetscCall(SourceDestroy(&source));
  return code;
}

PetscErrorCode EarlierRunCheck(MPI_Comm comm, const Fluids *fluids, const Grid *grid, const char *path)
{
  Source source = {comm};
  const PetscErrorCode code = ReadFacts(fluids, grid, path, &source);
  PetscCall(SourceDestroy(&source));
  return code;
}
