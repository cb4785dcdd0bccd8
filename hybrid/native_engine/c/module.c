/* The extension module and its types. The methods of a `Core` are in engine.c. */
#include "python.h"

#include <structmember.h>

PyTypeObject *HANDLE_TYPE, *TERM_TYPE, *STRING_TYPE, *VAR_TYPE, *CELL_TYPE, *PYTHON_VALUE_TYPE;
PyObject *FALSE_ATOM, *KNOWN_TYPES;

/* A label or a function may refer back to the store, so Python's collector must see them. */
static int Core_traverse(PyObject *self, visitproc visit, void *arg) {
    Machine *s = machine_of(self);
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(s->callbacks);
    Py_VISIT(s->functions);
    Py_VISIT(s->session);
    Py_VISIT(s->chore);
    Py_VISIT(s->observer.snapshots);
    Py_VISIT(s->observer.differences);
    for (uint32_t at = 0; at < s->heap.holders.count; at++) {
        Value holder = s->heap.holders.items[at];
        if (!is_cell(holder))
            Py_VISIT(type_of(holder) == LABEL ? ((Label *)holder)->value : ((Box *)holder)->held);
    }
    return 0;
}

static void Core_dealloc(PyObject *self) {
    Machine *s = machine_of(self);
    PyTypeObject *type = Py_TYPE(self);
    PyObject_GC_UnTrack(self);
    free_heap(s);
    PyMem_RawFree(s->unwoken);
    Py_XDECREF(s->callbacks);
    Py_XDECREF(s->symbols);
    Py_XDECREF(s->symbol_numbers);
    Py_XDECREF(s->functions);
    Py_XDECREF(s->kinds);
    Py_XDECREF(s->atom_boxes);
    Py_XDECREF(s->session);
    Py_XDECREF(s->chore);
    Py_XDECREF(s->names);
    Py_XDECREF(s->observer.snapshots);
    Py_XDECREF(s->observer.reported);
    Py_XDECREF(s->observer.differences);
    type->tp_free(self);
    Py_DECREF(type);
}

static PyType_Slot CORE_SLOTS[] = {
    {Py_tp_new, Core_new},           {Py_tp_methods, CORE_METHODS}, {Py_tp_getset, CORE_SEARCH_CALLS},
    {Py_tp_traverse, Core_traverse}, {Py_tp_dealloc, Core_dealloc}, {0},
};
static PyType_Spec CORE = {"hybrid.Core", sizeof(Core), 0, Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
                           CORE_SLOTS};

static PyTypeObject *QUICK_CALL_TYPE;

PyObject *new_quick_call(PyObject *core, void *vectorcall) {
    QuickCall *call = (QuickCall *)QUICK_CALL_TYPE->tp_alloc(QUICK_CALL_TYPE, 0);
    if (!call) return NULL;
    call->vectorcall = vectorcall;
    call->core = Py_NewRef(core);
    return (PyObject *)call;
}

static int QuickCall_traverse(PyObject *self, visitproc visit, void *arg) {
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(((QuickCall *)self)->core);
    return 0;
}

static void QuickCall_dealloc(PyObject *self) {
    PyObject_GC_UnTrack(self);
    Py_DECREF(((QuickCall *)self)->core);
    PyObject_GC_Del(self);
    Py_DECREF(QUICK_CALL_TYPE);
}

static PyMemberDef QUICK_CALL_MEMBERS[] = {
    {"__vectorcalloffset__", T_PYSSIZET, offsetof(QuickCall, vectorcall), READONLY},
    {NULL},
};
static PyType_Slot QUICK_CALL_SLOTS[] = {
    {Py_tp_call, PyVectorcall_Call},
    {Py_tp_members, QUICK_CALL_MEMBERS},
    {Py_tp_traverse, QuickCall_traverse},
    {Py_tp_dealloc, QuickCall_dealloc},
    {0},
};
static PyType_Spec QUICK_CALL = {"hybrid.QuickCall", sizeof(QuickCall), 0,
                                 Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_HAVE_VECTORCALL |
                                     Py_TPFLAGS_DISALLOW_INSTANTIATION,
                                 QUICK_CALL_SLOTS};

static PyType_Slot NO_SLOTS[] = {{0}};
static PyType_Spec HANDLE = {"hybrid.Var", sizeof(Handle), 0, Py_TPFLAGS_DEFAULT, NO_SLOTS};
static PyModuleDef MODULE = {PyModuleDef_HEAD_INIT, "_hybrid_handler", .m_size = -1};

void *imported(const char *module_name, const char *name) {
    PyObject *module = PyImport_ImportModule(module_name),
             *member = module ? PyObject_GetAttrString(module, name) : NULL;
    Py_XDECREF(module);
    return member;
}

__attribute__((visibility("default"))) PyObject *PyInit__hybrid_handler(void) {
    const char *terms = "hybrid.language.terms", *values = "hybrid.language.python_values";
    if (!(VAR_TYPE = imported(terms, "Var")) || !(TERM_TYPE = imported(terms, "Term")) ||
        !(STRING_TYPE = imported(terms, "String")) ||
        !(CELL_TYPE = imported("hybrid.language.cells", "Cell")) ||
        !(PYTHON_VALUE_TYPE = imported(values, "PythonValue")) || !(FALSE_ATOM = imported(values, "FALSE")) ||
        !(KNOWN_TYPES = imported("hybrid.store.boundary", "KNOWN_TYPES")))
        return NULL;
    if (VAR_TYPE->tp_basicsize != offsetof(Handle, owner) || !find_slots())
        return PyErr_Format(PyExc_ImportError, "this Python lays out terms in an unknown way");
    if (!(HANDLE_TYPE = (PyTypeObject *)PyType_FromSpecWithBases(&HANDLE, (PyObject *)VAR_TYPE))) return NULL;
    if (!(QUICK_CALL_TYPE = (PyTypeObject *)PyType_FromSpec(&QUICK_CALL))) return NULL;
    PyObject *module = PyModule_Create(&MODULE), *core = module ? PyType_FromSpec(&CORE) : NULL;
    if (!core || PyModule_AddObject(module, "Core", core)) return NULL;
    if (PyModule_AddObject(module, "Changes", new_changes_type())) return NULL;
    return PyModule_AddObject(module, "INSTRUCTIONS", instruction_names()) ? NULL : module;
}
