/* A nozzle designer's corrections to the one-dimensional flow. */
#pragma once

#include "duct/exact/flow.h"

typedef enum { SEPARATION_SUMMERFIELD, SEPARATION_SCHMUCKER, SEPARATION_GIVEN } Separation;

/* Summerfield's rule: a supersonic jet leaves the wall where its pressure falls to this share of the back pressure. */
#define SUMMERFIELD_RATIO 0.4

typedef struct {
  Separation separation;
  double separationRatio; /* unless the criterion is Schmucker's */
  double exitAngle;       /* radians; NaN for the contour's */
} NozzleSettings;

typedef struct {
  double separation;      /* where the jet leaves the wall before the exit, or NaN */
  double separatedThrust; /* with the back pressure on the wall from there on */
  double exitAngle;
  double divergenceFactor, divergenceLoss; /* of a conical jet, where it leaves the wall */
  double deliveredThrust;
} NozzlePerformance;

/* Local, like all of these. */
PetscErrorCode DuctNozzlePerformance(const DuctFlow *flow, const NozzleSettings *settings,
                                     NozzlePerformance *performance);
/* The mass flow over that of a loss-free flow between the same pressures; NaN with injection or without such a flow. */
PetscErrorCode DuctDischargeCoefficient(const DuctFlow *flow, double *coefficient);

/* The wall's radius of curvature just ahead of the throat, over the throat's radius; NaN if the throat is the inlet. */
double DuctThroatCurvature(const DuctContour *contour);
/* The discharge coefficient that the curved sonic line of such a throat gives. */
double KliegelLevine(double gamma, double curvature);
