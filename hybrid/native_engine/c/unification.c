/* Equations. They put the constraints that they wake on the agenda. See python_engine/unification.py. */
#include "runtime.h"

static Record *new_check(Machine *s, Value left, Value right, Record *cause) {
    Check *check = (Check *)new_record(s, CHECK, sizeof(Check));
    check->left = left;
    check->right = right;
    check->cause = cause;
    return &check->record;
}

/* Backtracks if it can. Otherwise it makes the store inconsistent. */
void fail(Machine *s, Record *cause, Value left, Value right) {
    Record *check = s->recording || !s->choices.count ? new_check(s, left, right, cause) : NULL;
    s->conflict = s->choices.count ? &FAILURE : check;
}

static Record *keep(Machine *s, Value left, Value right, Record *cause) {
    if (!s->recording || left == right || !(is_cell(past_hidden(left)) || is_cell(past_hidden(right))))
        return cause;
    if (!s->in_frame) {
        SCRATCH(causes);
        causes_between(s, left, right, &causes);
        if (!causes.count) return cause;
    }
    return new_check(s, left, right, cause);
}

static inline int turn_of(const Constraint *c) { return c->kind < KIND_COUNT ? c->kind + 1 : 0; }

/* Waiting goals, and then one kind after another, which takes a pass for each. The last goes on the stack
 * first. */
void wake_by_kind(Machine *s, const List *watchers) {
    for (int turn = KIND_COUNT + 1, next; turn >= 0; turn = next) {
        next = -1;
        for (uint32_t at = watchers->count; at--;) {
            Constraint *c = as_constraint(watchers->items[at]);
            if (!is_live(c)) continue;
            if (turn_of(c) == turn) push_wake(s, c);
            else if (turn_of(c) < turn && turn_of(c) > next) next = turn_of(c);
        }
    }
}

/* The class's watchers must also watch the variables of the value it is about to get. */
__attribute__((noinline)) void pass_on_watchers(Machine *s, Cell *root, Value value) {
    const List *watchers = watchers_of(root);
    if (s->guard.is_running || !has_live(watchers)) return;
    SCRATCH(inner);
    cells_to_watch(s, value, &inner);
    for (uint32_t next = 0; next < watchers->count; next++) {
        Constraint *c = as_constraint(watchers->items[next]);
        for (uint32_t at = 0; is_live(c) && at < inner.count; at++)
            watch_cell(s, c, as_cell(inner.items[at]));
    }
}

/* The live ones of both, oldest first. */
INLINE List merge_watchers(Machine *s, const List *stayed, const List *moved) {
    List merged = {0};
    grow(s, &merged, (size_t)stayed->count + moved->count);
    const Value *mine = stayed->items;
    Value *end = merged.items;
    size_t at = 0, count = stayed->count;
    for (const Value *theirs = moved->items, *last = theirs + moved->count; theirs < last; theirs++) {
        const Constraint *c = as_constraint(*theirs);
        if (!is_live(c)) continue;
        for (; at < count && as_constraint(mine[at])->id < c->id; at++) {
            *end = mine[at];
            end += is_live(as_constraint(*end));
        }
        at += at < count && mine[at] == (Value)c;
        *end++ = (Value)c;
    }
    for (; at < count; at++) {
        *end = mine[at];
        end += is_live(as_constraint(*end));
    }
    merged.count = (uint32_t)(end - merged.items);
    return merged;
}

static const List NONE_TO_WAKE;

/* Returns the constraints to wake. Unless both classes are watched, no rule can see that they met. */
INLINE const List *join(Machine *s, Cell *left, Cell *right, Cell *loser, Cell *winner, Record *cause) {
    Ties *lost = tie(s, loser), *won = tie(s, winner);
    if (UNLIKELY(won->object.count)) link_leaves(s, winner);
    Union *joined = (Union *)new_edge(s, UNION, left, (Value)right, loser, cause);
    joined->edge.object.former_size = won->others.count;
    joined->winner = winner;
    joined->eldest = won->eldest;
    if (joined->edge.cause || is_old(s, loser) || is_old(s, winner)) push(s, &s->trail, (Value)joined);
    add_to_forest(s, &joined->edge);
    size_t count = lost->others.count;
    Value *added = extend(s, &won->others, (uint32_t)count + 1);
    as_cell(*added++ = (Value)loser)->val = (Value)winner;
    while (count--) as_cell(added[count] = lost->others.items[count])->val = (Value)winner;
    Cell *eldest = eldest_of(loser);
    if (eldest->serial < eldest_of(winner)->serial) won->eldest = eldest;
    const List *moved = watchers_of(loser);
    if (!has_live(moved)) return &NONE_TO_WAKE;
    if (s->has_indexes) refile(s, moved);
    const List *stayed = watchers_of(winner);
    bool both_sides = has_live(stayed);
    List merged = merge_watchers(s, stayed, moved);
    joined->edge.object.replaced_watch = true;
    joined->watch = won->watch;
    won->watch = merged;
    return both_sides ? &won->watch : &NONE_TO_WAKE;
}

