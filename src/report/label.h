/* Engineering units for numbers in SI: mm, kPa, microseconds. */
#pragma once

enum { LABEL_BYTES = 256, UNIT_BYTES = 48 };

typedef struct {
  char name[UNIT_BYTES];
  double factor; /* takes a number in SI into this unit */
} Multiple;

/* The multiple of an SI unit that suits numbers of this size. A unit that has none, or a size of 0, keeps the unit. */
Multiple MultipleFor(const char *unit, double size);

typedef struct {
  char text[LABEL_BYTES]; /* "Pressure [kPa] and mesh" */
  char name[LABEL_BYTES]; /* "Pressure" */
  Multiple unit;
} Label;

/* The same for a label with its SI unit in brackets, or without a unit. */
Label LabelFor(const char *text, double size);
