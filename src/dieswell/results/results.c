/* The numbers of the summary, and the warnings. Every rank holds the whole solution, so all of this is local. */
#include "dieswell/results/results.h"

#include "dieswell/flow/section.h"
#include "dieswell/mesh/plan.h"
#include "dieswell/solve/estimate.h"
#include "fluid/results.h"
#include "fluid/rheometry.h"

typedef struct {
  const char *name;
  double value;
} Entry;

/* Up to one without a name. */
static PetscErrorCode Record(Run *run, const Entry entries[])
{
  for (const Entry *entry = entries; entry->name; entry++)
    PetscCall(SummaryReal(&run->summary, entry->value, entry->name));
  return PETSC_SUCCESS;
}

/* The pressure drop if the flow were developed at every x, as in lubrication theory. */
static double DevelopedDrop(const Jet *jet)
{
  const HpLine *gauss = HpLineGauss(6);
  const int degree = jet->kind.degree;
  double drop = 0, width = 1, gradient = SwellPhysicsGradient(&jet->physics, width);
  for (int element = 0; element < jet->grid->lip; element++)
    for (int q = 0; q < gauss->count; q++) {
      double run;
      const double height = OutlineAt(degree, JetOutline(jet, NULL, element), gauss->position[q], NULL);
      OutlineAt(degree, jet->wallShift + element * degree, gauss->position[q], &run);
      if (fabs(height - width) > 1e-12) {
        width = height;
        gradient = SwellPhysicsGradient(&jet->physics, width);
      }
      drop += gauss->weight[q] * ((jet->grid->x[element + 1] - jet->grid->x[element]) / 2 + run) * gradient;
    }
  return drop;
}

/* The losses are parted by the pressure half way along the land. Weight is no loss, so it is taken out. */
static PetscErrorCode RecordLosses(Run *run, const SwellSearch *search, double drop)
{
  const SwellProblem *problem = &search->problem;
  const SwellSettings *settings = search->settings;
  const SwellPhysics *physics = &problem->physics;
  const double straight = WallStraightLength(problem, true), gradient = SwellPhysicsGradient(physics, 1);
  if (!ProblemIsContoured(problem))
    return SummaryReal(&run->summary, problem->stress * (drop - gradient * straight), "exit_loss");
  if (straight == 0) return Record(run, (Entry[]){{"entry_loss", NAN}, {"exit_loss", NAN}, {NULL}});

  const double land = settings->barrel.width ? settings->dieLength / problem->size : straight;
  const double barrel = fmin(WallStraightLength(problem, false), problem->dieLength - land);
  const double friction = land * gradient + barrel * SwellPhysicsGradient(physics, 1 + search->jet->wall[0]) -
                          (problem->dieLength - land - barrel) * physics->gravity;
  double middle;
  PetscCall(JetLandPressure(search->jet, -straight / 2, &middle));
  const double exitLoss = middle - gradient * straight / 2;
  return Record(run, (Entry[]){{"entry_loss", problem->stress * (drop - friction - exitLoss)},
                               {"exit_loss", problem->stress * exitLoss},
                               {NULL}});
}

static PetscErrorCode RecordShape(Run *run, const SwellSearch *search)
{
  const Jet *jet = search->jet;
  const double size = search->problem.size;
  double peak = 1, steepest = 0;
  HpPatch *patch;
  PetscCall(HpPatchCreate(jet->space, HP_GRADIENTS, &patch));
  for (int element = jet->grid->lip; element < jet->grid->elements; element++) {
    HpPatchLoad(patch, jet->grid->topCell[element], jet->values);
    HpPatchOnSide(patch, SIDE_TOP, HpLineUniform(HP_MAX_POINTS));
    for (int q = 0; q < patch->count; q++) peak = fmax(peak, patch->x[1][q]);
    /* Of the chord, since a polynomial's own slope is poor at the lip. */
    const int last = patch->count - 1;
    const double angle = atan2(patch->x[1][last] - patch->x[1][0], patch->x[0][last] - patch->x[0][0]);
    if (fabs(angle) > fabs(steepest)) steepest = angle;
  }
  PetscCall(HpPatchDestroy(&patch));
  return Record(run, (Entry[]){{"die_size", 2 * size},
                               {"extrudate_size", 2 * size * JetSwell(jet)},
                               {"peak_swell", peak},
                               {"surface_angle", steepest * 180 / M_PI},
                               {NULL}});
}

