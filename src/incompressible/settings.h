/* A checked case: the equations, the mesh and what holds on each edge of its boundary. Every rank has all of it. */
#pragma once

#include "incompressible/physics.h"
#include "output/summary.h"

extern const Key incompressibleKeys[];
extern const Result incompressibleResults[];

/* In the order in which they win at a corner. */
typedef enum { FLOW_NONE, FLOW_WALL, FLOW_SLIP, FLOW_VELOCITY, FLOW_OPEN } FlowCondition;
typedef enum { HEAT_NONE, HEAT_TEMPERATURE, HEAT_FLUX } HeatCondition;
typedef enum { BACKFLOW_AUTO, BACKFLOW_DAMPED, BACKFLOW_FREE } Backflow;

typedef struct {
  char name[HP_NAME_SIZE];
  int part;
  bool cut; /* chosen by `where`, and so it takes its edges from the others */
  FlowCondition flow;
  HeatCondition heat;
  Backflow backflow;
  Formula *velocity[2], *pressure, *temperature, *heatFlux, *coefficient, *ambient;
  int count, *edges; /* in chains, each with the fluid on its left */
} Boundary;

typedef struct {
  const Boundary *flow, *heat; /* or NULL */
  int normal;                  /* on a straight edge along an axis, the direction of its normal; else -1 */
  bool axis;                   /* of an axisymmetric domain */
} EdgeCondition;

/* Typical sizes, from the data alone. They make tolerances and pivots independent of the units. */
typedef struct {
  double length, volume, speed, viscosity, stress, warmth; /* warmth: a difference in temperature */
  double temperature;                                      /* the middle of those given */
  double datum;                                            /* the unknown pressure is measured from this */
  double reynolds; /* or with buoyancy the square root of the Rayleigh number, if that is more */
} Scales;

typedef struct {
  MPI_Comm comm;
  const Case *settings;
  Physics physics;
  HpLayout layout;
  Formula *force[2], *source, *carrier[2], *exact[FLOW_MAX_FIELDS];
  HpMesh *mesh;
  int boundaryCount;
  Boundary *boundaries;      /* those of the case, then the mesh's other parts */
  EdgeCondition *conditions; /* for each edge */
  bool closed;               /* no boundary sets the level of the pressure */
  Scales scales;
} Problem;

/* Collective. Destroy it after an error too. */
PetscErrorCode ProblemRead(MPI_Comm comm, const Case *settings, Problem *problem);
PetscErrorCode ProblemDestroy(Problem *problem);

/* Turns the elements' integrals into those of the whole body. */
static inline double ProblemTurn(const Problem *problem)
{
  return problem->physics.radial ? 2 * PETSC_PI : 1;
}

/* domain.c */
PetscErrorCode DomainRead(Problem *problem);
/* Applies mesh.refine and mesh.corners. */
PetscErrorCode DomainRefine(Problem *problem);
/* The degree that the case asks for in each cell; free it with PetscFree. */
PetscErrorCode DomainDegrees(const Problem *problem, int **degrees);
PetscErrorCode DomainCheckSize(const Problem *problem, double cells, double degree, const char *key);

/* boundary.c */
PetscErrorCode BoundariesRead(Problem *problem);
/* Finds each boundary's edges and each edge's conditions. Call it whenever the mesh changes. */
PetscErrorCode BoundariesBind(Problem *problem);
/* The vertex at which a boundary edge starts (0) or ends (1), going with the fluid on the left. */
static inline int BoundaryVertex(const HpMesh *mesh, int edge, int end)
{
  return mesh->cells[mesh->edges[edge].cell[0]].vertex[(mesh->edges[edge].side[0] + end) % 4];
}
/* The point s in [-1, 1] of a boundary edge, and the unit tangent, both in that direction. */
void BoundaryPoint(const HpMesh *mesh, int edge, double s, double x[3], double tangent[2]);
/* The angle by which the boundary turns left from the end of one edge to the start of another. */
double BoundaryTurn(const HpMesh *mesh, int before, int after);
/* Whether the data set this field on the edge. */
bool BoundaryFixes(const Problem *problem, int edge, int field);

/* scales.c: checks the data everywhere, and sets the scales and the defaults that depend on them. */
PetscErrorCode ProblemSetScales(Problem *problem);
