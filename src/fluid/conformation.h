/* The equation of one mode at one point, for psi = log c (Fattal and Kupferman's idea), with its exact derivatives.
 *
 * With m the mean of psi_xx and psi_yy, d half their difference, b = psi_xy and r^2 = d^2 + b^2, no eigenvectors are
 * needed: c^(+-1) = e^(+-m) [C I +- S (d b; b -d)], where C = cosh r, S = sinh r / r and Q = (C - S) / r^2. Then
 *
 *     u . grad psi - 2 D + K (b -d; -d -b) + c^-1 R(c) / time = 0,
 *     K = (Q / S) [d (u_y + v_x) - b (u_x - v_y)] - (u_y - v_x).
 *
 * FENE-P also takes (c : u . grad psi) / (L^2 F) from the diagonal. */
#pragma once

#include "fluid/fluid.h"

/* The velocity's gradient, and v / y or in plane flow 0. */
enum { RATE_UX, RATE_UY, RATE_VX, RATE_VY, RATE_HOOP, RATE_SIZE };

typedef struct {
  double psi[TENSOR_SIZE];
  double advection[TENSOR_SIZE]; /* u . grad psi */
  double rate[RATE_SIZE];
} ConformationState;

/* xByY[i][j] is the derivative of x[i] by y[j]. */
typedef struct {
  double stress[TENSOR_SIZE], residual[TENSOR_SIZE];
  double stressByPsi[TENSOR_SIZE][TENSOR_SIZE], residualByPsi[TENSOR_SIZE][TENSOR_SIZE];
  double residualByAdvection[TENSOR_SIZE][TENSOR_SIZE], residualByRate[TENSOR_SIZE][RATE_SIZE];
} ConformationTerms;

/* Sets the derivatives only if asked to linearise. */
void ConformationEvaluate(ElasticModel model, const ElasticMode *mode, const ConformationState *state, bool linearise,
                          ConformationTerms *terms);
/* psi from c - I, which must leave c positive definite. */
void ConformationLogarithm(const double excess[TENSOR_SIZE], double psi[TENSOR_SIZE]);