static void join_and_wake(Machine *s, Cell *left, Cell *right, Cell *loser, Cell *winner, Record *cause) {
    const List *watchers = join(s, left, right, loser, winner, cause);
    if (watchers->count) wake(s, watchers, s->fires_directly);
}

/* For a direct firing. It is not deferred: undoing it needs the Union. */
const List *join_directly(Machine *s, Cell *left, Cell *right, Record *cause) {
    bool turns = as_cell(left->val)->ties->others.count > as_cell(right->val)->ties->others.count;
    Cell *lower = turns ? right : left, *upper = turns ? left : right;
    return join(s, lower, upper, as_cell(lower->val), as_cell(upper->val), cause);
}

static void push_triple(Machine *s, List *todo, Value left, Value right, Record *cause) {
    push_pair(s, todo, left, right);
    push(s, todo, (Value)cause);
}

/* See forest.c. */
static void add_leaf(Machine *s, Cell *leaf, Cell *root) {
    Ties *ties = tie(s, root);
    reserve(s, &ties->others, 1);
    if (leaf->serial <= s->floor || is_old(s, root)) {
        Union *joined = allocate(s, UNION, sizeof(Union));
        *joined = (Union){{{UNION, .former_size = ties->others.count}, leaf, 0, leaf}, root, ties->eldest};
        push(s, &s->trail, (Value)joined);
    }
    push(s, &ties->others, (Value)leaf);
    ties->object.count++;
    leaf->val = (Value)root;
    if (leaf->serial < eldest_of(root)->serial) ties->eldest = leaf;
}

static inline bool is_unknown(Cell *root) {
    return !root->ties->others.count && !root->ties->handle && !has_live(watchers_of(root));
}

INLINE void join_classes(Machine *s, Cell *left, Cell *right, Record *cause) {
    Cell *x = as_cell(left->val), *y = as_cell(right->val);
    bool turns =
        x->ties->others.count > y->ties->others.count || (!s->recording && is_unknown(y) && !is_unknown(x));
    Cell *loser = turns ? y : x, *winner = turns ? x : y, *lower = turns ? right : left,
         *upper = turns ? left : right;
    if (!s->recording && !upper->ties->handle) upper = winner;
    if (!s->recording && upper == winner && is_plain(loser)) add_leaf(s, loser, winner);
    else join_and_wake(s, lower, upper, loser, winner, cause);
}

Quietly bind_class_quietly(Machine *s, Cell *root, Value value) {
    if (eldest_of(root)->serial <= s->guard.locked) return CLASHED;
    if (watchers_of(root)->count) return GAVE_UP;
    if (is_open(value)) check_occurrence(s, root, value);
    if (is_old(s, root)) push(s, &s->trail, (Value)root);
    else bind_for_good(root);
    set_class(root, value);
    return UNIFIED;
}

enum { QUIET_DEPTH = 100, QUIET_COMPOUNDS = 1 << 12 }; /* beyond these, depth and sharing need more care */

INLINE Quietly unify_leaves(Machine *s, Value left, Value right, Value x, Value y) {
    if (is_cell(x) && is_cell(y)) {
        if (s->guard.is_running || (watchers_of(as_cell(x))->count && watchers_of(as_cell(y))->count))
            return GAVE_UP;
        join_classes(s, as_cell(left), as_cell(right), NULL);
        return UNIFIED;
    }
    if (is_cell(x) || is_cell(y)) return bind_quietly(s, as_cell(is_cell(x) ? x : y), is_cell(x) ? y : x);
    return is_object(x | y) && type_of(x) != ATOM && same_atomic(x, y) ? UNIFIED : CLASHED;
}

static Quietly unify_arguments(Machine *s, Compound *mine, Compound *theirs, int depth, int *budget) {
    for (uint32_t at = 0;; at++) {
        if (!at && (mine->name != theirs->name || mine->object.arity != theirs->object.arity)) return CLASHED;
        if (!at && (!depth || --*budget < 0)) return GAVE_UP;
        if (at == mine->object.arity) return UNIFIED;
        Value left = mine->args[at], right = theirs->args[at], x = deref(left), y = deref(right);
        if (x == y) continue;
        Quietly outcome = UNIFIED;
        if (!is_compound(x) || !is_compound(y)) {
            outcome = unify_leaves(s, left, right, x, y);
        } else if (at + 1 < mine->object.arity) {
            outcome = unify_arguments(s, as_compound(x), as_compound(y), depth - 1, budget);
        } else {
            mine = as_compound(x);
            theirs = as_compound(y);
            at = UINT32_MAX;
        }
        if (outcome != UNIFIED) return outcome;
    }
}

