/* Terms between Python and C. "Internal" Python terms have CONS cells for lists; a callback does the rest.
 */
#include "python.h"

/* Gives a variable the Python object by which users know it. The name may be NULL. */
PyObject *publish(Machine *s, Cell *cell, PyObject *name) {
    if (!cell->handle) {
        name = name ? Py_NewRef(name) : checked(s, PyUnicode_FromFormat("_G%lld", (long long)++s->unnamed));
        Handle *handle = (Handle *)checked(s, HANDLE_TYPE->tp_alloc(HANDLE_TYPE, 0));
        handle->name = name;
        handle->owner = s;
        handle->cell = cell;
        cell->handle = (PyObject *)handle;
        push(s, &s->heap.holders, (Value)cell);
    }
    return Py_NewRef(cell->handle);
}

static Value new_box(Machine *s, Type type, PyObject *held) {
    Py_hash_t hash = PyObject_Hash(held);
    if (hash == -1) raise_error(s);
    Box *box = allocate(s, type, sizeof(Box));
    box->hash = (uint64_t)hash;
    box->held = Py_NewRef(held);
    push(s, &s->heap.holders, (Value)box);
    /* What Python keeps for it counts towards the next collection. */
    if (type == BIG_INTEGER) s->heap.allowance -= (int64_t)_PyLong_NumBits(held) / 8;
    if (type == ATOM) s->heap.allowance -= PyUnicode_GET_LENGTH(held);
    return (Value)box;
}

static Value import_leaf(Machine *s, PyObject *term) {
    if (PyLong_CheckExact(term)) {
        int overflow;
        int64_t number = PyLong_AsLongLongAndOverflow(term, &overflow);
        return !overflow && fits_small(number) ? INTEGER(number) : new_box(s, BIG_INTEGER, term);
    }
    if (own_cell(s, term)) return (Value)own_cell(s, term);
    if (PyFloat_CheckExact(term)) return new_float(s, PyFloat_AS_DOUBLE(term));
    PyObject *symbol = PyDict_GetItem(s->symbol_numbers, term);
    if (symbol) return SYMBOL(PyLong_AsSize_t(symbol));
    return new_box(s,
                   PyUnicode_CheckExact(term)      ? ATOM
                   : Py_IS_TYPE(term, STRING_TYPE) ? STRING
                                                   : FUNCTION,
                   term);
}

/* The term keeps its fields alive, so the reference is borrowed. */
static PyObject *field_of(Machine *s, PyObject *term, const char *name) {
    PyObject *field = checked(s, PyObject_GetAttrString(term, name));
    Py_DECREF(field);
    return field;
}

/* `done` maps the addresses of compound terms to what they became, so that what is shared stays shared. */
PyObject *recall(Machine *s, PyObject *done, void *address) {
    PyObject *key = checked(s, PyLong_FromVoidPtr(address)), *found = PyDict_GetItem(done, key);
    Py_DECREF(key);
    return found;
}

/* Takes over the reference to `result`. */
void record_done(Machine *s, PyObject *done, void *address, PyObject *result) {
    PyObject *key = checked(s, PyLong_FromVoidPtr(address));
    int failed = PyDict_SetItem(done, key, checked(s, result));
    Py_DECREF(key);
    Py_DECREF(result);
    if (failed) raise_error(s);
}

/* Hands a reference to the heap, which releases it at the next collection, also if an error comes first. */
PyObject *hold_for_now(Machine *s, PyObject *object) {
    Box *box = allocate(s, FUNCTION, sizeof(Box));
    box->held = checked(s, object);
    s->heap.allowance -= 128; /* roughly what Python keeps for it */
    push(s, &s->heap.holders, (Value)box);
    return object;
}

Value import_internal(Machine *s, PyObject *term) {
    if (!Py_IS_TYPE(term, TERM_TYPE)) return import_leaf(s, term);
    SCRATCH(todo); /* pairs of a term and whether its arguments are done */
    SCRATCH(results);
    PyObject *done = hold_for_now(s, PyDict_New());
    for (push_pair(s, &todo, (Value)term, false); todo.count;) {
        bool has_arguments = pop(&todo);
        term = (PyObject *)pop(&todo);
        if (!Py_IS_TYPE(term, TERM_TYPE)) {
            push(s, &results, import_leaf(s, term));
            continue;
        }
        PyObject *args = field_of(s, term, "args"), *known = has_arguments ? NULL : recall(s, done, term);
        uint32_t arity = (uint32_t)PyTuple_GET_SIZE(args);
        if (known) {
            push(s, &results, (Value)PyLong_AsVoidPtr(known));
        } else if (has_arguments) {
            results.count -= arity;
            push(s, &results,
                 build(s, import_leaf(s, field_of(s, term, "name")), arity, results.items + results.count));
            record_done(s, done, term, PyLong_FromVoidPtr((void *)last(&results)));
        } else {
            push_pair(s, &todo, (Value)term, true);
            while (arity--) push_pair(s, &todo, (Value)PyTuple_GET_ITEM(args, arity), false);
        }
    }
    PyDict_Clear(done);
    return results.items[0];
}

