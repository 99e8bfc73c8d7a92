#include "incompressible/case/problem.h"

enum { SAMPLE_TIMES = 24 };

void ProblemNote(Problem *problem, const char *format, ...)
{
  va_list arguments;
  char *last = problem->notes[MAX_NOTES - 1];
  if (problem->noteCount >= MAX_NOTES - 1) {
    snprintf(last, NOTE_SIZE, "there are more such warnings about the mesh and the case");
    problem->noteCount = MAX_NOTES;
    return;
  }
  va_start(arguments, format);
  vsnprintf(problem->notes[problem->noteCount++], NOTE_SIZE, format, arguments);
  va_end(arguments);
}

double ProblemMeanPressure(const Problem *problem, const HpPatch *patch, int q)
{
  double pressure = 0;
  for (const Period *period = problem->periods; period < problem->periods + problem->periodCount; period++) {
    if (period->extra < 0 || !period->drives[ProblemBody(problem, patch->cell)]) continue;
    const double drop = period->unit * patch->extras[period->extra];
    for (int d = 0; d < patch->dimension; d++)
      pressure -= drop * period->gradient[d] * (patch->x[d][q] - period->centre[d]);
  }
  return pressure;
}

int ProblemSampleCount(const Problem *problem)
{
  return problem->varies ? SAMPLE_TIMES : 1;
}

/* The start, the end, and then multiples of the golden ratio, which keep step with no period that the data may have. */
double ProblemSampleTime(const Problem *problem, int k)
{
  return problem->endTime * (k < 2 ? k : fmod((k - 1) * (sqrt(5) - 1) / 2, 1));
}
