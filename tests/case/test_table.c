#include "case/table.h"
#include "support/harness.h"

static const TableQuantity quantities[] = {{"area|a", 2}, {"radius|r", 1}, {"diameter|d", 1}, {NULL}};
static Table table;

static PetscErrorCode Parse(const char *text)
{
  return TableParse("t.csv", text, quantities, &table);
}

static void Release(void)
{
  OK(TableDestroy(&table));
}

/* Each is the same contour. */
static const char *const spellings[] = {
    "x,area\n-1,2\n0.5,1.25\n2,3",
    "x;area\n-1;2\n0,5;1,250\n2;3\n",
    "sep=;\nX;AREA;\n-1;2;\n;;\n0.5;1.25;\n2;3;\n",
    "x\tarea\n-1\t\t2\n0,5\t1,25\n\n2 \t 3\n",
    "\tx\tnote\tarea\n0\t-1\t\t2\n1\t0.5\tthe throat\t1.25\n2\t2\t\t3\n",
    "  x    A(x)\n ---  ---\n -1   2\n .5   1.25D0 # throat\n  2   3\n",
    "# x area\n-1e0 2\n5e-1 1.25\n+2 3\n",
    "Area against x of a 20 mm nozzle\nsecond title\n3\n\nArea, note, x\n3,\"a, b\",2\n1.25,,0.5\n2,5\" pipe,-1\n",
    "\"x\",\"area\"\n\"-1\",\"2\"\n\"0,5\",\"1,25\"\n\"2\",\"3\"\n",
    "x (mm),area [cm\u00B2]\n\u22121000,2e4\n500,12500\u00A0\n2000,3e4\n",
    "x (cm) area (m^2)\n-100 2\n50 1.25\n200 3\n",
    "Lengths in mm\nx_mm,area in mm2,area ratio,z\n-1000,2e6,1,0\n500,1.25e6,1,0\n2000,3e6,1,0\n",
    "x;area\n[mm];sq m\n-1000;2\n500;1,25\n2000;3\n",
    "| x/m | area |\n|---|---|\n| -1 | 2 |\n| 0.5 | 1.25 |\n| 2 | 3 |\n",
    "\tx\tarea\tnote\n0\t-1\t2\n1\t0.5\t1.25\n2\t2\t3\n",
    "```\n\"x\n(m)\",area,note\n-1,2,\"two\n0,\"\"lines\"\"\"\n#0,7\n0.5,1.25,\"open\n### 3 rows\n2,3\n```\n",
    "x,area\n# x and area\n-1,2\n0.5,1.25\nx,area\n0.5,1.25\n# the diffuser\n2,3\n",
};

START_TEST(spellings_agree)
{
  static const double x[] = {-1, 0.5, 2}, y[] = {2, 1.25, 3};
  OK(Parse(spellings[_i]));
  ck_assert(table.rows == 3 && table.quantity == 0);
  for (int i = 0; i < 3; i++) ck_assert(table.x[i] == x[i] && table.y[i] == y[i]);
}
END_TEST

START_TEST(inches_become_metres)
{
  OK(Parse("Diameter (in),x (ft)\n2,0\n1,1\n"));
  ck_assert(table.quantity == 2 && table.inMetres);
  ck_assert_double_eq_tol(table.y[0], 0.0508, 1e-16);
  ck_assert_double_eq_tol(table.x[1], 0.3048, 1e-15);
}
END_TEST

START_TEST(one_quantity_needs_no_header)
{
  static const TableQuantity radius[] = {{"radius|r", 1}, {NULL}};
  static const char *const bare[] = {"0,2\n0.5,1.25\n", "# a nozzle\n\n0;2\n0,5;1,25", " 0  2\n .5  1.25\n",
                                     "0\t2\n0,5\t1,25"};
  for (int k = 0; k < 4; k++) {
    OK(TableParse("t.csv", bare[k], radius, &table));
    ck_assert(table.rows == 2 && table.x[1] == 0.5 && table.y[0] == 2 && table.y[1] == 1.25);
    Release();
  }
  REFUSED(TableParse("t.csv", "width,length\n2,0\n1,1\n", radius, &table), "no header");
  REFUSED(TableParse("t.csv", "1,0,2\n2,1,1\n", radius, &table), "no header");
  REFUSED(TableParse("t.csv", "# in mm\n0,2\n1,1\n", radius, &table), "t.csv:1: names a unit");
}
END_TEST

