#include "base/reason.h"

/* PETSc's name for this reason depends on its version. */
enum { DIVERGED_NOT_FINITE = -4 };

bool ReasonIsNotFinite(SNESConvergedReason reason)
{
  return (int)reason == DIVERGED_NOT_FINITE;
}

const char *ReasonInWords(SNESConvergedReason reason)
{
  switch (reason) {
  case SNES_DIVERGED_LINEAR_SOLVE: return "the linear solve failed";
  case SNES_DIVERGED_MAX_IT: return "the iteration ran out of steps";
  case SNES_DIVERGED_LOCAL_MIN:
  case SNES_DIVERGED_LINE_SEARCH: return "the line search found no better state";
  case SNES_DIVERGED_DTOL: return "the iteration diverged";
  default: return ReasonIsNotFinite(reason) ? "the residual is not finite" : SNESConvergedReasons[reason];
  }
}
