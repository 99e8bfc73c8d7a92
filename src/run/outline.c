#include "run/outline.h"

#include "run/input.h"

void OutlineAdd(Outline *outline, const char *name, double value, const char *unit)
{
  if (outline->count == OUTLINE_MAX_FIGURES || isnan(value)) return;
  snprintf(outline->figures[outline->count].name, OUTLINE_NAME_SIZE, "%s", name);
  outline->figures[outline->count].unit = unit;
  outline->figures[outline->count].value = value;
  outline->count++;
}

static void PrintMemory(double bytes, int ranks)
{
  const double megabyte = 1e6, gigabyte = 1e9;
  const bool large = bytes >= gigabyte;
  if (bytes < megabyte) printf("  %-36s under 1 MB", "Memory");
  else printf("  %-36s about %.3g %s", "Memory", bytes / (large ? gigabyte : megabyte), large ? "GB" : "MB");
  if (ranks > 1) printf(", on %d ranks together", ranks);
  putchar('\n');
}

static void Print(const Run *run, const char *caseFile, const Outline *outline)
{
  printf("%s is a valid case for runnel-%s.\n", caseFile, run->solver->name);
  if (run->scan)
    printf("  %-36s %d; the figures are for the first\n", "Values of the scan",
           CaseItems(run->settings, "scan.values").count);
  if (outline->cells > 0) printf("  %-36s %.0f\n", "Cells", outline->cells);
  if (outline->unknowns > 0) printf("  %-36s %.0f\n", "Unknowns", outline->unknowns);
  if (outline->bytes > 0) PrintMemory(outline->bytes, run->ranks);
  for (int k = 0; k < outline->count; k++) {
    const char *unit = RunUnit(run, outline->figures[k].unit);
    printf("  %-36s %.6g%s%s\n", outline->figures[k].name, outline->figures[k].value, unit[0] ? " " : "", unit);
  }
  printf("Nothing was solved or written; the results would go to %s\n", run->folder.path);
}

PetscErrorCode OutlinePrint(Run *run, const char *caseFile)
{
  Outline outline = {0};
  RunScope scope;
  PetscCall(RunEnter(run, &scope));
  const PetscErrorCode code = run->solver->outline ? run->solver->outline(run, run->state, &outline) : PETSC_SUCCESS;
  PetscCall(RunLeave(run, &scope));
  PetscCall(ErrorSettle(run->verdicts, code, &run->alone));
  if (run->rank == 0) Print(run, caseFile, &outline);
  return PETSC_SUCCESS;
}
