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
  bool radial;
  double capacity, conductivity;            /* capacity per volume */
  double buoyancy[2], referenceTemperature; /* the force is buoyancy (T - referenceTemperature) */
  double upwind;                            /* the time step of the least-squares weights */
} Physics;

static inline bool PhysicsFlows(const Physics *physics)
{
  return physics->model == MODEL_FLOW || physics->model == MODEL_FLOW_HEAT;
}

/* The temperature's field, or -1. */
static inline int PhysicsHeatField(const Physics *physics)
{
  return physics->model == MODEL_HEAT ? 0 : physics->model == MODEL_FLOW_HEAT ? FIELD_P + 1 : -1;
}

/* How many components of the velocity are unknown. They are the first fields. */
static inline int PhysicsVelocities(const Physics *physics)
{
  return PhysicsFlows(physics) ? 2 : physics->model == MODEL_BURGERS;
}

enum { FLOW_MAX_FIELDS = 4 }; /* velocity, pressure and temperature */

typedef double complex Number;
typedef Number Slots[FLOW_MAX_FIELDS][HP_SLOTS];

typedef struct {
  Slots u;
  double y;
  double force[2], source, carrier[2]; /* in a cell; the carrier is the given velocity of the heat model */
  double normal[2];                    /* this and the rest on a side */
  bool open, damped, slip;
  double pressure;
  double penalty, speed;                 /* for slip: per viscosity, and a typical speed */
  double heatFlux, coefficient, ambient; /* the heat that enters is heatFlux + coefficient (ambient - T) */
} Point;

/* Whether PhysicsCell has anything to add. */
bool PhysicsHasCellTerms(const Physics *physics);
void PhysicsCell(const Physics *physics, const Point *point, Slots flux);
void PhysicsSide(const Physics *physics, const Point *point, Slots flux);

/* On a side, what the surroundings give the fluid per area: traction for u and v, conducted heat for T.
 * `natural` is the part that integrating the cell terms by parts leaves, and `rest` makes it up to the whole. */
void PhysicsLoads(const Physics *physics, const Point *point, double natural[], double rest[]);
/* The viscous traction of the fluid on a side, in the direction that has the fluid on its left. */
double PhysicsShear(const Physics *physics, const Point *point);
