/* Solutions in files. Collective. */
#pragma once

#include "hp/element/patch.h"
#include "output/checkpoint.h"
#include "output/vtu.h"

enum { HP_MAX_OUTPUTS = 64 };

/* What to write. `sample` gives the components of all fields, one after another, at point q of the patch. */
typedef struct {
  int count;
  const VtuField *fields; /* on points */
  void (*sample)(void *context, const HpPatch *patch, int q, double out[]);
  void *context;
} HpOutput;

/* The next VTU file of the folder: a Lagrange cell of the right degree for each cell, and the cell field `degree`. */
PetscErrorCode HpWriteVtu(Folder *folder, double time, const HpSpace *space, const double values[],
                          const HpOutput *output);

/* Saves mesh/cells, mesh/vertices, degrees and coefficients (with the extras), and the text `fields`. */
PetscErrorCode HpSave(Checkpoint *checkpoint, const HpSpace *space, const double values[]);
/* Loading takes two steps, since the extras may depend on the degrees. Free *degrees with PetscFree.
 * The first refuses another mesh, and the second other fields. */
PetscErrorCode HpLoadDegrees(Restart *restart, const HpMesh *mesh, int **degrees);
PetscErrorCode HpLoadValues(Restart *restart, const HpSpace *space, double values[]);
