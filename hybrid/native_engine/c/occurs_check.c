/* The occurs check, by levels. See python_engine/occurs_check.py. */
#include <float.h>

#include "runtime.h"

static const double UNBOUND_FALLS = 0x1p16, BOUND_FALLS = 0x1p28;

static inline double level_of(Value value) {
    return is_compound(value) ? as_compound(value)->level : SETTLED;
}

/* Its parts must be done. If that is not known, it returns false at the first that is not. */
INLINE bool lower_top(Machine *s, Compound *term, double level, Cell *root, bool may_be_deep) {
    double highest = SETTLED;
    for (uint32_t at = 0; at < term->object.arity; at++) {
        Value arg = term->args[at];
        if (!is_object(arg)) continue;
        Value part = deref(arg);
        double found = level_of(part);
        if (may_be_deep && found >= level) return false;
        if (is_cell(arg) && as_cell(arg)->level != SETTLED) {
            Cell *cell = as_cell(arg);
            if (part == (Value)root) raise_cyclic_term(s);
            if (cell->level >= level) {
                if (is_cell(part)) cell->level = cell->level == UNVISITED ? level : level - UNBOUND_FALLS;
                else cell->level = found > level - BOUND_FALLS ? found : level - BOUND_FALLS;
            }
            found = cell->level;
        }
        if (found > highest) highest = found;
    }
    term->level = highest;
    return true;
}

/* Brings a compound down to the level, innermost parts first. */
void lower(Machine *s, Value term, double level, Cell *root) {
    SCRATCH(todo); /* a term whose parts are done has 1 added */
    for (push(s, &todo, term); todo.count;) {
        term = pop(&todo);
        if (term & 1) {
            lower_top(s, as_compound(term - 1), level, root, false);
        } else if (as_compound(term)->level >= level) {
            push(s, &todo, term + 1);
            for (uint32_t at = 0; at < arity_of(term); at++) {
                Value part = deref(as_compound(term)->args[at]);
                if (level_of(part) >= level) push(s, &todo, part);
            }
        }
    }
}

void check_occurrence(Machine *s, Cell *root, Value value) {
    double level = root->level;
    for (uint32_t at = 0; !is_plain(root) && at < root->ties->others.count; at++)
        if (as_cell(root->ties->others.items[at])->level < level)
            level = as_cell(root->ties->others.items[at])->level;
    if (level == UNVISITED) level = ++s->clock;
    if (as_compound(value)->level >= level && !lower_top(s, as_compound(value), level, root, true))
        lower(s, value, level, root);
}

void settle(Machine *s, Value term) { lower(s, term, -DBL_MAX, NULL); }
