/* The exact flow through a duct: its regime, its shock, and the state at any place. Speeds are as in physics.h. */
#pragma once

#include "duct/model/contour.h"

typedef enum {
  REGIME_NO_FLOW,
  REGIME_SUBSONIC,
  REGIME_SHOCK,
  REGIME_OVEREXPANDED,
  REGIME_DESIGN,
  REGIME_UNDEREXPANDED
} Regime;

typedef enum { BRANCH_SUBSONIC, BRANCH_SUPERSONIC, BRANCH_TRANSITION } Branch;

/* A stretch of isentropic flow on one branch. Its flux is sonicArea / area. */
typedef struct {
  double sonicArea;
  bool supersonic;
} Stream;

typedef struct {
  /* Given. */
  const DuctContour *contour;
  double gamma, gasConstant, totalPressure, totalTemperature;

  /* Found by DuctFlowFromBackPressure or DuctFlowFromMassFlux. What does not apply is NaN. */
  Regime regime;
  Branch branch; /* ahead of the shock */
  double backPressure;
  double sonicArea, shock, sonicAreaBehind;
  double chokingPressure, shockPressure, designPressure; /* the limits between the regimes */
  double secondThroat;                                   /* where a choked duct narrows again */
} DuctFlow;

typedef struct {
  double mach, density, velocity, pressure, temperature;
} FlowState;

/* Both refuse a flow that does not exist; `where` starts the message. */
PetscErrorCode DuctFlowFromBackPressure(DuctFlow *flow, double backPressure, const char *where);
/* The mass flux is that at the inlet, or NaN for choked flow. */
PetscErrorCode DuctFlowFromMassFlux(DuctFlow *flow, double massFlux, Branch branch, const char *where);

/* The stream just downstream of x. */
Stream DuctFlowStream(const DuctFlow *flow, double x);
double DuctFlowSpeed(const DuctFlow *flow, Stream stream, double x);
/* These are in the user's units. */
FlowState DuctFlowStateAt(const DuctFlow *flow, Stream stream, double speed);
FlowState DuctFlowExit(const DuctFlow *flow);
double DuctFlowCriticalSpeed(const DuctFlow *flow);
double DuctFlowMassFlow(const DuctFlow *flow);
double DuctFlowThrust(const DuctFlow *flow);

/* Summerfield's rule: a supersonic jet leaves the wall where its pressure falls to this share of the back pressure. */
#define SEPARATION_RATIO 0.4
/* That place, or NaN. */
double DuctFlowSeparation(const DuctFlow *flow);
