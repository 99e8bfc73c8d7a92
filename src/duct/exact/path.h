/* The flow along one branch, found by marching downstream. With m the mass flow, H the total enthalpy, w the injection
 * at enthalpy h_i, q the heat and F = f / 2D:
 *
 *     m' = w        (m H)' = q + w h_i        R (ln p_0)' = H' (1/T_0 - 1/T) - v^2 (F + w/m) / T
 *
 * These slopes stay bounded at sonic points and at a closed end, which those of the speed and the entropy do not. */
#pragma once

#include "duct/model/isentrope.h"
#include "duct/model/losses.h"

enum { CARRIED_MASS, CARRIED_ENERGY, CARRIED_LOG_RECOVERY, CARRIED_HEAT, CARRIED };

/* The mass flow, m H, the logarithm of the total pressure over the reservoir's, and the heat taken up so far. */
typedef struct {
  double y[CARRIED];
} Carried;

typedef struct {
  double x, length;
  double logLoad;   /* at x */
  Carried terms[5]; /* of the quartic within the step; the first is the value at x */
} Step;

typedef enum {
  PATH_COMPLETE,
  PATH_CHOKED, /* supersonic flow has slowed to Mach 1 */
  PATH_FROZEN, /* cooling has taken all of the gas's heat */
  PATH_BROKEN  /* a slope is not finite, or the steps are too many */
} PathEnd;

typedef struct {
  const DuctModel *model;
  double totalPressure; /* the reservoir's */
  bool supersonic;

  PathEnd end;
  double from, to; /* `to` may be moved back, to where the flow leaves this path */
  size_t count, capacity;
  Step *steps; /* the last has no length */
} Path;

/* Local, like all of these. Marches towards the exit. Where a subsonic path's load is above 1 it takes the sonic state,
 * so that its greatest load is continuous in the start. */
PetscErrorCode PathMarch(Path *path, double from, Carried start);
PetscErrorCode PathDestroy(Path *path);

Carried PathCarried(const Path *path, double x);
Section PathSection(const Path *path, double x);
double PathLogLoad(const Path *path, double x);
/* Of the exit's pressure over the reservoir's. */
double PathLogExitPressure(const Path *path);
/* Changes the total pressure all along the path, to take up what a root leaves over. */
void PathShift(Path *path, double logFactor);
