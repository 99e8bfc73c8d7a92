/* The declarations as -help, as a page of the manual and as a man page. */
#include "run/private.h"

enum { NAME_SIZE = 256, TEXT_SIZE = 512, LONG_LIST = 10000 /* a limit that is not worth stating */ };

typedef enum { HELP_TEXT, HELP_MARKDOWN, HELP_MAN } Format;

static const char guide[] =
    "An option overrides the case file: -output_dir D is `output: {dir: D}`, or `output.dir: D`.\n"
    "Lists take commas, and NAME is yours to choose.\n"
    "A bare number is in the unit shown in brackets; one with a unit, such as 5 bar, 2 mm or 20 degC, is converted.\n"
    "PETSc's options work too; give a case file with -help to list them.\n";
static const char statuses[] = "0 finished or stopped as asked, 1 the solve or a write failed, 2 bad input.\n";

static const struct {
  const char *name, *meaning;
} flags[] = {{"check", "Check the case, and print its size, memory and dimensionless numbers without solving"},
             {"example", "List the shipped cases"},
             {"example NAME", "Copy one, with its files, into the current folder"},
             {"case_folder DIR", "Take the paths in the case as relative to DIR, not to the case file"},
             {"version", "Print the version"}};

/* With the characters escaped that the format would act on. */
static void PrintText(const char *text, Format format)
{
  static const char *const escaped[] = {[HELP_TEXT] = "", [HELP_MARKDOWN] = "|*<", [HELP_MAN] = "-"};
  if (format == HELP_MAN) printf("\\&");
  for (; *text; text++) {
    if (format == HELP_MAN && strchr("\\^`'", *text)) printf("\\N'%d'", *text);
    else printf("%s%c", strchr(escaped[format], *text) ? "\\" : "", *text);
  }
}

/* What a key takes: "1 to 3 whole numbers, at least 1". */
static void PrintKind(const Key *key)
{
  static const char *const kinds[] = {[KEY_REAL] = "number",
                                      [KEY_INT] = "whole number",
                                      [KEY_BOOL] = "true or false",
                                      [KEY_CHOICE] = "",
                                      [KEY_TEXT] = "text",
                                      [KEY_PATH] = "path",
                                      [KEY_FORMULA] = "formula",
                                      [KEY_TIME_FORMULA] = "formula",
                                      [KEY_TEMPERATURE_FORMULA] = "formula"};
  char text[TEXT_SIZE];
  if (key->most >= LONG_LIST) printf("list of ");
  else if (key->most > key->least) printf("%d to %d ", key->least, key->most);
  else if (key->most) printf("%d ", key->most);
  printf("%s", key->type == KEY_TEXT && key->most ? "value" : kinds[key->type]);
  if (key->most && key->type != KEY_CHOICE) putchar('s');
  if (key->type == KEY_TIME_FORMULA) printf(" in space and time");
  if (key->type == KEY_TEMPERATURE_FORMULA) printf(" in T");

  if (key->range) {
    KeyRangeSpell(KeyRangeRead(key->range), text, sizeof text);
    printf(", %s", text);
  }
  if (key->words) {
    KeyWordsSpell(key->words, text, sizeof text);
    printf("%s%s", key->type == KEY_CHOICE ? "" : "; or ", text);
  }
}

static void PrintDefault(const Key *key, Format format)
{
  if (key->needed) {
    printf("required ");
    PrintText(key->needed, format);
  } else if (key->required) {
    printf("required");
  } else {
    printf("%s%s", format == HELP_MARKDOWN ? "" : "default: ", key->fallback ? key->fallback : "none");
  }
}

static void PrintKey(const Key *key, Format format)
{
  static const char *const breaks[] = {[HELP_TEXT] = "\n      ", [HELP_MARKDOWN] = " | ", [HELP_MAN] = "\n"};
  char name[NAME_SIZE];
  KeySpell(key->name, NULL, format == HELP_MARKDOWN ? '.' : '_', name, sizeof name);
  printf(format == HELP_TEXT ? "  -%s <" : format == HELP_MAN ? ".TP\n\\fB\\-%s\\fR <" : "| `%s` | ", name);
  PrintKind(key);
  if (format == HELP_MARKDOWN) printf(" | %s | ", key->unit);
  else printf(">  [%s]  ", key->unit[0] ? key->unit : "-");
  PrintDefault(key, format);
  fputs(breaks[format], stdout);
  PrintText(key->meaning, format);
  puts(format == HELP_MARKDOWN ? " |" : "");
}

static void PrintFlags(Format format)
{
  for (size_t k = 0; k < sizeof flags / sizeof *flags; k++) {
    printf(format == HELP_MAN ? ".TP\n\\fB\\-%s\\fR\n" : "  -%-18s", flags[k].name);
    PrintText(flags[k].meaning, format);
    putchar('\n');
  }
}

