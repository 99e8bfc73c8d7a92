/* The equations of a jet. */
#pragma once

#include "dieswell/flow/jet.h"

/* Collective. Makes jet->system if there is none. */
PetscErrorCode JetPrepare(Jet *jet, const char *prefix);
/* Function i of those that test the flux through an element, at point q of its side. */
double JetFluxTest(const Jet *jet, const HpPatch *patch, int i, int q);

/* Gauss points each way. They integrate the convection on a straight cell exactly; the thesis' element has three. */
static inline int JetPoints(int degree)
{
  return degree == 2 ? 3 : (3 * degree + 2) / 2;
}
