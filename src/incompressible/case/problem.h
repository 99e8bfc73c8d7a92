/* A checked case: the equations, this rank's part of the mesh, and what holds on each facet of its boundary. */
#pragma once

#include "case/case.h"
#include "fluid/spectrum.h"
#include "incompressible/flow/physics.h"

/* A far field is a given velocity on some of its facets and open on the others, so no facet has that kind. */
typedef enum { FLOW_NONE, FLOW_WALL, FLOW_SLIP, FLOW_VELOCITY, FLOW_OPEN, FLOW_FAR, FLOW_PERIODIC } FlowCondition;
typedef enum { HEAT_NONE, HEAT_TEMPERATURE, HEAT_FLUX } HeatCondition;
typedef enum { BACKFLOW_AUTO, BACKFLOW_DAMPED, BACKFLOW_FREE } Backflow;

typedef struct {
  char name[HP_NAME_SIZE];
  int part;  /* of the mesh; -1 for the axis and the surfaces of solids, where the case gives them no condition */
  int order; /* its place among the boundaries; of two equals the earlier wins a corner */
  bool cut;  /* chosen by `where`, and so it takes its facets from the others */
  FlowCondition flow;
  HeatCondition heat;
  Backflow backflow;
  Formula *velocity[3], *pressure, *temperature, *heatFlux, *coefficient, *ambient;
  Formula *flowRate, *meanSpeed; /* inwards; at most one, of a developed inlet or a periodic boundary */
  Formula *backflowTemperature;
  bool feeds;         /* it has a temperature, and its given velocity brings fluid in */
  bool wetsSolid;     /* it lies wholly between the fluid and a solid, and so is a wall without being told */
  double wettedArea;  /* of its facets that fluid touches; only if it has a flow rate or a mean speed */
  double mouth[3];    /* the centre of where it may feed fluid of a given temperature */
  double pivot[3];    /* of its torque */
  int count, *facets; /* on this rank */
  int total;          /* on all ranks */
} Boundary;

typedef struct {
  const Boundary *flow, *heat; /* that set them, or NULL */
  FlowCondition flowKind;
  HeatCondition heatKind;
  int normal;     /* on a flat facet across an axis, that axis; else -1 */
  bool axis;      /* of an axisymmetric domain */
  bool interface; /* between the fluid and a solid */
  bool side;      /* this rank finds the loads on it, from its cell[0]; at an interface that is the fluid's */
} FacetCondition;

/* The first region is the plain fluid, and the others are those of the case. */
typedef struct {
  const char *name;
  bool solid;
  double resistance; /* one over the permeability; 0 in clear fluid */
  double storage;    /* the heat that a volume holds per degree */
  Property conductivity;
  Formula *source;
} Region;

/* Fluid that solids and thin walls part from the rest. */
typedef struct {
  bool closed; /* no boundary sets the level of its pressure */
  double volume;
} Body;

enum { MAX_PERIODS = 16 };

/* Two periodic boundaries. If the first has a flow rate, a drop in pressure from it to its twin drives the flow. */
typedef struct {
  int parts[2];
  double shift[3];    /* from the first to the second */
  double gradient[3]; /* of a linear function that grows by 1 over the shift, and not over those of other periods */
  double centre[3];   /* where the mean drop adds nothing to the pressure */
  int extra;          /* the unknown that holds the drop, or -1 */
  double unit;        /* of that unknown */
  const Boundary *boundary;
  bool *drives; /* for each body */
} Period;

/* Typical sizes, from the data alone. They make tolerances and pivots independent of the units. */
typedef struct {
  double length, volume, speed, viscosity, stress, warmth; /* warmth: a difference in temperature */
  double given[2];                                         /* the least and the greatest temperature of the data */
  double temperature;                                      /* the middle of those */
  double bounds[2]; /* between which the true temperature stays; infinite where sources leave that open */
  double datum;     /* the unknown pressure is measured from this */
  double reynolds;  /* or with buoyancy the square root of the Rayleigh number, if that is more */
} Scales;

enum { MAX_NOTES = 8, NOTE_SIZE = 600 };

