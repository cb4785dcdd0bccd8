/* call/N and catch/3. */
#include "python.h"

#include "interpreter.h"

/* The goal is in the first register. Puts its arguments in front of the others. */
Procedure *unpack_goal(Machine *s, uint32_t arity, Record *f) {
    Value goal = follow_binding(s, f, s->registers[0]);
    while (has_functor(goal, s->atoms.colon, 2)) goal = follow_binding(s, f, as_compound(goal)->args[1]);
    if (!is_callable(goal)) raise_type_error(s, "callable", goal);
    uint32_t own = is_compound(goal) ? arity_of(goal) : 0, more = arity - 1;
    Procedure *procedure = procedure_for(s, own ? as_compound(goal)->name : goal, own + more, false);
    if (more && own != 1) memmove(s->registers + own, s->registers + 1, more * sizeof(Value));
    for (uint32_t at = 0; at < own; at++) s->registers[at] = as_compound(goal)->args[at];
    return procedure;
}

/* Its task holds the mark of its choice point, the catcher and the recovery. */
static void leave_catch(Machine *s, int entry) {
    uint32_t mark = (uint32_t)small(pop_task(s, 5)[0]);
    if (s->choices.count && s->newest_choice == mark) cut(s, mark);
}

static const Task LEAVE_CATCH = {leave_catch, 0, 5};

void catch_errors(Machine *s, uint32_t arity, Record *f) {
    Procedure *call = call_with(s, 1);
    Value mark = INTEGER(s->choices.count);
    push_choice_point(s, &FAIL, 2, f);
    Value *task = push_task(s, &LEAVE_CATCH, 5, f);
    task[0] = mark;
    task[1] = s->registers[1];
    task[2] = s->registers[2];
    push_call(s, call, f)[0] = s->registers[0];
    if (!s->has_landing) work_with_landing(s); /* only now, as most work does without one */
}

/* Where the newest catch/3 ends on the agenda, or 0. It looks no further than the running guard. */
static uint32_t newest_catch(Machine *s) {
    for (uint32_t end = s->agenda.count; end > s->guard.base;
         end -= (uint32_t)task_at(s->agenda.items[end - 1])->size)
        if (task_at(s->agenda.items[end - 1]) == &LEAVE_CATCH) return end;
    return 0;
}

/* Backtracks to the catch/3 that takes the ball, and leaves its recovery to run. False if none does. */
bool catch_ball(Machine *s, Value ball) {
    for (uint32_t end; (end = newest_catch(s));) {
        const Value *task = s->agenda.items + end - LEAVE_CATCH.size;
        Value catcher = task[1], recovery = task[2];
        Record *f = as_record(task[3]);
        backtrack_to(s, (uint32_t)small(task[0]));
        read_deeply(s, f, 1, &catcher);
        if (!unifiable(s, catcher, ball)) continue;
        push_call(s, call_with(s, 1), f)[0] = recovery;
        answer(s, catcher, ball);
        solve(s, f);
        return true;
    }
    return false;
}

static bool guard_awaits(Machine *s) {
    for (uint32_t at = 0; !s->deleting && at < s->guard.held_count; at++)
        if (is_awaited(s, s->guard.held[at])) return true;
    return s->deleting;
}

/* Whether the pending exception has been dealt with. */
static bool recover(Machine *s, bool is_in_guard) {
    PyObject *type, *error, *traceback;
    if (PyErr_ExceptionMatches(PyExc_MemoryError)) return false;
    s->equations.count = 0;
    PyErr_Fetch(&type, &error, &traceback);
    PyErr_NormalizeException(&type, &error, &traceback);
    if (traceback) PyException_SetTraceback(error, traceback);
    Py_XDECREF(traceback);
    Py_DECREF(type);
    hold_for_now(s, error);
    if (s->guard.is_running && !is_in_guard) leave_guard(s);
    PyObject *ball = newest_catch(s) ? hold_for_now(s, CALL_BACK(s, BALL_OF, "(O)", error)) : Py_None;
    if (ball != Py_None && catch_ball(s, import_internal(s, ball))) return true;
    if (is_in_guard && guard_awaits(s) &&
        hold_for_now(s, CALL_BACK(s, LACKS_A_VALUE, "(O)", error)) == Py_True) {
        cut(s, s->guard.mark + 1); /* the guard waits for the value */
        s->conflict = &FAILURE;
        return true;
    }
    PyErr_Restore(Py_NewRef(Py_TYPE(error)), Py_NewRef(error), PyException_GetTraceback(error));
    return false;
}

/* As `work_on_choices`, with a place for errors to land. */
void work_with_landing(Machine *s) {
    jmp_buf jump, *outer = s->jump;
    bool is_in_guard = s->guard.is_running;
    if (_setjmp(jump)) {
        s->jump = &jump;
        if (!recover(s, is_in_guard)) {
            s->jump = outer;
            raise_error(s);
        }
    }
    s->jump = &jump;
    s->has_landing = true;
    work_on_choices(s);
    s->has_landing = false;
    s->jump = outer;
}
