/* Finds a built-in by its name. */
#include <string.h>

#include "builtins.h"

static const NamedBuiltIn *const LISTS_OF_BUILT_INS[] = {
    ASSOC_BUILT_INS,      ATOM_BUILT_INS,      CHARACTER_BUILT_INS, CHECK_BUILT_INS,
    COMPARISON_BUILT_INS, DATABASE_BUILT_INS,  LAMBDA_BUILT_INS,    LIST_BUILT_INS,
    MEMORY_BUILT_INS,     NUMBER_BUILT_INS,    SET_BUILT_INS,       SOLUTION_BUILT_INS,
    SORTING_BUILT_INS,    SUBSTRING_BUILT_INS, TERM_BUILT_INS,      WRITING_BUILT_INS,
};

BuiltIn *built_in_named(const char *name, uint32_t arity) {
    for (size_t at = 0; at < sizeof LISTS_OF_BUILT_INS / sizeof *LISTS_OF_BUILT_INS; at++)
        for (const NamedBuiltIn *each = LISTS_OF_BUILT_INS[at]; each->name; each++)
            if (each->arity == arity && !strcmp(each->name, name)) return each->function;
    return NULL;
}
