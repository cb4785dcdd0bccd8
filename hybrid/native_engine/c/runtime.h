/* What each file of the runtime offers the others and the generated code. Hot paths are inline. */
#pragma once

#include "state.h"

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define INLINE static inline __attribute__((always_inline))

/* Values */

#define INTEGER(n) ((Value)(int64_t)(n) << 1 | 1)
#define SYMBOL(number) ((Value)(number) << 2 | 2)
#define NIL SYMBOL(0)
#define CONS SYMBOL(1)
#define NEWEST (INT64_C(1) << 60)
#define UNVISITED __builtin_inf() /* the highest level, and the lowest */
#define SETTLED (-UNVISITED)

static inline bool is_small(Value v) { return v & 1; }
static inline int64_t small(Value v) { return (int64_t)v >> 1; }
static inline bool fits_small(int64_t n) { return small(INTEGER(n)) == n; }
static inline bool is_object(Value v) { return !(v & 3); }
static inline Type type_of(Value v) { return ((Object *)v)->type; }
static inline bool has_type(Value v, Type type) { return is_object(v) && type_of(v) == type; }
static inline bool is_cell(Value v) { return has_type(v, CELL); }
static inline bool is_compound(Value v) { return has_type(v, COMPOUND); }
static inline Cell *as_cell(Value v) { return (Cell *)v; }
static inline Compound *as_compound(Value v) { return (Compound *)v; }
static inline Constraint *as_constraint(Value v) { return (Constraint *)v; }
static inline Record *as_record(Value v) { return (Record *)v; }
static inline bool is_record(Value v) { return type_of(v) >= LABEL && type_of(v) <= CHECK; }
static inline bool is_edge(Value v) { return type_of(v) == BINDING || type_of(v) == UNION; }
static inline Value deref(Value v) { return is_cell(v) ? as_cell(v)->val : v; }
static inline uint32_t arity_of(Value v) { return as_compound(v)->object.arity; }
static inline bool is_open(Value v) { return is_compound(v) && !as_compound(v)->object.is_ground; }
static inline bool is_live(const Constraint *c) { return c->object.live_kind; }
static inline bool is_live_as(const Constraint *c, uint32_t kind) { return c->object.live_kind == kind + 1; }
static inline bool stands(const Record *cause) { return !cause || !(cause->object.state & UNDONE); }
static inline Constraint **heads_of(const Record *firing) {
    return firing->object.state & SMALL ? ((SmallFiring *)firing)->heads : ((Firing *)firing)->heads;
}
static inline const List *reads_of(const Record *firing) {
    static const List none;
    return firing->object.state & SMALL ? &none : &((Firing *)firing)->reads;
}
static inline size_t size_of_firing(const Record *firing) {
    size_t heads = RULES[firing->object.rule].head_count * sizeof(Value);
    return (firing->object.state & SMALL ? sizeof(SmallFiring) : sizeof(Firing)) + heads;
}
static inline Cell *eldest_of(Cell *root) { return root->ties->eldest ? root->ties->eldest : root; }
static inline List *watchers_of(Cell *root) {
    return root->ties->watch.items ? &root->ties->watch : &root->ties->own;
}
static inline bool is_power_of_two(uint64_t n) { return !(n & (n - 1)); }

static inline bool has_functor(Value v, Value name, uint32_t arity) {
    return is_compound(v) && as_compound(v)->name == name && arity_of(v) == arity;
}

#include "heap.h"

static inline Record *new_record(Machine *s, Type type, size_t bytes) {
    Record *record = allocate(s, type, bytes);
    record->premises = record->dependents = (List){0};
    push(s, &s->trail, (Value)record);
    return record;
}

/* For a traversal that keeps what it has met in `s->visited`. */
static inline void visit(Machine *s, List *met, void *object) {
    if (((Object *)object)->visited) return;
    push(s, met, (Value)object);
    ((Object *)object)->visited = true;
}

static inline void end_trial(Machine *s) {
    for (uint32_t at = 0; at < s->tried->count; at++) as_cell(s->tried->items[at])->val = s->tried->items[at];
    s->tried = NULL;
}

