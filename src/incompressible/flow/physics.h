/* The pointwise terms beyond the Galerkin ones of fluid/momentum.h: those of Winterscheidt's forms, and those on the
 * boundary. Each adds to flux[field][slot], the factor of that slot of the field's test function.
 *
 * The unknowns are complex so that one evaluation with an imaginary step gives a derivative exact to rounding. Taking
 * the real part of a factor holds it fixed, which is all that Picard's method asks. */
#pragma once

#include "fluid/elastic.h"
#include "incompressible/flow/property.h"
#include <complex.h>

typedef enum { MODEL_FLOW, MODEL_HEAT, MODEL_FLOW_HEAT, MODEL_BURGERS } Model;

typedef struct {
  Model model;
  Momentum momentum; /* `pressureless` marks the equal-order form */
  Fluid fluid;       /* as the case gives it; `momentum` has its viscous law */
  ElasticFields elastic;
  int dimension;
  bool radial;
  bool stabilised;                          /* by flow/stabilisation.h */
  double capacity, conductivity;            /* of the fluid: capacity per volume, and the typical conductivity */
  double buoyancy[3], referenceTemperature; /* the force is buoyancy (T - referenceTemperature) */
  Property viscosity;                       /* its factor multiplies momentum.viscosity.scale */
  bool conductivityVaries;                  /* with the temperature, in some region */
  double levelling;                         /* for PropertyFactor */
  double gradDivPerSize;                    /* times a cell's size, the least momentum.gradDiv there */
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

/* Whether a property depends on the temperature. */
static inline bool PhysicsWarms(const Physics *physics)
{
  return physics->viscosity.formula || physics->conductivityVaries;
}

/* The size of the buoyancy for a unit of temperature. */
static inline double PhysicsLift(const Physics *physics)
{
  return hypot(hypot(physics->buoyancy[0], physics->buoyancy[1]), physics->buoyancy[2]);
}

/* How many components of the velocity are unknown, the swirl included. They are the first fields. */
static inline int PhysicsVelocities(const Physics *physics)
{
  return PhysicsFlows(physics) ? physics->dimension + physics->momentum.swirl : physics->model == MODEL_BURGERS;
}

/* The pressure's field, or -1. */
static inline int PhysicsPressureField(const Physics *physics)
{
  return PhysicsFlows(physics) ? PhysicsVelocities(physics) : -1;
}

/* The temperature's field, or -1. */
static inline int PhysicsHeatField(const Physics *physics)
{
  return physics->model == MODEL_HEAT ? 0 : physics->model == MODEL_FLOW_HEAT ? PhysicsVelocities(physics) + 1 : -1;
}

/* How many fields those are. An elastic fluid's follow them. */
static inline int PhysicsFields(const Physics *physics)
{
  return PhysicsVelocities(physics) + PhysicsFlows(physics) + (PhysicsHeatField(physics) >= 0);
}

enum { FLOW_MAX_FIELDS = 5 }; /* velocity, pressure and temperature */
enum { POINT_SLOTS = HP_LAPLACIAN + 1 };

typedef double complex Number;
typedef Number Slots[FLOW_MAX_FIELDS][POINT_SLOTS];

typedef struct {
  Slots u;
  double y;

  /* In a cell. A field's rate of change grows by `shift` times any change of its value. */
  double force[3], source, carrier[3]; /* the carrier is the given velocity of the heat model */
  double rates[FLOW_MAX_FIELDS], shift;

  /* On a side. */
  double normal[3];
  bool solid, open, damped, slip, periodic;
  double pressure, stream[3]; /* beyond an opening */
  bool supplies;              /* what enters by it has the temperature `supply` */
  double supply;
  double meanPressure;                   /* of ProblemMeanPressure */
  double penalty, speed;                 /* for slip: per viscosity, and a typical speed */
  double heatFlux, coefficient, ambient; /* the heat that enters is heatFlux + coefficient (ambient - T) */
  double conductivity, baseTemperature;  /* here; the second is T0 of mesh/upstream.h, for slip */
  Factor viscosity;
  double elastic[3]; /* the traction beyond the viscous one */
  double borne[3];   /* the part of it that the side's own terms bear */
} Point;

/* Whether PhysicsCell has anything to add. */
bool PhysicsHasCellTerms(const Physics *physics);
void PhysicsCell(const Physics *physics, const Point *point, Slots flux);
void PhysicsSide(const Physics *physics, const Point *point, Slots flux);
/* The same, and on a slip boundary it gives back the heat of what Nitsche's method lets through. That is no load. */
void PhysicsSealedSide(const Physics *physics, const Point *point, Slots flux);

/* On a side, what the surroundings give the fluid per area: traction for the velocity, conducted heat for T.
 * `natural` is the part that integrating the cell terms by parts leaves, and `rest` makes it up to the whole. */
void PhysicsLoads(const Physics *physics, const Point *point, double natural[], double rest[]);
/* The viscous traction of the fluid along a side: in the plane, in the direction that has the fluid on its left; in
 * space, its size. PhysicsSwirlShear is that round the axis. */
double PhysicsShear(const Physics *physics, const Point *point);
double PhysicsSwirlShear(const Physics *physics, const Point *point);
