/* Every rank holds all nodes, so rank 0 draws alone. */
#include "duct/results/figures.h"

#include "duct/results/point.h"

enum { EXACT_POINTS = 500, WALL_POINTS = 400, MOST_MARKERS = 1000, MOST_TRAJECTORIES = 101 };
enum { STRIDE = sizeof(DuctPoint) / sizeof(double) };

typedef struct {
  size_t count;
  DuctPoint *points;
} Profile;

static void Add(Profile *profile, const DuctFlow *flow, Stream stream, Node node)
{
  profile->points[profile->count++] = DuctPointAt(flow, stream, node);
}

/* Every node, or of very many an even choice with the ends of all pieces. */
static PetscErrorCode SampleNodes(const DuctGrid *grid, Profile *profile)
{
  const PetscInt stride = 1 + (grid->count - 1) / (MOST_MARKERS + 1);
  PetscCall(PetscMalloc1(MOST_MARKERS + 2 * grid->pieceCount + 2, &profile->points));
  for (PetscInt i = 0; i < grid->count; i++) {
    const Piece *piece = DuctGridPiece(grid, i);
    if (i % stride == 0 || i == piece->first || i == piece->last) Add(profile, grid->flow, piece->stream, grid->all[i]);
  }
  return PETSC_SUCCESS;
}

/* The points crowd towards the ends of each piece, where the speed may rise like a square root. */
static PetscErrorCode SampleExact(const DuctGrid *grid, int points, Profile *profile)
{
  const DuctFlow *flow = grid->flow;
  PetscCall(PetscMalloc1(points + 3 * grid->pieceCount, &profile->points));
  for (const Piece *piece = grid->pieces; piece < grid->pieces + grid->pieceCount; piece++) {
    const double length = piece->to - piece->from;
    const int steps = 1 + (int)(points * length / (flow->model.contour->to - flow->model.contour->from));
    for (int k = 0; k <= steps; k++) {
      const double u = (double)k / steps;
      const double x = k < steps ? piece->from + u * u * (3 - 2 * u) * length : piece->to;
      Add(profile, flow, piece->stream, (Node){DuctFlowSpeed(flow, piece->stream, x), x});
    }
  }
  return PETSC_SUCCESS;
}

/* A round duct of the same area, to scale; left out if it would be a mere line. */
static PetscErrorCode DrawDuct(Report *report, const DuctGrid *grid, bool draws)
{
  const DuctContour *contour = grid->flow->model.contour;
  const double thinnest = 0.01; /* radius over length */
  const double stoutest = 2;
  const double length = contour->to - contour->from;
  double widest = 0;
  Profile wall = {0};
  for (size_t i = 0; i < contour->stationCount; i++) widest = fmax(widest, sqrt(contour->stations[i].area / M_PI));
  if (widest < thinnest * length || widest > stoutest * length) return PETSC_SUCCESS;
  PetscCall(ReportMap(report, &(Map){"Mach number in a round duct of this area",
                                     {contour->from, 0},
                                     {contour->to, 1.05 * widest},
                                     .x = "x [m]",
                                     .y = "radius [m]",
                                     .mirrored = true}));
  if (draws) PetscCall(SampleExact(grid, WALL_POINTS, &wall));
  for (size_t i = 0; i + 1 < wall.count; i++) {
    const DuctPoint *left = wall.points + i;
    const DuctPoint *right = left + 1;
    double corners[4][2] = {
        {left->x, 0}, {right->x, 0}, {right->x, sqrt(right->area / M_PI)}, {left->x, sqrt(left->area / M_PI)}};
    const double mach[4] = {left->state.mach, right->state.mach, right->state.mach, left->state.mach};
    if (right->x <= left->x) continue;
    ReportQuad(report, corners, mach, NULL);
    ReportLine(report, corners[2], corners[3]);
  }
  return PetscFree(wall.points);
}

static PetscErrorCode DrawColumn(Report *report, const char *label, CurveStyle style, const Profile *profile,
                                 size_t offset)
{
  const double *table = profile->count ? &profile->points->x : NULL;
  return ReportCurve(report, label, style, profile->count, table, table ? table + offset / sizeof *table : NULL,
                     STRIDE);
}

static PetscErrorCode DrawProfiles(Report *report, const DuctLosses *losses, const Profile *nodes, const Profile *exact)
{
  const struct {
    const char *title, *axis;
    size_t offset;
    bool shown;
    bool marched; /* the nodes have the exact values */
  } fields[] = {{"Mach number", "Mach number", offsetof(DuctPoint, state.mach), true},
                {"Pressure", "pressure [Pa]", offsetof(DuctPoint, state.pressure), true},
                {"Speed", "speed [m/s]", offsetof(DuctPoint, state.velocity), true},
                {"Temperature", "temperature [K]", offsetof(DuctPoint, state.temperature), true},
                {"Total pressure", "total pressure [Pa]", offsetof(DuctPoint, totalPressure), true, true},
                {"Total temperature", "total temperature [K]", offsetof(DuctPoint, totalTemperature), true, true},
                {"Mass flow", "mass flow [kg/s]", offsetof(DuctPoint, massFlow), losses->injection, true},
                {"Heat flux into the gas", "heat flux [W/m^2]", offsetof(DuctPoint, heatFlux),
                 losses->heat || losses->wallTemperature, true},
                {"Darcy friction factor", "Darcy friction factor", offsetof(DuctPoint, frictionFactor),
                 losses->roughness && !losses->injection, true},
                {"Cross-section", "area [m^2]", offsetof(DuctPoint, area), true}};
  for (size_t k = 0; k < sizeof fields / sizeof *fields; k++) {
    if (!fields[k].shown) continue;
    PetscCall(ReportPlot(report, &(Plot){fields[k].title, "x [m]", fields[k].axis}));
    if (fields[k].marched) {
      PetscCall(DrawColumn(report, NULL, CURVE_LINE, exact, fields[k].offset));
      continue;
    }
    PetscCall(DrawColumn(report, "nodes", CURVE_MARKERS, nodes, fields[k].offset));
    PetscCall(DrawColumn(report, "exact", CURVE_REFERENCE, exact, fields[k].offset));
  }
  return PETSC_SUCCESS;
}

