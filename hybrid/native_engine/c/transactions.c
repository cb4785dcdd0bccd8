/* Adding and deleting. See python_engine/transactions.py. */
#include "python.h"

#include <time.h>

static bool is_past_a_limit(Machine *s) {
    if (s->firings > s->firing_limit) return true;
    if (s->deadline == HUGE_VAL) return false;
    struct timespec now;
#ifdef CLOCK_MONOTONIC_COARSE /* a few milliseconds behind, and much quicker to read */
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9 + 0.01 > s->deadline;
#else
    return true;
#endif
}

static inline void run(Machine *s) {
    if (is_past_a_limit(s)) check_limits(s);
    ration_fuel(s);
    while (s->agenda.count && !s->conflict) {
        if (UNLIKELY(s->firings > s->firing_limit)) check_limits(s);
        if (UNLIKELY((--s->fuel | s->heap.allowance) < 0)) {
            if (s->fuel < 0) check_limits(s);
            if (s->heap.allowance < 0) collect(s);
        }
        const Task *task = task_at(last(&s->agenda));
        task->run(s, task->entry);
    }
    if (s->firings > s->firing_limit) check_limits(s);
}

static inline bool is_hashed_by_identity(PyObject *value) {
    return value != Py_None && Py_TYPE(value)->tp_hash == PyBaseObject_Type.tp_hash;
}

