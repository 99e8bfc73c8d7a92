/* Reading a checkpoint. Each rank opens the file for itself, so that a damaged one cannot leave any of them waiting. */
#include "base/event.h"
#include "output/checkpoint.h"
#include "output/disk/hdf5.h"
#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LABEL_SIZE = 64 };

struct Restart {
  MPI_Comm comm;
  hid_t file;
  int lock; /* a descriptor */
  int64_t bytes;
  char path[FOLDER_PATH_SIZE], solver[LABEL_SIZE], status[LABEL_SIZE];
};

static PetscErrorCode Open(Restart *restart)
{
  struct stat status;
  int version;
  const char *path = restart->path;
  InputCheck(stat(path, &status) == 0 && access(path, R_OK) == 0, "%s: the checkpoint cannot be opened: %s", path,
             strerror(errno));
  InputCheck(S_ISREG(status.st_mode), "%s: not a file; restart takes a checkpoint.h5", path);
  restart->bytes = status.st_size;
  /* The shared lock keeps a run that is still going from writing its next checkpoint over this one. */
  restart->lock = open(path, O_RDONLY | O_CLOEXEC);
  flock(restart->lock, LOCK_SH | LOCK_NB);
  restart->file = Hdf5Open(path);
  InputCheck(restart->file >= 0, "%s: the checkpoint is damaged or cut short, or it is no HDF5 file", path);
  InputCheck(Hdf5ReadAttribute(restart->file, "format_version", H5T_NATIVE_INT, &version),
             "%s: not a Runnel checkpoint, or a damaged one: it has no format version", path);
  InputCheck(version >= 1 && version <= CHECKPOINT_FORMAT,
             "%s: the checkpoint has format version %d, but this Runnel reads up to %d; use a newer Runnel", path,
             version, CHECKPOINT_FORMAT);
  InputCheck(Hdf5ReadLabel(restart->file, "solver", LABEL_SIZE, restart->solver) &&
                 Hdf5ReadLabel(restart->file, "status", LABEL_SIZE, restart->status),
             "%s: the checkpoint is damaged: its solver or status cannot be read", path);
  return PETSC_SUCCESS;
}

PetscErrorCode RestartOpen(MPI_Comm comm, const char *path, Restart **restart)
{
  PetscCall(PetscNew(restart));
  **restart = (Restart){.comm = comm, .file = H5I_INVALID_HID, .lock = -1};
  snprintf((*restart)->path, sizeof(*restart)->path, "%s", path);
  const PetscErrorCode code = ErrorAgree(comm, Open(*restart));
  if (code) PetscCall(RestartClose(restart));
  return code;
}

PetscErrorCode RestartTry(MPI_Comm comm, const char *path, Restart **restart)
{
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  const PetscErrorCode code = RestartOpen(comm, path, restart);
  PetscCall(PetscPopErrorHandler());
  return code;
}

PetscErrorCode RestartClose(Restart **restart)
{
  if (!*restart) return PETSC_SUCCESS;
  if ((*restart)->file >= 0) H5Fclose((*restart)->file);
  if ((*restart)->lock >= 0) close((*restart)->lock);
  return PetscFree(*restart);
}

const char *RestartPath(const Restart *restart)
{
  return restart->path;
}

const char *RestartSolver(const Restart *restart)
{
  return restart->solver;
}

bool RestartFinished(const Restart *restart)
{
  return strcmp(restart->status, "finished") == 0;
}

/* A link that cannot be read counts as present, so that reading it reports the damage. */
bool RestartHas(const Restart *restart, const char *name)
{
  char upper[512];
  for (size_t end = 1; end <= strlen(name); end++) {
    if (name[end] && name[end] != '/') continue;
    snprintf(upper, sizeof upper, "%.*s", (int)end, name);
    if (H5Lexists(restart->file, upper, H5P_DEFAULT) == 0) return false;
  }
  return true;
}

#define DamageCheck(condition, cause) \
  InputCheck(condition, "%s: the checkpoint is damaged: %s %s", restart->path, name, cause)

static PetscErrorCode ReadShape(const Restart *restart, const char *name, int rank, int64_t shape[])
{
  hsize_t extents[BLOCK_MAX_RANK];
  const hid_t dataset = H5Dopen2(restart->file, name, H5P_DEFAULT);
  const hid_t space = H5Dget_space(dataset);
  const bool read =
      H5Sget_simple_extent_ndims(space) == rank && H5Sget_simple_extent_dims(space, extents, NULL) == rank;
  H5Sclose(space);
  H5Dclose(dataset);
  DamageCheck(read, "is missing or has another rank");
  double bytes = sizeof(double);
  for (int d = 0; d < rank; d++) {
    DamageCheck(extents[d] <= (hsize_t)restart->bytes, "is larger than the file");
    shape[d] = (int64_t)extents[d];
    bytes *= (double)extents[d];
  }
  DamageCheck(bytes <= (double)restart->bytes, "is larger than the file");
  return PETSC_SUCCESS;
}

PetscErrorCode RestartShape(Restart *restart, const char *name, int rank, int64_t shape[])
{
  return ErrorAgree(restart->comm, ReadShape(restart, name, rank, shape));
}

