#include "duct/nodes/equations.h"

#include "base/event.h"
#include "base/gauss.h"

enum { POINTS = 4 };

/* The part of the defect that depends on the place at a fixed speed: the load, and the flux if the gas is not perfect.
 */
static double Varying(const DuctFlow *flow, Stream stream, Node node)
{
  const Section section = DuctFlowSection(flow, stream, node.x);
  return section.load - (GasIsPerfect(flow->model.gas) ? 0 : IsentropeFlux(&section.isentrope, node.speed, NULL));
}

/* The derivatives by position, means of Q' times two hats, are integrated by parts, so that no slope of the contour is
 * needed. They match the quadrature of the defect up to its own error. If the flux is among what is integrated so, its
 * change through the speed is taken out again. */
static Element Integrate(const DuctFlow *flow, Stream stream, const Node ends[2], bool derivatives)
{
  const bool perfect = GasIsPerfect(flow->model.gas);
  const double length = ends[1].x - ends[0].x;
  const double rise = ends[1].speed - ends[0].speed;
  const double base = derivatives ? Varying(flow, stream, ends[0]) : 0;
  double moment[2] = {0};
  Element element = {0};
  for (int p = 0; p < POINTS; p++) {
    const double t = 0.5 * (1 + gauss4Nodes[p]);
    const double weight = 0.5 * gauss4Weights[p];
    const double hat[2] = {1 - t, t};
    const Section section = DuctFlowSection(flow, stream, ends[0].x + t * length);
    double slope;
    const double defect = section.load - IsentropeFlux(&section.isentrope, ends[0].speed + t * rise, &slope);
    for (int j = 0; j < 2; j++) {
      element.defect[j] += weight * hat[j] * defect;
      moment[j] += weight * hat[j] * ((perfect ? section.load : defect) - base);
      for (int k = 0; k < 2; k++) element.bySpeed[j][k] -= weight * hat[j] * hat[k] * slope;
    }
  }
  if (!derivatives) return element;
  element.byX[0][0] = 2 * moment[0] / length;
  element.byX[0][1] = (moment[1] - moment[0]) / length;
  element.byX[1][0] = element.byX[0][1];
  element.byX[1][1] = (Varying(flow, stream, ends[1]) - base - 2 * moment[1]) / length;
  for (int j = 0; j < 2 && !perfect; j++)
    for (int k = 0; k < 2; k++) element.byX[j][k] -= element.bySpeed[j][k] * rise / length;
  return element;
}

Element DuctElementAt(const DuctFlow *flow, Stream stream, const Node ends[2])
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
  const double width = node[1].x - node[-1].x;
  const double left = (node[0].x - node[-1].x) / width;
  const double byShare = scale * (sides[0].defect[1] - sides[1].defect[0]) / width;
  AddSide(rows, 0, scale * left, sides, 0);
  AddSide(rows, 0, scale * (1 - left), sides + 1, 1);
  rows->derivatives[0][0][1] -= byShare * (1 - left);
  rows->derivatives[0][1][1] += byShare;
  rows->derivatives[0][2][1] -= byShare * left;
}

static Rows NodeRows(const DuctGrid *grid, PetscInt i, const Node *node, Node anchor, const Element sides[2])
{
  const DuctContour *contour = grid->flow->model.contour;
  const double scale = contour->throatArea / grid->flow->sonicArea;
  const double length = contour->to - contour->from;
  const Piece *left = DuctGridElement(grid, i - 1);
  const Piece *right = DuctGridElement(grid, i);
  const int role = (int)grid->roles[i];
  Rows rows = {0};
  if (role == ROLE_FREE && !grid->frozen) {
    AddSide(&rows, 0, scale, sides, 0);
    AddSide(&rows, 1, scale, sides + 1, 1);
    return rows;
  }

  rows.values[1] = (node->x - anchor.x) / length;
  rows.derivatives[1][1][1] = 1 / length;
  if (role == ROLE_PINNED) {
    rows.values[0] = node->speed - anchor.speed;
    rows.derivatives[0][1][0] = 1;
    return rows;
  }

  const bool changesBranch = left && right && left->stream.supersonic != right->stream.supersonic;
  const bool upstreamOnly = !right || (role == ROLE_CONSTRAINED && (!grid->frozen || changesBranch));
  if (!left) AddSide(&rows, 0, scale, sides + 1, 1);
  else if (upstreamOnly) AddSide(&rows, 0, scale, sides, 0);
  else AddBothSides(&rows, scale, sides, node);
  return rows;
}

/* Fills either the residual, from this rank's first node on, or the matrix. */
static PetscErrorCode Assemble(const DuctGrid *grid, Vec nodes, double *residual, Mat matrix)
{
  Element sides[2] = {0};
  const Node *anchors;
  GhostedNodes ghosted;
  PetscCall(DuctGridGetGhosted(grid, nodes, &ghosted));
  PetscCall(DMDAVecGetArrayRead(grid->dm, grid->anchors, &anchors));
  for (PetscInt i = grid->begin - 1; i < grid->end; i++) {
    const Piece *piece = DuctGridElement(grid, i);
    sides[0] = sides[1];
    if (piece) sides[1] = Integrate(grid->flow, piece->stream, ghosted.at + i, matrix != NULL);
    if (i < grid->begin) continue;
    const Rows rows = NodeRows(grid, i, ghosted.at + i, anchors[i], sides);
    const PetscInt columns[3] = {i - 1, i, i + 1 < grid->size ? i + 1 : -1};
    if (matrix) PetscCall(MatSetValuesBlocked(matrix, 1, &i, 3, columns, &rows.derivatives[0][0][0], INSERT_VALUES));
    if (residual) memcpy(residual + 2 * (i - grid->begin), rows.values, sizeof rows.values);
  }
  PetscCall(DMDAVecRestoreArrayRead(grid->dm, grid->anchors, &anchors));
  return DuctGridRestoreGhosted(grid, &ghosted, NULL);
}

