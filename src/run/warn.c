/* Warnings, each given once. */
#include "run/run.h"
#include <stdarg.h>

void RunWarn(Run *run, const char *format, ...)
{
  char text[RUN_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);

  for (size_t k = 0; k < json_array_size(run->warnings); k++)
    if (strcmp(json_string_value(json_array_get(run->warnings, k)), text) == 0) return;
  json_array_append_new(run->warnings, JsonText(text));
  ProgressClear(&run->progress);
  if (run->rank == 0) fprintf(stderr, "runnel-%s: warning: %s\n", run->solver->name, text);
}
