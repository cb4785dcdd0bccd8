/* Makes Python's allocators fail on request. The native engine uses the raw one. See failing_allocations.py.
 */
#include <Python.h>

static const PyMemAllocatorDomain DOMAINS[] = {PYMEM_DOMAIN_RAW, PYMEM_DOMAIN_MEM, PYMEM_DOMAIN_OBJ};
static PyMemAllocatorEx real[3];
static long seen, first, failures;

static int fails(void) { return ++seen >= first && seen - first < failures; }

static void *hook_malloc(void *of, size_t size) {
    PyMemAllocatorEx *next = of;
    return fails() ? NULL : next->malloc(next->ctx, size);
}

static void *hook_calloc(void *of, size_t count, size_t size) {
    PyMemAllocatorEx *next = of;
    return fails() ? NULL : next->calloc(next->ctx, count, size);
}

static void *hook_realloc(void *of, void *memory, size_t size) {
    PyMemAllocatorEx *next = of;
    return fails() ? NULL : next->realloc(next->ctx, memory, size);
}

static void hook_free(void *of, void *memory) {
    PyMemAllocatorEx *next = of;
    next->free(next->ctx, memory);
}

/* Calls the function, in which `count` allocations fail from the nth on, in the first so many domains.
 * Returns how many allocations there were, and what it raised or None. */
PyObject *call_failing(PyObject *function, long nth, long count, int domains) {
    seen = 0;
    first = nth;
    failures = count;
    for (int at = 0; at < domains; at++) {
        PyMem_GetAllocator(DOMAINS[at], &real[at]);
        PyMem_SetAllocator(DOMAINS[at],
                           &(PyMemAllocatorEx){&real[at], hook_malloc, hook_calloc, hook_realloc, hook_free});
    }
    Py_XDECREF(PyObject_CallNoArgs(function));
    for (int at = 0; at < domains; at++) PyMem_SetAllocator(DOMAINS[at], &real[at]);
    PyObject *type, *error, *traceback;
    PyErr_Fetch(&type, &error, &traceback);
    PyErr_NormalizeException(&type, &error, &traceback);
    if (traceback) PyException_SetTraceback(error, traceback);
    Py_XDECREF(type);
    Py_XDECREF(traceback);
    return Py_BuildValue("(lN)", seen, error ? error : Py_NewRef(Py_None));
}
