/* Runs the kinds that are printed compactly, by compiler/to_c/compact.py. Only such handlers include it.
 *
 * What an inlined kind's function does for each occurrence is done here once, from tables: entering, finding
 * partners, firing and suspending. The code that is left is mostly calls, so it is not worth optimising.
 */
#pragma once

#include <stdarg.h>

#include "runtime.h"

#ifdef __clang__
#define UNOPTIMISED static __attribute__((optnone, noinline))
#else
#define UNOPTIMISED static __attribute__((optimize("O0")))
#endif

typedef struct Activation Activation;

typedef struct {
    void (*run)(Machine *s, Activation *a); /* tries it, and perhaps some of those that follow */
    int rule, head;                         /* the head is -1 in a rederivation */
    bool skips_history;                     /* see plan.NotInHistory */
    /* Only if it is part of a switch: see compiler/to_c/switches.py. */
    Value key;      /* the constant, or the name of the functor, that it needs; else 0 */
    int position;   /* of the argument that must have it */
    int first, end; /* the switch's occurrences */
    int sorted;     /* over the switch, this column lists them by key, and then in order */
} Occurrence;

typedef struct {
    int number;
    int most_heads; /* of any of its rules */
    int count;
    const Occurrence *occurrences;
    const Task *resume; /* its data: an occurrence, the ids of the partners, and where the last one was */
} CompactKind;

/* The loop over the candidates for one head. */
typedef struct {
    Candidates left; /* those not yet tried */
    int head, kind;
} Join;

struct Activation {
    Machine *machine;
    const CompactKind *kind;
    Constraint *c; /* NULL until it is stored */
    Record *cause;
    Value *args, *values;
    const Occurrence *occurrence; /* the one being tried */
    Constraint **heads;           /* in the order of its rule */
    Join *joins;                  /* outermost first */
    int entry;                    /* the number of the occurrence at which its function is to begin */
    const Occurrence *resumed;    /* where it was suspended, or NULL */
    const Value *position;        /* there: the ids of the partners, and where the last one was */
    bool is_over;                 /* a body has begun */
};

static inline int partner_count(const Activation *a) {
    return RULES[a->occurrence->rule].head_count - (a->occurrence->head >= 0);
}
static inline Constraint *partner_at(const Activation *a, int level) {
    return a->heads[a->joins[level].head];
}
static inline int depth_of_kind(const CompactKind *kind) { return kind->resume->size - 4; }

static __attribute__((noinline)) void store_active(Activation *a) {
    if (!a->c) a->c = store(a->machine, a->kind->number, a->args, a->cause);
}

/* The first occurrence from `at` on that a switch does not rule out. */
static inline int next_occurrence(const Activation *a, int at) {
    const Occurrence *all = a->kind->occurrences;
    while (at < a->kind->count && all[at].key) {
        Value value = a->values[all[at].position];
        Value key = is_compound(value) ? as_compound(value)->name : value;
        if (key == all[at].key) break;
        int low = all[at].first, end = all[at].end;
        for (int high = end; low < high;) {
            int middle = (low + high) / 2, other = all[middle].sorted;
            if (all[other].key < key || (all[other].key == key && other < at)) low = middle + 1;
            else high = middle;
        }
        if (low < end && all[all[low].sorted].key == key) return all[low].sorted;
        at = end;
    }
    return at;
}

static __attribute__((noinline)) void run_compactly(Machine *s, int entry, const CompactKind *kind) {
    int arity = KINDS[kind->number].arity, depth = depth_of_kind(kind), start = 0;
    Value args[arity + 1], values[arity + 1], position[depth + 1];
    Constraint *heads[kind->most_heads];
    Join joins[kind->most_heads];
    Activation a = {
        s, kind, .args = args, .values = values, .heads = heads, .joins = joins, .position = position};
    const Value *task = pop_task(s, entry == POST ? arity + 2 : entry == WAKE ? 2 : depth + 4);
    if (entry == POST) a.cause = as_record(task[arity]);
    else if (!is_live(a.c = as_constraint(task[entry == WAKE ? 0 : depth + 2]))) return;
    for (int at = 0; at < arity; at++) values[at] = deref(args[at] = a.c ? a.c->args[at] : task[at]);
    if (entry == WAKE) a.c->was_woken = true;
    if (entry == RESUME) {
        start = (int)small(task[0]);
        a.resumed = kind->occurrences + start;
        for (int at = 0; at <= depth; at++) position[at] = task[at + 1];
    }
    while ((a.entry = next_occurrence(&a, start)) < kind->count) {
        a.occurrence = kind->occurrences + a.entry;
        a.occurrence->run(s, &a);
        if (a.is_over) return;
        start = (int)(a.occurrence - kind->occurrences) + 1;
    }
    store_active(&a);
}

/* How many of a join's candidates are still to be tried. */
static inline uint32_t untried(const Activation *a, int level, Candidates candidates) {
    if (a->occurrence != a->resumed || level >= depth_of_kind(a->kind)) return candidates.count;
    for (int outer = 0; outer < level; outer++)
        if (partner_at(a, outer)->id != small(a->position[outer])) return candidates.count;
    int64_t limit = small(a->position[level]) + (level + 1 < partner_count(a));
    return older(candidates, limit, (uint32_t)small(a->position[depth_of_kind(a->kind)]));
}

