/* The parts of a run that -log_view times. One job has one event in every solver, and events may nest. */
#pragma once

#include "base/error.h"

typedef enum {
  EVENT_CASE,         /* reading and checking the case */
  EVENT_SET_UP,       /* all of a solver's set-up */
  EVENT_MESH,         /* reading, making or refining a mesh */
  EVENT_DISTRIBUTE,   /* dealing cells out to the ranks, at the start or to balance the load */
  EVENT_NUMBER,       /* numbering the unknowns and ordering their elimination */
  EVENT_INITIAL,      /* initial fields and first guesses */
  EVENT_RESIDUAL,     /* of a steady problem or an implicit step */
  EVENT_JACOBIAN,     /* its cell matrices */
  EVENT_CONDENSE,     /* the dense factors of static condensation */
  EVENT_SUBSTITUTE,   /* solves with those factors */
  EVENT_SKELETON,     /* PETSc's solve of what condensation leaves */
  EVENT_STAGE,        /* an explicit Runge-Kutta stage */
  EVENT_SOURCE,       /* terms that are split off from the stages */
  EVENT_HALO,         /* ghost cells, from other ranks and from the boundary conditions */
  EVENT_SWEEP,        /* a sweep over the nodes of a duct, or a correction of a free surface */
  EVENT_EXACT,        /* an exact or reference solution */
  EVENT_ESTIMATE,     /* error estimates */
  EVENT_HISTORY,      /* what is recorded at every step */
  EVENT_SUMMARY,      /* the numbers of the summary */
  EVENT_CHECKPOINT,   /* writing and verifying one */
  EVENT_RESTART,      /* reading one */
  EVENT_RESULT_FILES, /* fields and tables */
  EVENT_REPORT,       /* the figures and the page */
  EVENT_COUNT
} Event;

/* PETSc matches the ranks' events by the order of registration, so every rank calls this before any event begins. */
PetscErrorCode EventsRegister(void);
/* Local. Before EventsRegister they do nothing. */
PetscErrorCode EventBegin(Event event);
PetscErrorCode EventEnd(Event event);

/* PetscCall, timed as an event. The event ends even if the call fails. */
#define TimedCall(event, ...)                      \
  do {                                             \
    PetscCall(EventBegin(event));                  \
    const PetscErrorCode timedCode_ = __VA_ARGS__; \
    PetscCall(EventEnd(event));                    \
    PetscCall(timedCode_);                         \
  } while (0)