Quietly unify_quietly(Machine *s, Value left, Value right) {
    Value x = deref(left), y = deref(right);
    if (x == y) return UNIFIED;
    if (!is_compound(x) || !is_compound(y)) return unify_leaves(s, left, right, x, y);
    return unify_arguments(s, as_compound(x), as_compound(y), QUIET_DEPTH, &(int){QUIET_COMPOUNDS});
}

/* The occurs check for a plain variable, if the value just makes a list longer. Otherwise it returns false.
 */
INLINE bool check_as_pair(Machine *s, Cell *root, Compound *value) {
    if (value->object.arity != 2 || !has_no_cell(value->args[0]) || !is_cell(value->args[1])) return false;
    Cell *tail = as_cell(value->args[1]);
    if (tail->level != UNVISITED || tail->val != (Value)tail || tail == root) return false;
    value->level = tail->level = root->level == UNVISITED ? ++s->clock : root->level;
    return true;
}

static __attribute__((noinline)) bool unify_without_waking(Machine *s, Value left, Value right) {
    Value x = deref(left), y = deref(right);
    return (is_cell(x) && !is_cell(y) ? bind_quietly(s, as_cell(x), y) : unify_quietly(s, left, right)) ==
           UNIFIED;
}

/* For a rule's body, while no label is in use. If it returns false, the equation is still to be posted. */
bool unify_at_once(Machine *s, Value left, Value right) {
    Cell *root = as_cell(left);
    if (!is_cell(left) || root->val != left || !is_plain(root) || root->serial <= s->floor ||
        !is_compound(right) || !check_as_pair(s, root, as_compound(right)))
        return unify_without_waking(s, left, right);
    set_plain(s, root, right);
    return true;
}

/* Whether the running guard would have to bind a locked variable to make the two equal. */
static bool are_locked(Machine *s, Value x, Value y) {
    return (is_cell(x) || is_cell(y)) && (!is_cell(x) || eldest_of(as_cell(x))->serial <= s->guard.locked) &&
           (!is_cell(y) || eldest_of(as_cell(y))->serial <= s->guard.locked);
}

void unify(Machine *s, Value left, Value right, Record *cause) {
    Value x = deref(left), y = deref(right);
    if (x == y) {
        keep(s, left, right, cause);
    } else if (UNLIKELY(s->guard.locked) && are_locked(s, x, y)) {
        s->conflict = &FAILURE;
    } else if (is_cell(x) && is_cell(y)) {
        join_classes(s, as_cell(left), as_cell(right), cause);
    } else if (is_cell(x) || is_cell(y)) {
        bool ordered = is_cell(x);
        bind(s, as_cell(ordered ? left : right), ordered ? right : left, as_cell(ordered ? x : y),
             ordered ? y : x, cause);
    } else if (is_object(x | y)) {
        SCRATCH(todo);
        push_triple(s, &todo, left, right, cause);
        unify_all(s, &todo);
    } else {
        fail(s, cause, left, right);
    }
}

static void equate(Machine *s, int entry) {
    Value *task = pop_task(s, 4);
    unify(s, task[0], task[1], as_record(task[2]));
}

const Task EQUATE = {equate, 0, 4};

void push_equation(Machine *s, Value left, Value right, Record *cause) {
    Value *task = push_task(s, &EQUATE, 4, cause);
    task[0] = left;
    task[1] = right;
}

/* Solves the equations, each a left side, a right side and a cause, last one first, before anything wakes. */
void unify_all(Machine *s, List *todo) {
    SCRATCH(woken);
    Seen opened = {0};
    uint32_t base = s->agenda.count;
    while (todo->count && !s->conflict) {
        Record *cause = as_record(pop(todo));
        Value right = pop(todo), left = pop(todo), x = deref(left), y = deref(right);
        if (is_cell(x) || is_cell(y) || x == y) {
            unify(s, left, right, cause);
            while (s->agenda.count > base) push(s, &woken, pop_task(s, 2)[0]);
        } else if (same_functor(x, y)) {
            cause = keep(s, left, right, cause);
            if ((s->recording && (is_open(x) || is_open(y))) || first_visit(s, &opened, x, y))
                for (uint32_t at = arity_of(x); at--;)
                    push_triple(s, todo, as_compound(x)->args[at], as_compound(y)->args[at], cause);
        } else if (same_atomic(x, y)) {
            keep(s, left, right, cause);
        } else {
            fail(s, cause, left, right);
        }
    }
    while (woken.count) push_wake(s, as_constraint(pop(&woken)));
    for (Value *rest = todo->items; todo->count; rest += 3, todo->count -= 3)
        push_equation(s, rest[0], rest[1], as_record(rest[2]));
}
