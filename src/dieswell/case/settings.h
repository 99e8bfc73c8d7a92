/* The case as the user gave it. */
#pragma once

#include "case/contour.h"
#include "case/marks.h"
#include "fluid/spectrum.h"
#include "output/summary.h"

extern const Key dieswellKeys[];
extern const Result dieswellResults[];

typedef enum { METHOD_NEWTON, METHOD_NORMAL_STRESS, METHOD_KINEMATIC } SwellMethod;

/* A wide bore before a straight die, as in a capillary rheometer. */
typedef struct {
  double width;    /* its half-width or radius; 0 if there is none */
  double length;   /* of its straight part */
  double angle;    /* between the entry's face and the axis, in radians */
  double rounding; /* the radius of the edge between that face and the die */
} Barrel;

enum { WHERE_CONTOUR, WHERE_MESH, WHERE_COUNT };

/* Lengths are in the user's unit. What was left out is 0. */
typedef struct {
  bool radial, physical;
  double reynolds, capillary, stokes;                /* without units */
  double flowRate, density, surfaceTension, gravity; /* with them */
  double wantedDrop;                                 /* of the pressure, in place of the flow rate */
  Fluid fluid;
  Spectrum spectrum;

  double size; /* H; if an extrudate is wanted, the first guess */
  double dieLength, slip, jetLength;
  double wantedSize; /* the extrudate's half-width or radius */
  double reach;      /* the farthest x of a probe */
  Barrel barrel;
  Formula *formula;
  ContourTable table;
  double lipValue; /* of the formula or table */
  Marks marks;     /* of either, with the lip at 0 */

  SwellMethod method;
  double accuracy, lipCell, penalty;
  int degree, refinement;
  bool repaired;
  char where[WHERE_COUNT][512]; /* for messages */
} SwellSettings;

/* Collective. Destroy the settings also after an error. */
PetscErrorCode SwellSettingsRead(MPI_Comm comm, const Case *input, SwellSettings *settings);
PetscErrorCode SwellSettingsDestroy(SwellSettings *settings);
/* Which of flow_rate, mass_flow and pressure_drop the case gives; NULL if it has no units. */
const char *SwellFlowKey(const Case *input);
