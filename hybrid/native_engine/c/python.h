/* What the files that talk to Python share. */
#pragma once

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "runtime.h"

/* A variable as users hold it: a terms.Var, whose slot is `name`, with two more fields. */
typedef struct {
    PyObject_HEAD
    PyObject *name;
    Machine *owner; /* NULL once the store is gone */
    Cell *cell;
} Handle;

/* engine.c sets these from hybrid.language.terms. */
extern PyTypeObject *HANDLE_TYPE, *TERM_TYPE, *STRING_TYPE;

/* Passes a new reference on, or leaves with the exception. */
static inline PyObject *checked(Machine *s, PyObject *result) {
    if (!result) raise_error(s);
    return result;
}

static inline Cell *own_cell(Machine *s, PyObject *object) {
    return Py_IS_TYPE(object, HANDLE_TYPE) && ((Handle *)object)->owner == s ? ((Handle *)object)->cell
                                                                             : NULL;
}

/* So that a loop within one task stops at the limit on firings, where the Python engine does. */
static inline void ration_fuel(Machine *s) {
    if (s->fuel > s->firing_limit - s->firings) s->fuel = s->firing_limit - s->firings;
}

/* convert.c */

PyObject *publish(Machine *s, Cell *cell, PyObject *name);
PyObject *hold_for_now(Machine *s, PyObject *object);
Value import_internal(Machine *s, PyObject *term);
Value import_and_release(Machine *s, PyObject *term);
Value import_by_python(Machine *s, PyObject *term);
Value import_term(Machine *s, PyObject *term);
PyObject *export_internal(Machine *s, Value term);
PyObject *export_term(Machine *s, Value term);
PyObject *export_as_posted(Machine *s, Value term, PyObject *shared);
PyObject *export_constraint(Machine *s, Constraint *c);
PyObject *recall(Machine *s, PyObject *done, void *address);
void record_done(Machine *s, PyObject *done, void *address, PyObject *result);
int64_t integer_argument(Machine *s, PyObject *argument);

/* reasons.c and derivation.c: methods of the Core. */

typedef PyObject *Method(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *by);
Method track, newly_bound, reasons, derivation;

/* python_calls.c */

/* In the order of Callbacks in callbacks.py, which describes them. */
typedef enum {
    LIST_LABELS,
    IMPORT_TERM,
    EXPORT_TERM,
    COMPARE,
    EVALUATE,
    CHECK_LIMITS,
    LOCATE_ERROR,
    UNKNOWN_CONSTRAINT_ERROR,
    REENTRY_ERROR,
    CYCLIC_TERM_ERROR,
    CALLBACK_COUNT,
} Callback;

/* Its arguments are as for Py_BuildValue, in brackets. A new reference, or NULL with the exception set. */
#define CALL_BACK(s, callback, ...) \
    PyObject_CallFunction(PyTuple_GET_ITEM((s)->callbacks, callback), __VA_ARGS__)

PyObject *set_error(PyObject *error);
_Noreturn void raise_reentry(Machine *s);
void locate_error(Machine *s);

/* transactions.c: each is one transaction. */

void post_inputs(Machine *s, const List *inputs, const List *terms, PyObject *by);
void post_input(Machine *s, const Task *task, const Value *args, PyObject *by);
void post_equation(Machine *s, Value left, Value right, PyObject *by);
void abort_call(Machine *s);
Method delete_on_trial;
bool pop_newest(Machine *s, PyObject *label);
void delete_labels(Machine *s, PyObject *const *labels, Py_ssize_t count);
