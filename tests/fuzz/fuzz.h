/* Fuzz targets for libFuzzer. Each fuzz_NAME.c feeds one of Runnel's own readers; fuzz.c has the entry points. */
#pragma once

#include "run/run.h"

static const RunnelSolver *const fuzzSolvers[] = {&RunnelTwophase, &RunnelIncompressible, &RunnelDieswell, &RunnelDuct};
enum { FUZZ_SOLVERS = sizeof fuzzSolvers / sizeof *fuzzSolvers };

/* Reads the bytes. It may refuse them as bad input; any other error is a finding. */
PetscErrorCode FuzzRead(const char *bytes, size_t size);

/* The bytes as a text file reads; free it with PetscFree, also after an error. */
PetscErrorCode FuzzText(const char *bytes, size_t size, char **text);

/* Ends the run with a finding unless the condition holds. */
#define MUST(condition) \
  ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), abort()))
