/* The life cycle that all solvers share: read the case, set up, solve (or scan), save, write. */
#pragma once

#include "case/case.h"
#include "output/checkpoint.h"
#include "output/progress.h"
#include "output/summary.h"
#include "report/report.h"
#include "runnel/runnel.h"

typedef struct Run Run;
struct Outline;

enum { SOLVER_KEY_TABLES = 9, RUN_MESSAGE_SIZE = 1024 };

/* Why a run stopped before its end. Of several causes the last one counts. */
typedef enum { STOP_LIMIT, STOP_WALL_TIME, STOP_SIGNAL } StopCause;

/* All hooks are collective. */
struct RunnelSolver {
  const char *name;                   /* "duct" */
  const char *title;                  /* one line for -help */
  const Key *keys[SOLVER_KEY_TABLES]; /* tables beside the common one; ends with NULL */
  const Result *results;
  const Result *moreResults[SUMMARY_TABLES - 2]; /* of its optional parts; ends with NULL */
  const char *const *prefixes;                   /* of its PETSc objects, or NULL */
  bool steady;                                   /* offers `scan` */

  /* Optional, for steady solvers: cheaply refuses bad settings. It sees every value of a scan before any is solved. */
  PetscErrorCode (*check)(Run *run);
  /* Reads the settings, builds the problem and loads run->restart if there is one. It writes nothing, and any error
   * in it counts as bad input. In a scan it is called again for each value with the earlier *state, to start from. */
  PetscErrorCode (*setUp)(Run *run, void **state);
  /* Optional: the size, memory and dimensionless numbers that -check prints, after setUp. See run/outline.h. */
  PetscErrorCode (*outline)(Run *run, void *state, struct Outline *outline);
  /* Solves and fills the summary. When RunShouldStop tells it to, it sets run->stopped and returns success. */
  PetscErrorCode (*solve)(Run *run, void *state);
  /* Puts the state into a checkpoint: at the end, and whenever solve calls RunCheckpoint. */
  PetscErrorCode (*save)(Run *run, void *state, Checkpoint *checkpoint);
  /* Writes the result files, after a solve that finished or stopped. */
  PetscErrorCode (*write)(Run *run, void *state);
  /* Optional: draws the figures of report.html, after `write`. */
  PetscErrorCode (*report)(Run *run, void *state, Report *report);
  /* Also gets a state that setUp left half built. */
  PetscErrorCode (*destroy)(void **state);
};

struct Run {
  MPI_Comm comm;
  int rank, ranks;
  Case *settings;
  Restart *restart; /* during the first setUp of a resumed run, else NULL */
  Folder folder;
  Summary summary;
  Progress progress;
  PetscInt checkpointEvery; /* 0 for never */
  bool checkOnly;           /* -check: no solve follows, so setUp may leave out large allocations */
  bool stopped;
  int64_t plannedFrames; /* the most frames of the whole run, from its first start; 1 unless setUp changes it */
  bool unitless;         /* set by a solver whose case has no dimensions, so that no unit is shown */

  /* The rest belongs to src/run. */
  const RunnelSolver *solver;
  void *state;
  char name[256]; /* of the case */
  Report *report;
  const char *figures; /* the report's HTML */
  MPI_Comm verdicts;   /* for ErrorSettle */
  bool strict;         /* the options database is ours alone */
  bool ready;          /* set up, and not yet solved */
  bool resumed;        /* from the output folder's own checkpoint */
  bool opened;         /* the output folder is ours */
  bool alone;          /* this rank has failed, and the others have not noticed */
  bool setAside;       /* an earlier run's checkpoint waits under another name */
  uint64_t stamp;      /* of the folder's checkpoint when the run was planned */
  json_t *overrides;   /* options and values in turn */
  json_t *scan;        /* a row for each value solved */
  json_t *scanInputs;  /* on rank 0, the checksum of each input file of a scan */
  json_t *warnings;
  json_t *omittedFiles;   /* a set */
  int stopCause;          /* a StopCause */
  double started, polled; /* MPI_Wtime at RunnelCreate, and at the last RunStopWanted */
  double wallTime;        /* infinite if there is no limit */
  double longestStep, checkpointSeconds, solveSeconds, peakMemory;
};

static inline const char *RunUnit(const Run *run, const char *unit)
{
  return run->unitless ? "" : unit;
}

/* Local: whether this rank has had a signal, or another step and a checkpoint would overrun `wall_time`.
 * Call it once a step and reduce it over the ranks, as RunShouldStop does. */
bool RunStopWanted(Run *run);
PetscErrorCode RunShouldStop(Run *run, bool *stop);
/* Saves an unfinished run through the solver's `save`. */
PetscErrorCode RunCheckpoint(Run *run);
/* For setUp: this case does not write that declared file, so one of the user's may have its name. */
void RunOmitFile(Run *run, const char *format, ...) PRINTF_LIKE(2, 3);
/* Prints a warning and keeps it for the summary. Call it on every rank. */
void RunWarn(Run *run, const char *format, ...) PRINTF_LIKE(2, 3);
