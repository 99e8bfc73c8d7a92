#include "duct/equations.h"

#include "base/gauss.h"
#include "duct/physics.h"

enum { POINTS = 4 };

/* The derivatives by position, means of Q' times two hats, are integrated by parts, so that no slope of the contour is
 * needed. They match the quadrature of the defect up to its own error. */
static Element Integrate(const Flow *flow, Stream stream, const Node ends[2], bool derivatives)
{
  const double length = ends[1].x - ends[0].x, rise = ends[1].speed - ends[0].speed;
  const double base = derivatives ? stream.sonicArea / ContourArea(flow->contour, ends[0].x) : 0;
  double moment[2] = {0};
  Element element = {0};
  for (int p = 0; p < POINTS; p++) {
    const double t = 0.5 * (1 + gauss4Nodes[p]), weight = 0.5 * gauss4Weights[p], hat[2] = {1 - t, t};
    const double wanted = stream.sonicArea / ContourArea(flow->contour, ends[0].x + t * length);
    double slope;
    const double defect = wanted - GasFlux(flow->gamma, ends[0].speed + t * rise, &slope);
    for (int j = 0; j < 2; j++) {
      element.defect[j] += weight * hat[j] * defect;
      moment[j] += weight * hat[j] * (wanted - base);
      for (int k = 0; k < 2; k++) element.bySpeed[j][k] -= weight * hat[j] * hat[k] * slope;
    }
  }
  if (!derivatives) return element;
  element.byX[0][0] = 2 * moment[0] / length;
  element.byX[0][1] = element.byX[1][0] = (moment[1] - moment[0]) / length;
  element.byX[1][1] = (stream.sonicArea / ContourArea(flow->contour, ends[1].x) - base - 2 * moment[1]) / length;
  return element;
}

Element ElementAt(const Flow *flow, Stream stream, const Node ends[2])
{
  return Integrate(flow, stream, ends, true);
}

/* The two equations of a node, and their derivatives by speed and position of it and its two neighbours. */
typedef struct {
  double values[2], derivatives[2][3][2];
} Rows;

/* Adds a share of the defect on the left (side 0) or on the right of the node. */
static void AddSide(Rows *rows, int row, double share, const Element *element, int side)
{
  rows->values[row] += share * element->defect[!side];
  for (int k = 0; k < 2; k++) {
    rows->derivatives[row][side + k][0] += share * element->bySpeed[!side][k];
    rows->derivatives[row][side + k][1] += share * element->byX[!side][k];
  }
}

/* The whole hat function: the two sides, weighted by their lengths. */
static void AddBothSides(Rows *rows, double scale, const Element sides[2], const Node *node)
{
  const double width = node[1].x - node[-1].x, left = (node[0].x - node[-1].x) / width;
  const double byShare = scale * (sides[0].defect[1] - sides[1].defect[0]) / width;
  AddSide(rows, 0, scale * left, sides, 0);
  AddSide(rows, 0, scale * (1 - left), sides + 1, 1);
  rows->derivatives[0][0][1] -= byShare * (1 - left);
  rows->derivatives[0][1][1] += byShare;
  rows->derivatives[0][2][1] -= byShare * left;
}

static Rows NodeRows(const Grid *grid, PetscInt i, const Node *node, Node anchor, const Element sides[2])
{
  const Contour *contour = grid->flow->contour;
  const double scale = contour->throatArea / grid->flow->sonicArea, length = contour->to - contour->from;
  const Piece *left = GridElement(grid, i - 1), *right = GridElement(grid, i);
  const int role = (int)grid->roles[i];
  Rows rows = {0};
  if (role == ROLE_FREE && !grid->frozen) {
    AddSide(&rows, 0, scale, sides, 0);
    AddSide(&rows, 1, scale, sides + 1, 1);
    return rows;
  }
  rows.values[1] = (node->x - anchor.x) / length, rows.derivatives[1][1][1] = 1 / length;
  if (role == ROLE_PINNED) rows.values[0] = node->speed - anchor.speed, rows.derivatives[0][1][0] = 1;
  else if (!left) AddSide(&rows, 0, scale, sides + 1, 1);
  else if (!right ||
           (role == ROLE_CONSTRAINED && (!grid->frozen || left->stream.supersonic != right->stream.supersonic)))
    AddSide(&rows, 0, scale, sides, 0);
  else AddBothSides(&rows, scale, sides, node);
  return rows;
}

