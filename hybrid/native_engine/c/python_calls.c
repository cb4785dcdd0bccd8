/* What a running handler leaves to Python: errors, limits, users' functions, and rare arithmetic. */
#include "python.h"

/* Gives the pending exception to a callback, with two more arguments. */
static void amend_error(Machine *s, Callback callback, PyObject *first, long long second) {
    PyObject *type, *error, *traceback;
    PyErr_Fetch(&type, &error, &traceback);
    PyErr_NormalizeException(&type, &error, &traceback);
    Py_XDECREF(CALL_BACK(s, callback, "(OOL)", error, first, second));
    PyErr_Restore(type, error, traceback);
}

void raise_error(Machine *s) {
    if (s->culprit.name) amend_error(s, BLAME, text_of(s, s->culprit.name), s->culprit.arity);
    s->culprit.name = 0;
    if (s->visited) end_visits(s);
    if (s->tried) end_trial(s);
    _longjmp(*s->jump, 1);
}

void raise_no_memory(Machine *s) {
    PyErr_NoMemory();
    raise_error(s);
}

/* Raises what a callback returned. Takes over the reference, and returns NULL. */
PyObject *set_error(PyObject *error) {
    if (error) PyErr_SetObject((PyObject *)Py_TYPE(error), error);
    Py_XDECREF(error);
    return NULL;
}

void raise_reentry(Machine *s) {
    set_error(CALL_BACK(s, REENTRY_ERROR, "()"));
    raise_error(s);
}

void raise_cyclic_term(Machine *s) {
    set_error(CALL_BACK(s, CYCLIC_TERM_ERROR, "()"));
    raise_error(s);
}

void raise_type_error(Machine *s, const char *expected, Value found) {
    set_error(CALL_BACK(s, TYPE_ERROR, "(sN)", expected, export_for_python(s, found)));
    raise_error(s);
}

void raise_constraint_in_guard(Machine *s, Value name, uint32_t arity) {
    set_error(
        CALL_BACK(s, CONSTRAINT_IN_GUARD_ERROR, "(OIL)", text_of(s, name), arity, (long long)s->position));
    raise_error(s);
}

/* Running Python code also lets signal handlers and other threads have their turn. */
void check_limits(Machine *s) {
    s->fuel = 1 << 15;
    if (s->general_turns > 1) s->general_turns = 1; /* a turn can be a long loop */
    ration_fuel(s);
    long long limit = s->firing_limit, firings = s->firings;
    Py_DECREF(checked(s, CALL_BACK(s, CHECK_LIMITS, "(dLL)", s->deadline, limit, firings)));
}

/* Names the rule, or else the clause, in the pending exception. */
void locate_error(Machine *s) {
    amend_error(s, LOCATE_ERROR, s->rule < 0 ? Py_False : Py_True, s->rule < 0 ? s->position : s->rule);
}

/* It may run while an exception is on its way out. If it fails, nothing can put the store right. */
void undo_side_effect(Machine *s, const Box *function) {
    PyObject *type, *error, *traceback;
    PyErr_Fetch(&type, &error, &traceback);
    PyObject *result = PyObject_CallNoArgs(function->held);
    if (!result) { /* an interrupt, or a passing lack of memory */
        PyErr_Clear();
        result = PyObject_CallNoArgs(function->held);
    }
    if (!result) Py_XSETREF(s->chore, Py_NewRef(PyTuple_GET_ITEM(s->callbacks, RAISE_DAMAGED)));
    Py_XDECREF(result);
    PyErr_Restore(type, error, traceback);
}

static PyObject *call(Machine *s, PyObject *function, int count, const Value *args,
                      PyObject *(*convert)(Machine *s, Value term)) {
    PyObject *exported = checked(s, PyTuple_New(count));
    for (int at = 0; at < count; at++) PyTuple_SET_ITEM(exported, at, convert(s, args[at]));
    PyObject *result = PyObject_Call(function, exported, NULL);
    Py_DECREF(exported);
    s->fuel -= 64;
    return checked(s, result);
}

/* Takes over the reference. */
static bool truth_of(Machine *s, PyObject *result) {
    int truth = PyObject_IsTrue(result);
    Py_DECREF(result);
    if (truth < 0) raise_error(s);
    return truth;
}

Value call_object(Machine *s, PyObject *function, int count, const Value *args, bool for_value) {
    PyObject *result = call(s, function, count, args, export_term);
    s->fuel = 0; /* it may have taken any time */
    return for_value ? import_by_python(s, result) : truth_of(s, result);
}

Value call_function(Machine *s, int function, int count, const Value *args, bool for_value) {
    return call_object(s, PyTuple_GET_ITEM(s->functions, function), count, args, for_value);
}

Value apply(Machine *s, int function, int count, const Value *args) {
    int64_t allowance = s->heap.allowance;
    PyObject *operation = PyTuple_GET_ITEM(s->functions, function);
    Value result = import_and_release(s, call(s, operation, count, args, export_for_python));
    s->fuel -= allowance - s->heap.allowance; /* a long integer is slow work */
    return result;
}

/* +, - or *. On Python values it is Python's own, unless that raises or gives a type that is new here. */
Value apply_operator(Machine *s, int function, char symbol, Value left, Value right) {
    if (has_type(left, PYTHON_VALUE) || has_type(right, PYTHON_VALUE)) {
        PyObject *x = export_term(s, left), *y = export_term(s, right);
        PyObject *result = (symbol == '+'   ? PyNumber_Add
                            : symbol == '-' ? PyNumber_Subtract
                                            : PyNumber_Multiply)(x, y);
        Py_DECREF(x);
        Py_DECREF(y);
        Value known = result ? import_known(s, result) : 0;
        Py_XDECREF(result);
        s->fuel -= 64;
        if (known) return known;
        if (!result && !PyErr_ExceptionMatches(PyExc_Exception)) raise_error(s);
        PyErr_Clear();
    }
    return apply(s, function, 2, (Value[]){left, right});
}

