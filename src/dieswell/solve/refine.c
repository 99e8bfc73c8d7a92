#include "dieswell/solve/refine.h"

#include "dieswell/solve/estimate.h"

/* Degree 2 is too rough to follow an elastic jet, and beyond 8 its factors take minutes. */
enum {
  FIRST_DEGREE = 2,
  USUAL_DEGREE = 4,
  LAST_DEGREE = 12,
  FIRST_ELASTIC_DEGREE = 3,
  LAST_ELASTIC_DEGREE = 8,
  MAX_DOUBLINGS = 8
};

/* The shares of the accuracy that the parts of the error may take. */
static const double lipShare = 0.4, elasticLipShare = 0.6, minorShare = 0.25;
static const double finestLipCell = 1e-8, finestElasticLipCell = 1e-5;
/* For a first solve that has failed on finer layers; and for a surface that has curled, and then failed again. */
static const double coarseLipCell = 0.04, curledLipCell = 0.125, coarsestLipCell = 0.5;
static const double earlyLipCell = 5e-4; /* a coarser lip may be too coarse to show its limit */
/* A jet that contracts without surface tension leaves the lip ever more steeply the closer one looks. Further layers
 * are likely to fail beyond this slope, or on a leaning mesh beyond the second. */
static const double steepSlope = 0.6, steepLeaningSlope = 2;

static bool IsElastic(const SwellSettings *settings)
{
  return settings->fluid.modeCount > 0;
}

void RefineRestart(SwellSearch *search)
{
  SearchState *state = &search->state;
  state->degree = IsElastic(search->settings) ? FIRST_ELASTIC_DEGREE : FIRST_DEGREE;
  state->level = 0;
  state->degreeFrozen = false;
  state->lipChanges[0] = state->lipChanges[1] = NAN;
}

int RefineLikelyDegree(const SwellSettings *settings)
{
  return settings->method == METHOD_NORMAL_STRESS ? FIRST_DEGREE : settings->degree ? settings->degree : USUAL_DEGREE;
}

PlanLean RefineLean(PlanLean lean, double lipSlope)
{
  if ((lean == LEAN_INWARD || lean == LEAN_FAR_INWARD) && lipSlope < -steepLeaningSlope) return (PlanLean)(lean + 1);
  if (lean != LEAN_NONE) return lean;
  return lipSlope < -steepSlope ? LEAN_INWARD : lipSlope > 1 ? LEAN_OUTWARD : LEAN_NONE;
}

void RefineChangeLean(SwellSearch *search, PlanLean lean)
{
  SearchState *state = &search->state;
  state->lean = lean;
  state->layersFrozen = lean == LEAN_CURLED;
  if (lean == LEAN_CURLED && !search->settings->lipCell) state->lipCell = curledLipCell;
  RefineRestart(search);
}

/* Only the second solve does so, since without it there is no estimate. */
static bool DropElasticLayer(SwellSearch *search)
{
  SearchState *state = &search->state;
  const GridPlan *plan = &search->jet->grid->plan;
  const int dropped = (int)round(log(PlanLipCell(plan) / state->lipCell) / log(plan->ratio));
  if (state->level != 1 || dropped >= PLAN_SPARE_LAYERS || plan->layers - dropped <= PLAN_SPARE_LAYERS) return false;
  state->lipCell = PlanLipCell(plan) / pow(plan->ratio, dropped + 1);
  state->layersFrozen = true;
  return true;
}

/* A steep lip gets a mesh that leans more, and else new layers are given up for good. */
bool RefineRetreat(SwellSearch *search, bool solved, double lipSlope)
{
  const SwellSettings *settings = search->settings;
  SearchState *state = &search->state;
  const PlanLean lean = RefineLean((PlanLean)state->lean, lipSlope);
  if (lean != state->lean) {
    RefineChangeLean(search, lean);
  } else if (RefineMayCoarsen(search, solved)) {
    state->lipCell = solved ? PlanLipCell(&search->jet->grid->plan) : coarseLipCell;
    state->layersFrozen = true;
  } else if (state->level < 2 && (lean == LEAN_FAR_INWARD || (lean == LEAN_INWARD && lipSlope < -1))) {
    RefineChangeLean(search, (PlanLean)(lean + 1));
  } else if (settings->lipCell) {
    return false;
  } else if (lean == LEAN_CURLED && state->level < 2 && state->lipCell < coarsestLipCell) {
    state->lipCell = coarsestLipCell;
    RefineRestart(search);
  } else {
    return IsElastic(settings) && solved && DropElasticLayer(search);
  }
  return true;
}

