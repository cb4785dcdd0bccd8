/* The data of a running store. It mirrors state.py and records.py of the python engine, which explain it.
 *
 * Memory is traced and never moves. The collector runs only between tasks, so C locals need no protection.
 * The one exception is a rule that waits for a guard in Prolog, which hands over what it holds.
 * Errors leave by longjmp, with a Python exception set.
 *
 * Any allocation may raise. So a change gets its memory first, or is on the trail before it is made. Undoing
 * allocates nothing: what would need memory is left to `mend`.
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
    FREE,  /* on a free list */
    BLOCK, /* the items of a List, a Bucket or a History */
    TIES,
    TUPLE,
    ANSWERS, /* a Tuple with the further answers of a built-in in Python */
    /* Terms */
    CELL, /* on the trail: this root got a value while no label was in use */
    COMPOUND,
    FLOAT,
    BIG_INTEGER, /* this and the next four are each a Box */
    ATOM,        /* one that the handler does not mention */
    STRING,
    PYTHON_VALUE, /* it holds the value itself, without a PythonValue around it */
    FUNCTION,
    CONSTRAINT, /* on the trail: it was stored */
    /* Records */
    LABEL,
    JOINT,
    FIRING,
    CHECK,
    /* Edges */
    BINDING,
    UNION,
    /* Only on the trail */
    READING,     /* a Note: a body read bindings after its rule had fired */
    REMOVAL,     /* a Note: a permanent firing removed a constraint */
    PROPAGATION, /* a Firing: a permanent one entered the history */
    ASSIGNMENT,  /* a Note with a CONS: a Tuple, and its first field before b_setval/2, or NIL for 0 */
    SIDE_EFFECT, /* a Note: the Box of a Python function that undoes something outside the store */
} Type;

/* The bits of a record's `state`. */
enum {
    UNDONE = 1,       /* a deletion or a pop has taken it back */
    HAS_PREMISES = 2, /* they have been worked out */
    ALONE = 4,        /* a label: some input has just this one, so it stays in use until it is deleted */
    SMALL = 8,        /* a firing: it is a SmallFiring */
    SPARE = 16,       /* a check that is undone: see spares.c */
    DOOMED = 32,      /* a firing: scratch for subsumption.c */
    SUBSUMES = 64,    /* a firing: as its rule does */
};

/* Where a constraint is listed. A removed one stays in its lists until one of them is swept. */
enum {
    LISTED,       /* in its table and in all its watch lists */
    DROPPED,      /* since its removal, some list has let go of it */
    NEVER_STORED, /* in none: a rule removed it while it was still new */
};

/* What the collector knows of an object. */
enum {
    REACHED = 1, /* until its chunk is swept */
    TENURED,     /* a compound that has survived a collection. Only a full one looks at it again */
    UNSCANNED,   /* reached, but the collector had no room to note that */
};

/* The first word of everything on the heap. Its type decides which member of each union is in use. */
typedef struct {
    uint8_t type;
    uint8_t marked; /* 0, REACHED or TENURED */
    union {
        uint8_t state;   /* a record */
        uint8_t listing; /* a Constraint */
    };
    union {
        bool visited;        /* a record or a Cell: the running traversal has met it */
        bool is_ground;      /* a Compound: no Cell lies below it, not even a bound one */
        bool is_member;      /* a Constraint: it is among its table's members */
        bool lost_value;     /* Ties: the variable has had a value that a deletion took */
        bool replaced_watch; /* a Union: the winner got a new watch list */
    };
    union {
        uint32_t arity;       /* a Compound */
        uint32_t live_kind;   /* a Constraint: its kind plus 1 while it is in the store, else 0 */
        uint32_t rule;        /* a Firing */
        uint32_t former_size; /* a Union: the length of the winner's `others` before it */
        uint32_t first_read;  /* a READING: where its part of the firing's `reads` starts */
        uint32_t count;       /* a Bucket: its constraints that are still filed there. A History: its entries.
                                 A Tuple: its fields. Ties: the leaves that end its `others`; see forest.c */
        uint32_t position;    /* a Cell: scratch for one function at a time */
    };
} Object;

