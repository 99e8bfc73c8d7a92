/* Values and first derivatives on a quadrilateral, with both steps of the sum factorisation in one kernel; private to
 * src/hp. As five separate products they are the greatest part of a residual. */
#pragma once

#include "hp/algebra/basis.h"

enum { HP_PLANE_LEAST_MODES = 2, HP_PLANE_MOST_MODES = 10 };

/* The arrays over the points are three that follow each other: the value, d/dxi and d/deta. */
typedef struct {
  void (*expand)(const HpLine *const lines[2], HpFamily family, int modes, const double coefficients[], double out[]);
  /* The transpose. */
  void (*contract)(const HpLine *const lines[2], HpFamily family, int modes, const double terms[], double integrals[]);
} PlaneKernels;

/* For the widest vectors that the processor has. */
extern const PlaneKernels *planeKernels;
