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

typedef struct {
    PyObject_HEAD
    Machine machine;
} Core;

/* A method of a Core for the compiled search, which calls it with less ado than it would a built-in. */
typedef struct {
    PyObject_HEAD
    vectorcallfunc vectorcall;
    PyObject *core;
} QuickCall;

static inline Machine *machine_of(PyObject *core) { return &((Core *)core)->machine; }

/* module.c sets these from hybrid.language and store/boundary.py. */
extern PyTypeObject *HANDLE_TYPE, *TERM_TYPE, *STRING_TYPE, *VAR_TYPE, *CELL_TYPE, *PYTHON_VALUE_TYPE;
extern PyObject *FALSE_ATOM, *KNOWN_TYPES;

/* Passes a new reference on, or leaves with the exception. */
static inline PyObject *checked(Machine *s, PyObject *result) {
    if (!result) raise_error(s);
    return result;
}

static inline Cell *own_cell(Machine *s, PyObject *object) {
    return Py_IS_TYPE(object, HANDLE_TYPE) && ((Handle *)object)->owner == s ? ((Handle *)object)->cell
                                                                             : NULL;
}

/* For an int that Python holds in one digit, which is read without a call. */
#if PY_VERSION_HEX >= 0x030C0000
static inline bool is_one_digit(PyObject *object) {
    return PyLong_CheckExact(object) && PyUnstable_Long_IsCompact((PyLongObject *)object);
}
static inline int64_t one_digit(PyObject *number) {
    return PyUnstable_Long_CompactValue((PyLongObject *)number);
}
#else
static inline bool is_one_digit(PyObject *object) {
    return PyLong_CheckExact(object) && (size_t)(Py_SIZE(object) + 1) < 3;
}
static inline int64_t one_digit(PyObject *number) {
    return Py_SIZE(number) * (int64_t)((PyLongObject *)number)->ob_digit[0];
}
#endif

/* So that a loop within one task stops at the limit on firings, where the Python engine does. */
static inline void ration_fuel(Machine *s) {
    if (s->fuel > s->firing_limit - s->firings) s->fuel = s->firing_limit - s->firings;
}

/* Of an atom; a borrowed reference. */
static inline PyObject *text_of(Machine *s, Value atom) {
    return is_object(atom) ? ((Box *)atom)->held : PyTuple_GET_ITEM(s->symbols, atom >> 2);
}

/* convert.c */

/* What has been converted, so that what is shared stays shared, and what comes back is known. It is a Tuple.
 */
typedef struct {
    Object object;
    Tuple *objects; /* a map from a term to the address of its Python object, plus 1 */
    Tuple *terms;   /* a map for the way back */
    Box *alive;     /* a Python list of those objects */
} Memo;

#define SLOT(object, offset) (*(PyObject **)((char *)(object) + (offset)))

bool find_slot(PyTypeObject *type, const char *name, Py_ssize_t *offset);
bool find_slots(void);
Box *hold(Machine *s, PyObject *object);
PyObject *let_go(Machine *s, Box *box);
PyObject *hold_for_now(Machine *s, PyObject *object);
Memo *new_memo(Machine *s);
PyObject *keep_alive(Machine *s, Memo *memo, PyObject *object);
void release_memo(Memo *memo);
PyObject *content_of(PyObject *held);
PyObject *new_string(Machine *s, PyObject *text);

/* NULL for any other term. A borrowed reference. */
static inline PyObject *string_text(Value term) {
    PyObject *text = has_type(term, STRING) ? content_of(((Box *)term)->held) : NULL;
    return text && PyUnicode_Check(text) ? text : NULL;
}

