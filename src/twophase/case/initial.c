/* A box of cells is halved until one region is left that can reach it, or one cell. So the work grows with the edges of
 * the regions, and not with their number times that of the cells. */
#include "twophase/case/initial.h"

#include "twophase/case/cut_cell.h"
#include "twophase/geometry/quadrature.h"

typedef struct {
  const TwophaseProblem *problem;
  MeanTaker *take;
  void *context;
  int *seen;
  /* Of the cell under way. */
  int count;
  const int *candidates;
  double centre[3];
  CutCell cell;
} Painter;

static PetscErrorCode FindRegion(void *context, const double position[3], int *region)
{
  const Painter *painter = context;
  return RegionsFind(&painter->problem->regions, painter->count, painter->candidates, position, region);
}

/* Until the cell is finished, the shares and means are sums. Regions beyond MAX_PIECES join the last piece. */
static PetscErrorCode AddPoint(void *context, const double position[3], int region, double weight)
{
  Painter *painter = context;
  const Regions *regions = &painter->problem->regions;
  CutCell *cell = &painter->cell;
  Primitive q;
  int i = 0;
  while (i < cell->count && cell->pieces[i].region != region) i++;
  if (i == MAX_PIECES) i--;
  if (i == cell->count) cell->pieces[cell->count++] = (Piece){region};

  PetscCall(RegionState(regions, &regions->list[region], position, 0, &q));
  const Conserved w = ToConserved(&painter->problem->fluids.mix, &q);
  for (int f = 0; f < FIELDS; f++) cell->pieces[i].mean.field[f] += weight * w.field[f];
  for (int d = 0; d < 3; d++) cell->moment[d] += weight * SumOfPhases(q.m) * (position[d] - painter->centre[d]);
  cell->pieces[i].share += weight;
  if (painter->seen) painter->seen[region] = 1;
  return PETSC_SUCCESS;
}

static PetscErrorCode FindPieces(Painter *painter, const Quadrature *rule)
{
  CutCell *cell = &painter->cell;
  double whole = 0;
  cell->count = 0;
  for (int d = 0; d < 3; d++) {
    cell->widths[d] = rule->box.high[d] - rule->box.low[d];
    cell->moment[d] = 0;
    painter->centre[d] = 0.5 * (rule->box.low[d] + rule->box.high[d]);
  }
  PetscCall(QuadratureSum(rule));
  for (int i = 0; i < cell->count; i++) whole += cell->pieces[i].share;
  for (int d = 0; d < 3; d++) cell->moment[d] /= whole;
  for (Piece *piece = cell->pieces; piece < cell->pieces + cell->count; piece++) {
    for (int f = 0; f < FIELDS; f++) piece->mean.field[f] /= piece->share;
    piece->share /= whole;
  }
  return PETSC_SUCCESS;
}

typedef struct {
  Painter *painter;
  int region;
  double inside, whole;
} FaceShare;

static PetscErrorCode FindOnFace(void *context, const double position[3], int *region)
{
  return FindRegion(((FaceShare *)context)->painter, position, region);
}

static PetscErrorCode AddToFace(void *context, const double position[3], int region, double weight)
{
  FaceShare *share = context;
  (void)position;
  share->whole += weight;
  if (region == share->region) share->inside += weight;
  return PETSC_SUCCESS;
}

/* The piece's edge closes what it has of the cell's faces, which gives its mean normal. */
static PetscErrorCode AddRelease(Painter *painter, const Box *box, Release release, Conserved *mean)
{
  const Piece *piece = &painter->cell.pieces[release.piece];
  double normal[3] = {0, 0, 0};
  for (int side = 0; side < 2 * painter->problem->grid.dimension; side++) {
    const int d = side / 2;
    const double width = painter->cell.widths[d];
    FaceShare share = {painter, piece->region};
    Quadrature face = {&painter->problem->grid, *box, FindOnFace, AddToFace, &share};
    face.box.low[d] = face.box.high[d] = box->low[d] + (side % 2 ? 1 - sampleInset : sampleInset) * width;
    PetscCall(QuadratureSum(&face));
    normal[d] += (side % 2 ? -1 : 1) * share.inside / (share.whole * width);
  }

  const double impulse = release.speed * piece->share * SumOfPhases(piece->mean.m) / sqrt(Dot(normal, normal) + tiny);
  const double before = Dot(mean->momentum, mean->momentum);
  for (int d = 0; d < 3; d++) mean->momentum[d] += impulse * normal[d];
  mean->energy += 0.5 * (Dot(mean->momentum, mean->momentum) - before) / SumOfPhases(mean->m);
  return PETSC_SUCCESS;
}

