/* Chooses the mesh for a problem. */
#pragma once

#include "dieswell/case/settings.h"
#include "dieswell/mesh/grid.h"

/* Refuses a contour that has a step, or is too rough or too steep to follow. */
PetscErrorCode PlanGrid(const SwellProblem *problem, double jetLength, double lipCell, GridPlan *plan);
/* The first length to try, if the user gave none. */
double PlanJetLength(const SwellProblem *problem);
/* The same for the cells at the lip. */
double PlanFirstLipCell(const SwellSettings *settings);
/* The longer side of the cells at the lip. */
double PlanLipCell(const GridPlan *plan);
