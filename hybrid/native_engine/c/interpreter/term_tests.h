/* Tests of the type and the equality of terms. A header, so that the executor can inline them. */
#pragma once

#include "interpreter.h"

/* The bits are those of _TYPES in assembler.py. */
static inline Word type_bit(Value value) {
    if (!is_object(value)) return is_small(value) ? 2 : value == NIL ? 32 : 8;
    static const uint8_t bits[] = {[CELL] = 1,      [BIG_INTEGER] = 2, [FLOAT] = 4,     [ATOM] = 8,
                                   [COMPOUND] = 16, [STRING] = 32,     [FUNCTION] = 32, [PYTHON_VALUE] = 32};
    return bits[type_of(value)];
}

static void read_compared(Machine *s, Record *f, Value left, Value right) {
    Value x = deref(left), y = deref(right);
    if ((is_cell(x) && is_cell(y)) || (is_compound(x) && is_compound(y)))
        return read_deeply(s, f, 2, (Value[]){left, right});
    follow_binding(s, f, left);
    follow_binding(s, f, right);
}

/* In a guard it also holds if only binding a locked variable could make the terms equal. */
static bool differ(Machine *s, Value left, Value right) {
    if (!unifiable(s, left, right)) return true;
    if (!s->guard.is_running || left == right) return false;
    push_choice_point(s, &FAIL, 2, NULL);
    answer(s, left, right);
    solve(s, NULL);
    bool are_apart = s->conflict;
    pop_choice_point(s);
    return are_apart;
}

static inline bool is_exact(Value value) { return is_object(value) ? type_of(value) == ATOM : value != NIL; }

/* Whether their names, or atoms or integers among their arguments, keep two compounds from unifying. */
static bool clash(Value left, Value right) {
    if (as_compound(left)->name != as_compound(right)->name || arity_of(left) != arity_of(right)) return true;
    for (uint32_t at = 0; at < arity_of(left); at++) {
        Value x = deref(as_compound(left)->args[at]), y = deref(as_compound(right)->args[at]);
        if (x != y && is_exact(x) && is_exact(y)) return true;
    }
    return false;
}
