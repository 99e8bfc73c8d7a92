#include "dieswell/mesh/grid.h"

/* Vertices: those of the columns and rows, then five for each layer. Those five run from the wall round the lip to the
 * surface; `turn` counts them, and layer 0 is the rim of the two cells that are cut. */
static int RimVertex(const GridPlan *plan, int layer, int turn)
{
  static const int column[5] = {-1, -1, 0, 1, 1}, row[5] = {0, -1, -1, -1, 0};
  if (layer > 0) return (plan->columns + 1) * (plan->rows + 1) + 5 * (layer - 1) + turn;
  return plan->lip + column[turn] + (plan->columns + 1) * (plan->rows + row[turn]);
}

static void PlaceVertex(const GridPlan *plan, int vertex, double x[2])
{
  const int inner = vertex - (plan->columns + 1) * (plan->rows + 1);
  const int rim = inner < 0 ? vertex : RimVertex(plan, 0, inner % 5), layer = inner < 0 ? 0 : 1 + inner / 5;
  x[0] = plan->x[rim % (plan->columns + 1)];
  x[1] = plan->y[rim / (plan->columns + 1)];
  if (layer) {
    x[0] *= pow(plan->ratio, layer);
    x[1] = 1 - (1 - x[1]) * pow(plan->ratio, layer);
  }
}

/* The lean is full in the lip's two columns. Where the fading widens the columns it may be sudden. */
static double LeanAt(const GridPlan *plan, double station)
{
  const double distance = fmax(plan->x[plan->lip - 1] - station, station - plan->x[plan->lip + 1]);
  if (distance <= 0) return plan->lean;
  if (plan->lean < 0 && station < 0) return 0;
  const double reach = plan->lean > 1 ? GRID_STRONG_LEAN_REACH : GRID_LEAN_REACH;
  return copysign(fmax(0, fabs(plan->lean) - distance / reach), plan->lean);
}

/* The size of the cells at a corner of the wall over the distance of this cell's far side, within two rings of them. */
static double CornerShare(const GridPlan *plan, double corner, double nodes[4][2])
{
  const double leastShare = 0.9 * plan->ratio * plan->ratio, top = 1 - plan->y[plan->rows - 1];
  const double distance = fmax(1 - nodes[0][1], fmax(corner - nodes[0][0], nodes[1][0] - corner));
  const bool touches = nodes[2][1] == 1 && (nodes[2][0] == corner || nodes[3][0] == corner);
  return touches ? 1 : top >= leastShare * distance && distance < 0.5 ? fmin(1, top / distance) : 0;
}

/* A corner on the line x = 0 stays where it is; any other rises in proportion to its height, as on a spine. */
static PetscErrorCode AddCell(JetGrid *grid, int element, const int vertices[4], const double along[4])
{
  static const int nodeOfCorner[4] = {0, 1, 3, 2};
  GridCell *cell = &grid->cells[grid->mesh->cellCount];
  const bool touchesLip = element == grid->lip - 1 || element == grid->lip;
  double nodes[4][2];
  *cell = (GridCell){.element = element};
  for (int k = 0; k < 4; k++) {
    double *x = nodes[nodeOfCorner[k]];
    PlaceVertex(&grid->plan, vertices[k], x);
    cell->along[k] = along[k];
    cell->reach[0][k] = cell->reach[1][k] = x[0] == 0 && !touchesLip ? 0 : x[1];
    if (touchesLip && grid->plan.layers && k < 2) cell->reach[1][k] = 0; /* its neighbour below has a straight top */
  }
  for (int side = 0; side < 2; side++) cell->lean[side] = LeanAt(&grid->plan, nodes[side][0]);
  for (int k = 0; k < grid->plan.cornerCount; k++)
    cell->singular = fmax(cell->singular, CornerShare(&grid->plan, grid->plan.corners[k], nodes));
  if (nodes[2][1] == 1 && nodes[3][1] == 1) {
    grid->topCell[element] = grid->mesh->cellCount;
    grid->x[element] = nodes[2][0];
    grid->x[element + 1] = nodes[3][0];
  }
  return HpMeshAddCell(grid->mesh, vertices, nodes);
}

static const double alongXi[4] = {-1, 1, 1, -1};

