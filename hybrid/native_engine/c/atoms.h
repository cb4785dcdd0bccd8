/* The atoms that the interpreter and the built-ins name. A store looks them up when it first needs Prolog. */
#pragma once

// clang-format off
#define KNOWN_ATOMS(X) \
    X(call, "call") X(clause, "clause") X(colon, ":") X(first, "first") X(neck, ":-") X(true_, "true") \
    X(retract, "$retract") X(retract_all, "$retract_all")
// clang-format on

#define ATOM_FIELD(field, text) Value field;
typedef struct {
    KNOWN_ATOMS(ATOM_FIELD)
} Atoms;
