/* Direct firing. See python_engine/direct_firing.py; `wake_directly` is generated. */
#pragma once

/* Wakes them, and those that this wakes in turn, as far as direct firing goes. The rest go on the agenda. */
void wake_directly(Machine *s, const List *watchers);

/* deferred.c */

extern Record DEFERRED_CONFLICT; /* stands in for the record of a clash, and for the tasks of `unwoken` */

void make_deferred_records(Machine *s);

static inline bool is_deferred(Value entry) { return entry & 1; }

/* direct_firing.c */

enum { MOST_WOKEN = 8 * SCRATCH_WORDS }; /* watchers, in one call of `wake_directly` */

/* What `wake_directly` has yet to wake. Parts of watch lists are cheaper than a task for each watcher. */
typedef struct {
    Watchers first;
    Watchers *top; /* of the stack `unwoken`, which has those that come after */
    Value *trail;  /* its end, which stays in a register */
    int64_t room;  /* for so many more in all, on that stack and for their firings on the trail */
} Woken;

void schedule_unwoken(Machine *s);

INLINE Woken none_woken(Machine *s) {
    reserve(s, &s->trail, 2 * MOST_WOKEN);
    return (Woken){{0}, s->unwoken, s->trail.items + s->trail.count, MOST_WOKEN};
}

INLINE void set_aside(Machine *s, const Woken *woken) {
    *woken->top = woken->first;
    s->unwoken_top = woken->top + 1;
}

/* Either `c` has made a conflict, and what waits is deferred with that, or it needs an activation. */
INLINE void stop_at(Machine *s, const Woken *woken, Constraint *c) {
    set_aside(s, woken);
    if (LIKELY(s->conflict)) return;
    schedule_unwoken(s);
    push_wake(s, c);
}

/* They come before all that wait. Once there is no room, the agenda takes over. */
INLINE void add_woken(Machine *s, Woken *woken, const List *watchers) {
    if (woken->first.next != woken->first.end) *woken->top++ = woken->first;
    woken->first = (Watchers){watchers->items, watchers->items + watchers->count};
    if (LIKELY((woken->room -= watchers->count) >= 0)) return;
    set_aside(s, woken);
    schedule_unwoken(s);
    *woken = (Woken){{0}, s->unwoken, woken->trail};
}

/* NULL after the last. */
INLINE Constraint *next_woken(Machine *s, Woken *woken) {
    for (;; woken->first = *--woken->top) {
        while (woken->first.next != woken->first.end) {
            Constraint *c = as_constraint(*woken->first.next++);
            if (is_live(c)) return c;
        }
        if (woken->top == s->unwoken) return NULL;
    }
}

/* Whether it is identical only to itself. */
static inline bool is_simple(Value value) { return !is_object(value) || type_of(value) == CELL; }

/* `deref`, where an argument is hardly ever a compound. */
static inline Value value_of(Value arg) {
    return is_object(arg) && LIKELY(type_of(arg) == CELL) ? as_cell(arg)->val : arg;
}

/* See deferred.c. */
INLINE void defer_firing(Machine *s, Woken *woken, Constraint *c, uint32_t removed_by, Value root) {
    *woken->trail++ = root;
    *woken->trail++ = (Value)c + 1;
    s->trail.count += 2;
    s->firings++;
    c->object.live_kind = 0;
    c->removed_by = removed_by;
}

/* `fire_directly`, if one side is an integer or one of the handler's atoms. */
INLINE bool bind_directly(Machine *s, Woken *woken, Constraint *c, uint32_t removed_by, Value value,
                          Value immediate) {
    if (!is_object(value)) {
        defer_firing(s, woken, c, removed_by, 0);
        if (value == immediate) return true;
        s->conflict = &DEFERRED_CONFLICT;
        return false;
    }
    if (UNLIKELY(type_of(value) != CELL)) return false;
    const List watchers = *watchers_of(as_cell(value)); /* a copy, which need not wait for the stores below */
    defer_firing(s, woken, c, removed_by, value);
    set_class(as_cell(value), immediate);
    add_woken(s, woken, &watchers);
    return true;
}

/* Fires a rule that removes `c` and equates these values. False if that makes a conflict, or if the values
 * are such that it needs an activation.
 */
INLINE bool fire_directly(Machine *s, Woken *woken, Constraint *c, uint32_t rule, Value left, Value right) {
    if (!is_object(right)) return bind_directly(s, woken, c, 2 * rule, left, right);
    if (!is_object(left)) return bind_directly(s, woken, c, 2 * rule + 1, right, left);
    if (UNLIKELY(type_of(left) != CELL || type_of(right) != CELL || left == right)) return false;
    const int *sides = RULES[rule].sides;
    Record *firing = new_firing(s, FIRING, (int)rule, &c);
    c->object.live_kind = 0;
    s->firings++;
    add_woken(s, woken, join_directly(s, as_cell(c->args[sides[0]]), as_cell(c->args[sides[1]]), firing));
    woken->trail = s->trail.items + s->trail.count;
    return true;
}