/* Its items are in a BLOCK, which the list's owner keeps alive. */
typedef struct {
    Value *items;
    uint32_t count, capacity;
} List;

/* Declares a list that starts on the C stack, and so must not outlive its function. */
#define SCRATCH(name)                  \
    Value name##_items[SCRATCH_WORDS]; \
    List name = {name##_items, 0, SCRATCH_WORDS}

/* Any structure of the interpreter whose fields are all Values, which is how the collector follows it. */
typedef struct {
    Object object;
    Value fields[];
} Tuple;

typedef struct Edge Edge;

typedef struct Cell Cell;

/* What a variable needs once it meets a constraint, a label, a user or another variable. Most never do. */
typedef struct {
    Object object;
    List own;     /* the constraints that watch this variable, oldest first, some perhaps removed */
    List watch;   /* in a root: as `own`, for the whole class. Without items it is the same as `own` */
    List others;  /* in a root: the class's other members */
    Edge *edge;   /* towards the top of the proof tree */
    Cell *eldest; /* in a root: the member that users see in place of all; NULL for the root itself */
    List links;   /* every linked or permanent edge that ends here, some perhaps undone */
    List spares;  /* see spares.c */
    uint32_t heap_size, heap_place; /* see classes.c */
    PyObject *handle;               /* what users hold, or NULL */
    int64_t place;                  /* among the tracked variables, from 1; else 0. See reasons.c */
    int64_t rank;                   /* in the order in which those were bound, from 1 */
} Ties;

/* A variable. */
struct Cell {
    Object object;
    Value val;      /* the value, or the root of the class */
    Ties *ties;     /* NO_TIES, which is read-only, until `tie` gives it its own */
    int64_t serial; /* when it was made */
    double level;   /* see occurs_check.c */
};

typedef struct {
    Object object;
    double level; /* see occurs_check.c; SETTLED if it is ground */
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
    uint64_t hash; /* Python's */
} Box;

typedef struct {
    Box box;
    uint64_t prefix; /* of its text. Where two differ, they have the order of their atoms */
} Atom;

typedef struct Machine Machine;

typedef struct {
    Box box;
    Machine *owner; /* for an error to leave by, as comparing two may run a user's code */
} PythonValue;

/* A node of the derivation graph. By itself it is a JOINT: an input with several labels. */
typedef struct {
    Object object;
    List dependents; /* the linked records, constraints and edges that rest on it */
    List premises;   /* the records that it rests on, if HAS_PREMISES */
} Record;

typedef struct Label {
    Record record;
    PyObject *value;    /* as the user gave it */
    uint64_t hash;      /* of that */
    struct Label *next; /* in its slot of the label table */
    Cell *assigned;     /* while its input is a deferred record: the variable that it bound */
    int64_t frame;      /* the number of the frame that first used it, or -1 */
} Label;

typedef struct History History;

typedef struct Constraint {
    Object object;
    int64_t id;                       /* its serial number: a higher one is newer */
    Record *cause;                    /* the record that it rests on; NULL if it is permanent */
    History *history;                 /* the propagations of which it is the youngest head */
    struct Constraint *next_unlisted; /* see `restore` */
    uint16_t kind;
    bool never_woken;      /* it is ground and older than any label; see plan.NotInHistory */
    bool was_woken : 1;    /* likewise; kept only where that asks */
    bool has_absorbed : 1; /* a firing; see plan.Subsumption */
    bool is_touched : 1;   /* these three are for observer.c */
    bool is_seen : 1;
    bool was_open : 1;
    uint32_t removed_by; /* a deferred firing: twice the rule, plus 1 if that bound the right side */
    Value args[];        /* as they were posted; then its key in each index of its kind */
} Constraint;

typedef struct {
    Record record;
    List reads;          /* the equalities that its guard and its body read; see forest.c */
    Constraint *heads[]; /* in the rule's order */
} Firing;

/* A firing without history or reads, as most in a large store are. Its premises are worked out each time. */
typedef struct {
    Object object;
    List dependents;
    Constraint *heads[];
} SmallFiring;

/* An equation that bound nothing itself, as its sides were equal already, had values, or clashed. */
typedef struct {
    Record record;
    Value left, right; /* as they were posted; 0 for `fail` */
    Record *cause;     /* what posted it */
    int64_t serial;    /* set when it is linked: checks are posted again in this order */
} Check;

/* An equation of the proof forest. By itself it is a BINDING, which gave a class a value. */
struct Edge {
    Object object;
    Cell *left;    /* the side that was an unbound variable */
    Value right;   /* the other side, as it was posted */
    Cell *root;    /* of the class of `left`, until then */
    Record *cause; /* what posted it */
};

/* Joined the class to another. Without a `right` it added a leaf, and is not in the forest. */
typedef struct {
    Edge edge;
    Cell *winner; /* the root of both from now on */
    Cell *eldest; /* the winner's, until then */
    List watch;   /* likewise, if it was replaced */
} Union;

typedef struct {
    Object object;
    Value subject; /* the firing of a READING, or the constraint of a REMOVAL */
} Note;

/* The constraints with one key, sorted by id. */
typedef struct {
    Object object;
    uint32_t count, capacity; /* of the items, among which some may have left */
    Value items[];
} Bucket;

typedef struct {
    uint64_t key;  /* 0 if the slot is empty */
    Value content; /* the one constraint, or the address of a Bucket plus 1 */
} Slot;

typedef struct {
    Slot *slots;   /* NULL until a lookup needs the index */
    uint64_t mask; /* the number of slots, less 1 */
    uint64_t used; /* how many are not empty */
    uint64_t multiplier;
    uint8_t shift;       /* a key's first slot is its product with that, less so many low bits */
    uint8_t long_probes; /* how often keys have clustered */
    bool is_direct;      /* see indexes.c */
} Index;

/* The constraints of one kind. */
typedef struct {
    List members;                   /* oldest first but for restored ones; some perhaps removed */
    bool has_indexes;               /* a lookup has needed one of this kind's */
    bool is_followed, was_reported; /* by the Observer */
    Tuple *queries;                 /* its indexes: see observer.c */
} Table;

/* A task is `size` words on the agenda: its data, its owner, and on top the address of one of these plus 1.
 */
typedef struct {
    void (*run)(Machine *s, int entry); /* pops the task */
    int entry : 8;                      /* for a kind's function: POST, WAKE or RESUME */
    int size : 24;
    int label; /* where specialised code runs it, from 1; else 0 */
} Task;
_Static_assert(sizeof(Task) == 2 * sizeof(Value), "the code of a clause has two words for a Task");

/* What the generated file says about the handler. See compiler/plan.py. */

typedef struct {
    int arity, watched_count;
    int first_index, index_count; /* its indexes are next to each other in INDEXES */
    bool wakes_on_unbinding;      /* a guard such as var/1 can become true when a binding goes */
    const int *watched;           /* the arguments in which a binding can make a rule apply */
    Task post, wake;              /* activate a new constraint, and a stored one */
    int rederivation;             /* the hidden kind of its plan.Subsumption, if it has one */
} Kind;

typedef struct {
    int head_count, kept_count; /* the kept heads come first */
    bool reads_late;            /* its body may read bindings after it has fired */
    bool retries;               /* an undone firing may have to fire again with no head restored or woken */
    bool subsumes;              /* it is one of the rules of a plan.Subsumption */
    bool is_rederivable;        /* its firings can be absorbed */
    int shallow_reads;          /* of the first so many terms that it reads, only the top counts */
    const int *inspected;       /* paths to what is matched, each led by its length; then 0 */
    const int *equated;         /* likewise, in pairs that must be identical */
    int sides[2];               /* of a direct firing's equation: an argument, or -1 for the constant */
    Value constant;
} Rule;

typedef struct {
    int kind;
    uint64_t (*key_of)(const Value *args);
} IndexPlan;

extern const Kind KINDS[];
extern const Rule RULES[];
extern const IndexPlan INDEXES[];
extern const int KIND_COUNT, RULE_COUNT, INDEX_COUNT;

/* The handler's own kinds and rules are followed by those for goals. See interpreter/queries.py. */
#define GOAL_KIND KIND_COUNT
#define SUSPENSION_KIND (KIND_COUNT + 1)
#define GOAL_ROW 1, .post = {post_goal, 0, 3}, .wake = {wake_goal, 0, 2}
#define SUSPENSION_ROW 1, 1, .watched = (const int[]){0}, .wake = {wake_goal, 0, 2}
#define GOAL_RULE_ROW 1, 0, true, true, false, false, 0, (const int[]){0}, (const int[]){0}
/* A failed guard is recorded as firings of this rule: see waiting_guards.c. */
#define FAILED_GUARD_RULE (RULE_COUNT + 1)
#define FAILED_GUARD_ROW 2, 2, false, false, false, false, 0, (const int[]){0}, (const int[]){0}

extern const int HISTORY_WIDTH; /* the most heads of a propagation rule */
extern const bool HAS_DIRECT_FIRINGS, WAKES_BY_KIND;
extern const bool IS_MADE_FOR_SEARCH; /* its plan has direct firings, even if its compact code has none */
extern const Task WAKE_DIRECTLY;      /* wakes a constraint of any kind, by direct firing if it can */

/* HYBRID_CHECKED gives each object its own malloc, so that a sanitizer sees it and a test can make it fail.
 * Short lists then have no room to spare, so nearly every push allocates. */
#ifdef HYBRID_CHECKED
enum { SMALL_WORDS = 0, LEAST_ALLOWANCE = 1 << 12, SCRATCH_WORDS = 1, EXACT_WORDS = 256 };
#else
enum { SMALL_WORDS = 32, LEAST_ALLOWANCE = 1 << 19, SCRATCH_WORDS = 32, EXACT_WORDS = 0 };
#endif

enum { CHUNK_WORDS = 1020 };

/* Objects of one size, or a single large one. */
typedef struct Chunk {
    struct Chunk *next;
    size_t words;    /* of each object */
    size_t count;    /* of objects */
    bool is_in_page; /* otherwise it came from malloc */
    uint8_t size_class;
    Value data[];
} Chunk;

/* A stack outside the heap. */
typedef struct {
    Value *items;
    size_t count, capacity;
} Stack;

typedef struct {
    /* Each array is by size class. */
    Object *free[SMALL_WORDS + 1];
    Chunk *unswept[SMALL_WORDS + 1]; /* they still have the marks of the last collection */
    Chunk *sparse[SMALL_WORDS + 1];  /* with only tenured objects, and much room that is on no free list */
    Chunk *dense;                    /* likewise, with too little room to be used */
    Chunk *chunks;                   /* the others in use */
    Chunk *pages;                    /* huge pages, which are cut into chunks */
    Chunk *spare;                    /* their chunks that are not in use */
    size_t loose;                    /* small chunks outside pages */
    int64_t allowance;               /* bytes until the next collection */
    bool keeps_tenured;        /* the sweep leaves those marks, so the next collection is not a full one */
    size_t tenured, next_full; /* bytes: of all tenured compounds, and at which a full collection is due */
    bool has_undone;           /* some record has been undone for good since the last collection */
    bool forgot;               /* `remembered` had no room, so the next collection must be a full one */
    bool trims_watchers;       /* the collection follows a call that ran out of memory */
    Stack remembered;          /* the objects that can change, among the arguments of tenured compounds */
    List holders;              /* the objects that hold a Python reference */
} Heap;

/* One deletion by dependency, and what it takes to revert it. */
typedef struct {
    List records;  /* all that go */
    List edges;    /* that hang on them */
    List created;  /* likewise, the constraints that were live */
    List restored; /* the constraints that their firings had removed */
    List lost;     /* likewise, the constraints that had absorbed a firing */
    List cells;    /* pairs of a variable and a copy of it from before */
    List large;    /* the roots of large classes, whose variables are in `cells` only if they moved */
    List new_spares, used_spares;
    List agenda, waiting; /* the machine's, as they were */
    Record *conflict;     /* likewise */
} Deletion;

/* See observer.py, which explains the fields. */
typedef struct {
    bool is_on;
    List touched;
    Tuple *dependents; /* a map from a variable's serial number to a chain of constraints */
    int64_t serial, relisted, pause;
    int64_t seen, stale;   /* how many */
    PyObject *snapshots;   /* a dict from the id of an open constraint to how it looked */
    PyObject *reported;    /* bytes, or NULL */
    PyObject *differences; /* a dict */
} Observer;

/* The running call, and how things stood when it began. Rolling it back returns there. */
typedef struct {
    bool is_open; /* the other fields are valid only while it is */
    bool was_inconsistent;
    uint32_t mark;               /* the length of the trail */
    uint32_t frames;             /* the length of `frames` */
    int depth;                   /* the machine's, so that an error in a nested call leaves this one open */
    int64_t floor;               /* the newest serial number */
    Record *cause;               /* set only while it is `shown` */
    bool has_abandoned_function; /* of specialised code, which then tries no other */
} Call;

/* The guard in Prolog that is running. Guards do not nest, as they cannot post a constraint. */
typedef struct {
    bool is_running, holds;
    bool was_recording, was_in_frame, had_indexes, had_landing; /* the machine's, until then */
    uint32_t base;     /* the height of the agenda when it began; 0 outside a guard */
    uint32_t mark;     /* of its choice point */
    int64_t floor;     /* the newest serial number when it began */
    int64_t locked;    /* it may not bind variables up to this serial number; 0 outside a guard */
    const Value *held; /* the locals of its rule */
    uint32_t held_count;
    List claims; /* what it has read of the store; once it holds, all that it has read */
} Guard;

/* A part of a watch list. */
typedef struct {
    const Value *next, *end;
} Watchers;

/* Lets a search read the clock less often. See transactions.c. */
typedef struct {
    double reading;        /* the last */
    int64_t same_readings; /* in a row */
    int64_t skips;         /* so many assignments need none */
} Timing;

/* The built-in that an error is to name. */
typedef struct {
    Value name; /* or 0 */
    uint32_t arity;
} Culprit;

#include "atoms.h"

typedef struct Procedure Procedure;
typedef struct Block Block;

/* All the state of one store. */
struct Machine {
    List agenda;     /* a stack of tasks. A conflict leaves it as it is */
    List trail;      /* the changes that can be undone: objects, and the words of deferred.c */
    uint32_t kept;   /* the agenda up to this height is as the newest choice point needs it; else 0 */
    int64_t fuel;    /* work until the next look at limits, signals and garbage */
    int64_t serial;  /* of the newest variable or constraint */
    int64_t floor;   /* a permanent change is trailed only if its object's serial number is at most this */
    double clock;    /* the highest level that the occurs check has given out */
    int64_t firings; /* so far, undone ones included */
    bool labelled;   /* some label has ever been used */
    bool recording;  /* some label is in use, so firings and equations may need records */
    bool in_frame;   /* the call has a frame: all that it does rests on its label */
    bool fires_directly; /* and there is no index to keep up, so direct firing applies */
    bool deleting;       /* the call is a deletion, so a guard waits for a value that is missing */
    bool has_spares;     /* some check has ever become one */
    bool has_indexes;    /* some index exists, so a binding must refile its watchers */
    int rule;            /* the one that last did arithmetic, for error messages */
    Record *conflict;    /* the equation or `fail` that made the store inconsistent */
    Table *tables;       /* by the number of their kind */
    Index *indexes;      /* as in INDEXES */
    Heap heap;
    List constants;          /* those of the handler that do not fit in a word */
    List waiting;            /* the tasks of inputs that came during a conflict, oldest first */
    List premises;           /* of the record that was last asked, if it does not keep them */
    List tracked;            /* the variables of `track`, by place */
    List frames;             /* calls that can be popped: pairs of a cause and the trail's length */
    int64_t first_frame;     /* the number of the oldest of those */
    int64_t deferred_from;   /* no entry of the trail before this position is a deferred record */
    Watchers *unwoken;       /* a stack: see direct_firing.h */
    Watchers *unwoken_top;   /* valid while the conflict is deferred */
    int64_t linked;          /* so many entries are among the dependents of their premises */
    int64_t exposed;         /* as many, or more if linking them ran out of memory */
    int64_t slack;           /* so many more may wait for that, as a search would only pop them again */
    int64_t derived;         /* how many rederivable firings have been recorded since the last commit */
    int64_t subsumed;        /* likewise, of the firings that subsume */
    int64_t next_forgetting; /* how many of those make it time for `forget_subsumed_early` */
    Label **labels;          /* those in use, as a hash table */
    uint64_t label_mask;     /* the number of its slots, less 1 */
    uint64_t label_count;
    Deletion deletion;    /* valid while `deleting` */
    int64_t deleted_at;   /* the newest serial number when a deletion last took a value, or NEWEST */
    int64_t firing_limit; /* the most that `firings` may reach */
    double deadline;      /* on the monotonic clock, or HUGE_VAL */
    Timing timing;
    Call call;
    Constraint *unlisted;     /* those that are restored but not yet back in their lists; see `restore` */
    bool is_reverted;         /* `deletion` has been taken back, and is yet to be mended */
    PyObject *chore;          /* see `Engine.defer`; or NULL */
    jmp_buf *jump;            /* where an error lands; NULL between calls from Python */
    const List *tried;        /* the variables that a trial has bound, for an error to unbind */
    const List *visited;      /* the objects that the running traversal has marked, for an error to unmark */
    int depth;                /* of nested calls from Python */
    pthread_t thread;         /* that made the outermost of them */
    int64_t unnamed;          /* how many variables have been named _G1, _G2, ... */
    PyObject *core;           /* the Python object that this is part of; not a counted reference */
    PyObject *callbacks;      /* see callbacks.py */
    PyObject *kinds;          /* a dict from name and arity to the number of a kind */
    PyObject *names;          /* a tuple of the kinds' names */
    PyObject *symbols;        /* a tuple of the handler's own atoms, by number */
    PyObject *symbol_numbers; /* a dict for the way back */
    PyObject *functions;      /* a tuple of the Python functions that the generated code calls by number */
    PyObject *atom_boxes;     /* a dict from the text of each other atom to its one Box */
    Value false_atom;         /* which users get as a falsy str */
    Tuple *arithmetic;        /* a map: the functions that terms have named so far */
    Culprit culprit;          /* valid until an error leaves, or the step that may raise it ends */

    List choices;           /* see choice_points.h */
    List saved;             /* likewise */
    uint32_t newest_choice; /* its mark */
    int64_t shown;   /* while an open call shows an answer or is on trial, the number of that call; else 0 */
    int64_t queries; /* how many calls have got such a number */
    int64_t trial;   /* the number for the next call, if that is to be on trial; else 0 */
    int64_t pauses;  /* how often `shown` has been set */

    int64_t relisted; /* how often a restored constraint has been added to the members of its table */
    int64_t relisted_at_commit; /* that count, then; a call without a frame begins with a commit */
    uint32_t waiting_at_commit; /* likewise, the length of `waiting` */
    uint32_t noted;             /* the observer has read so many entries of the trail */
    Observer observer;
    int general_turns; /* so many tasks go to general code before specialised code is tried again */

    /* The rest is for Prolog, and is set when a store first needs it. */
    PyObject *session; /* see session.py */
    Value *registers;  /* the constants of code are just below them, the first at -1 */
    size_t register_count, constant_count, constant_capacity;
    const void *const *opcodes; /* see `execute` */
    List equations;   /* pairs of sides that instructions have collected. It is empty between tasks */
    int64_t position; /* of the clause that ran last, as a number from linker.py; else 0 */
    bool has_landing; /* an error will land where catch/3 can see it */
    bool locks_guards;
    Guard guard;
    Atoms atoms;
    Tuple *procedures[2]; /* maps: the handler's, and the library's */
    const Block **uses;   /* the code of each PrologUse, once it has run */
    Tuple *kind_names;
    Tuple *globals;      /* a map */
    Value newest_global; /* they are linked in the order in which they were made */
    Value *lasting;      /* a chain of the memory that procedures and code are in */
};
