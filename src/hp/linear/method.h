/* How the skeleton is solved; private to src/hp. solve/choice.h decides. */
#pragma once

#include <stdbool.h>

typedef enum {
  HP_NESTED,    /* each rank condenses all that is its alone, and a dense front or MUMPS the rest */
  HP_SKELETON,  /* the user's KSP gets the whole skeleton */
  HP_TWO_LEVEL, /* FGMRES does, preconditioned by levels.h */
} HpMethodKind;

typedef struct {
  HpMethodKind kind;
  const char *prefix;
  bool coarsens;  /* as in the form */
  bool ownBlocks; /* the user has options for the PC of the smoother */
  int floating;   /* a field that is left without a pin, or -1 */
} HpMethod;
