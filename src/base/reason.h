/* Why a nonlinear solve failed, in a user's words. */
#pragma once

#include <petscsnes.h>
#include <stdbool.h>

bool ReasonIsNotFinite(SNESConvergedReason reason);
const char *ReasonInWords(SNESConvergedReason reason);
