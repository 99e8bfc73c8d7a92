/* Ghost cells beyond the sides of the domain. A wall mirrors, a plain outflow repeats the last cell, and an opening
 * gets a state from what the user gave. The Riemann problem at the face then lets outgoing waves leave. Gravity is
 * mirrored beyond every side, so a fluid at rest stays at rest there. */
#pragma once

#include "twophase/scheme/flow.h"

/* Collective. Also after the layout has changed. */
PetscErrorCode BoundariesCreate(TwophaseFlow *flow, double time);
PetscErrorCode BoundariesDestroy(TwophaseFlow *flow);
/* Local. Tries what the sides are given where the grid's lattice meets them. It needs no cells. */
PetscErrorCode BoundariesSample(TwophaseFlow *flow, double time);
/* Local. Brings the given values to a time; a bad one is noted as a fault. */
void BoundariesUpdate(TwophaseFlow *flow, double time);
/* The given values at a cell of FlowSideBox, or NULL. */
const GivenFace *BoundaryFace(const TwophaseFlow *flow, int d, int high, const PetscInt cell[3]);

/* Collective among neighbours: the halo, then the cells beyond each side of the domain. */
PetscErrorCode FlowFillGhosts(TwophaseFlow *flow, double time, double state[]);
/* The same for the state that a stage reads, but only as far as it does. */
PetscErrorCode FlowFillStageGhosts(TwophaseFlow *flow, const Stage *stage);
/* Local. Gives the ghosts among the properties of auxiliary.h the velocity and temperature that their walls ask for. */
void BoundariesSetProperties(const TwophaseFlow *flow, const CellArray *properties);

/* Local. Refuses a far pressure that a fluid at its side cannot bear. */
PetscErrorCode FarSideCheck(const TwophaseFlow *flow, int d, int high, const double state[]);
/* Collective among neighbours. These start what a side with a far pressure remembers, from the state or, if that is
 * NULL, from what this rank has loaded; and carry it over a step. */
PetscErrorCode FarSideStart(TwophaseFlow *flow, int d, int high, const double state[]);
PetscErrorCode FarSidesAdvance(TwophaseFlow *flow, double step, const double state[]);
