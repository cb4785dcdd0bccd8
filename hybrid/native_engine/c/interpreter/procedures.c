/* What calls share: what they read, and posting their equations. */
#include "interpreter.h"

void claims_on(Machine *s, uint32_t count, const Value *terms, List *claims) {
    SCRATCH(cells);
    for (uint32_t at = 0; at < count; at++)
        if (is_object(terms[at])) cells_in(s, terms[at], &cells);
    for (uint32_t at = 0; at < cells.count; at++) {
        Value cell = cells.items[at], root = deref(cell);
        if (!is_cell(root)) {
            push_pair(s, claims, cell, 0);
        } else if (as_cell(root)->ties->others.count) {
            push_pair(s, claims, cell, root);
            push_pair(s, claims, cell, (Value)eldest_of(as_cell(root)));
        }
    }
}

/* Makes the firing rest on how the terms look. */
void read_deeply(Machine *s, Record *f, uint32_t count, const Value *terms) {
    if (!s->recording) return;
    SCRATCH(claims);
    claims_on(s, count, terms, &claims);
    rest_on(s, f, &claims);
}

/* For what was read of the store. A guard keeps the claims until its rule fires. */
void rely_on(Machine *s, Record *f, const List *claims) {
    if (s->guard.is_running) push_all(s, &s->guard.claims, claims);
    else if (claims->count) rest_on(s, f, claims);
}

void rest_on_binding(Machine *s, Record *f, Value cell) {
    if (!is_cell(deref(cell))) rest_on(s, f, &(List){(Value[]){cell, 0}, 2, 2});
}

/* Those of a built-in, which are in the registers. Its equations will name the root of an unbound one. */
void read_arguments(Machine *s, Record *f, const Procedure *procedure) {
    if (!procedure->is_shallow) return read_deeply(s, f, procedure->arity, s->registers);
    for (uint32_t at = 0; at < procedure->arity; at++)
        if (is_cell(follow_binding(s, f, s->registers[at]))) read_deeply(s, f, 1, s->registers + at);
}

/* Posts the collected equations, from this place in their list on. */
void solve_slowly(Machine *s, Record *f, uint32_t first) {
    uint32_t height = s->agenda.count, count = s->equations.count;
    const Value *sides = s->equations.items;
    s->equations.count = 0;
    if (count == first + 2) {
        unify(s, sides[first], sides[first + 1], f);
    } else {
        SCRATCH(todo);
        for (; count > first; count -= 2) {
            push_pair(s, &todo, sides[count - 2], sides[count - 1]);
            push(s, &todo, (Value)f);
        }
        unify_all(s, &todo);
    }
    if (s->guard.is_running) s->agenda.count = height; /* a guard wakes nothing */
}

/* Returns the place for the arguments. */
Value *push_call(Machine *s, Procedure *procedure, Record *f) {
    return push_task(s, &procedure->call, procedure->call.size, f);
}
