/* Writing a checkpoint. */
#include "base/memory.h"
#include "output/block.h"
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

static const char fileName[] = "checkpoint.h5";

typedef struct {
  char *name;
  Block block;
  double *values;
  char *text; /* in place of values */
  uint64_t checksum;
} Item;

struct Checkpoint {
  Folder *folder;
  Item *items;
  size_t count, capacity;
};

PetscErrorCode CheckpointCreate(Folder *folder, Checkpoint **checkpoint)
{
  PetscCall(PetscNew(checkpoint));
  (*checkpoint)->folder = folder;
  return PETSC_SUCCESS;
}

PetscErrorCode CheckpointDestroy(Checkpoint **checkpoint)
{
  if (!*checkpoint) return PETSC_SUCCESS;
  for (size_t k = 0; k < (*checkpoint)->count; k++) {
    Item *item = &(*checkpoint)->items[k];
    PetscCall(PetscFree(item->name) || PetscFree(item->values) || PetscFree(item->text));
  }
  PetscCall(PetscFree((*checkpoint)->items));
  return PetscFree(*checkpoint);
}

static PetscErrorCode AddItem(Checkpoint *checkpoint, const char *name, Item **item)
{
  PetscCall(MemoryGrow(&checkpoint->items, &checkpoint->capacity, checkpoint->count + 1, sizeof(Item)));
  *item = &checkpoint->items[checkpoint->count++];
  **item = (Item){0};
  return PetscStrallocpy(name, &(*item)->name);
}

PetscErrorCode CheckpointPutBlock(Checkpoint *checkpoint, const char *name, const Block *block, double **values)
{
  Item *item;
  PetscCall(AddItem(checkpoint, name, &item));
  item->block = *block;
  PetscCall(PetscMalloc1(BlockSize(block) + 1, &item->values));
  *values = item->values;
  return PETSC_SUCCESS;
}

PetscErrorCode CheckpointPutArray(Checkpoint *checkpoint, const char *name, size_t rows, size_t columns,
                                  const double values[])
{
  Block block = {2, {(int64_t)rows, (int64_t)columns}};
  double *room;
  PetscCallMPI(MPI_Bcast(block.shape, 2, MPI_INT64_T, 0, checkpoint->folder->comm));
  if (checkpoint->folder->rank == 0) block.count[0] = block.shape[0], block.count[1] = block.shape[1];
  PetscCall(CheckpointPutBlock(checkpoint, name, &block, &room));
  return PetscArraycpy(room, values, BlockSize(&block));
}

PetscErrorCode CheckpointPutReal(Checkpoint *checkpoint, const char *name, double value)
{
  double *room;
  PetscCall(CheckpointPutBlock(checkpoint, name, &(Block){1, {1}, {0}, {checkpoint->folder->rank == 0}}, &room));
  *room = value;
  return PETSC_SUCCESS;
}

PetscErrorCode CheckpointPutText(Checkpoint *checkpoint, const char *name, const char *text)
{
  const Folder *folder = checkpoint->folder;
  int size = folder->rank == 0 ? (int)strlen(text) + 1 : 0;
  Item *item;
  PetscCall(AddItem(checkpoint, name, &item));
  PetscCallMPI(MPI_Bcast(&size, 1, MPI_INT, 0, folder->comm));
  PetscCall(PetscMalloc1(size, &item->text));
  if (folder->rank == 0) memcpy(item->text, text, size);
  PetscCallMPI(MPI_Bcast(item->text, size, MPI_CHAR, 0, folder->comm));
  return PETSC_SUCCESS;
}

static hid_t TextType(const char *text)
{
  const hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, strlen(text) + 1), H5Tset_cset(type, H5T_CSET_UTF8);
  return type;
}

static bool WriteAttribute(hid_t owner, const char *name, hid_t type, const void *value)
{
  const hid_t space = H5Screate(H5S_SCALAR), attribute = H5Acreate2(owner, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
  const bool written = H5Awrite(attribute, type, value) >= 0;
  H5Sclose(space);
  return H5Aclose(attribute) >= 0 && written;
}

static bool WriteLabel(hid_t file, const char *name, const char *text)
{
  const hid_t type = TextType(text);
  const bool written = WriteAttribute(file, name, type, text);
  H5Tclose(type);
  return written;
}

/* Every rank makes every call, whatever has failed before: most of them are collective. */
static bool WriteItem(hid_t file, const Item *item, const Folder *folder)
{
  hsize_t shape[BLOCK_MAX_RANK];
  bool written = true;
  for (int d = 0; d < item->block.rank; d++) shape[d] = item->block.shape[d];
  const hid_t type = item->text ? TextType(item->text) : H5Tcopy(H5T_NATIVE_DOUBLE),
              space = H5Screate_simple(item->block.rank, shape, NULL);
  const hid_t links = H5Pcreate(H5P_LINK_CREATE), transfer = H5Pcreate(H5P_DATASET_XFER),
              creation = H5Pcreate(H5P_DATASET_CREATE);
  H5Pset_create_intermediate_group(links, 1);
  H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER), H5Pset_obj_track_times(creation, false);
  const hid_t dataset = H5Dcreate2(file, item->name, type, space, links, creation, H5P_DEFAULT);
  if (item->text && folder->rank == 0)
    written = H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, item->text) >= 0;
  if (!item->text && H5Sget_simple_extent_npoints(space) > 0) {
    const hid_t memory = BlockSelect(&item->block, space);
    if (folder->ranks > 1) H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE);
    written = H5Dwrite(dataset, type, memory, space, transfer, item->values) >= 0;
    H5Sclose(memory);
  }
  written &= WriteAttribute(dataset, "checksum", H5T_NATIVE_UINT64, &item->checksum);
  H5Pclose(links), H5Pclose(transfer), H5Pclose(creation), H5Sclose(space), H5Tclose(type);
  return H5Dclose(dataset) >= 0 && written;
}

