/* The Euler step of a block: its fluxes, its rates, the sources, and the relaxation of the phase pressures. */
#pragma once

#include "twophase/kernel/smooth.h"
#include "twophase/kernel/troubled.h"
#include "twophase/model/relax.h"

typedef struct {
  Nodes nodes;
  Volumes volumes;
  Flux low[LINES], high[LINES];
  Lanes smooth, troubled; /* of the active lanes */
  Lanes wanted[DIM];      /* high faces that an active element needs */
  Lanes cellwise[DIM];    /* high faces next to a troubled element: they have a flux for each cell, not for each node */
  bool cut;
} Work;

INLINE void AddAxis(const Sweep *restrict sweep, const Place *restrict place, int d, bool radial,
                    Flux carry[restrict LINES], Work *restrict work)
{
  const BlockFlags *flags = &sweep->flags[place->index];
  const BlockFlags *above = &sweep->flags[place->above[d]];
  const Lanes wanted = work->wanted[d];
  const Lanes cellwise = work->cellwise[d] & wanted;
  const Lanes damped[2] = {flags->damped[d], flags->damped[d] | NextLanes(flags->damped[d], above->damped[d], d)};
  const LineNeeds needs = {sweep->gravity[d] != 0,
                           GENERAL && sweep->curvatures,
                           work->cut,
                           {flags->steep[d], NextLanes(flags->steep[d], above->steep[d], d)}};
  const int first = work->troubled ? 0 : 2;
  Flux *low = work->low;
  Flux *high = work->high;
  if (cellwise != wanted) TraceFluxes(sweep, place, d, high);

  for (int l = 0; l < LINES; l++) {
    Line line;
    Flux flux[4];
    if (d) Prefetch(carry + LINES, LINES * sizeof *carry, l);
    if (cellwise) {
      PrefetchForAxis(sweep, place, d, l);
      LoadLine(sweep, place, work->volumes.q, needs, d, LineStart(d, l), first, &line);
      LineFluxes(sweep, place, &line, needs, d, first, damped, flux);
    }
    /* Only troubled lanes use the single phases' fluxes, and all their faces are cellwise. */
    UNROLL for (int f = 0; f < NODE_FLUX_FIELDS; f++)
    {
      const Real top = Select(FromBits(cellwise), flux[3].field[f], high[l].field[f]);
      flux[0].field[f] = Previous(carry[l].field[f], top, d);
      carry[l].field[f] = top;
    }
    if (work->smooth) {
      UNROLL for (int f = 0; f < NODE_FLUX_FIELDS; f++)
      {
        low[l].field[f] = flux[0].field[f];
        if (cellwise) high[l].field[f] = carry[l].field[f];
      }
    }
    if (!cellwise) continue;
    UNROLL for (int f = NODE_FLUX_FIELDS; f < FLUX_FIELDS; f++)
    {
      flux[0].field[f] = Previous(carry[l].field[f], flux[3].field[f], d);
      carry[l].field[f] = flux[3].field[f];
    }
    if (work->troubled)
      VolumesAddLine(place->metric[d], &line, needs, d, radial, LineStart(d, l), flux, &work->volumes);
  }

  if (!work->smooth) return;
  FluxesToNodes(place, d, work->smooth & PreviousLanes(sweep->flags[place->below[d]].troubled, flags->troubled, d),
                low);
  FluxesToNodes(place, d, work->smooth & cellwise, high);
  NodesAddAxis(place->metric[d], d, radial, low, high, &work->nodes);
}

/* What gravity, diffusion and heating give to a unit of mass in one step. Each phase takes its share by mass: sharing
 * heat by volume would overheat the gas in a mixed cell. */
typedef struct {
  Real velocity[DIM], heat;
} Gain;

/* In a cut cell gravity acts on the mean of the two open faces, as the hydrostatic pressure does. */
INLINE Gain GainOf(const Sweep *sweep, const Place *place, bool cut, int c)
{
  Gain gain = {.heat = Splat(0)};
  UNROLL for (int d = 0; d < DIM; d++) gain.velocity[d] = Splat(sweep->step * sweep->gravity[d]);
  if (GENERAL && cut) {
    const Real *shares = CutAt(sweep, place, c);
    UNROLL for (int d = 0; d < DIM; d++) gain.velocity[d] *=
        0.5 * (shares[CUT_OPEN + 2 * d] + shares[CUT_OPEN + 2 * d + 1]) / Max(shares[CUT_VOLUME], Splat(leastVolume));
  }
  if (GENERAL && sweep->sources) {
    const Real *source = CellsAt(sweep->sources, DIM + 1, place->index) + c * (DIM + 1);
    gain.heat = sweep->step * source[SOURCE_HEAT];
    UNROLL for (int d = 0; d < DIM; d++) gain.velocity[d] += sweep->step * source[SOURCE_FORCE + d];
  }
  return gain;
}

INLINE void PhasesOf(const Mixture *mix, const Primitive *q, Phase phases[SHARES])
{
  const Gases gases = GasesOf(mix, q->m, q->alpha);
  UNROLL for (int k = 0; k < SHARES; k++)
  {
    phases[k].energy = PhaseEnergy(&gases, q, k);
    UNROLL for (int d = 0; d < DIM; d++) phases[k].momentum[d] = q->m[k] * q->u[d];
  }
}

