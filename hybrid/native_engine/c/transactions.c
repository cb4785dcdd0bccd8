/* Adding and deleting. See python_engine/transactions.py. */
#include "python.h"

#include <time.h>

static Record NO_MORE_ANSWERS = {
    {.marked = REACHED}}; /* stands in `conflict` until the call is rolled back */

static bool is_past_deadline(Machine *s) {
#ifdef CLOCK_MONOTONIC_COARSE /* a few milliseconds behind, and much quicker to read */
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    double seconds = (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
    s->timing.same_readings = seconds == s->timing.reading ? s->timing.same_readings + 1 : 0;
    s->timing.reading = seconds;
    return seconds + 0.01 > s->deadline;
#else
    return true;
#endif
}

INLINE bool is_past_a_limit(Machine *s) {
    return UNLIKELY(s->firings > s->firing_limit) || (s->deadline < HUGE_VAL && is_past_deadline(s));
}

enum { READINGS_PER_SKIP = 8, MOST_SKIPPED = 31 };

/* A search may make thousands of assignments in one tick of the clock. The more it has, the more it skips. */
INLINE bool is_search_past_a_limit(Machine *s) {
    if (LIKELY(s->timing.skips-- > 0)) return s->firings > s->firing_limit;
    bool is_past = is_past_a_limit(s);
    int64_t skips = is_past ? 0 : s->timing.same_readings / READINGS_PER_SKIP;
    s->timing.skips = skips < MOST_SKIPPED ? skips : MOST_SKIPPED;
    return is_past;
}

INLINE void run(Machine *s) {
    if (is_past_a_limit(s)) check_limits(s);
    ration_fuel(s);
    work(s);
    if (UNLIKELY(s->choices.count)) work_with_landing(s); /* a choice point may lead back into a catch/3 */
    if (s->firings > s->firing_limit) check_limits(s);
    if (UNLIKELY(s->subsumed > s->next_forgetting)) forget_subsumed_early(s);
}

static inline bool is_hashed_by_identity(PyObject *value) {
    return value != Py_None && Py_TYPE(value)->tp_hash == PyBaseObject_Type.tp_hash;
}

INLINE uint64_t hash_of(Machine *s, PyObject *value) {
    if (LIKELY(is_hashed_by_identity(value))) return mix(0, (uint64_t)value);
    Py_hash_t hash = PyObject_Hash(value);
    if (hash == -1) raise_error(s);
    return mix(0, (uint64_t)hash);
}

INLINE Label *find_label(Machine *s, PyObject *value, uint64_t hash) {
    for (Label *label = s->labels ? s->labels[hash & s->label_mask] : NULL; label; label = label->next) {
        int same = label->hash == hash ? PyObject_RichCompareBool(label->value, value, Py_EQ) : 0;
        if (same < 0) raise_error(s);
        if (same) return label;
    }
    return NULL;
}

/* The caller has made room for it on the trail, and puts it there. */
INLINE Label *new_label(Machine *s, PyObject *value, uint64_t hash, int64_t frame) {
    if (UNLIKELY(2 * s->label_count >= s->label_mask)) enlarge_labels(s);
    reserve(s, &s->heap.holders, 1);
    Label *label = allocate(s, LABEL, sizeof(Label));
    label->record = (Record){{LABEL, .state = HAS_PREMISES}};
    label->value = Py_NewRef(value);
    label->hash = hash;
    label->frame = frame;
    enter_label(s, label);
    push(s, &s->heap.holders, (Value)label);
    return label;
}

INLINE Record *label_for(Machine *s, PyObject *value, int64_t frame) {
    uint64_t hash = hash_of(s, value);
    Label *label = find_label(s, value, hash);
    if (label) return &label->record;
    reserve(s, &s->trail, 1);
    label = new_label(s, value, hash, frame);
    push(s, &s->trail, (Value)label);
    return &label->record;
}

static Record *joint_of(Machine *s, PyObject *const *values, Py_ssize_t count, int64_t frame) {
    SCRATCH(labels);
    for (Py_ssize_t at = 0; at < count; at++) push(s, &labels, (Value)label_for(s, values[at], frame));
    Record *joint = new_record(s, JOINT, sizeof(Record));
    set_premises(s, joint, &labels);
    return joint;
}

static __attribute__((noinline)) bool is_plain_tuple(PyObject *label) {
    if (!PyTuple_CheckExact(label)) return false;
    for (Py_ssize_t at = 0; at < PyTuple_GET_SIZE(label); at++)
        if (!PyLong_CheckExact(PyTuple_GET_ITEM(label, at)) &&
            !PyUnicode_CheckExact(PyTuple_GET_ITEM(label, at)))
            return false;
    return true;
}

/* Sets, and whatever might not be hashable, go through boundary.label_list. */
static inline bool is_plain_label(PyObject *label) {
    return is_hashed_by_identity(label) || PyLong_CheckExact(label) || PyUnicode_CheckExact(label) ||
           is_plain_tuple(label);
}

/* Points `labels` at the distinct labels among the arguments, and returns how many there are. */
static Py_ssize_t list_labels(Machine *s, PyObject *const **labels, Py_ssize_t count) {
    PyObject *arguments = checked(s, PyTuple_New(count));
    for (Py_ssize_t at = 0; at < count; at++) PyTuple_SET_ITEM(arguments, at, Py_NewRef((*labels)[at]));
    PyObject *list = hold_for_now(s, CALL_BACK(s, LIST_LABELS, "(N)", arguments));
    *labels = PySequence_Fast_ITEMS(list);
    return PyList_GET_SIZE(list);
}

/* Takes back the open call. It needs no memory, and `mend` must come before the next. */
void roll_back(Machine *s) {
    Call call = s->call;
    s->call.is_open = false;
    if (s->guard.is_running) leave_guard(s);
    s->choices.count = s->saved.count = s->equations.count = s->kept = s->newest_choice = 0;
    s->has_landing = false;
    s->shown = 0;
    undo(s, call.mark);
    for (int kind = 0; !s->in_frame && kind <= SUSPENSION_KIND; kind++) {
        const List *members = &s->tables[kind].members; /* the trail does not list what was made for good */
        uint32_t first = first_newer(members, call.floor, s->relisted - s->relisted_at_commit);
        for (uint32_t at = first; at < members->count; at++)
            if (as_constraint(members->items[at])->id > call.floor)
                remove_constraint(s, as_constraint(members->items[at]));
    }
    if (s->deleting) {
        revert_deletion(s);
    } else if (call.was_inconsistent) {
        s->waiting.count = s->waiting_at_commit;
    } else {
        s->agenda.count = 0;
        s->conflict = NULL;
    }
    s->frames.count = call.frames;
    s->deleting = false;
}

/* Does what undoing has left for later. If it raises, it can be repeated. */
void mend(Machine *s) {
    s->recording = s->labelled; /* so bound variables are watched too */
    if (s->is_reverted) mend_deletion(s);
    relist(s);
}

static inline bool may_fire_directly(Machine *s) {
    return HAS_DIRECT_FIRINGS && !s->has_indexes && !s->session;
}

static inline void open_call(Machine *s) {
    s->call = (Call){true, s->conflict, s->trail.count, s->frames.count, s->depth, s->serial};
    s->floor = s->serial;
    s->rule = -1;
    s->next_forgetting = s->subsumed + LEAST_SUBSUMED;
}

/* Leaves the call open. Until it goes on, an error in another call is not its own. */
static void show(Machine *s, int64_t number) {
    s->call.depth = 0;
    s->shown = number;
    s->pauses++;
}

static __attribute__((noinline)) void leave_on_trial(Machine *s, Record *cause) {
    s->call.cause = cause;
    show(s, s->trial);
    s->trial = 0;
}

static inline void close_call(Machine *s, Record *cause) {
    if (UNLIKELY(s->choices.count)) cut(s, 0);
    if (UNLIKELY(s->trial)) return leave_on_trial(s, cause);
    if (cause && type_of((Value)cause) == LABEL) cause->object.state |= ALONE;
    s->deleting = s->call.is_open = false;
}

/* Ends the call that is shown, with the store as it stands. */
void keep_shown(Machine *s) {
    s->shown = 0;
    if (s->deleting) release_deletion(s);
    close_call(s, s->call.cause);
}

/* Opens the call of an input. Returns the number that its frame will have, or -1. */
INLINE int64_t open_adding(Machine *s, bool in_frame) {
    s->in_frame = in_frame;
    s->fires_directly = in_frame && may_fire_directly(s);
    if (!in_frame || UNLIKELY(s->derived > MOST_DERIVED)) commit(s);
    else if (UNLIKELY(s->trail.count - s->linked > s->slack + LEAST_SLACK) && !s->tracked.count)
        link_trail(s);
    open_call(s);
    return in_frame ? s->first_frame + s->frames.count / 2 : -1;
}

static inline void push_frame(Machine *s, Record *cause) {
    s->recording = s->labelled = true;
    push_pair(s, &s->frames, (Value)cause, INTEGER(s->call.mark));
}

INLINE Record *open_input(Machine *s, PyObject *by) {
    PyObject *const *labels = &by;
    Py_ssize_t count = by == Py_None ? 0 : is_plain_label(by) ? 1 : list_labels(s, &labels, 1);
    meet_open_call(s);
    int64_t frame = open_adding(s, count && !s->conflict);
    Record *cause = count == 1 ? label_for(s, *labels, frame)
                    : count    ? joint_of(s, labels, count, frame)
                               : NULL;
    s->recording = s->label_count;
    s->labelled |= s->recording;
    if (s->in_frame) push_frame(s, cause);
    return cause;
}

static inline void schedule_input(Machine *s, const Task *task, const Value *args, Record *cause) {
    Value *words = extend(s, s->conflict ? &s->waiting : &s->agenda, task->size);
    for (int at = 0; at < task->size - 2; at++) words[at] = args[at];
    words[task->size - 2] = (Value)cause;
    words[task->size - 1] = (Value)task + 1;
}

INLINE void close_input(Machine *s, Record *cause) {
    if (!s->conflict) run(s);
    else if (s->heap.allowance < 0) collect(s);
    close_call(s, cause);
}

void post_input(Machine *s, const Task *task, const Value *args, PyObject *by) {
    Record *cause = open_input(s, by);
    schedule_input(s, task, args, cause);
    close_input(s, cause);
}

/* Each input is the place in `terms` of its kind, or of -1 for an equation, which its arguments follow. */
static void schedule_inputs(Machine *s, const List *inputs, const List *terms, Record *cause) {
    for (uint32_t at = 0; at < inputs->count; at++) { /* the agenda is a stack, but waiting inputs queue */
        const Value *input = terms->items + small(inputs->items[s->conflict ? at : inputs->count - 1 - at]);
        schedule_input(s, small(*input) < 0 ? &EQUATE : &KINDS[small(*input)].post, input + 1, cause);
    }
}

void post_inputs(Machine *s, const List *inputs, const List *terms, PyObject *by) {
    Record *cause = open_input(s, by);
    schedule_inputs(s, inputs, terms, cause);
    close_input(s, cause);
}

static void end_answers(Machine *s, int entry) {
    pop_task(s, 2);
    s->conflict = &NO_MORE_ANSWERS;
}

static const Task END_ANSWERS = {end_answers, 0, 2};

/* Leaves the call open if there is an answer. */
static bool show_answer(Machine *s) {
    if (s->conflict) {
        roll_back(s);
        return false;
    }
    show(s, s->queries);
    return true;
}

/* Returns the number of this query, or 0 if it has no answer. See `Engine.answers`. */
int64_t first_answer(Machine *s, const List *inputs, const List *terms, PyObject *by, bool keeps_failure) {
    meet_open_call(s);
    if (s->conflict) return 0;
    Record *cause = open_input(s, by);
    s->call.cause = cause;
    s->queries++;
    if (!keeps_failure) push_choice_point(s, &END_ANSWERS, 2, NULL);
    schedule_inputs(s, inputs, terms, cause);
    run(s);
    if (!s->conflict || !keeps_failure) return show_answer(s) ? s->shown : 0;
    close_call(s, cause);
    return 0;
}

bool next_answer(Machine *s) {
    if (s->depth > 1) raise_reentry(s);
    s->shown = 0;
    s->call.depth = s->depth;
    s->conflict = s->choices.count ? &FAILURE : &NO_MORE_ANSWERS;
    run(s);
    return show_answer(s);
}

/* Giving a variable an integer or an atom cannot fail, so that needs no task. */
static __attribute__((noinline)) void post_equation(Machine *s, Value left, Value right, PyObject *by) {
    Record *cause = open_input(s, by);
    if (s->conflict || is_object(right) || !is_cell(deref(left)))
        schedule_input(s, &EQUATE, (Value[]){left, right}, cause);
    else bind(s, as_cell(left), right, as_cell(deref(left)), right, cause);
    close_input(s, cause);
}

/* What a search adds: a free variable gets an integer or an atom under a new label, and rules fire directly.
 * Its own records are deferred too. False if this is any other equation.
 */
INLINE bool post_assignment(Machine *s, Cell *left, Value right, PyObject *by, bool by_search) {
    Cell *root = as_cell(left->val);
    if (UNLIKELY(is_object(right) || !is_cell((Value)root) || !may_fire_directly(s) || s->conflict ||
                 s->shown || s->depth > 1 || !is_plain_label(by)))
        return false;
    uint64_t hash = hash_of(s, by);
    if (UNLIKELY(find_label(s, by, hash))) return false;
    int64_t frame = open_adding(s, true);
    reserve(s, &s->trail, 2);
    Label *label = new_label(s, by, hash, frame);
    label->assigned = left;
    push_pair(s, &s->trail, (Value)root, (Value)label + 1);
    push_frame(s, &label->record);
    if (left->ties->edge) reroot(left); /* not deferred: it outlasts the input, and `why` follows the tree */
    set_class(root, right);
    wake_directly(s, watchers_of(root));
    bool has_work = !s->conflict && s->agenda.count;
    if (UNLIKELY(has_work || (by_search ? is_search_past_a_limit(s) : is_past_a_limit(s)))) run(s);
    close_call(s, &label->record);
    return true;
}

INLINE PyObject *post_sides(Machine *s, PyObject *const *args, PyObject *by, bool by_search) {
    Cell *cell = own_cell(s, args[0]);
    Value left = cell ? (Value)cell : import_term(s, args[0]);
    Value right = is_one_digit(args[1]) ? INTEGER(one_digit(args[1])) : import_term(s, args[1]);
    if (!cell || !post_assignment(s, cell, right, by, by_search)) post_equation(s, left, right, by);
    return Py_None;
}

/* The result of each is a borrowed None. */

PyObject *equal(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *by) {
    return post_sides(s, args, by, false);
}

PyObject *equal_for_search(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *by) {
    return post_sides(s, args, by, true);
}

static inline void pop_frames(Machine *s, int64_t frame, uint32_t mark) {
    pop_trail(s, mark);
    s->frames.count = (uint32_t)(2 * frame);
    s->agenda.count = 0;
    s->conflict = NULL;
}

/* Whether every frame from this one on has a visited label. */
static bool rest_on_visited(Machine *s, int64_t frame) {
    for (int64_t at = s->frames.count / 2; at-- > frame;) {
        Record *cause = as_record(s->frames.items[2 * at]);
        bool rests = cause->object.visited;
        for (uint32_t next = 0; next < cause->premises.count; next++)
            rests = rests || as_record(cause->premises.items[next])->object.visited;
        if (!rests) return false;
    }
    return true;
}

/* The frame from which on popping deletes just these labels, or -1. Drops repeats. */
static int64_t frame_to_pop(Machine *s, List *labels) {
    int64_t frame = INT64_MAX;
    uint32_t distinct = 0;
    for (uint32_t at = 0; at < labels->count; at++) {
        Label *label = (Label *)labels->items[at];
        if (!label->record.object.visited) labels->items[distinct++] = (Value)label;
        label->record.object.visited = true;
        if (label->frame - s->first_frame < frame) frame = label->frame - s->first_frame;
    }
    labels->count = distinct;
    bool pops = frame >= 0 && rest_on_visited(s, frame);
    while (distinct--) as_record(labels->items[distinct])->object.visited = false;
    return pops ? frame : -1;
}

static void delete_by_dependency(Machine *s, const List *labels, List *skipped, bool keeps) {
    commit(s);
    open_call(s);
    s->in_frame = s->fires_directly = false;
    s->deleting = true;
    s->slack = 0;
    apply_deletion(s, labels, skipped);
    run(s);
    if (UNLIKELY(s->observer.is_on)) note_deletion(s);
    if (!keeps) return roll_back(s);
    if (!s->trial) release_deletion(s);
    close_call(s, NULL);
    if (s->heap.allowance < 0) collect(s); /* now, or a small deletion would pay for a large one */
}

/* Values that are no label in use are left out. */
void find_labels(Machine *s, PyObject *const *values, Py_ssize_t count, List *found) {
    for (Py_ssize_t at = 0; at < count; at++) {
        Label *label = find_label(s, values[at], hash_of(s, values[at]));
        if (label) push(s, found, (Value)label);
    }
}

void delete_labels(Machine *s, PyObject *const *values, Py_ssize_t count) {
    SCRATCH(labels);
    bool plain = true;
    for (Py_ssize_t at = 0; plain && at < count; at++) plain = is_plain_label(values[at]);
    if (!plain) count = list_labels(s, &values, count);
    meet_open_call(s);
    find_labels(s, values, count, &labels);
    if (!labels.count) return;
    int64_t frame = frame_to_pop(s, &labels);
    if (frame < 0 || s->trial) return delete_by_dependency(s, &labels, &(List){0}, true);
    uint32_t mark = (uint32_t)small(s->frames.items[2 * frame + 1]);
    if (UNLIKELY(mark < s->noted)) {
        note_trail(s, mark, s->noted);
        s->noted = mark;
    }
    pop_frames(s, frame, mark);
}

/* The two arguments of a `Delete` of store/waiting.py, and distinct labels. */
PyObject *delete_skipping(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    SCRATCH(labels);
    SCRATCH(skipped);
    meet_open_call(s);
    find_labels(s, args + 2, count - 2, &labels);
    find_skipped(s, args[0], &skipped);
    delete_by_dependency(s, &labels, &skipped, args[1] == Py_True);
    Py_RETURN_NONE;
}

/* What a search deletes most. It runs no rule and needs no memory, so it cannot raise. */
bool pop_newest(Machine *s, PyObject *value) {
    uint32_t count = s->frames.count;
    if (UNLIKELY(!count || s->depth | s->shown | s->trial || s->chore)) return false;
    Label *newest = (Label *)s->frames.items[count - 2];
    int64_t frame = count / 2 - 1, mark = small(s->frames.items[count - 1]);
    if (UNLIKELY(mark < s->noted || type_of((Value)newest) != LABEL || newest->value != value ||
                 newest->frame != s->first_frame + frame))
        return false;
    bool is_unknown = s->exposed <= mark && last(&s->heap.holders) == (Value)newest;
    pop_frames(s, frame, (uint32_t)mark);
    if (LIKELY(is_unknown)) {
        pop(&s->heap.holders);
        Py_DECREF(value); /* the caller holds it too, so no finaliser runs */
        recycle(s, newest, sizeof(Label));
    }
    return true;
}
