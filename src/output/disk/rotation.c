#include "output/disk/rotation.h"

#include <unistd.h>

bool RotationIsIntact(const FileRotation *rotation, const FileRecord *record, const char *name)
{
  char path[FOLDER_PATH_SIZE];
  struct stat now;
  const struct stat *then = &rotation->published;
  return lstat(RecordPath(record, name, path), &now) == 0 && now.st_ino == then->st_ino &&
         now.st_size == then->st_size && now.st_mtim.tv_sec == then->st_mtim.tv_sec &&
         now.st_mtim.tv_nsec == then->st_mtim.tv_nsec;
}

void RotationDropSpare(FileRotation *rotation, const FileRecord *record)
{
  char path[FOLDER_PATH_SIZE];
  if (rotation->spare[0]) unlink(RecordPath(record, rotation->spare, path));
  *rotation = (FileRotation){.version = rotation->version};
}

void RotationKeepSpare(FileRotation *rotation, FileRecord *record, const char *name)
{
  char from[FOLDER_PATH_SIZE], to[FOLDER_PATH_SIZE];
  if (!RotationIsIntact(rotation, record, name)) return;
  RecordNamePart(record, name, rotation->spare);
  if (link(RecordPath(record, name, from), RecordPath(record, rotation->spare, to)) != 0) rotation->spare[0] = 0;
}

void RotationAdvance(FileRotation *rotation, const FileRecord *record, const char *name)
{
  char path[FOLDER_PATH_SIZE];
  rotation->version++;
  if (lstat(RecordPath(record, name, path), &rotation->published) != 0) rotation->published = (struct stat){0};
}