static inline void end_visits(Machine *s) {
    for (uint32_t at = 0; at < s->visited->count; at++) ((Object *)s->visited->items[at])->visited = false;
    s->visited = NULL;
}

/* The agenda */

/* Returns the place for the task's data. */
static inline Value *push_task(Machine *s, const Task *task, int size, void *owner) {
    Value *words = extend(s, &s->agenda, size);
    words[size - 2] = (Value)owner;
    words[size - 1] = (Value)task + 1;
    return words;
}

static inline const Task *task_at(Value word) { return (const Task *)(word - 1); }
static inline Value *pop_task(Machine *s, int size) { return s->agenda.items + (s->agenda.count -= size); }
static inline void push_wake(Machine *s, Constraint *c) { push_task(s, &KINDS[c->kind].wake, 2, c); }

static inline void drop_task_of(Machine *s, Constraint *c) {
    if (s->agenda.count > s->kept && s->agenda.items[s->agenda.count - 2] == (Value)c)
        pop_task(s, task_at(last(&s->agenda))->size);
}

/* maps.c */

void *new_tuple(Machine *s, size_t bytes);
Value map_find(Tuple *map, uint64_t key);
Value *map_place(Machine *s, Tuple **map, uint64_t key);

/* Atoms are unique, and addresses leave the highest bits free. */
static inline uint64_t functor_key(Value name, uint32_t arity) { return name + ((uint64_t)arity << 47); }

/* Making terms */

extern const Ties NO_TIES;

void add_ties(Machine *s, Cell *cell);

/* Whether binding the variable concerns nothing but itself. */
static inline bool is_plain(const Cell *cell) { return cell->ties == &NO_TIES; }

/* What a term is shown and kept as. No one has seen a variable that is bound for good and has no name, and
 * the collector may take it out of a term at any time.
 */
static inline Value past_hidden(Value term) {
    if (!is_cell(term) || is_cell(as_cell(term)->val)) return term;
    const Cell *cell = as_cell(term);
    return cell->ties->handle || (cell->ties->edge && cell->level != SETTLED) ? term : cell->val;
}

/* For changing them. */
static inline Ties *tie(Machine *s, Cell *cell) {
    if (UNLIKELY(is_plain(cell))) add_ties(s, cell);
    return cell->ties;
}

INLINE Value cell_with_serial(Machine *s, int64_t serial) {
    Cell *cell = allocate(s, CELL, sizeof(Cell));
    cell->val = (Value)cell;
    cell->ties = (Ties *)&NO_TIES;
    cell->serial = serial;
    cell->level = UNVISITED;
    return (Value)cell;
}

INLINE Value new_cell(Machine *s) { return cell_with_serial(s, ++s->serial); }

/* The caller sets the arguments, and then calls `finish_compound`. */
INLINE Compound *new_compound(Machine *s, Value name, uint32_t arity) {
    Compound *term = allocate(s, COMPOUND, sizeof(Compound) + arity * sizeof(Value));
    term->object.arity = arity;
    term->name = name;
    return term;
}

INLINE Value set_ground(Compound *term, bool is_ground) {
    term->object.is_ground = is_ground;
    term->level = is_ground ? SETTLED : UNVISITED;
    return (Value)term;
}

static inline bool has_no_cell(Value v) { return !is_cell(v) && !is_open(v); }

static inline Value finish_compound(Compound *term) {
    uint32_t at = 0;
    while (at < term->object.arity && has_no_cell(term->args[at])) at++;
    return set_ground(term, at == term->object.arity);
}

INLINE Value build_two(Machine *s, Value name, Value first, Value second) {
    Compound *term = new_compound(s, name, 2);
    term->args[0] = first;
    term->args[1] = second;
    return set_ground(term, has_no_cell(second) && has_no_cell(first));
}

static inline Value cons(Machine *s, Value item, Value rest) { return build_two(s, CONS, item, rest); }

/* copying.c */

Value copy_term(Machine *s, Value term);
Value copy_newer(Machine *s, Value term, int64_t floor);

/* inspection.c */

/* Pairs met in one traversal. It lets the first few pass, as only shared subterms make it matter. */
typedef struct {
    Value *slots;
    uint64_t mask, used, passed;
} Seen;

