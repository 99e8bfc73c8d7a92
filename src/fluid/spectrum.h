/* Measured moduli in small oscillations, and the modes that fit them. */
#pragma once

#include "fluid/fluid.h"

enum { SPECTRUM_FREQUENCY, SPECTRUM_STORAGE, SPECTRUM_LOSS, SPECTRUM_COLUMNS };

typedef struct {
  int rows;
  double (*data)[SPECTRUM_COLUMNS]; /* by rising angular frequency, in rad/s and Pa; all are positive */
} Spectrum;

/* Collective. */
PetscErrorCode SpectrumRead(MPI_Comm comm, const char *path, Spectrum *spectrum);
PetscErrorCode SpectrumDestroy(Spectrum *spectrum);

/* Sets the solvent and the viscosities and times of up to `modes` modes, or at 0 of one for each decade and one more.
 */
PetscErrorCode SpectrumFit(const Spectrum *spectrum, int modes, Fluid *fluid);
/* The root mean square of the relative errors in G' and G''. */
double SpectrumMisfit(const Spectrum *spectrum, const Fluid *fluid);
/* Whether G' nearly goes with the square of the frequency at the lowest ones. If not, slower modes are missing. */
bool SpectrumIsTerminal(const Spectrum *spectrum);
