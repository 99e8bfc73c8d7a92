/* The state of a cell that an edge between two fluids cuts.
 *
 * A cell has one pressure. The conservative mean would give a gas that of the liquid beside it, at its own low density,
 * and that hot gas would drive a blast which is not there. So the cell starts as it would be just after the waves from
 * the edge have crossed it. It always keeps each fluid's mass. */
#pragma once

#include "twophase/case/settings.h"

enum { MAX_PIECES = 6 };

/* One region's part of the cell. */
typedef struct {
  int region;
  double share; /* of the volume */
  Conserved mean;
} Piece;

typedef struct {
  int count;
  Piece pieces[MAX_PIECES];
  double widths[3];
  double moment[3]; /* of the density about the cell's centre, per volume */
} CutCell;

/* Where a liquid is released against a gas: the piece that starts to move, and its gain in speed along its outer
 * normal. */
typedef struct {
  int piece; /* -1 if there is none */
  double speed;
} Release;

/* The mean still lacks the momentum of the release, and its energy. */
Conserved CutCellMean(const TwophaseProblem *problem, const CutCell *cell, Release *release);
