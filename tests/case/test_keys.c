/* What must hold for the declaration of every key of every solver, so that values with units work for it. */
#include "base/unit.h"
#include "run/private.h"
#include "support/harness.h"

static const RunnelSolver *const solvers[] = {&RunnelTwophase, &RunnelIncompressible, &RunnelDieswell, &RunnelDuct};

/* A key that ends in one of these has a dimension. */
static const char quantities[] = "pressure|back_pressure|temperature|density|velocity|speed|viscosity|conductivity|"
                                 "heat_capacity|heat_flux|surface_tension|gravity|flow_rate|mass_flow|radius|diameter|"
                                 "area|length|roughness|time|relaxation_time|sound_speed";

static void CheckKey(const char *solver, const Key *key)
{
  const double anyExponent = 0.5;
  const char *dot = strrchr(key->name, '.');
  const bool numeric =
      key->type != KEY_BOOL && key->type != KEY_CHOICE && key->type != KEY_TEXT && key->type != KEY_PATH;
  Unit unit;
  ck_assert_msg(key->unit, "%s: %s declares no unit; a pure number has \"\"", solver, key->name);
  ck_assert_msg(UnitRead(key->unit, key->unitIn ? anyExponent : 0, &unit),
                "%s: %s: base/unit.c cannot read the unit '%s'; a word as a power needs .unitIn", solver, key->name,
                key->unit);
  ck_assert_msg((fabs(unit.factor - 1) < 1e-14 && unit.offset == 0) || strcmp(key->unit, "deg") == 0,
                "%s: %s: the unit '%s' is not SI, as bare numbers in formulas are", solver, key->name, key->unit);
  ck_assert_msg(key->unit[0] || key->unitIn || !numeric || KeyWordIndex(quantities, dot ? dot + 1 : key->name) < 0,
                "%s: %s is declared as a pure number", solver, key->name);
  ck_assert_msg(numeric || !key->unit[0], "%s: %s has a unit, but is not read as a number", solver, key->name);
}

START_TEST(every_key_has_a_unit_that_the_reader_knows)
{
  const Key *tables[RUN_KEY_TABLES];
  RunKeyTables(solvers[_i], tables);
  for (const Key **table = tables; *table; table++)
    for (const Key *key = *table; key->name; key++) CheckKey(solvers[_i]->name, key);
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_loop_test(tests, every_key_has_a_unit_that_the_reader_knows, 0, sizeof solvers / sizeof *solvers);
}
