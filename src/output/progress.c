#include "output/progress.h"

#include "base/start.h"
#include <stdarg.h>

/* A terminal's line is renewed as fast as one can read it. A log gets a line for each tenth, and one a minute. */
enum { LOG_LINES = 10 };
static const double terminalSeconds = 0.2, logSeconds = 60;

void ProgressStart(Progress *progress, bool speaks)
{
  *progress = (Progress){.speaks = speaks, .terminal = ProcessOnTerminal(), .started = NAN};
}

void ProgressClear(Progress *progress)
{
  if (progress->lineOpen) {
    fputs("\r\033[K", stdout);
    fflush(stdout);
  }
  progress->lineOpen = false;
}

static void PrintDuration(double seconds)
{
  if (seconds < 100) printf("%.0f s", seconds);
  else if (seconds < 6000) printf("%.0f min", seconds / 60);
  else printf("%.1f h", seconds / 3600);
}

static bool IsDue(const Progress *progress, double now, double share)
{
  const double waited = now - progress->shownAt;
  const bool known = !isnan(share) && !isnan(progress->firstShare);
  if (known && share <= progress->firstShare) return false;
  if (progress->terminal) return waited > terminalSeconds;
  if (waited > logSeconds) return true;
  return known && !isnan(progress->shownShare) && floor(LOG_LINES * share) > floor(LOG_LINES * progress->shownShare);
}

void ProgressUpdate(Progress *progress, double share, const char *format, ...)
{
  if (!progress->speaks) return;
  const double now = MPI_Wtime();
  if (isnan(progress->started)) {
    progress->firstShare = progress->shownShare = share;
    progress->started = progress->shownAt = now;
  }
  if (!IsDue(progress, now, share)) return;

  progress->shownAt = now;
  progress->shownShare = share;
  ProgressClear(progress);
  if (!isnan(share)) {
    printf("%3.0f%% done, ", floor(100 * share));
    PrintDuration((now - progress->started) * (1 - share) / (share - progress->firstShare));
    printf(" left: ");
  }
  va_list arguments;
  va_start(arguments, format);
  vprintf(format, arguments);
  va_end(arguments);
  /* The cursor returns to the start, so that a PETSc monitor overwrites the line. */
  putchar(progress->terminal ? '\r' : '\n');
  progress->lineOpen = progress->terminal;
  fflush(stdout);
}

void ProgressNote(Progress *progress, const char *format, ...)
{
  if (!progress->speaks) return;
  ProgressClear(progress);
  va_list arguments;
  va_start(arguments, format);
  vprintf(format, arguments);
  va_end(arguments);
  putchar('\n');
  fflush(stdout);
}
