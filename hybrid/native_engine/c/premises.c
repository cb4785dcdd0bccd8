/* Works out what a record rests on. See python_engine/premises.py. */
#include "runtime.h"

/* Follows one path, and moves on to the next. */
static inline Value subterm(Constraint *const *heads, const int **paths) {
    const int *path = *paths;
    Value term = heads[path[1]]->args[path[2]];
    for (int at = 3; at <= path[0]; at++) term = as_compound(deref(term))->args[path[at]];
    *paths += path[0] + 1;
    return term;
}

void claims_of_match(Machine *s, int rule, Constraint *const *heads, List *causes, List *equalities) {
    for (int at = 0; at < RULES[rule].head_count; at++) add_cause(s, causes, heads[at]->cause);
    for (const int *paths = RULES[rule].inspected; *paths;) {
        Value term = subterm(heads, &paths);
        if (is_cell(term)) push_pair(s, equalities, term, 0);
    }
    for (const int *paths = RULES[rule].equated; *paths;) {
        Value left = subterm(heads, &paths), right = subterm(heads, &paths);
        if (left != right) add_equalities(s, left, right, equalities);
    }
}

void claims_of(Machine *s, Record *record, List *causes, List *equalities) {
    if (record->object.type == FIRING) {
        claims_of_match(s, (int)record->object.rule, heads_of(record), causes, equalities);
        push_all(s, equalities, reads_of(record));
    } else if (record->object.type == CHECK) {
        add_cause(s, causes, ((Check *)record)->cause);
        push_pair(s, equalities, ((Check *)record)->left, ((Check *)record)->right);
    } else {
        push_all(s, causes, &record->premises);
    }
}

void causes_of(Machine *s, const List *equalities, uint32_t start, List *causes) {
    for (uint32_t at = start; at < equalities->count; at += 2) {
        Value first = equalities->items[at];
        if (!claims_a_fact(first)) causes_between(s, first, equalities->items[at + 1], causes);
        else add_cause(s, causes, is_record(first) ? as_record(first) : as_constraint(first)->cause);
    }
}

void set_premises(Machine *s, Record *record, const List *premises) {
    push_all(s, &record->premises, premises);
    record->object.state |= HAS_PREMISES;
}

INLINE List *fill_with_premises(Machine *s, Record *record, List *premises) {
    SCRATCH(equalities);
    premises->count = 0;
    claims_of(s, record, premises, &equalities);
    causes_of(s, &equalities, 0, premises);
    return premises;
}

__attribute__((flatten)) List *work_out_premises(Machine *s, Record *record) {
    /* There are too many of these to keep them. */
    if (UNLIKELY(record->object.state & (SMALL | SUBSUMES)))
        return fill_with_premises(s, record, &s->premises);
    fill_with_premises(s, record, &record->premises);
    record->object.state |= HAS_PREMISES;
    return &record->premises;
}

/* Fills `found` with the record and all that it rests on. */
void records_behind(Machine *s, Record *record, List *found) {
    s->visited = found;
    visit(s, found, record);
    for (uint32_t next = 0; next < found->count; next++) {
        List *premises = premises_of(s, as_record(found->items[next]));
        for (uint32_t at = 0; at < premises->count; at++) visit(s, found, as_record(premises->items[at]));
    }
    end_visits(s);
}
