/* What is recorded at every time step: the loads on each boundary, and the fields at each point probe. Collective. */
#pragma once

#include "incompressible/results/fields.h"
#include "incompressible/results/loads.h"

enum { RECORD_COLUMNS = 8 }; /* beside the time */

typedef struct {
  const char *name;  /* in the file */
  const char *entry; /* in the summary, as "force"; the columns of a vector share it */
  int source;        /* among the boundary's figures, or the probe's */
  double scale;      /* a typical size */
} Column;

typedef enum { RECORD_FORCE, RECORD_HEAT, RECORD_PROBE } RecordKind;

/* One file. */
typedef struct {
  RecordKind kind;
  const char *name; /* of the boundary or the probe */
  int index;        /* among the problem's boundaries, or the point probes */
  int count;
  Column columns[RECORD_COLUMNS];
  Series series;
} Record;

enum { STEPS_TIME, STEPS_LENGTH, STEPS_ITERATIONS, STEPS_ERROR, STEPS_COLUMNS };

typedef struct {
  Incompressible *solver;
  Series steps;
  int count;
  Record *records;

  Loads *loads;
  Selection selection;
  int pointCount;
  HpLocation *points;
  double *readings;
  HpPatch *patch;
} History;

/* The solver must have its solution's space and its discrete problem. */
PetscErrorCode RecordsCreate(Incompressible *solver, History *history);
PetscErrorCode RecordsDestroy(History *history);
/* Adds a row to each record: the probes of the solver's solution, and the loads of `values` with their residual. */
PetscErrorCode RecordsAdd(History *history, double time, const double values[], const double residual[]);
PetscErrorCode RecordsWrite(History *history);
PetscErrorCode RecordsSave(const History *history, Checkpoint *checkpoint);
PetscErrorCode RecordsLoad(History *history, Restart *restart);
/* For set-up, of steady runs too: tells the run which of the declared histories this case does not write. */
void RecordsPlanFiles(const Incompressible *solver);
