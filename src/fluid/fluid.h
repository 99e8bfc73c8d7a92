/* A fluid: a viscous part and any number of elastic modes. Each mode has a conformation tensor c, with L = grad u:
 *
 *     T = -p I + 2 mu D + sum tau,     tau = (viscosity / time) (c - I),     u . grad c - L c - c L^T = -R(c) / time
 *
 *     Giesekus          R = (c - I) + parameter (c - I)^2;  at parameter 0 it is Oldroyd-B
 *     linear PTT        R = F (c - I),  F = 1 + parameter (tr c - 3)
 *     exponential PTT   the same with F = exp(parameter (tr c - 3))
 *     FENE-P            as linear PTT with the parameter 1 / L^2, but u . grad c becomes F u . grad (c / F)
 */
#pragma once

#include "fluid/viscosity.h"

enum { FLUID_MAX_MODES = 8 };

typedef enum {
  ELASTIC_NONE,
  ELASTIC_GIESEKUS,
  ELASTIC_PTT_LINEAR,
  ELASTIC_PTT_EXPONENTIAL,
  ELASTIC_FENE_P
} ElasticModel;

/* The components of a symmetric tensor in plane or axisymmetric flow; the last lies across the plane. */
enum { TENSOR_XX, TENSOR_XY, TENSOR_YY, TENSOR_HOOP, TENSOR_SIZE };

typedef struct {
  double viscosity, time, parameter;
} ElasticMode;

typedef struct {
  ViscosityLaw law; /* in an elastic fluid the solvent, which is Newtonian and may have no viscosity */
  ElasticModel model;
  int modeCount; /* 0 also if an elastic model has no relaxation time */
  ElasticMode modes[FLUID_MAX_MODES];
} Fluid;

/* The same fluid with rates measured in `rate` and viscosities in `viscosity`. */
Fluid FluidRescale(Fluid fluid, double rate, double viscosity);
/* The same viscosities, with all relaxation times multiplied by a factor. At 0 the modes join the solvent. */
Fluid FluidScaleTimes(Fluid fluid, double factor);
/* law.scale and the viscosities of the modes: for an elastic fluid, the viscosity at rest. */
double FluidTotalViscosity(const Fluid *fluid);
/* 0 without modes. */
double FluidLongestTime(const Fluid *fluid);
/* Whether some mode can stretch without bound, as in Oldroyd-B. Its stress at a sharp corner has no known limit. */
bool FluidIsUnbounded(const Fluid *fluid);
