#include "twophase/scheme/cuts.h"

#include "base/memory.h"
#include "twophase/geometry/quadrature.h"

enum { FLUID = -1 }; /* in place of a body */

/* A share of a cell or a face that is this near to 0 or 1 is taken as that; single precision is no better. */
static const double sliver = 1e-4;
/* A body is thin where there is no solid cell within so many. The tip of a wedge of 12 degrees still passes. */
enum { THIN_REACH = 5 };
/* The search for a sheet that passes between the samples of a cell looks at so many boxes, down to such a depth. */
enum { SHEET_BOXES = 48, SHEET_DEPTH = 7 };

typedef struct {
  PetscInt cell[3];
  int body;
} Trace;

typedef struct {
  TwophaseFlow *flow;
  /* The bodies that may reach the cell under way, and its sums. */
  int count;
  const int *candidates;
  double whole, fluid;
  int body;
  /* The cells that hold some of a body, but are not solid. */
  size_t traceCount, traceCapacity;
  Trace *traces;
} Gauge;

static double *Cut(const TwophaseFlow *flow, const PetscInt cell[3], int field)
{
  return LayoutCell(&flow->layout, &flow->arrays[ARRAY_CUTS], cell) + field * flow->layout.width;
}

static void SetWhole(const TwophaseFlow *flow, const PetscInt cell[3], int body)
{
  *Cut(flow, cell, CUT_VOLUME) = body == FLUID;
  *Cut(flow, cell, CUT_BODY) = body;
  for (int side = 0; side < 2 * flow->layout.dimension; side++) *Cut(flow, cell, CUT_OPEN + side) = body == FLUID;
}

/* ---- Measuring ---- */

