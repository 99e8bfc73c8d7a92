#include "hp/algebra/basis.h"

/* L_i and its first two derivatives, by the three-term recurrence. */
static void Legendre(int modes, double s, double value[], double slope[], double bend[])
{
  value[0] = 1;
  slope[0] = bend[0] = 0;
  if (modes > 1) {
    value[1] = s;
    slope[1] = 1;
    bend[1] = 0;
  }
  for (int i = 2; i < modes; i++) {
    value[i] = ((2 * i - 1) * s * value[i - 1] - (i - 1) * value[i - 2]) / i;
    slope[i] = slope[i - 2] + (2 * i - 1) * value[i - 1];
    bend[i] = bend[i - 2] + (2 * i - 1) * slope[i - 1];
  }
}

void HpBasis(HpFamily family, int modes, double s, double values[3][HP_MAX_MODES])
{
  Legendre(modes, s, values[0], values[1], values[2]);
  if (family == HP_DISCONTINUOUS) return;
  for (int i = modes - 1; i >= 2; i--) {
    const double scale = 1 / sqrt(4.0 * i - 2);
    for (int d = 0; d < 3; d++) values[d][i] = scale * (values[d][i] - values[d][i - 2]);
  }
  values[0][0] = (1 - s) / 2;
  values[1][0] = -0.5;
  values[0][1] = (1 + s) / 2;
  values[1][1] = 0.5;
  values[2][1] = 0;
}

void HpLineInit(HpLine *line, int count, const double positions[], int modes)
{
  line->count = count;
  for (int q = 0; q < count; q++) {
    line->position[q] = positions[q];
    line->weight[q] = 1;
    for (int family = 0; family < 2; family++) {
      double values[3][HP_MAX_MODES];
      HpBasis((HpFamily)family, modes, positions[q], values);
      for (int d = 0; d < 3; d++)
        for (int i = 0; i < modes; i++)
          line->table[family][d][q + count * i] = line->turned[family][d][i + HP_MAX_MODES * q] = values[d][i];
    }
  }
}

const HpLine *HpLineGauss(int count)
{
  static HpLine lines[HP_MAX_POINTS + 1];
  HpLine *line = &lines[count];
  if (line->count) return line;
  double positions[HP_MAX_POINTS], weights[HP_MAX_POINTS];
  for (int q = 0; q < count; q++) {
    double value[HP_MAX_POINTS + 1], slope[HP_MAX_POINTS + 1], bend[HP_MAX_POINTS + 1];
    double s = -cos(PETSC_PI * (q + 0.75) / (count + 0.5));
    for (int step = 0; step < 6; step++) { /* Newton's method for a root of L_count */
      Legendre(count + 1, s, value, slope, bend);
      s -= value[count] / slope[count];
    }
    positions[q] = s;
    weights[q] = 2 / ((1 - s * s) * slope[count] * slope[count]);
  }
  HpLineInit(line, count, positions, HP_MAX_MODES);
  memcpy(line->weight, weights, count * sizeof(double));
  return line;
}

const HpLine *HpLineUniform(int count)
{
  static HpLine lines[HP_MAX_POINTS + 1];
  double positions[HP_MAX_POINTS];
  if (lines[count].count) return &lines[count];
  for (int q = 0; q < count; q++) positions[q] = count > 1 ? 2.0 * q / (count - 1) - 1 : 0;
  HpLineInit(&lines[count], count, positions, HP_MAX_MODES);
  return &lines[count];
}

const HpLine *HpLineEnd(bool upper)
{
  static HpLine lines[2];
  if (!lines[upper].count) HpLineInit(&lines[upper], 1, (double[]){upper ? 1 : -1}, HP_MAX_MODES);
  return &lines[upper];
}

/* The slopes of the modes are orthonormal, so c_i = int r' phi_i' = -int r phi_i'' for the rest r, zero at the ends. */
void HpFit(const HpLine *gauss, const double ends[2], const double data[], int modes, double coefficients[])
{
  const int count = gauss->count;
  const double *value = gauss->table[HP_CONTINUOUS][0];
  const double *bend = gauss->table[HP_CONTINUOUS][2];
  coefficients[0] = ends[0];
  coefficients[1] = ends[1];
  for (int i = 2; i < modes; i++) {
    coefficients[i] = 0;
    for (int q = 0; q < count; q++) {
      const double rest = data[q] - ends[0] - (ends[1] - ends[0]) * value[q + count];
      coefficients[i] -= gauss->weight[q] * rest * bend[q + count * i];
    }
  }
}