static const char *const bad[][2] = {
    {"", "t.csv: found no header line that names the columns x and area, radius or diameter"},
    {"0,1\n1,2\n", "no header"},
    {"x,area\n0,1\n", "at least 2 rows"},
    {"x,area,radius\n0,1,1\n1,2,2\n", "t.csv:1: either of the columns 'area' and 'radius'"},
    {"x,area\n0,1\n0,5,1,2\n", "t.csv:3: has 4 cells"},
    {"n x area\n1 0 1\n1 2\n", "t.csv:3: has 2 cells"},
    {"x,area\n0,1\n1,\n", "t.csv:3: area is missing"},
    {"x,area\n0,1\n1,2 mm\n", "'2 mm', which is not a number"},
    {"x,area\n0,1\n1,nan\n", "not a number"},
    {"x,area\n0,1\n1,2\nTotal,3\n", "t.csv:4: x is 'Total'"},
    {"x,area\n0,1\n#DIV/0!,3\n1,2\n", "t.csv:3: x is '#DIV/0!'"},
    {"x;area\n#NV;3\n0;1\n1;2\n", "t.csv:2: x is '#NV'"},
    {"x\tarea\n0\t1\n####\t3\n1\t2\n", "t.csv:3: x is '####'"},
    {"x,area,note\n0,1,\"a\nb\"\n1,#N/A\n", "t.csv:4: area is '#N/A'"},
    {"x,r\n0,1\n1,-2\n", "t.csv:3: the radius is -2; it must be positive"},
    {"x,area\n0,1\n2,2\n1,3\n", "t.csv:4: x turns back"},
    {"x,area\n0,1\n0,2\n", "comes twice"},
    {"x;area\n0,5;1.250\n1;2\n", "one decimal mark"},
    {"x;area\n0;1.250,5\n1;2\n", "thousands"},
    {"x\tarea\n0\t1,250\n1\t900\n", "decimals or thousands"},
    {"x;area\n0;1.250\n1;900\n", "decimals or thousands"},
    {"x (mm),radius\n0,1\n1,2\n", "radius has no unit"},
    {"x (mm),area (mm)\n0,1\n1,2\n", "'mm' after area is not a unit"},
    {"x (furlong),area\n0,1\n1,2\n", "'furlong' after x"},
    {"x,A/A*\n0,1\n1,2\n", "not a unit"},
    {"x (m),radius (m)\nmm,mm\n0,1\n1,2\n", "but the header gives 'm'"},
    {"All dimensions in mm\nx,radius\n0,1\n1,2\n", "t.csv:1: names a unit"},
};

START_TEST(doubt_is_refused)
{
  REFUSED(Parse(bad[_i][0]), bad[_i][1]);
  ck_assert_ptr_null(table.x);
}
END_TEST

START_TEST(limits_hold)
{
  char *text;
  size_t size;
  FILE *stream = open_memstream(&text, &size);
  fputs("x,area\n", stream);
  for (int i = 0; i <= TABLE_MAX_ROWS; i++) fprintf(stream, "%d,1\n", i);
  fclose(stream);
  REFUSED(Parse(text), "limit of 500000 rows");
  memset(text + 6, ',', TABLE_MAX_COLUMNS);
  REFUSED(Parse(text), "limit of 256 columns");
  memset(text, ' ', TABLE_MAX_LINE + 1);
  REFUSED(Parse(text), "t.csv:1: the line is longer");
  free(text);
}
END_TEST

START_TEST(smooth_curve_is_exact_for_a_parabola)
{
  double slope;
  OK(Parse("x,area\n-2,5\n-0.5,1.25\n0,1\n1,2\n3,10\n"));
  for (int k = 0; k <= 50; k++) {
    const double x = -2 + k / 10.0;
    ck_assert_double_eq_tol(TableValue(&table, x, &slope), 1 + x * x, 1e-14);
    ck_assert_double_eq_tol(slope, 2 * x, 1e-14);
  }
  table.linear = true;
  ck_assert(TableValue(&table, 2.5, &slope) == 8 && slope == 4);
  ck_assert(TableValue(&table, 7, &slope) == 10 && slope == 0);
}
END_TEST

START_TEST(smooth_curve_never_overshoots)
{
  OK(Parse("x,area\n0,9\n0.1,1.1\n3,1\n4,1\n4.01,7\n6,7.1\n6.5,2\n"));
  for (size_t i = 0; i + 1 < table.rows; i++)
    for (int k = 1; k < 100; k++) {
      double slope;
      const double x = table.x[i] + k * (table.x[i + 1] - table.x[i]) / 100, y = TableValue(&table, x, &slope);
      ck_assert((y - table.y[i]) * (y - table.y[i + 1]) <= 0 && slope * (table.y[i + 1] - table.y[i]) >= 0);
      const double difference = (TableValue(&table, x + 1e-7, NULL) - TableValue(&table, x - 1e-7, NULL)) / 2e-7;
      ck_assert_double_eq_tol(slope, difference, 1e-5);
    }
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_checked_fixture(tests, NULL, Release);
  tcase_add_loop_test(tests, spellings_agree, 0, sizeof spellings / sizeof *spellings);
  tcase_add_test(tests, inches_become_metres);
  tcase_add_loop_test(tests, doubt_is_refused, 0, sizeof bad / sizeof *bad);
  tcase_add_test(tests, one_quantity_needs_no_header);
  tcase_add_test(tests, limits_hold);
  tcase_add_test(tests, smooth_curve_is_exact_for_a_parabola);
  tcase_add_test(tests, smooth_curve_never_overshoots);
}