bool RefineMayCoarsen(const SwellSearch *search, bool solved)
{
  const double cellBefore = solved ? PlanLipCell(&search->jet->grid->plan) : coarseLipCell;
  return !search->settings->lipCell && search->state.lipCell < cellBefore && (solved || !IsElastic(search->settings));
}

/* A new layer's change is known from the solve. Before the known ones, the changes are taken to grow as those did. */
static void CountLayers(SwellSearch *search, const Jet *jet)
{
  double *changes = search->state.lipChanges;
  const int added = jet->grid->plan.layers - search->jet->grid->plan.layers;
  if (added > 0) {
    changes[1] = changes[0];
    changes[0] = JetSwell(jet) - JetSwell(search->jet);
  }
  for (int k = added; k < 0 && isfinite(changes[1]); k++) {
    const double ratio = EstimateLipRatio(changes);
    changes[0] = fmax(fabs(changes[0]), fabs(changes[1]));
    changes[1] = changes[0] / ratio;
  }
}

/* A degree gains a digit or so, and later ones less if the viscosity varies; much more than that is luck. */
double RefineCount(SwellSearch *search, const Jet *jet)
{
  const double mostGain = 30, mostLaterGain = 5;
  SearchState *state = &search->state;
  const double before = state->change;
  const double gain =
      state->level > 2 && jet->physics.fluid.law.model != VISCOSITY_NEWTONIAN ? mostLaterGain : mostGain;
  state->change = state->level ? fmax(EstimateChange(search->jet, jet), before / gain) : 0;
  state->level++;
  if (!isnan(state->lipChanges[0])) CountLayers(search, jet);
  return before;
}

static double Tail(const SwellSearch *search)
{
  return search->problem.jetLength ? 0 : EstimateTail(search->jet);
}

static void Lengthen(SwellSearch *search)
{
  search->state.doublings++;
  search->state.shorterSwell = JetSwell(search->jet);
  search->state.jetLength *= 2;
  RefineRestart(search);
}

bool RefineLength(SwellSearch *search)
{
  const SearchState *state = &search->state;
  if (Tail(search) <= minorShare * fmax(search->settings->accuracy, state->change) || state->doublings == MAX_DOUBLINGS)
    return false;
  Lengthen(search);
  return true;
}

/* The thesis' method has one mesh, whose own error is far above the accuracy, so only the length is judged. */
static bool JudgeThesis(SwellSearch *search)
{
  const SearchState *state = &search->state;
  const double allowed = 10 * search->settings->accuracy;
  const bool settled = state->doublings && fabs(JetSwell(search->jet) - state->shorterSwell) <= allowed;
  if (settled || search->problem.jetLength || state->doublings == MAX_DOUBLINGS) return true;
  Lengthen(search);
  return false;
}

/* Adds up to three layers at the lip, or if that is too steep starts again on a leaning mesh. Tells whether it did. */
static bool RefineLip(SwellSearch *search)
{
  const double mostRefinement = 63, mostClimb = 0.7; /* the last is in depths of the lip's cell */
  SearchState *state = &search->state;
  const Jet *jet = search->jet;
  const JetGrid *grid = jet->grid;
  const double slope = JetLipSlope(jet), width = grid->x[grid->lip + 1], cell = PlanLipCell(&grid->plan);
  const double degree = jet->kind.degree, ahead = degree / fmax(degree + 1, USUAL_DEGREE);
  const double excess = EstimateLipError(jet) * ahead * ahead / (lipShare * search->settings->accuracy);
  if (search->settings->lipCell || excess <= 1 || state->layersFrozen || cell < finestLipCell) return false;

  if (state->lean ? fabs(slope) < steepLeaningSlope : slope >= -steepSlope && slope * width <= mostClimb * cell) {
    state->lipCell = cell / fmin(excess, mostRefinement);
    return true;
  }
  const PlanLean lean = RefineLean((PlanLean)state->lean, slope);
  if (lean == state->lean || search->settings->method != METHOD_NEWTON) return false;
  RefineChangeLean(search, lean);
  return true;
}

/* How many times the last change the degree's error may be. Degree 2 is too rough to vouch for 3, and is itself judged
 * by 3. Changes that shrink by a ratio r near 1 add up to r / (1 - r) times the last, but to no more than under a
 * singularity's 1 / degree^2. */
