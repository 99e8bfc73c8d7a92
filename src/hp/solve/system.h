/* The equations of a form as a SNES on the mesh's DMPlex. All functions are collective. A whole mesh is shared out
 * over the ranks for the solve alone.
 *
 * The SNES sees every coefficient that is not fixed. Its linear solve condenses the interior of each cell, which leaves
 * the skeleton: vertices, edges, faces, the constants of discontinuous fields, the extras. solve/choice.h tells how
 * that is solved. The SNES's own KSP only applies all this, and has the further prefix outer_. */
#pragma once

#include "hp/element/patch.h"
#include "hp/solve/options.h"
#include <petscsnes.h>

typedef struct HpSystem HpSystem;

/* `fixed` marks the coefficients, extras included, that keep their values and lose their equations. Only coefficients
 * outside the cells' interiors can be fixed. The space must outlive the system; form and marks are copied. */
PetscErrorCode HpSystemCreate(MPI_Comm comm, const HpSpace *space, const HpForm *form, const bool fixed[],
                              const char *prefix, HpSystem **created);
PetscErrorCode HpSystemDestroy(HpSystem **destroyed);
/* For monitors and other defaults. It reads its options at the first solve, so the user's win. */
SNES HpSystemSnes(const HpSystem *system);
/* The solver of the skeleton if that may be inexact, as for setting its tolerance; else NULL. */
KSP HpSystemKsp(const HpSystem *system);
/* About the bytes that a system will take in the plane or in space, summed over the ranks, for MemoryCheck. Local. */
double HpSystemBytes(const HpLayout *layout, double cells, int degree);
double HpSolidSystemBytes(const HpLayout *layout, HpShape shape, double cells, int degree);

typedef struct {
  /* Converged once the error left, judged from the last steps, is below this in every coefficient (in form.unit).
   * If the user gives -snes_rtol, -snes_atol or -snes_stol, those decide instead, but may not leave more than 1e-3. */
  double tolerance;
  int maxSteps; /* with a new Jacobian; 0 for no limit but -snes_max_it, which also overrides it */
  /* Keeps the factors for as long as each step is shorter than the one before by this ratio; 0 never keeps them. */
  double reuse;
  bool warm;      /* starts with the factors of the previous solve */
  bool impatient; /* gives up as soon as the steps grow or the line search must cut them short */
  /* Optional. Before a step is tried, returns the share of it to take, up to 1. It gets two solutions:
   * the new one is values - share * step. It may reduce over the ranks, and must return the same on every rank. */
  double (*limit)(void *context, const double values[], const double step[]);
  /* Optional, collective, after every step. Setting *stop ends the solve. */
  PetscErrorCode (*watch)(void *context, int step, double residualNorm, bool *stop);
  void *context;
  union {
    double roundoff; /* optional: a step this short that no longer helps has met rounding, and counts as converged */
    double floor;
  };
  bool secant;   /* improves the steps that reuse factors by Broyden's update */
  bool undamped; /* takes every step whole, unless the user has chosen a line search */
  /* Makes the factors of nested dissection in single precision, for as long as a test of each shows that they serve.
   * The test needs the exact Jacobian. */
  bool single;
  /* Fields that follow from the others, as a pressure does. They do not count in the length of a step. */
  bool follows[HP_MAX_FIELDS];
} HpControl;

typedef struct {
  bool converged, stopped;
  const char *reason; /* in words, if it did not converge; good until the next failure */
  bool solverAtFault; /* it failed under an iterative linear solver or the user's choice of method, so blame no mesh */
  int steps, factorisations, linearSteps;
  double residualNorm;
} HpOutcome;

/* `values` brings the start and the fixed values, and returns the last iterate. Failing to converge is
 * no error, and whatever the options, it has converged only if the true residual shows so. A state with an inverted
 * cell has an infinite residual, so it is never accepted. */
PetscErrorCode HpSystemSolve(HpSystem *system, const HpControl *control, double values[], HpOutcome *outcome);

/* The residual of every coefficient, unscaled. At fixed ones it is the reaction. */
PetscErrorCode HpSystemResidual(HpSystem *system, const double values[], double residual[]);

/* The same, but right only at the fixed coefficients, for which it spares the cells that touch none. */
PetscErrorCode HpSystemReactions(HpSystem *system, const double values[], double residual[]);

/* Drops any factors, and makes the next ones in double precision, or in single and in about half the time and memory. A
 * substitution then has a relative error of about 1e-7 times the condition, which iterating removes. */
PetscErrorCode HpSystemKeepSingle(HpSystem *system, bool single);
/* Local. */
bool HpSystemIsSingle(const HpSystem *system);
/* Makes the Jacobian at a solution and keeps its factors, as a solve does with its last one. */
PetscErrorCode HpSystemLinearise(HpSystem *system, const double values[]);
/* Whether there are factors; a start that solves the equations already leaves none. Local. */
bool HpSystemFactorised(const HpSystem *system);
/* Solves J x = right with the kept factors, or with the transpose of J for an adjoint. `right` is laid out like a
 * residual; its fixed entries are ignored, and x is 0 there. *failure is NULL, or the cause in words. */
PetscErrorCode HpSystemSubstitute(HpSystem *system, bool transposed, const double right[], double solution[],
                                  const char **failure);

/* For tests: the relative difference between the condensed Jacobian and central differences, along a random direction.
 * It also covers the linear solve. */
PetscErrorCode HpSystemCheckJacobian(HpSystem *system, const double values[], double *difference);
