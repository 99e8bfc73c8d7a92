/* A conforming mesh of curved cells: quadrilaterals in the plane; hexahedra, tetrahedra and prisms in space.
 *
 * A mesh is built whole, by local calls on one rank or alike on all. distribute.h then leaves each rank its own cells,
 * numbered from 0 like a whole mesh. A small one may stay whole on every rank. Whatever is collective is so on
 * mesh->comm, and thus local for a whole mesh.
 *
 * A facet is an edge in the plane and a face in space. The points of a mesh are its cells, its vertices, its facets and
 * in space its edges, in this order. Edges and faces take their orientation from the order of their vertices' numbers,
 * which is the same on every rank. */
#pragma once

#include "hp/algebra/modes.h"
#include <petscdm.h>
#include <petscsection.h>
#include <petscsf.h>

enum { HP_MAX_ORDER = 4, HP_MAX_NODES = (HP_MAX_ORDER + 1) * (HP_MAX_ORDER + 1) * (HP_MAX_ORDER + 1) };
enum { HP_MAX_CELLS = 2000000, HP_MAX_SOLID_CELLS = 20000000 };
enum { HP_NAME_SIZE = 128 };

typedef struct {
  int vertex[HP_MAX_CORNERS], edge[HP_MAX_EDGES], facet[HP_MAX_SIDES];
  HpShape shape;
  int zone;     /* the solver's own, 0 at first; it is passed on to the cells that are made from this one */
  int mirrored; /* 1 if its reference axes are left-handed, which only happens in space */
} HpCell;

enum { HP_OUTSIDE = -1, HP_ELSEWHERE = -2 };

typedef struct {
  int vertex[4];        /* round it from the lowest towards its lower neighbour, and then -1 */
  int cell[2], side[2]; /* cell[1] is HP_OUTSIDE on the boundary, and HP_ELSEWHERE if another rank has it */
  int part;             /* the last part that holds it, or -1 */
} HpFacet;

/* A named set of facets or cells. Every rank has all groups, but only its own members. Groups may overlap. */
typedef struct {
  char name[HP_NAME_SIZE];
  int number; /* Gmsh's physical number, or 0 */
  int count;
  int *members;
  int total;  /* in the whole mesh */
  int strays; /* of a part as it was read: its elements that are no facet of any cell */
  size_t capacity;
} HpGroup;

/* A part holds facets of the boundary, an interface facets between cells, and a region cells. */
typedef enum { HP_PART, HP_INTERFACE, HP_REGION, HP_GROUP_KINDS } HpGroupKind;

/* A named vertex. Only a whole mesh has them. */
typedef struct {
  char name[HP_NAME_SIZE];
  int number, vertex;
} HpMark;

typedef struct HpMesh {
  int dimension;
  int order, stride; /* of the geometry: its degree, and the most modes that it has in a cell */
  int cellCount, vertexCount, facetCount, edgeCount, pointCount;
  HpCell *cells;
  HpFacet *facets;
  double (*vertices)[3];
  double *shape; /* per cell and coordinate, the coefficients of the modes */
  union {
    struct {
      HpGroup *parts, *interfaces, *regions;
    };
    HpGroup *groups[HP_GROUP_KINDS];
  };
  union {
    struct {
      int partCount, interfaceCount, regionCount;
    };
    int groupCounts[HP_GROUP_KINDS];
  };
  int markCount;
  HpMark *marks;
  int *alias; /* if it is periodic: for each point, the one of this rank that carries its unknowns; else NULL */

  MPI_Comm comm;
  struct {
    int cells, vertices, points;
    bool shapes[HP_SHAPES]; /* whether there is a cell of each */
  } total;

  /* Once it is distributed on several ranks; else NULL. */
  DM plex;        /* has the same points, and a label for each group */
  int *origin;    /* for each point, its number in the whole mesh; these rise */
  int *master;    /* if it is periodic: the same for the point's alias in the whole mesh */
  bool *ghost;    /* for each point, whether another rank owns it */
  PetscSF shared; /* from the owners of points to their ghosts, through aliases */

  struct HpMesh *share; /* this rank's cells of a whole mesh, once several ranks have solved on it */
  size_t cellCapacity, shapeCapacity, markCapacity;
} HpMesh;

static inline int HpVertexPoint(const HpMesh *mesh, int vertex)
{
  return mesh->cellCount + vertex;
}

static inline int HpFacetPoint(const HpMesh *mesh, int facet)
{
  return mesh->cellCount + mesh->vertexCount + facet;
}

static inline int HpEdgePoint(const HpMesh *mesh, int edge)
{
  return mesh->pointCount - mesh->edgeCount + edge;
}