bool first_visit(Machine *s, Seen *seen, Value left, Value right);
Value fresh(Machine *s);
Value build(Machine *s, Value name, uint32_t arity, const Value *args);
Value build_pair(Machine *s, Value name, Value first, Value second);
void cells_in(Machine *s, Value term, List *cells);
void push_argument_pairs(Machine *s, List *todo, Value left, Value right);
bool is_ground(Machine *s, Value term);
bool is_list(Value term);
bool same_atomic(Value left, Value right);
bool same_functor(Value left, Value right);
bool find_difference(Machine *s, Value *left, Value *right);
bool unifiable(Machine *s, Value left, Value right);
bool unifiable_without_cycle(Machine *s, Value left, Value right);
uint64_t term_key(Value term);

static inline bool identical(Machine *s, Value left, Value right) {
    if (left == right) return true;
    if (!is_object(left | right) || type_of(left) == CELL || type_of(left) == ATOM) return false;
    return !find_difference(s, &(Value){left}, &(Value){right}); /* copies, so these can stay in registers */
}

static inline bool is_atom(Value v) { return (v & 3) == 2 ? v != NIL : has_type(v, ATOM); }
static inline bool is_integer(Value v) { return is_small(v) || has_type(v, BIG_INTEGER); }
static inline bool is_number(Value v) { return is_integer(v) || has_type(v, FLOAT); }
static inline bool is_atomic(Value v) { return !is_cell(v) && !is_compound(v); }
static inline bool is_callable(Value v) { return is_atom(v) || is_compound(v); }

#define GOLDEN UINT64_C(0x9E3779B97F4A7C15) /* 2^64 over the golden ratio */

static inline uint64_t mix(uint64_t key, uint64_t part) {
    key = (key ^ part) * GOLDEN;
    return key ^ key >> 32;
}

/* A key starts as 0. That of one integer is the integer itself, so its user must mix it. */
static inline uint64_t add_word_to_key(uint64_t key, uint64_t word) { return mix(0, key) + word; }

static inline uint64_t add_to_key(uint64_t key, Value value) {
    return add_word_to_key(key,
                           UNLIKELY(is_object(value)) && type_of(value) != CELL ? term_key(value) : value);
}

/* occurs_check.c */

void lower(Machine *s, Value term, double level, Cell *root);
void check_occurrence(Machine *s, Cell *root, Value value);
void settle(Machine *s, Value term);

/* forest.c */

void reroot(Cell *cell);
void link_for_good(Machine *s, Edge *edge);
void link_leaves(Machine *s, Cell *root);
uint32_t depth_of(Value term);
bool share_a_tree(Machine *s, Value left, Value right);
void edges_between(Machine *s, Value left, Value right, List *edges);
void causes_between(Machine *s, Value left, Value right, List *causes);
void add_equalities(Machine *s, Value left, Value right, List *equalities);
void readings(Machine *s, int count, const Value *terms, List *equalities);

static inline bool is_leaf(const Cell *cell) {
    return is_plain(cell) && cell->val != (Value)cell && is_cell(cell->val);
}

static inline Edge *edge_above(Value term) {
    return term && is_cell(term) ? as_cell(term)->ties->edge : NULL;
}

static inline void add_cause(Machine *s, List *causes, Record *cause) {
    if (cause) push(s, causes, (Value)cause);
}

static inline Value other_end(const Edge *edge, Value cell) {
    return (Value)edge->left == cell ? edge->right : (Value)edge->left;
}

/* premises.c */

/* A claim is two words: two terms that were equal, a bound variable and 0, or a record or a constraint and 0.
 */
static inline bool claims_a_fact(Value first) {
    return first && is_object(first) && type_of(first) >= CONSTRAINT;
}

void claims_of_match(Machine *s, int rule, Constraint *const *heads, List *causes, List *equalities);
void claims_of(Machine *s, Record *record, List *causes, List *equalities);
void causes_of(Machine *s, const List *equalities, uint32_t start, List *causes);
void set_premises(Machine *s, Record *record, const List *premises);
List *work_out_premises(Machine *s, Record *record);
void records_behind(Machine *s, Record *record, List *found);

