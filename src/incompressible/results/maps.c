#include "incompressible/results/maps.h"

#include "hp/mesh/ranks.h"
#include "hp/post/scene.h"
#include "hp/post/view.h"
#include "incompressible/mesh/conditions.h"
#include "incompressible/results/fields.h"

enum { MOST_DRAWN_CELLS = 20000 }; /* more would hide the colours */

typedef struct {
  const Incompressible *solver;
  Report *report;
  HpBox box;
} Canvas;

static PetscErrorCode DrawMap(const Canvas *canvas, Quantity quantity, HpPicture picture)
{
  const Incompressible *solver = canvas->solver;
  Selection selection = SelectOne(solver, quantity);
  if (picture.map.contours) SelectAlso(&selection, OUT_STREAM);
  const HpOutput output = SelectionOutput(&selection);
  picture.contour = 1;
  picture.map.x = "x [m]";
  picture.map.y = "y [m]";
  memcpy(picture.map.lower, canvas->box.lower, sizeof picture.map.lower);
  memcpy(picture.map.upper, canvas->box.upper, sizeof picture.map.upper);
  picture.map.mirrored = solver->problem.physics.radial && fabs(picture.map.lower[1]) <= 1e-9 * picture.map.upper[1];
  return HpDraw(solver->run->comm, canvas->report, solver->space, solver->values, &output, &picture);
}

static PetscErrorCode DrawPlane(const Canvas *canvas)
{
  const Incompressible *solver = canvas->solver;
  const Physics *physics = &solver->problem.physics;
  const bool flows = PhysicsFlows(physics);
  const bool played = solver->problem.transient;
  const bool meshed = solver->problem.mesh->total.cells <= MOST_DRAWN_CELLS;
  if (flows)
    PetscCall(
        DrawMap(canvas, OUT_SPEED, (HpPicture){{"Speed [m/s] and streamlines", .contours = CONTOURS_STREAMLINES}}));
  if (PhysicsHeatField(physics) >= 0 && !(flows && played))
    PetscCall(DrawMap(canvas, OUT_TEMPERATURE,
                      (HpPicture){{flows ? "Temperature [K]" : "Temperature [K] and mesh"}, .mesh = meshed && !flows}));
  if (flows) {
    PetscCall(DrawMap(canvas, OUT_PRESSURE, (HpPicture){{"Pressure [Pa] and mesh", .clipped = true}, .mesh = meshed}));
    if (!played)
      PetscCall(DrawMap(canvas, OUT_VORTICITY, (HpPicture){{"Vorticity [1/s]", .centred = true, .clipped = true}}));
  }
  if (!solver->problem.exact[0]) return PETSC_SUCCESS;
  return DrawMap(canvas, OUT_ERROR,
                 (HpPicture){{flows ? "Error in the velocity [m/s]" : "Error in the temperature [K]"}, .mesh = meshed});
}

static HpScene SceneOf(const Canvas *canvas, Selection *selection, Scene scene)
{
  memcpy(scene.lower, canvas->box.lower, sizeof scene.lower);
  memcpy(scene.upper, canvas->box.upper, sizeof scene.upper);
  return (HpScene){canvas->solver->space, canvas->solver->values, SelectionSample, selection, scene};
}

/* Rounded to about a hundredth of the width. */
static double Middle(const HpBox *box, int d)
{
  const double step = pow(10, floor(log10((box->upper[d] - box->lower[d]) / 100)));
  return step * (round((box->lower[d] + box->upper[d]) / 2 / step) + 0.0);
}

/* Across each axis: the plane of symmetry if there is just one, and else the middle of the box. */
static PetscErrorCode FindPlanes(const Canvas *canvas, double at[3], bool mirrors[3])
{
  const Problem *problem = &canvas->solver->problem;
  const HpMesh *mesh = problem->mesh;
  HpBox planes = hpEmptyBox;
  for (int f = 0; f < mesh->facetCount; f++) {
    const int d = problem->conditions[f].normal;
    if (d < 0 || ConditionOfFlow(problem, f) != FLOW_SLIP) continue;
    planes.lower[d] = fmin(planes.lower[d], mesh->vertices[mesh->facets[f].vertex[0]][d]);
    planes.upper[d] = fmax(planes.upper[d], mesh->vertices[mesh->facets[f].vertex[0]][d]);
  }
  PetscCall(HpMeshReduce(mesh, 3, MPI_MIN, planes.lower));
  PetscCall(HpMeshReduce(mesh, 3, MPI_MAX, planes.upper));
  for (int d = 0; d < 3; d++) {
    mirrors[d] = fabs(planes.upper[d] - planes.lower[d]) <= 1e-9 * (canvas->box.upper[d] - canvas->box.lower[d]);
    at[d] = mirrors[d] ? planes.lower[d] : Middle(&canvas->box, d);
  }
  return PETSC_SUCCESS;
}

