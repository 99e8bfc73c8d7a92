#include "output/series.h"

#include "base/event.h"
#include "base/memory.h"
#include "output/csv.h"

enum { NAME_SIZE = FILE_NAME_SIZE + 32, FIRST_ROWS = 256 };

struct SeriesOutput {
  size_t rows; /* that have gone into either file */
  GrowingFile table;
  Savings savings;
};

PetscErrorCode SeriesCreate(MPI_Comm comm, const char *name, int columns, const char *const header[], Series *series)
{
  int rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  *series = (Series){.keeps = rank == 0};
  PetscCall(PetscStrallocpy(name, &series->name));
  PetscCall(PetscNew(&series->output));
  PetscCall(PetscCalloc1(columns, &series->header));
  series->columns = columns;
  for (int c = 0; c < columns; c++) PetscCall(PetscStrallocpy(header[c], &series->header[c]));
  return MemoryGrow(&series->values, &series->capacity, FIRST_ROWS, columns * sizeof(double));
}

PetscErrorCode SeriesDestroy(Series *series)
{
  for (int c = 0; c < series->columns; c++) PetscCall(PetscFree(series->header[c]));
  PetscCall(PetscFree(series->header));
  PetscCall(PetscFree(series->name));
  PetscCall(PetscFree(series->values));
  PetscCall(PetscFree(series->output));
  *series = (Series){0};
  return PETSC_SUCCESS;
}

static void ForgetOutput(struct SeriesOutput *output)
{
  output->rows = 0;
  output->savings = (Savings){0};
  GrowingForget(&output->table);
}

/* Rows that were written and then taken back are no longer to be kept in the files. */
static void NoticeCut(const Series *series)
{
  if (series->rows < series->output->rows) ForgetOutput(series->output);
}

PetscErrorCode SeriesAppend(Series *series, const double row[])
{
  if (!series->keeps) return PETSC_SUCCESS;
  NoticeCut(series);
  PetscCall(MemoryGrow(&series->values, &series->capacity, series->rows + 1, series->columns * sizeof *row));
  memcpy(series->values + series->rows++ * series->columns, row, series->columns * sizeof *row);
  return PETSC_SUCCESS;
}

static void PrintRows(FILE *stream, size_t first, const void *context)
{
  const Series *series = context;
  if (first == 0) CsvPutHeader(stream, series->columns, (const char *const *)series->header);
  CsvPutRows(stream, series->columns, series->rows - first, series->values + first * series->columns);
}

static PetscErrorCode WriteTable(const Series *series, FileRecord *record)
{
  NoticeCut(series);
  series->output->rows = series->rows;
  return GrowingWrite(&series->output->table, record,
                      &(GrowingText){series->name, series->rows, PrintRows, series, ""});
}

PetscErrorCode SeriesWrite(const Series *series, Folder *folder)
{
  const double start = MPI_Wtime();
  TimedCall(EVENT_RESULT_FILES,
            ErrorAgree(folder->comm, folder->rank == 0 ? WriteTable(series, folder->record) : PETSC_SUCCESS));
  folder->writeSeconds += MPI_Wtime() - start;
  return PETSC_SUCCESS;
}

/* The dataset's name carries a hash of the header, so that other columns never pass for these. */
static const char *DatasetName(const Series *series, char name[NAME_SIZE])
{
  uint64_t hash = 0;
  for (int c = 0; c < series->columns; c++)
    hash = CheckpointHash(hash, series->header[c], strlen(series->header[c]) + 1);
  snprintf(name, NAME_SIZE, "series/%s.%08x", series->name, (unsigned)hash);
  return name;
}

PetscErrorCode SeriesSave(const Series *series, Checkpoint *checkpoint)
{
  char name[NAME_SIZE];
  NoticeCut(series);
  series->output->rows = series->rows;
  return CheckpointPutGrowing(checkpoint, DatasetName(series, name), series->rows, series->columns, series->values,
                              &series->output->savings);
}

PetscErrorCode SeriesLoad(Series *series, Restart *restart)
{
  char name[NAME_SIZE];
  int64_t shape[BLOCK_MAX_RANK];
  if (!RestartHas(restart, DatasetName(series, name))) return PETSC_SUCCESS;
  PetscCall(RestartShape(restart, name, 2, shape));
  const Block block = {2, {shape[0], series->columns}, {0, 0}, {series->keeps ? shape[0] : 0, series->columns}};
  PetscCall(MemoryGrow(&series->values, &series->capacity, block.count[0], series->columns * sizeof(double)));
  series->rows = block.count[0];
  ForgetOutput(series->output);
  return RestartGetBlock(restart, name, &block, series->values);
}
