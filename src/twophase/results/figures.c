#include "twophase/results/figures.h"

#include "report/label.h"
#include "twophase/results/frame.h"

enum { FIELD_DENSITY = 0, FIELD_VELOCITY = 1, FIELD_SCHLIEREN = -1 };
static const char *const axisLabels[] = {"x [m]", "y [m]", "z [m]"};

static const char *FieldLabel(const Fields *fields, int f, char label[LABEL_BYTES])
{
  if (f == FIELD_SCHLIEREN) return "schlieren";
  snprintf(label, LABEL_BYTES, fields->units[f][0] ? "%s [%s]" : "%s", fields->names[f], fields->units[f]);
  return label;
}

/* ---- Profiles ---- */

static PetscErrorCode DrawProfiles(const History *history, double time, const double state[], const Tube *tube,
                                   Report *report)
{
  const TwophaseFlow *flow = history->flow;
  const Fields *fields = &history->fields;
  const size_t rows = flow->layout.count[0], columns = fields->count + 1;
  const char *x = flow->problem.grid.geometry == GEOMETRY_CARTESIAN ? "x [m]" : "radius [m]";
  char label[LABEL_BYTES];
  double *found, *exact = NULL;
  PetscCall(ProfileTable(flow, fields, time, state, NULL, &found));
  if (tube->found) PetscCall(ProfileTable(flow, fields, time, state, tube, &exact));

  for (int f = 0; f < fields->count; f++) {
    const bool implied = f == fields->standard - 1 && flow->problem.fluids.count <= 2; /* by the first fraction */
    if (implied || f == fields->solid) continue;
    PetscCall(ReportPlot(report, &(Plot){fields->names[f], x, FieldLabel(fields, f, label)}));
    PetscCall(ReportCurve(report, "Runnel", CURVE_LINE, rows, found, found + 1 + f, columns));
    if (tube->found && f < fields->standard)
      PetscCall(ReportCurve(report, "exact", CURVE_REFERENCE, rows, exact, exact + 1 + f, columns));
  }
  PetscCall(PetscFree(found));
  return PetscFree(exact);
}

/* ---- Maps ---- */

/* A layer of cells: the whole of a 2D grid, or a slice of a 3D one. */
typedef struct {
  const History *history;
  const double *state;
  double steepest; /* for the schlieren */
  int axes[2];     /* of the grid, that the map shows as x and y */
  Map map;
  char place[LABEL_BYTES]; /* for the titles */
  PetscInt from[3], to[3]; /* this rank's cells in the window */
  double *faces[2];        /* of all this rank's cells along the two axes */
} Layer;

/* A stretched grid is there for its fine part, so the window is that and half as much again on each side. */
static void SetWindow(Layer *layer)
{
  const TwophaseProblem *problem = &layer->history->flow->problem;
  Map *map = &layer->map;
  *map = (Map){.contours = problem->fluids.count > 1 ? CONTOURS_INTERFACE : CONTOURS_NONE,
               .x = axisLabels[layer->axes[0]],
               .y = axisLabels[layer->axes[1]]};
  for (int k = 0; k < 2; k++) {
    const Axis *axis = &problem->grid.axis[layer->axes[k]];
    const double margin = axis->rate > 0 ? (axis->to - axis->from) / 2 : 0;
    map->lower[k] = axis->rate > 0 ? fmax(axis->lower, axis->from - margin) : axis->lower;
    map->upper[k] = axis->rate > 0 ? fmin(axis->upper, axis->to + margin) : axis->upper;
    map->cells[k] = axis->rate > 0 ? 0 : axis->cells;
  }
  const int upright = layer->axes[1];
  map->mirrored = problem->sides[upright][0].symmetry && map->lower[1] == problem->grid.axis[upright].lower;
}

