/* A case of runnel-duct, read into plain values. */
#pragma once

#include "case/case.h"
#include "duct/exact/nozzle.h"

typedef enum { METHOD_NEWTON, METHOD_SWEEP, METHOD_FIXED } Method;
typedef enum { ORDER_GRADIENT, ORDER_NATURAL, ORDER_RED_BLACK } Ordering;

typedef struct {
  Ordering ordering;
  PetscInt localIterations;
  bool deletes;
} SweepSettings;

/* It points into itself, so it must not be copied. */
typedef struct {
  DuctContour contour;
  Gas gas;
  DuctLosses losses;
  NozzleSettings nozzle;
  bool sized; /* the contour was scaled to meet a thrust or a mass flow */
  DuctFlow flow;
  FlowExtremes extremes;

  Method method;
  PetscInt nodes;
  const double *positions; /* of the nodes at the start, or NULL; they belong to the case */
  bool equidistributes;    /* else the start is uniform, or as given */
  bool constrainsThroat;   /* else the throat's speed is fixed */
  double throatSpeed;      /* as in physics.h; NaN for the exact one */
} DuctSettings;

/* Collective. The settings must start as zeros, and need DuctSettingsDestroy even after a failure. */
PetscErrorCode DuctSettingsRead(MPI_Comm comm, const Case *input, DuctSettings *settings);
PetscErrorCode DuctSettingsDestroy(DuctSettings *settings);
SweepSettings DuctSweepSettingsRead(const Case *input);
