/* Runs a guard that needs Prolog. It leaves no trace but the values of its own variables. */
#include "interpreter.h"

/* Also after an error. */
void leave_guard(Machine *s) {
    Guard *guard = &s->guard;
    backtrack_to(s, guard->mark);
    s->recording = guard->was_recording;
    s->in_frame = guard->was_in_frame;
    s->has_indexes = guard->had_indexes;
    s->has_landing = guard->had_landing;
    guard->is_running = false;
    guard->base = guard->held_count = 0;
    guard->locked = 0;
}

/* `held` begins with its inputs. If it holds, its outputs are in the first registers. */
bool ask_guard(Machine *s, int use, uint32_t count, const Value *held) {
    const Block *code = code_of_use(s, use);
    Guard *guard = &s->guard;
    uint32_t inputs = (uint32_t)code->task.size - 2;
    int rule = s->rule;
    guard->mark = s->choices.count;
    push_choice_point(s, &FAIL, 2, NULL);
    guard->is_running = true;
    guard->holds = false;
    guard->base = s->agenda.count;
    guard->floor = s->floor;
    guard->locked = s->locks_guards ? s->floor : 0;
    guard->held = held;
    guard->held_count = count;
    guard->claims.count = 0;
    guard->was_recording = s->recording;
    guard->was_in_frame = s->in_frame;
    guard->had_indexes = s->has_indexes;
    guard->had_landing = s->has_landing;
    s->recording = s->in_frame = s->has_indexes = s->has_landing = false;
    /* A join can ask any number of guards within one task. */
    bool is_a_task = UNLIKELY(may_await(s) || (--s->fuel | s->heap.allowance) < 0);
    Value *place = is_a_task ? push_task(s, &code->task, code->task.size, NULL) : s->registers;
    for (uint32_t at = 0; at < inputs; at++) place[at] = held[at];
    if (!is_a_task) execute(s, code, NULL);
    if (UNLIKELY(may_await(s))) work_with_landing(s);
    else if (s->agenda.count > guard->base || s->conflict) work_on_choices(s);
    leave_guard(s);
    s->rule = rule;
    if (guard->holds && s->recording) {
        SCRATCH(claims);
        claims_on(s, inputs, held, &claims);
        push_all(s, &claims, &guard->claims);
        guard->claims.count = 0;
        push_all(s, &guard->claims, &claims);
    }
    return guard->holds;
}

void rest_on_guard(Machine *s, Record *f) { rest_on(s, f, &s->guard.claims); }
