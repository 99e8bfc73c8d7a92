#include "output/disk/shared.h"

#include "base/memory.h"
#include "output/disk/crc.h"
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

PetscErrorCode SharedFileOpen(const Folder *folder, const char *name, FileRotation *rotation, SharedFile *file)
{
  *file = (SharedFile){.folder = folder};
  Part *part = &file->part;
  if (folder->rank == 0) PartCreate(folder->record, name, rotation, part);
  PetscCallMPI(MPI_Bcast(part, sizeof *part, MPI_BYTE, 0, folder->comm));
  WriteCheck(!part->error, "%s: cannot be written: %s", part->path, strerror(part->error));
  if (folder->rank != 0) PartJoin(part);
  return PETSC_SUCCESS;
}

static void WriteNow(SharedFile *file, int64_t offset, const char *bytes, size_t size)
{
  if (size == 0) return;
  if (MemoryGrow(&file->extents, &file->extentCapacity, file->extentCount + 1, sizeof(Extent))) {
    file->part.error = ENOMEM;
    return;
  }
  file->extents[file->extentCount++] = (Extent){offset, (int64_t)size, CrcAdd(0, bytes, size)};
  PartWrite(&file->part, offset, bytes, size);
}

static void HoldBack(SharedFile *file, int64_t offset, const char *bytes, size_t size)
{
  const Extent extent = {offset, (int64_t)size, 0};
  if (size == 0) return;
  if (MemoryGrow(&file->fragments, &file->fragmentCapacity, file->fragmentBytes + sizeof extent + size, 1)) {
    file->part.error = ENOMEM;
    return;
  }
  memcpy(file->fragments + file->fragmentBytes, &extent, sizeof extent);
  memcpy(file->fragments + file->fragmentBytes + sizeof extent, bytes, size);
  file->fragmentBytes += sizeof extent + size;
}

void SharedFileWrite(SharedFile *file, int64_t offset, const void *bytes, size_t size)
{
  const size_t page = file->folder->ranks > 1 ? file->folder->pageSize : 1;
  const size_t before = PetscMin(size, (page - offset % page) % page);
  const size_t whole = (size - before) / page * page;
  if (size == 0) return;
  HoldBack(file, offset, bytes, before);
  WriteNow(file, offset + (int64_t)before, (const char *)bytes + before, whole);
  HoldBack(file, offset + (int64_t)(before + whole), (const char *)bytes + before + whole, size - before - whole);
}

/* The fragment at a place in a row of them, which need not be aligned. */
static Extent FragmentAt(const char *fragments, size_t at)
{
  Extent extent;
  memcpy(&extent, fragments + at, sizeof extent);
  return extent;
}

static size_t FragmentLength(Extent extent)
{
  return sizeof extent + extent.size;
}

static int Owner(const Folder *folder, Extent fragment)
{
  return (int)(fragment.offset / (int64_t)folder->pageSize % folder->ranks);
}

/* Orders this rank's fragments by their owners. `counts` and `starts` come as zeros. */
static void SortByOwner(const SharedFile *file, char *sorted, int counts[], int starts[])
{
  Extent fragment;
  for (size_t at = 0; at < file->fragmentBytes; at += FragmentLength(fragment)) {
    fragment = FragmentAt(file->fragments, at);
    counts[Owner(file->folder, fragment)] += (int)FragmentLength(fragment);
  }
  for (int r = 0; r < file->folder->ranks; r++) starts[r] = (r ? starts[r - 1] : 0) + counts[r];
  for (size_t at = 0; at < file->fragmentBytes; at += FragmentLength(fragment)) {
    fragment = FragmentAt(file->fragments, at);
    int *start = &starts[Owner(file->folder, fragment)];
    *start -= (int)FragmentLength(fragment); /* from the end of the owner's room down to its start */
    memcpy(sorted + *start, file->fragments + at, FragmentLength(fragment));
  }
}

