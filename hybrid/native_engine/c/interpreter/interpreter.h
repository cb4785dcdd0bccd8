/* What the files that run Prolog share. They mirror python_engine/interpreter/, which explains them. */
#pragma once

#include "runtime.h"

/* Code, as native_engine/assembler.py writes it. An operand is a register, or below 0 a constant. */
typedef uint64_t Word;

/* The start of a block of instructions. Its task holds the registers that are listed first in `words`. */
struct Block {
    Task task;
    int64_t position; /* see Machine */
    Word words[];
};

static inline const Word *instructions_of(const Block *block) { return block->words + block->task.size - 2; }

/* The `entry` of the tasks that the executor runs. */
enum { RESUME_BLOCK, CALL_PROCEDURE, RETRY_CLAUSES, RETRY_BUILT_IN };

typedef struct {
    const Word *code; /* its instructions; NULL until it is first tried */
    int64_t position; /* see Machine */
    uint32_t number;  /* among those of its predicate */
} Clause;

/* The clauses to try for one first argument. Each such list ends in NULL. */
typedef struct {
    uint64_t key;
    Clause **clauses;
} Selection;

/* How a built-in ends. It binds nothing, but adds equations with `answer`. See builtins/registry.py. */
typedef enum {
    FAILS,
    HOLDS,          /* if its equations do */
    MAY_HOLD_AGAIN, /* likewise, and on backtracking it is called with the state that it left */
    CALLS,          /* go on with the request's goal, a predicate of the library */
    DEFERS, /* to its version in Python, which has the errors and the rare modes. It added no equation */
} Outcome;

typedef struct {
    const Value *args; /* dereferenced */
    Value state;       /* 0 at first. A term, a number or a Tuple, as the collector follows it */
    Value goal;
} Request;

typedef Outcome BuiltIn(Machine *s, Request *request);

typedef struct {
    const char *name; /* NULL ends a list */
    uint32_t arity;
    BuiltIn *function;
} NamedBuiltIn;

/* Its arguments are in the registers. It leaves its work on the agenda, or fails. */
typedef void Primitive(Machine *s, uint32_t arity, Record *f);

typedef struct ClauseTable ClauseTable;

/* What a name and an arity mean, in the handler or in the library. See builtins/definitions.py. */
struct Procedure {
    enum { UNLINKED, CLAUSES, FACTS, DYNAMIC, POSTS, BUILT_IN, PRIMITIVE, CALLS_GOAL } sort;
    uint32_t arity;
    bool in_library, counts, is_shallow, is_blamed;
    /* CLAUSES */
    Clause **every, **unkeyed, **for_lists;
    Selection *selections; /* a hash table if there is a mask, and else a list */
    uint32_t selection_count, selection_mask;
    /* The other sorts */
    ClauseTable *table;
    const Task *post;
    BuiltIn *fast; /* or NULL */
    Primitive *primitive;
    PyObject *function; /* of a built-in. For clauses, it assembles the one with a given number */

    Value name;
    /* Each holds the arguments. The second adds the rest of a list of clauses, and the third a state. */
    Task call, retry_clauses, retry_built_in;
};

/* procedures.c */

void read_deeply(Machine *s, Record *f, uint32_t count, const Value *terms);
void claims_on(Machine *s, uint32_t count, const Value *terms, List *claims);
void rely_on(Machine *s, Record *f, const List *claims);
void rest_on_binding(Machine *s, Record *f, Value cell);
void read_arguments(Machine *s, Record *f, const Procedure *procedure);
void solve_slowly(Machine *s, Record *f, uint32_t first);
Value *push_call(Machine *s, Procedure *procedure, Record *f);

/* Dereferences a term. The firing rests on that binding, and on none further in. */
static inline Value follow_binding(Machine *s, Record *f, Value term) {
    if (!is_cell(term)) return term;
    if (UNLIKELY(s->recording)) rest_on_binding(s, f, term);
    return as_cell(term)->val;
}

static inline Outcome answer(Machine *s, Value left, Value right) {
    push_pair(s, &s->equations, left, right);
    return HOLDS;
}

/* Posts the collected equations. They may put wake-ups on the agenda, or fail. */
INLINE void solve(Machine *s, Record *f) {
    uint32_t at = 0, count = s->equations.count;
    for (; at < count && !s->recording; at += 2) {
        Value left = s->equations.items[at], right = s->equations.items[at + 1], x = deref(left),
              y = deref(right);
        Quietly outcome =
            is_cell(x) && !is_cell(y) ? bind_quietly(s, as_cell(x), y) : unify_quietly(s, left, right);
        if (outcome == UNIFIED) continue;
        if (outcome == GAVE_UP || !s->choices.count) break;
        s->conflict = &FAILURE;
        count = 0;
    }
    if (at < count) solve_slowly(s, f, at);
    s->equations.count = 0;
}

/* executor.c */

extern const char *const INSTRUCTION_NAMES[];

void execute(Machine *s, const Block *block, Record *f);
void run_prolog(Machine *s, int entry);

/* linking.c */

Procedure *new_procedure(Machine *s, Value name, uint32_t arity, bool in_library);
void link_procedure(Machine *s, Procedure *procedure);
void compile_clause(Machine *s, Procedure *procedure, Clause *clause);
const Block *compile_use(Machine *s, int use);

static inline Procedure *procedure_for(Machine *s, Value name, uint32_t arity, bool in_library) {
    Value found = map_find(s->procedures[in_library], functor_key(name, arity));
    return found ? (Procedure *)(found - 1) : new_procedure(s, name, arity, in_library);
}

static inline Procedure *call_with(Machine *s, uint32_t arity) {
    return procedure_for(s, s->atoms.call, arity, true);
}

static inline const Block *code_of_use(Machine *s, int use) {
    return LIKELY(s->uses[use]) ? s->uses[use] : compile_use(s, use);
}

/* What a first argument must share with a clause's. Floats, strings and the like go by their type. */
static inline uint64_t selection_key(Value value) {
    if (!is_object(value) || type_of(value) == ATOM) return value;
    return is_compound(value) ? functor_key(as_compound(value)->name, arity_of(value))
                              : 8 * type_of(value) + 4;
}

/* built_in_calls.c */

/* Python may have taken any time. */
static inline void pay_for_python(Machine *s) { s->fuel = s->deadline == __builtin_inf() ? s->fuel - 64 : 0; }

Outcome call_back_built_in(Machine *s, Procedure *procedure, Request *request);
Outcome next_of_built_in(Machine *s, Request *request);
Primitive call_python_test, call_python_value;

/* control.c */

Primitive catch_errors;
Procedure *unpack_goal(Machine *s, uint32_t arity, Record *f);
bool catch_ball(Machine *s, Value ball);

/* database.c */

Primitive assert_clause, find_clause, retract_clause;
ClauseTable *new_clause_table(Machine *s);
void add_clause(Machine *s, ClauseTable *table, Value term, bool first);
void call_table(Machine *s, Procedure *procedure, Record *f);
ClauseTable *dynamic_table_of(Machine *s, Value head);

/* queries.c and store_reading.c */

Primitive suspend, find_suspensions, find_constraint, constraints_on, has_labels;
Value goals_of(Machine *s, List *suspensions);

/* builtins/ */

BuiltIn *built_in_named(const char *name, uint32_t arity);