/* The first plane is one of symmetry, or else the largest; of equals, that across z. */
static PetscErrorCode DrawSlices(const Canvas *canvas, Quantity quantity, Scene scene, int count)
{
  const HpBox *box = &canvas->box;
  Selection selection = SelectOne(canvas->solver, quantity);
  const HpScene whole = SceneOf(canvas, &selection, scene);
  double at[3];
  bool mirrors[3];
  int first = 2;
  PetscCall(FindPlanes(canvas, at, mirrors));
  for (int d = 1; d >= 0; d--) {
    const bool thinner = box->upper[d] - box->lower[d] < 0.99 * (box->upper[first] - box->lower[first]);
    if (mirrors[d] != mirrors[first] ? mirrors[d] : thinner) first = d;
  }
  for (int k = 0; k < count && selection.count; k++)
    PetscCall(HpDrawSlice(canvas->report, &whole, (first + k) % 3, at[(first + k) % 3]));
  return PETSC_SUCCESS;
}

/* Walls, sliding or not; or without a flow, the whole boundary. */
static int ShowsWall(void *context, int facet)
{
  const Problem *problem = &((const Selection *)context)->solver->problem;
  const Boundary *flow = problem->conditions[facet].flow;
  if (!PhysicsFlows(&problem->physics)) return HpOnBoundary(&problem->mesh->facets[facet]) ? 0 : -1;
  return flow && (flow->flow == FLOW_WALL || (flow->flow == FLOW_VELOCITY && problem->closed)) ? 0 : -1;
}

static PetscErrorCode DrawWalls(const Canvas *canvas, Quantity quantity, Scene scene, int views)
{
  Selection selection = SelectOne(canvas->solver, quantity);
  const HpScene whole = SceneOf(canvas, &selection, scene);
  double walls = 0;
  for (int f = 0; f < canvas->solver->problem.mesh->facetCount; f++) walls += ShowsWall(&selection, f) == 0;
  PetscCall(HpMeshReduce(canvas->solver->problem.mesh, 1, MPI_SUM, &walls));
  for (int k = 0; k < views && selection.count && walls > 0; k++)
    PetscCall(HpDrawWalls(canvas->report, &whole, k, ShowsWall));
  return PETSC_SUCCESS;
}

static PetscErrorCode DrawSpace(const Canvas *canvas)
{
  const Problem *problem = &canvas->solver->problem;
  const bool flows = PhysicsFlows(&problem->physics);
  if (flows) PetscCall(DrawSlices(canvas, OUT_SPEED, (Scene){"Speed [m/s]"}, 3));
  PetscCall(DrawSlices(canvas, OUT_TEMPERATURE, (Scene){"Temperature [K]"}, 3));
  PetscCall(DrawSlices(canvas, OUT_PRESSURE, (Scene){"Pressure [Pa]", .clipped = true}, 1));
  PetscCall(DrawWalls(canvas, OUT_PRESSURE, (Scene){"Pressure on the walls [Pa]", .clipped = true}, 2));
  PetscCall(DrawWalls(canvas, OUT_SHEAR, (Scene){"Shear on the walls [Pa]", .clipped = true}, 2));
  PetscCall(DrawWalls(canvas, OUT_HEAT_FLUX,
                      (Scene){"Heat flux into the fluid [W/m^2]", .centred = true, .clipped = true}, 2));
  if (!problem->exact[0]) return PETSC_SUCCESS;
  return DrawSlices(canvas, OUT_ERROR, (Scene){flows ? "Error in the velocity [m/s]" : "Error in the temperature [K]"},
                    1);
}

PetscErrorCode IncompressibleDrawField(const Incompressible *solver, Report *report, Quantity quantity,
                                       const char *title, bool centred)
{
  Canvas canvas = {solver, report};
  PetscCall(HpMeshBox(solver->space, NULL, &canvas.box));
  if (solver->problem.mesh->dimension == 3) return DrawSlices(&canvas, quantity, (Scene){title, .centred = centred}, 1);
  return DrawMap(&canvas, quantity, (HpPicture){{title, .centred = centred, .clipped = quantity == OUT_VORTICITY}});
}

PetscErrorCode IncompressibleDrawMaps(const Incompressible *solver, Report *report)
{
  Canvas canvas = {solver, report};
  PetscCall(HpMeshBox(solver->space, NULL, &canvas.box));
  return solver->problem.mesh->dimension == 2 ? DrawPlane(&canvas) : DrawSpace(&canvas);
}
