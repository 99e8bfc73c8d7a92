/* The physics as callbacks of the elements. */
#pragma once

#include "incompressible/flow/sources.h"

HpForm TermsForm(Terms *terms);
/* The fields and the data at point q of a cell or a side. */
void TermsPoint(const Problem *problem, const HpPatch *patch, int q, Point *point);
