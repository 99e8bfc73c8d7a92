#include "twophase/results/frame.h"

#include "base/event.h"
#include "output/csv.h"
#include "output/fields.h"
#include "twophase/scheme/boundary.h"

/* Schlieren is exp(-contrast * steepness / steepest): a wave a fortieth as steep as the steepest is mid-grey. */
static const double contrast = 40;
/* A relative change of density across the whole grid that is taken for round-off, and is not shown. */
static const double roundOff = 1e-9;

/* |grad rho| / rho shows waves in a gas beside a liquid. At an interface the largest of three densities bounds it. */
static double Steepness(const TwophaseFlow *flow, const double state[], const PetscInt cell[3])
{
  const double own = FlowDensity(flow, state, cell);
  double sum = 0;
  for (int d = 0; d < 3 && d < flow->layout.dimension; d++) {
    PetscInt beside[3] = {cell[0], cell[1], cell[2]};
    beside[d] -= 1;
    const double before = FlowDensity(flow, state, beside);
    beside[d] += 2;
    const double after = FlowDensity(flow, state, beside);
    const double width = GridWidth(&flow->problem.grid, d, flow->layout.first[d] + cell[d]);
    sum += PetscSqr((after - before) / (2 * width * PetscMax(own, PetscMax(before, after))));
  }
  return sqrt(sum);
}

PetscErrorCode SchlierenPrepare(TwophaseFlow *flow, double time, double state[], double *steepest)
{
  const Grid *grid = &flow->problem.grid;
  const double start = MPI_Wtime();
  PetscCall(FlowFillGhosts(flow, time, state));
  *steepest = roundOff / (grid->axis[0].upper - grid->axis[0].lower);
  FOR_OWNED(cell, &flow->layout) *steepest = fmax(*steepest, Steepness(flow, state, cell));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, steepest, 1, MPI_DOUBLE, MPI_MAX, flow->run->comm));
  flow->run->folder.writeSeconds += MPI_Wtime() - start;
  return PETSC_SUCCESS;
}

double Schlieren(const TwophaseFlow *flow, const double state[], const PetscInt cell[3], double steepest)
{
  return exp(-contrast * Steepness(flow, state, cell) / steepest);
}

/* The vectors that a frame makes of the fields NAME_x, NAME_y and NAME_z, where it has the first. */
static const char *const vectorNames[] = {"velocity", "vorticity"};
enum { VECTORS = sizeof vectorNames / sizeof *vectorNames };

/* The fields, schlieren, and then the vectors. */
typedef struct {
  int count;
  OutputField outputs[MAX_FIELDS + 1 + VECTORS];
  int components[VECTORS][3]; /* places among the fields, or -1 */
} Contents;

static int FindComponent(const Fields *fields, const char *vector, int axis)
{
  char name[sizeof fields->kinds->name];
  snprintf(name, sizeof name, "%s_%c", vector, "xyz"[axis]);
  for (int f = 0; f < fields->count; f++)
    if (strcmp(fields->names[f], name) == 0) return f;
  return -1;
}

static Contents ListContents(const Fields *fields)
{
  Contents contents = {0};
  for (int f = 0; f < fields->count; f++) contents.outputs[contents.count++] = (OutputField){fields->names[f], 1, true};
  contents.outputs[contents.count++] = (OutputField){"schlieren", 1, true};
  for (int v = 0; v < VECTORS; v++) {
    int *components = contents.components[contents.count - fields->count - 1];
    for (int d = 0; d < 3; d++) components[d] = FindComponent(fields, vectorNames[v], d);
    if (components[0] >= 0) contents.outputs[contents.count++] = (OutputField){vectorNames[v], 3, true};
  }
  return contents;
}

PetscErrorCode FrameOffer(const TwophaseFlow *flow, const Fields *fields)
{
  Contents contents = ListContents(fields);
  for (int f = fields->count; f < fields->offered; f++)
    contents.outputs[contents.count++] = (OutputField){fields->names[f], 1, true, true};
  return FieldsOffer(&flow->run->folder, contents.count, contents.outputs);
}

static double Face(const void *grid, int axis, int64_t index)
{
  return GridFace(grid, axis, (PetscInt)index);
}

static void AddVectors(FieldFile *file, const Contents *contents, int first, const double values[])
{
  for (int v = 0; first + v < contents->count; v++) {
    const int *components = contents->components[v];
    double vector[3];
    for (int d = 0; d < 3; d++) vector[d] = components[d] < 0 ? 0 : values[components[d]];
    FieldFileAddValues(file, first + v, 3, vector);
  }
}

static PetscErrorCode WriteFrame(TwophaseFlow *flow, const Fields *fields, double time, double state[])
{
  const Layout *layout = &flow->layout;
  const Contents contents = ListContents(fields);
  const int schlieren = fields->count;
  const bool showsSchlieren = FieldIsChosen(&flow->run->folder, &contents.outputs[schlieren]);
  GridPiece piece = {layout->dimension, .face = Face, .context = &flow->problem.grid, .fieldCount = contents.count,
                     .fields = contents.outputs};
  for (int d = 0; d < 3; d++) {
    piece.cells[d] = layout->cells[d];
    piece.first[d] = layout->first[d];
    piece.count[d] = layout->count[d];
  }

  double steepest;
  FieldFile *file;
  PetscCall(SchlierenPrepare(flow, time, state, &steepest));
  PetscCall(FieldFileOpenGrid(&flow->run->folder, time, &piece, &file));
  FOR_OWNED(cell, layout)
  {
    double values[MAX_FIELDS + 1];
    FieldsOf(flow, fields, fields->count, state, cell, values);
    values[schlieren] = showsSchlieren ? Schlieren(flow, state, cell, steepest) : 0;
    for (int f = 0; f <= schlieren; f++) FieldFileAddValues(file, f, 1, &values[f]);
    AddVectors(file, &contents, schlieren + 1, values);
  }
  return FieldFileClose(&file);
}

PetscErrorCode FrameWrite(TwophaseFlow *flow, const Fields *fields, double time, double state[])
{
  TimedCall(EVENT_RESULT_FILES, WriteFrame(flow, fields, time, state));
  return PETSC_SUCCESS;
}

PetscErrorCode ProfileTable(const TwophaseFlow *flow, const Fields *fields, double time, const double state[],
                            const Tube *exact, double **table)
{
  PetscCall(PetscMalloc1((size_t)flow->layout.count[0] * (fields->count + 1), table));
  FOR_OWNED(cell, &flow->layout)
  {
    double *row = *table + (size_t)cell[0] * (fields->count + 1);
    row[0] = GridCentre(&flow->problem.grid, 0, flow->layout.first[0] + cell[0]);
    if (exact) TubeFields(flow, fields, exact, time, cell, row + 1);
    else FieldsOf(flow, fields, fields->count, state, cell, row + 1);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode ProfileWrite(TwophaseFlow *flow, const Fields *fields, double time, const double state[],
                            const Tube *exact)
{
  const char *header[MAX_FIELDS + 1] = {"x"};
  Fields columns = *fields;
  double *table;
  columns.count = 0;
  for (int f = 0; f < fields->count; f++) {
    if (exact && FieldIsRecord(&fields->kinds[f])) continue;
    columns.kinds[columns.count++] = fields->kinds[f];
    header[columns.count] = fields->names[f];
  }
  PetscCall(ProfileTable(flow, &columns, time, state, exact, &table));
  const PetscErrorCode code = CsvWrite(&flow->run->folder, exact ? "exact.csv" : "profile.csv", columns.count + 1,
                                       header, flow->layout.count[0], table);
  PetscCall(PetscFree(table));
  return code;
}
