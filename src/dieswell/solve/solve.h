/* The driver: one solve after another, until the search is done. All are collective. */
#pragma once

#include "dieswell/solve/search.h"

/* Refuses a problem that is outside the limits, or whose mesh cannot be made or will not fit in memory. */
PetscErrorCode SwellSearchCreate(MPI_Comm comm, const Case *input, const SwellSettings *settings, SwellSearch *search);
PetscErrorCode SwellSearchDestroy(SwellSearch *search);
/* Takes over a solution of another case, or NULL, as the first guess. */
void SwellSearchAdopt(SwellSearch *search, Jet *jet);
PetscErrorCode SwellSearchStep(SwellSearch *search);
