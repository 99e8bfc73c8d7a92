#include "dieswell/flow/boundary.h"

#include "dieswell/flow/section.h"
#include "fluid/stress.h"

typedef struct {
  const Jet *jet;
  Developed flow;
  double slope; /* of the wall */
  int field;    /* the one being fixed */
} Inlet;

/* Developed flow, along the lines of a wedge or cone if the wall slopes. */
static PetscErrorCode InletValues(void *context, int cell, const double reference[], const double x[], double out[])
{
  const Inlet *inlet = context;
  const double share = fmin(1, x[1] / inlet->flow.conduit.width), slope = share * inlet->slope;
  (void)cell;
  (void)reference;
  if (inlet->field <= FIELD_V) {
    out[FIELD_U] = DevelopedSpeed(&inlet->flow, share);
    out[FIELD_V] = out[FIELD_U] * slope;
    return PETSC_SUCCESS;
  }
  const double along[2] = {1 / hypot(1, slope), slope / hypot(1, slope)};
  ElasticShearValues(&inlet->jet->physics.fluid, &inlet->jet->kind.elastic, along, -DevelopedRate(&inlet->flow, share),
                     out);
  return PETSC_SUCCESS;
}

/* To the inlet's values, or to zero if that is NULL. */
static PetscErrorCode FixPart(Jet *jet, GridPart part, int field, Inlet *inlet)
{
  const HpGroup *edges = &jet->grid->mesh->parts[part];
  if (inlet) inlet->field = field;
  for (int k = 0; k < edges->count; k++)
    PetscCall(HpSpaceFixEdge(jet->space, edges->members[k], field, inlet ? InletValues : NULL, inlet, jet->values,
                             jet->fixed));
  return PETSC_SUCCESS;
}

/* Scales the fitted profile to the exact flow rate. So far the inlet's are the only fixed values that are not zero. */
static PetscErrorCode ScaleInlet(Jet *jet)
{
  double flow;
  PetscCall(JetInletFlow(jet, &flow));
  for (PetscInt n = 0; n < jet->space->firstExtra; n++)
    if (jet->fixed[n]) jet->values[n] /= flow;
  return PETSC_SUCCESS;
}

PetscErrorCode JetSetPhysics(Jet *jet, const SwellPhysics *physics)
{
  const ElasticFields *elastic = &jet->kind.elastic;
  double rise, run;
  jet->physics = *physics;
  const double width = OutlineAt(jet->kind.degree, jet->wall, -1, &rise);
  OutlineAt(jet->kind.degree, jet->wallShift, -1, &run);
  Inlet inlet = {jet, SwellPhysicsDeveloped(&jet->physics, width),
                 rise / (run + (jet->grid->x[1] - jet->grid->x[0]) / 2)};
  if (elastic->modeCount) jet->scales = ElasticScalesAt(&physics->fluid, SwellPhysicsDeveloped(physics, 1).wallRate);

  PetscCall(PetscArrayzero(jet->fixed, jet->space->size));
  if (physics->slip == 0) PetscCall(FixPart(jet, PART_WALL, FIELD_U, NULL));
  if (!jet->kind.holdsWall) PetscCall(FixPart(jet, PART_WALL, FIELD_V, NULL));
  PetscCall(FixPart(jet, PART_AXIS, FIELD_V, NULL));
  for (int field = FIELD_U; field <= FIELD_V; field++) PetscCall(FixPart(jet, PART_INLET, field, &inlet));
  PetscCall(ScaleInlet(jet));
  for (int field = elastic->first; field < ElasticFieldsEnd(elastic); field++)
    PetscCall(FixPart(jet, PART_INLET, field, &inlet));

  const int fixedHeights = jet->kind.role == SURFACE_FREE ? 1 : JetSurfaceSize(jet);
  for (int n = 0; n < fixedHeights; n++) jet->fixed[jet->space->firstExtra + n] = true;
  return PETSC_SUCCESS;
}
