/* Which linear solver a system gets; private to src/hp.
 *
 * With no options it is nested dissection, or in space the two-level method once that is cheaper. Under the system's
 * prefix, -pc_type mg asks for the two-level method, and any other -pc_type gives the whole skeleton to that. Other
 * -ksp_*, -pc_* and -mat_* options tune the two-level method where it would run, and elsewhere MUMPS on the skeleton.
 */
#pragma once

#include "hp/linear/method.h"
#include "hp/linear/tree.h"

/* Sets *open if the method is a direct one that HpMethodByCost may still replace. */
PetscErrorCode HpMethodFromOptions(const HpSpace *space, const HpForm *form, const char *prefix, HpMethod *method,
                                   bool *open);
PetscErrorCode HpMethodByCost(const HpNumbering *numbering, const HpForm *form, HpMethod *method);
