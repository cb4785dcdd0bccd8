/* Finds inputs again. See python_engine/inputs.py. */
#include "python.h"

enum { EQUATION = -1, NO_INPUT = -2 };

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

/* Adds the fields of the `Input` of store/engine.py to the list. */
static void export_input(Machine *s, Input input, Memo *memo, PyObject *exported) {
    PyObject *terms = keep_alive(s, memo, PyTuple_New(input.arity));
    for (int at = 0; at < input.arity; at++)
        PyTuple_SET_ITEM(terms, at, export_as_posted(s, input.args[at], memo));
    bool is_joint = input.cause && input.cause->object.type == JOINT;
    List alone = {(Value[]){(Value)input.cause}, input.cause != NULL};
    PyObject *labels = keep_alive(s, memo, values_of_labels(s, is_joint ? &input.cause->premises : &alone));
    if (PyList_Append(exported, keep_alive(s, memo, Py_BuildValue("(iOO)", input.kind, terms, labels))))
        raise_error(s);
}

PyObject *waiting_inputs(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    SCRATCH(inputs);
    find_inputs(s, &inputs);
    Memo *memo = new_memo(s);
    Box *exported = hold(s, PyList_New(0));
    for (uint32_t at = 0; at < inputs.count; at++)
        export_input(s, as_input(s, inputs.items[at]), memo, exported->held);
    release_memo(memo);
    return let_go(s, exported);
}

/* Adds the labels that an input has alone, and the joints, each once. It makes a map of them. */
static void find_causes(Machine *s, const List *labels, List *causes, Tuple **known) {
    for (uint32_t next = 0; next < labels->count; next++) {
        Record *label = as_record(labels->items[next]);
        for (int64_t at = -1; at < label->dependents.count; at++) {
            Value each = at < 0 ? (Value)label : label->dependents.items[at];
            bool is_cause = at < 0 ? label->object.state & ALONE : type_of(each) == JOINT && !is_undone(each);
            if (!is_cause || map_find(*known, each)) continue;
            *map_place(s, known, each) = each;
            push(s, causes, each);
        }
    }
}

/* Adds its constraints, some more than once, and the addresses of the two sides of each of its equations. */
static void find_posted(Machine *s, const Record *cause, List *constraints, List *equations) {
    Seen seen = {.passed = UINT32_MAX};
    for (uint32_t next = 0; next < cause->dependents.count; next++) {
        Value each = cause->dependents.items[next];
        if (is_undone(each)) continue;
        if (type_of(each) == CONSTRAINT) {
            push(s, constraints, each);
        } else if (type_of(each) == FIRING) {
            for (int at = 0; at < RULES[as_record(each)->object.rule].head_count; at++)
                if (heads_of(as_record(each))[at]->cause == cause)
                    push(s, constraints, (Value)heads_of(as_record(each))[at]);
        } else if (is_edge(each) || (type_of(each) == CHECK && ((Check *)each)->cause == cause)) {
            if (first_visit(s, &seen, each, 0))
                push(s, equations,
                     is_edge(each) ? (Value) & ((Edge *)each)->left : (Value) & ((Check *)each)->left);
        }
    }
}

PyObject *inputs_under(Machine *s, PyObject *const *values, Py_ssize_t count, PyObject *unused) {
    static const Value TRIVIAL[] = {INTEGER(0), INTEGER(0)};
    SCRATCH(labels);
    SCRATCH(causes);
    SCRATCH(constraints);
    SCRATCH(pending);
    Tuple *known = NULL;
    meet_open_call(s);
    commit(s);
    find_labels(s, values, count, &labels);
    find_causes(s, &labels, &causes, &known);
    Memo *memo = new_memo(s);
    Box *exported = hold(s, PyList_New(0));
    for (uint32_t next = 0; next < causes.count; next++) {
        SCRATCH(equations);
        const Record *cause = as_record(causes.items[next]);
        uint32_t earlier = constraints.count;
        find_posted(s, cause, &constraints, &equations);
        if (!equations.count && constraints.count == earlier) push(s, &equations, (Value)TRIVIAL);
        for (uint32_t at = 0; at < equations.count; at++)
            export_input(s, (Input){EQUATION, 2, (Value *)equations.items[at], cause}, memo, exported->held);
    }
    sort_by(&constraints, offsetof(Constraint, id));
    for (uint32_t at = 0; at < constraints.count; at++) {
        const Constraint *c = as_constraint(constraints.items[at]);
        export_input(s, (Input){c->kind, KINDS[c->kind].arity, c->args, c->cause}, memo, exported->held);
    }
    if (s->conflict) find_pending(s, &s->agenda, &s->waiting, &pending);
    for (uint32_t at = 0; at < pending.count; at++) {
        Input input = as_input(s, pending.items[at]);
        if (input.kind != NO_INPUT && map_find(known, (Value)input.cause))
            export_input(s, input, memo, exported->held);
    }
    release_memo(memo);
    return let_go(s, exported);
}

/* Adds the inputs whose bytes are 1. */
void find_skipped(Machine *s, PyObject *bytes, List *skipped) {
    SCRATCH(inputs);
    if (PyBytes_GET_SIZE(bytes)) find_inputs(s, &inputs);
    for (uint32_t at = 0; at < inputs.count && at < PyBytes_GET_SIZE(bytes); at++)
        if (PyBytes_AS_STRING(bytes)[at]) push(s, skipped, inputs.items[at]);
}
