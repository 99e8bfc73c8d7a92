/* A table that grows by a row per step or iteration and travels in the checkpoint, so that a resumed run's file is
 * whole. Only rank 0 keeps the rows.
 *
 * Writing and saving cost only as much as the rows added since. For that, a solver may lower `rows`, but may change
 * `values` only before the first SeriesWrite and SeriesSave. */
#pragma once

#include "output/checkpoint.h"

typedef struct {
  char *name; /* of the CSV file */
  int columns;
  char **header;
  size_t rows, capacity;
  double *values;
  bool keeps;
  struct SeriesOutput *output; /* what the files hold already */
} Series;

PetscErrorCode SeriesCreate(MPI_Comm comm, const char *name, int columns, const char *const header[], Series *series);
PetscErrorCode SeriesDestroy(Series *series);
PetscErrorCode SeriesAppend(Series *series, const double row[]);
/* These three are collective. Load leaves the series as it is if the checkpoint has none of its name and header. */
PetscErrorCode SeriesWrite(const Series *series, Folder *folder);
PetscErrorCode SeriesSave(const Series *series, Checkpoint *checkpoint);
PetscErrorCode SeriesLoad(Series *series, Restart *restart);
