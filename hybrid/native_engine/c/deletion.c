/* Deletion in any order: follows the graph forward from the labels. See python_engine/deletion.py. */
#include "runtime.h"

/* Bytes. A deleted constraint is known to be garbage, so it counts for several towards the next collection. */
enum { CHARGE_FOR_DELETED = 2048 };

static void collect_dependents(Machine *s, Deletion *d, const List *labels) {
    for (uint32_t at = 0; at < labels->count; at++) {
        push(s, &d->records, labels->items[at]);
        as_record(labels->items[at])->object.state |= UNDONE;
        remove_label(s, (Label *)labels->items[at]);
    }
    for (uint32_t next = 0; next < d->records.count; next++) {
        const List *dependents = &as_record(d->records.items[next])->dependents;
        for (uint32_t at = 0; at < dependents->count; at++) {
            Value dependent = dependents->items[at];
            if (is_edge(dependent)) {
                push(s, &d->edges, dependent);
            } else if (type_of(dependent) == CONSTRAINT) {
                if (is_live(as_constraint(dependent))) push(s, &d->created, dependent);
                if (as_constraint(dependent)->has_absorbed) push(s, &d->lost, dependent);
                remove_constraint(s, as_constraint(dependent));
            } else if (stands(as_record(dependent))) {
                push(s, &d->records, dependent);
                as_record(dependent)->object.state |= UNDONE;
            }
        }
    }
}

static bool owner_stands(Value owner) {
    return owner && type_of(owner) == CONSTRAINT ? is_live(as_constraint(owner)) : stands(as_record(owner));
}

/* Adds where each task ends, the last task first. */
static void find_tasks(Machine *s, const List *tasks, List *ends) {
    for (uint32_t end = tasks->count; end; end -= task_at(tasks->items[end - 1])->size) push(s, ends, end);
}

static void carry_over(Machine *s, const Value *end) {
    int size = task_at(end[-1])->size;
    if (!owner_stands(end[-2])) return;
    Value *copy = extend(s, &s->agenda, size);
    for (int at = 0; at < size; at++) copy[at] = end[at - size];
}

static void carry_over_pending(Machine *s, Deletion *d) {
    SCRATCH(ends);
    find_tasks(s, &d->waiting, &ends);
    for (uint32_t at = 0; at < ends.count; at++) carry_over(s, d->waiting.items + ends.items[at]);
    ends.count = 0;
    find_tasks(s, &d->agenda, &ends);
    while (ends.count) carry_over(s, d->agenda.items + pop(&ends));
}

static void unfire(Machine *s, Firing *firing, List *restored, List *retried) {
    const Rule *rule = &RULES[firing->record.object.rule];
    bool retries = rule->retries;
    if (rule->kept_count == rule->head_count) forget((int)firing->record.object.rule, firing->heads);
    for (int at = 0; at < rule->head_count; at++) {
        if (!stands(firing->heads[at]->cause)) retries = false;
        else if (at >= rule->kept_count) push(s, restored, (Value)firing->heads[at]);
    }
    for (int at = 0; retries && at < rule->head_count; at++) push(s, retried, (Value)firing->heads[at]);
}

static void undo_firings(Machine *s, Deletion *d, List *active) {
    for (uint32_t at = 0; at < d->records.count; at++)
        if (type_of(d->records.items[at]) == FIRING)
            unfire(s, (Firing *)d->records.items[at], &d->restored, active);
    sort_by(&d->restored, offsetof(Constraint, id));
    for (uint32_t at = 0; at < d->restored.count; at++) {
        Constraint *c = as_constraint(d->restored.items[at]);
        if (c->object.listing == NEVER_STORED && c->cause) push(s, &c->cause->dependents, (Value)c);
        if (c->object.listing == LISTED) rejoin_classes(s, c);
        restore(s, c);
        push(s, active, (Value)c);
    }
}

/* Adds the live constraints that watch a variable whose class was split. */
static void add_watchers(Machine *s, Deletion *d, bool only_unstable, List *found) {
    for (uint32_t next = 0; next < d->cells.count; next += 2) {
        const List *own = &as_cell(d->cells.items[next])->ties->own;
        for (uint32_t at = 0; at < own->count; at++) {
            Constraint *c = as_constraint(own->items[at]);
            if (is_live(c) && (!only_unstable || KINDS[c->kind].wakes_on_unbinding)) push(s, found, (Value)c);
        }
    }
    sort_by(found, offsetof(Constraint, id));
}

static void repost_checks(Machine *s, Deletion *d) {
    SCRATCH(checks);
    for (uint32_t at = 0; at < d->records.count; at++) {
        Check *check = (Check *)d->records.items[at];
        if (type_of((Value)check) == CHECK && check->left && stands(check->cause))
            push(s, &checks, (Value)check);
    }
    sort_by(&checks, offsetof(Check, serial));
    while (checks.count) {
        Check *check = (Check *)pop(&checks);
        push_equation(s, check->left, check->right, check->cause);
    }
}

