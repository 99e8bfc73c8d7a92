/* A file that all ranks write together, each byte by one rank at most.
 *
 * Linux's NFS client widens a write to whole pages (nfs_can_extend_write in fs/nfs/write.c), so nodes that share a page
 * overwrite each other's bytes. Here each page has one writer: a rank writes at once the pages that it fills, and at
 * the end sends the fragments of other pages to their owners. */
#pragma once

#include "output/disk/part.h"
#include "output/folder.h"

typedef struct {
  int64_t offset, size;
  uint32_t crc;
} Extent;

typedef struct SharedFile {
  const Folder *folder;
  Part part;
  Extent *extents; /* what this rank has written */
  size_t extentCount, extentCapacity;
  char *fragments; /* what it holds back: for each an Extent, then the bytes */
  size_t fragmentBytes, fragmentCapacity;
} SharedFile;

/* All but SharedFileWrite are collective. After Open has succeeded, end with Close or SaveSafely. */
PetscErrorCode SharedFileOpen(const Folder *folder, const char *name, FileRotation *rotation, SharedFile *file);
/* A failure is reported at the end, on every rank. */
void SharedFileWrite(SharedFile *file, int64_t offset, const void *bytes, size_t size);
/* Gives the file its name, or removes it if anything has failed. `code` is what the caller has met since Open. */
PetscErrorCode SharedFileClose(SharedFile *file, PetscErrorCode code);
/* Close for a checkpoint. First all that was written is read back from the disk, and rank 0 asks `isSound`. */
PetscErrorCode SharedFileSaveSafely(SharedFile *file, PetscErrorCode code, bool (*isSound)(const char *path));
