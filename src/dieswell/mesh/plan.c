#include "dieswell/mesh/plan.h"

#include "dieswell/mesh/wall.h"

/* Cells start at the size `first` and grow by `growth` up to `widest`; far away they may be `spread` of the distance.
 */
typedef struct {
  double first, growth, widest, spread;
  double core; /* within this distance they grow fourfold */
} Spacing;

/* Appends distances up to `length` to lines[0..*count], which ends with 0. It stops short if it runs out of room. */
static void SpaceLines(Spacing spacing, double length, int room, double lines[], int *count)
{
  for (double at = 0, step = spacing.first; at < length && *count < room;) {
    const double left = length - at;
    at = left < 1.3 * step ? length : left < 2 * step && at > 0 ? at + left / 2 : at + step;
    lines[++*count] = at;
    step = fmax(spacing.first,
                fmin((at < spacing.core ? 3 : spacing.growth - 1) * at, fmax(spacing.widest, spacing.spread * at)));
  }
}

static PetscErrorCode InsertLine(const SwellProblem *problem, double x, GridPlan *plan)
{
  int i = plan->lip;
  InputCheck(plan->lip < GRID_MAX_COLUMNS / 2, "%s: the wall is too rough to follow with %d columns; smooth it",
             problem->settings->where[WHERE_CONTOUR], GRID_MAX_COLUMNS / 2);
  for (plan->lip++; plan->x[i] > x; i--) plan->x[i + 1] = plan->x[i];
  plan->x[i + 1] = x;
  return PETSC_SUCCESS;
}

/* A line at x, unless there is one within `slack`. That one moves there if it is free to. */
static PetscErrorCode PutLine(const SwellProblem *problem, double x, double slack, bool exactly, GridPlan *plan)
{
  for (int i = 1; i < plan->lip; i++)
    if (fabs(plan->x[i] - x) < slack) {
      if (exactly) plan->x[i] = x;
      return PETSC_SUCCESS;
    }
  return x > plan->x[0] + slack && x < plan->x[plan->lip - 1] ? InsertLine(problem, x, plan) : PETSC_SUCCESS;
}

/* Puts a line at each corner and grades the columns towards it. Then halves any in which no polynomial follows the
 * wall. */
