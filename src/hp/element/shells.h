/* How a field's mean square on a cell is spread over the degrees, which tells how well it is resolved. */
#pragma once

#include "hp/element/patch.h"

/* Expands a field in orthogonal polynomials, and adds to shells[k] the mean square of the terms that degree k is the
 * first to have. The patch must be a cell's Gauss points, more each way than its degree. */
void HpAddShells(HpPatch *patch, int field, double shells[HP_MAX_MODES]);
