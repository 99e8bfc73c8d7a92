/* The pointwise terms beyond the Galerkin ones of fluid/momentum.h: those of Winterscheidt's forms, and those on the
 * boundary. Each adds to flux[field][slot], the factor of that slot of the field's test function.
 *
 * The unknowns are complex so that one evaluation with an imaginary step gives a derivative exact to rounding. Taking
 * the real part of a factor holds it fixed, which is all that Picard's method asks. */
#pragma once

#include "fluid/momentum.h"
#include <complex.h>

typedef enum { MODEL_FLOW, MODEL_HEAT, MODEL_FLOW_HEAT, MODEL_BURGERS } Model;

typedef struct {
  Model model;
  Momentum momentum; /* `pressureless` marks the equal-order form */
  int dimension;
  bool radial;
  bool stabilised;                          /* by flow/stabilisation.h */
  double capacity, conductivity;            /* capacity per volume */
  double buoyancy[3], referenceTemperature; /* the force is buoyancy (T - referenceTemperature) */
  double upwind;                            /* the time step of the least-squares weights */
} Physics;

static inline bool PhysicsFlows(const Physics *physics)
{
  return physics->model == MODEL_FLOW || physics->model == MODEL_FLOW_HEAT;
}

static inline bool PhysicsThins(const Physics *physics)
{
  return PhysicsFlows(physics) && physics->momentum.viscosity.model != VISCOSITY_NEWTONIAN;
}

/* The size of the buoyancy for a unit of temperature. */
static inline double PhysicsLift(const Physics *physics)
{
  return hypot(hypot(physics->buoyancy[0], physics->buoyancy[1]), physics->buoyancy[2]);
}

/* The pressure's field, or -1. */
static inline int PhysicsPressureField(const Physics *physics)
{
  return PhysicsFlows(physics) ? physics->dimension : -1;
}

/* The temperature's field, or -1. */
static inline int PhysicsHeatField(const Physics *physics)
{
  return physics->model == MODEL_HEAT ? 0 : physics->model == MODEL_FLOW_HEAT ? physics->dimension + 1 : -1;
}

/* How many components of the velocity are unknown. They are the first fields. */
static inline int PhysicsVelocities(const Physics *physics)
{
  return PhysicsFlows(physics) ? physics->dimension : physics->model == MODEL_BURGERS;
}

enum { FLOW_MAX_FIELDS = 5 }; /* velocity, pressure and temperature */
enum { POINT_SLOTS = HP_LAPLACIAN + 1 };

typedef double complex Number;
typedef Number Slots[FLOW_MAX_FIELDS][POINT_SLOTS];

typedef struct {
  Slots u;
  double y;
  double force[3], source, carrier[3]; /* in a cell; the carrier is the given velocity of the heat model */
  double normal[3];                    /* this and the rest on a side */
  bool open, damped, slip;
  double pressure;
  double penalty, speed;                 /* for slip: per viscosity, and a typical speed */
  double heatFlux, coefficient, ambient; /* the heat that enters is heatFlux + coefficient (ambient - T) */
} Point;

/* Whether PhysicsCell has anything to add. */
bool PhysicsHasCellTerms(const Physics *physics);
void PhysicsCell(const Physics *physics, const Point *point, Slots flux);
void PhysicsSide(const Physics *physics, const Point *point, Slots flux);

/* On a side, what the surroundings give the fluid per area: traction for the velocity, conducted heat for T.
 * `natural` is the part that integrating the cell terms by parts leaves, and `rest` makes it up to the whole. */
void PhysicsLoads(const Physics *physics, const Point *point, double natural[], double rest[]);
/* The viscous traction of the fluid along a side: in the plane, in the direction that has the fluid on its left; in
 * space, its size. */
double PhysicsShear(const Physics *physics, const Point *point);
