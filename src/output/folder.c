#include "output/folder.h"

#include "output/disk/crc.h"
#include "output/disk/part.h"
#include <dirent.h>
#include <errno.h>
#include <unistd.h>

PetscErrorCode FolderInit(Folder *folder, MPI_Comm comm, const char *path)
{
  *folder = (Folder){.comm = comm};
  InputCheck(strlen(path) < sizeof folder->path, "output.dir: the path is longer than %zu bytes", sizeof folder->path);
  snprintf(folder->path, sizeof folder->path, "%s", path);
  PetscCallMPI(MPI_Comm_rank(comm, &folder->rank));
  PetscCallMPI(MPI_Comm_size(comm, &folder->ranks));

  long pageSize = sysconf(_SC_PAGESIZE);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &pageSize, 1, MPI_LONG, MPI_MAX, comm));
  folder->pageSize = pageSize;
  return ErrorAgree(comm, folder->rank == 0 ? RecordOpen(path, RECORD_READ, &folder->record) : PETSC_SUCCESS);
}

PetscErrorCode FolderCheckWritable(const Folder *folder)
{
  char path[FOLDER_PATH_SIZE], inside[FOLDER_PATH_SIZE];
  struct stat status;
  snprintf(path, sizeof path, "%s%s", folder->path[0] == '/' ? "" : "./", folder->path);
  while (lstat(path, &status) != 0 && errno == ENOENT && strchr(path, '/')) *strrchr(path, '/') = 0;
  snprintf(inside, sizeof inside, "%s/.", path); /* the folder, or the one in which it would be made */
  WriteCheck(access(inside, W_OK) == 0, "%s: cannot write to the output folder: %s", folder->path, strerror(errno));
  WriteCheck(access(FolderPath(folder, RECORD_NAME, path), W_OK) == 0 || errno == ENOENT, "%s: cannot be written: %s",
             path, strerror(errno));
  return PETSC_SUCCESS;
}

static PetscErrorCode MakeAndLock(Folder *folder)
{
  char path[PETSC_MAX_PATH_LEN];
  for (size_t end = 1; end <= strlen(folder->path); end++) {
    if (folder->path[end] && folder->path[end] != '/') continue;
    snprintf(path, sizeof path, "%.*s", (int)end, folder->path);
    WriteCheck(mkdir(path, 0777) == 0 || errno == EEXIST, "%s: cannot make the output folder: %s", path,
               strerror(errno));
  }
  PetscCall(FolderCheckWritable(folder));
  PetscCall(RecordClose(&folder->record));
  return RecordOpen(folder->path, RECORD_LOCK, &folder->record);
}

PetscErrorCode FolderOpen(Folder *folder)
{
  return ErrorAgree(folder->comm, folder->rank == 0 ? MakeAndLock(folder) : PETSC_SUCCESS);
}

PetscErrorCode FolderJoin(Folder *folder)
{
  if (folder->record) return PETSC_SUCCESS;
  PetscCall(RecordOpen(folder->path, RECORD_JOIN, &folder->record));
  return RecordBegin(folder->record, false);
}

PetscErrorCode FolderClose(Folder *folder)
{
  PetscCall(RecordClose(&folder->record));
  PetscCall(PetscStrArrayDestroy(&folder->fields.names));
  folder->frameCount = folder->frameCapacity = 0;
  return PetscFree(folder->frames);
}

const char *FolderPath(const Folder *folder, const char *name, char path[FOLDER_PATH_SIZE])
{
  snprintf(path, FOLDER_PATH_SIZE, "%s/%s", folder->path, name);
  return path;
}

PetscErrorCode FolderWrite(const Folder *folder, const char *name, const char *bytes, size_t size)
{
  Part part;
  PartCreate(folder->record, name, NULL, &part);
  PartWrite(&part, 0, bytes, size);
  return PartFinish(&part, CrcAdd(0, bytes, size));
}

PetscErrorCode FolderRemove(const Folder *folder, const char *name)
{
  char path[FOLDER_PATH_SIZE];
  if (!RecordOwns(folder->record, name)) return PETSC_SUCCESS;
  WriteCheck(unlink(FolderPath(folder, name, path)) == 0 || errno == ENOENT,
             "%s: cannot remove this earlier result: %s", path, strerror(errno));
  return PETSC_SUCCESS;
}

static PetscErrorCode RemoveIfPart(const char *name, void *context)
{
  const Folder *folder = context;
  return RecordIsPart(folder->record, name) ? FolderRemove(folder, name) : PETSC_SUCCESS;
}

PetscErrorCode FolderRemoveParts(const Folder *folder)
{
  return FolderVisit(folder, RemoveIfPart, (void *)folder);
}

PetscErrorCode FolderVisit(const Folder *folder, PetscErrorCode (*visit)(const char *name, void *context),
                           void *context)
{
  struct dirent **entries;
  const int count = scandir(folder->path, &entries, NULL, alphasort);
  if (count < 0 && (errno == ENOENT || errno == ENOTDIR)) return PETSC_SUCCESS;
  WriteCheck(count >= 0, "%s: cannot be listed: %s", folder->path, strerror(errno));

  PetscErrorCode code = PETSC_SUCCESS;
  for (int k = 0; k < count; k++) {
    if (!code) code = visit(entries[k]->d_name, context);
    free(entries[k]);
  }
  free(entries);
  return code;
}

char *FolderPeek(const Folder *folder, const char *name, size_t limit)
{
  char path[FOLDER_PATH_SIZE];
  struct stat status;
  if (lstat(FolderPath(folder, name, path), &status) != 0 || !S_ISREG(status.st_mode)) return NULL;
  FILE *stream = fopen(path, "re");
  if (!stream) return NULL;
  const size_t size = PetscMin(limit, (size_t)status.st_size);
  char *bytes = malloc(size + 1);
  if (bytes) bytes[fread(bytes, 1, size, stream)] = 0;
  fclose(stream);
  return bytes;
}
