/* The data of a running store. It mirrors runtime/state.py and runtime/records.py, which explain it.
 *
 * Memory is traced and never moves. The collector runs only between tasks, so C locals need no protection.
 * Errors leave by longjmp, with a Python exception set.
 */
#pragma once

#include <pthread.h>
#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct _object PyObject;

/* Ends in binary 1: an integer. In 10: one of the handler's own atoms. Otherwise an Object, or NULL. */
typedef uint64_t Value;
_Static_assert(sizeof(void *) == sizeof(Value), "the native engine needs a 64-bit machine");

typedef enum {
    FREE,
    BLOCK,
    CELL,
    COMPOUND,
    FLOAT,
    BIG_INTEGER,
    ATOM,
    STRING,
    FUNCTION,
    CONSTRAINT,
    LABEL,
    JOINT,
    FIRING,
    CHECK,
    BINDING,
    UNION,
    READING,
    REMOVAL,
    PROPAGATION,
} Type;

typedef struct {
    uint8_t type;
    bool marked;
    uint8_t state;
    bool flag;
    uint32_t number;
} Object;

/* Its items are in a BLOCK, which the list's owner keeps alive. */
typedef struct {
    Value *items;
    uint32_t count, capacity;
} List;

/* Declares a list that starts on the C stack, and so must not outlive its function. */
#define SCRATCH(name)       \
    Value name##_items[32]; \
    List name = {name##_items, 0, 32}

typedef struct Edge Edge;

typedef struct Cell {
    Object object; /* flag: met while splitting */
    Value val;
    Edge *edge;
    List own;
    List watch; /* without items it is the same as `own` */
    List others;
    struct Cell *eldest;
    int64_t serial;
    List links;
    PyObject *handle;
    int64_t place, rank; /* from 1 if it is tracked; see reasons.c */
} Cell;

typedef struct {
    Object object; /* number: arity; flag: ground */
    Value name;
    Value args[];
} Compound;

typedef struct {
    Object object;
    double value;
} Float;

/* A term that stays a Python object. */
typedef struct {
    Object object;
    PyObject *held;
    uint64_t hash;
} Box;

enum { UNDONE = 1, HAS_PREMISES = 2, ALONE = 4 };

typedef struct {
    Object object; /* state: the bits above; flag: visited; number: a firing's rule */
    List premises;
    List dependents;
} Record;

typedef struct Label {
    Record record;
    PyObject *value;
    uint64_t hash;
    struct Label *next; /* in its slot of the label table */
    int64_t frame;
} Label;

enum { LISTED, DROPPED, NEVER_STORED };

typedef struct History History;

typedef struct {
    Object object; /* number: kind + 1 while live, else 0; state: listing; flag: among its table's members */
    int64_t id;
    Record *cause;
    History *history;
    uint16_t kind;
    bool never_woken;      /* see plan.NotInHistory */
    uint32_t shortcut; /* while a sketch has removed it: twice the rule, plus 1 if the right side was bound */
    Value args[];      /* then its key in each index of its kind */
} Constraint;

/* Also a PROPAGATION, the trail's entry for a permanent one. */
typedef struct {
    Record record;
    List reads; /* equalities */
    Constraint *heads[];
} Firing;

typedef struct {
    Record record;
    Value left, right;
    Record *cause;
    int64_t serial;
} Check;

struct Edge {
    Object object;
    Cell *left;
    Value right;
    Cell *root;
    Record *cause;
};

typedef struct {
    Edge edge; /* object.number: the winner's former size; object.flag: its watch list was replaced */
    Cell *winner;
    Cell *eldest;
    List watch;
} Union;

/* A READING of a firing, whose reads start at `number`, or the REMOVAL of a constraint. */
typedef struct {
    Object object;
    Value subject;
} Note;

typedef struct {
    Object object; /* number: how many of its constraints are still filed here */
    uint32_t count, capacity;
    Value items[];
} Bucket;

typedef struct {
    uint64_t key;  /* 0 if the slot is empty */
    Value content; /* the one constraint, or the address of a Bucket plus 1 */
} Slot;

typedef struct {
    Slot *slots; /* NULL until a lookup needs the index */
    uint64_t mask, used;
} Index;

typedef struct {
    List members;
    bool has_indexes;
} Table;

typedef struct Machine Machine;

/* A task is `size` words on the agenda: its data, its owner, and on top the address of one of these plus 1.
 */
typedef struct {
    void (*run)(Machine *s, int entry);
    int entry, size;
} Task;

/* What the generated file says about the handler. */

typedef struct {
    int arity, watched_count, first_index, index_count;
    bool wakes_on_unbinding;
    const int *watched;
    Task post, wake;
} Kind;

typedef struct {
    int head_count, kept_count;
    bool reads_late, retries;
    const int *inspected, *equated; /* paths, each led by its length, then 0 */
    int sides[2];                   /* of a shortcut's equation: an argument, or -1 for the constant */
    Value constant;
} Rule;

typedef struct {
    int kind;
    uint64_t (*key_of)(const Value *args);
} IndexPlan;

extern const Kind KINDS[];
extern const Rule RULES[];
extern const IndexPlan INDEXES[];
extern const int KIND_COUNT, INDEX_COUNT, HISTORY_WIDTH;
extern const bool HAS_SHORTCUTS, WAKES_BY_KIND;
extern const Task HURRY; /* wakes a constraint of any kind, by shortcuts if it can */

#ifdef HYBRID_CHECKED /* each object gets its own malloc, so that a sanitizer sees it */
enum { SMALL_WORDS = 0, LEAST_ALLOWANCE = 1 << 12 };
#else
enum { SMALL_WORDS = 32, LEAST_ALLOWANCE = 1 << 19 };
#endif

enum { CHUNK_WORDS = 1020 };

/* Objects of one size, or a single large one. */
typedef struct Chunk {
    struct Chunk *next;
    size_t words, count;
    bool is_in_page;
    Value data[];
} Chunk;

typedef struct {
    Object *free[SMALL_WORDS + 1];
    Chunk *chunks, *pages, *spare;
    size_t loose;      /* small chunks outside pages */
    int64_t allowance; /* bytes until the next collection */
    List holders;      /* the objects that hold a Python reference */
} Heap;

/* One deletion by dependency, and what it takes to revert it. */
typedef struct {
    List records, edges, created, restored;
    List cells; /* pairs of a variable and a copy of it from before */
    List agenda, waiting;
    Record *conflict;
} Deletion;

/* The running transaction, and what it takes to roll it back. */
typedef struct {
    bool is_open, was_inconsistent;
    uint32_t mark, frames;
    int depth;
} Call;

struct Machine {
    List agenda, trail;
    int64_t fuel; /* work until the next look at limits, signals and garbage */
    int64_t serial, floor, firings;
    bool labelled, recording, in_frame, swift, deleting, has_indexes;
    int rule; /* the one that last did arithmetic, for error messages */
    Record *conflict;
    Table *tables;
    Index *indexes;
    Heap heap;
    List constants, waiting, tracked;
    List frames; /* pairs of a cause and the trail's length */
    int64_t first_frame, fleshed, linked, slack;
    Label **labels;
    uint64_t label_mask, label_count;
    Deletion deletion;
    int64_t firing_limit;
    double deadline;
    Call call;
    jmp_buf *jump;
    int depth; /* of nested calls from Python */
    pthread_t thread;
    PyObject *store, *symbols, *symbol_numbers, *functions, *kinds;
};