/* The greatest error in each element, of those at its ends and its middle. */
static PetscErrorCode DrawError(Report *report, const DuctGrid *grid, bool draws)
{
  const DuctFlow *flow = grid->flow;
  const PetscInt stride = 1 + grid->count / MOST_MARKERS;
  double points[MOST_MARKERS][2];
  size_t count = 0;
  for (PetscInt i = 0; draws && i + 1 < grid->count; i += stride) {
    const Piece *piece = DuctGridElement(grid, i);
    const Node *ends = grid->all + i;
    double worst = 0;
    for (int k = 0; piece && k <= 2; k++) {
      const double t = k / 2.0;
      const double exact = DuctFlowSpeed(flow, piece->stream, (1 - t) * ends[0].x + t * ends[1].x);
      worst = fmax(worst, fabs((1 - t) * ends[0].speed + t * ends[1].speed - exact));
    }
    points[count][0] = (ends[0].x + ends[1].x) / 2;
    points[count++][1] = worst * DuctFlowIsentrope(flow, DuctGridPiece(grid, i)->stream, ends->x).criticalSpeed;
  }
  PetscCall(ReportPlot(
      report, &(Plot){"Error of the speed in each element", "x [m]", "error [m/s]", .logY = true, .diagnostic = true}));
  return ReportCurve(report, NULL, CURVE_MARKERS, count, &points[0][0], &points[0][1], 2);
}

/* The rows of an iteration lie together, so each node's path is picked out by its number. */
static PetscErrorCode DrawTrajectories(Report *report, const Duct *duct)
{
  const Series *series = &duct->trajectories;
  const double *rows = series->values;
  size_t traced = 0;
  double(*path)[2];
  int paths;
  while (traced < series->rows && rows[traced * TRAJECTORY_COLUMNS] == rows[0]) traced++;
  const size_t stride = 1 + traced / (MOST_TRAJECTORIES + 1);
  paths = (int)((traced + stride - 1) / stride);
  PetscCallMPI(MPI_Bcast(&paths, 1, MPI_INT, 0, duct->run->comm));
  PetscCall(PetscMalloc1(series->rows + 1, &path));
  PetscCall(ReportPlot(report, &(Plot){"Node trajectories", "x [m]", "iteration", .diagnostic = true}));
  for (size_t k = 0; k < (size_t)paths; k++) {
    size_t count = 0;
    for (size_t i = 0; i < series->rows; i++) {
      const double *row = rows + i * TRAJECTORY_COLUMNS;
      if (row[TRAJECTORY_NODE] != rows[k * stride * TRAJECTORY_COLUMNS + TRAJECTORY_NODE]) continue;
      path[count][0] = row[TRAJECTORY_X];
      path[count++][1] = row[TRAJECTORY_ITERATION];
    }
    PetscCall(ReportCurve(report, NULL, CURVE_THIN, count, &path[0][0], &path[0][1], 2));
  }
  return PetscFree(path);
}

PetscErrorCode DuctDraw(Run *run, void *state, Report *report)
{
  const Duct *duct = state;
  const bool draws = run->rank == 0;
  const bool moves = duct->settings.method != METHOD_FIXED;
  Profile nodes = {0};
  Profile exact = {0};
  PetscCall(DrawDuct(report, &duct->grid, draws));
  if (draws) {
    PetscCall(SampleNodes(&duct->grid, &nodes));
    PetscCall(SampleExact(&duct->grid, EXACT_POINTS, &exact));
  }
  PetscCall(DrawProfiles(report, &duct->settings.losses, &nodes, &exact));
  PetscCall(PetscFree(nodes.points));
  PetscCall(PetscFree(exact.points));
  PetscCall(DrawError(report, &duct->grid, draws));
  if (duct->solver.iterations == 0) return PETSC_SUCCESS;
  if (moves) PetscCall(DrawTrajectories(report, duct));
  PetscCall(ReportPlot(report, &(Plot){"Convergence", "iteration", "", .logY = true, .diagnostic = true}));
  PetscCall(ReportSeries(report, "residual", CURVE_MARKED_LINE, &duct->history, HISTORY_ITERATION, HISTORY_RESIDUAL));
  return moves ? ReportSeries(report, "movement of the nodes", CURVE_MARKED_LINE, &duct->history, HISTORY_ITERATION,
                              HISTORY_MOVEMENT)
               : PETSC_SUCCESS;
}
