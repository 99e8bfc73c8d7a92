/* Checkpoints. Random bytes would get no further than a checksum, so the input is a list of edits to the datasets of a
 * good checkpoint, which is then sealed again and handed to its solver. */
#include "fuzz.h"
#include "output/disk/hdf5.h"
#include <unistd.h>

enum { MAX_DATASETS = 64, MAX_NUMBERS = 1 << 14, TEXT_SIZE = 1 << 16 };

typedef struct {
  char name[128], text[TEXT_SIZE];
  Block block; /* of rank 0 for a text */
  double values[MAX_NUMBERS];
  bool dropped;
} Stored;

typedef struct {
  int count;
  Stored datasets[MAX_DATASETS];
} Contents;

typedef struct {
  uint8_t dataset, kind, place[2], value[8];
} Edit;

static PetscErrorCode Start(const RunnelSolver *solver, const char *option, const char *value, Runnel *run)
{
  char path[PETSC_MAX_PATH_LEN];
  snprintf(path, sizeof path, "%s/tests/data/small/%s.yaml", getenv("RUNNEL_ROOT"), solver->name);
  PetscCall(RunnelCreate(PETSC_COMM_WORLD, solver, run));
  PetscCall(RunnelSetOption(*run, "-output_overwrite", NULL));
  PetscCall(RunnelSetOption(*run, option, value));
  return RunnelSetFromOptions(*run, path);
}

static herr_t Collect(hid_t file, const char *name, const H5L_info_t *link, void *context)
{
  Contents *contents = context;
  hsize_t shape[BLOCK_MAX_RANK];
  const hid_t stored = H5Dopen2(file, name, H5P_DEFAULT);
  (void)link;
  if (stored < 0) return 0; /* a group */
  const hid_t space = H5Dget_space(stored), type = H5Dget_type(stored);
  MUST(contents->count < MAX_DATASETS && H5Sget_simple_extent_npoints(space) <= MAX_NUMBERS &&
       H5Tget_size(type) < TEXT_SIZE);
  Stored *dataset = &contents->datasets[contents->count++];
  snprintf(dataset->name, sizeof dataset->name, "%s", name);
  dataset->block.rank = H5Sget_simple_extent_dims(space, shape, NULL);
  for (int d = 0; d < dataset->block.rank; d++) dataset->block.shape[d] = (int64_t)shape[d];
  H5Dread(stored, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, dataset->block.rank ? (void *)dataset->values : dataset->text);
  H5Sclose(space);
  H5Tclose(type);
  return H5Dclose(stored);
}

/* The checkpoint of the solver's small case, stopped as early as it can be. */
static PetscErrorCode Harvest(const RunnelSolver *solver, Contents *contents)
{
  char path[FOLDER_PATH_SIZE];
  Runnel run;
  MUST(!Start(solver, "-wall_time", "0", &run) && !RunnelSolve(run));
  const hid_t file = H5Fopen(FolderPath(&run->folder, "checkpoint.h5", path), H5F_ACC_RDONLY, H5P_DEFAULT);
  MUST(H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, Collect, contents) >= 0 && H5Fclose(file) >= 0);
  return RunnelDestroy(&run);
}

static void Apply(Stored *dataset, const Edit *edit)
{
  static const double odd[] = {0,          -1,   0.5,    1e9,    2147483647, 2147483648,
                               4294967296, 1e19, -1e300, 1e-320, INFINITY,   NAN};
  const int place = edit->place[0] + 256 * edit->place[1], small = edit->value[0];
  Block block = dataset->block;
  double *value = &dataset->values[place % PetscMax(BlockWholeSize(&block), 1)];
  switch (edit->kind % 8) {
  case 0: dataset->dropped = true; break;
  case 1: block.shape[place % PetscMax(block.rank, 1)] = small; break;
  case 2: block.rank = small % (BLOCK_MAX_RANK + 1); break;
  case 3: dataset->text[place % (strlen(dataset->text) + 1) % (TEXT_SIZE - 1)] = (char)small; break;
  case 4: *value = odd[small % (sizeof odd / sizeof *odd)]; break;
  case 5: *value += (int8_t)small; break;
  case 6: *value = small; break;
  default: memcpy(value, edit->value, sizeof *value);
  }
  if (BlockWholeSize(&block) <= MAX_NUMBERS) dataset->block = block;
}

static PetscErrorCode Put(Checkpoint *checkpoint, Stored *dataset)
{
  double *room;
  if (dataset->dropped) return PETSC_SUCCESS;
  if (dataset->block.rank == 0) return CheckpointPutText(checkpoint, dataset->name, dataset->text);
  memcpy(dataset->block.count, dataset->block.shape, sizeof dataset->block.count);
  PetscCall(CheckpointPutBlock(checkpoint, dataset->name, &dataset->block, &room));
  return PetscArraycpy(room, dataset->values, BlockWholeSize(&dataset->block));
}

static PetscErrorCode Forge(const RunnelSolver *solver, const Contents *good, bool finished, size_t count,
                            const Edit edits[])
{
  static Stored dataset;
  Folder folder;
  Checkpoint *checkpoint;
  unlink(CHECKPOINT_NAME);
  PetscCall(FolderInit(&folder, PETSC_COMM_WORLD, "."));
  PetscCall(FolderOpen(&folder));
  PetscCall(RecordBegin(folder.record, true));
  PetscCall(CheckpointCreate(&folder, &checkpoint));
  for (int k = 0; k < good->count; k++) {
    dataset = good->datasets[k];
    for (size_t e = 0; e < count; e++)
      if (edits[e].dataset % good->count == k) Apply(&dataset, &edits[e]);
    PetscCall(Put(checkpoint, &dataset));
  }
  PetscCall(CheckpointCommit(checkpoint, solver->name, finished ? CHECKPOINT_FINISHED : CHECKPOINT_STOPPED));
  PetscCall(FolderClose(&folder));
  return CheckpointDestroy(&checkpoint);
}

/* The first byte chooses the solver and the status, and the second may cut the file short. */
PetscErrorCode FuzzRead(const char *bytes, size_t size)
{
  static Contents good[FUZZ_SOLVERS];
  Runnel run;
  (void)Hdf5Silence();
  if (size < 2) return PETSC_SUCCESS;
  const int which = (uint8_t)bytes[0] / 2 % FUZZ_SOLVERS, cut = (uint8_t)bytes[1];
  if (!good[which].count) PetscCall(Harvest(fuzzSolvers[which], &good[which]));
  const size_t edits = (size - 2) / sizeof(Edit);
  PetscCall(Forge(fuzzSolvers[which], &good[which], bytes[0] & 1, edits, (const Edit *)(bytes + 2)));
  MUST(cut < 240 || truncate("checkpoint.h5", (cut - 240) * 800) == 0);
  const PetscErrorCode code = Start(fuzzSolvers[which], "-restart", "checkpoint.h5", &run);
  MUST(!code || edits || cut >= 240);
  PetscCall(RunnelDestroy(&run));
  return code;
}
