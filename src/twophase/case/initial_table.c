#include "twophase/case/initial_table.h"

#include "case/table.h"
#include "twophase/model/waves.h"

enum {
  COLUMN_X,
  COLUMN_R,
  COLUMN_Y,
  COLUMN_Z,
  COLUMN_PRESSURE,
  COLUMN_TEMPERATURE,
  COLUMN_WHOLE_DENSITY,
  COLUMN_VELOCITY,
  COLUMN_FLUIDS = COLUMN_VELOCITY + 3, /* a density and a fraction for each phase */
  COLUMNS = COLUMN_FLUIDS + 2 * MAX_PHASES
};

typedef struct {
  const Fluids *fluids;
  GivenSource *source;
  const void *context;
  TableData data;
  const double *coordinates[3];
} Reader;

static PetscErrorCode ReadColumns(MPI_Comm comm, const char *path, Reader *reader)
{
  char names[2 * MAX_PHASES][FLUID_TEXT_SIZE];
  TableColumn columns[COLUMNS + 1] = {{"x", "m"},
                                      {"r|radius", "m", .alternative = true},
                                      {"y", "m", true},
                                      {"z", "m", true},
                                      {"pressure|p", "Pa"},
                                      {"temperature", "K", true},
                                      {"density|rho", "kg/m^3", true},
                                      {"velocity_x|velocity_r|velocity|u", "m/s", true},
                                      {"velocity_y|v", "m/s", true},
                                      {"velocity_z|w", "m/s", true}};
  for (int i = 0; i < 2 * reader->fluids->count; i++) {
    snprintf(names[i], sizeof names[i], "%s_%s", i % 2 ? "fraction" : "density", reader->fluids->phaseNames[i / 2]);
    columns[COLUMN_FLUIDS + i] = (TableColumn){names[i], i % 2 ? "" : "kg/m^3", true};
  }
  return TableDataRead(comm, path, &(TableRequest){columns}, &reader->data);
}

static PetscErrorCode ChooseAxes(int dimension, Reader *reader, Snapshot *snapshot)
{
  const TableValues *columns = reader->data.columns;
  const bool radial = columns[COLUMN_R].values;
  reader->coordinates[0] = columns[radial ? COLUMN_R : COLUMN_X].values;
  reader->coordinates[1] = columns[COLUMN_Y].values;
  reader->coordinates[2] = columns[COLUMN_Z].values;
  snapshot->geometry = radial ? GEOMETRY_SPHERICAL : GEOMETRY_CARTESIAN;
  snapshot->dimension = reader->coordinates[2] ? 3 : reader->coordinates[1] ? 2 : 1;
  InputCheck(snapshot->dimension <= (radial ? 1 : dimension) && (snapshot->dimension < 3 || reader->coordinates[1]),
             "%s: its coordinates must be r alone, or x, y and z as far as a grid in %dD has them", snapshot->path,
             dimension);
  for (int d = radial ? 1 : dimension; d < 3; d++)
    InputCheck(!columns[COLUMN_VELOCITY + d].values, "%s: the column %s is a velocity that this case does not have",
               snapshot->path, columns[COLUMN_VELOCITY + d].title);
  return PETSC_SUCCESS;
}

/* In 1D two rows may share a place, for a jump. The table reaches half a spacing beyond its ends, as a list of cells
 * does. */
static PetscErrorCode FindNodes(const Reader *reader, int d, Snapshot *snapshot)
{
  PetscInt count = (PetscInt)reader->data.rows;
  PetscCall(PetscMalloc1(count, &snapshot->nodes[d]));
  double *nodes = memcpy(snapshot->nodes[d], reader->coordinates[d], count * sizeof *nodes);
  if (snapshot->dimension == 1) PetscCall(PetscSortReal(count, nodes));
  else PetscCall(PetscSortRemoveDupsReal(&count, nodes));
  InputCheck(nodes[count - 1] > nodes[0], "%s: needs rows at two places or more along each axis", snapshot->path);
  snapshot->count[d] = count;
  snapshot->extent.low[d] = nodes[0] - (0.5 + 1e-6) * (nodes[1] - nodes[0]);
  snapshot->extent.high[d] = nodes[count - 1] + (0.5 + 1e-6) * (nodes[count - 1] - nodes[count - 2]);
  for (PetscInt i = 1; i < count; i++)
    if (nodes[i] > nodes[i - 1]) snapshot->finest = fmin(snapshot->finest, nodes[i] - nodes[i - 1]);
  return PETSC_SUCCESS;
}

static void TakeValue(const Reader *reader, int column, size_t row, double *value)
{
  if (reader->data.columns[column].values) *value = reader->data.columns[column].values[row];
}

static bool HasColumn(const Reader *reader, int column)
{
  return reader->data.columns[column].values;
}

/* The table's `density` is that of the mixture. A lone fluid without a density takes what the others leave of it. Else
 * the densities that come from the region's keys are scaled alike to give it. */
static void MeetWholeDensity(const Reader *reader, GivenState *given)
{
  const Fluids *fluids = reader->fluids;
  double fromTable = 0;
  double fromRegion = 0;
  int lacking = 0;
  for (int k = 0; k < fluids->count; k++) lacking += given->fraction[k] > 0 && isnan(given->density[k]);
  if (lacking == 1 || (lacking && HasColumn(reader, COLUMN_TEMPERATURE))) return;
  for (int k = 0; k < fluids->count; k++) {
    const Fluid *fluid = &fluids->mix.fluid[k];
    if (given->fraction[k] == 0) continue;
    if (isnan(given->density[k]) && !isnan(given->temperature) && fluid->heatCapacity > 0)
      given->density[k] = FluidDensity(fluid, given->pressure, given->temperature);
    if (HasColumn(reader, COLUMN_FLUIDS + 2 * k)) fromTable += given->fraction[k] * given->density[k];
    else fromRegion += given->fraction[k] * given->density[k];
  }
  for (int k = 0; k < fluids->count && fromRegion > 0 && !isnan(fromTable); k++)
    if (!HasColumn(reader, COLUMN_FLUIDS + 2 * k)) given->density[k] *= (given->wholeDensity - fromTable) / fromRegion;
}

