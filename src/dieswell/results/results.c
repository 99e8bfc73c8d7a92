/* The numbers of the summary. Every rank holds the whole solution, so all of this is local. */
#include "dieswell/dieswell.h"

#include "dieswell/solve/estimate.h"

/* Through a cell's downstream side, as a share of the whole. */
static double FlowThrough(const Jet *jet, HpPatch *patch, int cell)
{
  double sum = 0;
  HpPatchLoad(patch, cell, jet->values);
  HpPatchOnSide(patch, SIDE_DOWNSTREAM, HpLineGauss(jet->kind.degree + 1));
  for (int q = 0; q < patch->count; q++) sum += patch->weight[q] * patch->u[FIELD_U][HP_VALUE][q];
  return sum * (1 + jet->physics.radial);
}

/* Over the sections of the jet that are lines of the mesh from axis to surface. */
static PetscErrorCode FlowRateError(const Jet *jet, HpPatch *patch, double *worst)
{
  const JetGrid *grid = jet->grid;
  const HpMesh *mesh = grid->mesh;
  const int first = grid->lip + grid->plan.layers;
  double *flows;
  PetscCall(PetscCalloc1(grid->elements, &flows));
  for (int c = 0; c < mesh->cellCount; c++) {
    const int *vertex = mesh->cells[c].vertex, element = grid->cells[c].element;
    if (element >= first && mesh->vertices[vertex[1]][0] == mesh->vertices[vertex[2]][0])
      flows[element] += FlowThrough(jet, patch, c);
  }
  *worst = 0;
  for (int element = first; element < grid->elements; element++) *worst = fmax(*worst, fabs(flows[element] - 1));
  return PetscFree(flows);
}

/* The pressure drop if the flow were developed at every x, as in lubrication theory. */
static double DevelopedDrop(const Jet *jet)
{
  const HpLine *gauss = HpLineGauss(6);
  Developed flow = DevelopedFlow(&jet->physics, 1);
  double drop = 0;
  for (int element = 0; element < jet->grid->lip; element++)
    for (int q = 0; q < gauss->count; q++) {
      const double width = OutlineAt(jet->kind.degree, JetOutline(jet, NULL, element), gauss->position[q], NULL);
      if (fabs(width - flow.width) > 1e-14) flow = DevelopedFlow(&jet->physics, width);
      drop += gauss->weight[q] * (jet->grid->x[element + 1] - jet->grid->x[element]) / 2 * DevelopedGradient(&flow);
    }
  return drop;
}

/* The texts hold no number that a scan would vary, so that each is printed once. */
static void Warn(Run *run, const SwellSearch *search, bool met)
{
  const SwellSettings *settings = search->settings;
  const SwellPhysics *physics = &search->problem.physics;
  const bool chosen = settings->method == METHOD_NORMAL_STRESS || settings->degree || !isnan(settings->lipCell);
  const char *cause =
      chosen ? "the method, degree or lip cell that was asked for is too coarse" : "try mesh.refinement";
  if (EstimateSlipError(search->jet, &search->problem) > settings->accuracy / 2)
    cause = "with slip the swell depends at that level on how sharp the corners and the lip are";
  if (!met && (!chosen || CaseHas(run->settings, "accuracy")))
    RunWarn(run, "accuracy is not met (see swell_error_estimate); %s", cause);
  if (!isnan(settings->jetLength) && physics->gravity == 0 &&
      EstimateTail(search->jet) > 10 * fmax(settings->accuracy, search->state.estimate))
    RunWarn(
        run,
        "the far half of the jet has not settled, so swell may depend on jet.length; leave that out to have it chosen");
}

PetscErrorCode DieswellSummarise(Run *run, const Dieswell *swell)
{
  const SwellSearch *search = &swell->search;
  const SwellProblem *problem = &search->problem;
  const Jet *jet = search->jet;
  const Developed lip = DevelopedFlow(&jet->physics, 1);
  const bool met = search->state.done && search->state.estimate <= swell->settings.accuracy;
  HpPatch *patch;
  double flowRateError = 0;
  PetscCall(HpPatchCreate(jet->space, false, &patch));
  double drop;
  PetscCall(JetIntegrateInlet(jet, FIELD_P, &drop));
  drop /= pow(1 + jet->wall[0], 1 + jet->physics.radial);
  PetscCall(FlowRateError(jet, patch, &flowRateError));
  PetscCall(HpPatchDestroy(&patch));
  const struct {
    const char *name;
    double value;
  } reals[] = {{"die_size", 2 * problem->size},
               {"extrudate_size", 2 * problem->size * JetSwell(jet)},
               {"pressure_drop", problem->stress * drop},
               {"exit_correction", (drop - DevelopedDrop(jet)) / (2 * lip.wallStress)},
               {"wall_shear_stress", problem->stress * lip.wallStress},
               {"wall_shear_rate", problem->speed / problem->size * lip.wallRate},
               {"mean_velocity", problem->speed},
               {"reynolds", problem->reynolds},
               {"capillary", problem->capillary},
               {"stokes", problem->stokes},
               {"jet_length", problem->size * jet->grid->x[jet->grid->elements]},
               {"flow_rate_error", flowRateError}};
  Summary *summary = &run->summary;
  PetscCall(SummaryReal(summary, JetSwell(jet), "swell"));
  PetscCall(SummaryReal(summary, search->state.estimate, "swell_error_estimate"));
  PetscCall(SummaryBool(summary, met, "accuracy_met"));
  for (size_t k = 0; k < sizeof reals / sizeof reals[0]; k++)
    PetscCall(SummaryReal(summary, reals[k].value, reals[k].name));
  PetscCall(SummaryInt(summary, jet->kind.degree, "degree"));
  PetscCall(SummaryInt(summary, jet->grid->mesh->cellCount, "cells"));
  PetscCall(SummaryInt(summary, jet->space->size, "unknowns"));
  if (search->state.done) Warn(run, search, met);
  return SummaryInt(summary, (int64_t)search->log.iterations, "iterations");
}