/* The parts of a quadrature are the bodies from 1 on, and 0 for the fluid. */
static PetscErrorCode FindBody(void *context, const double position[3], int *part)
{
  const Gauge *gauge = context;
  *part = 0;
  for (int c = 0; c < gauge->count && !*part; c++) {
    bool holds;
    PetscCall(BodyHolds(gauge->flow->run->settings, &gauge->flow->problem.bodies.list[gauge->candidates[c]], position,
                        &holds));
    if (holds) *part = 1 + gauge->candidates[c];
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode AddPoint(void *context, const double position[3], int part, double weight)
{
  Gauge *gauge = context;
  (void)position;
  gauge->whole += weight;
  if (part == 0) gauge->fluid += weight;
  else gauge->body = part - 1;
  return PETSC_SUCCESS;
}

static PetscErrorCode MeasureShare(Gauge *gauge, const Box *box, double *share)
{
  gauge->whole = gauge->fluid = 0;
  PetscCall(QuadratureSum(&(Quadrature){&gauge->flow->problem.grid, *box, FindBody, AddPoint, gauge}));
  *share = gauge->fluid / gauge->whole;
  if (*share < sliver || *share > 1 - sliver) *share = round(*share);
  return PETSC_SUCCESS;
}

static PetscErrorCode SeekSheet(Gauge *gauge, Body *body, const Box *box, int depth, int *budget, bool *found)
{
  double centre[3];
  Verdict verdict;
  if (*found || depth > SHEET_DEPTH || --*budget < 0) return PETSC_SUCCESS;
  PetscCall(BodyOver(body, box, &verdict));
  if (verdict == NOWHERE) return PETSC_SUCCESS;
  for (int d = 0; d < 3; d++) centre[d] = 0.5 * (box->low[d] + box->high[d]);
  PetscCall(BodyHolds(gauge->flow->run->settings, body, centre, found));
  for (int corner = 0; corner < 1 << gauge->flow->layout.dimension; corner++) {
    Box part = *box;
    for (int d = 0; d < 3; d++) (corner >> d & 1 ? part.low : part.high)[d] = centre[d];
    PetscCall(SeekSheet(gauge, body, &part, depth + 1, budget, found));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode AddTrace(Gauge *gauge, const PetscInt cell[3], int body)
{
  PetscCall(MemoryGrow(&gauge->traces, &gauge->traceCapacity, gauge->traceCount + 1, sizeof(Trace)));
  gauge->traces[gauge->traceCount++] = (Trace){{cell[0], cell[1], cell[2]}, body};
  return PETSC_SUCCESS;
}

static PetscErrorCode MeasureCell(Gauge *gauge, const PetscInt cell[3], const Box *box)
{
  const TwophaseFlow *flow = gauge->flow;
  double *volume = Cut(flow, cell, CUT_VOLUME);
  gauge->body = FLUID;
  PetscCall(MeasureShare(gauge, box, volume));
  for (int side = 0; side < 2 * flow->layout.dimension; side++) {
    const int d = side / 2;
    Box face = *box;
    face.low[d] = face.high[d] =
        box->low[d] + (side % 2 ? 1 - sampleInset : sampleInset) * (box->high[d] - box->low[d]);
    PetscCall(MeasureShare(gauge, &face, Cut(flow, cell, CUT_OPEN + side)));
  }
  *Cut(flow, cell, CUT_BODY) = gauge->body;
  if (*volume == 0) return PETSC_SUCCESS;
  if (gauge->body != FLUID) return AddTrace(gauge, cell, gauge->body);

  for (int c = 0; c < gauge->count; c++) {
    bool found = false;
    PetscCall(SeekSheet(gauge, &flow->problem.bodies.list[gauge->candidates[c]], box, 0, &(int){SHEET_BOXES}, &found));
    if (found) return AddTrace(gauge, cell, gauge->candidates[c]);
  }
  return PETSC_SUCCESS;
}

/* `from` and `to` count from this rank's first cell. */
static PetscErrorCode MeasureBox(Gauge *gauge, const PetscInt from[3], const PetscInt to[3], int count,
                                 const int candidates[], int room[])
{
  TwophaseFlow *flow = gauge->flow;
  const PetscInt *first = flow->layout.first;
  const Box box =
      BoxOfCells(&flow->problem.grid, (const PetscInt[3]){first[0] + from[0], first[1] + from[1], first[2] + from[2]},
                 (const PetscInt[3]){first[0] + to[0], first[1] + to[1], first[2] + to[2]});
  int kept = 0;
  int filler = FLUID;
  for (int c = 0; c < count && filler == FLUID; c++) {
    Verdict verdict;
    PetscCall(BodyOver(&flow->problem.bodies.list[candidates[c]], &box, &verdict));
    if (verdict == SOMEWHERE) room[kept++] = candidates[c];
    if (verdict == EVERYWHERE) filler = candidates[c];
  }
  if (kept == 0 || filler != FLUID) {
    FOR_BOX(cell, from, to) SetWhole(flow, cell, filler);
    return PETSC_SUCCESS;
  }

  PetscInt lowerTo[3], upperFrom[3];
  if (CellsHalve(from, to, lowerTo, upperFrom)) {
    PetscCall(MeasureBox(gauge, from, lowerTo, kept, room, room + kept));
    return MeasureBox(gauge, upperFrom, to, kept, room, room + kept);
  }
  gauge->count = kept;
  gauge->candidates = room;
  return MeasureCell(gauge, from, &box);
}

static PetscErrorCode Measure(Gauge *gauge)
{
  const PetscInt origin[3] = {0, 0, 0};
  const PetscInt *cells = gauge->flow->layout.count;
  const int count = gauge->flow->problem.bodies.count;
  int *lists;
  PetscCall(PetscMalloc1((size_t)count * (CellsHalvings(origin, cells) + 2), &lists));
  for (int b = 0; b < count; b++) lists[b] = b;
  const PetscErrorCode code = MeasureBox(gauge, origin, cells, count, lists, lists + count);
  PetscCall(PetscFree(lists));
  return code;
}

/* ---- Joining the cells ---- */

static void MirrorMargin(const TwophaseFlow *flow, int d)
{
  const Layout *layout = &flow->layout;
  const PetscInt margin = layout->storage.ghosts * layout->span;
  PetscInt from[3], to[3];
  for (int e = 0; e < 3; e++) {
    from[e] = e < layout->dimension ? -margin : 0;
    to[e] = layout->count[e] - from[e];
  }
  for (PetscInt i = -margin; i < layout->count[d] + margin; i++) {
    bool mirrored;
    const PetscInt image = GridImage(&flow->problem.grid, d, layout->first[d] + i, false, &mirrored) - layout->first[d];
    if (image == i) continue;
    from[d] = i;
    to[d] = i + 1;
    FOR_BOX(cell, from, to)
    {
      PetscInt source[3] = {cell[0], cell[1], cell[2]};
      source[d] = image;
      for (int f = 0; f < CUT_FIELDS(layout->dimension); f++) {
        const bool swapped = mirrored && f >= CUT_OPEN && (f - CUT_OPEN) / 2 == d;
        *Cut(flow, cell, f) = *Cut(flow, source, swapped ? CUT_OPEN + ((f - CUT_OPEN) ^ 1) : f);
      }
    }
  }
}

PetscErrorCode CutsFillMargin(TwophaseFlow *flow)
{
  const Layout *layout = &flow->layout;
  const CellArray *cuts = &flow->arrays[ARRAY_CUTS];
  PetscSF halo;
  PetscCall(LayoutCreateHalo(layout, cuts->fields, layout->dimension * layout->storage.ghosts, &halo));
  PetscCall(HaloExchange(halo, cuts->values));
  for (int d = 0; d < layout->dimension; d++)
    if (!layout->periodic[d]) MirrorMargin(flow, d);
  return PetscSFDestroy(&halo);
}

/* Each cell has measured its faces from within. A face is as open as the lesser says, and closed next to a solid cell.
 * The outcome does not depend on the order of the cells. */
static void JoinFaces(const TwophaseFlow *flow, const PetscInt cell[3])
{
  for (int side = 0; side < 2 * flow->layout.dimension; side++) {
    PetscInt beside[3] = {cell[0], cell[1], cell[2]};
    beside[side / 2] += side % 2 ? 1 : -1;
    const bool solid = *Cut(flow, cell, CUT_VOLUME) == 0 || *Cut(flow, beside, CUT_VOLUME) == 0;
    double *open = Cut(flow, cell, CUT_OPEN + side);
    const double joined = solid ? 0 : fmin(*open, *Cut(flow, beside, CUT_OPEN + (side ^ 1)));
    if (joined < *open && *Cut(flow, cell, CUT_BODY) == FLUID)
      *Cut(flow, cell, CUT_BODY) = *Cut(flow, beside, CUT_BODY);
    *open = joined;
  }
}

void CutsWall(const TwophaseFlow *flow, const PetscInt cell[3], double wall[3])
{
  for (int d = 0; d < 3; d++) {
    const double closed =
        d < flow->layout.dimension ? *Cut(flow, cell, CUT_OPEN + 2 * d) - *Cut(flow, cell, CUT_OPEN + 2 * d + 1) : 0;
    wall[d] = closed == 0 ? 0 : closed / GridWidth(&flow->problem.grid, d, flow->layout.first[d] + cell[d]);
  }
}

/* The fluid of a cell lies half its depth from the wall. Less than a quarter of a cell would need shorter steps. */
static double Friction(const TwophaseFlow *flow, const PetscInt cell[3])
{
  const int body = (int)*Cut(flow, cell, CUT_BODY);
  double wall[3];
  double width = 0;
  if (body == FLUID || !flow->problem.bodies.list[body].noSlip) return 0;
  CutsWall(flow, cell, wall);
  const double area = sqrt(Dot(wall, wall));
  if (area == 0) return 0;
  for (int d = 0; d < 3 && d < flow->layout.dimension; d++)
    width = hypot(width, wall[d] / area * GridWidth(&flow->problem.grid, d, flow->layout.first[d] + cell[d]));
  return area / fmin(fmax(*Cut(flow, cell, CUT_VOLUME) / (2 * area), 0.25 * width), 0.5 * width);
}

/* ---- Judging ---- */

static bool NearSolid(const TwophaseFlow *flow, const PetscInt cell[3])
{
  for (int reach = 1; reach <= THIN_REACH; reach += 2) {
    PetscInt from[3], to[3];
    for (int d = 0; d < 3; d++) {
      from[d] = cell[d] - (d < flow->layout.dimension ? reach : 0);
      to[d] = 2 * cell[d] - from[d] + 1;
    }
    FOR_BOX(other, from, to) if (*Cut(flow, other, CUT_VOLUME) == 0) return true;
  }
  return false;
}

/* For each body; all are reduced by the maximum. `thin` is minus the index in the grid of its first thin cell. */
typedef struct {
  double solid, traced, thin;
} Finding;

static PetscErrorCode JudgeBody(const TwophaseFlow *flow, const Body *body, const Finding *finding)
{
  const Grid *grid = &flow->problem.grid;
  const Box *bounds = &body->surface.bounds;
  const char *where = CaseWhere(flow->run->settings, "bodies.*", body->name);
  char place[128] = "";
  InputCheck(body->inside || finding->solid + finding->traced > 0,
             "%s: lies outside the grid: it reaches from (%g, %g, %g) to (%g, %g, %g); check its unit and origin",
             where, bounds->low[0], bounds->low[1], bounds->low[2], bounds->high[0], bounds->high[1], bounds->high[2]);
  InputCheck(finding->solid + finding->traced > 0,
             "%s: covers no cell: it lies outside the grid or in another body, or is too thin for these cells", where);
  InputCheck(finding->solid > 0,
             "%s: is too thin for the grid: it fills no cell, so the flow would leak through it; make it or the grid "
             "such that it is two cells thick",
             where);
  if (isinf(finding->thin)) return PETSC_SUCCESS;
  int64_t index = (int64_t)-finding->thin;
  for (int d = 0; d < grid->dimension; index /= grid->axis[d++].cells)
    snprintf(place + strlen(place), 32, "%s%.4g", d ? ", " : "",
             GridCentre(grid, d, (PetscInt)(index % grid->axis[d].cells)));
  RunWarn(flow->run, "%s: is thinner than two cells near (%s), so the flow can leak through it there; refine the grid",
          where, place);
  return PETSC_SUCCESS;
}

static PetscErrorCode Judge(const Gauge *gauge)
{
  const TwophaseFlow *flow = gauge->flow;
  const Layout *layout = &flow->layout;
  const Bodies *bodies = &flow->problem.bodies;
  Finding *findings; /* the fluid's comes first */
  PetscCall(PetscMalloc1(bodies->count + 1, &findings));
  for (int b = 0; b <= bodies->count; b++) findings[b] = (Finding){0, 0, -INFINITY};
  FOR_OWNED(cell, layout)
  findings[*Cut(flow, cell, CUT_VOLUME) == 0 ? 1 + (int)*Cut(flow, cell, CUT_BODY) : 0].solid = 1;
  for (size_t t = 0; t < gauge->traceCount; t++) {
    const Trace *trace = &gauge->traces[t];
    Finding *finding = &findings[1 + trace->body];
    double index = 0;
    for (int d = 2; d >= 0; d--) index = index * (double)layout->cells[d] + (double)(layout->first[d] + trace->cell[d]);
    finding->traced = 1;
    if (-index > finding->thin && !NearSolid(flow, trace->cell)) finding->thin = -index;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, findings, 3 * (bodies->count + 1), MPI_DOUBLE, MPI_MAX, layout->comm));

  const bool hasFluid = findings[0].solid > 0;
  PetscErrorCode code = PETSC_SUCCESS;
  for (int b = 0; b < bodies->count && !code && hasFluid; b++)
    code = JudgeBody(flow, &bodies->list[b], &findings[1 + b]);
  PetscCall(PetscFree(findings));
  InputCheck(hasFluid, "%s: fill the whole grid; check the sense of `where`, or the unit of the file",
             CaseWhere(flow->run->settings, "bodies"));
  return code;
}

static PetscErrorCode MeasureAndJudge(Gauge *gauge)
{
  TwophaseFlow *flow = gauge->flow;
  PetscCall(ErrorAgree(flow->run->comm, Measure(gauge)));
  PetscCall(CutsFillMargin(flow));
  FOR_OWNED(cell, &flow->layout) JoinFaces(flow, cell);
  FOR_OWNED(cell, &flow->layout) * Cut(flow, cell, CUT_FRICTION) = Friction(flow, cell);
  PetscCall(CutsFillMargin(flow));
  return Judge(gauge);
}

PetscErrorCode CutsMeasure(TwophaseFlow *flow)
{
  Gauge gauge = {flow};
  const PetscErrorCode code = MeasureAndJudge(&gauge);
  PetscCall(PetscFree(gauge.traces));
  return code;
}
