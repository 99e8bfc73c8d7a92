#include "duct/exact/shocks.h"

enum { CELLS = 32, MOST_SITES = 6 * CELLS + 4 }; /* a supersonic path is searched for shocks in so many cells */
static const double placeTolerance = 1e-13;      /* of the duct */
static const double summitTolerance = 1e-5;      /* likewise, for an extreme between two sites */
static const double valueTolerance = 1e-13;
static const double clearOfNoise = 1e-9; /* a difference of logarithms */
static const double leastGap = 1e-10;    /* of the duct, between a shock and a sonic point or the exit */

/* A place for the shock, and the logarithms that it gives. */
typedef struct {
  double x;
  double pressure; /* at the exit, over the reservoir's */
  double load;     /* the greatest behind the shock */
} Site;

/* The shock behind the sonic point number `stage`. */
typedef struct {
  DuctFlow *flow;
  int stage;
  double length, logBack;
  Site latest;
  Trial peak; /* of the latest path behind the shock */
  int count;
  Site sites[MOST_SITES];

  int foundStage; /* the first in which the shock meets the back pressure, or -1 */
  Site found[2];  /* on the two sides of that place */
} Scan;

PetscErrorCode DuctMarchPath(DuctFlow *flow, int index, double from, Carried start)
{
  Path *path = flow->paths + index;
  path->model = &flow->model;
  path->totalPressure = flow->totalPressure;
  path->supersonic = index % 2 == 1;
  PetscCall(PathMarch(path, from, start));
  SolveCheck(path->end != PATH_BROKEN,
             "the flow cannot be followed past x = %.6g: a formula is not finite there, or varies too fast", path->to);
  return PETSC_SUCCESS;
}

static Path *Ahead(const Scan *scan)
{
  return &scan->flow->paths[2 * scan->stage + 1];
}

static Path *Behind(const Scan *scan)
{
  return Ahead(scan) + 1;
}

/* A path that freezes has no exit pressure, and gives NaN. */
static PetscErrorCode TrySite(Scan *scan, double x)
{
  const Section section = PathSection(Ahead(scan), x);
  const Isentrope *isentrope = &section.isentrope;
  const double speed = IsentropeSpeedAtFlux(isentrope, section.load, true);
  Carried carried = PathCarried(Ahead(scan), x);
  if (section.load < 1 && x > Ahead(scan)->from)
    carried.y[CARRIED_LOG_RECOVERY] +=
        log(section.load / IsentropeFlux(isentrope, IsentropeShock(isentrope, speed), NULL));
  PetscCall(DuctMarchPath(scan->flow, 2 * scan->stage + 2, x, carried));
  PetscCall(PathPeak(Behind(scan), true, &scan->peak));
  scan->latest =
      (Site){x, Behind(scan)->end == PATH_FROZEN ? NAN : PathLogExitPressure(Behind(scan)), scan->peak.value};
  return PETSC_SUCCESS;
}

static PetscErrorCode Load(void *scan, double x, double *value)
{
  PetscCall(TrySite(scan, x));
  *value = ((Scan *)scan)->latest.load;
  return PETSC_SUCCESS;
}

static PetscErrorCode Suction(void *scan, double x, double *value)
{
  PetscCall(TrySite(scan, x));
  *value = -((Scan *)scan)->latest.pressure;
  return PETSC_SUCCESS;
}

static PetscErrorCode Excess(void *context, double x, double *value)
{
  Scan *scan = context;
  PetscCall(TrySite(scan, x));
  *value = scan->latest.pressure - scan->logBack;
  return PETSC_SUCCESS;
}

/* A second sonic point that ties with the first blocks the shock before it has any strength. */
static bool Blocks(const Scan *scan, const Site *site)
{
  return site->load >= (site == scan->sites ? -LOAD_NOISE : 0);
}

static bool Ended(const Scan *scan)
{
  return scan->count > 0 && (Blocks(scan, scan->sites + scan->count - 1) || isnan(scan->latest.pressure));
}

static PetscErrorCode AddSite(Scan *scan, double x)
{
  PetscCall(TrySite(scan, x));
  scan->sites[scan->count++] = scan->latest;
  return PETSC_SUCCESS;
}

/* Within a cell, where the supersonic flow has its fastest peak and so the shock its greatest strength; or NaN. */
static double Fastest(const Path *path, double left, double right)
{
  const Step *best = NULL;
  for (const Step *step = path->steps + 1; step + 1 < path->steps + path->count && step->x < right; step++) {
    const bool dips = step->logLoad < step[-1].logLoad && step->logLoad <= step[1].logLoad;
    if (dips && step->x > left && (!best || step->logLoad < best->logLoad)) best = step;
  }
  return best ? best->x : NAN;
}

