/* Making terms, and questions about them under the current bindings. */
#include <string.h>

#include "runtime.h"

enum { UNCHECKED_VISITS = 1024, HASHED_SYMBOLS = 24 };

static Value *slot_of_pair(const Seen *seen, Value left, Value right) {
    for (uint64_t at = mix(mix(0, left), right);; at++) {
        Value *slot = seen->slots + 2 * (at & seen->mask);
        if (!slot[0] || (slot[0] == left && slot[1] == right)) return slot;
    }
}

bool first_visit(Machine *s, Seen *seen, Value left, Value right) {
    if (++seen->passed <= UNCHECKED_VISITS) return true;
    if (2 * seen->used >= seen->mask) {
        Seen old = *seen;
        seen->mask = old.mask << 1 | 127;
        size_t bytes = 2 * (seen->mask + 1) * sizeof(Value);
        seen->slots = memset((Object *)allocate(s, BLOCK, sizeof(Object) + bytes) + 1, 0, bytes);
        for (Value *pair = old.slots; pair && pair <= old.slots + 2 * old.mask; pair += 2)
            if (pair[0]) memcpy(slot_of_pair(seen, pair[0], pair[1]), pair, 2 * sizeof(Value));
    }
    Value *slot = slot_of_pair(seen, left, right);
    if (slot[0]) return false;
    slot[0] = left;
    slot[1] = right;
    seen->used++;
    return true;
}

const Ties NO_TIES = {{TIES, .marked = REACHED}};

__attribute__((noinline)) void add_ties(Machine *s, Cell *cell) {
    Ties *ties = allocate(s, TIES, sizeof(Ties));
    *ties = (Ties){{TIES}};
    cell->ties = ties;
}

Value fresh(Machine *s) { return new_cell(s); }

Value build_pair(Machine *s, Value name, Value first, Value second) {
    return build_two(s, name, first, second);
}

Value build(Machine *s, Value name, uint32_t arity, const Value *args) {
    Compound *term = new_compound(s, name, arity);
    for (uint32_t at = 0; at < arity; at++) term->args[at] = args[at];
    return finish_compound(term);
}

/* Adds the variables on the way through the term, from left to right: bound ones too, unless for good. */
void cells_in(Machine *s, Value term, List *cells) {
    SCRATCH(todo);
    Seen seen = {0};
    for (push(s, &todo, term); todo.count;) {
        term = pop(&todo);
        if (is_cell(term)) {
            push(s, cells, term);
            term = as_cell(term)->val;
        }
        if (!is_compound(term) || as_compound(term)->level == SETTLED) continue;
        uint32_t before = todo.count;
        for (uint32_t at = arity_of(term); at--;)
            if (is_object(as_compound(term)->args[at])) push(s, &todo, as_compound(term)->args[at]);
        /* Only where a term branches can sharing make the walk explode. */
        if (todo.count > before + 1 && !first_visit(s, &seen, term, 0)) todo.count = before;
    }
}

bool is_ground(Machine *s, Value term) {
    term = deref(term);
    if (!is_open(term)) return !is_cell(term);
    SCRATCH(cells);
    cells_in(s, term, &cells);
    while (cells.count)
        if (is_cell(deref(pop(&cells)))) return false;
    return true;
}

bool is_list(Value term) {
    while (has_functor(term, CONS, 2)) term = deref(as_compound(term)->args[1]);
    return term == NIL;
}

static uint64_t bits_of(Value number) {
    uint64_t bits = UINT64_MAX; /* for every NaN */
    double value = ((Float *)number)->value;
    if (value == value) memcpy(&bits, &value, sizeof bits);
    return bits;
}

bool same_atomic(Value left, Value right) {
    if (left == right) return true;
    if (!is_object(left | right) || type_of(left) != type_of(right) || type_of(left) < FLOAT) return false;
    return type_of(left) == FLOAT ? bits_of(left) == bits_of(right) : same_held((Box *)left, (Box *)right);
}

bool same_functor(Value left, Value right) {
    return is_compound(left) && is_compound(right) && arity_of(left) == arity_of(right) &&
           as_compound(left)->name == as_compound(right)->name;
}

void push_argument_pairs(Machine *s, List *todo, Value left, Value right) {
    for (uint32_t at = arity_of(left); at--;)
        push_pair(s, todo, as_compound(left)->args[at], as_compound(right)->args[at]);
}

/* Replaces the terms with the first subterms at which they part, if any. */
bool find_difference(Machine *s, Value *left, Value *right) {
    SCRATCH(todo);
    Seen seen = {0};
    for (push_pair(s, &todo, *left, *right); todo.count;) {
        *right = deref(pop(&todo));
        *left = deref(pop(&todo));
        if (same_atomic(*left, *right)) continue;
        if (!same_functor(*left, *right)) return true;
        if (first_visit(s, &seen, *left, *right)) push_argument_pairs(s, &todo, *left, *right);
    }
    return false;
}

static Value follow_trial(Value term) {
    while (is_cell(term) && as_cell(term)->val != term) term = as_cell(term)->val;
    return term;
}

static bool occurs_on_trial(Machine *s, Value root, Value term) {
    SCRATCH(todo);
    Seen seen = {0};
    for (push(s, &todo, term); todo.count; s->fuel--) {
        if ((term = follow_trial(pop(&todo))) == root) return true;
        if (!is_compound(term) || as_compound(term)->level == SETTLED) continue;
        if (arity_of(term) > 1 && !first_visit(s, &seen, term, 0)) continue;
        for (uint32_t at = 0; at < arity_of(term); at++) push(s, &todo, as_compound(term)->args[at]);
    }
    return false;
}

INLINE bool try_unifying(Machine *s, Value left, Value right, bool may_be_cyclic) {
    SCRATCH(todo);
    SCRATCH(tried);
    Seen seen = {0};
    bool fits = true;
    s->tried = &tried;
    for (push_pair(s, &todo, left, right); fits && todo.count;) {
        right = follow_trial(pop(&todo));
        left = follow_trial(pop(&todo));
        if (same_atomic(left, right)) continue;
        if (is_cell(left) || is_cell(right)) {
            Value root = is_cell(left) ? left : right, value = is_cell(left) ? right : left;
            fits = may_be_cyclic || !is_open(value) || !occurs_on_trial(s, root, value);
            push(s, &tried, root);
            as_cell(root)->val = value;
        } else if ((fits = same_functor(left, right)) && first_visit(s, &seen, left, right)) {
            push_argument_pairs(s, &todo, left, right);
        }
    }
    end_trial(s);
    return fits;
}

bool unifiable(Machine *s, Value left, Value right) {
    return is_object(left) || is_object(right) ? try_unifying(s, left, right, true) : left == right;
}

bool unifiable_without_cycle(Machine *s, Value left, Value right) {
    return try_unifying(s, left, right, false);
}

static uint64_t key_of_prefix(Value term, uint64_t key, int *symbols_left) {
    term = deref(term);
    --*symbols_left;
    if (!is_object(term) || is_cell(term)) return mix(key, term);
    if (!is_compound(term)) return mix(key, type_of(term) == FLOAT ? bits_of(term) : ((Box *)term)->hash);
    key = mix(0, add_to_key(key, as_compound(term)->name));
    for (uint32_t at = 0; at < arity_of(term) && *symbols_left > 0; at++)
        key = key_of_prefix(as_compound(term)->args[at], key, symbols_left);
    return key;
}

/* A key that identical terms share. It reads only their beginning. */
uint64_t term_key(Value term) {
    int symbols_left = HASHED_SYMBOLS;
    return key_of_prefix(term, 0, &symbols_left);
}
