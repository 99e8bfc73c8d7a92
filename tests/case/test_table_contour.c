/* Contours as people save them. */
#include "case/contour.h"
#include "case/table.h"
#include "support/harness.h"

static const ContourRequest duct = {"duct", CONTOUR_AREA | CONTOUR_RADIUS | CONTOUR_DIAMETER, .widest = 3,
                                    .bulge = 0.03};
static const ContourRequest slit = {
    "die", CONTOUR_HALF_WIDTH | CONTOUR_GAP, CONTOUR_HALF_WIDTH, "; make it round", .steps = true, .bulge = 0.03};
static ContourTable table;
static Curve *const curve = &table.curve;

static void Release(void)
{
  OK(CurveDestroy(curve));
}

static PetscErrorCode ParseAs(const ContourRequest *request, ContourChoices choices, const char *text)
{
  Release();
  return ContourTableParse("t.csv", text, request, &choices, &table);
}

static PetscErrorCode Parse(const char *text)
{
  return ParseAs(&duct, (ContourChoices){0}, text);
}

static void AssertTheContour(ContourKind kind)
{
  static const double x[] = {-1, 0.5, 2}, y[] = {2, 1.25, 3};
  ck_assert(curve->rows == 3 && table.kind == kind);
  for (int i = 0; i < 3; i++) {
    ck_assert_double_eq_tol(curve->x[i], x[i], 1e-15);
    ck_assert_double_eq_tol(curve->y[i], y[i], 1e-15);
  }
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
    "x_wall (m),A_wall (m2)\n-1,2\n0.5,1.25\n2,3\n",
    "x_wall_mm,area_wall_m2,area_ratio\n-1000,2,1\n500,1.25,1\n2000,3,1\n",
    "Axial Position [MM],Cross-sectional area [sq. m]\n-1000,2\n500,1.25\n2000,3\n",
    "x_hot (cm),area_hot (m**2)\n-100,2\n50,1.25\n200,3\n",
    "# x, area\n-1 2\n0.5 1.25\n2 3\n",
    "#x area\n-1, 2\n0.5, 1.25\n2, 3\n",
    "# nozzle 7\n# Columns: area x\n# 3 rows\n2\t-1\n1.25\t0.5\n3\t2\n",
    "% x_wall (m) area (m^2)\n-1 2\n0.5 1.25\n2 3\n",
    "TITLE = \"nozzle\"\nVARIABLES = \"X\", \"A\"\nZONE I=3, F=POINT\n-1 2\n0.5 1.25\n2 3\n",
    "x,area\n-1,2\n0.5,1.25\n0.5,1.2500000000000002\n0.4999999999999999,1.25\n0.5000001,1.250001\n2,3\n",
    "x,area\n2,3\n2,3\n0.5,1.25\n-1,2\n",
};

START_TEST(spellings_agree)
{
  OK(Parse(spellings[_i]));
  AssertTheContour(CONTOUR_AREA);
}
END_TEST

START_TEST(inches_become_metres)
{
  OK(Parse("Diameter (in),x (ft)\n2,0\n1,1\n"));
  ck_assert(table.kind == CONTOUR_DIAMETER && table.inMetres);
  ck_assert_double_eq_tol(curve->y[0], 0.0508, 1e-16);
  ck_assert_double_eq_tol(curve->x[1], 0.3048, 1e-15);
}
END_TEST

/* Each is that contour too, once the column is said to be the radius. */
static const char *const unnamed[] = {
    "-1,2\n0.5,1.25\n2,3\n",
    "# a nozzle\n\n-1;2\n0,5;1,25\n2;3",
    " -1  2\n .5  1.25\n 2 3\n",
    "-1\t2\n0,5\t1,25\n2\t3",
    "-1\t2\t0\n0.5\t1.25\t0\n2\t3\t0\n",
    "-1,1.2e-16,2\n0.5,7e-17,1.25\n2,1.8e-16,3\n",
    "0 -1 2\n0 0.5 1.25\n0 2 3\n",
    "-1 2 7\n0.5 1.25 7\n2 3 7\n",
    "X,Y,Z\n-1,2,0\n0.5,1.25,0\n2,3,0\n",
    "# x_m y_m\n-1 -2\n0.5 -1.25\n2 -3\n",
    "# the wall's x and y coordinates\n-1 2\n0.5 1.25\n2 3\n",
};

