/* Whether a condition holds all over a box, by interval arithmetic. It lets a grid be sorted among a thousand regions
 * without asking each about every cell. muparser evaluates at points only. */
#pragma once

#include "case/formula.h"

typedef enum { NOWHERE, SOMEWHERE /* or it cannot be told */, EVERYWHERE } Verdict;

typedef struct {
  double low[3], high[3];
} Box;

typedef struct {
  int count;
  struct Operation *operations; /* in postfix order */
} Condition;

/* A NULL formula holds everywhere. */
PetscErrorCode ConditionCreate(Formula *formula, Condition *condition);
PetscErrorCode ConditionDestroy(Condition *condition);
Verdict ConditionOver(const Condition *condition, const Box *box);
