/* The state at one face of an opening. The sound wave p + rho c u that runs out comes from the cells inside, and what
 * the user gave fixes the one that runs in. Speeds count outwards. */
#pragma once

#include "twophase/scheme/flow.h"

typedef struct {
  double p, speed;
} Acoustics;

typedef struct {
  const Mixture *mix;
  const Side *side;
  int d;
  double outwards;    /* 1 or -1, along axis d */
  double head;        /* the rise of the pressure at rest over half a cell outwards, per density */
  Primitive cells[3]; /* from the side inwards; only a far pressure needs more than the first */
  Acoustics last;     /* for a far pressure: the face after the last step */
} Approach;

/* The state at the face, and its change over half a cell outwards. */
typedef struct {
  Primitive face;
  double pressureSlope, velocitySlope;
} Ghost;

Ghost OpeningGhost(const Approach *approach, const GivenFace *given);
Conserved GhostAt(const Mixture *mix, const Ghost *ghost, int d, int depth);
/* A state at least as fast as any that can enter. */
Primitive OpeningFastest(const Mixture *mix, const Side *side, int d, const GivenFace *given);

/* The face of an outflow as the cells inside have it. */
Acoustics FarFaceAlone(const Approach *approach);
/* The same after a step, of which `reach` is the length times cos(theta) / r. A spherical wave f(r - c t) / r leaves
 * without an echo, and the pressure returns to the far one, if d(p - rho c u)/dt = -c (p - far) cos(theta) / r: the
 * first condition of Bayliss and Turkel. It gives the fluid beyond the side its inertia. */
Acoustics FarFaceAfter(const Approach *approach, double far, double reach);
