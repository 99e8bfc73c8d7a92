#include "output/disk/part.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

/* A spare must not change if a backup has linked to it, or if it is being read: HDF5's readers hold a shared lock. */
static bool IsPrivate(int descriptor)
{
  struct stat status;
  if (fstat(descriptor, &status) != 0 || status.st_nlink != 1) return false;
  if (flock(descriptor, LOCK_EX | LOCK_NB) != 0) return errno != EWOULDBLOCK;
  flock(descriptor, LOCK_UN);
  return true;
}

static bool TakeSpare(Part *part)
{
  if (!part->rotation || !part->rotation->spare[0]) return false;
  RecordPath(part->record, part->rotation->spare, part->temporary);
  part->rotation->spare[0] = 0;
  part->descriptor = open(part->temporary, O_WRONLY | O_CLOEXEC);
  if (part->descriptor >= 0 && IsPrivate(part->descriptor)) return true;
  PartDiscard(part);
  return false;
}

void PartCreate(FileRecord *record, const char *name, FileRotation *rotation, Part *part)
{
  char partName[FILE_NAME_SIZE];
  *part = (Part){.record = record, .rotation = rotation};
  snprintf(part->name, sizeof part->name, "%s", name);
  RecordPath(record, name, part->path);
  part->reused = TakeSpare(part);
  if (part->reused) return;

  RecordNamePart(record, name, partName);
  part->descriptor = open(RecordPath(record, partName, part->temporary), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (part->descriptor < 0) part->error = errno;
}

void PartJoin(Part *part)
{
  part->record = NULL;
  part->rotation = NULL;
  part->descriptor = open(part->temporary, O_WRONLY | O_CLOEXEC);
  if (part->descriptor < 0) part->error = errno;
}

void PartWrite(Part *part, int64_t offset, const void *bytes, size_t size)
{
  for (size_t done = 0; done < size && !part->error;) {
    const ssize_t written = pwrite(part->descriptor, (const char *)bytes + done, size - done, offset + (int64_t)done);
    if (written > 0) done += (size_t)written;
    else if (written == 0 || errno != EINTR) part->error = written == 0 ? ENOSPC : errno;
  }
}

PetscErrorCode PartClose(Part *part, bool durable)
{
  if (durable && !part->error && fsync(part->descriptor) != 0 && errno != EINVAL) part->error = errno;
  if (part->descriptor >= 0 && close(part->descriptor) != 0 && !part->error) part->error = errno;
  part->descriptor = -1;
  WriteCheck(part->record || part->error != ENOENT,
             "%s: cannot be written, since not all ranks see this folder; choose an output.dir that all nodes share",
             part->path);
  WriteCheck(!part->error, "%s: cannot be written: %s", part->path, strerror(part->error));
  return PETSC_SUCCESS;
}

PetscErrorCode PartPublish(Part *part, const uint32_t *crc)
{
  WriteCheck(!RecordIsForeign(part->record, part->name),
             "%s: a result would replace this file, which Runnel did not write or which has been changed; move it away "
             "and go on with -restart auto",
             part->path);
  PetscCall(RecordAdd(part->record, part->name, part->temporary, crc));

  FileRotation *rotation = part->rotation;
  if (rotation) RotationKeepSpare(rotation, part->record, part->name);
  WriteCheck(rename(part->temporary, part->path) == 0, "%s: cannot be written: %s", part->path, strerror(errno));
  if (rotation) RotationAdvance(rotation, part->record, part->name);
  return PETSC_SUCCESS;
}

void PartDiscard(Part *part)
{
  if (part->descriptor >= 0) close(part->descriptor);
  part->descriptor = -1;
  if (part->record) unlink(part->temporary);
}

PetscErrorCode PartFinish(Part *part, uint32_t crc)
{
  PetscErrorCode code = PartClose(part, false);
  if (!code) code = PartPublish(part, &crc);
  if (code) PartDiscard(part);
  return code;
}
