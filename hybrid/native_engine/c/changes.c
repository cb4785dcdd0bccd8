/* A subclass of the Changes of store/changes.py, for the commonest case: a block that is the only open one.
 * Its Python frames would cost as much as a small change itself. Any other case goes to the base class.
 */
#include "python.h"

static PyTypeObject *BASE, *OPEN_BLOCKS;
static PyObject *NET;
static Py_ssize_t NAMES, OPEN, SO_FAR, FINAL;            /* where the slots of a Changes are */
static Py_ssize_t ASK, BLOCKS, KINDS_BY_NAMES, NO_KINDS; /* and those of its OpenBlocks */

static int initialise(PyObject *self, PyObject *args, PyObject *keywords) {
    Py_ssize_t count = PyTuple_GET_SIZE(args);
    if (!count || (keywords && PyDict_GET_SIZE(keywords))) return BASE->tp_init(self, args, keywords);
    PyObject *names = PyTuple_GetSlice(args, 1, count);
    if (!names) return -1;
    Py_XSETREF(SLOT(self, NAMES), names);
    Py_XSETREF(SLOT(self, OPEN), Py_NewRef(PyTuple_GET_ITEM(args, 0)));
    Py_XSETREF(SLOT(self, SO_FAR), Py_NewRef(Py_None));
    Py_XSETREF(SLOT(self, FINAL), Py_NewRef(Py_None));
    return 0;
}

/* Its OpenBlocks, if so many blocks are open. Otherwise NULL. */
static PyObject *store_with(PyObject *self, Py_ssize_t count) {
    PyObject *store = SLOT(self, OPEN);
    return store && Py_IS_TYPE(store, OPEN_BLOCKS) && PyList_GET_SIZE(SLOT(store, BLOCKS)) == count ? store
                                                                                                    : NULL;
}

static PyObject *enter_block(PyObject *self, PyObject *unused) {
    PyObject *store = store_with(self, 0);
    PyObject *kinds = store ? PyDict_GetItem(SLOT(store, KINDS_BY_NAMES), SLOT(self, NAMES)) : NULL;
    if (!kinds) return PyObject_CallMethod((PyObject *)BASE, "__enter__", "(O)", self);
    PyObject *earlier = PyObject_CallOneArg(SLOT(store, ASK), kinds);
    Py_XDECREF(earlier);
    return earlier && !PyList_Append(SLOT(store, BLOCKS), self) ? Py_NewRef(self) : NULL;
}

static PyObject *leave_block(PyObject *self, PyObject *const *error, Py_ssize_t count) {
    PyObject *store = store_with(self, 1);
    if (!store || SLOT(self, SO_FAR) != Py_None)
        return PyObject_CallMethod((PyObject *)BASE, "__exit__", "(O)", self);
    SLOT(self, OPEN) = Py_NewRef(Py_None);
    PyList_SetSlice(SLOT(store, BLOCKS), 0, 1, NULL);
    PyObject *lists = PyObject_CallOneArg(SLOT(store, ASK), SLOT(store, NO_KINDS));
    Py_DECREF(store);
    if (lists && PyList_GET_SIZE(PyTuple_GET_ITEM(lists, 0)) && PyList_GET_SIZE(PyTuple_GET_ITEM(lists, 1)))
        Py_SETREF(lists, PyObject_CallObject(NET, lists));
    if (!lists) return NULL;
    Py_SETREF(SLOT(self, FINAL), lists);
    Py_RETURN_NONE;
}

/* The side is NULL for what was removed. */
static PyObject *get_list(PyObject *self, void *side) {
    PyObject *final = SLOT(self, FINAL);
    PyObject *lists =
        final && final != Py_None ? Py_NewRef(final) : PyObject_CallMethod(self, "_until_now", NULL);
    if (lists) Py_SETREF(lists, Py_NewRef(PyTuple_GET_ITEM(lists, side != NULL)));
    return lists;
}

static PyMethodDef BLOCK_METHODS[] = {
    {"__enter__", enter_block, METH_NOARGS}, {"__exit__", (void *)leave_block, METH_FASTCALL}, {NULL}};
static PyGetSetDef BLOCK_LISTS[] = {{"removed", get_list}, {"added", get_list, .closure = "added"}, {NULL}};
static PyType_Slot BLOCK_SLOTS[] = {
    {Py_tp_init, initialise}, {Py_tp_methods, BLOCK_METHODS}, {Py_tp_getset, BLOCK_LISTS}, {0}};
static PyType_Spec BLOCK_SPEC = {"hybrid.Changes", 0, 0, Py_TPFLAGS_DEFAULT, BLOCK_SLOTS};

PyObject *new_changes_type(void) {
    const char *module = "hybrid.store.changes";
    bool has_all = (BASE = imported(module, "Changes")) && (OPEN_BLOCKS = imported(module, "OpenBlocks")) &&
                   (NET = imported(module, "_net")) && find_slot(BASE, "_names", &NAMES) &&
                   find_slot(BASE, "_open", &OPEN) && find_slot(BASE, "_so_far", &SO_FAR) &&
                   find_slot(BASE, "_final", &FINAL) && find_slot(OPEN_BLOCKS, "ask", &ASK) &&
                   find_slot(OPEN_BLOCKS, "blocks", &BLOCKS) &&
                   find_slot(OPEN_BLOCKS, "kinds", &KINDS_BY_NAMES) &&
                   find_slot(OPEN_BLOCKS, "no_kinds", &NO_KINDS);
    return has_all ? PyType_FromSpecWithBases(&BLOCK_SPEC, (PyObject *)BASE) : NULL;
}
