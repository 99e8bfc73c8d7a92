#include "case/case.h"
#include "support/harness.h"

static const Key keys[] = {{"constants.*", KEY_REAL, "", NULL, ""},
                           {"cells", KEY_INT, "", "10", "", .range = "[1, inf)", .least = 1, .most = 3},
                           {"method", KEY_CHOICE, "", "newton", "", .words = "newton|sweep"},
                           {"table", KEY_PATH, "", NULL, ""},
                           {"flux", KEY_REAL, "", NULL, "", .words = "choked"},
                           {"sides.*.flux", KEY_REAL, "", NULL, ""},
                           {"sides.*.heat_flux", KEY_FORMULA, "", "0", ""},
                           {"sides.*.velocity", KEY_FORMULA, "", NULL, "", .least = 2, .most = 2},
                           {"sides.*.density.*", KEY_REAL, "", NULL, "", .range = "(0, inf)"},
                           {NULL}};
static Case *settings;

static PetscErrorCode Read(const char *text)
{
  PetscCall(CaseDestroy(&settings));
  PetscCall(CaseCreate((const Key *const[]){keys, NULL}, NULL, &settings));
  PetscCall(CaseReadText(settings, "dir/a.yaml", text));
  return CaseCheck(settings);
}

static void Release(void)
{
  OK(CaseDestroy(&settings));
}

START_TEST(values_defaults_and_overrides)
{
  OK(Read("constants: {r: 2, area: pi*r^2}\ntable: t.csv\nflux: choked\n"
          "sides:\n  left_wall: {velocity: [max(x, y), -area], density: {liquid_water: 1e3}}\n  top: {}\n"));
  OK(CaseSet(settings, "command line", "-cells", "3,2*r"));
  OK(CaseSet(settings, "command line", "-sides_left_wall_density_liquid_water", "998"));
  OK(CaseSet(settings, "command line", "-sides_top_heat_flux", "5"));
  OK(CaseCheck(settings));
  ck_assert_double_eq(CaseItems(settings, "cells").reals[1], 4);
  ck_assert_int_eq(CaseChoice(settings, "method"), 0);
  ck_assert_int_eq(CaseChoice(settings, "flux"), 0);
  ck_assert_str_eq(CaseText(settings, "table"), "dir/t.csv");
  ck_assert_int_eq(CaseCountNames(settings, "sides.*"), 2);
  ck_assert_str_eq(CaseName(settings, 0, "sides.*.density.*", "left_wall"), "liquid_water");
  ck_assert_double_eq(CaseReal(settings, "sides.*.density.*", "left_wall", "liquid_water"), 998);
  ck_assert_double_eq(CaseReal(settings, "sides.*.heat_flux", "top"), 5);
  ck_assert(!CaseHas(settings, "sides.*.flux", "top"));
  const CaseList velocity = CaseItems(settings, "sides.*.velocity", "left_wall");
  ck_assert_double_eq(FormulaEvaluate(velocity.formulas[0], (double[]){1, 7, 0}, 0), 7);
  ck_assert_double_eq_tol(velocity.reals[1], -4 * M_PI, 1e-15);
}
END_TEST

START_TEST(merged_keys_yield_to_own)
{
  OK(Read("sides:\n  a: &a {flux: 1, heat_flux: 2}\n  b: {<<: *a, flux: 3}\n"));
  ck_assert_double_eq(CaseReal(settings, "sides.*.flux", "b"), 3);
  ck_assert_double_eq(CaseReal(settings, "sides.*.heat_flux", "b"), 2);
}
END_TEST

START_TEST(dots_separate_levels_unless_they_are_in_a_name)
{
  OK(Read("sides.a.flux: 1\nsides:\n  a.heat_flux: 2\n  b.c: {density.water: 3}\nsides.x0.5.flux: 4\nsnes.rtol: 1e-3"));
  OK(CaseSet(settings, "command line", "-sides.b.c.flux", "5"));
  OK(CaseCheck(settings));
  ck_assert_int_eq(CaseCountNames(settings, "sides.*"), 3);
  ck_assert_double_eq(CaseReal(settings, "sides.*.flux", "a"), 1);
  ck_assert_double_eq(CaseReal(settings, "sides.*.heat_flux", "a"), 2);
  ck_assert_double_eq(CaseReal(settings, "sides.*.density.*", "b.c", "water"), 3);
  ck_assert_double_eq(CaseReal(settings, "sides.*.flux", "x0.5"), 4);
  ck_assert_double_eq(CaseReal(settings, "sides.*.flux", "b.c"), 5);
  ck_assert_str_eq(CaseFindOption(settings, "ksp_*|snes_rtol"), "dir/a.yaml:6: snes.rtol");
}
END_TEST

static const char *const bad[][2] = {
    {"\nmetod: sweep", "a.yaml:2: metod: unknown key; did you mean method?"},
    {"sides: {in: {velocty: [1, 2]}}", "did you mean sides.in.velocity?"},
    {"method: newtn", "it must be newton or sweep"},
    {"cells: 2.5", "whole number"},
    {"cells: 4294967297", "whole number"},
    {"cells: 0", "at least 1"},
    {"cells: [1, 2, 3, 4]", "has 4 values"},
    {"flux: 1,5", "decimals with a point"},
    {"sides: {a: {flux: 1,5}}", "decimals with a point"},
    {"sides.in.velocty: [1, 2]", "did you mean sides.in.velocity?"},
    {"velocity: [1, 2]", "did you mean sides.NAME.velocity?"},
    {"temperature: 300", "this solver has none like it"},
    {"sides: {in: {viscosity: 1}}", "sides.in takes flux, heat_flux, velocity or density"},
    {"sides.a.shock.flux: 1", "unknown key"},
    {"sides.a.flux: 1\nsides: {a: {flux: 2}}", "given twice"},
    {"flux: 1e999", "flux"},
    {"flux: nan", "not a number"},
    {"flux: 1/0", "finite"},
    {"flux: x", "cannot depend on x"},
    {"flux:", "has no value"},
    {"flux: [1, 2]", "one value"},
    {"flux: 1\nFlux: 2", "given twice"},
    {"sides_a_flux: 1\nsides: {a: {flux: 2}}", "given twice"},
    {"sides: 3", "takes keys under it"},
    {"sides: {a: {heat_flux: x=3}}", "lone ="},
    {"sides: {a: {heat_flux: 0 < x < 1}}", "chains comparisons"},
    {"sides: {a: {heat_flux: t}}", "cannot depend on t"},
    {"sides:\n\ta: 1", "a.yaml:2: not valid YAML"},
    {"flux: 1 ? 2 : 3", "in quotes"},
    {"sides: &a {<<: *a}", "refer to themselves"},
    {"constants: {x: 1}", "use this name already"},
    {"flux: 1\n---\nflux: 2", "second YAML document"},
    {"", "empty"},
};

START_TEST(bad_input_names_its_cause)
{
  REFUSED(Read(bad[_i][0]), bad[_i][1]);
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_checked_fixture(tests, NULL, Release);
  tcase_add_test(tests, values_defaults_and_overrides);
  tcase_add_test(tests, merged_keys_yield_to_own);
  tcase_add_test(tests, dots_separate_levels_unless_they_are_in_a_name);
  tcase_add_loop_test(tests, bad_input_names_its_cause, 0, sizeof bad / sizeof *bad);
}
