#include "output/progress.h"

#include "base/start.h"
#include <stdarg.h>

void ProgressStart(Progress *progress, bool speaks)
{
  *progress = (Progress){.speaks = speaks, .terminal = ProcessOnTerminal(), .started = NAN};
}

void ProgressClear(Progress *progress)
{
  if (progress->lineOpen) fputs("\r\033[K", stdout), fflush(stdout);
  progress->lineOpen = false;
}

static void PrintDuration(double seconds)
{
  if (seconds < 100) printf("%.0f s", seconds);
  else if (seconds < 6000) printf("%.0f min", seconds / 60);
  else printf("%.1f h", seconds / 3600);
}

void ProgressUpdate(Progress *progress, double share, const char *format, ...)
{
  if (!progress->speaks) return;
  const double now = MPI_Wtime();
  if (isnan(progress->started))
    progress->firstShare = progress->shownShare = share, progress->started = progress->shownAt = now;
  const double waited = now - progress->shownAt;
  const bool due =
      progress->terminal ? waited > 0.2 : waited > 60 || floor(10 * share) > floor(10 * progress->shownShare);
  if (!due || share <= progress->firstShare) return;
  progress->shownAt = now, progress->shownShare = share;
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
