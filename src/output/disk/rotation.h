/* Files that are replaced again and again by one that is mostly the same. Local. */
#pragma once

#include "output/disk/record.h"
#include <sys/stat.h>

/* The replaced version is kept under a part's name, and is brought up to date the next time. So the file is always
 * whole, and yet each byte is written only twice. Without hard links there is no spare, and each version is written in
 * full. It starts as zeros. */
typedef struct {
  int64_t version;            /* of the published file, from 1 */
  struct stat published;      /* as it was left */
  char spare[FILE_NAME_SIZE]; /* holds the version before, or is "" */
} FileRotation;

/* Whether the file is still the version that was published last. */
bool RotationIsIntact(const FileRotation *rotation, const FileRecord *record, const char *name);
/* Removes the spare, and keeps the published file from becoming the next one. */
void RotationDropSpare(FileRotation *rotation, const FileRecord *record);

/* Before the file is replaced: keeps it as the spare, if it is intact. */
void RotationKeepSpare(FileRotation *rotation, FileRecord *record, const char *name);
/* After it has been replaced. */
void RotationAdvance(FileRotation *rotation, const FileRecord *record, const char *name);
