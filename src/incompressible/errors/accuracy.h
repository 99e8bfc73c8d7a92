/* The errors of the figures that a steady run gives for each boundary. All is collective. */
#pragma once

#include "incompressible/errors/functionals.h"
#include "incompressible/errors/limits.h"

/* The figure that adaptivity works for. */
typedef struct {
  const char *name; /* NULL if there is none */
  int boundary, figure;
} Goal;

typedef struct Accuracy {
  Goal goal;
  bool wanted;
  bool known;          /* the errors are those of the present solution */
  const char *failure; /* why there can be none, or NULL */

  /* For each boundary. */
  Limits *limits;
  Figures *gauges, *sizes; /* as FiguresFind gives them */
  Figures *values;
  Figures *errors;    /* on the mesh's own domain */
  Figures *geometric; /* between that and the smooth one that it stands for */
} Accuracy;

/* Sets solver->accuracy, and refuses a goal that cannot be met. */
PetscErrorCode AccuracyPlan(Incompressible *solver);
PetscErrorCode AccuracyDestroy(Incompressible *solver);
/* Before the solve: tells of a default degree that the size of the mesh has lowered. */
void AccuracyAnnounce(Incompressible *solver);

/* A checkpoint keeps the errors, which need factors, and the default degree. Load if its fingerprint is the case's. */
PetscErrorCode AccuracySave(const Incompressible *solver, Checkpoint *checkpoint);
PetscErrorCode AccuracyLoad(Incompressible *solver, Restart *restart);
