/* The nodes, on a DMDA. The duct is cut at the throat, the shock and the corners into pieces with one stream each. */
#pragma once

#include "duct/flow.h"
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
  const Flow *flow;
  MPI_Comm comm;
  PetscInt size, count; /* of the DMDA, and of the nodes in use; deleting a node leaves a spare one at the end */
  int pieceCount;
  Piece *pieces;
  char *roles; /* of all nodes */
  Node *all;   /* a copy of all nodes, for GridGather and GridScatter */
  bool frozen; /* the equations hold every node in place */

  DM dm;
  PetscInt begin, end; /* this rank's nodes */
  Vec nodes;
  Vec anchors; /* the values of whatever is not unknown */
} Grid;

/* A copy of this rank's nodes and their two neighbours, indexed as in grid->all. */
typedef struct {
  Vec ghosted;
  Node *at;
} View;

/* Builds the PETSc objects, once the members above them are set. */
PetscErrorCode GridSetUp(Grid *grid);
PetscErrorCode GridDestroy(Grid *grid);

/* Between a vector and grid->all. */
PetscErrorCode GridGather(Grid *grid, Vec nodes);
PetscErrorCode GridScatter(const Grid *grid, Vec nodes);
PetscErrorCode GridBorrow(const Grid *grid, Vec nodes, View *view);
/* Ends the view, and stores this rank's nodes in `changed` unless that is NULL. */
PetscErrorCode GridReturn(const Grid *grid, View *view, Vec changed);

/* The piece of a node: at a shared node, the one downstream. */
const Piece *GridPiece(const Grid *grid, PetscInt node);
/* The piece of the element that starts at a node, or NULL at the shock and beyond the ends. */
const Piece *GridElement(const Grid *grid, PetscInt node);
/* Removes a node, which is not the end of a piece, from grid->all; GridRenumber only from the count and the pieces. */
void GridDelete(Grid *grid, PetscInt node);
void GridRenumber(Grid *grid, PetscInt node);
