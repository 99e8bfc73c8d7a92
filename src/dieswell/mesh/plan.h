/* Chooses the mesh for a problem. */
#pragma once

#include "dieswell/mesh/grid.h"
#include "dieswell/mesh/wall.h"

/* An elastic jet's error at the lip is measured by taking this many layers away. */
enum { PLAN_SPARE_LAYERS = 2 };

/* Which way the surface leaves the lip. Inwards the mesh follows it to 135 degrees, and far inwards to 158. A surface
 * that turns further has curled back to the wall; only cells at the lip that are too coarse to show that have a
 * solution. */
typedef enum { LEAN_OUTWARD = -1, LEAN_NONE, LEAN_INWARD, LEAN_FAR_INWARD, LEAN_CURLED } PlanLean;

/* What the search asks of a mesh. */
typedef struct {
  double jetLength, lipCell;
  PlanLean lean;
} PlanRequest;

/* Refuses a contour that is too rough or too steep to follow. */
PetscErrorCode PlanGrid(const Wall *wall, PlanRequest request, GridPlan *plan);
/* The first length to try, if the user gave none. */
double PlanJetLength(const SwellProblem *problem);
/* The same for the cells at the lip. */
double PlanFirstLipCell(const SwellProblem *problem);
/* The same for the lean. */
PlanLean PlanFirstLean(const SwellProblem *problem);
/* The longer side of the cells at the lip. */
double PlanLipCell(const GridPlan *plan);