/* It must not move once it is read. */
typedef struct {
  MPI_Comm comm;
  const Case *settings;
  Physics physics;
  Spectrum spectrum;
  double *singular; /* for each cell, as ElasticForm has it; NULL for a viscous fluid */
  HpLayout layout;
  Formula *force[3], *carrier[3], *exact[FLOW_MAX_FIELDS], *initial[FLOW_MAX_FIELDS];

  bool transient;
  bool varies;          /* some formula uses t */
  double time, endTime; /* the formulas see the first */

  HpMesh *mesh;       /* during set-up rank 0 has it whole, and the others NULL */
  uint64_t meshHash;  /* of the case's mesh, before any adaptivity */
  uint64_t groupHash; /* of the facets and cells that its boundaries and regions have */
  int ownParts;       /* of the mesh; those that are cut follow */
  HpSpace *geometry;  /* a space without fields, for patches that need none */
  int boundaryCount;
  Boundary *boundaries;       /* those of the case, then the mesh's other parts */
  FacetCondition *conditions; /* for each facet */
  double *nearestInlets;      /* for each point: for mesh/upstream.h, one more than a boundary's order, or 0 */
  int periodCount;
  Period periods[MAX_PERIODS];

  /* A cell's zone is its region + regionCount * its body. */
  int regionCount, bodyCount;
  Region *regions;
  Body *bodies;
  bool solids;
  bool closed; /* every body is */

  Scales scales;
  int noteCount;
  char notes[MAX_NOTES][NOTE_SIZE]; /* warnings from the set-up */
} Problem;

/* Keeps a warning for the end of the run. */
void ProblemNote(Problem *problem, const char *format, ...) PRINTF_LIKE(2, 3);

/* Turns the elements' integrals into those of the whole body. */
static inline double ProblemTurn(const Problem *problem)
{
  return problem->physics.radial ? 2 * PETSC_PI : 1;
}

static inline const Region *ProblemRegion(const Problem *problem, int cell)
{
  return &problem->regions[problem->mesh->cells[cell].zone % problem->regionCount];
}

/* Whether a facet of a whole mesh lies between the fluid and a solid. */
static inline bool ProblemWetsSolid(const Problem *problem, const HpFacet *facet)
{
  return facet->cell[1] >= 0 &&
         ProblemRegion(problem, facet->cell[0])->solid != ProblemRegion(problem, facet->cell[1])->solid;
}

/* A solid's is 0. */
static inline int ProblemBody(const Problem *problem, int cell)
{
  return problem->mesh->cells[cell].zone / problem->regionCount;
}

/* The factor on a field's rate of change in a cell. */
static inline double ProblemStorage(const Problem *problem, int cell, int field)
{
  const Region *region = ProblemRegion(problem, cell);
  if (field == PhysicsHeatField(&problem->physics)) return region->storage;
  return field < PhysicsVelocities(&problem->physics) && !region->solid ? problem->physics.momentum.density : 0;
}

/* A formula at point q of a patch, unchecked: at t = 0, and at the problem's time. */
static inline double FormulaAt(Formula *formula, const HpPatch *patch, int q)
{
  double x[3];
  return formula ? FormulaEvaluate(formula, HpPatchPosition(patch, q, x), 0) : 0;
}

static inline double ProblemFormula(const Problem *problem, Formula *formula, const HpPatch *patch, int q)
{
  double x[3];
  return formula ? FormulaEvaluate(formula, HpPatchPosition(patch, q, x), problem->time) : 0;
}

/* A component of the velocity there, be that unknown or given. */
static inline double ProblemVelocity(const Problem *problem, const HpPatch *patch, int q, int d)
{
  if (d < PhysicsVelocities(&problem->physics)) return patch->u[d][HP_VALUE][q];
  if (!problem->carrier[d] || ProblemRegion(problem, patch->cell)->solid) return 0;
  return ProblemFormula(problem, problem->carrier[d], patch, q);
}

/* What the mean drops over the periods add to the unknown pressure there. */
double ProblemMeanPressure(const Problem *problem, const HpPatch *patch, int q);

/* The whole pressure there. */
static inline double ProblemPressure(const Problem *problem, const HpPatch *patch, int q)
{
  return problem->scales.datum + ProblemMeanPressure(problem, patch, q) +
         patch->u[PhysicsPressureField(&problem->physics)][HP_VALUE][q];
}

/* The times at which the data are inspected: one, unless they vary. */
int ProblemSampleCount(const Problem *problem);
double ProblemSampleTime(const Problem *problem, int k);

static inline bool BoundaryIsMetered(const Boundary *boundary)
{
  return boundary->flowRate || boundary->meanSpeed;
}

/* The flow inwards through such a boundary. */
static inline double BoundaryFlowRate(const Boundary *boundary, double time)
{
  return FormulaEvaluate(boundary->flowRate, NULL, time) +
         boundary->wettedArea * FormulaEvaluate(boundary->meanSpeed, NULL, time);
}
