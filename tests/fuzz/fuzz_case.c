/* Case files, against each solver's keys. Nothing is handed on to PETSc, and no file that a case names is opened. */
#include "fuzz.h"
#include "run/private.h"

static PetscErrorCode Read(Case *settings, const char *text)
{
  CaseSetting setting;
  PetscCall(CaseReadText(settings, "input", text));
  PetscCall(CaseCheck(settings));
  for (int i = 0; CaseSettingAt(settings, i, &setting); i++) MUST(setting.name && setting.value && setting.where);
  return PETSC_SUCCESS;
}

PetscErrorCode FuzzRead(const char *bytes, size_t size)
{
  char *text;
  const PetscErrorCode code = FuzzText(bytes, size, &text);
  for (int k = 0; k < FUZZ_SOLVERS && !code; k++) {
    const Key *tables[12];
    Case *settings;
    RunKeyTables(fuzzSolvers[k], tables);
    PetscCall(CaseCreate(tables, fuzzSolvers[k]->prefixes, &settings));
    const PetscErrorCode verdict = Read(settings, text);
    MUST(!verdict ||
         (verdict == PETSC_ERR_USER_INPUT && strstr(ErrorMessage(verdict), "input") == ErrorMessage(verdict)));
    PetscCall(CaseDestroy(&settings));
  }
  PetscCall(PetscFree(text));
  return code;
}
