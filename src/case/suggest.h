/* What to tell a user whose key is not declared. Private to src/case. */
#pragma once

#include "case/entry.h"

/* Always fails, with the most helpful message. */
PetscErrorCode RefuseUnknownKey(const Case *settings, const Assignment *given);
