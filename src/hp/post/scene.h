/* A solution in space in the report: slices, and maps on walls. Collective. */
#pragma once

#include "hp/post/sample.h"
#include "report/report.h"

typedef struct {
  const HpSpace *space;
  const double *values;
  HpReading *colour; /* sets one number */
  void *context;
  Scene scene;
} HpScene;

/* The plane on which coordinate `axis` is `at`. */
PetscErrorCode HpDrawSlice(Report *report, const HpScene *scene, int axis, double at);
/* The facets for which `shows` gives 0 or 1, each as its cell of that number sees it; it gives -1 for the others. */
PetscErrorCode HpDrawWalls(Report *report, const HpScene *scene, bool behind, int (*shows)(void *context, int facet));
