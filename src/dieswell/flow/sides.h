/* The terms on the boundary. The first two are callbacks of an HpForm whose context is the jet. */
#pragma once

#include "dieswell/flow/jet.h"

bool JetHasSide(void *context, int edge);
void JetAddSideTerms(void *context, HpPatch *patch);
/* Function i of those that test the flux through an element, at point q of its side. */
double JetFluxTest(const Jet *jet, const HpPatch *patch, int i, int q);
