/* Deletion in any order: follows the graph forward from the labels. See python_engine/deletion.py. */
#include "runtime.h"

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

/* Adds the address of the end of each task, the top one first. */
static void find_tasks(Machine *s, const List *tasks, List *ends) {
    for (uint32_t end = tasks->count; end; end -= task_at(tasks->items[end - 1])->size)
        push(s, ends, (Value)(tasks->items + end));
}

/* Likewise for what waits for the conflict to end, in the order in which it would run. */
void find_pending(Machine *s, const List *agenda, const List *waiting, List *ends) {
    SCRATCH(newest_first);
    find_tasks(s, agenda, ends);
    find_tasks(s, waiting, &newest_first);
    while (newest_first.count) push(s, ends, pop(&newest_first));
}

static void carry_over(Machine *s, const Value *end) {
    int size = task_at(end[-1])->size;
    if (!owner_stands(end[-2])) return;
    Value *copy = extend(s, &s->agenda, size);
    for (int at = 0; at < size; at++) copy[at] = end[at - size];
}

static void carry_over_pending(Machine *s, Deletion *d, List *skipped) {
    SCRATCH(ends);
    for (find_pending(s, &d->agenda, &d->waiting, &ends); ends.count; pop(&ends)) {
        if (skipped->count && last(skipped) == last(&ends)) pop(skipped);
        else carry_over(s, (Value *)last(&ends));
    }
}

static inline bool has_history(const Record *firing) {
    const Rule *rule = &RULES[firing->object.rule];
    return rule->kept_count == rule->head_count && !(firing->object.state & SMALL);
}

static void unfire(Machine *s, Record *firing, List *restored, List *retried) {
    const Rule *rule = &RULES[firing->object.rule];
    Constraint **heads = heads_of(firing);
    bool retries = rule->retries;
    if (has_history(firing)) forget((int)firing->object.rule, heads);
    for (int at = 0; at < rule->head_count; at++) {
        if (!stands(heads[at]->cause)) retries = false;
        else if (at >= rule->kept_count) push(s, restored, (Value)heads[at]);
    }
    if (firing->object.rule == (uint32_t)FAILED_GUARD_RULE) push(s, retried, (Value)heads[0]);
    for (int at = 0; retries && at < rule->head_count; at++) push(s, retried, (Value)heads[at]);
}

static void undo_firings(Machine *s, Deletion *d, List *active) {
    for (uint32_t at = 0; at < d->records.count; at++)
        if (type_of(d->records.items[at]) == FIRING)
            unfire(s, as_record(d->records.items[at]), &d->restored, active);
    sort_by(&d->restored, offsetof(Constraint, id));
    for (uint32_t at = 0; at < d->restored.count; at++) {
        Constraint *c = as_constraint(d->restored.items[at]);
        if (c->object.listing == NEVER_STORED && c->cause) push(s, &c->cause->dependents, (Value)c);
        if (c->object.listing == LISTED) rejoin_classes(s, c);
        restore(s, c);
        push(s, active, (Value)c);
    }
    if (s->unlisted) relist(s);
}

static void add_unstable(Machine *s, const List *watchers, List *found) {
    for (uint32_t at = 0; at < watchers->count; at++) {
        Constraint *c = as_constraint(watchers->items[at]);
        if (is_live(c) && KINDS[c->kind].wakes_on_unbinding) push(s, found, (Value)c);
    }
}

/* Adds the constraints with a guard that may have become true as their classes were split. */
static void add_unstable_watchers(Machine *s, Deletion *d, List *found) {
    int kind = 0;
    while (kind < KIND_COUNT && !KINDS[kind].wakes_on_unbinding) kind++;
    if (kind == KIND_COUNT) return;
    for (uint32_t at = 0; at < d->cells.count; at += 2)
        add_unstable(s, &as_cell(d->cells.items[at])->ties->own, found);
    for (uint32_t at = 0; at < d->large.count; at++)
        add_unstable(s, watchers_of(as_cell(d->large.items[at])), found);
}

/* Adds those whose causes stand, in order. */
static void find_checks(Machine *s, Deletion *d, Value skipped, List *checks) {
    for (uint32_t at = 0; at < d->records.count; at++) {
        Check *check = (Check *)d->records.items[at];
        if (type_of((Value)check) == CHECK && check->left && stands(check->cause) && (Value)check != skipped)
            push(s, checks, (Value)check);
    }
    sort_by(checks, offsetof(Check, serial));
}

/* The first ends up on top. */
static void push_checks(Machine *s, const List *checks) {
    for (uint32_t at = checks->count; at--;) {
        Check *check = (Check *)checks->items[at];
        push_equation(s, check->left, check->right, check->cause);
    }
}

static void drop_spares(List *checks) {
    uint32_t kept = 0;
    for (uint32_t at = 0; at < checks->count; at++)
        if (!(as_record(checks->items[at])->object.state & SPARE)) checks->items[kept++] = checks->items[at];
    checks->count = kept;
}

/* Equations go first, so that no guard meets a variable whose value is about to come back. */
static void resume(Machine *s, Deletion *d) {
    SCRATCH(ends);
    SCRATCH(equations);
    s->conflict = NULL;
    find_tasks(s, &s->agenda, &ends);
    s->agenda.count = 0;
    while (ends.count) {
        Value *end = (Value *)pop(&ends);
        if (task_at(end[-1]) != &EQUATE) carry_over(s, end);
        else
            for (int at = -4; at < -1; at++) push(s, &equations, end[at]);
    }
    use_spares(s, &d->cells, true, &d->used_spares); /* they all held together, so none fails */
    unify_all(s, &equations);
}

