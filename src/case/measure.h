/* The dimension of a formula, as far as it can be told. Private to src/case.
 *
 * A bare number is in SI, but of what dimension is not said: the 2 of 2*R is pure, the 9810 of 9810*depth is not. So a
 * dimension is certain only where no bare factor has entered, and only a certain mismatch is an error. */
#pragma once

#include "base/unit.h"

typedef enum {
  MEASURE_BARE,    /* numbers without units */
  MEASURE_CERTAIN, /* numbers with units; also a variable by itself */
  MEASURE_LIKELY,  /* right if the bare factors are pure numbers */
  MEASURE_UNKNOWN
} Certainty;

/* A reading in degC or degF becomes an absolute temperature, which is wrong for what was meant as a difference. */
typedef enum { DEGREES_NONE, DEGREES_READING, DEGREES_DIFFERENCE } Degrees;

typedef struct {
  Certainty certainty;
  Dimension dimension;
  bool hasUnit; /* the user wrote one somewhere in it */
  Degrees degrees;
  bool absolute; /* it looks like a temperature, not like a step between two */
  bool radians;  /* it comes from an inverse trigonometric function, and no factor has made degrees of it */
} Measure;

/* In K. A number below this is more likely a step, or a reading in degrees, than an absolute temperature. */
enum { MEASURE_COLDEST = 150 };

Measure MeasureOfUnit(Unit unit);
/* Of a truth value or of a function such as exp, made of a and b. */
Measure MeasurePure(Measure a, Measure b);
/* Whether the two certainly cannot be added or compared. */
bool MeasuresClash(Measure a, Measure b);
/* Of a + b, or of a choice between them. */
Measure MeasureEither(Measure a, Measure b);
/* Of a times b (power 1) or over b (-1). */
Measure MeasureTimes(Measure a, Measure b, int power);
/* `power` is NaN if it is not known. */
Measure MeasurePower(Measure a, double power);