/* The single phases after the fluxes of a step. DG has left those of the smooth lanes in equilibrium, as `moved`. */
INLINE void MovePhases(const Sweep *sweep, const Work *work, int c, Mask smooth, const Conserved *moved,
                       Phase phases[SHARES])
{
  enum { COUNT = SHARES * (DIM + 1) };
  Real *values = (Real *)phases;
  PhasesOf(&sweep->mix, &work->volumes.q[c], phases);
  UNROLL for (int f = 0; f < COUNT; f++) values[f] =
      Fma(Splat(-sweep->step), ((const Real *)work->volumes.phases[c])[f], values[f]);
  if (!GENERAL || !Bits(smooth)) return;
  const Primitive q = ToPrimitive(&sweep->mix, moved);
  Phase settled[SHARES];
  PhasesOf(&sweep->mix, &q, settled);
  UNROLL for (int f = 0; f < COUNT; f++) values[f] = Select(smooth, ((Real *)settled)[f], values[f]);
}

INLINE void AddGain(const Gain *gain, const Conserved *old, Conserved *w)
{
  const Real rho = SumOfPhases(old->m);
  UNROLL for (int d = 0; d < DIM; d++) w->momentum[d] += rho * gain->velocity[d];
  w->energy += Dot(old->momentum, gain->velocity) + rho * gain->heat;
}

INLINE void AddPhaseGains(const Gain *gain, const Primitive *old, Phase phases[SHARES])
{
  UNROLL for (int k = 0; k < SHARES; k++)
  {
    UNROLL for (int d = 0; d < DIM; d++) phases[k].momentum[d] += old->m[k] * gain->velocity[d];
    phases[k].energy += old->m[k] * (Dot(old->u, gain->velocity) + gain->heat);
  }
}

/* Steps the active lanes of a block, and returns those that have become inadmissible. */
INLINE Lanes Advance(const Sweep *restrict sweep, const Place *restrict place, const Work *restrict work)
{
  const Block *in = (const Block *)sweep->in + place->index;
  Block *out = (Block *)sweep->out + place->index;
  const Mask troubled = FromBits(work->troubled);
  const Mask active = FromBits(work->troubled | work->smooth);
  const Mask heated = FromBits(GENERAL && sweep->sources ? work->smooth : 0);
  const Block *smoothRate = work->smooth ? &work->nodes.rate : &work->volumes.rate;
  const Block *troubledRate = work->troubled ? &work->volumes.rate : smoothRate;
  const bool gains =
      sweep->gravity[0] != 0 || sweep->gravity[1] != 0 || sweep->gravity[2] != 0 || (GENERAL && sweep->sources);
  for (int c = 0; c < CELLS; c++) {
    const Conserved *old = &in->cell[c];
    Conserved w;
    Phase phases[SHARES];
    UNROLL for (int f = 0; f < FIELDS; f++) w.field[f] =
        Fma(Splat(-sweep->step), Select(troubled, troubledRate->cell[c].field[f], smoothRate->cell[c].field[f]),
            old->field[f]);
    ClipFractions(w.alpha);
    const Mask relaxed = (troubled | heated) & Mixed(w.alpha);
    if (Bits(relaxed)) MovePhases(sweep, work, c, relaxed & heated, &w, phases);
    if (gains) {
      const Gain gain = GainOf(sweep, place, work->cut, c);
      AddGain(&gain, old, &w);
      if (Bits(relaxed)) AddPhaseGains(&gain, &work->volumes.q[c], phases);
    }
    if (Bits(relaxed)) Relax(&sweep->mix, phases, relaxed, &w);
    const Mask stepped = GENERAL && work->cut ? active & Less(Splat(0), CutAt(sweep, place, c)[CUT_VOLUME]) : active;
    UNROLL for (int f = 0; f < FIELDS; f++) out->cell[c].field[f] = Select(stepped, w.field[f], old->field[f]);
  }

  Mask good = active;
  for (int c = 0; c < CELLS; c++) {
    const Gases gases = GasesOf(&sweep->mix, out->cell[c].m, out->cell[c].alpha);
    const Primitive q = PrimitiveOf(&gases, &out->cell[c]);
    good &= Admissible(&gases, &q);
  }
  return Bits(active) & ~Bits(good);
}

static __attribute__((noinline)) Lanes StepBlock(const Sweep *restrict sweep, const Place *restrict place,
                                                 Flux (*restrict carries)[LINES], Work *restrict work)
{
  const Block *in = (const Block *)sweep->in + place->index;
  Lanes cellwise = GENERAL && sweep->sources; /* the phases' shares of a source need the cells' states too */
  UNROLL for (int d = 0; d < DIM; d++) cellwise |= work->cellwise[d] & work->wanted[d];
  for (int c = 0; c < CELLS && cellwise; c++) work->volumes.q[c] = ToPrimitive(&sweep->mix, &in->cell[c]);
  if (work->smooth) NodesStart(sweep, place, &work->nodes);
  if (GENERAL && work->cut && work->troubled) FindWallPressures(sweep, place, &work->volumes);
  UNROLL_AXES for (int d = 0; d < DIM; d++)
  {
    if (work->wanted[d]) AddAxis(sweep, place, d, Radial(sweep, d), carries[place->slot[d]], work);
  }
  if (work->smooth) NodesFinish(place, &work->nodes);
  if (GENERAL && work->cut && work->troubled) DivideByVolumes(sweep, place, &work->volumes);
  return work->smooth | work->troubled ? Advance(sweep, place, work) : 0;
}
