/* The discrete problem: Q_k velocity and discontinuous P_(k-1) pressure on a grid whose outline has degree k. An
 * elastic fluid has the further fields of fluid/elastic.h, of degree k - 1.
 *
 * The extras are the coefficients of the surface, as in grid.h, and then k multipliers for each element of the outline
 * that is held: fixed in place, with no flow through it. Those are the coefficients of the normal stress. */
#pragma once

#include "dieswell/mesh/grid.h"
#include "dieswell/mesh/wall.h"
#include "fluid/elastic.h"
#include "hp/solve/system.h"

enum { JET_MAX_DEGREE = 14, JET_MAX_POINTS = 22 * 22, JET_FIRST_ELASTIC_FIELD = FIELD_P + 1, JET_ELASTIC_LOWER = 1 };
enum { JET_FIT_POINTS = 6 }; /* beyond the degree, for fitting the outline to a curve */

typedef enum {
  SURFACE_FREE,   /* it moves so that no fluid crosses it, and bears its tension */
  SURFACE_LOADED, /* it stays and bears its tension, and fluid may cross it */
  SURFACE_HELD    /* it stays, no fluid crosses it, and it bears no shear */
} SurfaceRole;

typedef struct {
  int degree;
  SurfaceRole role;
  bool holdsWall; /* a contoured wall with slip */
  ElasticFields elastic;
} JetKind;

typedef struct {
  MPI_Comm comm;
  JetGrid *grid;
  JetKind kind;
  SwellPhysics physics;
  double penalty;
  bool picard;          /* the Jacobian takes the advecting velocity and the viscosity as given */
  bool pinned;          /* a free surface stays where it is for now, as if loaded */
  ElasticScales scales; /* at the lip's wall */
  double *wall;         /* the coefficients of the die's outline */
  double *wallShift;    /* those of its x less the station */
  HpSpace *space;
  double *values;
  bool *fixed;
  ElasticPoint *elasticPoints; /* room for assembly, if the fluid is elastic */
  HpSystem *system;            /* made by the first solve */
} Jet;

JetKind JetKindOf(const SwellProblem *problem, int degree);
/* The wall is straight, the jet flat and the fluid at rest. */
PetscErrorCode JetCreate(MPI_Comm comm, const GridPlan *plan, JetKind kind, const SwellPhysics *physics, Jet **created);
PetscErrorCode JetDestroy(Jet **destroyed);
double JetBytes(const GridPlan *plan, JetKind kind);
void JetFitWall(Jet *jet, const Wall *wall);

/* Gauss points each way. In a viscous fluid they integrate the convection on a straight cell exactly, but the thesis'
 * element has three. */
static inline int JetPoints(const Jet *jet)
{
  const int degree = jet->kind.degree;
  return jet->kind.elastic.modeCount ? degree + 2 : degree == 2 ? 3 : (3 * degree + 2) / 2;
}

static inline int JetWallSize(const Jet *jet)
{
  return jet->grid->lip * jet->kind.degree + 1;
}

/* The extra that holds the first coefficient of an element of the surface. */
static inline int JetFirstHeight(const Jet *jet, int element)
{
  return (element - jet->grid->lip) * jet->kind.degree;
}

static inline int JetSurfaceSize(const Jet *jet)
{
  return (jet->grid->elements - jet->grid->lip) * jet->kind.degree + 1;
}

static inline double *JetSurface(const Jet *jet)
{
  return jet->values + jet->space->firstExtra;
}

static inline double JetSwell(const Jet *jet)
{
  return 1 + JetSurface(jet)[JetSurfaceSize(jet) - 1];
}

/* The mean slope of the surface's first element, by the station. */
static inline double JetLipSlope(const Jet *jet)
{
  return JetSurface(jet)[jet->kind.degree] / jet->grid->x[jet->grid->lip + 1];
}

/* The coefficients of an element of the outline, if the surface has the coefficients `surface`. */
static inline const double *JetOutline(const Jet *jet, const double surface[], int element)
{
  const int lip = jet->grid->lip, degree = jet->kind.degree;
  return element < lip ? jet->wall + element * degree : surface + (element - lip) * degree;
}

/* The first multiplier of an element among the extras, or -1 if it is not held. */
static inline int JetMultiplier(const Jet *jet, int element)
{
  const int lip = jet->grid->lip;
  if (element < lip ? !jet->kind.holdsWall : jet->kind.role != SURFACE_HELD) return -1;
  return JetSurfaceSize(jet) + (element - (jet->kind.holdsWall ? 0 : lip)) * jet->kind.degree;
}

/* The height of the outline at a station. */
double JetHeight(const Jet *jet, double station);
/* The same as JetLipSlope, for the steepest element in the layers. An elastic jet may steepen beyond the first. */
double JetSteepestSlope(const Jet *jet);
/* The mean direction of the surface's first element, in radians from the axis; positive outwards. */
double JetLipAngle(const Jet *jet);
