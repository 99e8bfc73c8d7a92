#include "hp/solve/options.h"

#include "case/key.h"

PetscErrorCode HpOptionsStartWith(const char *prefix, const char *words, bool *given)
{
  char *all;
  *given = false;
  PetscCall(PetscOptionsGetAll(NULL, &all));
  for (const char *word = words; *word; word += strspn(word, "|")) {
    const int length = (int)strcspn(word, "|");
    char start[256];
    snprintf(start, sizeof start, " -%s%.*s", prefix ? prefix : "", length, word);
    *given |= strcasestr(all, start) || strcasestr(all, start + 1) == all;
    word += length;
  }
  return PetscFree(all);
}

PetscErrorCode HpOptionsCheck(const char *prefix)
{
  static const char types[] = "newtonls|newtontr|ksponly|qn|ngmres|anderson|nrichardson|ncg";
  static const char *const differences[] = {"-snes_fd", "-snes_fd_color", "-snes_fd_operator"};
  const char *shown = prefix ? prefix : "";
  char type[64] = "newtonls";
  char known[128];
  PetscCall(PetscOptionsGetString(NULL, prefix, "-snes_type", type, sizeof type, NULL));
  KeyWordsSpell(types, known, sizeof known);
  InputCheck(KeyWordIndex(types, type) >= 0, "-%ssnes_type: %s does not work on these equations; use %s", shown, type,
             known);

  for (size_t k = 0; k < sizeof differences / sizeof differences[0]; k++) {
    PetscBool wanted = PETSC_FALSE;
    PetscCall(PetscOptionsGetBool(NULL, prefix, differences[k], &wanted, NULL));
    InputCheck(!wanted,
               "-%s%s: the Jacobian is condensed cell by cell, so there is no matrix to fill by differences; "
               "-%ssnes_mf_operator applies it by differences",
               shown, differences[k] + 1, shown);
  }
  return PETSC_SUCCESS;
}
