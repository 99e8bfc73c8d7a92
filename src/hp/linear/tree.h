/* The order in which a rank condenses its unknowns; private to src/hp.
 *
 * The leaves are the cells, in their order. Halving the cells again and again gives the fronts of nested dissection.
 * A front's unknowns are local ones, and the outer ones have rising rows. Those of the last fronts go to the KSP. */
#pragma once

#include "hp/linear/factors.h"
#include "hp/linear/numbering.h"

/* Collective. Unless `nested`, there are only the cells' fronts. */
PetscErrorCode HpTreeCreate(const HpNumbering *numbering, bool nested, HpTree *tree);
