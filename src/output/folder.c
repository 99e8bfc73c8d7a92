#include "output/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* The ranks of a killed job linger for a moment, so a lock is tried for three seconds. */
enum { LOCK_TRIES = 60, LOCK_PAUSE_MICROSECONDS = 50000 };

PetscErrorCode FolderInit(Folder *folder, MPI_Comm comm, const char *path)
{
  *folder = (Folder){.comm = comm, .lock = -1};
  InputCheck(strlen(path) < sizeof folder->path, "output.dir: the path is longer than %zu bytes", sizeof folder->path);
  snprintf(folder->path, sizeof folder->path, "%s", path);
  PetscCallMPI(MPI_Comm_rank(comm, &folder->rank));
  PetscCallMPI(MPI_Comm_size(comm, &folder->ranks));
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
  folder->lock = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  WriteCheck(folder->lock >= 0 && access(folder->path, W_OK) == 0, "%s: cannot write to the output folder: %s",
             folder->path, strerror(errno));
  /* File systems without locks give other errors, and are let through. */
  for (int tries = 0; flock(folder->lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK; tries++) {
    WriteCheck(tries < LOCK_TRIES, "%s: another run is writing to this folder; choose another output.dir",
               folder->path);
    usleep(LOCK_PAUSE_MICROSECONDS);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode FolderOpen(Folder *folder)
{
  return ErrorAgree(folder->comm, folder->rank == 0 ? MakeAndLock(folder) : PETSC_SUCCESS);
}

PetscErrorCode FolderClose(Folder *folder)
{
  if (folder->lock >= 0) close(folder->lock);
  folder->lock = -1;
  folder->frameCount = folder->frameCapacity = 0;
  return PetscFree(folder->frames);
}

const char *FolderPath(const Folder *folder, const char *name, char path[FOLDER_PATH_SIZE])
{
  snprintf(path, FOLDER_PATH_SIZE, "%s/%s", folder->path, name);
  return path;
}

/* Where a file lies while it is being written. */
static const char *PartPath(const Folder *folder, const char *name, char path[FOLDER_PATH_SIZE])
{
  snprintf(path, FOLDER_PATH_SIZE, "%s/%s.part", folder->path, name);
  return path;
}

static PetscErrorCode Publish(const Folder *folder, const char *name)
{
  char part[FOLDER_PATH_SIZE], path[FOLDER_PATH_SIZE];
  PartPath(folder, name, part);
  FolderPath(folder, name, path);
  const int error = rename(part, path) == 0 ? 0 : errno;
  if (error) unlink(part);
  WriteCheck(!error, "%s: cannot be written: %s", path, strerror(error));
  return PETSC_SUCCESS;
}

PetscErrorCode FolderRemove(const Folder *folder, const char *pattern, bool (*keep)(const Folder *, const char *))
{
  char parts[256], path[FOLDER_PATH_SIZE] = "";
  int error = 0;
  snprintf(parts, sizeof parts, "%s.part", pattern);
  DIR *listing = opendir(folder->path);
  WriteCheck(listing, "%s: cannot be listed: %s", folder->path, strerror(errno));
  for (const struct dirent *entry; !error && (entry = readdir(listing));) {
    const char *name = entry->d_name;
    if (fnmatch(parts, name, 0) != 0 && (fnmatch(pattern, name, 0) != 0 || (keep && keep(folder, name)))) continue;
    if (unlink(FolderPath(folder, name, path)) != 0 && errno != ENOENT) error = errno;
  }
  closedir(listing);
  WriteCheck(!error, "%s: cannot remove this earlier result: %s", path, strerror(error));
  return PETSC_SUCCESS;
}

static void OpenPart(SharedFile *file, bool create)
{
  char part[FOLDER_PATH_SIZE];
  PartPath(file->folder, file->name, part);
  if (create) unlink(part);
  file->descriptor = open(part, O_WRONLY | O_CLOEXEC | (create ? O_CREAT | O_EXCL : 0), 0666);
  if (file->descriptor < 0) file->error = errno;
}

static PetscErrorCode ClosePart(SharedFile *file)
{
  char path[FOLDER_PATH_SIZE];
  if (file->durable && !file->error && fsync(file->descriptor) != 0 && errno != EINVAL) file->error = errno;
  if (file->descriptor >= 0 && close(file->descriptor) != 0 && !file->error) file->error = errno;
  file->descriptor = -1;
  if (file->error) unlink(PartPath(file->folder, file->name, path));
  WriteCheck(!file->error, "%s: cannot be written: %s", FolderPath(file->folder, file->name, path),
             strerror(file->error));
  return PETSC_SUCCESS;
}

PetscErrorCode FolderWrite(const Folder *folder, const char *name, const char *bytes, size_t size)
{
  Folder copy = *folder;
  SharedFile file = {.folder = &copy};
  snprintf(file.name, sizeof file.name, "%s", name);
  OpenPart(&file, true);
  SharedFileWrite(&file, 0, bytes, size);
  PetscCall(ClosePart(&file));
  return Publish(folder, name);
}

PetscErrorCode SharedFileOpen(Folder *folder, const char *name, SharedFile *file)
{
  *file = (SharedFile){.folder = folder, .descriptor = -1};
  snprintf(file->name, sizeof file->name, "%s", name);
  if (folder->rank == 0) OpenPart(file, true);
  PetscCall(ErrorAgree(folder->comm, file->error ? ClosePart(file) : PETSC_SUCCESS));
  if (folder->rank != 0) OpenPart(file, false);
  return PETSC_SUCCESS;
}

void SharedFileWrite(SharedFile *file, int64_t offset, const void *bytes, size_t size)
{
  for (size_t done = 0; done < size && !file->error;) {
    const ssize_t written = pwrite(file->descriptor, (const char *)bytes + done, size - done, offset + (int64_t)done);
    if (written > 0) done += (size_t)written;
    else if (written == 0 || errno != EINTR) file->error = written == 0 ? ENOSPC : errno;
  }
}

PetscErrorCode SharedFileClose(SharedFile *file)
{
  const Folder *folder = file->folder;
  PetscCallMPI(MPI_Barrier(folder->comm)); /* a failing rank removes the file, so all must have opened it */
  PetscCall(ErrorAgree(folder->comm, ClosePart(file)));
  return ErrorAgree(folder->comm, folder->rank == 0 ? Publish(folder, file->name) : PETSC_SUCCESS);
}
