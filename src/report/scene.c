/* Fields in space, as maps: a slice through the cells, or the walls in a parallel projection. */
#include "report/private.h"

/* Towards the eye, chosen so that no two axes and no diagonal of a cube fall on one line. */
static const double towardsEye[3] = {0.55, 0.5, 1};
static const double deepestShadow = 0.4; /* on a wall seen edge on */

/* Opens the map that holds the view's box. */
static PetscErrorCode OpenView(Report *report, const Scene *scene, View *view, Map *map)
{
  memcpy(view->lower, scene->lower, sizeof view->lower);
  memcpy(view->upper, scene->upper, sizeof view->upper);
  for (int r = 0; r < 2; r++)
    for (int d = 0; d < 3; d++) {
      const double one = view->axes[r][d] * scene->lower[d], other = view->axes[r][d] * scene->upper[d];
      map->lower[r] += fmin(one, other);
      map->upper[r] += fmax(one, other);
    }
  map->centred = scene->centred;
  map->clipped = scene->clipped;
  PetscCall(ReportMap(report, map));
  report->map->view = *view;
  return PETSC_SUCCESS;
}

PetscErrorCode ReportSlice(Report *report, const Scene *scene, int axis, double at)
{
  static const char *const labels[] = {"x [m]", "y [m]", "z [m]"};
  static const int shownAxes[3][2] = {{2, 1}, {0, 2}, {0, 1}}; /* x stays level and y upright */
  const int *shown = shownAxes[axis];
  const Multiple unit = MultipleFor("m", fmax(fabs(scene->lower[axis]), fabs(scene->upper[axis])));
  char title[LABEL_BYTES];
  snprintf(title, sizeof title, "%s at %c = %.4g %s", scene->title, "xyz"[axis], at * unit.factor + 0, unit.name);

  /* A plane that is a face of cells, or of the box, is moved a little into the box. */
  const double nudge = 1e-7 * (scene->upper[axis] - scene->lower[axis]);
  View view = {.cut = 2 * at > scene->lower[axis] + scene->upper[axis] ? at - nudge : at + nudge};
  view.axes[0][shown[0]] = view.axes[1][shown[1]] = view.axes[2][axis] = 1;
  return OpenView(report, scene, &view, &(Map){title, .x = labels[shown[0]], .y = labels[shown[1]]});
}

static Vertex Project(const MapFigure *figure, const double point[3], double value)
{
  double projected[3];
  ViewProject(&figure->view, point, projected);
  return MapVertex(figure, projected, value, projected[2] - figure->view.cut);
}

/* Where the edge from a corner behind the plane to one in front crosses it. */
static Vertex Crossing(const Vertex *behind, const Vertex *front)
{
  const double share = behind->second / (behind->second - front->second);
  return (Vertex){behind->x + share * (front->x - behind->x), behind->y + share * (front->y - behind->y),
                  behind->value + share * (front->value - behind->value)};
}

static void CutTetrahedron(Raster *raster, const Vertex corners[8], const int chosen[4])
{
  const Vertex *behind[4], *front[4];
  int behindCount = 0, frontCount = 0;
  for (int k = 0; k < 4; k++) {
    const Vertex *corner = &corners[chosen[k]];
    if (corner->second > 0) front[frontCount++] = corner;
    else behind[behindCount++] = corner;
  }

  /* A triangle or a quadrilateral. Going back over the corners in front puts the latter's four in order. */
  Vertex section[4];
  int count = 0;
  for (int b = 0; b < behindCount; b++)
    for (int f = 0; f < frontCount; f++) section[count++] = Crossing(behind[b], front[b ? frontCount - 1 - f : f]);
  RasterPolygon(raster, count, section, 0);
}

void ReportBrick(Report *report, double corners[8][3], const double values[8])
{
  /* Kuhn's six tetrahedra around the long diagonal. */
  static const int tetrahedra[6][4] = {{0, 1, 3, 7}, {0, 1, 5, 7}, {0, 2, 3, 7},
                                       {0, 2, 6, 7}, {0, 4, 5, 7}, {0, 4, 6, 7}};
  Vertex vertices[8];
  int inFront = 0;
  for (int k = 0; k < 8; k++) {
    vertices[k] = Project(report->map, corners[k], values[k]);
    inFront += vertices[k].second > 0;
  }
  if (inFront == 0 || inFront == 8) return;
  for (int t = 0; t < 6; t++) CutTetrahedron(&report->map->raster, vertices, tetrahedra[t]);
}

static double Length(const double vector[3])
{
  return sqrt(vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2]);
}

PetscErrorCode ReportSurface(Report *report, const Scene *scene, bool behind)
{
  View view = {0};
  double *right = view.axes[0], *up = view.axes[1], *near = view.axes[2];
  for (int d = 0; d < 3; d++) near[d] = (behind ? -1 : 1) * towardsEye[d] / Length(towardsEye);
  const double level = hypot(near[0], near[2]);
  right[0] = near[2] / level;
  right[2] = -near[0] / level;
  for (int d = 0; d < 3; d++) up[d] = ((d == 1) - near[1] * near[d]) / level;
  for (int d = 0; d < 3; d++) view.cut += near[d] * scene->lower[d]; /* single precision needs a near origin */

  char title[LABEL_BYTES];
  snprintf(title, sizeof title, "%s%s", scene->title, behind ? ", from behind" : "");
  PetscCall(OpenView(report, scene, &view, &(Map){title}));
  return MapUseNearness(report->map);
}

void ReportFacet(Report *report, double corners[4][3], const double values[4], const double normal[3])
{
  MapFigure *figure = report->map;
  double turned[3];
  Vertex vertices[4];
  ViewProject(&figure->view, normal, turned);
  for (int k = 0; k < 4; k++) vertices[k] = Project(figure, corners[k], values[k]);
  if (turned[2] < 0) RasterPolygon(&figure->raster, 4, vertices, deepestShadow * (1 + turned[2] / Length(normal)));
  else /* its values still count, so that both views have the true range and the same colours */
    for (int k = 0; k < 4; k++) RasterPolygon(&figure->raster, 1, &vertices[k], 0);
}
