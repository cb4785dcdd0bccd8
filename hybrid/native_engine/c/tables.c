/* Where constraints are kept: their table and the variables they watch. See python_engine/tables.py. */
#include <string.h>

#include "runtime.h"

uint32_t count_older(const Value *constraints, uint32_t count, int64_t limit) {
    uint32_t low = 0, high = count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (as_constraint(constraints[middle])->id < limit) low = middle + 1;
        else high = middle;
    }
    return low;
}

/* Mostly no constraint before the guess has left. */
uint32_t count_older_near(const Value *constraints, uint32_t count, int64_t limit, uint32_t guess) {
    if (guess < count && as_constraint(constraints[guess])->id < limit) guess++;
    bool is_right = guess <= count && (guess == count || as_constraint(constraints[guess])->id >= limit) &&
                    (!guess || as_constraint(constraints[guess - 1])->id < limit);
    return is_right ? guess : count_older(constraints, count, limit);
}

static inline void let_go(Constraint *c, bool leaves_members) {
    c->object.listing = DROPPED;
    c->object.is_member = c->object.is_member && !leaves_members;
}

/* Drops the removed ones at its end, where those of a call that was rolled back are. */
void trim(List *constraints, bool are_members) {
    while (constraints->count && !is_live(as_constraint(last(constraints))))
        let_go(as_constraint(pop(constraints)), are_members);
}

void sweep(List *constraints, bool are_members) {
    uint32_t live = 0;
    for (uint32_t at = 0; at < constraints->count; at++)
        live += is_live(as_constraint(constraints->items[at]));
    if (2 * live > constraints->count) return;
    live = 0;
    for (uint32_t at = 0; at < constraints->count; at++) {
        Constraint *c = as_constraint(constraints->items[at]);
        if (is_live(c)) constraints->items[live++] = (Value)c;
        else let_go(c, are_members);
    }
    constraints->count = live;
}

static inline void enlist(Machine *s, List *watchers, Constraint *c) {
    if (!watchers->count || as_constraint(last(watchers))->id < c->id) {
        push(s, watchers, (Value)c);
    } else {
        uint32_t at = count_older(watchers->items, watchers->count, c->id);
        if (watchers->items[at] == (Value)c) return;
        extend(s, watchers, 1);
        memmove(watchers->items + at + 1, watchers->items + at, (watchers->count - 1 - at) * sizeof(Value));
        watchers->items[at] = (Value)c;
    }
    if (is_due_a_sweep(watchers)) sweep(watchers, false);
}

void watch_cell(Machine *s, Constraint *c, Cell *cell) {
    if (is_cell(cell->val)) {
        c->never_woken = false;
        if (is_plain(cell)) cell = as_cell(cell->val); /* no deletion can part a leaf from it */
        enlist(s, &tie(s, cell)->own, c);
        List *of_class = watchers_of(as_cell(cell->val));
        if (of_class != &cell->ties->own) enlist(s, of_class, c);
    } else if (s->recording || s->deleting) {
        enlist(s, &tie(s, cell)->own, c);
    }
}

/* If none can change, the term is marked so. Each tail of a list may be the next to be asked about. */
void cells_to_watch(Machine *s, Value term, List *cells) {
    cells_in(s, term, cells);
    for (uint32_t at = 0; at < cells->count; at++)
        if (as_cell(cells->items[at])->level != SETTLED) return;
    if (cells->count) settle(s, deref(term));
    cells->count = 0;
}

static void watch(Machine *s, Constraint *c, Value term) {
    if (is_open(deref(term))) {
        SCRATCH(cells);
        cells_to_watch(s, term, &cells);
        for (uint32_t at = 0; at < cells.count; at++) watch_cell(s, c, as_cell(cells.items[at]));
    } else if (is_cell(term)) {
        watch_cell(s, c, as_cell(term));
    }
}

void rewatch(Machine *s, Constraint *c) {
    const Kind *kind = &KINDS[c->kind];
    for (int at = 0; at < kind->watched_count; at++)
        if (is_object(c->args[kind->watched[at]])) watch(s, c, c->args[kind->watched[at]]);
}

/* For a constraint that no list has let go of, after its variables may have met others. */
void rejoin_classes(Machine *s, Constraint *c) {
    const Kind *kind = &KINDS[c->kind];
    for (int at = 0; at < kind->watched_count; at++) {
        Value term = c->args[kind->watched[at]], value = deref(term);
        if (is_open(value)) watch(s, c, term);
        else if (is_cell(value) && watchers_of(as_cell(value)) != &as_cell(term)->ties->own)
            enlist(s, watchers_of(as_cell(value)), c);
    }
}

Constraint *unstored(Machine *s, int kind, const Value *args, Record *cause) {
    Constraint *c = new_constraint(s, kind, args, cause);
    c->object.listing = NEVER_STORED;
    return c;
}

void list_later(Machine *s, Constraint *c) {
    c->object.listing = DROPPED;
    if (c->next_unlisted) return;
    c->next_unlisted = s->unlisted ? s->unlisted : c;
    s->unlisted = c;
}

/* Puts a constraint into the store. The lists that have let go of it need memory, so they wait for `relist`.
 */
void restore(Machine *s, Constraint *c) {
    if (is_live(c)) return;
    c->object.live_kind = (uint32_t)c->kind + 1;
    if (c->object.listing != LISTED) list_later(s, c);
    if (s->tables[c->kind].has_indexes) file(s, c);
}

static void list_again(Machine *s, Constraint *c) {
    s->relisted += !c->object.is_member;
    if (!c->object.is_member) add_member(s, c->kind, c);
    rewatch(s, c);
    c->object.listing = LISTED;
}

/* If it raises, it can be repeated. Oldest first, since watch lists are cheapest to add to at their ends. */
void relist(Machine *s) {
    SCRATCH(live);
    for (Constraint *c = s->unlisted; c; c = after_unlisted(c))
        if (is_live(c)) push(s, &live, (Value)c);
    sort_by(&live, offsetof(Constraint, id));
    for (uint32_t at = 0; at < live.count; at++) list_again(s, as_constraint(live.items[at]));
    for (Constraint *c; (c = s->unlisted); c->next_unlisted = NULL) s->unlisted = after_unlisted(c);
}

/* Adds them in no order. */
void live_members(Machine *s, int kind, List *found) {
    List *members = &s->tables[kind].members;
    for (uint32_t at = 0; at < members->count; at++)
        if (is_live(as_constraint(members->items[at]))) push(s, found, members->items[at]);
}

/* No member before this place has a higher id. At most so many restored ones have joined since. */
uint32_t first_newer(const List *members, int64_t serial, int64_t relisted) {
    uint32_t at = members->count;
    while (at && (as_constraint(members->items[at - 1])->id > serial || relisted--)) at--;
    return at;
}

void note(Machine *s, Type type, void *subject, uint32_t first_read) {
    Note *entry = allocate(s, type, sizeof(Note));
    entry->object.first_read = first_read;
    entry->subject = (Value)subject;
    push(s, &s->trail, (Value)entry);
}
