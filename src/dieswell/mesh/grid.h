/* The mesh of die and jet. It is made for a flat outline, y = 1, and then moved up or down to follow the real one.
 *
 *     +------+----+--+-L-+--+----+-------+     Columns and rows, except that the two cells which meet at the lip L may
 *     |      |    | /`-+-'\ |    |       |     each be cut into layers that shrink towards it. The outline, wall and
 *     |      |    +----+----+    |       |     surface, is a polynomial on each top edge or "element". Every cell
 *     |      |  /      |      \  |       |     follows one element only.
 *     +------+---------+---------+-------+
 *
 * The x of the flat mesh is called a station. The outline's height is a function of the station, but need not be one
 * of x. The wall's points may be shifted along x (mesh/wall.h). And near the lip the columns may lean, by
 * x = station + lean (y - 1), so that the surface can leave at right angles to the axis or beyond: inwards if the lean
 * is positive, and outwards if it is negative.
 */
#pragma once

#include "hp/element/patch.h"

enum { GRID_MAX_COLUMNS = 4000, GRID_MAX_ROWS = 400, GRID_MAX_LAYERS = 40, GRID_MAX_CORNERS = 32 };
/* A lean of 1 fades over this distance; one of 1 would fold the mesh. More lean fades faster, to fit in a short die. */
#define GRID_LEAN_REACH 2.0
#define GRID_STRONG_LEAN_REACH 1.25
#define GRID_MOST_LEAN 2.5

typedef struct {
  int columns, rows, layers;
  int lip;      /* x[lip] is 0 */
  double ratio; /* of the size of a layer to that of the next one out */
  double x[GRID_MAX_COLUMNS + 1], y[GRID_MAX_ROWS + 1];
  double lean;
  int cornerCount; /* the stations at which an elastic stress is singular, beside the lip */
  double corners[GRID_MAX_CORNERS];
} GridPlan;

typedef enum { PART_INLET, PART_OUTLET, PART_AXIS, PART_WALL, PART_SURFACE } GridPart;
/* All cells lie the same way up, so these are the numbers of their sides. */
enum { SIDE_BOTTOM, SIDE_DOWNSTREAM, SIDE_TOP, SIDE_UPSTREAM };

/* How a cell follows its element: it rises by reach[0] times the element's straight part and reach[1] times the rest,
 * both taken at the element's coordinate `along`. The three are bilinear; these are their values at the corners. */
typedef struct {
  int element;
  double along[4], reach[2][4];
  double lean[2];  /* at its upstream and downstream sides */
  double singular; /* as in ElasticForm */
} GridCell;

typedef struct {
  GridPlan plan;
  HpMesh *mesh;
  GridCell *cells;
  int elements, lip; /* elements from `lip` on are the jet's */
  double *x;         /* the ends of the elements */
  int *topCell;      /* of each element */
} JetGrid;

PetscErrorCode JetGridCreate(const GridPlan *plan, JetGrid **created);
PetscErrorCode JetGridDestroy(JetGrid **destroyed);
int GridPlanCells(const GridPlan *plan);
bool GridPlansEqual(const GridPlan *a, const GridPlan *b);
/* The element that holds x, or the nearest, and x as its coordinate in [-1, 1]. */
int JetGridFind(const JetGrid *grid, double x, double *s);

/* An element of the outline has degree + 1 coefficients of y - 1: its left end, the modes from 2 up, and its right end,
 * which is the next one's first. This is the place of a mode among them. */
static inline int OutlinePlace(int degree, int mode)
{
  return mode == 0 ? 0 : mode == 1 ? degree : mode - 1;
}

/* The outline at s, and its derivative by s unless that is NULL. */
double OutlineAt(int degree, const double coefficients[], double s, double *slope);
/* Where sample k of an element lies: its two ends come first, and then the points of a Gauss line. */
double OutlineSampleStation(const HpLine *gauss, double from, double to, int k);
/* Fits the values of y - 1 at those stations. */
void OutlineFit(int degree, const HpLine *gauss, const double samples[], double coefficients[]);

/* How far each coefficient lifts a point of a cell: lift[place][0], then its derivatives by xi and eta. */
void JetGridLift(const GridCell *cell, int degree, const double reference[2], double lift[][3]);
/* The sum of those lifts for an element's coefficients. */
void JetGridRise(const GridCell *cell, int degree, const double coefficients[], const double reference[2],
                 double rise[3]);
/* The lean at a point of a cell, and its derivative by xi. */
static inline double JetGridLean(const GridCell *cell, double xi, double *slope)
{
  *slope = (cell->lean[1] - cell->lean[0]) / 2;
  return cell->lean[0] + (1 + xi) * *slope;
}
