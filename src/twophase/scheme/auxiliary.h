/* The fields of the arrays that go with the state. They have its layout, with a number of fields of their own. */
#pragma once

/* Where there are bodies: the fluid's share of the cell, the area of no-slip wall in it over its volume and over the
 * distance to that wall, the body that it touches or -1, and the open shares of the low and the high face along each
 * axis. */
enum { CUT_VOLUME, CUT_FRICTION, CUT_BODY, CUT_OPEN };
#define CUT_FIELDS(dimension) (CUT_OPEN + 2 * (dimension))

/* A cut cell is stepped as if it had at least this share of fluid, which keeps the full time step stable. A steady
 * state does not depend on it. */
static const double leastVolume = 0.5;

/* What diffusion needs: the temperature, 1 / mu, 1 / lambda and the velocity. */
enum { PROPERTY_TEMPERATURE, PROPERTY_FLUIDITY, PROPERTY_RESISTIVITY, PROPERTY_VELOCITY };
#define PROPERTY_FIELDS(dimension) (PROPERTY_VELOCITY + (dimension))

/* The maps over a whole run: the highest pressure, the integral of the pressure over its first value, and that value.
 */
enum { RECORD_PEAK, RECORD_IMPULSE, RECORD_START, RECORD_FIELDS };

/* For each axis, in the cells at a side with a far pressure: that face's pressure and outward speed after the last
 * step. */
enum { FAR_PRESSURE, FAR_SPEED, FAR_FIELDS };
