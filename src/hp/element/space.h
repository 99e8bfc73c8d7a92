/* Fields on a mesh and the numbering of their coefficients. A solution is a plain array of space->size numbers: those
 * on this rank's points, ghosts included. Ranks that share a point have the same values there. */
#pragma once

#include "hp/mesh/mesh.h"
#include "hp/mesh/slices.h"

enum { HP_MAX_FIELDS = 40, HP_MAX_EXTRAS = 48 };

/* One scalar field. Fields of the same name form one split for -pc_type fieldsplit. */
typedef struct {
  const char *name;
  HpFamily family; /* in space, continuous */
  int lower;       /* its degree is the cell's less this; a continuous field has at least degree 1 */
} HpField;

/* Unknowns that belong to no field, such as the height of a free surface. They come last in a solution, and every rank
 * has all of them. */
typedef struct {
  int count;
  /* Lists those on which a cell depends or to whose equations it adds: at most HP_MAX_EXTRAS, each once. */
  int (*ofCell)(void *context, int cell, int extras[]);
  /* Optional: moves a plane mesh. *place comes as the mesh has it, and `extras` holds the values of all of them.
   * Assembly, evaluation and output all see the moved mesh. Spines, y = eta f(x), turn jacobian[1][a] into
   * f jacobian[1][a] + eta f' jacobian[0][a]. */
  void (*move)(void *context, int cell, const double extras[], const double reference[], HpPlace *place);
  void *context;
} HpExtras;

typedef struct {
  int fieldCount;
  HpField fields[HP_MAX_FIELDS];
  bool radial; /* axisymmetric: every integral has the weight y */
  HpExtras extras;
  bool lineal; /* a problem in x alone, on one row of cells: HP_LAPLACIAN is d2/dx2 */
  /* Optional: whether a cell lacks a field, as a solid lacks a velocity. The field reads as 0 there, and its fluxes are
   * dropped. It has unknowns on the closure of the other cells. */
  bool (*lacks)(void *context, const HpCell *cell, int field);
  void *context;
} HpLayout;

typedef struct {
  HpMesh *mesh; /* not owned */
  HpLayout layout;
  int *degrees;      /* per cell; an edge or a face takes the lowest of its cells' */
  int maxDegree;     /* on any rank */
  PetscInt *offsets; /* [field + fieldCount * point], and the end */
  PetscInt firstExtra, size;
  int64_t total; /* of coefficients in the whole mesh */
  /* The modes of each field on each cell, from modeStarts[field + fieldCount * cell] on, as sign * (index + 1). */
  PetscInt *modes;
  size_t *modeStarts;
  PetscSF halo; /* from the owners of coefficients to their ghosts; NULL on a whole mesh */
} HpSpace;

/* Collective. `degrees` has one for each cell, or is NULL for `degree` everywhere. */
PetscErrorCode HpSpaceCreate(HpMesh *mesh, const HpLayout *layout, int degree, const int degrees[], HpSpace **created);
PetscErrorCode HpSpaceDestroy(HpSpace **space);

static inline int HpHighestDegree(const HpMesh *mesh)
{
  return mesh->dimension == 2 ? HP_MAX_DEGREE : HP_MAX_SOLID_DEGREE;
}

static inline int HpFieldDegree(const HpField *field, int degree)
{
  return PetscMax(degree - field->lower, field->family == HP_CONTINUOUS);
}

static inline bool HpSpaceLacks(const HpSpace *space, int cell, int field)
{
  return space->layout.lacks && space->layout.lacks(space->layout.context, &space->mesh->cells[cell], field);
}

/* The coefficients of a field at a point of the mesh: how many, and from *first on. Those of an edge start with mode 2.
 * The first of a discontinuous field's cell is its constant. */
static inline int HpSpaceRange(const HpSpace *space, int point, int field, PetscInt *first)
{
  const PetscInt *offset = space->offsets + field + (size_t)space->layout.fieldCount * HpMeshAlias(space->mesh, point);
  *first = offset[0];
  return (int)(offset[1] - offset[0]);
}

/* The index of a continuous field's value at a vertex, or -1 if it has none there. */
static inline PetscInt HpSpaceVertex(const HpSpace *space, int vertex, int field)
{
  PetscInt first;
  return HpSpaceRange(space, HpVertexPoint(space->mesh, vertex), field, &first) ? first : -1;
}

/* A field on one cell: mode n of `map` has the coefficient sign[n] * values[index[n]]. One that the space lacks has
 * index -1 and sign 0. */
typedef struct {
  int degree;
  const HpModeMap *map;
  PetscInt index[HP_CELL_MODES];
  double sign[HP_CELL_MODES];
} HpModes;
void HpSpaceModes(const HpSpace *space, int cell, int field, HpModes *modes);
/* The same as if the cell had a lower degree. */
void HpSpaceModesAt(const HpSpace *space, int cell, int field, int degree, HpModes *modes);

/* HpMeshPlace on the moved mesh. `values` may be NULL if nothing moves it. */
HpPlace HpSpacePlace(const HpSpace *space, const double values[], int cell, const double reference[]);

/* Carries the fields to other degrees on the same mesh, dropping modes or adding zeros. The extras are left alone. */
void HpSpaceTransfer(const HpSpace *from, const double fromValues[], const HpSpace *to, double toValues[]);

/* The rest is collective. */

/* Gives the ranks that share a coefficient the sum, the least or the greatest of their values. */
PetscErrorCode HpSpaceCombine(const HpSpace *space, MPI_Op operation, double values[]);
/* Gives the ghosts their owners' values. */
PetscErrorCode HpSpaceUpdateGhosts(const HpSpace *space, double values[]);
/* The sum of a[n] b[n] over all coefficients, each counted once. */
PetscErrorCode HpSpaceDot(const HpSpace *space, const double a[], const double b[], double *product);
/* For the coefficients before the extras. Their slices are those of the solution on the whole mesh. */
PetscErrorCode HpSpaceSlices(const HpSpace *space, bool gathered, HpSlices *slices);
/* Carries a solution between two distributions of one mesh, with the same fields and degrees. */
PetscErrorCode HpSpaceCarry(const HpSpace *from, const double fromValues[], const HpSpace *to, double toValues[]);