/* Equations go first, so that no guard meets a variable whose value is about to come back. */
static void resume(Machine *s) {
    SCRATCH(ends);
    SCRATCH(equations);
    s->conflict = NULL;
    find_tasks(s, &s->agenda, &ends);
    s->agenda.count = 0;
    while (ends.count) {
        Value *end = s->agenda.items + pop(&ends);
        if (task_at(end[-1]) != &EQUATE) carry_over(s, end);
        else
            for (int at = -4; at < -1; at++) push(s, &equations, end[at]);
    }
    unify_all(s, &equations);
}

/* The store must be committed. Leaves the work that follows on the agenda. */
void apply_deletion(Machine *s, const List *labels) {
    Deletion *d = &s->deletion;
    SCRATCH(active);
    d->conflict = s->conflict;
    d->agenda = s->agenda;
    d->waiting = s->waiting;
    if (d->conflict) s->agenda = s->waiting = (List){0};
    collect_dependents(s, d, labels);
    s->recording = s->label_count;
    carry_over_pending(s, d);
    split(s, &d->edges, &d->cells);
    for (uint32_t at = 0; s->has_indexes && at < d->cells.count; at += 2)
        refile(s, &as_cell(d->cells.items[at])->ties->own);
    undo_firings(s, d, &active);
    bool any_unstable = false;
    for (int kind = 0; kind < KIND_COUNT; kind++) any_unstable |= KINDS[kind].wakes_on_unbinding;
    if (any_unstable) add_watchers(s, d, true, &active);
    else sort_by(&active, offsetof(Constraint, id));
    sort_by(&d->lost, offsetof(Constraint, id));
    while (d->lost.count) push_rederivation(s, as_constraint(pop(&d->lost)));
    for (uint32_t at = active.count; at--;)
        if (is_live(as_constraint(active.items[at]))) push_wake(s, as_constraint(active.items[at]));
    repost_checks(s, d);
    if (!s->conflict || !stands(s->conflict)) resume(s);
}

static void finish(Deletion *d) {
    d->records.count = d->edges.count = d->created.count = d->restored.count = d->cells.count = 0;
    d->lost.count = 0;
    d->agenda = d->waiting = (List){0};
    d->conflict = NULL;
}

/* Takes back `apply_deletion`, once the trail is undone. */
void revert_deletion(Machine *s) {
    Deletion *d = &s->deletion;
    SCRATCH(watchers);
    for (uint32_t at = 0; at < d->records.count; at++) {
        Record *record = as_record(d->records.items[at]);
        const Rule *rule = record->object.type == FIRING ? &RULES[record->object.rule] : NULL;
        record->object.state &= ~UNDONE;
        if (record->object.type == LABEL) enter_label(s, (Label *)record);
        if (rule && rule->kept_count == rule->head_count && !(record->object.state & NO_HISTORY))
            remember(s, (int)record->object.rule, ((Firing *)record)->heads);
    }
    for (uint32_t at = 0; at < d->restored.count; at++)
        remove_constraint(s, as_constraint(d->restored.items[at]));
    for (uint32_t at = 0; at < d->cells.count; at += 2)
        put_back(s, as_cell(d->cells.items[at]), as_cell(d->cells.items[at + 1]));
    sort_by(&d->created, offsetof(Constraint, id));
    for (uint32_t at = 0; at < d->created.count; at++) restore(s, as_constraint(d->created.items[at]));
    add_watchers(s, d, false, &watchers);
    for (uint32_t at = 0; at < watchers.count; at++) rewatch(s, as_constraint(watchers.items[at]));
    refile(s, &watchers);
    s->conflict = d->conflict;
    s->agenda = d->agenda;
    s->waiting = d->waiting;
    finish(d);
}

static void drop_if_unused(Machine *s, Record *label) {
    if (label->object.state & (UNDONE | ALONE)) return;
    while (label->dependents.count && !stands(as_record(last(&label->dependents)))) pop(&label->dependents);
    if (label->dependents.count) return;
    label->object.state |= UNDONE;
    remove_label(s, (Label *)label);
}

/* For one that is undone for good. Lists may hold it a while longer, so it must hold nothing. */
void release_record(Machine *s, Record *record) {
    recycle_items(s, &record->premises);
    recycle_items(s, &record->dependents);
    record->premises = record->dependents = (List){0};
    record->object.state |= UNDONE;
    if (record->object.type != FIRING) return;
    ((Firing *)record)->reads = (List){0};
    for (int at = 0; at < RULES[record->object.rule].head_count; at++) ((Firing *)record)->heads[at] = NULL;
}

/* Lets go of what is undone for good, and of labels that no input has any more. */
void release_deletion(Machine *s) {
    Deletion *d = &s->deletion;
    for (uint32_t next = 0; next < d->records.count; next++) {
        Record *record = as_record(d->records.items[next]);
        for (uint32_t at = 0; record->object.type == JOINT && at < record->premises.count; at++)
            drop_if_unused(s, as_record(record->premises.items[at]));
        release_record(s, record);
    }
    for (uint32_t at = 0; at < d->cells.count; at += 2) {
        recycle(s, as_cell(d->cells.items[at + 1])->ties, sizeof(Ties));
        recycle(s, as_cell(d->cells.items[at + 1]), sizeof(Cell));
    }
    s->heap.allowance -= (int64_t)d->created.count * CHARGE_FOR_DELETED;
    finish(d);
}
