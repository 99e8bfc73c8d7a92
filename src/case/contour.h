/* The wall of a duct or a die from a table: one positive size against x. docs/tables.md lists what is read.
 *
 * A solver declares the keys GROUP.table (a path), GROUP.column (a choice among the words of its kinds, such as
 * "area|radius|diameter"), GROUP.unit (a text) and GROUP.interpolation ("smooth|linear"). */
#pragma once

#include "case/case.h"
#include "case/curve.h"

/* What the column beside x holds. GROUP.column calls them area, radius, diameter, half_width and gap. */
typedef enum {
  CONTOUR_AREA = 1 << 0,
  CONTOUR_RADIUS = 1 << 1,
  CONTOUR_DIAMETER = 1 << 2,
  CONTOUR_HALF_WIDTH = 1 << 3,
  CONTOUR_GAP = 1 << 4
} ContourKind;

typedef struct {
  const char *group;     /* "duct" */
  unsigned kinds;        /* those that this case can use */
  ContourKind kindOfY;   /* what a column named y holds if GROUP.column does not say; 0 if it must */
  const char *otherKind; /* ends the message about a column of another kind: "; for a round die, set ..."; or NULL */
  bool steps;            /* two rows at one x are allowed */
  double widest;         /* in metres: a wider table without a unit draws a warning; 0 for none */
  double bulge;          /* so does a default curve that strays from straight walls by this share of the width */
} ContourRequest;

/* The values of the keys; NULL where one is not given. */
typedef struct {
  const char *column, *unit, *interpolation;
} ContourChoices;

enum { CONTOUR_MAX_WARNINGS = 3, CONTOUR_WARNING_SIZE = 768 };

typedef struct {
  Curve curve;
  ContourKind kind;
  bool inMetres; /* the table or GROUP.unit gave a unit, and the numbers were converted */
  int warningCount;
  char warnings[CONTOUR_MAX_WARNINGS][CONTOUR_WARNING_SIZE]; /* for the solver to pass to RunWarn */
} ContourTable;

/* Collective. After a failure of either, the table holds no memory; otherwise it needs CurveDestroy. */
PetscErrorCode ContourTableRead(MPI_Comm comm, const Case *settings, const ContourRequest *request,
                                ContourTable *table);
/* Local. The text is as TextDecode leaves it; the path only starts the messages. */
PetscErrorCode ContourTableParse(const char *path, const char *text, const ContourRequest *request,
                                 const ContourChoices *choices, ContourTable *table);
