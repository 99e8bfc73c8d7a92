#include "duct/nodes/placement.h"

#include "duct/nodes/monitor.h"
#include <float.h>

static const double nearlyChoked = 0.9999;  /* of the choked flow: from here on even a fixed grid needs a throat node */
static const double backgroundShare = 0.02; /* of the nodes, spread evenly for the sake of straight stretches */
static const double sonicWithin = 1e-5;     /* the flux of such a speed is 1 to ten digits */
static const double clearOfNoise = 1e5;     /* a bend this far above its rounding error can place a node */
static const double touchesCut = 1e-3;      /* of an element: a corner this near a cut does no harm */
enum { NODES_PER_KINK = 3, NODES_BESIDE_KINKS = 6 }; /* what it takes for the kinks to get nodes of their own */

static bool CutsThroat(const DuctSettings *settings)
{
  const DuctFlow *flow = &settings->flow;
  return settings->method != METHOD_FIXED || flow->sonicArea > nearlyChoked * flow->model.contour->throatArea;
}

/* The throats, the shocks and the exit. */
static PetscErrorCode ListCuts(const DuctSettings *settings, Places *cuts)
{
  const DuctFlow *flow = &settings->flow;
  for (int k = 0; k < flow->throatCount && CutsThroat(settings); k++) {
    PetscCall(PlacesAdd(cuts, flow->throats[k].from));
    PetscCall(PlacesAdd(cuts, flow->throats[k].to));
  }
  for (int k = 0; k < flow->shockCount; k++) PetscCall(PlacesAdd(cuts, flow->shocks[k]));
  PetscCall(PlacesAdd(cuts, settings->contour.to));
  return PlacesSort(cuts, 0);
}

/* Kinks get nodes of their own only if there are nodes to spare. */
static PetscErrorCode ListKinks(const DuctSettings *settings, Places *kinks)
{
  const DuctContour *contour = &settings->contour;
  const Places *sources = &settings->losses.kinks;
  const size_t corners = contour->formula || contour->table.curve.linear ? contour->corners.count : 0;
  const size_t beside = NODES_BESIDE_KINKS * (size_t)settings->flow.throatCount;
  if (settings->method == METHOD_FIXED || settings->positions ||
      NODES_PER_KINK * (corners + sources->count) + beside > (size_t)settings->nodes)
    return PETSC_SUCCESS;
  for (size_t k = 0; k < corners; k++) PetscCall(PlacesAdd(kinks, contour->corners.x[k]));
  for (size_t k = 0; k < sources->count; k++) PetscCall(PlacesAdd(kinks, sources->x[k]));
  return PlacesSort(kinks, 0);
}

static PetscErrorCode CutPieces(const DuctSettings *settings, DuctGrid *grid)
{
  const double near = SAME_PLACE * (settings->contour.to - settings->contour.from);
  double from = settings->contour.from;
  Places cuts = {0};
  Places kinks = {0};
  PetscCall(ListCuts(settings, &cuts));
  PetscCall(ListKinks(settings, &kinks));
  PetscCall(PetscMalloc1(cuts.count + kinks.count, &grid->pieces));
  for (size_t cut = 0, kink = 0; cut < cuts.count;) {
    const bool atKink = kink < kinks.count && kinks.x[kink] < cuts.x[cut] - near;
    const double to = atKink ? kinks.x[kink++] : cuts.x[cut++];
    if (!(to > from + (atKink ? near : 0))) continue;
    grid->pieces[grid->pieceCount++] = (Piece){from, to, DuctFlowStream(grid->flow, from)};
    from = to;
  }
  PetscCall(PlacesDestroy(&cuts));
  return PlacesDestroy(&kinks);
}

static PetscInt FirstNode(const DuctGrid *grid, const Piece *piece)
{
  return piece == grid->pieces ? 0 : piece[-1].last + DuctFlowHasShockAt(grid->flow, piece->from);
}

static void PlaceGiven(const DuctSettings *settings, DuctGrid *grid)
{
  const double near = SAME_PLACE * (settings->contour.to - settings->contour.from);
  const double *x = settings->positions;
  PetscInt next = 0;
  for (Piece *piece = grid->pieces; piece < grid->pieces + grid->pieceCount; piece++) {
    piece->first = FirstNode(grid, piece);
    PetscInt i = piece->first;
    grid->all[i].x = piece->from;
    for (; next < settings->nodes && x[next] < piece->to - near; next++)
      if (x[next] > piece->from + near) grid->all[++i].x = x[next];
    piece->last = i + 1;
    grid->all[piece->last].x = piece->to;
  }
}

