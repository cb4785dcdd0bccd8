/* Undoes the trail, or links it so that its entries can be deleted in any order. See python_engine/trail.py.
 */
#include <string.h>

#include "runtime.h"

enum { MOST_SLACK = 4096 };

static void unlink_from(Value end, Edge *edge) {
    List *links = is_cell(end) ? &as_cell(end)->ties->links : &(List){0};
    for (uint32_t at = links->count; at--;) {
        if (links->items[at] != (Value)edge) continue;
        memmove(links->items + at, links->items + at + 1, (--links->count - at) * sizeof(Value));
        return;
    }
}

INLINE void leave_forest(Edge *edge) {
    if (LIKELY(edge->left->ties->edge == edge)) edge->left->ties->edge = NULL;
    else if (edge_above(edge->right) == edge) as_cell(edge->right)->ties->edge = NULL;
    if (LIKELY(edge->cause)) return;
    unlink_from((Value)edge->left, edge);
    unlink_from(edge->right, edge);
}

static void remove_leaf(Cell *leaf, Cell *root) {
    if (leaf->ties->links.count) leave_forest((Edge *)leaf->ties->links.items[0]);
    else if (root->ties->object.count) root->ties->object.count--;
}

INLINE void undo_edge(Machine *s, Edge *edge, Type type) {
    Cell *root = edge->root;
    if (type == BINDING || LIKELY(edge->right)) leave_forest(edge);
    else remove_leaf(root, ((Union *)edge)->winner);
    set_class(root, (Value)root);
    if (type == UNION) {
        Union *joined = (Union *)edge;
        Ties *ties = joined->winner->ties;
        if (edge->object.replaced_watch) ties->watch = joined->watch;
        ties->eldest = joined->eldest;
        ties->others.count = edge->object.former_size;
    }
    if (UNLIKELY(s->has_indexes)) refile(s, watchers_of(root));
}

INLINE void undo_removal(Machine *s, Constraint *c, bool has_indexes) {
    if (LIKELY(c->object.listing == LISTED && !has_indexes)) c->object.live_kind = c->kind + 1;
    else if (c->object.listing != NEVER_STORED) restore(s, c);
}

INLINE void unbind(Machine *s, Cell *root, bool has_indexes) {
    set_class(root, (Value)root);
    if (UNLIKELY(has_indexes)) refile(s, watchers_of(root));
}

INLINE void undo_deferred(Machine *s, Cell *root, Value entry, bool has_indexes) {
    if (root) unbind(s, root, has_indexes);
    if (UNLIKELY(type_of(entry - 1) == LABEL)) remove_label(s, (Label *)(entry - 1));
    else undo_removal(s, as_constraint(entry - 1), has_indexes);
}

INLINE void undo_firing(Machine *s, Firing *firing) {
    const Rule *rule = &RULES[firing->record.object.rule];
    if (firing->record.object.state & SMALL) return; /* it changed nothing itself */
    for (int at = rule->kept_count; at < rule->head_count; at++)
        undo_removal(s, firing->heads[at], s->has_indexes);
    if (rule->kept_count == rule->head_count) forget((int)firing->record.object.rule, firing->heads);
}

static void undo_reading(Note *reading) {
    Firing *firing = (Firing *)reading->subject;
    firing->reads.count = reading->object.first_read;
    firing->record.object.state &= ~HAS_PREMISES;
}

static void unlink_trail(Machine *s, uint32_t mark) {
    for (int64_t at = mark; at < s->exposed; at++)
        if (is_record(s->trail.items[at])) as_record(s->trail.items[at])->object.state |= UNDONE;
    s->heap.has_undone = true;
    s->exposed = mark;
    if (s->linked > mark) s->linked = mark;
    s->slack = s->slack < MOST_SLACK / 2 ? 2 * s->slack + LEAST_SLACK : MOST_SLACK;
}

static void undo_assignment(const Compound *assignment) {
    ((Tuple *)assignment->args[0])->fields[0] = assignment->args[1] == NIL ? 0 : assignment->args[1];
}

INLINE void undo_creation(Machine *s, Constraint *c) {
    remove_constraint(s, c);
    c->cause = NULL; /* a list may still hold it when its cause has been recycled */
}

INLINE void undo_entry(Machine *s, Value entry, Type type) {
    if (type == CELL) unbind(s, as_cell(entry), s->has_indexes);
    else if (type == FIRING || type == PROPAGATION) undo_firing(s, (Firing *)entry);
    else if (type == BINDING || type == UNION) undo_edge(s, (Edge *)entry, type);
    else if (type == LABEL) remove_label(s, (Label *)entry);
    else if (type == CONSTRAINT) undo_creation(s, as_constraint(entry));
    else if (type == REMOVAL) restore(s, as_constraint(((Note *)entry)->subject));
    else if (type == READING) undo_reading((Note *)entry);
    else if (type == ASSIGNMENT) undo_assignment(as_compound(((Note *)entry)->subject));
    else if (type == SIDE_EFFECT) undo_side_effect(s, (Box *)((Note *)entry)->subject);
}

void undo(Machine *s, uint32_t mark) {
    for (uint32_t at = s->trail.count; at-- > mark;) {
        Value entry = s->trail.items[at];
        if (is_deferred(entry)) undo_deferred(s, as_cell(s->trail.items[--at]), entry, s->has_indexes);
        else undo_entry(s, entry, type_of(entry));
    }
    if (s->deferred_from > mark) s->deferred_from = mark;
    if (s->exposed > mark) unlink_trail(s, mark);
    s->trail.count = mark;
}

