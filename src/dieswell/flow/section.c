#include "dieswell/flow/section.h"

#include "fluid/stress.h"
#include "hp/post/sample.h"

typedef double Integrand(const Jet *jet, const HpPatch *patch, int q);

/* On an upstream or downstream side. */
static double Flux(const Jet *jet, const HpPatch *patch, int q)
{
  const double outward =
      patch->u[FIELD_U][HP_VALUE][q] * patch->normal[0][q] + patch->u[FIELD_V][HP_VALUE][q] * patch->normal[1][q];
  (void)jet;
  return patch->side == SIDE_UPSTREAM ? -outward : outward;
}

static double Pressure(const Jet *jet, const HpPatch *patch, int q)
{
  double stress[TENSOR_SIZE];
  ElasticStress(&jet->physics.fluid, &jet->kind.elastic, patch, q, stress);
  return patch->u[FIELD_P][HP_VALUE][q] -
         (jet->physics.radial ? (stress[TENSOR_YY] + stress[TENSOR_HOOP]) / 2 : stress[TENSOR_YY]);
}

/* With the radial weight, and doubled if there is one, so that the lip's section has the size 1. */
static double IntegrateSide(const Jet *jet, HpPatch *patch, int cell, int side, Integrand *integrand)
{
  double sum = 0;
  HpPatchLoad(patch, cell, jet->values);
  HpPatchOnSide(patch, side, HpLineGauss(jet->kind.degree + 1));
  for (int q = 0; q < patch->count; q++) sum += patch->weight[q] * integrand(jet, patch, q);
  return sum * (1 + jet->physics.radial);
}

static PetscErrorCode IntegrateInlet(const Jet *jet, Integrand *integrand, double *integral)
{
  const HpMesh *mesh = jet->grid->mesh;
  const HpGroup *inlet = &mesh->parts[PART_INLET];
  HpPatch *patch;
  PetscCall(HpPatchCreate(jet->space, HP_GRADIENTS, &patch));
  *integral = 0;
  for (int k = 0; k < inlet->count; k++)
    *integral += IntegrateSide(jet, patch, mesh->facets[inlet->members[k]].cell[0], SIDE_UPSTREAM, integrand);
  return HpPatchDestroy(&patch);
}

PetscErrorCode JetInletFlow(const Jet *jet, double *flow)
{
  return IntegrateInlet(jet, Flux, flow);
}

PetscErrorCode JetInletPressure(const Jet *jet, double *pressure)
{
  PetscCall(IntegrateInlet(jet, Pressure, pressure));
  *pressure /= pow(1 + jet->wall[0], 1 + jet->physics.radial);
  return PETSC_SUCCESS;
}

PetscErrorCode JetLandPressure(const Jet *jet, double x, double *pressure)
{
  const HpLine *gauss = HpLineGauss(HP_MAX_POINTS);
  HpSampler sampler;
  PetscCall(HpSamplerCreate(jet->space, jet->values, &sampler));
  *pressure = 0;
  for (int q = 0; q < gauss->count; q++) {
    const double y = (1 + gauss->position[q]) / 2, weight = gauss->weight[q] * (jet->physics.radial ? y : 0.5);
    *pressure += HpSample(&sampler, (double[3]){x, y}) ? weight * Pressure(jet, sampler.patch, 0) : NAN;
  }
  return HpSamplerDestroy(&sampler);
}

PetscErrorCode JetFlowRateError(const Jet *jet, double *worst)
{
  const JetGrid *grid = jet->grid;
  const HpMesh *mesh = grid->mesh;
  const int first = grid->lip + grid->plan.layers;
  HpPatch *patch;
  double *flows;
  PetscCall(HpPatchCreate(jet->space, HP_GRADIENTS, &patch));
  PetscCall(PetscCalloc1(grid->elements, &flows));
  for (int c = 0; c < mesh->cellCount; c++) {
    const int *vertex = mesh->cells[c].vertex, element = grid->cells[c].element;
    if (element >= first && mesh->vertices[vertex[1]][0] == mesh->vertices[vertex[2]][0])
      flows[element] += IntegrateSide(jet, patch, c, SIDE_DOWNSTREAM, Flux);
  }
  *worst = 0;
  for (int element = first; element < grid->elements; element++) *worst = fmax(*worst, fabs(flows[element] - 1));
  PetscCall(PetscFree(flows));
  return HpPatchDestroy(&patch);
}
