/* A solution in files of fields. */
#pragma once

#include "hp/post/sample.h"
#include "output/fields.h"

enum { HP_MAX_OUTPUTS = 64 };

/* What to write. `sample` gives the components of all fields, one after another, at point q of the patch. */
typedef struct {
  int count;
  const OutputField *fields; /* on points */
  HpReading *sample;
  void *context;
} HpOutput;

/* The components of all its fields. */
int HpOutputWidth(const HpOutput *output);
/* For set-up: refuses a name in output.fields that HpWriteFields would not write. */
PetscErrorCode HpOfferFields(const Folder *folder, const HpOutput *output);
/* Collective. The folder's next frame: a Lagrange cell of the right degree for each cell, in the order of the whole
 * mesh, and the cell field `degree`. */
PetscErrorCode HpWriteFields(Folder *folder, double time, const HpSpace *space, const double values[],
                             const HpOutput *output);