/* A file that is finer than the cell is sampled more densely, so that its masses and its energy carry over. */
static int SlicesFor(const Painter *painter, const Box *box, int region)
{
  static const int least[3] = {MAX_BREAKS + 1, 2, 1}, most[3] = {MAX_BREAKS + 1, 6, 3};
  const int last = painter->problem->grid.dimension - 1;
  const Snapshot *snapshot = &painter->problem->regions.list[region].snapshot;
  double widest = 0;
  if (!snapshot->path) return 1;
  for (int d = 0; d < 3; d++) widest = fmax(widest, box->high[d] - box->low[d]);
  return (int)fmin(fmax(round(widest / snapshot->finest), least[last]), most[last]);
}

static PetscErrorCode PaintCell(Painter *painter, const PetscInt cell[3], bool decided)
{
  const TwophaseProblem *problem = painter->problem;
  Quadrature rule = {&problem->grid, BoxOfCell(&problem->grid, cell),      FindRegion, AddPoint,
                     painter,        decided ? painter->candidates[0] : -1};
  if (!decided) PetscCall(QuadratureSinglePart(&rule, &rule.part));
  if (rule.part >= 0 && problem->regions.list[rule.part].constant) {
    const Conserved mean = ToConserved(&problem->fluids.mix, &problem->regions.list[rule.part].state);
    if (painter->seen) painter->seen[rule.part] = 1;
    return painter->take(painter->context, cell, &mean, rule.part);
  }

  if (rule.part >= 0) {
    rule.find = NULL;
    rule.slices = SlicesFor(painter, &rule.box, rule.part);
  }
  Release release = {-1, 0};
  PetscCall(FindPieces(painter, &rule));
  Conserved mean =
      painter->cell.count == 1 ? painter->cell.pieces->mean : CutCellMean(problem, &painter->cell, &release);
  if (release.piece >= 0) PetscCall(AddRelease(painter, &rule.box, release, &mean));
  return painter->take(painter->context, cell, &mean, rule.part);
}

/* Keeps the candidates that may show in the box. Returns whether just one is left, and covers all of it. */
static bool Cull(const Regions *regions, const Box *box, int *count, const int candidates[], int kept[])
{
  bool covered = false;
  int first = *count;
  for (int c = *count - 1; c >= 0 && !covered; c--) {
    const Region *region = &regions->list[candidates[c]];
    const Verdict verdict = ConditionOver(&region->condition, box);
    if (verdict != NOWHERE) kept[--first] = candidates[c];
    covered = verdict == EVERYWHERE && !region->snapshot.path;
  }
  *count -= first;
  memmove(kept, kept + first, *count * sizeof *kept);
  return covered && *count == 1;
}

static PetscErrorCode PaintBox(Painter *painter, const PetscInt from[3], const PetscInt to[3], int count,
                               const int candidates[], int room[])
{
  const Box box = BoxOfCells(&painter->problem->grid, from, to);
  const bool decided = Cull(&painter->problem->regions, &box, &count, candidates, room);
  PetscInt lowerTo[3], upperFrom[3];
  if (!decided && CellsHalve(from, to, lowerTo, upperFrom)) {
    PetscCall(PaintBox(painter, from, lowerTo, count, room, room + count));
    return PaintBox(painter, upperFrom, to, count, room, room + count);
  }
  painter->count = count;
  painter->candidates = room;
  FOR_BOX(cell, from, to) PetscCall(PaintCell(painter, cell, decided));
  return PETSC_SUCCESS;
}

PetscErrorCode InitialMeans(const TwophaseProblem *problem, const PetscInt from[3], const PetscInt to[3],
                            MeanTaker *take, void *context, int seen[])
{
  const int count = problem->regions.count;
  Painter painter = {problem, take, context};
  int *lists;
  painter.seen = seen;
  PetscCall(PetscMalloc1((size_t)count * (CellsHalvings(from, to) + 2), &lists));
  for (int r = 0; r < count; r++) lists[r] = r;
  const PetscErrorCode code = PaintBox(&painter, from, to, count, lists, lists + count);
  PetscCall(PetscFree(lists));
  return code;
}

PetscErrorCode InitialJumps(const TwophaseProblem *problem, PetscInt first, PetscInt end, double *count,
                            double *position)
{
  Painter painter = {problem, .count = problem->regions.count};
  *count = *position = 0;
  for (PetscInt i = first; i < end && *count < 2; i++) {
    const Quadrature rule = {&problem->grid, BoxOfCell(&problem->grid, (const PetscInt[3]){i, 0, 0}), FindRegion, NULL,
                             &painter};
    const double low = rule.box.low[0];
    const double width = rule.box.high[0] - low;
    int outside, inside;
    Breaks breaks;
    PetscCall(FindRegion(&painter, (const double[3]){low + (i > 0 ? -sampleInset : sampleInset) * width}, &outside));
    PetscCall(FindRegion(&painter, (const double[3]){low + sampleInset * width}, &inside));
    PetscCall(QuadratureBreaks(&rule, &breaks));
    *count += (outside != inside) + breaks.count - 1;
    if (outside != inside) *position = low;
    if (breaks.count > 1) *position = low + breaks.share[1] * width;
  }
  return PETSC_SUCCESS;
}
