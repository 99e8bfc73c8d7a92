/* The two schemes of Saleem, Ali and Qamar (2018), in 1D. */
#pragma once

#include "twophase/scheme/flow.h"

extern const Scheme rkdgScheme, centralScheme;
