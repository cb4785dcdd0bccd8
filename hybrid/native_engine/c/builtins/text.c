/* Between character codes and the terms that stand for text. */
#include "python.h"

#include "text.h"

/* Of an atom or a string, and else NULL. A borrowed reference. */
PyObject *stored_text(Machine *s, Value term) { return is_atom(term) ? text_of(s, term) : string_text(term); }

/* Of an atom of one character, and else -1. */
int64_t code_of_char(Machine *s, Value term) {
    if (!is_atom(term) || PyUnicode_GET_LENGTH(text_of(s, term)) != 1) return -1;
    return PyUnicode_READ_CHAR(text_of(s, term), 0);
}

/* An atom, a string or a small integer, unless that would make more than the most codes. */
bool add_atomic_text(Machine *s, Value term, List *codes, int64_t most) {
    if (is_small(term)) {
        Value digits[20], *first = digits + 20;
        int64_t rest = llabs(small(term));
        do *--first = INTEGER('0' + rest % 10);
        while (rest /= 10);
        if (small(term) < 0) *--first = INTEGER('-');
        while (first < digits + 20) push(s, codes, *first++);
        return codes->count <= most;
    }
    PyObject *text = stored_text(s, term);
    if (!text || codes->count + PyUnicode_GET_LENGTH(text) > most) return false;
    uint32_t count = (uint32_t)PyUnicode_GET_LENGTH(text);
    Value *added = extend(s, codes, count);
    for (uint32_t at = 0; at < count; at++) added[at] = INTEGER(PyUnicode_READ_CHAR(text, at));
    s->fuel -= count / 8;
    return true;
}

bool add_list_text(Machine *s, Value term, List *codes) {
    if (has_type(term, STRING)) return add_atomic_text(s, term, codes, MAX_ITEMS);
    bool has_chars = is_cons(term) && !is_small(argument(term, 0));
    for (; is_cons(term); term = argument(term, 1), s->fuel--) {
        Value code = has_chars ? INTEGER(code_of_char(s, argument(term, 0))) : argument(term, 0);
        if (!is_code(code)) return false;
        push(s, codes, code);
    }
    return term == NIL && codes->count <= MAX_ITEMS;
}

bool add_any_text(Machine *s, Value term, List *codes) {
    return term == NIL || is_cons(term) ? add_list_text(s, term, codes)
                                        : add_atomic_text(s, term, codes, MAX_ITEMS);
}

/* A new reference. */
PyObject *python_text(Machine *s, const Value *codes, uint32_t count) {
    Value highest = INTEGER(0);
    for (uint32_t at = 0; at < count; at++) highest = codes[at] > highest ? codes[at] : highest;
    PyObject *text = checked(s, PyUnicode_New(count, (Py_UCS4)small(highest)));
    for (uint32_t at = 0; at < count; at++)
        PyUnicode_WRITE(PyUnicode_KIND(text), PyUnicode_DATA(text), at, (Py_UCS4)small(codes[at]));
    return text;
}

/* An atom or a string. Takes over the reference. */
Value text_from_python(Machine *s, TextForm form, PyObject *text) {
    return import_and_release(s, form == AS_STRING ? new_string(s, checked(s, text)) : text);
}

Value make_text(Machine *s, TextForm form, const Value *codes, uint32_t count) {
    if (form == AS_CODES) return make_list(s, codes, count, NIL);
    if (form == AS_CHARS) {
        Value list = NIL;
        while (count--)
            list = cons(s, import_and_release(s, PyUnicode_FromOrdinal((int)small(codes[count]))), list);
        return list;
    }
    return text_from_python(s, form, python_text(s, codes, count));
}
