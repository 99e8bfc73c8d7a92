#include "dieswell/flow/jet.h"

static HpLayout LayoutOf(JetKind kind)
{
  HpLayout layout = {
      3, {{"velocity", HP_CONTINUOUS, 0}, {"velocity", HP_CONTINUOUS, 0}, {"pressure", HP_DISCONTINUOUS, 1}}};
  ElasticAddFields(&kind.elastic, &layout);
  return layout;
}

JetKind JetKindOf(const SwellProblem *problem, int degree)
{
  static const SurfaceRole roles[] = {
      [METHOD_NEWTON] = SURFACE_FREE, [METHOD_NORMAL_STRESS] = SURFACE_HELD, [METHOD_KINEMATIC] = SURFACE_LOADED};
  const SwellPhysics *physics = &problem->physics;
  return (JetKind){degree, roles[problem->settings->method], physics->slip > 0 && ProblemIsContoured(problem),
                   ElasticFieldsOf(&physics->fluid, physics->radial, JET_FIRST_ELASTIC_FIELD, JET_ELASTIC_LOWER)};
}

static int ExtrasOfCell(void *context, int cell, int extras[])
{
  const Jet *jet = context;
  const JetGrid *grid = jet->grid;
  const int element = grid->cells[cell].element, degree = jet->kind.degree, multiplier = JetMultiplier(jet, element);
  int count = 0;
  if (element >= grid->lip && jet->kind.role == SURFACE_FREE)
    for (int n = 0; n <= degree; n++) extras[count++] = JetFirstHeight(jet, element) + n;
  if (multiplier >= 0 && grid->topCell[element] == cell)
    for (int n = 0; n < degree; n++) extras[count++] = multiplier + n;
  return count;
}

static void Displace(HpPlace *place, int d, const double move[3])
{
  place->x[d] += move[0];
  for (int a = 0; a < 2; a++) place->jacobian[d][a] += move[1 + a];
}

static void Lean(const GridCell *cell, double xi, HpPlace *place)
{
  double slope;
  const double lean = JetGridLean(cell, xi, &slope), rise = place->x[1] - 1;
  Displace(place, 0,
           (double[]){lean * rise, lean * place->jacobian[1][0] + slope * rise, lean * place->jacobian[1][1]});
}

/* In the die the lean acts on the flat mesh, so that the wall stays where it is. */
static void Move(void *context, int cell, const double extras[], const double reference[], HpPlace *place)
{
  const Jet *jet = context;
  const GridCell *follower = &jet->grid->cells[cell];
  const int degree = jet->kind.degree;
  const bool inDie = follower->element < jet->grid->lip;
  double move[3];
  if (inDie) {
    Lean(follower, reference[0], place);
    JetGridRise(follower, degree, jet->wallShift + follower->element * degree, reference, move);
    Displace(place, 0, move);
  }
  JetGridRise(follower, degree, JetOutline(jet, extras, follower->element), reference, move);
  Displace(place, 1, move);
  if (!inDie) Lean(follower, reference[0], place);
}

PetscErrorCode JetCreate(MPI_Comm comm, const GridPlan *plan, JetKind kind, const SwellPhysics *physics, Jet **created)
{
  HpLayout layout = LayoutOf(kind);
  PetscCall(PetscNew(created));
  Jet *jet = *created;
  *jet = (Jet){.comm = comm, .kind = kind, .physics = *physics};
  PetscCall(JetGridCreate(plan, &jet->grid));

  const int lip = jet->grid->lip;
  const int held = (kind.holdsWall ? lip : 0) + (kind.role == SURFACE_HELD ? jet->grid->elements - lip : 0);
  layout.radial = physics->radial;
  layout.extras = (HpExtras){JetSurfaceSize(jet) + held * kind.degree, ExtrasOfCell, Move, jet};
  PetscCall(HpSpaceCreate(jet->grid->mesh, &layout, kind.degree, NULL, &jet->space));
  if (kind.elastic.modeCount) PetscCall(PetscMalloc1(JetPoints(jet) * JetPoints(jet), &jet->elasticPoints));
  return PetscCalloc4(JetWallSize(jet), &jet->wall, JetWallSize(jet), &jet->wallShift, jet->space->size, &jet->values,
                      jet->space->size, &jet->fixed);
}

