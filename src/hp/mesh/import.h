/* What a Gmsh file says, and the mesh made from it; private to src/hp. */
#pragma once

#include "hp/mesh/mesh.h"

typedef struct {
  int type, dimension, corners, order, nodes; /* `type` is Gmsh's number */
} ImportKind;

typedef struct {
  int64_t tag;
  double x[3];
} ImportNode;

/* An element is listed once for each physical group that it is in. */
typedef struct {
  const ImportKind *kind;
  int64_t tag;
  int group;    /* 0 for none */
  size_t first; /* in `links` */
} ImportElement;

typedef struct {
  int dimension, group;
  char text[HP_NAME_SIZE];
} ImportName;

typedef struct {
  size_t nodeCount, elementCount, linkCount, nameCount;
  size_t nodeCapacity, elementCapacity, linkCapacity, nameCapacity;
  ImportNode *nodes;
  ImportElement *elements;
  int64_t *links; /* the elements' nodes by tag, in Gmsh's order */
  ImportName *names;
} Import;

/* Checks and rearranges *import. The caller destroys *mesh, also after an error. */
PetscErrorCode ImportBuild(Import *import, HpMesh **mesh);
