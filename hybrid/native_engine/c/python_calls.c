/* What a running handler leaves to Python: errors, limits, users' functions, and rare arithmetic. */
#include "python.h"

void raise_error(Machine *s) {
    if (!s->jump) Py_FatalError("out of memory"); /* half a pop cannot be taken back */
    _longjmp(*s->jump, 1);
}

void raise_no_memory(Machine *s) {
    PyErr_NoMemory();
    raise_error(s);
}

/* Calls a method of NativeStore. Takes over the reference to the argument, which may be NULL for none. */
PyObject *ask_store(Machine *s, const char *method, PyObject *argument) {
    PyObject *result = PyObject_CallMethod(s->store, method, argument ? "(N)" : NULL, argument);
    return checked(s, result);
}

void raise_cyclic_term(Machine *s) {
    ask_store(s, "_refuse_cyclic_term", NULL);
    raise_error(s);
}

/* Running Python code also lets signal handlers and other threads have their turn. */
void check_limits(Machine *s) {
    s->fuel = 1 << 15;
    ration_fuel(s);
    Py_DECREF(ask_store(s, "_check_limits", NULL));
}

/* Names the rule in the pending exception. */
void locate_error(Machine *s) {
    PyObject *type, *error, *traceback;
    PyErr_Fetch(&type, &error, &traceback);
    PyErr_NormalizeException(&type, &error, &traceback);
    Py_XDECREF(PyObject_CallMethod(s->store, "_locate", "Oi", error, s->rule));
    PyErr_Restore(type, error, traceback);
}

static PyObject *call(Machine *s, int function, int count, const Value *args) {
    PyObject *exported = checked(s, PyTuple_New(count));
    for (int at = 0; at < count; at++) PyTuple_SET_ITEM(exported, at, export_term(s, args[at]));
    PyObject *result = PyObject_Call(PyTuple_GET_ITEM(s->functions, function), exported, NULL);
    Py_DECREF(exported);
    s->fuel -= 64;
    return checked(s, result);
}

Value call_function(Machine *s, int function, int count, const Value *args, bool for_value) {
    PyObject *result = call(s, function, count, args);
    s->fuel = 0; /* it may have taken any time */
    if (for_value) return import_and_release(s, ask_store(s, "_import", result));
    int truth = PyObject_IsTrue(result);
    Py_DECREF(result);
    if (truth < 0) raise_error(s);
    return (Value)truth;
}

Value apply(Machine *s, int function, int count, const Value *args) {
    int64_t allowance = s->heap.allowance;
    Value result = import_and_release(s, call(s, function, count, args));
    s->fuel -= allowance - s->heap.allowance; /* a long integer is slow work */
    return result;
}

Value evaluate_slowly(Machine *s, Value term) {
    return import_and_release(s, ask_store(s, "_evaluate", export_internal(s, term)));
}

static int compare_in_python(Machine *s, const char *method, Value left, Value right) {
    PyObject *pair = Py_BuildValue("(NN)", export_internal(s, left), export_internal(s, right));
    return (int)small(import_and_release(s, ask_store(s, method, checked(s, pair))));
}

int compare_boxed_numbers(Machine *s, Value left, Value right) {
    PyObject *x = export_internal(s, left), *y = export_internal(s, right);
    int order = PyObject_RichCompareBool(x, y, Py_LT)   ? -1
                : PyObject_RichCompareBool(x, y, Py_GT) ? 1
                : PyObject_RichCompareBool(x, y, Py_EQ) ? 0
                                                        : UNORDERED;
    Py_DECREF(x);
    Py_DECREF(y);
    return order;
}

static PyObject *text_of(Machine *s, Value atom) {
    return is_object(atom) ? ((Box *)atom)->held : PyTuple_GET_ITEM(s->symbols, atom >> 2);
}

/* -1, 0 or 1, in the standard order of terms. */
int compare_terms(Machine *s, Value left, Value right) {
    if (both_small(left, right)) return (small(left) > small(right)) - (small(left) < small(right));
    if (!find_difference(s, &left, &right)) return 0;
    if (is_cell(left) && is_cell(right))
        return eldest_of(as_cell(left))->serial < eldest_of(as_cell(right))->serial ? -1 : 1;
    if (is_cell(left) || is_cell(right)) return is_cell(left) ? -1 : 1;
    if (is_compound(left) != is_compound(right)) return is_compound(left) ? 1 : -1;
    if (is_compound(left) && arity_of(left) != arity_of(right))
        return arity_of(left) < arity_of(right) ? -1 : 1;
    if (is_compound(left)) return compare_terms(s, as_compound(left)->name, as_compound(right)->name);
    if (is_atom(left) && is_atom(right)) return PyUnicode_Compare(text_of(s, left), text_of(s, right));
    return both_small(left, right) ? compare_terms(s, left, right)
                                   : compare_in_python(s, "_compare", left, right);
}

bool same_held(const Box *left, const Box *right) {
    return left->hash == right->hash && PyObject_RichCompareBool(left->held, right->held, Py_EQ) > 0;
}

bool is_held_by_user(const Cell *cell) { return Py_REFCNT(cell->handle) > 1; }

void release_held(Value holder) {
    if (is_cell(holder)) {
        ((Handle *)as_cell(holder)->handle)->owner = NULL;
        Py_DECREF(as_cell(holder)->handle);
    } else {
        Py_DECREF(type_of(holder) == LABEL ? ((Label *)holder)->value : ((Box *)holder)->held);
    }
}
