/* The continuous hierarchical functions, or modes, of every shape.
 *
 * Each belongs to one entity, and vanishes on all others that do not contain it. On an edge the modes are those of
 * basis.h. A cell's modes of a degree form a box, with the first axis fastest, and along each axis those of a lower
 * degree come first. A tetrahedron has one axis, and a prism one for its triangle and one for its height. */
#pragma once

#include "hp/algebra/basis.h"
#include "hp/algebra/shape.h"

enum { HP_MAX_SOLID_DEGREE = 8, HP_CELL_MODES = 9 * 9 * 9 };

/* Derivatives by the reference coordinates: none; xi, eta, zeta; the same twice; xi eta, xi zeta, eta zeta. */
enum { HP_FIRST_DERIVATIVES = 4, HP_DERIVATIVES = 10 };
static const int hpSecondAxes[6][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}};

typedef struct {
  int extent[3], count;
  /* The modes of entity e are modes[first[e]] onwards, in rows of width[e]. Only a quadrilateral face, or an interior,
   * has more than one row. */
  short first[HP_MAX_ENTITIES + 1], width[HP_MAX_ENTITIES], modes[HP_CELL_MODES];
} HpModeMap;

const HpModeMap *HpModeMapOf(HpShape shape, int degree);

/* The modes of a triangular face follow the order of its vertices' numbers. Tetrahedra and the bases of prisms have
 * their corners sorted; the twist tells the order on a prism's top, and is 0 if that rises too. */
enum { HP_TWISTS = 6 };
int HpPrismTwist(const int vertices[6]);

/* The first `derivatives` (1, 4 or 10) of every mode at a point: values[derivative + derivatives * mode]. */
void HpModeValues(HpShape shape, int twist, int degree, const double reference[], int derivatives, double values[]);
/* The modes of degree 1, in the order of the corners. */
void HpCornerValues(HpShape shape, const double reference[], double values[]);