START_TEST(the_advice_to_name_the_column_works)
{
  REFUSED(Parse(unnamed[_i]), "set duct.column to area, radius or diameter");
  OK(ParseAs(&duct, (ContourChoices){"radius"}, unnamed[_i]));
  AssertTheContour(CONTOUR_RADIUS);
}
END_TEST

START_TEST(naming_the_column_settles_no_other_doubt)
{
  const ContourChoices radius = {"radius"};
  REFUSED(Parse("width,length\n2,0\n1,1\n"), "add one just above the numbers");
  REFUSED(ParseAs(&duct, radius, "width,length\n2,0\n1,1\n"), "no header");
  REFUSED(ParseAs(&duct, radius, "1,0,2\n2,1,1\n"), "t.csv:2: all three columns vary");
  REFUSED(ParseAs(&duct, radius, "# in mm\n0,2\n1,1\n"), "t.csv:1: names a unit");
  REFUSED(ParseAs(&duct, radius, "x,d\n0,2\n1,1\n"), "has a column of diameter, but duct.column asks for radius");
}
END_TEST

START_TEST(a_key_gives_the_unit)
{
  static const char *const tables[][2] = {{"mm", "x,area\n-1000,2e6\n500,1.25e6\n2000,3e6"},
                                          {"cm", "All sizes in cm\nx,area\n-100,2e4\n50,1.25e4\n200,3e4"},
                                          {"m", "x (mm),area\n-1000,2\n500,1.25\n2000,3"},
                                          {"metres", "x (m),area (m2)\n-1,2\n0.5,1.25\n2,3"},
                                          {"50 cm", "x,area\n-2,8\n1,5\n4,12"}};
  for (size_t k = 0; k < sizeof tables / sizeof *tables; k++) {
    OK(ParseAs(&duct, (ContourChoices){.unit = tables[k][0]}, tables[k][1]));
    AssertTheContour(CONTOUR_AREA);
    ck_assert(table.inMetres);
  }
  REFUSED(ParseAs(&duct, (ContourChoices){.unit = "in"}, "x_mm,r_mm\n0,2\n1,1"), "but duct.unit is in");
  REFUSED(ParseAs(&duct, (ContourChoices){.unit = "mm"}, "x,r_in\n0,2\n1,1"), "'r_in' ends in the unit 'in'");
  REFUSED(ParseAs(&duct, (ContourChoices){.unit = "mm"}, "x_m,r\n0,2\n1,1"), "'x_m' ends in the unit 'm'");
  OK(Parse("x_mm,r_in\n0,2\n1,1"));
  ck_assert(table.warningCount == 1 && strstr(table.warnings[0], "'r_in' is read in inches"));
  OK(Parse("x_in,r_in\n0,2\n1,1"));
  ck_assert_int_eq(table.warningCount, 0);
  REFUSED(ParseAs(&duct, (ContourChoices){.unit = "bar"}, "x,r\n0,2\n1,1"), "no unit of length");
}
END_TEST

START_TEST(doubts_draw_a_warning_that_a_key_ends)
{
  static const struct {
    const char *text, *warning;
    ContourChoices cure;
  } doubts[] = {{"x,r\n0,20\n90,10\n", "40 m wide", {.unit = "m"}},
                {"x_mm,d_mm\n0,40\n15,10\n20,10\n50,26\n", "set duct.interpolation", {.interpolation = "smooth"}},
                {"x (mm),radius of curvature (mm)\n0,2\n1,1\n", "is taken for the wall's radius", {"radius"}}};
  OK(Parse(doubts[_i].text));
  ck_assert(table.warningCount == 1 && strstr(table.warnings[0], doubts[_i].warning));
  OK(ParseAs(&duct, doubts[_i].cure, doubts[_i].text));
  ck_assert_int_eq(table.warningCount, 0);
}
END_TEST

