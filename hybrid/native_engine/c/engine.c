/* The methods of a `Core`, the engine of one store, as store/engine.py describes them.
 * engine.py adds what need not be fast.
 */
#include "python.h"

#include "interpreter/interpreter.h"

/* See `Engine.defer`. False if it raised. */
static __attribute__((noinline)) bool do_chore(Machine *s) {
    PyObject *chore = s->chore;
    s->chore = NULL;
    PyObject *result = PyObject_CallNoArgs(chore);
    bool is_owed =
        !result && (PyErr_ExceptionMatches(PyExc_MemoryError) || !PyErr_ExceptionMatches(PyExc_Exception) ||
                    chore == PyTuple_GET_ITEM(s->callbacks, RAISE_DAMAGED));
    if (is_owed && !s->chore) s->chore = chore;
    else Py_DECREF(chore);
    Py_XDECREF(result);
    return result;
}

static __attribute__((noinline)) void clean_up_after_error(Machine *s) {
    if (s->call.is_open && s->call.depth == s->depth) {
        roll_back(s);
        locate_error(s);
    }
    if (s->depth > 1 || s->call.is_open || !s->indexes || !PyErr_ExceptionMatches(PyExc_MemoryError)) return;
    PyObject *type, *error, *traceback;
    PyErr_Fetch(&type, &error, &traceback);
    give_memory_back(s);
    PyErr_Restore(type, error, traceback);
}

/* Runs a method where errors can leave by longjmp. It may be nested in a user's function that a rule called.
 */
static PyObject *guarded(PyObject *self, Method *method, PyObject *const *args, Py_ssize_t count,
                         PyObject *by) {
    Machine *s = machine_of(self);
    jmp_buf jump, *outer = s->jump;
    pthread_t thread = pthread_self();
    if (UNLIKELY(outer) && !pthread_equal(thread, s->thread))
        return set_error(CALL_BACK(s, REENTRY_ERROR, "()"));
    if (UNLIKELY(s->chore) && !outer && !do_chore(s)) return NULL;
    s->thread = thread;
    s->jump = &jump;
    s->depth++;
    PyObject *result;
    if (LIKELY(!_setjmp(jump))) {
        if (UNLIKELY(s->unlisted || s->is_reverted) && !outer) mend(s);
        if (UNLIKELY(s->heap.allowance < 0) && !outer) collect(s); /* calls that only read make garbage too */
        result = method(s, args, count, by);
    } else {
        s->jump = &jump;
        clean_up_after_error(s);
        result = NULL;
    }
    s->depth--;
    s->jump = outer;
    return result;
}

static PyObject *complete_graph(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    make_deferred_records(s);
    return Py_None;
}

/* For a method that reads the derivation graph. */
static PyObject *with_records(PyObject *self, Method *method, PyObject *const *args, Py_ssize_t count) {
    return guarded(self, complete_graph, NULL, 0, NULL) ? guarded(self, method, args, count, NULL) : NULL;
}

/* See NativeHandler in engine.py for the arguments. */
static PyObject *set_up(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    s->callbacks = Py_NewRef(args[0]);
    s->kinds = Py_NewRef(args[1]);
    s->symbols = Py_NewRef(args[2]);
    s->symbol_numbers = Py_NewRef(args[3]);
    s->functions = Py_NewRef(args[4]);
    s->names = Py_NewRef(args[6]);
    s->atom_boxes = checked(s, PyDict_New());
    s->tables = allocate_outside(s, SUSPENSION_KIND + 1, sizeof(Table));
    s->indexes = allocate_outside(s, INDEX_COUNT, sizeof(Index));
    if (HAS_DIRECT_FIRINGS) s->unwoken = allocate_outside(s, MOST_WOKEN + 2, sizeof(Watchers));
    s->heap.allowance = LEAST_ALLOWANCE;
    s->firing_limit = INT64_MAX;
    s->deadline = HUGE_VAL;
    for (Py_ssize_t at = 0; at < PyTuple_GET_SIZE(args[5]); at++)
        push(s, &s->constants, import_internal(s, PyTuple_GET_ITEM(args[5], at)));
    push(s, &s->constants, s->false_atom = import_and_release(s, PyUnicode_FromString("false")));
    return s->core;
}

