#include "report/playback.h"

#include "report/encode.h"
#include "report/private.h"

enum {
  MOST_FRAMES = 64,
  MOST_BYTES = 3000000,
  OFFERED_FRAMES = 20,
  FEWEST_STEPS_BETWEEN = 50 /* a frame costs about 7 steps */
};
static const char countsName[] = "playback/counts", framesName[] = "playback/frames";

/* The same on every rank. They are doubles because that is what a checkpoint holds. */
typedef struct {
  double due;    /* frames that have been due so far, whether they were kept or not */
  double stride; /* of those, every so many are kept */
  double time;   /* of the last one that was due */
  double steps;  /* offered since then */
} Counts;
enum { COUNTS = sizeof(Counts) / sizeof(double) };

struct Playback {
  Folder *folder;
  PlaybackDrawer *draw;
  void *context;
  Counts counts;
  json_t *frames; /* [{time, bytes, figures: {title: data}}]; empty on all but rank 0 */
};

PetscErrorCode PlaybackCreate(Folder *folder, PlaybackDrawer *draw, void *context, Playback **playback)
{
  PetscCall(PetscNew(playback));
  **playback = (Playback){folder, draw, context, {.stride = 1}, json_array()};
  return PETSC_SUCCESS;
}

PetscErrorCode PlaybackDestroy(Playback **playback)
{
  if (*playback) json_decref((*playback)->frames);
  return PetscFree(*playback);
}

static bool IsFull(const json_t *frames)
{
  double bytes = 0;
  for (size_t k = 0; k < json_array_size(frames); k++)
    bytes += json_number_value(json_object_get(json_array_get(frames, k), "bytes"));
  return json_array_size(frames) > MOST_FRAMES || bytes > MOST_BYTES;
}

static void Keep(Playback *playback, double time, json_t *figures)
{
  json_t *frames = playback->frames;
  const json_int_t bytes = (json_int_t)EncodedSize(figures);
  json_array_append_new(frames, json_pack("{sf sI sO}", "time", time, "bytes", bytes, "figures", figures));
  while (IsFull(frames)) {
    if (json_array_size(frames) == 1) json_array_clear(frames);
    for (size_t k = 1; k < json_array_size(frames); k++) json_array_remove(frames, k); /* every other one */
    playback->counts.stride *= 2;
  }
}

static PetscErrorCode DrawFrame(Playback *playback, double time, Report *report)
{
  report->frame = json_object();
  PetscCall(playback->draw(playback->context, time, report));
  PetscCall(ReportEndFigure(report));
  if (report->first) Keep(playback, time, report->frame);
  PetscCallMPI(MPI_Bcast(&playback->counts.stride, 1, MPI_DOUBLE, 0, report->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode PlaybackRecord(Playback *playback, double time)
{
  Counts *counts = &playback->counts;
  if (counts->due > 0 && time <= counts->time) return PETSC_SUCCESS;
  const bool kept = fmod(counts->due, counts->stride) == 0;
  *counts = (Counts){counts->due + 1, counts->stride, time, 0};
  if (!kept) return PETSC_SUCCESS;

  Folder *folder = playback->folder;
  const double earlier = folder->writeSeconds, start = MPI_Wtime();
  Report *report;
  PetscCall(ReportCreate(folder->comm, &report));
  const PetscErrorCode code = DrawFrame(playback, time, report);
  PetscCall(ReportDestroy(&report));
  folder->writeSeconds = earlier + MPI_Wtime() - start;
  return code;
}

PetscErrorCode PlaybackOffer(Playback *playback, double time, double end)
{
  Counts *counts = &playback->counts;
  if (++counts->steps < FEWEST_STEPS_BETWEEN || time >= end) return PETSC_SUCCESS;
  const bool passedAMark = floor(OFFERED_FRAMES * time / end) > floor(OFFERED_FRAMES * counts->time / end);
  return passedAMark ? PlaybackRecord(playback, time) : PETSC_SUCCESS;
}

PetscErrorCode PlaybackSave(const Playback *playback, Checkpoint *checkpoint)
{
  char *text = json_dumps(playback->frames, JSON_COMPACT);
  PetscErrorCode code = ErrorAgree(playback->folder->comm, text ? PETSC_SUCCESS : PETSC_ERR_MEM);
  if (!code) code = CheckpointPutText(checkpoint, framesName, text);
  free(text);
  PetscCall(code);
  return CheckpointPutArray(checkpoint, countsName, 1, COUNTS, (const double *)&playback->counts);
}

static PetscErrorCode LoadCounts(Playback *playback, Restart *restart)
{
  Counts *counts = &playback->counts;
  double *values;
  size_t rows;
  PetscCall(RestartGetArray(restart, countsName, &rows, COUNTS, &values));
  if (rows == 1) memcpy(counts, values, sizeof *counts);
  PetscCall(PetscFree(values));
  InputCheck(rows == 1 && isfinite(counts->due + counts->stride + counts->time + counts->steps) && counts->stride >= 1,
             "%s: the checkpoint is damaged: %s is out of range", RestartPath(restart), countsName);
  return PETSC_SUCCESS;
}

PetscErrorCode PlaybackLoad(Playback *playback, Restart *restart)
{
  char *text;
  if (!RestartHas(restart, framesName)) return PETSC_SUCCESS;
  PetscCall(LoadCounts(playback, restart));
  PetscCall(RestartGetText(restart, framesName, &text));
  json_t *frames = playback->folder->rank == 0 ? json_loads(text, 0, NULL) : NULL;
  json_array_extend(playback->frames, frames);
  json_decref(frames);
  return PetscFree(text);
}

PetscErrorCode PlaybackDraw(const Playback *playback, double time, Report *report)
{
  PetscCall(ReportEndFigure(report));
  report->moment = (Moment){true, time, playback->frames};
  PetscCall(playback->draw(playback->context, time, report));
  PetscCall(ReportEndFigure(report));
  report->moment = (Moment){0};
  return PETSC_SUCCESS;
}
