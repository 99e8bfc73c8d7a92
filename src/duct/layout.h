/* The first grid: its pieces, the nodes in them at their exact speeds, and what is unknown at each. */
#pragma once

#include "duct/grid.h"
#include "duct/settings.h"

/* Local, and the same on every rank. Fills the grid up to its PETSc objects; `where` names the key `nodes`. */
PetscErrorCode LayoutFirstGrid(const DuctSettings *settings, const char *where, Grid *grid);
/* Spreads the nodes of grid->all evenly over each piece, at their exact speeds. */
void LayoutMakeUniform(Grid *grid);
