/* The fluids' laws against closed forms, against each other, and against values from a separate program. */
#include "fluid/conformation.h"
#include "fluid/developed.h"
#include "fluid/rheometry.h"
#include "fluid/spectrum.h"
#include "support/harness.h"

static Fluid OneMode(ElasticModel model, double parameter, double solventShare, double time)
{
  return (Fluid){{VISCOSITY_NEWTONIAN, solventShare, 1}, model, 1, {{1 - solventShare, time, parameter}}};
}

/* Shear viscosity, N1 and uniaxial viscosity at W = 1 and 10. */
static const struct {
  ElasticModel model;
  double parameter, values[2][3];
} rheometry[] = {{ELASTIC_GIESEKUS, 0.3, {{0.685916, 1.104010, 5.284315}, {0.128167, 8.239436, 6.530185}}},
                 {ELASTIC_PTT_LINEAR, 0.25, {{0.770917, 1.188626, 6.244817}, {0.246955, 12.197311, 7.802122}}},
                 {ELASTIC_PTT_EXPONENTIAL, 0.25, {{0.753089, 1.134287, 4.489602}, {0.184001, 6.771260, 1.323215}}},
                 {ELASTIC_FENE_P, 0.1, {{0.868830, 1.509731, 12.579337}, {0.323418, 20.919782, 19.203979}}}};

START_TEST(RheometryMatchesTheTable)
{
  const Fluid fluid = OneMode(rheometry[_i].model, rheometry[_i].parameter, 0, 1);
  for (int k = 0; k < 2; k++) {
    const double rate = k ? 10 : 1, *wanted = rheometry[_i].values[k];
    double differences[2];
    RheometryNormalStresses(&fluid, rate, differences);
    ck_assert_double_eq_tol(RheometryViscosity(&fluid, rate * rate).value, wanted[0], 1e-6);
    ck_assert_double_eq_tol(differences[0], wanted[1], 1e-6);
    ck_assert_double_eq_tol(RheometryExtension(&fluid, rate), wanted[2], 1e-6);
  }
}
END_TEST

/* The closed forms of shear solve the equation of the logarithm, and their slopes are right. */
START_TEST(SteadyShearLeavesNoResidual)
{
  for (double rate = 1e-6; rate < 1e4; rate *= 7) {
    const Fluid fluid = OneMode(rheometry[_i].model, rheometry[_i].parameter, 0, 1);
    ConformationState state = {.rate[RATE_UY] = rate};
    ConformationTerms terms;
    ConformationLogarithm(RheometryModeShear(fluid.model, fluid.modes[0].parameter, rate).excess, state.psi);
    ConformationEvaluate(fluid.model, fluid.modes, &state, false, &terms);
    for (int i = 0; i < TENSOR_SIZE; i++) ck_assert_double_lt(fabs(terms.residual[i]), 1e-9 * rate);

    const double square = rate * rate, h = 1e-5 * fmax(square, 1e-3);
    const Viscosity mu = RheometryViscosity(&fluid, square + h / 2);
    const double slope = (RheometryViscosity(&fluid, square + h).value - RheometryViscosity(&fluid, square).value) / h;
    ck_assert_double_eq_tol(mu.slope / slope, 1, 1e-5);
  }
}
END_TEST

START_TEST(OldroydBStretchesWithoutBoundFromAHalf)
{
  const Fluid fluid = OneMode(ELASTIC_GIESEKUS, 0, 0.25, 1);
  ck_assert_double_eq_tol(RheometryExtension(&fluid, 0.25), 0.75 + 0.75 * 3 / (0.5 * 1.25), 1e-12);
  ck_assert(isinf(RheometryExtension(&fluid, 0.5)));
}
END_TEST

static const struct {
  ElasticModel model;
  double parameter, solventShare;
  bool radial;
  double weissenberg, wallStress;
} conduits[] = {
    {ELASTIC_GIESEKUS, 0.3, 1.0 / 9, false, 1, 1.450013}, {ELASTIC_GIESEKUS, 0.3, 1.0 / 9, false, 10, 0.507815},
    {ELASTIC_GIESEKUS, 0.3, 1.0 / 9, true, 5, 0.752984},  {ELASTIC_PTT_LINEAR, 0.25, 1.0 / 9, false, 5, 0.955480},
    {ELASTIC_PTT_LINEAR, 0.25, 0, false, 2, 1.154317},    {ELASTIC_PTT_EXPONENTIAL, 0.25, 1.0 / 9, true, 5, 0.905515},
    {ELASTIC_FENE_P, 0.1, 0.5, false, 1, 2.525071},       {ELASTIC_GIESEKUS, 0, 1.0 / 9, true, 3, 4}};

