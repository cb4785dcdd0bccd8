/* The occurs check, by levels. See python_engine/occurs_check.py. */
#include <float.h>

#include "runtime.h"

static const double UNBOUND_FALLS = 0x1p16, BOUND_FALLS = 0x1p28;

static inline double level_of(Value value) {
    return is_compound(value) ? as_compound(value)->level : SETTLED;
}

enum { MOST_RECURSION = 16 };

static void lower_within(Machine *s, Compound *term, double level, Cell *root, int depth);

/* With a depth of -1, its parts must be done. */
INLINE void lower_top(Machine *s, Compound *term, double level, Cell *root, int depth) {
    double highest = SETTLED;
    for (uint32_t at = 0; at < term->object.arity; at++) {
        Value arg = term->args[at];
        if (!is_object(arg)) continue;
        Value part = deref(arg);
        if (depth >= 0 && level_of(part) >= level) lower_within(s, as_compound(part), level, root, depth);
        double found = level_of(part);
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
}

/* Recursion is quicker for the few levels that most new terms have. */
static void lower_within(Machine *s, Compound *term, double level, Cell *root, int depth) {
    if (depth) lower_top(s, term, level, root, depth - 1);
    else lower(s, (Value)term, level, root);
}

/* Brings a compound down to the level, innermost parts first. */
void lower(Machine *s, Value term, double level, Cell *root) {
    SCRATCH(todo); /* a term whose parts are done has 1 added */
    for (push(s, &todo, term); todo.count;) {
        term = pop(&todo);
        if (term & 1) {
            lower_top(s, as_compound(term - 1), level, root, -1);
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
    if (as_compound(value)->level >= level) lower_top(s, as_compound(value), level, root, MOST_RECURSION);
}

void settle(Machine *s, Value term) { lower(s, term, -DBL_MAX, NULL); }
