/* Another name for a field of output/fields.h. */
#pragma once

#include "output/fields.h"

typedef OutputField VtuField;
