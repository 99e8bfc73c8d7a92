/* Writing a checkpoint.
 *
 * Each one holds the histories whole, so that it can be resumed anywhere on its own. Once they outweigh the rest,
 * writing them again at every save would cost the square of the steps. They then come first in the file, with room to
 * grow, and the save goes into the checkpoint before the last, which lacks only their latest rows. */
#include "output/checkpoint.h"

#include "base/memory.h"
#include "output/disk/hdf5.h"

/* Smaller histories cost less than the rest of a save, whatever the state's size. */
enum { LEAST_BYTES_TO_REUSE = 1 << 15 };

typedef struct {
  const void *values;
  void *owned;      /* the same, if they are ours to free */
  bool distributed; /* else rank 0 has all, and alone knows the shape */
  Savings *savings; /* of a growing array */
} Source;

struct Checkpoint {
  Folder *folder;
  Dataset *datasets; /* the growing ones first */
  Source *sources;
  size_t count, growing, capacities[2];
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
    PetscCall(PetscFree((*checkpoint)->datasets[k].name));
    PetscCall(PetscFree((*checkpoint)->sources[k].owned));
  }
  PetscCall(PetscFree((*checkpoint)->datasets));
  PetscCall(PetscFree((*checkpoint)->sources));
  return PetscFree(*checkpoint);
}

static PetscErrorCode Add(Checkpoint *checkpoint, const char *name, Dataset dataset, Source source)
{
  char *copy;
  PetscCall(MemoryGrow(&checkpoint->datasets, &checkpoint->capacities[0], checkpoint->count + 1, sizeof dataset));
  PetscCall(MemoryGrow(&checkpoint->sources, &checkpoint->capacities[1], checkpoint->count + 1, sizeof source));
  PetscCall(PetscStrallocpy(name, &copy));
  dataset.name = copy;
  dataset.hasChecksum = true;

  const size_t place = source.savings ? checkpoint->growing++ : checkpoint->count;
  const size_t later = checkpoint->count++ - place;
  memmove(checkpoint->datasets + place + 1, checkpoint->datasets + place, later * sizeof dataset);
  memmove(checkpoint->sources + place + 1, checkpoint->sources + place, later * sizeof source);
  checkpoint->datasets[place] = dataset;
  checkpoint->sources[place] = source;
  return PETSC_SUCCESS;
}

PetscErrorCode CheckpointPutBlock(Checkpoint *checkpoint, const char *name, const Block *block, double **values)
{
  PetscCall(PetscMalloc1(BlockSize(block) + 1, values));
  return Add(checkpoint, name, (Dataset){.block = *block}, (Source){*values, *values, .distributed = true});
}

/* Adds a copy of rank 0's bytes. */
static PetscErrorCode AddCopy(Checkpoint *checkpoint, const char *name, Dataset dataset, const void *bytes)
{
  const size_t size = checkpoint->folder->rank == 0 ? DatasetBytes(&dataset) : 0;
  char *copy;
  PetscCall(PetscMalloc1(size + 1, &copy));
  PetscCall(PetscMemcpy(copy, bytes, size));
  return Add(checkpoint, name, dataset, (Source){copy, copy});
}

/* The rows from `first` on of a table. */
static Block Rows(size_t first, size_t rows, size_t columns)
{
  return (Block){
      2, {(int64_t)rows, (int64_t)columns}, {(int64_t)first, 0}, {(int64_t)(rows - first), (int64_t)columns}};
}

PetscErrorCode CheckpointPutArray(Checkpoint *checkpoint, const char *name, size_t rows, size_t columns,
                                  const double values[])
{
  return AddCopy(checkpoint, name, (Dataset){.block = Rows(0, rows, columns)}, values);
}

PetscErrorCode CheckpointPutGrowing(Checkpoint *checkpoint, const char *name, size_t rows, size_t columns,
                                    const double values[], Savings *savings)
{
  return Add(checkpoint, name, (Dataset){.block = Rows(0, rows, columns)}, (Source){values, .savings = savings});
}

PetscErrorCode CheckpointPutReal(Checkpoint *checkpoint, const char *name, double value)
{
  return AddCopy(checkpoint, name, (Dataset){.block = {1, {1}, {0}, {1}}}, &value);
}

PetscErrorCode CheckpointPutText(Checkpoint *checkpoint, const char *name, const char *text)
{
  const size_t size = checkpoint->folder->rank == 0 ? strlen(text) + 1 : 0;
  return AddCopy(checkpoint, name, (Dataset){.type = STORED_TEXT, .textSize = size}, text);
}

static bool HistoriesOutweighRest(const Checkpoint *checkpoint)
{
  int64_t histories = 0, rest = 0;
  for (size_t k = 0; k < checkpoint->count; k++)
    *(k < checkpoint->growing ? &histories : &rest) += DatasetBytes(&checkpoint->datasets[k]);
  return histories > PetscMax(rest, LEAST_BYTES_TO_REUSE);
}

/* Room for the next power of two of rows, so that the arrays move only when one of them has doubled. */
static void LeaveRoom(Dataset *dataset)
{
  const int64_t rows = dataset->block.shape[0];
  int64_t room = 1;
  while (room <= rows) room *= 2;
  dataset->slack = (room - rows) * dataset->block.shape[1] * sizeof(double);
}

