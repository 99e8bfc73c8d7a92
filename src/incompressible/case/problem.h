/* A checked case: the equations, this rank's part of the mesh, and what holds on each facet of its boundary. */
#pragma once

#include "case/case.h"
#include "incompressible/flow/physics.h"

/* In the order in which they win at a corner. */
typedef enum { FLOW_NONE, FLOW_WALL, FLOW_SLIP, FLOW_VELOCITY, FLOW_OPEN } FlowCondition;
typedef enum { HEAT_NONE, HEAT_TEMPERATURE, HEAT_FLUX } HeatCondition;
typedef enum { BACKFLOW_AUTO, BACKFLOW_DAMPED, BACKFLOW_FREE } Backflow;

typedef struct {
  char name[HP_NAME_SIZE];
  int part;
  bool cut; /* chosen by `where`, and so it takes its facets from the others */
  FlowCondition flow;
  HeatCondition heat;
  Backflow backflow;
  Formula *velocity[3], *pressure, *temperature, *heatFlux, *coefficient, *ambient;
  double pivot[3];    /* of its torque */
  int count, *facets; /* on this rank */
  int total;          /* on all ranks */
} Boundary;

typedef struct {
  const Boundary *flow, *heat; /* or NULL */
  int normal;                  /* on a flat facet across an axis, that axis; else -1 */
  bool axis;                   /* of an axisymmetric domain */
} FacetCondition;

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
  Formula *force[3], *source, *carrier[3], *exact[FLOW_MAX_FIELDS];
  HpMesh *mesh;      /* during set-up rank 0 has it whole, and the others NULL */
  uint64_t meshHash; /* of the case's mesh, before any adaptivity */
  HpSpace *geometry; /* a space without fields, for patches that need none */
  int boundaryCount;
  Boundary *boundaries;       /* those of the case, then the mesh's other parts */
  FacetCondition *conditions; /* for each facet */
  bool closed;                /* no boundary sets the level of the pressure */
  Scales scales;
} Problem;

/* Turns the elements' integrals into those of the whole body. */
static inline double ProblemTurn(const Problem *problem)
{
  return problem->physics.radial ? 2 * PETSC_PI : 1;
}

/* A formula at point q of a patch, unchecked. */
static inline double FormulaAt(Formula *formula, const HpPatch *patch, int q)
{
  double x[3];
  return formula ? FormulaEvaluate(formula, HpPatchPosition(patch, q, x), 0) : 0;
}

/* A component of the velocity there, be that unknown or given. */
static inline double ProblemVelocity(const Problem *problem, const HpPatch *patch, int q, int d)
{
  return d < PhysicsVelocities(&problem->physics) ? patch->u[d][HP_VALUE][q] : FormulaAt(problem->carrier[d], patch, q);
}
