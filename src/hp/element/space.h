/* Fields on a mesh and the numbering of their coefficients. A solution is a plain array of space->size numbers, the
 * same on every rank and for any number of ranks, so all these functions are local. */
#pragma once

#include "hp/mesh/mesh.h"

enum { HP_MAX_FIELDS = 40, HP_MAX_EXTRAS = 48, HP_CELL_MODES = HP_MAX_MODES * HP_MAX_MODES };

/* One scalar field. Fields of the same name form one split for -pc_type fieldsplit. */
typedef struct {
  const char *name;
  HpFamily family;
  int lower; /* its degree is the cell's less this; a continuous field has at least degree 1 */
} HpField;

/* Unknowns that belong to no field, such as the height of a free surface. They come last in a solution. */
typedef struct {
  int count;
  /* Lists those on which a cell depends or to whose equations it adds: at most HP_MAX_EXTRAS, each once. */
  int (*ofCell)(void *context, int cell, int extras[]);
  /* Optional: moves the mesh. *place comes as the mesh has it, and `extras` holds the values of all of them.
   * Assembly, evaluation and output all see the moved mesh. Spines, y = eta f(x), turn jacobian[1][a] into
   * f jacobian[1][a] + eta f' jacobian[0][a]. */
  void (*move)(void *context, int cell, const double extras[], const double reference[2], HpPlace *place);
  void *context;
} HpExtras;

typedef struct {
  int fieldCount;
  HpField fields[HP_MAX_FIELDS];
  bool radial; /* axisymmetric: every integral has the weight y */
  HpExtras extras;
  bool lineal; /* a problem in x alone, on one row of cells: HP_LAPLACIAN is d2/dx2 */
} HpLayout;

typedef struct {
  HpMesh *mesh; /* not owned */
  HpLayout layout;
  int *degrees; /* per cell; an edge takes the lower of its cells' */
  int maxDegree;
  PetscInt *offsets; /* [field + fieldCount * point] for the cells, then the vertices, then the edges; and the end */
  PetscInt firstExtra, size;
} HpSpace;

/* `degrees` has one for each cell, or is NULL for `degree` everywhere. */
PetscErrorCode HpSpaceCreate(HpMesh *mesh, const HpLayout *layout, int degree, const int degrees[], HpSpace **created);
PetscErrorCode HpSpaceDestroy(HpSpace **space);

/* The coefficients of a field at a point of the mesh: how many, and from *first on. Those of an edge start with mode 2.
 * The first of a discontinuous field's cell is its constant. */
static inline int HpSpaceRange(const HpSpace *space, int point, int field, PetscInt *first)
{
  const PetscInt *offset = space->offsets + field + (size_t)space->layout.fieldCount * point;
  *first = offset[0];
  return (int)(offset[1] - offset[0]);
}

static inline int HpVertexPoint(const HpMesh *mesh, int vertex)
{
  return mesh->cellCount + vertex;
}

static inline int HpEdgePoint(const HpMesh *mesh, int edge)
{
  return mesh->cellCount + mesh->vertexCount + edge;
}

/* The index of a continuous field's value at a vertex. */
static inline PetscInt HpSpaceVertex(const HpSpace *space, int vertex, int field)
{
  return space->offsets[field + (size_t)space->layout.fieldCount * HpVertexPoint(space->mesh, vertex)];
}

/* A field on one cell: the function (i, j) has the coefficient sign[n] * values[index[n]], n = i + modes * j.
 * One that the space lacks has index -1 and sign 0. */
typedef struct {
  int modes;
  PetscInt index[HP_CELL_MODES];
  double sign[HP_CELL_MODES];
} HpModes;
void HpSpaceModes(const HpSpace *space, int cell, int field, HpModes *modes);

/* HpMeshPlace on the moved mesh. `values` may be NULL if nothing moves it. */
HpPlace HpSpacePlace(const HpSpace *space, const double values[], int cell, const double reference[2]);

/* Carries the fields to other degrees on the same mesh, dropping modes or adding zeros. The extras are left alone. */
void HpSpaceTransfer(const HpSpace *from, const double fromValues[], const HpSpace *to, double toValues[]);

/* Data to be fitted: sets fields[0..fieldCount) at a point of a cell, which lies at x on the moved mesh. */
typedef PetscErrorCode HpFunction(void *context, int cell, const double reference[2], const double x[2],
                                  double fields[]);
/* Fits all fields everywhere, by the moment rule in each direction. The extras must be set already. */
PetscErrorCode HpSpaceInterpolate(const HpSpace *space, HpFunction *function, void *context, double values[]);

/* Boundary data for a continuous field: sets its coefficients on an edge and marks them in `fixed`, which has
 * space->size entries. A NULL function is zero; otherwise fields[field] is used. A vertex that is fixed already keeps
 * its value and the edge's modes make up for it, so fix first the edges that are to win at corners. */
PetscErrorCode HpSpaceFixEdge(const HpSpace *space, int index, int field, HpFunction *function, void *context,
                              double values[], bool fixed[]);
