#include "output/frames.h"

#include "output/formats/format.h"
#include <unistd.h>

static const char stem[] = "solution_";

const char *FramesFileName(FieldFormat format, size_t number, char name[FILE_NAME_SIZE])
{
  snprintf(name, FILE_NAME_SIZE, "%s%04zu.%s", stem, number, FormatOf(format)->ending);
  return name;
}

const char *FramesIndexName(FieldFormat format)
{
  return FormatOf(format)->index;
}

int64_t FramesNumber(FieldFormat format, const char *name)
{
  char spelt[FILE_NAME_SIZE];
  if (strncmp(name, stem, strlen(stem)) != 0) return -1;
  const int64_t number = strtoll(name + strlen(stem), NULL, 10);
  return number >= 0 && strcmp(FramesFileName(format, number, spelt), name) == 0 ? number : -1;
}

/* A user may have removed frames, and a resumed run may have changed the format. */
static bool IsThere(const Folder *folder, FieldFormat format, size_t number, char name[FILE_NAME_SIZE])
{
  char path[FOLDER_PATH_SIZE];
  return access(FolderPath(folder, FramesFileName(format, number, name), path), F_OK) == 0;
}

typedef struct {
  const Folder *folder;
  FieldFormat format;
} Index;

static void PrintEntries(FILE *stream, size_t first, const void *context)
{
  const Index *index = context;
  const Format *format = FormatOf(index->format);
  char name[FILE_NAME_SIZE];
  if (first == 0) fputs(format->indexHead, stream);
  for (size_t k = first; k < index->folder->frameCount; k++)
    if (IsThere(index->folder, index->format, k, name))
      format->printEntry(stream, index->folder, name, index->folder->frames[k]);
}

PetscErrorCode FramesWriteIndex(Folder *folder, FieldFormat format)
{
  char name[FILE_NAME_SIZE];
  size_t last = folder->frameCount;
  while (last > 0 && !IsThere(folder, format, last - 1, name)) last--;
  if (last == 0) return PETSC_SUCCESS;

  const Index index = {folder, format};
  const GrowingText text = {FramesIndexName(format), folder->frameCount, PrintEntries, &index,
                            FormatOf(format)->indexTail};
  return GrowingWrite(&folder->indices[format], folder->record, &text);
}
