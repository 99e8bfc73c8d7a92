/* Formulas and numbers with units. The factors are those of the units' definitions, worked out by hand. */
#include "case/case.h"
#include "support/harness.h"

static KeyUnit FlowUnit(const Case *settings)
{
  return (KeyUnit){CaseBool(settings, "plane") ? "m^2/s" : "m^3/s"};
}

static KeyUnit ConsistencyUnit(const Case *settings)
{
  return (KeyUnit){"Pa s^n", CaseReal(settings, "index")};
}

static const Key keys[] = {{"constants.*", KEY_REAL, "", NULL, ""},
                           {"pure", KEY_TIME_FORMULA, "", NULL, ""},
                           {"length", KEY_FORMULA, "m", NULL, ""},
                           {"area", KEY_FORMULA, "m^2", NULL, ""},
                           {"point", KEY_REAL, "m", NULL, "", .least = 1, .most = 3},
                           {"speed", KEY_FORMULA, "m/s", NULL, ""},
                           {"pressure", KEY_FORMULA, "Pa", NULL, ""},
                           {"temperature", KEY_FORMULA, "K", NULL, "", .range = "(0, inf)"},
                           {"ambient", KEY_REAL, "K", NULL, ""},
                           {"density", KEY_REAL, "kg/m^3", NULL, ""},
                           {"viscosity", KEY_REAL, "Pa s", NULL, ""},
                           {"capacity", KEY_TEMPERATURE_FORMULA, "J/(kg K)", NULL, ""},
                           {"conductivity", KEY_REAL, "W/(m K)", NULL, ""},
                           {"transfer", KEY_REAL, "W/(m^2 K)", NULL, ""},
                           {"expansion", KEY_REAL, "1/K", NULL, ""},
                           {"time", KEY_REAL, "s", NULL, ""},
                           {"spin", KEY_REAL, "rad/s", NULL, ""},
                           {"angle", KEY_REAL, "deg", NULL, ""},
                           {"odd", KEY_REAL, "Pa (m^3/kg)^gamma", NULL, ""},
                           {"flow", KEY_REAL, "m^3/s", NULL, "", .unitIn = FlowUnit},
                           {"consistency", KEY_REAL, "Pa s", NULL, "", .unitIn = ConsistencyUnit},
                           {"plane", KEY_BOOL, "", "false", ""},
                           {"index", KEY_REAL, "", "0.5", ""},
                           {NULL}};
static Case *settings;

static PetscErrorCode Read(const char *text)
{
  PetscCall(CaseDestroy(&settings));
  PetscCall(CaseCreate((const Key *const[]){keys, NULL}, NULL, &settings));
  PetscCall(CaseReadText(settings, "a.yaml", text));
  return CaseCheck(settings);
}

static void Release(void)
{
  OK(CaseDestroy(&settings));
}

/* That of the case's first key at x = 0.25, y = 2, z = 3, and t or T = 4. */
static double FirstValue(const char *text)
{
  char key[32];
  snprintf(key, sizeof key, "%.*s", (int)strcspn(text, ":"), text);
  return FormulaEvaluate(CaseFormula(settings, key), (double[]){0.25, 2, 3}, 4);
}

typedef struct {
  const char *text;
  double value;
} Sample;

