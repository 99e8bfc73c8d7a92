/* The discrete problem: Q_k velocity and discontinuous P_(k-1) pressure on a grid whose outline has degree k.
 *
 * The extras are the coefficients of the surface, as in grid.h, and then k multipliers for each element of the outline
 * that is held: fixed in place, with no flow through it. Those are the coefficients of the normal stress. */
#pragma once

#include "dieswell/case/settings.h"
#include "dieswell/mesh/grid.h"
#include "fluid/momentum.h"
#include "hp/solve/system.h"

typedef enum {
  SURFACE_FREE,   /* it moves so that no fluid crosses it, and bears its tension */
  SURFACE_LOADED, /* it stays and bears its tension, and fluid may cross it */
  SURFACE_HELD    /* it stays, no fluid crosses it, and it bears no shear */
} SurfaceRole;

typedef struct {
  int degree;
  SurfaceRole role;
  bool holdsWall; /* a contoured wall with slip */
} JetKind;

typedef struct {
  MPI_Comm comm;
  JetGrid *grid;
  JetKind kind;
  SwellPhysics physics;
  double penalty;
  bool picard;  /* the Jacobian takes the advecting velocity and the viscosity as given */
  bool pinned;  /* a free surface stays where it is for now, as if loaded */
  double *wall; /* the coefficients of the die's outline */
  HpSpace *space;
  double *values;
  bool *fixed;
  HpSystem *system; /* made by the first solve */
} Jet;

/* The wall is straight, the jet flat and the fluid at rest. */
PetscErrorCode JetCreate(MPI_Comm comm, const GridPlan *plan, JetKind kind, const SwellPhysics *physics, Jet **created);
PetscErrorCode JetDestroy(Jet **destroyed);
double JetBytes(const GridPlan *plan, int degree);
void JetFitWall(Jet *jet, const SwellProblem *problem);
/* Sets the velocities that the boundary prescribes; the inlet's depend on the fluid. */
PetscErrorCode JetSetPhysics(Jet *jet, const SwellPhysics *physics);
/* A first guess from a solution on any grid. */
PetscErrorCode JetTransfer(const Jet *from, Jet *to);
/* The integral of a field over the inlet, with the radial weight and doubled if there is one: 1 for the velocity. */
PetscErrorCode JetIntegrateInlet(const Jet *jet, int field, double *integral);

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

/* The mean slope of the surface's first element. */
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

/* The height of the outline at x. */
double JetHeight(const Jet *jet, double x);
