#include "fluid/results.h"

#include "fluid/rheometry.h"
#include "output/csv.h"

/* The rates are round powers of ten and steps between them, from well below the flow's to a little above. */
enum { PER_DECADE = 10, DECADES_BELOW = 4, DECADES_ABOVE = 1, ROWS = PER_DECADE * (DECADES_BELOW + DECADES_ABOVE) + 1 };
enum { RATE, SHEAR_VISCOSITY, FIRST_DIFFERENCE, SECOND_DIFFERENCE, EXTENSIONAL_VISCOSITY, SHEAR_STRESS, COLUMNS };

static const double poorMisfit = 0.05; /* beyond the scatter of a good measurement */

bool FluidHasRheometry(const Fluid *fluid)
{
  return fluid->modeCount || fluid->law.model != VISCOSITY_NEWTONIAN;
}

PetscErrorCode FluidSummarise(Run *run, const FluidView *view)
{
  const Fluid *fluid = view->fluid;
  const Spectrum *spectrum = view->spectrum;
  double viscosities[FLUID_MAX_MODES], times[FLUID_MAX_MODES];
  if (!spectrum->rows) return PETSC_SUCCESS;
  for (int m = 0; m < fluid->modeCount; m++) {
    viscosities[m] = fluid->modes[m].viscosity;
    times[m] = fluid->modes[m].time;
  }
  const double misfit = SpectrumMisfit(spectrum, fluid);
  PetscCall(SummaryReal(&run->summary, misfit, "spectrum.misfit"));
  PetscCall(SummaryReal(&run->summary, fluid->law.scale, "spectrum.solvent_viscosity"));
  PetscCall(SummaryList(&run->summary, fluid->modeCount, 0, viscosities, "spectrum.viscosity"));
  PetscCall(SummaryList(&run->summary, fluid->modeCount, 0, times, "spectrum.relaxation_time"));

  if (misfit > poorMisfit)
    RunWarn(run,
            "the fitted modes miss G' and G'' by %.2g%% (rms); see the report, and check the table's columns or "
            "raise fluid.spectrum.modes",
            100 * misfit);
  if (!SpectrumIsTerminal(spectrum))
    RunWarn(run, "G' over the square of the frequency has not levelled off at the table's lowest frequency, so slower "
                 "modes may be missing; the real fluid may be more elastic");
  if (view->rate > spectrum->data[spectrum->rows - 1][SPECTRUM_FREQUENCY])
    RunWarn(run, "the shear rate at the wall exceeds the table's highest frequency, so the viscosity there is a guess");
  return PETSC_SUCCESS;
}

static void Tabulate(const FluidView *view, double table[ROWS][COLUMNS])
{
  const double first = round(PER_DECADE * (log10(view->rate) - DECADES_BELOW));
  for (int i = 0; i < ROWS; i++) {
    const double rate = pow(10, (first + i) / PER_DECADE);
    table[i][RATE] = rate;
    table[i][SHEAR_VISCOSITY] = RheometryViscosity(view->fluid, rate * rate).value;
    RheometryNormalStresses(view->fluid, rate, &table[i][FIRST_DIFFERENCE]);
    table[i][EXTENSIONAL_VISCOSITY] = RheometryExtension(view->fluid, rate);
    table[i][SHEAR_STRESS] = rate * table[i][SHEAR_VISCOSITY];
  }
}

PetscErrorCode FluidWrite(Run *run, const FluidView *view)
{
  static const char *const header[COLUMNS] = {"rate", "shear_viscosity",       "n1",
                                              "n2",   "extensional_viscosity", "shear_stress"};
  double table[ROWS][COLUMNS];
  if (!FluidHasRheometry(view->fluid)) return PETSC_SUCCESS;
  Tabulate(view, table);
  return CsvWrite(&run->folder, "rheometry.csv", COLUMNS, header, run->rank == 0 ? ROWS : 0, table[0]);
}