static PyObject *add(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *by) {
    PyObject *arity = checked(s, PyLong_FromSsize_t(count - 1)), *signature = PyTuple_Pack(2, args[0], arity);
    Py_DECREF(arity);
    checked(s, signature);
    PyObject *kind = PyUnicode_Check(args[0]) ? PyDict_GetItem(s->kinds, signature) : NULL;
    Py_DECREF(signature);
    if (!kind) return set_error(CALL_BACK(s, UNKNOWN_CONSTRAINT_ERROR, "(On)", args[0], count - 1));
    SCRATCH(terms);
    for (Py_ssize_t at = 1; at < count; at++) push(s, &terms, import_term(s, args[at]));
    post_input(s, &KINDS[PyLong_AsSize_t(kind)].post, terms.items, by);
    Py_RETURN_NONE;
}

/* Each is a tuple: the number of a kind, or -1 for an equation, and then its arguments. */
static void import_inputs(Machine *s, PyObject *const *args, Py_ssize_t count, List *inputs, List *terms) {
    for (Py_ssize_t at = 0; at < count; at++) {
        push(s, inputs, INTEGER(terms->count));
        for (Py_ssize_t part = 0; part < PyTuple_GET_SIZE(args[at]); part++)
            push(s, terms, import_term(s, PyTuple_GET_ITEM(args[at], part)));
    }
}

static PyObject *add_all(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *by) {
    SCRATCH(inputs);
    SCRATCH(terms);
    import_inputs(s, args, count, &inputs, &terms);
    post_inputs(s, &inputs, &terms, by);
    Py_RETURN_NONE;
}

/* The labels, whether to keep a failure, and the inputs. */
static PyObject *ask(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    SCRATCH(inputs);
    SCRATCH(terms);
    import_inputs(s, args + 2, count - 2, &inputs, &terms);
    PyObject *query = PyLong_FromLongLong(first_answer(s, &inputs, &terms, args[0], args[1] == Py_True));
    if (!query) roll_back(s);
    return query;
}

static PyObject *begin_trial(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    meet_open_call(s);
    PyObject *number = checked(s, PyLong_FromLongLong(s->queries + 1));
    s->trial = ++s->queries;
    return number;
}

/* These take the number of a query or a trial, and do nothing unless the store shows that one. */

static PyObject *ask_again(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    return PyBool_FromLong(s->shown && s->shown == integer_argument(s, args[0]) && next_answer(s));
}

static PyObject *end_pause(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    int64_t number = integer_argument(s, args[0]);
    if (s->trial == number) s->trial = 0;
    if (s->shown && s->shown == number) (args[1] == Py_True ? keep_shown : roll_back)(s);
    Py_RETURN_NONE;
}

static PyObject *next_serial(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    return PyLong_FromLongLong(++s->serial);
}

static PyObject *position(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    return PyLong_FromLongLong(s->position);
}

static PyObject *delete (Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    delete_labels(s, args, count);
    Py_RETURN_NONE;
}

PyObject *values_of_labels(Machine *s, const List *records) {
    PyObject *values = checked(s, PyFrozenSet_New(NULL));
    for (uint32_t at = 0; values && at < records->count; at++)
        if (type_of(records->items[at]) == LABEL && PySet_Add(values, ((Label *)records->items[at])->value))
            Py_CLEAR(values);
    return values;
}

static PyObject *explanation(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    SCRATCH(records);
    if (s->conflict) records_behind(s, s->conflict, &records);
    return values_of_labels(s, &records);
}

static PyObject *labels(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    SCRATCH(found);
    labels_in_use(s, &found);
    return values_of_labels(s, &found);
}

static PyObject *value(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    return export_term(s, import_term(s, args[0]));
}

static PyObject *is_bound(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    return PyBool_FromLong(!is_cell(deref(import_term(s, args[0]))));
}

static PyObject *live_constraints(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    SCRATCH(found);
    int64_t most = integer_argument(s, args[0]);
    for (Py_ssize_t at = 1; at < count; at++) live_members(s, (int)integer_argument(s, args[at]), &found);
    for (int kind = 0; count == 1 && kind < KIND_COUNT; kind++) live_members(s, kind, &found);
    sort_by(&found, offsetof(Constraint, id));
    if (most >= 0 && most < found.count) found.count = (uint32_t)most;
    return export_constraints(s, &found);
}