/* The region's densities say which fluids it holds, but their values give way to what the table's columns imply. */
static PetscErrorCode OverruleRegion(const Reader *reader, const char *where, GivenState *given)
{
  const Fluids *fluids = reader->fluids;
  double alpha[MAX_PHASES];
  PetscCall(GivenFractions(fluids, given, where, alpha));
  memcpy(given->fraction, alpha, sizeof alpha);
  if (HasColumn(reader, COLUMN_WHOLE_DENSITY)) MeetWholeDensity(reader, given);
  else if (HasColumn(reader, COLUMN_TEMPERATURE))
    for (int k = 0; k < fluids->count; k++)
      if (!HasColumn(reader, COLUMN_FLUIDS + 2 * k) && fluids->mix.fluid[k].heatCapacity > 0) given->density[k] = NAN;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadRow(const Reader *reader, const Snapshot *snapshot, size_t row, Primitive *q)
{
  char where[PETSC_MAX_PATH_LEN];
  double position[3];
  GivenState given;
  for (int d = 0; d < 3; d++)
    position[d] = snapshot->origin[d] + (reader->coordinates[d] ? reader->coordinates[d][row] : 0);
  snprintf(where, sizeof where, "%s:%d", snapshot->path, reader->data.lines[row]);
  PetscCall(reader->source(reader->context, position, &given));
  TakeValue(reader, COLUMN_PRESSURE, row, &given.pressure);
  TakeValue(reader, COLUMN_TEMPERATURE, row, &given.temperature);
  TakeValue(reader, COLUMN_WHOLE_DENSITY, row, &given.wholeDensity);
  for (int d = 0; d < 3; d++) TakeValue(reader, COLUMN_VELOCITY + d, row, &given.u[d]);
  for (int k = 0; k < reader->fluids->count; k++) {
    TakeValue(reader, COLUMN_FLUIDS + 2 * k, row, &given.density[k]);
    TakeValue(reader, COLUMN_FLUIDS + 2 * k + 1, row, &given.fraction[k]);
    InputCheck(!(given.fraction[k] < 0 || given.fraction[k] > 1), "%s: a fraction must be from 0 to 1", where);
    if (given.density[k] == 0) given.density[k] = NAN; /* as Runnel writes it for an absent fluid */
  }
  PetscCall(OverruleRegion(reader, where, &given));
  return StateFromGiven(reader->fluids, &given, where, q);
}

/* The place of a row in the grid; for rows at one place in 1D, the first that is free. */
static PetscErrorCode PlaceRow(const Reader *reader, const Snapshot *snapshot, size_t row, PetscInt *place)
{
  *place = 0;
  for (int d = snapshot->dimension - 1; d >= 0; d--) {
    PetscInt at;
    PetscCall(PetscFindReal(reader->coordinates[d][row], snapshot->count[d], snapshot->nodes[d], 0, &at));
    if (at < 0) at = -(at + 1);
    while (at > 0 && snapshot->nodes[d][at - 1] >= reader->coordinates[d][row]) at--;
    while (snapshot->nodes[d][at] < reader->coordinates[d][row]) at++;
    *place = *place * snapshot->count[d] + at;
  }
  while (snapshot->dimension == 1 && SumOfPhases(snapshot->states[*place].m) > 0) ++*place;
  InputCheck(SumOfPhases(snapshot->states[*place].m) == 0, "%s:%d: an earlier row has the same place", snapshot->path,
             reader->data.lines[row]);
  return PETSC_SUCCESS;
}

static PetscErrorCode Fill(int dimension, Reader *reader, Snapshot *snapshot)
{
  const size_t rows = reader->data.rows;
  double points = 1;
  PetscCall(ChooseAxes(dimension, reader, snapshot));
  snapshot->finest = INFINITY;
  for (int d = 0; d < 3; d++) {
    snapshot->count[d] = 1;
    if (d < snapshot->dimension) PetscCall(FindNodes(reader, d, snapshot));
    points *= (double)snapshot->count[d];
  }
  InputCheck(points == (double)rows, "%s: its %zu rows do not form a grid: their coordinates make %.0f points",
             snapshot->path, rows, points);

  const bool falling = reader->coordinates[0][0] > reader->coordinates[0][rows - 1];
  PetscCall(PetscCalloc1(rows, &snapshot->states));
  for (size_t i = 0; i < rows; i++) {
    const size_t row = falling ? rows - 1 - i : i;
    PetscInt place;
    PetscCall(PlaceRow(reader, snapshot, row, &place));
    PetscCall(ReadRow(reader, snapshot, row, &snapshot->states[place]));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode InitialTableRead(MPI_Comm comm, const Fluids *fluids, int dimension, GivenSource *source,
                                const void *context, Snapshot *snapshot)
{
  Reader reader = {fluids, source, context};
  PetscCall(ReadColumns(comm, snapshot->path, &reader));
  const PetscErrorCode code = Fill(dimension, &reader, snapshot);
  PetscCall(TableDataDestroy(&reader.data));
  return code;
}
