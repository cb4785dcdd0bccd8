/* Calls the built-ins that are written in Python, and users' functions. */
#include "python.h"

#include "interpreter.h"

/* The further answers of a built-in. Its type is ANSWERS, and otherwise it is a Tuple. */
typedef struct {
    Object object;
    Box *iterator;
    Memo *memo;
} Answers;

static void add_equations(Machine *s, PyObject *equations, Memo *memo) {
    for (Py_ssize_t at = 0; at < PyList_GET_SIZE(equations); at++) {
        PyObject *sides = PyList_GET_ITEM(equations, at);
        Value left = import_with(s, PyTuple_GET_ITEM(sides, 0), memo);
        answer(s, left, import_with(s, PyTuple_GET_ITEM(sides, 1), memo));
    }
}

Outcome next_of_built_in(Machine *s, Request *request) {
    Answers *answers = (Answers *)request->state;
    PyObject *equations = PyIter_Next(answers->iterator->held);
    pay_for_python(s);
    if (!equations && !PyErr_Occurred()) return FAILS;
    add_equations(s, keep_alive(s, answers->memo, equations), answers->memo);
    return MAY_HOLD_AGAIN;
}

Outcome call_back_built_in(Machine *s, Procedure *procedure, Request *request) {
    SCRATCH(args);
    Memo *memo = new_memo(s);
    push(s, &args, (Value)s->session);
    for (uint32_t at = 0; at < procedure->arity; at++)
        push(s, &args, (Value)export_with(s, request->args[at], memo));
    PyObject *outcome = PyObject_Vectorcall(procedure->function, (PyObject **)args.items, args.count, NULL);
    if (!outcome && procedure->is_blamed) s->culprit = (Culprit){procedure->name, procedure->arity};
    keep_alive(s, memo, outcome);
    pay_for_python(s);
    if (PyIter_Check(outcome)) {
        Answers *answers = new_tuple(s, sizeof(Answers));
        answers->object.type = ANSWERS;
        answers->iterator = hold(s, Py_NewRef(outcome));
        answers->memo = memo;
        request->state = (Value)answers;
        if (next_of_built_in(s, request) == MAY_HOLD_AGAIN) return MAY_HOLD_AGAIN;
        s->firings++;
        return FAILS;
    }
    Outcome result = outcome == Py_False ? FAILS : PyTuple_Check(outcome) ? CALLS : HOLDS;
    if (result == CALLS) request->goal = import_with(s, PyTuple_GET_ITEM(outcome, 0), memo);
    else if (PyList_Check(outcome)) add_equations(s, outcome, memo);
    release_memo(memo);
    return result;
}

/* The first register has the function, and the next `count` its arguments. */
static Value call_python(Machine *s, uint32_t count, Record *f, bool for_value) {
    Value function = deref(s->registers[0]);
    if (!has_type(function, FUNCTION)) raise_type_error(s, "python_function", function);
    read_deeply(s, f, count, s->registers + 1);
    PyObject *callable = hold_for_now(s, PyObject_GetAttrString(((Box *)function)->held, "call"));
    return call_object(s, callable, (int)count, s->registers + 1, for_value);
}

void call_python_test(Machine *s, uint32_t arity, Record *f) {
    if (!call_python(s, arity - 1, f, false)) fail(s, f, 0, 0);
}

void call_python_value(Machine *s, uint32_t arity, Record *f) {
    Value value = call_python(s, arity < 2 ? 0 : arity - 2, f, true);
    answer(s, s->registers[arity - 1], value);
    solve(s, f);
}
