/* A solution at probes and in the report. Each takes its values from an HpOutput. */
#pragma once

#include "case/probe.h"
#include "hp/post/store.h"
#include "report/report.h"

/* Local. Refuses a probe with a point outside the mesh, as `values` move it (NULL if nothing does). A line may cross a
 * hole or leave a curved wall, so of a line only one point must lie inside. */
PetscErrorCode HpCheckProbes(const Case *settings, const HpSpace *space, const double values[], int count,
                             const Probe probes[]);
/* Collective. Writes the output's scalar fields at each probe; outside the mesh they are NaN. */
PetscErrorCode HpWriteProbes(Folder *folder, const HpSpace *space, const double values[], const HpOutput *output,
                             int count, const Probe probes[]);

/* Local. The box around the mesh, as `values` move it. */
void HpBounds(const HpSpace *space, const double values[], double lower[2], double upper[2]);

typedef struct {
  Map map;
  /* Places among the numbers that the output's `sample` gives: for the colour, and for map.contours if it has any. */
  int colour, contour;
  bool mesh; /* draws the cells' edges too */
} HpPicture;

/* Collective. */
PetscErrorCode HpDraw(MPI_Comm comm, Report *report, const HpSpace *space, const double values[],
                      const HpOutput *output, const HpPicture *picture);
