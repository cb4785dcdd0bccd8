/* What a handler's specialised code is made of. compiler/to_c/specialised/ describes that code. */
#pragma once

#include "runtime.h"

/* With mere UNLIKELY on its many exits, GCC would take a loop for a short one, and lay it out badly. */
#if __GNUC__ >= 9 && !defined(__clang__)
#define RARELY(condition) __builtin_expect_with_probability(!!(condition), 0, 0.999)
#define COLD __attribute__((cold))
#else
#define RARELY UNLIKELY
#define COLD
#endif

/* One stay in specialised code. The C compiler keeps these in registers.
 *
 * Meanwhile the agenda's count stands at `base`, so an error finds all tasks from before the stay in order.
 * Neither the collector nor Prolog runs, and the agenda does not grow.
 */
typedef struct {
    Value *top;    /* of the agenda */
    Value *base;   /* the lowest that the top has been */
    Value *limit;  /* up to here, the agenda has room for all that one firing pushes */
    int64_t fired; /* firings that the machine has not counted yet */
} Run;

void run_specialised(Machine *s); /* the handler has it */
void leave_specialised(Machine *s, Value *top, int64_t fired, int64_t firings_before, bool is_side_exit);
Value variable_for(Machine *s, Value hole);
bool are_identical_objects(Machine *s, Value left, Value right);

static inline bool should_specialise(Machine *s) { return !s->labelled && --s->general_turns < 0; }

INLINE Run enter_specialised(Machine *s, uint32_t room) {
    reserve(s, &s->agenda, 4 * room);
    Value *top = s->agenda.items + s->agenda.count;
    return (Run){top, top, s->agenda.items + s->agenda.capacity - room};
}

INLINE void count_firings(Machine *s, Run *run) {
    s->firings += run->fired;
    s->fuel -= run->fired;
    run->fired = 0;
}

INLINE bool is_out_of_fuel(Machine *s, Run *run) { return RARELY(run->fired > s->fuel); }

/* Numbers. These jump to the label `side_exit` unless they give a small integer. */

#define SMALL_IN(term)                                                \
    ({                                                                \
        Value held = (term);                                          \
        if (RARELY(!is_small(held))) {                                \
            if (!is_cell(held)) goto side_exit;                       \
            if (!is_small(held = as_cell(held)->val)) goto side_exit; \
        }                                                             \
        held;                                                         \
    })