/* What the file that is being written holds of dataset k already. */
static struct SavedRows AlreadySaved(const Checkpoint *checkpoint, size_t k, const Part *part)
{
  const Savings *savings = checkpoint->sources[k].savings;
  if (!savings || !part->rotation || !part->reused) return (struct SavedRows){0};
  const int64_t version = part->rotation->version - 1;
  const struct SavedRows saved = savings->saved[version % 2];
  const bool holds = saved.version == version && (int64_t)saved.rows <= checkpoint->datasets[k].block.shape[0];
  return holds ? saved : (struct SavedRows){0};
}

/* This rank's share of the checksum of dataset k. */
static uint64_t Checksum(const Checkpoint *checkpoint, size_t k, const Part *part)
{
  const Dataset *dataset = &checkpoint->datasets[k];
  const Source *source = &checkpoint->sources[k];
  if (!source->distributed && checkpoint->folder->rank != 0) return 0;
  if (dataset->type == STORED_TEXT) return CheckpointHash(0, source->values, dataset->textSize - 1);

  const struct SavedRows saved = AlreadySaved(checkpoint, k, part);
  if (saved.rows == 0) return BlockChecksum(&dataset->block, source->values);
  const size_t columns = dataset->block.shape[1];
  const Block added = Rows(saved.rows, dataset->block.shape[0], columns);
  return saved.checksum + BlockChecksum(&added, (const double *)source->values + saved.rows * columns);
}

/* How many of its first bytes are in the file already. */
static int64_t KeptBytes(const Checkpoint *checkpoint, size_t k, const Part *part)
{
  const Dataset *dataset = &checkpoint->datasets[k];
  const struct SavedRows saved = AlreadySaved(checkpoint, k, part);
  return saved.offset == dataset->offset ? (int64_t)(saved.rows * dataset->block.shape[1] * sizeof(double)) : 0;
}

static PetscErrorCode WriteDataset(const Checkpoint *checkpoint, size_t k, SharedFile *file)
{
  const Dataset *dataset = &checkpoint->datasets[k];
  const Source *source = &checkpoint->sources[k];
  if (source->distributed) return BlockWrite(&dataset->block, sizeof(double), source->values, file, dataset->offset);
  if (checkpoint->folder->rank != 0 || DatasetBytes(dataset) == 0) return PETSC_SUCCESS;

  /* Only whole pages are left as they are, so that every page that changes is read back. */
  const int64_t page = (int64_t)checkpoint->folder->pageSize, start = dataset->offset;
  const int64_t kept = KeptBytes(checkpoint, k, &file->part);
  const int64_t gap = PetscMin(kept, (page - start % page) % page);
  const int64_t rest = gap + (kept - gap) / page * page;
  SharedFileWrite(file, start, source->values, gap);
  SharedFileWrite(file, start + rest, (const char *)source->values + rest, DatasetBytes(dataset) - rest);
  return PETSC_SUCCESS;
}

static PetscErrorCode WriteAll(Checkpoint *checkpoint, const Label labels[], SharedFile *file)
{
  for (size_t k = 0; k < checkpoint->count; k++) {
    uint64_t *checksum = &checkpoint->datasets[k].checksum;
    *checksum = Checksum(checkpoint, k, &file->part);
    if (checkpoint->sources[k].distributed)
      PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, checksum, 1, MPI_UINT64_T, MPI_SUM, checkpoint->folder->comm));
  }
  PetscCall(Hdf5LayOut(file, labels, checkpoint->count, checkpoint->datasets));
  for (size_t k = 0; k < checkpoint->count; k++) PetscCall(WriteDataset(checkpoint, k, file));
  return PETSC_SUCCESS;
}

static void NoteSavings(const Checkpoint *checkpoint, int64_t version)
{
  for (size_t k = 0; k < checkpoint->growing; k++) {
    const Dataset *dataset = &checkpoint->datasets[k];
    checkpoint->sources[k].savings->saved[version % 2] =
        (struct SavedRows){version, dataset->offset, dataset->block.shape[0], dataset->checksum};
  }
}

static bool Opens(const char *path)
{
  Restart *restart;
  return !RestartTry(PETSC_COMM_SELF, path, &restart) && !RestartClose(&restart);
}

PetscErrorCode CheckpointCommit(Checkpoint *checkpoint, const char *solver, CheckpointKind kind)
{
  Folder *folder = checkpoint->folder;
  const Label labels[] = {{"format_version", NULL, CHECKPOINT_FORMAT},
                          {"solver", solver},
                          {"status", kind == CHECKPOINT_FINISHED ? "finished" : "unfinished"},
                          {NULL}};
  const bool rotates = folder->rank == 0 && kind == CHECKPOINT_PERIODIC && HistoriesOutweighRest(checkpoint);
  for (size_t k = 0; k < checkpoint->growing && rotates; k++) LeaveRoom(&checkpoint->datasets[k]);
  if (folder->rank == 0 && !rotates) RotationDropSpare(&folder->checkpoints, folder->record);

  SharedFile file;
  PetscCall(SharedFileOpen(folder, CHECKPOINT_NAME, rotates ? &folder->checkpoints : NULL, &file));
  PetscCall(SharedFileSaveSafely(&file, WriteAll(checkpoint, labels, &file), Opens));
  if (rotates) NoteSavings(checkpoint, folder->checkpoints.version);
  return PETSC_SUCCESS;
}
