/* Chooses the mesh for a problem. */
#pragma once

#include "dieswell/mesh/grid.h"
#include "dieswell/mesh/wall.h"

/* An elastic jet's error at the lip is measured by taking this many layers away. */
enum { PLAN_SPARE_LAYERS = 2 };

/* What the search asks of a mesh. */
typedef struct {
  double jetLength, lipCell;
  int lean; /* the sign of GridPlan.lean */
} PlanRequest;

/* Refuses a contour that is too rough or too steep to follow. */
PetscErrorCode PlanGrid(const Wall *wall, PlanRequest request, GridPlan *plan);
/* The first length to try, if the user gave none. */
double PlanJetLength(const SwellProblem *problem);
/* The same for the cells at the lip. */
double PlanFirstLipCell(const SwellSettings *settings);
/* The longer side of the cells at the lip. */
double PlanLipCell(const GridPlan *plan);