static PetscErrorCode WriteFragments(SharedFile *file)
{
  MPI_Comm comm = file->folder->comm;
  const int ranks = file->folder->ranks;
  int *sent, *sentAt, *got, *gotAt;
  char *sorted, *received;
  PetscCall(PetscCalloc5(ranks, &sent, ranks, &sentAt, ranks, &got, ranks + 1, &gotAt, file->fragmentBytes, &sorted));
  SortByOwner(file, sorted, sent, sentAt);
  PetscCallMPI(MPI_Alltoall(sent, 1, MPI_INT, got, 1, MPI_INT, comm));
  for (int r = 0; r < ranks; r++) gotAt[r + 1] = gotAt[r] + got[r];
  PetscCall(PetscMalloc1(gotAt[ranks], &received));
  PetscCallMPI(MPI_Alltoallv(sorted, sent, sentAt, MPI_BYTE, received, got, gotAt, MPI_BYTE, comm));

  Extent fragment;
  for (size_t at = 0; at < (size_t)gotAt[ranks]; at += FragmentLength(fragment)) {
    fragment = FragmentAt(received, at);
    WriteNow(file, fragment.offset, received + at + sizeof fragment, fragment.size);
  }
  PetscCall(PetscFree(received));
  return PetscFree5(sent, sentAt, got, gotAt, sorted);
}

/* When it returns, all ranks have closed the file. */
static PetscErrorCode Flush(SharedFile *file, bool durable)
{
  if (file->folder->ranks > 1) PetscCall(WriteFragments(file));
  return ErrorAgree(file->folder->comm, PartClose(&file->part, durable));
}

static PetscErrorCode Release(SharedFile *file, PetscErrorCode code)
{
  if (code) PartDiscard(&file->part);
  PetscCall(PetscFree(file->extents));
  PetscCall(PetscFree(file->fragments));
  return code;
}

static PetscErrorCode Publish(SharedFile *file)
{
  const Folder *folder = file->folder;
  const Extent *end = file->extents + file->extentCount;
  int64_t size = 0;
  for (const Extent *extent = file->extents; extent < end; extent++)
    size = PetscMax(size, extent->offset + extent->size);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &size, 1, MPI_INT64_T, MPI_MAX, folder->comm));

  uint32_t crc = 0;
  for (const Extent *extent = file->extents; extent < end; extent++)
    crc ^= CrcShift(extent->crc, size - extent->offset - extent->size);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &crc, 1, MPI_UINT32_T, MPI_BXOR, folder->comm));
  return ErrorAgree(folder->comm, folder->rank == 0 ? PartPublish(&file->part, &crc) : PETSC_SUCCESS);
}

PetscErrorCode SharedFileClose(SharedFile *file, PetscErrorCode code)
{
  if (!code) code = Flush(file, false);
  if (!code) code = Publish(file);
  return Release(file, code);
}

static PetscErrorCode ReadBack(const SharedFile *file, bool (*isSound)(const char *path))
{
  const Part *part = &file->part;
  const int descriptor = open(part->temporary, O_RDONLY | O_CLOEXEC);
  WriteCheck(descriptor >= 0, "%s: cannot be read back: %s", part->path, strerror(errno));
  posix_fadvise(descriptor, 0, 0, POSIX_FADV_DONTNEED); /* so that the disk answers, not this node's cache */
  bool same = true;
  for (size_t k = 0; k < file->extentCount && same; k++) {
    const Extent *extent = &file->extents[k];
    uint32_t crc;
    same = CrcOfFile(descriptor, extent->offset, extent->size, &crc) && crc == extent->crc;
  }
  close(descriptor);
  WriteCheck(same && (file->folder->rank != 0 || isSound(part->temporary)),
             "%s: the new file reads back differently from how it was written, so any earlier one was kept; the file "
             "system is losing data",
             part->path);
  return PETSC_SUCCESS;
}

/* The renaming must be on the disk before the version that it replaces is written over. */
static PetscErrorCode PublishDurably(SharedFile *file)
{
  PetscCall(PartPublish(&file->part, NULL));
  const int folder = open(file->folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return PETSC_SUCCESS;
  fsync(folder);
  close(folder);
  return PETSC_SUCCESS;
}

PetscErrorCode SharedFileSaveSafely(SharedFile *file, PetscErrorCode code, bool (*isSound)(const char *path))
{
  const Folder *folder = file->folder;
  if (!code) code = Flush(file, true);
  if (!code) code = ErrorAgree(folder->comm, ReadBack(file, isSound));
  if (!code) code = ErrorAgree(folder->comm, folder->rank == 0 ? PublishDurably(file) : PETSC_SUCCESS);
  return Release(file, code);
}