PetscErrorCode DuctResidual(SNES snes, Vec nodes, Vec residual, void *context)
{
  PetscScalar *values;
  (void)snes;
  PetscCall(VecGetArrayWrite(residual, &values));
  TimedCall(EVENT_RESIDUAL, Assemble(context, nodes, values, NULL));
  return VecRestoreArrayWrite(residual, &values);
}

PetscErrorCode DuctJacobian(SNES snes, Vec nodes, Mat jacobian, Mat preconditioner, void *context)
{
  (void)snes;
  TimedCall(EVENT_JACOBIAN, Assemble(context, nodes, NULL, preconditioner));
  PetscCall(MatAssemblyBegin(preconditioner, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(preconditioner, MAT_FINAL_ASSEMBLY));
  if (jacobian == preconditioner) return PETSC_SUCCESS;
  PetscCall(MatAssemblyBegin(jacobian, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(jacobian, MAT_FINAL_ASSEMBLY);
}

/* Adds the integrals of the squared error and the squared speed. A graded rule crowds its points towards both ends,
 * which removes the square root that the speed has at a sonic corner. */
static void AddError(const DuctFlow *flow, Stream stream, const Node ends[2], int panels, bool graded, double *error,
                     double *norm)
{
  const double length = ends[1].x - ends[0].x;
  if (!(length > 0)) *error = NAN;
  for (int panel = 0; panel < panels; panel++)
    for (int p = 0; p < POINTS; p++) {
      const double u = (panel + 0.5 * (1 + gauss4Nodes[p])) / panels;
      const double t = graded ? u * u * (3 - 2 * u) : u;
      const double weight = length * 0.5 * gauss4Weights[p] / panels * (graded ? 6 * u * (1 - u) : 1);
      const double exact = DuctFlowSpeed(flow, stream, ends[0].x + t * length);
      *error += weight * PetscSqr(ends[0].speed + t * (ends[1].speed - ends[0].speed) - exact);
      *norm += weight * exact * exact;
    }
}

PetscErrorCode DuctSpeedError(const DuctGrid *grid, Vec nodes, double squares[], double *relative)
{
  enum { LEAST_PANELS = 100, PANELS_AT_CUT = 7 }; /* in the whole duct, and the extra ones beside a cut */
  PetscCall(EventBegin(EVENT_ESTIMATE));
  const int panels = 1 + LEAST_PANELS / (int)grid->count;
  double norm = 0;
  double error = 0;
  GhostedNodes ghosted;
  PetscCall(PetscArrayzero(squares, grid->pieceCount));
  PetscCall(DuctGridGetGhosted(grid, nodes, &ghosted));
  for (PetscInt i = grid->begin; i < grid->end; i++) {
    const Piece *piece = DuctGridElement(grid, i);
    if (!piece) continue;
    const bool atCut = i == piece->first || i + 1 == piece->last;
    AddError(grid->flow, piece->stream, ghosted.at + i, atCut ? panels + PANELS_AT_CUT : panels, atCut,
             squares + (piece - grid->pieces), &norm);
  }
  PetscCall(DuctGridRestoreGhosted(grid, &ghosted, NULL));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, squares, grid->pieceCount, MPI_DOUBLE, MPI_SUM, grid->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &norm, 1, MPI_DOUBLE, MPI_SUM, grid->comm));
  for (int k = 0; k < grid->pieceCount; k++) error += squares[k];
  *relative = error == 0 ? 0 : sqrt(error / norm);
  return EventEnd(EVENT_ESTIMATE);
}

PetscErrorCode DuctSpeedDefect(const DuctGrid *grid, Vec nodes, double *relative)
{
  DuctGrid frozen = *grid;
  Element sides[2] = {0};
  double sums[2] = {0}; /* of the squared corrections and speeds */
  GhostedNodes ghosted;
  frozen.frozen = true;
  PetscCall(DuctGridGetGhosted(grid, nodes, &ghosted));
  for (PetscInt i = grid->begin - 1; i < grid->end; i++) {
    const Piece *piece = DuctGridElement(grid, i);
    const Node *node = ghosted.at + i;
    sides[0] = sides[1];
    if (piece) sides[1] = Integrate(grid->flow, piece->stream, node, false);
    if (i < grid->begin || i >= grid->count) continue;
    const Rows rows = NodeRows(grid->roles[i] == ROLE_CONSTRAINED ? grid : &frozen, i, node, *node, sides);
    const double width = node[piece ? 1 : 0].x - node[DuctGridElement(grid, i - 1) ? -1 : 0].x;
    sums[0] += width * PetscSqr(rows.values[0] / rows.derivatives[0][1][0]);
    sums[1] += width * PetscSqr(node->speed);
  }
  PetscCall(DuctGridRestoreGhosted(grid, &ghosted, NULL));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, grid->comm));
  *relative = sums[0] == 0 ? 0 : sqrt(sums[0] / sums[1]);
  return PETSC_SUCCESS;
}