static PetscErrorCode WriteFile(const Checkpoint *checkpoint, const char *part, const char *solver, const char *status)
{
  const Folder *folder = checkpoint->folder;
  char path[FOLDER_PATH_SIZE];
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18); /* from 1.8 on, metadata carry checksums */
  H5Pset_file_locking(access, false, true);
  if (folder->ranks > 1) H5Pset_fapl_mpio(access, folder->comm, MPI_INFO_NULL);
  errno = 0;
  const hid_t file = H5Fcreate(part, H5F_ACC_TRUNC, H5P_DEFAULT, access);
  H5Pclose(access);
  bool written = file >= 0;
  if (written) {
    written &= WriteAttribute(file, "format_version", H5T_NATIVE_INT, &(int){CHECKPOINT_FORMAT});
    written &= WriteLabel(file, "solver", solver);
    written &= WriteLabel(file, "status", status);
    for (size_t k = 0; k < checkpoint->count; k++) written &= WriteItem(file, &checkpoint->items[k], folder);
    written &= H5Fclose(file) >= 0;
  }
  WriteCheck(written, "%s: cannot be written: %s", FolderPath(folder, fileName, path),
             errno ? strerror(errno) : "HDF5 reports an error");
  return PETSC_SUCCESS;
}

/* Parallel HDF5 can hang or miss the error when the disk fills under it, so the room is tried out first. */
static PetscErrorCode TryRoom(const Checkpoint *checkpoint, const char *part)
{
  char path[FOLDER_PATH_SIZE];
  int64_t bytes = 4096;
  for (size_t k = 0; k < checkpoint->count; k++) {
    const Item *item = &checkpoint->items[k];
    int64_t size = item->text ? (int64_t)strlen(item->text) : (int64_t)sizeof(double);
    for (int d = 0; d < item->block.rank; d++) size *= item->block.shape[d];
    bytes += size + 1024;
  }
  unlink(part);
  const int descriptor = open(part, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  int error = descriptor < 0 ? errno : 0;
  if (!error && fallocate(descriptor, 0, 0, bytes) != 0 && errno != EOPNOTSUPP && errno != ENOSYS) error = errno;
  if (descriptor >= 0) close(descriptor);
  unlink(part);
  WriteCheck(!error, "%s: cannot be written: %s", FolderPath(checkpoint->folder, fileName, path), strerror(error));
  return PETSC_SUCCESS;
}

PetscErrorCode CheckpointCommit(Checkpoint *checkpoint, const char *solver, const char *status)
{
  const Folder *folder = checkpoint->folder;
  char part[FOLDER_PATH_SIZE] = "./"; /* MPI-IO reads a bare "name:" as a kind of file system */
  char plain[FOLDER_PATH_SIZE];
  snprintf(part + (folder->path[0] == '/' ? 0 : 2), sizeof part - 2, "%s", FolderPartPath(folder, fileName, plain));
  Hdf5Quieten();
  for (size_t k = 0; k < checkpoint->count; k++) {
    Item *item = &checkpoint->items[k];
    item->checksum =
        item->text ? CheckpointHash(0, item->text, strlen(item->text)) : BlockChecksum(&item->block, item->values);
    if (!item->text) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &item->checksum, 1, MPI_UINT64_T, MPI_SUM, folder->comm));
  }
  PetscCall(ErrorAgree(folder->comm, folder->rank == 0 ? TryRoom(checkpoint, part) : PETSC_SUCCESS));
  const PetscErrorCode code = ErrorAgree(folder->comm, WriteFile(checkpoint, part, solver, status));
  if (code && folder->rank == 0) unlink(part);
  PetscCall(code);
  return ErrorAgree(folder->comm, folder->rank == 0 ? FolderPublish(folder, fileName, true) : PETSC_SUCCESS);
}
