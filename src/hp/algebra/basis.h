/* Functions of one reference coordinate, s in [-1, 1]. Everything on a quadrilateral is a product of two of them. */
#pragma once

#include "base/error.h"

enum { HP_MAX_DEGREE = 16, HP_MAX_MODES = HP_MAX_DEGREE + 1, HP_MAX_POINTS = 32 };

typedef enum {
  HP_CONTINUOUS,   /* (1 - s)/2, (1 + s)/2, then (L_i - L_(i-2)) / sqrt(4i - 2); on a cell, all products: Q_p */
  HP_DISCONTINUOUS /* the Legendre polynomials L_i; on a cell, the products of total degree up to p: P_p */
} HpFamily;

/* The first `modes` functions of a family, and their first and second derivatives: values[derivative][mode]. */
void HpBasis(HpFamily family, int modes, double s, double values[3][HP_MAX_MODES]);

/* Both families at a set of points. The basis is hierarchical, so one table serves every degree. */
typedef struct {
  int count;
  double position[HP_MAX_POINTS], weight[HP_MAX_POINTS];
  double table[2][3][HP_MAX_MODES * HP_MAX_POINTS];  /* [family][derivative][point + count * mode] */
  double turned[2][3][HP_MAX_MODES * HP_MAX_POINTS]; /* the same at [mode + HP_MAX_MODES * point] */
} HpLine;

/* Any points, with unit weights. */
void HpLineInit(HpLine *line, int count, const double positions[], int modes);
/* These three are made once and last for ever. */
const HpLine *HpLineGauss(int count);
const HpLine *HpLineUniform(int count); /* with both ends */
const HpLine *HpLineEnd(bool upper);

/* The moment rule: the continuous modes of the polynomial that takes the values `ends` and shares its moments up to
 * degree modes - 3 with the data, which are given at the points of a Gauss line. */
void HpFit(const HpLine *gauss, const double ends[2], const double data[], int modes, double coefficients[]);
