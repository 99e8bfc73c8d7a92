#include "twophase/scheme/boundary.h"

#include "twophase/scheme/opening.h"

#define FOR_SIDES(flow, d, high)                          \
  for (int(d) = 0; (d) < (flow)->layout.dimension; (d)++) \
    for (int(high) = 0; (high) < 2; (high)++)

/* ---- What the user gave ---- */

static bool HasValues(const Side *side)
{
  return SideIsOpening(side) || side->noSlip || side->given.temperature;
}

/* Any fluid may come to the side, so this refuses only a pressure that the stiffest of them cannot bear. */
static PetscErrorCode EvaluateFarPressure(const Fluids *fluids, const Region *given, const double position[3],
                                          double time, double *p)
{
  const int stiffest = fluids->count - 1;
  const double least = 0 - fluids->mix.fluid[stiffest].pinf;
  PetscCall(FormulaValue(given->pressure, position, time, p));
  InputCheck(*p >= least, "%s: the pressure is %g, but %s bears none below %g", given->where, *p,
             fluids->phaseNames[stiffest], least);
  return PETSC_SUCCESS;
}

static PetscErrorCode EvaluateFace(TwophaseFlow *flow, const Side *side, const double position[3], double time,
                                   GivenFace *face)
{
  const Region *given = &side->given;
  face->open = false;
  face->temperature = NAN;
  if (side->kind != SIDE_WALL) PetscCall(RegionCovers(given, position, time, &face->open));
  if (side->kind != SIDE_WALL && !face->open) return PETSC_SUCCESS;
  if (given->temperature) PetscCall(FormulaValue(given->temperature, position, time, &face->temperature));
  if (side->kind == SIDE_FAR_PRESSURE)
    return EvaluateFarPressure(&flow->problem.fluids, given, position, time, &face->state.p);
  if (side->kind == SIDE_WALL) {
    for (int d = 0; d < 3; d++) PetscCall(FormulaValue(given->velocity[d], position, time, &face->state.u[d]));
    return PETSC_SUCCESS;
  }
  PetscCall(RegionState(&flow->problem.regions, given, position, time, &face->state));
  const Conserved w = ToConserved(&flow->problem.fluids.mix, &face->state);
  flow->scheme->encode(flow, &w, face->stored);
  return PETSC_SUCCESS;
}

