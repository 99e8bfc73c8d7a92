/* On triangles and tetrahedra the modes are products of scaled Legendre and Jacobi polynomials in the barycentric
 * coordinates, after Karniadakis and Sherwin. They are differentiated by carrying the derivatives along. */
#include "hp/algebra/modes.h"

enum { MAX_SIMPLEX_MODES = 9 * 10 * 11 / 6 };

/* Brings the peaks of face and interior modes near to those of edge modes, so that coefficients compare. */
static const double bubbleScale = 4;

static const int twists[HP_TWISTS][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};

typedef struct {
  int count, corners[4]; /* of its entity */
  int degrees[3];        /* of the factor along the first edge, and of those towards the further corners */
} SimplexMode;

static void ListBubbles(const HpOutline *entity, int degree, SimplexMode **next)
{
  const int free = degree - entity->count;
  for (int k = 0; k <= (entity->count > 3 ? free : 0); k++)
    for (int j = 0; j + k <= (entity->count > 2 ? free : 0) && free >= 0; j++) {
      **next = (SimplexMode){entity->count, .degrees = {2 + free - j - k, j, k}};
      memcpy((*next)++->corners, entity->corners, sizeof entity->corners);
    }
}

/* The triangle is the first side of the tetrahedron, and has its first three edges. */
static int ListSimplexModes(int dimension, int degree, SimplexMode modes[MAX_SIMPLEX_MODES])
{
  const HpTopology *topology = &hpShapes[HP_TETRAHEDRON];
  SimplexMode *next = modes;
  for (int k = 0; k <= dimension; k++) *next++ = (SimplexMode){1, {k}};
  for (int p = 2; p <= degree; p++) {
    for (int e = 0; e < (dimension == 2 ? 3 : 6); e++) ListBubbles(&topology->edges[e], p, &next);
    for (int f = 0; f < (dimension == 2 ? 1 : 4); f++) ListBubbles(&topology->sides[f], p, &next);
    if (dimension == 3) ListBubbles(&(HpOutline){4, {0, 1, 2, 3}}, p, &next);
  }
  return (int)(next - modes);
}

static unsigned SimplexCorners(const SimplexMode *mode)
{
  unsigned corners = 0;
  for (int k = 0; k < mode->count; k++) corners |= 1U << mode->corners[k];
  return corners;
}

/* The corners of the entity to which mode n of the box belongs. */
static unsigned CornersOfMode(HpShape shape, const HpModeMap *map, const SimplexMode simplex[], int n)
{
  const HpTopology *topology = &hpShapes[shape];
  const int place[3] = {n % map->extent[0], n / map->extent[0] % map->extent[1], n / map->extent[0] / map->extent[1]};
  unsigned corners = 0;
  if (topology->simplex) corners = SimplexCorners(&simplex[place[0]]);
  if (shape == HP_TETRAHEDRON) return corners;
  if (shape == HP_PRISM) return (place[1] != 1 ? corners : 0) | (place[1] != 0 ? corners << 3 : 0);
  for (int k = 0; k < topology->cornerCount; k++) {
    bool holds = true;
    for (int d = 0; d < 3 && d < topology->dimension; d++)
      holds &= place[d] > 1 || place[d] == (topology->corners[k][d] > 0);
    corners |= (unsigned)holds << k;
  }
  return corners;
}

const HpModeMap *HpModeMapOf(HpShape shape, int degree)
{
  static HpModeMap maps[HP_SHAPES][HP_MAX_DEGREE + 1];
  HpModeMap *map = &maps[shape][degree];
  if (map->count) return map;

  const HpTopology *topology = &hpShapes[shape];
  SimplexMode simplex[MAX_SIMPLEX_MODES] = {{0}};
  unsigned owners[HP_CELL_MODES] = {0};
  map->extent[0] = topology->simplex ? ListSimplexModes(topology->simplex, degree, simplex) : degree + 1;
  map->extent[1] = shape == HP_TETRAHEDRON ? 1 : degree + 1;
  map->extent[2] = shape == HP_HEXAHEDRON ? degree + 1 : 1;
  map->count = map->extent[0] * map->extent[1] * map->extent[2];
  for (int n = 0; n < map->count; n++) owners[n] = CornersOfMode(shape, map, simplex, n);

  short listed = 0;
  for (int entity = 0; entity <= HpInteriorEntity(shape); entity++) {
    const unsigned corners = HpEntityCorners(shape, entity);
    const HpFrame frame = HpEntityFrame(shape, entity);
    for (int n = 0; n < map->count; n++)
      if (owners[n] == corners) map->modes[listed++] = (short)n;
    map->first[entity + 1] = listed;
    map->width[entity] = (short)(frame.dimension == 2 && !frame.simplex ? degree - 1 : listed - map->first[entity]);
  }
  return map;
}

int HpPrismTwist(const int vertices[6])
{
  const int *top = vertices + 3;
  int twist = 0;
  while (top[twists[twist][0]] > top[twists[twist][1]] || top[twists[twist][1]] > top[twists[twist][2]]) twist++;
  return twist;
}

/* A function with its first `count` derivatives. */
typedef struct {
  int count;
  double d[HP_DERIVATIVES];
} Jet;

static Jet Sum(double scaleA, Jet a, double scaleB, Jet b)
{
  for (int k = 0; k < a.count; k++) a.d[k] = scaleA * a.d[k] + scaleB * b.d[k];
  return a;
}

static Jet Times(Jet a, Jet b)
{
  Jet product = {a.count, {a.d[0] * b.d[0]}};
  for (int k = 1; k < a.count; k++) product.d[k] = a.d[k] * b.d[0] + a.d[0] * b.d[k];
  for (int k = HP_FIRST_DERIVATIVES; k < a.count; k++) {
    const int *axes = hpSecondAxes[k - HP_FIRST_DERIVATIVES];
    product.d[k] += a.d[1 + axes[0]] * b.d[1 + axes[1]] + a.d[1 + axes[1]] * b.d[1 + axes[0]];
  }
  return product;
}

