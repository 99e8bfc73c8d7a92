/* The declarations as -help and as a page of the manual. */
#include "run/private.h"

/* What a key takes: "1 to 3 whole numbers, at least 1". */
static void PrintKind(const Key *key)
{
  static const char *const kinds[] = {"number", "whole number", "true or false", "",
                                      "text",   "path",         "formula",       "formula"};
  char text[512];
  if (key->most >= KEY_MAX_ITEMS / 10) printf("list of ");
  else if (key->most > key->least) printf("%d to %d ", key->least, key->most);
  else if (key->most) printf("%d ", key->most);
  printf("%s%s%s", key->type == KEY_TEXT && key->most ? "value" : kinds[key->type],
         key->most && key->type != KEY_CHOICE ? "s" : "", key->type == KEY_TIME_FORMULA ? " in space and time" : "");
  if (key->range) KeyRangeSpell(key->range, text, sizeof text), printf(", %s", text);
  if (key->words)
    KeyWordsSpell(key->words, text, sizeof text), printf("%s%s", key->type == KEY_CHOICE ? "" : "; or ", text);
}

static void PrintCell(const char *text)
{
  for (; *text; text++) printf("%s%c", strchr("|*<", *text) ? "\\" : "", *text);
}

static void PrintKey(const Key *key, HelpFormat format)
{
  char name[256];
  const char *fallback = key->fallback ? key->fallback : key->required ? "required" : "none";
  KeySpell(key->name, NULL, format == HELP_TEXT ? '_' : '.', name, sizeof name);
  printf(format == HELP_TEXT ? "  -%s <" : "| `%s` | ", name);
  PrintKind(key);
  if (format == HELP_TEXT) {
    printf(">  [%s]  %s%s\n      %s\n", key->unit[0] ? key->unit : "-", key->required ? "" : "default: ", fallback,
           key->meaning);
    return;
  }
  printf(" | %s | %s | ", key->unit, fallback);
  PrintCell(key->meaning);
  printf(" |\n");
}

static void PrintResults(const RunnelSolver *solver, bool files)
{
  const Result *const tables[] = {runResults, solver->results};
  char name[256];
  printf(files ? "\n## Files\n\n| File | Holds |\n|---|---|\n"
               : "\n## summary.json\n\n| Entry | Unit | Meaning |\n|---|---|---|\n");
  for (int t = 0; t < 2; t++)
    for (const Result *result = tables[t]; result->name; result++) {
      if (files != !result->unit) continue;
      KeySpell(result->name, NULL, '.', name, sizeof name);
      printf("| `%s` | %s%s", name, files ? "" : result->unit, files ? "" : " | ");
      PrintCell(result->meaning);
      printf(" |\n");
    }
  if (files && solver->steady)
    printf("| `scan.csv` | For each value of a scan: the value, then the solver's summary entries |\n");
}

void HelpPrint(const RunnelSolver *solver, HelpFormat format)
{
  const Key *tables[12];
  RunKeyTables(solver, tables);
  if (format == HELP_TEXT)
    printf("runnel-%s: %s\n\nUsage: [mpirun -n N] runnel-%s CASE.yaml [options]\n\n"
           "An option overrides the case file: -output_dir D is `output: {dir: D}`. Lists take commas, and NAME is "
           "yours to choose.\n"
           "PETSc's options work too; give a case file with -help to list them. -version prints the version.\n"
           "Exit status: 0 finished or stopped as asked, 1 the solve or a write failed, 2 bad input.\n\n",
           solver->name, solver->title, solver->name);
  else
    printf("# runnel-%s: keys and results\n\n<!-- `make reference` writes this page from the declarations in the "
           "source. -->\n\n%s.\n"
           "Dots separate the levels of a [case file](../cases.md), and NAME is yours to choose.\n\n"
           "## Keys\n\n| Key | Takes | Unit | Default | Meaning |\n|---|---|---|---|---|\n",
           solver->name, solver->title);
  for (const Key **table = tables; *table; table++)
    for (const Key *key = *table; key->name; key++) PrintKey(key, format);
  if (format == HELP_MARKDOWN) PrintResults(solver, false), PrintResults(solver, true);
  fflush(stdout);
}
