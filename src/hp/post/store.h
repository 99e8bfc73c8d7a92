/* Solutions in checkpoints, in the order of the whole mesh, so that any ranks can read them. Collective. */
#pragma once

#include "hp/element/space.h"
#include "output/checkpoint.h"

/* Saves mesh/cells, mesh/vertices, degrees and coefficients (with the extras), and the text `fields`. */
PetscErrorCode HpSave(Checkpoint *checkpoint, const HpSpace *space, const double values[]);
/* Loading takes two steps, since the extras may depend on the degrees. Free *degrees with PetscFree.
 * The first refuses another mesh, and the second other fields. */
PetscErrorCode HpLoadDegrees(Restart *restart, const HpMesh *mesh, int **degrees);
PetscErrorCode HpLoadValues(Restart *restart, const HpSpace *space, double values[]);

/* Further solutions on the same space, such as those of earlier time steps, and further degrees for the cells. */
PetscErrorCode HpSaveArray(Checkpoint *checkpoint, const char *name, const HpSpace *space, const double values[]);
PetscErrorCode HpLoadArray(Restart *restart, const char *name, const HpSpace *space, double values[]);
PetscErrorCode HpSaveCellDegrees(Checkpoint *checkpoint, const char *name, const HpMesh *mesh, const int degrees[]);
PetscErrorCode HpLoadCellDegrees(Restart *restart, const char *name, const HpMesh *mesh, int degrees[]);

/* Local. Tells whole meshes apart. */
uint64_t HpMeshHash(const HpMesh *mesh);