static PetscErrorCode DrawModuli(const Run *run, const FluidView *view, Report *report)
{
  const Spectrum *spectrum = view->spectrum;
  const size_t rows = run->rank == 0 ? ROWS : 0, measured = run->rank == 0 ? spectrum->rows : 0;
  const double low = spectrum->rows ? spectrum->data[0][SPECTRUM_FREQUENCY] : view->rate * pow(10, -DECADES_BELOW);
  const double high =
      spectrum->rows ? spectrum->data[spectrum->rows - 1][SPECTRUM_FREQUENCY] : view->rate * pow(10, DECADES_ABOVE);
  double table[ROWS][SPECTRUM_COLUMNS];
  char note[128] = "";
  for (int i = 0; i < ROWS; i++) {
    table[i][SPECTRUM_FREQUENCY] = low * pow(high / low, i / (ROWS - 1.0));
    RheometryModuli(view->fluid, table[i][SPECTRUM_FREQUENCY], &table[i][SPECTRUM_STORAGE]);
  }
  if (spectrum->rows)
    snprintf(note, sizeof note, "The modes fit the table to %.2g%% rms.", 100 * SpectrumMisfit(spectrum, view->fluid));
  PetscCall(
      ReportPlot(report, &(Plot){"Moduli in small oscillations", run->unitless ? "frequency" : "frequency [rad/s]",
                                 run->unitless ? "modulus" : "modulus [Pa]", .note = spectrum->rows ? note : NULL,
                                 .logX = true, .logY = true}));
  for (int k = SPECTRUM_STORAGE; k <= SPECTRUM_LOSS; k++) {
    const bool storage = k == SPECTRUM_STORAGE;
    PetscCall(ReportCurve(report, storage ? "G'" : "G''", CURVE_LINE, rows, table[0], table[0] + k, SPECTRUM_COLUMNS));
    if (spectrum->rows)
      PetscCall(ReportCurve(report, storage ? "G' measured" : "G'' measured", CURVE_MEASURED, measured,
                            spectrum->data[0], spectrum->data[0] + k, SPECTRUM_COLUMNS));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode FluidDraw(const Run *run, const FluidView *view, Report *report)
{
  const Fluid *fluid = view->fluid;
  const size_t rows = run->rank == 0 ? ROWS : 0;
  const char *rate = run->unitless ? "rate" : "rate [1/s]";
  double table[ROWS][COLUMNS];
  if (!FluidHasRheometry(fluid)) return PETSC_SUCCESS;
  Tabulate(view, table);
  const double viscosity = RheometryViscosity(fluid, view->rate * view->rate).value;
  PetscCall(ReportPlot(report, &(Plot){"Viscosity in steady flow", rate,
                                       run->unitless ? "viscosity" : "viscosity [Pa s]", .logX = true, .logY = true}));
  PetscCall(ReportCurve(report, "shear", CURVE_LINE, rows, table[0], table[0] + SHEAR_VISCOSITY, COLUMNS));
  PetscCall(
      ReportCurve(report, "uniaxial extension", CURVE_LINE, rows, table[0], table[0] + EXTENSIONAL_VISCOSITY, COLUMNS));
  PetscCall(ReportCurve(report, "at the wall", CURVE_MARKERS, run->rank == 0, &view->rate, &viscosity, 1));
  if (!fluid->modeCount) return PETSC_SUCCESS;

  for (int i = 0; i < ROWS; i++) table[i][SECOND_DIFFERENCE] *= -1;
  PetscCall(ReportPlot(report, &(Plot){"Stresses in steady shear", rate, run->unitless ? "stress" : "stress [Pa]",
                                       .logX = true, .logY = true}));
  PetscCall(ReportCurve(report, "shear stress", CURVE_LINE, rows, table[0], table[0] + SHEAR_STRESS, COLUMNS));
  PetscCall(ReportCurve(report, "N1", CURVE_LINE, rows, table[0], table[0] + FIRST_DIFFERENCE, COLUMNS));
  if (table[0][SECOND_DIFFERENCE] > 0)
    PetscCall(ReportCurve(report, "-N2", CURVE_LINE, rows, table[0], table[0] + SECOND_DIFFERENCE, COLUMNS));
  return DrawModuli(run, view, report);
}
