/* Takes the arguments of built-ins apart, and builds their answers. */
#include "builtins.h"

/* Adds the dereferenced items, and returns what the list ends in. */
Value list_parts(Machine *s, Value list, List *items) {
    for (; is_cons(list); list = argument(list, 1)) push(s, items, argument(list, 0));
    s->fuel -= items->count;
    return list;
}

Value list_end(Machine *s, Value list, int64_t *length) {
    int64_t count = 0;
    for (; is_cons(list); list = argument(list, 1)) count++;
    s->fuel -= count;
    if (length) *length = count;
    return list;
}

bool is_list_of_pairs(Machine *s, Value list) {
    while (is_cons(list) && has_functor(argument(list, 0), s->atoms.minus, 2)) list = argument(list, 1);
    return list == NIL;
}

Value make_list(Machine *s, const Value *items, uint32_t count, Value tail) {
    for (bool is_ground = has_no_cell(tail); count--;) {
        Compound *pair = new_compound(s, CONS, 2);
        pair->args[0] = items[count];
        pair->args[1] = tail;
        tail = set_ground(pair, is_ground = is_ground && has_no_cell(items[count]));
    }
    return tail;
}

Value list_of(Machine *s, const List *items) { return make_list(s, items->items, items->count, NIL); }

/* The first is the oldest, which decides their standard order. */
void add_new_variables(Machine *s, List *variables, int64_t count) {
    while (count--) push(s, variables, fresh(s));
}

Outcome go_on_with(Machine *s, Request *request, Value name, uint32_t arity, const Value *args) {
    request->goal = build(s, name, arity, args);
    return CALLS;
}
