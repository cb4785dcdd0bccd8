/* Comparing terms. */
#include "builtins.h"

/* Keys such as `3-x` mostly part in an argument, which needs no traversal to be set up. */
int compare_by_arguments(Machine *s, Value left, Value right) {
    if (left == right) return 0;
    if (!has_functor(right, as_compound(left)->name, arity_of(left))) return compare_terms(s, left, right);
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

static Outcome unify_with_check(Machine *s, Request *request) {
    Value left = request->args[0], right = request->args[1];
    return unifiable_without_cycle(s, left, right) ? answer(s, left, right) : FAILS;
}

/* The place of a variable among those met on its side, to which it is added if it is new. */
static Value place_among(Machine *s, Tuple **places, int64_t *count, Value root) {
    Value *place = map_place(s, places, root);
    return *place ? *place : (*place = INTEGER(++*count));
}

static Outcome variant(Machine *s, Request *request) {
    Value left = request->args[0], right = request->args[1];
    if (left == right) return HOLDS;
    SCRATCH(todo);
    Tuple *mine = NULL, *theirs = NULL;
    int64_t my_count = 0, their_count = 0, visits = 0;
    for (push_pair(s, &todo, left, right); todo.count; s->fuel--) {
        if (++visits > MAX_ITEMS) return DEFERS; /* shared parts can make a term too large */
        right = deref(pop(&todo));
        left = deref(pop(&todo));
        if (is_cell(left) && is_cell(right)) {
            if (place_among(s, &mine, &my_count, left) != place_among(s, &theirs, &their_count, right))
                return FAILS;
        } else if (same_functor(left, right)) {
            push_argument_pairs(s, &todo, left, right);
        } else if (!same_atomic(left, right)) {
            return FAILS;
        }
    }
    return HOLDS;
}

static Outcome no_variant(Machine *s, Request *request) {
    Outcome outcome = variant(s, request);
    return outcome == DEFERS ? DEFERS : holds_if(outcome == FAILS);
}

static Outcome subsumes_term(Machine *s, Request *request) {
    SCRATCH(todo);
    Seen seen = {0};
    Tuple *matched = NULL;
    add_variables(s, request->args[1], &todo);
    for (; todo.count; pop(&todo)) *map_place(s, &matched, last(&todo)) = last(&todo);
    for (push_pair(s, &todo, request->args[0], request->args[1]); todo.count; s->fuel--) {
        Value specific = deref(pop(&todo)), general = deref(pop(&todo));
        if (is_cell(general)) {
            Value *value = map_place(s, &matched, general);
            if (!*value) *value = specific;
            if (!identical(s, *value, specific)) return FAILS;
        } else if (!same_atomic(general, specific)) {
            if (!same_functor(general, specific)) return FAILS;
            if (first_visit(s, &seen, general, specific)) push_argument_pairs(s, &todo, general, specific);
        }
    }
    return HOLDS;
}

const NamedBuiltIn COMPARISON_BUILT_INS[] = {
    {"compare", 3, compare},
    {"?=", 2, is_decided},
    {"unify_with_occurs_check", 2, unify_with_check},
    {"=@=", 2, variant},
    {"variant", 2, variant},
    {"\\=@=", 2, no_variant},
    {"subsumes_term", 2, subsumes_term},
    {"subsumes_chk", 2, subsumes_term},
    {NULL},
};