static void PrintNeeds(const Key *const tables[])
{
  char name[NAME_SIZE];
  int count = 0;
  for (; *tables; tables++)
    for (const Key *key = *tables; key->name; key++) {
      if (!key->required && !key->needed) continue;
      if (count++ == 0) puts("\nRequired:");
      KeySpell(key->name, NULL, '_', name, sizeof name);
      const char *always = strchr(key->name, '*') ? "for each NAME" : "always";
      printf("  -%-34s %s\n", name, key->needed ? key->needed : always);
    }
}

static void PrintResult(const Result *result, Format format)
{
  char name[NAME_SIZE];
  KeySpell(result->name, NULL, '.', name, sizeof name);
  printf(format == HELP_MAN ? ".TP\n\\fB%s\\fR" : "| `%s` | ", name);
  if (result->unit && format == HELP_MARKDOWN) printf("%s | ", result->unit);
  if (result->unit && result->unit[0] && format == HELP_MAN) printf("  [%s]", result->unit);
  if (format == HELP_MAN) putchar('\n');
  PrintText(result->meaning, format);
  puts(format == HELP_MARKDOWN ? " |" : "");
}

static void PrintResults(const RunnelSolver *solver, bool files, Format format)
{
  static const Result scan = {"scan.csv", NULL,
                              "For each value of a scan: the value, then the solver's summary entries"};
  const Result *tables[SUMMARY_TABLES] = {runResults, solver->results};
  memcpy(tables + 2, solver->moreResults, sizeof solver->moreResults);
  if (format == HELP_MAN) puts(files ? ".SH FILES\nIn the output folder:" : ".SH RESULTS\nIn summary.json:");
  else
    puts(files ? "\n## Files\n\n| File | Holds |\n|---|---|"
               : "\n## summary.json\n\n| Entry | Unit | Meaning |\n|---|---|---|");
  for (int t = 0; tables[t]; t++)
    for (const Result *result = tables[t]; result->name; result++)
      if (files == !result->unit) PrintResult(result, format);
  if (files && solver->steady) PrintResult(&scan, format);
}

static void PrintManHead(const char *name, const char *title)
{
  printf(".TH runnel-%s 1 \"\" \"Runnel %s\"\n.ad l\n.nh\n.SH NAME\nrunnel-%s \\- %s\n.SH SYNOPSIS\n"
         "[\\fBmpirun \\-n\\fI N\\fR] \\fBrunnel\\-%s\\fI CASE.yaml\\fR [\\fIoptions\\fR]\n.SH DESCRIPTION\n"
         "Solves the case and writes the results to the folder CASE.out.\n",
         name, RUNNEL_VERSION, name, title, name);
  PrintText(guide, HELP_MAN);
  puts(".SH OPTIONS");
  PrintFlags(HELP_MAN);
}

static void PrintMarkdownHead(const char *name, const char *title)
{
  printf("# runnel-%s: keys and results\n\n<!-- `make reference` writes this page from the declarations in the "
         "source. -->\n\n%s.\n"
         "Dots separate the levels of a [case file](../cases.md), and NAME is yours to choose.\n\n"
         "## Keys\n\n| Key | Takes | Unit | Default | Meaning |\n|---|---|---|---|---|\n",
         name, title);
}

static void PrintTextHead(const char *name, const char *title, const Key *const tables[])
{
  printf("runnel-%s: %s\n\nUsage: [mpirun -n N] runnel-%s CASE.yaml [options]\n", name, title, name);
  PrintFlags(HELP_TEXT);
  printf("\n%sExit status: %s", guide, statuses);
  PrintNeeds(tables);
  puts("\nKeys:");
}

void HelpPrint(const RunnelSolver *solver, const char *word)
{
  const Format format = (Format)(1 + KeyWordIndex("markdown|man", word));
  const Key *tables[RUN_KEY_TABLES];
  RunKeyTables(solver, tables);
  if (format == HELP_TEXT) PrintTextHead(solver->name, solver->title, tables);
  if (format == HELP_MARKDOWN) PrintMarkdownHead(solver->name, solver->title);
  if (format == HELP_MAN) PrintManHead(solver->name, solver->title);

  for (const Key **table = tables; *table; table++)
    for (const Key *key = *table; key->name; key++) PrintKey(key, format);
  if (format != HELP_TEXT) {
    PrintResults(solver, false, format);
    PrintResults(solver, true, format);
  }
  if (format == HELP_MAN)
    printf(".SH EXIT STATUS\n%s.SH SEE ALSO\nUnder the installation's prefix, the manual is in share/doc/runnel.\n",
           statuses);
  fflush(stdout);
}