static PyObject *suspended_goals(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    SCRATCH(found);
    live_members(s, SUSPENSION_KIND, &found);
    return export_term(s, goals_of(s, &found));
}

static PyObject *sizes(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    long long live = 0;
    for (int kind = 0; kind < KIND_COUNT; kind++)
        for (uint32_t at = 0; at < s->tables[kind].members.count; at++)
            live += is_live(as_constraint(s->tables[kind].members.items[at]));
    SCRATCH(in_use);
    if (s->deleting) labels_in_use(s, &in_use);
    return Py_BuildValue("(LL)", live, (long long)(s->deleting ? in_use.count : s->label_count));
}

static PyObject *find(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    SCRATCH(found);
    find_matching(s, args, &found);
    return export_constraints(s, &found);
}

static PyObject *new_variable(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    return publish(s, as_cell(fresh(s)), args[0] == Py_None ? NULL : args[0]);
}

/* What Python calls. */

static bool is_only_by(PyObject *keywords) {
    return PyTuple_GET_SIZE(keywords) == 1 &&
           !PyUnicode_CompareWithASCIIString(PyTuple_GET_ITEM(keywords, 0), "by");
}

PyObject *Core_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    if (PyTuple_GET_SIZE(args) != 7 || PyTuple_Size(PyTuple_GET_ITEM(args, 0)) != CALLBACK_COUNT)
        return PyErr_Format(PyExc_TypeError, "the arguments of Core do not match its C source");
    PyObject *self = type->tp_alloc(type, 0);
    if (!self) return NULL;
    machine_of(self)->core = self;
    if (!guarded(self, set_up, PySequence_Fast_ITEMS(args), 7, NULL)) Py_CLEAR(self);
    return self;
}

static PyObject *Core_add(PyObject *self, PyObject *const *args, Py_ssize_t count, PyObject *keywords) {
    if (!count || (keywords && !is_only_by(keywords)))
        return PyErr_Format(PyExc_TypeError, "expected add(name, *args, by=None)");
    return guarded(self, add, args, count, keywords ? args[count] : Py_None);
}

static PyObject *Core_add_all(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    return guarded(self, add_all, args + 1, count - 1, args[0]);
}

static PyObject *Core_equal(PyObject *self, PyObject *const *args, Py_ssize_t count, PyObject *keywords) {
    if (keywords ? count != 2 || !is_only_by(keywords) : count != 2 && count != 3)
        return PyErr_Format(PyExc_TypeError, "expected equal(left, right, by=None)");
    return Py_XNewRef(guarded(self, equal, args, 2, keywords || count == 3 ? args[2] : Py_None));
}

INLINE PyObject *Core_is_consistent(PyObject *self, PyObject *unused) {
    Machine *s = machine_of(self);
    if (UNLIKELY(s->chore) && !s->depth && !do_chore(s)) return NULL;
    return Py_NewRef(s->conflict ? Py_False : Py_True);
}

/* After a deletion from an inconsistent store has raised. See store/waiting.py. */
static __attribute__((noinline)) PyObject *delete_despite_error(Machine *s, PyObject *const *args,
                                                                Py_ssize_t count) {
    PyObject *type, *error, *traceback, *labels = NULL, *result = NULL;
    PyErr_Fetch(&type, &error, &traceback);
    PyErr_NormalizeException(&type, &error, &traceback);
    if (traceback) PyException_SetTraceback(error, traceback);
    if ((labels = PyTuple_New(count))) {
        for (Py_ssize_t at = 0; at < count; at++) PyTuple_SET_ITEM(labels, at, Py_NewRef(args[at]));
        result = CALL_BACK(s, DELETE_DESPITE, "(OON)", error, s->core, labels);
    }
    Py_DECREF(type);
    Py_DECREF(error);
    Py_XDECREF(traceback);
    return result;
}

static __attribute__((noinline)) PyObject *delete_any(PyObject *self, PyObject *const *args,
                                                      Py_ssize_t count) {
    Machine *s = machine_of(self);
    PyObject *result = guarded(self, delete, args, count, NULL);
    if (LIKELY(result) || !s->conflict || s->depth || PyErr_ExceptionMatches(PyExc_MemoryError))
        return result;
    return delete_despite_error(s, args, count);
}

