#include "report/label.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_MULTIPLES = 6 };

/* Lengths and times take a smaller unit as soon as they fall below 1. Of other things one says 0.2 m/s, not 200 mm/s.
 */
static const struct {
  const char *si;
  double ratio;       /* from one multiple to the next */
  double least, most; /* a number outside these takes the next multiple, if there is one */
  const char *multiples[MOST_MULTIPLES + 1];
} ladders[] = {
    {"m", 1e3, 1, 1e4, {"nm", "µm", "mm", "m", "km"}},
    {"m^2", 1e6, 0.01, 1e4, {"µm^2", "mm^2", "m^2"}},
    {"m^3", 1e3, 0.1, 1e4, {"mm^3", "cm^3", "l", "m^3"}},
    {"s", 1e3, 1, 1e4, {"µs", "ms", "s"}},
    {"Hz", 1e3, 0.01, 1e4, {"Hz", "kHz", "MHz"}},
    {"m/s", 1e3, 0.01, 1e4, {"µm/s", "mm/s", "m/s"}},
    {"m^2/s", 1e6, 0.01, 1e4, {"mm^2/s", "m^2/s"}},
    {"m^3/s", 1e3, 0.1, 1e4, {"mm^3/s", "ml/s", "l/s", "m^3/s"}},
    {"kg", 1e3, 0.1, 1e4, {"mg", "g", "kg"}},
    {"kg/s", 1e3, 0.1, 1e4, {"mg/s", "g/s", "kg/s"}},
    {"Pa", 1e3, 0.01, 2e3, {"µPa", "mPa", "Pa", "kPa", "MPa", "GPa"}},
    {"Pa s", 1e3, 0.01, 1e5, {"µPa s", "mPa s", "Pa s", "kPa s"}},
    {"N", 1e3, 0.1, 1e4, {"nN", "µN", "mN", "N", "kN", "MN"}},
    {"N/m", 1e3, 0.1, 1e4, {"µN/m", "mN/m", "N/m", "kN/m", "MN/m"}},
    {"N m", 1e3, 0.1, 1e4, {"µN m", "mN m", "N m", "kN m"}},
    {"N s", 1e3, 0.1, 1e4, {"µN s", "mN s", "N s", "kN s"}},
    {"J", 1e3, 0.1, 1e4, {"µJ", "mJ", "J", "kJ", "MJ"}},
    {"W", 1e3, 0.1, 1e4, {"µW", "mW", "W", "kW", "MW"}},
    {"W/m", 1e3, 0.1, 1e4, {"mW/m", "W/m", "kW/m", "MW/m"}},
    {"W/m^2", 1e3, 0.01, 1e4, {"W/m^2", "kW/m^2", "MW/m^2"}},
};

/* A number that needs an exponent even in the last multiple, as rounding noise does, reads better in SI. */
static const double leastPlain = 1e-3, mostPlain = 1e5;

Multiple MultipleFor(const char *unit, double size)
{
  Multiple multiple = {.factor = 1};
  snprintf(multiple.name, sizeof multiple.name, "%s", unit);
  for (size_t k = 0; k < sizeof ladders / sizeof *ladders && isnormal(size); k++) {
    if (strcmp(ladders[k].si, unit) != 0) continue;
    const char *const *names = ladders[k].multiples;
    double shown = fabs(size) * (1 + 1e-9), factor = 1;
    int at = 0;
    while (strcmp(names[at], unit) != 0) at++;
    for (; at > 0 && shown * factor < ladders[k].least; at--) factor *= ladders[k].ratio;
    for (; names[at + 1] && shown * factor >= ladders[k].most; at++) factor /= ladders[k].ratio;
    if (shown * factor < leastPlain || shown * factor > mostPlain) break;
    snprintf(multiple.name, sizeof multiple.name, "%s", names[at]);
    multiple.factor = factor;
  }
  return multiple;
}

Label LabelFor(const char *text, double size)
{
  const char *open = strrchr(text, '['), *close = open ? strchr(open, ']') : NULL;
  Label label = {.unit.factor = 1};
  if (!close || close - open > UNIT_BYTES) {
    snprintf(label.text, sizeof label.text, "%s", text);
    snprintf(label.name, sizeof label.name, "%s", text);
    return label;
  }
  char unit[UNIT_BYTES];
  const int before = (int)(open - text);
  snprintf(unit, sizeof unit, "%.*s", (int)(close - open - 1), open + 1);
  label.unit = MultipleFor(unit, size);
  snprintf(label.text, sizeof label.text, "%.*s[%s%s", before, text, label.unit.name, close);
  snprintf(label.name, sizeof label.name, "%.*s", before - (before > 0 && open[-1] == ' '), text);
  return label;
}
