#include "fuzz.h"

#include "base/start.h"
#include "base/text.h"
#include <signal.h>

int LLVMFuzzerInitialize(const int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerInitialize(const int *argc, char ***argv)
{
  static char *name[2];
  (void)argc, name[0] = (*argv)[0];
  MUST(!ProcessStart(1, name));
  signal(SIGINT, SIG_DFL), signal(SIGTERM, SIG_DFL);
  return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
  const PetscErrorCode code = FuzzRead((const char *)bytes, size);
  if (code && code != PETSC_ERR_USER_INPUT) fprintf(stderr, "%s\n", ErrorMessage(code));
  MUST(!code || (code == PETSC_ERR_USER_INPUT && !strchr(ErrorMessage(code), '\n')));
  return 0;
}

PetscErrorCode FuzzText(const char *bytes, size_t size, char **text)
{
  PetscCall(PetscCalloc1(size + 1, text));
  memcpy(*text, bytes, size);
  return TextDecode("input", text, &size);
}
