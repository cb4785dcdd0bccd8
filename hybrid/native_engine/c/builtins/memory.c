/* Global variables and counters. The globals are kept only here: Python's version just raises the errors. */
#include "python.h"

#include "text.h"

typedef struct Global {
    Object object;
    Value value; /* 0 if it has none. Otherwise a CONS of the term, and whether reading it gives copies */
    Value name;
    struct Global *older;
} Global;

static Global *global_named(Machine *s, Value name) { return (Global *)map_find(s->globals, name); }

static Outcome set_global(Machine *s, const Value *args, bool lasts) {
    if (!is_atom(args[0])) return DEFERS;
    Global *global = global_named(s, args[0]);
    if (!global) {
        global = new_tuple(s, sizeof(Global));
        global->name = args[0];
        global->older = (Global *)s->newest_global;
        *map_place(s, &s->globals, args[0]) = (Value)global;
        s->newest_global = (Value)global;
    }
    if (!lasts) note(s, ASSIGNMENT, (void *)cons(s, (Value)global, global->value ? global->value : NIL), 0);
    global->value = cons(s, lasts ? copy_term(s, args[1]) : args[1], INTEGER(lasts));
    return HOLDS;
}

static Outcome nb_setval(Machine *s, Request *request) { return set_global(s, request->args, true); }
static Outcome b_setval(Machine *s, Request *request) { return set_global(s, request->args, false); }

static Outcome getval(Machine *s, Request *request) {
    Global *global = is_atom(request->args[0]) ? global_named(s, request->args[0]) : NULL;
    if (!global || !global->value) return DEFERS;
    const Value *parts = as_compound(global->value)->args;
    return answer(s, request->args[1], small(parts[1]) ? copy_term(s, parts[0]) : parts[0]);
}

static Outcome nb_delete(Machine *s, Request *request) {
    if (!is_atom(request->args[0])) return DEFERS;
    Global *global = global_named(s, request->args[0]);
    if (global) global->value = 0;
    return HOLDS;
}

static Outcome global_names(Machine *s, Request *request) {
    Value names = NIL;
    for (Global *global = (Global *)s->newest_global; global; global = global->older)
        if (global->value) names = cons(s, global->name, names);
    return answer(s, request->args[0], names);
}

/* The session's own dict of counters, once Python has made it, and else NULL. A borrowed reference. */
static PyObject *counters(Machine *s) {
    return PyDict_GetItem(attribute_of(s, s->session, s->atoms.memory), text_of(s, s->atoms.counters));
}

static Outcome get_flag(Machine *s, Request *request) {
    PyObject *table = is_atom(request->args[0]) ? counters(s) : NULL;
    PyObject *value = table ? PyDict_GetItem(table, text_of(s, request->args[0])) : NULL;
    return value ? answer(s, request->args[1], import_internal(s, value)) : DEFERS;
}

static Outcome set_flag(Machine *s, Request *request) {
    PyObject *table = is_atom(request->args[0]) && !is_atom(request->args[1]) ? counters(s) : NULL;
    if (!table) return DEFERS;
    s->culprit = (Culprit){s->atoms.set_flag, 2};
    PyObject *value = export_for_python(s, evaluate(s, request->args[1]));
    s->culprit.name = 0;
    int failed = PyDict_SetItem(table, text_of(s, request->args[0]), value);
    Py_DECREF(value);
    if (failed) raise_error(s);
    return HOLDS;
}

const NamedBuiltIn MEMORY_BUILT_INS[] = {
    {"nb_setval", 2, nb_setval}, {"b_setval", 2, b_setval},   {"nb_getval", 2, getval},
    {"b_getval", 2, getval},     {"nb_delete", 1, nb_delete}, {"$global_names", 1, global_names},
    {"get_flag", 2, get_flag},   {"set_flag", 2, set_flag},   {NULL},
};