static PetscErrorCode FollowWall(const SwellProblem *problem, const WallCorners *corners, GridPlan *plan)
{
  WallPiece piece;
  for (int k = 0; k < corners->count; k++)
    PetscCall(PutLine(problem, corners->at[k].x, fmin(corners->at[k].cell, problem->dieLength / 4000), true, plan));
  for (int k = 0; k < corners->count; k++)
    for (double gap = corners->at[k].cell; gap < 0.25; gap *= 4)
      for (int side = -1; side <= 1; side += 2)
        PetscCall(PutLine(problem, corners->at[k].x + side * gap, gap / 2, false, plan));
  for (const double *x = plan->x; x < plan->x + plan->lip; x += piece.fits) {
    PetscCall(WallExamine(problem, x[0], x[1], &piece));
    InputCheck(piece.fits ? piece.slope <= 10.001 : x[1] - x[0] > 1e-7,
               "%s: the wall has a step, or a slope above 10, at x = %.6g; replace it by a taper",
               problem->settings->where[WHERE_CONTOUR], x[1] * problem->size);
    if (!piece.fits) PetscCall(InsertLine(problem, (x[0] + x[1]) / 2, plan));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode PlanDie(const SwellProblem *problem, const WallCorners *corners, Spacing spacing, GridPlan *plan)
{
  double lines[GRID_MAX_COLUMNS / 2 + 1] = {0};
  if (ProblemIsContoured(problem)) {
    spacing.spread = 0;
    spacing.widest = fmax(spacing.widest, problem->dieLength / 50);
  }
  SpaceLines(spacing, problem->dieLength, GRID_MAX_COLUMNS / 2, lines, &plan->lip);
  InputCheck(lines[plan->lip] == problem->dieLength, "%s: the die would need more than %d columns",
             problem->settings->where[WHERE_MESH], GRID_MAX_COLUMNS / 2);
  for (int i = 0; i <= plan->lip; i++) plan->x[i] = 0 - lines[plan->lip - i];
  return ProblemIsContoured(problem) ? FollowWall(problem, corners, plan) : PETSC_SUCCESS;
}

/* A jet that is cut off before it has settled has a boundary layer at its end. */
static PetscErrorCode PlanJet(const SwellProblem *problem, Spacing spacing, double length, GridPlan *plan)
{
  plan->columns = plan->lip;
  SpaceLines(spacing, length, GRID_MAX_COLUMNS - 20, plan->x, &plan->columns);
  InputCheck(plan->x[plan->columns] == length, "%s: the jet would need more than %d columns",
             problem->settings->where[WHERE_MESH], GRID_MAX_COLUMNS / 2);
  const double finest = problem->physics.gravity != 0 ? 0.05 : 0.5;
  for (double *last = plan->x + plan->columns; !isnan(problem->jetLength) && last[0] - last[-1] > 2 * finest; last++) {
    last[1] = length;
    last[0] = length - (length - last[-1]) / 3;
    plan->columns++;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode PlanRows(const SwellProblem *problem, Spacing spacing, GridPlan *plan)
{
  double lines[GRID_MAX_ROWS + 1] = {0};
  SpaceLines(spacing, 1, GRID_MAX_ROWS, lines, &plan->rows);
  InputCheck(lines[plan->rows] == 1, "%s: the mesh would need more than %d rows", problem->settings->where[WHERE_MESH],
             GRID_MAX_ROWS);
  for (int j = 0; j <= plan->rows; j++) plan->y[j] = 1 - lines[plan->rows - j];
  return PETSC_SUCCESS;
}

static Spacing Refine(Spacing spacing, int refinement)
{
  return (Spacing){spacing.first / refinement, pow(spacing.growth, 1.0 / refinement), spacing.widest / refinement,
                   spacing.spread / refinement, spacing.core / refinement};
}

/* The thesis' mesh has no layers: whole columns and rows shrink towards the lip. */
static PetscErrorCode PlanForThesis(const SwellProblem *problem, double jetLength, double lipCell, GridPlan *plan)
{
  const SwellSettings *settings = problem->settings;
  Spacing along = Refine((Spacing){0, 1.6, 0.5, 0.2}, settings->refinement);
  along.first = fmin(lipCell, problem->dieLength / 2);
  Spacing across = along;
  across.widest /= 2;
  across.spread = 0;
  PetscCall(PlanDie(problem, &(WallCorners){0}, along, plan));
  PetscCall(PlanRows(problem, across, plan));
  return PlanJet(problem, along, jetLength, plan);
}

PetscErrorCode PlanGrid(const SwellProblem *problem, double jetLength, double lipCell, GridPlan *plan)
{
  const SwellSettings *settings = problem->settings;
  *plan = (GridPlan){.ratio = 0.25};
  if (settings->method == METHOD_NORMAL_STRESS) return PlanForThesis(problem, jetLength, lipCell, plan);

  /* A viscosity that varies with the shear rate makes the flow less smooth: on the axis, and where the jet sets. */
  const bool newtonian = problem->physics.law.model == VISCOSITY_NEWTONIAN,
             plain = newtonian && !ProblemIsContoured(problem);
  const Spacing coarse = plain ? (Spacing){0.5, 2, 1, 1} : (Spacing){0.25, 2, 0.5, 0.4, 0.05};
  Spacing along = Refine(coarse, settings->refinement), across = along;
  WallPiece piece = {0};
  WallCorners corners;
  WallFindCorners(problem, &corners);
  /* The top row must be as thin as the finest corner needs, and the layers must end short of the nearest. */
  for (int k = 0; k < corners.count; k++)
    along.first = fmin(along.first, fmin(corners.at[k].cell, -corners.at[k].x / 2));
  const double layer =
      4 * fmin(1, problem->physics.law.index) / sqrt(problem->physics.reynolds); /* of shear, at the lip */
  along.first = fmin(fmin(along.first, layer), problem->dieLength / 2);
  for (; ProblemIsContoured(problem); along.first /= 2) {
    PetscCall(WallExamine(problem, -along.first, 0, &piece));
    if (piece.fits || along.first < 1e-4) break;
  }
  across.first = along.first;
  across.widest /= 2;
  across.spread = 0;
  /* The layers fold over if the outline climbs by their depth, as a taper or a thickening fluid may. */
  along.first /= fmax(fmax(1, problem->physics.law.index), 2 * piece.slope);
  PetscCall(PlanDie(problem, &corners, along, plan));
  along.first = -plan->x[plan->lip - 1];
  PetscCall(PlanJet(problem, along, jetLength, plan));
  PetscCall(PlanRows(problem, across, plan));
  while (PlanLipCell(plan) > lipCell) plan->layers++;
  return PETSC_SUCCESS;
}

/* With inertia the velocity profile evens out like exp(-8 x / Re). */
double PlanJetLength(const SwellProblem *problem)
{
  const double reynolds = problem->physics.reynolds, reach = problem->settings->reach / problem->size;
  if (!isnan(problem->jetLength)) return problem->jetLength;
  if (problem->settings->method == METHOD_NORMAL_STRESS) return fmax(reach, fmax(5, fmin(20, reynolds / 2)));
  const double wanted = (1 + reynolds / 8) * 1.3 * -log(problem->settings->accuracy / 4);
  return exp2(ceil(log2(fmax(reach, wanted))));
}

double PlanFirstLipCell(const SwellSettings *settings)
{
  if (!isnan(settings->lipCell)) return settings->lipCell;
  return settings->method == METHOD_NORMAL_STRESS ? 0.02 : 2e-3;
}

double PlanLipCell(const GridPlan *plan)
{
  return fmax(plan->x[plan->lip + 1], 1 - plan->y[plan->rows - 1]) * pow(plan->ratio, plan->layers);
}