/* Gives each piece its share of the monitor in elements, and at least one. */
static void PlaceByMonitors(const Monitor monitors[], PetscInt elements, DuctGrid *grid)
{
  const DuctContour *contour = grid->flow->model.contour;
  double integral = 0;
  for (int k = 0; k < grid->pieceCount; k++) integral += DuctMonitorIntegral(monitors + k);
  const double background = (integral > 0 ? backgroundShare * integral : 1) / (contour->to - contour->from);
  integral += background * (contour->to - contour->from);
  for (int k = 0; k < grid->pieceCount; k++) {
    Piece *piece = grid->pieces + k;
    const double own = DuctMonitorIntegral(monitors + k) + background * (piece->to - piece->from);
    const PetscInt later = grid->pieceCount - 1 - k;
    const PetscInt fair = (PetscInt)lround((double)elements * own / integral);
    const PetscInt count = later ? PetscMin(PetscMax(fair, 1), elements - later) : elements;
    piece->first = FirstNode(grid, piece);
    piece->last = piece->first + count;
    DuctMonitorPlace(monitors + k, background, count, grid->all + piece->first);
    elements -= count;
    integral = fmax(integral - own, DBL_MIN);
  }
}

static PetscErrorCode Place(const DuctSettings *settings, const char *where, DuctGrid *grid)
{
  const DuctFlow *flow = grid->flow;
  const PetscInt elements = settings->nodes - 1 - flow->shockCount;
  const bool adapts = settings->equidistributes && flow->regime != REGIME_NO_FLOW;
  Monitor *monitors;
  InputCheck(elements >= grid->pieceCount,
             "%s: the ends, the throats and any shocks of this flow need at least %d nodes", where,
             (int)(settings->nodes - elements) + grid->pieceCount);
  PetscCall(PetscCalloc1(grid->pieceCount, &monitors));
  for (int k = 0; k < grid->pieceCount; k++)
    PetscCall(
        DuctMonitorCreate(adapts ? flow : NULL, grid->pieces + k, 2 * elements / (grid->pieceCount + 1), monitors + k));
  PlaceByMonitors(monitors, elements, grid);
  for (int k = 0; k < grid->pieceCount; k++) PetscCall(DuctMonitorDestroy(monitors + k));
  return PetscFree(monitors);
}

/* The equations say nothing about a speed that is sonic to rounding, nor about a gas at rest. */
static bool IsDegenerate(double speed)
{
  return speed == 0 || fabs(speed - 1) < sonicWithin;
}

/* Nor do they keep a speed positive near a closed end, where it may be far smaller than its error. */
static bool IsStagnant(const DuctFlow *flow, Stream stream, double x)
{
  const double share = 1e-3; /* of the injected flow */
  const double injected = flow->model.losses->injected;
  return injected > 0 && DuctFlowSection(flow, stream, x).massFlow < share * injected;
}

static int ThroatRole(const DuctSettings *settings, Node *node)
{
  if (settings->constrainsThroat) return ROLE_CONSTRAINED;
  if (!isnan(settings->throatSpeed)) node->speed = settings->throatSpeed;
  return ROLE_PINNED;
}

/* Cuts are pinned to their exact states, which makes the pieces independent. So are the ends, where a reservoir and a
 * back pressure prescribe them; Wixcey's ends are free. */
static void AssignRoles(const DuctSettings *settings, DuctGrid *grid)
{
  const DuctFlow *flow = grid->flow;
  for (PetscInt i = 0; i < grid->count; i++) {
    const Piece *piece = DuctGridPiece(grid, i);
    Node *node = grid->all + i;
    node->speed = DuctFlowSpeed(flow, piece->stream, node->x);
    const bool cut = i == piece->first || i == piece->last;
    const bool end = i == 0 || i == grid->count - 1;
    const bool throat = node->x == flow->throats->from && node->x == flow->throats->to && node->speed > 0;
    int role = IsDegenerate(node->speed) || cut || IsStagnant(flow, piece->stream, node->x) ? ROLE_PINNED : ROLE_FREE;
    if (end && isnan(flow->backPressure) && !IsDegenerate(node->speed)) role = ROLE_HELD;
    if (throat && cut && !end) role = ThroatRole(settings, node);
    grid->roles[i] = (char)role;
  }
}

