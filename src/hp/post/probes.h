/* A solution at the case's probes. Collective. */
#pragma once

#include "case/probe.h"
#include "hp/post/output.h"

/* Refuses a probe with a point outside the mesh, as `values` move it (NULL if nothing does). A line may cross a hole or
 * leave a curved wall, so of a line only one point must lie inside. */
PetscErrorCode HpCheckProbes(const Case *settings, const HpSpace *space, const double values[], int count,
                             const Probe probes[]);
/* Where each point of a probe lies. Free *locations with PetscFree. */
PetscErrorCode HpLocateProbe(HpSampler *sampler, const Probe *probe, HpLocation **locations);
/* Gives every rank `width` numbers for each point of a probe; outside the mesh they are NaN. */
PetscErrorCode HpReadProbe(HpSampler *sampler, const Probe *probe, HpReading *reading, void *context, int width,
                           double table[]);
/* Writes the output's scalar fields at each probe. */
PetscErrorCode HpWriteProbes(Folder *folder, const HpSpace *space, const double values[], const HpOutput *output,
                             int count, const Probe probes[]);