/* Fills either the residual, from this rank's first node on, or the matrix. */
static PetscErrorCode Assemble(const Grid *grid, Vec nodes, double *residual, Mat matrix)
{
  Element sides[2] = {0};
  const Node *anchors;
  View view;
  PetscCall(GridBorrow(grid, nodes, &view));
  PetscCall(DMDAVecGetArrayRead(grid->dm, grid->anchors, &anchors));
  for (PetscInt i = grid->begin - 1; i < grid->end; i++) {
    const Piece *piece = GridElement(grid, i);
    sides[0] = sides[1];
    if (piece) sides[1] = Integrate(grid->flow, piece->stream, view.at + i, matrix != NULL);
    if (i < grid->begin) continue;
    const Rows rows = NodeRows(grid, i, view.at + i, anchors[i], sides);
    const PetscInt columns[3] = {i - 1, i, i + 1 < grid->size ? i + 1 : -1};
    if (matrix) PetscCall(MatSetValuesBlocked(matrix, 1, &i, 3, columns, &rows.derivatives[0][0][0], INSERT_VALUES));
    if (residual) memcpy(residual + 2 * (i - grid->begin), rows.values, sizeof rows.values);
  }
  PetscCall(DMDAVecRestoreArrayRead(grid->dm, grid->anchors, &anchors));
  return GridReturn(grid, &view, NULL);
}

PetscErrorCode EquationsResidual(SNES snes, Vec nodes, Vec residual, void *context)
{
  PetscScalar *values;
  (void)snes;
  PetscCall(VecGetArrayWrite(residual, &values));
  PetscCall(Assemble(context, nodes, values, NULL));
  return VecRestoreArrayWrite(residual, &values);
}

PetscErrorCode EquationsJacobian(SNES snes, Vec nodes, Mat jacobian, Mat preconditioner, void *context)
{
  (void)snes;
  PetscCall(Assemble(context, nodes, NULL, preconditioner));
  PetscCall(MatAssemblyBegin(preconditioner, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(preconditioner, MAT_FINAL_ASSEMBLY));
  if (jacobian == preconditioner) return PETSC_SUCCESS;
  PetscCall(MatAssemblyBegin(jacobian, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(jacobian, MAT_FINAL_ASSEMBLY);
}

/* Adds the integrals of the squared error and the squared speed. A graded rule crowds its points towards both ends,
 * which removes the square root that the speed has at a sonic corner. */
static void AddError(const Flow *flow, Stream stream, const Node ends[2], int panels, bool graded, double *error,
                     double *norm)
{
  const double length = ends[1].x - ends[0].x;
  if (!(length > 0)) *error = NAN;
  for (int panel = 0; panel < panels; panel++)
    for (int p = 0; p < POINTS; p++) {
      const double u = (panel + 0.5 * (1 + gauss4Nodes[p])) / panels, t = graded ? u * u * (3 - 2 * u) : u;
      const double weight = length * 0.5 * gauss4Weights[p] / panels * (graded ? 6 * u * (1 - u) : 1);
      const double exact = FlowSpeed(flow, stream, ends[0].x + t * length);
      *error += weight * PetscSqr(ends[0].speed + t * (ends[1].speed - ends[0].speed) - exact);
      *norm += weight * exact * exact;
    }
}

PetscErrorCode EquationsError(const Grid *grid, Vec nodes, double squares[], double *relative)
{
  const int panels = 1 + 100 / (int)grid->count;
  double norm = 0, error = 0;
  View view;
  PetscCall(PetscArrayzero(squares, grid->pieceCount));
  PetscCall(GridBorrow(grid, nodes, &view));
  for (PetscInt i = grid->begin; i < grid->end; i++) {
    const Piece *piece = GridElement(grid, i);
    if (!piece) continue;
    const bool atCut = i == piece->first || i + 1 == piece->last;
    AddError(grid->flow, piece->stream, view.at + i, atCut ? panels + 7 : panels, atCut,
             squares + (piece - grid->pieces), &norm);
  }
  PetscCall(GridReturn(grid, &view, NULL));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, squares, grid->pieceCount, MPI_DOUBLE, MPI_SUM, grid->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &norm, 1, MPI_DOUBLE, MPI_SUM, grid->comm));
  for (int k = 0; k < grid->pieceCount; k++) error += squares[k];
  *relative = error == 0 ? 0 : sqrt(error / norm);
  return PETSC_SUCCESS;
}
