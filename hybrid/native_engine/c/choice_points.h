/* Choice points. See python_engine/choice_points.py.
 *
 * There the agenda is a chain, which a choice point just holds on to. Here it is a stack that gets
 * overwritten. So a task that is older than the newest choice point is copied to `saved` before it is popped.
 */
#pragma once

/* In `choices`, the task to try instead follows it. A mark is the place where one of these starts. */
typedef struct {
    uint32_t previous; /* the mark of the one before */
    uint32_t height;   /* of the agenda */
    uint32_t kept;     /* the machine's, until then */
    uint32_t trail;    /* its length */
    int64_t floor;     /* the machine's, until then */
} Choice;

enum { CHOICE_WORDS = sizeof(Choice) / sizeof(Value) };

extern const Task FAIL;
extern Record FAILURE; /* stands in `conflict` when there is a choice point to go back to */

void work_on_choices(Machine *s);
void undo_branch(Machine *s, const Choice *choice, Record *owner);
void cut(Machine *s, int64_t mark);
void soft_cut(Machine *s, uint32_t mark);
void backtrack_to(Machine *s, uint32_t mark);
void tidy_trail(Machine *s);

static inline Choice *choice_at(Machine *s, uint32_t mark) { return (Choice *)(s->choices.items + mark); }

/* Returns the place for the task's data. */
INLINE Value *push_choice_point(Machine *s, const Task *task, uint32_t size, Record *owner) {
    uint32_t mark = s->choices.count;
    Value *words = extend(s, &s->choices, CHOICE_WORDS + size);
    *(Choice *)words = (Choice){s->newest_choice, s->agenda.count, s->kept, s->trail.count, s->floor};
    s->newest_choice = mark;
    s->kept = s->agenda.count;
    s->floor = s->serial;
    words += CHOICE_WORDS;
    words[size - 2] = (Value)owner;
    words[size - 1] = (Value)task + 1;
    return words;
}

static inline void save_top_task(Machine *s) {
    uint32_t size = (uint32_t)task_at(last(&s->agenda))->size;
    Value *saved = extend(s, &s->saved, size);
    for (uint32_t at = 0; at < size; at++) saved[at] = s->agenda.items[--s->kept];
}

/* Undoes all since the newest choice point, and pops it. Returns the end of its task, which is still there.
 */
INLINE Value *pop_choice_point(Machine *s) {
    const Choice *choice = choice_at(s, s->newest_choice);
    Value *end = s->choices.items + s->choices.count;
    s->conflict = NULL;
    while (s->trail.count > choice->trail) {
        Cell *cell = as_cell(last(&s->trail));
        if (s->recording || type_of((Value)cell) != CELL || !is_plain(cell)) { /* else, no call is needed */
            undo_branch(s, choice, as_record(end[-2]));
            break;
        }
        cell->val = pop(&s->trail);
    }
    for (uint32_t at = s->kept; at < choice->height; at++) s->agenda.items[at] = pop(&s->saved);
    s->agenda.count = choice->height;
    s->kept = choice->kept;
    s->floor = choice->floor;
    s->choices.count = s->newest_choice;
    s->newest_choice = choice->previous;
    return end;
}

/* A guard's own choice point is left for `ask_guard` to pop. */
static inline bool ends_guard(Machine *s) {
    if (!s->guard.is_running || s->newest_choice != s->guard.mark) return false;
    s->conflict = NULL;
    s->agenda.count = s->guard.base;
    return true;
}

/* Runs tasks until none is left above those that a choice point holds, or something fails. */
INLINE void work(Machine *s) {
    while (s->agenda.count > s->kept && !s->conflict) {
        if (UNLIKELY(s->firings > s->firing_limit)) check_limits(s);
        if (UNLIKELY((--s->fuel | s->heap.allowance) < 0)) {
            if (s->fuel < 0) check_limits(s);
            if (s->subsumed > s->next_forgetting) forget_subsumed_early(s);
            if (s->heap.allowance < 0) collect(s);
        }
        const Task *task = task_at(last(&s->agenda));
        task->run(s, task->entry);
    }
}