INLINE uint64_t hash_of(Machine *s, PyObject *value) {
    if (is_hashed_by_identity(value)) return mix(0, (uint64_t)value);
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

INLINE Record *label_for(Machine *s, PyObject *value, int64_t frame) {
    uint64_t hash = hash_of(s, value);
    Label *label = find_label(s, value, hash);
    if (label) return &label->record;
    label = (Label *)new_record(s, LABEL, sizeof(Label));
    label->record.object.state = HAS_PREMISES;
    label->value = Py_NewRef(value);
    label->hash = hash;
    label->frame = frame;
    enter_label(s, label);
    push(s, &s->heap.holders, (Value)label);
    return &label->record;
}

static Record *joint_of(Machine *s, PyObject *const *values, Py_ssize_t count, int64_t frame) {
    SCRATCH(labels);
    for (Py_ssize_t at = 0; at < count; at++) push(s, &labels, (Value)label_for(s, values[at], frame));
    Record *joint = new_record(s, JOINT, sizeof(Record));
    set_premises(s, joint, &labels);
    return joint;
}

/* Sets, and whatever might not be hashable, go through boundary.label_list. */
static inline bool is_plain_label(PyObject *label) {
    return PyLong_CheckExact(label) || PyUnicode_CheckExact(label) || is_hashed_by_identity(label);
}

/* Points `labels` at the distinct labels among the arguments, and returns how many there are. */
static Py_ssize_t list_labels(Machine *s, PyObject *const **labels, Py_ssize_t count) {
    PyObject *arguments = checked(s, PyTuple_New(count));
    for (Py_ssize_t at = 0; at < count; at++) PyTuple_SET_ITEM(arguments, at, Py_NewRef((*labels)[at]));
    PyObject *list = hold_for_now(s, CALL_BACK(s, LIST_LABELS, "(N)", arguments));
    *labels = PySequence_Fast_ITEMS(list);
    return PyList_GET_SIZE(list);
}

static void roll_back(Machine *s, uint32_t mark) {
    undo(s, mark);
    for (int kind = 0; !s->in_frame && kind < KIND_COUNT;
         kind++) { /* the trail does not list what was made for good */
        const List *members = &s->tables[kind].members;
        for (uint32_t at = 0; at < members->count; at++)
            if (as_constraint(members->items[at])->id > s->floor)
                remove_constraint(s, as_constraint(members->items[at]));
    }
}

/* Called when an error has left a transaction. */
void abort_call(Machine *s) {
    Call call = s->call;
    s->call.is_open = false;
    roll_back(s, call.mark);
    if (s->deleting) {
        revert_deletion(s);
    } else if (!call.was_inconsistent) {
        s->agenda.count = 0;
        s->conflict = NULL;
    }
    s->frames.count = call.frames;
    s->deleting = false;
    locate_error(s);
}

static inline void open_call(Machine *s) {
    s->call = (Call){true, s->conflict, s->trail.count, s->frames.count, s->depth};
    s->floor = s->serial;
    s->rule = -1;
}

static inline void close_call(Machine *s) { s->deleting = s->call.is_open = false; }

INLINE Record *open_input(Machine *s, PyObject *by) {
    PyObject *const *labels = &by;
    Py_ssize_t count = by == Py_None ? 0 : is_plain_label(by) ? 1 : list_labels(s, &labels, 1);
    if (s->depth > 1) raise_reentry(s);
    s->in_frame = count && !s->conflict;
    s->fires_directly = HAS_DIRECT_FIRINGS && s->in_frame && !s->has_indexes;
    if (!s->in_frame) commit(s);
    else if (s->trail.count - s->linked > s->slack + LEAST_SLACK) link_trail(s);
    open_call(s);
    int64_t frame = s->in_frame ? s->first_frame + s->frames.count / 2 : -1;
    Record *cause = count == 1 ? label_for(s, *labels, frame)
                    : count    ? joint_of(s, labels, count, frame)
                               : NULL;
    s->recording = s->label_count;
    s->labelled |= s->recording;
    if (s->in_frame) push_pair(s, &s->frames, (Value)cause, INTEGER(s->call.mark));
    return cause;
}

static inline void schedule_input(Machine *s, const Task *task, const Value *args, Record *cause) {
    Value *words = extend(s, s->conflict ? &s->waiting : &s->agenda, task->size);
    for (int at = 0; at < task->size - 2; at++) words[at] = args[at];
    words[task->size - 2] = (Value)cause;
    words[task->size - 1] = (Value)task + 1;
}

static inline void close_input(Machine *s, Record *cause) {
    if (!s->conflict) run(s);
    else if (s->heap.allowance < 0) collect(s);
    if (cause && type_of((Value)cause) == LABEL) cause->object.state |= ALONE;
    close_call(s);
}

void post_input(Machine *s, const Task *task, const Value *args, PyObject *by) {
    Record *cause = open_input(s, by);
    schedule_input(s, task, args, cause);
    close_input(s, cause);
}

/* Each input is the place in `terms` of its kind, or of -1 for an equation, which its arguments follow. */
void post_inputs(Machine *s, const List *inputs, const List *terms, PyObject *by) {
    Record *cause = open_input(s, by);
    for (uint32_t at = 0; at < inputs->count; at++) { /* the agenda is a stack, but waiting inputs queue */
        const Value *input = terms->items + small(inputs->items[s->conflict ? at : inputs->count - 1 - at]);
        schedule_input(s, small(*input) < 0 ? &EQUATE : &KINDS[small(*input)].post, input + 1, cause);
    }
    close_input(s, cause);
}

/* Giving a variable an integer or an atom cannot fail, so that needs no task. A search does little else. */
void post_equation(Machine *s, Value left, Value right, PyObject *by) {
    Record *cause = open_input(s, by);
    if (s->conflict || is_object(right) || !is_cell(deref(left)))
        schedule_input(s, &EQUATE, (Value[]){left, right}, cause);
    else bind(s, as_cell(left), right, as_cell(deref(left)), right, cause);
    close_input(s, cause);
}

static inline void pop_frames(Machine *s, int64_t frame) {
    s->recording = true;
    pop_trail(s, (uint32_t)small(s->frames.items[2 * frame + 1]));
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

static void delete_by_dependency(Machine *s, const List *labels, PyObject *look) {
    commit(s);
    open_call(s);
    s->in_frame = s->fires_directly = false;
    s->deleting = true;
    s->slack = 0;
    apply_deletion(s, labels);
    run(s);
    if (look) Py_DECREF(checked(s, PyObject_CallNoArgs(look)));
    release_deletion(s);
    close_call(s);
}

/* Values that are no label in use are left out. */
INLINE void find_labels(Machine *s, PyObject *const *values, Py_ssize_t count, List *found) {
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
    find_labels(s, values, count, &labels);
    if (s->depth > 1) raise_reentry(s);
    if (!labels.count) return;
    int64_t frame = frame_to_pop(s, &labels);
    if (frame >= 0) pop_frames(s, frame);
    else delete_by_dependency(s, &labels, NULL);
}

PyObject *delete_on_trial(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    SCRATCH(labels);
    if (s->depth > 1) raise_reentry(s);
    find_labels(s, args + 1, count - 1, &labels);
    delete_by_dependency(s, &labels, args[0]);
    Py_RETURN_NONE;
}

/* What a search deletes most. It runs no rule and no Python, so only a lack of memory could stop it. */
bool pop_newest(Machine *s, PyObject *value) {
    int64_t frame = (int64_t)s->frames.count / 2 - 1;
    if (frame < 0 || s->depth) return false;
    Label *newest = (Label *)s->frames.items[2 * frame];
    if (type_of((Value)newest) != LABEL || newest->value != value || newest->frame != s->first_frame + frame)
        return false;
    bool is_unknown = s->linked <= small(last(&s->frames)) && last(&s->heap.holders) == (Value)newest;
    pop_frames(s, frame);
    if (is_unknown) {
        pop(&s->heap.holders);
        Py_DECREF(value); /* the caller holds it too, so no finaliser runs */
        recycle(s, newest, sizeof(Label));
    }
    return true;
}
