/* The proof forest, and working out from it what a record rests on. See runtime/forest.py and premises.py. */
#include "runtime.h"

void reroot(Cell *cell) {
    Edge *below = NULL;
    for (;;) {
        Edge *above = cell->edge;
        cell->edge = below;
        if (!above) return;
        cell = as_cell(other_end(above, (Value)cell));
        below = above;
    }
}

static void add_cause(Machine *s, List *causes, Record *cause) {
    if (cause) push(s, causes, (Value)cause);
}

static Edge *edge_above(Value term) { return term && is_cell(term) ? as_cell(term)->edge : NULL; }

static uint32_t depth_of(Value term) {
    uint32_t depth = 0;
    for (Edge *edge; (edge = edge_above(term)); term = other_end(edge, term)) depth++;
    return depth;
}

static Value climb(Machine *s, Value cell, List *causes) {
    add_cause(s, causes, as_cell(cell)->edge->cause);
    return other_end(as_cell(cell)->edge, cell);
}

static void causes_to_top(Machine *s, Value term, List *causes) {
    while (edge_above(term)) term = climb(s, term, causes);
}

/* For terms in different trees, the paths from both to their values. */
void causes_between(Machine *s, Value left, Value right, List *causes) {
    if (left == right) return;
    uint32_t mine = depth_of(left), theirs = depth_of(right);
    for (; mine > theirs; mine--) left = climb(s, left, causes);
    for (; theirs > mine; theirs--) right = climb(s, right, causes);
    for (; mine && left != right; mine--) {
        left = climb(s, left, causes);
        right = climb(s, right, causes);
    }
}

static void causes_equating(Machine *s, Value left, Value right, List *causes) {
    SCRATCH(todo);
    Seen seen = {0};
    for (push_pair(s, &todo, left, right); todo.count;) {
        right = pop(&todo);
        left = pop(&todo);
        causes_between(s, left, right, causes);
        left = deref(left);
        right = deref(right);
        if (left != right && (is_open(left) || is_open(right)) && first_visit(s, &seen, left, right))
            push_argument_pairs(s, &todo, left, right);
    }
}

void causes_read(Machine *s, int count, const Value *terms, List *causes) {
    SCRATCH(cells);
    SCRATCH(firsts);
    for (int at = 0; at < count; at++)
        if (is_object(terms[at])) cells_in(s, terms[at], &cells);
    for (uint32_t at = 0; at < cells.count; at++) {
        Value cell = cells.items[at], root = deref(cell);
        if (!is_cell(root)) {
            causes_to_top(s, cell, causes);
            continue;
        }
        /* A root's `number` is its place in `firsts`, if what is there bears that out. */
        uint32_t *place = &as_cell(root)->object.number;
        if (*place >= firsts.count || deref(firsts.items[*place]) != root) {
            *place = firsts.count;
            push(s, &firsts, cell);
        }
        causes_between(s, firsts.items[*place], cell, causes);
    }
}

/* Follows one path, and moves on to the next. */
static Value subterm(Constraint *const *heads, const int **paths) {
    const int *path = *paths;
    Value term = heads[path[1]]->args[path[2]];
    for (int at = 3; at <= path[0]; at++) term = as_compound(deref(term))->args[path[at]];
    *paths += path[0] + 1;
    return term;
}

void causes_of_match(Machine *s, int rule, Constraint *const *heads, List *causes) {
    for (int at = 0; at < RULES[rule].head_count; at++) add_cause(s, causes, heads[at]->cause);
    for (const int *paths = RULES[rule].inspected; *paths;) causes_to_top(s, subterm(heads, &paths), causes);
    for (const int *paths = RULES[rule].equated; *paths;) {
        Value left = subterm(heads, &paths), right = subterm(heads, &paths);
        if (left != right) causes_equating(s, left, right, causes);
    }
}

void set_premises(Machine *s, Record *record, const List *premises) {
    Value *items = premises->count ? extend(s, &record->premises, premises->count) : NULL;
    for (uint32_t at = 0; at < premises->count; at++) items[at] = premises->items[at];
    record->object.state |= HAS_PREMISES;
}

List *premises_of(Machine *s, Record *record) {
    if (record->object.state & HAS_PREMISES) return &record->premises;
    if (record->object.type == FIRING) {
        causes_of_match(s, (int)record->object.number, ((Firing *)record)->heads, &record->premises);
    } else {
        Check *check = (Check *)record;
        add_cause(s, &record->premises, check->cause);
        causes_between(s, check->left, check->right, &record->premises);
    }
    record->object.state |= HAS_PREMISES;
    return &record->premises;
}

/* Fills `found` with the record and all that it rests on. */
void records_behind(Machine *s, Record *record, List *found) {
    push(s, found, (Value)record);
    record->object.flag = true;
    for (uint32_t next = 0; next < found->count; next++) {
        List *premises = premises_of(s, as_record(found->items[next]));
        for (uint32_t at = 0; at < premises->count; at++) {
            Record *premise = as_record(premises->items[at]);
            if (!premise->object.flag) push(s, found, (Value)premise);
            premise->object.flag = true;
        }
    }
    for (uint32_t at = 0; at < found->count; at++) as_record(found->items[at])->object.flag = false;
}
