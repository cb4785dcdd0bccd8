/* Forgets constraints that better ones have replaced, and derives them again. See
 * python_engine/subsumption.py. */
#include "runtime.h"

Record UNDONE_CAUSE = {{JOINT, REACHED, .state = UNDONE}};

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

static void absorb(Machine *s, Record *firing, Firing *removal) {
    s->heap.has_undone = true;
    removal->heads[0]->has_absorbed = true;
    removal->heads[1]->cause = &UNDONE_CAUSE;
    if (!(firing->object.state & SMALL)) forget((int)firing->object.rule, heads_of(firing));
}

static void look_again_at(Machine *s, const Constraint *c, List *todo) {
    if (!is_live(c) && is_rederivable(c->cause) && stands(c->cause)) visit(s, todo, c->cause);
}

void forget_subsumed(Machine *s, const List *committed) {
    SCRATCH(todo);
    s->visited = &todo;
    for (uint32_t at = committed->count; at--;) {
        Value entry = committed->items[at];
        prefetch(committed, at - AHEAD);
        if (subsumes(entry)) look_again_at(s, ((Firing *)entry)->heads[1], &todo);
    }
    for (uint32_t next = 0; next < todo.count; next++) {
        Record *firing = as_record(todo.items[next]);
        prefetch(&todo, next + 2 * AHEAD);
        if (next + AHEAD < todo.count)
            __builtin_prefetch(as_record(todo.items[next + AHEAD])->dependents.items);
        Firing *removal = only_removal(firing);
        if (removal) {
            look_again_at(s, removal->heads[0], &todo);
            for (int at = 0; at < RULES[firing->object.rule].head_count; at++)
                look_again_at(s, heads_of(firing)[at], &todo);
            absorb(s, firing, removal);
            release_record(s, firing);
            release_record(s, &removal->record);
        }
        firing->object.visited = false;
    }
    s->visited = NULL;
}

/* One call can replace the same fact many times. So this engine also forgets, sooner, what is both made and
 * replaced in the part of the trail that is not linked. A commit would forget it too.
 *
 * Meanwhile the `dependents` of such a firing, which are empty, point to the removal of its result.
 */

static inline Firing *removal_of(const Record *firing) {
    return firing && firing->object.state & DOOMED ? (Firing *)firing->dependents.items : NULL;
}

static inline void keep_firing(Record *firing, List *todo) {
    if (!removal_of(firing)) return;
    todo->items[todo->count++] = (Value)firing;
    firing->object.state &= ~DOOMED;
}

static void keep_causes(const Record *firing, List *todo) {
    for (int at = 0; at < RULES[firing->object.rule].head_count; at++)
        keep_firing(heads_of(firing)[at]->cause, todo);
}

static inline bool is_doomed_removal(Value entry) {
    return subsumes(entry) && removal_of(((Firing *)entry)->heads[1]->cause);
}

static void keep_what_is_needed(const Value *entries, const Value *end, List *todo) {
    const Record *last_reader = NULL; /* a body that reads in a loop leaves many notes */
    for (const Value *entry = entries; entry < end; entry++) {
        if (type_of(*entry) != FIRING && type_of(*entry) != READING) continue;
        Record *firing = as_record(type_of(*entry) == FIRING ? *entry : ((Note *)*entry)->subject);
        if (removal_of(firing) || is_doomed_removal((Value)firing)) continue;
        if (type_of(*entry) == READING && firing == last_reader) continue;
        if (type_of(*entry) == READING) last_reader = firing;
        keep_causes(firing, todo);
        for (uint32_t at = 0; at < reads_of(firing)->count; at += 2) {
            Value claim = reads_of(firing)->items[at];
            if (claims_a_fact(claim))
                keep_firing(is_record(claim) ? as_record(claim) : as_constraint(claim)->cause, todo);
        }
        while (todo->count) {
            Record *needed = as_record(pop(todo));
            keep_causes(needed, todo);
            keep_causes((Record *)needed->dependents.items, todo);
            needed->dependents.items = NULL;
        }
    }
}

void forget_subsumed_early(Machine *s) {
    if (s->choices.count || !s->derived) return; /* choice points hold places in the trail */
    SCRATCH(todo);
    make_deferred_records(s);
    Value *entries = s->trail.items + (s->exposed > s->call.mark ? s->exposed : s->call.mark);
    Value *end = s->trail.items + s->trail.count, *kept = entries;
    reserve(s, &todo, (uint32_t)(end - entries)); /* nothing may raise from here on */
    for (const Value *entry = entries; entry < end; entry++) {
        if (entry + AHEAD < end) __builtin_prefetch((void *)entry[AHEAD]);
        if (!subsumes(*entry)) continue;
        Constraint **heads = ((Firing *)*entry)->heads;
        if (heads[1]->id <= s->call.floor || !is_rederivable(heads[1]->cause)) continue;
        if (!has_no_cells(heads[0]) || !has_no_cells(heads[1])) continue;
        heads[1]->cause->object.state |= DOOMED;
        heads[1]->cause->dependents.items = (Value *)*entry;
    }
    keep_what_is_needed(entries, end, &todo);
    for (const Value *entry = entries; entry < end; entry++) {
        if (is_doomed_removal(*entry)) {
            Record *firing = ((Firing *)*entry)->heads[1]->cause;
            absorb(s, firing, (Firing *)*entry);
            recycle(s, firing, size_of_firing(firing));
            recycle(s, (void *)*entry, size_of_firing(as_record(*entry)));
        } else if (!removal_of(type_of(*entry) == CONSTRAINT ? as_constraint(*entry)->cause
                               : type_of(*entry) == FIRING   ? as_record(*entry)
                                                             : NULL)) {
            *kept++ = *entry;
        }
    }
    s->deferred_from = s->trail.count = (uint32_t)(kept - s->trail.items);
    s->next_forgetting = s->subsumed + (kept - entries) / 2 + LEAST_SUBSUMED;
}

void push_rederivation(Machine *s, const Constraint *lost) {
    Constraint *c = unstored(s, KINDS[lost->kind].rederivation, lost->args, NULL);
    c->object.live_kind = c->kind + 1u;
    c->never_woken = true;
    push_wake(s, c);
}
