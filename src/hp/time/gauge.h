/* How large a change of a solution in time is. Fields of one name are measured together, as a root mean square in which
 * every cell counts alike: a mesh is fine where the flow matters. Collective. */
#pragma once

#include "hp/element/patch.h"
#include <petscvec.h>

enum { HP_MAX_GROUPS = 4 };

typedef struct {
  bool follows[HP_MAX_FIELDS]; /* it has no rate of change, as a pressure has none, and is not measured */
  double level[HP_MAX_FIELDS]; /* a constant that does not count in its size, as 300 K does not */
} HpGaugeFields;

typedef struct {
  MPI_Comm comm;
  int count; /* of groups */
  Vec weights[HP_MAX_GROUPS], level, work;
  double size[HP_MAX_GROUPS];  /* the greatest so far */
  double noise[HP_MAX_GROUPS]; /* what rounding may leave */
} HpGauge;

PetscErrorCode HpGaugeCreate(const HpSpace *space, const HpForm *form, const HpGaugeFields *fields, HpGauge *gauge);
PetscErrorCode HpGaugeDestroy(HpGauge *gauge);
/* The norm of a - b in each group; b may be NULL. */
PetscErrorCode HpGaugeDistance(HpGauge *gauge, Vec a, Vec b, double norms[]);
/* Raises the sizes to those of a solution. */
PetscErrorCode HpGaugeInclude(HpGauge *gauge, Vec solution);