INLINE PyObject *Core_delete(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    if (LIKELY(count == 1 && pop_newest(machine_of(self), args[0]))) Py_RETURN_NONE;
    return delete_any(self, args, count);
}

/* For a method that only this package calls, with the right arguments. */
#define PLAIN_METHOD(name)                                                                  \
    static PyObject *Core_##name(PyObject *self, PyObject *const *args, Py_ssize_t count) { \
        return guarded(self, name, args, count, NULL);                                      \
    }

PLAIN_METHOD(ask)
PLAIN_METHOD(ask_again)
PLAIN_METHOD(begin_trial)
PLAIN_METHOD(end_pause)
PLAIN_METHOD(live_constraints)
PLAIN_METHOD(suspended_goals)
PLAIN_METHOD(sizes)
PLAIN_METHOD(find)
PLAIN_METHOD(changes)
PLAIN_METHOD(inputs_under)
PLAIN_METHOD(delete_skipping)
PLAIN_METHOD(waiting_inputs)
PLAIN_METHOD(track)
PLAIN_METHOD(start_prolog)
PLAIN_METHOD(make_dynamic)
PLAIN_METHOD(on_backtracking)
PLAIN_METHOD(next_serial)
PLAIN_METHOD(position)

static PyObject *Core_derivation(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    return with_records(self, derivation, args, count);
}

static PyObject *Core_newly_bound(PyObject *self, PyObject *rank) {
    return with_records(self, newly_bound, &rank, 1);
}
static PyObject *Core_reasons(PyObject *self, PyObject *place) {
    return with_records(self, reasons, &place, 1);
}

/* NULL unless the term is a variable that can be read without more ado. */
static inline Cell *ready_cell(PyObject *self, PyObject *term) {
    return machine_of(self)->chore ? NULL : own_cell(machine_of(self), term);
}

static PyObject *Core_is_bound(PyObject *self, PyObject *variable) {
    Cell *cell = ready_cell(self, variable);
    return cell ? Py_NewRef(is_cell(cell->val) ? Py_False : Py_True)
                : guarded(self, is_bound, &variable, 1, NULL);
}

static PyObject *Core_value(PyObject *self, PyObject *term) {
    Cell *cell = ready_cell(self, term);
    return cell && is_small(cell->val) ? PyLong_FromLongLong(small(cell->val))
                                       : guarded(self, value, &term, 1, NULL);
}

static PyObject *Core_explanation(PyObject *self, PyObject *unused) {
    return with_records(self, explanation, NULL, 0);
}
static PyObject *Core_labels(PyObject *self, PyObject *unused) {
    return guarded(self, labels, NULL, 0, NULL);
}
static PyObject *Core_new_variable(PyObject *self, PyObject *name) {
    return guarded(self, new_variable, &name, 1, NULL);
}
static PyObject *Core_owns(PyObject *self, PyObject *term) {
    return PyBool_FromLong(own_cell(machine_of(self), term) != NULL);
}
static PyObject *Core_firings(PyObject *self, PyObject *unused) {
    return PyLong_FromLongLong(machine_of(self)->firings);
}

static PyObject *Core_pause(PyObject *self, PyObject *unused) {
    return PyLong_FromLongLong(machine_of(self)->shown ? machine_of(self)->pauses : 0);
}

static PyObject *Core_await_values(PyObject *self, PyObject *awaits) {
    machine_of(self)->deleted_at = awaits == Py_True ? NEWEST : machine_of(self)->serial;
    Py_RETURN_NONE;
}

static PyObject *Core_set_limits(PyObject *self, PyObject *args) {
    long long firings;
    if (!PyArg_ParseTuple(args, "dL", &machine_of(self)->deadline, &firings)) return NULL;
    machine_of(self)->firing_limit = firings;
    machine_of(self)->timing = (Timing){0};
    Py_RETURN_NONE;
}

static PyObject *Core_defer(PyObject *self, PyObject *chore) {
    Machine *s = machine_of(self);
    if (s->chore == PyTuple_GET_ITEM(s->callbacks, RAISE_DAMAGED)) Py_RETURN_NONE;
    PyObject *earlier = s->chore ? s->chore : Py_NewRef(Py_None);
    s->chore = Py_NewRef(chore);
    return earlier;
}

