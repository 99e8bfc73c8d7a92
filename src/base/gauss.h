/* Gauss-Legendre rules on [-1, 1], as constants that a kernel's loops can be unrolled over. */
#pragma once

static const double gauss3Nodes[3] = {-0.7745966692414834, 0, 0.7745966692414834};
static const double gauss3Weights[3] = {5. / 9, 8. / 9, 5. / 9};
static const double gauss4Nodes[4] = {-0.8611363115940526, -0.3399810435848563, 0.3399810435848563, 0.8611363115940526};
static const double gauss4Weights[4] = {0.3478548451374538, 0.6521451548625461, 0.6521451548625461, 0.3478548451374538};
