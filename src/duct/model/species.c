/* Molar masses, heat capacities and viscosities are the fits in the data files of NASA Glenn's program CEA, thermo.inp
 * and trans.inp; docs/duct-gases.md names the measurements behind them. */
#include "duct/model/species.h"

#include <ctype.h>
#include <math.h>
#include <stddef.h>

static const double fitFrom = 200; /* K: below it the heat capacity is held constant */
static const double fitJoint = 1000;

// clang-format off
static const Species table[] = {
  {"air", "Air", 28.9651159e-3, 60, 6000, 132.5, 3.786e6, 0.034,
   {{10099.5016, -196.827561, 5.00915511, -0.00576101373, 1.06685993e-05, -7.94029797e-09, 2.18523191e-12},
    {241521.443, -1257.8746, 5.14455867, -0.000213854179, 7.06522784e-08, -1.07148349e-11, 6.57780015e-16}}},
  {"nitrogen", "N2", 28.0134e-3, 60, 6000, 126.2, 3.396e6, 0.037,
   {{22103.71497, -381.846182, 6.08273836, -0.00853091441, 1.384646189e-05, -9.62579362e-09, 2.519705809e-12},
    {587712.406, -2239.249073, 6.06694922, -0.00061396855, 1.491806679e-07, -1.923105485e-11, 1.061954386e-15}},
   {200, 1000, 5000},
   {{0.62526577, -31.779652, -1640.7983, 1.7454992},
    {0.87395209, 561.52222, -173948.09, -0.39335958}}},
  {"oxygen", "O2", 31.9988e-3, 60, 6000, 154.6, 5.043e6, 0.022,
   {{-34255.6342, 484.700097, 1.119010961, 0.00429388924, -6.83630052e-07, -2.0233727e-09, 1.039040018e-12},
    {-1037939.022, 2344.830282, 1.819732036, 0.001267847582, -2.188067988e-07, 2.053719572e-11, -8.19346705e-16}},
   {200, 1000, 5000},
   {{0.6091618, -52.244847, -599.74009, 2.0410801},
    {0.72216486, 175.50839, -57974.816, 1.0901044}}},
  {"hydrogen", "H2", 2.01588e-3, 180, 6000, 33.1, 1.296e6, -0.219,
   {{40783.2321, -800.918604, 8.21470201, -0.01269714457, 1.753605076e-05, -1.20286027e-08, 3.36809349e-12},
    {560812.801, -837.150474, 2.975364532, 0.001252249124, -3.74071619e-07, 5.9366252e-11, -3.6069941e-15}},
   {200, 1000, 5000},
   {{0.74553182, 43.555109, -3257.934, 0.13556243},
    {0.96730605, 679.31897, -210251.79, -1.8251697}}},
  {"helium", "He", 4.002602e-3, 5, 6000, 5.2, 0.228e6, -0.384,
   {{0, 0, 2.5, 0, 0, 0, 0},
    {0, 0, 2.5, 0, 0, 0, 0}},
   {200, 1000, 5000},
   {{0.75015944, 35.763243, -2212.1291, 0.92126352},
    {0.83394166, 220.82656, -52852.591, 0.20809361}}},
  {"methane", "CH4", 16.04246e-3, 100, 6000, 190.6, 4.599e6, 0.011,
   {{-176685.0998, 2786.18102, -12.0257785, 0.0391761929, -3.61905443e-05, 2.026853043e-08, -4.97670549e-12},
    {3730042.76, -13835.01485, 20.49107091, -0.001961974759, 4.72731304e-07, -3.72881469e-11, 1.623737207e-15}},
   {200, 1000, 5000},
   {{0.57643622, -93.704079, 869.92395, 1.7333347},
    {0.66400044, 10.860843, -7630.7841, 1.0323984}}},
  {"carbon dioxide", "CO2", 44.0095e-3, 180, 6000, 304.1, 7.377e6, 0.224,
   {{49436.5054, -626.411601, 5.30172524, 0.002503813816, -2.127308728e-07, -7.68998878e-10, 2.849677801e-13},
    {117696.2419, -1788.791477, 8.29152319, -9.22315678e-05, 4.86367688e-09, -1.891053312e-12, 6.33003659e-16}},
   {200, 1000, 5000},
   {{0.51137258, -229.51321, 13710.678, 2.7075538},
    {0.63978285, -42.637076, -15522.605, 1.6628843}}},
  {"steam", "H2O", 18.01528e-3, 180, 6000, 647.1, 22.064e6, 0.344,
   {{-39479.6083, 575.573102, 0.931782653, 0.00722271286, -7.34255737e-06, 4.95504349e-09, -1.336933246e-12},
    {1034972.096, -2412.698562, 4.64611078, 0.002291998307, -6.83683048e-07, 9.42646893e-11, -4.82238053e-15}},
   {373.2, 1073.2, 5000},
   {{0.50019557, -697.12796, 88163.892, 3.0836508},
    {0.58988538, -537.69814, 54263.513, 2.3386375}}}};