static inline void recycle_record(Machine *s, Record *record, size_t bytes) {
    recycle_items(s, &record->premises);
    recycle(s, record, bytes);
}

INLINE void pop_entry(Machine *s, Value entry) {
    Type type = type_of(entry);
    if (type == UNION) {
        if (((Object *)entry)->replaced_watch) recycle_items(s, &((Union *)entry)->winner->ties->watch);
        undo_edge(s, (Edge *)entry, UNION);
        recycle(s, (Union *)entry, sizeof(Union));
    } else if (type == FIRING && ((Object *)entry)->state & SMALL) {
        recycle(s, (void *)entry, size_of_firing(as_record(entry)));
    } else if (type == FIRING) {
        size_t bytes = size_of_firing(as_record(entry));
        undo_firing(s, (Firing *)entry);
        recycle_items(s, &((Firing *)entry)->reads);
        recycle_record(s, as_record(entry), bytes);
    } else if (type == BINDING) {
        undo_edge(s, (Edge *)entry, BINDING);
        recycle(s, (Edge *)entry, sizeof(Edge));
    } else if (type == CHECK) {
        recycle_record(s, as_record(entry), sizeof(Check));
    } else {
        undo_entry(s, entry, type);
    }
}

INLINE void pop_entries(Machine *s, uint32_t first, bool has_indexes) {
    for (const Value *top = s->trail.items + s->trail.count, *end = s->trail.items + first; top > end;) {
        Value entry = *--top;
        if (LIKELY(is_deferred(entry))) undo_deferred(s, as_cell(*--top), entry, has_indexes);
        else pop_entry(s, entry);
    }
}

/* Undoes whole frames. Nothing older knows of their entries unless they are linked. */
void pop_trail(Machine *s, uint32_t mark) {
    uint32_t first = s->exposed > mark ? (uint32_t)s->exposed : mark;
    /* Each is compiled for its constant. */
    if (s->has_indexes) pop_entries(s, first, true);
    else pop_entries(s, first, false);
    s->trail.count = first;
    if (s->deferred_from > first) s->deferred_from = first;
    if (UNLIKELY(first > mark)) undo(s, mark);
}

static bool is_cut(Value edge) { return !stands(((Edge *)edge)->cause); }

INLINE void push_and_sweep(Machine *s, List *list, Value item, uint32_t first_sweep, bool (*is_gone)(Value)) {
    push(s, list, item);
    if (list->count < first_sweep || !is_power_of_two(list->count)) return;
    uint32_t standing = 0;
    for (uint32_t at = 0; at < list->count; at++) standing += !is_gone(list->items[at]);
    if (2 * standing > list->count) return;
    standing = 0;
    for (uint32_t at = 0; at < list->count; at++)
        if (!is_gone(list->items[at])) list->items[standing++] = list->items[at];
    list->count = standing;
}

INLINE void depend(Machine *s, Value dependent, Record *premise) {
    if (!premise) return;
    List before = premise->dependents;
    push_and_sweep(s, &premise->dependents, dependent, FIRST_SWEEP, is_undone);
    if (before.items != premise->dependents.items) recycle_items(s, &before);
}

static void depend_on_all(Machine *s, Value dependent, const List *premises) {
    for (uint32_t at = 0; at < premises->count; at++) depend(s, dependent, as_record(premises->items[at]));
}

static void link_reading(Machine *s, Note *reading) {
    SCRATCH(causes);
    causes_of(s, &((Firing *)reading->subject)->reads, reading->object.first_read, &causes);
    depend_on_all(s, reading->subject, &causes);
}

static void link_edge(Machine *s, Edge *edge) {
    if (!edge->cause) return;
    depend(s, (Value)edge, edge->cause);
    push_and_sweep(s, &edge->left->ties->links, (Value)edge, 4, is_cut);
    if (is_cell(edge->right)) push_and_sweep(s, &as_cell(edge->right)->ties->links, (Value)edge, 4, is_cut);
}

/* If it raises, it can be repeated: a dependent that is listed twice does no harm. */
void link_trail(Machine *s) {
    make_deferred_records(s);
    for (s->exposed = s->trail.count; s->linked < s->trail.count; s->linked++) {
        Value entry = s->trail.items[s->linked];
        if (type_of(entry) == CHECK) ((Check *)entry)->serial = ++s->serial;
        if (is_record(entry)) depend_on_all(s, entry, premises_of(s, as_record(entry)));
        else if (is_edge(entry)) link_edge(s, (Edge *)entry);
        else if (type_of(entry) == CONSTRAINT) depend(s, entry, as_constraint(entry)->cause);
        else if (type_of(entry) == READING) link_reading(s, (Note *)entry);
        else if (type_of(entry) == CELL) bind_for_good(as_cell(entry));
    }
}

void commit(Machine *s) {
    link_trail(s);
    if (UNLIKELY(s->observer.is_on)) note_trail(s, s->noted, s->trail.count);
    List committed = s->trail;
    s->relisted_at_commit = s->relisted;
    s->waiting_at_commit = s->waiting.count;
    s->first_frame += s->frames.count / 2;
    s->frames.count = s->trail.count = s->noted = 0;
    s->linked = s->exposed = s->deferred_from = 0;
    for (uint32_t at = 0; s->derived && at < committed.count; at++)
        if (type_of(committed.items[at]) == FIRING && ((Object *)committed.items[at])->state & SMALL)
            s->heap.allowance += CREDIT_FOR_DERIVED;
    bool may_forget = s->subsumed;
    s->derived = s->subsumed = 0;
    if (may_forget) forget_subsumed(s, &committed);
}
