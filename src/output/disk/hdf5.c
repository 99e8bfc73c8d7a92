#include "output/disk/hdf5.h"

/* Generous bounds on the bytes of metadata, so that they all precede the data and the head stays small. */
enum { METADATA_OF_FILE = 4096, METADATA_OF_DATASET = 512 };

size_t DatasetWidth(const Dataset *dataset)
{
  if (dataset->type == STORED_TEXT) return dataset->textSize;
  return dataset->type == STORED_FLOAT || dataset->type == STORED_INT32 ? sizeof(float) : sizeof(double);
}

static bool IsVirtual(const Dataset *dataset)
{
  return dataset->sources[0] != NULL;
}

int64_t DatasetBytes(const Dataset *dataset)
{
  return IsVirtual(dataset) ? 0 : BlockWholeSize(&dataset->block) * (int64_t)DatasetWidth(dataset);
}

static hid_t CreateType(StoredType type, size_t textSize)
{
  const hid_t native[] = {[STORED_DOUBLE] = H5T_NATIVE_DOUBLE,
                          [STORED_FLOAT] = H5T_NATIVE_FLOAT,
                          [STORED_INT32] = H5T_NATIVE_INT32,
                          [STORED_INT64] = H5T_NATIVE_INT64,
                          [STORED_TEXT] = H5T_C_S1};
  const hid_t copy = H5Tcopy(native[type]);
  if (type != STORED_TEXT) return copy;
  H5Tset_size(copy, textSize);
  H5Tset_cset(copy, H5T_CSET_UTF8);
  return copy;
}

static hid_t CreateSpace(int rank, const int64_t shape[])
{
  hsize_t extents[BLOCK_MAX_RANK];
  for (int d = 0; d < rank; d++) extents[d] = shape[d];
  return H5Screate_simple(rank, extents, NULL);
}

