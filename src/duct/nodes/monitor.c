#include "duct/nodes/monitor.h"

#include "base/memory.h"

static const double roundingMargin = 50;  /* a second difference of the flux under so many roundings is noise */
static const double evenWithin = 0.02;    /* halves that agree so well are not divided again */
static const double shortestCell = 1e-10; /* of |x|, to stay clear of its rounding */

typedef struct {
  const DuctFlow *flow;
  Stream stream;
  double finest;   /* the integral below which a cell is not divided */
  double shortest; /* likewise its length */
  Monitor *monitor;
} Sampler;

/* Two ends and the middle. */
typedef struct {
  Node at[3];
  double integral;
} Cell;

static Node Sample(const Sampler *sampler, double x)
{
  return (Node){DuctFlowSpeed(sampler->flow, sampler->stream, x), x};
}

static Cell MakeCell(const Sampler *sampler, Node left, Node right)
{
  const Node middle = Sample(sampler, (left.x + right.x) / 2);
  double slope;
  const Section section = DuctFlowSection(sampler->flow, sampler->stream, middle.x);
  const double flux = IsentropeFlux(&section.isentrope, middle.speed, &slope);
  const double bend = 4 * (left.speed - 2 * middle.speed + right.speed); /* v'' length^2 */
  const bool lost =
      fabs(bend * slope) <= roundingMargin * DuctFlowRounding(sampler->flow) * (flux + fabs(slope) * middle.speed);
  /* Behind a shock the same flux carries less mass. */
  const double weight = fabs(slope) * section.recovery;
  return (Cell){{left, middle, right}, lost ? 0 : pow(weight * bend * bend * (right.x - left.x), 1.0 / 5)};
}

static PetscErrorCode Append(Monitor *monitor, double x, double integral)
{
  PetscCall(MemoryGrow(&monitor->marks, &monitor->capacity, monitor->count + 1, sizeof(Mark)));
  monitor->marks[monitor->count] = (Mark){x, monitor->count ? DuctMonitorIntegral(monitor) + integral : 0};
  monitor->count++;
  return PETSC_SUCCESS;
}

/* Halves a cell for as long as its halves differ. */
static PetscErrorCode Refine(const Sampler *sampler, const Cell *cell)
{
  const Cell halves[2] = {MakeCell(sampler, cell->at[0], cell->at[1]), MakeCell(sampler, cell->at[1], cell->at[2])};
  const double integral = halves[0].integral + halves[1].integral;
  if (halves[0].integral == 0 && halves[1].integral == 0)
    return Append(sampler->monitor, cell->at[2].x, cell->integral);
  const bool even =
      fabs(halves[0].integral - halves[1].integral) + fabs(cell->integral - integral) <= evenWithin * integral;
  const bool done = even || integral <= sampler->finest || cell->at[2].x - cell->at[0].x <= sampler->shortest;
  for (int k = 0; k < 2; k++)
    PetscCall(done ? Append(sampler->monitor, halves[k].at[2].x, halves[k].integral) : Refine(sampler, halves + k));
  return PETSC_SUCCESS;
}

PetscErrorCode DuctMonitorCreate(const DuctFlow *flow, const Piece *piece, PetscInt elements, Monitor *monitor)
{
  enum { MOST_CELLS = 512 };
  const int count = (int)PetscMin(2 * elements + 8, MOST_CELLS);
  const double length = piece->to - piece->from;
  Sampler sampler = {flow, piece->stream, 0, shortestCell * fmax(fabs(piece->from), fabs(piece->to)), monitor};
  Cell cells[MOST_CELLS];
  PetscCall(Append(monitor, piece->from, 0));
  if (!flow || length <= count * sampler.shortest) return Append(monitor, piece->to, flow ? 0 : length);
  for (int k = 0; k < count; k++) {
    cells[k] = MakeCell(&sampler, k ? cells[k - 1].at[2] : Sample(&sampler, piece->from),
                        Sample(&sampler, k + 1 < count ? piece->from + length * (k + 1) / count : piece->to));
    sampler.finest += cells[k].integral / (2 * (double)elements + 16);
  }
  for (int k = 0; k < count; k++) PetscCall(Refine(&sampler, cells + k));
  return PETSC_SUCCESS;
}

PetscErrorCode DuctMonitorDestroy(Monitor *monitor)
{
  return PetscFree(monitor->marks);
}

double DuctMonitorIntegral(const Monitor *monitor)
{
  return monitor->marks[monitor->count - 1].integral;
}

void DuctMonitorPlace(const Monitor *monitor, double background, PetscInt elements, Node nodes[])
{
  const Mark *mark = monitor->marks;
  const Mark *last = mark + monitor->count - 1;
  const double from = mark->x;
  const double total = last->integral + background * (last->x - from);
  nodes[0].x = from;
  nodes[elements].x = last->x;
  for (PetscInt i = 1; i < elements; i++) {
    const double wanted = total * (double)i / (double)elements;
    while (mark + 1 < last && mark[1].integral + background * (mark[1].x - from) < wanted) mark++;
    const double density = (mark[1].integral - mark[0].integral) / (mark[1].x - mark[0].x) + background;
    nodes[i].x = mark->x + (wanted - mark->integral - background * (mark->x - from)) / density;
  }
}
