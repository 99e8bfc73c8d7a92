#include "dieswell/flow/end.h"

#include <complex.h>

typedef struct {
  double complex pull[2], pressure;
} ComplexEnd;

/* In complex numbers, so that a step along the imaginary axis gives the derivative to rounding. */
static ComplexEnd Evaluate(const SwellPhysics *physics, double complex height)
{
  const double a = physics->radial;
  const double complex girth = physics->radial ? height : 1;
  const double complex speed = 1 / (girth * height);
  const double complex viscous = (4 - a) * (1 + a) * speed / height;
  const double complex inertial =
      ((1 + a) * physics->reynolds * speed * speed + a * physics->tension / height) / height;

  double complex slope = 0;
  if (creal(4 * physics->tension * inertial) > creal(viscous * viscous)) {
    const double complex waviness = 1 - viscous * viscous / (4 * physics->tension * inertial);
    slope = -waviness * waviness * physics->gravity / inertial;
  }
  const double complex along = physics->tension / csqrt(1 + slope * slope);
  return (ComplexEnd){{along * girth, along * girth * slope}, a * along / height + viscous * slope};
}

JetEnd JetEndAt(const SwellPhysics *physics, double height)
{
  const ComplexEnd end = Evaluate(physics, height);
  return (JetEnd){{creal(end.pull[0]), creal(end.pull[1])}, creal(end.pressure)};
}

JetEnd JetEndChange(const SwellPhysics *physics, double height)
{
  const double step = 1e-30;
  const ComplexEnd end = Evaluate(physics, height + step * I);
  return (JetEnd){{cimag(end.pull[0]) / step, cimag(end.pull[1]) / step}, cimag(end.pressure) / step};
}
