#include "twophase/results/frame.h"

#include "output/csv.h"
#include "output/vtu.h"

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

PetscErrorCode FrameWrite(TwophaseFlow *flow, const Fields *fields, double time, double state[])
{
  static const int types[] = {VTK_LINE, VTK_QUAD, VTK_HEXAHEDRON};
  const Layout *layout = &flow->layout;
  const int corners = 1 << layout->dimension;
  const PetscInt origin[3] = {0, 0, 0};
  PetscInt points[3];
  VtuField arrays[MAX_FIELDS + 1];
  VtuPiece piece = {1, 1, corners, fields->count + 1, arrays};
  double steepest;
  Vtu *vtu;
  for (int f = 0; f <= fields->count; f++)
    arrays[f] = (VtuField){f < fields->count ? fields->names[f] : "schlieren", 1, true};
  for (int d = 0; d < 3; d++) {
    points[d] = layout->count[d] + (d < layout->dimension);
    piece.points *= points[d];
    piece.cells *= layout->count[d];
    piece.links *= layout->count[d];
  }
  PetscCall(SchlierenPrepare(flow, time, state, &steepest));
  PetscCall(VtuCreate(&flow->run->folder, time, &piece, &vtu));
  FOR_BOX(point, origin, points)
  {
    double position[3];
    for (int d = 0; d < 3; d++) position[d] = GridFace(&flow->problem.grid, d, layout->first[d] + point[d]);
    VtuAddPoint(vtu, position);
  }
  FOR_OWNED(cell, layout)
  {
    double values[MAX_FIELDS + 1];
    int64_t links[8];
    for (int k = 0; k < corners; k++) /* VTK goes round each quadrilateral */
      links[k] = cell[0] + ((k ^ k >> 1) & 1) +
                 points[0] * (cell[1] + (k >> 1 & 1) + (int64_t)points[1] * (cell[2] + (k >> 2)));
    VtuAddCell(vtu, types[layout->dimension - 1], corners, links);
    FieldsOf(flow, fields, state, cell, values);
    values[fields->count] = Schlieren(flow, state, cell, steepest);
    for (int f = 0; f <= fields->count; f++) VtuAddValues(vtu, f, 1, &values[f]);
  }
  return VtuFinish(&vtu);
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
    else FieldsOf(flow, fields, state, cell, row + 1);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode ProfileWrite(TwophaseFlow *flow, const Fields *fields, double time, const double state[],
                            const Tube *exact)
{
  const char *header[MAX_FIELDS + 1] = {"x"};
  double *table;
  memcpy(header + 1, fields->names, fields->count * sizeof *header);
  PetscCall(ProfileTable(flow, fields, time, state, exact, &table));
  const PetscErrorCode code = CsvWrite(&flow->run->folder, exact ? "exact.csv" : "profile.csv", fields->count + 1,
                                       header, flow->layout.count[0], table);
  PetscCall(PetscFree(table));
  return code;
}