START_TEST(WallStressOfElasticFluids)
{
  const Fluid fluid =
      OneMode(conduits[_i].model, conduits[_i].parameter, conduits[_i].solventShare, conduits[_i].weissenberg);
  const Developed flow = DevelopedFlow((Conduit){&fluid, conduits[_i].radial, 1}, 1);
  ck_assert_double_eq_tol(flow.wallStress, conduits[_i].wallStress, 1e-6);
}
END_TEST

/* With m = 1 + 1/n: u = rate (slip + width (1 - s^m) / m), whose mean is rate (slip + width / (m + 1 + a)). */
START_TEST(DevelopedFlowOfAPowerLaw)
{
  const double n = _i < 2 ? 0.3 : 1.6, m = 1 + 1 / n, a = _i % 2, width = 1.7, slip = 0.05, mean = 0.6;
  const Fluid fluid = {{VISCOSITY_POWER_LAW, 2, n, 1e-12}};
  const Developed flow = DevelopedFlow((Conduit){&fluid, _i % 2, width, slip}, mean);
  const double rate = mean / (slip + width / (m + 1 + a));
  for (int k = 0; k <= 4; k++)
    ck_assert_double_eq_tol(DevelopedSpeed(&flow, k / 4.0), rate * (slip + width * (1 - pow(k / 4.0, m)) / m), 1e-8);
  ck_assert_double_eq_tol(DevelopedGradient(&flow), (1 + a) * 2 * pow(rate, n) / width, 1e-8);
}
END_TEST

/* Buckingham and Reiner's flow in a pipe, where s is the yield stress over the wall's. */
START_TEST(DevelopedFlowOfABinghamFluid)
{
  const double stress = 5, s = 0.6, mean = stress / 4 * (1 - 4 * s / 3 + pow(s, 4) / 3);
  const Fluid fluid = {{VISCOSITY_POWER_LAW, 1, 1, 1e-9, .yield = s * stress}};
  const Developed flow = DevelopedFlow((Conduit){&fluid, true, 1}, mean);
  ck_assert_double_eq_tol(flow.wallStress, stress, 1e-7);
  ck_assert_double_eq_tol(DevelopedSpeed(&flow, s / 2), stress / 2 * (1 - s) * (1 - s), 1e-7);
}
END_TEST

/* The times lie on the fit's first grid, or between its points. */
START_TEST(ExactModuliGiveBackTheirSpectrum)
{
  enum { ROWS = 41, MODES = 5 };
  double data[ROWS][SPECTRUM_COLUMNS];
  Fluid fluid = {{VISCOSITY_NEWTONIAN, 40, 1}, ELASTIC_GIESEKUS, MODES};
  Fluid fitted = {{VISCOSITY_NEWTONIAN, 0, 1}, ELASTIC_GIESEKUS};
  for (int m = 0; m < MODES; m++) {
    const double time = _i ? 0.017 * pow(7, m) : pow(10, m - 2);
    fluid.modes[m] = (ElasticMode){5e4 * pow(0.2, m) * time, time};
  }
  for (int i = 0; i < ROWS; i++) {
    data[i][SPECTRUM_FREQUENCY] = pow(10, i / 10.0 - 2);
    RheometryModuli(&fluid, data[i][SPECTRUM_FREQUENCY], &data[i][SPECTRUM_STORAGE]);
  }
  OK(SpectrumFit(&(Spectrum){ROWS, data}, 0, &fitted));
  ck_assert_double_lt(SpectrumMisfit(&(Spectrum){ROWS, data}, &fitted), 1e-6);
  ck_assert_int_eq(fitted.modeCount, MODES);
  ck_assert_double_eq_tol(FluidTotalViscosity(&fitted) / FluidTotalViscosity(&fluid), 1, 1e-5);
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_loop_test(tests, RheometryMatchesTheTable, 0, 4);
  tcase_add_loop_test(tests, SteadyShearLeavesNoResidual, 0, 4);
  tcase_add_test(tests, OldroydBStretchesWithoutBoundFromAHalf);
  tcase_add_loop_test(tests, WallStressOfElasticFluids, 0, sizeof conduits / sizeof conduits[0]);
  tcase_add_loop_test(tests, DevelopedFlowOfAPowerLaw, 0, 4);
  tcase_add_test(tests, DevelopedFlowOfABinghamFluid);
  tcase_add_loop_test(tests, ExactModuliGiveBackTheirSpectrum, 0, 2);
}
