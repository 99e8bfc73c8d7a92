#include "dieswell/mesh/plan.h"

#include "fluid/rheometry.h"

/* Cells start at the size `first` and grow by `growth` up to `widest`; far away they may be `spread` of the distance.
 */
typedef struct {
  double first, growth, widest, spread;
  double core; /* within this distance they grow fourfold */
} Spacing;

/* Each was the fastest to a given error in trials. A viscosity that varies with the shear rate makes the flow less
 * smooth, on the axis and where the jet sets, and so does a contour. */
static const Spacing plainSpacing = {0.5, 2, 1, 1}, fineSpacing = {0.25, 2, 0.5, 0.4, 0.05};
static const Spacing elasticSpacing = {0.25, 2, 1, 0.8, 0.1}, thesisSpacing = {0, 1.6, 0.5, 0.2};

/* More outward lean leaves the die's last cell too blunt a corner for an elastic stress, and the surface wrinkles. */
static const double outwardLean = 0.4;
static const double layerRatio = 0.25;
static const double mostSlope = 10.001, leastColumn = 1e-7;
static const double elasticCornerCell = 1.0 / 16; /* finer ones cost more than they gain, and stall sooner */

/* Appends distances up to `length` to lines[0..*count], which ends with 0. It stops short if it runs out of room. */
static void SpaceLines(Spacing spacing, double length, int room, double lines[], int *count)
{
  const double mostStretch = 1.3; /* of the last cell; a longer rest is halved */
  for (double at = 0, step = spacing.first; at < length && *count < room;) {
    const double left = length - at;
    at = left < mostStretch * step ? length : left < 2 * step && at > 0 ? at + left / 2 : at + step;
    lines[++*count] = at;
    const double growth = at < spacing.core ? 1 / layerRatio : spacing.growth;
    step = fmax(spacing.first, fmin((growth - 1) * at, fmax(spacing.widest, spacing.spread * at)));
  }
}

static Spacing Refine(Spacing spacing, int refinement)
{
  return (Spacing){spacing.first / refinement, pow(spacing.growth, 1.0 / refinement), spacing.widest / refinement,
                   spacing.spread / refinement, spacing.core / refinement};
}

/* Such a die's columns grow with the distance from its corners. In others they are even, and there are more. */
static bool IsSparse(const Wall *wall)
{
  return wall->knots || wall->problem->physics.fluid.modeCount || wall->problem->settings->barrel.width;
}

static PetscErrorCode InsertLine(const Wall *wall, double x, GridPlan *plan)
{
  InputCheck(plan->lip < GRID_MAX_COLUMNS / 2, "%s: the wall is too rough to follow with %d columns; smooth it",
             wall->problem->settings->where[WHERE_CONTOUR], GRID_MAX_COLUMNS / 2);
  int i = plan->lip++;
  for (; plan->x[i] > x; i--) plan->x[i + 1] = plan->x[i];
  plan->x[i + 1] = x;
  return PETSC_SUCCESS;
}

/* A line at x, unless there is one within `slack`. That one moves there if it must be met exactly. */
static PetscErrorCode PutLine(const Wall *wall, double x, double slack, bool exactly, GridPlan *plan)
{
  for (int i = 1; i < plan->lip; i++)
    if (fabs(plan->x[i] - x) < slack) {
      if (exactly) plan->x[i] = x;
      return PETSC_SUCCESS;
    }
  return x > plan->x[0] + slack && x < plan->x[plan->lip - 1] ? InsertLine(wall, x, plan) : PETSC_SUCCESS;
}

