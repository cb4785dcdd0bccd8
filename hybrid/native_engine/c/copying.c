/* Copies terms, with their bindings applied. What is shared stays shared. */
#include "runtime.h"

enum { UNSHARED_COPIES = 256 }; /* so many compounds are copied before any is remembered */

static inline Value renamed(Machine *s, Value root, List *pairs) {
    /* A root's `position` is its place in `pairs`, if what is there bears that out. */
    uint32_t *place = &as_cell(root)->object.position;
    if (*place >= pairs->count || pairs->items[*place] != root) {
        *place = pairs->count;
        push_pair(s, pairs, root, fresh(s));
    }
    return pairs->items[*place + 1];
}

/* With a floor, variables up to that serial number are left as they are, and no variable is renamed. */
INLINE Value copy(Machine *s, Value term, int64_t floor) {
    SCRATCH(todo); /* a compound whose arguments are done has 4 added */
    SCRATCH(results);
    SCRATCH(pairs);
    Tuple *copies = NULL;
    uint64_t count = 0;
    for (push(s, &todo, term); todo.count;) {
        term = pop(&todo);
        if ((term & 7) == 4) {
            Compound *original = as_compound(term - 4);
            results.count -= original->object.arity;
            term = build(s, original->name, original->object.arity, results.items + results.count);
            if (++count > UNSHARED_COPIES && original->object.arity > 1)
                *map_place(s, &copies, (Value)original) = term;
        } else if (!is_cell(term) || as_cell(term)->serial > floor) {
            Value known = is_open(term = deref(term)) ? map_find(copies, term) : term;
            if (!known) {
                Value *parts = extend(s, &todo, arity_of(term) + 1);
                *parts++ = term + 4;
                for (uint32_t at = arity_of(term); at--;) *parts++ = as_compound(term)->args[at];
                continue;
            }
            if (is_cell(term = known))
                term = floor < 0 ? renamed(s, term, &pairs) : (Value)eldest_of(as_cell(term));
        }
        push(s, &results, term);
    }
    s->fuel -= (int64_t)count;
    return results.items[0];
}

/* With new variables. Backtracking does not affect the copy. */
Value copy_term(Machine *s, Value term) {
    term = deref(term);
    return is_cell(term) ? fresh(s) : is_open(term) ? copy(s, term, -1) : term;
}

/* As far as it is made of variables that are newer than the floor. */
Value copy_newer(Machine *s, Value term, int64_t floor) {
    return is_object(term) ? copy(s, term, floor) : term;
}
