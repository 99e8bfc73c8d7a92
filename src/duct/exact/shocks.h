/* The flow behind the first sonic point. As the back pressure falls, a shock travels downstream from that point. It
 * stops for good where its loss makes a later section choke, and another starts from there. */
#pragma once

#include "duct/exact/flow.h"

/* Marches flow->paths[index], which is supersonic if that is odd. */
PetscErrorCode DuctMarchPath(DuctFlow *flow, int index, double from, Carried start);

/* Takes a flow whose first path just chokes at its first throat, and finds the limits between the regimes. If the back
 * pressure is below the first of them it finds the rest of the flow too, or refuses it with a message from `where`. */
PetscErrorCode DuctPlaceShocks(DuctFlow *flow, const char *where);
