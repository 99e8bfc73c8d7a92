#include "output/disk/growing.h"

#include "base/buffer.h"
#include "output/disk/crc.h"
#include "output/disk/part.h"
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum { CHUNK = 1 << 16 };

void GrowingForget(GrowingFile *file)
{
  file->items = 0;
}

/* Starts again from nothing. The spare might be longer than what is to come, so it goes. */
static void Reset(GrowingFile *file, const FileRecord *record)
{
  RotationDropSpare(&file->rotation, record);
  *file = (GrowingFile){0};
}

/* Copies what the part lacks from the published file. */
static void CatchUp(Part *part, int64_t from, int64_t to)
{
  char chunk[CHUNK];
  if (from == to) return;
  const int published = open(part->path, O_RDONLY | O_CLOEXEC);
  if (published < 0) {
    part->error = errno;
    return;
  }
  while (from < to && !part->error) {
    const ssize_t got = pread(published, chunk, PetscMin(to - from, CHUNK), from);
    if (got > 0) {
      PartWrite(part, from, chunk, got);
      from += got;
    } else if (got == 0 || errno != EINTR) part->error = got == 0 ? EIO : errno;
  }
  close(published);
}

/* `bytes` are the new items and the tail. */
static PetscErrorCode Extend(GrowingFile *file, FileRecord *record, const GrowingText *text, const char *bytes,
                             size_t size)
{
  Part part;
  const size_t added = size - strlen(text->tail);
  const uint32_t crc = CrcAdd(file->crc, bytes, added);
  PartCreate(record, text->name, &file->rotation, &part);
  CatchUp(&part, part.reused ? file->spareSize : 0, file->size);
  PartWrite(&part, file->size, bytes, size);
  PetscCall(PartFinish(&part, CrcAdd(crc, text->tail, strlen(text->tail))));

  file->items = text->items;
  file->spareSize = file->size;
  file->size += (int64_t)added;
  file->crc = crc;
  return PETSC_SUCCESS;
}

PetscErrorCode GrowingWrite(GrowingFile *file, FileRecord *record, const GrowingText *text)
{
  if (file->items == 0 || file->items > text->items || !RotationIsIntact(&file->rotation, record, text->name))
    Reset(file, record);
  else if (file->items == text->items) return PETSC_SUCCESS;

  Buffer added;
  PetscCall(BufferOpen(&added));
  text->print(added.stream, file->items, text->context);
  fputs(text->tail, added.stream);
  PetscErrorCode code = BufferFlush(&added);
  if (!code) code = Extend(file, record, text, added.text, added.size);
  BufferFree(&added);
  return code;
}
