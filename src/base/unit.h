/* Units as engineers write them: "mm", "kJ/(kg K)", "W/m2K", "°C". All that follows a slash is below the line.
 *
 * UDUNITS-2 2.2.28 was tried in this place. It does not know cP, psia, lbm, mmH2O or W/m2K, and it reads J/kg.K as
 * J K/kg and gal as an acceleration. It also has to find its XML database at run time, on every node. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* An angle counts as a dimension, so that Hz cannot pass for rad/s. */
enum { BASE_MASS, BASE_LENGTH, BASE_TIME, BASE_TEMPERATURE, BASE_AMOUNT, BASE_ANGLE, BASE_COUNT };

typedef struct {
  double power[BASE_COUNT];
} Dimension;

/* A value in SI is factor * number + offset. Only a lone degC or degF has an offset. */
typedef struct {
  double factor, offset;
  Dimension dimension;
} Unit;

/* Whether all of the text is a unit; "" is that of a pure number. A word as a power, as in "Pa s^n", stands for
 * `exponent`, or is refused if that is 0. */
bool UnitRead(const char *text, double exponent, Unit *unit);
/* The length of the unit that starts the text, or 0. It is for formulas, where a minus, and a * or / beside a blank,
 * are arithmetic. */
size_t UnitScan(const char *text, Unit *unit);
/* A number in `from` is factor * number + offset in `to`. False if either is unknown or their dimensions differ. */
bool UnitConversion(const char *from, const char *to, double *factor, double *offset);
/* Rounded to 15 digits, so that 0.3 mm is the very number that 0.3e-3 is. */
double UnitConvert(double number, Unit from, Unit to);

/* a times b to the power */
Dimension DimensionTimes(Dimension a, Dimension b, double power);
bool DimensionsEqual(Dimension a, Dimension b);
/* "Pa", "m^3/s", "a pure number" */
enum { DIMENSION_TEXT_SIZE = 128 };
const char *DimensionSpell(Dimension dimension, char text[DIMENSION_TEXT_SIZE]);
