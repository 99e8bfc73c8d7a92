/* The declarations as -help, as a page of the manual and as a man page. */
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
  if (key->range) {
    KeyRangeSpell(KeyRangeRead(key->range), text, sizeof text);
    printf(", %s", text);
  }
  if (key->words) {
    KeyWordsSpell(key->words, text, sizeof text);
    printf("%s%s", key->type == KEY_CHOICE ? "" : "; or ", text);
  }
}

typedef enum { HELP_TEXT, HELP_MARKDOWN, HELP_MAN } Format;

static const char options[] =
    "An option overrides the case file: -output_dir D is `output: {dir: D}`. Lists take commas, "
    "and NAME is yours to choose.\nPETSc's options work too; give a case file with -help to "
    "list them. -version prints the version.\n",
                  statuses[] = "0 finished or stopped as asked, 1 the solve or a write failed, 2 bad input.\n";

static void PrintText(const char *text, Format format)
{
  if (format == HELP_MAN) printf("\\&");
  for (; *text; text++) {
    if (format == HELP_MAN && strchr("\\^`'", *text)) printf("\\N'%d'", *text);
    else
      printf("%s%c", strchr(format == HELP_MAN ? "-" : format == HELP_MARKDOWN ? "|*<" : "", *text) ? "\\" : "", *text);
  }
}

static void PrintKey(const Key *key, Format format)
{
  char name[256];
  const char *fallback = key->fallback ? key->fallback : key->required ? "required" : "none";
  KeySpell(key->name, NULL, format == HELP_MARKDOWN ? '.' : '_', name, sizeof name);
  printf(format == HELP_TEXT ? "  -%s <" : format == HELP_MAN ? ".TP\n\\fB\\-%s\\fR <" : "| `%s` | ", name);
  PrintKind(key);
  if (format == HELP_MARKDOWN) printf(" | %s | %s | ", key->unit, fallback);
  else
    printf(">  [%s]  %s%s\n%s", key->unit[0] ? key->unit : "-", key->required ? "" : "default: ", fallback,
           format == HELP_TEXT ? "      " : "");
  PrintText(key->meaning, format);
  puts(format == HELP_MARKDOWN ? " |" : "");
}

static void PrintResult(const Result *result, Format format)
{
  char name[256];
  KeySpell(result->name, NULL, '.', name, sizeof name);
  printf(format == HELP_MAN ? ".TP\n\\fB%s\\fR" : "| `%s` | ", name);
  if (result->unit) printf(format == HELP_MARKDOWN ? "%s | " : result->unit[0] ? "  [%s]" : "%s", result->unit);
  if (format == HELP_MAN) putchar('\n');
  PrintText(result->meaning, format);
  puts(format == HELP_MARKDOWN ? " |" : "");
}

static void PrintResults(const RunnelSolver *solver, bool files, Format format)
{
  static const Result scan = {"scan.csv", NULL,
                              "For each value of a scan: the value, then the solver's summary entries"};
  const Result *const tables[] = {runResults, solver->results};
  if (format == HELP_MAN) puts(files ? ".SH FILES\nIn the output folder:" : ".SH RESULTS\nIn summary.json:");
  else
    puts(files ? "\n## Files\n\n| File | Holds |\n|---|---|"
               : "\n## summary.json\n\n| Entry | Unit | Meaning |\n|---|---|---|");
  for (int t = 0; t < 2; t++)
    for (const Result *result = tables[t]; result->name; result++)
      if (files == !result->unit) PrintResult(result, format);
  if (files && solver->steady) PrintResult(&scan, format);
}

static void PrintHead(const char *name, const char *title, Format format)
{
  if (format == HELP_TEXT)
    printf("runnel-%s: %s\n\nUsage: [mpirun -n N] runnel-%s CASE.yaml [options]\n\n%sExit status: %s\n", name, title,
           name, options, statuses);
  else if (format == HELP_MARKDOWN)
    printf("# runnel-%s: keys and results\n\n<!-- `make reference` writes this page from the declarations in the "
           "source. -->\n\n%s.\n"
           "Dots separate the levels of a [case file](../cases.md), and NAME is yours to choose.\n\n"
           "## Keys\n\n| Key | Takes | Unit | Default | Meaning |\n|---|---|---|---|---|\n",
           name, title);
  else {
    printf(".TH runnel-%s 1 \"\" \"Runnel %s\"\n.ad l\n.nh\n.SH NAME\nrunnel-%s \\- %s\n.SH SYNOPSIS\n"
           "[\\fBmpirun \\-n\\fI N\\fR] \\fBrunnel\\-%s\\fI CASE.yaml\\fR [\\fIoptions\\fR]\n.SH DESCRIPTION\n"
           "Solves the case and writes the results to the folder CASE.out.\n",
           name, RUNNEL_VERSION, name, title, name);
    PrintText(options, format);
    puts(".SH OPTIONS");
  }
}

void HelpPrint(const RunnelSolver *solver, const char *word)
{
  const Format format = (Format)(1 + KeyWordIndex("markdown|man", word));
  const Key *tables[12];
  RunKeyTables(solver, tables);
  PrintHead(solver->name, solver->title, format);
  for (const Key **table = tables; *table; table++)
    for (const Key *key = *table; key->name; key++) PrintKey(key, format);
  if (format != HELP_TEXT) {
    PrintResults(solver, false, format);
    PrintResults(solver, true, format);
  }
  if (format == HELP_MAN)
    printf(".SH EXIT STATUS\n%s.SH SEE ALSO\nUnder the installation's prefix, the manual is in share/doc/runnel and "
           "cases to start from are in share/runnel/petsc\\-options/%s.\n",
           statuses, solver->name);
  fflush(stdout);
}