static PetscErrorCode RecordFlow(Run *run, const SwellSearch *search)
{
  const SwellProblem *problem = &search->problem;
  const SwellSettings *settings = search->settings;
  const Developed lip = SwellPhysicsDeveloped(&problem->physics, 1);
  const double rate = problem->speed / problem->size;
  double drop;
  PetscCall(JetInletPressure(search->jet, &drop));
  if (settings->physical)
    PetscCall(Record(
        run,
        (Entry[]){{"flow_rate", problem->flowRate}, {"mass_flow", settings->density * problem->flowRate}, {NULL}}));
  PetscCall(SummaryReal(&run->summary, problem->stress * drop, "pressure_drop"));
  PetscCall(RecordLosses(run, search, drop));
  return Record(run, (Entry[]){{"exit_correction", (drop - DevelopedDrop(search->jet)) / (2 * lip.wallStress)},
                               {"wall_shear_stress", problem->stress * lip.wallStress},
                               {"wall_shear_rate", rate * lip.wallRate},
                               {"apparent_shear_rate", rate * (3 + settings->radial)},
                               {"mean_velocity", problem->speed},
                               {"reynolds", problem->reynolds},
                               {"capillary", problem->capillary},
                               {"stokes", problem->stokes},
                               {"weber", isinf(problem->capillary) ? NAN : problem->reynolds * problem->capillary},
                               {NULL}});
}

static PetscErrorCode RecordFluid(Run *run, const SwellProblem *problem)
{
  const Fluid *fluid = &problem->physics.fluid, given = ProblemFluid(problem);
  const Developed lip = SwellPhysicsDeveloped(&problem->physics, 1);
  double differences[2];
  if (fluid->model == ELASTIC_NONE) return PETSC_SUCCESS;
  RheometryNormalStresses(fluid, lip.wallRate, differences);
  PetscCall(Record(run, (Entry[]){{"weissenberg", FluidLongestTime(fluid)},
                                  {"wall_weissenberg", FluidLongestTime(fluid) * lip.wallRate},
                                  {"stress_ratio", differences[0] / (2 * lip.wallStress)},
                                  {NULL}}));
  return FluidSummarise(run, &(FluidView){&given, &problem->settings->spectrum, ProblemWallRate(problem)});
}

/* Whether an elastic jet's swell shows no limit as the lip is refined. */
static bool LacksLimit(const SwellSearch *search)
{
  return search->settings->fluid.modeCount &&
         !EstimateLipConverges(search->jet, search->state.lipChanges, search->settings->accuracy);
}

static const char *WhyInaccurate(const SwellSearch *search)
{
  const SwellSettings *settings = search->settings;
  const SearchState *state = &search->state;
  if (EstimateSlipError(search->jet, &search->problem) > settings->accuracy / 2)
    return "with slip the swell depends at that level on how sharp the corners and the lip are";
  if (settings->method == METHOD_NORMAL_STRESS || settings->degree || settings->lipCell)
    return "the method, degree or lip cell that was asked for is too coarse";
  if (state->degreeFrozen) return "no solution was found at a higher degree; try mesh.refinement";
  const double lipError =
      settings->fluid.modeCount ? EstimateElasticLipError(state->lipChanges) : EstimateLipError(search->jet);
  if (lipError > state->estimate / 2) return "the cells at the lip could be made no finer; ask for less accuracy";
  return "try mesh.refinement";
}