Value import_and_release(Machine *s, PyObject *term) {
    Value value = import_internal(s, checked(s, term));
    Py_DECREF(term);
    return value;
}

/* For any term of a user's. Takes over the reference. */
Value import_by_python(Machine *s, PyObject *term) {
    return import_and_release(s, CALL_BACK(s, IMPORT_TERM, "(NO)", term, s->core));
}

Value import_term(Machine *s, PyObject *term) {
    if (own_cell(s, term)) return (Value)own_cell(s, term);
    if (PyLong_CheckExact(term) || PyUnicode_CheckExact(term) || PyFloat_CheckExact(term))
        return import_leaf(s, term);
    return import_by_python(s, Py_NewRef(term));
}

static inline Value seen_as(Value term, bool applied) {
    if (!applied) return term;
    return is_cell(deref(term)) ? (Value)eldest_of(as_cell(deref(term))) : deref(term);
}

static PyObject *export_leaf(Machine *s, Value term) {
    if (is_small(term)) return checked(s, PyLong_FromLongLong(small(term)));
    if (!is_object(term)) return Py_NewRef(PyTuple_GET_ITEM(s->symbols, term >> 2));
    if (is_cell(term)) return publish(s, as_cell(term), NULL);
    if (type_of(term) == FLOAT) return checked(s, PyFloat_FromDouble(((Float *)term)->value));
    return Py_NewRef(((Box *)term)->held);
}

static PyObject *export_compound(Machine *s, Value term, PyObject *done, bool applied) {
    PyObject *parts = checked(s, PyTuple_New(arity_of(term) + 1));
    PyTuple_SET_ITEM(parts, 0, export_leaf(s, as_compound(term)->name));
    for (uint32_t at = 0; at < arity_of(term); at++) {
        Value arg = seen_as(as_compound(term)->args[at], applied);
        PyTuple_SET_ITEM(parts, at + 1,
                         is_compound(arg) ? Py_NewRef(recall(s, done, (void *)arg)) : export_leaf(s, arg));
    }
    PyObject *result = PyObject_Call((PyObject *)TERM_TYPE, parts, NULL);
    Py_DECREF(parts);
    return result;
}

/* With or without the bindings applied. Calls that are given the same `shared` dict share their subterms. */
static PyObject *export(Machine *s, Value whole, bool applied, PyObject *shared) {
    whole = seen_as(whole, applied);
    if (!is_compound(whole)) return export_leaf(s, whole);
    SCRATCH(todo);
    PyObject *done = shared ? shared : hold_for_now(s, PyDict_New());
    for (push_pair(s, &todo, whole, false); todo.count;) {
        bool has_arguments = pop(&todo);
        Value term = seen_as(pop(&todo), applied);
        if (has_arguments) {
            record_done(s, done, (void *)term, export_compound(s, term, done, applied));
        } else if (is_cell(term)) { /* so that unnamed variables are numbered from left to right */
            Py_DECREF(export_leaf(s, term));
        } else if (is_compound(term) && !recall(s, done, (void *)term)) {
            push_pair(s, &todo, term, true);
            for (uint32_t at = arity_of(term); at--;) push_pair(s, &todo, as_compound(term)->args[at], false);
        }
    }
    PyObject *result = Py_NewRef(recall(s, done, (void *)whole));
    if (!shared) PyDict_Clear(done);
    return result;
}

PyObject *export_internal(Machine *s, Value term) { return export(s, term, true, NULL); }

static PyObject *with_lists(Machine *s, Value term, PyObject *internal) {
    return is_compound(term) || term == NIL ? checked(s, CALL_BACK(s, EXPORT_TERM, "(N)", internal))
                                            : internal;
}

PyObject *export_term(Machine *s, Value term) {
    return with_lists(s, deref(term), export(s, term, true, NULL));
}
PyObject *export_as_posted(Machine *s, Value term, PyObject *shared) {
    return export(s, term, false, shared);
}

int64_t integer_argument(Machine *s, PyObject *argument) {
    int64_t number = PyLong_AsLongLong(argument);
    if (number == -1 && PyErr_Occurred()) raise_error(s);
    return number;
}

/* As a tuple of its kind and its arguments. */
PyObject *export_constraint(Machine *s, Constraint *c) {
    PyObject *parts = checked(s, PyTuple_New(KINDS[c->kind].arity + 1));
    PyTuple_SET_ITEM(parts, 0, export_leaf(s, INTEGER(c->kind)));
    for (int at = 0; at < KINDS[c->kind].arity; at++)
        PyTuple_SET_ITEM(parts, at + 1, export_term(s, c->args[at]));
    return parts;
}
