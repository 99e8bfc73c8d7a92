#include "twophase/case/snapshot.h"

/* Across a greater change of a fraction a cell has no slopes, so that each fluid keeps its density. */
static const double smoothFraction = 0.01;

PetscErrorCode SnapshotDestroy(Snapshot *snapshot)
{
  for (int d = 0; d < 3; d++) PetscCall(PetscFree(snapshot->nodes[d]));
  return PetscFree(snapshot->states);
}

/* The first of the case's axes that the radius spans; 3 if there is no radius. */
static int RadialAxis(const Snapshot *snapshot)
{
  return snapshot->geometry == GEOMETRY_CARTESIAN ? 3 : snapshot->dimension - 1;
}

Box SnapshotImage(const Snapshot *snapshot, const Box *box)
{
  const int radial = RadialAxis(snapshot);
  Box image = {{0}, {0}};
  for (int d = 0; d < 3; d++) {
    const double low = box->low[d] - snapshot->origin[d];
    const double high = box->high[d] - snapshot->origin[d];
    if (d >= radial) {
      image.low[radial] = hypot(image.low[radial], fmax(0, fmax(low, -high)));
      image.high[radial] = hypot(image.high[radial], fmax(-low, high));
    } else if (d < snapshot->dimension) {
      image.low[d] = low;
      image.high[d] = high;
    }
  }
  return image;
}

static Box ImageOfPoint(const Snapshot *snapshot, const double x[3])
{
  return SnapshotImage(snapshot, &(Box){{x[0], x[1], x[2]}, {x[0], x[1], x[2]}});
}

bool SnapshotCovers(const Snapshot *snapshot, const double position[3])
{
  const Box image = ImageOfPoint(snapshot, position);
  for (int d = 0; d < 3 && d < snapshot->dimension; d++)
    if (image.low[d] < snapshot->extent.low[d] || image.low[d] > snapshot->extent.high[d]) return false;
  return true;
}

/* The last of the nodes that is not above x, or the first. */
static PetscInt Locate(const double nodes[], PetscInt count, double x)
{
  PetscInt low = 0;
  while (count - low > 1) {
    const PetscInt middle = low + (count - low) / 2;
    *(nodes[middle] <= x ? &low : &count) = middle;
  }
  return low;
}

/* Multilinear, and constant beyond the outermost points. */
static Primitive Interpolate(const Snapshot *snapshot, const double x[3], const PetscInt at[3],
                             const ptrdiff_t strides[3], const Primitive *first)
{
  Primitive q = {0};
  PetscAssume(snapshot->dimension >= 1);
  for (int corner = 0; corner < 1 << snapshot->dimension; corner++) {
    const Primitive *state = first;
    double weight = 1;
    for (int d = 0; d < 3 && d < snapshot->dimension; d++) {
      const double *nodes = snapshot->nodes[d] + at[d];
      const double share = at[d] + 1 < snapshot->count[d] && x[d] > *nodes ? (x[d] - *nodes) / (nodes[1] - *nodes) : 0;
      weight *= corner >> d & 1 ? share : 1 - share;
      if (corner >> d & 1 && share > 0) state += strides[d];
    }
    for (int f = 0; f < FIELDS; f++) q.field[f] += weight * state->field[f];
  }
  return q;
}

/* The cell's mean with minmod slopes, which keep it. */
static Primitive Reconstruct(const Snapshot *snapshot, const double x[3], const PetscInt at[3],
                             const ptrdiff_t strides[3], const Primitive *cell)
{
  Primitive q = *cell;
  for (int d = 0; d < 3 && d < snapshot->dimension; d++) {
    if (at[d] == 0 || at[d] + 1 == snapshot->count[d]) continue;
    const double *faces = snapshot->nodes[d] + at[d];
    const Primitive *below = cell - strides[d];
    const Primitive *above = cell + strides[d];
    bool smooth = true;
    for (int k = 0; k < MAX_PHASES; k++) smooth = smooth && fabs(above->alpha[k] - below->alpha[k]) < smoothFraction;
    for (int f = 0; f < FIELDS && smooth; f++) {
      const double a = (cell->field[f] - below->field[f]) / (faces[1] - faces[-1]);
      const double b = (above->field[f] - cell->field[f]) / (faces[2] - faces[0]);
      if (a * b > 0) q.field[f] += (fabs(a) < fabs(b) ? a : b) * (2 * x[d] - faces[0] - faces[1]);
    }
  }
  ClipFractions(q.alpha);
  return q;
}

Primitive SnapshotState(const Snapshot *snapshot, const double position[3])
{
  const Box image = ImageOfPoint(snapshot, position);
  const ptrdiff_t strides[3] = {1, snapshot->count[0], (ptrdiff_t)snapshot->count[0] * snapshot->count[1]};
  const Primitive *state = snapshot->states;
  PetscInt at[3] = {0, 0, 0};
  for (int d = 0; d < 3 && d < snapshot->dimension; d++) {
    at[d] = Locate(snapshot->nodes[d], snapshot->count[d], image.low[d]);
    state += at[d] * strides[d];
  }
  Primitive q = (snapshot->isCheckpoint ? Reconstruct : Interpolate)(snapshot, image.low, at, strides, state);

  const int radial = RadialAxis(snapshot);
  if (radial == 3) return q;
  const double rate = image.low[radial] > 0 ? q.u[radial] / image.low[radial] : 0;
  for (int d = radial; d < 3; d++) q.u[d] = rate * (position[d] - snapshot->origin[d]);
  return q;
}
