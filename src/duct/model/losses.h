/* What the wall does to the gas: friction, heat and injection. */
#pragma once

#include "duct/model/contour.h"
#include "duct/model/gas.h"

typedef struct {
  /* Formulas in x; NULL where none is given. */
  Formula *friction, *roughness, *wallTemperature, *heat, *injection, *injectionTemperature, *diameter;

  /* Found by DuctLossesSurvey. */
  Places kinks;            /* of these formulas */
  Places stops;            /* at which a step along the duct must end, lest it miss something; the exit is the last */
  double injected;         /* roughly, in all */
  bool heats, cools;       /* `heat` does so somewhere */
  double coldest, hottest; /* of the wall and the injected gas; NaN without either */
} DuctLosses;

/* All that a flow depends on, but for the conditions at its ends. */
typedef struct {
  const DuctContour *contour;
  const Gas *gas;
  const DuctLosses *losses;
  double totalTemperature; /* the reservoir's */
  double discharge;        /* the share of each cross-section that the flow uses */
} DuctModel;

/* At one place, for each metre of duct. */
typedef struct {
  double diameter, frictionFactor; /* hydraulic; Darcy's */
  double drag;                     /* f / 2D */
  double injection, injectedEnthalpy;
  double heat;                      /* as given */
  double conductance, wallEnthalpy; /* the wall adds conductance * (wallEnthalpy - total enthalpy) */
} Sources;

/* Local. Refuses a formula that leaves its range. */
PetscErrorCode DuctLossesSurvey(DuctLosses *losses, const DuctContour *contour);
PetscErrorCode DuctLossesDestroy(DuctLosses *losses);
bool DuctHasLosses(const DuctLosses *losses);

/* The area is the contour's at x, and the temperature is static. */
Sources DuctSourcesAt(const DuctModel *model, double x, double area, double massFlow, double temperature);
double DuctReynoldsNumber(const DuctModel *model, double x, double massFlow, double temperature);

static inline double SourcesHeat(const Sources *sources, double totalEnthalpy)
{
  return sources->heat + sources->conductance * (sources->wallEnthalpy - totalEnthalpy);
}
