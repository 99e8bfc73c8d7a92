/* The reference cells. Each lies in [-1, 1]^d, and has its corners in Gmsh's order.
 *
 *        3 --side 2-- 2      A quadrilateral's side runs towards growing xi or eta. A hexahedron is two of these, the
 *     side 3        side 1   lower first, and has the sides xi = -1, xi = 1, eta = -1 and so on. A prism is two
 *        0 --side 0-- 1      triangles likewise.
 *
 * The entities of a cell are its corners, its edges, in space its faces, and last its interior. */
#pragma once

#include "base/error.h"

typedef enum { HP_QUADRILATERAL, HP_HEXAHEDRON, HP_TETRAHEDRON, HP_PRISM, HP_SHAPES } HpShape;

enum { HP_MAX_CORNERS = 8, HP_MAX_EDGES = 12, HP_MAX_SIDES = 6, HP_MAX_ENTITIES = 27 };

/* The corners go round the entity. Its first axis leads from the first to the second, and its next axis to the last. */
typedef struct {
  int count, corners[4];
} HpOutline;

typedef struct {
  const char *name;
  int dimension;
  int simplex; /* how many of the first axes span a triangle or a tetrahedron; 0 for a product of lines */
  int cornerCount, edgeCount, sideCount;
  double centre[3], corners[HP_MAX_CORNERS][3];
  HpOutline edges[HP_MAX_EDGES], sides[HP_MAX_SIDES];
} HpTopology;

extern const HpTopology hpShapes[HP_SHAPES];

static inline int HpInteriorEntity(HpShape shape)
{
  const HpTopology *topology = &hpShapes[shape];
  return topology->cornerCount + topology->edgeCount + (topology->dimension == 3 ? topology->sideCount : 0);
}

/* Side -1 stands for the interior. */
static inline int HpSideEntity(HpShape shape, int side)
{
  return HpInteriorEntity(shape) - (side < 0 ? 0 : hpShapes[shape].sideCount - side);
}

/* An entity's own coordinates s, in [-1, 1], give the point origin + sum (1 + s[k]) axes[k] of the cell. */
typedef struct {
  int dimension, simplex;
  double origin[3], axes[3][3];
} HpFrame;

HpFrame HpEntityFrame(HpShape shape, int entity);
/* Bit k is set for each corner k of the entity. */
unsigned HpEntityCorners(HpShape shape, int entity);

/* The outward normal of a side, as long as the side's area over that in its own coordinates. Returns 1 if its axes and
 * that normal are right-handed, and else -1. */
int HpSideNormal(HpShape shape, int side, double normal[3]);
void HpSideCentre(HpShape shape, int side, double reference[3]);
/* The reference position of the point s in [-1, 1] of a quadrilateral's side. */
void HpSidePoint(int side, double s, double reference[]);

/* How far a point lies outside the cell; it is negative inside. */
double HpShapeDistance(HpShape shape, const double reference[]);
/* Moves a point that lies just outside onto the boundary. */
void HpShapeClamp(HpShape shape, double reference[]);

/* A lattice has the evenly spaced points (i, j, k), from 0 to its order, that lie in the cell; i runs fastest. */
int HpLatticeSize(HpShape shape, int order);
/* The place of a point in that list, or -1. */
int HpLatticePlace(HpShape shape, int order, const int point[3]);
/* Steps from (0, 0, 0) through the list. False after the last. */
bool HpLatticeNext(HpShape shape, int order, int point[3]);
