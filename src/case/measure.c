#include "case/measure.h"

#include <math.h>

Measure MeasureOfUnit(Unit unit)
{
  unit.dimension.power[BASE_ANGLE] = 0; /* as in speed = omega*radius */
  return (Measure){MEASURE_CERTAIN, unit.dimension, true, unit.offset != 0 ? DEGREES_READING : DEGREES_NONE};
}

Measure MeasurePure(Measure a, Measure b)
{
  return (Measure){MEASURE_BARE, .hasUnit = a.hasUnit || b.hasUnit};
}

bool MeasuresClash(Measure a, Measure b)
{
  return a.certainty == MEASURE_CERTAIN && b.certainty == MEASURE_CERTAIN && (a.hasUnit || b.hasUnit) &&
         !DimensionsEqual(a.dimension, b.dimension);
}

/* A side that is certain and has a unit settles it. */
static int Weight(Measure measure)
{
  if (measure.certainty == MEASURE_CERTAIN && measure.hasUnit) return 3;
  if (measure.certainty == MEASURE_BARE) return 0;
  return measure.hasUnit ? 2 : 1;
}

Measure MeasureEither(Measure a, Measure b)
{
  Measure either = Weight(a) >= Weight(b) ? a : b;
  if (Weight(a) == Weight(b) && !DimensionsEqual(a.dimension, b.dimension)) either.certainty = MEASURE_UNKNOWN;
  if (either.certainty == MEASURE_CERTAIN && !either.hasUnit) either.certainty = MEASURE_LIKELY;
  either.hasUnit = a.hasUnit || b.hasUnit;
  either.degrees = a.degrees == DEGREES_READING || b.degrees == DEGREES_READING ? DEGREES_READING : DEGREES_NONE;
  either.absolute = a.absolute || b.absolute;
  either.radians = a.radians || b.radians;
  return either;
}

Measure MeasureTimes(Measure a, Measure b, int power)
{
  Measure product = {MEASURE_LIKELY, DimensionTimes(a.dimension, b.dimension, power), a.hasUnit || b.hasUnit};
  if (a.certainty == b.certainty && (a.certainty != MEASURE_CERTAIN || (a.hasUnit && b.hasUnit)))
    product.certainty = a.certainty;
  if (a.certainty == MEASURE_UNKNOWN || b.certainty == MEASURE_UNKNOWN) product.certainty = MEASURE_UNKNOWN;
  const bool hasReading = a.degrees == DEGREES_READING || b.degrees == DEGREES_READING;
  if (hasReading && product.dimension.power[BASE_TEMPERATURE] == 1) product.degrees = DEGREES_READING;
  product.absolute = (a.absolute || b.absolute) && product.dimension.power[BASE_TEMPERATURE] == 1;
  return product;
}

Measure MeasurePower(Measure a, double power)
{
  const Dimension pure = {0};
  a.degrees = DEGREES_NONE;
  a.absolute = false;
  a.radians = false;
  if (a.certainty == MEASURE_CERTAIN && !a.hasUnit) a.certainty = MEASURE_LIKELY;
  if (!isnan(power)) a.dimension = DimensionTimes(pure, a.dimension, power);
  else if (!DimensionsEqual(a.dimension, pure)) a.certainty = MEASURE_UNKNOWN;
  return a;
}
