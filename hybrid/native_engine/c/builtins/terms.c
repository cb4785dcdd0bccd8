/* Taking terms apart, building them and copying them. */
#include "python.h"

#include "builtins.h"

/* Adds the unbound variables that the list lacks, from left to right. Only this may have filled the list. */
void add_variables(Machine *s, Value term, List *variables) {
    SCRATCH(cells);
    cells_in(s, term, &cells);
    s->fuel -= cells.count;
    for (uint32_t at = 0; at < cells.count; at++) {
        Value root = deref(cells.items[at]);
        if (!is_cell(root)) continue;
        uint32_t *place = &as_cell(root)->object.position; /* as in copying.c */
        if (*place < variables->count && variables->items[*place] == root) continue;
        *place = variables->count;
        push(s, variables, root);
    }
}

static Outcome functor(Machine *s, Request *request) {
    Value term = request->args[0], name = request->args[1], arity = request->args[2];
    if (is_compound(term))
        return answer_both(s, name, as_compound(term)->name, arity, INTEGER(arity_of(term)));
    if (!is_cell(term)) return answer_both(s, name, term, arity, INTEGER(0));
    if (arity == INTEGER(0) && is_atomic(name)) return answer(s, term, name);
    if (!is_atom(name) || !is_natural(arity) || small(arity) > MAX_ITEMS) return DEFERS;
    SCRATCH(args);
    add_new_variables(s, &args, small(arity));
    return answer(s, term, build(s, name, args.count, args.items));
}

/* The state is the place of the last answer. */
static Outcome arg(Machine *s, Request *request) {
    Value place = request->args[0], term = request->args[1];
    if (!is_compound(term) || !(is_cell(place) || is_natural(place))) return DEFERS;
    int64_t at = is_cell(place) ? small(request->state) + 1 : small(place);
    if (!at || at > arity_of(term)) return FAILS;
    if (is_cell(place)) answer(s, place, request->state = INTEGER(at));
    answer(s, request->args[2], as_compound(term)->args[at - 1]);
    return is_cell(place) && arity_of(term) > 1 ? MAY_HOLD_AGAIN : HOLDS;
}

static Outcome univ(Machine *s, Request *request) {
    Value term = request->args[0], parts = request->args[1];
    SCRATCH(items);
    Value tail = list_parts(s, parts, &items);
    if (!is_cell(term)) {
        if (tail != NIL && !is_cell(tail)) return DEFERS;
        if (!is_compound(term)) return answer(s, parts, cons(s, term, NIL));
        const Compound *whole = as_compound(term);
        return answer(s, parts, cons(s, whole->name, make_list(s, whole->args, arity_of(term), NIL)));
    }
    if (tail != NIL || !items.count) return DEFERS;
    Value name = items.items[0];
    if (items.count == 1) return is_atomic(name) ? answer(s, term, name) : DEFERS;
    return is_atom(name) ? answer(s, term, build(s, name, items.count - 1, items.items + 1)) : DEFERS;
}

static Outcome copy_of(Machine *s, Request *request) {
    return answer(s, request->args[1], copy_term(s, request->args[0]));
}

static Outcome term_variables(Machine *s, Request *request) {
    SCRATCH(variables);
    add_variables(s, request->args[0], &variables);
    return answer(s, request->args[1], list_of(s, &variables));
}

static Outcome strip_module(Machine *s, Request *request) {
    Value term = request->args[0], name = 0;
    for (; has_functor(term, s->atoms.colon, 2) && is_atom(argument(term, 0)); term = argument(term, 1))
        name = argument(term, 0);
    if (!name) {
        PyObject *program = hold_for_now(s, PyObject_GetAttrString(s->session, "program"));
        name = import_internal(s, hold_for_now(s, PyObject_GetAttrString(program, "own_module")));
    }
    return answer_both(s, request->args[1], name, request->args[2], term);
}

const NamedBuiltIn TERM_BUILT_INS[] = {
    {"functor", 3, functor},
    {"arg", 3, arg},
    {"=..", 2, univ},
    {"copy_term", 2, copy_of},
    {"copy_term_nat", 2, copy_of},
    {"duplicate_term", 2, copy_of},
    {"term_variables", 2, term_variables},
    {"strip_module", 3, strip_module},
    {NULL},
};
