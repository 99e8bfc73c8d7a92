/* HDF5 checkpoints; docs/checkpoints.md gives the format. A Checkpoint gathers datasets and then writes them at once;
 * a Restart reads them. Every function is collective. Names may have slashes, for groups. */
#pragma once

#include "output/disk/block.h"
#include "output/folder.h"

#define CHECKPOINT_NAME "checkpoint.h5"
/* An earlier run's, until a fresh run has written its own. */
#define CHECKPOINT_PREVIOUS_NAME "checkpoint.previous.h5"

enum { CHECKPOINT_FORMAT = 1 };

typedef struct Checkpoint Checkpoint;

PetscErrorCode CheckpointCreate(Folder *folder, Checkpoint **checkpoint);
/* Hands out room for this rank's part, which the caller fills. */
PetscErrorCode CheckpointPutBlock(Checkpoint *checkpoint, const char *name, const Block *block, double **values);
/* These take rank 0's values. */
PetscErrorCode CheckpointPutArray(Checkpoint *checkpoint, const char *name, size_t rows, size_t columns,
                                  const double values[]);
PetscErrorCode CheckpointPutReal(Checkpoint *checkpoint, const char *name, double value);
PetscErrorCode CheckpointPutText(Checkpoint *checkpoint, const char *name, const char *text);
/* An array that has only gained rows since `savings` were zeros. The values are not copied, so they must stay as they
 * are until the commit. */
PetscErrorCode CheckpointPutGrowing(Checkpoint *checkpoint, const char *name, size_t rows, size_t columns,
                                    const double values[], Savings *savings);

typedef enum {
  CHECKPOINT_PERIODIC, /* unfinished, and more will follow */
  CHECKPOINT_STOPPED,
  CHECKPOINT_FINISHED,
} CheckpointKind;

/* Writes the file, reads it back, and then replaces checkpoint.h5 in one step; or fails and leaves the earlier one. */
PetscErrorCode CheckpointCommit(Checkpoint *checkpoint, const char *solver, CheckpointKind kind);
PetscErrorCode CheckpointDestroy(Checkpoint **checkpoint);

/* Faults of the file are bad input, named with its path. */
typedef struct Restart Restart;

PetscErrorCode RestartOpen(MPI_Comm comm, const char *path, Restart **restart);
/* RestartOpen for a file that may well be no checkpoint: no error handler hears of its failure. */
PetscErrorCode RestartTry(MPI_Comm comm, const char *path, Restart **restart);
PetscErrorCode RestartClose(Restart **restart);
const char *RestartPath(const Restart *restart);
const char *RestartSolver(const Restart *restart);
/* Whether the run that wrote it had reached its end. */
bool RestartFinished(const Restart *restart);
bool RestartHas(const Restart *restart, const char *name);
PetscErrorCode RestartShape(Restart *restart, const char *name, int rank, int64_t shape[]);
PetscErrorCode RestartGetBlock(Restart *restart, const char *name, const Block *block, double values[]);
/* These give every rank the whole; free with PetscFree. */
PetscErrorCode RestartGetArray(Restart *restart, const char *name, size_t *rows, size_t columns, double **values);
PetscErrorCode RestartGetText(Restart *restart, const char *name, char **text);
PetscErrorCode RestartGetReal(Restart *restart, const char *name, double *value);
/* Clears *same unless its text `name` is `text`. */
PetscErrorCode RestartMatch(Restart *restart, const char *name, const char *text, bool *same);
/* Refuses the checkpoint unless its text `name` ("grid.cells") is `text`, and shows both. */
PetscErrorCode RestartExpect(Restart *restart, const char *name, const char *text);
