/* Type tests, must_be/2 where it holds, and throw/1. */
#include "builtins.h"

static Outcome test_ground(Machine *s, Request *request) { return holds_if(is_ground(s, request->args[0])); }
static Outcome test_string(Machine *s, Request *request) {
    return holds_if(has_type(request->args[0], STRING));
}

static Outcome test_list(Machine *s, Request *request) {
    return holds_if(list_end(s, request->args[0], NULL) == NIL);
}

static bool is_known_as(Machine *s, Value type, Value term) {
    const Atoms *atoms = &s->atoms;
    if (type == atoms->list) return list_end(s, term, NULL) == NIL;
    if (type == atoms->partial_list) return (term = list_end(s, term, NULL)) == NIL || is_cell(term);
    if (type == atoms->nonvar) return !is_cell(term);
    if (type == atoms->atom) return is_atom(term);
    if (type == atoms->callable) return is_callable(term);
    if (type == atoms->number) return is_number(term);
    if (type == atoms->integer) return is_integer(term);
    if (type == atoms->nonneg) return is_natural(term);
    return type == atoms->positive_integer && is_natural(term) && small(term);
}

static Outcome must_be(Machine *s, Request *request) {
    Value type = request->args[0], term = request->args[1];
    if (!has_functor(type, s->atoms.list, 1)) return is_known_as(s, type, term) ? HOLDS : DEFERS;
    for (; is_cons(term) && is_known_as(s, argument(type, 0), argument(term, 0)); s->fuel--)
        term = argument(term, 1);
    return term == NIL ? HOLDS : DEFERS;
}

/* If a catch/3 takes the ball, its recovery is on top of the agenda, and so is what the call goes on with. */
static Outcome throw_ball(Machine *s, Request *request) {
    if (is_cell(request->args[0])) return DEFERS;
    request->goal = copy_term(s, request->args[0]);
    request->args = &request->goal; /* looking for a catcher undoes the bindings in the original */
    return catch_ball(s, request->goal) ? HOLDS : DEFERS;
}

const NamedBuiltIn CHECK_BUILT_INS[] = {
    {"ground", 1, test_ground}, {"string", 1, test_string}, {"is_list", 1, test_list},
    {"must_be", 2, must_be},    {"throw", 1, throw_ball},   {NULL},
};
