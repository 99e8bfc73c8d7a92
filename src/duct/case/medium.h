/* The keys of the gas, the wall, the heat and the injection. */
#pragma once

#include "case/case.h"
#include "duct/model/losses.h"

/* Local. The gas still lacks a heat capacity that varies, until DuctGasTabulate has the reservoir's temperature. */
PetscErrorCode DuctGasRead(const Case *input, Gas *gas);
PetscErrorCode DuctGasTabulate(const Case *input, double temperature, Gas *gas);
PetscErrorCode DuctLossesRead(const Case *input, const DuctContour *contour, DuctLosses *losses);