/* These are the very numbers that one would have typed in SI. */
static const Sample exact[] = {{"pressure: 5 bar", 5e5},
                               {"pressure: 5bar", 5e5},
                               {"pressure: 5 bar(a)", 5e5},
                               {"pressure: 1013.25 hPa", 101325},
                               {"pressure: 760 Torr", 101325},
                               {"pressure: 2*10^5 Pa", 2e5},
                               {"pressure: 3 N/mm2", 3e6},
                               {"pressure: 1.9 GPa", 1.9e9},
                               {"pressure: 10 mmH2O", 98.0665},
                               {"pressure: 5 bar + 1 atm", 601325},
                               {"length: 0.3 mm", 0.3e-3},
                               {"length: 7 µm", 7e-6},
                               {"length: 7 microns", 7e-6},
                               {"length: 1/2 in", 0.0127},
                               {"length: 2 Feet", 0.6096},
                               {"length: −4 Millimetres", -4e-3},
                               {"area: 3 cm²", 3e-4},
                               {"area: 3 mm**2", 3e-6},
                               {"temperature: 20 degC", 293.15},
                               {"temperature: 20 °C", 293.15},
                               {"temperature: 20 deg C", 293.15},
                               {"temperature: 68 degrees Fahrenheit", 293.15},
                               {"speed: 100 mph", 44.704},
                               {"pressure: 10 inH2O", 2490.8891},
                               {"temperature: -20°C", 253.15},
                               {"temperature: -40 degF", 233.15},
                               {"temperature: 491.67 degR", 273.15},
                               {"speed: 36 km/h", 10},
                               {"speed: 5 cm s-1", 0.05},
                               {"speed: 5 m·s⁻¹", 5},
                               {"density: 1.15 g/cm^3", 1150},
                               {"viscosity: 1 cP", 1e-3},
                               {"viscosity: 2 mPa.s", 2e-3},
                               {"viscosity: 2 mPas", 2e-3},
                               {"viscosity: 3 kg/(m s)", 3},
                               {"viscosity: 3 Pa-s", 3},
                               {"capacity: 4.18 kJ/kg K", 4180},
                               {"capacity: 4.18 kJ/kg/K", 4180},
                               {"capacity: 1 kJ/(kg °C)", 1000},
                               {"capacity: 1 Btu/(lb degF)", 4186.8},
                               {"conductivity: 0.6 W/mK", 0.6},
                               {"transfer: 10 W/m2K", 10},
                               {"transfer: 10 W/m^2.K", 10},
                               {"expansion: 2e-4 1/degC", 2e-4},
                               {"expansion: 2e-4/K", 2e-4},
                               {"time: 2 h", 7200},
                               {"time: 30 min", 1800},
                               {"time: 5 us", 5e-6},
                               {"pure: 5 %", 0.05},
                               {"flow: 3 ml/s", 3e-6},
                               {"flow: 6 L/min", 1e-4},
                               {"flow: 3 cm^2/s\nplane: true", 3e-4},
                               {"consistency: 2 kPa s^n", 2000},
                               {"consistency: 2 mPa s^0.5", 2e-3},
                               {"consistency: 2 P\nindex: 1", 0.2},
                               {"angle: 30 deg", 30},
                               {"length: 2 m\nconstants: {m: 5}", 2},
                               {"speed: U\nconstants: {h: 5, U: 3600 m/h}", 1},
                               {"time: 3/s\nconstants: {s: 2}", 1.5}};

START_TEST(a_number_with_a_unit_is_converted)
{
  OK(Read(exact[_i].text));
  ck_assert_msg(FirstValue(exact[_i].text) == exact[_i].value, "%s gives %.17g", exact[_i].text,
                FirstValue(exact[_i].text));
  ck_assert(!CaseNoteAt(settings, 0, &(CaseNote){0}));
}
END_TEST

