/* Writing a checkpoint. HDF5 lays the file out in memory, without the data, and each rank then writes its share in
 * place. Left to write for itself, HDF5 hangs or crashes when the disk fills under it. */
#include "base/memory.h"
#include "output/block.h"

static const char fileName[] = "checkpoint.h5";

typedef struct {
  char *name;
  Block block;
  double *values;
  char *text; /* in place of values */
  uint64_t checksum;
  int64_t offset; /* in the file */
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
    PetscCall(PetscFree(item->name));
    PetscCall(PetscFree(item->values));
    PetscCall(PetscFree(item->text));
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
  if (checkpoint->folder->rank == 0) memcpy(block.count, block.shape, sizeof block.count);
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
  H5Tset_size(type, strlen(text) + 1);
  H5Tset_cset(type, H5T_CSET_UTF8);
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

/* Makes an empty dataset, and notes where its data belong. */
static bool PlaceItem(hid_t file, Item *item)
{
  hsize_t shape[BLOCK_MAX_RANK];
  for (int d = 0; d < item->block.rank; d++) shape[d] = item->block.shape[d];
  const hid_t type = item->text ? TextType(item->text) : H5Tcopy(H5T_NATIVE_DOUBLE),
              space = H5Screate_simple(item->block.rank, shape, NULL);
  const hid_t links = H5Pcreate(H5P_LINK_CREATE), creation = H5Pcreate(H5P_DATASET_CREATE);
  H5Pset_create_intermediate_group(links, 1);
  H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
  H5Pset_obj_track_times(creation, false);
  const hid_t dataset = H5Dcreate2(file, item->name, type, space, links, creation, H5P_DEFAULT);
  const haddr_t offset = H5Dget_offset(dataset);
  const bool placed = (offset != HADDR_UNDEF || H5Sget_simple_extent_npoints(space) == 0) &&
                      WriteAttribute(dataset, "checksum", H5T_NATIVE_UINT64, &item->checksum);
  item->offset = (int64_t)offset;
  H5Pclose(links);
  H5Pclose(creation);
  H5Sclose(space);
  H5Tclose(type);
  return H5Dclose(dataset) >= 0 && placed;
}

/* The start of the file, up to the end of its metadata. HDF5 grows it through these callbacks and leaves it to us. */
typedef struct {
  void *bytes;
  size_t size;
} Head;

static void *HeadGrow(void *bytes, size_t size, H5FD_file_image_op_t operation, void *context)
{
  void *grown = realloc(bytes, size);
  (void)operation;
  if (grown) *(Head *)context = (Head){grown, size};
  return grown;
}

static herr_t HeadKeep(void *bytes, H5FD_file_image_op_t operation, void *context)
{
  (void)bytes;
  (void)operation;
  (void)context;
  return 0;
}

static void *HeadShare(void *context)
{
  return context;
}

static herr_t HeadUnshare(void *context)
{
  (void)context;
  return 0;
}

static PetscErrorCode LayOut(Checkpoint *checkpoint, const char *solver, const char *status, Head *head)
{
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18); /* from 1.8 on, metadata carry checksums */
  H5Pset_fapl_core(access, 1, false);
  H5Pset_meta_block_size(access, 4096 + 512 * checkpoint->count); /* all metadata then precede the data */
  H5Pset_file_image_callbacks(
      access, &(H5FD_file_image_callbacks_t){NULL, NULL, HeadGrow, HeadKeep, HeadShare, HeadUnshare, head});
  /* HDF5 would load a file of this name first, and no file can have it. */
  const hid_t file = H5Fcreate("/dev/null/checkpoint", H5F_ACC_TRUNC, H5P_DEFAULT, access);
  H5Pclose(access);
  bool placed = WriteAttribute(file, "format_version", H5T_NATIVE_INT, &(int){CHECKPOINT_FORMAT}) &&
                WriteLabel(file, "solver", solver) && WriteLabel(file, "status", status);
  for (size_t k = 0; k < checkpoint->count && placed; k++) placed = PlaceItem(file, &checkpoint->items[k]);
  WriteCheck(H5Fclose(file) >= 0 && placed, "%s/%s: HDF5 cannot lay out the file", checkpoint->folder->path, fileName);
  return PETSC_SUCCESS;
}

/* The head may reach past some of the data, so they are written after it. */
static PetscErrorCode Begin(Checkpoint *checkpoint, const char *solver, const char *status, SharedFile *file)
{
  Folder *folder = checkpoint->folder;
  Head head = {0};
  PetscErrorCode code =
      ErrorAgree(folder->comm, folder->rank == 0 ? LayOut(checkpoint, solver, status, &head) : PETSC_SUCCESS);
  if (!code) code = SharedFileOpen(folder, fileName, file);
  if (!code) SharedFileWrite(file, 0, head.bytes, head.size);
  free(head.bytes);
  return code;
}

PetscErrorCode CheckpointCommit(Checkpoint *checkpoint, const char *solver, const char *status)
{
  const Folder *folder = checkpoint->folder;
  Item *const end = checkpoint->items + checkpoint->count;
  SharedFile file;
  Hdf5Quieten();
  for (Item *item = checkpoint->items; item < end; item++) {
    item->checksum =
        item->text ? CheckpointHash(0, item->text, strlen(item->text)) : BlockChecksum(&item->block, item->values);
    if (!item->text) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &item->checksum, 1, MPI_UINT64_T, MPI_SUM, folder->comm));
  }
  PetscCall(Begin(checkpoint, solver, status, &file));
  for (Item *item = checkpoint->items; item < end; item++) {
    PetscCallMPI(MPI_Bcast(&item->offset, 1, MPI_INT64_T, 0, folder->comm));
    if (!item->text) PetscCall(BlockWrite(&item->block, item->values, &file, item->offset));
    else if (folder->rank == 0) SharedFileWrite(&file, item->offset, item->text, strlen(item->text) + 1);
  }
  file.durable = true;
  return SharedFileClose(&file);
}
