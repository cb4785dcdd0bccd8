/* Comparing terms. */
#include "builtins.h"

/* Keys such as `3-x` mostly part in an argument, which needs no traversal to be set up. */
int compare_by_arguments(Machine *s, Value left, Value right) {
    if (left == right) return 0;
    if (!is_compound(left) || !has_functor(right, as_compound(left)->name, arity_of(left)))
        return compare_terms(s, left, right);
    for (uint32_t at = 0; at < arity_of(left); at++) {
        Value mine = argument(left, at), theirs = argument(right, at);
        if (mine == theirs) continue;
        int order = both_small(mine, theirs) ? order_of(s, mine, theirs) : compare_terms(s, mine, theirs);
        if (order) return order;
    }
    return 0;
}

static Outcome compare(Machine *s, Request *request) {
    Value given = request->args[0], orders[] = {s->atoms.less, s->atoms.equal, s->atoms.greater};
    if (!is_cell(given) && given != orders[0] && given != orders[1] && given != orders[2]) return DEFERS;
    return answer(s, given, orders[order_of(s, request->args[1], request->args[2]) + 1]);
}

static Outcome is_decided(Machine *s, Request *request) {
    Value left = request->args[0], right = request->args[1];
    return holds_if(identical(s, left, right) || !unifiable(s, left, right));
}

const NamedBuiltIn COMPARISON_BUILT_INS[] = {{"compare", 3, compare}, {"?=", 2, is_decided}, {NULL}};
