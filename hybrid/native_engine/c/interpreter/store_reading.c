/* find_chr_constraint/1, and the constraints on one variable. A firing rests on those that it is shown. */
#include "interpreter.h"

static void show_next(Machine *s, int entry);

/* It holds the pattern, a Tuple of the constraints, and how many of those are left. */
static const Task SHOW_NEXT = {show_next, 0, 5};

/* Most constraints differ from the pattern in an integer or an atom. */
static inline bool may_fit(Value pattern, const Constraint *c) {
    for (uint32_t at = 0; is_compound(pattern) && at < arity_of(pattern); at++) {
        Value mine = deref(as_compound(pattern)->args[at]), theirs = deref(c->args[at]);
        if (mine != theirs && !is_object(mine) && !is_cell(theirs)) return false;
    }
    return true;
}

static Value term_of(Machine *s, const Constraint *c) {
    Value name = s->kind_names->fields[c->kind];
    return KINDS[c->kind].arity ? build(s, name, (uint32_t)KINDS[c->kind].arity, c->args) : name;
}

static void show_next(Machine *s, int entry) {
    const Value *task = pop_task(s, 5);
    Value pattern = task[0];
    Tuple *constraints = (Tuple *)task[1];
    Record *f = as_record(task[3]);
    s->firings++;
    for (int64_t left = small(task[2]); left--; s->fuel--) {
        Constraint *c = as_constraint(constraints->fields[left]);
        Value term = may_fit(pattern, c) ? term_of(s, c) : 0;
        bool fits = term && unifiable(s, pattern, term);
        if (s->label_count) {
            SCRATCH(claims);
            if (fits) push_pair(s, &claims, (Value)c, 0);
            claims_on(s, (uint32_t)KINDS[c->kind].arity, c->args, &claims);
            rely_on(s, f, &claims);
        }
        if (!fits) continue;
        Value *again = push_choice_point(s, &SHOW_NEXT, 5, f);
        again[0] = pattern;
        again[1] = (Value)constraints;
        again[2] = INTEGER(left);
        answer(s, pattern, term);
        return solve(s, f);
    }
    fail(s, f, 0, 0);
}

/* In SWI-Prolog's order: by declaration, and the newest of a kind first. They are listed the other way round.
 */
void find_constraint(Machine *s, uint32_t arity, Record *f) {
    SCRATCH(found);
    read_deeply(s, f, 1, s->registers);
    Value pattern = deref(s->registers[0]);
    for (int kind = KIND_COUNT; kind--;) {
        Value name = s->kind_names->fields[kind];
        if (!is_cell(pattern) &&
            !(KINDS[kind].arity ? has_functor(pattern, name, (uint32_t)KINDS[kind].arity) : pattern == name))
            continue;
        uint32_t start = found.count;
        live_members(s, kind, &found);
        sort_by(&(List){found.items + start, found.count - start}, offsetof(Constraint, id));
    }
    Tuple *constraints = new_tuple(s, sizeof(Tuple) + (found.count + 1) * sizeof(Value));
    for (uint32_t at = 0; at < found.count; at++) constraints->fields[at] = found.items[at];
    Value *task = push_task(s, &SHOW_NEXT, 5, f);
    task[0] = pattern;
    task[1] = (Value)constraints;
    task[2] = INTEGER(found.count);
}

/* Oldest first, as watch lists are. */
void constraints_on(Machine *s, uint32_t arity, Record *f) {
    SCRATCH(claims);
    read_deeply(s, f, 2, s->registers);
    Value variable = deref(s->registers[0]), name = deref(s->registers[1]), rows = NIL;
    uint32_t kind = 0;
    while (kind < KIND_COUNT && s->kind_names->fields[kind] != name) kind++;
    bool may_have_any = kind < KIND_COUNT && is_cell(variable) && s->tables[kind].members.count;
    Candidates watchers = may_have_any ? watching(variable) : (Candidates){0};
    for (uint32_t at = watchers.count; at--;) {
        Constraint *c = as_constraint(watchers.items[at]);
        if (!is_live_as(c, kind) || deref(c->args[0]) != variable) continue;
        Value row = NIL;
        for (int place = KINDS[c->kind].arity; --place;) row = cons(s, c->args[place], row);
        rows = cons(s, row, rows);
        if (!s->label_count) continue;
        push_pair(s, &claims, (Value)c, 0);
        claims_on(s, 1, c->args, &claims);
    }
    rely_on(s, f, &claims);
    answer(s, s->registers[2], rows);
    solve(s, f);
}

void has_labels(Machine *s, uint32_t arity, Record *f) {
    if (!s->label_count) fail(s, f, 0, 0);
}