PetscErrorCode JetDestroy(Jet **destroyed)
{
  Jet *jet = *destroyed;
  if (!jet) return PETSC_SUCCESS;
  PetscCall(HpSystemDestroy(&jet->system));
  PetscCall(PetscFree4(jet->wall, jet->wallShift, jet->values, jet->fixed));
  PetscCall(PetscFree(jet->elasticPoints));
  PetscCall(HpSpaceDestroy(&jet->space));
  PetscCall(JetGridDestroy(&jet->grid));
  return PetscFree(*destroyed);
}

double JetBytes(const GridPlan *plan, JetKind kind)
{
  const double widening = kind.elastic.modeCount ? 1.2 : 1.5; /* of every cell's matrix, by the surface */
  const HpLayout layout = LayoutOf(kind);
  return widening * HpSystemBytes(&layout, GridPlanCells(plan), kind.degree);
}

double JetHeight(const Jet *jet, double station)
{
  double s;
  const int element = JetGridFind(jet->grid, station, &s);
  return OutlineAt(jet->kind.degree, JetOutline(jet, JetSurface(jet), element), s, NULL);
}

double JetSteepestSlope(const Jet *jet)
{
  const JetGrid *grid = jet->grid;
  double steepest = 0;
  for (const double *x = grid->x + grid->lip; x <= grid->x + grid->lip + grid->plan.layers; x++) {
    const double slope = (JetHeight(jet, x[1]) - JetHeight(jet, x[0])) / (x[1] - x[0]);
    if (fabs(slope) > fabs(steepest)) steepest = slope;
  }
  return steepest;
}

double JetLipAngle(const Jet *jet)
{
  return atan2(JetLipSlope(jet), 1 + jet->grid->plan.lean * JetLipSlope(jet));
}

/* The samples of a straight piece are spaced evenly, whatever the tilt does along it. */
static void EvenOutIfStraight(const HpLine *gauss, const double stations[2], double shifts[], double heights[])
{
  const double run = stations[1] + shifts[1] - stations[0] - shifts[0], rise = heights[1] - heights[0];
  for (int k = 2; k < gauss->count + 2; k++) {
    const double along = OutlineSampleStation(gauss, stations[0], stations[1], k) + shifts[k] - stations[0] - shifts[0];
    if (fabs(along * rise - (heights[k] - heights[0]) * run) > 1e-9 * hypot(run, rise)) return;
  }
  for (int k = 2; k < gauss->count + 2; k++) {
    shifts[k] = OutlineSampleStation(gauss, shifts[0], shifts[1], k);
    heights[k] = OutlineSampleStation(gauss, heights[0], heights[1], k);
  }
}

void JetFitWall(Jet *jet, const Wall *wall)
{
  const int degree = jet->kind.degree;
  const HpLine *gauss = HpLineGauss(degree + JET_FIT_POINTS);
  double shifts[HP_MAX_POINTS + 2] = {0}, heights[HP_MAX_POINTS + 2] = {0}, point[2];
  for (int element = 0; element < jet->grid->lip && ProblemIsContoured(wall->problem); element++) {
    const double *stations = jet->grid->x + element;
    for (int k = 0; k < gauss->count + 2; k++) {
      const double station = OutlineSampleStation(gauss, stations[0], stations[1], k);
      WallAt(wall, station, point);
      shifts[k] = point[0] - station;
      heights[k] = point[1] - 1;
    }
    if (wall->knots) EvenOutIfStraight(gauss, stations, shifts, heights);
    OutlineFit(degree, gauss, shifts, jet->wallShift + element * degree);
    OutlineFit(degree, gauss, heights, jet->wall + element * degree);
  }
}