/* The store must be committed. Leaves the work that follows on the agenda, without what is
 * skipped: see inputs.c. */
void apply_deletion(Machine *s, const List *labels, List *skipped) {
    Deletion *d = &s->deletion;
    SCRATCH(active);
    SCRATCH(checks);
    d->conflict = s->conflict;
    d->agenda = s->agenda;
    d->waiting = s->waiting;
    if (d->conflict) s->agenda = s->waiting = (List){0};
    collect_dependents(s, d, labels);
    s->recording = s->label_count;
    carry_over_pending(s, d, skipped);
    find_checks(s, d, skipped->count ? last(skipped) : 0, &checks);
    choose_spares(s, &checks, &d->new_spares);
    if (d->new_spares.count) drop_spares(&checks);
    split(s, d);
    for (uint32_t at = 0; s->has_indexes && at < d->cells.count; at += 2)
        refile(s, &as_cell(d->cells.items[at])->ties->own);
    undo_firings(s, d, &active);
    add_unstable_watchers(s, d, &active);
    sort_by(&active, offsetof(Constraint, id));
    sort_by(&d->lost, offsetof(Constraint, id));
    while (d->lost.count) push_rederivation(s, as_constraint(pop(&d->lost)));
    for (uint32_t at = active.count; at--;)
        if (is_live(as_constraint(active.items[at]))) push_wake(s, as_constraint(active.items[at]));
    push_checks(s, &checks);
    if (!s->conflict || !stands(s->conflict)) return resume(s, d);
    use_spares(s, &d->cells, false, &d->used_spares);
    push_checks(s, &d->used_spares);
}

static void finish(Deletion *d) {
    d->records.count = d->edges.count = d->created.count = d->restored.count = d->cells.count = 0;
    d->lost.count = d->large.count = d->new_spares.count = d->used_spares.count = 0;
    d->agenda = d->waiting = (List){0};
    d->conflict = NULL;
}

static void redo_record(Machine *s, Record *record) {
    record->object.state &= ~UNDONE;
    if (record->object.type == LABEL) enter_label(s, (Label *)record);
    if (record->object.type != FIRING || !has_history(record)) return;
    int rule = (int)record->object.rule;
    if (!has_fired(rule, heads_of(record))) remember(s, rule, heads_of(record));
}

/* Takes back any part of `apply_deletion`, once the trail is undone. It needs no memory. */
void revert_deletion(Machine *s) {
    Deletion *d = &s->deletion;
    for (uint32_t at = 0; at < d->records.count; at++) redo_record(s, as_record(d->records.items[at]));
    while (d->used_spares.count) as_record(pop(&d->used_spares))->object.state |= SPARE;
    while (d->new_spares.count) as_record(pop(&d->new_spares))->object.state &= ~SPARE;
    for (uint32_t at = 0; at < d->restored.count; at++)
        remove_constraint(s, as_constraint(d->restored.items[at]));
    for (uint32_t at = 0; at < d->cells.count; at += 2)
        put_back(as_cell(d->cells.items[at]), as_cell(d->cells.items[at + 1]));
    sort_by(&d->created, offsetof(Constraint, id));
    for (uint32_t at = 0; at < d->created.count; at++) restore(s, as_constraint(d->created.items[at]));
    for (uint32_t next = 0; next < d->cells.count; next += 2) {
        const List *own = &as_cell(d->cells.items[next])->ties->own;
        for (uint32_t at = 0; at < own->count; at++)
            if (is_live(as_constraint(own->items[at]))) list_later(s, as_constraint(own->items[at]));
        refile(s, own);
    }
    s->conflict = d->conflict;
    s->agenda = d->agenda;
    s->waiting = d->waiting;
    d->records = d->edges = d->created = d->restored = d->lost = (List){0}; /* they may be huge */
    s->is_reverted = true;
}

/* The rest of reverting it, which needs memory. If it raises, it can be repeated. */
void mend_deletion(Machine *s) {
    Deletion *d = &s->deletion;
    for (uint32_t at = 0; at < d->cells.count; at += 2) {
        Cell *cell = as_cell(d->cells.items[at]);
        if (is_open(cell->val)) lower(s, cell->val, cell->level, NULL); /* which may have fallen meanwhile */
    }
    for (uint32_t at = 0; at < d->large.count; at++) rebuild_class(s, as_cell(d->large.items[at]));
    s->is_reverted = false;
    finish(d);
}

static void drop_if_unused(Machine *s, Record *label) {
    if (label->object.state & (UNDONE | ALONE)) return;
    while (label->dependents.count && !stands(as_record(last(&label->dependents)))) pop(&label->dependents);
    if (label->dependents.count) return;
    label->object.state |= UNDONE;
    remove_label(s, (Label *)label);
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
        Cell *cell = as_cell(d->cells.items[at]), *former = as_cell(d->cells.items[at + 1]);
        if (is_cell(cell->val) && !is_cell(former->val)) {
            cell->ties->object.lost_value = true;
            s->deleted_at = s->serial;
        }
        List *spares = &cell->ties->spares; /* the collector drops the others */
        while (spares->count && !is_unused_spare((Check *)last(spares))) pop(spares);
        recycle(s, former->ties, sizeof(Ties));
        recycle(s, former, sizeof(Cell));
    }
    for (uint32_t at = 0; at < d->created.count; at++) {
        Constraint *c = as_constraint(d->created.items[at]);
        if (c->cause->object.state & SMALL)
            s->heap.allowance -= CHARGE_FOR_DELETED; /* others had no credit */
        c->cause = &UNDONE_CAUSE;
    }
    s->heap.has_undone = true;
    finish(d);
}