/* The texts hold no number that a scan would vary, so that each is printed once. */
static void WarnOfAccuracy(Run *run, const SwellSearch *search, bool met)
{
  const double unsettled = 10; /* times the error that is expected anyway */
  const SwellSettings *settings = search->settings;
  const bool chosen = settings->method == METHOD_NORMAL_STRESS || settings->degree || settings->lipCell;
  if (search->state.lean == LEAN_CURLED && search->problem.stokes <= 0)
    RunWarn(run, "the jet contracts too sharply at the lip to be followed, so the swell is rough (see "
                 "swell_error_estimate); surface tension or slip at the wall would ease that");
  else if (search->state.lean == LEAN_CURLED)
    RunWarn(run, "the jet pulls its surface round the lip and back to the wall, so the lip is left unresolved (see "
                 "swell_error_estimate); a real jet would part from the wall inside the die");
  else if (LacksLimit(search))
    RunWarn(run,
            "accuracy is not met: %s, so the swell may change by more than swell_error_estimate on a finer mesh. "
            "A fluid that stretches less (more mobility or epsilon, a smaller L^2) converges",
            FluidIsUnbounded(&settings->fluid) ? "an Oldroyd-B stress has no known limit as the lip is refined"
                                               : "the swell shows no limit as the lip is refined");
  else if (!met && (!chosen || CaseHas(run->settings, "accuracy")))
    RunWarn(run, "accuracy is not met (see swell_error_estimate); %s", WhyInaccurate(search));
  if (settings->jetLength && settings->gravity == 0 && settings->stokes == 0 &&
      EstimateTail(search->jet) > unsettled * fmax(settings->accuracy, search->state.estimate))
    RunWarn(
        run,
        "the far half of the jet has not settled, so swell may depend on jet.length; leave that out to have it chosen");
}

/* Surface tension pulls a round jet back to the lip with sigma / H, against the stresses of its momentum, rho U^2, and
 * of stretching, 3 mu U / H. A flow without inertia is an idealisation, and is taken as meant. */
static bool WouldDrip(const SwellPhysics *physics)
{
  return physics->radial && physics->reynolds > 0 && physics->tension > physics->reynolds + 3;
}

static void MarkRoles(Run *run, const SwellSettings *settings)
{
  if (settings->wantedSize) SummaryRole(&run->summary, RESULT_MAIN, "die_size");
  if (settings->wantedDrop) SummaryRole(&run->summary, RESULT_MAIN, "flow_rate");
  if (!settings->physical) SummaryRole(&run->summary, RESULT_DETAIL, "extrudate_size");
  if (settings->radial) return;
  SummaryUnit(&run->summary, "flow_rate", "m^2/s");
  SummaryUnit(&run->summary, "mass_flow", "kg/(m s)");
}

PetscErrorCode DieswellSummarise(Run *run, const SwellSearch *search)
{
  const SwellProblem *problem = &search->problem;
  const Jet *jet = search->jet;
  const bool met =
      search->state.done && islessequal(search->state.estimate, search->settings->accuracy) && !LacksLimit(search);
  Summary *summary = &run->summary;
  double flowRateError;
  PetscCall(Record(run, (Entry[]){{"swell", JetSwell(jet)}, {"swell_error_estimate", search->state.estimate}, {NULL}}));
  PetscCall(SummaryBool(summary, met, "accuracy_met"));
  PetscCall(SummaryText(summary, CaseText(run->settings, "geometry"), "geometry"));
  PetscCall(RecordShape(run, search));
  PetscCall(RecordFlow(run, search));
  PetscCall(RecordFluid(run, problem));

  PetscCall(JetFlowRateError(jet, &flowRateError));
  PetscCall(Record(run, (Entry[]){{"die_length", problem->size * problem->dieLength},
                                  {"jet_length", problem->size * jet->grid->x[jet->grid->elements]},
                                  {"flow_rate_error", flowRateError},
                                  {NULL}}));
  PetscCall(SummaryInt(summary, jet->kind.degree, "degree"));
  PetscCall(SummaryInt(summary, jet->grid->mesh->cellCount, "cells"));
  PetscCall(SummaryInt(summary, jet->space->size, "unknowns"));
  PetscCall(SummaryInt(summary, (int64_t)search->log.iterations, "iterations"));
  MarkRoles(run, search->settings);

  if (search->state.done) WarnOfAccuracy(run, search, met);
  if (WouldDrip(&problem->physics))
    RunWarn(run, "the Weber number is below 1 and viscosity does not make up for it, so a real flow would drip rather "
                 "than form this jet; raise the flow");
  return PETSC_SUCCESS;
}