static inline List *premises_of(Machine *s, Record *record) {
    return record->object.state & HAS_PREMISES ? &record->premises : work_out_premises(s, record);
}

#include "tables.h"

#include "firing.h"

#include "unification.h"

#include "direct_firing.h"

/* trail.c */

enum { LEAST_SLACK = 16 };

void undo(Machine *s, uint32_t mark);
void pop_trail(Machine *s, uint32_t mark);
void link_trail(Machine *s);
void commit(Machine *s);

/* observer.c */

void note_trail(Machine *s, uint32_t start, uint32_t end);
void note_deletion(Machine *s);

#include "labels.h"

/* classes.c */

void split(Machine *s, Deletion *d);
void rebuild_class(Machine *s, Cell *root);
void put_back(Cell *cell, const Cell *saved);

/* spares.c */

void choose_spares(Machine *s, const List *checks, List *spares);
void use_spares(Machine *s, const List *saved, bool posts, List *used);

static inline bool is_unused_spare(const Check *check) {
    return check->record.object.state & SPARE && stands(check->cause);
}

/* Whether a record's dependent is undone for good. A spare is not, and `Engine.inputs` must find it. */
static inline bool is_undone(Value dependent) {
    if (!is_record(dependent) || stands(as_record(dependent))) return false;
    return type_of(dependent) != CHECK || !is_unused_spare((Check *)dependent);
}

/* waiting_guards.c */

bool is_awaited(Machine *s, Value term);
bool retry_on_deletion(Machine *s, Constraint *c);

static inline bool may_await(const Machine *s) { return s->deleting || s->deleted_at; }

/* deletion.c */

void find_pending(Machine *s, const List *agenda, const List *waiting, List *ends);
void apply_deletion(Machine *s, const List *labels, List *skipped);
void revert_deletion(Machine *s);
void mend_deletion(Machine *s);
void release_deletion(Machine *s);

/* For one that is undone for good. Lists may hold it a while longer, so it lets go of what may be much. */
INLINE void release_record(Machine *s, Record *record) {
    uint8_t state = record->object.state |= UNDONE;
    recycle_items(s, &record->dependents);
    record->dependents = (List){0};
    if (state & SMALL) s->heap.allowance -= CREDIT_FOR_DERIVED;
    if (state & (SMALL | SUBSUMES))
        for (int at = 0; at < RULES[record->object.rule].head_count; at++) heads_of(record)[at] = NULL;
    if (state & SMALL) return;
    recycle_items(s, &record->premises);
    record->premises = (List){0};
    if (record->object.type == FIRING) ((Firing *)record)->reads = (List){0};
}

/* python_calls.c */

_Noreturn void raise_error(Machine *s);
_Noreturn void raise_no_memory(Machine *s);
_Noreturn void raise_cyclic_term(Machine *s);
_Noreturn void raise_type_error(Machine *s, const char *expected, Value found);
_Noreturn void raise_constraint_in_guard(Machine *s, Value name, uint32_t arity);
void check_limits(Machine *s);
void undo_side_effect(Machine *s, const Box *function);
Value call_function(Machine *s, int function, int count, const Value *args, bool for_value);
Value apply(Machine *s, int function, int count, const Value *args);
Value apply_operator(Machine *s, int function, char symbol, Value left, Value right);
int compare_boxed_numbers(Machine *s, Value left, Value right);
bool compare_python_values(Machine *s, Value left, Value right, int outcomes);
int compare_terms(Machine *s, Value left, Value right);
bool same_held(const Box *left, const Box *right);
bool is_held_by_user(const Cell *cell);
void release_held(Machine *s, Value holder);

/* What generated code and the rest of the runtime call in interpreter/ */

void call_goal(Machine *s, int use, Record *f, const Value *inputs);
bool ask_guard(Machine *s, int use, uint32_t count, const Value *held);
void rest_on_guard(Machine *s, Record *f);
void leave_guard(Machine *s);
void work_with_landing(Machine *s);
void post_goal(Machine *s, int entry);
void wake_goal(Machine *s, int entry);

#include "choice_points.h"

#include "numbers.h"
