/* The fields that users see, and their values between the cell centres. */
#pragma once

#include "twophase/scheme/flow.h"

enum { MAX_FIELDS = 24 };

/* density, the velocities, pressure, and a fraction for each fluid in the order of the case: the standard fields.
 * Those that the case asks for follow. */
typedef struct {
  int count, standard;
  int solid;              /* the place of the share of a cell that bodies fill, or -1 */
  int pressure, fraction; /* the places of the pressure and of the first fraction */
  char text[MAX_FIELDS][160];
  const char *names[MAX_FIELDS], *units[MAX_FIELDS];
} Fields;

void FieldsName(const TwophaseProblem *problem, Fields *fields);
void FieldsOf(const TwophaseFlow *flow, const Fields *fields, const double state[], const PetscInt cell[3],
              double values[]);

/* The cells around a point, for multilinear interpolation. Beyond the outermost centres the fields are constant. */
typedef struct {
  PetscInt low[3]; /* of the whole grid */
  double share[3]; /* of the next cell */
} Stencil;

Stencil StencilAt(const Grid *grid, const double position[3]);
/* The room for a stencil's corner values. */
int StencilSize(const TwophaseFlow *flow, const Fields *fields);
/* Writes this rank's corners and zeros for the others, so that a sum over the ranks is exact. */
void StencilGather(const TwophaseFlow *flow, const Fields *fields, const Stencil *stencil, const double state[],
                   double corners[]);
void StencilBlend(const TwophaseFlow *flow, const Fields *fields, const Stencil *stencil, const double corners[],
                  double values[]);