/* The change of slope at a node, times the shorter element; 0 where rounding would spoil it, or one side is level. */
static double Bend(const DuctFlow *flow, Stream stream, const Node *node)
{
  const double left = node[0].x - node[-1].x;
  const double right = node[1].x - node[0].x;
  const double gradient = (node[1].speed - node[0].speed) / right;
  const double bend = (gradient - (node[0].speed - node[-1].speed) / left) * fmin(left, right);
  double slope;
  const Isentrope isentrope = DuctFlowIsentrope(flow, stream, node->x);
  const double flux = IsentropeFlux(&isentrope, node->speed, &slope);
  const double noise = DuctFlowRounding(flow) * (fabs(flux / slope) + node->speed + fabs(gradient * node->x));
  const bool level = node[0].speed == node[-1].speed || node[0].speed == node[1].speed;
  return !level && fabs(bend) > clearOfNoise * noise ? bend : 0;
}

static void Hold(DuctGrid *grid, PetscInt node)
{
  if (grid->roles[node] == ROLE_FREE) grid->roles[node] = ROLE_HELD;
}

/* Newton's matrix is singular where the speed is straight, so nodes there and beside an inflection stay in place. So
 * does one node in every few hundred, which bounds the condition number however many there are. */
static void HoldUndecidedNodes(DuctGrid *grid)
{
  enum { LONGEST_RUN = 256 };
  for (const Piece *piece = grid->pieces; piece < grid->pieces + grid->pieceCount; piece++) {
    double before = 0;
    for (PetscInt i = piece->first + 1; i < piece->last; i++) {
      const double bend = Bend(grid->flow, piece->stream, grid->all + i);
      const bool turns = bend * before < 0;
      if (turns) Hold(grid, i - 1);
      if (turns || bend == 0 || (i - piece->first) % LONGEST_RUN == 0) Hold(grid, i);
      before = bend;
    }
  }
}

/* Nor can it follow an element across a corner. */
static void HoldAroundCorners(const Places *corners, DuctGrid *grid)
{
  PetscInt i = 0;
  for (size_t k = 0; k < corners->count; k++) {
    const double corner = corners->x[k];
    while (i + 2 < grid->count && grid->all[i + 1].x < corner) i++;
    const Piece *piece = DuctGridPiece(grid, i);
    const double near = touchesCut * (grid->all[i + 1].x - grid->all[i].x);
    if (corner > piece->from + near && corner < piece->to - near) {
      Hold(grid, i);
      Hold(grid, i + 1);
    }
  }
}

PetscErrorCode DuctPlaceNodes(const DuctSettings *settings, const char *where, DuctGrid *grid)
{
  grid->flow = &settings->flow;
  PetscCall(CutPieces(settings, grid));
  PetscCall(PetscCalloc1(settings->nodes + grid->pieceCount + grid->flow->shockCount + 1, &grid->all));
  if (settings->positions) PlaceGiven(settings, grid);
  else PetscCall(Place(settings, where, grid));
  grid->size = grid->count = grid->pieces[grid->pieceCount - 1].last + 1;
  PetscCall(PetscMalloc1(grid->size, &grid->roles));
  AssignRoles(settings, grid);
  if (settings->method == METHOD_NEWTON) {
    HoldUndecidedNodes(grid);
    HoldAroundCorners(&settings->contour.corners, grid);
    HoldAroundCorners(&settings->losses.kinks, grid);
  }
  return PETSC_SUCCESS;
}

void DuctPlaceUniformly(DuctGrid *grid)
{
  for (const Piece *piece = grid->pieces; piece < grid->pieces + grid->pieceCount; piece++)
    for (PetscInt i = piece->first + 1; i < piece->last; i++) {
      const double share = (double)(i - piece->first) / (double)(piece->last - piece->first);
      const double x = piece->from + share * (piece->to - piece->from);
      grid->all[i] = (Node){DuctFlowSpeed(grid->flow, piece->stream, x), x};
    }
}
