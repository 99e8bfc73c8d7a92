/* The elastic terms on a cell, beside those of fluid/momentum.h. All new fields are continuous, of some degree n.
 *
 * The modes' stress joins the momentum equations. The residual of each psi (fluid/conformation.h) is tested with
 * phi + s u . grad phi, where s^-2 = n^2 |a|^2 + 1 / time^2 + grad u : grad u and `a` is the velocity in the cell's
 * reference coordinates xi (SUPG).
 *
 * A fluid with little solvent also has the fields E, the projection of D, and the further stress 2 theta (D - E)
 * (DEVSS). Without that the velocity has no elliptic term.
 *
 * At a corner that juts into the flow the stress is singular. The cells there get more solvent, and psi diffuses by
 * sqrt(|a|^2 + grad u : grad u) grad_xi psi . grad_xi phi. Both vanish as those cells shrink. */
#pragma once

#include "fluid/fluid.h"
#include "fluid/momentum.h"

/* Where the fields are among those of a space. */
typedef struct {
  int modeCount;
  int components; /* of each psi; plane flow needs no hoop, except for FENE-P */
  bool projected; /* E is there, after the modes */
  int first;
  int lower; /* n is the cell's degree less this: 1 reaches further round corners, 0 is better in smooth flow */
} ElasticFields;

/* The fields that a fluid needs, from number `first` on. A viscous fluid needs none. */
ElasticFields ElasticFieldsOf(const Fluid *fluid, bool radial, int first, int lower);
/* Appends them to a layout that has `first` fields. */
void ElasticAddFields(const ElasticFields *fields, HpLayout *layout);

static inline int ElasticField(const ElasticFields *fields, int mode, int component)
{
  return fields->first + mode * fields->components + component;
}

/* One past the last psi. */
static inline int ElasticFieldsEnd(const ElasticFields *fields)
{
  return ElasticField(fields, fields->modeCount, 0);
}

/* What sizes theta and the terms at corners. */
typedef struct {
  double rate;      /* a typical shear rate at the walls */
  double viscosity; /* of all modes at that rate */
} ElasticScales;

ElasticScales ElasticScalesAt(const Fluid *fluid, double rate);

typedef struct {
  const Fluid *fluid;
  ElasticFields fields;
  ElasticScales scales;
  /* Of this cell: 1 at a singular corner, further out the corner cell's size over its own, and 0 in smooth flow. */
  double singular;
} ElasticForm;

/* What a moving mesh must remember of a point: derivatives of the fluxes of the psi, by field and slot. */
typedef struct {
  double byRadius[FLUID_MAX_MODES * TENSOR_SIZE][3];
  double byCrossing[FLUID_MAX_MODES * TENSOR_SIZE][3]; /* by |a|^2 */
  double hoopStress;
} ElasticPoint;

/* The law to give MomentumAddTerms on this cell. */
ViscosityLaw ElasticSolvent(const ElasticForm *form);
/* Adds to flux and, if patch->linearise, to the tangents. `points` is NULL, or has room for all of the patch. */
void ElasticAddTerms(const ElasticForm *form, HpPatch *patch, ElasticPoint points[]);
/* Adds to patch->change what HpPatchAddMotion needs, for the same motion. */
void ElasticAddMotion(const ElasticForm *form, HpPatch *patch, const ElasticPoint points[], const double *motion[2][3]);

/* Pairs of fields that never meet cost no assembly, so zeros are left out. */
static inline void ElasticAddTangent(HpPatch *patch, int q, int f, int s, int g, int t, double value)
{
  if (value != 0) HpTangent(patch, f, s, g, t)[q] += value;
}

/* The largest change that a step makes to a psi at any vertex, and that vertex unless it is NULL. */
double ElasticLargestChange(const ElasticFields *fields, const HpSpace *space, const double step[], int *vertex);
