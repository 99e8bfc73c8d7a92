/* The output folder. A file appears under its name only when it is whole, and never in place of one of the user's. */
#pragma once

#include "output/disk/growing.h"

typedef enum { FORMAT_VTU, FORMAT_XDMF, FORMAT_COUNT } FieldFormat; /* in the order of the words of output.format */

/* The `output` keys for fields. */
typedef struct {
  FieldFormat format;
  bool single;
  char **names;    /* ends with NULL; is NULL for the usual fields */
  char where[512]; /* they were given */
} FieldSettings;

/* How much of an array that only gains rows the last two checkpoints hold. It starts as zeros. */
typedef struct {
  struct SavedRows {
    int64_t version, offset; /* of the checkpoint, and in it */
    size_t rows;
    uint64_t checksum;
  } saved[2]; /* by the version's parity */
} Savings;

typedef struct {
  MPI_Comm comm;
  int rank, ranks;
  char path[PETSC_MAX_PATH_LEN];
  double writeSeconds; /* spent on results so far; solve_seconds leaves them out */
  double *frames;      /* the times of the field files so far */
  size_t frameCount, frameCapacity;

  /* The rest belongs to src/output and src/run. */
  FieldSettings fields;
  FileRecord *record; /* on rank 0 */
  size_t pageSize;    /* the largest of any rank */
  GrowingFile indices[FORMAT_COUNT];
  FileRotation checkpoints;
  Savings savedFrames;
} Folder;

/* Collective. Reads the record, if there is one, and changes nothing. */
PetscErrorCode FolderInit(Folder *folder, MPI_Comm comm, const char *path);
/* Local. Fails if the folder could not be made or written to. It changes nothing. */
PetscErrorCode FolderCheckWritable(const Folder *folder);
/* Collective. Makes the folder, keeps other runs out of it, and reads the record again. */
PetscErrorCode FolderOpen(Folder *folder);
/* Lets a rank other than the first write, when it has failed alone. */
PetscErrorCode FolderJoin(Folder *folder);
PetscErrorCode FolderClose(Folder *folder);
const char *FolderPath(const Folder *folder, const char *name, char path[FOLDER_PATH_SIZE]);

/* The rest is for rank 0. Writes a whole file. */
PetscErrorCode FolderWrite(const Folder *folder, const char *name, const char *bytes, size_t size);
/* Removes a file if it is there and is Runnel's. */
PetscErrorCode FolderRemove(const Folder *folder, const char *name);
/* Removes Runnel's unfinished files and spares. */
PetscErrorCode FolderRemoveParts(const Folder *folder);
/* Calls `visit` with each name in the folder, in sorted order, until it fails. */
PetscErrorCode FolderVisit(const Folder *folder, PetscErrorCode (*visit)(const char *name, void *context),
                           void *context);
/* The first bytes of a regular file, `limit` at most, with a closing zero; or NULL. Release them with free. */
char *FolderPeek(const Folder *folder, const char *name, size_t limit);
