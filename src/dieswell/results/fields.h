/* A solution's fields and outline in the user's units, for files and figures. */
#pragma once

#include "dieswell/solve/search.h"
#include "hp/post/output.h"
#include "hp/post/stream.h"

/* The places of a point's numbers. Those before OUT_SPEED go into files, but the stresses only if there are modes. */
enum {
  OUT_U,
  OUT_V,
  OUT_PRESSURE,
  OUT_RATE,
  OUT_VISCOSITY,
  OUT_VECTOR,
  OUT_STRESS = OUT_VECTOR + 3, /* all but the pressure's, as in fluid/fluid.h */
  OUT_SPEED = OUT_STRESS + TENSOR_SIZE,
  OUT_NORMAL_DIFFERENCE,
  OUT_STREAM
};

/* The jet's space with its mesh scaled by H. The values stay without dimensions. */
typedef struct {
  const Jet *jet;
  const SwellProblem *problem;
  HpSpace space;
  HpOutput output;
  HpStream *stream; /* or NULL */
} JetFields;

/* It points to itself, so it must not be moved. */
void JetFieldsInit(const SwellSearch *search, JetFields *fields);
/* The fields that the files of such a case hold. */
HpOutput JetFieldsOutput(const SwellSettings *settings);

enum { SURFACE_X, SURFACE_HEIGHT, SURFACE_SPEED, SURFACE_COLUMNS };
/* From the lip to the jet's end. Only rank 0 gets rows. Free the table with PetscFree. */
PetscErrorCode JetFieldsTraceSurface(const JetFields *fields, size_t *rows, double (**table)[SURFACE_COLUMNS]);
