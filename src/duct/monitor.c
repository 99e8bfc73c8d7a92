#include "duct/monitor.h"

#include "base/memory.h"
#include "duct/physics.h"
#include <float.h>

typedef struct {
  const Flow *flow;
  Stream stream;
  double finest;   /* the mass below which a cell is not divided */
  double shortest; /* likewise its length */
  Monitor *monitor;
} Survey;

/* Two ends and the middle. */
typedef struct {
  Node at[3];
  double mass;
} Cell;

static Node Sample(const Survey *survey, double x)
{
  return (Node){FlowSpeed(survey->flow, survey->stream, x), x};
}

static Cell MakeCell(const Survey *survey, Node left, Node right)
{
  const Node middle = Sample(survey, (left.x + right.x) / 2);
  double slope;
  const double flux = GasFlux(survey->flow->gamma, middle.speed, &slope);
  const double bend = 4 * (left.speed - 2 * middle.speed + right.speed); /* v'' length^2 */
  const bool lost = fabs(bend * slope) <= 50 * DBL_EPSILON * (flux + fabs(slope) * middle.speed);
  /* Behind a shock the same flux carries less mass. */
  const double weight = fabs(slope) * survey->flow->sonicArea / survey->stream.sonicArea;
  return (Cell){{left, middle, right}, lost ? 0 : pow(weight * bend * bend * (right.x - left.x), 0.2)};
}

static PetscErrorCode Append(Monitor *monitor, double x, double mass)
{
  PetscCall(MemoryGrow(&monitor->marks, &monitor->capacity, monitor->count + 1, sizeof(Mark)));
  monitor->marks[monitor->count] = (Mark){x, monitor->count ? MonitorMass(monitor) + mass : 0};
  monitor->count++;
  return PETSC_SUCCESS;
}

/* Halves a cell for as long as its halves differ. */
static PetscErrorCode Refine(const Survey *survey, const Cell *cell)
{
  const Cell halves[2] = {MakeCell(survey, cell->at[0], cell->at[1]), MakeCell(survey, cell->at[1], cell->at[2])};
  const double mass = halves[0].mass + halves[1].mass;
  if (halves[0].mass == 0 && halves[1].mass == 0) return Append(survey->monitor, cell->at[2].x, cell->mass);
  const bool even = fabs(halves[0].mass - halves[1].mass) + fabs(cell->mass - mass) <= 0.02 * mass;
  const bool done = even || mass <= survey->finest || cell->at[2].x - cell->at[0].x <= survey->shortest;
  for (int k = 0; k < 2; k++)
    PetscCall(done ? Append(survey->monitor, halves[k].at[2].x, halves[k].mass) : Refine(survey, halves + k));
  return PETSC_SUCCESS;
}

PetscErrorCode MonitorCreate(const Flow *flow, const Piece *piece, PetscInt elements, Monitor *monitor)
{
  enum { MOST_CELLS = 512 };
  const int count = (int)PetscMin(2 * elements + 8, MOST_CELLS);
  const double length = piece->to - piece->from;
  Survey survey = {flow, piece->stream, 0, 1e-10 * fmax(fabs(piece->from), fabs(piece->to)), monitor};
  Cell cells[MOST_CELLS];
  PetscCall(Append(monitor, piece->from, 0));
  if (!flow || length <= count * survey.shortest) return Append(monitor, piece->to, flow ? 0 : length);
  for (int k = 0; k < count; k++) {
    cells[k] = MakeCell(&survey, k ? cells[k - 1].at[2] : Sample(&survey, piece->from),
                        Sample(&survey, k + 1 < count ? piece->from + length * (k + 1) / count : piece->to));
    survey.finest += cells[k].mass / (2 * (double)elements + 16);
  }
  for (int k = 0; k < count; k++) PetscCall(Refine(&survey, cells + k));
  return PETSC_SUCCESS;
}

PetscErrorCode MonitorDestroy(Monitor *monitor)
{
  return PetscFree(monitor->marks);
}

double MonitorMass(const Monitor *monitor)
{
  return monitor->marks[monitor->count - 1].mass;
}

void MonitorPlace(const Monitor *monitor, double floor, PetscInt elements, Node nodes[])
{
  const Mark *mark = monitor->marks, *last = mark + monitor->count - 1;
  const double from = mark->x, total = last->mass + floor * (last->x - from);
  nodes[0].x = from, nodes[elements].x = last->x;
  for (PetscInt i = 1; i < elements; i++) {
    const double wanted = total * (double)i / (double)elements;
    while (mark + 1 < last && mark[1].mass + floor * (mark[1].x - from) < wanted) mark++;
    const double density = (mark[1].mass - mark[0].mass) / (mark[1].x - mark[0].x) + floor;
    nodes[i].x = mark->x + (wanted - mark->mass - floor * (mark->x - from)) / density;
  }
}
