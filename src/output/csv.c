#include "output/csv.h"

#include "base/buffer.h"
#include "base/text.h"
#include "output/disk/shared.h"

void CsvPutText(FILE *stream, const char *text)
{
  double number;
  const bool formula = text[0] && strchr("=+-@", text[0]) && !TextToNumber(text, &number);
  const bool quoted = formula || strpbrk(text, ",;\"\r\n");
  if (quoted) fputs(formula ? "\"'" : "\"", stream);
  for (; *text; text++) {
    if (*text == '"') fputc('"', stream);
    fputc(*text, stream);
  }
  if (quoted) fputc('"', stream);
}

void CsvPutHeader(FILE *stream, int columns, const char *const header[])
{
  for (int c = 0; c < columns; c++) {
    CsvPutText(stream, header[c]);
    fputc(c + 1 < columns ? ',' : '\n', stream);
  }
}

static bool IsSame(double a, double b)
{
  return a == b && !signbit(a) == !signbit(b);
}

/* Finding a number's shortest form is slow, and plateaus are common, so the texts of the row above are used again. */
void CsvPutRows(FILE *stream, int columns, size_t rows, const double values[])
{
  enum { REMEMBERED = 64 }; /* columns */
  char texts[REMEMBERED + 1][NUMBER_SIZE];
  for (size_t i = 0; i < rows; i++) {
    const double *row = values + i * columns;
    for (int c = 0; c < columns; c++) {
      char *text = texts[PetscMin(c, REMEMBERED)];
      if (i == 0 || c >= REMEMBERED || !IsSame(row[c], row[c - columns])) TextNumber(row[c], text);
      fputs(text, stream);
      fputc(c + 1 < columns ? ',' : '\n', stream);
    }
  }
}

/* Writes the ranks' texts one after another. */
static PetscErrorCode WriteInTurn(const Folder *folder, const char *name, const char *text, size_t size)
{
  const int64_t own = (int64_t)size;
  int64_t end;
  SharedFile file;
  PetscCallMPI(MPI_Scan(&own, &end, 1, MPI_INT64_T, MPI_SUM, folder->comm));
  PetscCall(SharedFileOpen(folder, name, NULL, &file));
  SharedFileWrite(&file, end - own, text, size);
  return SharedFileClose(&file, PETSC_SUCCESS);
}

PetscErrorCode CsvWrite(Folder *folder, const char *name, int columns, const char *const header[], size_t rows,
                        const double values[])
{
  const double start = MPI_Wtime();
  Buffer table;
  PetscCall(BufferOpen(&table));
  if (folder->rank == 0) CsvPutHeader(table.stream, columns, header);
  CsvPutRows(table.stream, columns, rows, values);
  PetscErrorCode code = BufferFlush(&table);
  if (!code) code = WriteInTurn(folder, name, table.text, table.size);
  BufferFree(&table);
  folder->writeSeconds += MPI_Wtime() - start;
  return code;
}

PetscErrorCode CsvWriteProbe(Folder *folder, const Probe *probe, int dimension, int fields, const char *const names[],
                             const double values[])
{
  static const char *const axes[] = {"x", "y", "z"};
  const int columns = dimension + fields;
  const PetscInt rows = folder->rank == 0 ? probe->points : 0;
  const char **header;
  char name[FILE_NAME_SIZE];
  double *table, position[3] = {0};
  ErrorCheck(PETSC_ERR_ARG_OUTOFRANGE, dimension >= 1 && dimension <= 3, "a probe in %d dimensions", dimension);
  PetscCall(PetscMalloc2(columns, &header, (size_t)rows * columns, &table));
  for (int c = 0; c < columns; c++) header[c] = c < dimension ? axes[c] : names[c - dimension];
  for (PetscInt i = 0; i < rows; i++) {
    ProbePoint(probe, i, position);
    for (int c = 0; c < columns; c++)
      table[i * columns + c] = c < dimension ? position[c] : values[i * fields + c - dimension];
  }
  snprintf(name, sizeof name, "probe_%s.csv", probe->name);
  const PetscErrorCode code = CsvWrite(folder, name, columns, header, rows, table);
  PetscCall(PetscFree2(header, table));
  return code;
}
