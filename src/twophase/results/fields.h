/* The fields that users see, and their values between the cell centres. */
#pragma once

#include "twophase/scheme/flow.h"

enum { MAX_FIELDS = 7 };

/* density, the velocities, pressure, and a fraction for each fluid in the order of the case. */
typedef struct {
  int count;
  char text[MAX_FIELDS][160];
  const char *names[MAX_FIELDS], *units[MAX_FIELDS];
} Fields;

void FieldsName(const Problem *problem, Fields *fields);
void FieldsOf(const Flow *flow, const double state[], const PetscInt cell[3], double values[]);

/* The cells around a point, for multilinear interpolation. Beyond the outermost centres the fields are constant. */
typedef struct {
  PetscInt low[3]; /* of the whole grid */
  double share[3]; /* of the next cell */
} Stencil;

Stencil StencilAt(const Grid *grid, const double position[3]);
/* The room for a stencil's corner values. */
int StencilSize(const Flow *flow, const Fields *fields);
/* Writes this rank's corners and zeros for the others, so that a sum over the ranks is exact. */
void StencilGather(const Flow *flow, const Fields *fields, const Stencil *stencil, const double state[],
                   double corners[]);
void StencilBlend(const Flow *flow, const Fields *fields, const Stencil *stencil, const double corners[],
                  double values[]);
