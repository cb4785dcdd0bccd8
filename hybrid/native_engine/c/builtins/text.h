/* Text as a List of character codes, each a small integer. Those that add to one return false for a term that
 * they leave to Python.
 */
#pragma once

#include "python.h"

#include "builtins.h"

typedef enum { AS_ATOM, AS_STRING, AS_CHARS, AS_CODES } TextForm;

PyObject *stored_text(Machine *s, Value term);
int64_t code_of_char(Machine *s, Value term);
bool add_atomic_text(Machine *s, Value term, List *codes, int64_t most);
bool add_list_text(Machine *s, Value term, List *codes);
bool add_any_text(Machine *s, Value term, List *codes);
PyObject *python_text(Machine *s, const Value *codes, uint32_t count);
Value text_from_python(Machine *s, TextForm form, PyObject *text);
Value make_text(Machine *s, TextForm form, const Value *codes, uint32_t count);

/* A borrowed reference, so the object must keep it. The name is an atom. */
static inline PyObject *attribute_of(Machine *s, PyObject *object, Value name) {
    PyObject *value = checked(s, PyObject_GetAttr(object, text_of(s, name)));
    Py_DECREF(value);
    return value;
}

static inline bool is_code(Value term) {
    return is_natural(term) && small(term) <= 0x10FFFF && !Py_UNICODE_IS_SURROGATE(small(term));
}

static inline bool has_text_at(const List *whole, uint32_t start, const List *part) {
    return !memcmp(whole->items + start, part->items, part->count * sizeof(Value));
}