/* The methods for a search. Only this package calls them, with the right arguments. */

static inline PyObject *core_of(PyObject *call) { return ((QuickCall *)call)->core; }

static PyObject *quick_assign(PyObject *call, PyObject *const *args, size_t count, PyObject *unused) {
    PyObject *core = core_of(call);
    return guarded(core, equal_for_search, args, 2, args[2]) ? Core_is_consistent(core, NULL) : NULL;
}

static PyObject *quick_retract(PyObject *call, PyObject *const *args, size_t count, PyObject *unused) {
    return Core_delete(core_of(call), args, PyVectorcall_NARGS(count));
}

static PyObject *peek(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    Value term = import_term(s, args[0]);
    return is_cell(deref(term)) ? Py_NewRef(args[0]) : export_term(s, term);
}

static PyObject *quick_peek(PyObject *call, PyObject *const *args, size_t count, PyObject *unused) {
    Cell *cell = ready_cell(core_of(call), args[0]);
    if (cell && is_small(cell->val)) return PyLong_FromLongLong(small(cell->val));
    return cell && is_cell(cell->val) ? Py_NewRef(args[0]) : guarded(core_of(call), peek, args, 1, NULL);
}

PyGetSetDef CORE_SEARCH_CALLS[] = {
    {"assign", new_quick_call, .closure = quick_assign},
    {"retract", new_quick_call, .closure = quick_retract},
    {"peek", new_quick_call, .closure = quick_peek},
    {NULL},
};

PyMethodDef CORE_METHODS[] = {
    {"add", (void *)Core_add, METH_FASTCALL | METH_KEYWORDS},
    {"equal", (void *)Core_equal, METH_FASTCALL | METH_KEYWORDS},
    {"delete", (void *)Core_delete, METH_FASTCALL},
    {"is_consistent", Core_is_consistent, METH_NOARGS},
    {"explanation", Core_explanation, METH_NOARGS},
    {"is_bound", Core_is_bound, METH_O},
    {"value", Core_value, METH_O},
    {"labels", Core_labels, METH_NOARGS},
    {"add_all", (void *)Core_add_all, METH_FASTCALL},
    {"derivation", (void *)Core_derivation, METH_FASTCALL},
    {"delete_skipping", (void *)Core_delete_skipping, METH_FASTCALL},
    {"waiting_inputs", (void *)Core_waiting_inputs, METH_FASTCALL},
    {"track", (void *)Core_track, METH_FASTCALL},
    {"newly_bound", Core_newly_bound, METH_O},
    {"reasons", Core_reasons, METH_O},
    {"constraints", (void *)Core_live_constraints, METH_FASTCALL},
    {"suspended_goals", (void *)Core_suspended_goals, METH_FASTCALL},
    {"sizes", (void *)Core_sizes, METH_FASTCALL},
    {"find", (void *)Core_find, METH_FASTCALL},
    {"changes", (void *)Core_changes, METH_FASTCALL},
    {"inputs", (void *)Core_inputs_under, METH_FASTCALL},
    {"await_values", Core_await_values, METH_O},
    {"new_variable", Core_new_variable, METH_O},
    {"owns", Core_owns, METH_O},
    {"firings", Core_firings, METH_NOARGS},
    {"set_limits", Core_set_limits, METH_VARARGS},
    {"defer", Core_defer, METH_O},
    {"ask", (void *)Core_ask, METH_FASTCALL},
    {"ask_again", (void *)Core_ask_again, METH_FASTCALL},
    {"begin_trial", (void *)Core_begin_trial, METH_FASTCALL},
    {"end_pause", (void *)Core_end_pause, METH_FASTCALL},
    {"pause", Core_pause, METH_NOARGS},
    {"start_prolog", (void *)Core_start_prolog, METH_FASTCALL},
    {"make_dynamic", (void *)Core_make_dynamic, METH_FASTCALL},
    {"on_backtracking", (void *)Core_on_backtracking, METH_FASTCALL},
    {"next_serial", (void *)Core_next_serial, METH_FASTCALL},
    {"position", (void *)Core_position, METH_FASTCALL},
    {NULL},
};
