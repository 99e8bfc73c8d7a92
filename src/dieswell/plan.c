#include "dieswell/plan.h"

/* Cells start at the size `first` and grow by `growth` up to `widest`; far away they may be `spread` of the distance.
 */
typedef struct {
  double first, growth, widest, spread;
} Ladder;

/* Appends distances up to `length` to lines[0..*count], which ends with 0. It stops short if it runs out of room. */
static void Climb(Ladder ladder, double length, int room, double lines[], int *count)
{
  for (double at = 0, step = ladder.first; at < length && *count < room;) {
    const double left = length - at;
    at = left < 1.3 * step ? length : left < 2 * step && at > 0 ? at + left / 2 : at + step;
    lines[++*count] = at;
    step = fmax(ladder.first, fmin((ladder.growth - 1) * at, fmax(ladder.widest, ladder.spread * at)));
  }
}

typedef struct {
  double misfit;   /* of a polynomial, over the error allowed */
  double slope;    /* the largest */
  double widening; /* the greatest height over the least */
} WallPiece;

static PetscErrorCode Survey(const Problem *problem, double from, double to, WallPiece *piece)
{
  enum { DEGREE = 5, POINTS = 24 };
  const HpLine *gauss = HpLineGauss(POINTS);
  double samples[POINTS + 2], coefficients[DEGREE + 1], least = INFINITY, most = 0, slope;
  for (int k = 0; k < POINTS + 2; k++) {
    const double x = k == 0 ? from : k == 1 ? to : from + (to - from) * (gauss->position[k - 2] + 1) / 2;
    const double height = ProblemWall(problem, x);
    InputCheck(height >= 0.01 && height <= 100,
               "%s: at x = %.6g the die is %.4g times as wide as at the lip; it must be from 0.01 to 100 times",
               problem->settings->where[WHERE_CONTOUR], x * problem->size, height);
    samples[k] = height - 1, least = fmin(least, height), most = fmax(most, height);
  }
  OutlineFit(DEGREE, gauss, samples, coefficients);
  /* What the wall does further than a width or two from the lip hardly reaches the jet. */
  const double allowed = fmin(2e-4 * least, problem->settings->accuracy * exp(-2 * to / most));
  *piece = (WallPiece){.widening = most / least};
  for (int q = 0; q < POINTS; q++) {
    const double height = OutlineAt(DEGREE, coefficients, gauss->position[q], &slope);
    piece->misfit = fmax(piece->misfit, fabs(height - 1 - samples[q + 2]) / allowed);
    piece->slope = fmax(piece->slope, fabs(2 * slope / (to - from)));
  }
  return PETSC_SUCCESS;
}