static const Sample formulas[] = {{"pure: x < 0.2 or x > 0.8", 0},
                                  {"pure: x < 0.2 OR y > 0.8", 1},
                                  {"pure: x > 0.2 and not y > 3", 1},
                                  {"pure: not x < 1 or y < 3 and z < 1", 0},
                                  {"pure: not (x > 1 or y > 3)", 1},
                                  {"pure: '!(x < 1)'", 0},
                                  {"pure: 0.5 && 1", 1},
                                  {"pure: 0.5 || 0", 1},
                                  {"pure: 1 and x and 0.1 + 0.1", 1},
                                  {"pure: not 0.5", 0},
                                  {"pure: y**3**2", 512},
                                  {"pure: -y**2", -4},
                                  {"pure: y^-2*8", 2},
                                  {"pure: 1 - -y - +-z", 6},
                                  {"pure: 2 × π", 2 * M_PI},
                                  {"pure: 'x > 1 ? 1 : y > 1 ? 2 : 3'", 2},
                                  {"pure: (x < 1) == (y < 3)", 1},
                                  {"pure: SQRT (t)", 2},
                                  {"pure: sum(x, y, z) + ln(_e)", 6.25},
                                  {"pure: not*or\nconstants: {not: 2, or: 3}", 6},
                                  {"pure: x < 300 mm and t > 5 ms", 1},
                                  {"pure: sin(30 deg)", 0.5},
                                  {"pure: x/2 mm", 125},
                                  {"pressure: 1 psi", 6894.757293168361},
                                  {"spin: 60 rpm", 2 * M_PI},
                                  {"angle: a/2\nconstants: {a: 60 deg}", 30},
                                  {"area: pi*r^2\nconstants: {r: 2 mm}", 4e-6 * M_PI},
                                  {"pressure: 1 bar*(1 + x)", 1.25e5},
                                  {"pressure: 0.8*p\nconstants: {p: 5 bar}", 4e5},
                                  {"pressure: 1000 kg/m^3 * g * y\nconstants: {g: 10 m/s^2}", 2e4},
                                  {"speed: 6*y*(H - y)/H^2\nconstants: {H: 400 cm}", 1.5},
                                  {"speed: w*R\nconstants: {w: 30 rpm, R: 1 m}", M_PI},
                                  {"temperature: 'x < 1 ? -20 degC : 80 degC'", 253.15},
                                  {"temperature: 20 degC + 5 K", 298.15},
                                  {"temperature: 4 K*x + 20 degC", 294.15},
                                  {"temperature: 20 degC + 200 K", 493.15},
                                  {"temperature: a + (60 degC - a)*x\nconstants: {a: 293.15 K}", 303.15},
                                  {"angle: atan(2 mm/(2 mm))*(1 rad)", 45},
                                  {"angle: 10 deg + atan(1)", 55},
                                  {"angle: atan(1)*180/pi", 45},
                                  {"angle: 180/pi*a\nconstants: {a: atan(1)}", 45},
                                  {"angle: 30*tan(atan(1))", 30},
                                  {"temperature: a + (b - a)*x\nconstants: {a: 20 degC, b: 60 degC}", 303.15},
                                  {"capacity: 1 kJ/(kg K) + a*T\nconstants: {a: 2, T: 9}", 1008}};

START_TEST(a_formula_means_what_it_says)
{
  const Sample *sample = &formulas[_i];
  OK(Read(sample->text));
  ck_assert_msg(fabs(FirstValue(sample->text) - sample->value) <= 1e-14 * fabs(sample->value), "%s gives %.17g",
                sample->text, FirstValue(sample->text));
  ck_assert_msg(!CaseNoteAt(settings, 0, &(CaseNote){0}), "%s draws a warning", sample->text);
}
END_TEST

