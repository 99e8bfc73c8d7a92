/* The declaration of a key. Checking, -help, the man pages and the manual's tables all come from it. */
#pragma once

#include "base/error.h"

typedef enum {
  KEY_REAL,   /* a number, or a formula of the constants */
  KEY_INT,    /* the same, whole */
  KEY_BOOL,   /* true, false, yes, no, on, off, 1, 0; true when bare on the command line */
  KEY_CHOICE, /* one of `words` */
  KEY_TEXT,
  KEY_PATH,                /* an input file: relative to the case file, or on the command line to the current folder */
  KEY_FORMULA,             /* in x, y, z */
  KEY_TIME_FORMULA,        /* in x, y, z, t */
  KEY_TEMPERATURE_FORMULA, /* in T */
} KeyType;

enum { KEY_MAX_NAMES = 2, KEY_MAX_ITEMS = 100000 };

/* A unit that may hold a power which the case sets, as in {"Pa s^n", 0.45}. */
typedef struct {
  const char *text;
  double exponent;
} KeyUnit;

struct Case;

/* A table of keys ends with {NULL}:
 *   {"fluids.*.gamma", KEY_REAL, "", NULL, "Adiabatic exponent", .range = "(1, inf)", .required = true}, */
typedef struct {
  const char *name; /* levels joined by dots; a star stands for a name that the user chooses */
  KeyType type;
  const char *unit;     /* in SI, as base/unit.h reads it; "" for none */
  const char *fallback; /* the default as a user would write it, or NULL */
  const char *meaning;
  const char *range;  /* of each number: "(0, inf)", "[0, 1]" */
  const char *words;  /* "a|b|c": the choices, or for other types the words allowed in place of a value */
  int least, most;    /* most > 0 makes it a list of that many items */
  bool required;      /* with a star: for each name that the user has given */
  const char *needed; /* for -help, if the solver requires it at times: "unless inlet is given" */
  /* If the unit depends on the case, as that of a flow rate per depth does. It may read the keys that have no unitIn.
   */
  KeyUnit (*unitIn)(const struct Case *settings);
} Key;

/* Separates the nested levels of a path from a case file. Dots and underscores may separate levels too. */
#define KEY_LEVEL '\x1f'

typedef struct {
  int count; /* of names */
  const char *start[KEY_MAX_NAMES];
  size_t length[KEY_MAX_NAMES];
  const char *end; /* of the part of the pattern that was spelt */
} KeyMatch;

/* Calls found() for each way in which the path spells the pattern, or with `group` one of its upper levels. */
void KeyMatchAll(const char *pattern, const char *path, bool group, void (*found)(const KeyMatch *, void *),
                 void *context);
/* The number of typing slips between the two. */
int KeyDistance(const char *pattern, const char *path);
int KeyCountNames(const char *pattern);
/* Writes the pattern with `separator` between levels and names (NULL: "NAME") for the stars. */
void KeySpell(const char *pattern, const char *const names[], char separator, char *text, size_t size);

typedef struct {
  double low, high;
  bool openLow, openHigh;
} KeyRange;

/* From "(0, inf)" or "[0, 1]"; NULL allows every number. */
KeyRange KeyRangeRead(const char *text);
bool KeyRangeHolds(KeyRange range, double value);
/* "above 1", "from 0 to 1" */
void KeyRangeSpell(KeyRange range, char *text, size_t size);
/* The place of a word in "a|b|c", ignoring case, or -1. */
int KeyWordIndex(const char *words, const char *word);
/* "a, b or c" */
void KeyWordsSpell(const char *words, char *text, size_t size);
