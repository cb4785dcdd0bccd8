/* Guards that lack a value, or had failed. See python_engine/waiting_guards.py. */
#include "runtime.h"

static bool had_a_watcher(Machine *s, Cell *root) {
    const List *watchers = watchers_of(root);
    uint32_t at = 0;
    while (at < watchers->count && !is_live(as_constraint(watchers->items[at]))) at++;
    return at < watchers->count && as_constraint(watchers->items[at])->id <= s->deleted_at;
}

/* See `Engine.await_values`. */
static bool await_all(Machine *s, List *cells) {
    bool lacks_a_value = false;
    while (cells->count) {
        Cell *cell = as_cell(pop(cells));
        if (is_leaf(cell)) link_leaves(s, as_cell(cell->val));
        if (is_cell(cell->val)) tie(s, cell)->object.lost_value = lacks_a_value = true;
    }
    return lacks_a_value;
}

bool is_awaited(Machine *s, Value term) {
    if (!is_object(term) || !may_await(s)) return false;
    SCRATCH(cells);
    cells_in(s, term, &cells);
    if (s->deleted_at == NEWEST) return await_all(s, &cells);
    while (cells.count) {
        Cell *cell = as_cell(pop(&cells));
        if (!is_cell(cell->val)) continue;
        if (s->deleting || (cell->ties->object.lost_value && had_a_watcher(s, as_cell(cell->val))))
            return true;
    }
    return false;
}

/* After a guard in Prolog has failed. Returns false, as that did. */
bool retry_on_deletion(Machine *s, Constraint *c) {
    for (uint32_t at = 0; s->recording && at < s->guard.claims.count; at += 2) {
        if (!claims_a_fact(s->guard.claims.items[at])) continue;
        Constraint *heads[] = {c, as_constraint(s->guard.claims.items[at])};
        SCRATCH(reads);
        SCRATCH(causes);
        readings(s, KINDS[heads[1]->kind].arity, heads[1]->args, &reads);
        causes_of(s, &reads, 0, &causes);
        if (!(causes.count || heads[1]->cause) || has_fired(FAILED_GUARD_RULE, heads)) continue;
        push_all(s, &((Firing *)record_firing(s, FAILED_GUARD_RULE, heads))->reads, &reads);
    }
    return false;
}
