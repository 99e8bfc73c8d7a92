/* How the mesh moves with the surface's coefficients, for the Jacobian. */
#pragma once

#include "dieswell/flow/jet.h"

/* For each coefficient of a cell's element: the motion along x and y of each point, and its gradient. */
typedef struct {
  int extra; /* of the first coefficient */
  int first; /* the first direction that moves: without a lean, y alone */
  double of[JET_MAX_DEGREE + 1][2][3][JET_MAX_POINTS];
} JetMotion;

/* Whether the patch is being linearised, and moves with unknowns. */
bool JetMoves(const Jet *jet, const HpPatch *patch);
void JetFindMotion(const Jet *jet, const HpPatch *patch, JetMotion *motion);
/* One coefficient's, as HpPatchAddMotion takes it. */
void JetMotionSlots(const JetMotion *motion, int place, const double *slots[2][3]);
/* HpPatchAddMotion for that coefficient. */
void JetAddMotion(HpPatch *patch, const JetMotion *motion, int place);
