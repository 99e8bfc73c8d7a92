/* The output folder, and files that all ranks write together. A file appears under its name only when it is whole. */
#pragma once

#include "base/error.h"

typedef struct {
  MPI_Comm comm;
  int rank, ranks;
  char path[PETSC_MAX_PATH_LEN];
  int lock;            /* a descriptor on rank 0, or -1 */
  double writeSeconds; /* spent on results so far; solve_seconds leaves them out */
  double *frames;      /* the times of the VTU files so far */
  size_t frameCount, frameCapacity;
} Folder;

enum { FOLDER_PATH_SIZE = PETSC_MAX_PATH_LEN + 256 };

PetscErrorCode FolderInit(Folder *folder, MPI_Comm comm, const char *path);
/* Collective. Makes the folder and keeps other runs out of it. */
PetscErrorCode FolderOpen(Folder *folder);
PetscErrorCode FolderClose(Folder *folder);
const char *FolderPath(const Folder *folder, const char *name, char path[FOLDER_PATH_SIZE]);
/* Local. Removes the files that match a shell pattern, with their part files, unless keep(name) says otherwise. */
PetscErrorCode FolderRemove(const Folder *folder, const char *pattern, bool (*keep)(const Folder *, const char *));
/* Local. Writes a whole file. */
PetscErrorCode FolderWrite(const Folder *folder, const char *name, const char *bytes, size_t size);

typedef struct {
  Folder *folder;
  char name[256];
  int descriptor, error; /* the first errno */
  bool durable;          /* set it to have Close wait for the disk */
} SharedFile;

/* Open and Close are collective. A failed write is reported by Close, on every rank. */
PetscErrorCode SharedFileOpen(Folder *folder, const char *name, SharedFile *file);
void SharedFileWrite(SharedFile *file, int64_t offset, const void *bytes, size_t size);
PetscErrorCode SharedFileClose(SharedFile *file);
