/* The command line of a program. */
#pragma once

#include "run/run.h"

/* What the program is asked for. It is known before MPI starts. */
typedef struct {
  bool version, help, example;
  const char *word; /* after -help or -example, else "" */
  bool hasCase;
} Request;

Request ArgumentsSurvey(int argc, char **argv);
/* Copies to `kept` those that PETSc acts on while it starts, and counts them. The others reach it through the case: it
 * would misread values such as -y, and drop stray words in silence. */
int ArgumentsForStartUp(int argc, char **argv, char **kept);
/* Hands the options to the run, and finds the case file. */
PetscErrorCode ArgumentsRead(Run *run, int argc, char **argv, const char **caseFile);
