/* Inputs that wait for a conflict to end, for store/waiting.py. */
#include "python.h"

enum { EQUATION = -1, NO_INPUT = -2 };

/* A task or the conflict, as an input that has not begun. */
typedef struct {
    int kind, arity;
    const Value *args;
    const Record *cause;
} Input;

/* For the conflict's equation, or the address of the end of a task. */
static Input as_input(Machine *s, Value item) {
    if (item == (Value)s->conflict) {
        const Check *clash = (Check *)item;
        return (Input){clash->left ? EQUATION : NO_INPUT, 2, &clash->left, clash->cause};
    }
    const Value *end = (Value *)item;
    const Task *task = task_at(end[-1]);
    Input input = {task == &EQUATE ? EQUATION : NO_INPUT, task->size - 2, end - task->size,
                   as_record(end[-2])};
    for (int kind = 0; kind <= GOAL_KIND; kind++)
        if (task == &KINDS[kind].post) input.kind = kind;
    return input;
}

/* In the order in which they would run. */
static void find_inputs(Machine *s, List *found) {
    SCRATCH(pending);
    make_deferred_records(s);
    if (!s->conflict) return;
    push(s, &pending, (Value)s->conflict);
    find_pending(s, &s->agenda, &s->waiting, &pending);
    for (uint32_t at = 0; at < pending.count; at++) {
        Input input = as_input(s, pending.items[at]);
        if (input.kind != NO_INPUT && (!input.cause || input.cause->object.type < FIRING))
            push(s, found, pending.items[at]);
    }
}

static PyObject *export_argument(Machine *s, Value term) {
    return is_cell(past_hidden(term)) ? publish(s, as_cell(term), NULL) : export_term(s, term);
}

/* Each has the fields of a `Waiting`. */
PyObject *waiting_inputs(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    SCRATCH(inputs);
    find_inputs(s, &inputs);
    PyObject *exported = hold_for_now(s, PyList_New(inputs.count));
    for (uint32_t next = 0; next < inputs.count; next++) {
        Input input = as_input(s, inputs.items[next]);
        PyObject *terms = hold_for_now(s, PyTuple_New(input.arity));
        for (int at = 0; at < input.arity; at++)
            PyTuple_SET_ITEM(terms, at, export_argument(s, input.args[at]));
        PyObject *fields = Py_BuildValue("(iOO)", input.kind, terms, input.cause ? Py_False : Py_True);
        PyList_SET_ITEM(exported, next, checked(s, fields));
    }
    return Py_NewRef(exported);
}

/* Adds the inputs whose bytes are 1. */
void find_skipped(Machine *s, PyObject *bytes, List *skipped) {
    SCRATCH(inputs);
    if (PyBytes_GET_SIZE(bytes)) find_inputs(s, &inputs);
    for (uint32_t at = 0; at < inputs.count && at < PyBytes_GET_SIZE(bytes); at++)
        if (PyBytes_AS_STRING(bytes)[at]) push(s, skipped, inputs.items[at]);
}
