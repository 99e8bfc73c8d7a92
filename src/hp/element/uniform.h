/* Arrays on a space that are made of one number for each field. Local. */
#pragma once

#include "hp/element/space.h"

/* Makes a continuous field constant, in an array that has zeros for it. */
void HpSetConstant(const HpSpace *space, int field, double constant, double values[]);
/* Gives each coefficient the scale of its field. As in an HpForm, 0 means 1, which the extras get too. */
void HpSpreadScales(const HpSpace *space, const double scales[], double values[]);