/* t^n P_n(x / t), for the Jacobi polynomial with the weight (1 - s)^alpha. */
static Jet ScaledJacobi(int n, int alpha, Jet x, Jet t)
{
  Jet before = {x.count, {1}};
  Jet value = n ? Sum((alpha + 2) / 2.0, x, alpha / 2.0, t) : before;
  for (int k = 2; k <= n; k++) {
    const double c = 2 * k + alpha;
    const double divisor = 2 * k * (k + alpha) * (c - 2);
    const Jet linear = Sum((c - 1) * c * (c - 2), x, (c - 1) * alpha * alpha, t);
    const Jet next = Sum(1 / divisor, Times(linear, value), -2 * (k + alpha - 1) * (k - 1) * c / divisor,
                         Times(Times(t, t), before));
    before = value;
    value = next;
  }
  return value;
}

static Jet SimplexValue(const SimplexMode *mode, const Jet barycentric[4])
{
  const Jet first = barycentric[mode->corners[0]];
  if (mode->count == 1) return first;
  const Jet second = barycentric[mode->corners[1]];
  const Jet along = Sum(1, second, -1, first);
  Jet sum = Sum(1, second, 1, first);
  int degree = mode->degrees[0];
  const double scale = 1 / sqrt(4.0 * degree - 2);
  Jet value = Sum(scale, ScaledJacobi(degree, 0, along, sum), -scale,
                  Times(Times(sum, sum), ScaledJacobi(degree - 2, 0, along, sum)));
  for (int k = 2; k < mode->count; k++) {
    const Jet further = barycentric[mode->corners[k]];
    const Jet across = Sum(1, further, -1, sum);
    sum = Sum(1, further, 1, sum);
    value = Times(value, Times(further, ScaledJacobi(mode->degrees[k - 1], 2 * degree - 1, across, sum)));
    value = Sum(bubbleScale, value, 0, value);
    degree += mode->degrees[k - 1] + 1;
  }
  return value;
}

static void LineValues(int degree, int axis, double s, int derivatives, Jet jets[])
{
  double values[3][HP_MAX_MODES];
  HpBasis(HP_CONTINUOUS, degree + 1, s, values);
  for (int i = 0; i <= degree; i++) {
    jets[i] = (Jet){derivatives, {values[0][i]}};
    jets[i].d[1 + axis] = values[1][i];
    jets[i].d[HP_FIRST_DERIVATIVES + axis] = values[2][i];
  }
}

static void Store(Jet jet, int mode, double values[])
{
  for (int k = 0; k < jet.count; k++) values[k + jet.count * mode] = jet.d[k];
}

static void TensorValues(int dimension, int degree, const double reference[], int derivatives, double values[])
{
  Jet lines[3][HP_MAX_MODES];
  int mode = 0;
  lines[2][0] = (Jet){derivatives, {1}};
  for (int d = 0; d < 2; d++) LineValues(degree, d, reference[d], derivatives, lines[d]);
  if (dimension == 3) LineValues(degree, 2, reference[2], derivatives, lines[2]);
  for (int k = 0; k <= (dimension == 3 ? degree : 0); k++)
    for (int j = 0; j <= degree; j++) {
      const Jet rest = Times(lines[1][j], lines[2][k]);
      for (int i = 0; i <= degree; i++) Store(Times(lines[0][i], rest), mode++, values);
    }
}

void HpCornerValues(HpShape shape, const double reference[], double values[])
{
  const HpTopology *topology = &hpShapes[shape];
  double first = 1; /* the barycentric coordinate of a simplex's first corner */
  for (int d = 0; d < topology->simplex; d++) first -= (1 + reference[d]) / 2;
  for (int k = 0; k < topology->cornerCount; k++) {
    const int axis = k % (topology->simplex + 1) - 1;
    values[k] = axis < 0 ? first : (1 + reference[axis]) / 2;
    for (int d = topology->simplex; d < topology->dimension; d++)
      values[k] *= (1 + topology->corners[k][d] * reference[d]) / 2;
  }
}

void HpModeValues(HpShape shape, int twist, int degree, const double reference[], int derivatives, double values[])
{
  const int dimension = hpShapes[shape].simplex;
  if (!dimension) {
    TensorValues(hpShapes[shape].dimension, degree, reference, derivatives, values);
    return;
  }

  SimplexMode modes[MAX_SIMPLEX_MODES];
  Jet barycentric[4] = {{derivatives, {1}}}, line[HP_MAX_MODES];
  for (int d = 0; d < dimension; d++) {
    barycentric[1 + d] = (Jet){derivatives, {(1 + reference[d]) / 2}};
    barycentric[1 + d].d[1 + d] = 0.5;
    barycentric[0] = Sum(1, barycentric[0], -1, barycentric[1 + d]);
  }
  if (shape == HP_PRISM) LineValues(degree, 2, reference[2], derivatives, line);
  const int count = ListSimplexModes(dimension, degree, modes);
  for (int n = 0; n < count; n++) {
    const Jet value = SimplexValue(&modes[n], barycentric);
    if (shape == HP_TETRAHEDRON) Store(value, n, values);
    if (shape == HP_TETRAHEDRON) continue;
    for (int l = 0; l <= degree; l++) Store(Times(value, line[l]), n + count * l, values);
    if (modes[n].count < 3 || !twist) continue;
    memcpy(modes[n].corners, twists[twist], sizeof twists[twist]);
    Store(Times(SimplexValue(&modes[n], barycentric), line[1]), n + count, values);
  }
}
