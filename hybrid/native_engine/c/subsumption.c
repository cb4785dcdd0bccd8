/* Forgets constraints that better ones have replaced, and derives them again. See
 * python_engine/subsumption.py. */
#include "runtime.h"

static bool has_no_cells(const Constraint *c) {
    for (int at = 0; at < KINDS[c->kind].arity; at++)
        if (!has_no_cell(c->args[at])) return false;
    return true;
}

/* The firing that removed its result, if nothing else rests on it and no binding played a part. */
static Firing *only_removal(Record *firing) {
    Firing *removal = NULL;
    for (uint32_t at = firing->dependents.count; at--;) {
        Value each = firing->dependents.items[at];
        if (!is_record(each) || !stands(as_record(each))) continue;
        if (!subsumes(each) || ((Firing *)each)->heads[1]->cause != firing) return NULL;
        removal = (Firing *)each;
    }
    return removal && has_no_cells(removal->heads[0]) && has_no_cells(removal->heads[1]) ? removal : NULL;
}

static void look_again_at(Machine *s, const Constraint *c, List *todo) {
    if (!is_live(c) && is_rederivable(c->cause) && stands(c->cause)) visit(s, todo, c->cause);
}

void forget_subsumed(Machine *s, const List *committed) {
    SCRATCH(todo);
    s->subsumed = 0;
    s->visited = &todo;
    for (uint32_t at = committed->count; at--;) {
        Value entry = committed->items[at];
        if (subsumes(entry)) look_again_at(s, ((Firing *)entry)->heads[1], &todo);
    }
    for (uint32_t next = 0; next < todo.count; next++) {
        Record *firing = as_record(todo.items[next]);
        Firing *removal = only_removal(firing);
        if (removal) {
            look_again_at(s, removal->heads[0], &todo);
            for (int at = 0; at < RULES[firing->object.rule].head_count; at++)
                look_again_at(s, ((Firing *)firing)->heads[at], &todo);
            removal->heads[0]->has_absorbed = true;
            forget((int)firing->object.rule, ((Firing *)firing)->heads);
            release_record(s, firing);
            release_record(s, &removal->record);
        }
        firing->object.visited = false;
    }
    s->visited = NULL;
}

void push_rederivation(Machine *s, const Constraint *lost) {
    Constraint *c = unstored(s, KINDS[lost->kind].rederivation, lost->args, NULL);
    c->object.live_kind = c->kind + 1u;
    c->never_woken = true;
    push_wake(s, c);
}
