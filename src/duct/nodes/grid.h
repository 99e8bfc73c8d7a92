/* The nodes, on a DMDA. The duct is cut at the throats, the shocks and the corners into pieces with one stream each. */
#pragma once

#include "duct/exact/flow.h"
#include <petscdmda.h>

typedef struct {
  double speed, x; /* the speed is as in physics.h */
} Node;

/* What is unknown at a node. */
enum {
  ROLE_FREE,        /* speed and position */
  ROLE_HELD,        /* the speed */
  ROLE_CONSTRAINED, /* the speed; from the element upstream alone, unless the grid is frozen and keeps its branch */
  ROLE_PINNED       /* nothing */
};

typedef struct {
  double from, to;
  Stream stream;
  PetscInt first, last; /* nodes; neighbouring pieces share one, except at the shock */
} Piece;

typedef struct {
  const DuctFlow *flow;
  MPI_Comm comm;
  PetscInt size, count; /* of the DMDA, and of the nodes in use; deleting a node leaves a spare one at the end */
  int pieceCount;
  Piece *pieces;
  char *roles; /* of all nodes */
  Node *all;   /* a copy of all nodes, for DuctGridGather and DuctGridScatter */
  bool frozen; /* the equations hold every node in place */

  DM dm;
  PetscInt begin, end; /* this rank's nodes */
  Vec nodes;
  Vec anchors; /* the values of whatever is not unknown */
} DuctGrid;

/* A copy of this rank's nodes and their two neighbours, indexed as in grid->all. */
typedef struct {
  Vec vector;
  Node *at;
} GhostedNodes;

/* The share, at most 1, of a change of a node's speed that stays well clear of rest and of the top speed. */
double DuctGridDamping(const DuctGrid *grid, PetscInt i, Node node, double change);

/* Builds the PETSc objects, once the members above them are set. */
PetscErrorCode DuctGridSetUp(DuctGrid *grid);
PetscErrorCode DuctGridDestroy(DuctGrid *grid);

/* Between a vector and grid->all. */
PetscErrorCode DuctGridGather(DuctGrid *grid, Vec nodes);
PetscErrorCode DuctGridScatter(const DuctGrid *grid, Vec nodes);
PetscErrorCode DuctGridGetGhosted(const DuctGrid *grid, Vec nodes, GhostedNodes *ghosted);
/* Ends the access, and stores this rank's nodes in `changed` unless that is NULL. */
PetscErrorCode DuctGridRestoreGhosted(const DuctGrid *grid, GhostedNodes *ghosted, Vec changed);

/* The piece of a node: at a shared node, the one downstream. */
const Piece *DuctGridPiece(const DuctGrid *grid, PetscInt node);
/* The piece of the element that starts at a node, or NULL at the shock and beyond the ends. */
const Piece *DuctGridElement(const DuctGrid *grid, PetscInt node);
/* Removes a node, which is not the end of a piece, from grid->all; DuctGridRenumber only from the count and the pieces.
 */
void DuctGridDelete(DuctGrid *grid, PetscInt node);
void DuctGridRenumber(DuctGrid *grid, PetscInt node);