/* Opens a join. After the two counts come the variables and the key of its plan.Partner. */
static void open_join(Activation *a, int level, int head, int index, int variable_count, int key_count, ...) {
    Machine *s = a->machine;
    if (level && UNLIKELY(s->fuel < 0)) check_limits(s); /* a join can run long without firing */
    Value watched = 0;
    uint64_t key = 0;
    va_list values;
    va_start(values, key_count);
    while (!watched && variable_count--) {
        Value value = va_arg(values, Value);
        if (has_short_watch(value)) watched = value;
    }
    while (!watched && key_count--) key = add_to_key(key, va_arg(values, Value));
    va_end(values);
    Candidates candidates = watched ? watching(watched) : lookup(s, index, key);
    candidates.count = untried(a, level, candidates);
    a->joins[level] = (Join){candidates, head, INDEXES[index].kind};
}

/* The newest candidate left that is not matched already, or NULL. */
static Constraint *next_partner(Activation *a, int level) {
    Join *join = &a->joins[level];
    while (join->left.count) {
        Constraint *p = as_constraint(join->left.items[--join->left.count]);
        bool is_free = is_live_as(p, join->kind) && p != a->c;
        for (int outer = 0; is_free && outer < level; outer++) is_free = p != partner_at(a, outer);
        if (is_free) return a->heads[join->head] = p;
    }
    return NULL;
}

static inline Constraint **all_heads(Activation *a) {
    if (a->occurrence->head >= 0) a->heads[a->occurrence->head] = a->c;
    return a->heads;
}

static inline bool needs_no_history(const Activation *a) {
    bool never_woken = a->occurrence->skips_history && a->c->never_woken;
    for (int level = 0; level < partner_count(a); level++) never_woken &= partner_at(a, level)->never_woken;
    return never_woken;
}

static inline bool is_youngest(const Activation *a) {
    for (int level = 0; level < partner_count(a); level++)
        if (partner_at(a, level)->id > a->c->id) return false;
    return true;
}

static bool is_not_in_history(Activation *a) {
    if (!a->c) return true;
    if (needs_no_history(a)) return is_youngest(a) && !a->machine->labelled;
    if (RULES[a->occurrence->rule].is_rederivable && !a->c->was_woken && !is_youngest(a)) return false;
    return !has_fired(a->occurrence->rule, all_heads(a));
}

static inline void fire_unrecorded(Machine *s, Activation *a) {
    int rule = a->occurrence->rule, kept = RULES[rule].kept_count;
    for (int level = 0; level < partner_count(a); level++)
        if (a->joins[level].head >= kept) discard(s, a->joins[level].kind, partner_at(a, level));
    if (a->occurrence->head >= kept && a->c) discard(s, a->kind->number, a->c);
    if (kept == RULES[rule].head_count && !needs_no_history(a)) propagate(s, rule, all_heads(a));
}

/* Returns the cause for the body. `ends` is false if the body does nothing and the join goes on. */
static Record *fire_occurrence(Activation *a, bool ends, int read_count, const Value *reads) {
    Machine *s = a->machine;
    int rule = s->rule = a->occurrence->rule;
    s->firings++;
    a->is_over = ends;
    if (a->occurrence->head < RULES[rule].kept_count) store_active(a);
    if (!s->recording) {
        fire_unrecorded(s, a);
        return NULL;
    }
    if (!a->c) a->c = unstored(s, a->kind->number, a->args, a->cause);
    return fire(s, rule, all_heads(a), read_count, reads);
}

static inline Record *fire_occurrence_without_history(Activation *a) {
    a->machine->firings++;
    a->is_over = true;
    store_active(a);
    return fire_without_history(a->machine, a->occurrence->rule, all_heads(a));
}

/* Leaves a task that goes on with the activation after the body. */
static void suspend_activation(Activation *a) {
    Machine *s = a->machine;
    int count = partner_count(a), depth = depth_of_kind(a->kind);
    for (int level = 0; level < count; level++)
        if (a->joins[level].head >= RULES[a->occurrence->rule].kept_count)
            drop_task_of(s, partner_at(a, level));
    Value *task = push_task(s, a->kind->resume, depth + 4, a->c);
    task[0] = INTEGER(a->occurrence - a->kind->occurrences + !count);
    for (int level = 0; level < depth; level++)
        task[level + 1] = INTEGER(level < count ? partner_at(a, level)->id : NEWEST);
    task[depth + 1] = INTEGER(count ? a->joins[count - 1].left.count : 0);
}

/* The task's data follow its owner. */
static void push_task_with(Machine *s, const Task *task, void *owner, ...) {
    Value *words = push_task(s, task, task->size, owner);
    va_list data;
    va_start(data, owner);
    for (int at = 0; at < task->size - 2; at++) words[at] = va_arg(data, Value);
    va_end(data);
}
