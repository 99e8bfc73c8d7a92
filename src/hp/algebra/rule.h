/* Sets of points on an entity of a reference cell, and the modes there. Both are made once and last for ever. */
#pragma once

#include "hp/algebra/modes.h"

enum { HP_MAX_SOLID_POINTS = 10 }; /* each way in a cell in space */

/* Gauss rules with n points each way are exact to degree 2 n - 1. Even ones are lattices, with unit weights. */
typedef enum { HP_GAUSS, HP_EVEN } HpSpacing;

typedef struct {
  int modes;
  double *values; /* [point + count * (derivative + HP_DERIVATIVES * mode)] */
  double *turned; /* the same at [mode + modes * (point + count * derivative)] */
} HpTable;

typedef struct {
  HpShape shape;
  int count;
  double (*position)[3], *weight; /* in the cell's coordinates, and for the entity's own */
  HpTable tables[HP_TWISTS][HP_MAX_MODES];
} HpRule;

HpRule *HpRuleOf(HpShape shape, int entity, HpSpacing spacing, int points);
const HpTable *HpRuleTable(HpRule *rule, int twist, int degree);
/* Zeroed memory for tables that are never freed. It ends the job if there is none. */
void *HpLastingMemory(size_t count, size_t size);
