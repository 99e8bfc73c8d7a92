/* Warnings that a flow has left the range in which the model or the scheme holds. All of it is collective. */
#pragma once

#include "twophase/scheme/flow.h"

typedef struct {
  /* Over the run so far; these three are in the checkpoint. */
  double time;     /* of the last survey */
  double spread;   /* the widest range of a velocity */
  double travel;   /* the integral of that range over time */
  unsigned warned; /* a bit for each kind of warning */
} Validity;

/* Steps between two surveys. Slow flow takes thousands to move an interface by a few cells. */
enum { SURVEY_EVERY = 256 };

/* After each step: has a fluid left the range of its law? */
void ValidityCheckLaws(const TwophaseFlow *flow, const Reduction *all, double time, Validity *validity);
/* Follows the speed of the flow. */
PetscErrorCode ValidityTrack(const TwophaseFlow *flow, double time, const double state[], Validity *validity);
/* At the start and at the end: surface tension, phase change, and slow flow at an interface. */
PetscErrorCode ValidityJudge(TwophaseFlow *flow, double time, double state[], Validity *validity);