static bool WriteAttribute(hid_t owner, const char *name, hid_t type, const void *value)
{
  const hid_t space = H5Screate(H5S_SCALAR);
  const hid_t attribute = H5Acreate2(owner, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
  const bool written = H5Awrite(attribute, type, value) >= 0;
  H5Sclose(space);
  return H5Aclose(attribute) >= 0 && written;
}

static bool WriteLabel(hid_t file, const Label *label)
{
  if (!label->text) return WriteAttribute(file, label->name, H5T_NATIVE_INT, &label->number);
  const hid_t type = CreateType(STORED_TEXT, strlen(label->text) + 1);
  const bool written = WriteAttribute(file, label->name, type, label->text);
  H5Tclose(type);
  return written;
}

/* The properties of a dataset that gets its room at once, and is not filled. */
static hid_t CreatePlacement(void)
{
  const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
  H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
  return creation;
}

static hid_t CreateMapping(const Dataset *dataset)
{
  const int last = dataset->block.rank - 1;
  const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
  const hid_t whole = CreateSpace(last + 1, dataset->block.shape);
  const hid_t source = CreateSpace(last, dataset->block.shape);
  hsize_t start[BLOCK_MAX_RANK] = {0}, count[BLOCK_MAX_RANK];
  for (int d = 0; d <= last; d++) count[d] = d < last ? dataset->block.shape[d] : 1;
  for (int k = 0; k < DATASET_MAX_SOURCES; k++) {
    if (!dataset->sources[k]) continue;
    start[last] = k;
    H5Sselect_hyperslab(whole, H5S_SELECT_SET, start, NULL, count, NULL);
    H5Pset_virtual(creation, whole, ".", dataset->sources[k], source);
  }
  H5Pset_fill_value(creation, H5T_NATIVE_DOUBLE, &(double){0});
  H5Sclose(source);
  H5Sclose(whole);
  return creation;
}

static bool Place(hid_t file, Dataset *dataset)
{
  const hid_t type = CreateType(dataset->type, dataset->textSize);
  const hid_t space = CreateSpace(dataset->block.rank, dataset->block.shape);
  const hid_t links = H5Pcreate(H5P_LINK_CREATE);
  const hid_t creation = IsVirtual(dataset) ? CreateMapping(dataset) : CreatePlacement();
  H5Pset_create_intermediate_group(links, 1);
  H5Pset_obj_track_times(creation, false);
  const hid_t stored = H5Dcreate2(file, dataset->name, type, space, links, creation, H5P_DEFAULT);
  H5Pclose(creation);
  H5Pclose(links);
  H5Sclose(space);
  H5Tclose(type);

  const haddr_t offset = DatasetBytes(dataset) ? H5Dget_offset(stored) : 0;
  const bool sealed =
      !dataset->hasChecksum || WriteAttribute(stored, "checksum", H5T_NATIVE_UINT64, &dataset->checksum);
  dataset->offset = (int64_t)offset;
  return H5Dclose(stored) >= 0 && sealed && offset != HADDR_UNDEF;
}

/* A dataset without a name, which holds room until the file is closed. */
static bool Reserve(hid_t file, size_t bytes)
{
  const hid_t space = CreateSpace(1, &(int64_t){(int64_t)bytes});
  const hid_t creation = CreatePlacement();
  const bool reserved = H5Dcreate_anon(file, H5T_NATIVE_CHAR, space, creation, H5P_DEFAULT) >= 0;
  H5Pclose(creation);
  H5Sclose(space);
  return reserved;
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

static hid_t CreateInMemory(const Label labels[], size_t count, const Dataset datasets[], Head *head)
{
  size_t metadata = METADATA_OF_FILE;
  bool anyVirtual = false;
  for (const Label *label = labels; label->name; label++) metadata += label->text ? strlen(label->text) : 0;
  for (const Dataset *dataset = datasets; dataset < datasets + count; dataset++) {
    metadata += METADATA_OF_DATASET * (dataset->slack ? 2 : 1) + 2 * strlen(dataset->name);
    anyVirtual = anyVirtual || IsVirtual(dataset);
  }

  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  /* From the format of HDF5 1.8 on, metadata carry checksums. */
  H5Pset_libver_bounds(access, H5F_LIBVER_V18, anyVirtual ? H5F_LIBVER_V110 : H5F_LIBVER_V18);
  H5Pset_fapl_core(access, 1, false);
  H5Pset_fclose_degree(access, H5F_CLOSE_STRONG);
  H5Pset_meta_block_size(access, metadata);
  H5Pset_small_data_block_size(access, 0);
  H5Pset_file_image_callbacks(
      access, &(H5FD_file_image_callbacks_t){NULL, NULL, HeadGrow, HeadKeep, HeadShare, HeadUnshare, head});
  /* HDF5 would load a file of this name first, and no file can have it. */
  const hid_t file = H5Fcreate("/dev/null/layout", H5F_ACC_TRUNC, H5P_DEFAULT, access);
  H5Pclose(access);
  return file;
}

static bool LayOutInMemory(const Label labels[], size_t count, Dataset datasets[], Head *head)
{
  const hid_t file = CreateInMemory(labels, count, datasets, head);
  bool placed = file >= 0;
  /* The mappings of virtual datasets lie among the data, so they come first to keep the head small. */
  for (Dataset *dataset = datasets; dataset < datasets + count; dataset++)
    if (IsVirtual(dataset)) placed = placed && Place(file, dataset);
  for (Dataset *dataset = datasets; dataset < datasets + count; dataset++)
    if (!IsVirtual(dataset))
      placed = placed && Place(file, dataset) && (!dataset->slack || Reserve(file, dataset->slack));
  /* Written first, a long label would make HDF5 double the room for metadata. */
  for (const Label *label = labels; label->name; label++) placed = placed && WriteLabel(file, label);
  return H5Fclose(file) >= 0 && placed;
}

/* The head may reach past some of the data, whose places it leaves out. */
static void WriteHead(SharedFile *file, const Head *head, size_t count, const Dataset datasets[])
{
  for (int64_t from = 0; from < (int64_t)head->size;) {
    int64_t to = (int64_t)head->size, next = to;
    for (const Dataset *dataset = datasets; dataset < datasets + count; dataset++) {
      if (DatasetBytes(dataset) == 0 || dataset->offset < from || dataset->offset >= to) continue;
      to = dataset->offset;
      next = to + DatasetBytes(dataset);
    }
    SharedFileWrite(file, from, (const char *)head->bytes + from, to - from);
    from = next;
  }
}

static PetscErrorCode LayOutOnFirstRank(SharedFile *file, const Label labels[], size_t count, Dataset datasets[])
{
  Head head = {0};
  const bool placed = LayOutInMemory(labels, count, datasets, &head);
  if (placed) WriteHead(file, &head, count, datasets);
  free(head.bytes);
  WriteCheck(placed, "%s: HDF5 cannot lay out the file", file->part.path);
  return PETSC_SUCCESS;
}

PetscErrorCode Hdf5LayOut(SharedFile *file, const Label labels[], size_t count, Dataset datasets[])
{
  const Folder *folder = file->folder;
  PetscCall(
      ErrorAgree(folder->comm, folder->rank == 0 ? LayOutOnFirstRank(file, labels, count, datasets) : PETSC_SUCCESS));

  int64_t *offsets;
  PetscCall(PetscMalloc1(count, &offsets));
  for (size_t k = 0; k < count; k++) offsets[k] = datasets[k].offset;
  PetscCallMPI(MPI_Bcast(offsets, (int)count, MPI_INT64_T, 0, folder->comm));
  for (size_t k = 0; k < count; k++) datasets[k].offset = offsets[k];
  return PetscFree(offsets);
}

hid_t Hdf5Open(const char *path)
{
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_file_locking(access, false, true);
  H5Pset_fclose_degree(access, H5F_CLOSE_STRONG);
  const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
  H5Pclose(access);
  return file;
}

/* HDF5 converts no character sets, so the stored one is kept. */
hid_t Hdf5TextTypeLike(hid_t stored, size_t size)
{
  const hid_t type = CreateType(STORED_TEXT, size);
  H5Tset_cset(type, H5Tget_cset(stored));
  H5Tclose(stored);
  return type;
}

bool Hdf5ReadAttribute(hid_t owner, const char *name, hid_t type, void *value)
{
  const hid_t attribute = H5Aopen(owner, name, H5P_DEFAULT);
  const hid_t space = H5Aget_space(attribute);
  const bool read = H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
  H5Sclose(space);
  H5Aclose(attribute);
  return read;
}

bool Hdf5ReadLabel(hid_t file, const char *name, size_t size, char text[])
{
  const hid_t attribute = H5Aopen(file, name, H5P_DEFAULT);
  const hid_t type = Hdf5TextTypeLike(H5Aget_type(attribute), size);
  H5Aclose(attribute);
  const bool read = Hdf5ReadAttribute(file, name, type, text);
  H5Tclose(type);
  return read;
}

Hdf5Printer Hdf5Silence(void)
{
  Hdf5Printer printer = {false};
  unsigned current = 0;
  H5Eauto_is_v2(H5E_DEFAULT, &current);
  printer.known = current && H5Eget_auto2(H5E_DEFAULT, &printer.print, &printer.context) >= 0;
  if (printer.known) H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  return printer;
}

void Hdf5Restore(Hdf5Printer printer)
{
  if (printer.known) H5Eset_auto2(H5E_DEFAULT, printer.print, printer.context);
}
