/* Tables of named columns. The forms of their text are tested with the contours. */
#include "case/table.h"
#include "support/harness.h"

static const TableColumn moduli[] = {{"frequency|angular frequency|omega", NULL},
                                     {"G'|storage modulus", "Pa"},
                                     {"G''|G\"|loss modulus", "Pa"},
                                     {"temperature|T", "K", .optional = true},
                                     {NULL}};
static TableData data;

static void Release(void)
{
  OK(TableDataDestroy(&data));
}

static PetscErrorCode Parse(const TableColumn columns[], const char *text)
{
  Release();
  return TableDataParse("t.csv", text, &(TableRequest){columns, .mayBeBare = true}, &data);
}

static const char *const spellings[][2] = {
    {"omega,G',G''\n10,2000,500\n1,30,40\n", ""},
    {"10 2000 500\n1 30 40\n", ""},
    {"G\" [kPa];tan delta;G' [kPa];Frequency [Hz]\n0,5;x;2;10\n0,04;x;0,03;1\n", "Hz"},
    {"omega_rad/s,G\u2032 (Pa),G\u2033 (Pa)\n10,2000,500\n1,30,40\n", "rad/s"},
    {"Sweep 3\nPoint\tAngular Frequency\tStorage Modulus\tLoss "
     "Modulus\n\t1/s\t[Pa]\t[mbar]\n1\t10\t2000\t5\n2\t1\t30\t0.4",
     "1/s"}};

START_TEST(columns_come_in_the_order_of_the_request)
{
  static const double values[3][2] = {{10, 1}, {2000, 30}, {500, 40}};
  OK(Parse(moduli, spellings[_i][0]));
  ck_assert(data.rows == 2 && data.lines[1] == data.lines[0] + 1 && !data.columns[3].values);
  ck_assert_str_eq(data.columns[0].unit, spellings[_i][1]);
  for (int k = 0; k < 3; k++)
    for (int row = 0; row < 2; row++) ck_assert_double_eq_tol(data.columns[k].values[row], values[k][row], 1e-12);
}
END_TEST

START_TEST(units_are_converted_or_refused)
{
  OK(Parse(moduli, "omega,G',G'',T (\u00B0C)\n1,2,3,20\n"));
  ck_assert_double_eq_tol(data.columns[3].values[0], 293.15, 1e-12);
  REFUSED(Parse(moduli, "omega,G',G'',T (Pa)\n1,2,3,20\n"), "t.csv:1: 'Pa' after temperature is not a unit");
  REFUSED(Parse(moduli, "omega,G'\n1,2\n"), "names the columns frequency and G' and G''");
  REFUSED(Parse(moduli, "omega,G',G''\n"), "has no rows");
}
END_TEST

START_TEST(a_longer_name_is_another_column)
{
  static const TableColumn fields[] = {{"x", "m"},
                                       {"density", "kg/m^3"},
                                       {"velocity", "m/s", .optional = true},
                                       {"density_air", "kg/m^3", .optional = true},
                                       {NULL}};
  OK(Parse(fields, "x,density_air,velocity_y,density [g/cm\u00B3]\n0,1,2,3\n"));
  ck_assert_double_eq_tol(data.columns[1].values[0], 3000, 1e-9);
  ck_assert(!data.columns[2].values && data.columns[3].values[0] == 1);
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_checked_fixture(tests, NULL, Release);
  tcase_add_loop_test(tests, columns_come_in_the_order_of_the_request, 0, sizeof spellings / sizeof *spellings);
  tcase_add_test(tests, units_are_converted_or_refused);
  tcase_add_test(tests, a_longer_name_is_another_column);
}