/* The point of a group's member. */
static inline int HpMemberPoint(const HpMesh *mesh, HpGroupKind kind, int member)
{
  return kind == HP_REGION ? member : HpFacetPoint(mesh, member);
}

static inline int HpMeshAlias(const HpMesh *mesh, int point)
{
  return mesh->alias ? mesh->alias[point] : point;
}

/* A point's number in the whole mesh. */
static inline int HpMeshOrigin(const HpMesh *mesh, int point)
{
  return mesh->origin ? mesh->origin[point] : point;
}

/* Whether this rank counts the point in a sum over the mesh. */
static inline bool HpMeshOwns(const HpMesh *mesh, int point)
{
  return HpMeshAlias(mesh, point) == point && !(mesh->ghost && mesh->ghost[point]);
}

static inline bool HpOnBoundary(const HpFacet *facet)
{
  return facet->cell[1] == HP_OUTSIDE;
}

static inline const HpTopology *HpCellTopology(const HpMesh *mesh, int cell)
{
  return &hpShapes[mesh->cells[cell].shape];
}

static inline const double *HpMeshShape(const HpMesh *mesh, int cell, int coordinate)
{
  return mesh->shape + ((size_t)mesh->dimension * cell + coordinate) * mesh->stride;
}

/* Lists the points of a cell's entities, and counts them. */
int HpCellPoints(const HpMesh *mesh, int cell, int points[HP_MAX_ENTITIES]);
/* The cell of this rank beyond a side, or a negative number. */
int HpMeshNeighbour(const HpMesh *mesh, int cell, int side);

/* The group of that name or physical number, or -1. Letter case counts only if it tells two names apart. */
int HpMeshFindGroup(const HpMesh *mesh, HpGroupKind kind, const char *name);
/* The facet with these vertices, given round it, or -1. */
int HpMeshFindFacet(const HpMesh *mesh, int count, const int vertices[]);

/* A point of a cell: jacobian[d][a] is the derivative of x[d] by reference coordinate a. */
typedef struct {
  double x[3], jacobian[3][3];
} HpPlace;
HpPlace HpMeshPlace(const HpMesh *mesh, int cell, const double reference[]);
/* Sets inverse[a][d] to the derivative of reference coordinate a by x[d], and returns the determinant. */
double HpPlaceInvert(const HpPlace *place, int dimension, double inverse[3][3]);
/* Whether a cell's map turns over anywhere; if so, *x is such a place. */
bool HpMeshTangled(const HpMesh *mesh, int cell, double x[3]);
void HpMeshScale(HpMesh *mesh, double factor);

/* For messages: "(0, 1.5)", and "from (0, 1) to (0, 2)" or in space "at (0, 1.5, 2)". Good for the next few calls. */
const char *HpSpellPosition(const HpMesh *mesh, const double x[]);
const char *HpSpellFacet(const HpMesh *mesh, int facet);

/* Building a mesh: Create, Add for each cell, Connect, and then the groups. Vertex numbers must leave no gaps. */
PetscErrorCode HpMeshCreate(int order, HpMesh **mesh);
/* The same in any dimension. No cell will have more modes than one of the shape `richest`. */
PetscErrorCode HpMeshCreateFor(HpShape richest, int order, HpMesh **mesh);
PetscErrorCode HpMeshCreateLike(const HpMesh *model, HpMesh **mesh);
PetscErrorCode HpMeshDestroy(HpMesh **destroyed);
/* A quadrilateral, anticlockwise. The nodes are those of the lattice of the mesh's order. */
PetscErrorCode HpMeshAddCell(HpMesh *mesh, const int vertices[4], double nodes[][2]);
/* Any shape. In space it may be left-handed, and the mesh may keep its corners in another order. */
PetscErrorCode HpMeshAddShape(HpMesh *mesh, HpShape shape, const int vertices[], double nodes[][3]);
/* Finds the facets and edges. Refuses cells that overlap at a facet. */
PetscErrorCode HpMeshConnect(HpMesh *mesh);
PetscErrorCode HpMeshAddGroup(HpMesh *mesh, HpGroupKind kind, const char *name, int number);
/* A part takes each facet only once. */
PetscErrorCode HpMeshAddMember(HpMesh *mesh, HpGroupKind kind, int group, int member);
PetscErrorCode HpMeshAddMark(HpMesh *mesh, const char *name, int number, int vertex);

/* A box between rising grid lines, with x fastest and xi along x. Its parts are xmin, xmax, ymin and so on. */
PetscErrorCode HpMeshCreateBox(int dimension, const int counts[], const double *const lines[], HpMesh **created);
