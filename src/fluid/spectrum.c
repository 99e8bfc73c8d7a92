/* With x = frequency times a mode's time, G' = sum g x^2 / (1 + x^2) and G'' = solvent frequency + sum g x / (1 + x^2).
 * For given times the moduli g are a non-negative least-squares fit of the relative errors. The times start evenly
 * spaced in the logarithm, and then move by Levenberg and Marquardt's method, so that few modes suffice. */
#include "fluid/spectrum.h"

#include "case/table.h"
#include "fluid/rheometry.h"
#include <petscblaslapack.h>

enum { MIN_ROWS = 3, MAX_ROWS = 2000, MAX_UNKNOWNS = FLUID_MAX_MODES + 1 };

static int ByFrequency(const void *a, const void *b)
{
  const double first = *(const double *)a, second = *(const double *)b;
  return (first > second) - (first < second);
}

/* Rheometers give rad/s, or cycles as Hz. */
static PetscErrorCode FrequencyFactor(const char *path, const TableValues *column, double *factor)
{
  const bool cycles = KeyWordIndex("Hz|hertz", column->unit) >= 0;
  const bool angular = KeyWordIndex("rad/s|rad/sec|rad s^-1|rad s-1|1/s|/s|s^-1|s-1", column->unit) >= 0;
  InputCheck(cycles || angular || !column->unit[0], "%s: the frequency's unit is '%s'; it must be rad/s or Hz", path,
             column->unit);
  InputCheck(column->unit[0] || KeyWordIndex("f|freq|frequency", column->title) < 0,
             "%s: the column '%s' may be in rad/s or in Hz; add its unit to the header, as in '%s (rad/s)'", path,
             column->title, column->title);
  *factor = cycles ? 2 * M_PI : 1;
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeRows(const char *path, const TableData *table, Spectrum *spectrum)
{
  const double leastSpan = 2; /* the ratio of the highest frequency to the lowest */
  double factor;
  InputCheck(table->rows >= MIN_ROWS && table->rows <= MAX_ROWS, "%s: it has %zu rows; a fit takes from %d to %d", path,
             table->rows, MIN_ROWS, MAX_ROWS);
  PetscCall(FrequencyFactor(path, &table->columns[SPECTRUM_FREQUENCY], &factor));
  PetscCall(PetscMalloc1(table->rows, &spectrum->data));
  for (size_t i = 0; i < table->rows; i++)
    for (int k = 0; k < SPECTRUM_COLUMNS; k++) {
      const double value = table->columns[k].values[i];
      InputCheck(value >= 1e-30 && value <= 1e30,
                 "%s:%d: it has %g, but frequency, G' and G'' must be above 0; remove the row", path, table->lines[i],
                 value);
      spectrum->data[i][k] = k == SPECTRUM_FREQUENCY ? factor * value : value;
    }
  spectrum->rows = (int)table->rows;
  qsort(spectrum->data, table->rows, sizeof *spectrum->data, ByFrequency);
  InputCheck(spectrum->data[spectrum->rows - 1][SPECTRUM_FREQUENCY] >=
                 leastSpan * spectrum->data[0][SPECTRUM_FREQUENCY],
             "%s: its frequencies hardly differ; a fit needs a sweep over them", path);
  return PETSC_SUCCESS;
}

PetscErrorCode SpectrumRead(MPI_Comm comm, const char *path, Spectrum *spectrum)
{
  static const TableColumn columns[SPECTRUM_COLUMNS + 1] = {
      {"omega|angular frequency|ang. frequency|w|\u03c9|frequency|freq|f", NULL},
      {"G'|storage modulus|storage|G\u2032|G\u2019|G prime|Gp|G1|G storage", "Pa"},
      {"G''|loss modulus|loss|G\"|G\u2033|G\u201d|G\u2019\u2019|G\u2032\u2032|G double prime|Gpp|G2|G loss", "Pa"}};
  TableData table;
  PetscCall(TableDataRead(comm, path, &(TableRequest){columns, .mayBeBare = true}, &table));
  const PetscErrorCode code = TakeRows(path, &table, spectrum);
  PetscCall(TableDataDestroy(&table));
  return code;
}

PetscErrorCode SpectrumDestroy(Spectrum *spectrum)
{
  spectrum->rows = 0;
  return PetscFree(spectrum->data);
}

/* Matrices are column-major, with `size` rows: one for each datum, and then one for each mode to damp its move. */
typedef struct {
  const Spectrum *spectrum;
  int modes, size;
  double lowest, highest; /* bounds on the logarithms of the times */
  double *design, *slopes, *copy, *right, *errors;
} Fitter;

typedef struct {
  double logTimes[FLUID_MAX_MODES];
  double weights[MAX_UNKNOWNS]; /* the moduli, then the solvent's viscosity */
  double squares;               /* the sum of the errors' */
} Fit;

/* The least-squares solution of matrix x = fitter->right in the chosen columns; the rest of x is 0. */
static void LeastSquares(const Fitter *fitter, const double matrix[], int columns, const bool chosen[], double x[])
{
  enum { WORK = 64 * MAX_UNKNOWNS };
  const PetscBLASInt rows = fitter->size, one = 1, room = WORK;
  PetscBLASInt count = 0, info;
  double work[WORK];
  for (int j = 0; j < columns; j++)
    if (chosen[j]) memcpy(fitter->copy + rows * count++, matrix + rows * j, rows * sizeof *matrix);
  LAPACKgels_("N", &rows, &count, &one, fitter->copy, &rows, fitter->right, &rows, work, &room, &info);
  for (int j = 0, k = 0; j < columns; j++) x[j] = chosen[j] && info == 0 ? fitter->right[k++] : 0;
}

static void FindErrors(const Fitter *fitter, Fit *fit, double errors[])
{
  fit->squares = 0;
  for (int i = 0; i < fitter->size; i++) {
    errors[i] = i < 2 * fitter->spectrum->rows ? -1 : 0;
    for (int j = 0; j <= fitter->modes; j++) errors[i] += fitter->design[i + fitter->size * j] * fit->weights[j];
    fit->squares += errors[i] * errors[i];
  }
}

/* Moves the weights towards the best ones of the free columns, and holds at 0 any that reaches it on the way. */
static void SolveFreeWeights(const Fitter *fitter, bool isFree[], double weights[])
{
  for (int blocked = 0; blocked >= 0;) {
    double best[MAX_UNKNOWNS], share = 1;
    for (int i = 0; i < fitter->size; i++) fitter->right[i] = i < 2 * fitter->spectrum->rows;
    LeastSquares(fitter, fitter->design, fitter->modes + 1, isFree, best);
    blocked = -1;
    for (int j = 0; j <= fitter->modes; j++)
      if (best[j] < 0 && weights[j] <= share * (weights[j] - best[j])) {
        share = weights[j] / (weights[j] - best[j]);
        blocked = j;
      }
    for (int j = 0; j <= fitter->modes; j++)
      weights[j] = j == blocked ? 0 : fmax(0, weights[j] + share * (best[j] - weights[j]));
    if (blocked >= 0) isFree[blocked] = false;
  }
}

/* The column at 0 that would lower the errors fastest, or -1. */
static int MostWanted(const Fitter *fitter, const bool isFree[], const double errors[])
{
  double steepest = 1e-10; /* less is rounding */
  int wanted = -1;
  for (int j = 0; j <= fitter->modes; j++) {
    const double *column = fitter->design + fitter->size * j;
    double product = 0, square = 0;
    for (int i = 0; i < fitter->size; i++) {
      product -= column[i] * errors[i];
      square += column[i] * column[i];
    }
    if (isFree[j] || product <= steepest * sqrt(square)) continue;
    steepest = product / sqrt(square);
    wanted = j;
  }
  return wanted;
}

/* Lawson and Hanson's active sets. */
static void FitWeights(const Fitter *fitter, Fit *fit, double errors[])
{
  bool isFree[MAX_UNKNOWNS] = {false};
  for (int i = 0; i < fitter->spectrum->rows; i++) {
    const double *datum = fitter->spectrum->data[i];
    for (int j = 0; j < fitter->modes; j++) {
      const double x = datum[SPECTRUM_FREQUENCY] * exp(fit->logTimes[j]);
      fitter->design[2 * i + fitter->size * j] = x * x / (1 + x * x) / datum[SPECTRUM_STORAGE];
      fitter->design[2 * i + 1 + fitter->size * j] = x / (1 + x * x) / datum[SPECTRUM_LOSS];
    }
    fitter->design[2 * i + 1 + fitter->size * fitter->modes] = datum[SPECTRUM_FREQUENCY] / datum[SPECTRUM_LOSS];
  }

  memset(fit->weights, 0, sizeof fit->weights);
  FindErrors(fitter, fit, errors);
  for (int round = 0; round < 3 * MAX_UNKNOWNS; round++) {
    const int wanted = MostWanted(fitter, isFree, errors);
    if (wanted < 0) break;
    isFree[wanted] = true;
    SolveFreeWeights(fitter, isFree, fit->weights);
    FindErrors(fitter, fit, errors);
  }
}

/* One damped Gauss-Newton step in the times, with derivatives by differences. A time at its bound stays there. */
static Fit MoveTimes(const Fitter *fitter, const Fit *fit, double damping)
{
  const double nudge = 1e-6;
  bool moves[FLUID_MAX_MODES];
  double step[FLUID_MAX_MODES];
  Fit next = *fit;
  FitWeights(fitter, &next, fitter->errors);
  for (int j = 0; j < fitter->modes; j++) {
    double *column = fitter->slopes + fitter->size * j;
    next = *fit;
    next.logTimes[j] += nudge;
    FitWeights(fitter, &next, column);
    for (int i = 0; i < fitter->size; i++) column[i] = (column[i] - fitter->errors[i]) / nudge;
    column[2 * fitter->spectrum->rows + j] = damping;
    moves[j] = next.squares < fit->squares ? fit->logTimes[j] < fitter->highest : fit->logTimes[j] > fitter->lowest;
  }
  memcpy(fitter->right, fitter->errors, fitter->size * sizeof *fitter->right);
  LeastSquares(fitter, fitter->slopes, fitter->modes, moves, step);
  for (int j = 0; j < fitter->modes; j++)
    next.logTimes[j] = fmax(fitter->lowest, fmin(fitter->highest, fit->logTimes[j] - step[j]));
  FitWeights(fitter, &next, fitter->errors);
  return next;
}

static Fit FitTimes(Fitter *fitter)
{
  enum { MAX_STEPS = 60 };
  const double overhang = log(2); /* the data say little of a time further outside them */
  const double exact = 1e-20, slowGain = 1e-4, dampingFactor = 3;
  const Spectrum *spectrum = fitter->spectrum;
  const double first = -log(spectrum->data[spectrum->rows - 1][SPECTRUM_FREQUENCY]);
  const double last = -log(spectrum->data[0][SPECTRUM_FREQUENCY]);
  Fit fit = {{0}};
  fitter->lowest = first - overhang;
  fitter->highest = last + overhang;
  for (int j = 0; j < fitter->modes; j++)
    fit.logTimes[j] = first + (last - first) * (fitter->modes == 1 ? 0.5 : j / (fitter->modes - 1.0));
  FitWeights(fitter, &fit, fitter->errors);

  double damping = sqrt(fit.squares);
  for (int step = 0; step < MAX_STEPS && fit.squares > exact; step++) {
    const Fit next = MoveTimes(fitter, &fit, damping);
    const double gain = 1 - next.squares / fit.squares;
    damping *= gain > 0 ? 1 / dampingFactor : dampingFactor;
    if (gain > 0) fit = next;
    if (fabs(gain) < slowGain) break;
  }
  return fit;
}

/* A term that nowhere makes up this share of a datum is dropped. */
static bool Matters(const Fitter *fitter, const Fit *fit, int j)
{
  const double leastShare = 1e-7;
  for (int i = 0; i < fitter->size; i++)
    if (fitter->design[i + fitter->size * j] * fit->weights[j] > leastShare) return true;
  return false;
}

PetscErrorCode SpectrumFit(const Spectrum *spectrum, int modes, Fluid *fluid)
{
  const double decades =
      log10(spectrum->data[spectrum->rows - 1][SPECTRUM_FREQUENCY] / spectrum->data[0][SPECTRUM_FREQUENCY]);
  if (!modes) modes = (int)fmin(FLUID_MAX_MODES, round(decades) + 1);
  modes = PetscMin(modes, spectrum->rows - 1); /* each has two unknowns, and the solvent one */
  Fitter fitter = {spectrum, modes, 2 * spectrum->rows + modes};
  const size_t entries = (size_t)fitter.size * (modes + 1);
  PetscCall(PetscCalloc5(entries, &fitter.design, entries, &fitter.slopes, entries, &fitter.copy, fitter.size,
                         &fitter.right, fitter.size, &fitter.errors));

  Fit fit = FitTimes(&fitter);
  FitWeights(&fitter, &fit, fitter.errors);
  fluid->law.scale = Matters(&fitter, &fit, modes) ? fit.weights[modes] : 0;
  fluid->modeCount = 0;
  for (int j = 0; j < modes; j++) {
    const double time = exp(fit.logTimes[j]);
    if (Matters(&fitter, &fit, j)) fluid->modes[fluid->modeCount++] = (ElasticMode){fit.weights[j] * time, time};
  }
  return PetscFree5(fitter.design, fitter.slopes, fitter.copy, fitter.right, fitter.errors);
}

double SpectrumMisfit(const Spectrum *spectrum, const Fluid *fluid)
{
  double squares = 0, moduli[2];
  for (int i = 0; i < spectrum->rows; i++) {
    RheometryModuli(fluid, spectrum->data[i][SPECTRUM_FREQUENCY], moduli);
    for (int k = 0; k < 2; k++) squares += pow(moduli[k] / spectrum->data[i][SPECTRUM_STORAGE + k] - 1, 2);
  }
  return sqrt(squares / (2 * spectrum->rows));
}

bool SpectrumIsTerminal(const Spectrum *spectrum)
{
  const double span = 2, leastSlope = 1.7; /* over a factor in the frequency that noise does not swamp */
  const double *first = spectrum->data[0];
  int i = 1;
  while (i < spectrum->rows - 1 && spectrum->data[i][SPECTRUM_FREQUENCY] < span * first[SPECTRUM_FREQUENCY]) i++;
  const double *other = spectrum->data[i];
  return other[SPECTRUM_STORAGE] / first[SPECTRUM_STORAGE] >=
         pow(other[SPECTRUM_FREQUENCY] / first[SPECTRUM_FREQUENCY], leastSlope);
}