static PetscErrorCode SampleSites(Scan *scan)
{
  const Path *path = Ahead(scan);
  scan->count = 0;
  PetscCall(AddSite(scan, path->from));
  for (int k = 1; k <= CELLS && !Ended(scan); k++) {
    const double right = k < CELLS ? path->from + (path->to - path->from) * k / CELLS : path->to;
    const double fastest = Fastest(path, scan->latest.x, right);
    if (!isnan(fastest)) PetscCall(AddSite(scan, fastest));
    if (!Ended(scan)) PetscCall(AddSite(scan, right));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode AddSummit(Scan *scan, Objective *objective, const Site *site, const double values[3])
{
  const Search search = {objective, scan, summitTolerance * scan->length};
  Trial best = {site->x, values[1]};
  if (!(values[1] >= values[0] && values[1] >= values[2] && 2 * values[1] - values[0] - values[2] > clearOfNoise))
    return PETSC_SUCCESS;
  PetscCall(SearchMaximum(&search, site[-1].x, site[1].x, &best));
  return best.x == site->x ? PETSC_SUCCESS : AddSite(scan, best.x);
}

static int UpstreamFirst(const void *first, const void *second)
{
  const double difference = ((const Site *)first)->x - ((const Site *)second)->x;
  return (difference > 0) - (difference < 0);
}

/* Neither the exit pressure nor the load is monotone in the shock's place, so their extremes become sites too. The
 * sites end with the first that is blocked, or before the first that freezes. */
static PetscErrorCode FindSites(Scan *scan)
{
  PetscCall(SampleSites(scan));
  const Site *last = scan->sites + scan->count - 1;
  for (const Site *s = scan->sites + 1; s < last; s++) {
    PetscCall(AddSummit(scan, Suction, s, (double[]){-s[-1].pressure, -s->pressure, -s[1].pressure}));
    PetscCall(AddSummit(scan, Load, s, (double[]){s[-1].load, s->load, s[1].load}));
  }
  qsort(scan->sites, (size_t)scan->count, sizeof *scan->sites, UpstreamFirst);
  for (int k = 1; k < scan->count; k++)
    if (isnan(scan->sites[k].pressure)) scan->count = k;
    else if (Blocks(scan, scan->sites + k)) scan->count = k + 1;
  return PETSC_SUCCESS;
}

/* Of a subsonic path that just chokes. A sonic exit is taken as such, since the root there has half the digits. */
static double LogChokedPressure(const Path *path, Throat throat)
{
  if (throat.to < path->model->contour->to) return PathLogExitPressure(path);
  const Section exit = PathSection(path, throat.to);
  return log(exit.recovery) + IsentropeLogPressure(&exit.isentrope, 1);
}

/* Leaves the shock where the flow behind it just chokes, and makes that the next throat. */
static PetscErrorCode Block(Scan *scan)
{
  const Search search = {Load, scan, placeTolerance * scan->length, valueTolerance};
  Site *last = scan->sites + scan->count - 1;
  const Site *before = scan->count > 1 ? last - 1 : last;
  Throat *next = scan->flow->throats + scan->stage + 1;
  Trial root;
  PetscCall(SearchRoot(&search, (Trial){before->x, before->load}, (Trial){last->x, last->load}, &root));
  if (root.x < Ahead(scan)->from + leastGap * scan->length) PetscCall(TrySite(scan, Ahead(scan)->from));
  PathShift(Behind(scan), scan->peak.value);
  *next = PathThroat(Behind(scan), (Trial){scan->peak.x, 0});
  *last = (Site){scan->latest.x, LogChokedPressure(Behind(scan), *next), 0};
  Ahead(scan)->to = last->x;
  return PETSC_SUCCESS;
}

static void LookForBackPressure(Scan *scan)
{
  for (int k = 0; k < scan->count; k++) {
    const Site *site = scan->sites + k;
    if (scan->foundStage == scan->stage && site->pressure > scan->logBack + clearOfNoise) scan->flow->ambiguous = true;
    if (scan->foundStage >= 0 || !(site->pressure <= scan->logBack)) continue;
    scan->foundStage = scan->stage;
    scan->found[0] = k > 0 ? site[-1] : *site;
    scan->found[1] = *site;
  }
}

static double LeastPressure(const Scan *scan)
{
  double least = INFINITY;
  for (int k = 0; k < scan->count; k++) least = fmin(least, scan->sites[k].pressure);
  return scan->flow->totalPressure * exp(least);
}

typedef enum { EXIT_SONIC, EXIT_SUPERSONIC, EXIT_FROZEN, EXIT_TOO_MANY_THROATS } Exit;

/* Lowers the back pressure to vacuum, throat by throat. */
static PetscErrorCode Descend(Scan *scan, Exit *exit)
{
  DuctFlow *flow = scan->flow;
  *exit = EXIT_SONIC;
  for (; flow->throats[scan->stage].to < flow->model.contour->to; scan->stage++) {
    const double sonic = flow->throats[scan->stage].to;
    Path *subsonic = Ahead(scan) - 1;
    subsonic->to = sonic;
    PetscCall(DuctMarchPath(flow, 2 * scan->stage + 1, sonic, PathCarried(subsonic, sonic)));
    PetscCall(PathFindChoke(Ahead(scan)));
    PetscCall(FindSites(scan));

    const Site *last = scan->sites + scan->count - 1;
    const bool blocked = Blocks(scan, last);
    const bool goesOn = blocked && scan->stage + 1 < MOST_THROATS;
    if (goesOn) PetscCall(Block(scan));
    if (goesOn || !blocked) LookForBackPressure(scan);
    if (goesOn) continue;
    if (blocked) *exit = EXIT_TOO_MANY_THROATS;
    else
      *exit = last->x == flow->model.contour->to && Ahead(scan)->end == PATH_COMPLETE ? EXIT_SUPERSONIC : EXIT_FROZEN;
    break;
  }
  return PETSC_SUCCESS;
}

static void ListShocks(DuctFlow *flow)
{
  for (int k = 1; k + 1 < flow->pathCount; k += 2)
    if (flow->paths[k].to > flow->paths[k].from) flow->shocks[flow->shockCount++] = flow->paths[k].to;
}

/* Puts the last shock where the exit has the back pressure. */
static PetscErrorCode MeetBackPressure(Scan *scan)
{
  DuctFlow *flow = scan->flow;
  const Search search = {Excess, scan, placeTolerance * scan->length, valueTolerance};
  const Site *found = scan->found;
  const double gap = leastGap * scan->length;
  Trial root;
  scan->stage = scan->foundStage;
  PetscCall(SearchRoot(&search, (Trial){found[0].x, found[0].pressure - scan->logBack},
                       (Trial){found[1].x, found[1].pressure - scan->logBack}, &root));
  if (root.x < Ahead(scan)->from + gap) PetscCall(TrySite(scan, Ahead(scan)->from));

  const bool leaves = scan->latest.x > flow->model.contour->to - gap;
  Ahead(scan)->to = leaves ? flow->model.contour->to : scan->latest.x;
  flow->throatCount = scan->stage + 1;
  flow->pathCount = 2 * flow->throatCount + !leaves;
  ListShocks(flow);
  if (leaves) flow->regime = REGIME_OVEREXPANDED;
  else flow->regime = flow->shockCount ? REGIME_SHOCK : REGIME_SUBSONIC;
  return PETSC_SUCCESS;
}

PetscErrorCode DuctPlaceShocks(DuctFlow *flow, const char *where)
{
  const DuctContour *contour = flow->model.contour;
  const double p0 = flow->totalPressure;
  Scan scan = {flow, 0, contour->to - contour->from, log(flow->backPressure / p0), .foundStage = -1};
  Exit exit;
  flow->chokingPressure = p0 * exp(LogChokedPressure(flow->paths, flow->throats[0]));
  PetscCall(Descend(&scan, &exit));
  if (exit == EXIT_SUPERSONIC) {
    flow->shockPressure = LeastPressure(&scan);
    flow->designPressure = p0 * exp(PathLogExitPressure(Ahead(&scan)));
  } else if (exit == EXIT_SONIC && scan.stage == 0) {
    flow->shockPressure = flow->chokingPressure;
    flow->designPressure = flow->chokingPressure;
  }
  if (!(flow->backPressure < flow->chokingPressure)) {
    flow->ambiguous = false;
    return PETSC_SUCCESS;
  }

  flow->branch = BRANCH_TRANSITION;
  flow->choked = true;
  flow->sonicArea = contour->throatArea;
  flow->secondThroat = DuctContourNextThroat(contour, flow->throats->to);
  if (scan.foundStage >= 0) return MeetBackPressure(&scan);
  InputCheck(exit != EXIT_FROZEN,
             "%s: below %.8g there is no steady flow, since `heat` would cool the gas to absolute zero once it is "
             "supersonic beyond x = %.4g",
             where, LeastPressure(&scan), scan.sites[scan.count - 1].x);
  InputCheck(exit != EXIT_TOO_MANY_THROATS,
             "%s: below %.8g more than %d throats choke; if they are ripples in measured data, smooth the contour",
             where, p0 * exp(scan.sites->pressure), MOST_THROATS);
  flow->throatCount = scan.stage + 1;
  flow->pathCount = 2 * scan.stage + 1 + (exit == EXIT_SUPERSONIC);
  ListShocks(flow);
  flow->regime = DuctJetRegime(DuctFlowExit(flow).pressure, flow->backPressure);
  return PETSC_SUCCESS;
}