// clang-format on

static bool SameLetters(const char *a, const char *b)
{
  for (;; a++, b++) {
    while (*a && !isalnum((unsigned char)*a)) a++;
    while (*b && !isalnum((unsigned char)*b)) b++;
    if (tolower((unsigned char)*a) != tolower((unsigned char)*b)) return false;
    if (!*a) return true;
  }
}

const Species *SpeciesFind(const char *name)
{
  for (size_t k = 0; k < sizeof table / sizeof *table; k++)
    if (SameLetters(name, table[k].name) || SameLetters(name, table[k].formula)) return table + k;
  return NULL;
}

/* The powers of T run from -2 to 4. */
double SpeciesHeatCapacity(const Species *species, double temperature)
{
  const double t = fmin(fmax(temperature, fitFrom), species->hottest);
  const double *a = species->heatCapacity[t > fitJoint];
  double sum = 0;
  for (int k = 6; k >= 0; k--) sum = sum * t + a[k];
  return sum / (t * t);
}

static double SutherlandForAir(double temperature)
{
  const double icePoint = 273.15;
  const double viscosityThere = 1.716e-5;
  const double constant = 110.4;
  const double ratio = temperature / icePoint;
  return viscosityThere * ratio * sqrt(ratio) * (icePoint + constant) / (temperature + constant);
}

/* ln(mu) = a ln(T) + b/T + c/T^2 + d, in micropoise. Beyond its range it goes on as the power of T that it has there.
 */
double SpeciesViscosity(const Species *species, double temperature)
{
  const double micropoise = 1e-7;
  if (!species || species->viscosityRange[0] == 0) return SutherlandForAir(temperature);
  const double t = fmin(fmax(temperature, species->viscosityRange[0]), species->viscosityRange[2]);
  const double *a = species->viscosity[t > species->viscosityRange[1]];
  const double beyond = t == temperature ? 0 : (a[0] - (a[1] + 2 * a[2] / t) / t) * log(temperature / t);
  return micropoise * exp(a[0] * log(t) + (a[1] + a[2] / t) / t + a[3] + beyond);
}

/* Pitzer's second virial coefficient, in Abbott's form. */
double SpeciesImperfection(const Species *species, double pressure, double temperature)
{
  const double t = temperature / species->criticalTemperature;
  const double simple = 0.083 - 0.422 * pow(t, -1.6);
  const double acentric = 0.139 - 0.172 * pow(t, -4.2);
  return (simple + fmax(species->acentricFactor, 0) * acentric) * pressure / (species->criticalPressure * t);
}

/* The vapour pressure is the straight line in ln(p) against 1/T that defines the acentric factor. */
bool SpeciesCondenses(const Species *species, double pressure, double temperature)
{
  const double t = temperature / species->criticalTemperature;
  return t < 1 && log10(pressure / species->criticalPressure) > 7.0 / 3 * (1 + species->acentricFactor) * (1 - 1 / t);
}
