/* Unit tests use Check, in one process with PETSc started. A test file defines UnitSuite; harness.c has main. */
#pragma once

#include "base/error.h"
#include <check.h>

void UnitSuite(TCase *tests);

/* The call succeeds. */
#define OK(call)                                                   \
  do {                                                             \
    const PetscErrorCode code_ = (call);                           \
    ck_assert_msg(!code_, "%s", code_ ? ErrorMessage(code_) : ""); \
  } while (0)

/* The call fails with a message that holds the text. */
#define REFUSED(call, text)                                                                 \
  do {                                                                                      \
    const PetscErrorCode code_ = (call);                                                    \
    ck_assert_msg(code_ &&strstr(ErrorMessage(code_), text), "wanted '%s', got '%s'", text, \
                  code_ ? ErrorMessage(code_) : "success");                                 \
  } while (0)
