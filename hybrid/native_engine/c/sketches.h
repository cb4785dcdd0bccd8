/* Runs shortcuts. See sketches.c. */
#pragma once

enum { MOST_PENDING = 256 };

/* The constraints that shortcuts have woken. They reach the agenda only if something else must be done first.
 */
typedef struct {
    Constraint **top, **bottom;
} Pending;

extern Record SKETCHED; /* stands in for a conflict */

void flesh_out(Machine *s);

static inline bool is_sketch(Value entry) { return entry & 1; }

/* Fires a shortcut whose sides have these values, if one is immediate. True if the wakes can go on. */
INLINE bool sketch(Machine *s, Pending *pending, Constraint *c, uint32_t rule, Value left, Value right) {
    bool binds_right = is_object(right);
    Value root = binds_right ? right : left, value = binds_right ? left : right;
    bool binds = is_object(root);
    if (is_object(value) || (binds && type_of(root) != CELL)) return false;
    List watchers = binds ? *watchers_of(as_cell(root)) : (List){0};
    if (UNLIKELY(pending->top - pending->bottom + watchers.count >= MOST_PENDING)) return false;
    push_pair(s, &s->trail, binds ? root : 0, (Value)c + 1);
    s->firings++;
    c->object.number = 0;
    c->shortcut = 2 * rule + binds_right;
    if (binds) {
        set_class(as_cell(root), value);
    } else if (root != value) {
        s->conflict = &SKETCHED;
        return false;
    }
    while (watchers.count) {
        Constraint *watcher = as_constraint(pop(&watchers));
        *pending->top = watcher;
        pending->top += is_live(watcher);
    }
    return true;
}

/* Puts the pending constraints on the agenda, and on top of them one that shortcuts cannot wake. */
INLINE void give_way(Machine *s, Pending *pending, Constraint *c) {
    for (Constraint **next = pending->bottom; next < pending->top; next++) push_task(s, &HURRY, 2, *next);
    push_task(s, &HURRY, 2, c);
}