/* Puts a line at each corner and grades the columns towards it. */
static PetscErrorCode FollowCorners(const Wall *wall, const WallCorners *corners, GridPlan *plan)
{
  const double length = wall->problem->dieLength, nearCorner = 0.25;
  const double sameLine = fmin(length / 4000, wall->fine ? 1e-3 : INFINITY); /* the corners are known so closely */
  const double farGrowth = 1 + 2.0 / wall->problem->settings->refinement;
  for (const WallCorner *corner = corners->at; corner < corners->at + corners->count; corner++)
    PetscCall(PutLine(wall, corner->station, fmin(corner->cell, sameLine), true, plan));
  for (const WallCorner *corner = corners->at; corner < corners->at + corners->count; corner++) {
    const double reach = IsSparse(wall) && corner->juts ? length : nearCorner;
    for (double gap = corner->cell; gap < reach; gap *= gap < nearCorner ? 1 / layerRatio : farGrowth) {
      const double slack = gap < nearCorner ? gap / 2 : gap * (1 - 1 / farGrowth) * 0.75;
      PetscCall(PutLine(wall, corner->station - gap, slack, false, plan));
      PetscCall(PutLine(wall, corner->station + gap, slack, false, plan));
    }
  }
  return PETSC_SUCCESS;
}

/* Halves any column in which no polynomial follows the wall. */
static PetscErrorCode FollowWall(const Wall *wall, GridPlan *plan)
{
  WallPiece piece;
  for (const double *x = plan->x; x < plan->x + plan->lip; x += piece.fits) {
    double point[2];
    PetscCall(WallExamine(wall, x[0], x[1], &piece));
    WallAt(wall, x[1], point);
    InputCheck(piece.fits ? piece.slope <= mostSlope : x[1] - x[0] > leastColumn,
               "%s: the wall is too steep to follow at x = %.6g; a step, or a slope above 10, needs a straight part on "
               "its wider side as long as that is wide, and one of 0.01 H before the lip",
               wall->problem->settings->where[WHERE_CONTOUR], point[0] * wall->problem->size);
    if (!piece.fits) PetscCall(InsertLine(wall, (x[0] + x[1]) / 2, plan));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode PlanDie(const Wall *wall, const WallCorners *corners, Spacing spacing, GridPlan *plan)
{
  const int evenColumns = 50;
  const SwellProblem *problem = wall->problem;
  double lines[GRID_MAX_COLUMNS / 2 + 1] = {0};
  if (ProblemIsContoured(problem) && !IsSparse(wall)) {
    spacing.spread = 0;
    spacing.widest = fmax(spacing.widest, problem->dieLength / evenColumns);
  }
  SpaceLines(spacing, problem->dieLength, GRID_MAX_COLUMNS / 2, lines, &plan->lip);
  InputCheck(lines[plan->lip] == problem->dieLength, "%s: the die would need more than %d columns",
             problem->settings->where[WHERE_MESH], GRID_MAX_COLUMNS / 2);
  for (int i = 0; i <= plan->lip; i++) plan->x[i] = 0 - lines[plan->lip - i];
  if (!ProblemIsContoured(problem)) return PETSC_SUCCESS;
  PetscCall(FollowCorners(wall, corners, plan));
  return FollowWall(wall, plan);
}

/* A jet that is cut off before it has settled has a boundary layer at its end, so the last columns shrink threefold. */
static PetscErrorCode PlanJet(const SwellProblem *problem, Spacing spacing, double length, GridPlan *plan)
{
  enum { END_COLUMNS = 20 };
  const double widestLast = problem->physics.gravity != 0 ? 0.1 : 1;
  plan->columns = plan->lip;
  SpaceLines(spacing, length, GRID_MAX_COLUMNS - END_COLUMNS, plan->x, &plan->columns);
  InputCheck(plan->x[plan->columns] == length, "%s: the jet would need more than %d columns",
             problem->settings->where[WHERE_MESH], GRID_MAX_COLUMNS - END_COLUMNS - plan->lip);
  for (double *last = plan->x + plan->columns; problem->jetLength && last[0] - last[-1] > widestLast; last++) {
    last[1] = length;
    last[0] = length - (length - last[-1]) / 3;
    plan->columns++;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode PlanRows(const SwellProblem *problem, Spacing spacing, GridPlan *plan)
{
  double lines[GRID_MAX_ROWS + 1] = {0};
  spacing.widest /= 2;
  spacing.spread = 0;
  SpaceLines(spacing, 1, GRID_MAX_ROWS, lines, &plan->rows);
  InputCheck(lines[plan->rows] == 1, "%s: the mesh would need more than %d rows", problem->settings->where[WHERE_MESH],
             GRID_MAX_ROWS);
  for (int j = 0; j <= plan->rows; j++) plan->y[j] = 1 - lines[plan->rows - j];
  return PETSC_SUCCESS;
}

/* The thesis' mesh has no layers: whole columns and rows shrink towards the lip. */
static PetscErrorCode PlanForThesis(const Wall *wall, PlanRequest request, GridPlan *plan)
{
  const SwellProblem *problem = wall->problem;
  Spacing spacing = Refine(thesisSpacing, problem->settings->refinement);
  WallCorners corners = {0};
  if (wall->knots) WallFindCorners(wall, &corners);
  spacing.first = fmin(request.lipCell, problem->dieLength / 2);
  PetscCall(PlanDie(wall, &corners, spacing, plan));
  PetscCall(PlanRows(problem, spacing, plan));
  return PlanJet(problem, spacing, request.jetLength, plan);
}

/* The top row must be as thin as the finest corner and the lip's layer of shear need. The layers must end short of the
 * nearest corner and of any tilted column, and a polynomial must follow the wall within them. */
static PetscErrorCode LimitFirstCell(const Wall *wall, const WallCorners *corners, double *first, double *wallSlope)
{
  const double shearLayer = 4, leastFirst = 1e-4;
  const SwellProblem *problem = wall->problem;
  const SwellPhysics *physics = &problem->physics;
  WallPiece piece = {0};
  for (const WallCorner *corner = corners->at; corner < corners->at + corners->count; corner++)
    *first = fmin(*first, fmin(corner->cell, -corner->station / 2));
  if (physics->reynolds > 0)
    *first = fmin(*first, shearLayer * fmin(1, physics->fluid.law.index) / sqrt(physics->reynolds));
  *first = fmin(*first, wall->knots ? -wall->x[wall->knots - 1] : problem->dieLength / 2);
  for (; ProblemIsContoured(problem); *first /= 2) {
    PetscCall(WallExamine(wall, -*first, 0, &piece));
    if (piece.fits || *first < leastFirst) break;
  }
  *wallSlope = piece.slope;
  return PETSC_SUCCESS;
}

/* If die and jet have room for the lean to fade. Leaning downstream it must also stay clear of a taper. */
static double ChooseLean(const GridPlan *plan, PlanLean lean, double wallSlope)
{
  const double dieRoom = plan->x[plan->lip - 1] - plan->x[0];
  const double jetRoom = plan->x[plan->columns] - plan->x[plan->lip + 1];
  if (lean == LEAN_NONE) return 0;
  if (lean == LEAN_OUTWARD) return -fmin(outwardLean, jetRoom / GRID_LEAN_REACH / fmax(1, 2 * wallSlope));
  if (lean == LEAN_FAR_INWARD && dieRoom > GRID_STRONG_LEAN_REACH)
    return fmin(GRID_MOST_LEAN, dieRoom / GRID_STRONG_LEAN_REACH);
  return fmin(1, dieRoom / GRID_LEAN_REACH);
}

PetscErrorCode PlanGrid(const Wall *wall, PlanRequest request, GridPlan *plan)
{
  const SwellProblem *problem = wall->problem;
  const Fluid *fluid = &problem->physics.fluid;
  *plan = (GridPlan){.ratio = layerRatio};
  if (problem->settings->method == METHOD_NORMAL_STRESS) return PlanForThesis(wall, request, plan);

  WallCorners corners;
  WallFindCorners(wall, &corners);
  for (WallCorner *corner = corners.at; corner < corners.at + corners.count && fluid->modeCount; corner++) {
    corner->cell = fmax(corner->cell, elasticCornerCell / problem->settings->refinement);
    if (corner->juts) plan->corners[plan->cornerCount++] = corner->station;
  }

  const bool plain = fluid->law.model == VISCOSITY_NEWTONIAN && !ProblemIsContoured(problem);
  Spacing across = Refine(fluid->modeCount ? elasticSpacing
                          : plain          ? plainSpacing
                                           : fineSpacing,
                          problem->settings->refinement);
  double wallSlope = 0;
  PetscCall(LimitFirstCell(wall, &corners, &across.first, &wallSlope));
  PetscCall(PlanRows(problem, across, plan));

  /* The layers fold over if the outline climbs by their depth, as a taper or a thickening fluid may. */
  Spacing along = across;
  along.first /= fmax(fmax(1, fluid->law.index), 2 * wallSlope);
  PetscCall(PlanDie(wall, &corners, along, plan));
  along.first = -plan->x[plan->lip - 1];
  PetscCall(PlanJet(problem, along, request.jetLength, plan));
  plan->lean = ChooseLean(plan, request.lean, wallSlope);
  plan->layers = fluid->modeCount ? PLAN_SPARE_LAYERS : 0;
  while (PlanLipCell(plan) > request.lipCell) plan->layers++;
  return PETSC_SUCCESS;
}

/* With inertia the velocity profile evens out like exp(-8 x / Re), and an elastic stress fades like exp(-x / Wi) or
 * faster. The far half is judged, so the margin is for that. */
double PlanJetLength(const SwellProblem *problem)
{
  const double margin = 1.3, thesisShortest = 5, thesisLongest = 20;
  const double reynolds = problem->physics.reynolds, reach = problem->settings->reach / problem->size;
  if (problem->jetLength) return problem->jetLength;
  if (problem->settings->method == METHOD_NORMAL_STRESS)
    return fmax(reach, fmax(thesisShortest, fmin(thesisLongest, reynolds / 2)));
  const double fading = 1 + reynolds / 8 + FluidLongestTime(&problem->physics.fluid);
  return exp2(ceil(log2(fmax(reach, fading * margin * -log(problem->settings->accuracy / 4)))));
}

/* In Giesekus and PTT jets a cell of 2.5e-4 leaves an error of some 3e-4, which goes with its size to the power 3/4.
 * A very slow mode diffuses over several layers, and shows its limit only beyond those. */
static double FirstElasticLipCell(const SwellProblem *problem)
{
  const double finestCell = 1.6e-5, coarsestCell = 1e-3, slowModeCell = 6.2e-5, slowWeissenberg = 300;
  const double cell = 2.5e-4 * pow(problem->settings->accuracy / 1e-3, 4.0 / 3);
  const SwellPhysics *physics = &problem->physics;
  const bool slow = FluidLongestTime(&physics->fluid) * SwellPhysicsDeveloped(physics, 1).wallRate > slowWeissenberg;
  return fmin(fmax(cell, finestCell), slow ? slowModeCell : coarsestCell);
}

/* An unbounded stress has no limit to come near, and finer cells only make its jet harder to find. */
double PlanFirstLipCell(const SwellProblem *problem)
{
  const double thesisCell = 0.02, viscousCell = 2e-3, unboundedCell = 2.5e-4;
  const SwellSettings *settings = problem->settings;
  if (settings->lipCell) return settings->lipCell;
  if (!settings->fluid.modeCount) return settings->method == METHOD_NORMAL_STRESS ? thesisCell : viscousCell;
  return FluidIsUnbounded(&settings->fluid) ? unboundedCell : FirstElasticLipCell(problem);
}

/* Up to this N1 / (2 tau) at the wall, elastic jets leave at less than about 60 degrees. A jet that hangs from the lip
 * with more weight than that stress may leave inwards. */
PlanLean PlanFirstLean(const SwellProblem *problem)
{
  const double steepRatio = 2.5;
  const SwellPhysics *physics = &problem->physics;
  double differences[2];
  if (!physics->fluid.modeCount) return LEAN_NONE;
  const Developed lip = SwellPhysicsDeveloped(physics, 1);
  RheometryNormalStresses(&physics->fluid, lip.wallRate, differences);
  return differences[0] > 2 * steepRatio * lip.wallStress + fmax(0, physics->gravity) * problem->jetLength
             ? LEAN_OUTWARD
             : LEAN_NONE;
}

double PlanLipCell(const GridPlan *plan)
{
  return fmax(plan->x[plan->lip + 1], 1 - plan->y[plan->rows - 1]) * pow(plan->ratio, plan->layers);
}
