/* The exact flow through a duct: its regime, its shocks, and the state at any place. Speeds are as in physics.h.
 * A perfect gas without losses has closed forms (ideal.h); any other flow is marched (shoot.h). */
#pragma once

#include "duct/exact/throat.h"
#include <float.h>

typedef enum {
  REGIME_NO_FLOW,
  REGIME_SUBSONIC,
  REGIME_SHOCK,
  REGIME_OVEREXPANDED,
  REGIME_DESIGN,
  REGIME_UNDEREXPANDED
} Regime;

typedef enum { BRANCH_SUBSONIC, BRANCH_SUPERSONIC, BRANCH_TRANSITION } Branch;

/* A stretch of flow on one branch. Its load is that of the path or, without one, sonicArea / area. */
typedef struct {
  double sonicArea;
  bool supersonic;
  const Path *path;
} Stream;

enum { MOST_THROATS = 32, MOST_PATHS = 2 * MOST_THROATS + 1 };

/* It points into itself, so it must not be copied. What does not apply is NaN. */
typedef struct {
  DuctModel model;
  Isentrope reservoir;
  double totalPressure, backPressure, massFlow; /* the first and the last at the inlet */

  Regime regime;
  Branch branch; /* ahead of the first shock */
  bool choked;   /* the throats are sonic; otherwise there is one, where the load is greatest */
  int throatCount, shockCount;
  Throat throats[MOST_THROATS];
  double shocks[MOST_THROATS];
  double sonicArea;                                      /* the least area times the greatest load */
  double chokingPressure, shockPressure, designPressure; /* the limits between the regimes */
  double secondThroat;                                   /* where a choked duct narrows again */
  bool ambiguous;                                        /* the last shock could also stand further on */

  double sonicAreaBehind; /* the shock, in closed form */
  int pathCount;          /* 0 in closed form */
  Path paths[MOST_PATHS]; /* subsonic and supersonic in turn; some may have no length */
} DuctFlow;

/* The range of the states that a flow passes through. */
typedef struct {
  double coldest, hottest; /* static; total */
  double imperfection;     /* for a gas by name: the greatest size of p/(rho R T) - 1, roughly */
  bool condenses;          /* likewise */
} FlowExtremes;

PetscErrorCode DuctFlowDestroy(DuctFlow *flow);

static inline bool DuctFlowIsMarched(const DuctFlow *flow)
{
  return flow->pathCount > 0;
}

/* The relative noise in the load and the flux. */
static inline double DuctFlowRounding(const DuctFlow *flow)
{
  return DuctFlowIsMarched(flow) ? 16 * DBL_EPSILON : DBL_EPSILON;
}

/* The stream just downstream of x, and just upstream. */
Stream DuctFlowStream(const DuctFlow *flow, double x);
Stream DuctFlowStreamBefore(const DuctFlow *flow, double x);
bool DuctFlowHasShockAt(const DuctFlow *flow, double x);
Section DuctFlowSection(const DuctFlow *flow, Stream stream, double x);
/* The section's isentrope alone, which in closed form costs nothing. */
Isentrope DuctFlowIsentrope(const DuctFlow *flow, Stream stream, double x);
double DuctFlowSpeed(const DuctFlow *flow, Stream stream, double x);

/* These are in the user's units. */
FlowState DuctFlowExactState(const DuctFlow *flow, Stream stream, double x);
FlowState DuctFlowExit(const DuctFlow *flow);
Section DuctFlowExitSection(const DuctFlow *flow);
/* What the duct would give if it ended at x. */
double DuctFlowThrustAt(const DuctFlow *flow, Stream stream, double x);
double DuctFlowThrust(const DuctFlow *flow);
/* The heat that the gas takes up in all. */
double DuctFlowHeat(const DuctFlow *flow);
FlowExtremes DuctFlowExtremes(const DuctFlow *flow);

/* The regime of a sonic or supersonic jet that leaves at this pressure. */
Regime DuctJetRegime(double exitPressure, double backPressure);
