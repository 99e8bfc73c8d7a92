/* The fields that users see, and their values between the cell centres. */
#pragma once

#include "twophase/scheme/flow.h"

enum { MAX_FIELDS = 24 };

/* What a case may have beyond the standard fields, in the order in which they follow. */
typedef enum {
  EXTRA_SOLID,
  EXTRA_TEMPERATURE,
  EXTRA_SOUND_SPEED,
  EXTRA_MACH,
  EXTRA_PEAK_PRESSURE,
  EXTRA_IMPULSE,
  EXTRA_DENSITY,   /* of each fluid */
  EXTRA_VORTICITY, /* its one component in 2D, or each in 3D */
  EXTRAS
} Extra;

typedef struct {
  char name[160];
  const char *unit;
  Extra extra;
  int index; /* of its fluid or axis */
} FieldKind;

/* density, the velocities, pressure, and a fraction for each fluid in the order of the case: the standard fields. Those
 * that the case's physics brings, or that output.fields asks for, follow. */
typedef struct {
  int count, standard;
  int local;              /* the first so many need no neighbours; probes have only these */
  int offered;            /* kinds from `count` up to here are those that were not asked for */
  bool widened;           /* output.fields has added one */
  int solid;              /* the place of the share of a cell that bodies fill, or -1 */
  int pressure, fraction; /* the places of the pressure and of the first fraction */
  FieldKind kinds[MAX_FIELDS];
  const char *names[MAX_FIELDS], *units[MAX_FIELDS];
} Fields;

/* Whether the case asks for a map over the whole run. */
bool FieldsNeedRecords(const Case *settings);
PetscErrorCode FieldsName(const Case *settings, const TwophaseProblem *problem, Fields *fields);
/* Whether it is a map over the whole run. */
bool FieldIsRecord(const FieldKind *kind);
/* An extra field that follows from the state alone; NaN for the others. */
double FieldOfState(const Mixture *mix, const FieldKind *kind, const Primitive *q);
/* The first `count` fields. Those past the local ones need the ghost cells. */
void FieldsOf(const TwophaseFlow *flow, const Fields *fields, int count, const double state[], const PetscInt cell[3],
              double values[]);

/* The cells around a point, for multilinear interpolation of the local fields. Beyond the outermost centres the fields
 * are constant, and solid cells do not count. */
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