#define ON_SMALL(operation, ...)                                              \
    ({                                                                        \
        Value result;                                                         \
        if (RARELY(!small_##operation(__VA_ARGS__, &result))) goto side_exit; \
        result;                                                               \
    })

#define SIDE_EXIT       \
    ({                  \
        goto side_exit; \
        INTEGER(0);     \
    })

#include "unboxed.h"

/* Terms, where an integer or an atom is the likeliest. */

INLINE Value deref_rarely(Value v) { return RARELY(is_object(v)) ? deref(v) : v; }

INLINE bool are_identical(Machine *s, Value left, Value right) {
    return left == right || (RARELY(is_object(left | right)) && are_identical_objects(s, left, right));
}

/* The agenda */

INLINE Value *push_on(Run *run, const Task *task, int size, Constraint *owner) {
    Value *words = run->top;
    words[size - 2] = (Value)owner;
    words[size - 1] = (Value)task + 1;
    run->top += size;
    return words;
}

/* The label of the task on top, or 0 if that is not for specialised code. */
INLINE int next_label(Machine *s, Run *run) {
    if (LIKELY(run->top > run->base)) return task_at(run->top[-1])->label;
    if (s->agenda.count <= s->kept) return 0;
    const Task *task = task_at(run->top[-1]);
    run->base = pop_task(s, task->size);
    return task->label;
}

/* As `drop_task_of`. */
INLINE void drop_resumption(Machine *s, Run *run, Constraint *c) {
    if (run->top == run->base) {
        drop_task_of(s, c);
        run->top = run->base = s->agenda.items + s->agenda.count;
    } else if (run->top[-2] == (Value)c) {
        run->top -= task_at(run->top[-1])->size;
    }
}

/* Holes. A new variable that only receives an output is not made. Instead the one place that will read it
 * holds its serial number, and whoever is to bind it gets a hole: the address of that place, plus 4.
 */

static inline bool is_hole(Value v) { return (v & 7) == 4; }
static inline Value *place_of_hole(Value hole) { return (Value *)(hole - 4); }
static inline Value hole_at(Value *place) { return (Value)place + 4; }
static inline Value without_hole(Machine *s, Value v) { return is_hole(v) ? variable_for(s, v) : v; }

/* False if it is no hole, or the value is unbound: the elder variable would then stand for both. */
INLINE bool fill(Value hole, Value value) {
    if (UNLIKELY(!is_hole(hole) || is_cell(value = deref_rarely(value)))) return false;
    *place_of_hole(hole) = value;
    return true;
}

/* The store. A removed constraint that only its table still lists is reused for the next of its kind. So
 * replacing one allocates nothing. `removed` is a chain of those, which lasts for one stay.
 */

/* For a look-up that is shared. That of a long list is repeated, as it is what charges a scan to the fuel. */
#define NOT_FOUND_YET ((Candidates){NULL, UINT32_MAX})
static inline bool must_look_up(Candidates found) { return found.count > 64; }

/* Whether it is certain that no constraint of the index's kind is stored. */
INLINE bool has_none(Machine *s, int index) { return !s->indexes[index].used && s->indexes[index].slots; }

/* Likewise, by whichever index the kind has so far. */
static inline __attribute__((pure)) bool is_absent(const Machine *s, int kind) {
    for (int at = KINDS[kind].first_index; at < KINDS[kind].first_index + KINDS[kind].index_count; at++)
        if (s->indexes[at].slots) return !s->indexes[at].used;
    return !s->tables[kind].members.count;
}

/* As `take_out_at_once`. Most constraints are alone in their first slot, with none to move up. */
INLINE bool take_out(Machine *s, Constraint *c, int number) {
    Index *index = &s->indexes[number];
    uint64_t at = home_in(index, *key_in(c, number));
    if (UNLIKELY(index->slots[at].content != (Value)c) ||
        (!index->is_direct && index->slots[(at + 1) & index->mask].key))
        return take_out_at_once(s, c, number);
    index->slots[at] = (Slot){0};
    index->used--;
    *key_in(c, number) = 0;
    return true;
}

INLINE void discard_for_reuse(Machine *s, int number, Constraint *c, Constraint **removed) {
    const Kind *kind = &KINDS[number];
    bool is_free = c->never_woken && !s->observer.is_on;
    if (UNLIKELY(c->id <= s->floor)) {
        note(s, REMOVAL, c, 0);
        is_free = false;
    }
    c->object.live_kind = 0;
#pragma GCC unroll 4
    for (int at = kind->first_index; at < kind->first_index + kind->index_count; at++)
        if (s->indexes[at].slots) is_free &= take_out(s, c, at);
    if (UNLIKELY(!is_free)) return;
    c->next_unlisted = *removed;
    *removed = c;
}

/* A reused constraint is newer than every choice point, so the trail has it if it needs to. */
INLINE Constraint *store_reusing(Machine *s, int kind, const Value *args, Constraint **removed) {
    Constraint *c = *removed;
    if (c) *removed = c->next_unlisted;
    bool is_new = !c;
    if (is_new) c = allocate_constraint(s, kind);
    set_up_constraint(s, c, kind, args, NULL);
    if (is_new && s->choices.count) push(s, &s->trail, (Value)c);
    c->object.live_kind = (uint32_t)kind + 1;
    c->never_woken = true;
    if (is_new) add_member(s, kind, c);
    watch_and_file(s, kind, c, args);
    return c;
}

/* Equations */

/* As `unify_at_once`, for sides that may be holes. It may raise an error that catch/3 takes. */
INLINE bool equate_at_once(Machine *s, Run *run, Value *left, Value *right) {
    count_firings(s, run);
    return unify_at_once(s, *left = without_hole(s, *left), *right = without_hole(s, *right));
}

INLINE void push_equation_on(Run *run, Value left, Value right) {
    Value *task = push_on(run, &EQUATE, 4, NULL);
    task[0] = left;
    task[1] = right;
}

/* Functions: see compiler/to_c/specialised/functions.py. They count their firings as fuel. */

typedef struct {
    Value value; /* 0 if the call is abandoned */
    int64_t fuel;
} Result;

enum { DEEPEST_FUNCTION = 400 };

int64_t refuel(Machine *s, int64_t fuel, int rule);

INLINE bool may_call_function(Machine *s, Run *run) {
    return !s->call.has_abandoned_function && run->top <= run->limit;
}

INLINE Value end_function(Machine *s, Result result, int64_t firings_before) {
    s->firings = result.value ? s->firings + s->fuel - result.fuel : firings_before;
    if (LIKELY(result.value)) s->fuel = result.fuel;
    else s->call.has_abandoned_function = true;
    return result.value;
}

#define CALL(function, ...)                                                             \
    ({                                                                                  \
        count_firings(s, &run);                                                         \
        int64_t before = s->firings;                                                    \
        end_function(s, function(s, s->fuel, DEEPEST_FUNCTION, ##__VA_ARGS__), before); \
    })

#define RESULT_OF(call)                              \
    ({                                               \
        Result returned = call;                      \
        if (RARELY(!returned.value)) goto side_exit; \
        fuel = returned.fuel;                        \
        returned.value;                              \
    })
