/* The physics as callbacks of the elements. */
#pragma once

#include "incompressible/case/problem.h"

/* The context of the callbacks. */
typedef struct {
  const Problem *problem;
  Physics physics; /* may be made easier between solves */
  double dilation; /* in a closed domain, the fitted data's net outflow per volume, which div u must equal */
} Terms;

HpForm TermsForm(Terms *terms);
/* The fields and the data at point q of a cell or a boundary side. */
void TermsPoint(const Problem *problem, const HpPatch *patch, int q, Point *point);