static int compare_in_python(Machine *s, Value left, Value right) {
    PyObject *order = CALL_BACK(s, COMPARE, "(NN)", export_for_python(s, left), export_for_python(s, right));
    return (int)small(import_and_release(s, order));
}

int compare_boxed_numbers(Machine *s, Value left, Value right) {
    PyObject *x = export_for_python(s, left), *y = export_for_python(s, right);
    int order = PyObject_RichCompareBool(x, y, Py_LT)   ? -1
                : PyObject_RichCompareBool(x, y, Py_GT) ? 1
                : PyObject_RichCompareBool(x, y, Py_EQ) ? 0
                                                        : UNORDERED;
    Py_DECREF(x);
    Py_DECREF(y);
    if (PyErr_Occurred()) raise_error(s);
    return order;
}

/* By the one operator that is asked for, as the values may have no other. */
bool compare_python_values(Machine *s, Value left, Value right, int outcomes) {
    if (outcomes & IF_UNORDERED) return !compare_python_values(s, left, right, IF_EQUAL);
    if (outcomes & IF_GREATER)
        return compare_python_values(s, right, left, outcomes ^ (IF_GREATER | IF_LESS));
    int symbol = outcomes == IF_LESS ? Py_LT : outcomes == IF_EQUAL ? Py_EQ : Py_LE;
    PyObject *x = export_term(s, left), *y = export_term(s, right),
             *result = PyObject_RichCompare(x, y, symbol);
    Py_DECREF(x);
    Py_DECREF(y);
    if (!result && PyErr_ExceptionMatches(PyExc_Exception)) { /* once more, for the error in our own words */
        PyErr_Clear();
        const char *name = symbol == Py_LT ? "<" : symbol == Py_EQ ? "=:=" : "=<";
        result = CALL_BACK(s, COMPARE_VALUES, "(sNN)", name, export_for_python(s, left),
                           export_for_python(s, right));
    }
    return truth_of(s, checked(s, result));
}

static inline int compare_atoms(Machine *s, Value left, Value right) {
    if (left == right) return 0;
    PyObject *mine = text_of(s, left), *theirs = text_of(s, right);
    if (!PyUnicode_IS_COMPACT_ASCII(mine) || !PyUnicode_IS_COMPACT_ASCII(theirs))
        return PyUnicode_Compare(mine, theirs);
    const char *x = PyUnicode_DATA(mine), *y = PyUnicode_DATA(theirs);
    while (*x && *x == *y) x++, y++;
    return *x == *y ? PyUnicode_Compare(mine, theirs) : *x < *y ? -1 : 1; /* an atom may hold a 0 */
}

/* -1, 0 or 1, in the standard order of terms. */
int compare_terms(Machine *s, Value left, Value right) {
    if (both_small(left, right)) return (small(left) > small(right)) - (small(left) < small(right));
    if (is_atom(left) && is_atom(right)) return compare_atoms(s, left, right);
    if (!find_difference(s, &left, &right)) return 0;
    if (is_cell(left) && is_cell(right))
        return eldest_of(as_cell(left))->serial < eldest_of(as_cell(right))->serial ? -1 : 1;
    if (is_cell(left) || is_cell(right)) return is_cell(left) ? -1 : 1;
    if (is_compound(left) != is_compound(right)) return is_compound(left) ? 1 : -1;
    if (is_compound(left) && arity_of(left) != arity_of(right))
        return arity_of(left) < arity_of(right) ? -1 : 1;
    if (is_compound(left)) return compare_terms(s, as_compound(left)->name, as_compound(right)->name);
    if (is_atom(left) && is_atom(right)) return compare_atoms(s, left, right);
    if (string_text(left) && string_text(right))
        return PyUnicode_Compare(string_text(left), string_text(right));
    if (is_number(left) != is_number(right)) return is_number(left) ? -1 : 1;
    if (left == NIL || right == NIL)
        return (left == NIL ? !has_type(right, STRING) : has_type(left, STRING)) ? -1 : 1;
    int order = !is_number(left)          ? 0
                : both_small(left, right) ? compare_terms(s, left, right)
                                          : compare_numbers(s, left, right);
    return order && order != UNORDERED ? order : compare_in_python(s, left, right);
}

bool same_held(const Box *left, const Box *right) {
    if (left->hash != right->hash || Py_TYPE(left->held) != Py_TYPE(right->held)) return false;
    int same = PyObject_RichCompareBool(content_of(left->held), content_of(right->held), Py_EQ);
    if (same < 0 && left->object.type == PYTHON_VALUE) raise_error(((PythonValue *)left)->owner);
    return same > 0;
}

bool is_held_by_user(const Cell *cell) { return Py_REFCNT(cell->ties->handle) > 1; }

void release_held(Machine *s, Value holder) {
    PyObject *address = type_of(holder) == ATOM ? PyDict_GetItem(s->atom_boxes, ((Box *)holder)->held) : NULL;
    /* If there was no memory to enter this Box, another may have the text by now. */
    if (address && (Value)PyLong_AsVoidPtr(address) == holder)
        PyDict_DelItem(s->atom_boxes, ((Box *)holder)->held);
    if (is_cell(holder)) {
        ((Handle *)as_cell(holder)->ties->handle)->owner = NULL;
        Py_DECREF(as_cell(holder)->ties->handle);
    } else {
        Py_DECREF(type_of(holder) == LABEL ? ((Label *)holder)->value : ((Box *)holder)->held);
    }
}
