/* Writes atoms, strings, small integers and flat lists of them, also by a format. The stream stays Python's.
 */
#include "python.h"

#include "text.h"

enum { LONGEST_WRITTEN = 4096 };

static bool add_written(Machine *s, Value term, List *codes) {
    if (term != NIL && !is_cons(term)) return add_atomic_text(s, term, codes, LONGEST_WRITTEN);
    push(s, codes, INTEGER('['));
    while (is_cons(term)) {
        if (!add_atomic_text(s, argument(term, 0), codes, LONGEST_WRITTEN)) return false;
        if ((term = argument(term, 1)) != NIL) push(s, codes, INTEGER(','));
    }
    push(s, codes, INTEGER(']'));
    return term == NIL;
}

static Outcome emit(Machine *s, const List *codes) {
    PyObject *stream = attribute_of(s, attribute_of(s, s->session, s->atoms.output), s->atoms.current);
    PyObject *text = python_text(s, codes->items, codes->count);
    PyObject *result = PyObject_CallMethodOneArg(stream, text_of(s, s->atoms.write), text);
    Py_DECREF(text);
    Py_DECREF(checked(s, result));
    pay_for_python(s);
    return HOLDS;
}

static Outcome write_plainly(Machine *s, Value term, bool ends_line) {
    SCRATCH(codes);
    if (term && !add_written(s, term, &codes)) return DEFERS;
    if (ends_line) push(s, &codes, INTEGER('\n'));
    return emit(s, &codes);
}

static Outcome write_only(Machine *s, Request *request) { return write_plainly(s, request->args[0], false); }
static Outcome write_line(Machine *s, Request *request) { return write_plainly(s, request->args[0], true); }
static Outcome new_line(Machine *s, Request *request) { return write_plainly(s, 0, true); }

static bool add_formatted(Machine *s, Value format, Value args, List *codes) {
    PyObject *text = stored_text(s, format);
    if (!text) return false;
    if (!is_list(args)) args = cons(s, args, NIL);
    for (Py_ssize_t at = 0, length = PyUnicode_GET_LENGTH(text); at < length; at++) {
        Py_UCS4 code = PyUnicode_READ_CHAR(text, at);
        Py_UCS4 letter = code == '~' && ++at < length ? PyUnicode_READ_CHAR(text, at) : 0;
        if (code != '~' || letter == '~' || letter == 'n') {
            push(s, codes, INTEGER(letter == 'n' ? '\n' : code));
            continue;
        }
        if (args == NIL) return false;
        Value term = argument(args, 0);
        bool suits = letter == 'w' || (letter == 'a' && is_atom(term)) || (letter == 'd' && is_small(term));
        if (!suits || !add_written(s, term, codes)) return false;
        args = argument(args, 1);
    }
    return args == NIL;
}

static Outcome format_plainly(Machine *s, Value format, Value args) {
    SCRATCH(codes);
    return add_formatted(s, format, args, &codes) ? emit(s, &codes) : DEFERS;
}

static Outcome format_to_sink(Machine *s, Request *request) {
    SCRATCH(codes);
    Value sink = request->args[0];
    const Value names[] = {[AS_ATOM] = s->atoms.atom,
                           [AS_STRING] = s->atoms.string,
                           [AS_CHARS] = s->atoms.chars,
                           [AS_CODES] = s->atoms.codes};
    for (TextForm form = AS_ATOM; form <= AS_CODES; form++)
        if (has_functor(sink, names[form], 1) && add_formatted(s, request->args[1], request->args[2], &codes))
            return answer(s, as_compound(sink)->args[0], make_text(s, form, codes.items, codes.count));
    return DEFERS;
}

static Outcome format_text(Machine *s, Request *request) { return format_plainly(s, request->args[0], NIL); }
static Outcome format_terms(Machine *s, Request *request) {
    return format_plainly(s, request->args[0], request->args[1]);
}

const NamedBuiltIn WRITING_BUILT_INS[] = {
    {"write", 1, write_only},
    {"writeln", 1, write_line},
    {"nl", 0, new_line},
    {"format", 1, format_text},
    {"format", 2, format_terms},
    {"format", 3, format_to_sink},
    {NULL},
};
