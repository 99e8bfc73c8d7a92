/* The frames through which the report of a run in time can be played.
 *
 * The solver writes one function that draws its present state, with the calls of report.h, and with the same titles and
 * windows each time. Rank 0 keeps what it draws in a compact form, which travels in the checkpoint. However long the
 * run is, at most 64 frames and 3 MB are kept: when there are too many, every other one goes, and they are taken half
 * as often. Which frames are kept depends neither on the ranks nor on restarts. Every function is collective. */
#pragma once

#include "report/report.h"

typedef struct Playback Playback;
typedef PetscErrorCode PlaybackDrawer(void *context, double time, Report *report);

/* The time that frames take counts among the folder's writeSeconds. */
PetscErrorCode PlaybackCreate(Folder *folder, PlaybackDrawer *draw, void *context, Playback **playback);
PetscErrorCode PlaybackDestroy(Playback **playback);

/* Call it whenever the run writes its fields at a time that the user asked for, and at the start. */
PetscErrorCode PlaybackRecord(Playback *playback, double time);
/* Call it after each step of a run that writes no fields at regular times. It records about 20 frames up to `end`, and
 * fewer in a run of few steps, so that they cost little beside the steps. */
PetscErrorCode PlaybackOffer(Playback *playback, double time, double end);

PetscErrorCode PlaybackSave(const Playback *playback, Checkpoint *checkpoint);
/* A checkpoint need not hold any frames. */
PetscErrorCode PlaybackLoad(Playback *playback, Restart *restart);

/* Draws the present state into the report, with its time and with the frames before it. */
PetscErrorCode PlaybackDraw(const Playback *playback, double time, Report *report);
