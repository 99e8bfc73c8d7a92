/* The quantities that files and figures show, at the points of a patch. */
#pragma once

#include "hp/post/output.h"
#include "incompressible/state.h"

typedef enum {
  OUT_U,
  OUT_V,
  OUT_W, /* or the swirl */
  OUT_PRESSURE,
  OUT_TEMPERATURE,
  OUT_STREAM,
  OUT_VORTICITY, /* in the plane */
  OUT_VISCOSITY,
  OUT_STRESS_XX, /* of an elastic fluid, without the pressure; in the order of TENSOR_XX */
  OUT_STRESS_XY,
  OUT_STRESS_YY,
  OUT_STRESS_ZZ,
  OUT_VELOCITY,
  OUT_CURL, /* the vorticity in space */
  OUT_Q_CRITERION,
  /* Those from here on are in no file of fields. */
  OUT_SPEED,
  OUT_ERROR,
  OUT_SHEAR, /* this and the rest on a side only */
  OUT_HEAT_FLUX,
  OUT_SWIRL_SHEAR,
  QUANTITIES
} Quantity;

typedef struct {
  const Incompressible *solver;
  int count;
  Quantity quantities[QUANTITIES];
  OutputField fields[QUANTITIES];
} Selection;

/* Those of the quantities up to `last` that the model has. */
Selection SelectUpTo(const Incompressible *solver, Quantity last);
Selection SelectOne(const Incompressible *solver, Quantity quantity);
/* Adds one, if the model has it. */
void SelectAlso(Selection *selection, Quantity quantity);
/* An HpReading: all their components, one after another. */
void SelectionSample(void *context, const HpPatch *patch, int q, double out[]);

static inline HpOutput SelectionOutput(Selection *selection)
{
  return (HpOutput){selection->count, selection->fields, SelectionSample, selection};
}
