#include "twophase/results/fields.h"

static void Add(Fields *fields, const char *stem, const char *ending, const char *unit)
{
  snprintf(fields->text[fields->count], sizeof fields->text[0], "%s%s", stem, ending);
  fields->names[fields->count] = fields->text[fields->count];
  fields->units[fields->count] = unit;
  fields->count++;
}

void FieldsName(const TwophaseProblem *problem, Fields *fields)
{
  fields->count = 0;
  fields->solid = -1;
  Add(fields, "density", "", "kg/m^3");
  for (int d = 0; d < problem->grid.dimension; d++) Add(fields, "velocity_", (char[]){(char)('x' + d), 0}, "m/s");
  fields->pressure = fields->count;
  Add(fields, "pressure", "", "Pa");
  fields->fraction = fields->count;
  for (int k = 0; k < problem->fluids.count; k++) Add(fields, "fraction_", problem->fluids.names[k], "");
  fields->standard = fields->count;
}

void FieldsOf(const TwophaseFlow *flow, const Fields *fields, const double state[], const PetscInt cell[3],
              double values[])
{
  const Fluids *fluids = &flow->problem.fluids;
  const Primitive q = FlowPrimitive(flow, state, cell);
  values[0] = q.m[0] + q.m[1];
  for (int d = 0; d < 3; d++)
    if (d < flow->layout.dimension) values[1 + d] = q.u[d] + 0; /* not -0 */
  values[fields->pressure] = q.p;
  for (int k = 0; k < fluids->count; k++) values[fields->fraction + k] = fluids->phase[k] ? 1 - q.alpha : q.alpha;
}

Stencil StencilAt(const Grid *grid, const double position[3])
{
  Stencil stencil = {{0}, {0}};
  for (int d = 0; d < grid->dimension; d++) {
    PetscInt i = GridLocate(grid, d, position[d]);
    if (i > 0 && position[d] < GridCentre(grid, d, i)) i--;
    stencil.low[d] = i;
    if (i + 1 < grid->axis[d].cells)
      stencil.share[d] =
          ClipUnit((position[d] - GridCentre(grid, d, i)) / (GridCentre(grid, d, i + 1) - GridCentre(grid, d, i)));
  }
  return stencil;
}

int StencilSize(const TwophaseFlow *flow, const Fields *fields)
{
  return fields->count << flow->layout.dimension;
}

void StencilGather(const TwophaseFlow *flow, const Fields *fields, const Stencil *stencil, const double state[],
                   double corners[])
{
  const Layout *layout = &flow->layout;
  memset(corners, 0, StencilSize(flow, fields) * sizeof *corners);
  for (int corner = 0; corner < 1 << layout->dimension; corner++) {
    PetscInt cell[3];
    bool owned = true;
    for (int d = 0; d < 3; d++) {
      cell[d] = stencil->low[d] + (corner >> d & 1) - layout->first[d];
      owned = owned && cell[d] >= 0 && cell[d] < layout->count[d];
    }
    if (owned) FieldsOf(flow, fields, state, cell, corners + corner * fields->count);
  }
}

void StencilBlend(const TwophaseFlow *flow, const Fields *fields, const Stencil *stencil, const double corners[],
                  double values[])
{
  const int dimension = flow->layout.dimension;
  for (int f = 0; f < fields->count; f++) {
    double line[8] = {0};
    for (int corner = 0; corner < 1 << dimension; corner++) line[corner] = corners[corner * fields->count + f];
    for (int d = dimension - 1; d >= 0; d--)
      for (int corner = 0; corner < 1 << d; corner++)
        line[corner] += stencil->share[d] * (line[corner + (1 << d)] - line[corner]);
    values[f] = line[0];
  }
}
