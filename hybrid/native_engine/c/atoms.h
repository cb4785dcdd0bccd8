/* The atoms that the interpreter and the built-ins name. A store looks them up when it first needs Prolog. */
#pragma once

// clang-format off
#define KNOWN_ATOMS(X) \
    X(call, "call") X(clause, "clause") X(colon, ":") X(first, "first") X(neck, ":-") X(true_, "true") \
    X(retract, "$retract") X(retract_all, "$retract_all") X(append, "$append") X(select, "$select") \
    X(first_member, "$first_member") X(lambda, "$lambda") X(subtract, "$subtract") \
    X(intersection, "$intersection") X(union_, "$union") \
    X(less, "<") X(equal, "=") X(greater, ">") X(minus, "-") X(slash, "/") X(caret, "^") X(braces, "{}") \
    X(before, "@<") X(not_after, "@=<") X(after, "@>") X(not_before, "@>=") \
    X(inf, "inf") X(infinite, "infinite") X(tree, "t") X(witness, "v") \
    X(list, "list") X(partial_list, "list_or_partial_list") X(nonvar, "nonvar") X(atom, "atom") \
    X(callable, "callable") X(number, "number") X(integer, "integer") X(nonneg, "nonneg") \
    X(positive_integer, "positive_integer") X(memory, "memory") X(counters, "counters") \
    X(set_flag, "set_flag") X(digit, "digit") X(space, "space") X(white, "white") X(alpha, "alpha") \
    X(alnum, "alnum") X(csym, "csym") X(csymf, "csymf") X(lower, "lower") X(upper, "upper") \
    X(graph, "graph") X(punct, "punct") X(output, "output") X(current, "current") X(write, "write") \
    X(string, "string") X(chars, "chars") X(codes, "codes")
// clang-format on

#define ATOM_FIELD(field, text) Value field;
typedef struct {
    KNOWN_ATOMS(ATOM_FIELD)
} Atoms;