static double SafetyFactor(const SwellSearch *search, double changeBefore)
{
  const double margin = 1.5, mostRatio = 0.99;
  const SearchState *state = &search->state;
  const int degree = search->jet->kind.degree;
  if (state->level <= 2) return 3;
  if (degree == FIRST_DEGREE) return 2;
  const double ratio =
      margin * state->change < mostRatio * changeBefore ? margin * state->change / changeBefore : mostRatio;
  return fmax(1, fmin(ratio / (1 - ratio), degree / 2.0 + 1));
}

static bool JudgeViscous(SwellSearch *search, double changeBefore)
{
  const SwellSettings *settings = search->settings;
  SearchState *state = &search->state;
  const int degree = search->jet->kind.degree;
  const bool first = state->level == 1;
  const double slip = EstimateSlipError(search->jet, &search->problem);
  const double degreeError = SafetyFactor(search, changeBefore) * state->change;
  state->estimate = first ? NAN : degreeError + EstimateLipError(search->jet) + Tail(search) + slip;

  const bool refined = RefineLip(search);
  if (!state->level) return false;
  /* No degree shortens the tail, or makes up for slip or for a lip that cannot be refined. */
  const bool met = islessequal(state->estimate, settings->accuracy) ||
                   (!refined && degreeError <= minorShare * fmax(settings->accuracy, slip));
  const bool enough =
      settings->degree ? degree == settings->degree : (met && degree >= state->leastDegree) || degree == LAST_DEGREE;
  if (!first && enough) return !RefineLength(search);
  /* Degree 2 has none below it to be compared with, so it is compared with 3. */
  state->degree = settings->degree == FIRST_DEGREE && !first ? FIRST_DEGREE : degree + 1;
  return false;
}

/* Adds a layer while the lip's error is too large and shrinks with the layers, and tells whether it did. Small changes
 * that do not shrink may be errors of either sign that have cancelled, so those get another layer too. */
static bool RefineElasticLip(SwellSearch *search)
{
  SearchState *state = &search->state;
  const GridPlan *plan = &search->jet->grid->plan;
  const double accuracy = search->settings->accuracy;
  if (search->settings->lipCell || state->layersFrozen || PlanLipCell(plan) * plan->ratio < finestElasticLipCell)
    return false;
  const bool gains = EstimateLipConverges(search->jet, state->lipChanges, accuracy)
                         ? EstimateElasticLipError(state->lipChanges) > elasticLipShare * accuracy
                         : !FluidIsUnbounded(&search->settings->fluid) &&
                               (PlanLipCell(plan) > earlyLipCell || fabs(state->lipChanges[0]) < accuracy);
  if (!gains) return false;
  state->lipCell = PlanLipCell(plan) * plan->ratio;
  state->level = 0;
  return true;
}

/* The changes with the degree are not monotone, so the larger of the last two counts. */
static bool JudgeElastic(SwellSearch *search, double changeBefore)
{
  const SwellSettings *settings = search->settings;
  SearchState *state = &search->state;
  const int degree = search->jet->kind.degree;
  const bool first = state->level == 1;
  const double degreeError = state->level == 2 ? 2 * state->change : fmax(state->change, changeBefore);
  const double rest =
      EstimateElasticLipError(state->lipChanges) + Tail(search) + EstimateSlipError(search->jet, &search->problem);
  const double doubt = EstimateLipConverges(search->jet, state->lipChanges, settings->accuracy) ? 1 : 3;
  state->estimate = first ? NAN : doubt * (degreeError + rest);
  if (first && RefineElasticLip(search)) return false;

  /* A higher degree is no use once the rest of the error exceeds both the accuracy and the degree's part. */
  const bool met = islessequal(degreeError + rest, settings->accuracy) ||
                   degreeError <= minorShare * settings->accuracy ||
                   (!isless(doubt * rest, settings->accuracy) && !isgreater(degreeError, rest));
  const bool enough = settings->degree ? degree == settings->degree
                                       : (met && degree >= state->leastDegree) || degree == LAST_ELASTIC_DEGREE;
  if (!first && enough) return true;
  state->degree = settings->degree && settings->degree <= degree ? degree - 1 : degree + 1;
  return false;
}

bool RefineJudge(SwellSearch *search, double changeBefore)
{
  if (search->settings->method == METHOD_NORMAL_STRESS) return JudgeThesis(search);
  return IsElastic(search->settings) ? JudgeElastic(search, changeBefore) : JudgeViscous(search, changeBefore);
}