static PetscErrorCode AddLayers(JetGrid *grid)
{
  const GridPlan *plan = &grid->plan;
  const int lip = plan->lip + (plan->columns + 1) * plan->rows;
  const int first = grid->mesh->cellCount;
  int out[5], in[5];
  for (int layer = 0; layer < plan->layers; layer++) {
    const int wall = plan->lip - 1 + layer, surface = grid->lip + plan->layers - layer;
    for (int turn = 0; turn < 5; turn++) {
      out[turn] = RimVertex(plan, layer, turn);
      in[turn] = RimVertex(plan, layer + 1, turn);
    }
    PetscCall(AddCell(grid, wall, (int[]){out[1], in[1], in[0], out[0]}, alongXi));
    PetscCall(AddCell(grid, wall, (int[]){out[1], out[2], in[2], in[1]}, (double[]){-1, -1, 1, 1}));
    PetscCall(AddCell(grid, surface, (int[]){out[2], out[3], in[3], in[2]}, (double[]){1, 1, -1, -1}));
    PetscCall(AddCell(grid, surface, (int[]){in[3], out[3], out[4], in[4]}, alongXi));
  }
  for (int turn = 0; turn < 5; turn++) in[turn] = RimVertex(plan, plan->layers, turn);
  PetscCall(AddCell(grid, grid->lip - 1, (int[]){in[1], in[2], lip, in[0]}, alongXi));
  PetscCall(AddCell(grid, grid->lip, (int[]){in[2], in[3], in[4], lip}, alongXi));
  for (int c = first; c < grid->mesh->cellCount; c++) {
    const int layer = (c - first) / 4;
    grid->cells[c].singular = pow(plan->ratio, plan->layers - layer);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode AddColumn(JetGrid *grid, int column)
{
  const GridPlan *plan = &grid->plan;
  const bool atLip = column == plan->lip - 1 || column == plan->lip;
  const int element = column < plan->lip ? column : column + 2 * plan->layers, stride = plan->columns + 1;
  const double end = column < plan->lip ? -1 : 1, farEnd[4] = {end, end, end, end};
  for (int row = 0; row < plan->rows - atLip; row++) {
    const int v = column + stride * row;
    PetscCall(AddCell(grid, element, (int[]){v, v + 1, v + 1 + stride, v + stride},
                      atLip && plan->layers ? farEnd : alongXi));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode MarkParts(JetGrid *grid)
{
  static const char *const names[] = {"inlet", "outlet", "axis", "wall", "surface"};
  static const GridPart partOfSide[4] = {PART_AXIS, PART_OUTLET, PART_WALL, PART_INLET};
  HpMesh *mesh = grid->mesh;
  for (int part = PART_INLET; part <= PART_SURFACE; part++) PetscCall(HpMeshAddGroup(mesh, HP_PART, names[part], 0));
  for (int e = 0; e < mesh->facetCount; e++) {
    const HpFacet *edge = &mesh->facets[e];
    const bool surface = edge->side[0] == SIDE_TOP && grid->cells[edge->cell[0]].element >= grid->lip;
    if (edge->cell[1] < 0)
      PetscCall(HpMeshAddMember(mesh, HP_PART, surface ? PART_SURFACE : (int)partOfSide[edge->side[0]], e));
  }
  return PETSC_SUCCESS;
}

int GridPlanCells(const GridPlan *plan)
{
  return plan->columns * plan->rows + 4 * plan->layers;
}

bool GridPlansEqual(const GridPlan *a, const GridPlan *b)
{
  bool same = a->columns == b->columns && a->rows == b->rows && a->layers == b->layers && a->ratio == b->ratio;
  for (int i = 0; same && i <= a->columns; i++) same = a->x[i] == b->x[i];
  for (int j = 0; same && j <= a->rows; j++) same = a->y[j] == b->y[j];
  return same;
}

PetscErrorCode JetGridCreate(const GridPlan *plan, JetGrid **created)
{
  PetscCall(PetscNew(created));
  JetGrid *grid = *created;
  grid->plan = *plan;
  grid->elements = plan->columns + 2 * plan->layers;
  grid->lip = plan->lip + plan->layers;
  PetscCall(
      PetscMalloc3(GridPlanCells(plan), &grid->cells, grid->elements + 1, &grid->x, grid->elements, &grid->topCell));
  PetscCall(HpMeshCreate(1, &grid->mesh));
  for (int column = 0; column < plan->columns; column++) {
    if (column == plan->lip) PetscCall(AddLayers(grid));
    PetscCall(AddColumn(grid, column));
  }
  PetscCall(HpMeshConnect(grid->mesh));
  return MarkParts(grid);
}

PetscErrorCode JetGridDestroy(JetGrid **destroyed)
{
  JetGrid *grid = *destroyed;
  if (!grid) return PETSC_SUCCESS;
  PetscCall(HpMeshDestroy(&grid->mesh));
  PetscCall(PetscFree3(grid->cells, grid->x, grid->topCell));
  return PetscFree(*destroyed);
}

int JetGridFind(const JetGrid *grid, double x, double *s)
{
  int low = 0, high = grid->elements;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    if (x < grid->x[middle]) high = middle;
    else low = middle;
  }
  *s = fmax(-1, fmin(1, 2 * (x - grid->x[low]) / (grid->x[high] - grid->x[low]) - 1));
  return low;
}

double OutlineAt(int degree, const double coefficients[], double s, double *slope)
{
  double basis[3][HP_MAX_MODES], sum[2] = {1, 0};
  HpBasis(HP_CONTINUOUS, degree + 1, s, basis);
  for (int mode = 0; mode <= degree; mode++)
    for (int d = 0; d < 2; d++) sum[d] += coefficients[OutlinePlace(degree, mode)] * basis[d][mode];
  if (slope) *slope = sum[1];
  return sum[0];
}

double OutlineSampleStation(const HpLine *gauss, double from, double to, int k)
{
  return k == 0 ? from : k == 1 ? to : from + (to - from) * (gauss->position[k - 2] + 1) / 2;
}

void OutlineFit(int degree, const HpLine *gauss, const double samples[], double coefficients[])
{
  double modes[HP_MAX_MODES];
  HpFit(gauss, samples, samples + 2, degree + 1, modes);
  for (int mode = 0; mode <= degree; mode++) coefficients[OutlinePlace(degree, mode)] = modes[mode];
}

/* A bilinear function and its derivatives by xi and eta. */
static inline void Blend(const double corners[4], const double reference[2], double out[3])
{
  const double a = (1 + reference[0]) / 2, b = (1 + reference[1]) / 2;
  const double bottom = corners[0] + a * (corners[1] - corners[0]), top = corners[3] + a * (corners[2] - corners[3]);
  out[0] = bottom + b * (top - bottom);
  out[2] = (top - bottom) / 2;
  out[1] = ((1 - b) * (corners[1] - corners[0]) + b * (corners[2] - corners[3])) / 2;
}

/* The values and slopes of the outline's modes. Most cells ask at the same few points, so the last ones are kept. */
typedef struct {
  int degree;
  double along, basis[3][HP_MAX_MODES];
} OutlineModes;

static const OutlineModes *ModesAt(int degree, double along)
{
  enum { KEPT = 128 };
  static OutlineModes kept[KEPT];
  OutlineModes *modes = &kept[fabs(along) < 1 ? (int)((along + 1) * (KEPT - 1) / 2) : KEPT - 1];
  if (modes->degree == degree && modes->along == along) return modes;
  modes->degree = degree;
  modes->along = along;
  HpBasis(HP_CONTINUOUS, degree + 1, along, modes->basis);
  return modes;
}

void JetGridLift(const GridCell *cell, int degree, const double reference[2], double lift[][3])
{
  double along[3], reach[2][3];
  Blend(cell->along, reference, along);
  for (int k = 0; k < 2; k++) Blend(cell->reach[k], reference, reach[k]);
  const double(*basis)[HP_MAX_MODES] = ModesAt(degree, along[0])->basis;
  for (int mode = 0; mode <= degree; mode++) {
    const double *r = reach[mode > 1];
    double *out = lift[OutlinePlace(degree, mode)];
    out[0] = r[0] * basis[0][mode];
    for (int a = 1; a < 3; a++) out[a] = r[a] * basis[0][mode] + r[0] * basis[1][mode] * along[a];
  }
}

void JetGridRise(const GridCell *cell, int degree, const double coefficients[], const double reference[2],
                 double rise[3])
{
  double lift[HP_MAX_MODES][3];
  int first = 0;
  rise[0] = rise[1] = rise[2] = 0;
  while (first <= degree && coefficients[first] == 0) first++;
  if (first <= degree) JetGridLift(cell, degree, reference, lift);
  for (int n = first; n <= degree; n++)
    for (int a = 0; a < 3; a++) rise[a] += coefficients[n] * lift[n][a];
}
