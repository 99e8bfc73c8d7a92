/* The case as the user gave it, and the problem without dimensions that follows from it. */
#pragma once

#include "case/table.h"
#include "dieswell/case/physics.h"
#include "output/summary.h"

extern const Key dieswellKeys[];
extern const Result dieswellResults[];

typedef enum { METHOD_NEWTON, METHOD_NORMAL_STRESS, METHOD_KINEMATIC } SwellMethod;

/* Lengths are in the user's unit. What was left out is NaN. */
typedef struct {
  bool radial, physical;
  double reynolds, capillary, stokes;                /* without units */
  double flowRate, density, surfaceTension, gravity; /* with them */
  ViscosityLaw law;

  double size; /* H; if an extrudate is wanted, the first guess */
  double dieLength, slip, jetLength;
  double wanted; /* the extrudate's half-width or radius */
  double reach;  /* the farthest x of a probe */
  Formula *formula;
  Table table;
  double lipValue; /* of the formula or table */

  SwellMethod method;
  double accuracy, lipCell, penalty;
  int degree, refinement; /* a degree of 0 is chosen by the accuracy */
  bool repaired;
  char where[2][512]; /* for messages */
} SwellSettings;
enum { WHERE_CONTOUR, WHERE_MESH };

PetscErrorCode SwellSettingsRead(MPI_Comm comm, const Case *input, SwellSettings *settings);
PetscErrorCode SwellSettingsDestroy(SwellSettings *settings);

typedef struct {
  const SwellSettings *settings;
  SwellPhysics physics;
  double dieLength, jetLength;        /* in H; the second is NaN if it is to be chosen */
  double size, speed, stress;         /* the user's values of H, U and the unit of stress */
  double reynolds, capillary, stokes; /* as the user defines them: Carreau-Yasuda fluids by their viscosity at rest */
} SwellProblem;

/* For a die whose half-width or radius at the lip is `size`. */
SwellProblem ProblemOf(const SwellSettings *settings, double size);
/* Refuses numbers outside the limits. */
PetscErrorCode ProblemCheck(const SwellProblem *problem, const Case *input);
bool ProblemIsContoured(const SwellProblem *problem);
/* The height of the wall at x <= 0. */
double ProblemWall(const SwellProblem *problem, double x);
