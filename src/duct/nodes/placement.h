/* The first grid: its pieces, the nodes in them at their exact speeds, and what is unknown at each. */
#pragma once

#include "duct/case/settings.h"
#include "duct/nodes/grid.h"

/* Local, and the same on every rank. Fills the grid up to its PETSc objects; `where` names the key `nodes`. */
PetscErrorCode DuctPlaceNodes(const DuctSettings *settings, const char *where, DuctGrid *grid);
/* Spreads the nodes of grid->all evenly over each piece, at their exact speeds. */
void DuctPlaceUniformly(DuctGrid *grid);