START_TEST(a_die_has_its_own_names_and_keys)
{
  static const char *const headers[] = {"x,half_width", "x,half-width", "x,Half Width [m]", "x,halfwidth", "x,y"};
  for (size_t k = 0; k < sizeof headers / sizeof *headers; k++) {
    char text[128];
    snprintf(text, sizeof text, "%s\n-1,2\n0.5,1.25\n2,3\n", headers[k]);
    OK(ParseAs(&slit, (ContourChoices){0}, text));
    AssertTheContour(CONTOUR_HALF_WIDTH);
  }
  REFUSED(ParseAs(&slit, (ContourChoices){0}, "0,2\n1,1\n"), "set die.column to half_width or gap");
  REFUSED(ParseAs(&slit, (ContourChoices){0}, "x,d\n0,2\n1,1\n"), "needs half_width or gap; make it round");
  REFUSED(ParseAs(&slit, (ContourChoices){"radius"}, "0,2\n1,1\n"), "needs half_width or gap; make it round");
}
END_TEST

START_TEST(a_step_parts_the_curve)
{
  OK(ParseAs(&slit, (ContourChoices){0}, "x,gap\n0,16\n20,15\n20,7\n19.999999999999996,1\n36,2\n"));
  ck_assert(curve->rows == 4 && curve->x[2] == 20 && table.warningCount == 0);
  ck_assert(CurveValue(curve, 10, NULL) == 15.5 && CurveValue(curve, 20, NULL) == 1 &&
            CurveValue(curve, 28, NULL) == 1.5);
  REFUSED(ParseAs(&slit, (ContourChoices){0}, "x,gap\n0,9\n0,1\n1,1\n"), "t.csv:3: the contour starts with a step");
  REFUSED(ParseAs(&slit, (ContourChoices){0}, "x,gap\n0,1\n1,1\n1,9\n"), "ends with a step");
  REFUSED(ParseAs(&slit, (ContourChoices){0}, "x,gap\n0,5\n1,5\n1,1\n1,2\n2,2\n"), "t.csv:5: the wall turns back");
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
    {"x,area\n0,1\n1,2 mm\n", "'2 mm', which is not a number; a unit belongs in the header"},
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
    {"x,r_inner,r_wall\n0,1,1\n1,2,2\n", "either of the columns"},
    {"x_norm,r_norm\n0,1\n1,2\n", "'norm' after x"},
    {"x (m),radius (m)\nmm,mm\n0,1\n1,2\n", "but the header gives 'm'"},
    {"All dimensions in mm\nx,radius\n0,1\n1,2\n", "t.csv:1: names a unit"},
};

START_TEST(doubt_is_refused)
{
  REFUSED(Parse(bad[_i][0]), bad[_i][1]);
  ck_assert_ptr_null(curve->x);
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
    ck_assert_double_eq_tol(CurveValue(curve, x, &slope), 1 + x * x, 1e-14);
    ck_assert_double_eq_tol(slope, 2 * x, 1e-14);
  }
  curve->linear = true;
  ck_assert(CurveValue(curve, 2.5, &slope) == 8 && slope == 4);
  ck_assert(CurveValue(curve, 7, &slope) == 10 && slope == 0);
}
END_TEST

START_TEST(smooth_curve_never_overshoots)
{
  OK(Parse("x,area\n0,9\n0.1,1.1\n3,1\n4,1\n4.01,7\n6,7.1\n6.5,2\n"));
  for (size_t i = 0; i + 1 < curve->rows; i++)
    for (int k = 1; k < 100; k++) {
      double slope;
      const double x = curve->x[i] + k * (curve->x[i + 1] - curve->x[i]) / 100, y = CurveValue(curve, x, &slope);
      ck_assert((y - curve->y[i]) * (y - curve->y[i + 1]) <= 0 && slope * (curve->y[i + 1] - curve->y[i]) >= 0);
      const double difference = (CurveValue(curve, x + 1e-7, NULL) - CurveValue(curve, x - 1e-7, NULL)) / 2e-7;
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
  tcase_add_loop_test(tests, the_advice_to_name_the_column_works, 0, sizeof unnamed / sizeof *unnamed);
  tcase_add_test(tests, naming_the_column_settles_no_other_doubt);
  tcase_add_test(tests, a_key_gives_the_unit);
  tcase_add_loop_test(tests, doubts_draw_a_warning_that_a_key_ends, 0, 3);
  tcase_add_test(tests, a_die_has_its_own_names_and_keys);
  tcase_add_test(tests, a_step_parts_the_curve);
  tcase_add_test(tests, limits_hold);
  tcase_add_test(tests, smooth_curve_is_exact_for_a_parabola);
  tcase_add_test(tests, smooth_curve_never_overshoots);
}