/* The layer `index` across the axis `normal`. */
static PetscErrorCode LayerOpen(Layer *layer, int normal, PetscInt index)
{
  static const int shownAxes[3][2] = {{2, 1}, {0, 2}, {0, 1}}; /* x stays level and y upright */
  const Layout *layout = &layer->history->flow->layout;
  const Grid *grid = &layer->history->flow->problem.grid;
  memcpy(layer->axes, shownAxes[normal], sizeof layer->axes);
  SetWindow(layer);
  layer->from[normal] = PetscMax(index - layout->first[normal], 0);
  layer->to[normal] = PetscMin(index + 1 - layout->first[normal], layout->count[normal]);

  for (int k = 0; k < 2; k++) {
    const int d = layer->axes[k];
    const PetscInt first = layout->first[d];
    layer->from[d] = PetscMax(GridLocate(grid, d, layer->map.lower[k]) - first, 0);
    layer->to[d] = PetscMin(GridLocate(grid, d, layer->map.upper[k]) + 1 - first, layout->count[d]);
    PetscCall(PetscMalloc1(layout->count[d] + 1, &layer->faces[k]));
    for (PetscInt i = 0; i <= layout->count[d]; i++) layer->faces[k][i] = GridFace(grid, d, first + i);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode LayerClose(Layer *layer)
{
  PetscCall(PetscFree(layer->faces[0]));
  return PetscFree(layer->faces[1]);
}

/* Field f, with the surface of one fluid. Cells that are mostly solid stay blank. */
static void Paint(const Layer *layer, int f, int fluid, Report *report)
{
  const TwophaseFlow *flow = layer->history->flow;
  const Fields *fields = &layer->history->fields;
  FOR_BOX(cell, layer->from, layer->to)
  {
    const double *x = layer->faces[0] + cell[layer->axes[0]], *y = layer->faces[1] + cell[layer->axes[1]];
    double values[MAX_FIELDS];
    FieldsOf(flow, fields, PetscMax(f, PetscMax(fields->solid, fields->standard - 1)) + 1, layer->state, cell, values);
    if (fields->solid >= 0 && values[fields->solid] > 0.5) continue;
    const double value = f == FIELD_SCHLIEREN ? Schlieren(flow, layer->state, cell, layer->steepest) : values[f];
    ReportRectangle(report, (double[]){x[0], y[0]}, (double[]){x[1], y[1]}, value, values[fields->fraction + fluid]);
  }
}

static PetscErrorCode DrawMap(const Layer *layer, int f, Report *report)
{
  const Fields *fields = &layer->history->fields;
  char label[LABEL_BYTES], title[2 * LABEL_BYTES];
  Map map = layer->map;
  snprintf(title, sizeof title, "%s%s", FieldLabel(fields, f, label), layer->place);
  map.title = title;
  map.note = fields->solid >= 0 ? "blank: solid" : NULL;
  map.grey = f == FIELD_SCHLIEREN;
  map.centred = f >= 0 && strncmp(fields->names[f], "vorticity", strlen("vorticity")) == 0;
  map.clipped = map.centred;
  PetscCall(ReportMap(report, &map));

  /* Every interface bounds a fluid other than the first. */
  const int last = layer->history->flow->problem.fluids.count - 1;
  for (int fluid = 1; fluid < last; fluid++) {
    Paint(layer, f, fluid, report);
    PetscCall(ReportContours(report));
  }
  Paint(layer, f, last, report);
  return PETSC_SUCCESS;
}

static PetscErrorCode DrawAllFields(const Layer *layer, Report *report)
{
  const Fields *fields = &layer->history->fields;
  const int always[] = {FIELD_DENSITY, FIELD_SCHLIEREN, fields->pressure, FIELD_VELOCITY};
  for (size_t k = 0; k < sizeof always / sizeof *always; k++) PetscCall(DrawMap(layer, always[k], report));
  for (int f = fields->standard; f < fields->count; f++)
    if (f != fields->solid) PetscCall(DrawMap(layer, f, report));
  return PETSC_SUCCESS;
}

/* The slice across an axis: on a plane of symmetry, else in the middle of the fine part. */
static PetscInt SliceIndex(const TwophaseProblem *problem, int normal)
{
  const Axis *axis = &problem->grid.axis[normal];
  if (problem->sides[normal][0].symmetry) return 0;
  if (problem->sides[normal][1].symmetry) return axis->cells - 1;
  return axis->rate > 0 ? GridLocate(&problem->grid, normal, (axis->from + axis->to) / 2) : axis->cells / 2;
}

/* All fields across z, and the density across the other two axes. */
static PetscErrorCode DrawSlices(Layer *layer, Report *report)
{
  const TwophaseProblem *problem = &layer->history->flow->problem;
  for (int normal = 2; normal >= 0; normal--) {
    const PetscInt index = SliceIndex(problem, normal);
    const double at = GridCentre(&problem->grid, normal, index);
    const Multiple unit = MultipleFor("m", fmax(fabs(at), GridWidth(&problem->grid, normal, index)));
    snprintf(layer->place, LABEL_BYTES, " at %c = %.4g %s", "xyz"[normal], at * unit.factor, unit.name);
    PetscCall(LayerOpen(layer, normal, index));
    PetscCall(normal == 2 ? DrawAllFields(layer, report) : DrawMap(layer, FIELD_DENSITY, report));
    PetscCall(LayerClose(layer));
  }
  return PETSC_SUCCESS;
}

/* The pressure in the cells next to each wall of a 3D grid; its peak over time, where that is recorded. */
static PetscErrorCode DrawWallMaps(Layer *layer, Report *report)
{
  const TwophaseProblem *problem = &layer->history->flow->problem;
  const Fields *fields = &layer->history->fields;
  int shown = fields->pressure;
  for (int f = fields->standard; f < fields->count; f++)
    if (strcmp(fields->names[f], "peak_pressure") == 0) shown = f;

  for (int normal = 0; normal < 3; normal++)
    for (int high = 0; high < 2; high++) {
      const Side *side = &problem->sides[normal][high];
      if (side->kind != SIDE_WALL || side->symmetry) continue;
      snprintf(layer->place, LABEL_BYTES, " on the wall %s", sideNames[normal][high]);
      PetscCall(LayerOpen(layer, normal, high ? problem->grid.axis[normal].cells - 1 : 0));
      layer->map.contours = CONTOURS_NONE;
      PetscCall(DrawMap(layer, shown, report));
      PetscCall(LayerClose(layer));
    }
  return PETSC_SUCCESS;
}

PetscErrorCode DrawState(const History *history, double time, double state[], const Tube *tube, Report *report)
{
  const int dimension = history->flow->layout.dimension;
  Layer layer = {history, state};
  if (dimension == 1) return DrawProfiles(history, time, state, tube, report);
  PetscCall(SchlierenPrepare(history->flow, time, state, &layer.steepest));
  if (dimension == 3) {
    PetscCall(DrawSlices(&layer, report));
    return DrawWallMaps(&layer, report);
  }
  PetscCall(LayerOpen(&layer, 2, 0));
  PetscCall(DrawAllFields(&layer, report));
  return LayerClose(&layer);
}

/* ---- Histories ---- */

static PetscErrorCode DrawVolumes(const History *history, Report *report)
{
  static const char *const labels[] = {"length [m]", "area [m^2]", "volume [m^3]"};
  const Fluids *fluids = &history->flow->problem.fluids;
  const Grid *grid = &history->flow->problem.grid;
  const int largest = HistoryAmbient(history);

  const char *label = labels[grid->geometry == GEOMETRY_CARTESIAN ? grid->dimension - 1 : 2];
  PetscCall(ReportPlot(report, &(Plot){"Volume", "time [s]", label}));
  for (int k = 0; k < fluids->count; k++)
    if (k != largest)
      PetscCall(ReportSeries(report, fluids->names[k], CURVE_LINE, &history->totals, 0, 1 + fluids->count + k));
  return PETSC_SUCCESS;
}

static PetscErrorCode DrawForces(const History *history, Report *report)
{
  static const char *const labels[] = {"force per area [Pa]", "force [N/m]", "force [N]"};
  const Grid *grid = &history->flow->problem.grid;
  const char *label = labels[grid->geometry == GEOMETRY_CARTESIAN ? grid->dimension - 1 : 2];
  for (int k = 0; k < history->loads.count; k++) {
    const Series *load = &history->loads.list[k].series;
    char title[LABEL_BYTES];
    snprintf(title, sizeof title, "Force on %s", history->loads.list[k].name);
    PetscCall(ReportPlot(report, &(Plot){title, "time [s]", label}));
    for (int column = 1; column < load->columns; column++)
      if (strncmp(load->header[column], "force", strlen("force")) == 0)
        PetscCall(ReportSeries(report, load->header[column], CURVE_LINE, load, 0, column));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode DrawHistories(const History *history, Report *report)
{
  const Series *totals = &history->totals;
  PetscCall(ReportPlot(report, &(Plot){"Range of the pressure", "time [s]", "pressure [Pa]"}));
  PetscCall(ReportSeries(report, "greatest", CURVE_LINE, totals, 0, totals->columns - 1));
  PetscCall(ReportSeries(report, "least", CURVE_LINE, totals, 0, totals->columns - 2));
  PetscCall(DrawVolumes(history, report));

  PetscCall(ReportPlot(report, &(Plot){"Pressure at the probes", "time [s]", "pressure [Pa]"}));
  for (int k = 0, point = 0; k < history->probeCount; k++)
    if (history->probes[k].single)
      PetscCall(ReportSeries(report, history->probes[k].name, CURVE_LINE, &history->points[point++], 0,
                             1 + history->fields.pressure));
  return DrawForces(history, report);
}
