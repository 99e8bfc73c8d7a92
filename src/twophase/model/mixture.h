/* The constants of the fluids. Each is a phase of the mixture, and the softest comes first. */
#pragma once

#include <stdbool.h>

enum { MAX_PHASES = 4, MAX_PAIRS = MAX_PHASES * (MAX_PHASES - 1) / 2 };

typedef enum { LAW_STIFFENED, LAW_NASG, LAW_JWL, LAW_MIE_GRUNEISEN } Law;

/* Jones, Wilkins and Lee: p = sum of A_i (1 - omega / x_i) exp(-x_i) + omega rho e, with x_i = r_i rho_0 / rho. */
typedef struct {
  double amplitude[2], rate[2], omega;
} Jwl;

/* A shock runs at soundSpeed + slope u into the fluid at rest at rho_0. Gruneisen's coefficient falls as 1 / rho. */
typedef struct {
  double soundSpeed, slope, gruneisen;
} Hugoniot;

typedef struct {
  Law law;
  /* A stiffened gas, p = (gamma - 1) rho e - gamma pinf. Under the other laws it stands in where the phase is absent.
   */
  double gamma, pinf;
  double a, b; /* its internal energy per volume is a p + b */
  double covolume;
  Jwl jwl;
  Hugoniot hugoniot;
  double density;                   /* rho_0 */
  double leastDensity, mostDensity; /* beyond these the law's coefficients stay as they are */
  double heatCapacity;              /* at constant volume; 0 if unknown */
  double referenceEnergy, referenceEntropy;
  double viscosity, conductivity;
} Fluid;

typedef struct {
  int phases; /* at least 2: a lone fluid has an absent twin, and so do the places up to MAX_PHASES */
  Fluid fluid[MAX_PHASES];
  bool stiffened; /* all are stiffened gases */
  bool condensed; /* some follow JWL or Mie-Gruneisen, whose energy is not linear in the density */
  double floor;   /* of the bulk moduli, so that a cavitated phase keeps a real sound speed */
  bool viscous, conducts;
} Mixture;

typedef struct {
  int count;
  int phases[MAX_PAIRS][2];
  double coefficient[MAX_PAIRS];
} SurfaceTension;

typedef struct {
  bool enabled;
  int liquid, vapour;
  double coldest, hottest;     /* the temperatures between which the two laws have a saturation curve */
  double boundLog, boundSlope; /* there, ln p_sat < boundLog - boundSlope / T */
} PhaseChange;

/* A phase with a smaller volume fraction counts as absent. */
static const double absent = 1e-12;
