/* What a run says while it works: one line rewritten on a terminal, plain lines in a log. Rank 0 speaks. */
#pragma once

#include "base/error.h"

typedef struct {
  bool speaks, terminal, lineOpen;
  double started, firstShare, shownAt, shownShare;
} Progress;

void ProgressStart(Progress *progress, bool speaks);
/* Call it as often as you like: it shows the share done (0 to 1), the time left and the text when they are due. With
 * NaN for a share that is not known, it shows the text alone. */
void ProgressUpdate(Progress *progress, double share, const char *format, ...) PRINTF_LIKE(3, 4);
/* A line that stays. */
void ProgressNote(Progress *progress, const char *format, ...) PRINTF_LIKE(2, 3);
/* Makes way for other output. */
void ProgressClear(Progress *progress);