static PetscErrorCode Evaluate(TwophaseFlow *flow, int d, int high, double time)
{
  const Grid *grid = &flow->problem.grid;
  const Side *side = &flow->problem.sides[d][high];
  GivenSide *given = &flow->given[d][high];
  GivenFace *face = given->faces;
  PetscInt from[3], to[3];
  given->time = time;
  given->rate = 0;
  FlowSideBox(flow, d, high, from, to);
  FOR_BOX(cell, from, to)
  {
    PetscInt image[3];
    double position[3];
    FlowImage(flow, cell, image);
    for (int e = 0; e < 3; e++)
      position[e] = e == d ? GridFace(grid, d, image[d] + high) : GridCentre(grid, e, image[e]);
    PetscCall(EvaluateFace(flow, side, position, time, face));
    if (face->open && side->kind != SIDE_FAR_PRESSURE) {
      const Primitive fastest = OpeningFastest(&flow->problem.fluids.mix, side, d, face);
      given->rate = fmax(given->rate, FlowRate(flow, &fastest, image));
    }
    face++;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Create(TwophaseFlow *flow, double time)
{
  PetscCall(BoundariesDestroy(flow));
  FOR_SIDES(flow, d, high)
  {
    const Side *side = &flow->problem.sides[d][high];
    PetscInt from[3], to[3];
    if (!HasValues(side) || !FlowNears(flow, d, high)) continue;
    FlowSideBox(flow, d, high, from, to);
    PetscCall(
        PetscCalloc1((size_t)(to[0] - from[0]) * (to[1] - from[1]) * (to[2] - from[2]), &flow->given[d][high].faces));
    PetscCall(Evaluate(flow, d, high, time));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BoundariesCreate(TwophaseFlow *flow, double time)
{
  const CellArray *far = &flow->arrays[ARRAY_FAR_FACES];
  PetscCall(ErrorAgree(flow->run->comm, Create(flow, time)));
  if (!far->fields) return PETSC_SUCCESS;
  PetscCall(LayoutCreateHalo(&flow->layout, far->fields, flow->layout.storage.reach, &flow->farHalo));
  return HaloExchange(flow->farHalo, far->values);
}

PetscErrorCode BoundariesSample(TwophaseFlow *flow, double time)
{
  const Grid *grid = &flow->problem.grid;
  const PetscInt origin[3] = {0, 0, 0};
  FOR_SIDES(flow, d, high)
  {
    const Side *side = &flow->problem.sides[d][high];
    PetscInt points[3];
    if (!HasValues(side)) continue;
    GridLattice(grid, points);
    points[d] = 1;
    FOR_BOX(point, origin, points)
    {
      double position[3];
      GivenFace face;
      GridLatticePoint(grid, point, position);
      position[d] = high ? grid->axis[d].upper : grid->axis[d].lower;
      PetscCall(EvaluateFace(flow, side, position, time, &face));
    }
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BoundariesDestroy(TwophaseFlow *flow)
{
  FOR_SIDES(flow, d, high)
  {
    PetscCall(PetscFree(flow->given[d][high].faces));
    flow->given[d][high].rate = 0;
  }
  return PetscSFDestroy(&flow->farHalo);
}

void BoundariesUpdate(TwophaseFlow *flow, double time)
{
  FOR_SIDES(flow, d, high)
  {
    GivenSide *given = &flow->given[d][high];
    if (!given->faces || given->time == time || !flow->problem.sides[d][high].given.timeDependent) continue;
    const PetscErrorCode code = Evaluate(flow, d, high, time);
    if (!code) continue;
    FlowNoteFault(flow, code);
    given->time = NAN;
  }
}

const GivenFace *BoundaryFace(const TwophaseFlow *flow, int d, int high, const PetscInt cell[3])
{
  PetscInt from[3], to[3];
  size_t index = 0;
  if (!flow->given[d][high].faces) return NULL;
  FlowSideBox(flow, d, high, from, to);
  for (int e = 2; e >= 0; e--) index = index * (to[e] - from[e]) + (cell[e] - from[e]);
  return flow->given[d][high].faces + index;
}

/* ---- Ghost cells ---- */

/* The ghost at a depth beyond the side; false if it is outside this rank's margin. */
static bool GhostIndex(const Layout *layout, int d, int high, int depth, PetscInt *ghost)
{
  const PetscInt margin = layout->storage.ghosts * layout->span;
  *ghost = (high ? layout->cells[d] + depth : -1 - depth) - layout->first[d];
  return *ghost >= -margin && *ghost < layout->count[d] + margin;
}

/* The layer of elements at a depth beyond the side. */
static void Reflect(const TwophaseFlow *flow, int d, int high, int depth, double state[])
{
  const Layout *layout = &flow->layout;
  const bool repeats = flow->problem.sides[d][high].kind == SIDE_OUTFLOW;
  const PetscInt last = ((high ? layout->cells[d] - layout->span : 0) - layout->first[d]) / layout->span;
  const int outwards = high ? 1 : -1;
  PetscInt ghost;
  if (GhostIndex(layout, d, high, depth * layout->span, &ghost))
    flow->scheme->reflect(flow, d, last + outwards * (depth + 1), repeats ? last : last - outwards * depth, repeats,
                          state);
}

static double *FarFace(const TwophaseFlow *flow, int d, const PetscInt cell[3])
{
  return LayoutCell(&flow->layout, &flow->arrays[ARRAY_FAR_FACES], cell) + FAR_FIELDS * d * flow->layout.width;
}

static Approach ApproachAt(const TwophaseFlow *flow, int d, int high, const PetscInt cell[3], const double state[])
{
  const Side *side = &flow->problem.sides[d][high];
  const double width = GridWidth(&flow->problem.grid, d, flow->layout.first[d] + cell[d]);
  Approach approach = {&flow->problem.fluids.mix, side, d, high ? 1 : -1};
  PetscInt inner[3] = {cell[0], cell[1], cell[2]};
  approach.head = approach.outwards * flow->problem.gravity[d] * width / 2;
  for (int i = 0; i < (side->kind == SIDE_FAR_PRESSURE ? 3 : 1); i++, inner[d] -= high ? 1 : -1)
    approach.cells[i] = FlowPrimitive(flow, state, inner);
  if (side->kind != SIDE_FAR_PRESSURE) return approach;
  const double *last = FarFace(flow, d, cell);
  approach.last = (Acoustics){last[FAR_PRESSURE * flow->layout.width], last[FAR_SPEED * flow->layout.width]};
  return approach;
}

static void FillOpening(const TwophaseFlow *flow, int d, int high, double state[])
{
  const Layout *layout = &flow->layout;
  const bool asGiven = flow->problem.sides[d][high].kind == SIDE_INFLOW && flow->problem.gravity[d] == 0;
  const GivenFace *next = flow->given[d][high].faces;
  PetscInt from[3], to[3];
  FlowSideBox(flow, d, high, from, to);
  FOR_BOX(cell, from, to)
  {
    const GivenFace *face = next++;
    PetscInt ghost[3] = {cell[0], cell[1], cell[2]};
    double values[LAYOUT_MAX_FIELDS];
    Ghost line;
    if (!face->open || FlowFluidShare(flow, cell) == 0) continue;
    if (!asGiven) {
      const Approach approach = ApproachAt(flow, d, high, cell, state);
      line = OpeningGhost(&approach, face);
    }
    for (int depth = 0; depth < layout->storage.depth && GhostIndex(layout, d, high, depth, &ghost[d]); depth++) {
      if (!asGiven) {
        const Conserved w = GhostAt(&flow->problem.fluids.mix, &line, d, depth);
        flow->scheme->encode(flow, &w, values);
      }
      LayoutSet(layout, state, ghost, asGiven ? face->stored : values);
    }
  }
}

/* A mirror image may lie among the ghosts of the opposite side, so the two sides take turns. */
static PetscErrorCode FillGhosts(TwophaseFlow *flow, PetscSF halo, double time, double state[])
{
  const Layout *layout = &flow->layout;
  PetscCall(HaloExchange(halo, state));
  BoundariesUpdate(flow, time);
  for (int d = 0; d < layout->dimension; d++) {
    for (int layer = 0; layer < 2 * layout->storage.depth / layout->span && !layout->periodic[d]; layer++) {
      const Side *side = &flow->problem.sides[d][layer % 2];
      const bool allOpen = SideIsOpening(side) && !side->given.covers && !flow->problem.bodies.count;
      if (!allOpen) Reflect(flow, d, layer % 2, layer / 2, state);
    }
    for (int high = 0; high < 2; high++)
      if (SideIsOpening(&flow->problem.sides[d][high]) && FlowNears(flow, d, high)) FillOpening(flow, d, high, state);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode FlowFillGhosts(TwophaseFlow *flow, double time, double state[])
{
  return FillGhosts(flow, flow->layout.halo, time, state);
}

PetscErrorCode FlowFillStageGhosts(TwophaseFlow *flow, const Stage *stage)
{
  const Layout *layout = &flow->layout;
  const bool thin = layout->thinHalo && StageKeepsTests(stage, layout->dimension);
  return FillGhosts(flow, thin ? layout->thinHalo : layout->halo, stage->time, stage->in);
}

/* The mean of a cell and its ghost is then the wall's value. */
void BoundariesSetProperties(const TwophaseFlow *flow, const CellArray *properties)
{
  const Layout *layout = &flow->layout;
  const int width = layout->width;
  FOR_SIDES(flow, d, high)
  {
    const Side *side = &flow->problem.sides[d][high];
    const GivenFace *face = flow->given[d][high].faces;
    PetscInt from[3], to[3];
    if (side->kind != SIDE_WALL || !FlowTouches(flow, d, high)) continue;
    FlowSideBox(flow, d, high, from, to);
    FOR_BOX(cell, from, to)
    {
      PetscInt beyond[3] = {cell[0], cell[1], cell[2]};
      beyond[d] += high ? 1 : -1;
      const double *inner = LayoutCell(layout, properties, cell);
      double *ghost = LayoutCell(layout, properties, beyond);
      for (int e = 0; e < layout->dimension; e++) {
        const double u = inner[(PROPERTY_VELOCITY + e) * width];
        ghost[(PROPERTY_VELOCITY + e) * width] = e == d ? -u : side->noSlip ? 2 * face->state.u[e] - u : u;
      }
      if (side->given.temperature)
        ghost[PROPERTY_TEMPERATURE * width] = 2 * face->temperature - inner[PROPERTY_TEMPERATURE * width];
      if (face) face++;
    }
  }
}

/* ---- What a side with a far pressure remembers ---- */

static void Remember(const TwophaseFlow *flow, int d, const PetscInt cell[3], Acoustics face)
{
  double *last = FarFace(flow, d, cell);
  last[FAR_PRESSURE * flow->layout.width] = face.p;
  last[FAR_SPEED * flow->layout.width] = face.speed;
}

PetscErrorCode FarSideCheck(const TwophaseFlow *flow, int d, int high, const double state[])
{
  const Fluids *fluids = &flow->problem.fluids;
  PetscInt from[3], to[3];
  if (!FlowTouches(flow, d, high)) return PETSC_SUCCESS;
  FlowLayer(flow, d, high, from, to);
  FOR_BOX(cell, from, to)
  {
    const GivenFace *face = BoundaryFace(flow, d, high, cell);
    const Conserved w = FlowMean(flow, state, cell);
    if (!face->open || FlowFluidShare(flow, cell) == 0) continue;
    for (int k = 0; k < fluids->count; k++) {
      const double least = 0 - fluids->mix.fluid[k].pinf;
      InputCheck(!Present(w.alpha, k) || face->state.p >= least,
                 "%s: the pressure is %g, but the %s there bears none below %g",
                 flow->problem.sides[d][high].given.where, face->state.p, fluids->phaseNames[k], least);
    }
  }
  return PETSC_SUCCESS;
}

PetscErrorCode FarSideStart(TwophaseFlow *flow, int d, int high, const double state[])
{
  PetscInt from[3], to[3];
  FlowLayer(flow, d, high, from, to);
  if (state && FlowTouches(flow, d, high)) {
    FOR_BOX(cell, from, to)
    {
      const Approach approach = ApproachAt(flow, d, high, cell, state);
      Remember(flow, d, cell, FarFaceAlone(&approach));
    }
  }
  return HaloExchange(flow->farHalo, flow->arrays[ARRAY_FAR_FACES].values);
}

/* cos(theta) / r for a wave that spreads from the side's centre in space, and half of that in a plane or a pipe. A pipe
 * has no such distance; its whole length holds the pressure and reflects only what lasts several crossings. */
static double Spreading(const TwophaseFlow *flow, int d, int high, const PetscInt cell[3])
{
  const Grid *grid = &flow->problem.grid;
  const Axis *axis = &grid->axis[d];
  const double *centre = flow->problem.sides[d][high].centre;
  const int space = grid->dimension + (int)grid->geometry;
  const double width = GridWidth(grid, d, flow->layout.first[d] + cell[d]);
  double position[3];
  double square = 0;
  if (space == 1) return 0.5 / (axis->upper - axis->lower);
  FlowCentre(flow, cell, position);
  position[d] = high ? axis->upper : axis->lower;
  for (int e = 0; e < grid->dimension; e++) square += PetscSqr(position[e] - centre[e]);
  return 0.5 * (space - 1) * fmax(fabs(position[d] - centre[d]), width) / fmax(square, width * width);
}

PetscErrorCode FarSidesAdvance(TwophaseFlow *flow, double step, const double state[])
{
  if (!flow->farHalo) return PETSC_SUCCESS;
  FOR_SIDES(flow, d, high)
  {
    PetscInt from[3], to[3];
    if (flow->problem.sides[d][high].kind != SIDE_FAR_PRESSURE || !FlowTouches(flow, d, high)) continue;
    FlowLayer(flow, d, high, from, to);
    FOR_BOX(cell, from, to)
    {
      const GivenFace *face = BoundaryFace(flow, d, high, cell);
      const Approach approach = ApproachAt(flow, d, high, cell, state);
      Remember(flow, d, cell,
               face->open ? FarFaceAfter(&approach, face->state.p, step * Spreading(flow, d, high, cell))
                          : FarFaceAlone(&approach));
    }
  }
  return HaloExchange(flow->farHalo, flow->arrays[ARRAY_FAR_FACES].values);
}
