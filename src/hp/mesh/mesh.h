/* A conforming mesh of curved quadrilaterals. A p-version mesh is small beside its matrices, so every rank holds all
 * of it and these functions are local; hp/solve/system.h shares out the cells.
 *
 *        3 --side 2-- 2      Corners run anticlockwise. The reference coordinates are (xi, eta) in [-1, 1]^2.
 *     side 3        side 1   A side runs towards growing xi or eta, and an edge from its lower vertex number.
 *        0 --side 0-- 1
 */
#pragma once

#include "hp/algebra/basis.h"
#include <petscdm.h>

enum { HP_MAX_ORDER = 4, HP_MAX_NODES = (HP_MAX_ORDER + 1) * (HP_MAX_ORDER + 1), HP_MAX_CELLS = 2000000 };
enum { HP_NAME_SIZE = 128 };

/* The corners at which a side starts and ends, and the reference position of each corner. */
extern const int hpSideCorners[4][2];
extern const double hpCorners[4][2];

typedef struct {
  int vertex[4], edge[4];
} HpCell;

typedef struct {
  int vertex[2];
  int cell[2], side[2]; /* cell[1] is -1 on the boundary */
  int part;             /* the last part that holds it, or -1 */
} HpEdge;

/* A named part of the boundary. Parts may overlap. */
typedef struct {
  char name[HP_NAME_SIZE];
  int number; /* Gmsh's physical number, or 0 */
  int count, *edges;
  size_t capacity;
} HpPart;

/* A named vertex. */
typedef struct {
  char name[HP_NAME_SIZE];
  int number, vertex;
} HpMark;

typedef struct {
  int cellCount, vertexCount, edgeCount, partCount;
  int order; /* of the geometry */
  HpCell *cells;
  HpEdge *edges;
  HpPart *parts;
  int markCount;
  HpMark *marks;
  double (*vertices)[2];
  double *shape; /* per cell and coordinate, the (order + 1)^2 coefficients of the continuous basis */
  size_t cellCapacity, shapeCapacity, partCapacity, markCapacity;

  /* Made by the first system on the mesh. */
  DM plex;          /* this rank's share */
  PetscInt *origin; /* for each point of `plex`, its number here: cells first, then vertices, then edges */
} HpMesh;

/* Cell i + (countX - 1) j spans x[i..i+1] and y[j..j+1], xi along x. The lines must rise.
 * The parts are xmin, xmax, ymin and ymax, in this order. */
PetscErrorCode HpMeshCreateGrid(int countX, const double x[], int countY, const double y[], HpMesh **created);
PetscErrorCode HpMeshDestroy(HpMesh **destroyed);

/* The part of that name or physical number, or -1. Letter case counts only if it tells two names apart. */
int HpMeshFindPart(const HpMesh *mesh, const char *name);
/* The edge between two vertices, or -1. */
int HpMeshFindEdge(const HpMesh *mesh, int a, int b);

/* Whether a cell's map turns over anywhere; if so, *x is such a place. */
bool HpMeshTangled(const HpMesh *mesh, int cell, double x[2]);
void HpMeshScale(HpMesh *mesh, double factor);

/* A point of a cell: jacobian[d][a] is the derivative of x[d] by reference coordinate a. */
typedef struct {
  double x[2], jacobian[2][2];
} HpPlace;
HpPlace HpMeshPlace(const HpMesh *mesh, int cell, const double reference[2]);
/* The reference position of the point s in [-1, 1] of a side. */
void HpSidePoint(int side, double s, double reference[2]);

static inline const double *HpMeshShape(const HpMesh *mesh, int cell, int coordinate)
{
  return mesh->shape + (size_t)(2 * cell + coordinate) * (mesh->order + 1) * (mesh->order + 1);
}

/* Building a mesh: Create, AddCell for each cell, Connect, and then the parts. */
PetscErrorCode HpMeshCreate(int order, HpMesh **mesh);
/* nodes[i + (order + 1) j] are equally spaced in the reference coordinates. Vertex numbers must leave no gaps. */
PetscErrorCode HpMeshAddCell(HpMesh *mesh, const int vertices[4], double nodes[][2]);
/* Finds the edges. Refuses cells that overlap along one. */
PetscErrorCode HpMeshConnect(HpMesh *mesh);
PetscErrorCode HpMeshAddPart(HpMesh *mesh, const char *name, int number);
PetscErrorCode HpMeshMarkEdge(HpMesh *mesh, int index, int edge);
PetscErrorCode HpMeshAddMark(HpMesh *mesh, const char *name, int number, int vertex);
