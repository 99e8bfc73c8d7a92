/* The steps are those of Dormand and Prince's pair 5(4). They are not left to TS because each step's interpolant is
 * kept, as the flow that the nodes are solved on and measured against; TS holds only the latest. */
#include "duct/exact/path.h"

#include "base/memory.h"

enum { STAGES = 7, LEAST_STEPS = 48, MOST_STEPS = 3000000 };
static const double nodes[STAGES] = {0, 1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1};
static const double weights[STAGES][STAGES - 1] = {
    {0},
    {1.0 / 5},
    {3.0 / 40, 9.0 / 40},
    {44.0 / 45, -56.0 / 15, 32.0 / 9},
    {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
    {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
    {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}};
static const double errorWeights[STAGES] = {71.0 / 57600,      0,          -71.0 / 16695, 71.0 / 1920,
                                            -17253.0 / 339200, 22.0 / 525, -1.0 / 40};
static const double denseWeights[STAGES] = {-12715105075.0 / 11282082432,  0,
                                            87487479700.0 / 32700410799,   -10690763975.0 / 1880347072,
                                            701980252875.0 / 199316789632, -1453857185.0 / 822651844,
                                            69997945.0 / 29380423};

static const double tolerance = 1e-11;     /* of a step, relative */
static const double slightLoss = 1e-4;     /* see Tolerance */
static const double shortestStep = 1e-13;  /* of the duct: it is taken whatever its error, to pass a jump */
static const double insideBy = 1e-12;      /* of the duct: formulas are read this far from a stop, on the step's side */
static const double frozenShare = 1e-5;    /* of the reservoir's temperature */
static const double overloaded = 1e-6;     /* the logarithm of a load that ends a supersonic path */
static const double greatestLogLoad = 50;  /* keeps a hopeless trial from overflowing */
static const double mostRelaxations = 2e4; /* see Slopes */

typedef struct {
  Path *path;
  double left, right; /* within which formulas are read */
  double length, reach;
} Marcher;

typedef struct {
  Carried slopes;
  double temperature;
} Stage;

static Section MakeSection(const Path *path, double area, const Carried *carried, double *logLoad)
{
  const DuctModel *model = path->model;
  const double *y = carried->y;
  const double coldest = frozenShare * frozenShare * model->gas->constant * model->totalTemperature;
  const Isentrope isentrope = IsentropeAtEnthalpy(model->gas, fmax(y[CARRIED_ENERGY] / y[CARRIED_MASS], coldest));
  const double choked = model->discharge * area * path->totalPressure * isentrope.chokedFlux;
  *logLoad = log(y[CARRIED_MASS] / choked) - y[CARRIED_LOG_RECOVERY];
  return (Section){isentrope, exp(fmin(*logLoad, greatestLogLoad)), y[CARRIED_MASS], exp(y[CARRIED_LOG_RECOVERY])};
}

static double LogLoad(const Path *path, double x, const Carried *carried)
{
  double logLoad;
  (void)MakeSection(path, DuctContourArea(path->model->contour, x), carried, &logLoad);
  return logLoad;
}

/* In a capillary the gas takes the wall's temperature within a tiny length, which would need as tiny steps. That length
 * is kept above the duct's over mostRelaxations; the temperature that the gas tends to stays the same. */
static Stage Slopes(const Marcher *marcher, double x, const Carried *carried)
{
  const Path *path = marcher->path;
  const DuctModel *model = path->model;
  x = fmin(fmax(x, marcher->left), marcher->right);
  const double area = DuctContourArea(model->contour, x);
  double logLoad;
  const Section section = MakeSection(path, area, carried, &logLoad);
  const Isentrope *isentrope = &section.isentrope;
  const double m = section.massFlow;
  const double speed = IsentropeSpeedAtFlux(isentrope, section.load, path->supersonic);
  const double t = IsentropeTemperature(isentrope, speed);
  const Sources sources = DuctSourcesAt(model, x, area, m, t);

  const double w = sources.injection;
  const double mixing = w * (sources.injectedEnthalpy - isentrope->totalEnthalpy);
  const double slowing = fmax(sources.conductance * marcher->length / (m * mostRelaxations), 1);
  const double gain = (SourcesHeat(&sources, isentrope->totalEnthalpy) + mixing) / slowing; /* m H' */
  const double dissipation = PetscSqr(speed * isentrope->criticalSpeed) * (sources.drag + w / m);
  const double loss = gain / m * (1 - t / isentrope->totalTemperature) + dissipation;
  return (Stage){{{w, gain + w * isentrope->totalEnthalpy, -loss / (model->gas->constant * t), gain - mixing}}, t};
}

static Carried Combine(Carried sum, double length, int count, const double factors[], const Stage stages[])
{
  for (int j = 0; j < count; j++)
    for (int c = 0; c < CARRIED; c++) sum.y[c] += length * factors[j] * stages[j].slopes.y[c];
  return sum;
}

/* A slight loss of pressure drives a slow flow, so it is measured against its own size. */
static double Tolerance(int c, double size)
{
  return tolerance * (c == CARRIED_LOG_RECOVERY ? fmin(10 * size + slightLoss, 1) : size);
}

/* Fills the stages after the first, and returns the error over its tolerance; infinity if anything is not finite. */
static double Attempt(const Marcher *marcher, Step *step, Stage stages[STAGES], Carried *end)
{
  const Carried start = step->terms[0];
  const double h = step->length;
  for (int i = 1; i < STAGES; i++) {
    *end = Combine(start, h, i, weights[i], stages);
    end->y[CARRIED_MASS] = fmax(end->y[CARRIED_MASS], start.y[CARRIED_MASS]);
    stages[i] = Slopes(marcher, step->x + nodes[i] * h, end);
  }

  const Carried errors = Combine((Carried){{0}}, h, STAGES, errorWeights, stages);
  double error = 0;
  for (int c = 0; c < CARRIED_HEAT; c++) {
    if (!isfinite(errors.y[c])) return INFINITY;
    error = fmax(error, fabs(errors.y[c]) / Tolerance(c, fmax(fabs(start.y[c]), fabs(end->y[c]))));
  }

  step->terms[4] = Combine((Carried){{0}}, h, STAGES, denseWeights, stages);
  for (int c = 0; c < CARRIED; c++) {
    const double rise = end->y[c] - start.y[c];
    step->terms[1].y[c] = rise;
    step->terms[2].y[c] = h * stages[0].slopes.y[c] - rise;
    step->terms[3].y[c] = rise - h * stages[STAGES - 1].slopes.y[c] - step->terms[2].y[c];
  }
  return error;
}

static PetscErrorCode Append(Path *path, double x, const Carried *carried)
{
  PetscCall(MemoryGrow(&path->steps, &path->capacity, path->count + 1, sizeof *path->steps));
  path->steps[path->count++] = (Step){x, 0, LogLoad(path, x, carried), {*carried}};
  path->to = x;
  return PETSC_SUCCESS;
}

static PathEnd Verdict(const Path *path, double temperature)
{
  const DuctModel *model = path->model;
  const double logLoad = path->steps[path->count - 1].logLoad;
  if (model->losses->cools && temperature < frozenShare * model->totalTemperature) return PATH_FROZEN;
  if (path->count > MOST_STEPS || isnan(logLoad)) return PATH_BROKEN;
  return path->supersonic && logLoad > overloaded ? PATH_CHOKED : PATH_COMPLETE;
}

/* Marches to the next stop. *length is that of the next attempt. */
static PetscErrorCode MarchTo(Marcher *marcher, double stop, double *length)
{
  const double safety = 0.85;
  const double mostChange = 5;
  const double shortest = shortestStep * marcher->reach;
  const double inside = fmin(insideBy * marcher->reach, (stop - marcher->path->to) / 2);
  Path *path = marcher->path;
  Stage stages[STAGES];
  marcher->left = path->to + inside;
  marcher->right = stop - inside;
  stages[0] = Slopes(marcher, path->to, path->steps[path->count - 1].terms);
  while (path->to < stop && path->end == PATH_COMPLETE) {
    Step step = path->steps[path->count - 1];
    Carried end;
    const bool arrives = step.x + *length >= stop - shortest;
    const double x = arrives ? stop : step.x + *length;
    step.length = x - step.x;
    const double error = Attempt(marcher, &step, stages, &end);
    const bool accepted = error <= 1 || *length <= shortest;
    const double wanted = step.length * fmin(fmax(safety * pow(error, -0.2), 1 / mostChange), mostChange);
    if (accepted && arrives) *length = fmax(*length, wanted);
    else *length = accepted ? wanted : fmin(wanted, safety * *length);
    *length = fmin(fmax(*length, shortest), marcher->length / LEAST_STEPS);
    if (!accepted) continue;
    if (isinf(error)) {
      path->end = path->supersonic && path->model->losses->cools ? PATH_FROZEN : PATH_BROKEN;
      break;
    }

    path->steps[path->count - 1] = step;
    PetscCall(Append(path, x, &end));
    stages[0] = stages[STAGES - 1];
    path->end = Verdict(path, stages[0].temperature);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode PathMarch(Path *path, double from, Carried start)
{
  const DuctContour *contour = path->model->contour;
  const Places *stops = &path->model->losses->stops;
  Marcher marcher = {path, .length = contour->to - contour->from};
  double length = marcher.length / LEAST_STEPS;
  marcher.reach = fmax(marcher.length, fmax(fabs(contour->from), fabs(contour->to)) / 100);
  path->from = from;
  path->count = 0;
  path->end = PATH_COMPLETE;
  PetscCall(Append(path, from, &start));
  for (size_t k = 0; k < stops->count && path->end == PATH_COMPLETE; k++)
    if (stops->x[k] > from) PetscCall(MarchTo(&marcher, stops->x[k], &length));
  return PETSC_SUCCESS;
}

PetscErrorCode PathDestroy(Path *path)
{
  path->count = 0;
  path->capacity = 0;
  return PetscFree(path->steps);
}

Carried PathCarried(const Path *path, double x)
{
  const Step *step = path->steps;
  for (size_t count = path->count; count > 1; count -= count / 2) step += x >= step[count / 2].x ? count / 2 : 0;
  const double t = step->length > 0 ? fmax(x - step->x, 0) / step->length : 0;
  const Carried *terms = step->terms;
  Carried carried;
  for (int c = 0; c < CARRIED; c++) {
    const double bend = terms[2].y[c] + t * (terms[3].y[c] + (1 - t) * terms[4].y[c]);
    carried.y[c] = terms[0].y[c] + t * (terms[1].y[c] + (1 - t) * bend);
  }
  carried.y[CARRIED_MASS] = fmax(carried.y[CARRIED_MASS], terms[0].y[CARRIED_MASS]);
  return carried;
}

Section PathSection(const Path *path, double x)
{
  const Carried carried = PathCarried(path, x);
  double logLoad;
  return MakeSection(path, DuctContourArea(path->model->contour, x), &carried, &logLoad);
}

double PathLogLoad(const Path *path, double x)
{
  const Carried carried = PathCarried(path, x);
  return LogLoad(path, x, &carried);
}

double PathLogExitPressure(const Path *path)
{
  const Step *last = path->steps + path->count - 1;
  const Section exit = PathSection(path, last->x);
  const double speed = IsentropeSpeedAtFlux(&exit.isentrope, exit.load, path->supersonic);
  return last->terms[0].y[CARRIED_LOG_RECOVERY] + IsentropeLogPressure(&exit.isentrope, speed);
}

void PathShift(Path *path, double logFactor)
{
  for (Step *step = path->steps; step < path->steps + path->count; step++) {
    step->terms[0].y[CARRIED_LOG_RECOVERY] += logFactor;
    step->logLoad -= logFactor;
  }
}
