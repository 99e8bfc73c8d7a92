#include "twophase/case/cut_cell.h"

#include "twophase/model/waves.h"

/* A fluid is released if the other has less than this share of its modulus, and if it then swells less than this. A gas
 * swells more: its energy is what drives the flow, and has to be kept. */
static const double softShare = 0.1, liquidSwelling = 2.5;

/* Pieces whose pressures differ by no more than this round-off bear no weight. */
static const double fallingShare = 1e-10;

typedef struct {
  const Mixture *mix;
  const CutCell *cell;
  Primitive states[MAX_PIECES];
  Conserved mean;
  int driver, softest; /* the pieces with the highest pressure and the least modulus */
  double least;        /* pressure */
} Blend;

static double ModulusOf(const Mixture *mix, const Primitive *q)
{
  const Gases gases = GasesOf(mix, q->m, q->alpha);
  return WoodModulus(&gases, q);
}

static Blend BlendOf(const Mixture *mix, const CutCell *cell)
{
  Blend blend = {mix, cell, .least = INFINITY};
  for (int i = 0; i < cell->count; i++) {
    const Primitive *q = &blend.states[i];
    blend.states[i] = ToPrimitive(mix, &cell->pieces[i].mean);
    for (int f = 0; f < FIELDS; f++) blend.mean.field[f] += cell->pieces[i].share * cell->pieces[i].mean.field[f];
    if (q->p > blend.states[blend.driver].p) blend.driver = i;
    if (ModulusOf(mix, q) < ModulusOf(mix, &blend.states[blend.softest])) blend.softest = i;
    blend.least = fmin(blend.least, q->p);
  }
  return blend;
}

static Conserved AtPressure(const Blend *blend, double p)
{
  Primitive q = ToPrimitive(blend->mix, &blend->mean);
  q.p = p;
  return ToConserved(blend->mix, &q);
}

/* The greatest difference of pressure that gravity and surface tension can hold within the cell. */
static double HeldDifference(const TwophaseProblem *problem, const Blend *blend)
{
  const double roundOff = 1e-12;
  double densest = 0;
  double tension = 0;
  double held = 0;
  for (int i = 0; i < blend->cell->count; i++) {
    densest = fmax(densest, SumOfPhases(blend->states[i].m));
    held = fmax(held, roundOff * ModulusOf(blend->mix, &blend->states[i]));
  }
  for (int pair = 0; pair < problem->tension.count; pair++) tension = fmax(tension, problem->tension.coefficient[pair]);
  for (int d = 0; d < problem->grid.dimension; d++)
    held += densest * fabs(problem->gravity[d]) * blend->cell->widths[d] + tension / blend->cell->widths[d];
  return held;
}

/* The scheme is at rest if a cell's pressure is the mean of those on its faces. Under gravity that differs from the
 * mean over its volume by the first moment of its weight. */
static Conserved Balanced(const TwophaseProblem *problem, const Blend *blend)
{
  const bool falls = blend->states[blend->driver].p - blend->least < fallingShare * fabs(blend->least);
  double p = falls ? 0 : Dot(problem->gravity, blend->cell->moment);
  for (int i = 0; i < blend->cell->count; i++) p += blend->cell->pieces[i].share * blend->states[i].p;
  return AtPressure(blend, p);
}

/* A gas is squeezed along its isentrope, since a shock would leave it thin and hot. A liquid follows its Hugoniot
 * curve. */
static Primitive Compressed(const Mixture *mix, const Primitive *q, double p)
{
  double liquid = 0;
  for (int k = 0; k < mix->phases; k++) liquid += mix->fluid[k].pinf > 0 ? q->alpha[k] : 0;
  if (liquid < 1 - absent || p <= q->p) return TangentIsentrope(mix, q, p, &(double){0});
  const WavePoint shock = ShockTo(mix, q, p);
  return WaveState(q, &shock);
}

/* The other pieces are brought to p, and the driver takes up the rest of the cell. */
static Conserved Squeezed(const Blend *blend, double p)
{
  Blend squeezed = *blend;
  double rest = 1;
  for (int k = 0; k < MAX_PHASES; k++) squeezed.mean.alpha[k] = 0;
  for (int i = 0; i < blend->cell->count; i++) {
    if (i == blend->driver) continue;
    const Primitive q = Compressed(blend->mix, &blend->states[i], p);
    const double share = blend->cell->pieces[i].share * SumOfPhases(blend->states[i].m) / SumOfPhases(q.m);
    for (int k = 0; k < MAX_PHASES; k++) squeezed.mean.alpha[k] += share * q.alpha[k];
    rest -= share;
  }
  for (int k = 0; k < MAX_PHASES; k++) squeezed.mean.alpha[k] += rest * blend->states[blend->driver].alpha[k];
  return AtPressure(&squeezed, p);
}

static double EnergyExcess(double rise, const void *context)
{
  const Blend *blend = context;
  return Squeezed(blend, blend->least + rise).energy - blend->mean.energy;
}

static bool Releases(const Blend *blend, double *speed)
{
  const Primitive *driver = &blend->states[blend->driver];
  const Primitive *softest = &blend->states[blend->softest];
  if (ModulusOf(blend->mix, softest) > softShare * ModulusOf(blend->mix, driver)) return false;
  if (softest->p <= FanLimit(blend->mix, driver, &(bool){false})) return false;
  for (int k = 0; k < MAX_PHASES; k++)
    if (blend->mix->fluid[k].pinf == 0 && driver->alpha[k] > 0.5) return false;
  const WavePoint tail = FanTo(blend->mix, driver, softest->p, 0, NULL);
  *speed = -tail.gain;
  return SumOfPhases(tail.volume) < liquidSwelling;
}

Conserved CutCellMean(const TwophaseProblem *problem, const CutCell *cell, Release *release)
{
  const Mixture *mix = &problem->fluids.mix;
  const Blend blend = BlendOf(mix, cell);
  const double range = blend.states[blend.driver].p - blend.least;
  *release = (Release){-1, 0};
  if (cell->count == 1 || !Mixed(blend.mean.alpha)) return blend.mean;
  if (range <= HeldDifference(problem, &blend)) return Balanced(problem, &blend);
  if (Releases(&blend, &release->speed)) {
    release->piece = blend.driver;
    return AtPressure(&blend, blend.states[blend.softest].p);
  }

  Conserved w = Squeezed(&blend, blend.least + fmin(IncreasingRoot(EnergyExcess, &blend, range), range));
  w.energy = blend.mean.energy;
  return Realizable(mix, &w) ? w : blend.mean;
}
