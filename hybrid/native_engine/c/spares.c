/* Spare equations, which make many redundant ones cheap. See python_engine/spares.py. */
#include "runtime.h"

enum { MOST_INPUTS = 2, MOST_FROM_RULES = 256 };

static bool are_plainly_equal(Machine *s, Value left, Value right) {
    left = deref(left);
    right = deref(right);
    return left == right || (has_no_cell(left) && has_no_cell(right) && identical(s, left, right));
}

static inline bool is_from_rule(const Check *check) {
    return check->cause && check->cause->object.type >= FIRING;
}

/* Of the checks on a variable, in its `position`. Any other term gets the one given. */
static inline uint32_t *count_at(Value side, uint32_t *other) {
    *other = 0;
    return is_cell(side) ? &as_cell(side)->object.position : other;
}

static void add_crowded(Machine *s, const List *checks, bool from_rules, uint32_t most, List *spares) {
    SCRATCH(holding);
    uint32_t none;
    for (uint32_t at = 0; at < checks->count; at++) {
        Check *check = (Check *)checks->items[at];
        if (is_from_rule(check) != from_rules || !are_plainly_equal(s, check->left, check->right)) continue;
        push(s, &holding, (Value)check);
        *count_at(check->left, &none) = 0;
        *count_at(check->right, &none) = 0;
    }
    for (uint32_t at = 0; at < holding.count; at++) {
        ++*count_at(((Check *)holding.items[at])->left, &none);
        ++*count_at(((Check *)holding.items[at])->right, &none);
    }
    for (uint32_t at = 0; at < holding.count; at++) {
        Check *check = (Check *)holding.items[at];
        if (*count_at(check->left, &none) > most || *count_at(check->right, &none) > most)
            push(s, spares, (Value)check);
    }
}

/* Makes spares of some of the checks, which a deletion is about to undo and whose causes stand. */
void choose_spares(Machine *s, const List *checks, List *spares) {
    if (checks->count > MOST_INPUTS) add_crowded(s, checks, false, MOST_INPUTS, spares);
    if (checks->count > MOST_FROM_RULES && !IS_MADE_FOR_SEARCH)
        add_crowded(s, checks, true, MOST_FROM_RULES, spares);
    for (uint32_t at = spares->count; at--;) {
        Check *check = (Check *)spares->items[at];
        s->has_spares = true;
        check->record.object.state |= SPARE;
        if (is_cell(check->left)) push(s, &tie(s, as_cell(check->left))->spares, (Value)check);
        if (is_cell(check->right)) push(s, &tie(s, as_cell(check->right))->spares, (Value)check);
    }
}

/* Adds those that no longer hold to `used`. If it `posts` each at once, they are few. */
void use_spares(Machine *s, const List *saved, bool posts, List *used) {
    if (!s->has_spares) return;
    SCRATCH(formers); /* the saved copies, which have the variables' serial numbers */
    SCRATCH(moved);
    for (uint32_t at = 0; at < saved->count; at += 2) {
        if (!as_cell(saved->items[at])->ties->spares.count) continue;
        push(s, &moved, saved->items[at]);
        push(s, &formers, saved->items[at + 1]);
    }
    sort_by(&moved, offsetof(Cell, serial));
    sort_by(&formers, offsetof(Cell, serial));
    for (uint32_t next = 0; next < moved.count; next++) {
        const List *spares = &as_cell(moved.items[next])->ties->spares;
        Value former = as_cell(formers.items[next])->val;
        for (uint32_t at = spares->count; at-- && !are_plainly_equal(s, moved.items[next], former);) {
            Check *spare = (Check *)spares->items[at];
            if (!is_unused_spare(spare) || are_plainly_equal(s, spare->left, spare->right)) continue;
            push(s, used, (Value)spare);
            spare->record.object.state &= ~SPARE;
            if (posts) unify(s, spare->left, spare->right, spare->cause);
        }
    }
}
