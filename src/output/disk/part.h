/* A file while it is written: its name ends in .part until it is whole. Local. */
#pragma once

#include "output/disk/rotation.h"

typedef struct {
  FileRecord *record;     /* NULL on a rank that has only joined in */
  FileRotation *rotation; /* or NULL */
  char name[FILE_NAME_SIZE], path[FOLDER_PATH_SIZE], temporary[FOLDER_PATH_SIZE];
  bool reused; /* it starts as the rotation's spare, not empty */
  int descriptor;
  int error; /* the first errno; PartClose reports it */
} Part;

void PartCreate(FileRecord *record, const char *name, FileRotation *rotation, Part *part);
/* Opens a copy of another rank's part. */
void PartJoin(Part *part);
void PartWrite(Part *part, int64_t offset, const void *bytes, size_t size);
/* If `durable`, it waits for the disk. */
PetscErrorCode PartClose(Part *part, bool durable);
/* Gives a closed part its name, unless a file of the user's has that. `crc` is as for RecordAdd. */
PetscErrorCode PartPublish(Part *part, const uint32_t *crc);
void PartDiscard(Part *part);
/* PartClose and PartPublish, or PartDiscard if either fails. */
PetscErrorCode PartFinish(Part *part, uint32_t crc);