/* Halves the columns of the die until a polynomial follows the wall in each, which grades them towards every corner. */
static PetscErrorCode FollowWall(const Problem *problem, GridPlan *plan)
{
  const char *where = problem->settings->where[WHERE_CONTOUR];
  WallPiece piece;
  for (double *x = plan->x; x < plan->x + plan->lip;) {
    PetscCall(Survey(problem, x[0], x[1], &piece));
    const bool fits = piece.misfit <= 1 && piece.widening <= 1.5;
    InputCheck(fits ? piece.slope <= 12 : x[1] - x[0] > 1e-7,
               "%s: the wall has a step, or a slope above 10, at x = %.6g; replace it by a taper", where,
               x[1] * problem->size);
    if (fits) {
      x++;
      continue;
    }
    InputCheck(plan->lip < GRID_MAX_COLUMNS / 2, "%s: the wall is too rough to follow with %d columns; smooth it",
               where, GRID_MAX_COLUMNS / 2);
    memmove(x + 1, x, (plan->x + ++plan->lip - x) * sizeof *x);
    x[1] = (x[0] + x[2]) / 2;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode PlanDie(const Problem *problem, Ladder ladder, GridPlan *plan)
{
  double lines[GRID_MAX_COLUMNS / 2 + 1] = {0};
  if (ProblemIsContoured(problem)) ladder.spread = 0, ladder.widest = fmax(ladder.widest, problem->dieLength / 50);
  Climb(ladder, problem->dieLength, GRID_MAX_COLUMNS / 2, lines, &plan->lip);
  InputCheck(lines[plan->lip] == problem->dieLength, "%s: the die would need more than %d columns",
             problem->settings->where[WHERE_MESH], GRID_MAX_COLUMNS / 2);
  for (int i = 0; i <= plan->lip; i++) plan->x[i] = 0 - lines[plan->lip - i];
  return ProblemIsContoured(problem) ? FollowWall(problem, plan) : PETSC_SUCCESS;
}

/* A jet that is cut off before it has settled has a boundary layer at its end. */
static PetscErrorCode PlanJet(const Problem *problem, Ladder ladder, double length, GridPlan *plan)
{
  plan->columns = plan->lip;
  Climb(ladder, length, GRID_MAX_COLUMNS - 20, plan->x, &plan->columns);
  InputCheck(plan->x[plan->columns] == length, "%s: the jet would need more than %d columns",
             problem->settings->where[WHERE_MESH], GRID_MAX_COLUMNS / 2);
  const double finest = problem->physics.gravity != 0 ? 0.05 : 0.5;
  for (double *last = plan->x + plan->columns; !isnan(problem->jetLength) && last[0] - last[-1] > 2 * finest; last++)
    last[1] = length, last[0] = length - (length - last[-1]) / 3, plan->columns++;
  return PETSC_SUCCESS;
}

static void PlanRows(Ladder ladder, GridPlan *plan)
{
  double lines[GRID_MAX_ROWS + 1] = {0};
  Climb(ladder, 1, GRID_MAX_ROWS, lines, &plan->rows);
  for (int j = 0; j <= plan->rows; j++) plan->y[j] = 1 - lines[plan->rows - j];
}

static Ladder Refine(Ladder ladder, int refinement)
{
  return (Ladder){ladder.first / refinement, pow(ladder.growth, 1.0 / refinement), ladder.widest / refinement,
                  ladder.spread / refinement};
}

/* The thesis' mesh has no layers: whole columns and rows shrink towards the lip. */
static PetscErrorCode PlanForThesis(const Problem *problem, double jetLength, double lipCell, GridPlan *plan)
{
  const SwellSettings *settings = problem->settings;
  Ladder along = Refine((Ladder){0, 1.6, 0.5, 0.2}, settings->refinement);
  along.first = fmin(lipCell, problem->dieLength / 2);
  Ladder across = along;
  across.widest /= 2, across.spread = 0;
  PetscCall(PlanDie(problem, along, plan));
  PlanRows(across, plan);
  return PlanJet(problem, along, jetLength, plan);
}

PetscErrorCode PlanGrid(const Problem *problem, double jetLength, double lipCell, GridPlan *plan)
{
  const SwellSettings *settings = problem->settings;
  *plan = (GridPlan){.ratio = 0.25};
  if (settings->method == METHOD_NORMAL_STRESS) return PlanForThesis(problem, jetLength, lipCell, plan);

  /* A viscosity that varies with the shear rate makes the flow less smooth: on the axis, and where the jet sets. */
  const bool newtonian = problem->physics.law.model == VISCOSITY_NEWTONIAN,
             plain = newtonian && !ProblemIsContoured(problem);
  const Ladder coarse = plain ? (Ladder){0.5, 2, 1, 1} : (Ladder){0.25, 2, 0.5, 0.4};
  Ladder along = Refine(coarse, settings->refinement), across = along;
  WallPiece piece = {0};
  along.first = fmin(along.first, problem->dieLength / 2);
  for (; ProblemIsContoured(problem); along.first /= 2) {
    PetscCall(Survey(problem, -along.first, 0, &piece));
    if ((piece.misfit <= 1 && piece.widening <= 1.5) || along.first < 1e-4) break;
  }
  across.first = along.first, across.widest /= 2, across.spread = 0;
  /* The layers fold over if the outline climbs by their depth, as a taper or a thickening fluid may. */
  along.first /= fmax(fmax(1, problem->physics.law.index), 2 * piece.slope);
  PetscCall(PlanDie(problem, along, plan));
  along.first = -plan->x[plan->lip - 1];
  PetscCall(PlanJet(problem, along, jetLength, plan));
  PlanRows(across, plan);
  while (PlanLipCell(plan) > lipCell) plan->layers++;
  return PETSC_SUCCESS;
}

/* With inertia the velocity profile evens out like exp(-8 x / Re). */
double PlanJetLength(const Problem *problem)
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