static const char *const bad[][2] = {
    {"pressure: 5 mm", "a.yaml:1: pressure: '5 mm' has the wrong dimension: it is in m, but this key takes Pa"},
    {"pure: 5 mm", "takes a pure number"},
    {"spin: 5 Hz", "takes rad/s"},
    {"flow: 3 ml/s\nplane: true", "takes m^2/s"},
    {"consistency: 2 Pa s", "Pa s^n, where the power is 0.5"},
    {"odd: 3 Pa", "give a bare number"},
    {"pressure: R\nconstants: {R: 2 mm}", "it comes to m, but this key takes Pa"},
    {"pure: x < 5 bar", "compares m and Pa"},
    {"length: 1 mm + 1 s", "mixes dimensions"},
    {"pure: exp(2 mm)", "needs a pure number"},
    {"pressure: 5 Mpa", "letter case"},
    {"pressure: 5 barg", "gauge"},
    {"pressure: 5 bar(g)", "gauge"},
    {"pressure: 2*atm", "a unit follows its number without a star"},
    {"pressure: 5 x 10^5", "as in 5*10^5"},
    {"pressure: 5 € 3", "no character €"},
    {"time: 1:30:00", "as in 90 min"},
    {"pressure: 5 furlongs", "furlongs is no unit"},
    {"temperature: -300 degC", "above 0"},
    {"temperature: 20 degC + 5 degC", "write a difference in K"},
    {"temperature: 20 degC - 5 degC", "write the step in K"},
    {"temperature: a + b*x\nconstants: {a: 20 degC, b: 5 degC}", "write a difference in K"},
    {"length: 2h\nconstants: {h: 1}", "h is a constant and a unit"},
    {"constants: {h: 1, w: 2 h}", "h is a constant and a unit"},
    {"length: a mm\nconstants: {a: 1}", "a unit follows a number"},
    {"length: x + 1/2 in", "unclear"},
    {"length: 1/L", "L is not among"},
    {"point: [1, 2] mm", "each number takes its own unit"},
    {"pure: 2x", "as in 2*x"},
    {"pure: 2(x + 1)", "with a star"},
    {"pure: 0x10", "x10 is no unit"},
    {"pure: 1d-3", "as in 1e-3"},
    {"pure: 1 000", "side by side"},
    {"pure: x < 1 & y < 1", "`and` or `or`"},
    {"pure: (x + 1", "closing bracket"},
    {"pure: x +", "it ends where a value"},
    {"pure: sine(x)", "no function sine"},
    {"pure: atan2(x)", "it takes 2"},
    {"pure: 0 < x < 1", "a < x and x < b"},
    {"capacity: x", "cannot depend on x"},
    {"constants: {a: b, b: 1}", "not among the constants above it"}};

START_TEST(a_slip_is_refused_with_advice)
{
  REFUSED(Read(bad[_i][0]), bad[_i][1]);
}
END_TEST

static const char *const doubtful[][2] = {
    {"flow: 2*Q\nplane: true\nconstants: {Q: 3 ml/s}", "comes to m^3/s, but this key takes m^2/s"},
    {"speed: 3 bar*(1 - y^2)", "but this key takes m/s"},
    {"angle: atan(2 mm/(10 mm))", "write *(1 rad)"},
    {"angle: 90 - 2*a\nconstants: {a: asin(0.2)}", "write *(1 rad)"},
    {"temperature: 300 K + 10 degC", "write a step in K"},
    {"temperature: a*(1 + x) + 18 degF*y\nconstants: {a: 300 K}", "write a step in K"},
    {"temperature: b\nconstants: {a: 300, b: a + 10 degC}", "write a step in K"},
    {"point: 1,2 mm", "only the last value has a unit"},
    {"temperature: 80 degC\nambient: 20", "ambient: has no unit and is taken as 20 K"}};

START_TEST(a_likely_slip_draws_a_warning)
{
  CaseNote note;
  OK(Read(doubtful[_i][0]));
  ck_assert(CaseNoteAt(settings, 0, &note) && note.isWarning);
  ck_assert_msg(strstr(note.text, doubtful[_i][1]), "%s", note.text);
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_checked_fixture(tests, NULL, Release);
  tcase_add_loop_test(tests, a_number_with_a_unit_is_converted, 0, sizeof exact / sizeof *exact);
  tcase_add_loop_test(tests, a_formula_means_what_it_says, 0, sizeof formulas / sizeof *formulas);
  tcase_add_loop_test(tests, a_slip_is_refused_with_advice, 0, sizeof bad / sizeof *bad);
  tcase_add_loop_test(tests, a_likely_slip_draws_a_warning, 0, sizeof doubtful / sizeof *doubtful);
}