/* Selects the part in the dataset's space, and returns the matching space in memory. */
static hid_t Select(const Block *block, hid_t fileSpace)
{
  hsize_t start[BLOCK_MAX_RANK], count[BLOCK_MAX_RANK];
  for (int d = 0; d < block->rank; d++) {
    start[d] = block->start[d];
    count[d] = block->count[d];
  }
  if (block->rank > 0 && BlockSize(block) > 0) H5Sselect_hyperslab(fileSpace, H5S_SELECT_SET, start, NULL, count, NULL);
  return H5Screate_simple(block->rank, count, NULL);
}

static PetscErrorCode ReadBlock(const Restart *restart, const char *name, const Block *block, double values[],
                                uint64_t *checksum)
{
  int64_t shape[BLOCK_MAX_RANK];
  PetscCall(ReadShape(restart, name, block->rank, shape));
  for (int d = 0; d < block->rank; d++)
    InputCheck(shape[d] == block->shape[d],
               "%s: %s has %lld entries along axis %d in the checkpoint, but this case needs %lld", restart->path, name,
               (long long)shape[d], d, (long long)block->shape[d]);
  const hid_t dataset = H5Dopen2(restart->file, name, H5P_DEFAULT);
  const hid_t space = H5Dget_space(dataset);
  const hid_t memory = Select(block, space);
  const bool read =
      (BlockSize(block) == 0 || H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values) >= 0) &&
      Hdf5ReadAttribute(dataset, "checksum", H5T_NATIVE_UINT64, checksum);
  H5Sclose(memory);
  H5Sclose(space);
  H5Dclose(dataset);
  DamageCheck(read, "cannot be read");
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadAndVerify(const Restart *restart, const char *name, const Block *block, MPI_Comm sharers,
                                    double values[])
{
  uint64_t stored = 0;
  TimedCall(EVENT_RESTART, ErrorAgree(restart->comm, ReadBlock(restart, name, block, values, &stored)));
  uint64_t sum = BlockChecksum(block, values);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, sharers));
  int matches = sum == stored; /* nodes with stale caches may have read different files */
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &matches, 1, MPI_INT, MPI_MIN, restart->comm));
  DamageCheck(matches, "does not match its checksum");
  return PETSC_SUCCESS;
}

PetscErrorCode RestartGetBlock(Restart *restart, const char *name, const Block *block, double values[])
{
  return ReadAndVerify(restart, name, block, restart->comm, values);
}

PetscErrorCode RestartGetArray(Restart *restart, const char *name, size_t *rows, size_t columns, double **values)
{
  int64_t shape[2] = {0, 0};
  PetscCall(RestartShape(restart, name, 2, shape));
  DamageCheck(shape[1] == (int64_t)columns, "has the wrong number of columns");
  *rows = shape[0];
  PetscCall(PetscMalloc1(*rows * columns + 1, values));
  const PetscErrorCode code = ReadAndVerify(
      restart, name, &(Block){2, {shape[0], shape[1]}, {0, 0}, {shape[0], shape[1]}}, MPI_COMM_SELF, *values);
  if (code) PetscCall(PetscFree(*values));
  return code;
}

PetscErrorCode RestartGetReal(Restart *restart, const char *name, double *value)
{
  return ReadAndVerify(restart, name, &(Block){1, {1}, {0}, {1}}, MPI_COMM_SELF, value);
}

static PetscErrorCode ReadText(const Restart *restart, const char *name, hid_t dataset, char **text)
{
  uint64_t stored = 0;
  PetscCall(ReadShape(restart, name, 0, NULL));
  const hid_t storedType = H5Dget_type(dataset);
  const size_t size = PetscMin(H5Tget_size(storedType), (size_t)restart->bytes) + 1;
  const hid_t type = Hdf5TextTypeLike(storedType, size);
  PetscCall(PetscCalloc1(size, text));
  const bool read = H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, *text) >= 0 &&
                    Hdf5ReadAttribute(dataset, "checksum", H5T_NATIVE_UINT64, &stored);
  H5Tclose(type);
  DamageCheck(read, "cannot be read");
  DamageCheck(stored == CheckpointHash(0, *text, strlen(*text)), "does not match its checksum");
  return PETSC_SUCCESS;
}

PetscErrorCode RestartGetText(Restart *restart, const char *name, char **text)
{
  *text = NULL;
  const hid_t dataset = H5Dopen2(restart->file, name, H5P_DEFAULT);
  const PetscErrorCode code = ErrorAgree(restart->comm, ReadText(restart, name, dataset, text));
  H5Dclose(dataset);
  if (code) PetscCall(PetscFree(*text));
  return code;
}

PetscErrorCode RestartMatch(Restart *restart, const char *name, const char *text, bool *same)
{
  char *found;
  PetscCall(RestartGetText(restart, name, &found));
  *same = *same && strcmp(found, text) == 0;
  return PetscFree(found);
}

PetscErrorCode RestartExpect(Restart *restart, const char *name, const char *text)
{
  char *stored, shown[320];
  PetscCall(RestartGetText(restart, name, &stored));
  const bool same = strcmp(stored, text) == 0;
  snprintf(shown, sizeof shown, "%s", stored);
  PetscCall(PetscFree(stored));
  InputCheck(same, "%s: the checkpoint differs from this case in %s: it has %s, the case has %.320s", restart->path,
             name, shown, text);
  return PETSC_SUCCESS;
}