PyObject *publish(Machine *s, Cell *cell, PyObject *name);
Value import_with(Machine *s, PyObject *term, Memo *memo);
Value import_internal(Machine *s, PyObject *term);
Value import_and_release(Machine *s, PyObject *term);
Value import_by_python(Machine *s, PyObject *term);
Value import_known(Machine *s, PyObject *value);
Value import_term(Machine *s, PyObject *term);
PyObject *export_with(Machine *s, Value term, Memo *memo);
PyObject *export_for_python(Machine *s, Value term);
PyObject *export_term(Machine *s, Value term);
PyObject *export_as_posted(Machine *s, Value term, Memo *memo);
PyObject *export_constraint(Machine *s, Constraint *c);
PyObject *export_constraints(Machine *s, const List *constraints);
int64_t integer_argument(Machine *s, PyObject *argument);

/* reasons.c and derivation.c: methods of the Core. */

typedef PyObject *Method(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *by);
Method track, newly_bound, reasons, derivation;

/* engine.c */

extern PyMethodDef CORE_METHODS[];
extern PyGetSetDef CORE_SEARCH_CALLS[];

PyObject *Core_new(PyTypeObject *type, PyObject *args, PyObject *keywords);
PyObject *values_of_labels(Machine *s, const List *records);

/* module.c */

PyObject *new_quick_call(PyObject *core, void *vectorcall);
void *imported(const char *module_name, const char *name);

/* changes.c */

PyObject *new_changes_type(void);

/* observer.c */

Method changes;
void find_matching(Machine *s, PyObject *const *kind_and_args, List *found);

/* inputs.c */

Method waiting_inputs, inputs_under;
void find_skipped(Machine *s, PyObject *bytes, List *skipped);

/* interpreter/linking.c */

Method start_prolog, make_dynamic, on_backtracking;
PyObject *instruction_names(void);

/* python_calls.c */

/* In the order of Callbacks in callbacks.py, which describes them. */
typedef enum {
    LIST_LABELS,
    IMPORT_TERM,
    EXPORT_TERM,
    COMPARE,
    COMPARE_VALUES,
    EVALUATE,
    FUNCTION_NUMBER,
    CHECK_LIMITS,
    LOCATE_ERROR,
    BLAME,
    BALL_OF,
    LACKS_A_VALUE,
    RAISE_DAMAGED,
    DELETE_DESPITE,
    UNKNOWN_CONSTRAINT_ERROR,
    REENTRY_ERROR,
    CYCLIC_TERM_ERROR,
    TYPE_ERROR,
    CONSTRAINT_IN_GUARD_ERROR,
    CALLBACK_COUNT,
} Callback;

/* Its arguments are as for Py_BuildValue, in brackets. A new reference, or NULL with the exception set. */
#define CALL_BACK(s, callback, ...) \
    PyObject_CallFunction(PyTuple_GET_ITEM((s)->callbacks, callback), __VA_ARGS__)

PyObject *set_error(PyObject *error);
_Noreturn void raise_reentry(Machine *s);
void locate_error(Machine *s);
Value call_object(Machine *s, PyObject *function, int count, const Value *args, bool for_value);

/* transactions.c: each is one transaction. */

void post_inputs(Machine *s, const List *inputs, const List *terms, PyObject *by);
void post_input(Machine *s, const Task *task, const Value *args, PyObject *by);
Method equal, equal_for_search;
int64_t first_answer(Machine *s, const List *inputs, const List *terms, PyObject *by, bool keeps_failure);
bool next_answer(Machine *s);
void keep_shown(Machine *s);
void find_labels(Machine *s, PyObject *const *values, Py_ssize_t count, List *found);
void roll_back(Machine *s);
void mend(Machine *s);
Method delete_skipping;
bool pop_newest(Machine *s, PyObject *label);
void delete_labels(Machine *s, PyObject *const *labels, Py_ssize_t count);

/* Before a change. A call that only shows an answer, or is on trial, ends there and is kept. */
static inline void meet_open_call(Machine *s) {
    if (s->depth > 1) raise_reentry(s);
    if (UNLIKELY(s->shown)) keep_shown(s);
}
